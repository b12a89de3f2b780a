"""Coils files whose currents are turns, and coils of one line."""

import numpy as np
import pytest
from cli.commands import refusal, run_json
from flows.files import coils_text, helical_polygons, written
from scipy.special import ellipe, ellipk
from torusscope import InputError, load_coils

COILS = helical_polygons(60, rings=10)


def grouped(coils):
    """The helices as group 1 and the rings as group 12, listed first."""
    lines = coils_text([*coils[2:], *coils[:2]], 5).splitlines()
    ends = [index for index, line in enumerate(lines) if line.endswith("coil")]
    for count, index in enumerate(ends):
        lines[index] = f"{lines[index].rsplit(maxsplit=2)[0]} {1 if count >= 10 else 12} coil"
    return "\n".join(lines)


def test_a_factor_for_each_group_gives_the_machine_in_amperes(tmp_path, capsys):
    amperes = written(tmp_path, "coils.amperes", grouped(COILS))
    in_turns = [
        (points, current / (2.1e4 if i < 2 else 1e4)) for i, (points, current) in enumerate(COILS)
    ]
    turns = (
        "find",
        "--coils",
        written(tmp_path, "coils.turns", grouped(in_turns)),
        "--state",
        "1,0",
    )
    wanted = run_json(capsys, "find", "--coils", amperes, "--state", "1,0", "--length", 256)
    found = run_json(capsys, *turns, "--length", 256, "--param", "currents=21000,10000")
    assert found["iota"] == pytest.approx(wanted["iota"], abs=1e-9)
    assert found["axis_tesla"] == pytest.approx(1.0, abs=0.05) and len(found["notes"]) == 1
    assert "may hold turns" in run_json(capsys, *turns, "--length", 256)["notes"][0]
    assert "each of the file's 2 groups" in refusal(capsys, *turns, "--param", "currents=1,2,3")


def test_one_coil_and_one_group_are_named_in_the_singular(tmp_path):
    text = "periods 1\nbegin filament\nmirror NIL\n2.0 0 1.0 1 1 vertical\nend\n"
    system = load_coils(path := written(tmp_path, "coils.ring", text))
    assert system.title.endswith("1 coil") and system.notes[-1].endswith("for its one group")
    with pytest.raises(InputError, match="for the file's one group, not 2"):
        load_coils(path, currents="1,2")


def test_a_coil_of_one_line_has_the_field_of_a_circle(tmp_path):
    text = "periods 5\nbegin filament\nmirror NIL\n2.0 0 1.0 1e6 1 vertical\nend\n"
    radius, height = 1.2, 0.3
    found = load_coils(written(tmp_path, "coils.ring", text)).coils.field(
        np.array([radius, height])
    )
    rise = height - 1.0
    far, near = (2 + radius) ** 2 + rise**2, (2 - radius) ** 2 + rise**2
    k, e = ellipk(8 * radius / far), ellipe(8 * radius / far)
    outward = rise / radius * (e * (4 + radius**2 + rise**2) / near - k)
    upward = k + e * (4 - radius**2 - rise**2) / near
    assert found == pytest.approx(0.2 / np.sqrt(far) * np.array([outward, upward, 0]), abs=1e-7)

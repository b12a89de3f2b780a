"""A user's flow is checked with the parameters in use, and each fault is named for what it is."""

import numpy as np
import pytest
from cli.commands import refusal, run_json
from flows.files import HENON_HEILES, PENDULUM, written
from torusscope import InputError, find_torus, load_flow, load_map

DRIVEN = """
from math import cos, pi
coordinates, start, period = ["x", "v"], [0.5, 0], 2 * pi / {tuned}
def rates(t, s, omega=1.7):
    return s[1], -s[0] - s[0] ** 3 + 0.2 * cos(omega * t)
"""
ABC = """
from math import cos, sin
coordinates, section, start = ["x", "y", "z"], {"z": 0}, [0.2, 1.5, 0]
angles = dict.fromkeys(coordinates, "rad")
def rates(t, r, a=3**0.5, b=2**0.5):
    x, y, z = r
    return a * sin(z) + cos(y), b * sin(x) + a * cos(z), sin(y) + b * cos(x)
"""


def test_the_period_is_checked_with_the_parameters_in_use(tmp_path, capsys):
    fixed = written(tmp_path, "fixed.py", DRIVEN.format(tuned=1.7))
    other = written(tmp_path, "other.py", DRIVEN.format(tuned=2.0))
    words = ("--param", "omega=2.0")
    assert "omega = 2, rates does not repeat" in refusal(capsys, "find", "--flow", fixed, *words)
    found = run_json(capsys, "find", "--flow", other, *words)
    assert found["rotation_vector"] == pytest.approx([0.4420892861], abs=1e-10)


@pytest.mark.parametrize(
    ("text", "changes", "words"),
    [
        (HENON_HEILES, {"- y**3 / 3": "+ y**3 / 3"}, "`energy` is not conserved by `rates`"),
        (PENDULUM, {"rates(t, state": "rates(state, t"}, r"take \(t, state\).*odeint"),
        (PENDULUM, {"-sin(theta)": "-sin(theta / 3)"}, "when theta goes round"),
        (PENDULUM, {"theta, p = state": "theta, p, q = state"}, "line 11: ValueError"),
        # This forcing vanishes at the start.
        (PENDULUM, {"eps * cos(omega * t)": "p * cos(t)"}, "does not repeat after the period"),
    ],
    ids=["energy", "odeint", "angle", "unpacking", "hidden forcing"],
)
def test_a_fault_is_named(tmp_path, text, changes, words):
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    with pytest.raises(InputError, match=words):
        load_flow(written(tmp_path, "wrong.py", text))


def test_an_energy_that_a_parameter_spoils_is_refused(tmp_path):
    text = HENON_HEILES.replace("(t, state)", "(t, state, k=1.0)").replace(
        "py, -x -", "py, -k * x -"
    )
    path = written(tmp_path, "stiffer.py", text.replace("[0, 0.1, 0, 0]", "[0, 0.1, 0.3, 0]"))
    assert load_flow(path).parameters["k"] == 1
    with pytest.raises(InputError, match=r"k = 1\.2, `energy` is not conserved"):
        load_flow(path, k=1.2)


def test_a_flow_that_keeps_volume_is_not_blamed_for_its_sections_area(tmp_path):
    system = load_flow(written(tmp_path, "abc.py", ABC))
    outcome = find_torus(system, system.example_state())
    assert (outcome.status, outcome.notes) == ("chaotic", ())


def test_damping_by_a_parameter_is_named_with_its_factor(tmp_path):
    text = PENDULUM.replace("omega=2.5", "omega=2.5, drag=0.0").replace(
        "p, -sin", "p, -drag * p - sin"
    )
    outcome = find_torus(load_flow(written(tmp_path, "damped.py", text), drag=1e-3), [1, 0])
    factor = float(outcome.message.split("volumes by ")[1].split(";")[0].split(",")[0])
    assert factor == pytest.approx(np.exp(-1e-3 * 2 * np.pi / 2.5), abs=1e-7)


def test_the_line_that_numba_refuses_is_named(tmp_path):
    text = (
        "import numpy as np\ncoordinates, period = ['x', 'p'], 1\ndef rates(t, s):\n"
        "    force = -s[:1]\n    return np.concatenate([s[1:], force])\n"
    )
    (note,) = load_flow(written(tmp_path, "listed.py", text)).notes
    assert "line 5" in note and "np.concatenate" in note


@pytest.mark.parametrize("words", ["math domain error", "expected a nonnegative input"])
def test_leaving_the_domain_is_an_escape_whatever_the_errors_words(tmp_path, words):
    text = (
        "from fractions import Fraction\ncoordinates, start = ['x', 'p'], [0, 1]\n"
        f"def step(s):\n    if s[0] > 3: raise ValueError({words!r})\n"
        "    return s[0] + float(Fraction(1)), s[1]\n"
    )
    outcome = find_torus(load_map(written(tmp_path, "edge.py", text)), [0, 1])
    assert outcome.status == "escaped" and f"line 4: ValueError: {words}" in outcome.message

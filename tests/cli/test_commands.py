import os
import re
import signal
import subprocess
import sys
from dataclasses import fields
from functools import reduce

import numpy as np
import pytest
import torusscope
from cli.commands import SAMPLES, refusal, run, run_json, start, start_python
from torusscope import Settings, Torus, load_preset
from torusscope.app.cli import find
from torusscope.app.cli.flags import options_from
from torusscope.app.cli.parser import COMMANDS, parse_arguments
from torusscope.app.operations import place
from torusscope.app.operations.recipes import Recipe, file_recipe
from torusscope.app.operations.wording import elements_text
from torusscope.core.results.events import Improved
from torusscope.core.results.settings import flag_of
from torusscope.systems.presets import preset_names
from torusscope.systems.registry import SYSTEMS

CIRCLE = ("--system", "standard-map", "--param", "k=0.5", "--state", "-0.1,-0.3")


def test_find_prints_the_documented_json_and_writes_the_torus(capsys, tmp_path):
    report = run_json(capsys, "find", "--preset", "trojan", "-o", tmp_path / "t.npz")
    assert (report["status"], report["dimension"], report["period"]) == ("torus", 2, 1)
    assert sorted(report["rotation_vector"]) == pytest.approx([0.0034365167609, 0.0792231537516])
    assert {"rre", "log_posterior", "validation", "kam"} <= report["residuals"].keys()
    assert min(report["resonance_order"], report["trajectory_length"]) > 0
    assert report["timings"]["total"] > 0
    torus = Torus.load(tmp_path / "t.npz")
    assert torus.n_modes == report["n_modes"]
    assert torus.states([0, 0]) == pytest.approx(load_preset("trojan").state, abs=1e-9)


def test_a_state_may_begin_with_a_minus_sign(capsys):
    status, out, err = run(capsys, "find", *CIRCLE)
    assert (status, err) == (0, "")
    assert out.startswith("torus: ") and "rotation vector" in out


def test_no_torus_is_a_verdict_unless_a_file_was_wanted(capsys, tmp_path):
    report = run_json(capsys, "find", "--preset", "chaotic")
    assert (report["status"], report["rotation_vector"]) == ("chaotic", None)
    (tmp_path / "t.npz").write_text("earlier work")
    status, _, err = run(capsys, "find", "--preset", "chaotic", "-o", tmp_path / "t.npz")
    assert status == 1 and "no torus" in err
    assert (tmp_path / "t.npz").read_text() == "earlier work"


def test_every_setting_is_a_flag():
    for option in fields(Settings):
        value = option.metadata.get("most", "rre")
        arguments = parse_arguments(["find", "--preset", "x", flag_of(option.name), str(value)])
        assert options_from(arguments, Settings) == {option.name: value}
    assert flag_of("dimension") == "--dim"


def test_settings_and_parameters_reach_the_search(capsys, tmp_path):
    flags = ("--preset", "weakly-coupled", "--param", "k=0.5", "--state", "0.1,0.3")
    settings = ("--method", "rre", "--dim", "1", "--length", "601")
    assert run_json(capsys, "find", *flags, *settings, "-o", tmp_path / "t")["status"] == "torus"
    metadata = Torus.load(tmp_path / "t").metadata
    assert (metadata["parameters"], metadata["trajectory_length"]) == ({"k": [0.5]}, 601)
    assert metadata["settings"]["method"] == "rre"


def test_orbit_writes_a_header_and_every_digit(capsys, tmp_path):
    assert run(capsys, "orbit", *CIRCLE, "-n", 3, "-o", tmp_path / "o.csv") == (0, "", "")
    header, *rows = (tmp_path / "o.csv").read_text().splitlines()
    assert (header, rows[0], len(rows)) == ("x1,y1", "-0.1,-0.3", 3)
    y = -0.3 + 0.5 * np.sin(0.2 * np.pi) / (2 * np.pi)
    assert np.loadtxt(rows, delimiter=",")[1] == pytest.approx([(y - 0.1) % 1, y], abs=1e-15)


def test_an_orbit_that_ends_says_so(capsys, tmp_path):
    flags = ("--preset", "trojan", "--state", "3,0,0,0", "-n", 100, "-o", tmp_path / "o.csv")
    status, _, err = run(capsys, "orbit", *flags)
    assert status == 0 and "went beyond" in err
    assert np.isfinite(np.loadtxt(tmp_path / "o.csv", delimiter=",", skiprows=1)).all()


def test_ctrl_c_keeps_the_best_torus_so_far(capsys, monkeypatch, tmp_path):
    def press(_, event):
        if isinstance(event, Improved) and not first:
            first.append(event.outcome)
            signal.raise_signal(signal.SIGINT)

    first, handler = [], signal.getsignal(signal.SIGINT)
    monkeypatch.setattr(find._ProgressLine, "update", press)
    report = run_json(capsys, "find", "--preset", "weakly-coupled", "-o", tmp_path / "t.npz")
    assert report["status"] == "torus"
    assert Torus.load(tmp_path / "t.npz").n_modes == first[0].torus.n_modes
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_is_shown_on_a_terminal():
    ours, theirs = os.openpty()
    with start("find", *CIRCLE, "--json", stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:
            pass
        os.close(ours)
        assert process.stdout.read().startswith('{"status": "torus"')
    assert b"Ctrl-C" in shown and b"\n" not in shown


def test_listing(capsys):
    status, out, _ = run(capsys, "list")
    assert status == 0 and all(name in out for name in [*preset_names(), *SYSTEMS])
    lines = run(capsys, "list", SAMPLES / "catalogue.csv")[1].splitlines()
    assert [line.endswith("unstable") for line in lines[2:]] == [False, False, False, True]


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help(capsys, command):
    status, out, _ = run(capsys, *command.split(), "--help")
    assert status == 0 and out.startswith(f"usage: torusscope {command}")


@pytest.mark.parametrize(
    ("command", "own", "exports"),
    [
        ("keep", "(default: a year)", "one revolution"),
        ("survey", "(default: a year)", "one revolution"),
        ("survey", "(default: full)", "three-body"),
        ("survey", "(default: none is flown)", "2000-01-01"),
        ("fly", "(default: the file's first record)", "2000-01-01"),
    ],
)
def test_help_gives_the_commands_own_defaults_and_not_an_exports(capsys, command, own, exports):
    text = " ".join(run(capsys, command, "--help")[1].split())
    assert own in text and exports not in text


def test_an_angle_never_prints_as_a_full_turn():
    elements = {"a_km": 6000.0, "ecc": 0.5, "i": 180.0, "node": 359.996, "argument": 359.99}
    text = elements_text(elements | {"anomaly": 360 - 1e-9, "body": "Moon"})
    assert text.endswith("i 180.00°, node 0.00°, argument 359.99°, anomaly 0.00° (Moon)")


def test_a_figure_that_is_not_written_says_so(capsys, tmp_path):
    flags = ("--preset", "trojan", "--state", "3,0,0,0", "--plot", tmp_path / "f.png")
    status, _, err = run(capsys, "find", *flags)
    assert status == 0 and "f.png was not written" in err and not list(tmp_path.iterdir())


def test_copied_flights_and_fleets_each_keep_their_own_file_and_variable():
    kinds = "Flight", "Fleet", "Flight", "Fleet", "Flight"
    recipe = reduce(Recipe.then, (file_recipe("a", kind, kind.lower()) for kind in kinds))
    names = ["flight", "fleet", "flight2", "fleet2", "flight3"]
    endings = [kind.lower() for kind in kinds]
    assert [words[-1] for words in recipe.commands] == list(map("{}.{}".format, names, endings))
    assert [line.partition(" = ")[0] for line in recipe.python] == names


@pytest.mark.slow
def test_elements_on_a_dated_plane_are_computed_once(capsys, monkeypatch):
    found = []
    compute = place.elements_at

    def counted(*arguments, **keywords):
        found.append(compute(*arguments, **keywords))
        return found[-1]

    monkeypatch.setattr(place, "elements_at", counted)
    date = "--plane", "equator", "--epoch", "2030-01-01"
    report = run_json(capsys, "find", "--preset", "lunar-frozen", "--tolerance", 1e-4, *date)
    assert found == [report["elements"]]


@pytest.mark.parametrize(
    "source",
    [("--libration", "L1", "--jacobi", 3.15, "--state", "0.84,0.02"), ("--trajectory", "a.csv")],
)
def test_a_plane_is_refused_where_no_elements_would_be_given(capsys, source):
    message = refusal(capsys, "find", *source, "--plane", "equator", "--epoch", "2030-01-01")
    assert "--plane goes only with" in message


def test_one_start_is_not_called_several(capsys, tmp_path):
    grid = "--grid", "x1=0.1:0.1:1", "--grid", "y1=0.1:0.1:1"
    out = run(capsys, "stability", *CIRCLE, *grid, "--workers", 1, "-o", tmp_path / "m.csv")[1]
    assert out.splitlines()[0].endswith("m.csv: 1 start")


def test_a_flight_is_not_called_a_damaged_torus(capsys):
    assert "is a flight, and summary takes" in refusal(
        capsys, "summary", SAMPLES / "flight-v1.flight"
    )


@pytest.mark.slow
def test_a_return_maps_points_say_their_units(capsys, tmp_path):
    table = tmp_path / "t.csv"
    run(capsys, "find", "--preset", "lunar-frozen", "--tolerance", 1e-4, "-o", table)
    header, _, parameters, units = table.read_text().splitlines()[:4]
    assert header.endswith(",f") and "f is in radians" in units
    assert " surface=apoapsis about=smaller " in parameters
    assert "plot the torus file" in refusal(capsys, "plot", table, "-o", tmp_path / "f.png")


def test_a_file_or_nothing_opens_the_window(capsys, monkeypatch):
    opened = []
    launch = type(sys)("launch")
    launch.open_window = lambda path: opened.append(path) or 7
    monkeypatch.setitem(sys.modules, "torusscope.app.launch", launch)
    assert run(capsys)[0] == run(capsys, SAMPLES / "torus-v1.npz")[0] == 7
    assert opened == [None, str(SAMPLES / "torus-v1.npz")]


def test_imports_are_made_only_when_needed():
    program = """if True:
        import sys, torusscope
        assert "numpy" not in sys.modules
        from torusscope.app.cli.main import main
        assert main(["find", "--preset", "chaotic"]) == 0
        assert not {"PySide6", "pyqtgraph", "distributed", "scipy.io"} & sys.modules.keys()
    """
    with start_python("-c", program, stdout=subprocess.DEVNULL) as process:
        assert (process.stderr.read(), process.wait()) == ("", 0)


def test_the_public_names_all_resolve():
    assert all(getattr(torusscope, name).__name__ == name for name in torusscope.__all__)
    assert not hasattr(torusscope, "absent")


def test_the_manual_names_the_whole_api_and_reads_a_torus_file_rightly(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    manual, formats = (
        (SAMPLES.parents[1] / "docs" / name).read_text(encoding="utf-8")
        for name in ("python.md", "formats.md")
    )
    assert all(f"`{name}" in manual for name in torusscope.__all__)
    trojan = torusscope.load_preset("trojan")
    torusscope.find_torus(trojan.system, trojan.state).torus.save("torus.npz")
    names = {}
    exec(re.search(r"```python\n(.*?)```", formats, re.DOTALL)[1], names)
    assert names["h"] == pytest.approx(Torus.load("torus.npz").evaluate(names["theta"]))

import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
from cli.commands import SAMPLES, refusal, run_json
from torusscope import InputError, Torus, find_torus, load_map, make_system
from torusscope.app.operations.file_kinds import file_kind
from torusscope.core.trajectory import Fate
from torusscope.systems import registry
from torusscope.systems.user import map_file as user_map
from torusscope.systems.user import user_system

HENON = SAMPLES / "henon.py"
STANDARD = """
import math
coordinates, angles = ["x", "y"], ["x"]
{helper}
def step(state, k=0.5):
    y = state[1] - k * {sine}(2 * math.pi * state[0]) / (2 * math.pi)
    return [state[0] + y, y]
"""
COMPILED = STANDARD.format(helper="", sine="math.sin")
PLAIN = STANDARD.format(helper="def sine(x): return math.sin(x)", sine="sine")


def written(tmp_path, source, name="mine.py"):
    (tmp_path / name).write_text(source, encoding="utf-8")
    return tmp_path / name


def test_the_manuals_map_has_a_torus_that_its_own_function_keeps(capsys, tmp_path):
    assert HENON.read_text("utf-8") in (Path(__file__).parents[2] / "docs/own-map.md").read_text(
        "utf-8"
    )
    report = run_json(capsys, "find", "--map", HENON, "--param", "nu_x=0.17", "-o", tmp_path / "t")
    assert (report["status"], report["dimension"]) == ("torus", 2)
    torus, theta = Torus.load(tmp_path / "t"), np.array([0.3, 0.6])
    image = runpy.run_path(str(HENON))["step"](torus.states(theta), nu_x=0.17)
    assert image == pytest.approx(torus.states(theta + torus.rotation_vector), abs=1e-9)
    assert torus.metadata["parameters"] == {"nu_x": 0.17, "nu_y": 0.201}


@pytest.mark.parametrize("source", [COMPILED, PLAIN], ids=["compiled", "plain"])
def test_it_agrees_with_the_built_in_map(tmp_path, source):
    mine, builtin = load_map(written(tmp_path, source), k=0.4), make_system("standard-map", k=0.4)
    assert (user_map._compiled_loop(type(mine)) is None) == (source == PLAIN)
    states = mine.orbits([[0.1, 0.3]], 50).states[0]
    assert states == pytest.approx(builtin.orbit([0.1, 0.3], 50).states, abs=1e-12)
    found, expected = (find_torus(system, [0.1, 0.3]) for system in (mine, builtin))
    assert found.rotation_vector == pytest.approx(expected.rotation_vector, abs=1e-10)


def test_it_travels_without_its_file(tmp_path):
    message = pickle.dumps(load_map(written(tmp_path, PLAIN), k=0.0))
    (tmp_path / "mine.py").unlink()
    user_system._class_of.cache_clear()
    assert pickle.loads(message).orbit([0, 0.25], 3).states[2].tolist() == [0.5, 0.25]


def test_once_registered_it_is_made_like_a_built_in(tmp_path, monkeypatch):
    systems = dict(registry.SYSTEMS)
    monkeypatch.setattr(registry, "SYSTEMS", systems)
    name = user_map.register_map(written(tmp_path, PLAIN, "standard-map.py"))
    assert name != "standard-map" and registry.example_parameters(name) == {"k": 0.5}
    assert make_system(name, k="0.25").parameters == {"k": 0.25}


def test_it_runs_only_when_asked_for_as_a_map(capsys, tmp_path):
    path = written(tmp_path, f"open({str(tmp_path / 'ran')!r}, 'w').close()\n{PLAIN}")
    assert file_kind(path) == "map"
    refusal(capsys, "find", "--trajectory", path)
    refusal(capsys, "find", "--system", path, "--state", "0,0")
    assert not (tmp_path / "ran").exists()


def test_an_orbit_that_blows_up_has_escaped(tmp_path):
    assert load_map(HENON).orbit([2, 2, 0, 0], 100).fate == Fate.ESCAPED
    source = "import math\ncoordinates = 'a', 'b'\ndef step(s): return math.log(s[0]), s[1]"
    orbit = load_map(written(tmp_path, source)).orbit([2, 0], 100)
    assert (orbit.fate, len(orbit)) == (Fate.ESCAPED, 3)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def step(state:\n", "line 1: SyntaxError"),
        ("\nimport absent_module", "line 2: ModuleNotFoundError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("coordinates = ['x', 'y']", "function step"),
        ("def step(s): return s", "coordinates must be"),
        ("coordinates = ['x']\ndef step(s): return s", "even number"),
        ("coordinates = ['x', 'y']\ndef step(x, y): return x, y", "defaults"),
        ("coordinates = ['x', 'y']\ndef step(s): return s[0]", "must return 2 numbers"),
        ("coordinates = ['x', 'y']\ndef step(s):\n return s[2], 0", "line 3: IndexError"),
        (PLAIN + "angles = ['z']", "'z' is not one of"),
        (PLAIN + "start = [0]", "start must have 2"),
    ],
)
def test_a_mistake_is_named(tmp_path, source, cause):
    with pytest.raises(InputError, match=cause):
        load_map(written(tmp_path, source))

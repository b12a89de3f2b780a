"""A preset whose parameters are changed is the same orbit, or says that it is not."""

import numpy as np
import pytest
from cli.commands import refusal, run, run_json
from torusscope import InputError, elements_of, load_preset, make_system, read_survey
from torusscope.systems.bodies.elements import ELEMENT_NAMES

PATHFINDER = "--preset", "lunar-pathfinder"
PUBLISHED = [5740, 0.58, 54.856, 0, 86.322, 0]
EUROPA = "--param", "primaries=jupiter-europa"


def elements(system, state):
    found = elements_of(system, state, "moon")
    return [(found[name] + 1e-6) % 360 if name != "a_km" else found[name] for name in ELEMENT_NAMES]


def first_state(capsys, path, *words):
    assert run(capsys, "orbit", *words, "--section", "stroboscopic", "-n", 1, "-o", path)[0] == 0
    return np.loadtxt(path, delimiter=",", skiprows=1)


@pytest.mark.parametrize(
    "change",
    [{"e": 0}, {"f0": 2}, {"mu": 0.0122}, {"length_km": 389_703}, {"primaries": "earth-moon"}],
    ids=str,
)
def test_elements_are_kept(capsys, tmp_path, change):
    preset = load_preset("lunar-pathfinder", **change)
    assert elements(preset.system, preset.state) == pytest.approx(PUBLISHED, abs=1e-5)
    ((name, value),) = change.items()
    state = first_state(capsys, tmp_path / "o.csv", *PATHFINDER, "--param", f"{name}={value}")
    assert state == pytest.approx(preset.state, abs=1e-14)


def test_at_no_eccentricity_the_perilune_is_the_published_one():
    preset = load_preset("lunar-pathfinder", e=0)
    offset = preset.state[:3] - [1 - preset.system.model.mu, 0, 0]
    assert 384_400 * np.linalg.norm(offset) == pytest.approx(5740 * (1 - 0.58))


def test_elements_are_refused_with_another_pair(capsys, tmp_path):
    out = "-o", tmp_path / "out.csv"
    for words in (
        ("find", *EUROPA),
        ("section", *EUROPA),
        ("periodic", "--param", "mu=0.02", "--period", 1),
        ("orbit", *EUROPA, "-n", 2, *out),
        ("stability", *EUROPA, "--grid", "ecc=0:0.5:2", "--grid", "i=0:9:2", *out),
        ("survey", "--vary", "mu=0.01215,0.02", "-o", tmp_path / "s"),
    ):
        assert "another pair" in refusal(capsys, *words, *PATHFINDER)
    with pytest.raises(InputError, match="another pair"):
        load_preset("lunar-pathfinder", primaries="jupiter-europa")
    assert not list(tmp_path.iterdir())


def test_another_start_may_go_with_another_pair(capsys, tmp_path):
    start = "--about", "europa", "--elements", "2000,0,0,0,0,0"
    state = first_state(capsys, tmp_path / "o.csv", *PATHFINDER, *EUROPA, *start)
    assert 671_100 * (1 - 0.0094) * (state[0] - 1 + 2.528e-5) == pytest.approx(2000, abs=0.1)


def test_a_state_is_kept_with_a_note_if_the_pair_is_another(capsys, tmp_path):
    words = "orbit", "--preset", "dro-small", "-n", 1, "-o", tmp_path / "o.csv"
    assert "only its state is kept" in run(capsys, *words, *EUROPA)[2]
    assert not run(capsys, *words, *EUROPA, "--state", "0.99,0,0,0.06")[2]
    assert not run(capsys, *words, "--param", "e=0")[2]
    assert load_preset("trojan", mu=0.002).notes and not load_preset("trojan", e=0).notes


@pytest.mark.slow
def test_a_survey_keeps_the_elements_at_each_value(capsys, tmp_path):
    words = "survey", *PATHFINDER, "--vary", "e=0,0.0549", "--workers", 1, "--tolerance", 1e-4
    assert run(capsys, *words, "-o", tmp_path / "s")[0] == 0
    results = read_survey(tmp_path / "s")
    assert list(results.status) == ["torus", "torus"]
    assert results.measures["a_km"] == pytest.approx([5740, 5740])
    for e, start in zip((0, 0.0549), results.starts, strict=True):
        system = make_system("er3bp-spatial", primaries="earth-moon", e=e)
        assert elements(system, start) == pytest.approx(PUBLISHED, abs=1e-5)
    assert "2 from an earlier run" in run(capsys, *words, "-o", tmp_path / "s")[1]
    found = run_json(capsys, "find", *PATHFINDER, "--param", "e=0", "--tolerance", 1e-4)
    assert (found["status"], found["elements"]["ecc"]) == ("torus", pytest.approx(0.58))

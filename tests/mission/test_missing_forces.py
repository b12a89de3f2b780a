"""A verdict and a summary say which forces their model lacks, and why an orbit fell."""

import numpy as np
import pytest
import torusscope as ts
from cli.commands import run, run_json

BRIEF = ts.Settings(section="auto", length=256)


def verdict(pair, about, *elements, settings=BRIEF):
    system = ts.make_system("er3bp-spatial", primaries=pair)
    return ts.find_torus(system, ts.from_elements(system, about, *elements), settings)


def node_rates_ratio(gm, j2, radius_km, tide_days, a_km):
    """Of a circular orbit: the textbook rates from the flattening and from a heavy third body."""
    motion = np.sqrt(gm / a_km**3)
    by_shape = 1.5 * motion * j2 * (radius_km / a_km) ** 2
    return by_shape / (0.75 * (2 * np.pi / tide_days / 86_400) ** 2 / motion)


@pytest.mark.parametrize(
    ("pair", "body", "facts"),
    [
        ("jupiter-europa", "Europa", (3202.7, 4.355e-4, 1565, 3.5512, 1900)),
        ("saturn-enceladus", "Enceladus", (7.211, 5.4352e-3, 254.2, 1.3702, 310)),
        ("saturn-titan", "Titan", (8978.1, 3.3089e-5, 2575, 15.945, 5000)),
    ],
)
def test_a_low_orbit_is_told_how_large_its_moons_shape_is(pair, body, facts):
    (note,) = (n for n in verdict(pair, body, facts[-1], 0, 170).notes if f"{body}'s shape" in n)
    percent = float(note.partition("%")[0].rpartition(" ")[2])
    assert percent == pytest.approx(100 * node_rates_ratio(*facts), rel=0.1)
    assert "point masses" in note


def test_the_moons_shape_rules_a_low_orbit_however_it_is_given(capsys):
    system = ts.make_system("er3bp-spatial", primaries="earth-moon")
    elements = 1840, 0.02, 10.8, 0, 90, 180
    state = ",".join(map(repr, ts.from_elements(system, "moon", *elements).tolist()))
    common = "find", "--system", "er3bp-spatial", "--param", "primaries=earth-moon", "--length", 64
    for words in (("--about", "moon", "--elements", str(elements)[1:-1]), ("--state", state)):
        assert "the Moon's shape rules this orbit" in run_json(capsys, *common, *words)["notes"][0]


def test_the_sun_is_named_for_an_orbit_of_the_earth_and_nothing_for_a_high_lunar_one():
    on_plane = ts.Settings(section="y", length=64)
    (note,) = verdict("earth-moon", "earth", 150_000, 0.1, 10, settings=on_plane).notes
    assert "the Sun's pull" in note and "46%" in note and "rough guide" in note
    assert verdict("earth-moon", "moon", 20_000, 0.1, 170).notes == ()


@pytest.mark.slow
def test_the_bicircular_problem_has_the_sun_but_no_shapes():
    system = ts.make_system("bicircular")
    for a_km, named in ((150_000, []), (30_000, ["the Earth's shape"])):
        circular = ts.make_system("er3bp-spatial", mu=system.parameters["mu"], e=0)
        start = ts.from_elements(circular, "earth", a_km, 0.1, 10)
        notes = ts.find_torus(system, start, ts.Settings(length=64)).notes
        assert [note[:17] for note in notes] == named


@pytest.mark.slow
def test_a_stored_torus_and_one_of_newtons_method_say_it_too(capsys, tmp_path):
    words = "--family dro --periapsis-km 20 --param primaries=mars-phobos -o"
    (note,) = run_json(capsys, "find", *words.split(), tmp_path / "t.npz")["notes"]
    assert note.startswith("Phobos's shape")
    summary = run_json(capsys, "summary", tmp_path / "t.npz")
    assert summary["remarks"] == [note] and summary["missing_forces"][0]["share"] > 0.01
    assert "Note: Phobos's shape" in run(capsys, "summary", tmp_path / "t.npz")[1]


@pytest.mark.parametrize(
    ("elements", "cause"),
    [
        ((12_000, 0.05, 85, 0, 45, 0), "Lidov-Kozai"),
        ((4000, 0.6, 20, 0, 0, 180), "137 km below the surface"),
        ((1500, 0, 20), "start outside it"),
    ],
)
def test_an_impact_is_given_its_true_cause(elements, cause):
    outcome = verdict("earth-moon", "moon", *elements, settings=ts.Settings(section="auto"))
    assert outcome.status == "collided" and cause in outcome.message
    assert bool(outcome.notes) == (elements[0] == 4000)  # the Moon's shape might save that one


def test_the_remedy_for_a_steep_orbit_works():
    assert verdict("earth-moon", "moon", 12_000, 0.05, 25, 0, 45, 0).status != "collided"

"""Tori of the elliptic problem, cut once a lap."""

import itertools
from functools import cache

import numpy as np
import pytest
from sections.second_integrator import next_crossing
from sections.section_values import TORI
from torusscope import (
    InputError,
    Settings,
    Status,
    Torus,
    elements_of,
    find_torus,
    from_elements,
    load_preset,
    make_system,
)

SPATIAL = make_system("er3bp-spatial", primaries="earth-moon")
SURFACES = ("y", "z", "periapsis", "apoapsis")
MONTH_DAYS = 27.28  # 2π in the model's units
CASES = [name if name == "ely" else pytest.param(name, marks=pytest.mark.slow) for name in TORI]


@cache
def outcome_of(name, section):
    about = "earth" if name == "three-to-one" else None
    return find_torus(SPATIAL, TORI[name][0], Settings(section=section, about=about))


def basis_error(ours, theirs):
    """How nearly `theirs` is a matrix of integers, with determinant ±1, times `ours`."""
    rows = np.array(list(itertools.product(range(-3, 4), repeat=len(ours))))
    gaps = np.abs((rows @ ours - np.array(theirs)[:, None] + 0.5) % 1 - 0.5)
    assert round(abs(np.linalg.det(rows[gaps.argmin(axis=1)]))) == 1
    return gaps.min(axis=1).max()


@pytest.mark.parametrize("name", CASES)
def test_a_reference_torus_is_found_and_is_invariant_under_scipy(name):
    _, section, period, rotation = TORI[name]
    outcome = outcome_of(name, section)
    torus = outcome.torus
    assert (outcome.section, torus.period) == (section, period)
    assert basis_error(torus.rotation_vector, rotation) < 1e-8
    for theta in np.random.default_rng(0).random((3, torus.dimension)):
        point = torus.states(theta)
        for _ in range(period):
            point = next_crossing(point, section, body=0 if name == "three-to-one" else 1)
        assert point == pytest.approx(torus.states(theta + torus.rotation_vector), abs=1e-7)


@pytest.mark.parametrize("e", [0.0, 0.0549, 0.3])
@pytest.mark.parametrize("about", ["larger", "smaller"])
@pytest.mark.parametrize("surface", SURFACES)
def test_a_crossing_agrees_with_scipy(surface, about, e):
    system = make_system(
        "er3bp-spatial-return", primaries="earth-moon", e=e, surface=surface, about=about
    )
    start = system.example_state() + 1e-3 * np.random.default_rng(1).random(7)
    first, second = system.orbit(start, 4).states[2:]
    expected = next_crossing(first, surface, ["larger", "smaller"].index(about), e)
    assert second == pytest.approx(expected, abs=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("name", TORI)
def test_auto_cuts_each_reference_orbit_once_a_lap(name):
    outcome = outcome_of(name, "auto")
    assert outcome.status is Status.TORUS and outcome.section in SURFACES


def test_auto_stays_stroboscopic_for_a_trojan_and_so_does_the_default():
    trojan = load_preset("trojan")
    chosen = find_torus(trojan.system, trojan.state, Settings(section="auto"))
    usual = find_torus(trojan.system, trojan.state)
    assert chosen.section == usual.section == "stroboscopic"
    assert np.array_equal(chosen.rotation_vector, usual.rotation_vector)


@pytest.mark.slow
def test_the_papers_method_works_on_a_surface():
    state, section, _, rotation = TORI["retrograde-planar"]
    planar = make_system("er3bp-planar", primaries="earth-moon")
    start = np.array(state)[[0, 1, 3, 4]]
    outcome = find_torus(planar, start, Settings(section=section, method="rre"))
    assert basis_error(outcome.rotation_vector, rotation) < 1e-8


@pytest.mark.slow
def test_a_grazed_surface_gives_no_torus_but_the_better_section():
    start = from_elements(SPATIAL, "moon", 15000, 0.03, 10)  # whose apsides come and go
    outcome = find_torus(SPATIAL, start, Settings(section="periapsis"))
    assert outcome.status is Status.UNRESOLVED and "grazes" in outcome.message
    instead = outcome.instead
    assert find_torus(SPATIAL, instead.start, Settings(**instead.settings)).torus


@pytest.mark.slow
def test_an_unresolved_orbit_says_what_is_known_and_where_to_go():
    outcome = find_torus(SPATIAL, TORI["ely"][0], Settings(length=8192))
    followed = outcome.followed
    assert outcome.status is Status.UNRESOLVED and "stayed within" in outcome.message
    assert followed.days == pytest.approx(8191 * MONTH_DAYS, rel=2e-3)
    low, high = followed.within["z"]
    assert -0.03 < low < 0 < high < 0.03
    assert len(followed.frequencies) == len(followed.drifts) == 3
    assert outcome.instead.settings["section"] == "apoapsis"


@pytest.mark.slow
def test_an_orbit_that_meets_the_moon_has_collided_on_any_section():
    start = from_elements(SPATIAL, "moon", 11316, 0.1, 80, 0, 90, 180)
    for section in ("auto", "z", "periapsis"):
        outcome = find_torus(SPATIAL, start, Settings(section=section))
        assert outcome.status is Status.COLLIDED and "146" in outcome.message


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ely", "retrograde-close"])
def test_named_frequencies_do_not_depend_on_the_section(name):
    own = outcome_of(name, TORI[name][1]).frequencies
    assert set(own) == {"lap", "apsides", "node"}
    assert outcome_of(name, "z").frequencies == pytest.approx(own, abs=1e-7)


def test_a_frozen_orbits_frequencies_are_the_mean_rates_along_it(tmp_path):
    outcome = outcome_of("ely", "apoapsis")
    system = make_system("er3bp-spatial-return", primaries="earth-moon", surface="apoapsis")
    states = outcome.states[:3001:10]
    anomalies = np.unwrap(states[:, -1])
    days = MONTH_DAYS * (anomalies[-1] - anomalies[0]) / (2 * np.pi)
    nodes = np.unwrap(np.radians([elements_of(system, s)["node"] for s in states]) + anomalies)
    node = (nodes[-1] - nodes[0]) / (2 * np.pi * days)
    assert outcome.frequencies["node"] == pytest.approx(node, rel=0.02)
    assert outcome.frequencies["lap"] == pytest.approx(3000 / days + node, rel=2e-3)
    outcome.torus.save(tmp_path / "frozen.npz")
    assert Torus.load(tmp_path / "frozen.npz").metadata["frequencies"] == outcome.frequencies


def test_each_angle_of_the_standard_map_has_its_own_frequency():
    system = make_system("standard-map", k=[0.1, 0.05, 0.05, 0.05])
    start = [0.805, 0.808, 0.515, 0.286]
    advances = system.orbit(start, 20_000).states[:, 2:].mean(axis=0)
    frequencies = find_torus(system, start).frequencies
    assert list(frequencies.values()) == pytest.approx(advances, abs=1e-4)


@pytest.mark.parametrize(
    ("system", "section", "cause"),
    [
        (make_system("standard-map", k=[0.5]), "y", "no section y"),
        (make_system("er3bp-planar", primaries="earth-moon"), "z", "never crosses"),
    ],
)
def test_a_section_that_the_system_lacks_is_refused(system, section, cause):
    with pytest.raises(InputError, match=cause):
        find_torus(system, system.example_state(), Settings(section=section))

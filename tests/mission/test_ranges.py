"""A summary's ranges hold, and its errors are those that a user would measure."""

from functools import cache

import numpy as np
import pytest
import torusscope as ts
from cli.commands import run
from scipy.integrate import solve_ivp
from sections.second_integrator import MU, rates
from torusscope.core.numerics.hills import climb, spread_out

E = 0.0549
MOON = np.array([1 - MU, 0, 0])
NEARLY_CIRCULAR = (20_000, 0.1, 5, 0, 0, 0)


@cache
def lunar(*elements, section="auto"):
    system = ts.make_system("er3bp-spatial", primaries="earth-moon")
    start = ts.from_elements(system, "moon", *elements)
    outcome = ts.find_torus(system, start, ts.Settings(section=section))
    return outcome, ts.mission_summary(outcome.torus)


def flown(state, first, last, **options):
    options |= {"method": "DOP853", "rtol": 3e-14, "atol": 1e-16, "args": (E,)}
    return solve_ivp(rates, (first, last), state, **options).y.T


def km_of(places, f):
    return 384_400 * np.linalg.norm(places, axis=-1) * (1 - E**2) / (1 + E * np.cos(f))


def test_climbs_from_spread_starts_find_the_highest_of_many_hills_on_a_curved_ridge():
    def heights(points, _):
        along, across = np.moveaxis(2 * np.pi * points, -1, 0)
        ridge = np.cos(across - 3 * along - 0.4 * np.sin(along))
        return ridge + 1e-3 * (np.cos(7 * (along - 1)) + 0.1 * np.cos(along - 1))

    points = np.random.default_rng(0).random((400, 2))
    points = points[np.argsort(-heights(points, None))[:100]]
    _, tops = climb(heights, points[spread_out(points, 24)])
    assert tops.max() == pytest.approx(1.0011, abs=1e-10)
    assert len(np.unique(tops.round(6))) > 2


@pytest.mark.parametrize(
    "elements", [NEARLY_CIRCULAR, pytest.param((2500, 0.1, 30, 0, 0, 0), marks=pytest.mark.slow)]
)
def test_a_surfaces_error_is_the_miss_at_the_predicted_time(elements):
    outcome, summary = lunar(*elements)
    torus = outcome.torus
    theta = np.random.default_rng(1).random((40, 3))
    starts, predicted = torus.states(theta), torus.states(theta + torus.rotation_vector)
    arrivals = starts[:, 6] + (predicted[:, 6] - starts[:, 6]) % (2 * np.pi)
    ends = [flown(start[:6], start[6], f)[-1] for start, f in zip(starts, arrivals, strict=True)]
    misses = ends - predicted[:, :6]
    assert 1 / 3 < summary.position_error_km / km_of(misses[:, :3], arrivals).max() < 3
    relative = np.linalg.norm(misses) / np.linalg.norm(starts[:, :6] - starts[:, :6].mean(axis=0))
    assert 1 / 2 < outcome.residuals.invariance / relative < 2


def test_a_nearly_circular_orbit_has_no_highest_periapsis():
    summary = lunar(*NEARLY_CIRCULAR)[1]
    elements = summary.elements
    assert not elements.has_highest_periapsis
    assert elements.periapsis_height_km[1] > 19_083  # a shallow pass that a long orbit makes
    assert dict(summary.rows())["Periapsis height over Moon"] == "at least 16 253.7 km"


def test_the_text_names_its_model_and_boasts_of_nothing(capsys, tmp_path):
    lunar(*NEARLY_CIRCULAR)[0].torus.save(tmp_path / "t.npz")
    text = run(capsys, "summary", tmp_path / "t.npz")[1]
    assert text.count("for all time") == text.count("for all time in the three-body model") == 1
    assert "Period of the node" in text and "Period of angle" not in text
    assert "mm" not in text.replace("summary", "") and "e-0" not in text


@pytest.mark.slow
def test_the_highest_of_several_hills_is_found():
    """The values are those that its orbit reached in 160 000 laps, by two other integrators."""
    summary = lunar(15_100, 0.39, 57, 0, 76, 180)[1]
    elements = summary.elements
    assert 26_161.3 < summary.distances[1].greatest_km < 26_170
    assert 0.71059 < elements.eccentricity[1] < 0.7108
    assert 57.667 < elements.inclination_degrees[1] < 57.68
    assert elements.has_highest_periapsis and 10_416.6 < elements.periapsis_km[1] < 10_420


@pytest.mark.slow
def test_two_sections_of_one_orbit_give_the_same_ranges():
    """A stroboscopic iterate is many laps, so its hills lie quite otherwise."""
    elements = 18_000, 0.15, 165, 40, 10, 200
    cut, strobed = (lunar(*elements, section=name)[1] for name in ("y", "stroboscopic"))
    error = 0.01 + cut.position_error_km + strobed.position_error_km
    for one, other in zip(cut.distances, strobed.distances, strict=True):
        assert one.least_km == pytest.approx(other.least_km, abs=error)
        assert one.greatest_km == pytest.approx(other.greatest_km, abs=error)
    assert cut.amplitudes_km == pytest.approx(strobed.amplitudes_km, abs=error)
    assert cut.elements.periapsis_km == pytest.approx(strobed.elements.periapsis_km, abs=error)
    assert cut.elements.eccentricity == pytest.approx(strobed.elements.eccentricity, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_planar_orbit_comes_near_its_ranges_and_keeps_within_them(seed):
    a_km, ecc, argument = np.random.default_rng(seed).uniform([14e3, 0.15, 0], [22e3, 0.3, 360])
    outcome, summary = lunar(a_km, ecc, 180 * (seed % 2), 0, argument, 0)
    start = outcome.torus.metadata["start"]
    f = np.linspace(start[6], start[6] + 70, 200_000)
    km = km_of(flown(start[:6], f[0], f[-1], t_eval=f)[:, :3] - MOON, f)
    passes = km[1:-1][(km[1:-1] < km[:-2]) & (km[1:-1] < km[2:])]
    reach = summary.distances[1]
    for (least, greatest), seen in (
        ((reach.least_km, reach.greatest_km), km),
        (summary.elements.periapsis_km, passes),
    ):
        assert least - summary.position_error_km <= seen.min()
        assert seen.max() <= greatest + summary.position_error_km + 0.01  # samples miss a minimum
        assert np.ptp(seen) > 0.9 * (greatest - least)


def test_a_periodic_orbit_on_a_surface_is_not_graded_by_an_extent_that_it_lacks():
    family = ts.find_family("dro")
    state = family.member(periapsis_km=30_000).state
    outcome = ts.find_torus(family.system, state, ts.Settings(section="y"))
    assert outcome.dimension == 1 and outcome.residuals.invariance < 1e-9


@pytest.mark.slow
def test_an_argument_does_not_librate_if_the_eccentricity_may_reach_zero(monkeypatch):
    outcome, summary = lunar(15_100, 0.39, 57, 0, 76, 180)
    assert summary.elements.librates
    # A coarser search stands for an orbit whose least eccentricity is too small to tell from 0.
    monkeypatch.setattr("torusscope.systems.mission.orbits.element_ranges._NIL", 0.5)
    coarse = ts.mission_summary(outcome.torus)
    assert coarse.elements.eccentricity[0] == 0
    assert dict(coarse.rows())["Argument of periapsis"] == "circulates"

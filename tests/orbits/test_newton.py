import numpy as np
import pytest
from cli.commands import refusal, run_json
from orbits.orbit_values import TORI
from orbits.second_opinion import flown, nearest, outcome_of, reference_outcome
from torusscope import (
    InputError,
    Settings,
    find_family,
    find_torus,
    find_torus_in_samples,
    load_preset,
    mission_summary,
)
from torusscope.core.results.events import Measured, StageStarted
from torusscope.systems.mission.orbits.extrusion import follow

HALO = ("find", "--family", "l2-halo-south")


@pytest.mark.parametrize("name", TORI)
def test_the_reference_tori(name):
    outcome, (*_, rotation, state) = reference_outcome(name), TORI[name]
    assert (outcome.status, outcome.dimension) == ("torus", 2 if rotation else 1)
    assert outcome.residuals.segment < 1e-10
    assert nearest(outcome.torus, state) < 1e-8


@pytest.mark.parametrize("name", ["nrho-elliptic", "lissajous", "quasi-halo-elliptic"])
def test_a_second_integrator_stays_on_the_torus(name):
    torus, e = reference_outcome(name).torus, TORI[name][2]
    theta = np.random.default_rng(1).random(torus.dimension)
    start, *path, end = follow(torus, [0, 0.9, 2.1, 2 * np.pi], theta=theta)
    assert flown(start, 0, 0.9, e) == pytest.approx(path[0], abs=1e-9)
    assert flown(path[0], 0.9, 1.2, e) == pytest.approx(path[1], abs=1e-9)
    assert end == pytest.approx(torus.states([theta + torus.rotation_vector])[0], abs=1e-9)


def test_a_year_stays_on_the_torus_where_one_integration_leaves():
    torus, year = reference_outcome("halo-elliptic").torus, 2 * np.pi * 13
    start, last = follow(torus, [0, year])
    assert nearest(torus, last) < 1e-10
    assert nearest(torus, flown(start, 0, 2 * np.pi * 3, 0.0549)) > 1e-3


def test_the_derivative_is_that_of_the_states():
    torus, theta = reference_outcome("quasi-halo-elliptic").torus, np.array([0.31, 0.77])
    steps = 1e-6 * np.eye(2)
    differences = (torus.states(theta + steps) - torus.states(theta - steps)).T / 2e-6
    assert torus.derivative(theta) == pytest.approx(differences, abs=1e-6)


def test_the_two_methods_agree_on_a_quasi_dro():
    torus = outcome_of("dro", 1.5, amplitude_km=1000).torus
    found = find_torus(find_family("dro").system, torus.states([0.2, 0.6]))
    assert found.torus.rotation_vector == pytest.approx(torus.rotation_vector, abs=1e-9)
    summary, other = mission_summary(torus), mission_summary(found.torus)
    assert summary.amplitude_km == pytest.approx(1000, rel=1e-3) and summary.doubling_days is None
    assert summary.true_periods_days == pytest.approx(other.true_periods_days, rel=1e-8)


def test_the_summary_gives_true_periods_and_the_time_to_double():
    summary = mission_summary(outcome_of("l2-halo-south", 3.3).torus)
    orbit = find_family("l2-halo-south").member(period=3.3)
    assert summary.true_periods_days == pytest.approx([orbit.period_days], rel=1e-12)
    assert summary.angle_periods_days[0] > 200
    doubling = orbit.period_days / np.log2(abs(orbit.multipliers[0]))
    assert summary.doubling_days == pytest.approx(doubling, rel=1e-3)


def test_a_small_lissajous_has_the_vertical_period_of_its_lagrange_point():
    torus = outcome_of("l1-lyapunov", 2.692, amplitude_km=10).torus
    days = np.array([2.692, 2 * np.pi / 2.26883]) * 4.342480
    assert sorted(mission_summary(torus).true_periods_days) == pytest.approx(days, rel=3e-4)


@pytest.mark.parametrize(
    "name", ["nrho-9-2", "l2-quasi-halo", "l1-lissajous", "sun-earth-quasi-halo"]
)
def test_the_presets(capsys, name):
    found = run_json(capsys, "find", "--preset", name)
    assert found["status"] == "torus" and found["residuals"]["segment"] < 1e-10
    asked = load_preset(name).options.get("amplitude_km") or 0
    assert found["orbit"]["amplitude_km"] == pytest.approx(asked, rel=1e-3)


@pytest.mark.slow
def test_a_fold_says_how_far_it_got_and_what_would_work(capsys):
    found = run_json(capsys, *HALO, "--period", 2.3, "--param", "e=0.0549")
    assert found["status"] == "unresolved" and 0 < found["reached"]["e"] < 0.0549
    assert f"try the period {found['nearby_period']:.5g}" in found["message"]
    assert outcome_of("l2-halo-south", found["nearby_period"], 0.0549).status == "torus"


@pytest.mark.parametrize(("periapsis", "e"), [(1000, 0), (1745, 0.0549)])
def test_an_orbit_or_a_torus_inside_the_moon_is_collided(capsys, periapsis, e):
    found = run_json(capsys, *HALO, "--periapsis-km", periapsis, "--param", f"e={e}")
    assert found["status"] == "collided" and "enters the Moon" in found["message"]


def test_residuals_are_live_and_cancel_holds():
    family, events = find_family("l2-halo-south", e=0.0549), []
    start, settings = family.member(period=3.3).state, Settings(method="newton", orbit_period=3.3)
    find_torus(family.system, start, settings, progress=events.append)
    errors = [event.value for event in events if isinstance(event, Measured)]
    assert len(errors) > 5 and errors[-1] < 1e-10 < errors[0]
    assert len({event.stage for event in events if isinstance(event, StageStarted)}) == 4

    seen = []
    stopped = find_torus(
        family.system, start, settings, progress=seen.append, should_stop=lambda: len(seen) > 4
    )
    assert stopped.status == "unresolved" and len(seen) < len(events) / 2


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--family l1-lyapunov --period 3.2 --amplitude-km 100", "no centre mode"),
        ("--family l2-halo-south --period 3.3 --amplitude-km 1e7", "amplitude"),
        ("--family l2-halo-south --period 3.3 --rotation 0.7", "rotation"),
        ("--preset weakly-coupled --method newton --period 1", "needs a flow"),
        ("--preset dro-planar --method newton", "give its period"),
    ],
)
def test_impossible_requests_get_one_line(capsys, words, cause):
    assert cause in refusal(capsys, "find", *words.split())


def test_samples_have_no_flow():
    with pytest.raises(InputError, match="needs a flow"):
        find_torus_in_samples(np.cos(np.arange(99.0)), Settings(method="newton"))

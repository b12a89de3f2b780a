"""No wrong torus is called right, and a search can be watched and stopped."""

import json

import numpy as np
import pytest
from known_tori import invariance_at_random_points
from torusscope import Settings, Torus, find_torus, find_torus_in_samples, load_preset, make_system
from torusscope.core.results.events import Improved, Measured, Stage, StageFinished, StageStarted
from torusscope.core.tori import checks as verify

WEAK = load_preset("weakly-coupled")
STARTS = np.random.default_rng(0).random((1000, 4))


def frequency_change(start, length=1_000_000):
    """How far the mean momenta of a long orbit's two halves differ; 1e-13 or so on a torus."""
    halves = WEAK.system.orbit(start, length).states[:, 2:].reshape(2, -1, 2)
    weights = np.hanning(length // 2) ** 4
    return np.abs(np.diff(weights @ halves / weights.sum(), axis=0)).max()


# These look regular for thousands of iterates, and then are not.
@pytest.mark.parametrize("index", [29, 30, 37, 591, 859])
@pytest.mark.slow
def test_a_sticky_orbit_is_not_called_a_torus(index):
    assert frequency_change(STARTS[index]) > 1e-9
    assert find_torus(WEAK.system, STARTS[index]).status in ("chaotic", "unresolved")


def test_a_short_trajectory_does_not_hide_stickiness():
    outcome = find_torus(WEAK.system, STARTS[29], Settings(method="rre"))
    assert outcome.status == "chaotic"


def test_random_starts_give_only_true_tori():
    outcomes = [find_torus(WEAK.system, start) for start in STARTS[60:80]]
    tori = [outcome.torus for outcome in outcomes if outcome.torus]
    assert len(tori) >= 16
    assert max(invariance_at_random_points(WEAK.system, torus, 10) for torus in tori) < 1e-7


def test_chaotic_samples_are_chaotic():
    states = WEAK.system.orbit(load_preset("chaotic").state, 1000).states
    assert find_torus_in_samples(states, angles={0: 1, 1: 1}).status == "chaotic"


def test_white_noise_is_not_a_fixed_point():
    assert (
        find_torus_in_samples(np.random.default_rng(0).normal(size=(1000, 2))).status == "chaotic"
    )


def test_a_torus_that_covers_itself_is_not_minimal():
    torus = find_torus(WEAK.system, WEAK.state).torus
    omega, wavenumbers, terms = torus.rotation_vector, torus.wavenumbers, torus.coefficients
    assert verify.is_minimal(torus, 1e-8)
    doubled = Torus(omega / [2, 1], wavenumbers * [2, 1], terms, torus.metadata)
    assert verify.invariance_of(WEAK.system, doubled, quick=False).kam < 1e-10
    assert not verify.is_minimal(doubled, 1e-8)
    idle_angle = Torus(np.append(omega, 0.1), np.pad(wavenumbers, ((0, 0), (0, 1))), terms)
    assert not verify.is_minimal(idle_angle, 1e-8)
    next_island = terms * np.exp(2j * np.pi * wavenumbers @ omega)[:, None]
    assert not verify.is_minimal(
        Torus(2 * omega, wavenumbers, np.vstack([terms, next_island])), 1e-8
    )


def test_invariance_is_judged_against_the_extent_not_the_distance_from_the_origin():
    trojan = load_preset("trojan")
    start = np.array([0.5 - 9.54e-4 + 1e-7, 3**0.5 / 2, 0, 0])
    outcome = find_torus(trojan.system, start)
    assert outcome.torus.extent < 1e-4
    assert outcome.residuals.invariance > 1e4 * outcome.residuals.kam


def test_progress_reports_each_stage_and_ever_better_tori():
    events = []
    outcome = find_torus(WEAK.system, WEAK.state, progress=events.append)
    for kind in StageStarted, StageFinished:
        assert {event.stage for event in events if isinstance(event, kind)} == set(Stage)
    measured = {event.name for event in events if isinstance(event, Measured)}
    assert measured >= {"weighted_birkhoff", "log_posterior", "validation", "kam"}
    errors = [event.outcome.residuals.kam for event in events if isinstance(event, Improved)]
    assert len(errors) > 1 and errors == sorted(errors, reverse=True)
    assert json.loads(json.dumps(outcome.to_dict(), allow_nan=False))["status"] == "torus"


def test_stopping_keeps_the_best_torus_so_far():
    found = []
    outcome = find_torus(
        WEAK.system,
        WEAK.state,
        progress=lambda event: isinstance(event, Improved) and found.append(event.outcome),
        should_stop=lambda: bool(found),
    )
    assert outcome.status == "torus" and "cut short" in outcome.message
    assert outcome.residuals == found[0].residuals


def test_a_spent_budget_says_so():
    preset = load_preset("distant-retrograde")
    outcome = find_torus(preset.system, preset.state, Settings(time_budget=1e-3))
    assert outcome.status == "unresolved" and "time budget" in outcome.message


def test_a_looser_tolerance_takes_fewer_points():
    preset = load_preset("western-low-prograde")
    loose, tight = (
        find_torus(preset.system, preset.state, Settings(tolerance=tolerance))
        for tolerance in (1e-4, 1e-8)
    )
    assert loose.residuals.kam < 1e-4 and tight.residuals.kam < 1e-8
    assert loose.trajectory_length < tight.trajectory_length


def test_an_orbit_that_ends_is_dismissed_with_its_time():
    outcome = find_torus(load_preset("trojan").system, [1.5, 0, 1, 0])
    assert (outcome.status, outcome.trajectory_length) == ("escaped", int(outcome.end_time) + 1)


def test_a_spare_angle_that_fits_a_few_samples_a_little_better_is_not_taken():
    start = [0.14012927515939977, 0.8092295009176256, 0.37955187548479885, 0.646562442704645]
    samples = WEAK.system.orbit(start, 120).states
    outcome = find_torus_in_samples(samples, angles={0: 1.0, 1: 1.0})
    assert outcome.dimension == find_torus(WEAK.system, start).dimension == 2


@pytest.mark.slow
def test_rre_goes_past_the_papers_longest_filter_where_that_nearly_converges():
    outcome = find_torus(WEAK.system, STARTS[411], method="rre")
    assert outcome.trajectory_length == 6001
    assert invariance_at_random_points(WEAK.system, outcome.torus) < 1e-8


def test_an_orbit_just_off_a_fixed_point_is_not_called_a_longer_cycle():
    """It turns by 2/5 an iterate, so it closes far better after five than after one."""
    system = make_system("standard-map", k=[2 - 2 * np.cos(0.8 * np.pi)])
    outcome = find_torus(system, [2e-10, 0.0])
    assert (outcome.status, outcome.period) == ("periodic", 1)

"""Where a family of tori ends: the largest torus, folds, and resonant periodic orbits."""

import re
import shlex

import numpy as np
import pytest
from cli.commands import refusal, run_json
from orbits.second_opinion import flown, outcome_of
from torusscope import find_family
from torusscope.core.newton.largest import largest_size

MOON = "--param", "e=0.0549"


def sizes_within(*stretches):
    return lambda size: any(low <= size <= high for low, high in stretches)


def test_the_largest_size_is_sought_beyond_gaps():
    holds = sizes_within((0, 1700), (2800, 3400), (5000, 6500))
    assert 6500 / 1.04 < largest_size(holds, 1800, lambda: True, passes_gaps=True) <= 6500
    assert 1700 / 1.04 < largest_size(holds, 1800, lambda: True, passes_gaps=False) <= 1700
    assert largest_size(holds, 1800, lambda: False, passes_gaps=True) == 1350
    assert largest_size(sizes_within(), 1800, lambda: True, passes_gaps=True) is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "member", "e", "least_km"),
    [
        ("dro", {"periapsis_km": 70_000}, 0.0549, 6000),
        ("dro", {"periapsis_km": 70_000}, 0.0, 39_000),
        ("l1-lyapunov", {"period": 2.72}, 0.0, 20_000),
        ("l2-halo-south", {"period_days": 9.944}, 0.0, 2500),
    ],
)
def test_the_largest_torus_holds_under_a_second_integrator(family, member, e, least_km):
    period = find_family(family).member(**member).period
    outcome = outcome_of(family, period, e, amplitude_km="max")
    assert outcome.torus.metadata["orbit"]["amplitude_km"] > least_km
    assert "was tried" in outcome.notes[0] and "fold" not in " ".join(outcome.notes)

    stations = outcome.torus.stations
    angles = np.random.default_rng(3).random((4, len(stations.rotation)))
    for phi in angles:
        waves = np.exp(2j * np.pi * stations.wavenumbers @ phi)
        states = (waves @ stations.coefficients).real
        anomaly = 2 * np.pi * phi[0]
        for j, span in enumerate(np.diff(stations.times)):
            reached = flown(states[j], anomaly + stations.times[j], span, e)
            assert np.linalg.norm(reached - states[j + 1]) < 1e-6


def offered_orbit(capsys, *words):
    """The failed search, and what its command for the resonant orbit gives."""
    failed = run_json(capsys, "find", *words)
    assert failed["status"] == "unresolved" and "`torusscope periodic`" in failed["message"]
    (command,) = (note.partition("run: torusscope ")[2] for note in failed["notes"])
    return failed, run_json(capsys, *shlex.split(command))


def test_a_resonant_period_offers_its_periodic_orbit(capsys):
    halo = "--state", "1.14375,0,-0.15751,0,-0.22187,0", "--period", np.pi
    system = "--system", "er3bp-spatial", "--param", "primaries=earth-moon"
    failed, orbit = offered_orbit(capsys, *system, *halo)
    assert "2:1" in failed["message"] and "fold" not in failed["message"]
    assert orbit["period"] == pytest.approx(2 * np.pi)
    half = flown(orbit["state"], 0, np.pi, e=0.0549)
    assert half == pytest.approx(flown(orbit["state"], 0, -np.pi, e=0.0549), abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("days", "f0", "laps", "months"), [(13.6423, 0, 2, 1), (13.6, 1, 2, 1), (18.1897, 0, 3, 2)]
)
def test_resonant_retrograde_orbits_are_offered(capsys, days, f0, laps, months):
    words = "--family", "dro", "--period-days", days, *MOON, "--param", f"f0={f0}"
    failed, orbit = offered_orbit(capsys, *words)
    assert f"after {laps} laps" in failed["message"] and failed["instead"]
    assert orbit["period"] == pytest.approx(2 * np.pi * months)
    closed = flown(orbit["state"], f0, orbit["period"], e=0.0549)
    assert closed == pytest.approx(orbit["state"], abs=1e-8)


@pytest.mark.slow
def test_a_fold_is_claimed_where_the_family_is_seen_to_return(capsys):
    failed = run_json(capsys, "find", "--family", "l2-halo-south", "--period-days", 10, *MOON)
    assert "folds back" in failed["message"] and 0 < failed["reached"]["e"] < 0.0549


def test_either_end_of_the_range_of_amplitudes_is_within_it(capsys):
    words = "find", "--preset", "l1-lissajous", "--amplitude-km"
    ends = re.search(r"from (\S+) to (\S+) km", refusal(capsys, *words, 1e9)).groups()
    assert all(1e-9 <= float(end) / 384_400 <= 0.5 for end in ends)

"""Searches whose answers are known by construction."""

import numpy as np
import pytest
from known_tori import (
    HiddenRotation,
    invariance_at_random_points,
    nonresonant_rotation,
    same_lattice,
    sample_analytic_torus,
    sample_series,
)
from torusscope import Settings, find_torus, find_torus_in_samples, load_preset, make_system
from torusscope.systems.bodies.primaries import lagrange_points

GOLDEN = (3 - 5**0.5) / 2


def search(rotation, radii, seed=0, **settings):
    system = HiddenRotation(rotation, radii, seed)
    return system, find_torus(system, system.example_state(), Settings(**settings))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_random_torus_of_a_map_is_recovered(dimension, seed):
    rotation = nonresonant_rotation(dimension, seed)
    system, outcome = search(
        rotation, np.random.default_rng(seed).uniform(0.2, 0.6, dimension), seed
    )
    assert outcome.period == 1
    assert same_lattice(outcome.rotation_vector, rotation, 1e-11)
    assert invariance_at_random_points(system, outcome.torus) < 1e-8


@pytest.mark.parametrize("method", ["auto", "rre"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_random_torus_is_recovered_from_samples(dimension, seed, method):
    rotation = nonresonant_rotation(dimension, seed)
    samples = sample_analytic_torus(rotation, 400 * dimension + 50, seed)
    outcome = find_torus_in_samples(samples[:-50], Settings(method=method))
    assert same_lattice(outcome.rotation_vector, rotation, 1e-9)
    assert outcome.residuals.kam is None
    future = np.arange(len(samples) - 50, len(samples))[:, None] * outcome.rotation_vector
    assert outcome.torus.evaluate(future) == pytest.approx(samples[-50:], abs=1e-6)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_noise_and_units_do_not_spoil_the_rotation_vector(dimension):
    rotation = nonresonant_rotation(dimension, 7)
    samples = sample_analytic_torus(rotation, 4000, 7)
    noisy = samples + 1e-6 * np.random.default_rng(7).normal(size=samples.shape)
    plain = find_torus_in_samples(noisy)
    assert same_lattice(plain.rotation_vector, rotation, 1e-8)
    units = np.resize([384_400.0, 1e-3], samples.shape[1])
    scaled = find_torus_in_samples(noisy * units + 1e3 * units)
    assert scaled.rotation_vector == pytest.approx(plain.rotation_vector, abs=1e-10)


@pytest.mark.parametrize("method", ["auto", "rre"])
def test_a_torus_whose_peaks_hold_no_basis(method):
    rotation = nonresonant_rotation(2, 3)
    wavenumbers = np.array([[2, 0], [0, 3], [3, 3], [4, 2], [5, -2]])
    minors = [a[0] * b[1] - a[1] * b[0] for a in wavenumbers for b in wavenumbers]
    assert 1 not in minors and np.gcd.reduce(minors) == 1
    samples = sample_series(rotation, wavenumbers, [1, 0.5, 0.3, 0.2, 0.1], 2000, 0)
    outcome = find_torus_in_samples(samples, Settings(method=method))
    assert same_lattice(outcome.rotation_vector, rotation, 1e-10)


def test_a_nearly_resonant_torus_gets_a_longer_trajectory():
    rotation = np.array([GOLDEN, GOLDEN / 2 + 1e-5])
    system, outcome = search(rotation, [0.5, 0.4])
    assert outcome.trajectory_length > 1 / 2e-5
    assert same_lattice(outcome.rotation_vector, rotation, 1e-9)
    assert invariance_at_random_points(system, outcome.torus) < 1e-8

    short = search(rotation, [0.5, 0.4], length=1000)[1]
    assert (short.status, short.torus) == ("unresolved", None)
    assert "resonance" in short.message and "greater length" in short.message


@pytest.mark.parametrize("rotation", [[GOLDEN, 0.25 + 2e-6 * GOLDEN], [GOLDEN, 1 / 3]])
@pytest.mark.slow
def test_a_very_long_trajectory_is_subsampled_without_aliasing(rotation):
    system, outcome = search(rotation, [0.3, 0.1], length=1_200_000)
    assert invariance_at_random_points(system, outcome.torus) < 1e-8


def test_samples_that_do_not_cover_their_torus_are_unresolved():
    samples = sample_analytic_torus([GOLDEN, GOLDEN / 2 + 1e-5], 1000, 0, decay=1.5)
    assert find_torus_in_samples(samples).status == "unresolved"


@pytest.mark.parametrize("thickness", [1e-2, 1e-5])
def test_a_thin_torus_keeps_its_dimension(thickness):
    rotation = nonresonant_rotation(2, 0)
    outcome = search(rotation, [0.5, thickness])[1]
    assert same_lattice(outcome.rotation_vector, rotation, 1e-9)


@pytest.mark.parametrize(("dimension", "freedoms"), [(1, 2), (1, 3), (2, 3)])
def test_a_torus_of_less_than_full_dimension(dimension, freedoms):
    rotation = nonresonant_rotation(freedoms, 1)
    outcome = search(rotation, [0.4] * dimension + [0.0] * (freedoms - dimension))[1]
    assert same_lattice(outcome.rotation_vector, rotation[:dimension], 1e-11)


@pytest.mark.parametrize(("period", "method"), [(2, "rre"), (7, "rre"), (6, "auto"), (37, "auto")])
def test_an_island_chain(period, method):
    system, outcome = search([GOLDEN, 1 / period], [0.3, 0.5], method=method)
    assert (outcome.dimension, outcome.period) == (1, period)
    assert same_lattice(outcome.rotation_vector, [period * GOLDEN], 1e-9)
    assert invariance_at_random_points(system, outcome.torus, count=5) < 1e-8


def test_a_planar_orbit_of_the_spatial_system_has_dimension_two():
    trojan = load_preset("trojan")
    spatial = make_system("er3bp-spatial", **trojan.system.parameters)
    outcome = find_torus(spatial, trojan.system.to_spatial(trojan.state))
    assert outcome.rotation_vector == pytest.approx([0.0034365167609, 0.0792231537516], abs=1e-10)


@pytest.mark.parametrize("method", ["auto", "rre"])
def test_fixed_points_and_cycles_have_dimension_zero(method):
    mu = 0.01215
    cases = [
        (make_system("er3bp-planar", mu=mu, e=0.05), [*lagrange_points(mu)["L4"], 0, 0], 1),
        (make_system("standard-map", k=[0.9]), [0.5, 0.0], 1),
        (make_system("standard-map", k=[0.9]), [0.0, 0.5], 2),
        (make_system("standard-map", k=[0, 0, 0, 0]), [0.1, 0.2, 0.5, 0.2], 10),
    ]
    for system, start, period in cases:
        outcome = find_torus(system, start, Settings(method=method))
        assert (outcome.status, outcome.dimension, outcome.period) == ("periodic", 0, period)


def test_a_wrong_dimension_gives_no_torus():
    rotation = nonresonant_rotation(2, 0)
    assert search(rotation, [0.4, 0.3], dimension=1, length=1000)[1].status == "unresolved"
    assert search(rotation, [0.4, 0.0], dimension=2, length=1000)[1].status == "unresolved"


def test_an_orbit_below_the_observables_fold_gets_another_offset():
    system, start = make_system("standard-map", k=[0.3]), [0.1, -0.62]
    torus = find_torus(system, start).torus
    assert torus.metadata["observable"]["circles"][0]["offset"] > 0.7
    assert torus.states([0.0]) == pytest.approx(start, abs=1e-9)

"""Each stage against a plain, slow way to the same answer."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from known_tori import nonresonant_rotation, same_lattice, sample_analytic_torus, sample_series
from numpy.polynomial import chebyshev
from torusscope import Settings, load_preset
from torusscope.core.numerics import lattice, lattice_exact
from torusscope.core.search.classify.evidence import birkhoff_weights
from torusscope.core.search.find import find_torus_of_map as find_torus
from torusscope.core.search.fit.box import fit_box
from torusscope.core.search.frequencies.fft_peaks import windowed_spectrum
from torusscope.core.search.frequencies.filter_roots import (
    filter_spectrum,
    fit_amplitudes,
    unit_roots,
)
from torusscope.core.search.frequencies.rre import longest_filter, samples_for, solve_filter
from torusscope.core.search.label.map_estimate import _Table, island_period, label_by_posterior
from torusscope.core.search.label.posterior import fit_posterior
from torusscope.core.search.label.relations import label_by_relations
from torusscope.core.tori.basis import reduced_basis
from torusscope.core.tori.checks import resonance_order

needs_fpylll = pytest.mark.skipif(not lattice.load_fpylll(), reason="fpylll is not installed")


def observed(name, length):
    preset = load_preset(name)
    states = preset.system.orbit(preset.state, length).states
    return preset.system.observable(states).observe(states)


def test_the_lengths_are_the_papers():
    for half_length, columns, length in (1000, 4, 4001), (1000, 6, 3335), (2500, 6, 8335):
        assert samples_for(half_length, columns) == length
        assert longest_filter(length, columns) == half_length


def test_the_filter_solves_the_constrained_problem():
    values, half_length = observed("filamentary", 81), 20
    differences = np.diff(values, axis=0)
    hankel = np.vstack([differences[t : t + 41].T for t in range(40)])
    folded = hankel[:, 21:] + hankel[:, 19::-1] - 2 * hankel[:, 20:21]
    outer = np.linalg.lstsq(folded, -hankel[:, 20])[0]
    scale = birkhoff_weights(80) @ np.sum(differences**2, axis=1)

    found = solve_filter(values, half_length)
    assert found.taps == pytest.approx([1 - 2 * outer.sum(), *outer], rel=1e-5)
    expected = np.linalg.norm(folded @ outer + hankel[:, 20]) / np.sqrt(40 * scale)
    assert found.residual == pytest.approx(expected, rel=1e-6)


def test_the_roots_are_the_colleague_matrixs_even_when_two_nearly_touch():
    frequencies = np.sort([*np.linspace(0.02, 0.48, 12), 0.2, 0.20001])
    series = chebyshev.chebfromroots(np.cos(2 * np.pi * frequencies))
    taps = np.append(series[0], series[1:] / 2)
    assert unit_roots(taps) == pytest.approx(frequencies, abs=1e-10)

    taps = solve_filter(observed("filamentary", 801), 200).taps
    roots = chebyshev.chebroots(np.append(taps[0], 2 * taps[1:]))
    real = roots[(roots.imag == 0) & (np.abs(roots) < 1)].real
    assert unit_roots(taps) == pytest.approx(np.sort(np.arccos(real)) / (2 * np.pi), abs=1e-9)


def test_the_amplitudes_are_those_of_dense_least_squares():
    values = observed("filamentary", 801)
    frequencies = unit_roots(solve_filter(values, 200).taps)
    phases = 2 * np.pi * np.outer(np.arange(801), frequencies)
    design = np.hstack([np.cos(phases), np.sin(phases), np.ones((801, 1))])
    dense = np.linalg.lstsq(design, values)[0][:-1].reshape(2, len(frequencies), -1)
    expected = np.sqrt(np.sum(dense**2, axis=(0, 2))) / 2
    assert fit_amplitudes(values, frequencies)[0] == pytest.approx(expected, abs=1e-9)


def test_the_frequency_one_half_is_found_though_its_root_is_double():
    values = observed("island-chain", 2001)
    assert 0.5 in filter_spectrum(solve_filter(values, 500), values).frequencies[:3]


def test_side_lobes_are_not_peaks():
    frequencies, magnitudes = [0.1234567, 0.31, 0.4321], [1.0, 1e-3, 1e-7]
    spectrum = windowed_spectrum(sample_series(frequencies, np.eye(3), magnitudes, 3000, 0))
    assert spectrum.frequencies == pytest.approx(frequencies, abs=1e-6)
    assert spectrum.magnitudes == pytest.approx(magnitudes, rel=1e-2)


def test_the_island_period_is_the_least_common_multiple():
    assert island_period(np.array([0.1234567, 0.5, 1 / 3 + 1e-10]), 10, 1e-8) == 6
    assert island_period(np.array([0.1234567, 1 / 3 + 1e-6]), 10, 1e-8) == 1


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_map_estimate_labels_every_peak(dimension):
    rotation = nonresonant_rotation(dimension, 4)
    values = sample_analytic_torus(rotation, 1601, 4)
    spectrum = filter_spectrum(solve_filter(values, 400), values)
    posterior = fit_posterior(spectrum, dimension, values.shape[1], Settings(peak_count=12))
    best = label_by_posterior(posterior, dimension, 1, 10.0, lambda: None)
    assert same_lattice(best.rotation_vector, rotation, 1e-10)
    assert np.abs(best.mismatch).max() < 1e-9

    turns = posterior.peaks.frequencies
    reach = math.ceil(10.0 * len(turns) ** (1 / dimension))
    no_bound = np.full(len(turns), -np.inf)
    unpruned = [
        found
        for *leading, last in itertools.combinations(turns, dimension)
        if (found := _Table(np.array(leading), reach).label(posterior, 1, last, no_bound))
    ]
    assert len(unpruned) > 1
    assert np.array_equal(max(unpruned, key=lambda found: found[0])[1], best.wavenumbers)


def test_the_map_estimate_finds_the_one_basis_among_the_published_peaks():
    values = observed("filamentary", 6001)
    spectrum = windowed_spectrum(observed("filamentary", 20_000))
    posterior = fit_posterior(spectrum, 2, values.shape[1], Settings(peak_count=15))
    best = label_by_posterior(posterior, 2, 1, 10.0, lambda: None)
    assert best.rotation_vector == pytest.approx([0.073148, 0.049011], abs=1e-6)


def test_the_updated_factorization_gives_the_least_squares_fit():
    values, steps = observed("weakly-coupled", 600), []
    rotation = np.array([0.2925698053954, 0.4743495011328])
    settings = Settings(method="rre", max_modes=60)
    labelling = label_by_relations(windowed_spectrum(values), 2, 1)
    fit = fit_box(
        values,
        replace(labelling, rotation_vector=rotation),
        settings,
        lambda *step: steps.append(step),
    )
    waves = np.exp(2j * np.pi * np.outer(np.arange(600), fit.torus.wavenumbers @ rotation))
    dense = np.linalg.lstsq(waves[:569], values[:569] + 0j)[0]
    assert fit.torus.coefficients[0] == pytest.approx(dense, abs=1e-11)
    error = np.linalg.norm(waves[569:] @ dense - values[569:]) / np.linalg.norm(values[569:])
    assert fit.validation == pytest.approx(error, rel=1e-6)
    assert min(steps, key=lambda step: step[1]) == pytest.approx(
        (fit.torus.n_modes, error), rel=1e-6
    )


def test_reduction_undoes_a_shear():
    wavenumbers, magnitudes = np.eye(3, dtype=np.int64), np.array([0.01, 0.1, 1.0])
    shear, rotation = np.array([[1, 4, -2], [0, 1, 7], [3, 12, -5]]), np.array([0.11, 0.23, 0.37])
    sheared = np.linalg.solve(shear, rotation) % 1
    reduced, transform = reduced_basis(sheared, wavenumbers @ shear, magnitudes)
    assert reduced == pytest.approx(rotation)
    assert np.array_equal(shear @ transform, wavenumbers)


def orthogonal_lengths(rows):
    return np.abs(np.diagonal(np.linalg.qr(np.array(rows, dtype=float).T, mode="r")))


@needs_fpylll
@pytest.mark.parametrize("size", [2, 3, 4])
def test_the_exact_reduction_agrees_with_fpylll(size):
    random = np.random.default_rng(size)
    for _ in range(200):
        basis = (random.normal(size=(size, size)) * 10 ** random.uniform(5, 7, size)).astype(int)
        exact = lattice_exact.korkine_zolotarev(basis.tolist())
        expected = lattice.korkine_zolotarev(basis.tolist())
        assert orthogonal_lengths(exact) == pytest.approx(orthogonal_lengths(expected), rel=1e-5)
        change = np.linalg.solve(basis.T, np.transpose(exact))
        assert change == pytest.approx(np.rint(change), abs=1e-5)
        assert abs(np.linalg.det(change)) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("name", ["filamentary", "island-chain", "l4-librational"])
def test_a_search_without_fpylll_finds_the_same_torus(name, monkeypatch):
    preset, settings = load_preset(name), Settings(tolerance=1e-6)
    expected = find_torus(preset.system, preset.state, settings)
    monkeypatch.setattr(lattice, "load_fpylll", lambda: None)
    found = find_torus(preset.system, preset.state, settings)
    assert found.rotation_vector == pytest.approx(expected.rotation_vector, abs=1e-10)
    assert found.period == expected.period


def test_the_lattice_index_is_the_gcd_of_the_minors():
    random = np.random.default_rng(0)
    for _ in range(100):
        rows = random.integers(-3, 4, (4, 3)) * random.integers(1, 3, 3)
        minors = [round(np.linalg.det(three)) for three in itertools.combinations(rows, 3)]
        assert lattice.lattice_index(rows) == np.gcd.reduce(minors)


def test_the_resonance_order_of_the_papers_example():
    assert resonance_order(np.array([0.39219678, 0.23531362]), 1e-4) == 8
    assert resonance_order(np.array([0.25]), 1e-4) == 4

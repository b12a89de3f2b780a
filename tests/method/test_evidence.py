"""What a search draws from a short orbit: close lines, their rotation, and the rate of chaos."""

import numpy as np
import pytest
from torusscope import find_torus, load_preset, make_system
from torusscope.core.numerics.series import wavenumber_box
from torusscope.core.search import sources
from torusscope.core.search.fit.sparse import fit_sparse
from torusscope.core.search.frequencies.fft_peaks import windowed_spectrum
from torusscope.core.search.frequencies.zoom import sharpened
from torusscope.core.search.spectrum import Labelling, Spectrum

LENGTH = 4000
OMEGA = np.array([0.2317, 1.5 / LENGTH])  # the second angle turns only one and a half times
WAVENUMBERS = wavenumber_box([3, 3])[25:]
SIZES = 0.1 ** np.abs(WAVENUMBERS - [1, 0]).sum(axis=1)


def samples(angles):
    phases = 2 * np.pi * angles @ WAVENUMBERS.T + np.arange(len(SIZES))
    return np.column_stack([np.cos(phases) @ SIZES, np.sin(phases) @ SIZES])


def test_lines_within_one_peak_are_told_apart():
    values = samples(np.outer(np.arange(LENGTH), OMEGA))
    found = sharpened(windowed_spectrum(values), values)
    for k, size in ((1, 0), 1), ((1, 1), 0.1), ((1, -1), 0.1), ((0, 1), 0.01):
        nearest = np.abs(found.frequencies - OMEGA @ k).argmin()
        assert abs(found.frequencies[nearest] - OMEGA @ k) * LENGTH < 1e-3
        assert found.magnitudes[nearest] == pytest.approx(size / 2**0.5, rel=0.02)


def test_a_fit_finds_a_rotation_that_near_modes_could_mimic():
    values, strong = samples(np.outer(np.arange(LENGTH), OMEGA)), SIZES > 0.005
    peaks = Spectrum(WAVENUMBERS[strong] @ OMEGA, SIZES[strong], 0 * SIZES[strong], LENGTH)
    seed = Labelling(peaks, WAVENUMBERS[strong], OMEGA + 1e-3 / LENGTH, 1)
    torus = fit_sparse(values, seed, 0.05, 1e-13, lambda *_: None).torus
    angles = np.random.default_rng(0).random((50, 2))
    assert np.abs(torus.evaluate(angles) - samples(angles)).max() < 1e-7


def test_a_spare_core_changes_nothing(monkeypatch):
    preset, tori = load_preset("trojan"), []
    for spare in (False, True):
        monkeypatch.setattr(sources, "has_spare_core", lambda spare=spare: spare)
        tori.append(find_torus(preset.system, preset.state).torus)
    assert np.array_equal(tori[0].coefficients, tori[1].coefficients)


@pytest.mark.parametrize("kick", [1.5, 6.0])
def test_the_lyapunov_exponent_is_that_of_the_jacobians(kick):
    system = make_system("standard-map", k=[kick, 0.1, 0.1, kick])
    outcome = find_torus(system, [0.47, 0.02, 0.1, 0.45])
    found, vector, growth = outcome.lyapunov, np.ones(4), 0.0
    for jacobian in system.jacobians(outcome.states[: found.iterates]):
        vector = jacobian @ vector
        growth += np.log(np.linalg.norm(vector))
        vector /= np.linalg.norm(vector)
    assert outcome.status == "chaotic" and not found.is_bound and found.time_days is None
    assert found.exponent == pytest.approx(growth / found.iterates, rel=0.1)


def test_a_torus_bounds_the_exponent_and_its_time_is_in_days():
    preset = load_preset("trojan")
    found = find_torus(preset.system, preset.state).lyapunov
    assert found.is_bound and 0 < found.exponent * found.iterates < 3 * np.log(found.iterates)
    assert found.time_days == pytest.approx(found.time * 4332.6, rel=1e-3)  # Jupiter's year


def test_a_slowly_precessing_lunar_orbit_is_resolved():
    """Its side bands lie within one peak of the FFT."""
    system = make_system("er3bp-spatial", mu=0.01215058560962404, e=0.0549)
    position = [0.9544167648733907, -0.053777018595628154, 0]
    start = [*position, -0.38407585339391176, 0.2387762231857829, -0.1402699109450166]
    torus = find_torus(system, start).torus
    later = system.orbit(torus.states([0.3, 0.6, 0.9]), 11).states[-1]
    assert later == pytest.approx(
        torus.states(10 * torus.rotation_vector + np.array([0.3, 0.6, 0.9])), abs=1e-6
    )


@pytest.mark.parametrize("length", [16, 95, 191, 192])
def test_a_short_orbit_has_a_spectrum(length):
    values = samples(np.outer(np.arange(length), OMEGA))
    found = sharpened(windowed_spectrum(values), values)
    assert not len(found) or found.frequencies[0] == pytest.approx(OMEGA[0], abs=1 / length)

"""Frequencies and amplitudes from an RRE filter."""

import math

import numpy as np
from numpy.polynomial import polynomial

from ...arrays import Floats
from ...numerics.waves import Waves, pack
from ..spectrum import Spectrum
from .amplitudes import solve_waves
from .rre import Filter

_OVERSAMPLING = 32
_TAYLOR_TERMS = 10
_BISECTIONS = 48
# Nearer than this many bins to 0 or 1/2, a root is that double root.
_DOUBLE_ROOT_BINS = 1e-3
# Neighbouring roots absorb part of the phase drift by which a frequency's error is judged.
_ERROR_FACTOR = 10.0


def filter_spectrum(rre: Filter, values: Floats) -> Spectrum:
    """The filter's frequencies with their magnitudes in `values`, the samples that it used."""
    roots = unit_roots(rre.taps)
    margin = _DOUBLE_ROOT_BINS / len(values)
    frequencies = roots[(roots > margin) & (roots < 0.5 - margin)]
    if (roots >= 0.5 - margin).any() or _touches_zero_at_half(rre.taps, margin):
        frequencies = np.append(frequencies, 0.5)
    magnitudes, errors = fit_amplitudes(values, frequencies)
    spectrum = Spectrum(frequencies, magnitudes, errors, len(values))
    return spectrum.select(np.argsort(-magnitudes))


def unit_roots(taps: Floats) -> Floats:
    """The Ω in [0, 1/2] at which the cosine polynomial c_0 + 2 Σ c_j cos 2πjΩ changes sign.

    FFTs give its Taylor series in each cell of a fine grid, where bisection is cheap.
    """
    size = 1 << math.ceil(math.log2(2 * _OVERSAMPLING * len(taps)))
    rates = 2j * np.pi * np.arange(len(taps)) / size
    terms = [taps * rates**n / math.factorial(n) for n in range(_TAYLOR_TERMS)]
    series = np.fft.irfft(terms, size, norm="forward")[:, : size // 2 + 1]
    changes = np.signbit(series[:2, :-1]) != np.signbit(series[:2, 1:])
    crossing = np.flatnonzero(changes[0])
    turning = np.flatnonzero(changes[1] & ~changes[0])

    # A cell whose ends agree in sign holds two roots if its extremum has the other sign.
    slopes = series[1:, turning] * np.arange(1.0, _TAYLOR_TERMS)[:, None]
    extrema = _bisect(slopes, np.zeros(len(turning)), np.ones(len(turning)))
    heights = polynomial.polyval(extrema, series[:, turning], tensor=False)
    dips = np.signbit(heights) != np.signbit(series[0, turning])
    turning = turning[dips]
    extrema = extrema[dips]

    cells = np.concatenate([crossing, turning, turning])
    low = np.concatenate([np.zeros(len(crossing) + len(turning)), extrema])
    high = np.concatenate([np.ones(len(crossing)), extrema, np.ones(len(turning))])
    return np.sort(cells + _bisect(series[:, cells], low, high)) / size


def fit_amplitudes(values: Floats, frequencies: Floats) -> tuple[Floats, Floats]:
    """H_j by least squares, and each frequency's error as judged from the residual."""
    length = (len(values) - 1) | 1
    signal = pack(values[:length] - values[:length].mean(axis=0))
    waves = Waves(length, 2 * len(signal))
    every = np.append(0.0, frequencies)
    parts, residual = solve_waves(waves, signal, every)
    sizes = np.sqrt(np.sum(parts**2, axis=(0, 2)))[1:]
    drift = np.sqrt(np.sum(np.square(waves.project(every, residual * waves.times)), axis=(0, 2)))
    errors = _ERROR_FACTOR * drift[1:] / (np.pi * np.sum(waves.times**2) * (sizes + 1e-300))
    return np.where(frequencies == 0.5, sizes, sizes / 2), np.minimum(errors, 0.5) + 1e-15


def _touches_zero_at_half(taps: Floats, margin: float) -> bool:
    """Whether there is a double root at 1/2, which shows no change of sign."""
    lags = np.arange(len(taps))
    alternating = np.where(lags % 2, -2.0, 2.0) * taps
    height = alternating.sum() - taps[0]
    curvature = alternating @ (2 * np.pi * lags) ** 2
    return bool(abs(height) <= abs(curvature) * margin**2 / 2 + 1e-15 * np.abs(taps).sum())


def _bisect(series: Floats, low: Floats, high: Floats) -> Floats:
    """A root of each column's polynomial, which changes sign between `low` and `high`."""
    low_sign = np.signbit(polynomial.polyval(low, series, tensor=False))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        beyond = np.signbit(polynomial.polyval(middle, series, tensor=False)) == low_sign
        low = np.where(beyond, middle, low)
        high = np.where(beyond, high, middle)
    return (low + high) / 2

"""Spectral peaks of a long trajectory, from two windowed FFTs one sample apart.

Near a peak the second transform is the first times exp(2πiΩ). A side lobe therefore reports the
frequency of the peak that it leaks from, which is far from its own bin, and is dropped.
"""

import numpy as np
from scipy import fft

from ...arrays import Floats
from ...numerics.series import wrapped
from ..spectrum import Spectrum

_WINDOW_SHAPE = 26.0  # side lobes near 1e-10, main lobe about 8 bins to each side
_MAX_PEAKS = 1000  # labelling needs far fewer
_WEAKEST = 1e-10  # of the strongest peak; the window's side lobes lie below
_FLOOR_SHARE = 0.2  # of the bins; so few stay clear of peaks even in a crowded spectrum
# A peak's frequency is measured here, and the spread is its error.
_PROBE_BINS = np.array([0, -2, 2])


def windowed_spectrum(values: Floats) -> Spectrum:
    """The peaks of `values`, which is (samples, columns)."""
    length = len(values) - 1
    window = peak_window(length)
    size = fft.next_fast_len(length, real=True) or length
    columns = np.ascontiguousarray((values - window @ values[:-1]).T)
    now = np.fft.rfft(columns[:, :-1] * window, size)
    power = np.sum(now.real**2 + now.imag**2, axis=0)

    beside = np.concatenate([power[1:2], power, power[-2:-1]])
    is_top = (power > beside[:-2]) & (power >= beside[2:]) & (power > _WEAKEST**2 * power.max())
    tops = np.flatnonzero(is_top[1:]) + 1
    tops = tops[np.argsort(-power[tops])[:_MAX_PEAKS]]

    bins = np.clip(tops[:, None] + _PROBE_BINS, 0, len(power) - 1)
    now = now[:, bins]
    later = np.fft.rfft(columns[:, 1:] * window, size)[:, bins]
    with np.errstate(all="ignore"):
        exponents = np.log(np.sum(later * now.conj(), axis=0) / power[bins]) / (2 * np.pi)
    frequencies = np.abs(exponents[:, 0].imag)
    # A pure tone neither grows nor has another frequency in the next bins.
    errors = np.abs(exponents.real).max(axis=1) + np.ptp(np.abs(exponents.imag), axis=1) + 1e-16
    offsets = wrapped(frequencies - tops / size) * length
    real = np.flatnonzero((np.abs(offsets) < 1) & np.isfinite(errors))
    # The window's transform is all but Gaussian within a bin of its top.
    falloff = np.exp(-((np.pi * offsets[real]) ** 2) / (2 * _WINDOW_SHAPE + 3))
    magnitudes = np.sqrt(power[tops[real]]) / falloff
    spectrum = Spectrum(frequencies[real], magnitudes, errors[real], len(values))
    return spectrum.select(np.argsort(-magnitudes))


def noise_levels(values: Floats) -> Floats:
    """Each column's white noise, as a standard deviation, from the floor between its peaks."""
    window = peak_window(len(values))
    power = np.abs(np.fft.rfft((values - window @ values).T * window)) ** 2
    # Noise has exponentially distributed power, so a quantile gives its mean.
    floor = np.quantile(power, _FLOOR_SHARE, axis=1) / -np.log(1 - _FLOOR_SHARE)
    return np.sqrt(floor / (window @ window))


def peak_window(length: int) -> Floats:
    position = np.linspace(-1, 1, length)
    window = np.exp(_WINDOW_SHAPE * (np.sqrt(1 - position**2) - 1))
    return window / window.sum()

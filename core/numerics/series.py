"""Fourier series in several angles, and scattered points at which to sum them."""

import numpy as np

from ..arrays import Complexes, Floats, Integers

_TERMS_AT_ONCE = 1 << 14  # so that they stay in the processor's cache
_FEWEST_ROWS = 8  # with fewer, a long series spends its time in picking its waves


def sum_series(wavenumbers: Integers, terms: Complexes, angles: Floats) -> Floats:
    """Re Σ_m terms[m] exp(2πi wavenumbers[m]·angles), for angles (..., d), as (..., columns)."""
    points = angles.reshape(-1, wavenumbers.shape[1])
    # One exponential for each distinct wavenumber of an axis, not for each mode.
    axes = [np.unique(column, return_inverse=True) for column in wavenumbers.T]
    values = np.empty((len(points), terms.shape[1]))
    rows = max(_FEWEST_ROWS, _TERMS_AT_ONCE // len(terms))
    for first in range(0, len(points), rows):
        block = points[first : first + rows]
        waves, *others = (
            np.exp(2j * np.pi * np.outer(distinct, angle))[position]
            for (distinct, position), angle in zip(axes, block.T, strict=True)
        )
        for factor in others:
            waves *= factor
        values[first : first + rows] = (waves.T @ terms).real
    return values.reshape(*angles.shape[:-1], terms.shape[1])


def series_slopes(wavenumbers: Integers, terms: Complexes, angles: Floats) -> Floats:
    """The derivatives by each angle, as (..., columns, d)."""
    slopes = 2j * np.pi * terms[:, :, None] * wavenumbers[:, None, :]
    flat = sum_series(wavenumbers, slopes.reshape(len(terms), -1), angles)
    return flat.reshape(*flat.shape[:-1], terms.shape[1], wavenumbers.shape[1])


def even_points(count: int, dimension: int) -> Floats:
    """A low-discrepancy sequence in the unit cube, beginning at its centre."""
    ratio = float(np.roots([1, *[0] * (dimension - 1), -1, -1]).real.max())
    return (0.5 + np.outer(np.arange(count), ratio ** -np.arange(1.0, dimension + 1))) % 1


def wrapped(turns: Floats) -> Floats:
    """Angles moved by whole turns into [-1/2, 1/2]."""
    return turns - np.rint(turns)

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


def wrapped(angles: Floats, turn: float = 1.0) -> Floats:
    """Moved by whole turns to within half a `turn` of 0."""
    return angles - turn * np.rint(angles / turn)


def wavenumber_box(reach: Integers | list[int], most: float = np.inf) -> Integers:
    """Every k with |k_j| ≤ reach[j], in lexicographic order, so that row -1-i is minus row i.

    A box of more than about `most` rows is shrunk in proportion.
    """
    half = np.asarray(reach, dtype=np.int64)
    shrink = min(1.0, most / np.prod(2.0 * half + 1)) ** (1 / len(half))
    half = np.ceil(half * shrink).astype(np.int64)
    return np.indices(tuple(2 * half + 1)).reshape(len(half), -1).T - half

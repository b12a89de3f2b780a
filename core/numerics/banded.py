"""Least squares for waves under a Kaiser window, whose normal matrix is banded.

The window's transform is negligible beyond a few bins, so a wave overlaps only its neighbours
in frequency.
"""

import numpy as np
from scipy.linalg import LinAlgError, solveh_banded
from scipy.special import i0

from ..arrays import Floats

_SHAPE = 14.0
_LOBE_BINS = _SHAPE / np.pi
# Covers the side lobes left out of the band; iterating on the residual removes its bias.
_LEAST_RIDGE = 3e-5


def kaiser_weights(length: int) -> Floats:
    position = (np.arange(length) - length // 2) / (length / 2)
    weights = i0(_SHAPE * np.sqrt(1 - position**2))
    return weights / weights.sum()


def solve_normal(
    frequencies: Floats, length: int, ridge: Floats, projections: tuple[Floats, Floats]
) -> tuple[Floats, Floats]:
    """Approximate cosine and sine coefficients from twice the weighted `projections`.

    `ridge` is added to the diagonal, which is otherwise about 1.
    """
    order = np.argsort(np.abs(frequencies))
    bins = np.abs(frequencies[order]) * length
    width = int((np.searchsorted(bins, bins + _LOBE_BINS) - np.arange(len(bins))).max())
    direct, mirrored = np.zeros((2, width, len(bins)))
    for offset in range(width):
        low, high = bins[: len(bins) - offset], bins[offset:]
        direct[offset, : len(low)] = _overlap(high - low)
        mirrored[offset, : len(low)] = _overlap(np.minimum(high + low, length - high - low))

    signs = np.where(frequencies < 0, -1.0, 1.0)[:, None]
    cosines, sines = np.empty_like(projections[0]), np.empty_like(projections[1])
    cosines[order] = _solve(direct + mirrored, ridge[order], projections[0][order])
    sines[order] = _solve(direct - mirrored, ridge[order], (signs * projections[1])[order])
    return cosines, signs * sines


def _overlap(bins: Floats) -> Floats:
    """The window's transform, cut off at the edge of its main lobe."""
    overlap = np.zeros(len(bins))
    near = np.flatnonzero(bins < _LOBE_BINS)
    root = np.sqrt(np.maximum(_SHAPE**2 - (np.pi * bins[near]) ** 2, 1e-12))
    overlap[near] = np.sinh(root) / root * (_SHAPE / np.sinh(_SHAPE))
    return overlap


def _solve(band: Floats, ridge: Floats, right: Floats) -> Floats:
    band[0] += ridge + _LEAST_RIDGE
    boost = _LEAST_RIDGE
    while True:
        try:
            return solveh_banded(band, right, lower=True, check_finite=False)
        except (LinAlgError, ValueError):
            if boost > len(band):
                raise
            boost *= 4
            band[0] += boost

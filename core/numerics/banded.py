"""Least squares for waves under a Kaiser window, whose normal matrix is banded.

The window's transform is negligible beyond a few bins, so a wave overlaps only its neighbours
in frequency.
"""

from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.special import i0

from ..arrays import Floats, Integers
from .compiled import kernel

_SHAPE = 16.0
_LOBE_BINS = _SHAPE / np.pi + 1  # past the first side lobe, where the transform's slopes fade too
_TABLE_STEP = 1e-3
# Covers the side lobes left out of the band; iterating on the residual removes its bias.
_LEAST_RIDGE = 1e-6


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
    bins = frequencies[order] * length
    firsts = np.searchsorted(np.abs(bins), np.abs(bins) - _LOBE_BINS)
    row, column = _spans(firsts, np.arange(1, len(bins) + 1))
    direct, mirrored = (_overlap(bins[row] + sign * bins[column], length) for sign in (-1, 1))
    diagonal = np.flatnonzero(row == column)
    direct[diagonal] += ridge[order]

    def solve(entries: Floats, right: Floats) -> Floats:
        boost = _LEAST_RIDGE
        while boost < len(bins) + 1:
            solution = np.array(right, order="C")
            if _solve_in_place(entries.copy(), diagonal, firsts, boost, order, solution):
                return solution
            boost *= 5
        raise np.linalg.LinAlgError("the normal matrix is not finite")

    return solve(direct + mirrored, projections[0]), solve(direct - mirrored, projections[1])


def load_solver() -> None:
    solve_normal(np.zeros(1), 16, np.ones(1), (np.zeros((1, 2)), np.zeros((1, 2))))


def overlap_slopes(frequencies: Floats, chosen: Integers, length: int) -> csr_array:
    """How the waves overlap the derivatives, by frequency in bins, of the `chosen` ones.

    Its columns are the chosen cosines, then sines. Its four blocks of rows are twice the weighted
    products with every cosine, every sine, and the derivatives of each.
    """
    order = np.argsort(np.abs(frequencies))
    bins = frequencies * length
    edges = np.abs(bins[chosen]) + np.array([[-_LOBE_BINS], [_LOBE_BINS]])
    column, rank = _spans(*np.searchsorted(np.abs(bins[order]), edges))
    row = order[rank]
    own = bins[chosen][column]
    (a, b), (c, d) = (
        [_overlap(own + sign * bins[row], length, derivative) for sign in (-1, 1)]
        for derivative in (1, 2)
    )
    rows = (row + len(bins) * np.arange(4)[:, None]).ravel()
    columns = np.tile([column, column + len(chosen)], (2, 1)).ravel()
    entries = np.concatenate([a + b, a - b, d - c, -d - c])
    return csr_array((entries, (rows, columns)), (4 * len(bins), 2 * len(chosen)))


def _spans(firsts: Integers, ends: Integers) -> tuple[Integers, Integers]:
    """Each i, paired with every index from firsts[i] up to ends[i]."""
    counts = ends - firsts
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (ends - np.cumsum(counts))[owners]


def _overlap(bins: Floats, length: int, derivative: int = 0) -> Floats:
    """The window's transform or a derivative of it, cut off beyond its main lobe."""
    table = _transform()[derivative]
    place = (bins - length * np.rint(bins / length)) / _TABLE_STEP + len(table) // 2
    place = np.clip(place, 0, len(table) - 2)
    left = place.astype(np.int64)
    return table[left] + (place - left) * (table[left + 1] - table[left])


@cache
def _transform() -> Floats:
    half = int(_LOBE_BINS / _TABLE_STEP)
    bins = _TABLE_STEP * np.arange(-half, half + 1)
    lobes = np.sinc(np.emath.sqrt(bins**2 - (_SHAPE / np.pi) ** 2))
    values = np.real(lobes) * _SHAPE / np.sinh(_SHAPE)
    slopes = np.gradient(values, _TABLE_STEP)
    return np.pad([values, slopes, np.gradient(slopes, _TABLE_STEP)], ((0, 0), (2, 2)))


@kernel(fastmath={"reassoc", "contract"})
def _solve_in_place(
    entries: Floats, diagonal: Integers, firsts: Integers, boost: float, order: Integers, x: Floats
) -> bool:
    """By Cholesky's method; False if the matrix, with `boost` on its diagonal, is not positive.

    Row i is stored from column firsts[i], and its unknowns are x[order[i]]. LAPACK would give every
    row the width of the most crowded one.
    """
    for i in range(len(order)):
        row = diagonal[i] - i
        own = order[i]
        for j in range(firsts[i], i + 1):
            other = diagonal[j] - j
            value = entries[row + j]
            for k in range(firsts[i], j):
                value -= entries[np.uintp(row + k)] * entries[np.uintp(other + k)]
            if j < i:
                entries[row + j] = value = value * entries[other + j]
                for c in range(x.shape[1]):
                    x[own, c] -= value * x[order[j], c]
            elif value + boost > 0:
                entries[row + i] = value = 1 / np.sqrt(value + boost)
                for c in range(x.shape[1]):
                    x[own, c] *= value
            else:
                return False
    for i in range(len(order) - 1, -1, -1):
        row = diagonal[i] - i
        own = order[i]
        for c in range(x.shape[1]):
            x[own, c] *= entries[row + i]
        for j in range(firsts[i], i):
            value = entries[row + j]
            earlier = order[j]
            for c in range(x.shape[1]):
                x[earlier, c] -= value * x[own, c]
    return True

"""Sparse sets of Fourier modes, and where to look for more.

A wavenumber is held as one integer key that is linear in it, so keys add as wavenumbers do.
A set lists the non-negative key of each ±k pair, in order, starting with the constant's 0.
"""

import numpy as np

from ...arrays import Floats, Integers
from ...numerics.series import wavenumber_box, wrapped

_KEY_BASE = 1 << 20  # three wavenumbers of this range fit in 64 bits
_NEIGHBOUR_SHARE = 0.3  # a mode's expected size over its neighbour's
_OWN_SHARE = 0.1  # low, so that a mode which only soaks up another's signal can fade
_PARTNERS = 16  # strong modes whose sums with the others are tried
_MAX_RESONANCES = 4  # the nearest; each adds a candidate for every mode
_MAX_SEARCHED = 10_000  # wavenumbers, which bounds the time
_MOST_SHARE = 0.5  # extrapolating raises no share above this, so expected sizes still decay
_LEAST_OWN = 0.01  # of the least size that counts; a floor, since the ridge divides by it


class ModeLattice:
    """The modes of a torus whose strong `wavenumbers` are known, seen over `length` samples."""

    def __init__(self, rotation_vector: Floats, wavenumbers: Integers, length: int) -> None:
        self._units = _KEY_BASE ** np.arange(len(rotation_vector))
        self._resonances = self.keys(_small_divisors(rotation_vector, wavenumbers, length))

    def keys(self, wavenumbers: Integers) -> Integers:
        return np.abs(wavenumbers @ self._units)

    def wavenumbers(self, keys: Integers) -> Integers:
        shifted = keys + int(self._units.sum()) * (_KEY_BASE // 2)
        return shifted[:, None] // self._units % _KEY_BASE - _KEY_BASE // 2

    def neighbourhood(
        self, keys: Integers, sizes: Floats, least: float, extrapolation: float
    ) -> tuple[Integers, Floats]:
        """`keys` and the modes expected above `least`, each with the size expected of it.

        Modes are expected one or two steps from a strong one, along a near resonance, and at
        sums k + k', since a nonlinear map mixes them. `sizes[0]` stands for the torus's extent.
        """
        ranked = np.argsort(-sizes[1:]) + 1
        ranks = np.unique(np.geomspace(1, len(sizes), _PARTNERS).astype(np.int64))
        partners = ranked[ranks[ranks < len(sizes)] - 1]
        offsets = np.concatenate([self._units, 2 * self._units, self._resonances, keys[partners]])
        step = np.full(len(self._units), _NEIGHBOUR_SHARE)
        ladders = [_coupling(keys, sizes, offset) for offset in self._resonances]
        shares = np.concatenate([step, step**2, ladders, step[0] * sizes[partners] / sizes[0]])
        expected = sizes[:, None] * np.minimum(
            extrapolation * shares, np.maximum(shares, _MOST_SHARE)
        )

        offset, parent = np.nonzero(least < expected.T)  # in sorted runs, which merge quickly
        base = keys[parent]
        shift = offsets[offset]
        expected = expected[parent, offset]
        own = np.maximum(_OWN_SHARE * sizes, _LEAST_OWN * least)
        every = np.concatenate([keys, base + shift, np.abs(base - shift)])
        return merged(every, np.concatenate([own, expected, expected]))


def merged(keys: Integers, sizes: Floats) -> tuple[Integers, Floats]:
    """Each key once, in order, with the largest of its sizes."""
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    return keys[firsts], np.maximum.reduceat(sizes[order], firsts)


def _coupling(keys: Integers, sizes: Floats, offset: int) -> float:
    """The typical ratio of the sizes of modes `offset` apart."""
    shifted = np.abs(np.concatenate([keys[1:] + offset, keys[1:] - offset]))
    there = np.minimum(np.searchsorted(keys, shifted), len(keys) - 1)
    shared = np.where(keys[there] == shifted, np.minimum(np.tile(sizes[1:], 2), sizes[there]), 0)
    return float(np.linalg.norm(shared) / sizes[0] / 2)


def _small_divisors(rotation_vector: Floats, wavenumbers: Integers, length: int) -> Integers:
    """The last few k that are nearer resonance than any shorter one."""
    reach = 2 * np.abs(wavenumbers).max(axis=0) + 4
    box = wavenumber_box(reach, _MAX_SEARCHED)
    box = box[len(box) // 2 + 1 :]
    box = box[np.argsort(np.abs(box / reach).sum(axis=1), kind="stable")]
    divisors = np.abs(wrapped(box @ rotation_vector))
    # Below half a cycle over the samples, such modes cannot be told apart.
    records = (divisors == np.minimum.accumulate(divisors)) & (divisors * length > 0.5)
    return box[records][-_MAX_RESONANCES:]

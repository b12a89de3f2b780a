"""How the samples' angles drift steadily from θ = tω, which corrects ω."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Complexes, Floats, Integers
from ...numerics.banded import overlap_slopes, solve_normal
from ...numerics.series import wrapped
from ...numerics.waves import Waves, wave_sizes

_LEADERS = 64  # the modes, for each angle, from which a change of ω is judged
_SAMPLES_A_LEADER = 100  # so that a short fit spends little on them
_LEAST_SHARE = 1e-3  # of a drift that other modes cannot mimic; below it the overlaps are inexact
_PROBE_BINS = 1e-3  # the step of a finite difference in frequency


@dataclass(frozen=True, eq=False)
class CosineSeries:
    """Σ_m cosines[m] cos 2πt k_m·ω + sines[m] sin 2πt k_m·ω."""

    rotation_vector: Floats
    wavenumbers: Integers
    cosines: Floats
    sines: Floats

    @cached_property
    def frequencies(self) -> Floats:
        return wrapped(self.wavenumbers @ self.rotation_vector)

    @cached_property
    def sizes(self) -> Floats:
        return wave_sizes(self.cosines, self.sines)

    @cached_property
    def unit_shifts(self) -> Floats:
        """Orthogonal shifts of the angles, a column each in radians, that move the torus by 1."""
        metric = (self.wavenumbers.T * self.sizes**2) @ self.wavenumbers / 2
        squares, axes = np.linalg.eigh(metric)
        kept = squares > 1e-14 * squares[-1]
        return axes[:, kept] / np.sqrt(squares[kept])


class PhaseDrift:
    def __init__(self, waves: Waves, weights: Floats) -> None:
        self._waves = waves
        self._weights = weights
        self._time_variance = float(weights @ waves.times**2)

    def rotation_step(self, series: CosineSeries, residual: Complexes) -> Floats:
        """A Gauss-Newton step on ω."""
        ramped = residual * (self._weights * self._waves.times)
        cosines, sines = self._waves.project(series.frequencies, ramped)
        drift = np.sum(series.sines * cosines - series.cosines * sines, axis=1)
        sizes = series.sizes + 1e-300
        design = sizes[:, None] * series.wavenumbers
        turns = drift / (np.pi * self._time_variance)
        return np.linalg.lstsq(design, turns / sizes, rcond=1e-12)[0]


class JointStep:
    """A Gauss-Newton step on ω and the coefficients at once, under the Kaiser window.

    Modes a bin or two from a strong one can mimic its drift, so separate steps would both take it.
    """

    def __init__(self, series: CosineSeries, length: int) -> None:
        pulls = np.abs(series.wavenumbers) * series.sizes[:, None]
        most = min(_LEADERS, 2 + length // _SAMPLES_A_LEADER)
        self.leaders = np.unique(np.argsort(-pulls, axis=0)[:most])
        self._length = length
        self._series = series
        chosen = self.leaders
        # How the leaders' coefficients weigh in each unit shift: (2, leaders, shifts, columns).
        turns = (series.wavenumbers[chosen] @ series.unit_shifts)[:, :, None]
        self._parts = turns * np.array([series.cosines[chosen, None], series.sines[chosen, None]])

    @property
    def probes(self) -> Floats:
        """Frequencies beside the leaders', at which the residual's projections give its drift."""
        beside = np.array([[-_PROBE_BINS], [_PROBE_BINS]]) / self._length
        return (self._series.frequencies[self.leaders] + beside).ravel()

    def solve(
        self,
        frequencies: Floats,
        leaders: Integers,
        ridge: Floats,
        projections: tuple[Floats, Floats],
        probed: tuple[Floats, Floats],
    ) -> tuple[Floats, Floats, Floats]:
        """Steps on the cosines, sines and ω of modes among which the leaders are at `leaders`."""
        _, count, shifts, columns = self._parts.shape
        overlaps = overlap_slopes(frequencies, leaders, self._length)
        mimics, bends = (overlaps @ self._parts.reshape(2 * count, -1)).reshape(
            2, 2, -1, shifts, columns
        )
        right = np.concatenate([np.array(projections)[:, :, None], mimics], axis=2)
        flat = right.reshape(2, len(frequencies), -1)
        solved = np.reshape(
            solve_normal(frequencies, self._length, ridge, (flat[0], flat[1])), right.shape
        )
        slopes = np.diff(np.reshape(probed, (2, 2, count, 1, columns)), axis=1)[:, 0] / (
            2 * _PROBE_BINS
        )
        # The drift that the other modes leave, and then the Schur complement.
        system = _products(self._parts, np.concatenate([slopes, bends[:, leaders]], axis=2))
        near = np.flatnonzero(mimics.any(axis=(0, 2, 3)))
        system -= _products(mimics[:, near], solved[:, near])
        shares, axes = np.linalg.eigh(system[:, 1:])
        step = axes @ (axes.T @ system[:, 0] / np.maximum(shares, _LEAST_SHARE))
        cosines, sines = np.einsum("pmjc,j->pmc", solved, np.append(1, -step))
        return cosines, sines, self._series.unit_shifts @ step / self._length


def _products(left: Floats, right: Floats) -> Floats:
    return np.tensordot(left, right, axes=([0, 1, 3], [0, 1, 3]))

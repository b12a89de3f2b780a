"""The slow wander of an orbit's angles, which rounding causes.

Rounding makes the frequencies take a random walk, so the angles wander like t^(3/2). Left in the
samples, that is soaked up by weak modes beside the strong ones, and the map magnifies their error.
The best estimate of such a walk is a smoothing spline, which follows finer detail as the fit's
error falls.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded

from ...arrays import Complexes, Floats
from ...numerics.waves import Waves
from .phase_drift import CosineSeries

_KNOTS = 256  # at most; the wander is slow
_SAMPLES_A_KNOT = 16  # at least, or the spline would take up modes


class Wander:
    """A wander of at most about `bound` along the torus `series`, which need only be near right."""

    def __init__(self, waves: Waves, weights: Floats, series: CosineSeries, bound: float) -> None:
        self._tangents = np.array(
            [
                waves.synthesize(series.frequencies, series.sines * k, -series.cosines * k)
                for k in (series.wavenumbers @ series.unit_shifts).T[:, :, None]
            ]
        )
        length = len(weights)
        knots = min(_KNOTS, length // _SAMPLES_A_KNOT)
        left, share = np.divmod(np.linspace(0, knots - 1 - 1e-9, length), 1)
        entries = np.column_stack([1 - share, share]), left.astype(np.int64)[:, None] + [0, 1]
        self._hats = sparse.csr_array((*map(np.ravel, entries), 2 * np.arange(length + 1)))
        self._weights = weights
        self._times = np.linspace(waves.times[0], waves.times[-1], knots)
        self._masses = weights @ self._hats
        blocks = np.array([self._gather(tangent) for tangent in self._tangents]).swapaxes(0, 1)
        size = blocks.shape[1]
        bends = sparse.csr_array(np.diff(np.eye(knots), 2, axis=0))
        self._bending = sparse.kron(bends.T @ bends, np.eye(size), format="csr")
        local = sparse.bsr_array((blocks, np.arange(knots), np.arange(knots + 1))).tocsr()
        self._bands = [
            np.array([np.pad(matrix.diagonal(k), (0, k)) for k in range(2 * size + 1)])
            for matrix in (local, self._bending)
        ]
        self._freedom = length * bound**2 / knots**3
        self._shifts = np.zeros((knots, size))

    def step(self, residual: Complexes, error: float) -> Complexes:
        """What more of `residual` the wander explains. Its trend is left to ω."""
        # The bounds, and the ridge on the diagonal, keep the banded matrix well conditioned.
        stiffness = np.clip(error**2 / self._freedom, 1e-9, 1e7)
        pull = self._gather(residual).ravel() - stiffness * (self._bending @ self._shifts.ravel())
        band = self._bands[0] + stiffness * self._bands[1]
        band[0] += 1e-9
        change = solveh_banded(band, pull, lower=True, check_finite=False)
        change = change.reshape(self._shifts.shape)
        slope, offset = np.polyfit(self._times, change, 1, w=np.sqrt(self._masses))
        change -= offset + np.outer(self._times, slope)
        self._shifts += change
        shifts = np.ascontiguousarray((self._hats @ change).T)
        return np.einsum("jct,jt->ct", self._tangents, shifts)

    def _gather(self, signal: Complexes) -> Floats:
        """The weighted part of `signal` along each tangent, around each knot."""
        parts = np.einsum("jct,ct->jt", self._tangents.view(np.float64), signal.view(np.float64))
        return self._hats.T @ ((parts[:, ::2] + parts[:, 1::2]) * self._weights).T

"""How the samples' angles drift from θ = tω: steadily, which corrects ω, and at random.

Rounding makes an orbit's frequencies take a random walk, so its angles wander like t^(3/2).
Left in the residual, that wander is soaked up by weak modes beside the strong ones.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.hermite_e import hermevander

from ...arrays import Complexes, Floats, Integers
from ...numerics.waves import Waves, wave_sizes
from ..spectrum import wrapped

_WANDER_DEGREE = 12


@dataclass(frozen=True, eq=False)
class Series:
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


class PhaseDrift:
    def __init__(self, waves: Waves, weights: Floats) -> None:
        self._waves, self._weights = waves, weights
        self._time_variance = float(weights @ waves.times**2)

    def rotation_step(self, series: Series, residual: Complexes) -> Floats:
        """A Gauss-Newton step on ω."""
        ramped = residual * (self._weights * self._waves.times)
        cosines, sines = self._waves.project(series.frequencies, ramped)
        drift = np.sum(series.sines * cosines - series.cosines * sines, axis=1)
        sizes = series.sizes + 1e-300
        design, turns = sizes[:, None] * series.wavenumbers, drift / (np.pi * self._time_variance)
        return np.linalg.lstsq(design, turns / sizes, rcond=1e-12)[0]

    def without_wander(self, series: Series, residual: Complexes) -> Complexes:
        """`residual` less the part that a slow shift of the angles explains."""
        tangents = np.array(
            [
                self._waves.synthesize(series.frequencies, series.sines * k, -series.cosines * k)
                for k in series.wavenumbers.T[:, :, None]
            ]
        )
        along = np.einsum("jct,ct->jt", tangents, residual.conj()).real * self._weights
        metric = (series.wavenumbers.T * series.sizes**2) @ series.wavenumbers / 2
        shifts = np.linalg.lstsq(metric, along @ self._slow.T, rcond=1e-12)[0] @ self._slow
        return residual - np.einsum("jct,jt->ct", tangents, shifts)

    @cached_property
    def _slow(self) -> Floats:
        """Polynomials of time, orthonormal under the weights, from the second degree on."""
        basis = hermevander(self._waves.times / np.sqrt(self._time_variance), _WANDER_DEGREE).T
        factor = np.linalg.cholesky((basis * self._weights) @ basis.T)
        return np.linalg.inv(factor)[2:] @ basis

"""Closing the gaps between arcs by multiple shooting, with the least change at each pass."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import LinAlgError, solveh_banded

from ....core.arrays import Floats
from .gravity import Flight

_MOST_PASSES = 150
# Far below a metre and a mm/s, so that the joints do not show in an interpolation.
_CLOSED_KM, _CLOSED_M_S = 1e-5, 1e-6
_LONGEST_STEP = 0.1  # in the orbit's own scales


@dataclass(frozen=True)
class Gaps:
    """The largest gaps between arcs, as measured by pass `number`."""

    number: int
    km: float
    m_s: float

    @property
    def are_closed(self) -> bool:
        return self.km < _CLOSED_KM and self.m_s < _CLOSED_M_S

    def __str__(self) -> str:
        return f"{self.km:.2g} km and {self.m_s:.2g} m/s after pass {self.number}"


def close_gaps(
    flight: Flight, scales: Floats, report: Callable[[Gaps], None]
) -> tuple[Flight, Gaps]:
    """The last flight tried, closed or not. `scales` (6,) are the sizes of a state's entries."""
    number = 0
    while True:
        number += 1
        misses, jacobians = flight.gaps()
        km, km_s = np.linalg.norm(misses.reshape(-1, 2, 3), axis=2).max(axis=0).tolist()
        report(gaps := Gaps(number, km, 1000 * km_s))
        if gaps.are_closed or number == _MOST_PASSES or not np.isfinite(km + km_s):
            return flight, gaps
        try:
            step = _least_step(misses / scales, jacobians * scales / scales[:, None])
        except LinAlgError:
            return flight, gaps
        step *= min(1.0, _LONGEST_STEP / np.abs(step).max())
        flight = replace(flight, states=flight.states + step * scales)


def _least_step(misses: Floats, jacobians: Floats) -> Floats:
    """The least δ with Φ_i δ_i - δ_(i+1) = -miss_i, damped while the misses are large.

    The normal equations are block tridiagonal, so the cost is in proportion to the span.
    """
    damping = np.abs(misses).max() ** 2
    columns = np.zeros((len(misses), 18, 6))
    columns[:, :6] = jacobians @ jacobians.swapaxes(1, 2) + (1 + damping) * np.eye(6)
    columns[:-1, 6:12] = -jacobians[1:]
    band = columns[:, np.arange(12)[:, None] + np.arange(6), np.arange(6)]
    weights = solveh_banded(band.swapaxes(0, 1).reshape(12, -1), misses.ravel(), lower=True)
    weights = weights.reshape(-1, 6)
    step = np.zeros((len(misses) + 1, 6))
    step[:-1] -= np.einsum("nji,nj->ni", jacobians, weights)
    step[1:] += weights
    return step

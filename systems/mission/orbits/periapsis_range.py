"""The lowest and the highest periapsis of a torus."""

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats
from ....core.tori.extremes import Extremes, Range
from ....core.tori.torus import Torus
from .extrusion import Extrusion

_STEADY = 1e-9  # a distance that varies by less than this share of itself has no periapsis
_FLAT = 1e-6  # of its greatest value; what `unevenness` falls to where a pass vanishes


@dataclass(frozen=True)
class PeriapsisRange:
    """From the body's centre, in the frame's unit of length.

    On a nearly circular orbit the tides make shallow passes that come and go, at almost any height.
    Then it has no `highest` of its own, and that is the `furthest` of all its distances.
    """

    lowest: float
    highest: float
    furthest: float

    @property
    def has_highest(self) -> bool:
        return self.highest < self.furthest


def distance_range(extrusion: Extrusion, extremes: Extremes, body: int) -> Range:
    return extremes.range_of(lambda *at: extrusion.frame.distances(*at)[..., body])


def least_distance_km(torus: Torus, body: int) -> float:
    """From the centre of the `body`, for all time."""
    extrusion = Extrusion(torus)
    frame = extrusion.frame
    return Extremes(extrusion).least(lambda *at: frame.distances(*at)[..., body]) * frame.units[0]


def periapsis_range(
    extrusion: Extrusion, extremes: Extremes, body: int, distances: Range
) -> PeriapsisRange | None:
    """None if the range of `distances` from the `body` shows no change."""

    def unevenness(states: Floats, anomalies: Floats) -> Floats:
        """It is 0 only where a periapsis meets an apoapsis, and both vanish."""
        slope, bend = _log_distance_rates(extrusion, states, anomalies, body)
        pace = extrusion.flow.pace(states, anomalies)
        return (slope / pace) ** 2 + (bend / pace**2) ** 2

    def pass_height(states: Floats, anomalies: Floats) -> Floats:
        """Along a path this peaks at each periapsis, where it equals the distance."""
        slope, bend = _log_distance_rates(extrusion, states, anomalies, body)
        fall = np.divide(slope**2, bend, out=np.full(bend.shape, np.inf), where=bend > 0)
        return extrusion.frame.distances(states, anomalies)[..., body] * np.exp(-fall)

    lowest, furthest = distances
    if furthest - lowest < _STEADY * furthest:
        return None
    if extremes.least(unevenness) < _FLAT * unevenness(extremes.states, extremes.times).max():
        return PeriapsisRange(lowest, furthest, furthest)
    return PeriapsisRange(lowest, max(lowest, extremes.greatest(pass_height)), furthest)


def _log_distance_rates(
    extrusion: Extrusion, states: Floats, anomalies: Floats, body: int
) -> tuple[Floats, Floats]:
    """The first and the second derivative of the true distance's logarithm, by the anomaly."""
    frame = extrusion.frame
    offsets = states[..., :3] - frame.body_states[body, :3]
    velocities = states[..., 3:]
    accelerations = extrusion.flow.rates(states, anomalies)[..., 3:]
    squares = np.sum(offsets**2, axis=-1)
    slope = np.sum(offsets * velocities, axis=-1) / squares
    bend = np.sum(velocities**2 + offsets * accelerations, axis=-1) / squares - 2 * slope**2
    growth = frame.growth(anomalies)
    return slope + growth, bend + 1 - 1 / (1 + frame.e * np.cos(anomalies)) + growth**2

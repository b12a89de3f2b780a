"""A torus's own error, as a user would measure it: fly its points, and see where they arrive."""

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.paths import followed
from ....core.numerics.series import even_points, wrapped
from ...bodies.frames import RotatingFrame
from ...bodies.osculating import about_body
from .extrusion import Extrusion

_POINTS = 512  # more would come nearer the true largest miss, at the cost of a flight each
_FEWEST_AN_ISLAND = 16


@dataclass(frozen=True, eq=False)
class Misses:
    """The torus `predicted` these states (N, 6) at these `anomalies`, one iterate or one segment
    after others of its own. The flow took those others to `predicted + misses` by then."""

    predicted: Floats
    misses: Floats
    anomalies: Floats

    @classmethod
    def of(cls, extrusion: Extrusion) -> "Misses":
        torus = extrusion.torus
        section = extrusion.section
        if stations := torus.stations:
            phases = even_points(_POINTS // 2, 2)
            misses, anomalies = stations.misses(section.flow, phases)
            starts = stations.at(phases)
            predicted = np.concatenate([starts[1:], stations.at(phases + stations.rotation)[:1]])
            return cls(predicted.reshape(-1, 6), followed(misses).reshape(-1, 6), anomalies.ravel())
        theta = even_points(max(_FEWEST_AN_ISLAND, _POINTS // torus.period), torus.dimension)
        starts = [torus.states(theta, island) for island in range(torus.period)]
        before = np.vstack(starts)
        after = np.vstack([*starts[1:], torus.states(theta + torus.rotation_vector)])
        departures = section.start_times(before)
        arrivals = departures + section.return_times(before)
        if torus.observable.circles:  # the torus predicts the anomaly too, but for whole turns
            turn = torus.observable.circles[0].turn
            arrivals += wrapped(section.start_times(after) - arrivals, turn)
        flown = section.flow.carry(section.lift(before), departures, arrivals - departures)
        predicted = section.lift(after)
        return cls(predicted, followed(flown - predicted), arrivals)

    def largest(self, frame: RotatingFrame) -> tuple[float, float]:
        """In km, and in m/s on axes that do not turn."""
        physical = frame.convert(self.misses, self.anomalies, "inertial", "km")
        km, km_s = _sizes(physical).max(axis=0).tolist()
        return km, 1000 * km_s

    def share_about(self, frame: RotatingFrame, body: int) -> float:
        """The largest sum of a miss's shares of the distance from `body`, and of the speed."""
        predicted = about_body(frame, self.predicted, self.anomalies, body)
        flown = about_body(frame, self.predicted + self.misses, self.anomalies, body)
        return float(np.sum(_sizes(flown - predicted) / _sizes(predicted), axis=1).max())


def _sizes(states: Floats) -> Floats:
    """Of each position and velocity, as (N, 2)."""
    return np.linalg.norm(states.reshape(-1, 2, 3), axis=2)

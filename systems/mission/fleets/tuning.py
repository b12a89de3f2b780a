"""Tuning a member's start, so that it keeps its spacing from the leader with no burn.

Members of one torus share every frequency in the model, and nearly so in the ephemeris one.
What is left is removed by Gauss-Newton on whole flights: the six elements of the start are chosen
so that, over the span, the member's elements differ least from the leader's and from its slot.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ....core.arrays import Floats
from ....core.numerics.series import wrapped
from ...bodies.elements import element_rows
from ..design.charts import regular_elements, states_with_regular
from ..flights.flight import Flight
from ..orbits.slot import Slot
from ..sky.flow import SkyFlow
from .member import Adjustment
from .spacing import LAP, MOTION, NODE, OrbitPlane, angles_apart, scattered_times

_SAMPLES_A_LAP = 4  # the tide changes the elements within a lap, and that must average out
_SAMPLES = (400, 3000)  # at least and at most
_MOST_FLIGHTS = 16  # a member that has not settled by then is given up
_LONGEST_STEP = 0.05  # in radians and in eccentricity; beyond it the linearisation misleads
_SETTLED = 0.01  # of the misses: a step that would change them by less is not worth a flight
_FINEST = 1e-5  # radians: nor is one that would change them by less than this
_DIFFERENCE = 1e-6  # of a coordinate's size, for a central difference


class TuningFailure(Exception):
    """Its text is the cause, as it follows a member's name."""


class Tuner:
    """For members that are to keep their place beside the `leader`, which is in the `slot`."""

    def __init__(self, leader: Flight, slot: Slot) -> None:
        flow = leader.arcs.flow
        assert isinstance(flow, SkyFlow)
        self._flow = flow
        self._slot = slot
        laps = len(leader.passes(leader.host)[0])
        count = int(np.clip(_SAMPLES_A_LAP * laps, *_SAMPLES))
        self._times = scattered_times(float(leader.arcs.times[-1]), count)
        self._plane = OrbitPlane.of(leader, self._times, is_equator=False)
        self._leaders = self._plane.angles(leader.arcs.at(self._times))

    def tuned(self, start: Floats, slot: Slot, checkpoint: Callable[[], None]) -> Floats:
        """The state near `start` that keeps its `slot` best. It may raise TuningFailure."""
        chart = _StartChart(start, self._plane.gm)
        point: Floats = chart.origin
        for _ in range(_MOST_FLIGHTS):
            checkpoint()
            states, jacobians = self._flown(chart.state(point))
            slopes = self._angle_slopes(states) @ jacobians @ chart.slopes(point)
            misses, slopes = self._misses(self._plane.angles(states), slopes, slot)
            if not (np.isfinite(misses).all() and np.isfinite(slopes).all()):
                raise TuningFailure("leaves its orbit")
            step = np.linalg.lstsq(slopes, -misses)[0].astype(np.float64)
            if _rms(slopes @ step) < max(_SETTLED * _rms(misses), _FINEST):
                return chart.state(point + step)
            point = point + step * min(1.0, _LONGEST_STEP / np.abs(step).max())
        raise TuningFailure(f"does not settle in {_MOST_FLIGHTS} flights")

    def adjustment(self, start: Floats, tuned: Floats) -> Adjustment:
        km, km_s = np.linalg.norm((tuned - start).reshape(2, 3), axis=1).tolist()
        turned = np.reshape([start, tuned], (2, 2, 3)) @ self._plane.axes[0]
        before, after = element_rows(turned.reshape(2, 6), self._plane.gm)
        return Adjustment(km, 1000 * km_s, *(after - before)[:3].tolist())

    def _flown(self, start: Floats) -> tuple[Floats, Floats]:
        """The state at each time, and its Jacobian by the `start`."""
        states = [start]
        jacobians = [np.eye(6)]
        for time, later in pairwise(self._times.tolist()):
            state, jacobian = self._flow.linearize(states[-1], time, later - time)
            states.append(state)
            jacobians.append(jacobian @ jacobians[-1])
        return np.array(states), np.array(jacobians)

    def _angle_slopes(self, states: Floats) -> Floats:
        """Of the plane's angles by the states, as (T, 6, 6)."""
        sizes = np.linalg.norm(states.reshape(-1, 2, 3), axis=2).repeat(3, axis=1)
        widths = _DIFFERENCE * sizes.T[..., None]
        nudges = widths * np.eye(6)[:, None]
        changes = self._plane.angles(states + nudges) - self._plane.angles(states - nudges)
        return np.moveaxis(wrapped(changes, math.tau) / (2 * widths), 0, -1)

    def _misses(self, angles: Floats, slopes: Floats, slot: Slot) -> tuple[Floats, Floats]:
        """What is to be made small, in radians, and its slopes by the chart's coordinates."""
        gaps = angles_apart(angles, self._leaders, self._times)
        is_turned = self._plane.sense and (slot.node - self._slot.node) % 360
        if is_turned or (slot.libration - self._slot.libration) % 360:
            # Its eccentricity is meant to differ from the leader's. So only its semi-major axis
            # is changed, to remove the drift.
            by_size = slopes[:, LAP] * np.eye(6)[0]
            return gaps[:, LAP] - gaps[:, LAP].mean(), by_size - by_size.mean(axis=0)
        wanted = {LAP: slot.lap - self._slot.lap, NODE: slot.node - self._slot.node}
        for column, degrees in wanted.items():
            first = gaps[0, column]
            gaps[:, column] -= first - wrapped(first - math.radians(degrees), math.tau)
        return gaps[:, :MOTION].ravel(), slopes[:, :MOTION].reshape(-1, 6)


class _StartChart:
    """Elements near a start, in which the rate of its laps depends almost on the first alone.

    They are `regular_elements`, on axes where the start is a polar orbit, so none is singular.
    """

    def __init__(self, start: Floats, gm: float) -> None:
        self._gm = gm
        outward = start[:3] / np.linalg.norm(start[:3])
        pole = np.cross(start[:3], start[3:])
        pole /= np.linalg.norm(pole)
        self._axes = np.array([outward, -pole, np.cross(pole, outward)])
        self.origin = regular_elements((start.reshape(2, 3) @ self._axes.T).ravel(), gm)

    def state(self, points: Floats) -> Floats:
        with np.errstate(all="ignore"):
            states = states_with_regular(points, self._gm)
        return (states.reshape(-1, 2, 3) @ self._axes).reshape(points.shape)

    def slopes(self, point: Floats) -> Floats:
        """Of the state by the coordinates."""
        nudges = _DIFFERENCE * np.eye(6)
        return (self.state(point + nudges) - self.state(point - nudges)).T / (2 * _DIFFERENCE)


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))

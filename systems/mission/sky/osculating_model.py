"""A state about one body, between the ephemeris model and a three-body model, at one date.

The model is laid on the primaries' osculating orbit, and the state keeps its km and km/s about its
body. That keeps the size and the period of its own orbit, which scaling by the primaries' real
distance would change by several percent.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....core.arrays import Floats
from ...bodies.elements import Elements
from ...bodies.frames import RotatingFrame
from ...bodies.osculating import about_body, from_body
from .forces import GM
from .frame import SkyFrame


@dataclass(frozen=True, eq=False)
class OsculatingModel:
    """At the `sky`'s `time`, about the primary `host`. The model's own units play no part."""

    sky: SkyFrame
    model: RotatingFrame
    host: int
    time: float = 0.0

    @cached_property
    def anomaly(self) -> float:
        """The true one of the primaries' osculating orbit."""
        members = self.sky.pair.members
        larger, smaller = (self.sky.barycentre(each, self.time) for each in members)
        mass = sum(GM[body] for each in members for body in each)
        return math.radians(Elements.of(smaller - larger, mass).anomaly)

    def lead_from(self, time: float) -> float:
        """The span from the model's `time` to this anomaly; none in the circular problem.

        It goes the nearer way round, so that a torus found from a real state gives that state back.
        """
        return math.remainder(self.anomaly - time, 2 * math.pi) if self.model.e else 0.0

    def in_model(self, state: Floats) -> Floats:
        relative = (state - self._host_state).reshape(2, 3) @ self._axes / self._units
        return from_body(self.model, relative.ravel(), self.anomaly, self.host)

    def in_sky(self, state: Floats) -> Floats:
        relative = about_body(self.model, state, self.anomaly, self.host).reshape(2, 3)
        return (relative * self._units @ self._axes.T).ravel() + self._host_state

    @property
    def _host_state(self) -> Floats:
        return self.sky.barycentre(self.sky.pair.members[self.host], self.time)

    @property
    def _axes(self) -> Floats:
        return self.sky.line_of_primaries(np.array([self.time]))[0][0]

    @property
    def _units(self) -> Floats:
        """Of a position and of a velocity, as a column."""
        pair = self.sky.pair.primaries
        return np.array([[pair.length_km], [pair.length_km / pair.time_s]])

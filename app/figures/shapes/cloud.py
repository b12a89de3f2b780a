"""The points of a view: projected, sliced, coloured and picked."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from ....core.arrays import Flags, Floats
from ...drawing.chart import Range
from ...project.orbit import Orbit
from ...project.session import Session
from ...project.space import Space


@dataclass(frozen=True, eq=False)
class OrbitDots:
    """One orbit's points in a view. `shades` is the coordinate that colours them, if any."""

    orbit: Orbit
    source: Floats
    points: Floats
    shades: Floats | None

    @property
    def x(self) -> Floats:
        return self.points[:, 0]

    @property
    def y(self) -> Floats:
        return self.points[:, 1]


class Cloud:
    """The dots of the shown orbits. An update projects only the orbits that changed."""

    def __init__(self) -> None:
        self.dots: list[OrbitDots] = []
        self._recipe: Hashable = None

    def update(self, session: Session, axes: tuple[str, str]) -> None:
        space = session.space
        display = session.display
        length = session.points_wanted
        sliced_at = display.slice_axis and float(space.values(session.seed, display.slice_axis))
        recipe = (space, axes, display, sliced_at, length)
        known = {dots.orbit: dots for dots in self.dots} if recipe == self._recipe else {}
        self._recipe = recipe
        self.dots = []
        for orbit in session.shown_orbits():
            dots = known.get(orbit)
            if dots is None or dots.source is not orbit.states:
                states = orbit.states[:length]
                if display.slice_axis:
                    states = states[in_slice(session, states)]
                points = projected(space, axes, states)
                shades = space.values(states, display.colour_axis) if display.colour_axis else None
                dots = OrbitDots(orbit, orbit.states, points, shades)
            self.dots.append(dots)

    def shade_range(self) -> Range:
        shades = [d.shades for d in self.dots if d.shades is not None and len(d.shades)]
        low = min((float(values.min()) for values in shades), default=0.0)
        high = max((float(values.max()) for values in shades), default=1.0)
        return low, high if high > low else low + 1.0

    def pick(
        self, point: Sequence[float], reach: Sequence[float], is_wanted: Callable[[Orbit], bool]
    ) -> Orbit | None:
        """The orbit with the nearest dot inside the ellipse of half-axes `reach` about `point`."""
        nearest = None
        least = 1.0
        for dots in self.dots:
            near = np.flatnonzero((dots.x > point[0] - reach[0]) & (dots.x < point[0] + reach[0]))
            across = (dots.x[near] - point[0]) / reach[0]
            up = (dots.y[near] - point[1]) / reach[1]
            distance = np.min(across**2 + up**2, initial=np.inf)
            if distance <= least and is_wanted(dots.orbit):
                nearest = dots.orbit
                least = distance
        return nearest


def projected(space: Space, axes: tuple[str, str], states: Floats) -> Floats:
    """As (N, 2), with each column in one run of memory, which the rasteriser reads fastest."""
    return np.array([space.values(states, axis) for axis in axes]).T


def in_slice(session: Session, states: Floats) -> Flags:
    space = session.space
    axis = session.display.slice_axis
    if axis is None:
        return np.ones(len(states), dtype=bool)
    gap = np.abs(space.values(states, axis) - space.values(session.seed, axis))
    if turn := space.turn(axis):
        gap = np.minimum(gap, turn - gap)
    return gap <= session.display.slice_tolerance

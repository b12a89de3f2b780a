"""The points of a view: projected, sliced, coloured and picked."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ....core.arrays import Flags, Floats
from ....systems.portraits.portrait import Portrait, side_by_side
from ...drawing.chart import Range
from ...project.orbit import Orbit
from ...project.session import Session
from ...project.space import Space
from .lines import lines_of

CurvesOf = Callable[[Orbit], list[Floats] | None]


@dataclass(frozen=True, eq=False)
class OrbitDots:
    """One orbit's points in a view: its dots, or else the line along its torus's `curves`.

    `shades` is the coordinate that colours its dots, if any.
    """

    orbit: Orbit
    source: Floats
    points: Floats
    shades: Floats | None
    curves: list[Floats] | None = None

    @property
    def x(self) -> Floats:
        return self.points[:, 0]

    @property
    def y(self) -> Floats:
        return self.points[:, 1]


class Cloud:
    """The dots of the shown orbits. An update projects only the orbits that changed."""

    def __init__(self, curves_of: CurvesOf) -> None:
        self._curves_of = curves_of
        self.dots: list[OrbitDots] = []
        self._recipe: Hashable = None
        self._is_held: WeakKeyDictionary[Orbit, bool] = WeakKeyDictionary()

    def update(self, session: Session, view: int) -> None:
        """Orbits that hold other values than the view's portrait are left out."""
        portrait = session.portrait(view)
        length = session.points_wanted
        recipe = (drawing_recipe(session, portrait), portrait.name and portrait.key, length)
        known = {dots.orbit: dots for dots in self.dots} if recipe == self._recipe else {}
        if recipe != self._recipe:
            self._is_held.clear()
        self._recipe = recipe
        self.dots = []
        for orbit in session.shown_orbits():
            if orbit not in self._is_held:
                self._is_held[orbit] = portrait.holds(orbit.start)
            if not self._is_held[orbit]:
                continue
            dots = known.get(orbit)
            curves = (self._curves_of(orbit) or None) if session.display.has_curves else None
            if curves and (dots is None or dots.curves is not curves):
                dots = OrbitDots(orbit, orbit.states, lines_of(portrait, curves), None, curves)
            elif dots is None or (not curves and (dots.curves or dots.source is not orbit.states)):
                points, shades = drawn(session, portrait, orbit.states[:length])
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


def drawing_recipe(session: Session, portrait: Portrait) -> Hashable:
    """All that `drawn` depends on, besides the states."""
    display = session.display
    sliced_at = display.slice_axis and float(session.space.values(session.seed, display.slice_axis))
    return session.space, portrait.name, portrait.axes, display, sliced_at


def drawn(session: Session, portrait: Portrait, states: Floats) -> tuple[Floats, Floats | None]:
    """The points of those states that are in the slice, and the coordinate that colours them."""
    display = session.display
    if display.slice_axis:
        states = states[in_slice(session, states)]
    shades = session.space.values(states, display.colour_axis) if display.colour_axis else None
    return portrait.points(states), shades


def projected(space: Space, axes: tuple[str, str], states: Floats) -> Floats:
    return side_by_side(*(space.values(states, axis) for axis in axes))


def in_slice(session: Session, states: Floats) -> Flags:
    if session.display.slice_axis is None:
        return np.ones(len(states), dtype=bool)
    return np.abs(slice_offsets(session, states)) <= session.display.slice_tolerance


def slice_offsets(session: Session, states: Floats) -> Floats:
    """From the seed, along the display's slice axis; for an angle, the short way round."""
    space = session.space
    axis = session.display.slice_axis
    assert axis is not None
    gaps = space.values(states, axis) - space.values(session.seed, axis)
    turn = space.turn(axis)
    return gaps - turn * np.rint(gaps / turn) if turn else gaps

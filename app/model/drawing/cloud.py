"""The points of a view: projected, sliced and coloured; turned into pixels; and picked."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....core.arrays import Flags, Floats
from ..project.orbit import Orbit
from ..project.session import Session
from ..project.space import Range
from ..tasks.tracer import points_wanted

Pixels = NDArray[np.uint32]  # colours as 0xAARRGGBB
_POINTS_AT_ONCE = 1 << 15  # small enough for the temporaries to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Dots:
    """One orbit's points in a view. `shades` is the coordinate that colours them, if any."""

    orbit: Orbit
    source: Floats
    x: Floats
    y: Floats
    shades: Floats | None


class Cloud:
    """The dots of the shown orbits. An update projects only the orbits that changed."""

    def __init__(self) -> None:
        self.dots: list[Dots] = []
        self._recipe: Hashable = None

    def update(self, session: Session, axes: tuple[str, str]) -> None:
        space, display, length = session.space, session.display, points_wanted(session)
        sliced_at = display.slice_axis and float(space.values(session.seed, display.slice_axis))
        recipe = (space, axes, display, sliced_at, length)
        known = {dots.orbit: dots for dots in self.dots} if recipe == self._recipe else {}
        self._recipe, self.dots = recipe, []
        for orbit in session.shown_orbits():
            dots = known.get(orbit)
            if dots is None or dots.source is not orbit.states:
                states = orbit.states[:length]
                if display.slice_axis:
                    states = states[in_slice(session, states)]
                x, y = (space.values(states, axis) for axis in axes)
                shades = space.values(states, display.colour_axis) if display.colour_axis else None
                dots = Dots(orbit, orbit.states, x, y, shades)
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
        nearest, least = None, 1.0
        for dots in self.dots:
            near = np.flatnonzero((dots.x > point[0] - reach[0]) & (dots.x < point[0] + reach[0]))
            across, up = (dots.x[near] - point[0]) / reach[0], (dots.y[near] - point[1]) / reach[1]
            distance = np.min(across**2 + up**2, initial=np.inf)
            if distance <= least and is_wanted(dots.orbit):
                nearest, least = dots.orbit, distance
        return nearest


def in_slice(session: Session, states: Floats) -> Flags:
    space, axis = session.space, session.display.slice_axis
    if axis is None:
        return np.ones(len(states), dtype=bool)
    gap = np.abs(space.values(states, axis) - space.values(session.seed, axis))
    if turn := space.turn(axis):
        gap = np.minimum(gap, turn - gap)
    return gap <= session.display.slice_tolerance


def rasterise(
    layers: Sequence[tuple[Floats, Floats, Pixels | int]],
    ranges: tuple[Range, Range],
    size: tuple[int, int],
    dot: int,
) -> Pixels:
    """An image of `size` (width, height), top row first, with a square of side `dot` a point."""
    width, height = size
    (left, right), (bottom, top) = ranges
    # Points out of view are clipped onto a border, which is cheaper than leaving them out.
    framed = np.zeros((height + dot + 1, width + dot + 1), dtype=np.uint32)
    pixels, offset = framed.reshape(-1), (dot + 1) / 2
    for x, y, colours in layers:
        for first in range(0, len(x), _POINTS_AT_ONCE):
            part = slice(first, first + _POINTS_AT_ONCE)
            index = _cells(y[part], top, height / (bottom - top), offset, height + dot)
            index *= framed.shape[1]
            index += _cells(x[part], left, width / (right - left), offset, width + dot)
            pixels[index] = colours if isinstance(colours, int) else colours[part]
    image = framed[1:-1, 1:-1]
    for _ in range(dot - 1):
        image = np.maximum(image[1:], image[:-1])
        image = np.maximum(image[:, 1:], image[:, :-1])
    return np.ascontiguousarray(image)


def _cells(values: Floats, origin: float, scale: float, offset: float, last: int) -> NDArray:
    position = values - origin
    position *= scale
    position += offset
    return position.clip(0, last, out=position).astype(np.int32)

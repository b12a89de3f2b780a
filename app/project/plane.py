"""The views of a space: their axes, their ranges, and the portrait that each shows."""

import itertools
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...systems.portraits.kinds import (
    has_portraits,
    on_portrait,
    over_elements,
    portrait_kind,
)
from ...systems.portraits.portrait import Box, CoordinatePortrait, Portrait, is_inside
from ..drawing.chart import Range
from ..drawing.scene import near_places
from .orbit import Orbit
from .space import Space

MAX_PROJECTIONS = 4
_MARGIN = 0.25  # of an orbit's range, on each side, which leaves room to click beside it
_SAME_VIEW = 1e-4  # of its size, which is far less than a pixel


@dataclass(frozen=True)
class Projection:
    """A view. With a named `portrait` the axes are its own, and `held` are its names and values."""

    axes: tuple[str, str]
    ranges: tuple[Range, Range]
    portrait: str = ""
    held: tuple[tuple[str, float], ...] = ()

    @classmethod
    def of(cls, portrait: Portrait, box: Box) -> "Projection":
        held = tuple(portrait.held.items()) if portrait.name else ()
        return cls(portrait.axes, box, portrait.name, held)

    def shows(self, points: Floats) -> bool:
        return is_inside(points, self.ranges)


def is_framing(ranges: Box, box: Box) -> bool:
    """Whether a view has these ranges when it shows the box, perhaps widened to equal scales."""
    sizes = np.ptp(box, axis=1)
    is_centred = np.allclose(np.mean(np.subtract(ranges, box), axis=1) / sizes, 0, atol=_SAME_VIEW)
    return is_centred and abs((np.ptp(ranges, axis=1) / sizes).min() - 1) < _SAME_VIEW


def portrait_of(space: Space, view: Projection, seed: Floats) -> Portrait:
    """A view of coordinates holds those of the `seed` that it does not show."""
    if view.portrait:
        return portrait_kind(view.portrait)(space.require_map(), dict(view.held), view.axes)
    across, up = map(space.quantity, view.axes)
    weights = np.array([space.axes[axis] for axis in view.axes])
    coordinates = [space.quantity(name) for name in space.coordinates]
    return CoordinatePortrait(space.system, (across, up), weights, coordinates, seed)


def suited_view(space: Space, start: Floats) -> Projection | None:
    """The portrait of this space that suits the orbit from `start`, if it has one."""
    if space.system is None:
        return None
    placed = on_portrait(space.system, start)
    if placed and placed[0].system and Space.of_system(placed[0].system) == space:
        return Projection.of(placed[0], placed[0].box_around(start))
    return element_view(space, start) if space.is_return_map else None


def element_view(
    space: Space, start: Floats, axes: tuple[str, str] | None = None
) -> Projection | None:
    """None if the space has no elements."""
    if not has_portraits(space.system):
        return None
    portrait = over_elements(space.system, start, axes)
    return Projection.of(portrait, portrait.box_around(start))


def box_about(portrait: Portrait, states: Floats) -> Box:
    """A close view of `states`, on a named portrait."""
    points = portrait.points(states)
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) < 2:
        return portrait.box
    margins = np.maximum(_MARGIN * np.ptp(points, axis=0), 1e-6 * np.ptp(portrait.box, axis=1))
    left, bottom = (points.min(axis=0) - margins).tolist()
    right, top = (points.max(axis=0) + margins).tolist()
    return (left, right), (bottom, top)


def default_projection(space: Space, axes: tuple[str, str]) -> Projection:
    return Projection(axes, (space.default_range(axes[0]), space.default_range(axes[1])))


def framing(space: Space, axes: tuple[str, str], states: Floats) -> Projection:
    """A close view of `states`."""
    across, up = (_around(space, axis, space.values(states, axis)) for axis in axes)
    return Projection(axes, (across, up))


def overview(space: Space, axes: tuple[str, str], states: Floats) -> Projection:
    """A view of `states` in their surroundings.

    That is the system's whole range where orbits fill it: in a plane map, or along an angle.
    """
    is_filled = len(space.coordinates) == 2 or any(space.turn(axis) for axis in axes)
    if space.system is None or (len(states) > 1 and not is_filled):
        return framing(space, axes, _with_bodies(space, axes, states))
    across, up = (_covering(space.default_range(a), space.values(states, a)) for a in axes)
    return Projection(axes, (across, up))


def staying(orbit: Orbit, count: int) -> Floats:
    """Its first states, less those of an escape, which would drag a view away."""
    states = orbit.states[:count]
    space = orbit.space
    if orbit.torus or space.system is None or not (orbit.has_ended or space.frame):
        return states
    low, high = np.array([space.default_range(name) for name in space.coordinates]).T
    has_left = ((states < low) | (states > high)).any(axis=1)
    return states[: max(1, int(has_left.argmax()))] if has_left.any() else states


def suggested_axes(space: Space) -> list[tuple[str, str]]:
    """Pairs of axes, the most telling first: positions beside bodies, then conjugate pairs."""
    names = space.coordinates
    half = len(space.coordinates) // 2
    every = list(itertools.combinations(list(space.axes)[:12], 2)) or [(names[0], names[0])]
    with_bodies = [pair for pair in every if space.landmarks(pair)]
    conjugate = [] if space.is_samples else list(zip(names[:half], names[half:], strict=False))
    pairs = list(dict.fromkeys([*with_bodies[:1], *conjugate, *with_bodies, *every]))
    # The coordinate of a plane that is crossed is always zero.
    crossed = space.parameters.get("surface") if space.is_return_map else None
    return sorted(pairs, key=lambda pair: crossed in pair)


def _with_bodies(space: Space, axes: tuple[str, str], states: Floats) -> Floats:
    if not space.are_positions(axes):
        return states
    bodies = [mark.position for mark in space.landmarks(axes) if mark.radius]
    places = np.array([[at.get(name, 0.0) for name in space.coordinates] for at in bodies])
    places = places.reshape(-1, states.shape[1])
    columns = [*map(space.coordinates.index, axes)]
    return np.vstack([states, places[near_places(states[:, columns], places[:, columns])]])


def _covering(span: Range, values: Floats) -> Range:
    return float(values.min(initial=span[0])), float(values.max(initial=span[1]))


def _around(space: Space, axis: str, values: Floats) -> Range:
    low, high = float(values.min()), float(values.max())
    if high - low > (space.turn(axis) or np.inf) / 2:
        return space.default_range(axis)
    size = max(abs(low), abs(high))
    unit = size if space.is_samples else 1.0  # a model's units are of order one, but not a file's
    is_flat = high - low <= 1e-10 * max(size, unit)  # to rounding
    margin = 0.05 * (unit or 1.0) if is_flat else _MARGIN * (high - low)
    return low - margin, high + margin

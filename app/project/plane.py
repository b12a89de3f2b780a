"""Projections of a space, and the seed plane that turns a point of one into a whole state."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ..drawing.chart import Range
from ..drawing.scene import near_places
from .orbit import Orbit
from .space import Space

MAX_PROJECTIONS = 4
_MARGIN = 0.25


@dataclass(frozen=True)
class Projection:
    axes: tuple[str, str]
    ranges: tuple[Range, Range]

    def shows(self, space: Space, states: Floats) -> bool:
        spans = zip((space.values(states, axis) for axis in self.axes), self.ranges, strict=True)
        return all(low <= values.min() and values.max() <= high for values, (low, high) in spans)


class SeedPlane:
    """The states that share the seed's hidden coordinates.

    A point sets the two `free` coordinates. On a momentum axis that is the matching velocity.
    """

    def __init__(self, space: Space, axes: tuple[str, str], seed: Floats) -> None:
        self.weights = np.array([space.axes[axis] for axis in axes])
        involved = np.flatnonzero(self.weights.any(axis=0)).tolist()
        pairs = list(itertools.combinations(involved, 2))[::-1] or [involved * 2]
        self.free = list(max(pairs, key=lambda p: abs(np.linalg.det(self.weights[:, p]))))
        self.origin = seed.copy()
        self.origin[self.free] = 0.0
        self._solver = np.linalg.pinv(self.weights[:, self.free])

    def states(self, points: ArrayLike) -> Floats:
        """The state under each point (..., 2)."""
        free = (np.asarray(points) - self.weights @ self.origin) @ self._solver.T
        states = np.tile(self.origin, (*free.shape[:-1], 1))
        states[..., self.free] = free
        return states


def cell_centres(ranges: tuple[Range, Range], size: int) -> Floats:
    """The centres of a size × size grid over `ranges`, indexed [x, y, axis]."""
    shares = (np.arange(size) + 0.5) / size
    ticks = [low + (high - low) * shares for low, high in ranges]
    return np.stack(np.meshgrid(*ticks, indexing="ij"), axis=-1)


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
    return list(dict.fromkeys([*with_bodies[:1], *conjugate, *with_bodies, *every]))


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
    is_flat = high - low <= 1e-10 * (size if space.is_samples else max(size, 1.0))
    margin = 0.05 * (size if space.is_samples and size else 1.0) if is_flat else 0.0
    margin = margin or _MARGIN * (high - low)
    return low - margin, high + margin

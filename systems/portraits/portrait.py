"""A portrait: two axes, and what a click holds, so that each point is one start."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Complexes, Flags, Floats
from ...core.errors import InputError, finite_number, shortened
from ..base import MAX_COORDINATE, BaseSystem
from ..bodies.frames import frame_of

Ends = tuple[float, float]
Box = tuple[Ends, Ends]

LINGERING_CYCLES = 3  # of a portrait's `slow_cycle`, which an orbit may spend beside a saddle


@dataclass(frozen=True)
class Quantity:
    """An axis, or something held. `ends` are its usual range, and an angle has a full `turn`.

    People read it, under its `title`, as `factor` times its excess over the `origin`.
    """

    name: str
    title: str
    ends: Ends
    turn: float | None = None
    factor: float = 1.0
    origin: float = 0.0

    def as_read(self, value: float) -> float:
        return (value - self.origin) * self.factor

    def wrapped(self, values: Floats) -> Floats:
        return values - self.turn * np.floor(values / self.turn) if self.turn else values


@dataclass(frozen=True, eq=False)
class Resonance:
    """Where it lies on a portrait: a curve (N, 2), or else one point."""

    name: str
    points: Floats


class Portrait(ABC):
    """`system` is the map whose iterates are the dots; samples have none.

    `held` gives a value to each of the `holdable` quantities.
    """

    name: ClassVar[str] = ""
    has_rings = True
    is_round = False  # whether its two axes should have one scale
    system: BaseSystem | None
    sides: tuple[Quantity, Quantity]
    holdable: tuple[Quantity, ...]
    held: dict[str, float]

    @abstractmethod
    def points(self, states: Floats) -> Floats:
        """Where each state lies, as (..., 2); NaN if it has no place."""

    @abstractmethod
    def states(self, points: ArrayLike) -> Floats:
        """The start under each point (..., 2); NaN if there is none."""

    @abstractmethod
    def holding(self, changes: Mapping[str, float | str]) -> Self:
        """With these values in place of some that it holds."""

    @property
    def axes(self) -> tuple[str, str]:
        return self.sides[0].name, self.sides[1].name

    @property
    def box(self) -> Box:
        return self.sides[0].ends, self.sides[1].ends

    def slow_cycle(self, box: Box) -> int:
        """The iterates that an orbit from the `box` may take to show its fate, if known."""
        return 0

    @property
    def ring_cycle(self) -> int:
        """The iterates that a ring takes to close, if known."""
        return 0

    @property
    def key(self) -> Hashable:
        """Equal for portraits of one system that have the same starts."""
        return self.name, self.axes, tuple(self.held.items())

    @property
    def held_text(self) -> str:
        values = (round(self.held[each.name], 13) + 0.0 for each in self.holdable)
        return ", ".join(
            f"{each.title} = {value:.5g}" for each, value in zip(self.holdable, values, strict=True)
        )

    @property
    def has_curves(self) -> bool:
        """Whether its axes are one degree of freedom, so that a torus's slice is a ring."""
        return self.has_rings

    def phases(self, states: Floats) -> list[Complexes]:
        """The angles that all its starts share, as the arguments of numbers of size about 1.

        A ring's curve is its torus, cut where these angles have their values at its start.
        """
        return []

    def exist(self, starts: Floats) -> Flags:
        """Which rows of `starts` are states of the system."""
        found = np.asarray(np.isfinite(starts).all(axis=1))
        if self.system is not None:
            found[found] = self.system.allowed(starts[found])
        return found

    def may_be_rings(self, starts: Floats) -> Flags:
        """Which rows of `starts` are of the kind of orbit that it is meant to show."""
        return self.exist(starts)

    def held_by(self, state: Floats) -> dict[str, float]:
        """The values that a state has of what the portrait holds."""
        return {}

    def holds(self, state: Floats) -> bool:
        """Whether the orbit from `state` belongs in the picture."""
        return True

    def through(self, state: Floats) -> Self:
        """With what the orbit from `state` holds."""
        return self

    def opening_box(self, near: Floats | None = None) -> Box:
        """The part of its `box` that is most worth seeing; of twin parts, that `near` a state."""
        return self.box

    def box_around(self, state: Floats) -> Box:
        """The opening box if that shows this start, and otherwise the whole."""
        box = self.opening_box(state)
        return box if is_inside(self.points(state), box) else self.box

    def resonances(self, box: Box) -> list[Resonance]:
        """Those whose place is known beforehand."""
        return []

    def check_held(self, names: Iterable[str]) -> None:
        """Refuse those of these held values that mean nothing here.

        It is for what a user asks. What an orbit is measured to hold may be anything.
        """
        for name in names:
            if wanted := self._unmet(name, self.held[name]):
                value = f"{name} = {self.held[name]:.12g}"
                raise InputError(f"no orbit has {value} in this portrait; it must be {wanted}")

    def _unmet(self, name: str, value: float) -> str | None:
        """The range that a held quantity must be in, if `value` is outside it."""
        return None

    def _changed(self, changes: Mapping[str, float | str]) -> dict[str, float]:
        if unknown := [name for name in changes if name not in self.held]:
            known = ", ".join(self.held) or "nothing"
            raise InputError(f"this portrait holds {known}, and not {shortened(unknown[0])}")
        held = self.held | {name: finite_number(name, value) for name, value in changes.items()}
        if max(map(abs, held.values()), default=0.0) > MAX_COORDINATE:
            raise InputError(f"what a portrait holds must be at most {MAX_COORDINATE:g} in size")
        return held


class CoordinatePortrait(Portrait):
    """Its axes are the `weights` (2, n) of linear functions, and it holds the other coordinates.

    A point sets the two `free` ones. On a momentum axis that is the matching velocity.
    """

    @classmethod
    def of(cls, system: BaseSystem, axes: Sequence[str], seed: Floats) -> "CoordinatePortrait":
        """Over two of the system's own coordinates."""
        names = system.coordinates
        ranges = system.view_ranges()
        every = [Quantity(n, n, ranges[n], system.turns.get(i)) for i, n in enumerate(names)]
        across, up = map(names.index, axes)
        weights = np.eye(len(names))[[across, up]]
        return cls(system, (every[across], every[up]), weights, every, seed)

    def __init__(
        self,
        system: BaseSystem | None,
        sides: tuple[Quantity, Quantity],
        weights: Floats,
        coordinates: Sequence[Quantity],
        seed: Floats,
    ) -> None:
        self.system = system
        self.sides = sides
        self.weights = weights
        # A point sets the two coordinates that move it most surely; of equals, the later ones.
        involved = np.flatnonzero(weights.any(axis=0)).tolist()
        pairs = list(itertools.combinations(involved, 2))[::-1] or [involved * 2]
        self.free = list(max(pairs, key=lambda pair: abs(np.linalg.det(weights[:, pair]))))
        others = [index for index in range(len(seed)) if index not in self.free]
        self.holdable = tuple(coordinates[index] for index in others)
        self.held = {coordinates[index].name: float(seed[index]) for index in others}
        self._origin = seed.copy()
        self._origin[self.free] = 0.0
        # Among bodies, each start of such a plane has another energy, so its orbits' dots overlap.
        self.has_rings = not (others and system and frame_of(system))
        self._coordinates = coordinates
        self._solver = np.linalg.pinv(weights[:, self.free])

    def points(self, states: Floats) -> Floats:
        pairs = zip(self.sides, self.weights, strict=True)
        return side_by_side(*(side.wrapped(states @ weights) for side, weights in pairs))

    def states(self, points: ArrayLike) -> Floats:
        free = (np.asarray(points) - self.weights @ self._origin) @ self._solver.T
        states = np.tile(self._origin, (*free.shape[:-1], 1))
        states[..., self.free] = free
        return states

    @property
    def has_curves(self) -> bool:
        """With hidden coordinates, the axes must be a position and its own momentum.

        Samples have no map, and are always shown as they were given.
        """
        first, second = self.free
        is_conjugate = 2 * (second - first) == len(self._coordinates)
        return self.system is not None and self.has_rings and (is_conjugate or not self.held)

    def held_by(self, state: Floats) -> dict[str, float]:
        values = zip(self._coordinates, state.tolist(), strict=True)
        return {each.name: value for each, value in values if each.name in self.held}

    def phases(self, states: Floats) -> list[Complexes]:
        return [
            np.exp(2j * np.pi * states[..., index] / each.turn)
            for index, each in enumerate(self._coordinates)
            if each.turn and index not in self.free
        ]

    def holding(self, changes: Mapping[str, float | str]) -> Self:
        held = self._changed(changes)
        seed = np.array([held.get(each.name, 0.0) for each in self._coordinates])
        return type(self)(self.system, self.sides, self.weights, self._coordinates, seed)

    def resonances(self, box: Box) -> list[Resonance]:
        known = self.system.resonances() if self.system else {}
        return [
            line
            for side, name in enumerate(self.axes)
            for line in level_lines(known.get(name, {}), side, box)
        ]


def is_inside(points: Floats, box: Box) -> bool:
    """Whether all of them are."""
    low, high = np.transpose(box)
    return bool(((low <= points) & (points <= high)).all())


def side_by_side(across: Floats, up: Floats) -> Floats:
    """As (..., 2), with each column in one run of memory, which the rasteriser reads fastest."""
    return np.moveaxis(np.array([across, up]), 0, -1)


def level_lines(levels: Mapping[str, float], side: int, box: Box) -> list[Resonance]:
    """Those of the named values of one axis that are inside the box."""
    lines = []
    for name, level in levels.items():
        if box[side][0] < level < box[side][1]:
            points = np.transpose(box).astype(np.float64)
            points[:, side] = level
            lines.append(Resonance(name, points))
    return lines


def cell_centres(box: Box, size: int) -> Floats:
    """The centres of a size × size grid over the `box`, indexed [x, y, axis]."""
    shares = (np.arange(size) + 0.5) / size
    ticks = [low + (high - low) * shares for low, high in box]
    return np.stack(np.meshgrid(*ticks, indexing="ij"), axis=-1)

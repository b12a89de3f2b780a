"""What the portraits of the elliptic three-body problem share."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Complexes, Floats
from ...core.errors import InputError
from ..base import MAX_COORDINATE, BaseSystem
from ..bodies.elements import element_rows, states_with
from ..bodies.osculating import about_body, from_body, mass_of
from ..bodies.scales import BODY_WORDS
from ..three_body.elliptic import Er3bp, stroboscopic
from ..three_body.return_map import Er3bpReturn, ThreeBodyReturn
from ..three_body.stroboscope import ThreeBodyStroboscope
from .portrait import Box, Portrait, Quantity, Resonance, level_lines

# The usual semi-major axis is at least so many of the body's radii, so the orbit can be eccentric.
LEAST_RADII = 3.0
_SAME = 1e-4  # of a slider's range: held values so close give one picture
# Of a resonance that is named; the higher ones are too thin to see.
_MOST_LAPS = 7
_MOST_REVOLUTIONS = 2
_MOST_KM = 3e6  # an axis with more would have ticks too long to read


class BodyPortrait(Portrait):
    """Its starts are at the primaries' periapsis, and what it holds is nearly constant on an orbit.

    A subclass is seen on the `surface` of its `body`, or else stroboscopically. Whatever `held`
    leaves out has its usual value. Lengths are in km if the primaries' units are known.
    """

    title: ClassVar[str]
    about: ClassVar[str]  # a sentence on what the picture shows
    pair: ClassVar[str] = "earth-moon"  # for which it is best known
    is_offered: ClassVar[bool] = True  # in the window's gallery
    surface: ClassVar[str | None]
    body: ClassVar[int]

    def __init__(
        self,
        system: BaseSystem,
        held: Mapping[str, float | str] | None = None,
        axes: tuple[str, str] | None = None,
    ) -> None:
        if not isinstance(system, ThreeBodyStroboscope | ThreeBodyReturn):
            raise InputError(f"{self.name} is a portrait of the ER3BP, and not of {system.name}")
        self.system = system
        self.section = system.section
        self.frame = system.frame
        if not 0 < self.frame.mu <= 0.5:
            raise InputError(f"a portrait needs mu above 0 and at most 0.5, not {self.frame.mu:g}")
        self.is_spatial = "z" in system.coordinates
        self.unit: float = self.frame.scales.length_km or 1.0
        usual = self._usual(axes)
        self.holdable = tuple(usual)
        self.held = {each.name: value for each, value in usual.items()}
        self.held = self._changed(held or {})
        self.sides = self._sides(axes)

    @classmethod
    def map_for(cls, system: BaseSystem) -> BaseSystem:
        """The map on which it is seen, for the same pair of bodies."""
        origin = np.zeros(len(system.coordinates))
        if isinstance(system, Er3bpReturn):
            system, origin = stroboscopic(system, origin)
        assert isinstance(system, Er3bp)
        if cls.surface is None:
            return system
        return system.return_map(origin, cls.surface, BODY_WORDS[cls.body])[0]

    def holding(self, changes: Mapping[str, float | str]) -> Self:
        assert self.system is not None
        return type(self)(self.system, self._changed(changes), self.axes)

    def through(self, state: Floats) -> Self:
        found = self.held_by(state).items()
        return self.holding({name: value for name, value in found if abs(value) <= MAX_COORDINATE})

    def held_by(self, state: Floats) -> dict[str, float]:
        with np.errstate(all="ignore"):
            found = self._measured(state)
        return {name: float(found[name]) for name in self.held}

    def holds(self, state: Floats) -> bool:
        found = self.held_by(state)
        for each in self.holdable:
            gap = abs(found[each.name] - self.held[each.name])
            gap = min(gap, abs(gap - each.turn)) if each.turn else gap
            if gap > _SAME * np.ptp(each.ends):
                return False
        return True

    def points(self, states: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self._points(states)

    def states(self, points: ArrayLike) -> Floats:
        across, up = np.moveaxis(np.asarray(points, dtype=np.float64), -1, 0)
        with np.errstate(all="ignore"):
            spatial = self._spatial(across, up)
        if isinstance(self.system, ThreeBodyReturn):
            spatial = np.concatenate([spatial, np.zeros_like(spatial[..., :1])], axis=-1)
        return self.section.project(spatial)

    def phases(self, states: Floats) -> list[Complexes]:
        """The primaries' true anomaly and the node; a stroboscopic map has neither to hold."""
        if not isinstance(self.system, ThreeBodyReturn):
            return []
        times = self.section.start_times(states)
        with np.errstate(all="ignore"):
            return [np.exp(1j * times), self._node_phase(self.section.lift(states), times)]

    def _node_phase(self, spatial: Floats, times: Floats) -> Complexes:
        """Zero for a planar orbit. Here a start is where the orbit rises through the plane."""
        offsets = spatial[..., :3] - self.frame.body_states[self.body, :3]
        climb = spatial[..., 5] / np.linalg.norm(spatial[..., 3:], axis=-1)
        return climb + 1j * offsets[..., 2] / np.linalg.norm(offsets, axis=-1)

    @abstractmethod
    def _usual(self, axes: tuple[str, str] | None) -> dict[Quantity, float]:
        """What it holds."""

    @abstractmethod
    def _sides(self, axes: tuple[str, str] | None) -> tuple[Quantity, Quantity]: ...

    @abstractmethod
    def _points(self, states: Floats) -> Floats: ...

    @abstractmethod
    def _spatial(self, across: Floats, up: Floats) -> Floats:
        """The starts, as the flow's states."""

    @abstractmethod
    def _measured(self, state: Floats) -> dict[str, float]:
        """All that it may hold."""

    def _unmet(self, name: str, value: float) -> str | None:
        if name in ("tilt", "i") and not 0 <= value <= 180:
            return "from 0 to 180 degrees"
        if name == "ecc" and not 0 <= value < 1:
            return "at least 0 and below 1"
        if name != "a_km":
            return None
        km = " km" if self.frame.scales.length_km else ""
        # The periapsis is no further out than the semi-major axis.
        if value <= (radius := self.frame.radii[self.body] * self.unit):
            body = self.frame.body_phrase(self.body)
            return f"above the radius of {body}, {radius:.6g}{km}" if radius else "above 0"
        if self.body and value >= self.unit:
            return f"below the distance between the bodies, {self.unit:.6g}{km}"
        return None

    @property
    def _mass(self) -> float:
        return mass_of(self.frame, self.body)

    @property
    def _tilt(self) -> float:
        return self.held.get("tilt", 0.0)

    def _usual_tilt(self, most: float) -> dict[Quantity, float]:
        return {Quantity("tilt", "tilt (°)", (0.0, most)): 0.0} if self.is_spatial else {}

    def _axis_quantity(self, low: float, high: float) -> Quantity:
        """The semi-major axis, from its ends in the primaries' separation."""
        title = "a (km)" if self.frame.scales.length_km else "a"
        return Quantity("a_km", title, (low * self.unit, high * self.unit))

    def _length_axis(self, axis: Quantity, words: str, km: float, origin: float = 0.0) -> Quantity:
        """The `axis`, to be read from its `origin` as `words`. Its unit is so many `km`."""
        if not self.frame.scales.length_km:
            return axis
        is_vast = km * max(abs(end - origin) for end in axis.ends) > _MOST_KM
        unit, factor = ("million km", km / 1e6) if is_vast else ("km", km)
        return replace(axis, title=f"{words} ({unit})", factor=factor, origin=origin)

    def _elements(self, states: Floats) -> Floats:
        """As (6, ...), with the semi-major axis in the portrait's unit."""
        times = self.section.start_times(states)
        relative = about_body(self.frame, self.section.lift(states), times, self.body)
        columns = np.moveaxis(element_rows(relative, self._mass), -1, 0)
        columns[0] *= self.unit
        return columns

    def _with_elements(self, *elements: ArrayLike) -> Floats:
        """The inverse, as the flow's states; NaN for what is no ellipse."""
        rows = np.stack(np.broadcast_arrays(*elements), axis=-1).astype(np.float64)
        axis, ecc, i = np.moveaxis(rows[..., :3], -1, 0)
        is_ellipse = (axis > 0) & (ecc >= 0) & (ecc < 1) & (i >= 0) & (i <= 180)
        rows[..., 0] /= self.unit
        relative = np.where(is_ellipse[..., None], states_with(rows, self._mass), np.nan)
        return from_body(self.frame, relative, self.section.time, self.body)

    def _mean_motions(self, side: int, box: Box) -> list[Resonance]:
        """Along the semi-major axis: p:q is p laps in q revolutions of the primaries."""
        levels = {
            f"{laps}:{revolutions}": self.unit * (self._mass * (revolutions / laps) ** 2) ** (1 / 3)
            for laps in range(1, _MOST_LAPS + 1)
            for revolutions in range(1, _MOST_REVOLUTIONS + 1)
            if math.gcd(laps, revolutions) == 1
        }
        return level_lines(levels, side, box)


def rounded(value: float, figures: int) -> float:
    return float(f"{value:.{figures}g}")

"""Where orbits live: a system with its parameters fixed, or the columns of a file with no map."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.dynamics.flow import Section
from ...core.dynamics.maps import ReturnMap
from ...core.errors import InputError
from ...core.formats.fingerprints import is_fingerprint_of
from ...core.tori.torus import Torus
from ...systems.base import BaseSystem, Landmark
from ...systems.bodies.frames import RotatingFrame, frame_of
from ...systems.portraits.portrait import Quantity
from ...systems.registry import SYSTEMS, example_parameters, make_system
from ..drawing.chart import Range


@dataclass(frozen=True)
class Space:
    """Orbits are drawn together exactly when their spaces are equal.

    `turns` pairs each angle's column with its full turn. `system` is None for samples, and for a
    user's map that has not been loaded (`needs_map`). `fingerprint` tells apart the editions of a
    user's map; without `system` it is as a file gave it, perhaps abridged or empty.
    """

    name: str
    parameters_json: str
    coordinates: tuple[str, ...]
    turns: tuple[tuple[int, float], ...] = ()
    is_samples: bool = False
    fingerprint: str = ""
    system: BaseSystem | None = field(default=None, compare=False)

    @classmethod
    def of_system(cls, system: BaseSystem) -> "Space":
        parameters = json.dumps(system.parameters, sort_keys=True)
        turns = tuple(system.turns.items())
        fingerprint = system.fingerprint or ""
        return cls(system.name, parameters, system.coordinates, turns, False, fingerprint, system)

    @classmethod
    def of_samples(cls, name: str, columns: Sequence[str], turns: Mapping[int, float]) -> "Space":
        return cls(name, "{}", tuple(columns), tuple(sorted(turns.items())), is_samples=True)

    @classmethod
    def of_stored(
        cls,
        name: str,
        parameters: Mapping[str, Any],
        coordinates: Sequence[str],
        turns: Mapping[int, float],
        fingerprint: str | None,
    ) -> "Space":
        """The space that a file names. It has a map only if a registered one surely made it."""
        example = make_system(name, **example_parameters(name)) if name in SYSTEMS else None
        if example and is_fingerprint_of(fingerprint, example):
            return cls.of_system(make_system(name, **parameters))
        text = json.dumps(parameters, sort_keys=True)
        angles = tuple(sorted(turns.items()))
        return cls(name, text, tuple(coordinates), angles, False, fingerprint or "")

    @classmethod
    def of_torus(cls, torus: Torus, name: str, fingerprint: str | None = None) -> "Space":
        """`fingerprint` stands in if the torus records none. `name` is for messages."""
        metadata = torus.metadata
        observable = torus.observable
        columns = [str(column) for column in metadata.get("coordinates") or []]
        if len(set(columns)) != observable.state_size or len(columns) != observable.state_size:
            columns = [f"c{number + 1}" for number in range(observable.state_size)]
        turns = {circle.angle: circle.turn for circle in observable.circles}
        if not metadata.get("system"):
            return cls.of_samples(name, columns, turns)
        parameters = metadata.get("parameters") or {}
        own = metadata.get("fingerprint")
        space = cls.of_stored(metadata["system"], parameters, columns, turns, own or fingerprint)
        if len(space.coordinates) != observable.state_size:
            raise InputError(f"the torus in {name} does not fit the system that it names")
        return space

    def on_loaded_map(self) -> "Space | None":
        """These parameters on the registered map of this name, whichever edition that is."""
        with suppress(InputError):  # there is none, or it has other parameters by now
            space = Space.of_system(make_system(self.name, **self.parameters))
            return space if len(space.coordinates) == len(self.coordinates) else None
        return None

    def is_of(self, loaded: "Space") -> bool:
        return is_fingerprint_of(self.fingerprint, loaded.require_map())

    @property
    def needs_map(self) -> bool:
        return self.system is None and not self.is_samples

    @property
    def section(self) -> Section | None:
        return self.system.section if self.system else None

    @property
    def is_return_map(self) -> bool:
        return isinstance(self.system, ReturnMap)

    @property
    def has_flow(self) -> bool:
        return self.section is not None or bool(self.system and self.system.space_axes)

    @property
    def frame(self) -> RotatingFrame | None:
        return frame_of(self.system) if self.system else None

    @cached_property
    def units(self) -> dict[str, tuple[str, float]]:
        """The unit, km or km/s, and the factor of each coordinate that one factor converts."""
        frame = self.frame
        section = self.section
        if not (frame and section and frame.scales.length_km and frame.scales.time_s):
            return {}
        if self.is_return_map:  # each dot has its own anomaly, and so its own unit
            return {}
        names = section.flow.coordinates
        matrix = frame.convert(np.eye(len(names)), section.time, "rotating", "km")
        return {
            name: ("km" if index < len(names) // 2 else "km/s", float(matrix[index, index]))
            for index, name in enumerate(names)
            if np.count_nonzero(np.abs(matrix[:, index]) > 1e-12) == 1
        }

    @cached_property
    def parameters(self) -> dict[str, Any]:
        return json.loads(self.parameters_json)

    @cached_property
    def description(self) -> str:
        stated = self.parameters if self.system is None else self.system.parameters
        values = (f"{key} = {parameter_text(value, 6)}" for key, value in stated.items())
        name = f"{self.name} (not loaded)" if self.needs_map else self.name
        return "; ".join([name, *values])

    @cached_property
    def axes(self) -> dict[str, Floats]:
        """Everything that can be plotted, as the weights of a linear function of the state."""
        plain = dict(zip(self.coordinates, np.eye(len(self.coordinates)), strict=True))
        return plain | (self.system.derived_coordinates() if self.system else {})

    def turn(self, axis: str) -> float | None:
        return next((turn for index, turn in self.turns if self.coordinates[index] == axis), None)

    def values(self, states: Floats, axis: str) -> Floats:
        """The coordinate `axis` of each state, with an angle brought into its first turn."""
        if axis not in self.coordinates:
            return states @ self.axes[axis]
        column = states[..., self.coordinates.index(axis)]
        turn = self.turn(axis)
        return column - turn * np.floor(column / turn) if turn else column.copy()

    def quantity(self, axis: str) -> Quantity:
        return Quantity(axis, axis, self.default_range(axis), self.turn(axis))

    def default_range(self, axis: str) -> Range:
        if turn := self.turn(axis):
            return 0.0, turn
        if self.system is None:
            return -1.0, 1.0
        ends = self._view_ranges * self.axes[axis][:, None]
        return float(ends.min(axis=1).sum()), float(ends.max(axis=1).sum())

    @cached_property
    def _view_ranges(self) -> Floats:
        ranges = self.require_map().view_ranges()
        return np.array([ranges[name] for name in self.coordinates])

    @cached_property
    def _landmarks(self) -> list[Landmark]:
        return self.system.landmarks() if self.system else []

    def landmarks(self, axes: Sequence[str]) -> list[Landmark]:
        return [mark for mark in self._landmarks if all(axis in mark.position for axis in axes)]

    def are_positions(self, axes: Sequence[str]) -> bool:
        """Whether the axes are lengths among bodies, and so should be drawn to one scale."""
        positions = self.coordinates[: len(self.coordinates) // 2]
        return bool(axes) and set(axes) <= set(positions) and bool(self.landmarks(axes))

    def require_map(self) -> BaseSystem:
        if self.system is not None:
            return self.system
        if self.needs_map:
            what = f"this edition of {self.name}" if self.name in SYSTEMS else self.name
            raise InputError(
                f"{what} is not loaded; load its file with File > Load map, or open its coils"
            )
        raise InputError(f"{self.name} holds samples and no map, so it can launch no orbit")


def parameter_text(value: object, digits: int | None = None) -> str:
    """A number or a list of them; without `digits`, text that reads back as the same value."""
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(parameter_text(entry, digits) for entry in value)
    if not isinstance(value, float):
        return str(value)
    return f"{value:.{digits}g}" if digits else repr(float(value)).removesuffix(".0")

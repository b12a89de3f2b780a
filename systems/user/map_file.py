"""A user's own map, from a short Python file. docs/own-map.md describes the file.

Loading the file runs it, so nothing here is called unless the user asks for that file as a map.
"""

import re
import time
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, shortened
from ...core.files.atomic import PathLike
from ...core.files.text import read_text
from ...core.results.tracker import allow_stop
from ...core.trajectory import Fate, Trajectory
from ..base import BaseSystem, with_room
from ..registry import build_system, register
from .definition import MAP_SETTINGS, checked_definition, describe_failure
from .flow_file import UserFlow
from .origin import Origin
from .user_system import MAX_FILE_BYTES, UserSystem, check_call, failure_of, is_undefined

_SECONDS_A_SLICE = 0.01  # of iterating, between two chances to stop
_SECONDS_IN_PYTHON = 2e-5  # nominal, of a step of a few terms that numba cannot compile

# Fills rows of states from a given one on, and returns how many rows are then filled.
_Loop = Callable[[Floats, int, tuple[float, ...]], int]


def load_map(path: PathLike, /, **parameters: Any) -> BaseSystem:
    """Run a Python file, and return the map that it defines. Load only what you trust.

    Parameters
    ----------
    path : path
        The file defines `step` and `coordinates`, and any other argument of `make_map`.
    **parameters : float
        Values for the arguments of `step`, in place of their defaults.

    Returns
    -------
    System

    Examples
    --------
    >>> from pathlib import Path
    >>> source = "coordinates = ['q', 'p']; step = lambda s, a=1.0: (s[1], a * s[1]**2 - s[0])"
    >>> _ = Path("henon.py").write_text(source)
    >>> ts.load_map("henon.py", a=0.5).parameters
    {'a': 0.5}
    """
    return build_system(UserMap.of_file(path), parameters)


def register_map(path: PathLike) -> str:
    """Run the Python file at `path`, add its system to the registry, and return its name there.

    A file that defines `rates` and no `step` is a flow.
    """
    defined = re.findall(r"(?m)^(?:def )?(rates|step) ?[(=]", read_text(path, MAX_FILE_BYTES))
    return register((UserFlow if set(defined) == {"rates"} else UserMap).of_file(path))


class UserMap(UserSystem):
    kind = "map"

    def __init__(self, **parameters: float | str) -> None:
        super().__init__(**parameters)
        # One step now, so that a mistake in the file is reported when it is loaded.
        step = self.definition.function
        start = self.definition.start
        values = tuple(self.parameters.values())
        check_call(self.path, lambda state: step(state, *values), start)
        self._fill_in_python(with_room(start[None], 2), 1, values)

    @classmethod
    def defined_by(cls, origin: Origin) -> type[UserSystem]:
        definition = origin.checked(MAP_SETTINGS, checked_definition)
        return cls._subclass(origin, definition)

    @property
    def formula_seconds(self) -> float:
        return super().formula_seconds if _compiled_loop(type(self)) else _SECONDS_IN_PYTHON

    def extend(self, trajectory: Trajectory, length: int) -> Trajectory:
        if trajectory.fate != Fate.BOUNDED:
            return trajectory
        states = with_room(trajectory.states, length)
        filled = len(trajectory)
        end = len(trajectory)
        count = 1
        # A step may take any time, so slices grow only while they are short enough to stop between.
        while filled == end < len(states):
            allow_stop()
            began = time.perf_counter()
            end = min(len(states), end + count)
            filled = self._fill(states[:end], filled)
            count *= 4 if time.perf_counter() - began < _SECONDS_A_SLICE else 1
        if filled == len(states):
            return Trajectory(states)
        note = f"went beyond {self.definition.escape_radius:g} or left the map's domain"
        step = self.definition.function
        values = self.parameters.values()
        if error := failure_of(lambda state: step(state, *values), states[filled - 1]):
            note += f" ({describe_failure(self.path, error)})"
        return Trajectory(states[:filled], Fate.ESCAPED, float(filled), note)

    @property
    def declared_form(self) -> Floats | None:
        return self.definition.symplectic_form

    def symplectic_form(self) -> Floats:
        form = self.declared_form
        return super().symplectic_form() if form is None else form.copy()

    def _fill(self, states: Floats, known: int) -> int:
        values = tuple(self.parameters.values())
        if compiled := _compiled_loop(type(self)):
            try:
                return compiled(states, known, values)
            except Exception:
                pass  # Plain Python goes over the same ground, and can name the line at fault.
        return self._fill_in_python(states, known, values)

    def _fill_in_python(self, states: Floats, known: int, values: tuple[float, ...]) -> int:
        step = self.definition.function
        radius = self.definition.escape_radius
        angles = [*self.turns]
        turns = [*self.turns.values()]
        plain = np.delete(np.arange(states.shape[1]), angles)
        for row in range(known, len(states)):
            try:
                with np.errstate(all="ignore"):
                    image = np.asarray(step(states[row - 1].copy(), *values), dtype=np.float64)
            except (Exception, SystemExit) as error:
                if is_undefined(error):
                    return row
                raise InputError(describe_failure(self.path, error)) from None
            if image.shape != states.shape[1:]:
                raise InputError(
                    f"{self.path}: step must return {states.shape[1]} numbers, "
                    f"not {shortened(image.tolist())}"
                )
            if not np.isfinite(image).all():
                return row
            states[row] = image
            states[row, angles] %= turns
            if np.abs(image[plain]).max(initial=0) > radius:
                return row
        return len(states)


@lru_cache(maxsize=16)
def _compiled_loop(kind: type[UserMap]) -> _Loop | None:
    """The iteration compiled by numba, or None if numba cannot compile this step."""
    from numba import njit

    definition = kind.definition
    radius = definition.escape_radius
    size = len(definition.coordinates)
    turns = np.array([definition.turns.get(index, 0.0) for index in range(size)])
    try:
        step: Any = njit(definition.function, boundscheck=True)

        @njit(nogil=True)
        def loop(states: Floats, known: int, values: tuple[float, ...]) -> int:
            state = np.empty(size)
            for row in range(known, len(states)):
                for i in range(size):
                    state[i] = states[row - 1, i]
                image = step(state, *values)
                if len(image) != size:
                    raise ValueError
                for i in range(size):
                    states[row, i] = image[i] % turns[i] if turns[i] else image[i]
                    if not abs(states[row, i]) <= (turns[i] or radius):
                        return row
            return len(states)

        loop(definition.start[None].copy(), 1, tuple(definition.defaults.values()))
    except Exception:  # Whatever numba objects to, plain Python can still run.
        return None
    return loop

"""What a user's map and a user's flow share: a class for each definition, and its fingerprint."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, finite_number
from ...core.files.atomic import PathLike
from ...core.files.text import read_text
from ...core.observable import Circle, Observable
from ..base import BaseSystem, Parameter
from ..registry import free_name
from .definition import Definition, describe_failure
from .origin import FileOrigin, Origin

MAX_FILE_BYTES = 1 << 20


class UserSystem(BaseSystem):
    """Each `origin` gets a subclass, which holds its compiled code."""

    kind: ClassVar[str]  # "map" or "flow"
    origin: ClassVar[Origin]
    path: ClassVar[str]
    definition: ClassVar[Definition]
    is_unproven = True

    def __init__(self, **parameters: float | str) -> None:
        given = self.definition.defaults | parameters
        self.parameters = {name: finite_number(name, value) for name, value in given.items()}

    @classmethod
    @abstractmethod
    def defined_by(cls, origin: Origin) -> type["UserSystem"]:
        """A new subclass. A file is run for it."""

    @classmethod
    def of_origin(cls, origin: Origin) -> type["UserSystem"]:
        return _class_of(cls, origin)

    @classmethod
    def of_file(cls, path: PathLike) -> type["UserSystem"]:
        return cls.of_origin(FileOrigin(read_text(path, MAX_FILE_BYTES), str(path)))

    @property
    def fingerprint(self) -> str:
        return self.origin.fingerprint

    @property
    def notes(self) -> tuple[str, ...]:
        return self.definition.notes

    @property
    def turns(self) -> dict[int, float]:
        return dict(self.definition.turns)

    def observable(self, states: Floats) -> Observable:
        circles = tuple(Circle(index, turn=turn) for index, turn in self.turns.items())
        return Observable(len(self.coordinates), circles)

    def example_state(self) -> Floats:
        return self.definition.start.copy()

    def view_ranges(self) -> dict[str, tuple[float, float]]:
        return dict(self.definition.ranges)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self).__base__, self.origin, self.parameters)

    def __repr__(self) -> str:
        return self._call_text(self.origin.call_start(self.kind))

    @classmethod
    def _subclass(cls, origin: Origin, definition: Definition, **more: Any) -> Any:
        name = free_name(origin.name, UserSystem, ".py")
        parameter_list = tuple(
            Parameter(key, f"a parameter in {Path(origin.path).name}", value, required=False)
            for key, value in definition.defaults.items()
        )
        attributes = {
            "name": name,
            "title": definition.title or name,
            "coordinates": definition.coordinates,
            "angles": tuple(definition.turns),
            "parameter_list": parameter_list,
            "origin": origin,
            "path": origin.path,
            "definition": definition,
        }
        return type(cls.__name__, (cls,), attributes | more)


def is_undefined(error: BaseException) -> bool:
    """Whether the user's function may have left its domain, as `math.sqrt(-1)` does."""
    return isinstance(error, ArithmeticError | ValueError)


def check_call(path: str, function: Callable[[Floats], Any], state: Floats) -> None:
    """Refuse a function that fails at `state` for any reason but its domain, naming the line."""
    if (error := failure_of(function, state)) is None or isinstance(error, ArithmeticError):
        return
    # NaN passes through `math` and past any comparison, but not past a slip in the code.
    if not is_undefined(error) or failure_of(function, state * math.nan):
        raise InputError(describe_failure(path, error))


def failure_of(function: Callable[[Floats], Any], state: Floats) -> BaseException | None:
    try:
        with np.errstate(all="ignore"):
            function(state.copy())
    except (Exception, SystemExit) as error:
        return error
    return None


@lru_cache(maxsize=16)
def _class_of(base: type[UserSystem], origin: Origin) -> type[UserSystem]:
    return base.defined_by(origin)


def _rebuild(base: type[UserSystem], origin: Origin, parameters: dict[str, float]) -> UserSystem:
    return _class_of(base, origin)(**parameters)

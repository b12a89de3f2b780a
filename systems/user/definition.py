"""Checking the names that define a user's map or flow."""

import inspect
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, finite_array, finite_number, shortened
from ..base import MAX_COORDINATE
from .angles import declared_turn, evident_turn

_MAX_COORDINATES = 12
SETTINGS = ("coordinates", "angles", "ranges", "start", "escape_radius", "title")
MAP_SETTINGS = ("step", *SETTINGS, "symplectic_form")
ESCAPE_RADIUS = 1e6


@dataclass(frozen=True, eq=False)
class Definition:
    """`function` is a map's step or a flow's rates, whose last arguments have the `defaults`.

    `turns` has each angle's full turn.
    """

    function: Callable[..., Any]
    defaults: dict[str, float]
    coordinates: tuple[str, ...]
    turns: dict[int, float]
    ranges: dict[str, tuple[float, float]]
    start: Floats
    escape_radius: float
    symplectic_form: Floats | None
    title: str
    notes: tuple[str, ...]


def describe_failure(path: str, error: BaseException) -> str:
    """One line that names the last line of the user's file to be reached."""
    frames = traceback.walk_tb(error.__traceback__)
    lines: list[int | None] = [line for frame, line in frames if frame.f_code.co_filename == path]
    cause = str(error)
    if isinstance(error, SyntaxError) and error.filename == path:
        lines = [error.lineno]
        cause = error.msg
    place = f"{path}, line {lines[-1]}" if lines else path
    return f"{place}: {type(error).__name__}: {' '.join(cause.split())[:200]}"


def checked_definition(
    names: dict[str, Any], notes: tuple[str, ...], values: dict[str, float], is_flow: bool = False
) -> Definition:
    """`values` of parameters stand in for the defaults that they lack."""
    called, leading = ("rates", ("t", "state")) if is_flow else ("step", ("state",))
    defaults = _defaults(called, names.get(called), leading, values)
    function = plain(names[called])
    # Angles are inferred from where this repeats. Rates are taken at a time that is not special.
    step = partial(function, 0.3) if is_flow else function
    step = partial(step, **defaults)
    coordinates = _names("coordinates", names.get("coordinates"))
    size = len(coordinates)
    if is_flow and not 2 <= size <= _MAX_COORDINATES:
        raise InputError(f"a flow has 2 to {_MAX_COORDINATES} coordinates, not {size}")
    if not is_flow and (size % 2 or not 2 <= size <= _MAX_COORDINATES):
        raise InputError(
            f"a symplectic map has an even number of coordinates, 2 to {_MAX_COORDINATES}, "
            f"not {size}"
        )
    given_angles = names.get("angles", ())
    given_ranges = names.get("ranges", {})
    declared = given_angles if isinstance(given_angles, dict) else {}
    angles = _names("angles", [*declared] if isinstance(given_angles, dict) else given_angles)
    if not isinstance(given_ranges, dict):
        raise InputError('ranges must be a dictionary, such as {"x": (-1, 1)}')
    for name in (*angles, *given_ranges):
        if name not in coordinates:
            raise InputError(f"{shortened(name)} is not one of the coordinates")
    ranges = {name: _range(name, ends) for name, ends in given_ranges.items()}

    def usual_ranges(turns: dict[int, float]) -> dict[str, tuple[float, float]]:
        return {
            name: ranges.get(name, (0.0, turns[index]) if index in turns else (-1.0, 1.0))
            for index, name in enumerate(coordinates)
        }

    def start(turns: dict[int, float]) -> Floats:
        # The very centre is often a fixed point, which would show nothing.
        off_centre = [0.45 * low + 0.55 * high for low, high in usual_ranges(turns).values()]
        return _shaped("start", names.get("start", off_centre), (size,))

    turns = dict.fromkeys(sorted(map(coordinates.index, angles)), 1.0)
    for index in turns:
        name = coordinates[index]
        if declared:
            turns[index] = declared_turn(name, declared[name])
            continue
        low, high = usual_ranges(turns)[name]
        turns[index] = evident_turn(step, start(turns), index, [*turns], high - low)
        if turns[index] != 1:
            unit = "degrees" if turns[index] == 360 else "radians"
            notes += (f"{name} is taken to be in {unit}",)

    radius = finite_number("escape_radius", names.get("escape_radius", ESCAPE_RADIUS))
    if not 0 < radius <= MAX_COORDINATE:
        raise InputError(f"escape_radius must be positive and at most {MAX_COORDINATE:g}")
    form = names.get("symplectic_form")
    return Definition(
        function=function,
        defaults=defaults,
        coordinates=coordinates,
        turns=turns,
        ranges=usual_ranges(turns),
        start=start(turns),
        escape_radius=radius,
        symplectic_form=None if form is None else _shaped("symplectic_form", form, (size, size)),
        title=" ".join(str(names.get("title", "")).split())[:80],
        notes=notes,
    )


def _range(name: str, ends: Any) -> tuple[float, float]:
    low, high = _shaped(f"the range of {name}", ends, (2,)).tolist()
    if low >= high:
        raise InputError(f"the range of {name} must rise, as in (-1, 1)")
    return low, high


def _names(what: str, value: Any) -> tuple[str, ...]:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    is_list = isinstance(value, list | tuple) and all(isinstance(n, str) and n for n in value)
    if not is_list or len(set(value)) < len(value):
        raise InputError(f'{what} must be a list of distinct names, such as {what} = ["x", "y"]')
    return tuple(value)


def _shaped(what: str, value: Any, shape: tuple[int, ...]) -> Floats:
    array = finite_array(what, value)
    if array.shape != shape:
        raise InputError(f"{what} must have {' by '.join(map(str, shape))} values")
    return np.ascontiguousarray(array)


def plain(function: Any) -> Any:
    """As it was written, if numba has wrapped it."""
    return getattr(function, "py_func", function)


def arguments_after(name: str, given: Any, leading: tuple[str, ...]) -> list[inspect.Parameter]:
    function = plain(given)
    if not inspect.isfunction(function) or function.__code__.co_argcount < len(leading):
        raise InputError(f"there must be a function {name}({', '.join([*leading, '...'])})")
    return list(inspect.signature(function).parameters.values())[len(leading) :]


def _defaults(
    name: str, function: Any, leading: tuple[str, ...], values: dict[str, float]
) -> dict[str, float]:
    """The arguments after the state, which are the system's parameters."""
    defaults = {}
    for argument in arguments_after(name, function, leading):
        default = argument.default
        if default is argument.empty:
            default = values.get(argument.name, default)
        if argument.kind != argument.POSITIONAL_OR_KEYWORD or default is argument.empty:
            raise InputError(
                f"{name} takes the state, then plain arguments with defaults: {argument.name}=1.0"
            )
        defaults[argument.name] = finite_number(f"the default of {argument.name}", default)
    return defaults

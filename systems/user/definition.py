"""Running a user's map file, and checking the names that it defines."""

import inspect
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, finite_array, finite_number, shortened
from ..base import MAX_COORDINATE

_MAX_COORDINATES = 12


@dataclass(frozen=True, eq=False)
class Definition:
    """`step(state, *defaults.values())` is the next state."""

    step: Callable[..., Any]
    defaults: dict[str, float]
    coordinates: tuple[str, ...]
    angles: tuple[int, ...]
    ranges: dict[str, tuple[float, float]]
    start: Floats
    escape_radius: float
    symplectic_form: Floats | None
    title: str


def run_definition(source: str, path: str) -> Definition:
    names: dict[str, Any] = {"__name__": __name__, "__file__": path}
    try:
        exec(compile(source, path, "exec"), names)
    except (Exception, SystemExit) as error:
        raise InputError(describe_failure(path, error)) from None
    try:
        return _checked(names)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def describe_failure(path: str, error: BaseException) -> str:
    """One line that names the last line of the user's file to be reached."""
    frames = traceback.walk_tb(error.__traceback__)
    lines: list[int | None] = [line for frame, line in frames if frame.f_code.co_filename == path]
    cause = str(error)
    if isinstance(error, SyntaxError) and error.filename == path:
        lines, cause = [error.lineno], error.msg
    place = f"{path}, line {lines[-1]}" if lines else path
    return f"{place}: {type(error).__name__}: {' '.join(cause.split())[:200]}"


def _checked(names: dict[str, Any]) -> Definition:
    defaults = _defaults(names.get("step"))
    coordinates = _names("coordinates", names.get("coordinates"))
    size = len(coordinates)
    if size % 2 or not 2 <= size <= _MAX_COORDINATES:
        raise InputError(
            f"a symplectic map has an even number of coordinates, 2 to {_MAX_COORDINATES}, "
            f"not {size}"
        )
    angles, given_ranges = _names("angles", names.get("angles", ())), names.get("ranges", {})
    if not isinstance(given_ranges, dict):
        raise InputError('ranges must be a dictionary, such as {"x": (-1, 1)}')
    for name in (*angles, *given_ranges):
        if name not in coordinates:
            raise InputError(f"{shortened(name)} is not one of the coordinates")
    ranges = {}
    for name in coordinates:
        usual = (0, 1) if name in angles else (-1, 1)
        low, high = _shaped(f"the range of {name}", given_ranges.get(name, usual), (2,)).tolist()
        if low >= high:
            raise InputError(f"the range of {name} must rise, as in (-1, 1)")
        ranges[name] = (low, high)

    off_centre = [0.45 * low + 0.55 * high for low, high in ranges.values()]
    radius = finite_number("escape_radius", names.get("escape_radius", 1e6))
    if not 0 < radius <= MAX_COORDINATE:
        raise InputError(f"escape_radius must be positive and at most {MAX_COORDINATE:g}")
    form = names.get("symplectic_form")
    return Definition(
        step=names["step"],
        defaults=defaults,
        coordinates=coordinates,
        angles=tuple(sorted(coordinates.index(name) for name in angles)),
        ranges=ranges,
        start=_shaped("start", names.get("start", off_centre), (size,)),
        escape_radius=radius,
        symplectic_form=None if form is None else _shaped("symplectic_form", form, (size, size)),
        title=" ".join(str(names.get("title", "")).split())[:80],
    )


def _names(what: str, value: Any) -> tuple[str, ...]:
    is_list = isinstance(value, list | tuple) and all(isinstance(n, str) and n for n in value)
    if not is_list or len(set(value)) < len(value):
        raise InputError(f'{what} must be a list of distinct names, such as {what} = ["x", "y"]')
    return tuple(value)


def _shaped(what: str, value: Any, shape: tuple[int, ...]) -> Floats:
    array = finite_array(what, value)
    if array.shape != shape:
        raise InputError(f"{what} must have {' by '.join(map(str, shape))} values")
    return np.ascontiguousarray(array)


def _defaults(step: Any) -> dict[str, float]:
    """The arguments of `step` after the state, which are the map's parameters."""
    function = getattr(step, "py_func", step)
    if not inspect.isfunction(function) or not inspect.signature(function).parameters:
        raise InputError("the file must define a function step(state, ...)")
    defaults = {}
    for argument in list(inspect.signature(function).parameters.values())[1:]:
        if argument.kind != argument.POSITIONAL_OR_KEYWORD or argument.default is argument.empty:
            raise InputError(
                f"step takes the state, then plain arguments with defaults: {argument.name}=1.0"
            )
        defaults[argument.name] = finite_number(f"the default of {argument.name}", argument.default)
    return defaults

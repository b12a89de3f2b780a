"""A user's function as the C function that the integrator calls: compiled, if numba can."""

import ctypes
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from types import FunctionType
from typing import Any

import numpy as np
from numba import cfunc, float64, njit
from numba.np.numpy_support import carray
from numba.np.unsafe.ndarray import to_fixed_tuple

from ...core.arrays import Floats
from ...core.numerics.collocation import RATES
from ...core.numerics.lanes import WIDTH
from .user_system import is_undefined

BEYOND = 1  # the code of a state that is past its limits
_DOUBLES = ctypes.POINTER(ctypes.c_double)
_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, *[_DOUBLES] * 4, ctypes.c_int64)


@dataclass(eq=False)
class Callback:
    """Its constants are each coordinate's limit, then the function's parameters.

    `failures` collects what plain Python raises, since that cannot pass through the integrator.
    `refused_line` is the line at which numba gave up, where it said.
    """

    pointer: Any = None
    is_compiled: bool = True
    refused_line: int | None = None
    failures: list[BaseException] = field(default_factory=list)

    @property
    def address(self) -> int:
        return (
            ctypes.cast(getattr(self.pointer, "ctypes", self.pointer), ctypes.c_void_p).value or 0
        )


def callback_of(function: Callable[..., Any], size: int, count: int, is_scalar: bool) -> Callback:
    """For `function(t, state, *parameters)`, or a scalar `function(state, *parameters)`."""
    try:
        return Callback(_compiled(_jitted(function, {}), size, count, is_scalar))
    except Exception:  # Whatever numba objects to, plain Python can still run.
        leading = (float64[::1],) if is_scalar else (float64, float64[::1])
        line = _refused_line(function, (*leading, *[float64] * count))
        callback = Callback(is_compiled=False, refused_line=line)

    def in_python(times: Any, states: Any, constants: Any, slopes: Any, _: int) -> int:
        rows, out = (np.ctypeslib.as_array(each, (size, WIDTH)) for each in (states, slopes))
        values = constants[size : size + count]
        try:
            with np.errstate(all="ignore"):
                for j, state in enumerate(rows.T.copy()):
                    leading = (state,) if is_scalar else (times[j], state)
                    out[:, j] = function(*leading, *values)
        except BaseException as error:
            out[:] = math.nan
            if not is_undefined(error):
                callback.failures[:] = [error]
        return BEYOND if (np.abs(rows.T) > constants[:size]).any() else 0

    callback.pointer = _SIGNATURE(in_python)
    return callback


def _refused_line(function: Any, signature: tuple[Any, ...]) -> int | None:
    try:
        _jitted(function, {}).compile(signature)
    except Exception as error:
        place = getattr(error, "loc", None)
        if place is not None and place.filename == function.__code__.co_filename:
            return place.line
    return None


def _jitted(function: Any, known: dict[Any, Any]) -> Any:
    """With the file's own functions that it calls, which numba would not take uncompiled."""
    if function not in known:
        names = dict(function.__globals__)
        copy = FunctionType(
            function.__code__, names, None, function.__defaults__, function.__closure__
        )
        known[function] = njit(copy, boundscheck=True, error_model="numpy")
        for name in function.__code__.co_names:
            if (
                inspect.isfunction(other := names.get(name))
                and other.__globals__ is function.__globals__
            ):
                names[name] = _jitted(other, known)
    return known[function]


def _compiled(function: Any, size: int, count: int, is_scalar: bool) -> Any:
    width = 1 if is_scalar else size

    def vector(time: float, state: Floats, values: tuple[float, ...]) -> Any:
        return function(time, state, *values)

    def scalar(_: float, state: Floats, values: tuple[float, ...]) -> Any:
        return (function(state, *values),)

    call: Any = njit(scalar if is_scalar else vector)

    def compiled(times: Any, states: Any, constants: Any, slopes: Any, _: int) -> int:
        given = carray(constants, size + count)
        state = np.empty(size)
        code = 0
        values = to_fixed_tuple(given[size:], count)  # pyright: ignore[reportCallIssue]
        for j in range(WIDTH):
            for i in range(size):
                state[i] = states[WIDTH * i + j]
                slopes[WIDTH * i + j] = math.nan
                code = BEYOND if abs(state[i]) > given[i] else code
            try:
                result = call(times[j], state, values)
                if len(result) == width:
                    for i in range(width):
                        slopes[WIDTH * i + j] = result[i]
            except Exception:  # the slopes stay undefined
                pass
        return code

    return cfunc(RATES)(compiled)

"""The one exception for bad input, and the checks that every entry point shares."""

import math
import numbers
from typing import Any

import numpy as np

from .arrays import Floats


class InputError(ValueError):
    """Bad input. The message is one line that names the cause."""


class OutsideModel(InputError):
    """The start is sound, but the model does not describe its orbit.

    `elements` are the orbit's, if it has them.
    """

    def __init__(self, message: str, elements: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.elements = elements


def finite_number(name: str, value: Any) -> float:
    """`value`, a number or its text, as a finite float."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, not {shortened(value)}") from None
    if not math.isfinite(number):
        raise InputError(f"{name} must be finite, not {number}")
    return number


def finite_array(name: str, values: Any) -> Floats:
    """`values`, numbers or comma-separated text, as a new array of finite floats."""
    if isinstance(values, str):
        return np.array([finite_number(f"each value of {name}", v) for v in values.split(",")])
    try:
        if np.iscomplexobj(values):
            raise TypeError
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold real numbers only, in rows of one length") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but holds {array[~np.isfinite(array)][0]}")
    return array


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    """`value` as an integer from `least` to `most`."""
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not is_whole or not least <= int(value) <= most:
        raise InputError(
            f"{name} must be a whole number from {least} to {most}, not {shortened(value)}"
        )
    return int(value)


def shortened(value: object) -> str:
    """A user's value, quoted and cut to fit in a one-line message."""
    text = " ".join(repr(value).split())
    return text if len(text) <= 60 else text[:57] + "..."

"""The one exception for bad input, and the checks that every entry point shares."""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import Floats


@dataclass(frozen=True)
class Remedy:
    """What to do about an error or a verdict.

    Attributes
    ----------
    action : str
        Such as "give the span to fly".
    option : str
        The keyword that does it, if there is one.
    value : object
        The value to give it, if that is known.
    typed : tuple of str
        That value as it is typed in a command, where the two differ.

    Examples
    --------
    >>> print(ts.Remedy("find that torus", "method", "newton"))
    find that torus with method='newton'
    """

    action: str
    option: str = ""
    value: Any = None
    typed: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.worded(python_words)

    def worded(self, words: "OptionWords") -> str:
        """Return it as a clause, in which `words(self)` names the option."""
        return f"{self.action} with {words(self)}" if self.option else self.action


OptionWords = Callable[[Remedy], str]  # Python, the commands and the window each have their own


def python_words(remedy: Remedy) -> str:
    return f"`{remedy.option}`" if remedy.value is None else f"{remedy.option}={remedy.value!r}"


class InputError(ValueError):
    """Bad input. The message is one line that names the cause, and then any remedy.

    Attributes
    ----------
    remedy : Remedy or None
        Set where an option would mend it.

    Examples
    --------
    >>> try:
    ...     ts.Settings(tolerance=1)
    ... except ts.InputError as error:
    ...     print(error)
    tolerance must be from 1e-16 to 0.001, not 1
    """

    def __init__(self, *args: object, remedy: Remedy | None = None) -> None:
        super().__init__(*args)
        self.remedy = remedy

    def __str__(self) -> str:
        return self.worded(python_words)

    def worded(self, words: OptionWords) -> str:
        """Return the message, in which `words(remedy)` names any option."""
        cause = super().__str__()
        return f"{cause}; {self.remedy.worded(words)}" if self.remedy else cause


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

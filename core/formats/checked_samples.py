"""A user's samples and their angles, checked."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError, finite_array, finite_number, whole_number
from ..observable import Circle
from ..phrases import count_text
from ..results.settings import MAX_SEARCH_LENGTH, MIN_SEARCH_LENGTH
from .tables.complex_columns import real_columns

MAX_SAMPLE_VALUES = 20_000_000


def checked_samples(samples: ArrayLike, length: int | None) -> Floats:
    """The first `length` rows, or all, as a new array of real columns."""
    states = finite_array("the trajectory", real_columns(samples))
    states = states[:, None] if states.ndim == 1 else states
    if states.ndim != 2 or not states.shape[1]:
        raise InputError("the trajectory must be a table with one row a sample")
    if length is not None and length > len(states):
        raise InputError(f"the length {length} exceeds the trajectory's {len(states)} samples")
    states = states[:length]
    if not MIN_SEARCH_LENGTH <= len(states) <= MAX_SEARCH_LENGTH or states.size > MAX_SAMPLE_VALUES:
        size = f"{count_text(len(states), 'sample')} of {count_text(states.shape[1], 'value')}"
        raise InputError(
            f"the trajectory has {size}; a search takes "
            f"{MIN_SEARCH_LENGTH} to {MAX_SEARCH_LENGTH} samples and {MAX_SAMPLE_VALUES} values"
        )
    if np.abs(states).max() > 1e100:  # so that sums of squares cannot overflow
        raise InputError("the trajectory's values must be at most 1e100 in size")
    return states


def declared_circles(angles: Mapping[int, float], width: int) -> tuple[Circle, ...]:
    return tuple(
        Circle(whole_number("an angle column", column, 0, width - 1), turn=_turn(turn))
        for column, turn in sorted(angles.items())
    )


def _turn(value: float) -> float:
    turn = finite_number("an angle's full turn", value)
    if turn <= 0:
        raise InputError(f"an angle's full turn must be positive, not {turn:g}")
    return turn

"""The full turn of each angle of a user's map: as declared, or as the file makes plain."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, finite_number
from ...core.formats.samples import FULL_TURNS

_RANGE_SLACK = 2e-3  # admits 6.28 and 3.14


def declared_turn(name: str, given: Any) -> float:
    what = f'the full turn of {name}, unless it is "rad", "deg" or "turns",'
    turn = FULL_TURNS.get(str(given).strip().lower()) or finite_number(what, given)
    if turn <= 0:
        raise InputError(f"the full turn of {name} must be positive, not {turn:g}")
    return turn


def evident_turn(
    step: Callable[[Floats], Any], start: Floats, angle: int, angles: list[int], width: float
) -> float:
    """1, unless the `width` of the angle's range, or the map's own period, says otherwise."""
    shown = [turn for turn in (math.tau, 360.0) if abs(width / turn - 1) < _RANGE_SLACK]
    candidates = [*shown, 1.0, math.tau]
    periods = (turn for turn in candidates if _repeats(step, start, angle, angles, turn))
    return next(periods, candidates[0])


def _repeats(
    step: Callable[[Floats], Any], start: Floats, angle: int, angles: list[int], turn: float
) -> bool:
    state = start + 0.0137 * np.cos(np.arange(len(start)))  # off any line of symmetry
    try:
        with np.errstate(all="ignore"):
            gaps = np.subtract(step(state + turn * np.eye(len(state))[angle]), step(state))
            gaps[angles] -= turn * np.rint(gaps[angles] / turn)
    except (Exception, SystemExit):  # The first real step reports it.
        return False
    return bool(np.abs(gaps).max() < 1e-6)

"""A quick verdict on many starts, for stability maps."""

from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Integers
from ...errors import finite_array
from ...system import System
from ...trajectory import Fate
from .evidence import excess_growth, nudged

# Lower than a search's threshold: a map's pixel may be wrong, but has few iterates to go on.
_CHAOTIC_GROWTH = 100.0
_STARTS_AT_ONCE = 1024


class Regime(IntEnum):
    REGULAR = 0
    CHAOTIC = 1
    ESCAPED = 2
    COLLIDED = 3


def classify_starts(system: System, starts: ArrayLike, length: int = 256) -> Integers:
    """The Regime of each row of `starts`, judged on `length` states.

    REGULAR means that no chaos showed in that time, not that a torus was found.
    """
    rows = finite_array("the starts", starts)
    regimes = np.empty(len(rows), dtype=np.int64)
    for first in range(0, len(rows), _STARTS_AT_ONCE):
        block = slice(first, first + _STARTS_AT_ONCE)
        regimes[block] = _classify(system, rows[block], length)
    return regimes


def _classify(system: System, starts: np.ndarray, length: int) -> Integers:
    batch = system.orbits(starts, length)
    regimes = np.where(batch.fates == Fate.ESCAPED, Regime.ESCAPED, Regime.COLLIDED)
    bounded = batch.fates == Fate.BOUNDED
    if bounded.any():
        states = batch.states[bounded]
        nearby = system.orbits(nudged(starts[bounded], np.ptp(states, axis=1) > 0), length).states
        observe = system.observable(states.reshape(-1, states.shape[-1])).observe
        growth = excess_growth(observe(states), observe(nearby))
        regimes[bounded] = np.where(growth > _CHAOTIC_GROWTH, Regime.CHAOTIC, Regime.REGULAR)
    return regimes

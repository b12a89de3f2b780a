"""What a portrait's orbits cost, in the nominal seconds that are the same on every machine."""

import time

import numpy as np

from ...core.arrays import Floats
from ...core.dynamics.work import SECONDS_A_STEP
from ..base import BaseSystem

_SAMPLED = 8  # starts, and iterates of each
_QUICK_INTEGRATOR = 0.35  # the cost of a flow's own separations, over that of its map
_LEAST_SEPARATION = 4e-6  # however smooth the orbit, since their steps are never very long
_NOTICEABLE = 1e-4  # seconds an iterate; a quicker map keeps nobody waiting
_FAR_SLOWER = 5.0  # than its nominal cost; less may only be a busy machine


def iterate_seconds(system: BaseSystem, starts: Floats) -> float:
    """Of an iterate of a typical orbit from among these `starts`."""
    some = starts[:: max(1, len(starts) // _SAMPLED)]
    steps = [system.orbit(start, _SAMPLED).cost for start in some]
    typical = np.median([each for each in steps if each] or [0])
    return max(system.formula_seconds, SECONDS_A_STEP * float(typical))


def clocked_iterate_seconds(system: BaseSystem, starts: Floats) -> float:
    """As `iterate_seconds`, but by the clock if that is far slower, as a user's map may be."""
    nominal = iterate_seconds(system, starts)
    system.orbits(starts[:_SAMPLED], 2)  # which may compile
    began = time.process_time()
    lengths = system.orbits(starts[:_SAMPLED], _SAMPLED).lengths
    measured = (time.process_time() - began) / max(lengths.sum(), _SAMPLED**2 / 2)
    return measured if measured > max(_FAR_SLOWER * nominal, _NOTICEABLE) else nominal


def stability_seconds(system: BaseSystem, an_iterate: float) -> float:
    """Of an iterate in a test for chaos, which otherwise follows a second orbit."""
    if system.section:
        return max(_QUICK_INTEGRATOR * an_iterate, _LEAST_SEPARATION)
    return 2 * an_iterate

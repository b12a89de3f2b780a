"""The largest torus around an orbit. Resonances leave gaps, so one size that fails ends nothing."""

import math
from collections.abc import Callable

SHRINKING = (0.98, 0.75, 0.45, 0.2, 0.05, 0.01)  # shares of what was reached
_RUNG = 1.15  # each size over the last; the stretches between resonances are about so wide
_WIDEST_GAP = 2.0  # sizes are tried up to this many times the largest that holds
_NEAR_ENOUGH = 1.04  # a size that fails, over one that holds


def largest_size(
    holds: Callable[[float], bool], reached: float, has_work: Callable[[], bool], passes_gaps: bool
) -> float | None:
    """Try sizes in search of the largest that holds, and return it; None if none does.

    Parameters
    ----------
    holds
        Tries one size, and says whether its torus was verified.
    reached
        The size at which continuation stopped. Its tori are rough, so it may not hold itself.
    has_work
        Whether there is work left to improve on a size that holds.
    passes_gaps
        Whether to try sizes beyond one that fails.
    """
    failed: list[float] = []

    def tried(size: float) -> bool:
        if not (is_verified := holds(size)):
            failed.append(size)
        return is_verified

    held = next(filter(tried, (rounded_down(share * reached, 3) for share in SHRINKING)), None)
    if held is None:
        return None
    while passes_gaps and has_work() and (rungs := _rungs_above(held, reached, failed)):
        if tried(rungs[0]):
            held = rungs[0]
    while has_work():
        above = min((size for size in failed if size > held), default=reached)
        if above < _NEAR_ENOUGH * held:
            break
        if tried(size := rounded_down((held + above) / 2, 3)):
            held = size
    return held


def _rungs_above(held: float, reached: float, failed: list[float]) -> list[float]:
    """The sizes still to try. Every second one comes first, to get far before the work runs out."""
    top = max(reached, _WIDEST_GAP * held)
    count = math.ceil(math.log(top / held, _RUNG))
    rungs = [rounded_down(held * _RUNG**step, 3) for step in range(1, count + 1)]
    return [
        size
        for size in rungs[1::2] + rungs[::2]
        if all(max(size / other, other / size) > _NEAR_ENOUGH for other in failed)
    ]


def rounded_down(value: float, digits: int) -> float:
    """`value` cut to so many significant digits."""
    if value <= 0:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return float(f"{math.floor(value / unit) * unit:.{digits}g}")

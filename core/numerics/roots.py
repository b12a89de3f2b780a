"""Solving many equations in one unknown at once, each rather like a parabola."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats

_MOST_STEPS = 30
_DIFFERENCE = 1e-4
_SETTLED = 1e-10


def roots_by_parabolas(
    function: Callable[[Floats], Floats], count: int, low: float, high: float
) -> Floats:
    """Where each of `count` functions rises through zero, and where it falls, as (2, count).

    The search starts between `low` and `high`. NaN stands for no root.
    """
    branch = np.array([[1.0], [-1.0]])
    width = high - low
    roots = np.tile((low + high) / 2 + 0.19 * width * branch, count)
    settled = False
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            gap = _DIFFERENCE * (width + np.abs(roots))
            before, here, after = function(np.array([roots - gap, roots, roots + gap]))
            slope = (after - before) / (2 * gap)
            bend = (after - 2 * here + before) / gap**2
            square = slope**2 - 2 * here * bend
            # A parabola that misses zero sends the search to its vertex.
            step = np.where(square < 0, slope / bend, 2 * here / (slope + branch * np.sqrt(square)))
            is_small = ~(np.abs(step) > _SETTLED * (width + np.abs(roots)))
            roots = roots - step
            settled = is_small & (square > 0)
            if (settled | ~(np.abs(step) > gap) & ~(square > 0)).all():
                break
    return np.where(settled, roots, np.nan)

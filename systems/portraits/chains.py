"""Naming a chain of islands from its dots."""

from fractions import Fraction

import numpy as np

from ...core.arrays import Floats
from .portrait import Resonance

_LONGEST_CHAIN = 12  # islands; those of a longer one are too small to be worth a name
_FEWEST_CYCLES = 32  # with fewer, a slow drift from island to island would not show
_ISLAND_SHARE = 0.6  # of the spacing of a chain's islands, which each is smaller than


def chain_period(points: Floats, size: Floats) -> int:
    """The least p for which every p-th point keeps to an island of its own, or else 1.

    `size` is that of the view, along each axis.
    """
    for period in range(2, min(_LONGEST_CHAIN, len(points) // _FEWEST_CYCLES) + 1):
        cycles = _in_cycles(points / size, period)
        centres = cycles.mean(axis=0)
        spacing = np.sort(np.linalg.norm(centres[:, None] - centres, axis=2), axis=1)[:, 1]
        widths = np.linalg.norm(cycles - centres, axis=2).max(axis=0)
        if (widths < _ISLAND_SHARE * spacing).all():
            return period
    return 1


def chain_of(points: Floats, size: Floats) -> Resonance | None:
    """Named by its turns an iterate about its middle, if the points are of a chain."""
    if (period := chain_period(points, size)) == 1:
        return None
    centres = _in_cycles(points, period).mean(axis=0)
    places = ((centres - centres.mean(axis=0)) / size) @ [1, 1j]
    order = np.argsort(np.argsort(np.angle(places)))
    turns = Fraction(int(order[1] - order[0]) % period, period)
    return Resonance(str(min(turns, 1 - turns)), centres[:1])


def _in_cycles(points: Floats, period: int) -> Floats:
    return points[: len(points) // period * period].reshape(-1, period, 2)

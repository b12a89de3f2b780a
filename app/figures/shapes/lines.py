"""Curves of states as lines on a portrait."""

from collections.abc import Sequence

import numpy as np

from ....core.arrays import Floats
from ....systems.portraits.portrait import Portrait
from ...drawing.chart import joined


def lines_of(portrait: Portrait, curves: Sequence[Floats]) -> Floats:
    """Curves of states as one line of points, which is broken between them."""
    turns = np.array([side.turn or 0.0 for side in portrait.sides])
    return joined([part for own in curves for part in unwrapped(portrait.points(own), turns)])


def unwrapped(points: Floats, turns: Floats) -> list[Floats]:
    """In pieces, where an angle wraps. Each goes one point past the edge, so as to reach it."""
    jumps = turns * np.rint(np.diff(points, axis=0) / np.where(turns, turns, np.inf))
    breaks = np.flatnonzero(np.nan_to_num(jumps).any(axis=1)).tolist()
    pieces = np.split(points, [each + 1 for each in breaks])
    for number, last in enumerate(breaks):
        pieces[number] = np.vstack([pieces[number], points[last + 1] - jumps[last]])
        pieces[number + 1] = np.vstack([points[last] + jumps[last], pieces[number + 1]])
    return pieces

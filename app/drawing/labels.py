"""Finding room for a name among a chart's series."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import Floats
from .chart import Range, Series

_CELLS = 100  # across the view
# The cells that a name takes in a figure of one column. On a screen it takes fewer.
_CELLS_A_LETTER = 2
_CELLS_HIGH = 7
_CELLS_OF_PADDING = 3
_POINTS_A_CHORD = 4  # so that a line also takes cells between its points


class Obstacles:
    """Where some series lie in a view."""

    def __init__(self, series: Sequence[Series], ranges: tuple[Range, Range]) -> None:
        self._corner = np.array(ranges)[:, 0]
        self._cell = np.ptp(ranges, axis=1) / _CELLS
        self._is_taken = np.zeros((_CELLS, _CELLS), dtype=bool)
        for each in series:
            points = each.points
            if each.kind == "line":
                points = np.linspace(points[:-1], points[1:], _POINTS_A_CHORD).reshape(-1, 2)
            self._is_taken[tuple(self._cells_of(points).T)] = True

    def room_near(self, name: str, wanted: Floats, reach: float) -> Floats | None:
        """A point that has room for the name above it and to its right; None if there is none.

        It is within `reach` of one of the `wanted` points, in shares of the view. The nearest is
        taken, and of those that are as near, the one by the earliest.
        """
        width = min(_CELLS_OF_PADDING + _CELLS_A_LETTER * len(name), _CELLS)
        is_blocked = sliding_window_view(self._is_taken, width, axis=0).any(axis=2)
        is_blocked = sliding_window_view(is_blocked, _CELLS_HIGH, axis=1).any(axis=2)
        free = np.argwhere(~is_blocked)
        cells = self._cells_of(wanted)
        if not (len(free) and len(cells)):
            return None
        # From the name's patch, and not from its corner.
        offsets = cells[:, None] - free
        beyond = np.maximum(-offsets, offsets - [width, _CELLS_HIGH]).clip(0)
        gaps = np.linalg.norm(beyond if reach else offsets, axis=2)
        along, nearest = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps[along, nearest] > reach * _CELLS:
            return None
        left, bottom = free[nearest]
        self._is_taken[left : left + width, bottom : bottom + _CELLS_HIGH] = True
        return self._corner + self._cell * (free[nearest] + 0.5)

    def _cells_of(self, points: Floats) -> np.ndarray:
        """Of those that are in the view."""
        cells = (points - self._corner) / self._cell
        return cells[((cells >= 0) & (cells < _CELLS)).all(axis=1)].astype(np.int64)

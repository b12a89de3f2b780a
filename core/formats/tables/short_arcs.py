"""Whether samples cover less than one revolution, from which any torus would be a guess."""

from collections.abc import Mapping

import numpy as np

from ...arrays import Floats

# Fewer samples say nothing of their shape, and are refused by the search.
FEWEST_SAMPLES = 16


def is_short_arc(values: Floats, angles: Mapping[int, float]) -> bool:
    """Whether no column swings to and fro, and the path never comes back to its start."""
    if len(values) < FEWEST_SAMPLES:
        return False
    phases = values[:, list(angles)] * [2 * np.pi / turn for turn in angles.values()]
    points = np.c_[np.delete(values, list(angles), axis=1) / 2, np.cos(phases), np.sin(phases)]
    spread = np.ptp(points, axis=0)
    moving = spread > 1e-12 * np.maximum(spread.max(), np.abs(points).max(axis=0))
    points = (points - points.min(axis=0))[:, moving] / spread[moving]
    if not moving.any() or any(_swings(column) > 2 for column in points.T):
        return False
    step = np.linalg.norm(np.diff(points, axis=0), axis=1).max()
    distances = np.linalg.norm(points - points[0], axis=1)
    has_left = np.maximum.accumulate(distances) > 0.5
    # A path of jumps is no arc, and one that lacks only its last step is a whole revolution.
    return bool(step < 0.5 * np.sqrt(moving.sum()) and distances[has_left].min() > 1.5 * step)


def _swings(column: Floats) -> int:
    """How often values from 0 to 1 pass between their lowest third and their highest."""
    return int(np.diff(column[np.abs(column - 0.5) > 1 / 6] > 0.5).sum())

"""An ephemeris that is quick to make, and known everywhere."""

from datetime import datetime

import numpy as np
from torusscope.core.formats.ephemeris.records import Ephemeris


def circling(counts, comments=("A circle",)):
    """With a segment of each of these numbers of records."""
    steps = np.concatenate([[0, *[1] * (count - 1)] for count in counts])
    seconds = 60.0 * np.cumsum(steps)
    cos, sin = np.cos(seconds / 2000), np.sin(seconds / 2000)
    states = np.column_stack([2000 * cos, 2000 * sin, 0 * cos, -sin, cos, 0 * cos])
    breaks = tuple(np.cumsum(counts[:-1]).tolist())
    return Ephemeris(
        epoch=datetime(2027, 3, 1),
        seconds=seconds,
        states=states,
        centre="MOON",
        frame="ICRF",
        comments=comments,
        breaks=breaks,
    )

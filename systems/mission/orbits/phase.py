"""Where a periodic orbit's phase is counted from: its furthest point from the smaller body."""

import numpy as np

from ....core.newton.shooting import Loop
from ...bodies.frames import RotatingFrame

_SAMPLES = 512
_TIE = 1e-4  # mirror images are equally far, but for the sampling


def furthest_share(loop: Loop, frame: RotatingFrame) -> float:
    """Of the loop's period. Of two mirror images, it is the one with the lesser y or z."""
    places = loop.at(np.arange(_SAMPLES) / _SAMPLES)[:, :3]
    here = np.linalg.norm(places - frame.body_states[1, :3], axis=1)
    before = np.roll(here, 1)
    after = np.roll(here, -1)
    peaks = np.flatnonzero((here >= np.maximum(before, after)) & (here > (1 - _TIE) * here.max()))
    peak = peaks[places[peaks, 1:].sum(axis=1).argmin()]
    bend = 2 * here[peak] - before[peak] - after[peak]
    return float(peak + (after[peak] - before[peak]) / (2 * bend + 1e-300)) / _SAMPLES

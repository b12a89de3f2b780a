"""The Jacobi constants at which a libration point's section is worth looking at."""

import math

import numpy as np

from ...bodies.equilibria import libration_points
from ...bodies.frames import RotatingFrame

POINTS = ("L1", "L2")
# The Jacobi constant below the point's own, in units of mu^(2/3), by which Hill's problem scales.
# The halos branch off at about 0.3, and the axial orbits, which end the picture, at about 3.
_DEEPEST = 2.0
_SHALLOWEST = 0.02
_USUAL = 0.75


def jacobi_at(frame: RotatingFrame, point: str) -> float:
    at_rest = np.array([*libration_points(frame)[point], 0, 0, 0, 0])
    return float(frame.jacobi(at_rest))


def usual_energies(frame: RotatingFrame, point: str) -> tuple[float, float, float]:
    """The least, the greatest, and a round one at which there are halos."""
    own = jacobi_at(frame, point)
    unit = frame.mu ** (2 / 3)
    decimals = -math.floor(math.log10(_USUAL * unit / 2))
    return own - _DEEPEST * unit, own - _SHALLOWEST * unit, round(own - _USUAL * unit, decimals)

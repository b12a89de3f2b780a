"""The libration points of a pair whose smaller body may have a shape."""

from typing import Any

import numpy as np

from ...core.arrays import Floats
from .frames import RotatingFrame
from .primaries import lagrange_points

_NEWTON_STEPS = 8  # a shape moves a point by at most a tenth of its distance from the body
_IMAGINARY_STEP = 1e-30  # which gives a derivative with no cancellation
_DIFFERENCE = 1e-4  # of the distance from the smaller body


def libration_points(frame: RotatingFrame) -> dict[str, tuple[float, float]]:
    """L1 to L5 on the rotating axes. With a shape, they are at rest only when e = 0."""
    points = lagrange_points(frame.mu)
    if frame.scales.shape is None:
        return points
    return {name: _equilibrium_near(frame, point) for name, point in points.items()}


def _equilibrium_near(frame: RotatingFrame, point: tuple[float, float]) -> tuple[float, float]:
    """By Newton's method, to where the Jacobi constant is level."""

    def slope(place: Floats) -> Floats:
        probes: Any = np.pad(place + 1j * _IMAGINARY_STEP * np.eye(2), [(0, 0), (0, 4)])
        return np.imag(frame.jacobi(probes)) / _IMAGINARY_STEP

    place: Any = np.array(point)
    step = _DIFFERENCE * float(np.linalg.norm(place - frame.body_states[1, :2]))
    for _ in range(_NEWTON_STEPS):
        bends = [slope(place + move) - slope(place - move) for move in step * np.eye(2)]
        place = place - 2 * step * np.linalg.lstsq(np.array(bends), slope(place))[0]
    return float(place[0]), float(place[1]) if point[1] else 0.0

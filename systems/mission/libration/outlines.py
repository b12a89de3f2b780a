"""Closed curves of a section, as polygons through their states."""

import math

import numpy as np

from ....core.arrays import Floats

_INSIDE = 2e-3  # of the rim's radius: how far inside its ring an offered point lies


def area_of(outline: Floats) -> float:
    """Of the closed polygon of these states; positive if it runs anticlockwise."""
    x, y = (outline - outline[0]).T[:2]
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def radius_of(outline: Floats) -> float:
    """That of a circle of the same area."""
    return float(np.sqrt(abs(area_of(outline)) / np.pi))


def encloses(outline: Floats, point: Floats) -> bool:
    """Whether the closed polygon of these states winds round the point (x, y)."""
    spokes = (outline[:, :2] - point) @ [1, 1j]
    return bool(abs(np.angle(np.roll(spokes, -1) * spokes.conj()).sum()) > np.pi)


def just_inside(ring: Floats, point: Floats, rim_radius: float) -> Floats:
    """A little inside the closed `ring`, where that is nearest `point`."""
    places = ring[:-1, :2]
    nearest = int(np.linalg.norm(places - point, axis=1).argmin())
    dx, dy = places[(nearest + 1) % len(places)] - places[nearest - 1]
    step = np.array([-dy, dx]) * _INSIDE * rim_radius / math.hypot(dx, dy)
    return places[nearest] + (step if encloses(places, places[nearest] + step) else -step)

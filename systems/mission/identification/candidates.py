"""The families that a stretch of a track could belong to. Each takes about a second to trace."""

import numpy as np

from ....core.arrays import Floats
from ...bodies.influence import hill_radius
from ...bodies.primaries import lagrange_points
from .stretches import Stretch

_NEAR_SMALLER = 6.0  # in Hill radii
# Heights, as RMS z over the track's size.
_PLANAR = 0.02  # the Sun alone lifts a planar orbit by about this
_STEEP = 0.5
_UPRIGHT = 0.8  # vertical orbits are at least so high
_CLOSE_PASS = 0.6  # in Hill radii: butterflies and dragonflies pass the smaller body within this
# Part of a lap is tried only for:
_OVAL = 2.2  # a DRO, whose furthest is within this many times its nearest
_COMPACT = 2.0  # orbits of L1 and L2 within so many Hill radii
_LEAST_DRO_TURNS = 0.25
_LEAST_TROJAN_SPAN = 2.5  # under half of the shortest period about L3, L4 or L5


def usual_families(stretch: Stretch, mu: float) -> list[str]:
    """Those that missions fly, and whose shape is simple enough to be known from part of a lap."""
    point = _nearest_point(stretch, mu)
    height = _height(stretch)
    distances = np.linalg.norm(_from_smaller(stretch, mu), axis=1)
    turns = _turning(stretch, mu)
    names = []
    is_round = stretch.is_closed or distances.max() < _OVAL * distances.min()
    if height < _STEEP and turns < -_LEAST_DRO_TURNS and is_round:
        names.append("dro")
    if point in ("l1", "l2"):
        is_enough = stretch.is_closed or distances.max() < _COMPACT * hill_radius(mu)
    else:
        is_enough = stretch.times[-1] > _LEAST_TROJAN_SPAN
    if not is_enough:
        return names
    is_triangular = point in ("l4", "l5")
    if height < _STEEP and abs(turns) < 1:
        names.append(f"{point}-short" if is_triangular else f"{point}-lyapunov")
    if height > _PLANAR and not is_triangular:
        names.append(f"{point}-halo-{_halo_side(stretch, point)}")
    if height > _UPRIGHT:
        names.append(f"{point}-vertical")
    return names


def rare_families(stretch: Stretch, mu: float) -> list[str]:
    """The others, which are tried only on a whole lap."""
    point = _nearest_point(stretch, mu)
    is_low = _height(stretch) < _STEEP / 4
    if point in ("l4", "l5"):
        return [f"{point}-long"] if is_low else [f"{point}-axial"]
    if is_low and point != "l3" and _turning(stretch, mu) > 0:
        return ["low-prograde-west", "low-prograde-east", "dpo"]
    if is_low:
        return []
    lowest = np.linalg.norm(_from_smaller(stretch, mu), axis=1).min()
    if lowest > _CLOSE_PASS * hill_radius(mu):
        return [f"{point}-axial"]
    side = "north" if stretch.states[:, 2].mean() > 0 else "south"
    return [f"l2-butterfly-{side}", f"l2-dragonfly-{side}"]


def _from_smaller(stretch: Stretch, mu: float) -> Floats:
    return stretch.states[:, :3] - [1 - mu, 0, 0]


def _height(stretch: Stretch) -> float:
    return float(np.sqrt(np.mean(stretch.states[:, 2] ** 2))) / stretch.size


def _nearest_point(stretch: Stretch, mu: float) -> str:
    """Large orbits of L1 and L2 bend round the smaller body, so they are told by their side."""
    offsets = _from_smaller(stretch, mu)
    if np.linalg.norm(offsets, axis=1).min() < _NEAR_SMALLER * hill_radius(mu):
        beyond = np.linalg.norm(stretch.states[:, :2] + [mu, 0], axis=1).mean() > 1
        is_upright = _height(stretch) > _STEEP
        return "l2" if (offsets[:, 0].mean() > 0 if is_upright else beyond) else "l1"
    points = lagrange_points(mu)
    centre = stretch.states[:, :2].mean(axis=0)
    return min(("L3", "L4", "L5"), key=lambda name: np.linalg.norm(centre - points[name])).lower()


def _turning(stretch: Stretch, mu: float) -> float:
    """The turns that it makes about the smaller body, seen from the north."""
    x, y, _ = _from_smaller(stretch, mu).T
    angles = np.unwrap(np.arctan2(y, x))
    return float(angles[-1] - angles[0]) / (2 * np.pi)


def _halo_side(stretch: Stretch, point: str) -> str:
    """A halo reaches furthest from the plane on the side away from the nearer body."""
    x, _, z = (stretch.states[:, :3] - stretch.states[:, :3].mean(axis=0)).T
    outward = 1 if point == "l2" else -1
    return "north" if outward * (x @ z) > 0 else "south"

"""The Jacobi constants at which a libration point's section is worth looking at."""

import math

from ...bodies.primaries import lagrange_points

POINTS = ("L1", "L2")
# The Jacobi constant below the point's own, in units of mu^(2/3), by which Hill's problem scales.
# The halos branch off at about 0.3, and the axial orbits, which end the picture, at about 3.
_DEEPEST = 2.0
_SHALLOWEST = 0.02
_USUAL = 0.75


def jacobi_at(mu: float, point: str) -> float:
    x = lagrange_points(mu)[point][0]
    return x**2 + 2 * (1 - mu) / abs(x + mu) + 2 * mu / abs(x + mu - 1)


def usual_energies(mu: float, point: str) -> tuple[float, float, float]:
    """The least, the greatest, and a round one at which there are halos."""
    own = jacobi_at(mu, point)
    unit = mu ** (2 / 3)
    decimals = -math.floor(math.log10(_USUAL * unit / 2))
    return own - _DEEPEST * unit, own - _SHALLOWEST * unit, round(own - _USUAL * unit, decimals)

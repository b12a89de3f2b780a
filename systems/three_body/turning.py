"""Compiled sines and cosines that work on SIMD lanes. A direction is a pair (cosine, sine)."""

import math

from ...core.numerics.compiled import inlined
from ...core.numerics.lanes import Lanes

_SERIES_TERMS = 9  # which are exact to rounding up to a radian
_ROUNDER = 1.5 * 2**52  # a sum with this has no fraction


@inlined
def cosines_and_sines(angles: Lanes, terms: int = _SERIES_TERMS) -> tuple[Lanes, Lanes]:
    """Of small angles."""
    square = angles * angles
    cosine = sine = square * 0.0 + 1.0
    for k in range(terms, 0, -1):
        cosine = 1.0 - cosine * square * (1 / ((2 * k - 1) * 2 * k))
        sine = 1.0 - sine * square * (1 / (2 * k * (2 * k + 1)))
    return cosine, sine * angles


@inlined
def product(first: tuple, second: tuple) -> tuple[Lanes, Lanes]:
    """As of complex numbers: the one vector turned by the other."""
    return (
        first[0] * second[0] - first[1] * second[1],
        first[1] * second[0] + first[0] * second[1],
    )


@inlined
def direction_at(angles: Lanes) -> tuple[Lanes, Lanes]:
    """Of angles of any size."""
    whole_turns = (angles * (1 / math.tau) + _ROUNDER) - _ROUNDER
    quarter = cosines_and_sines((angles - whole_turns * math.tau) * 0.25)
    half = product(quarter, quarter)
    return product(half, half)

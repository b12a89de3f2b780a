"""Evaluating a table of polynomials over -1 to 1, lowest power first, in pieces of equal length."""

import math

from ....core.arrays import Floats
from ....core.numerics.compiled import inlined, kernel
from ....core.numerics.lanes import Lanes

TERMS = 10


@inlined
def value_at(table: Floats, piece: int, row: int, axis: int, x: Lanes) -> Lanes:
    value = x * 0.0
    for power in range(TERMS - 1, -1, -1):
        value = value * x + table[piece, row, axis, power]
    return value


@inlined
def slope_at(table: Floats, piece: int, row: int, axis: int, x: float) -> float:
    value = 0.0
    for power in range(TERMS - 1, 0, -1):
        value = value * x + power * table[piece, row, axis, power]
    return value


@inlined
def piece_at(edges: Floats, time: float) -> tuple[int, float]:
    """The piece that holds `time`, and where in it that is."""
    piece = max(0, min(int((time - edges[0]) / (edges[1] - edges[0])), len(edges) - 2))
    return piece, 2 * (time - edges[piece]) / (edges[piece + 1] - edges[piece]) - 1


@kernel
def body_states(table: Floats, edges: Floats, times: Floats, states: Floats) -> None:
    """Fill `states` (times, bodies, 6)."""
    scale = 2 / (edges[1] - edges[0])
    for index in range(len(times)):
        piece, x = piece_at(edges, times[index]) if math.isfinite(times[index]) else (0, math.nan)
        for body in range(states.shape[1]):
            for axis in range(3):
                states[index, body, axis] = value_at(table, piece, body, axis, x)
                states[index, body, axis + 3] = slope_at(table, piece, body, axis, x) * scale

"""A spacecraft among point masses whose paths are tabulated, with its Jacobian on request.

The step is that of `dynamics.tableau`, with its eight stages in SIMD lanes. `table[piece, row,
axis]` holds a polynomial over -1 to 1, lowest power first. A row is a body's position and
velocity, and the last is the origin's acceleration. No step crosses from one piece to the next.
"""

import math

import numpy as np

from ....core.arrays import Floats, Integers
from ....core.numerics.compiled import inlined, kernel
from ....core.numerics.lanes import WIDTH, Lanes, largest, load, store, total
from ..dynamics.kernels import inverse_cube
from ..dynamics.tableau import COUPLING, NODES, STAGES, WEIGHTS

TERMS = 10
# A step over the local time scale. At order 16 this leaves only rounding, so none is rejected.
_REACH = 0.4
_MAX_STEPS, _MAX_SWEEPS, _CONVERGED = 5000, 12, 1e-13**2


@inlined
def _value(table: Floats, piece: int, row: int, axis: int, x: Lanes) -> Lanes:
    value = x * 0.0
    for power in range(TERMS - 1, -1, -1):
        value = value * x + table[piece, row, axis, power]
    return value


@inlined
def _pace(table: Floats, piece: int, x: float, masses: Floats, vectors: Floats) -> float:
    """The quickest rate, of falling toward any body or of passing it."""
    quickest = 0.0
    for body in range(len(masses)):
        square = speed = 0.0
        for axis in range(3):
            square += (vectors[0, axis] - _value(table, piece, body, axis, x)) ** 2
            speed += (vectors[0, axis + 3] - _value(table, piece, body, axis + 3, x)) ** 2
        quickest = max(quickest, (speed + masses[body] / math.sqrt(square)) / square)
    return math.sqrt(quickest)


@inlined
def _stages(tableau: Floats, step: float, vectors: Floats, kicks: Floats, vector: int) -> tuple:
    nodes = load(tableau, NODES)
    x, y, z = nodes * vectors[vector, 3], nodes * vectors[vector, 4], nodes * vectors[vector, 5]
    for stage in range(STAGES):
        coupling = load(tableau, COUPLING + stage)
        x += coupling * kicks[3 * vector, stage]
        y += coupling * kicks[3 * vector + 1, stage]
        z += coupling * kicks[3 * vector + 2, stage]
    return (
        x * step + vectors[vector, 0],
        y * step + vectors[vector, 1],
        z * step + vectors[vector, 2],
    )


@kernel
def _take_step(
    tableau: Floats, masses: Floats, places: Floats, step: float, vectors: Floats, kicks: Floats
) -> None:
    """`places` holds the table's rows at the stages, and `vectors` a state and any columns."""
    weight, last = load(tableau, WEIGHTS) * step, 3 * len(masses)
    xx = yy = zz = xy = xz = yz = zero = weight * 0.0
    for row in range(len(kicks)):
        store(kicks, row, zero)
    for _ in range(_MAX_SWEEPS):
        x, y, z = _stages(tableau, step, vectors, kicks, 0)
        kx, ky = zero - weight * load(places, last), zero - weight * load(places, last + 1)
        kz = zero - weight * load(places, last + 2)
        xx = yy = zz = xy = xz = yz = zero
        for body in range(len(masses)):
            u, v = load(places, 3 * body) - x, load(places, 3 * body + 1) - y
            w = load(places, 3 * body + 2) - z
            square = u * u + v * v + w * w
            pull = weight * masses[body] * inverse_cube(square)
            kx, ky, kz = kx + pull * u, ky + pull * v, kz + pull * w
            if len(vectors) > 1:
                tide = 3.0 * pull / square
                xx, xy = xx + tide * u * u - pull, xy + tide * u * v
                yy, xz = yy + tide * v * v - pull, xz + tide * u * w
                zz, yz = zz + tide * w * w - pull, yz + tide * v * w
        u, v, w = kx - load(kicks, 0), ky - load(kicks, 1), kz - load(kicks, 2)
        store(kicks, 0, kx)
        store(kicks, 1, ky)
        store(kicks, 2, kz)
        for vector in range(1, len(vectors)):
            x, y, z = _stages(tableau, step, vectors, kicks, vector)
            store(kicks, 3 * vector, xx * x + xy * y + xz * z)
            store(kicks, 3 * vector + 1, xy * x + yy * y + yz * z)
            store(kicks, 3 * vector + 2, xz * x + yz * y + zz * z)
        if largest(u * u + v * v + w * w) <= _CONVERGED * largest(kx * kx + ky * ky + kz * kz):
            break
    levers = 1.0 - load(tableau, NODES)
    for vector in range(len(vectors)):
        for axis in range(3):
            kick = load(kicks, 3 * vector + axis)
            vectors[vector, axis] += step * (vectors[vector, axis + 3] + total(kick * levers))
            vectors[vector, axis + 3] += total(kick)


@kernel
def carry(
    tableau: Floats,
    table: Floats,
    edges: Floats,
    masses: Floats,
    times: Floats,
    states: Floats,
    sources: Integers,
    ends: Floats,
    images: Floats,
) -> None:
    """`images[i, 0]` becomes `states[sources[i]]` carried on to the time `ends[i]`, and any six
    further rows the columns of its Jacobian. Those that cannot be followed are left as they are.
    Piece p lasts from `edges[p]` to `edges[p + 1]`."""
    count = images.shape[1]
    vectors, kicks = np.empty((count, 6)), np.empty((3 * count, WIDTH))
    places, source, time, piece = np.empty((3 * table.shape[1], WIDTH)), -1, 0.0, 0
    for index in range(len(ends)):
        if sources[index] != source or ends[index] < time:  # otherwise go on from the last image
            source = sources[index]
            time = times[source]
            piece = min(int((time - edges[0]) / (edges[1] - edges[0])), len(table) - 1)
            for vector in range(count):
                for axis in range(6):
                    vectors[vector, axis] = vector == axis + 1 if vector else states[source, axis]
        for _ in range(_MAX_STEPS):
            if time >= ends[index]:
                for vector in range(count):
                    for axis in range(6):
                        images[index, vector, axis] = vectors[vector, axis]
                break
            piece += time >= edges[piece + 1] and piece + 1 < len(table)
            stop = min(ends[index], edges[piece + 1]) if piece + 1 < len(table) else ends[index]
            scale = 2 / (edges[piece + 1] - edges[piece])
            x = (time - edges[piece]) * scale - 1
            longest = _REACH / _pace(table, piece, x, masses, vectors)
            # The step is made to add to the clock without rounding.
            step = min(time + longest, stop) - time
            stages = load(tableau, NODES) * (step * scale) + x
            for row in range(table.shape[1]):
                for axis in range(3):
                    store(places, 3 * row + axis, _value(table, piece, row, axis, stages))
            _take_step(tableau, masses, places, step, vectors, kicks)
            time += step
            if not step > 0:
                break


@kernel
def body_states(table: Floats, edges: Floats, times: Floats, states: Floats) -> None:
    """Fill `states` (times, bodies, 6)."""
    length = edges[1] - edges[0]
    for index in range(len(times)):
        piece = max(0, min(int((times[index] - edges[0]) / length), len(table) - 1))
        x = 2 * (times[index] - edges[piece]) / (edges[piece + 1] - edges[piece]) - 1
        for body in range(states.shape[1]):
            for axis in range(6):
                states[index, body, axis] = _value(table, piece, body, axis, x)

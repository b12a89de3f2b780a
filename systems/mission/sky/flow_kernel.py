"""A spacecraft among bodies whose paths are tabulated, with its Jacobian on request.

The step is that of `three_body.tableau`, with its eight stages in SIMD lanes. It has its own
stepper because the equations are of second order and the bodies need placing only once a step,
which makes it several times as fast as the general integrator. No step crosses from one piece of
the table to the next.
"""

import math

import numpy as np

from ....core.arrays import Floats
from ....core.numerics.compiled import inlined, kernel, part
from ....core.numerics.lanes import Lanes, largest, load, store, total
from ....core.numerics.vectors import dot, plus, put_vector, vector_in
from ...three_body.tableau import COUPLING, NODES, ROUGHNESS, STAGES, WEIGHTS
from .force_kernel import (
    NEAR,
    SUN,
    ForceTables,
    StageBuffers,
    discs,
    lay_small,
    lay_tides,
    near_pull,
    new_work,
)
from .table_kernel import piece_at, slope_at, value_at

_TOLERANCE = 1e-14  # a step's error in velocity, over the change that the forces make
_FIRST_REACH = 0.5  # a step, over the local time scale
_LONGEST_REACH = 0.8
_MAX_SWEEPS = 14  # a step whose stages have not converged by then is taken again, shorter
_CONVERGED = 1e-13**2  # a sweep's squared change of the increments, over their squared size
_SHORTEST_STEP = 1e-5  # seconds; a path that needs less has met a body's centre
_PENUMBRA_STEP = 0.25  # how far a body's limb may move in a step, in radii of the Sun
_SUN_RATE = 3e-7  # radians a second, a little above the most that the Sun's direction turns


@inlined
def _stages(tableau: Floats, step: float, work: StageBuffers, vector: int) -> tuple:
    nodes = load(tableau, NODES)
    vectors = work.vectors
    increments = work.increments
    x = nodes * vectors[vector, 3]
    y = nodes * vectors[vector, 4]
    z = nodes * vectors[vector, 5]
    for stage in range(STAGES):
        coupling = load(tableau, COUPLING + stage)
        x += coupling * increments[3 * vector, stage]
        y += coupling * increments[3 * vector + 1, stage]
        z += coupling * increments[3 * vector + 2, stage]
    return plus((vectors[vector, 0], vectors[vector, 1], vectors[vector, 2]), step, (x, y, z))


@inlined
def _missed(tableau: Floats, increments: tuple) -> float:
    """What the step leaves out, from the decay of the increments' Legendre series to order 16."""
    rough = load(tableau, ROUGHNESS)
    highest = (
        total(increments[0] * rough),
        total(increments[1] * rough),
        total(increments[2] * rough),
    )
    size = math.sqrt(total(dot(increments, increments)) * STAGES) + 1e-300
    return size * min(1.0, math.sqrt(dot(highest, highest)) / size) ** (16 / 7)


@part
def _solve(
    tableau: Floats,
    model: ForceTables,
    work: StageBuffers,
    step: float,
    pressure: float,
    is_shaded: bool,
) -> tuple[int, float]:
    """Iterates the state's increments. Returns the sweeps, and the error over the tolerance."""
    weight = load(tableau, WEIGHTS) * step
    zero = weight * 0.0
    near = increments = small = zero, zero, zero
    put_vector(work.increments, 0, increments)
    has_small = len(model.masses) > NEAR or len(model.field_bodies) > 0 or pressure != 0
    staleness = np.inf  # about the squared error of the small forces' increments
    size = 1.0
    for sweep in range(_MAX_SWEEPS):
        at = _stages(tableau, step, work, 0)
        if has_small and sweep and staleness > _CONVERGED * size:
            lay_small(model, work, at, pressure, is_shaded)
            small = plus((zero, zero, zero), weight, vector_in(work.small, 0))
            staleness = 0.0
        near = plus((zero, zero, zero), weight, near_pull(model, work.places, at))
        before = increments
        increments = plus(near, 1.0, small)
        put_vector(work.increments, 0, increments)
        moved = plus(increments, -1.0, before)
        size = largest(dot(increments, increments))
        change = largest(dot(moved, moved))
        staleness += change / size * largest(dot(small, small))
        if sweep and change <= _CONVERGED * size:
            error = _missed(tableau, near) + _missed(tableau, small)
            return sweep + 1, error / (_TOLERANCE * STAGES * math.sqrt(size))
    return _MAX_SWEEPS, np.inf


@part
def _advance(
    tableau: Floats,
    model: ForceTables,
    work: StageBuffers,
    step: float,
    pressure: float,
    sweeps: int,
) -> None:
    """Solves for the Jacobian's increments too, and moves every vector by its own."""
    vectors = work.vectors
    increments = work.increments
    weight = load(tableau, WEIGHTS) * step
    if len(vectors) > 1:
        lay_tides(model, work, _stages(tableau, step, work, 0), pressure)
        xx, yy, zz = vector_in(work.tides, 0)
        xy, xz, yz = vector_in(work.tides, 1)
        for row in range(3, len(increments)):
            store(increments, row, weight * 0.0)
        for _ in range(sweeps - 1):
            for vector in range(1, len(vectors)):
                x, y, z = _stages(tableau, step, work, vector)
                store(increments, 3 * vector, weight * (xx * x + xy * y + xz * z))
                store(increments, 3 * vector + 1, weight * (xy * x + yy * y + yz * z))
                store(increments, 3 * vector + 2, weight * (xz * x + yz * y + zz * z))
    levers = 1.0 - load(tableau, NODES)
    for vector in range(len(vectors)):
        for axis in range(3):
            increment = load(increments, 3 * vector + axis)
            vectors[vector, axis] += step * (vectors[vector, axis + 3] + total(increment * levers))
            vectors[vector, axis + 3] += total(increment)


@inlined
def _relative(model: ForceTables, piece: int, x: float, body: int, state: Floats) -> tuple:
    """A body's offset from the state, and its squared speed past it."""
    table = model.table
    scale = 2 / (model.edges[1] - model.edges[0])
    speed = 0.0
    for axis in range(3):
        speed += (slope_at(table, piece, body, axis, x) * scale - state[0, axis + 3]) ** 2
    offset = (
        value_at(table, piece, body, 0, x) - state[0, 0],
        value_at(table, piece, body, 1, x) - state[0, 1],
        value_at(table, piece, body, 2, x) - state[0, 2],
    )
    return offset, speed


@part
def _survey(
    model: ForceTables, piece: int, x: float, state: Floats, has_shadows: bool
) -> tuple[float, float, bool, bool]:
    """The quickest rate of falling toward a body or passing it; the longest step that cannot skip
    a shadow's edge; whether such a step may be in shadow; and whether the state is in a body."""
    sun = _relative(model, piece, x, SUN, state)[0]
    pace = 0.0
    to_edge = np.inf
    is_shaded = False
    is_inside = False
    for body in range(NEAR):
        offset, speed = _relative(model, piece, x, body, state)
        square = dot(offset, offset)
        rate = math.sqrt((speed + model.masses[body] / math.sqrt(square)) / square)
        pace = max(pace, rate)
        is_inside = is_inside or square < model.radii[body] ** 2
        if has_shadows and body != SUN:
            sun_size, size, apart = discs(model, sun, offset, body)
            outside = apart - size - sun_size
            least = _PENUMBRA_STEP * sun_size
            # The limb moves as the body passes and as it looms. Both may quicken within a step.
            drift = 1.5 * rate * (1 + math.tan(min(size, 1.4))) + _SUN_RATE
            to_edge = min(to_edge, max(outside, abs(size - sun_size) - apart, least) / drift)
            is_shaded = is_shaded or outside < least
    return pace, to_edge, is_shaded, is_inside


@inlined
def _lay_places(model: ForceTables, work: StageBuffers, piece: int, stages: Lanes) -> None:
    for row in range(model.table.shape[1]):
        for axis in range(3):
            store(work.places, 3 * row + axis, value_at(model.table, piece, row, axis, stages))


@part
def _follow(
    tableau: Floats,
    model: ForceTables,
    work: StageBuffers,
    time: float,
    end: float,
    pressure: float,
    is_solid: bool,
) -> bool:
    """Whether `work.vectors` could be carried to the `end`."""
    edges = model.edges
    reach = _FIRST_REACH
    way = 1.0 if end > time else -1.0
    while time != end:
        piece = piece_at(edges, time + way * _SHORTEST_STEP)[0]
        scale = 2 / (edges[piece + 1] - edges[piece])
        x = (time - edges[piece]) * scale - 1
        pace, to_edge, is_shaded, is_inside = _survey(model, piece, x, work.vectors, pressure != 0)
        longest = min(reach / pace, to_edge)
        if (is_solid and is_inside) or not longest > _SHORTEST_STEP:
            return False
        border = edges[piece + 1] if way > 0 else edges[piece]
        left = way * (end - time)
        stop = border if _SHORTEST_STEP < way * (border - time) < left else end
        pieces = np.ceil(abs(stop - time) / longest)
        reached = stop if pieces <= 1 else time + (stop - time) / pieces
        step = reached - time  # which adds to the clock without rounding
        _lay_places(model, work, piece, load(tableau, NODES) * (step * scale) + x)
        sweeps, excess = _solve(tableau, model, work, step, pressure, is_shaded)
        allowed = abs(step) * pace * max(0.3, 0.85 * (excess + 1e-30) ** (-1 / 16))
        if excess <= 1:
            _advance(tableau, model, work, step, pressure, sweeps)
            time = float(reached)
            allowed = max(allowed, reach if pieces <= 1 else 0.0)
        reach = min(allowed, 1.5 * reach, _LONGEST_REACH)
    return True


@kernel
def carry(
    tableau: Floats,
    model: ForceTables,
    states: Floats,
    times: Floats,
    spans: Floats,
    pressures: Floats,
    is_solid: bool,
    images: Floats,
) -> None:
    """`images[i, 0]` becomes `states[i]` after its span, and any six further rows the columns of
    its Jacobian. Those are left as they are where the path leaves the table or cannot be followed,
    or, if the bodies are solid, enters one."""
    work = new_work(model, images.shape[1])
    first = model.edges[0] - 1
    last = model.edges[-1] + 1
    for index in range(len(states)):
        time = times[index]
        end = times[index] + spans[index]
        for axis in range(6):
            work.vectors[0, axis] = states[index, axis]
            for column in range(len(work.vectors) - 1):  # the Jacobian begins as the identity
                work.vectors[1 + column, axis] = 1.0 if column == axis else 0.0
        is_known = first < time < last and first < end < last
        if is_known and _follow(tableau, model, work, time, end, pressures[index], is_solid):
            for vector in range(len(work.vectors)):
                for axis in range(6):
                    images[index, vector, axis] = work.vectors[vector, axis]

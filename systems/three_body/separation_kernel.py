"""Four three-body orbits at once, each beside a neighbour, to the few digits that a picture needs.

The frame is that of `return_kernel`. An explicit Nyström step covers a fixed angle of an orbit's
own motion, so each lane has its own time. A tangent vector would not do for the neighbour: it would
take the orbit's steps out of phase, gain energy by that, and so seem chaotic.
"""

import math

import numpy as np

from ...core.arrays import Floats, Integers
from ...core.numerics.compiled import inlined, kernel
from ...core.numerics.lanes import WIDTH, Lanes, load, root, store
from .forces import Forces, acceleration, field_at
from .kernels import (
    DONE,
    ECCENTRICITY,
    ESCAPE_RADIUS,
    ESCAPED,
    HIT_NEAR,
    NEAR_MASS,
    NEAR_RADIUS,
    SIDE,
    TOO_COARSE,
    centring_of,
)
from .return_kernel import ANOMALY, axes_of_row
from .turning import cosines_and_sines

_PAIRS = WIDTH // 2  # lane i has an orbit, and lane i + _PAIRS its neighbour
# The rows of a lane after its position and velocity. The lag is a neighbour's excess of time.
_COSINE, _SINE, _TIME, _LAG, _ROWS = range(6, 11)
_SERIES_TERMS = 5  # enough for half a radian
_SHORTEST_STEP = 1e-11  # which only a fall into a body of no size needs
_WIDEST_GAP = 3e-4  # of the first distance; up to this, a gap grows as an infinitesimal one would
_DRAWN_BACK = 1e-3  # of a wider gap, which leaves it far above rounding


@inlined
def _clock_after(state: Floats, angles: Lanes) -> tuple[Lanes, Lanes]:
    cosine, sine = cosines_and_sines(angles, _SERIES_TERMS)
    before = load(state, _COSINE), load(state, _SINE)
    return cosine * before[0] - sine * before[1], sine * before[0] + cosine * before[1]


@inlined
def _weighted(weights: Floats, row: int, count: int, stages: Floats) -> tuple:
    x = y = z = load(stages, 0) * 0.0
    for stage in range(count):
        weight = weights[row, stage]
        x += load(stages, 3 * stage) * weight
        y += load(stages, 3 * stage + 1) * weight
        z += load(stages, 3 * stage + 2) * weight
    return x, y, z


@inlined
def _moved(state: Floats, spans: Lanes, bends: tuple, square: Lanes) -> tuple:
    return (
        load(state, 0) + load(state, 3) * spans + bends[0] * square,
        load(state, 1) + load(state, 4) * spans + bends[1] * square,
        load(state, 2) + load(state, 5) * spans + bends[2] * square,
    )


@inlined
def _step(
    tableau: Floats, constants: Floats, forces: Forces, state: Floats, steps: Lanes, stages: Floats
) -> None:
    stage_count = tableau.shape[1]
    centring = centring_of(constants)
    square = steps * steps
    for axis in range(3):
        store(stages, axis, steps * 0.0)  # a lost orbit may have left a NaN
    for stage in range(stage_count):
        spans = steps * tableau[stage_count + 2, stage]
        position = _moved(state, spans, _weighted(tableau, stage, stage - 1, stages), square)
        cosine, sine = _clock_after(state, spans)
        w = cosine * centring.side, sine * centring.side
        pull = 1.0 / (1.0 + cosine * constants[ECCENTRICITY])
        field = field_at(w, pull, load(state, _TIME) + spans, centring, forces)
        force = acceleration(position, field, 1.0, centring, forces)
        for axis in range(3):
            store(stages, 3 * stage + axis, force[axis])
    position = _moved(state, steps, _weighted(tableau, stage_count, stage_count, stages), square)
    increments = _weighted(tableau, stage_count + 1, stage_count, stages)
    for axis in range(3):
        store(state, axis, position[axis])
        store(state, 3 + axis, load(state, 3 + axis) + increments[axis] * steps)
    cosine, sine = _clock_after(state, steps)
    store(state, _COSINE, cosine)
    store(state, _SINE, sine)
    store(state, _TIME, load(state, _TIME) + steps)


@inlined
def _sight(constants: Floats, state: Floats, radians: Floats, sights: Floats) -> None:
    """Each body's squared true distance and its rate, and then the step to take."""
    e = constants[ECCENTRICITY]
    side = constants[SIDE]
    cosine, sine = load(state, _COSINE), load(state, _SINE)
    stretch = 1.0 / (1.0 + cosine * e)
    unit = stretch * stretch * (1 - e * e) ** 2
    z, vz = load(state, 2), load(state, 5)
    pace = z * 0.0 + 1.0
    for body in range(2):
        wx = cosine * (side * body)
        wy = sine * (side * body)
        x, y = load(state, 0) + wx, load(state, 1) + wy
        vx, vy = load(state, 3) - wy, load(state, 4) + wx
        square = x * x + y * y + z * z
        outward = x * vx + y * vy + z * vz + square * sine * stretch * e
        store(sights, 2 * body, square * unit)
        store(sights, 2 * body + 1, outward * unit * 2.0)
        pace += (vx * vx + vy * vy + vz * vz + constants[NEAR_MASS + body] / root(square)) / square
    store(sights, 4, load(radians, 0) / root(pace))


@inlined
def _ending(constants: Floats, before: Floats, after: Floats, lane: int) -> tuple[int, float]:
    """How the step ends, and after what span. In it, a squared distance is taken as a parabola."""
    step = before[4, lane]
    for body in range(2):
        first = before[2 * body, lane] - constants[NEAR_RADIUS + body]
        last = after[2 * body, lane] - constants[NEAR_RADIUS + body]
        if last < 0:
            return HIT_NEAR + body, step * first / (first - last)
        falling = before[2 * body + 1, lane]
        rising = after[2 * body + 1, lane]
        if falling < 0 < rising:
            nearest = step * falling / (falling - rising)
            if first + falling * nearest / 2 < 0:
                return HIT_NEAR + body, nearest
    if after[0, lane] > constants[ESCAPE_RADIUS]:
        return ESCAPED, step
    return DONE if after[4, lane] > _SHORTEST_STEP else TOO_COARSE, step


@inlined
def _place(state: Floats, lane: int, row: Floats) -> None:
    for axis, own in enumerate(axes_of_row(row, 1.0)):
        state[axis, lane] = own[0]
        state[3 + axis, lane] = own[2]
    state[_COSINE, lane] = math.cos(row[ANOMALY])
    state[_SINE, lane] = math.sin(row[ANOMALY])
    state[_TIME, lane] = row[ANOMALY]
    state[_LAG, lane] = 0.0


@inlined
def _squared_gap(state: Floats, lane: int) -> float:
    """Between the positions of an orbit and its neighbour, at one time."""
    other = lane + _PAIRS
    square = 0.0
    for axis in range(3):
        gap = state[axis, other] - state[axis, lane] - state[3 + axis, lane] * state[_LAG, other]
        square += gap * gap
    return square


@kernel
def follow_pairs(
    tableau: Floats,
    constants: Floats,
    forces: Forces,
    pairs: Floats,
    spans: Floats,
    angles: Floats,
    endings: Integers,
    lasted: Floats,
    logarithms: Floats,
) -> None:
    """Follow each of `pairs`, two first rows of paths, through its span or until it ends.

    `tableau` has each stage's weights, those of the position and the velocity, and the nodes.
    `angles` are those of each pair's steps. `logarithms` take ln of the gap at equal times, and
    `lasted` begins as zeros.
    """
    samples = logarithms.shape[1]
    state = np.ones((_ROWS, WIDTH))
    stages = np.empty((3 * tableau.shape[1], WIDTH))
    before = np.empty((5, WIDTH))
    after = np.empty((5, WIDTH))
    radians = np.zeros((1, WIDTH))
    owners = np.full(_PAIRS, -1)
    taken = np.zeros(_PAIRS, dtype=np.int64)
    drawn_back = np.zeros(_PAIRS)
    widest = np.full(_PAIRS, np.inf)
    waiting = running = 0
    while running or waiting < len(pairs):
        for lane in range(_PAIRS):
            if owners[lane] < 0 and waiting < len(pairs):
                owners[lane] = waiting
                radians[0, lane] = radians[0, lane + _PAIRS] = angles[waiting]
                taken[lane] = 0
                drawn_back[lane] = 0.0
                widest[lane] = _WIDEST_GAP**2 * np.sum(pairs[waiting, 0, :3] ** 2)
                _place(state, lane, pairs[waiting, 0])
                _place(state, lane + _PAIRS, pairs[waiting, 1])
                _sight(constants, state, radians, before)
                waiting += 1
                running += 1
        _step(tableau, constants, forces, state, load(before, 4), stages)
        for lane in range(_PAIRS):
            other = lane + _PAIRS
            state[_LAG, other] += before[4, other] - before[4, lane]
            if _squared_gap(state, lane) > widest[lane] or abs(state[_LAG, other]) > _WIDEST_GAP:
                drawn_back[lane] -= math.log(_DRAWN_BACK)
                for row in range(_ROWS):
                    gap = state[row, other] - state[row, lane]
                    state[row, other] = state[row, lane] + _DRAWN_BACK * gap
        _sight(constants, state, radians, after)
        for lane in range(_PAIRS):
            orbit = owners[lane]
            if orbit < 0:
                continue
            ending, span = _ending(constants, before, after, lane)
            is_over = lasted[orbit] + span >= spans[orbit]
            endings[orbit] = DONE if is_over else ending
            lasted[orbit] = min(lasted[orbit] + span, spans[orbit])
            while taken[lane] + 1 <= samples * (lasted[orbit] / spans[orbit]):
                own = math.log(_squared_gap(state, lane)) / 2
                logarithms[orbit, taken[lane]] = own + drawn_back[lane]
                taken[lane] += 1
            if is_over or ending != DONE:
                owners[lane] = -1
                running -= 1
        before, after = after, before

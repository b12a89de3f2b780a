"""Many states carried with their Jacobians, each from its own anomaly over its own span.

The axes and the Gauss-Legendre step are those of `kernels`. Each SIMD lane holds one state and
chooses its own steps, and takes the next state when it is done. A lane's vectors are its state
(q, v) and then the columns of its Jacobian, which is the exact derivative of the steps taken.
"""

import math

import numpy as np

from ...core.arrays import Floats
from ...core.numerics.compiled import inlined, kernel
from ...core.numerics.lanes import (
    WIDTH,
    Lanes,
    aligned_rows,
    lane,
    larger,
    largest,
    load,
    root,
    store,
)
from ..bodies.influence import hill_radius
from .forces import (
    FIELD_ROWS,
    PULL_ROW,
    Centring,
    Forces,
    acceleration,
    field_at,
    gradient,
    load_field,
    squared_distances,
    store_field,
)
from .kernels import MAX_STEPS, UNSETTLED, step_ratio_of
from .tableau import COUPLING, NODES, ROUGHNESS, STAGES, WEIGHTS
from .turning import product

_hill_radius = inlined(hill_radius)

# Rows of `clocks`. REACH is the step over the local time scale, which changes slowly.
_STEP, _ELAPSED, _REACH, _STEPS_LEFT, _CENTRE, _NEAR_MASS = range(6)
_FAR_X, _FAR_Y, _PERIAPSIS_X, _PERIAPSIS_Y, _START, _CLOCK_ROWS = range(6, 12)
# The rows of a stage in `field`, after its `TimeTerms`: h b, and the increment's gradient.
_SPRING, _XX, _YY, _ZZ, _XY, _XZ, _YZ, _STAGE_ROWS = range(FIELD_ROWS, FIELD_ROWS + 8)
_INCREMENT_ROWS = 3 * STAGES

_LONGEST_REACH = 1.4  # as for a stride in `kernels`, so that no flyby is jumped
_FIRST_REACH = 0.7  # half of that, so that a first step is seldom rejected
_SAFETY = 0.85  # of the reach that the last step's roughness allows, for the same reason
_MOST_GROWTH = 1.3  # of the reach, from one step to the next
_MOST_STEP_RATIO = 4.0  # that of a step far too long is only a hint
_LONGEST_STEP = 0.8  # radians, up to which `_SERIES` is exact
_SHORTEST_STEP = 1e-14  # a shorter one would be lost in the rounding of the time
_SPARE_STEPS = 2000  # beyond a span's share of MAX_STEPS, so that a short one can hold a flyby
_MAX_SWEEPS = 12  # a step that has not settled by then counts as rough
# A sweep gains about three digits, so one that changes this little leaves only rounding.
_CONVERGED = 1e-13**2
_SERIES = tuple(1 / (n * (n + 1)) for n in range(17, 0, -1))


@inlined
def _cosine_and_sine(angle: Lanes) -> tuple:
    """Exact to rounding up to _LONGEST_STEP."""
    square = angle * angle
    cosine = sine = 1.0 - square * 0.0
    for index in range(0, len(_SERIES) - 1, 2):
        cosine = 1.0 - (square * _SERIES[index]) * cosine
        sine = 1.0 - (square * _SERIES[index + 1]) * sine
    return 1.0 - (square * 0.5) * cosine, angle * sine


@inlined
def _stage_position(
    tableau: Floats, vectors: Floats, increments: Floats, vector: int, stage: int, step: Lanes
) -> tuple:
    at = 6 * vector
    first = _INCREMENT_ROWS * vector
    node = tableau[NODES, stage]
    x = load(vectors, at + 3) * node
    y = load(vectors, at + 4) * node
    z = load(vectors, at + 5) * node
    for other in range(STAGES):
        weight = tableau[COUPLING + other, stage]
        row = first + 3 * other
        x += load(increments, row) * weight
        y += load(increments, row + 1) * weight
        z += load(increments, row + 2) * weight
    return (
        load(vectors, at) + step * x,
        load(vectors, at + 1) + step * y,
        load(vectors, at + 2) + step * z,
    )


@inlined
def _force_inputs(
    tableau: Floats, field: Floats, vectors: Floats, increments: Floats, stage: int, step: Lanes
) -> tuple:
    """The state's position at a stage, with that stage's `TimeTerms` and spring."""
    row = _STAGE_ROWS * stage
    position = _stage_position(tableau, vectors, increments, 0, stage, step)
    return position, load_field(field, row), load(field, row + _SPRING)


@inlined
def _centring(clocks: Floats) -> Centring:
    near_mass = load(clocks, _NEAR_MASS)
    side = load(clocks, _CENTRE) * 2.0 - 1.0
    periapsis = load(clocks, _PERIAPSIS_X), load(clocks, _PERIAPSIS_Y)
    return Centring(near_mass, 1.0 - near_mass, side, periapsis[0], periapsis[1])


@inlined
def _lay_field(tableau: Floats, clocks: Floats, forces: Forces, field: Floats) -> None:
    step = load(clocks, _STEP)
    far = load(clocks, _FAR_X), load(clocks, _FAR_Y)
    now = load(clocks, _START) + load(clocks, _ELAPSED)
    centring = _centring(clocks)
    for stage in range(STAGES):
        ahead = step * tableau[NODES, stage]
        w = product(far, _cosine_and_sine(ahead))
        nearness = 1.0 + w[0] * centring.periapsis_x + w[1] * centring.periapsis_y
        row = _STAGE_ROWS * stage
        spring = step * tableau[WEIGHTS, stage]
        store_field(field, row, field_at(w, spring / nearness, now + ahead, centring, forces))
        store(field, row + _SPRING, spring)


@inlined
def _solve_state(
    tableau: Floats,
    clocks: Floats,
    forces: Forces,
    field: Floats,
    vectors: Floats,
    increments: Floats,
) -> tuple:
    """Gauss-Seidel sweeps on the increments. Returns their number and the squared roughness."""
    step = load(clocks, _STEP)
    centring = _centring(clocks)
    zero = step * 0.0
    qx, qy, qz = load(vectors, 0), load(vectors, 1), load(vectors, 2)
    size = qx * qx + qy * qy + qz * qz
    change = zero
    sweeps = 0
    while sweeps < _MAX_SWEEPS:
        change = zero
        sweeps = sweeps + 1
        for stage in range(STAGES):
            place, terms, spring = _force_inputs(tableau, field, vectors, increments, stage, step)
            fresh = acceleration(place, terms, spring, centring, forces)
            for axis, increment in enumerate(fresh):
                moved = (increment - load(increments, 3 * stage + axis)) * step
                change += moved * moved
                store(increments, 3 * stage + axis, increment)
        if largest(change - size * _CONVERGED) <= 0:
            break
    force = size * (step * step) + 1e-300
    roughness = zero
    for axis in range(3):
        highest = zero
        for stage in range(STAGES):
            increment = load(increments, 3 * stage + axis)
            highest += increment * tableau[ROUGHNESS, stage]
            force += increment * increment * float(STAGES)
        roughness += highest * highest
    return sweeps, roughness / force + change * UNSETTLED / size


@inlined
def _lay_gradients(
    tableau: Floats,
    clocks: Floats,
    forces: Forces,
    field: Floats,
    vectors: Floats,
    increments: Floats,
) -> None:
    step = load(clocks, _STEP)
    centring = _centring(clocks)
    for stage in range(STAGES):
        place, terms, spring = _force_inputs(tableau, field, vectors, increments, stage, step)
        slopes = gradient(place, terms, spring, centring, forces, step)
        for index, slope in enumerate(slopes):
            store(field, _STAGE_ROWS * stage + _XX + index, slope)


@inlined
def _sweep_columns(
    tableau: Floats, step: Lanes, field: Floats, vectors: Floats, increments: Floats
) -> None:
    for stage in range(STAGES):
        row = _STAGE_ROWS * stage
        for vector in range(1, 7):
            x, y, z = _stage_position(tableau, vectors, increments, vector, stage, step)
            xy = load(field, row + _XY)
            xz = load(field, row + _XZ)
            yz = load(field, row + _YZ)
            at = _INCREMENT_ROWS * vector + 3 * stage
            store(increments, at, load(field, row + _XX) * x + xy * y + xz * z)
            store(increments, at + 1, xy * x + load(field, row + _YY) * y + yz * z)
            store(increments, at + 2, xz * x + yz * y + load(field, row + _ZZ) * z)


@inlined
def _take_step(tableau: Floats, step: Lanes, vectors: Floats, increments: Floats) -> None:
    """Also clears the increments, which is the next step's first guess."""
    zero = step * 0.0
    for vector in range(len(vectors) // 6):
        for axis in range(3):
            increment = lever = zero
            for stage in range(STAGES):
                row = _INCREMENT_ROWS * vector + 3 * stage + axis
                increment += load(increments, row)
                lever += load(increments, row) * (1 - tableau[NODES, stage])
                store(increments, row, zero)
            at = 6 * vector + axis
            store(vectors, at, load(vectors, at) + step * (load(vectors, at + 3) + lever))
            store(vectors, at + 3, load(vectors, at + 3) + increment)


@inlined
def _pace(clocks: Floats, vectors: Floats) -> Lanes:
    """The quickest rate, of falling toward either body or of passing it."""
    wx = load(clocks, _FAR_X)
    wy = load(clocks, _FAR_Y)
    mass = load(clocks, _NEAR_MASS)
    near, far = squared_distances(load(vectors, 0), load(vectors, 1), load(vectors, 2), wx, wy)
    vx, vy, vz = load(vectors, 3), load(vectors, 4), load(vectors, 5)
    from_near, from_far = squared_distances(vx, vy, vz, 0.0 - wy, wx)
    return root(
        1.0
        + larger(
            (from_near + mass / root(near)) / near, (from_far + (1.0 - mass) / root(far)) / far
        )
    )


@inlined
def _enter(
    mu: float, e: float, state: Floats, anomaly: float, k: int, clocks: Floats, vectors: Floats
) -> None:
    """Put a state of the rotating frame in lane k, with the identity as its Jacobian."""
    along = state[0] + mu
    across = state[1] ** 2 + state[2] ** 2
    is_near_smaller = along > 0.5 and (along - 1) ** 2 + across < (3 * _hill_radius(mu)) ** 2
    centre = 1.0 if is_near_smaller else 0.0
    side = 2 * centre - 1
    clocks[_START, k] = anomaly
    clocks[_ELAPSED, k] = 0.0
    clocks[_REACH, k] = _FIRST_REACH
    clocks[_CENTRE, k] = centre
    clocks[_NEAR_MASS, k] = mu if centre else 1 - mu
    clocks[_FAR_X, k] = side
    clocks[_FAR_Y, k] = 0.0
    clocks[_PERIAPSIS_X, k] = side * e * math.cos(anomaly)
    clocks[_PERIAPSIS_Y, k] = -side * e * math.sin(anomaly)
    for row in range(len(vectors)):
        identity = 1.0 if row // 6 - 1 == row % 6 else 0.0
        vectors[row, k] = state[row] if row < 6 else identity
    vectors[0, k] -= centre - mu
    for at in range(0, len(vectors), 6):
        vectors[at + 3, k] -= vectors[at + 1, k]
        vectors[at + 4, k] += vectors[at, k]


@inlined
def _leave(mu: float, k: int, clocks: Floats, vectors: Floats, images: Floats, index: int) -> None:
    side = 2 * clocks[_CENTRE, k] - 1
    cosine = side * clocks[_FAR_X, k]
    sine = side * clocks[_FAR_Y, k]
    for vector in range(len(vectors) // 6):
        for half in (0, 3):
            at = 6 * vector + half
            images[index, vector, half] = cosine * vectors[at, k] + sine * vectors[at + 1, k]
            images[index, vector, half + 1] = cosine * vectors[at + 1, k] - sine * vectors[at, k]
            images[index, vector, half + 2] = vectors[at + 2, k]
        images[index, vector, 3] += images[index, vector, 1]
        images[index, vector, 4] -= images[index, vector, 0]
    images[index, 0, 0] += clocks[_CENTRE, k] - mu


@inlined
def _idle(k: int, clocks: Floats, vectors: Floats) -> None:
    """Park lane k where steps of no length keep it finite."""
    for row in range(len(vectors)):
        vectors[row, k] = 1.0 if row == 2 else 0.0
    for row in range(_CLOCK_ROWS):
        clocks[row, k] = 0.0


@kernel
def carry(
    tableau: Floats,
    mu: float,
    e: float,
    forces: Forces,
    states: Floats,
    anomalies: Floats,
    spans: Floats,
    images: Floats,
) -> None:
    """`images[i, 0]` becomes the image of `states[i]`, and any six further rows the columns of
    its Jacobian. Those of a state that cannot be followed are left as they are."""
    count = images.shape[1]
    clocks = aligned_rows(_CLOCK_ROWS)
    field = aligned_rows(_STAGE_ROWS * STAGES)
    vectors = aligned_rows(6 * count)
    increments = aligned_rows(_INCREMENT_ROWS * count)
    owner = np.full(WIDTH, -1)
    waiting = 0
    for k in range(WIDTH):
        _idle(k, clocks, vectors)
    while True:
        busy = 0
        for k in range(WIDTH):
            if owner[k] < 0 and waiting < len(states):
                _enter(mu, e, states[waiting], anomalies[waiting], k, clocks, vectors)
                clocks[_STEPS_LEFT, k] = _SPARE_STEPS + MAX_STEPS * abs(spans[waiting]) / math.tau
                owner[k] = waiting
                waiting = waiting + 1
            if owner[k] >= 0:
                busy += 1
        if not busy:
            return

        paces = _pace(clocks, vectors)
        for k in range(WIDTH):
            if owner[k] >= 0:
                left = spans[owner[k]] - clocks[_ELAPSED, k]
                longest = clocks[_REACH, k] / lane(paces, k)
                if longest > _SHORTEST_STEP and clocks[_STEPS_LEFT, k] > 0:
                    pieces = max(1.0, np.ceil(abs(left) / min(longest, _LONGEST_STEP)))
                    # The step is made to add to the clock without rounding.
                    end = clocks[_ELAPSED, k] + left / pieces
                    clocks[_STEP, k] = left if pieces == 1 else end - clocks[_ELAPSED, k]
                else:
                    owner[k] = -1
                    _idle(k, clocks, vectors)
        _lay_field(tableau, clocks, forces, field)
        sweeps, roughness = _solve_state(tableau, clocks, forces, field, vectors, increments)

        for k in range(WIDTH):
            reach = abs(clocks[_STEP, k]) * lane(paces, k)
            step_ratio = _MOST_STEP_RATIO  # which a roughness that is NaN keeps
            if lane(roughness, k) < 1:
                step_ratio = min(step_ratio_of(lane(roughness, k), 0.0), _MOST_STEP_RATIO)
            allowed = _SAFETY * reach / max(step_ratio, 1e-3)
            clocks[_REACH, k] = min(allowed, _MOST_GROWTH * clocks[_REACH, k], _LONGEST_REACH)
            clocks[_STEPS_LEFT, k] -= 1
            if step_ratio > 1:  # a rejected step becomes one of no length
                clocks[_STEP, k] = 0.0
                for row in range(_INCREMENT_ROWS):
                    increments[row, k] = 0.0
                for stage in range(STAGES):
                    field[_STAGE_ROWS * stage + PULL_ROW, k] = 0.0
                    field[_STAGE_ROWS * stage + _SPRING, k] = 0.0
        step = load(clocks, _STEP)
        if count > 1:
            _lay_gradients(tableau, clocks, forces, field, vectors, increments)
            for _ in range(sweeps):
                _sweep_columns(tableau, step, field, vectors, increments)
        _take_step(tableau, step, vectors, increments)

        for k in range(WIDTH):
            if owner[k] >= 0:
                is_done = clocks[_STEP, k] == spans[owner[k]] - clocks[_ELAPSED, k]
                elapsed = spans[owner[k]] if is_done else clocks[_ELAPSED, k] + clocks[_STEP, k]
                side = 2 * clocks[_CENTRE, k] - 1
                clocks[_ELAPSED, k] = elapsed
                clocks[_FAR_X, k] = side * math.cos(elapsed)
                clocks[_FAR_Y, k] = side * math.sin(elapsed)
                if is_done:
                    _leave(mu, k, clocks, vectors, images, owner[k])
                    owner[k] = -1
                    _idle(k, clocks, vectors)


@kernel
def write_rates(
    mu: float, e: float, forces: Forces, states: Floats, anomalies: Floats, rates: Floats
) -> None:
    """Of `states` on the rotating axes, where the turning takes the place of the term -q."""
    for row in range(len(states)):
        state = states[row]
        anomaly = anomalies[row]
        centring = Centring(mu, 1 - mu, 1.0, e * math.cos(anomaly), -e * math.sin(anomaly))
        field = field_at((1.0, 0.0), 1 / (1 + centring.periapsis_x), anomaly, centring, forces)
        position = state[0] - (1 - mu), state[1], state[2]
        x, y, z = acceleration(position, field, 0.0, centring, forces)
        for axis in range(3):
            rates[row, axis] = state[3 + axis]
        rates[row, 3] = x + 2 * state[4]
        rates[row, 4] = y - 2 * state[3]
        rates[row, 5] = z - state[2]

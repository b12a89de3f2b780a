"""The compiled ER3BP steps: one orbit with its stages in SIMD lanes, or many orbits in lanes.

The axes are those of `forces`. A state is (q, V), with V the velocity times the step. A pass is
one period of the forces.
"""

import math

import numpy as np
from numba import njit

from ...core.arrays import Floats, Integers
from ...core.numerics.compiled import inlined, kernel
from ...core.numerics.lanes import (
    WIDTH,
    Lanes,
    lane,
    larger,
    largest,
    load,
    narrow,
    store,
    swapped,
    total,
    widen,
)
from .forces import (
    FIELD_ROWS,
    Centring,
    Forces,
    TimeTerms,
    acceleration,
    field_at,
    field_of_lane,
    gradient,
    squared_distances,
    store_field,
)
from .tableau import (
    COUPLING,
    NODES,
    PREDICTOR,
    ROUGHNESS,
    STAGES,
    SWAPPED_COUPLING,
    SWAPPED_PREDICTOR,
    WEIGHTS,
)
from .turning import product

# How a run ends.
DONE, ESCAPED, HIT_NEAR, HIT_FAR, TOO_COARSE, NO_RETURN = range(6)
# The rows of a step in the schedule: w, the pull k h² b, and the distance unit squared.
FAR_X, FAR_Y, PULL, SCALE, STEP_ROWS = range(5)
# The entries of `constants`; lengths are squared.
NEAR_MASS, FAR_MASS, NEAR_RADIUS, FAR_RADIUS, ESCAPE_RADIUS, STEP, STEP_RATIO_LIMIT = range(7)
ECCENTRICITY, PERIAPSIS_X, PERIAPSIS_Y, SIDE, START_TIME, PERIOD = range(7, 13)

FIRST_STEPS = 8  # a pass, before any is halved; `turning`'s series need each to be below a radian
MAX_STEPS = 1 << 17  # a pass, which bounds the time that a fall toward a body's centre takes
# Of the limit on the step ratio. A doubled step has twice the ratio, so it passes with a margin.
DOUBLING_SHARE = 0.45

_MAX_ITERATIONS = 24  # a resolved step settles in far fewer; one that does not counts as rough
_CONVERGED = 4e-16**2  # an unconverged iteration is not symplectic, and shows as drift
_BATCH_CONVERGED = 1e-13**2  # a batch is not fitted, so speed matters more than drift
# A step is resolved when its roughness is below this share of the force (error near 1e-15)...
_MAX_ROUGHNESS = 1e-6
# ... and it moves less than this many distances to either body, so that no flyby is jumped.
_MAX_STRIDE = 1.4
# An iteration that has not settled counts as rough, since its stages may look smooth.
UNSETTLED = (_MAX_ROUGHNESS / 1e-12) ** 2


@inlined
def centring_of(constants: Floats) -> Centring:
    return Centring(
        constants[NEAR_MASS],
        constants[FAR_MASS],
        constants[SIDE],
        constants[PERIAPSIS_X],
        constants[PERIAPSIS_Y],
    )


@inlined
def _scheduled_field(
    tableau: Floats, schedule: Floats, index: int, constants: Floats, forces: Forces
) -> TimeTerms:
    first = index * STEP_ROWS
    w = load(schedule, first + FAR_X), load(schedule, first + FAR_Y)
    times = constants[START_TIME] + (load(tableau, NODES) + index) * constants[STEP]
    return field_at(w, load(schedule, first + PULL), times, centring_of(constants), forces)


@inlined
def _matrix(tableau: Floats, row: int) -> tuple:
    return (
        load(tableau, row), load(tableau, row + 1),
        load(tableau, row + 2), load(tableau, row + 3),
        load(tableau, row + 4), load(tableau, row + 5),
        load(tableau, row + 6), load(tableau, row + 7),
    )  # fmt: skip


@inlined
def step_matrices(tableau: Floats) -> tuple:
    """The coupling, the same in narrow lanes, and the predictor."""
    m = _matrix(tableau, SWAPPED_COUPLING)
    return m, (
        narrow(m[0]), narrow(m[1]), narrow(m[2]), narrow(m[3]),
        narrow(m[4]), narrow(m[5]), narrow(m[6]), narrow(m[7]),
    ), _matrix(tableau, SWAPPED_PREDICTOR)  # fmt: skip


@inlined
def _mix(m: tuple, increments: Lanes) -> Lanes:
    """matrix @ increments, summed as a tree to shorten the dependency chain."""
    a = (
        m[0] * increments
        + m[1] * swapped(increments, 1)
        + m[2] * swapped(increments, 2)
        + m[3] * swapped(increments, 3)
    )
    b = swapped(m[4], 4) * increments + swapped(m[5], 4) * swapped(increments, 1)
    b = b + swapped(m[6], 4) * swapped(increments, 2) + swapped(m[7], 4) * swapped(increments, 3)
    return a + swapped(b, 4)


@inlined
def _response(coupling: tuple, slopes: tuple, change: tuple) -> tuple:
    """How the increments answer a small `change` in those that place the stages."""
    x = _mix(coupling, change[0])
    y = _mix(coupling, change[1])
    z = _mix(coupling, change[2])
    xx, yy, zz, xy, xz, yz = slopes
    return xx * x + xy * y + xz * z, xy * x + yy * y + yz * z, xz * x + yz * y + zz * z


@inlined
def _add(value: Lanes, lost: Lanes, increment: Lanes) -> tuple:
    """A compensated sum: the new value, and what rounding lost from it."""
    owed = increment + lost
    result = value + owed
    kept = result - value
    return result, (value - (result - kept)) + (owed - kept)


@inlined
def _advance(axis: tuple, increment: Lanes, moment: Lanes) -> tuple:
    """One axis (q, lost, V, lost) after a step with Σ L = `increment` and Σ c L = `moment`."""
    velocity, velocity_lost = _add(axis[2], axis[3], increment)
    position, lost = _add(axis[0], axis[1], velocity)
    position, lost = _add(position, lost + velocity_lost, 0.0 - moment)
    return position, lost, velocity, velocity_lost


@inlined
def _strides(
    vx: Lanes, vy: Lanes, vz: Lanes, wx: Lanes, wy: Lanes, step: float
) -> tuple[Lanes, Lanes]:
    """The squared length of a step as seen from the near and from the far body."""
    ux = vx - wy * step
    uy = vy + wx * step
    return vx * vx + vy * vy + vz * vz, ux * ux + uy * uy + vz * vz


@inlined
def step_ratio_of(roughness: float, stride: float) -> float:
    """How many times more steps are needed, from the squares of the two measures."""
    return max((roughness / _MAX_ROUGHNESS**2) ** (1 / 14), np.sqrt(stride) / _MAX_STRIDE)


@inlined
def _ending(step_ratio: float, near: float, far: float, reach: float, constants: Floats) -> int:
    """How a step ends, from its step ratio and its extreme squared distances."""
    if not step_ratio <= constants[STEP_RATIO_LIMIT]:
        return TOO_COARSE
    if near < constants[NEAR_RADIUS]:
        return HIT_NEAR
    if far < constants[FAR_RADIUS]:
        return HIT_FAR
    return ESCAPED if reach > constants[ESCAPE_RADIUS] else DONE


@inlined
def solve_stages(
    tableau: Floats,
    matrices: tuple,
    axes: tuple,
    guess: tuple,
    field: TimeTerms,
    step: float,
    centring: Centring,
    forces: Forces,
) -> tuple:
    """One step's increments and squared distances, then the squares of its roughness and stride.

    `field` is that at the stages.
    """
    ax, ay, az = axes
    kx, ky, kz = guess
    wx = field.wx
    wy = field.wy
    nodes = load(tableau, NODES)
    rough = load(tableau, ROUGHNESS)
    spring = load(tableau, WEIGHTS) * (step * step)
    bx = nodes * ax[2] + (ax[1] + nodes * ax[3])
    by = nodes * ay[2] + (ay[1] + nodes * ay[3])
    bz = nodes * az[2] + (az[1] + nodes * az[3])
    size = ax[0] ** 2 + ay[0] ** 2 + az[0] ** 2
    near = far = nodes
    coupling, rounded, _ = matrices
    change = np.inf
    for _ in range(_MAX_ITERATIONS):
        x = (_mix(coupling, kx) + bx) + ax[0]
        y = (_mix(coupling, ky) + by) + ay[0]
        z = (_mix(coupling, kz) + bz) + az[0]
        near, far = squared_distances(x, y, z, wx, wy)
        nx, ny, nz = acceleration((x, y, z), field, spring, centring, forces)
        dx = nx - kx
        dy = ny - ky
        dz = nz - kz
        # Newton's method: what the next three iterations would add is linear, and small.
        slopes = gradient((x, y, z), field, spring, centring, forces, rounded[0])
        a = _response(rounded, slopes, (narrow(dx), narrow(dy), narrow(dz)))
        b = _response(rounded, slopes, a)
        c = _response(rounded, slopes, b)
        kx = nx + widen(a[0] + b[0] + c[0])
        ky = ny + widen(a[1] + b[1] + c[1])
        kz = nz + widen(a[2] + b[2] + c[2])
        ex = widen(c[0])
        ey = widen(c[1])
        ez = widen(c[2])
        moved = dx * dx + dy * dy + dz * dz
        change = total(moved * moved * (STAGES / size) + ex * ex + ey * ey + ez * ez)
        if change <= _CONVERGED * size:
            break
    force = STAGES * total(kx * kx + ky * ky + kz * kz) + size * step**4
    roughness = total(rough * kx) ** 2 + total(rough * ky) ** 2 + total(rough * kz) ** 2
    from_near, from_far = _strides(ax[2], ay[2], az[2], wx, wy, step)
    stride = largest(larger(from_near / near, from_far / far))
    return (kx, ky, kz), near, far, roughness / force + UNSETTLED * change / size, stride


@inlined
def take_step(tableau: Floats, predictor: tuple, axes: tuple, increments: tuple) -> tuple:
    """The axes after the step, and the guess at the next one's increments."""
    nodes = load(tableau, NODES)
    kx, ky, kz = increments
    return (
        _advance(axes[0], total(kx), total(nodes * kx)),
        _advance(axes[1], total(ky), total(nodes * ky)),
        _advance(axes[2], total(kz), total(nodes * kz)),
    ), (_mix(predictor, kx), _mix(predictor, ky), _mix(predictor, kz))


@inlined
def boundary_crossed(near: Lanes, far: Lanes, scale: Lanes, constants: Floats) -> tuple[int, int]:
    """Whether a stage is inside a body or past the escape radius, and the first that is."""
    depth = larger(constants[NEAR_RADIUS] - near * scale, constants[FAR_RADIUS] - far * scale)
    if largest(larger(depth, near - constants[ESCAPE_RADIUS])) > 0:
        for stage in range(STAGES):
            reach = lane(near, stage)
            unit = lane(scale, stage)
            ending = _ending(0.0, reach * unit, lane(far, stage) * unit, reach, constants)
            if ending != DONE:
                return ending, stage
    return DONE, 0


@inlined
def _read_axes(state: Floats) -> tuple:
    return (
        (state[0], 0.0, state[3], 0.0),
        (state[1], 0.0, state[4], 0.0),
        (state[2], 0.0, state[5], 0.0),
    )


@inlined
def _write_axes(state: Floats, axes: tuple) -> None:
    for index, axis in enumerate(axes):
        state[index] = axis[0]
        state[3 + index] = axis[2]


@inlined
def rescaled(axes: tuple, factor: float) -> tuple:
    """The axes for a step `factor` times as long."""
    x, y, z = axes
    return (
        (x[0], x[1], x[2] * factor, x[3] * factor),
        (y[0], y[1], y[2] * factor, y[3] * factor),
        (z[0], z[1], z[2] * factor, z[3] * factor),
    )


@inlined
def _turn_after_pass(constants: Floats) -> tuple[float, float]:
    """What brings the axes back onto the rotating ones; nothing, if a pass is a revolution."""
    angle = math.tau - constants[PERIOD]
    return math.cos(angle), math.sin(angle)


@inlined
def _realigned(axes: tuple, turn: tuple) -> tuple:
    if turn[1] == 0:
        return axes
    x, y, z = axes
    place = product((x[0] + x[1], y[0] + y[1]), turn)
    velocity = product((x[2] + x[3], y[2] + y[3]), turn)
    return (place[0], 0.0, velocity[0], 0.0), (place[1], 0.0, velocity[1], 0.0), z


@kernel
def run_orbit(
    tableau: Floats, schedule: Floats, constants: Floats, forces: Forces, path: Floats
) -> tuple[int, int, float, float]:
    """Fill `path` from its first row, one row for each pass through `schedule`.

    Returns the ending, the number of rows filled, the share of the next pass that was done,
    and the step ratio.
    """
    steps = len(schedule) // STEP_ROWS
    step = constants[STEP]
    centring = centring_of(constants)
    turn = _turn_after_pass(constants)
    zero = load(tableau, NODES) * 0.0
    axes = _read_axes(path[0])
    guess = (zero, zero, zero)
    matrices = step_matrices(tableau)
    worst_roughness = worst_stride = step_ratio = 0.0
    for row in range(1, len(path)):
        for index in range(steps):
            field = _scheduled_field(tableau, schedule, index, constants, forces)
            increments, near, far, roughness, stride = solve_stages(
                tableau, matrices, axes, guess, field, step, centring, forces
            )
            if not (roughness <= worst_roughness and stride <= worst_stride):
                worst_roughness = max(worst_roughness, roughness)
                worst_stride = max(worst_stride, stride)
                is_finite = roughness + stride < np.inf
                step_ratio = step_ratio_of(worst_roughness, worst_stride) if is_finite else np.inf
                if step_ratio >= constants[STEP_RATIO_LIMIT]:
                    return TOO_COARSE, row, index / steps, step_ratio
            scale = load(schedule, index * STEP_ROWS + SCALE)
            ending, stage = boundary_crossed(near, far, scale, constants)
            if ending != DONE:
                return ending, row, (index + tableau[NODES, stage]) / steps, step_ratio
            axes, guess = take_step(tableau, matrices[2], axes, increments)
        axes = _realigned(axes, turn)
        _write_axes(path[row], axes)
    return DONE, len(path), 0.0, step_ratio


@kernel
def run_variable(
    tableau: Floats, turns: Floats, constants: Floats, forces: Forces, path: Floats
) -> tuple[int, int, float, float, int]:
    """As `run_orbit`, with FIRST_STEPS a pass that are halved where needed. Also returns the
    most steps that a pass took.

    Rows 2n and 2n + 1 of `turns` are w at the stages of a first step halved n times. The
    step ratio is that of unhalved steps, and so says what constant step would do.
    """
    centring = centring_of(constants)
    turn = _turn_after_pass(constants)
    eccentricity = constants[ECCENTRICITY]
    weights = load(tableau, WEIGHTS)
    deepest = len(turns) // 2 - 1
    ticks = FIRST_STEPS << deepest
    zero = weights * 0.0
    axes = _read_axes(path[0])
    guess = (zero, zero, zero)
    matrices = step_matrices(tableau)
    depth = 0
    step = constants[STEP]
    worst = 0.0
    most = 0
    for row in range(1, len(path)):
        tick = taken = 0
        while tick < ticks:
            elapsed = constants[STEP] * (tick / (1 << deepest))
            cosine, sine = np.cos(elapsed), np.sin(elapsed)
            ux = load(turns, 2 * depth)
            uy = load(turns, 2 * depth + 1)
            wx = ux * cosine - uy * sine
            wy = uy * cosine + ux * sine
            stretch = 1.0 / (1.0 + wx * constants[PERIAPSIS_X] + wy * constants[PERIAPSIS_Y])
            pull = stretch * (weights * (step * step))
            times = load(tableau, NODES) * step + (constants[START_TIME] + elapsed)
            field = field_at((wx, wy), pull, times, centring, forces)
            increments, near, far, roughness, stride = solve_stages(
                tableau, matrices, axes, guess, field, step, centring, forces
            )
            step_ratio = step_ratio_of(roughness, stride) if roughness + stride < np.inf else np.inf
            taken += 1
            most = max(most, taken)
            if step_ratio > constants[STEP_RATIO_LIMIT]:
                if depth == deepest:
                    return TOO_COARSE, row, tick / ticks, np.inf, most
                depth = depth + 1
                step = step / 2
                axes = rescaled(axes, 0.5)
                guess = (zero, zero, zero)
                continue
            worst = max(worst, step_ratio * (1 << depth))
            unit = stretch * (1 - eccentricity**2)
            width = 1 << (deepest - depth)
            ending, stage = boundary_crossed(near, far, unit * unit, constants)
            if ending != DONE or taken > MAX_STEPS:
                share = (tick + width * tableau[NODES, stage]) / ticks
                return (TOO_COARSE if ending == DONE else ending), row, share, worst, most
            axes, guess = take_step(tableau, matrices[2], axes, increments)
            tick += width
            may_double = step_ratio < DOUBLING_SHARE * constants[STEP_RATIO_LIMIT]
            if may_double and depth > 0 and not tick & width:
                depth = depth - 1
                step = step * 2
                axes = rescaled(axes, 2.0)
                guess = (zero, zero, zero)
        axes = _realigned(axes, turn)
        _write_axes(path[row], rescaled(axes, float(1 << depth)))
    return DONE, len(path), 0.0, worst, most


@inlined
def _combine(tableau: Floats, row: int, stride: int, column: int, increments: Floats) -> tuple:
    """Σ_j c_j increments_j for each axis, where c is a column or a row of `tableau`."""
    weight = tableau[row, column]
    x = load(increments, 0) * weight
    y = load(increments, 1) * weight
    z = load(increments, 2) * weight
    for j in range(1, STAGES):
        weight = tableau[row + stride * j, column + (1 - stride) * j]
        x += load(increments, 3 * j) * weight
        y += load(increments, 3 * j + 1) * weight
        z += load(increments, 3 * j + 2) * weight
    return x, y, z


@njit(error_model="numpy")
def _pass_in_lanes(
    tableau: Floats,
    schedule: Floats,
    constants: Floats,
    forces: Forces,
    state: Floats,
    work: Floats,
    ends: Floats,
) -> None:
    """Take eight orbits, the columns of `state`, once through `schedule`.

    The rows of `ends` are each lane's ending, its step ratio, and 1 while it runs. A lane that
    ends is parked on a harmless orbit so that it cannot slow the iteration.
    """
    step = constants[STEP]
    centring = centring_of(constants)
    increments, fresh, fields = work[0], work[1], work[2]
    zero = load(tableau, NODES) * 0.0
    alive = zero + 1.0
    increments[:] = 0.0
    worst_roughness = worst_stride = zero
    limit = constants[STEP_RATIO_LIMIT]
    rough_limit = (_MAX_ROUGHNESS * limit**7) ** 2
    stride_limit = (_MAX_STRIDE * limit) ** 2
    for index in range(len(schedule) // STEP_ROWS):
        first = index * STEP_ROWS
        store_field(fields, 0, _scheduled_field(tableau, schedule, index, constants, forces))
        qx, qy, qz = load(state, 0), load(state, 1), load(state, 2)
        vx, vy, vz = load(state, 3), load(state, 4), load(state, 5)
        for i in range(STAGES):
            gx, gy, gz = _combine(tableau, PREDICTOR, 1, i, increments)
            store(fresh, 3 * i, gx)
            store(fresh, 3 * i + 1, gy)
            store(fresh, 3 * i + 2, gz)
        increments, fresh = fresh, increments
        size = qx * qx + qy * qy + qz * qz
        change = force = nearest = farthest = reach = zero
        for _ in range(_MAX_ITERATIONS):
            change = force = reach = zero
            nearest = farthest = zero - np.inf  # minus the least squared distances
            for i in range(STAGES):
                x, y, z = _combine(tableau, COUPLING, 1, i, increments)
                node = tableau[NODES, i]
                spring = tableau[WEIGHTS, i] * step * step
                x = qx + (vx * node + x)
                y = qy + (vy * node + y)
                z = qz + (vz * node + z)
                field = field_of_lane(fields, i)
                near, far = squared_distances(x, y, z, field.wx, field.wy)
                nx, ny, nz = acceleration((x, y, z), field, spring, centring, forces)
                nx = nx * alive
                ny = ny * alive
                nz = nz * alive
                dx = nx - load(increments, 3 * i)
                dy = ny - load(increments, 3 * i + 1)
                dz = nz - load(increments, 3 * i + 2)
                change += dx * dx + dy * dy + dz * dz
                force += nx * nx + ny * ny + nz * nz
                scale = -schedule[first + SCALE, i]
                nearest = larger(nearest, near * scale)
                farthest = larger(farthest, far * scale)
                reach = larger(reach, near)
                store(fresh, 3 * i, nx)
                store(fresh, 3 * i + 1, ny)
                store(fresh, 3 * i + 2, nz)
            increments, fresh = fresh, increments
            if largest(change - size * _BATCH_CONVERGED) <= 0:
                break

        rx, ry, rz = _combine(tableau, ROUGHNESS, 0, 0, increments)
        roughness = (rx * rx + ry * ry + rz * rz) / (force * float(STAGES) + size * step**4)
        roughness += change * UNSETTLED / size
        wx = schedule[first + FAR_X, 3]  # at a stage in the middle of the step
        wy = schedule[first + FAR_Y, 3]
        from_near, from_far = _strides(vx, vy, vz, wx, wy, step)
        stride = larger(from_near / (0.0 - nearest), from_far / (0.0 - farthest))
        stride = stride * schedule[first + SCALE, 3] * alive
        worst_roughness = larger(worst_roughness, roughness)
        worst_stride = larger(worst_stride, stride)

        sx, sy, sz = load(increments, 0), load(increments, 1), load(increments, 2)
        for j in range(1, STAGES):
            sx = sx + load(increments, 3 * j)
            sy = sy + load(increments, 3 * j + 1)
            sz += load(increments, 3 * j + 2)
        mx, my, mz = _combine(tableau, NODES, 0, 0, increments)
        for axis, (position, velocity, moment) in enumerate(
            ((qx, vx + sx, mx), (qy, vy + sy, my), (qz, vz + sz, mz))
        ):
            store(state, axis, position + (velocity - moment))
            store(state, 3 + axis, velocity)

        trouble = larger(
            larger(nearest + constants[NEAR_RADIUS], farthest + constants[FAR_RADIUS]),
            larger(
                larger(roughness - rough_limit, stride - stride_limit),
                reach - constants[ESCAPE_RADIUS],
            ),
        )
        if largest(trouble * alive) > 0 or not total(roughness + stride) < np.inf:
            for k in range(WIDTH):
                if lane(alive, k) == 0:
                    continue
                measures = lane(roughness, k), lane(stride, k)
                step_ratio = (
                    step_ratio_of(*measures) if measures[0] + measures[1] < np.inf else np.inf
                )
                ends[0, k] = _ending(
                    step_ratio, -lane(nearest, k), -lane(farthest, k), lane(reach, k), constants
                )
                if ends[0, k] != DONE:
                    ends[1, k] = step_ratio
                    ends[2, k] = 0.0
                    state[:, k] = 0.0
                    increments[:, k] = 0.0
                    state[2, k] = 1.0
            alive = load(ends, 2)
            if total(alive) == 0:
                return
    for k in range(WIDTH):
        if ends[0, k] == DONE:
            ends[1, k] = step_ratio_of(lane(worst_roughness, k), lane(worst_stride, k))


@kernel
def run_orbits(
    tableau: Floats,
    schedule: Floats,
    constants: Floats,
    forces: Forces,
    paths: Floats,
    wanted: Integers,
    filled: Integers,
    endings: Integers,
    step_ratios: Floats,
) -> None:
    """Fill up to `wanted[i]` rows of each `paths[i]` from its first row; report as `run_orbit`.

    A lane whose orbit has ended takes the next one at the start of a pass.
    """
    state = np.empty((6, WIDTH))
    work = np.empty((3, max(3 * STAGES, FIELD_ROWS), WIDTH))
    turn = _turn_after_pass(constants)
    ends = np.empty((3, WIDTH))
    owner = np.full(WIDTH, -1)
    waiting = 0
    while True:
        busy = -1
        for k in range(WIDTH):
            if owner[k] < 0 and waiting < len(paths):
                owner[k] = waiting
                filled[waiting] = 1
                step_ratios[waiting] = 0.0
                waiting += 1
            busy = max(busy, owner[k])
        if busy < 0:
            return
        for k in range(WIDTH):
            orbit = owner[k] if owner[k] >= 0 else busy  # an idle lane repeats a busy one
            for axis in range(6):
                state[axis, k] = paths[orbit, filled[orbit] - 1, axis]
            ends[0, k] = DONE
            ends[2, k] = 1.0
        _pass_in_lanes(tableau, schedule, constants, forces, state, work, ends)
        for k in range(WIDTH):
            orbit = owner[k]
            if orbit < 0:
                continue
            endings[orbit] = int(ends[0, k])
            step_ratios[orbit] = max(step_ratios[orbit], ends[1, k])
            if endings[orbit] == DONE:
                axes = _realigned(_read_axes(state[:, k]), turn)
                _write_axes(paths[orbit, filled[orbit]], axes)
                filled[orbit] += 1
            if endings[orbit] != DONE or filled[orbit] >= wanted[orbit]:
                owner[k] = -1

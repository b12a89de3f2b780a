"""The compiled return map of the ER3BP to a surface, with the steps of `kernels`.

The steps run on undisturbed, and a crossing is found by side steps from the one that holds it. So
a constant step stays constant, and the frequencies do not drift. The axes do not turn, and lie
along the rotating ones at f = 0. A `clock` is (cos f, sin f, t). The forces' time t is kept within
their period as f is within 2π, so where those differ, t gains a `lead` on f.
"""

import math

import numpy as np

from ...core.arrays import Floats
from ...core.numerics.compiled import inlined, kernel
from ...core.numerics.lanes import load
from .forces import Centring, Forces, acceleration, field_at
from .kernels import (
    DONE,
    DOUBLING_SHARE,
    ECCENTRICITY,
    NO_RETURN,
    PERIOD,
    SIDE,
    STEP,
    STEP_RATIO_LIMIT,
    TOO_COARSE,
    boundary_crossed,
    centring_of,
    rescaled,
    solve_stages,
    step_matrices,
    step_ratio_of,
    take_step,
)
from .tableau import NODES, WEIGHTS
from .turning import cosines_and_sines, product

Y_PLANE, Z_PLANE, PERIAPSIS, APOAPSIS = range(4)
# The entries of `rule`. An apsis is of the far body if FAR_SHARE is 1. A start that is within GRACE
# of crossing has already crossed.
KIND, FAR_SHARE, GRACE, IS_CONSTANT, RULE_ENTRIES = range(5)
# The columns of a path after the state, which is on the rotating axes about the near body.
ANOMALY, SPAN, COLUMNS = range(6, 9)
# The columns of a report on one orbit.
ENDING, FILLED, LAST_SPAN, STEP_RATIO, STEPS_TAKEN, REPORT_COLUMNS = range(6)

# These bound the work on an orbit that never crosses again.
MAX_RETURN_TIME = 1000.0  # about 160 revolutions of the primaries
_MOST_STEPS_A_RETURN = 1_000_000
_DEEPEST = 30  # halvings of the step
_FIRST_REACH = 0.8  # the first variable step, over the local time scale; a longer one would fail
_MOST_SIDE_STEPS = 60  # enough for bisection alone
_LAST_SIDE_STEP = 1e-8  # of a step: the error after one so short is below rounding


@inlined
def _field(
    tableau: Floats, turns: tuple, clock: tuple, step: float, constants: Floats, forces: Forces
) -> tuple:
    """That at the stages, which are `turns` on from the clock; and 1 / (1 + e cos f) there."""
    cosine, sine = product(turns, clock)
    stretch = 1.0 / (1.0 + cosine * constants[ECCENTRICITY])
    w = cosine * constants[SIDE], sine * constants[SIDE]
    pull = stretch * (load(tableau, WEIGHTS) * (step * step))
    times = load(tableau, NODES) * step + clock[2]
    return field_at(w, pull, times, centring_of(constants), forces), stretch


@inlined
def _clock(anomaly: float, lead: float) -> tuple:
    return math.cos(anomaly), math.sin(anomaly), anomaly + lead


@inlined
def _acceleration(axes: tuple, clock: tuple, constants: Floats, forces: Forces) -> tuple:
    centring = centring_of(constants)
    w = centring.side * clock[0], centring.side * clock[1]
    pull = 1 / (1 + constants[ECCENTRICITY] * clock[0])
    field = field_at(w, pull, clock[2], centring, forces)
    return acceleration((axes[0][0], axes[1][0], axes[2][0]), field, 1.0, centring, forces)


@inlined
def _height(
    axes: tuple, step: float, clock: tuple, constants: Floats, forces: Forces, rule: Floats
) -> tuple:
    """The function that rises through 0 at a crossing, and its rate."""
    cosine, sine, _ = clock
    x, y, z = axes[0][0], axes[1][0], axes[2][0]
    vx, vy, vz = axes[0][2] / step, axes[1][2] / step, axes[2][2] / step
    if rule[KIND] == Y_PLANE:
        return y * cosine - x * sine, (vy - x) * cosine - (vx + y) * sine
    if rule[KIND] == Z_PLANE:
        return z, vz
    e = constants[ECCENTRICITY]
    stretch = 1 / (1 + e * cosine)
    ax, ay, az = _acceleration(axes, clock, constants, forces)
    wx = rule[FAR_SHARE] * constants[SIDE] * cosine
    wy = rule[FAR_SHARE] * constants[SIDE] * sine
    x += wx
    y += wy
    vx -= wy
    vy += wx
    # The true distance is this one times the primaries' separation, which grows at this rate.
    growth = e * sine * stretch
    square = x * x + y * y + z * z
    outward = x * vx + y * vy + z * vz
    rate = vx * vx + vy * vy + vz * vz + x * (ax - wx) + y * (ay - wy) + z * az
    rate += 2 * outward * growth + square * (e * cosine * stretch + growth * growth)
    sign = 1.0 if rule[KIND] == PERIAPSIS else -1.0
    return sign * (outward + square * growth), sign * rate


@inlined
def _may_dip(before: tuple, after: tuple, step: float) -> bool:
    """Whether a step whose ends lie to one side may pass to the other and back.

    It turns toward the surface and away again, and the tangents at its ends meet beyond that.
    """
    if not (before[0] * after[0] > 0 and before[0] * before[1] < 0 < after[0] * after[1]):
        return False
    return after[0] / after[1] - before[0] / before[1] < step


@kernel
def _crossing(
    tableau: Floats,
    constants: Floats,
    forces: Forces,
    rule: Floats,
    axes: tuple,
    anomaly: float,
    lead: float,
    step: float,
    heights: tuple,
    row: Floats,
) -> float:
    """Write the crossing within a step into `row`, by Newton's method. Returns its span."""
    centring = centring_of(constants)
    matrices = step_matrices(tableau)
    nodes = load(tableau, NODES)
    zero = nodes * 0.0
    low = reached = 0.0
    high = step
    wanted = _first_guess(heights[0], heights[1], step)
    side_step = step
    clock = _clock(anomaly, lead)
    for _ in range(_MOST_SIDE_STEPS):
        if abs(wanted - reached) < _LAST_SIDE_STEP * step:
            break
        axes = rescaled(axes, (wanted - reached) / side_step)
        side_step = wanted - reached
        turns = cosines_and_sines(nodes * side_step)
        field, _ = _field(tableau, turns, clock, side_step, constants, forces)
        increments = solve_stages(
            tableau, matrices, axes, (zero, zero, zero), field, side_step, centring, forces
        )[0]
        axes = take_step(tableau, matrices[2], axes, increments)[0]
        reached = wanted
        clock = _clock(anomaly + reached, lead)
        height, rate = _height(axes, side_step, clock, constants, forces, rule)
        if height < 0:
            low = reached
        else:
            high = reached
        wanted = reached - height / rate
        if not low <= wanted <= high:
            wanted = (low + high) / 2
    _write(row, axes, side_step, clock, wanted - reached, constants, forces)
    return wanted


@inlined
def _first_guess(before: tuple, after: tuple, step: float) -> float:
    """The root of the cubic through the heights and rates at a step's ends, roughly."""
    rise = after[0] - before[0]
    first = before[1] * step - rise
    second = after[1] * step - rise
    share = -before[0] / rise
    for _ in range(2):
        rest = 1 - share
        value = before[0] + share * (rise + rest * (rest * first - share * second))
        slope = rise + rest * (rest - 2 * share) * first - share * (2 * rest - share) * second
        if 0 <= share - value / slope <= 1:
            share -= value / slope
    return share * step


@inlined
def _write(
    row: Floats,
    axes: tuple,
    step: float,
    clock: tuple,
    rest: float,
    constants: Floats,
    forces: Forces,
) -> None:
    """The state on the rotating axes, a `rest` later, which is short enough for Euler's step."""
    cosine, sine, _ = clock
    x, y, z = axes[0][0], axes[1][0], axes[2][0]
    vx, vy, vz = axes[0][2] / step, axes[1][2] / step, axes[2][2] / step
    ax, ay, az = _acceleration(axes, clock, constants, forces)
    x += vx * rest
    y += vy * rest
    vx += ax * rest
    vy += ay * rest
    cosine, sine = cosine - sine * rest, sine + cosine * rest
    row[0] = x * cosine + y * sine
    row[1] = y * cosine - x * sine
    row[2] = z + vz * rest
    row[3] = vx * cosine + vy * sine + row[1]
    row[4] = vy * cosine - vx * sine - row[0]
    row[5] = vz + az * rest


@inlined
def axes_of_row(row: Floats, step: float) -> tuple:
    cosine = math.cos(row[ANOMALY])
    sine = math.sin(row[ANOMALY])
    vx = (row[3] - row[1]) * step
    vy = (row[4] + row[0]) * step
    return (
        (row[0] * cosine - row[1] * sine, 0.0, vx * cosine - vy * sine, 0.0),
        (row[1] * cosine + row[0] * sine, 0.0, vy * cosine + vx * sine, 0.0),
        (row[2], 0.0, row[5] * step, 0.0),
    )


@inlined
def _run(
    tableau: Floats, constants: Floats, forces: Forces, rule: Floats, path: Floats, report: Floats
) -> int:
    """Fill `path` from its first row, and return how that ends."""
    centring = centring_of(constants)
    e = constants[ECCENTRICITY]
    matrices = step_matrices(tableau)
    nodes = load(tableau, NODES)
    zero = nodes * 0.0
    guess = (zero, zero, zero)
    step = constants[STEP]
    # Time is counted in whole ticks, so that it gathers no rounding.
    tick_span = step / (1 << _DEEPEST)
    ticks_a_turn = round(2 * math.pi / step) << _DEEPEST
    tick = depth = taken = taken_before = 0
    time_scale = _time_scale(path[0], centring)
    while step > _FIRST_REACH * time_scale and depth < _DEEPEST and not rule[IS_CONSTANT]:
        depth += 1
        step /= 2
    turns = cosines_and_sines(nodes * step)
    row = 1
    since = 0.0  # the last crossing
    anomaly = first = path[0, ANOMALY]
    lead = 0.0
    clock = _clock(anomaly, lead)
    axes = axes_of_row(path[0], step)
    before = _height(axes, step, clock, constants, forces, rule)
    is_crossing = before[0] < 0 < before[0] + before[1] * rule[GRACE] * time_scale
    while row < len(path):
        report[FILLED] = row
        report[LAST_SPAN] = since
        report[STEPS_TAKEN] = taken
        if since > MAX_RETURN_TIME:
            return NO_RETURN
        if taken - taken_before > _MOST_STEPS_A_RETURN:
            return TOO_COARSE
        field, stretch = _field(tableau, turns, clock, step, constants, forces)
        increments, near, far, roughness, stride = solve_stages(
            tableau, matrices, axes, guess, field, step, centring, forces
        )
        taken += 1
        moved, guess = take_step(tableau, matrices[2], axes, increments)
        width = 1 << (_DEEPEST - depth)
        next_tick = (tick + width) % ticks_a_turn
        next_anomaly = first + next_tick * tick_span
        next_lead = lead if next_tick > tick else (lead + math.tau) % constants[PERIOD]
        next_clock = _clock(next_anomaly, next_lead)
        after = _height(moved, step, next_clock, constants, forces, rule)
        step_ratio = step_ratio_of(roughness, stride) if roughness + stride < np.inf else np.inf
        is_coarse = step_ratio > constants[STEP_RATIO_LIMIT]
        if is_coarse and (rule[IS_CONSTANT] or depth == _DEEPEST):
            report[STEP_RATIO] = step_ratio * (1 << depth)
            return TOO_COARSE
        if is_coarse or (depth < _DEEPEST and _may_dip(before, after, step)):
            depth += 1
            step /= 2
            turns = cosines_and_sines(nodes * step)
            axes = rescaled(axes, 0.5)
            guess = (zero, zero, zero)
            continue
        report[STEP_RATIO] = max(report[STEP_RATIO], step_ratio * (1 << depth))
        unit = stretch * (1 - e * e)
        ending, stage = boundary_crossed(near, far, unit * unit, constants)
        if ending != DONE:
            report[LAST_SPAN] = since + step * tableau[NODES, stage]
            return ending
        if before[0] < 0 <= after[0] and not is_crossing:
            span = _crossing(
                tableau,
                constants,
                forces,
                rule,
                axes,
                anomaly,
                lead,
                step,
                (before, after),
                path[row],
            )
            path[row, ANOMALY] = (clock[2] + span) % constants[PERIOD]
            path[row, SPAN] = since + span
            since = -span
            taken_before = taken
            row += 1
        is_crossing = is_crossing and after[0] < 0 < after[1]
        since += step
        axes = moved
        tick = next_tick
        anomaly = next_anomaly
        lead = next_lead
        clock = next_clock
        before = after
        may_double = rule[IS_CONSTANT] or step_ratio < DOUBLING_SHARE * constants[STEP_RATIO_LIMIT]
        if depth > 0 and may_double and not tick & width:
            depth -= 1
            step *= 2
            turns = cosines_and_sines(nodes * step)
            axes = rescaled(axes, 2.0)
            guess = (zero, zero, zero)
    report[FILLED] = row
    report[LAST_SPAN] = 0.0
    report[STEPS_TAKEN] = taken
    return DONE


@inlined
def _time_scale(row: Floats, centring: Centring) -> float:
    """About the time in which an orbit turns a radian, about the near body or the barycentre."""
    square = row[0] ** 2 + row[1] ** 2 + row[2] ** 2
    return 1 / math.sqrt(1 + centring.near_mass / (square * math.sqrt(square)))


@kernel
def run_returns(
    tableau: Floats, constants: Floats, forces: Forces, rule: Floats, paths: Floats, reports: Floats
) -> None:
    """Fill each of `paths` from its first row, a row a crossing. `reports` begin as zeros.

    Unless the step IS_CONSTANT it is halved where needed, and the step ratio says what constant
    step would do.
    """
    for orbit in range(len(paths)):
        reports[orbit, ENDING] = _run(
            tableau, constants, forces, rule, paths[orbit], reports[orbit]
        )

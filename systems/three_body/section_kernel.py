"""The compiled return map of the planar circular problem to y = 0, by Taylor series.

A step's series is exact to rounding all along the step, so a crossing is just a root of the
series of y, and the map is as smooth as the flow although the steps adapt. Position is measured
from the nearer body, which keeps the distance to it free of cancellation.
"""

import math
from typing import Any

import numpy as np

from ...core.arrays import Floats, Integers
from ...core.numerics.compiled import kernel

# How a run ends.
DONE, ESCAPED, HIT_LARGER, HIT_SMALLER, NO_RETURN, FORBIDDEN = range(6)
# The entries of `constants`.
MU, JACOBI, RADIUS_1, RADIUS_2, ESCAPE_RADIUS = range(5)
MAX_RETURN_TIME = 1000.0

_ORDER = 20
_TRUNCATION = 2e-17
_LONGEST_STEP = 1.0
_MAX_STEPS = 1_000_000
_PROBES = 16
# Rows of series: the state, then r² and r⁻³ for the near and far body, and Σ mass / r³.
_X, _Y, _VX, _VY, _NEAR, _FAR, _NEAR_PULL, _FAR_PULL, _PULL, _ROWS = range(10)


@kernel
def squared_vy(x: Any, vx: Any, mu: float, jacobi: float) -> Any:
    """vy² on the section, of numbers or of arrays; it is negative in the forbidden region."""
    return x * x + 2 * (1 - mu) / abs(x + mu) + 2 * mu / abs(x + mu - 1) - vx * vx - jacobi


@kernel(fastmath={"contract", "reassoc"})  # NaN and infinity keep their meaning
def _expand(series: Floats, near_mass: float, side: float) -> None:
    """Fill the series from their constant terms. The far body is at x = -side."""
    far_mass = 1 - near_mass
    x = series[_X]
    y = series[_Y]
    vx = series[_VX]
    vy = series[_VY]
    near = series[_NEAR]
    far = series[_FAR]
    pull = series[_PULL]
    near_pull = series[_NEAR_PULL]
    far_pull = series[_FAR_PULL]
    near[0] = x[0] ** 2 + y[0] ** 2
    far[0] = (x[0] + side) ** 2 + y[0] ** 2
    near_inverse = 1 / near[0]
    far_inverse = 1 / far[0]
    near_pull[0] = near_inverse / math.sqrt(near[0])
    far_pull[0] = far_inverse / math.sqrt(far[0])
    for k in range(_ORDER):
        force_x = force_y = 0.0
        if k:
            square = 2 * (x[0] * x[k] + y[0] * y[k])
            near_sum = 0.0
            far_sum = 0.0
            # One loop serves every product, so that their chains of additions overlap.
            for j in range(1, k):
                i = np.uint64(k - j)
                weight = 0.5 * j - 1.5 * k
                square += x[j] * x[i] + y[j] * y[i]
                near_sum += weight * near[i] * near_pull[j]
                far_sum += weight * far[i] * far_pull[j]
                force_x += pull[j] * x[i]
                force_y += pull[j] * y[i]
            near[k] = square
            far[k] = square + 2 * side * x[k]
            near_pull[k] = (near_sum / k - 1.5 * near[k] * near_pull[0]) * near_inverse
            far_pull[k] = (far_sum / k - 1.5 * far[k] * far_pull[0]) * far_inverse
            force_x += pull[0] * x[k] + far_mass * side * far_pull[k]
            force_y += pull[0] * y[k]
        else:
            force_x = far_mass * side * (far_pull[0] - 1)
        pull[k] = near_mass * near_pull[k] + far_mass * far_pull[k]
        x[k + 1] = vx[k] / (k + 1)
        y[k + 1] = vy[k] / (k + 1)
        vx[k + 1] = (x[k] + 2 * vy[k] - force_x - pull[k] * x[0]) / (k + 1)
        vy[k + 1] = (y[k] - 2 * vx[k] - force_y - pull[k] * y[0]) / (k + 1)


@kernel
def _value(series: Floats, row: int, time: float) -> float:
    total = series[row, _ORDER]
    for k in range(_ORDER - 1, -1, -1):
        total = total * time + series[row, k]
    return total


@kernel
def _state(series: Floats, time: float) -> tuple[float, float, float, float]:
    x = y = vx = vy = 0.0
    for k in range(_ORDER, -1, -1):
        x = x * time + series[_X, k]
        y = y * time + series[_Y, k]
        vx = vx * time + series[_VX, k]
        vy = vy * time + series[_VY, k]
    return x, y, vx, vy


@kernel
def _step_length(series: Floats) -> float:
    """The step at which the last two terms of the velocity fall below rounding."""
    allowed = _TRUNCATION * (abs(series[_VX, 0]) + abs(series[_VY, 0]) + 1e-3)
    step = _LONGEST_STEP
    for k in (_ORDER - 1, _ORDER):
        term = abs(series[_VX, k]) + abs(series[_VY, k])
        if not term < np.inf:
            return 0.0
        step = min(step, (allowed / term) ** (1 / k))
    return step


@kernel
def _crossing(series: Floats, step: float) -> float:
    """When y first rises through zero in this step, or -1."""
    reach = 0.0
    for k in range(_ORDER, 0, -1):
        reach = (reach + abs(series[_Y, k])) * step
    if abs(series[_Y, 0]) > reach:
        return -1.0
    low = 0.0
    below = series[_Y, 0] < 0
    for probe in range(1, _PROBES + 1):
        high = step * probe / _PROBES
        height = _value(series, _Y, high)
        if below and height >= 0:
            return _root(series, low, high)
        low = high
        below = height < 0
    return -1.0


@kernel
def _root(series: Floats, low: float, high: float) -> float:
    """Newton's method on y, kept inside the bracket."""
    time = (low + high) / 2
    close = 1e-9 * (high - low)
    for _ in range(80):
        _, y, _, vy = _state(series, time)
        low, high = (time, high) if y < 0 else (low, time)
        if vy > 0 and abs(y) <= close * vy:
            return max(0.0, time - y / vy)
        time = time - y / vy if low < time - y / vy < high else (low + high) / 2
    return time


@kernel
def _grazes(series: Floats, step: float, radius: float) -> bool:
    """Whether the path enters the near body during this step."""
    if series[_NEAR, 0] > (2 * radius) ** 2:
        return False
    for probe in range(_PROBES + 1):
        x, y, _, _ = _state(series, step * probe / _PROBES)
        if x * x + y * y <= radius * radius:
            return True
    return False


@kernel
def _next_crossing(
    constants: Floats, series: Floats, x: float, vx: float
) -> tuple[int, float, float, float]:
    """The ending, and if that is DONE the next x and vx, and the time taken."""
    mu = constants[MU]
    speed = squared_vy(x, vx, mu, constants[JACOBI])
    if not speed > 0:
        return FORBIDDEN, x, vx, np.nan
    near = 1 if x + mu > 0.5 else 0
    x = x - (near - mu)
    y = 0.0
    vy = math.sqrt(speed)
    elapsed = 0.0
    for _ in range(_MAX_STEPS):
        side = 2.0 * near - 1
        if x * side < -0.5:
            x = x + side
            near = 1 - near
            side = -side
        radius = constants[RADIUS_1 + near]
        if x * x + y * y <= radius * radius:
            return HIT_LARGER + near, x, vx, np.nan
        if (x + side) ** 2 + y * y < constants[RADIUS_2 - near] ** 2:
            return HIT_SMALLER - near, x, vx, np.nan
        if x * x + y * y > constants[ESCAPE_RADIUS] ** 2:
            return ESCAPED, x, vx, np.nan
        series[_X, 0] = x
        series[_Y, 0] = y
        series[_VX, 0] = vx
        series[_VY, 0] = vy
        _expand(series, mu if near else 1 - mu, side)
        step = _step_length(series)
        crossing = _crossing(series, step)
        step = crossing if crossing >= 0 else step
        if _grazes(series, step, radius):
            return HIT_LARGER + near, x, vx, np.nan
        x, y, vx, vy = _state(series, step)
        if crossing >= 0:
            return DONE, x + (near - mu), vx, elapsed + step
        elapsed += step
        if not (step > 0 and elapsed < MAX_RETURN_TIME):
            break
    return NO_RETURN, x, vx, np.nan


@kernel
def run_sections(
    constants: Floats, paths: Floats, known: int, filled: Integers, endings: Integers
) -> None:
    """Fill `paths[orbit, crossing]` from row `known` on; an ended orbit repeats its last row."""
    series = np.zeros((_ROWS, _ORDER + 1))
    for orbit in range(len(paths)):
        path = paths[orbit]
        row = known
        ending = DONE
        while row < len(path):
            ending, x, vx, _ = _next_crossing(constants, series, path[row - 1, 0], path[row - 1, 1])
            if ending != DONE:
                break
            path[row, 0] = x
            path[row, 1] = vx
            row += 1
        filled[orbit] = row
        endings[orbit] = ending
        for later in range(row, len(path)):
            path[later, 0] = path[row - 1, 0]
            path[later, 1] = path[row - 1, 1]


@kernel
def return_times(constants: Floats, states: Floats) -> Floats:
    """NaN for an orbit that does not return."""
    series = np.zeros((_ROWS, _ORDER + 1))
    times = np.empty(len(states))
    for row in range(len(states)):
        times[row] = _next_crossing(constants, series, states[row, 0], states[row, 1])[3]
    return times

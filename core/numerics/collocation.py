"""Any differential equation, by adaptive Gauss-Legendre collocation of order 16.

The right-hand side is a C function, given by its address, so this compiles once for all of them.
It takes a step's eight stages at once, one in each SIMD lane.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.polynomial import legendre

from ..arrays import Floats, Integers
from .compiled import inlined, kernel, part
from .lanes import WIDTH, lane, load, store, total

_POINTER = types.CPointer(types.float64)
# rates(times[8], states[n, 8], constants, slopes[n, 8], n) fills in the slopes. It returns 0, or a
# positive code for why a path that has come to these states ends there.
RATES = types.int64(_POINTER, _POINTER, _POINTER, _POINTER, types.int64)
DONE = 0
SINGULAR = -1
EXHAUSTED = -2
GRAZED = -3
ROUNDING = 2e-16  # the least tolerance

# Rows of the rule. A matrix takes one row for each of its columns.
_COUPLING = 0
_LEGENDRE = 8
_NODES = 16
_WEIGHTS = 17
_AT_END = 18
_MOST_SWEEPS = 40
_MANY_SWEEPS = 24  # a step that needs so many is near the longest that converges, so none grows
_NOISE = 1e-11  # of the state's size: below this, a change that stops falling is rounding
_FIRST_STEP = 0.01  # where no period suggests one


class Equations(NamedTuple):
    """`tolerance` is a step's error over the state's size. `most_calls` bounds one path's work."""

    address: int
    constants: Floats
    tolerance: float
    longest_step: float
    most_calls: int


class ReturnRule(NamedTuple):
    """An iterate takes one `period`, or else ends where `column` passes `level` in `direction`.

    `turns` has each coordinate's full turn, and 0 where it is no angle.
    """

    turns: Floats
    period: float = math.inf
    column: int = -1
    level: float = 0.0
    direction: float = 1.0


class _Work(NamedTuple):
    times: Floats
    stages: Floats
    slopes: Floats
    rounding: Floats  # what the state's sums have lost
    calls: Integers


@cache
def gauss_rule() -> Floats:
    roots, weights = legendre.leggauss(WIDTH)
    to_legendre = (
        legendre.legvander(roots, WIDTH - 1).T * weights * (np.arange(WIDTH) + 0.5)[:, None]
    )
    integrals = legendre.legval(roots, legendre.legint(to_legendre, lbnd=-1)).T
    # Opposite entries add up to 1 exactly, or rounding would make the energy drift.
    lower = np.tril(integrals / weights, -1)
    coupling = lower + np.triu(1 - lower.T, 1) + np.eye(WIDTH) / 2
    rows = [coupling.T, to_legendre, (1 + roots) / 2, weights / 2, to_legendre.sum(axis=0)]
    return np.ascontiguousarray(np.vstack(rows))


@kernel
def evaluate(equations: Equations, times: Floats, states: Floats) -> Floats:
    """The right-hand side at each of `states` (N, n)."""
    work = _work(states.shape[1])
    rates = np.empty_like(states)
    for first in range(0, len(states), WIDTH):
        for j in range(WIDTH):
            row = min(first + j, len(states) - 1)
            work.times[0, j] = times[row]
            _copy(states[row], work.stages[:, j])
        _call(equations, work)
        for j in range(min(WIDTH, len(states) - first)):
            _copy(work.slopes[:, j], rates[first + j])
    return rates


@kernel
def carry(rule: Floats, equations: Equations, states: Floats, times: Floats, spans: Floats) -> None:
    """Each row of `states` becomes its image, or NaN. The equations' codes are ignored."""
    work = _work(states.shape[1])
    turns = np.zeros(states.shape[1])
    for row in range(len(states)):
        cut = ReturnRule(turns, spans[row], -1, 0.0, 1.0)
        ending, _, _ = _advance(
            rule, equations, work, cut, states[row], times[row], spans[row], np.bool_(0)
        )
        if ending:
            states[row] = np.nan


@kernel
def iterate(
    rule: Floats, equations: Equations, cut: ReturnRule, paths: Floats
) -> tuple[Integers, Integers, Floats, int]:
    """Fills `paths` (N, L, n) from their first states, each iterate starting at time 0.

    Returns their lengths, their endings, the time of each one's last iterate, and the calls made.
    """
    count, length, size = paths.shape
    lengths = np.ones(count, np.int64)
    endings = np.zeros(count, np.int64)
    work = _work(size)
    state = np.empty(size)
    durations = np.zeros(count)
    for row in range(count):
        _copy(paths[row, 0], state)
        step = cut.period if cut.column < 0 else _FIRST_STEP
        for index in range(1, length):
            if not endings[row]:
                endings[row], durations[row], step = _advance(
                    rule, equations, work, cut, state, 0.0, step, np.bool_(1)
                )
            if not endings[row]:
                lengths[row] += 1
                for i in range(size):
                    state[i] = state[i] % cut.turns[i] if cut.turns[i] else state[i]
                if cut.column >= 0:
                    state[cut.column] = cut.level
            _copy(paths[row, index - 1] if endings[row] else state, paths[row, index])
    return lengths, endings, durations, work.calls[0]


@part
def _advance(
    rule: Floats,
    equations: Equations,
    work: _Work,
    cut: ReturnRule,
    state: Floats,
    time: float,
    step: float,
    heeds_codes: bool,
) -> tuple[int, float, float]:
    """Moves `state` to the cut. Returns the ending, the time taken, and a good first step."""
    elapsed = 0.0
    wanted = min(abs(step), equations.longest_step)
    first = 0.0
    last_call = work.calls[0] + equations.most_calls
    is_fresh = True
    for i in range(len(state)):
        work.rounding[i] = 0.0
        if not math.isfinite(state[i]):
            return SINGULAR, elapsed, step
    while elapsed != cut.period:
        if work.calls[0] > last_call or wanted > 1e100:
            return EXHAUSTED, elapsed, step
        left = cut.period - elapsed
        pieces = np.ceil(abs(left) / wanted)
        reached = elapsed + (left / pieces if cut.column < 0 else wanted)
        reached = cut.period if pieces == 1 else reached
        h = reached - elapsed
        if not abs(h) > 1e-60:
            return SINGULAR, elapsed, step
        for i in range(len(state)):
            guess = 0.0 if is_fresh else work.slopes[i, -1]
            store(work.slopes, i, load(rule, _NODES) * 0.0 + guess)  # in every lane
        sweeps, code, size = _solve(rule, equations, work, state, time + elapsed, h)
        excess = _error(rule, work, h) / (equations.tolerance * size + 1e-300)
        is_fresh = not (sweeps and excess <= 1)
        growth = min(0.85 * excess ** (-1 / 15), 4.0 if sweeps < _MANY_SWEEPS else 1.0)
        wanted = min(abs(h) * (growth if sweeps and growth > 0.3 else 0.3), equations.longest_step)
        if is_fresh:
            if wanted < 1e-15 * abs(elapsed):
                return SINGULAR, elapsed, step
            continue
        first = first or wanted
        share, level = _crossing(rule, work, cut, state, h) if cut.column >= 0 else (0.0, 0.0)
        if share:
            h, code = _land(
                rule, equations, work, cut.column, level, state, time + elapsed, h, share
            )
        if code and heeds_codes:
            return code, elapsed, step
        for i in range(len(state)):
            change = _change(rule, work, i, h)
            work.rounding[i] = change - ((state[i] + change) - state[i])
            state[i] += change
        if share:
            return DONE, elapsed + h, first
        elapsed = reached
    return DONE, elapsed, first


@part
def _solve(
    rule: Floats, equations: Equations, work: _Work, state: Floats, time: float, h: float
) -> tuple[int, int, float]:
    """Iterates a step's slopes until they hold.

    Returns the sweeps made (0 if they fail), the equations' code, and the size of the state.
    """
    store(work.times, 0, time + h * load(rule, _NODES))
    weights = h * load(rule, _WEIGHTS)
    code = 0
    last = np.inf
    before = np.inf
    # Stopping early errs always the same way, so at full accuracy the last bit must settle.
    settled = equations.tolerance - 0.95 * ROUNDING
    for sweep in range(_MOST_SWEEPS):
        changes = sizes = 0.0 * weights
        for i in range(len(state)):
            increments = weights * load(work.slopes, i)
            moved = 0.0 * weights + work.rounding[i]
            for j in range(WIDTH):
                moved += load(rule, _COUPLING + j) * lane(increments, j)
            stages = state[i] + moved
            gaps = stages - load(work.stages, i)
            changes = changes + gaps * gaps
            sizes = sizes + stages * stages
            store(work.stages, i, stages)
        change = math.sqrt(total(changes) / WIDTH)
        size = math.sqrt(total(sizes) / WIDTH)
        if sweep:
            if not size < np.inf:
                break
            # Positions and momenta settle by turns, so progress is judged over two sweeps.
            is_stuck = sweep > 5 and change >= before
            if change <= settled * size or (is_stuck and change < _NOISE * size):
                return sweep, code, size
            if is_stuck:
                break
            before = last
            last = change
        code = _call(equations, work)
    return 0, 0, 0.0


@inlined
def _error(rule: Floats, work: _Work, h: float) -> float:
    """The slopes' Legendre coefficients, extrapolated to the order that the rule first misses."""
    worst = 0.0
    for i in range(len(work.slopes)):
        slopes = load(work.slopes, i)
        early = math.hypot(_moment(rule, slopes, 2), _moment(rule, slopes, 3))
        late = math.hypot(_moment(rule, slopes, 6), _moment(rule, slopes, 7))
        worst = max(worst, late * (late / early) ** 2.5 if late < early else late)
    return abs(h) * worst


@inlined
def _moment(rule: Floats, slopes: Any, degree: int) -> float:
    return total(load(rule, _LEGENDRE + degree) * slopes)


@inlined
def _change(rule: Floats, work: _Work, column: int, h: float) -> float:
    return total(h * load(rule, _WEIGHTS) * load(work.slopes, column)) + work.rounding[column]


@part
def _crossing(
    rule: Floats, work: _Work, cut: ReturnRule, state: Floats, h: float
) -> tuple[float, float]:
    """Roughly at what share of the step the cut is first passed (0 if it is not), and its level."""
    column = cut.column
    turn = cut.turns[cut.column]
    share = 0.0
    height = cut.direction * (state[column] - cut.level)
    for j in range(WIDTH + 1):
        value = (
            work.stages[column, j] if j < WIDTH else state[column] + _change(rule, work, column, h)
        )
        node = rule[_NODES, j] if j < WIDTH else 1.0
        later = cut.direction * (value - cut.level)
        goal = turn * (np.floor(height / turn) + 1) if turn else 0.0
        if height < goal <= later:
            share += (node - share) * (goal - height) / (later - height)
            return share, cut.level + cut.direction * goal
        share = node
        height = later
    return 0.0, 0.0


@part
def _land(
    rule: Floats,
    equations: Equations,
    work: _Work,
    column: int,
    level: float,
    state: Floats,
    time: float,
    whole: float,
    share: float,
) -> tuple[float, int]:
    """The step that ends on the `level`, by Newton's method on its length, and its code."""
    h = share * whole
    last = np.inf
    for _ in range(_MOST_SWEEPS):
        sweeps, code, _ = _solve(rule, equations, work, state, time, h)
        miss = (state[column] - level) + _change(rule, work, column, h)
        shift = miss / total(load(rule, _AT_END) * load(work.slopes, column))
        if not (sweeps and abs(shift) < whole):
            break
        if abs(shift) < 2e-16 * whole or last / 2 <= abs(shift) < 1e-9 * whole:
            return h, code
        h = h - shift
        last = abs(shift)
    return h, GRAZED


@inlined
def _work(size: int) -> _Work:
    stages, slopes = np.zeros((size, WIDTH)), np.zeros((size, WIDTH))
    return _Work(np.zeros((1, WIDTH)), stages, slopes, np.zeros(size), np.zeros(1, np.int64))


@inlined
def _copy(source: Floats, target: Floats) -> None:
    """A slice assignment would take numba seconds to compile."""
    for i in range(len(source)):
        target[i] = source[i]


@inlined
def _call(equations: Equations, work: _Work) -> int:
    work.calls[0] += 1
    arrays = work.times.ctypes, work.stages.ctypes, equations.constants.ctypes, work.slopes.ctypes
    return _call_address(equations.address, *arrays, len(work.stages))


def _define_call(_: Any, _a: Any, _t: Any, _y: Any, _c: Any, _f: Any, _n: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [value.type for value in arguments[1:]])
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), arguments[1:])

    return types.int64(types.intp, *RATES.args), generate


_call_address: Any = intrinsic(_define_call)

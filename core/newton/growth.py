"""Growing a torus from a periodic orbit: first the flow's forcing, then a centre mode."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..flow import Flow
from .correction import Stalled, corrected
from .meter import Meter, OutOfWork
from .modes import Mode, displaced
from .refinement import ROUGH_TAIL, finer_shape, polish
from .sheet import Shape, Sheet, resampled
from .shooting import Loop, NoConvergence

_FIRST_SHAPE = (9, 5)  # the fewest points that leave a tail to judge the grid by
_LEAST_STEP = 4e-3  # of the way so far; steps that must be shorter are nearing a fold
_MAX_ATTEMPTS = 150  # several times what any torus has needed
_LEAPS = (0.02, 0.05, 0.1, 0.2, 0.4, 1.0)  # steps tried across the gap of a weak resonance
_EASY_CONTRACTION = 0.12  # of Newton's steps; the next step is sized to give about this
_ROUGHLY_CLOSED = 1e-4  # of what is being grown: closed well enough to predict the next sheet
_CAREFUL_POINTS, _CAREFUL_TAIL = 45, 1e-5  # for a second try, with harmonics up to the 22nd
_RESOLVED = 3e-8  # a segment error, over the extent, that no resonance leaves
_FASTEST_STATION = 2.5  # the most pace at a station, over that at the first
_AMPLE_POINTS = 19  # round a mode: enough for a resonance of order 6 and its neighbours
_FLATTENED = 20  # a coordinate that shrinks so much in one step has jumped to another family
_SHRINK = 2.5  # of a step that failed; halving it usually fails once more
_GROWTH = (1.2, 3.0)  # of a step that succeeded; beyond threefold, the extrapolation misleads
_STRETCH = 1.2  # of a step, if that reaches the goal and so spares a last short one
_CLEAR_OF_GAP = 0.9  # of the way so far: sheets before it are not yet bent by the resonance
_FIRST_FORCING_STEP = 0.25  # of the forcing; at small eccentricities the response is near linear
_FIRST_MODE_STEP = 30  # times the first torus, which is small enough for linear theory

Known = Sequence[tuple[float, Sheet]]  # sheets, each with its value of the parameter


class StoppedShort(Exception):
    """`sheet` is the last that was found, at this `value` of the parameter."""

    def __init__(self, sheet: Sheet, value: float, is_rough: bool = False) -> None:
        super().__init__(value)
        self.sheet, self.value, self.is_rough = sheet, value, is_rough


@dataclass(frozen=True)
class _Continuation:
    """`solve` takes a guess, the value meant and a tolerance, and gives a sheet, Newton's
    contraction and the value reached. `tail` is the largest allowed, over the sheet's spread along
    the `angle` that grows. It has arrived within the share `slack` of its `goal`."""

    solve: Callable[[Sheet, float, float], tuple[Sheet, float, float]]
    angle: int
    tail: float
    goal: float = 1.0
    slack: float = 1e-9
    longest_step: float = np.inf

    def sheets(self, known: Known, step: float) -> Iterator[Sheet]:
        """Each in turn. Until the last step, a mode's sheets do not depend on the goal."""
        shape, leaps, basis, failures = known[-1][1].shape, None, known, 0
        for _ in range(_MAX_ATTEMPTS):
            value, sheet = known[-1]
            if abs(value / self.goal - 1) < self.slack:
                return
            step, scale = min(step, self.longest_step), value if self.angle else self.goal
            wanted = self.goal if value + _STRETCH * step > self.goal else value + step
            tolerance = _ROUGHLY_CLOSED * (sheet.spread(self.angle) or 1e-3)
            try:
                guess = predicted((known if leaps is None else basis)[-3:], wanted, shape)
                found, contraction, reached = self.solve(guess, wanted, tolerance)
                is_short = not abs(reached - wanted) < abs(value - wanted) / 2
                if is_short or has_flattened(sheet, found, _FLATTENED):
                    raise NoConvergence
            except (OutOfWork, Stalled):
                break
            except NoConvergence:
                step = abs(wanted - value) / _SHRINK
                if (failures := failures + 1) > 1 and shape[0] > 1 and 1 < shape[1] < _AMPLE_POINTS:
                    # A second failure is often due to a resonant harmonic at the grid's very edge.
                    shape, step = (shape[0], _AMPLE_POINTS), _SHRINK * step
                if leaps is None and step < _LEAST_STEP * max(value, 0.02 * scale):
                    # A weak resonance opens only a narrow gap, so aim past it from well before it.
                    basis = [pair for pair in known if pair[0] <= _CLEAR_OF_GAP * value]
                    leaps = iter(_LEAPS)
                if leaps is not None and not (step := scale * next(leaps, 0.0)):
                    break
                continue
            if found.tails.max() > (allowed := self.tail * found.spread(self.angle)):
                shape = finer_shape(found, allowed / 3)
                if shape == found.shape:
                    raise StoppedShort(sheet, value, is_rough=True)
            if leaps is not None:
                known = basis[-1:]
            elif len(known) > 2 and abs(reached - value) < 1e-3 * value:
                known = known[:-1]  # a point close upon the last would spoil the extrapolation
            known, leaps, failures = [*known, (reached, found)], None, 0
            ease = np.sqrt(_EASY_CONTRACTION / (contraction + 1e-9))
            step = abs(wanted - value) * float(np.clip(ease, *_GROWTH))
            yield found
        raise StoppedShort(known[-1][1], known[-1][0])


def sheet_of(loop: Loop) -> Sheet:
    """`loop`, whose first station should be a slow one, without its stations near close passes.

    A small change of timing moves those far, which would take many more grid points.
    """
    paces = loop.flow.pace(loop.states)
    kept = paces < _FASTEST_STATION * paces[0]
    times = loop.period * loop.shares[kept]
    return Sheet(loop.flow, loop.period, times, loop.states[kept, None, None])


def force(sheet: Sheet, flow: Flow, meter: Meter, is_careful: bool = False) -> Sheet:
    """The counterpart of `sheet`, which is of the unforced flow, in the forced `flow`.

    It `is_careful` to have from the start the high harmonics that a resonance magnifies.
    """

    def solve(guess: Sheet, share: float, tolerance: float) -> tuple[Sheet, float, float]:
        return *corrected(replace(guess, flow=flow.weakened(share)), tolerance, meter), share

    start = sheet.regridded((_CAREFUL_POINTS if is_careful else _FIRST_SHAPE[0], sheet.shape[1]))
    tail = _CAREFUL_TAIL if is_careful else ROUGH_TAIL
    return _resolved(_Continuation(solve, 0, tail), start, meter)


def retime(sheet: Sheet, period: float, meter: Meter) -> Sheet:
    """The forced `sheet`, which has no mode, continued to another period."""

    def solve(guess: Sheet, share: float, tolerance: float) -> tuple[Sheet, float, float]:
        now = period + (1 - share) * (sheet.period - period)
        return *corrected(guess.with_period(now), tolerance, meter), share

    return _resolved(_Continuation(solve, 0, _CAREFUL_TAIL), sheet, meter)


def _resolved(continuation: _Continuation, start: Sheet, meter: Meter) -> Sheet:
    """A coarse grid can miss a resonance altogether, so a finer one must bear it out."""
    (sheet,) = deque(continuation.sheets([(0.0, start)], _FIRST_FORCING_STEP), maxlen=1)
    if sheet.shape[1] > 1:  # a torus with a mode is verified as a whole
        return sheet
    sheet = polish(sheet, _RESOLVED * sheet.extent, meter, holds_turn=True)
    if not sheet.error < 10 * _RESOLVED * sheet.extent:
        raise StoppedShort(sheet, 1.0, is_rough=True)
    return sheet


def excite(
    sheet: Sheet,
    mode: Mode,
    size: float,
    measure: Callable[[Sheet], float],
    meter: Meter,
    **aims: float,
) -> Iterator[Sheet]:
    """Ever larger tori of `mode`, from about `size` in state, until their `measure` is the goal.

    The `aims` are the `goal`, `slack` and `longest_step` of a continuation.
    """

    def solve(guess: Sheet, _: float, tolerance: float) -> tuple[Sheet, float, float]:
        found, contraction = corrected(guess, tolerance, meter)
        return found, contraction, measure(found)

    start = replace(sheet.regridded((sheet.shape[0], _FIRST_SHAPE[1])), turn=mode.turn)
    try:
        first, _, value = solve(displaced(start, mode, size), 0.0, _ROUGHLY_CLOSED * size / 100)
    except NoConvergence:
        raise StoppedShort(sheet, 0.0) from None
    if not value > 0:
        raise StoppedShort(first, value)
    yield first
    continuation = _Continuation(solve, 1, ROUGH_TAIL, **aims)
    yield from continuation.sheets([(0.0, start), (value, first)], _FIRST_MODE_STEP * value)


def has_flattened(before: Sheet, after: Sheet, factor: float) -> bool:
    """Whether a coordinate has shrunk by `factor`, as on the way onto another, flatter family."""
    old, new = (np.ptp(sheet.grid, axis=(0, 1, 2)) for sheet in (before, after))
    return bool((new < old / factor - 1e-12).any())


def predicted(known: Known, value: float, shape: Shape) -> Sheet:
    """The sheet at this `value` of the parameter, by the polynomial through those `known`."""
    values = np.array([each for each, _ in known])
    weights = [
        np.prod([(value - other) / (own - other) for other in values if other != own])
        for own in values
    ]
    grid = np.tensordot(weights, [resampled(sheet.grid, shape) for _, sheet in known], 1)
    turn, period = np.dot(weights, [[sheet.turn, sheet.period] for _, sheet in known]).tolist()
    guess = replace(known[-1][1], grid=grid, turn=turn)
    return guess if guess.energy is None else guess.with_period(period)

"""Lowering the cost of many transfers at once, by Gauss-Newton steps reweighted for Σ |Δv|.

A step is damped by how far it moves the joint and the ends, and not by the size of its numbers:
those differ in effect by many orders. After each step the joint's gap is closed again, and its burn
is brought to what the step foresaw. Otherwise the bend of a long valley would show as a burn there,
and only short steps would pay.
"""

from collections.abc import Callable

import numpy as np

from ....core.arrays import Flags, Floats, Integers
from .problem import SPANS, Problem, Trials

CLOSED = 1e-10  # faults that count as none
_NEARLY_CLOSED = 3e-4
_LONGEST_MOVE = 0.4  # in local units; beyond it the linearisation misleads
_FAULT_PRICE = 1.0  # in speed, for each local unit
_REWEIGHTINGS = 4
_STIFFNESS = 1e6  # of a limit that has been reached, beside the damping
_SMOOTHING = 1e-5  # of the total cost: smaller burns are weighted as if they were this
_SETTLED = 2e-5  # a relative gain in cost that is too small to pursue
_FINELY_SETTLED = 5e-7
# Shares within which two transfers count as one.
_SAME_COST = 2e-3
_SAME_TIME = 0.03
_QUICKER = 0.08  # of the time allowed: a saving for which a dearer transfer is pursued
_UNSETTLED = 3  # so many of the best go on to be lowered further
_FIRST_DAMPING = 0.3  # times the cost


class Descent:
    """`trials` get better with each `step`. Those that are `settled` are local optima."""

    def __init__(self, problem: Problem, rows: Floats, is_fine: bool = False) -> None:
        self._settled = _FINELY_SETTLED if is_fine else _SETTLED
        self._problem = problem
        self.trials = problem.tried(rows)
        self._damping = _FIRST_DAMPING * self.trials.costs
        self._idle = np.zeros(len(rows), dtype=np.int64)
        self.keep(len(rows))

    @property
    def merits(self) -> Floats:
        return _merits(self.trials)

    @property
    def is_settled(self) -> Flags:
        return self._idle >= 3

    def keep(self, count: int) -> None:
        """The best so many that are distinct, and any that is the best for its time."""
        merits = self.merits
        spans = self.trials.rows[:, SPANS].sum(axis=1) / self._problem.longest
        chosen = distinct(merits, spans)
        is_quickest = (
            spans[chosen] < np.minimum.accumulate(np.append(np.inf, spans[chosen]))[:-1] - _QUICKER
        )
        chosen = chosen[(np.arange(len(chosen)) < count) | is_quickest]
        self.trials = self.trials[chosen]
        self._damping = self._damping[chosen]
        self._idle = self._idle[chosen]

    def run(self, steps: int, checkpoint: Callable[[], None]) -> None:
        for _ in range(steps):
            checkpoint()
            if len(active := np.flatnonzero(~self.is_settled)):
                self._step(active)

    def closed_rows(self) -> tuple[Floats, Floats]:
        """Those that are worth going on with, and those of them that are optima.

        One that is still falling is no optimum, but counts as one if it is the best.
        """
        ranks = self.merits.argsort().argsort()
        is_kept = self.is_settled | (ranks < _UNSETTLED)
        is_optimum = (self.is_settled | (ranks == 0))[is_kept]
        trials = restored(self._problem, self.trials[is_kept], CLOSED, 8)
        is_closed = trials.faults < _NEARLY_CLOSED
        return trials.rows[is_closed], trials.rows[is_closed & is_optimum]

    def _step(self, active: Integers) -> None:
        old = self.trials[active]
        damping = self._damping[active]
        rows = _moved(old, damping)
        foreseen = old.burns[:, 1] + _times(old.by_burns[:, 1], rows - old.rows)
        new = self._problem.tried(rows)
        new = restored(self._problem, new, _NEARLY_CLOSED, 2, foreseen)
        gains = (_merits(old) - _merits(new)) / _merits(old)
        is_better = gains > 0
        self.trials[active[is_better]] = new[is_better]
        self._damping[active] = damping * np.where(is_better, 0.4, 5.0)
        is_idle = np.where(is_better, gains < self._settled, damping > 1e3 * old.costs)
        self._idle[active[is_idle]] += 1
        self._idle[active[is_better & ~is_idle]] = 0


def distinct(costs: Floats, shares: Floats) -> Integers:
    """Cheapest first, with one of any that are alike in cost and in their `shares` of the time."""
    chosen: list[int] = []
    for index in np.argsort(costs)[: np.isfinite(costs).sum()].tolist():
        is_alike = costs[chosen] * (1 + _SAME_COST) > costs[index]
        if not (is_alike & (np.abs(shares[chosen] - shares[index]) < _SAME_TIME)).any():
            chosen.append(index)
    return np.array(chosen, dtype=np.int64)


def restored(
    problem: Problem, trials: Trials, tolerance: float, steps: int, burns: Floats | None = None
) -> Trials:
    """With their faults brought below `tolerance` by the least moves, where that can be done.

    The `burns` (N, 3) at their joints are met too, if they are given.
    """
    for _ in range(steps):
        faults = trials.faults
        if burns is not None:
            faults = faults + np.linalg.norm(trials.burns[:, 1] - burns, axis=1)
        if not len(faulty := np.flatnonzero((tolerance < faults) & (faults < np.inf))):
            break
        wanted = None if burns is None else burns[faulty]
        trials[faulty] = problem.tried(_moved(trials[faulty], None, wanted))
    return trials


def _merits(trials: Trials) -> Floats:
    return np.nan_to_num(trials.costs + _FAULT_PRICE * trials.faults, nan=np.inf, posinf=np.inf)


def _moved(trials: Trials, damping: Floats | None, burns: Floats | None = None) -> Floats:
    """The rows after one step. With no `damping` it only mends the faults and any `burns`."""
    count, size = trials.rows.shape
    metric = trials.moves.swapaxes(1, 2) @ trials.moves
    metric += np.eye(size) * (1e-2 + 1e-12 * np.trace(metric, axis1=1, axis2=2))[:, None, None]
    weight = np.ones(count) if damping is None else damping
    misses = trials.gaps
    slopes = trials.by_gaps
    if burns is not None:
        misses = np.hstack([misses, trials.burns[:, 1] - burns])
        slopes = np.hstack([slopes, trials.by_burns[:, 1]])
    equations = misses.shape[1]
    matrix = np.zeros((count, size + equations, size + equations))
    matrix[:, size:, :size] = slopes
    matrix[:, :size, size:] = slopes.swapaxes(1, 2)
    matrix[:, size:, size:] = -1e-13 * np.eye(equations)
    right = np.pad(-misses, [(0, 0), (size, 0)])
    change = np.zeros((count, size))
    is_held = trials.limits < 0
    by_burns = trials.by_burns.reshape(count, 9, size)
    stiffness = _STIFFNESS * (weight + (0 if damping is None else trials.costs))[:, None]
    for _ in range(_REWEIGHTINGS):
        held = trials.by_limits.swapaxes(1, 2) * np.where(is_held, stiffness, 0.0)[:, None]
        matrix[:, :size, :size] = weight[:, None, None] * metric + held @ trials.by_limits
        right[:, :size] = -_times(held, trials.limits)
        if damping is not None:
            sizes = np.linalg.norm(trials.burns + _times(trials.by_burns, change[:, None]), axis=2)
            sizes = np.maximum(sizes, _SMOOTHING * trials.costs[:, None])
            weighted = by_burns.swapaxes(1, 2) / np.repeat(sizes, 3, axis=1)[:, None]
            matrix[:, :size, :size] += weighted @ by_burns
            right[:, :size] -= _times(weighted, trials.burns.reshape(count, 9))
        change = np.linalg.solve(matrix, right[..., None])[:, :size, 0]
        is_held = trials.limits + _times(trials.by_limits, change) < 0
    lengths = np.abs(_times(trials.moves, change)).max(axis=1)
    rows = trials.rows + change * np.minimum(1.0, _LONGEST_MOVE / (lengths + 1e-300))[:, None]
    rows[:, SPANS] = rows[:, SPANS].clip(0)
    return rows


def _times(matrices: Floats, vectors: np.ndarray) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]

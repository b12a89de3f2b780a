"""Broyden's method on the start, with a whole search at each step, so every value is verified."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.results.outcome import Outcome
from .moves import Moves, moves_for
from .targets import Target, measured, own_error
from .trials import TrialSearches, TrialStart

_MOST_STEPS = 30  # each costs a whole search
_MOST_FAILURES = 7  # steps that end on no torus; each halves the reach, so these come within 1%
_FIRST_REACH = 0.25  # the longest first step, where 1 is a large change of the orbit
# A difference must span the thin resonances, within which a frequency stands still. A wide one
# needs the longer ones.
_DIFFERENCES = (2e-3, -3e-3, 1.2e-2, -1.7e-2, 6e-2, -7e-2, 0.2, -0.23)
_LEAST_GAIN = 0.01  # of the distance; a step that gains less has met an edge or a turning point
# Such steps in a row: after two the slopes are measured afresh, and then get three steps more.
_SETBACKS_TO_RELINEARISE = 2
_MOST_SETBACKS = 4
_UNCHANGED = 1e-8  # a change of the misses that is near the searches' own scatter


@dataclass(frozen=True, eq=False)
class Reached:
    """A `trial` with a torus, and its `values` of the `targets`."""

    trial: TrialStart
    targets: Sequence[Target]
    values: Sequence[float]

    @property
    def misses(self) -> Floats:
        return np.array([t.miss(value) for t, value in zip(self.targets, self.values, strict=True)])

    @property
    def open_misses(self) -> Floats:
        """With 0 for each that is as small as is aimed at."""
        return np.where(np.abs(self.misses) < [t.aim for t in self.targets], 0.0, self.misses)

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.open_misses))

    @property
    def is_near(self) -> bool:
        return bool((np.abs(self.misses) <= [t.allowed_miss for t in self.targets]).all())

    @property
    def is_met(self) -> bool:
        """Even allowing for the torus's own error."""
        errors = [own_error(self.trial.outcome, target) for target in self.targets]
        return bool((np.abs(self.misses) + errors <= [t.allowed_miss for t in self.targets]).all())


def reached_by(trial: TrialStart, targets: Sequence[Target]) -> Reached | None:
    values = [measured(trial.outcome, target) for target in targets]
    known = [value for value in values if value is not None]
    return Reached(trial, targets, known) if len(known) == len(targets) else None


def broyden_update(slopes: Floats, step: Floats, change: Floats) -> Floats:
    """The nearest `slopes` by which that `step` makes that `change`."""
    return slopes + np.outer(change - slopes @ step, step) / (step @ step)


class TargetSolver:
    """`best` is the nearest so far. `failures` are the outcomes of steps that found no torus."""

    def __init__(self, trials: TrialSearches, first: Reached, is_frozen: bool) -> None:
        self.best = first
        self.failures: list[Outcome] = []
        self._trials = trials
        self._is_frozen = is_frozen

    def run(self, most_failures: int = _MOST_FAILURES) -> None:
        if not self.best.distance:
            return
        moves, slopes, _ = self._linearised()
        reach = _FIRST_REACH
        setbacks = 0
        for _ in range(_MOST_STEPS):
            best = self.best
            step: Any = np.linalg.lstsq(slopes, -best.open_misses, rcond=1e-6)[0]
            length = float(np.linalg.norm(step))
            if not length or len(self.failures) >= most_failures:
                return
            step *= min(1.0, reach / length)
            length = min(length, reach)
            if (found := self._after(moves, step, self.failures)) is None:
                reach = length / 2
                continue
            slopes = broyden_update(slopes, step, found.misses - best.misses)
            if found.distance < best.distance:
                self.best = found
            if found.distance < (1 - _LEAST_GAIN) * best.distance:
                reach = max(reach, 1.5 * length)
                setbacks = 0
            elif best.is_near:  # what is left is the searches' own scatter
                return
            else:
                reach = length / 2 if setbacks else length
                setbacks += 1
            if not self.best.distance or setbacks > _MOST_SETBACKS:
                return
            if setbacks == _SETBACKS_TO_RELINEARISE:
                moves, slopes, difference = self._linearised()
                reach = max(reach, 2 * difference)  # enough to leave the resonance

    def sharpen(self) -> None:
        """If the best torus is too rough to vouch for its values, go on with finer searches."""
        if self.best.is_near and not self.best.is_met:
            self._trials.tighten()
            trial = self._trials.tried(self.best.trial.start)
            self.best = reached_by(trial, self.best.targets) or self.best
            self.run()

    def _linearised(self) -> tuple[Moves, Floats, float]:
        """The moves, the slopes of the misses along each, and the longest difference taken.

        A slope is 0 where no torus lies.
        """
        best = self.best
        moves = moves_for(self._trials.system, best.trial, best.targets, self._is_frozen)
        directions = np.eye(len(moves.directions))
        slopes = np.zeros((len(best.targets), len(directions)))
        size = 0.0
        for size in _DIFFERENCES:
            is_locked = _is_locked(slopes, size)
            for column, direction in enumerate(directions):
                if not is_locked and slopes[:, column].any():
                    continue
                if found := self._after(moves, size * direction, []):
                    slopes[:, column] = (found.misses - best.misses) / size
            if slopes.any(axis=0).all() and not _is_locked(slopes, size):
                break
        return moves, slopes, abs(size)

    def _after(self, moves: Moves, step: Floats, failures: list[Outcome]) -> Reached | None:
        trial = self._trials.tried(moves.moved(self.best.trial.start, step))
        if self._is_frozen:
            trial = self._trials.frozen(trial)
        if (found := reached_by(trial, self.best.targets)) is None:
            failures.append(trial.outcome)
        return found


def _is_locked(slopes: Floats, size: float) -> bool:
    """Whether some sum of the targets has stood still, as one does inside its resonance."""
    return bool(np.linalg.svd(slopes * size, compute_uv=False).min() < _UNCHANGED)

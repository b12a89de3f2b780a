"""Counts the work of Newton's method, and reports its residuals."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from ..results.tracker import Stopped, Tracker
from .shooting import NoConvergence

_Result = TypeVar("_Result")


class OutOfWork(NoConvergence):
    """The work's limit is reached, or the search was stopped."""


@dataclass
class WorkBudget:
    """Work is in nominal seconds; see `dynamics.work`. `fresh` leaves out recalled solves."""

    tracker: Tracker
    limit: float
    is_silent: bool = False
    spent: float = 0.0
    fresh: float = 0.0
    fresh_limit: float = float("inf")
    steps: int = 0
    stopped: Stopped | None = None
    _known: dict[Hashable, tuple[Any, float]] = field(default_factory=dict)

    def trial(self, limit: float, fresh_limit: float) -> "WorkBudget":
        """A silent budget for another request, which recalls this one's solves."""
        return replace(self, limit=limit, is_silent=True, spent=0, fresh=0, fresh_limit=fresh_limit)

    @property
    def is_exhausted(self) -> bool:
        return bool(self.stopped) or self.spent > self.limit or self.fresh > self.fresh_limit

    def spend(self, seconds: float) -> None:
        self.fresh += seconds
        self._charge(seconds)

    def remembered(self, key: Hashable, solve: Callable[[], _Result]) -> _Result:
        """A recalled solve is charged in full, so a trial ends as the same request would alone."""
        if key in self._known:
            self._charge(self._known[key][1])
        else:
            before = self.spent
            try:
                result = solve()
            except OutOfWork:
                raise
            except NoConvergence as failure:
                result = failure.with_traceback(None)
            self._known[key] = result, self.spent - before
        if isinstance(result := self._known[key][0], NoConvergence):
            raise result
        return result

    def report(self, gap: float, mark: str = "") -> None:
        """The largest gap between segments, at one more step. `Measured` explains a `mark`."""
        self.steps += 1
        if not self.is_silent:
            if mark:
                self.tracker.measure(mark, self.steps, gap)
            self.tracker.measure("segment", self.steps, gap)

    def _charge(self, seconds: float) -> None:
        self.spent += seconds
        try:
            self.tracker.checkpoint()
        except Stopped as stopped:
            self.stopped = stopped
        if self.is_exhausted:
            raise OutOfWork

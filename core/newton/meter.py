"""Counts the work of Newton's method, and reports its residuals."""

from dataclasses import dataclass

from ..tracker import Stopped, Tracker
from .shooting import NoConvergence


class OutOfWork(NoConvergence):
    """The work's limit is reached, or the search was stopped."""


@dataclass
class Meter:
    """Work is in nominal seconds, not by a clock, so that verdicts are the same on any machine."""

    tracker: Tracker
    limit: float
    is_silent: bool = False
    spent: float = 0.0
    steps: int = 0
    stopped: Stopped | None = None

    def spend(self, seconds: float) -> None:
        self.spent += seconds
        try:
            self.tracker.checkpoint()
        except Stopped as stopped:
            self.stopped = stopped
        if self.stopped or self.spent > self.limit:
            raise OutOfWork

    def report(self, gap: float) -> None:
        """The largest gap between segments, at one more step."""
        self.steps += 1
        if not self.is_silent:
            self.tracker.measure("segment", self.steps, gap)

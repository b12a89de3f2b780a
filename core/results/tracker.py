"""Times a search's stages, reports its events, and tells it when to stop."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .events import Event, Measured, NewtonStage, Predicted, Stage, StageFinished, StageStarted


class Stopped(Exception):
    """Carries the reason, as the start of a sentence."""


class Tracker:
    def __init__(
        self,
        time_budget: float,
        progress: Callable[[Event], None] | None,
        should_stop: Callable[[], bool] | None,
        seconds_left: float | None = None,
    ) -> None:
        """`seconds_left` are of the budget, if other work has had some of it."""
        self._budget = time_budget
        self._seconds_left = time_budget if seconds_left is None else seconds_left
        self._progress = progress
        self._should_stop = should_stop
        self._began = time.perf_counter()
        self._seconds: dict[str, float] = {}
        self.latest: dict[str, float] = {}
        self.history: dict[str, list[tuple[int, float]]] = {}

    @property
    def timings(self) -> dict[str, float]:
        return self._seconds | {"total": time.perf_counter() - self._began}

    @property
    def is_watched(self) -> bool:
        return self._progress is not None

    @contextmanager
    def stage(self, stage: Stage | NewtonStage) -> Iterator[None]:
        self.checkpoint()
        self.emit(StageStarted(stage))
        began = time.perf_counter()
        try:
            yield
        finally:
            seconds = self._seconds.get(stage.value, 0.0) + time.perf_counter() - began
            self._seconds[stage.value] = seconds
            self.emit(StageFinished(stage, seconds))

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Within this, `allow_stop` is this tracker's checkpoint."""
        token = _WATCHING.set(self)
        try:
            yield
        finally:
            _WATCHING.reset(token)

    def checkpoint(self) -> None:
        if self._should_stop and self._should_stop():
            raise Stopped("The search was stopped")
        if time.perf_counter() - self._began > self._seconds_left:
            raise Stopped(f"The time budget of {self._budget:g} s ran out")

    def measure(self, name: str, size: int, value: float) -> None:
        """Report a value of the `Residuals` field `name`."""
        if math.isfinite(value):
            self.latest[name] = value
            self.history.setdefault(name, []).append((size, value))
            self.emit(Measured(name, size, value))

    def report_prediction(self, error: float, attempt: int) -> None:
        if math.isfinite(error):
            self.emit(Predicted(time.perf_counter() - self._began, error, attempt))

    def emit(self, event: Event) -> None:
        if self._progress:
            self._progress(event)


_WATCHING: ContextVar[Tracker | None] = ContextVar("watching", default=None)


def allow_stop() -> None:
    """For a map of unknown speed to call often: it lets the search in progress, if any, stop."""
    if tracker := _WATCHING.get():
        tracker.checkpoint()


def watcher(
    progress: Callable[[str], None] | None, should_stop: Callable[[], bool] | None
) -> Callable[[str], None]:
    """For long work other than a search to call with what it is doing. It may raise Stopped.

    Several threads may call it, and the callbacks hear one at a time.
    """
    lock = threading.Lock()

    def watch(text: str) -> None:
        with lock:
            if progress:
                progress(text)
            if should_stop and should_stop():
                raise Stopped("The work was stopped")

    return watch

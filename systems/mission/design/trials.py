"""Searches from one start after another, under one budget, each frozen if that is asked."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ....core.arrays import Floats
from ....core.dynamics.maps import SymplecticMap
from ....core.errors import InputError
from ....core.methods import find_torus
from ....core.results.events import Event
from ....core.results.outcome import Outcome, Status
from ....core.results.settings import Settings
from ....core.results.tracker import Tracker
from .centre import island_centre

# A neighbour that takes far longer than the first torus is near a resonance, and is of little use.
_TIMES_THE_FIRST = 8.0
_LEAST_SECONDS = 3.0  # so that a very quick first search does not starve the others
_FINEST = 1e-12  # a tolerance that rounding still allows
_FREEZING_ROUNDS = 7  # each squares the libration, so four or five are usual


@dataclass(frozen=True, eq=False)
class TrialStart:
    start: Floats
    outcome: Outcome


class TrialSearches:
    """`Stopped` comes out of any search that is begun after a stop, or past the time budget."""

    def __init__(
        self,
        system: SymplecticMap,
        settings: Settings,
        progress: Callable[[Event], None] | None,
        should_stop: Callable[[], bool] | None,
    ) -> None:
        self.system = system
        self.settings = settings
        self.count = 0
        self._progress = progress
        self._should_stop = should_stop
        self._tracker = Tracker(settings.time_budget, None, should_stop)
        self._longest = settings.time_budget

    @property
    def seconds(self) -> float:
        return self._tracker.timings["total"]

    def checkpoint(self) -> None:
        self._tracker.checkpoint()

    def tighten(self) -> None:
        """Have the later searches work toward a smaller error."""
        tolerance = min(self.settings.tolerance or _FINEST, _FINEST)
        self.settings = replace(self.settings, tolerance=tolerance)

    def searched(self, start: Floats, **changes: float | None) -> TrialStart:
        """`changes` are to the settings."""
        if self.count:
            self.checkpoint()
        self.count += 1
        seconds = max(min(self._longest, self.settings.time_budget - self.seconds), 1e-3)
        settings = replace(self.settings, time_budget=seconds, **changes)
        callbacks = {"progress": self._progress, "should_stop": self._should_stop}
        outcome = find_torus(self.system, start, settings, **callbacks)
        if outcome.torus:
            if self._longest == self.settings.time_budget and settings.method != "newton":
                self._longest = max(_LEAST_SECONDS, _TIMES_THE_FIRST * outcome.timings["total"])
            asked = replace(settings, time_budget=self.settings.time_budget).to_dict()
            metadata = outcome.torus.metadata | {"settings": asked}
            outcome = replace(outcome, torus=replace(outcome.torus, metadata=metadata))
        return TrialStart(start, outcome)

    def tried(self, start: Floats) -> TrialStart:
        """For a start of our own choosing, which may not exist."""
        try:
            return self.searched(self.system.check_state(start))
        except InputError:
            cause = "No orbit starts there"
            return TrialStart(
                start, Outcome(status=Status.ESCAPED, message=f"{cause}.", cause=cause)
            )

    def frozen(self, trial: TrialStart) -> TrialStart:
        """At the centre of its island; or the trial on the way that has no torus."""
        for _ in range(_FREEZING_ROUNDS):
            if (torus := trial.outcome.torus) is None:
                return trial
            if (centre := island_centre(self.system, trial.start, torus)) is None:
                return trial
            trial = self.tried(centre)
        cause = f"The libration was still there after {_FREEZING_ROUNDS} moves toward its centre"
        return TrialStart(
            trial.start, Outcome(status=Status.UNRESOLVED, message=f"{cause}.", cause=cause)
        )

"""What was found for an orbit and where it came from, and the search that may add to it."""

import math
import secrets
from dataclasses import dataclass, field
from enum import StrEnum

from ...core.arrays import Floats
from ...core.results.events import (
    Event,
    Grown,
    Improved,
    Measured,
    NewtonStage,
    Predicted,
    Stage,
    StageFinished,
    StageStarted,
)
from ...core.results.outcome import Outcome, Status
from ...core.results.settings import Settings

FROM_FILE = "file"
_AS_GOOD = 1.05  # residuals within this factor differ by rounding


@dataclass
class Progress:
    """The record of one search. `measures` holds (size, value) pairs for each residual.

    It also has three lists of (microseconds, value): each `prediction`'s error, the number of the
    `attempt` that made it, and the errors of the tori that were `verified`.
    """

    stage: Stage | NewtonStage | None = None
    seconds: dict[str, float] = field(default_factory=dict)
    measures: dict[str, list[tuple[int, float]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Provenance:
    """`method` is a search's, or FROM_FILE. `fingerprint` is the system's, or "" if unknown."""

    method: str
    fingerprint: str = ""
    file: str = ""


@dataclass(frozen=True, eq=False)
class Result:
    """With `points`, those are drawn and the start is not iterated: its orbit may be unstable.

    `is_stable` is set for a periodic orbit that is known to have no manifolds.
    """

    outcome: Outcome
    provenance: Provenance
    settings: Settings | None = None
    progress: Progress = field(default_factory=Progress)
    points: Floats | None = None
    is_stable: bool = False
    id: str = field(default_factory=lambda: secrets.token_hex(8))

    @property
    def residual(self) -> float | None:
        """R_KAM, the segment error of Newton's method, or without a map the validation error."""
        residuals = self.outcome.residuals
        known = (residuals.kam, residuals.segment, residuals.validation)
        return next((value for value in known if value is not None), None)

    def is_worse_than(self, other: "Result") -> bool:
        """A torus beats any other verdict, and any verdict beats none."""
        if self.outcome.torus and other.outcome.torus:
            own, others = (math.inf if r.residual is None else r.residual for r in (self, other))
            return own > _AS_GOOD * others
        ranks = {Status.TORUS: 2, Status.UNRESOLVED: 0}
        return ranks.get(self.outcome.status, 1) < ranks.get(other.outcome.status, 1)


def joined(results: tuple[Result, ...], new: Result) -> tuple[Result, ...]:
    """`new` comes first unless the first is better. It replaces only what it repeats as well."""
    made = (new.provenance, new.settings)
    kept = [r for r in results if (r.provenance, r.settings) != made or new.is_worse_than(r)]
    return (*kept, new) if results and new.is_worse_than(results[0]) else (new, *kept)


class Activity(StrEnum):
    IDLE = "idle"
    QUEUED = "queued"
    RUNNING = "running"
    STOPPED = "stopped"
    FAILED = "failed"


@dataclass(eq=False)
class Search:
    """One request for a search, and what became of it. `result` is its best so far."""

    settings: Settings
    fingerprint: str
    activity: Activity = Activity.QUEUED
    progress: Progress = field(default_factory=Progress)
    result: Result | None = None
    failure: str = ""
    grown: Grown | None = None

    def apply(self, event: Event) -> None:
        progress = self.progress
        match event:
            case StageStarted(stage):
                progress.stage = stage
            case StageFinished(stage, seconds):
                progress.seconds[stage.value] = seconds
            case Measured(name, size, value):
                progress.measures.setdefault(name, []).append((size, value))
            case Predicted(seconds, error, attempt):
                moment = round(1e6 * seconds)
                progress.measures.setdefault("prediction", []).append((moment, error))
                progress.measures.setdefault("attempt", []).append((moment, attempt))
            case Grown():
                self.grown = event
            case Improved(outcome):
                if predictions := progress.measures.get("prediction"):
                    progress.measures.setdefault("verified", []).append(predictions[-1])
                self._take(outcome)

    def conclude(self, outcome: Outcome) -> None:
        self.progress.seconds |= outcome.timings
        self._take(outcome)

    def _take(self, outcome: Outcome) -> None:
        provenance = Provenance(self.settings.method, self.fingerprint)
        points = outcome.states if self.settings.method == "newton" else None
        self.result = Result(outcome, provenance, self.settings, self.progress, points)

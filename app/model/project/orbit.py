"""One row of the orbit table: a start, the points drawn for it, and what its search found."""

import itertools
from dataclasses import dataclass, field
from enum import StrEnum

from ....core.arrays import Floats
from ....core.events import Event, Improved, Measured, Stage, StageFinished, StageStarted, Traced
from ....core.outcome import Outcome, Status
from ....core.settings import Settings
from ....core.torus import Torus
from .space import Space

# From Okabe and Ito's and Paul Tol's colour-blind-safe sets: those that show on white and on black.
COLOURS = ("#0077bb", "#ee7733", "#009e73", "#cc79a7", "#33bbee", "#cc3311", "#999933", "#aa4499")
SERIALS = itertools.count()


class Activity(StrEnum):
    IDLE = "idle"
    QUEUED = "queued"
    RUNNING = "running"
    STOPPED = "stopped"
    FAILED = "failed"


@dataclass
class Progress:
    """The record of one search. `measures` holds (size, value) pairs for each residual."""

    stage: Stage | None = None
    seconds: dict[str, float] = field(default_factory=dict)
    measures: dict[str, list[tuple[int, float]]] = field(default_factory=dict)


@dataclass(eq=False)
class Orbit:
    """`states` begins with the start, and is replaced, never changed in place.

    `has_ended` says that no more states can be traced. A backdrop orbit is one that the window
    drew unasked, and drops again unless the user takes it up.
    """

    name: str
    colour: str
    space: Space
    states: Floats
    visible: bool = True
    has_ended: bool = False
    is_backdrop: bool = False
    note: str = ""
    activity: Activity = Activity.IDLE
    failure: str = ""
    outcome: Outcome | None = None
    settings: Settings | None = None
    progress: Progress = field(default_factory=Progress)
    serial: int = field(default_factory=SERIALS.__next__)

    @property
    def start(self) -> Floats:
        return self.states[0]

    @property
    def torus(self) -> Torus | None:
        return self.outcome.torus if self.outcome else None

    @property
    def is_pending(self) -> bool:
        return self.activity in (Activity.QUEUED, Activity.RUNNING)

    @property
    def verdict(self) -> str:
        if self.is_pending or self.outcome is None:
            return "not examined" if self.activity is Activity.IDLE else self.activity.value
        return self.outcome.status.value

    @property
    def residual(self) -> float | None:
        """R_KAM, or the validation error where there is no map."""
        if self.outcome is None:
            return None
        residuals = self.outcome.residuals
        return residuals.validation if residuals.kam is None else residuals.kam

    def apply(self, event: Event) -> None:
        progress = self.progress
        match event:
            case StageStarted(stage):
                progress.stage = stage
            case StageFinished(stage, seconds):
                progress.seconds[stage.value] = seconds
            case Measured(name, size, value):
                progress.measures.setdefault(name, []).append((size, value))
            case Traced(states):
                self._adopt(states)
            case Improved(outcome):
                self.outcome = outcome

    def conclude(self, outcome: Outcome) -> None:
        self.outcome, self.activity, self.progress.stage = outcome, Activity.IDLE, None
        self.progress.seconds |= outcome.timings
        if outcome.states is not None:
            has_left = outcome.status in (Status.ESCAPED, Status.COLLIDED)
            self._adopt(outcome.states, always=has_left)
            self.has_ended |= has_left

    def restore(self, outcome: Outcome) -> None:
        """Take a result that was found elsewhere."""
        self.outcome, self.settings, self.progress = outcome, None, Progress()
        self.activity = Activity.IDLE

    def _adopt(self, states: Floats, always: bool = False) -> None:
        if not self.space.is_samples and len(states) > (0 if always else len(self.states)):
            self.states = states

"""What a running search reports. Events are picklable, so they can cross processes."""

from dataclasses import dataclass
from enum import StrEnum

from ..arrays import Floats
from .outcome import Outcome


class Stage(StrEnum):
    """The stages in order. A search returns to earlier ones as it lengthens the trajectory."""

    TRAJECTORY = "trajectory"
    CLASSIFY = "classify"
    FREQUENCIES = "frequencies"
    LABEL = "label"
    REDUCE = "reduce"
    FIT = "fit"
    VERIFY = "verify"


class NewtonStage(StrEnum):
    """Those of Newton's method, in order."""

    ORBIT = "orbit"
    CONTINUE = "continue"
    REFINE = "refine"
    VERIFY = "verify"


@dataclass(frozen=True)
class StageStarted:
    stage: Stage | NewtonStage


@dataclass(frozen=True)
class StageFinished:
    """`seconds` is the stage's total over the search so far."""

    stage: Stage | NewtonStage
    seconds: float


@dataclass(frozen=True)
class Measured:
    """A new value of the `Residuals` field `name`.

    `size` is the trajectory length for rre and weighted_birkhoff, the number of peaks for
    log_posterior, the number of Newton's steps for segment, and the number of modes for the rest.
    Two more names mark values of segment by repeating them: guess, with which a step of the
    continuation begins, and check, which is measured between the points that were fitted.
    """

    name: str
    size: int
    value: float


@dataclass(frozen=True)
class Predicted:
    """How well a fit predicts samples that it was not given, so many `seconds` into the search.

    `error` is a share of the samples' spread. `attempt` counts the fits. It is 0 where there is no
    new fit, and the error is then 1, which is that of the samples' mean.
    """

    seconds: float
    error: float
    attempt: int


@dataclass(frozen=True, eq=False)
class Traced:
    """The orbit so far, for drawing: its first 20 000 states at most."""

    states: Floats


@dataclass(frozen=True, eq=False)
class Improved:
    """A verified torus, better than any reported before."""

    outcome: Outcome


@dataclass(frozen=True, eq=False)
class Grown:
    """The largest torus of Newton's method so far, not yet verified: its size, and some states."""

    size: str
    states: Floats


Event = StageStarted | StageFinished | Measured | Predicted | Traced | Improved | Grown

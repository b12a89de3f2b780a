"""What a running search reports. Events are picklable, so they can cross processes."""

from dataclasses import dataclass
from enum import StrEnum

from ..arrays import Floats
from .outcome import Outcome


class Stage(StrEnum):
    """The stages of a search, in order. It returns to earlier ones as it lengthens the orbit.

    Examples
    --------
    >>> print(*ts.Stage)
    trajectory classify frequencies label reduce fit verify
    """

    TRAJECTORY = "trajectory"
    CLASSIFY = "classify"
    FREQUENCIES = "frequencies"
    LABEL = "label"
    REDUCE = "reduce"
    FIT = "fit"
    VERIFY = "verify"


class NewtonStage(StrEnum):
    """The stages of Newton's method, in order.

    Examples
    --------
    >>> print(*ts.NewtonStage)
    orbit continue refine verify
    """

    ORBIT = "orbit"
    CONTINUE = "continue"
    REFINE = "refine"
    VERIFY = "verify"


@dataclass(frozen=True)
class StageStarted:
    """An event: the search has entered a stage.

    Attributes
    ----------
    stage : Stage or NewtonStage

    Examples
    --------
    >>> system, events = ts.make_system("standard-map", k=[0.5]), []
    >>> _ = ts.find_torus(system, [0.1, 0.3], progress=events.append)
    >>> print(events[0].stage)
    trajectory
    """

    stage: Stage | NewtonStage


@dataclass(frozen=True)
class StageFinished:
    """An event: the search has left a stage.

    Attributes
    ----------
    stage : Stage or NewtonStage
    seconds : float
        That stage's total over the search so far.

    Examples
    --------
    >>> system, events = ts.make_system("standard-map", k=[0.5]), []
    >>> _ = ts.find_torus(system, [0.1, 0.3], progress=events.append)
    >>> print([each.stage for each in events if isinstance(each, ts.StageFinished)][-1])
    verify
    """

    stage: Stage | NewtonStage
    seconds: float


@dataclass(frozen=True)
class Measured:
    """An event: a residual has a new value.

    Attributes
    ----------
    name : str
        A field of `Residuals`. Two more names repeat values of "segment": "guess", with which a
        step of the continuation begins, and "check", which is measured between the fitted points.
    size : int
        The trajectory's length for rre and weighted_birkhoff, the number of peaks for
        log_posterior, the number of Newton's steps for segment, and the number of modes for the
        rest.
    value : float

    Examples
    --------
    >>> system, events = ts.make_system("standard-map", k=[0.5]), []
    >>> _ = ts.find_torus(system, [0.1, 0.3], progress=events.append)
    >>> "kam" in {each.name for each in events if isinstance(each, ts.Measured)}
    True
    """

    name: str
    size: int
    value: float


@dataclass(frozen=True)
class Predicted:
    """An event: how well a fit predicts samples that it was not given.

    Attributes
    ----------
    seconds : float
        Since the search began.
    error : float
        A share of the samples' spread.
    attempt : int
        It counts the fits. It is 0 where there is no new fit, and the error is then 1, which is
        that of the samples' mean.

    Examples
    --------
    >>> system, events = ts.make_system("standard-map", k=[0.5]), []
    >>> _ = ts.find_torus(system, [0.1, 0.3], progress=events.append)
    >>> min(each.error for each in events if isinstance(each, ts.Predicted)) < 1e-9
    True
    """

    seconds: float
    error: float
    attempt: int


@dataclass(frozen=True, eq=False)
class Traced:
    """An event: the orbit so far, for drawing.

    Attributes
    ----------
    states : ndarray (N, n)
        Its first 20 000 at most.

    Examples
    --------
    >>> system, events = ts.make_system("standard-map", k=[0.5]), []
    >>> _ = ts.find_torus(system, [0.1, 0.3], progress=events.append)
    >>> next(each for each in events if isinstance(each, ts.Traced)).states.shape
    (256, 2)
    """

    states: Floats


@dataclass(frozen=True, eq=False)
class Improved:
    """An event: a torus has been verified, and is better than any reported before.

    Attributes
    ----------
    outcome : Outcome

    Examples
    --------
    >>> system, events = ts.make_system("standard-map", k=[0.5]), []
    >>> _ = ts.find_torus(system, [0.1, 0.3], progress=events.append)
    >>> next(each for each in events if isinstance(each, ts.Improved)).outcome.dimension
    1
    """

    outcome: Outcome


@dataclass(frozen=True, eq=False)
class Grown:
    """An event of Newton's method: its largest torus so far, which is not yet verified.

    Attributes
    ----------
    size : str
        In words, with its unit.
    states : ndarray (N, 6)
        Some on the torus, for drawing.

    Examples
    --------
    >>> preset, events = ts.load_preset("l1-lissajous"), []
    >>> _ = ts.find_torus(preset.system, preset.state, preset.settings, progress=events.append)
    >>> any(isinstance(each, ts.Grown) for each in events)
    True
    """

    size: str
    states: Floats


Event = StageStarted | StageFinished | Measured | Predicted | Traced | Improved | Grown

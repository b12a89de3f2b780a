"""The result of a search."""

from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from typing import Any

from ..arrays import Floats, Integers
from ..errors import OptionWords, Remedy, python_words
from ..notebook import Tabulated
from ..phrases import count_text
from ..tori.torus import Torus
from ..units import entries_text, exact_text
from .settings import flag_words

KEPT_STATES = 20_000


class Status(StrEnum):
    """A search's verdict. Each member equals its name in lower case.

    It is TORUS, PERIODIC, CHAOTIC, ESCAPED, COLLIDED, TRAPPED (a charged particle that bounces) or
    UNRESOLVED.

    Examples
    --------
    >>> ts.Status.TORUS == "torus"
    True
    """

    TORUS = "torus"
    PERIODIC = "periodic"
    CHAOTIC = "chaotic"
    ESCAPED = "escaped"
    COLLIDED = "collided"
    TRAPPED = "trapped"
    UNRESOLVED = "unresolved"


@dataclass(frozen=True, kw_only=True)
class Residuals:
    """The errors of a search, all without units. What does not apply is None.

    Attributes
    ----------
    invariance : float
        The miss of invariance over the torus's extent, which decides the verdict.
    kam : float
        R_KAM: that miss over the size of the observable.
    validation : float
        R_h: the relative error in predicting the part of the orbit that was kept from the fit.
    noise : float
        The samples' own, over the torus's extent.
    rre, weighted_birkhoff : float
        R_RRE and R_WB, which fall quickly on a regular orbit.
    log_posterior : float
        L_MAP: how well the labels explain the peaks.
    segment : float
        The largest gap between the segments of a torus from Newton's method, in the model's units.

    Examples
    --------
    >>> outcome = ts.find_torus(ts.make_system("standard-map", k=[0.5]), [0.1, 0.3])
    >>> outcome.residuals.kam < 1e-10, outcome.residuals.segment
    (True, None)
    """

    rre: float | None = None
    weighted_birkhoff: float | None = None
    log_posterior: float | None = None
    validation: float | None = None
    kam: float | None = None
    invariance: float | None = None
    segment: float | None = None
    noise: float | None = None


@dataclass(frozen=True)
class Lyapunov:
    """The largest Lyapunov exponent, an iterate, over the orbit's first `iterates`.

    Where no chaos showed it `is_bound`: the exponent is at most this, and the times at least these.
    """

    exponent: float
    iterates: int
    is_bound: bool
    time_days: float | None = None

    @property
    def time(self) -> float:
        """The Lyapunov time, in iterates."""
        return 1 / self.exponent

    @property
    def time_text(self) -> str:
        time, unit = (self.time_days, "day") if self.time_days else (self.time, "iterate")
        return count_text(float(f"{time:.3g}"), unit)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"time": self.time}

    def __str__(self) -> str:
        below, above = ("below ", "above ") if self.is_bound else ("", "")
        rate = f"{1 / self.time_days:.2g} a day" if self.time_days else None
        rate = rate or f"{self.exponent:.2g} an iterate"
        return f"exponent {below}{rate}, time {above}{self.time_text}"


@dataclass(frozen=True, eq=False)
class Peaks:
    """The strongest spectral peaks, in turns an iterate in [0, 1/2], strongest first.

    With a torus, `period * frequencies = wavenumbers @ rotation_vector` modulo 1.
    """

    frequencies: Floats
    magnitudes: Floats
    wavenumbers: Integers | None = None


@dataclass(frozen=True, kw_only=True)
class Followed:
    """An orbit over so many `iterates`, and `days` if it has them.

    `within` holds each coordinate's least and greatest value. `frequencies` are the strongest, in
    turns an iterate. `drifts` are how far each differs among the whole orbit and its two halves,
    which includes the error of measuring it.
    """

    iterates: int
    days: float | None
    within: dict[str, tuple[float, float]]
    frequencies: tuple[float, ...]
    drifts: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """A request that was tried, and gives a torus. `text` says how it differs from the one made.

    `settings` are those that are not defaults. `orbit_words` name the periodic orbit as the user
    did, if not by its state and period.
    """

    text: str
    system: str
    parameters: dict[str, Any]
    start: tuple[float, ...]
    settings: dict[str, Any]
    orbit_words: tuple[str, ...] = ()

    @property
    def arguments(self) -> list[str]:
        """Those of `torusscope find`."""
        words = list(self.orbit_words)
        settings = dict(self.settings)
        if words:
            settings.pop("orbit_period", None)
        else:
            words = ["--system", self.system, "--state", ",".join(map(exact_text, self.start))]
            for name, value in self.parameters.items():
                words += ["--param", f"{name}={flag_words(name, value)[1]}"]
        for name, value in settings.items():
            words += flag_words(name, value)
        return words


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Outcome(Tabulated):
    """A search's verdict and its evidence. What does not apply is None.

    Attributes
    ----------
    status : Status
    message : str
        One sentence for a person. Without a torus, it gives the `cause` and then the `remedy`.
    torus : Torus
        Set exactly when the status is "torus".
    dimension, period : int
        The torus's angles and islands. A periodic orbit has dimension 0, and its period in
        iterates.
    residuals : Residuals
    resonance_order : int
        The least ‖k‖₁ for which k·ω is nearly a whole number.
    trajectory_length : int
        How many states were used.
    states : ndarray (N, n)
        The first 20 000 of them at most.
    end_time : float
        When the orbit escaped or collided, in iterates.
    lyapunov : object
        Its `exponent` an iterate, its `time` and `time_days`, and whether it `is_bound`.
    peaks : object
        The `frequencies` in turns an iterate, `magnitudes` and `wavenumbers` of the strongest.
    followed : object
        What is known of an unresolved orbit: its `iterates`, `days`, `within`, `frequencies` and
        `drifts`.
    section : str
        The one that was used, if the map is cut from a flow. The orbit `needs_other_section` if it
        grazes that one, or does not come back to it.
    model : str
        Such as "three-body", or with a moon's shape "three-body + J2, C22"; None without bodies.
    elements : dict
        The start's osculating elements, in km and degrees.
    instead : object
        The `parameters`, `start` and `settings` of a request that does give a torus.
    reached : dict
        The furthest torus that was verified, where Newton's method stopped short. `nearby_period`
        is that of `instead`, if it is for another orbit of the family.
    design : dict
        For a request that `design_torus` has met: the new `start` and its `parameters`, the
        number of `searches`, the `targets` as wanted and reached, and whether it was `frozen`.
        With a date, `in_flight` has the ranges of periapsis before and after.
    nearest : Outcome
        For one that it has not met: that of the nearest verified torus, whose values are `reached`.
    periods : tuple of float
        Those of the angles, if the samples have a `time_unit`.
    notes : tuple of str
    timings : dict
        Seconds for each stage, and in "total".
    history : dict
        Each residual's values on the way, as `Measured` gives them.

    Examples
    --------
    >>> outcome = ts.find_torus(ts.make_system("standard-map", k=[3.0]), [0.4, 0.1])
    >>> print(outcome.status, outcome.torus, outcome.remedy)
    chaotic None try another start
    """

    status: Status
    message: str
    torus: Torus | None = None
    dimension: int | None = None
    period: int | None = None
    residuals: Residuals = field(default_factory=Residuals)
    resonance_order: int | None = None
    trajectory_length: int = 0
    end_time: float | None = None
    lyapunov: Lyapunov | None = None
    reached: dict[str, float] | None = None
    nearby_period: float | None = None
    instead: Alternative | None = None
    periods: tuple[float, ...] | None = None
    time_unit: str | None = None
    notes: tuple[str, ...] = ()
    timings: dict[str, float] = field(default_factory=dict)
    history: dict[str, list[tuple[int, float]]] = field(default_factory=dict)
    peaks: Peaks | None = None
    states: Floats | None = None
    section: str | None = None
    elements: dict[str, Any] | None = None
    followed: Followed | None = None
    needs_other_section: bool = False
    cause: str = ""
    remedy: Remedy | None = None
    model: str | None = None
    design: dict[str, Any] | None = None
    nearest: "Outcome | None" = None

    @property
    def frequencies(self) -> dict[str, float] | None:
        """By name, where the system has names for them."""
        return None if self.torus is None else self.torus.metadata.get("frequencies")

    def explained(
        self, cause: str, remedy: Remedy | None, words: OptionWords = python_words
    ) -> "Outcome":
        """With the message that these make. This is not public."""
        message = f"{cause}; {remedy.worded(words)}." if remedy else f"{cause}."
        return replace(self, message=message, cause=cause, remedy=remedy)

    def worded(self, words: OptionWords) -> "Outcome":
        """With its remedy as a command or the window would give it. This is not public."""
        return self.explained(self.cause, self.remedy, words) if self.remedy else self

    def with_frequencies(self, named: dict[str, float]) -> "Outcome":
        """With these in its torus's metadata. This is not public."""
        if self.torus is None or not named:
            return self
        metadata = self.torus.metadata | {"frequencies": named}
        return replace(self, torus=replace(self.torus, metadata=metadata))

    @property
    def rotation_vector(self) -> Floats | None:
        """The torus's, in turns a cycle of its islands."""
        return None if self.torus is None else self.torus.rotation_vector

    def __repr__(self) -> str:
        return f"<Outcome {self.status.value}: {self.message}>"

    def to_dict(self) -> dict[str, Any]:
        """The object that `torusscope find --json` prints."""
        torus = self.torus
        return {
            "status": self.status.value,
            "message": self.message,
            "dimension": self.dimension,
            "period": self.period,
            "rotation_vector": None if torus is None else torus.rotation_vector.tolist(),
            "model": self.model,
            "section": self.section,
            "frequencies": self.frequencies,
            "elements": self.elements,
            "followed": self.followed and asdict(self.followed),
            "residuals": asdict(self.residuals),
            "resonance_order": self.resonance_order,
            "n_modes": None if torus is None else torus.n_modes,
            "trajectory_length": self.trajectory_length,
            "end_time": self.end_time,
            "lyapunov": self.lyapunov and self.lyapunov.to_dict(),
            "reached": self.reached,
            "design": self.design,
            "nearby_period": self.nearby_period,
            "instead": self.instead and self.instead.arguments,
            "periods": self.periods and list(self.periods),
            "time_unit": self.time_unit,
            "summary": None,  # the command's, with --summary
            "lines": None,  # and with --lines
            "orbit": None if torus is None else torus.metadata.get("orbit"),
            "notes": list(self.notes),
            "stability": None if torus is None else torus.metadata.get("stability"),
            **({} if torus is None else torus.metadata.get("measures", {})),
            "timings": dict(self.timings),
        }

    def _table_rows(self) -> dict[str, object]:
        torus = self.torus
        return {
            "status": self.status.value,
            "message": self.message,
            "rotation vector": torus and entries_text(torus.rotation_vector, torus.rotation_errors),
            "model": self.model,
            "section": self.section,
            "points": self.trajectory_length or None,
            "notes": "; ".join(self.notes) or None,
        }

"""The result of a search."""

from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from typing import Any

from ..arrays import Floats, Integers
from ..tori.torus import Torus
from ..units import exact_text
from .settings import flag_words

KEPT_STATES = 20_000


class Status(StrEnum):
    TORUS = "torus"
    PERIODIC = "periodic"
    CHAOTIC = "chaotic"
    ESCAPED = "escaped"
    COLLIDED = "collided"
    TRAPPED = "trapped"  # a charged particle that bounces
    UNRESOLVED = "unresolved"


@dataclass(frozen=True, kw_only=True)
class Residuals:
    """Finite numbers, or None for what does not apply. docs/method.md defines each."""

    rre: float | None = None
    weighted_birkhoff: float | None = None
    log_posterior: float | None = None
    validation: float | None = None
    kam: float | None = None
    invariance: float | None = None  # the error over the torus's extent, which decides the verdict
    segment: float | None = None
    noise: float | None = None  # the samples' own, over the torus's extent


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
        time, unit = (self.time_days, "days") if self.time_days else (self.time, "iterates")
        return f"{float(f'{time:.3g}'):g} {unit}"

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
class Outcome:
    """A verdict and its evidence. `torus` is set exactly when the status is TORUS.

    `states` holds the first 20 000 states at most. `end_time` is when an orbit escaped or
    collided, in iterates. Where Newton's method stopped short, `reached` is the furthest torus
    that was verified, `instead` is a request that works, and `nearby_period` is that request's if
    it is for another orbit of the family. `periods` are the angles', if samples have a `time_unit`.
    `history` holds each residual's values on the way, as `events.Measured` gives them.

    `section` names the one that was used, if the map is cut from a flow. `elements` are those of
    the start, and `followed` is what is known of an orbit that is left unresolved. It
    `needs_other_section` if it grazes this one, or does not come back to it.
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

    @property
    def frequencies(self) -> dict[str, float] | None:
        """By name, where the system has names for them."""
        return None if self.torus is None else self.torus.metadata.get("frequencies")

    def with_frequencies(self, named: dict[str, float]) -> "Outcome":
        if self.torus is None or not named:
            return self
        metadata = self.torus.metadata | {"frequencies": named}
        return replace(self, torus=replace(self.torus, metadata=metadata))

    @property
    def rotation_vector(self) -> Floats | None:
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
            "nearby_period": self.nearby_period,
            "instead": self.instead and self.instead.arguments,
            "periods": self.periods and list(self.periods),
            "time_unit": self.time_unit,
            "summary": None,  # the command's, with --summary
            "orbit": None if torus is None else torus.metadata.get("orbit"),
            "notes": list(self.notes),
            "stability": None if torus is None else torus.metadata.get("stability"),
            **({} if torus is None else torus.metadata.get("measures", {})),
            "timings": dict(self.timings),
        }

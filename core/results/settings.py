"""The options of a search. Each field's `help` feeds the command line and the window."""

from dataclasses import asdict, dataclass, field, fields, replace
from difflib import get_close_matches
from typing import Any

from ..dynamics.flow import STROBOSCOPIC
from ..errors import InputError, finite_number, shortened
from ..options import check_options, documented
from ..units import exact_text

METHODS = ("auto", "rre", "newton")
SECTIONS = (STROBOSCOPIC, "auto", "y", "z", "periapsis", "apoapsis")
HELD = ("period", "jacobi")
LARGEST = "max"  # in place of an amplitude
MIN_SEARCH_LENGTH = 16
MAX_SEARCH_LENGTH = 1 << 22
MAX_FILTER_LENGTH = 4000
_FLAG_NAMES = {"dimension": "dim", "orbit_period": "period", "angles": "angle"}


def _option(
    default: Any,
    least: float,
    most: float,
    help_text: str,
    paper: bool = False,
    newton: bool = False,
    word: str | None = None,
) -> Any:
    """A numeric option; it is a whole number when its bounds are. It may instead be the `word`."""
    notes = {"type": type(least), "least": least, "most": most, "help": help_text, "paper": paper}
    return field(default=default, metadata=notes | {"newton": newton, "word": word})


def _choice(default: Any, choices: tuple[str, ...], help_text: str, newton: bool = False) -> Any:
    notes = {"type": str, "choices": choices, "help": help_text, "paper": False, "newton": newton}
    return field(default=default, metadata=notes)


@documented
@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to search. Every field is also a keyword of `find_torus`.

    {parameters}

    Examples
    --------
    >>> ts.Settings(method="rre", length=4001).length
    4001
    """

    method: str = _choice(
        "auto",
        METHODS,
        "auto: the quickest route to the torus through a start; rre: the paper's method; "
        "newton: the torus around a periodic orbit, stable or not",
    )
    section: str | None = _choice(
        None,
        SECTIONS,
        "where the ER3BP's flow is cut: once a revolution of the primaries, or once a lap at a "
        "plane or an apsis; auto chooses for each start (default: stroboscopic, but auto for "
        "elements and real states)",
    )
    about: str | None = field(
        default=None,
        metadata={
            "type": str,
            "metavar": "BODY",
            "help": "the body of an apsis and of elements: its name, larger or smaller "
            "(default: the one that the start orbits)",
            "paper": False,
            "newton": False,
        },
    )
    dimension: int | None = _option(None, 1, 3, "dimension of the torus (default: detect it)")
    length: int | None = _option(
        None, MIN_SEARCH_LENGTH, MAX_SEARCH_LENGTH, "number of points (default: as many as needed)"
    )
    tolerance: float | None = _option(
        None,
        1e-16,
        1e-3,
        "the error of invariance (R_KAM), or Newton's segment error, to work toward "
        "(default: 1e-11, or 1e-9 once a lap, as far as that is quick)",
    )
    time_budget: float = _option(120.0, 1e-3, 1e7, "seconds after which the best so far is kept")

    orbit_period: float | None = _option(
        None, 1e-6, 1e6, "period of the orbit that the start is near", newton=True
    )
    amplitude_km: float | str | None = _option(
        None,
        1e-9,
        1e12,
        "how far the torus stands from the periodic orbit, or max for the largest (default: 0)",
        newton=True,
        word=LARGEST,
    )
    rotation: float | None = _option(
        None,
        1e-9,
        0.5,
        "turns of the centre mode a period, up to 0.5, in place of an amplitude",
        newton=True,
    )
    mode: int | None = _option(
        None,
        1,
        2,
        "which centre mode to excite, 1 or 2; 1 keeps nearer the plane (default: 1, or to suit "
        "a rotation)",
        newton=True,
    )
    hold: str | None = _choice(
        None, HELD, "what the torus keeps of the orbit as it grows (default: period)", newton=True
    )

    filter_length: int | None = _option(
        None, 2, MAX_FILTER_LENGTH, "RRE filter half-length J (default: grow it)", paper=True
    )
    rre_tolerance: float = _option(
        5e-14, 0.0, 1.0, "stop growing the filter once R_RRE is below this", paper=True
    )
    peak_count: int = _option(30, 1, 100, "peaks labelled by the MAP estimate, J0", paper=True)
    peak_floor: float = _option(
        1e-3, 0.0, 1.0, "weakest labelled peak over the strongest, ε_MAP", paper=True
    )
    frequency_sigma: float = _option(
        1e-10, 1e-16, 1e-2, "standard deviation of a measured frequency, σ_ω", paper=True
    )
    wavenumber_reach: float = _option(
        10.0, 1.0, 30.0, "labels reach this multiple of J0^(1/d), giving P", paper=True
    )
    max_period: int | None = _option(
        None, 1, 1000, "longest island period, p_max (default: 10 for rre, else 100)", paper=True
    )
    island_tolerance: float = _option(
        1e-8, 1e-16, 1e-3, "distance of a rational frequency from n/p, ε_isl", paper=True
    )
    max_modes: int = _option(2000, 3, 6000, "most modes of the box fit, K_max", paper=True)
    validation_fraction: float = _option(
        0.05, 0.005, 0.5, "share of points kept from the fit, γ", paper=True
    )
    hill_tolerance: float = _option(
        10.0, 1.0, 1e6, "how far the box fit may climb above its best error, η", paper=True
    )
    resonance_tolerance: float = _option(
        1e-4, 1e-6, 0.5, "distance that counts as resonant in the resonance order, δ", paper=True
    )

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"unknown method {shortened(self.method)}; choose auto, rre or newton")
        if self.hold not in (None, *HELD):
            raise InputError(f"a torus holds its period or its jacobi, not {shortened(self.hold)}")
        if self.amplitude_km not in (None, LARGEST) and not finite_number(
            "the amplitude", self.amplitude_km
        ):
            object.__setattr__(self, "amplitude_km", None)
        check_options(self)
        if not isinstance(self.about, str | None):
            raise InputError(f"about must be a body's name, not {shortened(self.about)}")
        if self.method == "newton" and self.surface:
            raise InputError(f"Newton's method has no section {self.surface}; it is stroboscopic")
        if self.amplitude_km and self.rotation:
            raise InputError("give an amplitude or a rotation, not both: each fixes the other")
        if self.length and self.filter_length and self.length <= 2 * self.filter_length + 1:
            raise InputError(
                f"a filter length of {self.filter_length} needs more than {self.length} points"
            )

    @property
    def surface(self) -> str | None:
        """The section, if it names a plane or an apsis."""
        return None if self.section in ("auto", STROBOSCOPIC) else self.section

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def settings_with(settings: Settings | None, options: dict[str, Any]) -> Settings:
    """`settings`, or the defaults, changed by a caller's keywords."""
    if not isinstance(settings, Settings | None):
        raise InputError(f"settings must be a Settings, not {shortened(settings)}")
    names = [each.name for each in fields(Settings)]
    for name in options:
        if name not in names:
            alike = [x for x in names if x.startswith(name)] or get_close_matches(name, names)
            hint = f"; did you mean {alike[0]}?" if alike else ""
            raise TypeError(f"there is no setting {name!r}{hint}")
    return replace(settings or Settings(), **options)


def changed_settings(settings: Settings) -> dict[str, Any]:
    """Those that are not at their defaults."""
    defaults = Settings().to_dict()
    return {name: value for name, value in settings.to_dict().items() if value != defaults[name]}


def flag_of(name: str) -> str:
    """The command line's name for a setting or an option."""
    return "--" + _FLAG_NAMES.get(name, name).replace("_", "-")


def flag_words(name: str, value: float | str) -> tuple[str, str]:
    return flag_of(name), value if isinstance(value, str) else exact_text(value)


def period_limit(settings: Settings) -> int:
    return settings.max_period or (10 if settings.method == "rre" else 100)

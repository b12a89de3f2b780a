"""What a designer checks in a flight in the ephemeris model. docs/json.md explains the entries."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from ....core.arrays import Floats
from ....core.notebook import Tabulated
from ....core.phrases import count_text
from ..orbits.element_ranges import CIRCULATES
from ..wording import days_text
from .sites import Site


@dataclass(frozen=True)
class Periapsis:
    time: str
    radius_km: float


@dataclass(frozen=True)
class Eclipse:
    body: str
    start: str
    minutes: float
    umbra_minutes: float

    def __str__(self) -> str:
        return f"{self.minutes:.0f} min ({self.umbra_minutes:.0f} in the umbra)"


@dataclass(frozen=True)
class SiteView:
    """`share` is of the time above the `mask`."""

    body: str
    latitude: float
    longitude: float
    mask: float
    share: float
    longest_gap_hours: float
    gaps: int

    @property
    def name(self) -> str:
        return str(Site(self.body, self.latitude, self.longitude))

    def __str__(self) -> str:
        gap = f"; the longest gap is {hours_text(self.longest_gap_hours)}" if self.gaps else ""
        return f"above {self.mask:g}° for {self.share:.1%} of the time{gap}"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SkyReport(Tabulated):
    """Dates are in `time_system`. `curve` is the trajectory in the rotating frame, as true
    anomalies and states. The gaps and deviations are of a trajectory corrected from a torus. One
    that was flown freely has the torus's range of periapses, and its own range of arguments.
    `records` is 0 unless an ephemeris was written. `freezing` has the ranges of periapsis before
    and after, if the flight was frozen.

    `by_phase` pairs phases with the minutes of the Earth's longest eclipse before any steering.
    `timeline` has the first and last days (N, 2) of each kind of event, by name."""

    kernel: str
    bodies: tuple[str, ...]
    centre: str
    time_system: str
    start: str
    stop: str
    records: int
    interpolation_m: float
    forces: tuple[str, ...]
    arcs: int | None = None
    passes: int | None = None
    gap_km: float | None = None
    gap_m_s: float | None = None
    stray_km: float | None = None
    stray_at_same_time_km: float | None = None
    torus_periapsis_km: tuple[float, float] | None = None
    argument_degrees: tuple[float, float] | None = None
    freezing: dict[str, Any] | None = None
    burns: int = 0
    burns_m_s: float = 0.0
    periapsis_body: str
    periapses: tuple[Periapsis, ...]
    eclipses: tuple[Eclipse, ...]
    phase: float | None = None
    by_phase: tuple[tuple[float, float], ...] | None = None
    sites: tuple[SiteView, ...]
    hidden_from_earth_hours: float
    longest_hidden_hours: float
    earth_range_km: tuple[float, float]
    sun_earth_angle_degrees: tuple[float, float]
    days: float
    notes: tuple[str, ...]
    timeline: dict[str, Floats]
    curve: tuple[Floats, Floats]

    @property
    def longest_eclipse(self) -> Eclipse | None:
        return max(self.eclipses, key=lambda eclipse: eclipse.minutes, default=None)

    def to_dict(self) -> dict[str, Any]:
        entries = asdict(replace(self, curve=(), timeline={}))
        del entries["curve"], entries["timeline"]
        return entries | {"longest_eclipse": (longest := self.longest_eclipse) and asdict(longest)}

    def rows(self) -> list[tuple[str, str]]:
        """Labels and their text, for people."""
        return [
            ("span", f"{self.start[:19]} to {self.stop[:19]} {self.time_system}"),
            ("forces", f"{'; '.join(self.forces)}; from {self.kernel}"),
            *self.findings(),
        ]

    def findings(self, with_gaps: bool = True) -> list[tuple[str, str]]:
        """The rows that say what came out, and not what was asked."""
        rows = []
        if self.records:
            error = f"which interpolate to {self.interpolation_m:.2g} m"
            rows.append(("records", f"{self.records} about the {self.centre}, {error}"))
        if self.arcs is not None and with_gaps:
            gaps = f"{self.gap_km:.1e} km and {self.gap_m_s:.1e} m/s at most"
            passes = count_text(self.passes or 0, "pass", "passes")
            rows.append(("gaps", f"{gaps}, between {self.arcs} arcs, after {passes}"))
        rows += self._torus_rows()
        if self.burns:
            rows.append(("burns", f"{self.burns}, of {self.burns_m_s:.4g} m/s in all"))
        distances = "{:.0f} to {:.0f} km".format(*self.earth_range_km)
        angles = "{:.1f}° to {:.1f}°".format(*self.sun_earth_angle_degrees)
        return [
            *rows,
            ("periapses", self._periapses_text()),
            *((f"eclipses by the {body}", self._eclipses_by(body)) for body in ("Earth", "Moon")),
            ("from the Earth", f"{distances}, and {angles} from the Sun"),
            ("behind the Moon", self._hidden_text()),
            *((f"from {site.name}", str(site)) for site in self.sites),
            *(("note", note) for note in self.notes),
        ]

    def __repr__(self) -> str:
        longest = f", the longest {self.longest_eclipse}" if self.eclipses else ""
        periapses = count_text(len(self.periapses), "periapsis", "periapses")
        eclipses = count_text(len(self.eclipses), "eclipse")
        return (
            f"<SkyReport: {self.start[:10]} to {self.stop[:10]}, {periapses}, {eclipses}{longest}>"
        )

    def event_rows(self) -> list[tuple[str, str]]:
        """Every periapsis and eclipse, by date."""
        passes = [
            (each.time, f"periapsis, at a radius of {each.radius_km:.0f} km")
            for each in self.periapses
        ]
        shadows = [(each.start, f"eclipse by the {each.body}, {each}") for each in self.eclipses]
        return [(time[:19], text) for time, text in sorted(passes + shadows)]

    def _torus_rows(self) -> list[tuple[str, str]]:
        rows = []
        if self.torus_periapsis_km:
            own = "{:.0f} to {:.0f} km".format(*self.torus_periapsis_km)
            rows.append(("from the torus", f"flown freely; the torus's periapsis radius is {own}"))
        if self.argument_degrees:
            swing = "{:.1f}° to {:.1f}°".format(*self.argument_degrees)
            is_free = self.argument_degrees == CIRCULATES
            rows.append(("argument of periapsis", "circulates" if is_free else swing))
        if self.stray_km is not None:
            at_same_time = f"{self.stray_at_same_time_km:.0f} km from its point at the same time"
            rows.append(("from the torus", f"{self.stray_km:.0f} km at most; {at_same_time}"))
        if self.phase is not None and self.by_phase:
            count = sum(not minutes for _, minutes in self.by_phase)
            clear = f"{count} of {len(self.by_phase)} were clear of the Earth's shadow"
            rows.append(("phase", f"{self.phase:g}; {clear} before the correction"))
        return rows

    def _periapses_text(self) -> str:
        if not (radii := [periapsis.radius_km for periapsis in self.periapses]):
            return "none"
        centre = f"the {self.periapsis_body}'s centre"
        return f"{len(radii)}, at {min(radii):.0f} to {max(radii):.0f} km from {centre}"

    def _hidden_text(self) -> str:
        if not self.hidden_from_earth_hours:
            return "never"
        longest = hours_text(self.longest_hidden_hours)
        return f"{hours_text(self.hidden_from_earth_hours)}; the longest spell is {longest}"

    def _eclipses_by(self, body: str) -> str:
        if not (found := [eclipse for eclipse in self.eclipses if eclipse.body == body]):
            return "none"
        longest = max(found, key=lambda eclipse: eclipse.minutes)
        return f"{len(found)}; the longest, from {longest.start[:16]}, is {longest}"

    def _table_rows(self) -> dict[str, object]:
        return dict(self.rows())


def hours_text(hours: float) -> str:
    return count_text(float(f"{hours:.3g}"), "hour") if hours < 100 else days_text(hours / 24, 4)

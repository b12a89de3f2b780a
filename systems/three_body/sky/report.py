"""What a designer will check in a trajectory in the real sky. docs/sky.md gives each entry."""

from dataclasses import asdict, dataclass, field
from typing import Any

from ....core.arrays import Floats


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


@dataclass(frozen=True, eq=False, kw_only=True)
class SkyReport:
    """Dates are in `time_system`. `curve` is the trajectory in the torus's rotating frame, as
    anomalies and states."""

    kernel: str
    bodies: tuple[str, ...]
    centre: str
    time_system: str
    start: str
    stop: str
    records: int
    interpolation_m: float
    arcs: int
    passes: int
    gap_km: float
    gap_m_s: float
    stray_km: float
    stray_at_same_time_km: float
    periapsis_body: str
    periapses: tuple[Periapsis, ...]
    eclipses: tuple[Eclipse, ...]
    notes: tuple[str, ...]
    curve: tuple[Floats, Floats] = field(repr=False)

    @property
    def longest_eclipse(self) -> Eclipse | None:
        return max(self.eclipses, key=lambda eclipse: eclipse.minutes, default=None)

    def to_dict(self) -> dict[str, Any]:
        entries = {name: value for name, value in asdict(self).items() if name != "curve"}
        return entries | {"longest_eclipse": (longest := self.longest_eclipse) and asdict(longest)}

    def rows(self) -> list[tuple[str, str]]:
        """Labels and their text, for people."""
        radii = [periapsis.radius_km for periapsis in self.periapses]
        return [
            ("span", f"{self.start[:19]} to {self.stop[:19]} {self.time_system}"),
            ("forces", f"{', '.join(self.bodies)} as points, from {self.kernel}"),
            ("records", f"{self.records} about the {self.centre}, which interpolate to "
                        f"{self.interpolation_m:.2g} m"),
            ("gaps", f"{self.gap_km:.1e} km and {self.gap_m_s:.1e} m/s at most, between "
                     f"{self.arcs} arcs, after {self.passes} passes"),
            ("from the torus", f"{self.stray_km:.0f} km at most; {self.stray_at_same_time_km:.0f} "
                               "km from its point at the same time"),
            ("periapses", f"{len(radii)}, at {min(radii):.0f} to {max(radii):.0f} km from the "
                          f"{self.periapsis_body}'s centre" if radii else "none"),
            *((f"eclipses by the {body}", self._eclipses_by(body)) for body in ("Earth", "Moon")),
            *(("note", note) for note in self.notes),
        ]  # fmt: skip

    def event_rows(self) -> list[tuple[str, str]]:
        """Every periapsis and eclipse, by date."""
        passes = [(each.time, f"periapsis at {each.radius_km:.0f} km") for each in self.periapses]
        shadows = [(each.start, f"eclipse by the {each.body}, {each}") for each in self.eclipses]
        return [(time[:19], text) for time, text in sorted(passes + shadows)]

    def _eclipses_by(self, body: str) -> str:
        if not (found := [eclipse for eclipse in self.eclipses if eclipse.body == body]):
            return "none"
        longest = max(found, key=lambda eclipse: eclipse.minutes)
        return f"{len(found)}; the longest, from {longest.start[:16]}, is {longest}"

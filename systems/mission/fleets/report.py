"""What a designer checks in a fleet. docs/json.md explains the entries."""

import math
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.crossings import RADIANS_A_NODE
from ....core.errors import InputError
from ....core.notebook import Tabulated
from ....core.numerics.cores import on_cores
from ....core.units import range_text
from ..flights.flight import Flight
from ..reports.coverage import Coverage, JointView, coverage_of, fine_step
from ..reports.polar_cap import PolarCap, surveyed_cap
from ..reports.report import SkyReport
from ..reports.reporting import sky_report
from ..reports.sites import SOUTH_POLE, Site
from ..wording import days_text, figures_text
from .distances import ranges_km
from .fleet import Fleet
from .member import FleetMember
from .options import FleetLimits
from .spacing import Movement, Spacing, spacing_of

_CLOSE = 0.1  # of their usual distance from the body: members that keep within it are a formation
_LEAST_DEGREES = 0.01  # a movement below this is lost among the samples' own scatter
_MOST_RADIANS_AN_ARC = 10 * RADIANS_A_NODE  # far more than the pace can rise by within one
_ADJUSTED = ("km", "m_s", "a_km", "ecc", "i")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FleetReport(Tabulated):
    """`span_km` (N, N, 2) has the least and greatest distance of each two flights over the span.
    It is None for a fleet that is for all time, whose flights are only a sample.

    Only the ephemeris model has the rest: each member's own report, the `spacing` of ellipses, and
    the `coverage` of the sites and of a polar `cap`.
    """

    fleet: Fleet
    limits: FleetLimits
    span_km: Floats | None
    members: tuple[SkyReport, ...] = ()
    spacing: Spacing | None = None
    coverage: Coverage | None = None
    cap: PolarCap | None = None

    @property
    def sites(self) -> tuple[JointView, ...]:
        return self.coverage.views if self.coverage else ()

    @property
    def ranges_km(self) -> Floats:
        """Those that it is judged by: for all time, unless it was given a span or a date."""
        ranges = self.fleet.all_time_km if self.span_km is None else self.span_km
        assert ranges is not None
        return ranges

    @cached_property
    def chief(self) -> int | None:
        """Which of the flights a formation is seen from. A constellation has none."""
        fleet = self.fleet
        if fleet.chief:
            return len(fleet.members)
        leader = fleet.leader
        distances = leader.frame.distances(leader.arcs.states, leader.arcs.times)[:, leader.host]
        usual_km = float(np.median(distances)) * leader.frame.units[0]
        return 0 if self.ranges_km.max() < _CLOSE * usual_km else None

    @property
    def intruders(self) -> list[str]:
        """The members that enter a formation's keep-out sphere."""
        if (chief := self.chief) is None:
            return []
        is_inside = self.ranges_km[chief, :, 0] < self.limits.keep_out_km
        return [self.fleet.names[place] for place in np.flatnonzero(is_inside) if place != chief]

    @property
    def message(self) -> str:
        """The result, and anything that went wrong."""
        failed = "Tuning failed, so this fleet is untuned. " if self.fleet.tuning_failure else ""
        entered = " The keep-out sphere is entered." if self.intruders else ""
        return failed + self._result + entered

    @property
    def _result(self) -> str:
        fleet = self.fleet
        if self.spacing and self.chief is None:
            moved = f"spacing moves by {_degrees(self.spacing.along_orbit.total)}"
            moved += f" in {days_text(fleet.leader.days)}"
            return f"Its {moved}." if fleet.untuned_degrees is None else f"Tuned, its {moved}."
        when = "for all time" if fleet.is_for_all_time else f"for {days_text(fleet.leader.days)}"
        if between := self._between(self.ranges_km):
            return f"Its members keep {self._km(between)} apart {when}."
        return f"Its member keeps {self._km(self.ranges_km[0, 1].tolist())} from the chief {when}."

    def to_dict(self) -> dict[str, Any]:
        """The object that `torusscope fleet --json` prints."""
        fleet = self.fleet
        ranges = self.ranges_km
        along = self.spacing and self.spacing.along_orbit
        planes = self.spacing and self.spacing.of_planes
        closest, farthest = self._between(ranges) or (None, None)
        # In the model they share every frequency. A corrected or a read fleet may have no spacing.
        no_drift = 0.0 if fleet.leader.system else None
        return {
            "message": self.message,
            "epoch": fleet.leader.epoch,
            "span_days": None if fleet.is_for_all_time else fleet.leader.days,
            "centre": fleet.leader.centre if self.members else None,
            "members": [self._member_facts(place) for place in range(len(fleet.members))],
            "tuned": fleet.untuned_degrees is not None,
            "tuning_failure": fleet.tuning_failure,
            "untuned_degrees": fleet.untuned_degrees,
            "moved_degrees": along and along.total,
            "drift_degrees": along.drift if along else no_drift,
            "swing_degrees": along and along.swing,
            "planes_degrees": planes and asdict(planes),
            "closest_km": closest,
            "farthest_km": farthest,
            "all_time_km": self._between(fleet.all_time_km),
            "error_km": fleet.error_km if fleet.leader.system else None,
            "pairs": [
                {"members": [one + 1, other + 1], "range_km": ranges[one, other].tolist()}
                for one, other in combinations(range(len(fleet.members)), 2)
            ],
            "chief": None if self.chief is None else fleet.names[self.chief],
            "intruders": self.intruders,
            "limits": asdict(self.limits),
            "step_s": self.coverage and self.coverage.step_s,
            "sites": [asdict(site) for site in self.sites],
            "cap": self.cap and self.cap.to_dict(),
            "forces": self.members[0].forces if self.members else None,
            "notes": fleet.notes,
        }

    def rows(self) -> list[tuple[str, str]]:
        """Labels and their text, for people."""
        fleet = self.fleet
        rows = [("fleet", fleet.description), *self._spacing_rows(), *self._distance_rows()]
        gdop = self.limits.gdop
        for site in self.sites:
            rows += [("site", f"{site.name}, above {site.mask:g}°"), *_indented(site.rows(gdop))]
        if cap := self.cap:
            where = f"{cap.name}, above {cap.rim.mask:g}°; each figure is at its worst point"
            rows += [("polar cap", where), *_indented(cap.rows(gdop))]
        for place, member in enumerate(fleet.members):
            rows.append((member.name, self._member_text(place)))
        if self.members:
            rows.append(("forces", dict(self.members[0].rows())["forces"]))
        return [*rows, *(("note", note) for note in fleet.notes)]

    def __repr__(self) -> str:
        return f"<FleetReport: {self.message}>"

    def _km(self, ends: Iterable[float]) -> str:
        """Rounded outward: to the km, or more finely where the range is small."""
        low, high = map(float, ends)
        decimals = 0 if high > 1000 else 1 if high > 10 else 3
        return range_text((low, high), self.fleet.error_km, decimals, " km")

    def _between(self, ranges: Floats | None) -> tuple[float, float] | None:
        """Of any two members."""
        if ranges is None or len(self.fleet.members) < 2:
            return None
        pairs = ranges[np.triu_indices(len(self.fleet.members), 1)]
        return float(pairs.min()), float(pairs.max())

    def _periapsis_km(self, place: int) -> tuple[float, float] | None:
        if not self.members:
            return self.fleet.all_time_periapsis_km
        radii = [each.radius_km for each in self.members[place].periapses]
        return (min(radii), max(radii)) if radii else None

    def _member_facts(self, place: int) -> dict[str, Any]:
        member = self.fleet.members[place]
        own = self.members[place].to_dict() if self.members else {}
        has_chief = self.chief not in (None, place)
        return {
            "name": member.name,
            "slot": member.slot and asdict(member.slot),
            "icrf": member.flight.arcs.states[0].tolist() if self.members else None,
            "adjustment": member.adjustment and asdict(member.adjustment),
            "periapsis_km": self._periapsis_km(place),
            "from_chief_km": self.ranges_km[self.chief, place].tolist() if has_chief else None,
        } | {key: own.get(key) for key in ("longest_eclipse", "eclipses", "periapses")}

    def _member_text(self, place: int) -> str:
        parts = [text] if (text := _slot_text(self.fleet.members[place])) else []
        if radii := self._periapsis_km(place):
            parts.append(f"periapsis radius {self._km(radii)}")
        if self.members:
            own = self.members[place]
            longest = f", the longest {own.longest_eclipse}" if own.eclipses else ""
            parts.append(f"eclipses: {len(own.eclipses) or 'none'}{longest}")
        return "; ".join(parts)

    def _spacing_rows(self) -> list[tuple[str, str]]:
        fleet = self.fleet
        rows = []
        if spacing := self.spacing:
            rows.append(("spacing along the orbit", _movement_text(spacing.along_orbit)))
            if planes := spacing.of_planes:
                rows.append(("spacing of the nodes", _movement_text(planes)))
        if fleet.tuning_failure:
            rows.append(("tuning", f"failed, as {fleet.tuning_failure}; these are untuned"))
        if fleet.untuned_degrees is not None:
            changes = [asdict(each.adjustment) for each in fleet.members if each.adjustment]
            most = (max((abs(each[key]) for each in changes), default=0.0) for key in _ADJUSTED)
            km, m_s, a_km, ecc, tilt = (figures_text(value, 2) for value in most)
            text = f"moved a start by at most {km} km and {m_s} m/s: {a_km} km in a, {ecc} in e, "
            rows.append(("tuning", f"{text}{tilt}° in i"))
            rows.append(("untuned", f"the spacing would move by {_degrees(fleet.untuned_degrees)}"))
        return rows

    def _distance_rows(self) -> list[tuple[str, str]]:
        fleet = self.fleet
        rows = []
        if between := self._between(self.span_km):
            rows.append(
                ("between members", f"{self._km(between)} in {days_text(fleet.leader.days)}")
            )
        if between := self._between(fleet.all_time_km):
            rows.append(("between members", f"{self._km(between)} for all time"))
        if (chief := self.chief) is not None:
            others = np.delete(self.ranges_km[chief], chief, axis=0)
            source = "the chief" if fleet.chief else fleet.names[chief]
            rows.append((f"from {source}", self._km((others.min(), others.max()))))
            entered = f"entered by {', '.join(self.intruders)}" if self.intruders else "clear"
            rows.append(("keep-out sphere", f"{self.limits.keep_out_km:g} km; {entered}"))
        return rows

    def _table_rows(self) -> dict[str, object]:
        # Labels repeat, and a table's cannot.
        return {label + " " * place: text for place, (label, text) in enumerate(self.rows())}


def report_on_fleet(
    fleet: Fleet, sites: tuple[Site, ...], limits: FleetLimits, watch: Callable[[str], None]
) -> FleetReport:
    """With no `sites`, it is seen from the south pole. A model's fleet passes them over."""

    def stage(doing: str) -> Callable[[float], None]:
        return lambda share: watch(f"{doing}: {math.floor(100 * share)}%")

    _check_states(fleet)
    span_km = None if fleet.is_for_all_time else ranges_km(fleet.flights, stage("distances"))
    report = FleetReport(fleet=fleet, limits=limits, span_km=span_km)
    if fleet.leader.system:
        return report
    flights = [member.flight for member in fleet.members]

    def own_report(place: int) -> SkyReport:
        watch(f"eclipses of member {place + 1}")
        return _member_report(flights[place])

    body = "Moon" if fleet.host == "Moon" else "Earth"
    sites = sites or (replace(SOUTH_POLE, body=body),)
    rim = Site(body, limits.cap_latitude, 0.0, sites[0].mask)
    step = fine_step(flights)
    grid, suspects = surveyed_cap(flights, rim, limits.gdop, step, stage("the polar cap"))
    coverage = coverage_of(flights, [*sites, *suspects], limits.gdop, step, stage("the sites"))
    has_spacing = fleet.period_days is None and len(flights) > 1
    return replace(
        report,
        members=tuple(on_cores(own_report, range(len(flights)))),
        spacing=spacing_of(flights, fleet.is_on_equator) if has_spacing else None,
        coverage=replace(coverage, views=coverage.views[: len(sites)]),
        cap=PolarCap(rim, grid, coverage.views[len(sites) :]),
    )


def _check_states(fleet: Fleet) -> None:
    """Those of a damaged file could ask for samples without end."""
    for name, flight in zip(fleet.names, fleet.flights, strict=True):
        arcs = flight.arcs
        with np.errstate(all="ignore"):
            paces = arcs.flow.pace(arcs.states, arcs.times)
            radians = np.maximum(paces[:-1], paces[1:]) * np.diff(arcs.times)
        if not radians.max() < _MOST_RADIANS_AN_ARC:
            raise InputError(
                f"the fleet is damaged: the states of {name} are not those of a flight"
            )


def _member_report(flight: Flight) -> SkyReport:
    """Without its curve, which is megabytes that nothing here draws."""
    report = sky_report(flight, flight.centre, "TDB", np.empty(0), 0.0)
    return replace(report, curve=(np.empty(0), np.empty((0, 6))))


def _indented(rows: list[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(f"  {label}", text) for label, text in rows]


def _slot_text(member: FleetMember) -> str:
    """With the angles that are not 0, or else the lap."""
    angles = asdict(member.slot) if member.slot else {}
    rounded = {name: round(value, 2) % 360 for name, value in angles.items()}
    shown = {name: value for name, value in rounded.items() if value}
    if angles and not shown:
        shown = {"lap": 0.0}
    return ", ".join(f"{name} {value:g}°" for name, value in shown.items())


def _movement_text(movement: Movement) -> str:
    drift = _degrees(movement.drift)
    swing = _degrees(movement.swing)
    return f"moves by {_degrees(movement.total)}: a drift of {drift}, and a swing of {swing}"


def _degrees(value: float) -> str:
    if value < _LEAST_DEGREES:
        return f"under {_LEAST_DEGREES:g}°"
    return f"{value:.{2 if value < 1 else 1 if value < 100 else 0}f}°"

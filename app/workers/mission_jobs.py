"""Jobs about libration sections, flights and transfers. Their numerics load in the worker."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.errors import InputError
from ...core.results.outcome import Alternative, Outcome
from ...core.results.settings import Settings
from ...core.results.tracker import watcher
from ...core.tori.torus import Torus
from ...systems.bodies.frames import RotatingFrame
from ...systems.mission.wording import burns_text, days_text
from ..drawing.chart import Chart
from ..drawing.curve import Curve
from ..figures.charts.mission_charts import keeping_charts, phase_charts, timeline_chart
from ..figures.shapes.tracks import flight_track
from ..operations.request import FlightRequest
from ..project.libration import SectionPoint
from ..project.study import Study
from .process import Context

if TYPE_CHECKING:  # they are slow to import
    from ...systems.mission.fleets.fleet import Fleet
    from ...systems.mission.flights.flight import Flight
    from ...systems.mission.libration.section import LibrationSection
    from ...systems.mission.transfers.connections import Connection, Connections
    from ...systems.mission.transfers.result import Transfer, Transfers


@dataclass(frozen=True, eq=False)
class Studied:
    """What was learnt of an orbit's flight. `measures` are an assessment's."""

    message: str
    rows: list[tuple[str, str]]
    charts: list[Chart]
    measures: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Flown:
    """A row for the table: a flight, a fleet, or a real spacecraft's `path`."""

    frame: RotatingFrame
    path: Curve
    note: str
    flight: "Flight | None" = None
    offer: Alternative | None = None
    family: str = ""
    fleet: "Fleet | None" = None


@lru_cache(maxsize=4)
def _section(
    point: str, jacobi: float, parameters: tuple[tuple[str, Any], ...]
) -> "LibrationSection":
    from ...systems.mission.libration.section import libration_section

    return libration_section(point, jacobi, **dict(parameters))


def rings(context: Context, point: str, jacobi: float, parameters: dict[str, Any]) -> None:
    """Reports the planar Lyapunov orbit with the centres, and then each ring."""
    section = _section(point, jacobi, tuple(sorted(parameters.items())))
    context.report((section.rim, section.centres))
    for ring in section.each_ring(context.should_stop):
        context.report(ring)


def torus_through(
    context: Context, at: SectionPoint, parameters: dict[str, Any], settings: Settings
) -> Outcome:
    section = _section(at.point, at.jacobi, tuple(sorted(parameters.items())))
    return section.find(
        (at.x, at.y), settings, progress=context.report, should_stop=context.should_stop
    )


def _request_for(torus: Torus, study: Study) -> FlightRequest:
    """One study serves the whole table, so a torus with no phase passes that over, as in Export."""
    return FlightRequest.of(study.sky if torus.stations else replace(study.sky, phase=None))


def study_torus(context: Context, torus: Torus, study: Study) -> Studied:
    from ..operations.assess import Assessor
    from ..operations.fly import report_on
    from ..operations.keep import kept_flight

    request = _request_for(torus, study)
    watch = watcher(context.report, context.should_stop)
    near, kept = kept_flight(torus, request, study.keeping, watch)
    report = report_on(near.flight, request, near)
    rows = [*kept.findings(), *report.findings(with_gaps=False)]
    if request.start.phase != study.sky.phase:
        rows.append(("phase", "not used, since this torus is not around a periodic orbit"))
    # The reference is ballistic, and it is the runs that burn.
    report = replace(report, timeline=report.timeline | {"Burn": np.outer(kept.burn_days, [1, 1])})
    charts = [*keeping_charts(kept), timeline_chart(report), *phase_charts(report)]
    return Studied(kept.message, rows, charts, Assessor(study.sky).measured(near, kept))


def study_flight(_: Context, flight: "Flight", study: Study) -> Studied:
    from ..operations.fly import report_on

    report = report_on(flight, FlightRequest.of(study.sky))
    longest = report.longest_eclipse
    measures = {"longest_eclipse_min": longest.minutes if longest else 0.0}
    measures |= {"coverage": report.sites[0].share} if report.sites else {}
    return Studied(flight.description + ".", report.rows(), [timeline_chart(report)], measures)


def kept_run(context: Context, torus: Torus, study: Study, run: int) -> Flown:
    from ..operations.keep import kept_flight

    watch = watcher(None, context.should_stop)
    _, kept = kept_flight(torus, _request_for(torus, study), study.keeping, watch)
    return flown(context, kept.flight(run))


def flown(_: Context, flight: "Flight", between_ends: float | None = None) -> Flown:
    """`between_ends` are the days of a transfer, whose flight begins before it and ends after."""
    note = f"{flight.description}."
    if len(flight.burns) in (2, 3):  # a transfer's are worth listing, and station-keeping's are not
        note = f"{flight.description} ({burns_text(burn.m_s for burn in flight.burns)})."
    if between_ends is not None:
        days = days_text(between_ends, 4)
        note += f" The transfer takes {days}; the rest is spent on its two orbits."
    return Flown(flight.frame.rotating, flight_track(flight), note, flight)


def flown_transfer(context: Context, transfer: "Transfer | Connection") -> Flown:
    """Or a connection."""
    return flown(context, transfer.flight, transfer.days)


def in_sky(context: Context, transfer: "Transfer", study: Study) -> Flown:
    request = FlightRequest.of(study.sky)
    flight = transfer.in_sky(request.forces, request.span.epoch, watcher(None, context.should_stop))
    return flown(context, flight, flight.burns[-1].day - flight.burns[0].day)


def read_flight(context: Context, path: Path) -> Flown:
    from ...systems.mission.flights.flight import Flight

    return flown(context, Flight.load(path))


def read_spacecraft(_: Context, path: Path, spacecraft: str | None) -> Flown:
    from ...core.formats.ephemeris.reading import read_ephemeris
    from ...systems.mission.flights.tracks import track_of
    from ...systems.mission.identification.identify import identify

    ephemeris = read_ephemeris(path, spacecraft=spacecraft)
    found = identify(ephemeris)
    track = track_of(ephemeris)
    anomalies, states = track.in_model()
    frame = track.frame.rotating
    offer = None
    if found.family and found.orbit:
        offer = Alternative(
            text=f"{found.family} of {found.period_days:.4g} days",
            system="er3bp-spatial",
            parameters={"mu": frame.mu, "e": frame.e},
            start=tuple(found.orbit.state.tolist()),
            settings={"method": "newton", "orbit_period": found.orbit.period},
        )
    note = found.message + (f" It starts at phase {found.phase:.2f}." if offer else "")
    if placed := found.placed:
        offer = Alternative(
            text=placed.note,
            system=placed.system.name,
            parameters=placed.system.parameters,
            start=tuple(placed.state.tolist()),
            settings={},
        )
    return Flown(
        frame, Curve.of_pieces("", [states], [anomalies]), note, None, offer, found.nearest or ""
    )


def transfers(
    context: Context, ends: tuple, study: Study, parameters: dict[str, Any]
) -> "Transfers":
    from ...systems.mission.transfers.search import find_transfers

    first, second = ends
    return find_transfers(
        first,
        second,
        study.transfer,
        progress=context.report,
        should_stop=context.should_stop,
        **parameters,
    )


def connections(context: Context, ends: tuple, crossings: int) -> "Connections":
    from ...systems.mission.transfers.connections import find_connections

    found = find_connections(*ends, crossings=crossings, should_stop=context.should_stop)
    if found is None:
        raise InputError("it was stopped")
    return found

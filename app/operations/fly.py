"""Making a flight in the ephemeris model, and reporting on one."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import InputError, finite_array
from ...core.formats.ephemeris.records import Ephemeris
from ...core.formats.ephemeris.spacing import equal_steps
from ...core.tori.torus import Torus
from ...systems.mission.correction.gaps import Gaps
from ...systems.mission.correction.start import TorusStart
from ...systems.mission.correction.torus_flight import TorusFlight, flight_near, torus_in_sky
from ...systems.mission.correction.torus_in_sky import TorusInSky
from ...systems.mission.flights.flight import Flight
from ...systems.mission.flights.from_state import flight_along, flight_from
from ...systems.mission.flights.tracks import Track, track_of
from ...systems.mission.reports.report import SkyReport
from ...systems.mission.reports.reporting import sky_report
from ...systems.mission.sky.forces import SkyModel
from ...systems.mission.transfers.result import Transfer
from .options import FLIGHT, ExportOptions
from .provenance import ephemeris_provenance
from .request import FlightRequest


def fly(
    start: Torus | Transfer | Ephemeris | ArrayLike,
    options: ExportOptions | None = None,
    *,
    span_days: float | None = None,
    centre: str | None = None,
) -> Flight:
    """Make a flight in the ephemeris model.

    Parameters
    ----------
    start : Torus, transfer, ephemeris or array_like (6,)
        A torus to keep near, a transfer to correct, an ephemeris, or a state in km and km/s on the
        ICRF's axes. An ephemeris is flown from the epoch if it covers that, and otherwise from its
        first record.
    options : ExportOptions, optional
        The epoch and the forces. The model is "full" unless they name "de421".
    span_days : float, optional
        In place of that of `options`. For a state or an ephemeris, a negative span goes back.
    centre : {"moon", "earth", "sun"}, optional
        The origin of a state.

    Returns
    -------
    Flight

    Examples
    --------
    >>> options = ts.ExportOptions(epoch="2030-01-01")
    >>> flight = ts.fly([0, 0, 4000, 1.3, 0, 0], options, centre="moon", span_days=3)
    >>> flight.days, flight.centre
    (3.0, 'Moon')
    """
    options = options or ExportOptions()
    days = options.span_days if span_days is None else span_days
    if isinstance(start, Torus):
        request = FlightRequest.of(replace(options, span_days=days), FLIGHT)
        return torus_flight(start, request, lambda _: None).flight
    request = FlightRequest.of(options)
    request.check_sky()
    epoch = request.span.epoch
    if isinstance(start, Transfer):
        return start.in_sky(request.forces, epoch, lambda _: None)
    if isinstance(start, Ephemeris):
        is_covered = options.epoch != ExportOptions.epoch and start.covers(epoch)
        return fly_ephemeris(start, epoch if is_covered else None, days, request.forces)[0]
    if centre is None or days is None:
        raise InputError("a state needs its centre, moon or earth, and a span in days")
    state = finite_array("the state", start)
    return flight_from(state, epoch, centre, days, request.forces)


def flight_report(start: Flight | Torus, options: ExportOptions | None = None) -> SkyReport:
    """Report on a flight in the ephemeris model, with no file written.

    Parameters
    ----------
    start : Flight or Torus
        A torus is flown first, as by `fly`, and its report also says how near it the flight keeps.
    options : ExportOptions, optional
        For a finished flight, only `site` and `time_system` apply.

    Returns
    -------
    report
        What `export_flight` returns: its `periapses`, `eclipses` and `sites`, with `rows()` as text
        and `to_dict()` as JSON.

    Examples
    --------
    >>> options = ts.ExportOptions(epoch="2030-01-01", site="-90,0,10")
    >>> flight = ts.fly([0, 0, 4000, 1.3, 0, 0], options, centre="moon", span_days=3)
    >>> report = ts.flight_report(flight, options)
    >>> len(report.periapses), round(report.sites[0].share, 1)
    (5, 0.6)
    """
    options = options or ExportOptions()
    request = FlightRequest.of(options)
    if isinstance(start, Torus):
        near = torus_flight(start, FlightRequest.of(options, FLIGHT), lambda _: None)
        return report_on(near.flight, request, near)
    if not isinstance(start, Flight) or start.system is not None:
        raise InputError("only a torus, or a flight in the ephemeris model, has a report")
    return report_on(start, request.with_centre_of(start))


def fly_ephemeris(
    ephemeris: Ephemeris, epoch: datetime | None, days: float | None, forces: SkyModel
) -> tuple[Flight, Track]:
    """The flight from `epoch`, or else from the first record; and the records on its clock."""
    track = track_of(ephemeris.starting_at(epoch), forces.kernel)
    return flight_along(track, days, forces), track


def torus_flight(
    torus: Torus,
    request: FlightRequest,
    progress: Callable[[Gaps], None],
    watch: Callable[[str], None] = lambda _: None,
) -> TorusFlight:
    """The request's placement is passed over: the kernel has the primaries' real orbit."""
    request.check_sky()
    start = request.start
    place = start.theta, start.phase, start.slot
    in_sky = torus_in_sky(torus, request.forces, request.span.epoch, 0.0, *place)
    span = request.span.microseconds(in_sky.path.pair.primaries.time_s)
    if request.records.step_s is not None:
        equal_steps(span, round(request.records.step_s * 1e6))  # refuses too many, before any work
    in_sky = replace(in_sky, span=float(request.span.seconds(np.array([span]))[0]))
    if start.freeze:
        return _frozen_flight(in_sky, request, progress, watch)
    found = flight_near(in_sky, progress, start.eclipses, watch)
    notes = (*found.flight.notes, *ephemeris_provenance(torus))
    return replace(found, flight=replace(found.flight, notes=notes))


def _frozen_flight(
    in_sky: TorusInSky,
    request: FlightRequest,
    progress: Callable[[Gaps], None],
    watch: Callable[[str], None],
) -> TorusFlight:
    """That of the torus through the frozen start, which is flown from that very start."""
    from ...systems.mission.design.in_flight import frozen_in_flight  # slow to import

    frozen = frozen_in_flight(in_sky, watch)
    if (torus := frozen.trial.outcome.torus) is None:
        raise InputError(f"{frozen.failure[0].lower()}{frozen.failure[1:]}")
    start = TorusStart(np.zeros(torus.dimension), eclipses=request.start.eclipses)
    found = torus_flight(torus, replace(request, start=start), progress, watch)
    flight = replace(found.flight, notes=(*found.flight.notes, f"It was frozen: {frozen.note}."))
    return replace(found, flight=flight, freezing=frozen.facts, remarks=(frozen.note,))


def report_on(flight: Flight, request: FlightRequest, near: TorusFlight | None = None) -> SkyReport:
    """On a flight in the ephemeris model of which no ephemeris is written."""
    return sky_report(
        flight, request.records.centre, request.span.clock, np.empty(0), 0.0, near, request.sites
    )

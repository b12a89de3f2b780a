"""Making a flight from the options of an export, and writing one."""

from collections.abc import Callable
from dataclasses import fields, replace
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import InputError, finite_array
from ...core.formats.atomic import PathLike
from ...core.formats.ephemeris.records import Ephemeris
from ...core.formats.ephemeris.spacing import equal_steps
from ...core.torus import Torus
from ...systems.three_body.flights.ephemeris import flight_ephemeris
from ...systems.three_body.flights.flight import Flight
from ...systems.three_body.flights.from_state import flight_along, flight_from
from ...systems.three_body.flights.from_torus import TorusFlight, flight_near, torus_in_sky
from ...systems.three_body.flights.reporting import sky_report
from ...systems.three_body.flights.tracks import Track, track_of
from ...systems.three_body.sky.correction import Gaps
from ...systems.three_body.sky.forces import SkyModel
from ...systems.three_body.sky.report import SkyReport
from ...systems.three_body.sky.steering import EclipseLimits
from ...systems.three_body.transfers.result import Transfer
from .ephemerides import check_target, request_of, write_ephemeris
from .options import FLIGHT, FLIGHT_FORMATS, FULL, THREE_BODY, ExportOptions
from .provenance import ephemeris_provenance


def sky_model(options: ExportOptions) -> SkyModel:
    """A torus's own model is no real sky, so it stands for the default, the full one."""
    given = {option.name: getattr(options, option.name) for option in fields(SkyModel)}
    model = SkyModel(**given)
    return replace(model, model=FULL) if options.model == THREE_BODY else model


def fly(
    start: Torus | Transfer | Ephemeris | ArrayLike,
    options: ExportOptions | None = None,
    *,
    span_days: float | None = None,
    centre: str | None = None,
) -> Flight:
    """A flight in the real sky, with the forces and the epoch of `options`.

    `start` is a torus to keep near, a transfer to correct, an ephemeris, or a state in km and
    km/s about `centre` on the ICRF's axes. With the last two, a negative span goes back in time.
    An ephemeris is flown from the epoch if it covers that, and otherwise from its first record.
    """
    options = options or ExportOptions()
    days = options.span_days if span_days is None else span_days
    if isinstance(start, Torus):
        return torus_flight(start, replace(options, span_days=days), FLIGHT, lambda _: None).flight
    if isinstance(start, Transfer):
        return transfer_flight(start, options, lambda _: None)
    if isinstance(start, Ephemeris):
        is_covered = options.epoch != ExportOptions.epoch and start.covers(options.moment)
        return fly_ephemeris(start, options.moment if is_covered else None, days, options)[0]
    if centre is None or days is None:
        raise InputError("a state needs its centre, moon or earth, and a span in days")
    state = finite_array("the state", start)
    return flight_from(state, options.moment, centre, days, sky_model(options))


def fly_ephemeris(
    ephemeris: Ephemeris, epoch: datetime | None, days: float | None, options: ExportOptions
) -> tuple[Flight, Track]:
    """The flight from `epoch`, or else from the first record; and the records on its clock."""
    track = track_of(ephemeris.starting_at(epoch), options.kernel)
    return flight_along(track, days, sky_model(options)), track


def transfer_flight(
    transfer: Transfer, options: ExportOptions, watch: Callable[[str], None]
) -> Flight:
    return transfer.in_sky(sky_model(options), options.moment, watch)


def torus_flight(
    torus: Torus,
    options: ExportOptions,
    ending: str,
    progress: Callable[[Gaps], None],
    watch: Callable[[str], None] = lambda _: None,
) -> TorusFlight:
    """The request's elements of the primaries are passed over: the kernel has the real ones."""
    request = request_of(options, ending)
    in_sky = torus_in_sky(
        torus, sky_model(options), request.epoch, 0.0, request.theta, options.phase
    )
    span = request.span(in_sky.path.pair.primaries.time_s)
    if request.step_s is not None:
        equal_steps(span, round(request.step_s * 1e6))  # too many are refused before any work
    in_sky = replace(in_sky, span=float(request.seconds(np.array([span]))[0]))
    found = flight_near(in_sky, progress, _eclipse_limits(options), watch)
    notes = (*found.flight.notes, *ephemeris_provenance(torus))
    return replace(found, flight=replace(found.flight, notes=notes))


def export_flight(
    flight: Flight, path: PathLike, options: ExportOptions | None = None
) -> SkyReport | None:
    """Write `flight` to `path`, atomically, as .oem, .e, .bsp, .csv or .flight.

    Without `options`, one in the real sky keeps its own centre. It returns its report.
    """
    centre = flight.centre.lower() if flight.system is None else "larger"
    options = options or ExportOptions(centre=centre)
    check_flight_path(path, options)
    return write_flight(flight, path, options)


def check_flight_path(path: PathLike, options: ExportOptions) -> None:
    if Path(path).suffix.lower() not in FLIGHT_FORMATS:
        raise InputError(f"a flight is written as {', '.join(FLIGHT_FORMATS)}, not as {path}")
    check_target(path, options)


def write_flight(
    flight: Flight,
    path: PathLike | None,
    options: ExportOptions,
    near: TorusFlight | None = None,
    checkpoint: Callable[[], None] = lambda: None,
) -> SkyReport | None:
    """With no `path`, only the report is made. That and a flight file need no records."""
    ending = Path(path or "").suffix.lower()
    request = request_of(options, ending)
    ephemeris, error_km = None, 0.0
    if path is not None and ending != FLIGHT:
        ephemeris, error_km = flight_ephemeris(flight, request, is_hermite=ending == ".bsp")
    report = None
    if flight.system is None:
        seconds = np.empty(0) if ephemeris is None else ephemeris.seconds
        report = sky_report(flight, request, seconds, error_km, near, options.sites)
    checkpoint()
    if path is not None and ephemeris is not None:
        findings = (f"{label}: {text}" for label, text in (report.findings() if report else ()))
        write_ephemeris(
            path, replace(ephemeris, comments=(*ephemeris.comments, *findings)), options
        )
    elif path is not None:
        flight.save(path)
    return report


def _eclipse_limits(options: ExportOptions) -> EclipseLimits | None:
    if options.avoid_eclipses is None and options.max_eclipse_min is None:
        return None
    most = np.inf if options.max_eclipse_min is None else options.max_eclipse_min
    return EclipseLimits(0.0 if options.avoid_eclipses else most, most)

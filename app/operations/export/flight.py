"""Writing a flight, as an ephemeris or as a flight file."""

from collections.abc import Callable
from dataclasses import replace

from ....core.errors import InputError
from ....core.files.atomic import PathLike
from ....systems.mission.correction.torus_flight import TorusFlight
from ....systems.mission.ephemerides.of_flight import flight_ephemeris
from ....systems.mission.flights.flight import Flight
from ....systems.mission.reports.report import SkyReport
from ....systems.mission.reports.reporting import sky_report
from ....systems.mission.sky.forces import SkyModel
from ..fly import report_on
from ..options import FLIGHT, FLIGHT_FORMATS, ExportOptions
from ..request import FlightRequest, ending_of
from .ephemerides import check_target, write_ephemeris


def export_flight(
    flight: Flight, path: PathLike, options: ExportOptions | None = None
) -> SkyReport | None:
    """Write a flight, atomically, in the format that the file's ending names.

    Parameters
    ----------
    flight : Flight
    path : path
        It ends in .oem, .e, .bsp, .csv or .flight.
    options : ExportOptions, optional
        Without them, a flight in the ephemeris model keeps its own centre.

    Returns
    -------
    report or None
        In the ephemeris model, what `flight_report` gives.

    Examples
    --------
    >>> options = ts.ExportOptions(epoch="2030-01-01")
    >>> flight = ts.fly([0, 0, 4000, 1.3, 0, 0], options, centre="moon", span_days=3)
    >>> ts.export_flight(flight, "lunar.bsp").centre
    'Moon'
    """
    request = FlightRequest.of(options or ExportOptions(), ending_of(path))
    if options is None:
        request = request.with_centre_of(flight)
    check_flight_path(path, request.forces)
    return write_flight(flight, path, request)


def check_flight_path(path: PathLike, forces: SkyModel) -> None:
    if ending_of(path) not in FLIGHT_FORMATS:
        raise InputError(f"a flight is written as {', '.join(FLIGHT_FORMATS)}, not as {path}")
    check_target(path, forces)


def write_flight(
    flight: Flight,
    path: PathLike,
    request: FlightRequest,
    near: TorusFlight | None = None,
    checkpoint: Callable[[], None] = lambda: None,
) -> SkyReport | None:
    """Only the ephemeris model gives a report. `checkpoint` is the last chance to stop."""
    ending = ending_of(path)
    if ending == FLIGHT:
        report = report_on(flight, request, near) if flight.system is None else None
        checkpoint()
        flight.save(path)
        return report
    records = request.records
    clock = request.span.clock
    ephemeris, error_km = flight_ephemeris(
        flight, request.span, records, request.placement, is_hermite=ending == ".bsp"
    )
    report = None
    if flight.system is None:
        report = sky_report(
            flight, records.centre, clock, ephemeris.seconds, error_km, near, request.sites
        )
        findings = (f"{label}: {text}" for label, text in report.findings())
        ephemeris = replace(ephemeris, comments=(*ephemeris.comments, *findings))
    checkpoint()
    write_ephemeris(path, ephemeris, records, clock)
    return report

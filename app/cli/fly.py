"""`torusscope fly`: a real state and date, or a record of a file, flown in the ephemeris model."""

from argparse import Namespace
from dataclasses import replace

from ...core.errors import InputError, finite_array
from ...core.formats.ephemeris.reading import read_ephemeris
from ...core.units import DAY
from ...systems.mission.flights.flight import Flight
from ...systems.mission.flights.from_state import flight_from, misses_km
from ..operations.export.flight import write_flight
from ..operations.fly import fly_ephemeris, report_on
from ..operations.options import FORCE_OPTIONS
from ..operations.request import FlightRequest
from .flags import EPHEMERIS_FILE_HELP, IN_FILES_TIME_HELP, Parser, add_flight_output
from .reports import flight_request, print_report
from .source import sky_options
from .source_flags import add_spacecraft
from .terminal import print_rows

_MISS_KEYS = ("miss_km", "miss_day", "greatest_miss_km")


def add_flags(parser: Parser) -> None:
    start = parser.add_mutually_exclusive_group(required=True)
    add = parser.add_argument
    tip = "km and km/s on the ICRF's axes; it needs --centre, --epoch and --span-days"
    start.add_argument("--state", metavar="X,Y,Z,VX,VY,VZ", help=tip)
    tip = f"{EPHEMERIS_FILE_HELP}; the miss against its other records is reported"
    start.add_argument("--ephemeris", metavar="FILE", help=tip)
    add_spacecraft(parser)
    tip = "the origin of --state, and of the records that -o writes"
    add("--centre", dest="origin", metavar="moon|earth|sun", help=tip)
    tip = "days to fly; negative to go back (default: to the file's end)"
    add("--span-days", dest="days", metavar="D", type=float, help=tip)
    tip = f"the date of the start, {IN_FILES_TIME_HELP} (default: the file's first record)"
    add_flight_output(parser, ("epoch", "site", *FORCE_OPTIONS), centre="", epoch=tip)


def run(arguments: Namespace) -> int:
    request = flight_request(arguments, sky_options(arguments))
    if arguments.ephemeris is None:
        flight = _from_state(arguments, request)
        misses = {}
    else:
        flight, misses = _from_file(arguments, request)
    request = request.with_centre_of(flight)
    if arguments.output is None:
        report = report_on(flight, request)
    else:
        report = write_flight(flight, arguments.output, request)
        assert report is not None
    report = replace(report, notes=(*report.notes, *flight.provenance))
    print_report(report, arguments.json, dict.fromkeys(_MISS_KEYS) | misses)
    if misses and not arguments.json:
        text = "{miss_km:.3f} km on day {miss_day:.4g}; {greatest_miss_km:.3f} km at most"
        print("Against the file")
        print_rows([("miss", text.format(**misses))])
    return 0


def _from_state(arguments: Namespace, request: FlightRequest) -> Flight:
    if None in (arguments.epoch, arguments.origin, arguments.days):
        raise InputError("--state needs --epoch, --centre and --span-days")
    if arguments.spacecraft is not None:
        raise InputError("--spacecraft goes only with --ephemeris")
    state = finite_array("the state", arguments.state)
    return flight_from(state, request.span.epoch, arguments.origin, arguments.days, request.forces)


def _from_file(arguments: Namespace, request: FlightRequest) -> tuple[Flight, dict[str, float]]:
    """With its misses, if it passes any further record."""
    if arguments.origin:
        raise InputError("a file gives its own centre")
    path = arguments.ephemeris
    ephemeris = read_ephemeris(path, spacecraft=arguments.spacecraft, kernel=request.forces.kernel)
    epoch = None if arguments.epoch is None else request.span.epoch
    flight, track = fly_ephemeris(ephemeris, epoch, arguments.days, request.forces)
    times, km = misses_km(flight, track)
    if len(times) < 2:
        return flight, {}
    values = km[-1], times[-1] / DAY, km.max()
    return flight, dict(zip(_MISS_KEYS, map(float, values), strict=True))

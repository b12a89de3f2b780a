"""`torusscope fly`: a real state and date, or a record of a file, carried through the sky."""

from argparse import Namespace
from dataclasses import replace

from ...core.errors import InputError
from ...core.formats.ephemeris.reading import read_ephemeris
from ...core.units import DAY
from ...systems.three_body.flights.flight import Flight
from ...systems.three_body.flights.from_state import misses_km
from ..export.flights import fly, fly_ephemeris, write_flight
from ..export.options import ExportOptions
from .reports import for_flight_output, print_report
from .source import sky_options
from .terminal import print_rows

_MISS_KEYS = ("miss_km", "miss_day", "greatest_miss_km")


def run(arguments: Namespace) -> int:
    options = for_flight_output(arguments, sky_options(arguments))
    if arguments.ephemeris is None:
        flight = _from_state(arguments, options)
        misses = {}
    else:
        flight, misses = _from_file(arguments, options)
    report = write_flight(flight, arguments.output, replace(options, centre=flight.centre.lower()))
    assert report is not None
    report = replace(report, notes=(*report.notes, *flight.notes[1:]))
    print_report(report, arguments.json, dict.fromkeys(_MISS_KEYS) | misses)
    if misses and not arguments.json:
        text = "{miss_km:.3f} km on day {miss_day:.4g}; {greatest_miss_km:.3f} km at most"
        print("Against the file")
        print_rows([("miss", text.format(**misses))])
    return 0


def _from_state(arguments: Namespace, options: ExportOptions) -> Flight:
    if None in (arguments.epoch, arguments.origin, arguments.days):
        raise InputError("--state needs --epoch, --centre and --span-days")
    if arguments.spacecraft is not None:
        raise InputError("--spacecraft goes only with --ephemeris")
    return fly(arguments.state, options, span_days=arguments.days, centre=arguments.origin)


def _from_file(arguments: Namespace, options: ExportOptions) -> tuple[Flight, dict[str, float]]:
    """With its misses, if it passes any further record."""
    if arguments.origin:
        raise InputError("a file gives its own centre")
    path = arguments.ephemeris
    ephemeris = read_ephemeris(path, spacecraft=arguments.spacecraft, kernel=options.kernel)
    epoch = None if arguments.epoch is None else options.moment
    flight, track = fly_ephemeris(ephemeris, epoch, arguments.days, options)
    times, km = misses_km(flight, track)
    if len(times) < 2:
        return flight, {}
    values = km[-1], times[-1] / DAY, km.max()
    return flight, dict(zip(_MISS_KEYS, map(float, values), strict=True))

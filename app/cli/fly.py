"""`torusscope fly`: a real state and date, or a file's first record, carried through the sky."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from ...core.errors import InputError
from ...core.formats.ephemeris.reading import read_ephemeris
from ...core.units import DAY
from ...systems.three_body.flights.from_state import misses_km
from ...systems.three_body.flights.tracks import track_of
from ..export.flights import fly, write_flight
from .reports import check_flight_output, print_report
from .source import sky_options
from .terminal import print_rows


def run(arguments: Namespace) -> int:
    options, days = sky_options(arguments), arguments.days
    check_flight_output(arguments)
    misses = {"miss_km": None, "miss_day": None, "greatest_miss_km": None}
    if arguments.ephemeris is None:
        if None in (arguments.epoch, arguments.origin, days):
            raise InputError("--state needs --epoch, --centre and --span-days")
        clock = options.time_system_of(Path(arguments.output or ".oem").suffix.lower())
        options = replace(options, time_system=clock)
        flight = fly(arguments.state, options, span_days=days, centre=arguments.origin)
    else:
        if arguments.epoch or arguments.origin:
            raise InputError("a file gives its own epoch and centre")
        ephemeris = read_ephemeris(arguments.ephemeris)
        flight = fly(ephemeris, options, span_days=days)
        times, km = misses_km(flight, track_of(ephemeris, options.kernel))
        if len(times) > 1:
            misses = dict(zip(misses, map(float, (km[-1], times[-1] / DAY, km.max())), strict=True))
    report = write_flight(flight, arguments.output, replace(options, centre=flight.centre.lower()))
    assert report is not None
    print_report(report, arguments.json, misses)
    if misses["miss_km"] is not None and not arguments.json:
        text = "{miss_km:.3f} km on day {miss_day:.4g}; {greatest_miss_km:.3f} km at most"
        print("Against the file")
        print_rows([("miss", text.format(**misses))])
    return 0

"""`torusscope export`: a torus or a flight in another format, or a torus in the real sky."""

import json
from argparse import Namespace
from dataclasses import fields

from ...core.errors import InputError
from ...core.settings import flag_of
from ..export.options import (
    FLIGHT,
    FULL,
    PLACING_OPTIONS,
    POINTS,
    RECORD_OPTIONS,
    THREE_BODY,
    ExportOptions,
    applies,
)
from ..export.writers import export_torus, format_of
from ..file_kinds import is_flight_file
from .parser import options_from
from .reports import print_report, write_figure
from .source import check_output, read_torus
from .terminal import status_line


def run(arguments: Namespace) -> int:
    ending, given = format_of(arguments.output), options_from(arguments, ExportOptions)
    if is_flight_file(arguments.torus):
        return _export_flight(arguments, given)
    if ending == FLIGHT:
        given.setdefault("model", FULL)
    options = ExportOptions(**given)
    for option in fields(ExportOptions):
        if option.name in given and not applies(option, ending, options.model):
            flag, formats = flag_of(option.name), " and ".join(option.metadata["formats"])
            if models := [m for m in (THREE_BODY, POINTS, FULL) if applies(option, ending, m)]:
                raise InputError(
                    f"{flag} is for --model {' or '.join(models)} when writing {ending}"
                )
            raise InputError(f"{flag} is for {formats}, not {ending}")
    if (arguments.json or arguments.plot) and not options.is_sky(ending):
        flag = "--json prints" if arguments.json else "--plot draws"
        raise InputError(f"{flag} the report on the real sky, and this export has none")
    check_output(arguments)
    torus = read_torus(arguments)
    with status_line() as show:
        report = export_torus(
            torus, arguments.output, options, progress=lambda x: show(f"gaps of {x}")
        )
    if report:
        print_report(report, arguments.json)
        write_figure(arguments, report)
    return 0


def _export_flight(arguments: Namespace, given: dict) -> int:
    from ...systems.three_body.flights.flight import Flight  # slow to import
    from ..export.flights import export_flight

    check_output(arguments)
    flight = Flight.load(arguments.torus)
    allowed = RECORD_OPTIONS + (("site",) if flight.system is None else PLACING_OPTIONS)
    if stray := [
        name for name in (*given, *(["param"] if arguments.param else [])) if name not in allowed
    ]:
        raise InputError(f"{flag_of(stray[0])} cannot change a finished flight")
    if flight.system is None:
        given.setdefault("centre", flight.centre.lower())
    report = export_flight(flight, arguments.output, ExportOptions(**given))
    if report:
        print_report(report, arguments.json)
    elif arguments.json:
        print(json.dumps(flight.to_dict(), allow_nan=False))
    write_figure(arguments, report or flight)
    return 0

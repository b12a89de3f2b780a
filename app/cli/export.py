"""`torusscope export`: a torus or a flight in another format, or a torus in the real sky."""

from argparse import Namespace
from dataclasses import fields

from ...core.errors import InputError
from ...core.results.settings import flag_of
from ...systems.mission.sky.forces import FULL, POINT_MASSES
from ..operations.export.torus import export_torus, format_of
from ..operations.file_kinds import is_flight_file
from ..operations.options import (
    FLIGHT,
    PLACING_OPTIONS,
    RECORD_OPTIONS,
    THREE_BODY,
    ExportOptions,
    applies,
)
from .parser import options_from
from .reports import print_report, write_figure
from .source import check_output, read_torus
from .terminal import print_json, status_line


def run(arguments: Namespace) -> int:
    ending = format_of(arguments.output)
    given = options_from(arguments, ExportOptions)
    if is_flight_file(arguments.torus):
        return _export_flight(arguments, given)
    if ending == FLIGHT:
        given.setdefault("model", FULL)
    options = ExportOptions(**given)
    for option in fields(ExportOptions):
        if option.name in given and not applies(option, ending, options.model):
            flag = flag_of(option.name)
            formats = ", ".join(option.metadata["formats"])
            if models := [
                m for m in (THREE_BODY, POINT_MASSES, FULL) if applies(option, ending, m)
            ]:
                raise InputError(
                    f"{flag} is for --model {' or '.join(models)} when writing {ending}"
                )
            raise InputError(f"{flag} is for {formats}, not {ending}")
    if (arguments.json or arguments.plot) and not options.is_sky(ending):
        flag = "--json prints" if arguments.json else "--plot draws"
        raise InputError(f"{flag} the report on the ephemeris model, and this export has none")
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
    from ...systems.mission.flights.flight import Flight  # slow to import
    from ..operations.export.flight import export_flight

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
        print_json(flight.to_dict())
    write_figure(arguments, report or flight)
    return 0

"""`torusscope export`: a torus or a flight in another format, or a torus in the ephemeris model."""

from argparse import Namespace
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from ...core.errors import InputError
from ...core.results.settings import flag_of
from ...systems.mission.sky.forces import FULL
from ..operations.export.torus import export_torus, format_of
from ..operations.file_kinds import is_flight_file
from ..operations.options import (
    FLEET,
    FLIGHT,
    MODELS,
    PLACING_OPTIONS,
    RECORD_OPTIONS,
    ExportOptions,
    applies,
)
from ..operations.request import FlightRequest, ending_of
from .flags import Parser, add_field, add_figure, options_from, with_default
from .outputs import check_output
from .reports import (
    check_fleet_output,
    flight_request,
    print_report,
    refuse_changes,
    refuse_member,
    write_figure,
    write_own_fleet,
    write_own_flight,
)
from .source import read_torus
from .source_flags import add_member, add_torus
from .terminal import print_json, status_line

if TYPE_CHECKING:  # it is slow to import
    from ...systems.mission.flights.flight import Flight


def add_flags(parser: Parser) -> None:
    add_torus(parser, "a torus file, a .flight file or a .fleet file")
    add_member(parser, "the only one to write (default: all, as fleet -o writes them)")
    tip = (
        "its ending names the format: Fourier coefficients (.json, .mat), points (.csv), a mesh "
        "(.vtk), an ephemeris as CCSDS OEM (.oem), STK (.e) or SPICE SPK (.bsp), a flight "
        "(.flight) or a torus (.npz). In the ephemeris model, a .csv is an ephemeris too"
    )
    parser.add_argument("output", metavar="OUT", help=tip)
    tip = "in the ephemeris model, print the report as JSON"
    parser.add_argument("--json", action="store_true", help=tip)
    add_figure(parser, "the ephemeris model's timeline, and eclipses against phase")
    texts = {
        "model": with_default("model", "three-body; full for a .flight"),
        "centre": with_default("centre", "larger; a flight in the ephemeris model keeps its own"),
    }
    groups: dict[tuple[str, ...], Any] = {}
    for option in fields(ExportOptions):
        formats = option.metadata["formats"]
        if formats not in groups:
            groups[formats] = parser.add_argument_group("for " + ", ".join(formats))
        add_field(groups[formats], option, texts.get(option.name, ""))


def run(arguments: Namespace) -> int:
    given = options_from(arguments, ExportOptions)
    if ending_of(arguments.torus) == FLEET:
        return _export_fleet(arguments, given)
    ending = format_of(arguments.output)
    refuse_member(arguments)
    if is_flight_file(arguments.torus):
        from ...systems.mission.flights.flight import Flight  # slow to import

        return _export_flight(arguments, Flight.load(arguments.torus), given)
    if ending == FLIGHT:
        given.setdefault("model", FULL)
    options = ExportOptions(**given)
    _refuse_unused(given, ending, options.model)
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


def _refuse_unused(given: dict[str, Any], ending: str, model: str) -> None:
    """An option that this format, in this model, would pass over."""
    for option in fields(ExportOptions):
        if option.name not in given or applies(option, ending, model):
            continue
        flag = flag_of(option.name)
        if models := [each for each in MODELS if applies(option, ending, each)]:
            raise InputError(f"{flag} is for --model {' or '.join(models)} when writing {ending}")
        raise InputError(f"{flag} is for {', '.join(option.metadata['formats'])}, not {ending}")


def _export_fleet(arguments: Namespace, given: dict[str, Any]) -> int:
    from ...systems.mission.fleets.fleet import Fleet  # slow to import

    fleet = Fleet.load(arguments.torus)
    if arguments.member is not None:
        member = fleet.member(arguments.member)
        return _export_flight(arguments, member.flight, {"object_name": member.name} | given)
    placing = PLACING_OPTIONS if fleet.leader.system else ()
    refuse_changes(arguments, (*RECORD_OPTIONS, *placing), "fleet")
    if arguments.json or arguments.plot:
        raise InputError("a whole fleet's report and figure come from torusscope fleet")
    request = FlightRequest.of(ExportOptions(**given), ending_of(arguments.output))
    check_fleet_output(arguments, len(fleet.members), request)
    write_own_fleet(arguments, fleet, request)
    return 0


def _export_flight(arguments: Namespace, flight: "Flight", given: dict[str, Any]) -> int:
    allowed = RECORD_OPTIONS + (("site",) if flight.system is None else PLACING_OPTIONS)
    refuse_changes(arguments, allowed, "flight")
    report = write_own_flight(arguments, flight, flight_request(arguments, ExportOptions(**given)))
    if report:
        print_report(report, arguments.json)
    elif arguments.json:
        print_json(flight.to_dict())
    write_figure(arguments, report or flight)
    return 0

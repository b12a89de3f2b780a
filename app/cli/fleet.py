"""`torusscope fleet`: several spacecraft on a torus, or anyone's, flown together and scored."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

from ...core.errors import InputError
from ...core.results.settings import flag_of
from ...systems.mission.fleets.fleet import MAX_FLEET_DAYS, Fleet
from ...systems.mission.fleets.options import FleetLimits
from ...systems.mission.fleets.patterns import MAX_MEMBERS
from ..operations.file_kinds import FileKind, file_kind
from ..operations.fleet import check_sites, fleet, fleet_report
from ..operations.options import FORCE_OPTIONS, RECORD_OPTIONS, ExportOptions
from ..operations.request import FlightRequest, ending_of
from .flags import (
    EPHEMERIS_FILE_HELP,
    FULL_MODEL_HELP,
    IN_TDB_HELP,
    SIZES_HELP,
    Parser,
    add_fields,
    add_figure,
    add_json,
    add_repeated,
    add_sky,
    options_from,
    with_default,
)
from .reports import check_fleet_output, print_result, write_figure, write_own_fleet
from .source import read_torus
from .terminal import status_line

_SLOT = "lap=DEG,node=DEG,libration=DEG"
_FOR_A_TORUS = ("walker", "slots", "around", "first_slot", "freeze", "no_tune", "param")
_FOR_MAKING = (*_FOR_A_TORUS, "about", "epoch", "span_days", *FORCE_OPTIONS)


def add_flags(parser: Parser) -> None:
    tip = f"a torus file; a .fleet file, to score again; or for each member {EPHEMERIS_FILE_HELP}"
    parser.add_argument("files", metavar="FILE", nargs="*", help=tip)
    add_repeated(parser, "--param", "NAME=VALUE", SIZES_HELP)
    on_torus = parser.add_argument_group(f"on a torus, with at most {MAX_MEMBERS} members")
    add = on_torus.add_mutually_exclusive_group().add_argument
    add("--walker", metavar="T/P/F", help="T spacecraft in P planes, with Walker's phasing F")
    tip = "one member's mean angles at the epoch, 0 where left out; give one for each member"
    add("--slot", dest="slots", metavar=_SLOT, action="append", help=tip)
    tip = "a formation of N members round the torus's periodic orbit, evenly spread in phase"
    add("--around", metavar="N", type=int, help=tip)
    add = on_torus.add_argument
    tip = (
        "shift the whole pattern so that its first member has this slot; the word start puts it "
        "at the torus's own start (default: start; with --slot, no shift)"
    )
    add("--first-slot", metavar=_SLOT, help=tip)
    add_fields(on_torus, ExportOptions, ("freeze",))
    tip = "with --epoch, do not adjust a stable fleet's starts to make it keep its spacing"
    add("--no-tune", action="store_const", const=True, help=tip)
    add = parser.add_argument_group("from states").add_argument
    tip = (
        "a table with a row for each member: x, y, z, vx, vy, vz in km and km/s on the ICRF's axes"
    )
    add("--states", metavar="FILE", help=tip)
    add("--about", metavar="moon|earth", help="the origin of those states")
    texts = {
        "epoch": f"the date of the start, {IN_TDB_HELP} (default: a torus's own model, with no "
        "date; for ephemerides, the first date that all cover)",
        "span_days": f"days flown, at most {MAX_FLEET_DAYS:g} (default: a year; for ephemerides, "
        "the time that all cover; with no date, all time)",
    }
    sky = parser.add_argument_group("the ephemeris model")
    add_sky(sky, ("epoch", "span_days", "site", *FORCE_OPTIONS), FULL_MODEL_HELP, **texts)
    add_fields(parser.add_argument_group("the report"), FleetLimits)
    add_json(parser)
    add_figure(parser, "the members in space, their spacing or ranges, and their coverage")
    tip = (
        "write the fleet as .fleet or as one .bsp, or each member as .oem, .e, .csv or .flight, "
        "with its number added to the name"
    )
    parser.add_argument("-o", "--output", metavar="OUT", help=tip)
    texts = {
        "centre": with_default("centre", "the fleet's own; with no date, larger"),
        "object_name": "the members' name, to which their numbers are added (default: their own)",
        "naif_id": "the first member's number in SPICE; the others count down (default: -999)",
    }
    add_fields(parser.add_argument_group("the files of -o"), ExportOptions, RECORD_OPTIONS, **texts)


def run(arguments: Namespace) -> int:
    given = options_from(arguments, ExportOptions)
    options = ExportOptions(**given)
    limits = FleetLimits(**options_from(arguments, FleetLimits))
    request = FlightRequest.of(options, ending_of(arguments.output))
    check_fleet_output(arguments, 1, request)  # before any work, though not all names are known
    with status_line() as show:
        made = _made(arguments, request, show)
        check_fleet_output(arguments, len(made.members), request)
        report = fleet_report(made, options.site, limits, progress=show)
        assert report is not None
    try:
        if arguments.output is not None:
            write_own_fleet(arguments, made, request)
        write_figure(arguments, report)
    finally:  # the fleet is scored, whatever becomes of the files
        print_result(report, arguments.json)
    return 0


def _made(arguments: Namespace, request: FlightRequest, show: Callable[[str], None]) -> Fleet:
    files = arguments.files
    if bool(files) == (arguments.states is not None):
        raise InputError("give a torus, a fleet or ephemerides; or else --states, but not both")
    kinds = set(map(file_kind, files))
    if len(files) > 1 and kinds & {FileKind.TORUS, FileKind.FLEET}:
        raise InputError("give one torus or one fleet, or else an ephemeris for each member")
    if FileKind.FLEET in kinds:
        _refuse(arguments, _FOR_MAKING, "cannot change a finished fleet")
        return Fleet.load(files[0])
    source: Any = arguments.states or files
    if FileKind.TORUS in kinds:
        check_sites(request.sites, arguments.epoch is not None)
        source = read_torus(arguments, files[0])
    else:
        _refuse(arguments, _FOR_A_TORUS, "goes only with a torus")
    if arguments.states is None:
        _refuse(arguments, ("about",), "goes only with --states")
    elif None in (arguments.about, arguments.epoch):
        raise InputError("--states needs --about and --epoch")
    names = ("walker", "slots", "around", "first_slot", "about", "epoch", "span_days", "freeze")
    given = {name: getattr(arguments, name) for name in (*names, *FORCE_OPTIONS)}
    known = {name: value for name, value in given.items() if value is not None}
    made = fleet(source, tune=not arguments.no_tune, progress=show, **known)
    assert made is not None
    return made


def _refuse(arguments: Namespace, names: tuple[str, ...], reason: str) -> None:
    if stray := [name for name in names if getattr(arguments, name) is not None]:
        raise InputError(f"{flag_of('slot' if stray[0] == 'slots' else stray[0])} {reason}")

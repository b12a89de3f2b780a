"""`torusscope keep`: the yearly cost of station-keeping near a torus, or in a fleet."""

from argparse import Namespace

from ...core.errors import whole_number
from ...systems.mission.fleets.fleet import Fleet
from ...systems.mission.keeping.options import KeepOptions
from ..operations.keep import kept_flight, kept_member
from ..operations.options import FLEET, FORCE_OPTIONS, RECORD_OPTIONS
from ..operations.request import ending_of
from .flags import (
    FLIGHT_OPTIONS,
    KEEPING_HELP,
    SPAN_OF_A_YEAR_HELP,
    Parser,
    add_fields,
    add_figure,
    add_flight_output,
    options_from,
)
from .reports import (
    flight_request,
    print_result,
    refuse_changes,
    refuse_member,
    write_figure,
    write_own_flight,
)
from .source import read_torus, sky_options
from .source_flags import add_member, add_torus
from .terminal import status_line


def add_flags(parser: Parser) -> None:
    add_torus(parser, "a torus file, or a .fleet file with --member")
    add_member(parser, "the one that keeps station, along its own flight")
    add_fields(parser.add_argument_group(KEEPING_HELP), KeepOptions)
    tip = "the number of the run that -o writes, from 0 (default: 0)"
    parser.add_argument("--run", metavar="N", type=int, default=0, help=tip)
    add_figure(parser, "the spread of the Δv, and the deviation from the reference")
    options = (*FLIGHT_OPTIONS, "theta", "slot", "freeze", *FORCE_OPTIONS)
    add_flight_output(parser, options, span_days=SPAN_OF_A_YEAR_HELP)


def run(arguments: Namespace) -> int:
    options = sky_options(arguments)
    keeping = KeepOptions(**options_from(arguments, KeepOptions))
    whole_number("the run to write", arguments.run, 0, keeping.runs - 1)
    request = flight_request(arguments, options)
    with status_line() as show:
        if ending_of(arguments.torus) == FLEET:
            refuse_changes(arguments, ("span_days", *RECORD_OPTIONS), "fleet")
            fleet = Fleet.load(arguments.torus)
            kept = kept_member(fleet, arguments.member, request.span.days, keeping, show)
        else:
            refuse_member(arguments)
            _, kept = kept_flight(read_torus(arguments), request, keeping, show)
    try:
        if arguments.output is not None:
            write_own_flight(arguments, kept.flight(arguments.run), request)
        write_figure(arguments, kept)
    finally:  # the runs are done, whatever becomes of the files
        print_result(kept, arguments.json)
    return 0

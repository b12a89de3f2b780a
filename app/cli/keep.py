"""`torusscope keep`: the yearly cost of keeping station near a torus."""

from argparse import Namespace

from ...core.errors import whole_number
from ...systems.mission.keeping.options import KeepOptions
from ..operations.keep import kept_flight
from ..operations.options import FORCE_OPTIONS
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
from .reports import flight_request, write_figure, write_own_flight
from .source import read_torus, sky_options
from .source_flags import add_torus
from .terminal import print_json, print_rows, status_line


def add_flags(parser: Parser) -> None:
    add_torus(parser)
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
        _, kept = kept_flight(read_torus(arguments), request, keeping, show)
    try:
        if arguments.output is not None:
            write_own_flight(arguments, kept.flight(arguments.run), request)
        write_figure(arguments, kept)
    finally:  # the runs are done, whatever becomes of the files
        if arguments.json:
            print_json(kept.to_dict())
        else:
            print(kept.message)
            print_rows(kept.rows())
    return 0

"""`torusscope connect`: free connections between two tori of one Jacobi constant."""

from argparse import Namespace

from ...systems.mission.transfers.connections import find_connections
from ..operations.options import ExportOptions
from .flags import (
    PICK_HELP,
    SIZES_HELP,
    Parser,
    add_figure,
    add_flight_output,
    add_repeated,
    options_from,
)
from .reports import flight_request, picked, write_figure, write_own_flight
from .source import read_torus
from .terminal import NO_TORUS, print_json, print_table, tell


def add_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("first", metavar="FROM.npz", help="an unstable torus or periodic orbit, with e = 0")
    add("second", metavar="TO.npz", help="another with the same Jacobi constant, or FROM again")
    tip = "the most times that a path may cross the plane x = 1 - mu, up to 7 (default: 3)"
    add("--crossings", metavar="N", type=int, default=3, help=tip)
    add("--pick", metavar="N", type=int, default=1, help=PICK_HELP)
    add_repeated(parser, "--param", "NAME=VALUE", SIZES_HELP)
    add_figure(parser, "where the manifolds cross the plane x = 1 - mu")
    add_flight_output(parser, ("epoch",), centre="larger")


def run(arguments: Namespace) -> int:
    request = flight_request(arguments, ExportOptions(**options_from(arguments, ExportOptions)))
    ends = (read_torus(arguments, path) for path in (arguments.first, arguments.second))
    found = find_connections(*ends, crossings=arguments.crossings)
    assert found is not None
    if arguments.json:
        print_json(found.to_dict())
    else:
        print(found.message)
        print_table(found.table())
    write_figure(arguments, found)
    if arguments.output is None:
        return 0
    if not found.connections:
        tell(f"{arguments.output} was not written: there is no connection")
        return NO_TORUS
    write_own_flight(arguments, picked(arguments, found.connections).flight, request)
    return 0

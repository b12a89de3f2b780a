"""`torusscope connect`: free connections between two tori of one Jacobi constant."""

from argparse import Namespace

from ...systems.mission.transfers.connections import find_connections
from ..operations.options import ExportOptions
from .parser import options_from
from .reports import flight_request, picked, write_figure, write_own_flight
from .source import read_torus
from .terminal import NO_TORUS, print_json, print_table, tell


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
    if arguments.output is not None and found.connections:
        write_own_flight(arguments, picked(arguments, found.connections).flight, request)
    if arguments.output is not None and not found.connections:
        tell(f"{arguments.output} was not written: there is no connection")
        return NO_TORUS
    return 0

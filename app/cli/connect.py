"""`torusscope connect`: free connections between two tori of one Jacobi constant."""

import json
from argparse import Namespace

from ...systems.three_body.transfers.connections import find_connections
from ..export.options import ExportOptions
from .parser import options_from
from .reports import for_flight_output, picked, write_figure, write_own_flight
from .source import read_torus
from .terminal import NO_TORUS, print_table, tell


def run(arguments: Namespace) -> int:
    options = for_flight_output(arguments, ExportOptions(**options_from(arguments, ExportOptions)))
    ends = (read_torus(arguments, path) for path in (arguments.first, arguments.second))
    found = find_connections(*ends, crossings=arguments.crossings)
    assert found is not None
    if arguments.json:
        print(json.dumps(found.to_dict(), allow_nan=False))
    else:
        print(found.message)
        print_table(found.table())
    write_figure(arguments, found)
    if arguments.output is not None and found.connections:
        write_own_flight(arguments, picked(arguments, found.connections).flight, options)
    if arguments.output is not None and not found.connections:
        tell(f"{arguments.output} was not written: there is no connection")
        return NO_TORUS
    return 0

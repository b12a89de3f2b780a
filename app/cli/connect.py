"""`torusscope connect`: free connections between two tori of one Jacobi constant."""

import json
from argparse import Namespace

from ...core.errors import whole_number
from ...systems.three_body.transfers.connections import find_connections
from ..export.options import ExportOptions
from .parser import options_from
from .reports import check_flight_output, write_figure, write_own_flight
from .source import read_torus
from .terminal import NO_TORUS, print_table, tell


def run(arguments: Namespace) -> int:
    options = ExportOptions(**options_from(arguments, ExportOptions))
    check_flight_output(arguments)
    ends = (read_torus(arguments, path) for path in (arguments.first, arguments.second))
    found = find_connections(*ends, crossings=arguments.crossings)
    assert found is not None
    if arguments.output is not None and found.connections:
        number = whole_number("the pick", arguments.pick, 1, len(found.connections))
        write_own_flight(arguments, found.connections[number - 1].flight, options)
    write_figure(arguments, found)
    if arguments.json:
        print(json.dumps(found.to_dict(), allow_nan=False))
    else:
        print(found.message)
        print_table(found.table())
    if arguments.output is not None and not found.connections:
        tell(f"{arguments.output} was not written: there is no connection")
        return NO_TORUS
    return 0

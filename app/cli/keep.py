"""`torusscope keep`: the yearly cost of keeping station near a torus."""

import json
from argparse import Namespace

from ...core.errors import whole_number
from ...systems.three_body.keeping.options import KeepOptions
from ..keeping import keep
from .parser import options_from
from .reports import for_flight_output, write_figure, write_own_flight
from .source import read_torus, sky_options
from .terminal import print_rows, status_line


def run(arguments: Namespace) -> int:
    options, keeping = sky_options(arguments), KeepOptions(**options_from(arguments, KeepOptions))
    whole_number("the run to write", arguments.run, 0, keeping.runs - 1)
    options = for_flight_output(arguments, options)
    with status_line() as show:
        kept = keep(read_torus(arguments), options, keeping, progress=show)
    assert kept is not None
    try:
        if arguments.output is not None:
            write_own_flight(arguments, kept.flight(arguments.run), options)
        write_figure(arguments, kept)
    finally:  # the runs are done, whatever becomes of the files
        if arguments.json:
            print(json.dumps(kept.to_dict(), allow_nan=False))
        else:
            print(kept.message)
            print_rows(kept.rows())
    return 0

"""What the commands about flights share: the report, the file of a flight, and a figure."""

import json
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from ...core.errors import whole_number
from ..export.options import ExportOptions
from .source import check_output
from .terminal import print_rows

if TYPE_CHECKING:  # they are slow to import
    from ...systems.three_body.flights.flight import Flight
    from ...systems.three_body.sky.report import SkyReport

Found = TypeVar("Found")


def print_report(report: "SkyReport", as_json: bool, more: dict[str, Any] | None = None) -> None:
    """`more` are further keys of the JSON."""
    if as_json:
        print(json.dumps(report.to_dict() | (more or {}), allow_nan=False))
    else:
        print("A trajectory in the real sky (--json lists every periapsis and eclipse)")
        print_rows(report.rows())


def for_flight_output(arguments: Namespace, options: ExportOptions) -> ExportOptions:
    """The options as they apply to -o, which is refused now if it cannot be written."""
    from ..export.flights import check_flight_path

    if arguments.output is not None:
        check_flight_path(arguments.output, options)
    check_output(arguments)
    return options.for_file(arguments.output)


def picked(arguments: Namespace, found: Sequence[Found]) -> Found:
    """The one that --pick names, counted from 1."""
    return found[whole_number("the pick", arguments.pick, 1, len(found)) - 1]


def write_own_flight(arguments: Namespace, flight: "Flight", options: ExportOptions) -> None:
    """To -o. One in the real sky keeps its own centre, unless --centre is given."""
    from ..export.flights import write_flight

    if flight.system is None and arguments.centre is None:
        options = replace(options, centre=flight.centre.lower())
    write_flight(flight, arguments.output, options)


def write_figure(arguments: Namespace, thing: Any, kind: str | None = None) -> None:
    """To --plot, if that was given."""
    if arguments.plot is not None:
        from ..figures.plot import save_plot

        save_plot(thing, arguments.plot, kind)

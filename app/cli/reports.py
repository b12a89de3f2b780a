"""What the commands about flights share: the report, the file of a flight, and a figure."""

from argparse import Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from ...core.errors import InputError, whole_number
from ...core.results.settings import flag_of
from ..operations.options import ExportOptions
from ..operations.request import FlightRequest, ending_of
from .flags import options_from
from .outputs import check_output
from .terminal import print_json, print_rows, status_line

if TYPE_CHECKING:  # they are slow to import
    from ...systems.mission.fleets.fleet import Fleet
    from ...systems.mission.fleets.report import FleetReport
    from ...systems.mission.flights.flight import Flight
    from ...systems.mission.keeping.result import Keeping
    from ...systems.mission.reports.report import SkyReport

Found = TypeVar("Found")


def print_report(report: "SkyReport", as_json: bool, more: dict[str, Any] | None = None) -> None:
    """`more` are further keys of the JSON."""
    if as_json:
        print_json(report.to_dict() | (more or {}))
    else:
        print("A trajectory in the ephemeris model (--json lists every periapsis and eclipse)")
        print_rows(report.rows())


def print_result(result: "Keeping | FleetReport", as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict())
    else:
        print(result.message)
        print_rows(result.rows())


def flight_request(arguments: Namespace, options: ExportOptions) -> FlightRequest:
    """For -o, which is refused now if it cannot be written."""
    from ..operations.export.flight import check_flight_path  # slow to import

    request = FlightRequest.of(options, ending_of(arguments.output))
    if arguments.output is not None:
        check_flight_path(arguments.output, request.forces)
    check_output(arguments)
    return request


def refuse_changes(arguments: Namespace, allowed: tuple[str, ...], kind: str) -> None:
    """Of a stored "flight" or "fleet", whose date and forces are settled."""
    given = [*options_from(arguments, ExportOptions), *(["param"] if arguments.param else [])]
    if stray := [name for name in given if name not in allowed]:
        raise InputError(f"{flag_of(stray[0])} cannot change a finished {kind}")


def refuse_member(arguments: Namespace) -> None:
    if arguments.member is not None:
        raise InputError("--member goes only with a .fleet file")


def picked(arguments: Namespace, found: Sequence[Found]) -> Found:
    """The one that --pick names, counted from 1."""
    return found[whole_number("the pick", arguments.pick, 1, len(found)) - 1]


def write_own_flight(
    arguments: Namespace, flight: "Flight", request: FlightRequest
) -> "SkyReport | None":
    """To -o. One in the ephemeris model keeps its own centre, unless --centre is given."""
    from ..operations.export.flight import write_flight

    if arguments.centre is None:
        request = request.with_centre_of(flight)
    return write_flight(flight, arguments.output, request)


def check_fleet_output(arguments: Namespace, count: int, request: FlightRequest) -> None:
    """As `check_output`, for the files that so many members would take."""
    from ..operations.export.fleet import check_fleet_paths  # slow to import

    if arguments.output is None:
        return check_output(arguments)  # there may be a figure
    for path in check_fleet_paths(arguments.output, count, request.forces):
        check_output(Namespace(**vars(arguments) | {"output": path}))


def write_own_fleet(arguments: Namespace, fleet: "Fleet", request: FlightRequest) -> None:
    """As `write_own_flight`."""
    from ..operations.export.fleet import write_fleet

    if arguments.centre is None:
        request = request.with_centre_of(fleet.leader)
    with status_line() as show:
        write_fleet(fleet, arguments.output, request, show)


def write_figure(arguments: Namespace, thing: object, kind: str | None = None) -> None:
    """To --plot, if that was given."""
    if arguments.plot is not None:
        from ..figures.plot import save_plot

        save_plot(thing, arguments.plot, kind)

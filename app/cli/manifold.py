"""`torusscope manifold`: trajectories that leave a torus, or come to it."""

from argparse import Namespace
from collections import Counter

from ...systems.mission.orbits.manifold import check_ending, find_manifold
from ..operations.options import ExportOptions
from .flags import Parser, add_fields
from .outputs import check_output
from .source import read_torus
from .source_flags import add_torus
from .terminal import printable


def add_flags(parser: Parser) -> None:
    add_torus(parser)
    add = parser.add_argument
    add("output", metavar="OUT", help="the file to write, a .csv or .vtk")
    tip = "stable paths come to the torus, and unstable ones leave it"
    add("--kind", metavar="stable|unstable", required=True, help=tip)
    add("--span-days", metavar="D", type=float, required=True, help="days to follow each path")
    tip = "points on the torus, each with a path to either side; at most 1000 (default: 50)"
    add("--count", metavar="N", type=int, default=50, help=tip)
    tip = "how far off the torus they start (default: 1e-4 of its extent)"
    add("--offset-km", metavar="X", type=float, help=tip)
    add_fields(parser, ExportOptions, ("units", "frame"))
    parser.set_defaults(units=ExportOptions.units, frame=ExportOptions.frame)


def run(arguments: Namespace) -> int:
    check_ending(arguments.output)
    check_output(arguments)
    manifold = find_manifold(
        read_torus(arguments),
        arguments.kind,
        arguments.span_days,
        count=arguments.count,
        offset_km=arguments.offset_km,
    )
    manifold.save(arguments.output, frame=arguments.frame, units=arguments.units)
    impacts = Counter(one.impact for one in manifold.trajectories if one.impact)
    ends = "".join(
        f"; {count} {'ends' if count == 1 else 'end'} at {body}" for body, count in impacts.items()
    )
    what = (
        f"{len(manifold.trajectories)} trajectories from {manifold.offset_km:.3g} km off the torus"
    )
    print(printable(f"{arguments.output}: {what}{ends}"))
    return 0

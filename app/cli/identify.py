"""`torusscope identify`: which orbit a real spacecraft flies."""

import shlex
from argparse import Namespace

from ...core.formats.ephemeris.epochs import read_epoch
from ...core.formats.ephemeris.reading import read_ephemeris
from ...core.phrases import count_text
from ...systems.mission.identification.identify import Identification, identify, rough_km
from ...systems.mission.orbits.summary import sizes_text
from ..operations.options import ExportOptions
from ..operations.wording import angle_text
from .flags import EPHEMERIS_FILE_HELP, IN_TDB_HELP, Parser, add_fields, add_json
from .source_flags import add_spacecraft
from .terminal import print_json, print_rows


def add_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("ephemeris", metavar="EPHEMERIS", help=EPHEMERIS_FILE_HELP)
    add_spacecraft(parser)
    add("--epoch", metavar="DATE", help=f"look from this date, {IN_TDB_HELP} (default: its start)")
    add("--span-days", metavar="D", type=float, help="days to look at (default: to its end)")
    add_fields(parser, ExportOptions, ("kernel",))
    add_json(parser)


def run(arguments: Namespace) -> int:
    kernel = arguments.kernel
    ephemeris = read_ephemeris(arguments.ephemeris, spacecraft=arguments.spacecraft, kernel=kernel)
    if arguments.epoch is not None or arguments.span_days is not None:
        start = arguments.epoch and read_epoch("the epoch", arguments.epoch).moment("TDB")
        ephemeris = ephemeris.excerpt(start or None, arguments.span_days)
    found = identify(ephemeris, kernel=kernel)
    if arguments.json:
        print_json(found.to_dict())
    else:
        print(found.message)
        print_rows(_rows(found))
    return 0


def _rows(found: Identification) -> list[tuple[str, str]]:
    rows = []
    if elements := found.elements:
        node, argument, anomaly = (angle_text(elements[x]) for x in ("node", "argument", "anomaly"))
        rows.append(("osculating at", f"{found.epoch} TDB, with x toward the smaller body then"))
        rows.append(("angles", f"node {node}, argument {argument}, true anomaly {anomaly}"))
    if found.orbit and found.family:
        typical = rough_km(found.distance_km or 0)
        greatest = rough_km(found.greatest_km or 0)
        laps = count_text(float(f"{found.laps:.3g}"), "lap")
        rows += [
            ("phase", f"{found.phase:.3f} past its furthest point, at {found.epoch} TDB"),
            ("distance", f"{typical} km RMS and {greatest} km at most, over {laps}"),
            ("Ax, Ay, Az", sizes_text(vars(found.orbit))),
            ("periapsis", f"{found.orbit.periapsis_km:.0f} km from the centre"),
        ]  # fmt: skip
    if found.arguments:
        label = "its torus" if found.family else "to seek its torus"
        rows.append((label, f"torusscope find {shlex.join(found.arguments)}"))
    return rows

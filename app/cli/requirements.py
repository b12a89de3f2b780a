"""The flags of `find` that ask for a torus by what it must have, and the rows of its answer."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.results.outcome import Outcome
from ...core.units import exact_text
from ...systems.mission.design.targets import SIZES
from ...systems.registry import make_system
from .flags import Parser, add_repeated
from .source import Start, assignments, dated_plane


def add_requirements(parser: Parser) -> None:
    group = parser.add_argument_group("requirements, which move the start until they are met")
    tip = (
        "lap_days, apsides_days, node_days or least_periapsis_km (from the body's centre); "
        "or a map's named frequency, such as x1"
    )
    add_repeated(group, "--target", "NAME=VALUE", tip)
    tip = (
        "move to the centre of the island, and keep the lap's period. With --epoch, make the "
        "swing of the periapsis least in the ephemeris model"
    )
    group.add_argument("--freeze", action="store_const", const=True, help=tip)
    tip = "the days over which it is frozen from --epoch (default: five years)"
    group.add_argument("--span-days", metavar="D", type=float, help=tip)
    size = group.add_mutually_exclusive_group().add_argument
    tip = "size the torus round a periodic orbit by its least range from that orbit's own point"
    size("--closest-km", metavar="R", type=float, help=tip)
    size("--farthest-km", metavar="R", type=float, help="or by its greatest")


def requirements_of(arguments: Namespace) -> dict[str, Any]:
    """The keywords of `design_torus`; none if nothing is required."""
    if arguments.span_days is not None and not (arguments.freeze and arguments.epoch):
        raise InputError("--span-days goes only with --freeze and --epoch")
    sizes = {name: km for name in SIZES if (km := getattr(arguments, name)) is not None}
    target = assignments("--target", arguments.target) | sizes
    if not (target or arguments.freeze):
        return {}
    if arguments.trajectory is not None:
        raise InputError("samples have no map, so no other torus of theirs can be asked for")
    if arguments.libration:
        raise InputError("with --libration the point fixes the torus, so it takes no requirement")
    keywords: dict[str, Any] = {"target": target, "freeze": bool(arguments.freeze)}
    if arguments.freeze:
        keywords |= {name: getattr(arguments, name) for name in ("epoch", "span_days", "kernel")}
    return keywords


def on_chosen_plane(outcome: Outcome, arguments: Namespace, source: Start) -> Outcome:
    """With the elements of its start on the plane of --plane."""
    if (plane := dated_plane(arguments)) is None:
        return outcome
    from ..operations.place import elements_at  # slow to import

    system = source.system
    start = source.state
    if outcome.design:
        system = make_system(system.name, **outcome.design["parameters"])
        start = np.array(outcome.design["start"])
    elements = elements_at(system, start, plane, arguments.epoch, kernel=arguments.kernel)
    return replace(outcome, elements=elements)


def design_rows(outcome: Outcome) -> dict[str, str]:
    """What was reached, and the start that gives it again with no further work."""
    if not (design := outcome.design):
        return {}
    rows = {
        f"target {name}": f"{each['reached']:.10g}, for {each['wanted']:.10g}"
        for name, each in design.get("targets", {}).items()
    }
    if flown := design.get("in_flight"):
        return rows | {"new start, ICRF": ",".join(map(exact_text, flown["icrf"]))}
    is_moved = not (outcome.torus and outcome.torus.stations)
    return rows | {"new start": ",".join(map(exact_text, design["start"]))} if is_moved else rows

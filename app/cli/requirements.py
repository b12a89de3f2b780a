"""The flags of `find` that ask for a torus by what it must have, and the rows of its answer."""

from argparse import Namespace
from typing import Any

from ...core.errors import InputError
from ...core.results.outcome import Outcome
from ...core.units import exact_text
from ...systems.mission.design.targets import SIZES, Target
from .flag_values import assignments
from .flags import Parser, add_repeated


def add_requirements(parser: Parser) -> None:
    group = parser.add_argument_group("requirements, which move the start until they are met")
    tip = (
        "a value that the torus must have. NAME is lap_days, apsides_days, node_days, "
        "least_periapsis_km (from the body's centre), or a map's named frequency, such as x1"
    )
    add_repeated(group, "--target", "NAME=VALUE", tip)
    tip = (
        "find the frozen orbit: remove the free libration, and keep the lap's period. With "
        "--epoch, make the swing of the periapsis least in the ephemeris model"
    )
    group.add_argument("--freeze", action="store_const", const=True, help=tip)
    tip = "the days over which --freeze holds the orbit, from --epoch (default: five years)"
    group.add_argument("--span-days", metavar="D", type=float, help=tip)
    size = group.add_mutually_exclusive_group().add_argument
    tip = "size a torus by its least distance from its periodic orbit's point at the same time"
    size("--closest-km", metavar="R", type=float, help=tip)
    size("--farthest-km", metavar="R", type=float, help="size it by the greatest such distance")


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


def design_rows(outcome: Outcome) -> dict[str, str]:
    """What was reached, and the start that gives it again with no further work."""
    if not (design := outcome.design):
        return {}
    rows = {}
    for name, each in design.get("targets", {}).items():
        target = Target(name, each["wanted"])
        rows[f"target {name}"] = (
            f"{target.figure(each['reached'])}, for {target.figure(target.value)}"
        )
    if flown := design.get("in_flight"):
        rows["new start, ICRF"] = ",".join(map(exact_text, flown["icrf"]))
    elif not (outcome.torus and outcome.torus.stations):  # sizing a torus moves no start
        rows["new start"] = ",".join(map(exact_text, design["start"]))
    return rows

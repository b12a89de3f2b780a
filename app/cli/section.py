"""`torusscope section`: the rings of a portrait, or of a libration point."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...systems.portraits.kinds import portrait_kind
from ...systems.presets import load_preset
from ..operations.portrait import PhasePortrait, phase_portrait
from .flag_values import assignments, axis_names, named_ranges
from .flags import TABLE_OR_FIGURE_HELP, Parser, add_json, add_repeated
from .outputs import check_table_or_figure, write_table_or_figure
from .source import named_system, pair_parameters
from .source_flags import add_models, add_state
from .terminal import print_json, print_rows, print_table, printable

# The flags of a portrait, which a libration section does not take.
_OF_PORTRAITS = ("hold", "state", "axes", "box", "dots")


def add_flags(parser: Parser) -> None:
    add = parser.add_argument
    kinds = parser.add_mutually_exclusive_group(required=True)
    kinds.add_argument("--preset", metavar="NAME", help="a preset's portrait, with its own orbit")
    tip = "a named portrait; see: torusscope list portraits"
    kinds.add_argument("--portrait", metavar="NAME", help=tip)
    add_models(kinds.add_argument)
    kinds.add_argument("--libration", metavar="L1|L2", help="that point's section, at --jacobi")
    add_state(parser, "a start, whose orbit is drawn and whose other coordinates are held")
    tip = (
        "two coordinates, such as x2,y2; or for a portrait of lifetimes, two elements "
        "(default: to suit)"
    )
    add("--axes", metavar="A,B", help=tip)
    tip = "the range of an axis, in the units that a .csv has (default: to suit)"
    add_repeated(parser, "--box", "NAME=LOW:HIGH", tip)
    looks = parser.add_mutually_exclusive_group()
    tip = "show each torus as the closed curve in which the section cuts it (default for a figure)"
    looks.add_argument("--curves", action="store_true", help=tip)
    tip = "show every crossing of each orbit as a dot (default for a table)"
    looks.add_argument("--dots", action="store_true", help=tip)
    tip = "a value that all of a portrait's starts share, such as a_km=9000 or tilt=20 (degrees)"
    add_repeated(parser, "--hold", "NAME=VALUE", tip)
    add("--jacobi", metavar="C", type=float, help="the Jacobi constant, for --libration")
    tip = "about how many tori to draw, for --libration (default: 30)"
    add("--rings", metavar="N", type=int, help=tip)
    add_repeated(parser, "--param", "NAME=VALUE", "a parameter, such as mu or primaries")
    add_json(parser)
    add("-o", "--output", metavar="FILE", help=TABLE_OR_FIGURE_HELP)


def run(arguments: Namespace) -> int:
    check_table_or_figure(arguments)
    if arguments.libration is None:
        return _portrait(arguments)
    if arguments.jacobi is None:
        raise InputError("--libration needs --jacobi, the section's Jacobi constant")
    if stray := [name for name in _OF_PORTRAITS if getattr(arguments, name)]:
        raise InputError(f"--{stray[0]} goes only with a portrait, and not with --libration")
    return _libration(arguments)


def _portrait(arguments: Namespace) -> int:
    if arguments.jacobi is not None or arguments.rings is not None:
        raise InputError("--jacobi and --rings go only with --libration; a portrait takes --hold")
    picture = _picture(arguments)
    output = arguments.output
    if output is not None and Path(output).suffix.lower() == ".csv":
        picture.save(output, arguments.curves)
    elif output is not None:
        write_table_or_figure(picture, output)
    counts = {"rings": len(picture.background)}
    counts["curves"] = sum(bool(ring.curves) for ring in picture.background)
    facts = {"title": picture.title, "system": picture.system.name, "axes": picture.axes}
    facts |= {"parameters": picture.system.parameters, "held": picture.held, "box": picture.box}
    if arguments.json:
        print_json(facts | counts | {"notes": picture.notes})
    else:
        print(printable(", ".join(filter(None, [picture.title, picture.portrait.held_text]))))
        rings = f"{counts['rings']}, of which {counts['curves']} have curves"
        rows = [("axes", ", ".join(picture.axes)), ("rings", rings if counts["rings"] else "0")]
        print_rows(rows)
        print_rows(("note", note) for note in picture.notes)
    return 0


def _picture(arguments: Namespace) -> PhasePortrait:
    parameters: dict[str, Any] = assignments("--param", arguments.param)
    keywords: dict[str, Any] = {
        "held": assignments("--hold", arguments.hold),
        "start": arguments.state,
        "axes": None if arguments.axes is None else axis_names(arguments.axes),
        "box": named_ranges("--box", arguments.box, counted=False),
        "dots": arguments.dots,
    }
    if arguments.portrait is None and arguments.preset is None:
        return phase_portrait(named_system(arguments, parameters).system, **keywords)
    if clash := [name for name in parameters if name in keywords]:
        advice = "; give --hold NAME=VALUE" if clash[0] == "held" else ""
        raise InputError(f"{clash[0]} is no parameter{advice}")
    name = arguments.preset
    name = portrait_kind(arguments.portrait).name if name is None else load_preset(name).name
    return phase_portrait(name, **keywords, **parameters)


def _libration(arguments: Namespace) -> int:
    from ...systems.mission.libration.section import libration_section  # slow to import

    rings = 30 if arguments.rings is None else arguments.rings
    parameters = pair_parameters(arguments)
    section = libration_section(arguments.libration, arguments.jacobi, rings=rings, **parameters)
    if section.system.parameters["e"]:
        raise InputError(
            "the section is of the circular problem; give e to find --libration instead"
        )
    if arguments.output is not None:
        write_table_or_figure(section, arguments.output)
    facts = section.to_dict()
    if arguments.json:
        print_json(facts)
        return 0
    print(f"{section.title}, inside {facts['rim']}")
    rows = [("centre", "x", "y", "rings")]
    for name, (x, y, *_) in facts["centres"].items():
        count = sum(ring.family == name for ring in section.rings)
        rows.append((name, f"{x:.7f}", f"{y:z.7f}", str(count)))
    print_table(rows)
    return 0

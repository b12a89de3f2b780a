"""`torusscope section`: the rings of a portrait, or of a libration point."""

from argparse import Namespace

from ...core.errors import InputError
from ...systems.portraits.kinds import portrait_kind
from ...systems.presets import load_preset
from ..operations.portrait import phase_portrait
from .source import (
    assignments,
    check_table_or_figure,
    pair_parameters,
    write_table_or_figure,
)
from .terminal import print_json, print_rows, print_table


def run(arguments: Namespace) -> int:
    check_table_or_figure(arguments)
    if arguments.libration is None:
        return _portrait(arguments)
    if arguments.jacobi is None:
        raise InputError("--libration needs --jacobi, the section's Jacobi constant")
    if arguments.hold:
        raise InputError("--hold goes only with --preset or --portrait")
    return _libration(arguments)


def _portrait(arguments: Namespace) -> int:
    if arguments.jacobi is not None or arguments.rings is not None:
        raise InputError("--jacobi and --rings go only with --libration; a portrait takes --hold")
    name = arguments.preset
    name = portrait_kind(arguments.portrait).name if name is None else load_preset(name).name
    parameters = assignments("--param", arguments.param)
    if "held" in parameters:
        raise InputError("held is no parameter; give --hold NAME=VALUE")
    picture = phase_portrait(name, held=assignments("--hold", arguments.hold), **parameters)
    if arguments.output is not None:
        write_table_or_figure(picture, arguments.output)
    facts = {"title": picture.title, "system": picture.system.name, "axes": picture.axes}
    facts |= {"parameters": picture.system.parameters, "held": picture.held}
    if arguments.json:
        print_json(facts | {"rings": len(picture.background)})
    else:
        print(", ".join(filter(None, [picture.title, picture.portrait.held_text])))
        print_rows([("axes", ", ".join(picture.axes)), ("rings", str(len(picture.background)))])
    return 0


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
    rows = [
        (
            name,
            f"{x:.7f}",
            f"{round(y, 7) + 0.0:.7f}",
            str(sum(r.family == name for r in section.rings)),
        )
        for name, (x, y, *_) in facts["centres"].items()
    ]
    print_table([("centre", "x", "y", "rings"), *rows])
    return 0

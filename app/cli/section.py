"""`torusscope section`: the rings of tori about a libration point."""

from argparse import Namespace
from pathlib import Path

from ...core.errors import InputError
from ...systems.mission.libration.section import libration_section
from ..figures.pages import ENDINGS
from .source import check_output, pair_parameters
from .terminal import print_json, print_table


def run(arguments: Namespace) -> int:
    output = arguments.output
    ending = Path(arguments.output or "").suffix.lower()
    if output is not None and ending not in (".csv", *ENDINGS):
        raise InputError(f"a section is written as .csv, .png, .svg or .pdf, not as {output}")
    check_output(arguments)
    parameters = pair_parameters(arguments)
    section = libration_section(
        arguments.libration, arguments.jacobi, rings=arguments.rings, **parameters
    )
    if section.system.parameters["e"]:
        raise InputError(
            "the section is of the circular problem; give e to find --libration instead"
        )
    if ending == ".csv":
        section.save(arguments.output)
    elif output is not None:
        from ..figures.plot import save_plot  # slow to import

        save_plot(section, output)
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

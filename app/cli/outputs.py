"""The files of -o and --plot: checked before any work, and written as a table or a figure."""

import os
from argparse import Namespace
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.files.atomic import check_not_input, check_writable
from ..figures.pages import ENDINGS, figure_ending

# Every argument that names one file to read.
INPUT_FLAGS = (
    "trajectory", "catalogue", "map", "flow", "coils", "seeds", "torus", "first", "second",
    "ephemeris", "states", "kernel", "gravity_field",
)  # fmt: skip


def check_output(arguments: Namespace) -> None:
    """Refuse, before any work, an output that cannot be written or that is one of the inputs."""
    figure = getattr(arguments, "plot", None)
    if figure is not None:
        figure_ending(figure)
    inputs = [getattr(arguments, name, None) for name in INPUT_FLAGS]
    inputs += getattr(arguments, "files", ())
    outputs = [each for each in (arguments.output, figure) if each is not None]
    for output in outputs:
        check_writable(output)
        check_not_input(output, inputs)
    if len({os.path.realpath(output) for output in outputs}) < len(outputs):
        raise InputError(f"the output and the figure are both {figure}; give each its own name")


def check_table_or_figure(arguments: Namespace) -> None:
    output = arguments.output
    if output is not None and Path(output).suffix.lower() not in (".csv", *ENDINGS):
        raise InputError(f"this is written as .csv, .png, .svg or .pdf, not as {output}")
    check_output(arguments)


def write_table_or_figure(result: Any, path: str) -> None:
    if Path(path).suffix.lower() == ".csv":
        result.save(path)
    else:
        from ..figures.plot import save_plot  # slow to import

        save_plot(result, path)

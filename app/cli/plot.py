"""`torusscope plot`: files as one figure."""

import glob
import os
from argparse import Namespace

from ...core.errors import InputError
from ..figures.files import things_in
from ..figures.pages import Page, figure_ending
from ..figures.subjects import Look, panels_for
from .flag_values import axis_names
from .flags import Parser, add_fields, add_repeated, options_from
from .outputs import check_output

MAX_FILES = 64  # a pattern may match thousands, which no figure could tell apart


def add_flags(parser: Parser) -> None:
    add = parser.add_argument
    tip = (
        "a torus, flight, fleet, ephemeris, catalogue, project, survey folder or trajectory; "
        "or the CSV of a section, a stability map or a manifold"
    )
    add("files", metavar="FILE", nargs="+", help=tip)
    add("-o", "--output", metavar="FIGURE", required=True, help="a .png, .svg or .pdf")
    tip = (
        "orbit, section or coefficients for a torus; orbit or family for a catalogue; "
        "orbit or timeline for a flight; fleet, space, spacing, coverage or timeline for a fleet "
        "(default: the first that applies). A fleet's coverage is of the south pole; for other "
        "sites, use fleet --site --plot"
    )
    add("--kind", metavar="KIND", help=tip)
    tip = "the projection of orbits (default: all four, or xy if they are planar)"
    add("--view", metavar="xy|xz|yz|3d", help=tip)
    tip = (
        "the frame of orbits: pulsating, or rotating-N or inertial-N about the larger body (0) "
        "or the smaller (1) (default: pulsating)"
    )
    add("--frame", metavar="NAME", default="pulsating", help=tip)
    tip = (
        "draw a section in these coordinates, such as x,vx; or a family's measures, such as "
        "period,jacobi; or a survey's columns (default: to suit)"
    )
    add("--axes", metavar="A,B", help=tip)
    tip = "the legend's name for each file in turn (default: the file's)"
    add_repeated(parser, "--label", "TEXT", tip)
    add_fields(parser, Page)


def run(arguments: Namespace) -> int:
    from ..figures.painter import save_panels  # slow to import

    figure_ending(arguments.output)
    page = Page(**options_from(arguments, Page))
    files = arguments.files = [path for word in arguments.files for path in _matches(word)]
    labels = arguments.label
    if len(files) > MAX_FILES:
        raise InputError(f"a figure shows at most {MAX_FILES} files, not {len(files)}")
    if labels is not None and len(labels) != len(files):
        raise InputError(f"give a --label for each of the {len(files)} files, or none")
    axes = None if arguments.axes is None else axis_names(arguments.axes)
    check_output(arguments)
    named = [
        (thing, label or name)
        for path, label in zip(files, labels or [None] * len(files), strict=True)
        for thing, name in things_in(path)
    ]
    things, names = zip(*named, strict=True)
    look = Look(arguments.view, arguments.frame, axes)
    save_panels(panels_for(things, names, arguments.kind, look), page, arguments.output)
    return 0


def _matches(word: str) -> list[str]:
    """The files of a pattern such as *.npz, which the shells of Windows leave to the program."""
    if os.path.lexists(word):
        return [word]
    return sorted(glob.glob(word)) or [word]  # noqa: PTH207 - pathlib takes no absolute pattern

"""`torusscope plot`: files as one figure."""

import glob
import os
from argparse import Namespace

from ...core.errors import InputError
from ..figures.files import things_in
from ..figures.pages import Page, figure_ending
from ..figures.subjects import Look, panels_for
from .parser import options_from
from .source import axis_names, check_output

MAX_FILES = 64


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

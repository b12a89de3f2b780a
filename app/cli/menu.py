"""`torusscope menu`: put Torusscope in the user's menu of programs, or take it out."""

import sys
from argparse import Namespace

from ...core.errors import InputError
from ..project.project_file import ENDING
from .flags import Parser
from .terminal import printable

if sys.platform == "win32":
    from ..desktop import windows as desktop
elif sys.platform == "darwin":
    from ..desktop import macos as desktop
else:
    from ..desktop import linux as desktop


def add_flags(parser: Parser) -> None:
    tip = "add also makes it the program that opens project files; remove undoes both"
    parser.add_argument("action", choices=("add", "remove"), help=tip)


def run(arguments: Namespace) -> int:
    try:
        report = _add() if arguments.action == "add" else _remove()
    except OSError as error:
        where = f" ({error.filename})" if error.filename else ""
        raise InputError(f"cannot change your menu: {error.strerror}{where}") from None
    for line in report:
        print(printable(line))
    return 0


def _add() -> list[str]:
    desktop.add()
    return [
        f"Torusscope is in your menu, and opens {ENDING} files.",
        f"Its entry is {desktop.location()}",
        "To take it out, run: torusscope menu remove",
    ]


def _remove() -> list[str]:
    was_there = desktop.location().exists()
    desktop.remove()  # in any case, since the user may have deleted only a part
    if not was_there:
        return ["Torusscope was not in your menu."]
    return ["Torusscope is no longer in your menu. Your projects and preferences are untouched."]

"""The remedies that messages give for the command line, as the window's own controls offer them."""

import re
from dataclasses import fields

from ...core.results.settings import flag_of
from ..operations.options import ExportOptions

CHOOSE_SPACECRAFT = "Choose a spacecraft…"

# Each option of an export is a field in the window, whose label is its name.
_LABELS = {flag_of(each.name): each.name.replace("_", " ") for each in fields(ExportOptions)}
_OPTION_FLAG = re.compile(rf"(?<![^\s(])(?:{'|'.join(_LABELS)})(?![-\w]|\.\w)")
_REWORDINGS = (
    (r"with --spacecraft", f"with “{CHOOSE_SPACECRAFT}”"),
    (r", as with --only [^;]*", ", in the list beside its column"),
    (r", with --angle .*\.$", ", when you open the file."),
    (r"list it in `angles`", "declare it when you open the file"),
    (r"--method newton finds", "with its period and no offset, Newton's method finds"),
    (r"so use find --method newton", "so choose the method newton, under Method and settings"),
)


def for_window(message: str) -> str:
    """Reword a message or a tooltip, so that it names no flag of the command line.

    Parameters
    ----------
    message : str
        As the commands would print it.

    Returns
    -------
    str
        The same, with the window's control in place of each flag.
    """
    for pattern, words in _REWORDINGS:
        message = re.sub(pattern, words, message)
    return _OPTION_FLAG.sub(lambda flag: f"“{_LABELS[flag[0]]}”", message)

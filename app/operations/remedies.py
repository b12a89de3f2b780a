"""A remedy's option, as the commands and the window each name it."""

import shlex

from ...core.errors import InputError, Remedy
from ...core.results.settings import flag_of

CHOOSE_SPACECRAFT = "Choose a spacecraft…"

# Any other option is a field whose label is its name.
_CONTROLS = {
    "spacecraft": f"“{CHOOSE_SPACECRAFT}”",
    "only": "the list beside its column",
    "angles": "the list beside its column, when you open the file",
    "method": "the method {}, under Method and settings",
    "amplitude_km": "a size, in the task Families",
    "libration": "the task Libration point, at {}",
}


def command_words(remedy: Remedy) -> str:
    """Such as "--model full"."""
    flag = flag_of(remedy.option)
    values = remedy.typed or ([] if remedy.value is None else [str(remedy.value)])
    return " ".join(f"{flag} {shlex.quote(value)}" for value in values) or flag


def window_words(remedy: Remedy) -> str:
    """Such as "“model” set to full"."""
    if remedy.option in _CONTROLS:
        return _CONTROLS[remedy.option].format(remedy.value)
    label = f"“{remedy.option.replace('_', ' ')}”"
    return label if remedy.value is None else f"{label} set to {remedy.value}"


def window_text(error: str | BaseException) -> str:
    """An error's message, for the window."""
    return error.worded(window_words) if isinstance(error, InputError) else str(error)

"""Dataclasses of options, whose fields' metadata feed the command line and the window."""

import inspect
import textwrap
from dataclasses import field, fields
from typing import Any, TypeVar

from .errors import InputError, finite_number, shortened, whole_number
from .phrases import capitalised

_Options = TypeVar("_Options", bound=type)


def option(default: Any, kind: type, help_text: str, **notes: Any) -> Any:
    """`notes` are `choices`, or `least` and `most`. The window shows any `unit` and `hint`."""
    return field(default=default, metadata={"type": kind, "help": help_text} | notes)


def documented(kind: _Options) -> _Options:
    """A decorator that fills `{parameters}` in a docstring from the fields' own help."""
    lines = ["Parameters", "----------"]
    for each in fields(kind):  # pyright: ignore[reportArgumentType]
        notes = each.metadata
        what = notes["type"].__name__
        if "choices" in notes:
            what = "{" + ", ".join(f'"{choice}"' for choice in notes["choices"]) + "}"
        default = "optional" if each.default is None else f"default {each.default!r}"
        text = f"{capitalised(notes['help'])}."
        if "unit" in notes and notes["unit"] not in notes["help"]:
            text += f" In {notes['unit']}."
        lines.append(f"{each.name} : {what}, {default}")
        lines += textwrap.wrap(text, 96, initial_indent="    ", subsequent_indent="    ")
    kind.__doc__ = inspect.cleandoc(kind.__doc__ or "").replace("{parameters}", "\n".join(lines))
    return kind


def check_options(options: Any) -> None:
    """Refuse a value that is out of its range, and store each number as its field's type."""
    for each in fields(options):
        value = getattr(options, each.name)
        notes = each.metadata
        name = each.name.replace("_", " ")
        is_word = isinstance(value, str) and value == notes.get("word")
        if is_word or (value is None and each.default is None):
            continue
        if "choices" in notes and value not in notes["choices"]:
            choices = ", ".join(notes["choices"])
            raise InputError(f"unknown {name} {shortened(value)}; choose from {choices}")
        if notes["type"] is bool and not isinstance(value, bool):
            raise InputError(f"{name} must be True or False, not {shortened(value)}")
        if notes["type"] is int:
            value = whole_number(name, value, notes["least"], notes["most"])
        elif notes["type"] is float:
            least, most = notes["least"], notes["most"]
            if not least <= (value := finite_number(name, value)) <= most:
                raise InputError(f"{name} must be from {least:g} to {most:g}, not {value:g}")
        object.__setattr__(options, each.name, value)

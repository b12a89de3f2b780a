"""Writing a table of numbers as CSV, with every digit."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence

from ...arrays import Floats
from ...files.atomic import PathLike, atomic_file
from .cells import as_text_cell

_ROWS_AT_ONCE = 8192
_FIELDS = "torusscope:"


def write_csv(
    path: PathLike, names: Sequence[str], values: Floats, comments: Iterable[str] = ()
) -> None:
    """The header is the first line, where every reader expects it. Comments follow it."""
    with atomic_file(path) as stream:
        stream.write(csv_line(as_text_cell(name) for name in names))
        for comment in comments:
            # With no delimiter in it, a comment is one cell, which cannot begin a formula.
            stream.write(("# " + re.sub(r'[\s,;"]+', " ", comment) + "\n").encode(errors="replace"))
        for first in range(0, len(values), _ROWS_AT_ONCE):
            rows = values[first : first + _ROWS_AT_ONCE].tolist()
            stream.write("".join(",".join(map(repr, row)) + "\n" for row in rows).encode())


def csv_line(cells: Iterable[object]) -> bytes:
    """One line, in which None is an empty cell."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode(errors="replace")


def fields_comment(fields: Mapping[str, object]) -> str:
    """What a program needs to read the table back. No value may hold a space or a comma."""
    return " ".join([_FIELDS, *(f"{name}={value}" for name, value in fields.items())])


def fields_in(head: str) -> dict[str, str]:
    """Those of a `fields_comment` among a file's first lines; empty if it has none."""
    for line in head.splitlines():
        words = line.strip('",;\t ').split()  # a spreadsheet quotes a line, or pads it with cells
        if words[:2] == ["#", _FIELDS]:
            return {name: value for name, _, value in (word.partition("=") for word in words[2:])}
    return {}

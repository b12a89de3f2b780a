"""Tables that hold several orbits, such as the particles or monitors of a tracking run."""

import re

import numpy as np

from ...arrays import Integers
from ...errors import InputError, Remedy, shortened
from .short_arcs import FEWEST_SAMPLES
from .table import Table
from .times import named_times

_LABEL_NAME = re.compile(r"(particle|orbit|body|object|monitor|bpm)(id|name|number)?|p?id|number")
_ROW_NUMBERS = ("index", "idx", "row", "unnamed0")


def label_columns(table: Table) -> list[int]:
    """The columns that are named as a particle's or a monitor's label, and hold no fractions."""
    return [
        column
        for column, key in enumerate(table.name_keys())
        if (column == table.series or _LABEL_NAME.fullmatch(key))
        and not np.any(np.abs(table.values[:, column] - np.rint(table.values[:, column])) > 0)
    ]


def choosable_columns(table: Table) -> list[int]:
    """The labels, then what else may tell apart rows of one time: words, or s, a ring's place."""
    others = [c for c, key in enumerate(table.name_keys()) if c in table.wordy or key == "s"]
    return list(dict.fromkeys(label_columns(table) + others))


def rows_with(table: Table, column: int, value: float | str) -> Table:
    cells = table.cells(column)
    text = str(value).strip()
    chosen = cells == text
    if not chosen.any():
        chosen = np.array([cell.casefold() == text.casefold() for cell in cells])
    if re.fullmatch(r"[-+]?\d+\.?\d*(e[-+]?\d+)?", text, re.IGNORECASE):
        chosen |= table.values[:, column] == float(text)
    if not chosen.any():
        raise InputError(f"{table.source} has no row with {shortened(text)}: {_has(table, column)}")
    return table.rows(chosen)


def check_one_series(table: Table, ignored: set[int]) -> None:
    """Refuse a table whose labels tell several orbits apart, and say how to choose one."""
    count = len(table.values)
    keys = table.name_keys()
    times = [column for column in named_times(table) if keys[column] not in _ROW_NUMBERS]
    candidates = choosable_columns(table) if times else label_columns(table)
    if not candidates:
        return
    seen = min((_codes(table, c) for c in times), key=np.max, default=np.zeros(count, int))
    telling = []
    series = np.zeros(count, int)
    for column in (c for c in candidates if c not in ignored):
        codes = _codes(table, column)
        finer = _combined(seen, codes)
        is_telling = finer.max() > seen.max() and 2 * codes.max() < count
        if is_telling or (column == table.series and codes.any()):
            telling.append(column)
            seen = finer
            series = _combined(series, codes)
    if not telling:
        return
    names = table.names or [str(column + 1) for column in range(table.width)]
    choice = {names[column]: table.cells(column)[0][:40] for column in telling}
    typed = tuple(f"{name}={cell}" for name, cell in choice.items())
    longest = int(np.bincount(series).max())
    too_few = (
        f", and {longest} turns or samples each are too few" if longest < FEWEST_SAMPLES else ""
    )
    raise InputError(
        f"{table.source} holds several particles, monitors or segments: "
        f"{' and '.join(_has(table, column) for column in telling)}{too_few}",
        remedy=Remedy("choose one, as", "only", choice, typed),
    )


def _codes(table: Table, column: int) -> Integers:
    """A number from 0 for each different cell."""
    cells = table.cells(column) if column in table.words else table.values[:, column]
    return np.unique(cells, return_inverse=True)[1]


def _combined(first: Integers, second: Integers) -> Integers:
    return np.unique(first * len(first) + second, return_inverse=True)[1]


def _has(table: Table, column: int) -> str:
    values = list(dict.fromkeys(table.cells(column)))
    listed = ", ".join(value[:20] for value in values[:4]) + (", ..." if len(values) > 4 else "")
    return f"{table.label(column)} has {len(values)} ({listed})"

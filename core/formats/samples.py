"""Reading a trajectory that some other program computed."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError, finite_number, shortened
from ..torus import Torus
from .atomic import PathLike
from .tables.table import Table, name_key, split_unit
from .tables.table_file import read_table

Column = str | int  # a name, or a number from 1

FULL_TURNS = {
    **dict.fromkeys(("deg", "degree", "degrees", "°"), 360.0),
    **dict.fromkeys(("rad", "radian", "radians", "2pi"), 2 * math.pi),
    **dict.fromkeys(("turn", "turns"), 1.0),
}
_TIME_NAME = re.compile(
    r"t|(time|epoch|elapsed)(s|secs?|seconds|days?|utc|tdb)?|t(secs?|days?)|times|timestamp"
    r"|date(time)?|m?jd|utc|tdb|index|idx|step|iter(ate|ation)?|sample|row|unnamed0"
)
# Spacing may vary by this share of a step, or by the column's rounding up to the second share.
_SPACING_TOLERANCE, _ROUNDING_TOLERANCE = 1e-6, 0.1


@dataclass(frozen=True, eq=False)
class Samples:
    """Equally spaced states. `angles` maps a column of `values` to its full turn.

    `notes` says which of the file's columns were left out, and why. `step` is the time between
    samples, if the file gives its unit. `objection` says why they cannot show a torus.
    """

    values: Floats
    coordinates: tuple[str, ...]
    angles: dict[int, float]
    notes: tuple[str, ...]
    step: float | None = None
    time_unit: str | None = None
    objection: str = ""

    def periods(self, torus: Torus) -> list[float]:
        """The time of a turn of each angle, if no angle makes half a turn between samples."""
        step = abs(self.step or 1.0) * torus.period
        return [step / turns for turns in torus.rotation_vector.tolist()]


def read_samples(
    path: PathLike,
    *,
    angles: Mapping[Column, float | str | None] | None = None,
    ignore: Iterable[Column] = (),
    variable: str | None = None,
    only: Mapping[str, float | str] | None = None,
) -> Samples:
    """The trajectory in a text, .npy, .npz or .mat file, without its time and index columns.

    Columns are given by name, or by number from 1. An angle's full turn is a number, "deg",
    "rad" or "turns"; None takes it from the unit in the header. `only` chooses the rows of one
    particle or monitor, as in {"id": 2}.
    """
    table = read_table(path, variable)
    for given, value in (only or {}).items():
        table = table.rows(table.values[:, _column(table, given)] == finite_number(given, value))
    turns = {}
    for given, turn in (angles or {}).items():
        column = _column(table, given)
        turns[column] = _full_turn(table, column, turn)
    ignored = {_column(table, given) for given in ignore}
    kept, notes = [], []
    for column, key in enumerate(table.name_keys()):
        if column in ignored:
            continue
        if column in turns:
            kept.append(column)
        elif column in table.wordy and not _TIME_NAME.fullmatch(key):
            notes.append(f"{table.label(column)} holds no numbers and is left out")
        elif _is_time(times := table.numbers([column])[:, 0], key):
            step = _even_step(table, column, times)
            notes.append(f"{table.label(column)} is the time or index, in steps of {step:.9g}")
        else:
            kept.append(column)
    if not kept:
        raise InputError(f"{table.source} has no columns of states, only a time or an index")
    angle_turns = {kept.index(column): turn for column, turn in turns.items() if column in kept}
    return Samples(table.numbers(kept), _coordinates(table, kept), angle_turns, tuple(notes))


def _column(table: Table, given: Column) -> int:
    text = str(given).strip()
    if table.names and table.names.count(text) == 1:
        return table.names.index(text)
    if text.isdecimal() and len(text) < 9 and 1 <= int(text) <= table.width:
        return int(text) - 1
    if name_key(text) and (column := table.find(name_key(text))) is not None:
        return column
    names = f"one of {shortened(', '.join(table.names))} or " if table.names else ""
    raise InputError(
        f"{table.source} has no column {shortened(given)}; "
        f"give {names}a number from 1 to {table.width}"
    )


def _full_turn(table: Table, column: int, given: float | str | None) -> float:
    if given is None:
        given = split_unit(table.names[column])[1] if table.names else ""
        if given not in FULL_TURNS:
            raise InputError(
                f"say what a full turn of {table.label(column)} is: deg, rad, turns or a number"
            )
    turn = FULL_TURNS.get(str(given).strip().lower()) or finite_number(
        "a full turn that is not deg, rad or turns", given
    )
    if turn <= 0:
        raise InputError(f"a full turn must be positive, not {turn:g}")
    return turn


def _is_time(values: Floats, key: str) -> bool:
    """A coordinate of a torus comes back again and again; a time goes one way."""
    if len(values) < 3 or _TIME_NAME.fullmatch(key):
        return len(values) > 1 and bool(_TIME_NAME.fullmatch(key))
    with np.errstate(over="ignore"):
        return bool(abs(values[-1] - values[0]) > 0.9 * np.abs(np.diff(values)).sum())


def _even_step(table: Table, column: int, times: Floats) -> float:
    steps = np.diff(times)
    usual = float(np.median(steps))
    rounding = min(1.5 * _last_digit(times), _ROUNDING_TOLERANCE * abs(usual))
    tolerance = max(_SPACING_TOLERANCE * abs(usual), rounding)
    uneven = np.flatnonzero((np.abs(steps - usual) > tolerance) | (steps == 0))
    if len(uneven):
        row = int(uneven[0])
        raise InputError(
            f"{table.place(row + 1)}: uneven spacing: {table.label(column)}, taken as the time, "
            f"steps by {steps[row]:.9g} here but usually by {usual:.9g}; resample at equal steps, "
            "or ignore that column, or declare it an angle if it is one"
        )
    return float(times[-1] - times[0]) / len(steps)


def _last_digit(values: Floats) -> float:
    """The size of the last digit to which the largest of `values` were written or stored."""
    largest = float(np.abs(values).max())
    if not 1e-200 < largest < 1e200:
        return 0.0
    sizes = np.abs(values[np.abs(values) > 1e-9 * largest])
    leading = 10.0 ** np.floor(np.log10(sizes))
    for digits in range(15):
        units = leading / 10**digits
        if np.abs(sizes - units * np.rint(sizes / units)).max() <= 2 * np.spacing(largest):
            return float(units.max())
    is_single = largest < 1e38 and np.array_equal(values, values.astype(np.float32))
    return 2 * float(np.spacing(np.float32(largest) if is_single else largest))


def _coordinates(table: Table, columns: list[int]) -> tuple[str, ...]:
    given = [table.names[column][:60] if table.names else "" for column in columns]
    return tuple(
        name if name and given.count(name) == 1 else f"{name or 'c'}{column + 1}"
        for name, column in zip(given, columns, strict=True)
    )

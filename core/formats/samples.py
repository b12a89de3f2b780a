"""Reading a trajectory that some other program computed."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError, finite_number, shortened
from ..files.atomic import PathLike
from ..tori.torus import Torus
from .state_tables import read_state_table
from .tables.series import check_one_series, label_columns, rows_with
from .tables.short_arcs import FEWEST_SAMPLES, is_short_arc
from .tables.table import Table, name_key, split_unit
from .tables.times import ends_early, even_step, named_times, runs_one_way, uneven_steps

Column = str | int  # a name, or a number from 1

FULL_TURNS = {
    **dict.fromkeys(("deg", "degree", "degrees", "°"), 360.0),
    **dict.fromkeys(("rad", "radian", "radians", "2pi"), 2 * math.pi),
    **dict.fromkeys(("turn", "turns"), 1.0),
}


@dataclass(frozen=True, eq=False, repr=False)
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

    def __repr__(self) -> str:
        return f"<Samples: {len(self.values)} of {', '.join(self.coordinates[:12])}>"

    def periods(self, torus: Torus) -> list[float]:
        return periods_in_time(torus, self.step or 1.0)


def periods_in_time(torus: Torus, step: float) -> list[float]:
    """The time of a turn of each angle, if no angle makes half a turn between samples."""
    return [abs(step) * torus.period / turns for turns in torus.rotation_vector.tolist()]


def read_samples(
    path: PathLike,
    *,
    angles: Mapping[Column, float | str | None] | None = None,
    ignore: Iterable[Column] = (),
    variable: str | None = None,
    only: Mapping[str, float | str] | None = None,
) -> Samples:
    """Read a trajectory from a text, .npy, .npz or .mat file, without its times and labels.

    A column is given by its name, or by its number from 1.

    Parameters
    ----------
    path : path
    angles : dict, optional
        The full turn of each column that is an angle: a number, "deg", "rad" or "turns". None takes
        it from the unit in the header.
    ignore : iterable, optional
        Columns to leave out.
    variable : str, optional
        Which array of a .npz or .mat file, or which spacecraft of an ephemeris.
    only : dict, optional
        It chooses the rows of one particle or monitor, as in ``{"id": 2}``.

    Returns
    -------
    samples
        The `values` (N, n), `angles` and `coordinates` for `find_torus_in_samples`. With a column
        of times, it also has their `step` and `time_unit`, and `periods(torus)`.

    Examples
    --------
    >>> turns = 2 * np.pi * 0.31 * np.arange(100)
    >>> np.savetxt("bpm.txt", np.transpose([np.cos(turns), np.sin(turns)]), header="x px")
    >>> samples = ts.read_samples("bpm.txt")
    >>> samples.values.shape, samples.coordinates
    ((100, 2), ('x', 'px'))
    """
    table = read_state_table(path, variable)
    for given, value in (only or {}).items():
        table = rows_with(table, _column(table, given), value)
    turns = {}
    for given, turn in (angles or {}).items():
        column = _column(table, given)
        turns[column] = _full_turn(table, column, turn)
    ignored = {_column(table, given) for given in ignore}
    check_one_series(table, ignored | turns.keys())
    chosen = {_column(table, given) for given in only or {}}
    columns = [c for c in range(table.width) if c not in ignored | chosen]
    times, reasons = _times_and_labels(table, [c for c in columns if c not in turns])
    if times and ends_early(table.numbers(times[:1])[:, 0]):
        note = "the last sample comes early and is left out"
        rows = np.arange(len(table.values)) < len(table.values) - 1
        table = replace(table.rows(rows), notes=(*table.notes, note))

    kept = [column for column in columns if column not in times and column not in reasons]
    if not kept:
        raise InputError(f"{table.source} has no columns of states, only a time or an index")
    steps = {column: even_step(table, column) for column in times}
    for column, (step, unit) in steps.items():
        reasons[column] = f"is the time or index, in steps of {step:.9g} {unit or ''}".rstrip()
    step, unit = next((pair for pair in steps.values() if pair[1]), (None, None))
    values = table.numbers(kept)
    angle_turns = {kept.index(column): turn for column, turn in turns.items() if column in kept}
    objection = ""
    if is_short_arc(values, angle_turns):
        span = f", over {abs(step) * (len(values) - 1):.6g} {unit}," if step else ""
        objection = (
            f"The arc is too short: its {len(values)} samples{span} cover less than a revolution; "
            "give several revolutions."
        )
    else:
        _check_returning(table, [c for c in kept if c not in turns], has_time=bool(times))
    notes = (*table.notes, *(f"{table.label(c)} {reasons[c]}" for c in sorted(reasons)))
    return Samples(values, _coordinates(table, kept), angle_turns, notes, step, unit, objection)


def _times_and_labels(table: Table, columns: list[int]) -> tuple[list[int], dict[int, str]]:
    """Which of `columns` are times, and why others are no coordinates either."""
    named = named_times(table) if len(table.values) > 1 else []
    labels = label_columns(table)
    times = []
    reasons = {}
    for column in columns:
        values = table.values[:, column]
        if column in named:
            times.append(column)
        elif column in table.wordy:
            reasons[column] = "holds no numbers and is left out"
        elif column in labels and len(values) > 1 and np.all(values == values[0]):
            reasons[column] = "is a label and is left out"
        elif runs_one_way(table.numbers([column])[:, 0]) and (
            not uneven_steps(values) or ends_early(values)
        ):
            times.append(column)
    # One clock is enough, so another may be written in any way.
    unread = [column for column in times if np.isnan(table.values[:, column]).all()]
    if len(unread) < len(times):
        reasons |= dict.fromkeys(unread, "is not understood as a time and is left out")
    return [column for column in times if column not in reasons], reasons


def _check_returning(table: Table, columns: list[int], has_time: bool) -> None:
    """Refuse a column that runs one way in uneven steps: an uneven time, or an angle."""
    for column in (c for c in columns if runs_one_way(table.values[:, c])):
        if not has_time:
            even_step(table, column)
        elif len(table.values) >= FEWEST_SAMPLES:
            raise InputError(
                f"{table.source}: {table.label(column)} only ever runs one way, as no coordinate "
                "of a torus does; declare it an angle if it is one, or ignore it"
            )


def _column(table: Table, given: Column) -> int:
    text = str(given).strip()
    if table.names and table.names.count(text) == 1:
        return table.names.index(text)
    if text.isdecimal() and len(text) < 9 and 1 <= int(text) <= table.width:
        return int(text) - 1
    if name_key(text) and (column := table.find(name_key(text))) is not None:
        return column
    if text in (shown := _coordinates(table, list(range(table.width)))):  # such as c2
        return shown.index(text)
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


def _coordinates(table: Table, columns: list[int]) -> tuple[str, ...]:
    given = [table.names[column][:60] if table.names else "" for column in columns]
    return tuple(
        name if name and given.count(name) == 1 else f"{name or 'c'}{column + 1}"
        for name, column in zip(given, columns, strict=True)
    )

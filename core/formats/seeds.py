"""Reading the starting states of a survey."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..files.atomic import PathLike
from .state_tables import read_state_table
from .tables.table import Table, name_key, split_unit

_INDEX_NAMES = ("", "index", "id", "n", "i", "row", "seed", "unnamed0")
_PHYSICAL_UNITS = ("km", "m", "km/s", "m/s", "au", "deg")


def read_seeds(path: PathLike, coordinates: Sequence[str]) -> Floats:
    """Read starts from a table, with one state a row.

    Parameters
    ----------
    path : path
    coordinates : sequence of str
        The system's. Columns are matched by name, or taken in order if they have no names.

    Returns
    -------
    ndarray (N, n)

    Examples
    --------
    >>> np.savetxt("seeds.csv", [[0.3, 0.1]], delimiter=",", header="y1,x1", comments="")
    >>> ts.read_seeds("seeds.csv", ["x1", "y1"])
    array([[0.1, 0.3]])
    """
    return seeds_and_notes(path, coordinates)[0]


def seeds_and_notes(path: PathLike, coordinates: Sequence[str]) -> tuple[Floats, tuple[str, ...]]:
    """As `read_seeds`, with a note for each row that was left out."""
    table = read_state_table(path, width=len(coordinates))
    columns = state_columns(table, coordinates, "a seed")
    for column in columns:
        if table.names and (unit := split_unit(table.names[column])[1]) in _PHYSICAL_UNITS:
            raise InputError(
                f"{table.source}: {table.label(column)} is in {unit}, "
                "but seeds are in the system's own units"
            )
    seeds = table.numbers(columns)
    if _ends_with_sum(seeds):
        note = f"{table.place(len(seeds) - 1)}: the sum of the rows above is left out"
        return seeds[:-1], (*table.notes, note)
    return seeds, table.notes


def state_columns(table: Table, coordinates: Sequence[str], row: str) -> list[int]:
    """By their names, or in order if they have none. Messages call each `row` as in "a seed"."""
    return _named_columns(table, coordinates, row) or _columns_in_order(table, coordinates, row)


def _ends_with_sum(seeds: Floats) -> bool:
    """A totals row, whatever its label. The end of a grid or a line is a sum only by chance."""
    above = seeds[:-1]
    last = seeds[-1]
    with np.errstate(all="ignore"):
        is_sum = np.allclose(above.sum(axis=0), last, rtol=1e-9, atol=1e-14)
        is_line = len(seeds) == 3 and np.allclose(seeds[1], 2 * seeds[0])
    summed = (np.count_nonzero(above, axis=0) > 1) & (last != 0)
    return bool(is_sum and summed.sum() > 1 and not is_line)


def _named_columns(table: Table, coordinates: Sequence[str], row: str) -> list[int]:
    if table.names and all(table.names.count(name) == 1 for name in coordinates):
        return [table.names.index(name) for name in coordinates]
    keys = [name_key(name) for name in coordinates]
    found = [table.find(key, key + "0") for key in keys]
    columns = [column for column in found if column is not None]
    is_named = table.surely_named and any(key not in _INDEX_NAMES for key in table.name_keys())
    if (columns or is_named) and len(set(columns)) < len(found):
        missing = [name for name, at in zip(coordinates, found, strict=True) if at is None]
        raise InputError(
            f"{table.source} has no column {', '.join(missing) or 'for each coordinate'}; "
            f"{row} needs {', '.join(coordinates)}"
        )
    return columns


def _columns_in_order(table: Table, coordinates: Sequence[str], row: str) -> list[int]:
    columns = [column for column in range(table.width) if column not in table.wordy]
    if len(columns) == len(coordinates) + 1 and table.name_keys()[columns[0]] in _INDEX_NAMES:
        counted = table.values[:, columns[0]]
        is_named = bool(table.name_keys()[columns[0]])
        if is_named or (
            len(counted) > 1 and counted[0] in (0, 1) and np.all(np.diff(counted) == 1)
        ):
            return columns[1:]
    if len(columns) != len(coordinates):
        raise InputError(
            f"{table.place(0)}: {row} has {len(coordinates)} values "
            f"({', '.join(coordinates)}), not {len(columns)}"
        )
    return columns

"""Reading the states of several spacecraft at one date."""

from ..arrays import Floats
from ..errors import InputError
from ..files.atomic import PathLike
from .seeds import state_columns
from .tables.table import split_unit
from .tables.table_file import read_table

_COORDINATES = ("x", "y", "z", "vx", "vy", "vz")
_UNITS = ("km",) * 3 + ("km/s",) * 3
_NAME_KEYS = ("name", "member", "satellite", "spacecraft", "id")


def read_fleet_states(path: PathLike) -> tuple[Floats, list[str] | None]:
    """A row for each, in km and km/s; and their names, if a column has them."""
    table = read_table(path, width=len(_COORDINATES))
    if table.heading.get("layout"):
        raise InputError(f"{path} is an ephemeris, and not a table with a state for each member")
    columns = state_columns(table, _COORDINATES, "a state")
    for column, wanted in zip(columns, _UNITS, strict=True):
        if table.names and (unit := split_unit(table.names[column])[1]) not in ("", wanted):
            raise InputError(f"{table.source}: {table.label(column)} is in {unit}, not in {wanted}")
    named = table.find(*_NAME_KEYS)
    named = min(table.wordy, default=None) if named is None else named
    return table.numbers(columns), None if named is None else table.cells(named).tolist()

"""A table of numbers from a user's file, which can say where each one came from."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Integers
from ...errors import InputError, shortened

MAX_TABLE_BYTES = 256 << 20
MAX_ROWS = 1 << 22
MAX_COLUMNS = 1000

_UNIT = re.compile(r"\s*[(\[]([^)\]]*)[)\]]\s*$")


@dataclass(frozen=True, eq=False)
class Table:
    """`names` is None without a header, and `lines` is None unless the file is text.

    A cell that is no number is NaN. It matters only if its column is used, so `faults` keeps the
    row and text of each column's first. `wordy` columns hold words alone.
    """

    source: str
    values: Floats
    names: tuple[str, ...] | None = None
    lines: Integers | None = None
    faults: dict[int, tuple[int, str]] = field(default_factory=dict)
    wordy: frozenset[int] = frozenset()
    surely_named: bool = False  # a comment, or words between spaces, may be no header at all
    notes: tuple[str, ...] = ()  # on rows that were left out

    @property
    def width(self) -> int:
        return self.values.shape[1]

    def numbers(self, columns: Sequence[int]) -> Floats:
        """These columns, or an InputError that names their first cell that is no finite number."""
        values = np.ascontiguousarray(self.values[:, list(columns)])
        if np.isfinite(values).all():
            return values
        row, position = np.argwhere(~np.isfinite(values))[0]
        column = columns[position]
        fault_row, text = self.faults.get(column, (None, ""))
        if fault_row != row:
            cause = f"is {values[row, position]}, which is not a finite number"
        elif not text:
            cause = "is empty"
        else:
            cause = f"holds {shortened(text)}, which is not a number"
            if re.fullmatch(r"[-+]?\d[\d'\s]*+[.,][\d.,]*+([eE][-+]?\d+)?", text):
                cause += "; use one decimal mark throughout and no thousands separators"
        raise InputError(f"{self.place(int(row))}: {self.label(column)} {cause}")

    def rows(self, chosen: NDArray[np.bool_]) -> "Table":
        """The table of the rows at which `chosen` is true."""
        kept = np.flatnonzero(chosen)
        faults = {
            column: (int(np.searchsorted(kept, row)), text)
            for column, (row, text) in self.faults.items()
            if chosen[row]
        }
        lines = None if self.lines is None else self.lines[kept]
        return replace(self, values=self.values[kept], lines=lines, faults=faults)

    def place(self, row: int) -> str:
        where = f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        return f"{self.source}, {where}"

    def label(self, column: int) -> str:
        name = self.names[column] if self.names else ""
        return f"column {shortened(name) if name else column + 1}"

    def name_keys(self) -> list[str]:
        """Each column's name as `name_key` gives it; all are empty without a header."""
        return [name_key(name) for name in self.names or [""] * self.width]

    def find(self, *keys: str) -> int | None:
        """The column that goes by the first of `keys` that any does."""
        present = self.name_keys()
        for key in keys:
            if present.count(key) > 1:
                raise InputError(f"{self.source} has more than one column named {key}")
            if key in present:
                return present.index(key)
        return None


def split_unit(name: str) -> tuple[str, str]:
    """A heading such as "vx (km/s)" as its name and its unit, the unit in lower case."""
    name = unicodedata.normalize("NFKC", name)
    match = _UNIT.search(name)
    return (name[: match.start()], match[1].strip().lower()) if match else (name, "")


def name_key(name: str) -> str:
    """A column's name without its unit, case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", split_unit(name.replace("'", "prime"))[0]).casefold()


def check_size(source: str, rows: int, columns: int) -> None:
    for count, limit, what in ((rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns")):
        if count > limit:
            raise InputError(f"{source} has too many {what}: the limit is {limit}")

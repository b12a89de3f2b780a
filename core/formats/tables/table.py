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

    A cell that is no number is NaN. It matters only if its column is used, so `words` keeps the
    text of such cells, by column, with None beside a number. `wordy` columns hold words alone, and
    `dated` ones dates, as seconds. `series` is a column that is known to tell orbits apart.
    """

    source: str
    values: Floats
    names: tuple[str, ...] | None = None
    lines: Integers | None = None
    words: dict[int, NDArray[np.object_]] = field(default_factory=dict)
    wordy: frozenset[int] = frozenset()
    dated: frozenset[int] = frozenset()
    series: int | None = None
    surely_named: bool = False  # a comment, or words between spaces, may be no header at all
    notes: tuple[str, ...] = ()  # on rows that were left out
    heading: dict[str, str] = field(default_factory=dict)  # an ephemeris's layout, centre and so on
    comments: tuple[str, ...] = ()  # an ephemeris's
    segments: tuple["Table", ...] = ()  # an ephemeris's, with the rows that they share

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
        text = self.words[column].item(row) if column in self.words else None
        if text is None:
            cause = f"is {values[row, position]}, which is not a finite number"
        elif not text:
            cause = "is empty"
        else:
            cause = f"holds {shortened(text)}, which is not a number"
            if re.fullmatch(r"[-+]?\d[\d'\s]*+[.,][\d.,]*+([eE][-+]?\d+)?", text):
                cause += "; use one decimal mark throughout and no thousands separators"
            if re.match(r"\d\d?([-/.])\d\d?\1\d\d", text):
                cause = f"holds {shortened(text)}; begin a date with its year, or name its month"
        raise InputError(f"{self.place(int(row))}: {self.label(column)} {cause}")

    def rows(self, chosen: NDArray[np.bool_] | slice) -> "Table":
        """The table of the rows at which `chosen` is true, or of a slice of them."""
        words = {column: cells[chosen] for column, cells in self.words.items()}
        lines = None if self.lines is None else self.lines[chosen]
        return replace(self, values=self.values[chosen], lines=lines, words=words)

    def cells(self, column: int) -> NDArray[np.object_]:
        """A column as text."""
        words = self.words.get(column, [None] * len(self.values))
        pairs = zip(words, self.values[:, column].tolist(), strict=True)
        return np.array([f"{value:.15g}" if w is None else w for w, value in pairs], dtype=object)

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


def last_digit(values: Floats) -> float:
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


def check_size(source: str, rows: int, columns: int) -> None:
    for count, limit, what in ((rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns")):
        if count > limit:
            raise InputError(f"{source} has too many {what}: the limit is {limit}")

"""How a line of text divides into cells, and what a cell holds."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from .dates import DATE

# Fortran writes D for the exponent, and drops the letter when the exponent has three digits.
_NUMBER = re.compile(
    r"([+-]?(?:\d++\.?\d*+|\.\d++))(?:[edq]([+-]?\d+))?|([+-]?\d*+\.\d{3,}+)([+-]\d{3})",
    re.ASCII | re.IGNORECASE,
)
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE)
# A date and its time of day are one word.
_WORD = re.compile(rf'"([^"]*)"|({DATE}(?!\S)|(?:\d{{4}}-\d\d-\d\d (?=\d\d:))?\S+)')


@dataclass(frozen=True)
class Dialect:
    """A `delimiter` of None is any run of white space."""

    delimiter: str | None
    decimal_comma: bool = False

    def split(self, line: str) -> list[str]:
        """The cells of `line`, unquoted and trimmed, without the empty ones at its end."""
        if self.delimiter is None:
            return [quoted.strip() or bare for quoted, bare in _WORD.findall(line)]
        cells = line.split(self.delimiter)
        if '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        cells = [cell.strip().strip("'").strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def number(self, cell: str) -> float | None:
        """The value written in `cell`, which may be NaN or infinite, or None if it is no number."""
        cell = cell.replace("\N{MINUS SIGN}", "-")
        if self.decimal_comma:
            # A point beside decimal commas may mark thousands, so it is never read as a decimal.
            if "." in cell or cell.endswith(","):
                return None
            cell = cell.replace(",", ".")
        if match := _NUMBER.fullmatch(cell):
            return float(f"{match[1] or match[3]}e{match[2] or match[4] or 0}")
        return float(cell) if _NOT_FINITE.fullmatch(cell) else None

    def count_numbers(self, cells: Sequence[str]) -> int:
        return sum(self.number(cell) is not None for cell in cells)


DELIMITERS = (",", ";", "\t", "|", None)


def detect_dialect(lines: Sequence[str]) -> Dialect:
    """The dialect under which `lines` are most nearly all numbers; the plainest wins a tie."""

    def shares(dialect: Dialect) -> list[float]:
        rows = map(dialect.split, lines)
        return [dialect.count_numbers(cells) / max(1, len(cells)) for cells in rows]

    scores = {
        dialect: shares(dialect)
        for dialect in (Dialect(mark, comma) for comma in (False, True) for mark in DELIMITERS)
    }
    # Titles have no say, however some dialect happens to cut them.
    best = [max(line_scores) for line_scores in zip(*scores.values(), strict=True)]
    voters = [i for i, share in enumerate(best) if share > 0.7 * max(best)]
    return max(scores, key=lambda dialect: sum(scores[dialect][i] for i in voters))


def as_text_cell(text: str) -> str:
    """A user's text on one line, marked so that no spreadsheet takes it for a formula."""
    line = " ".join(text.split())
    return "'" + line if line.startswith(("=", "+", "-", "@")) else line

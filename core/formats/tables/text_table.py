"""The one reader of text tables: it finds the dialect, the header and the rows of numbers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...errors import InputError, shortened
from ...phrases import count_text
from .cells import DELIMITERS, Dialect, detect_dialect
from .dates import seconds_of_date
from .table import MAX_ROWS, Table, check_size

Line = tuple[int, str]  # its number from 1, and its text

_COMMENT = re.compile(r'\s*"?(#(?![A-Z/0]{3,}[!?]|N/A|##)|#{3,} |%|//|!)+')
_BLANK = re.compile(r"""[\s,;|"']*|(?=[\s\-=+|]*+$).*[-=]{3}.*|"?sep=."?""")
_TRAILING_COMMENT = re.compile(r"(?<=\d)\s++[#%!]\s.*")
_UNIT_CELL = re.compile(
    r"[(\[].*[)\]]|-?|(k?m|lu|du|au|deg|rad)(2?/(s|sec|tu|d|day)2?)?|s|sec|tu|days?|nd|turns?",
    re.IGNORECASE,
)
_HEADER_WORD = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?")
_STARTS_AS_NUMBER = re.compile(r"\W{0,3}\d")
_MISSING_VALUE = re.compile(r"n/?a|null|none|missing|\*+|#[A-Z/0]+[!?]?|\?", re.IGNORECASE)
_TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt) ?:?", re.IGNORECASE)
_MEAN = re.compile(r"(mean|average|avg) ?:?", re.IGNORECASE)
# A quoted cell with line breaks in it, and the rest of its row.
_BROKEN_CELL = re.compile(r'"(?<![^,;\t\n]")[^"\n]*+(\n[^"\n]*+){1,10}"(?![^,;\t\n]).*')
_MAX_TITLES = 100
_MAX_NAME = 200
_MAX_MEANS = 3
_MAX_LINE = 100_000
_SAMPLE_CHARACTERS = 40_000
_CHUNK_ROWS = 4096


def parse_table(text: str, source: str) -> Table:
    """The table in `text`. Titles, comments, blank lines and footers are passed over."""
    lines, comments = _content_lines(text, source)
    sample = _sample(lines)
    dialect = detect_dialect(sample) if sample else Dialect(",")
    if dialect == Dialect(",") and _commas_are_decimal(sample, source):
        dialect = Dialect(";", decimal_comma=True)
    rows = [dialect.split(line) for line in sample]
    shapes = Counter((len(cells), n) for cells in rows if (n := dialect.count_numbers(cells)))
    if not shapes:
        raise InputError(f"{source} holds no rows of numbers")
    width, count = max(shapes, key=lambda shape: (shapes[shape] * shape[1], shape))
    check_size(source, 0, width)

    first, last = _data_span(lines, dialect, width, count)
    above = [line for line in comments if line[0] < lines[min(first + 1, last - 1)][0]]
    names = _header(lines[:first], above, lines[first][1], dialect, width, source)
    repeats = {line for _, line in lines[:first]}
    body = [line for line in lines[first:last] if line[1] not in repeats]
    table = read_rows(body, dialect, len(names) if names else width, names, source)
    return replace(_without_totals(table), surely_named=bool(names and first and dialect.delimiter))


def numbered_lines(text: str, source: str) -> Iterator[Line]:
    if text.count("\n") > 2 * MAX_ROWS + 1000:
        check_size(source, MAX_ROWS + 1, 0)
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > _MAX_LINE:
            raise InputError(f"{source}, line {number}: longer than {_MAX_LINE} characters")
        yield number, line


def _without_totals(table: Table) -> Table:
    """Without a spreadsheet's totals. "Mean" may be a kind of row, so it must be alone and last."""
    kept = np.ones(len(table.values), dtype=bool)
    notes = {}
    for words in table.words.values():
        if not any(_TOTAL.fullmatch(word) or _MEAN.fullmatch(word) for word in set(words) if word):
            continue
        for row, word in enumerate(words[1:], 1):
            is_mean = row >= len(words) - _MAX_MEANS and _MEAN.fullmatch(word or "")
            if _TOTAL.fullmatch(word or "") or (is_mean and np.sum(words == word) == 1):
                kept[row] = False
                notes[row] = f"{table.place(row)}: the row {shortened(word)} is left out"
    return replace(table.rows(kept), notes=tuple(notes.values())) if notes else table


def _content_lines(text: str, source: str) -> tuple[list[Line], list[Line]]:
    """The lines that are neither blank nor comments, then the comments without their marks."""
    lines = []
    comments = []
    text = _BROKEN_CELL.sub(lambda row: row[0].replace("\n", " ") + "\n" * row[0].count("\n"), text)
    has_remarks = any(mark in text for mark in "#%!")
    for number, line in numbered_lines(text, source):
        if mark := _COMMENT.match(line):
            comments.append((number, line[mark.end() :]))
        elif not _BLANK.fullmatch(line):
            lines.append((number, _TRAILING_COMMENT.sub("", line) if has_remarks else line))
    return lines, comments


def _sample(lines: list[Line]) -> list[str]:
    """Lines spread evenly over the file, so that a long preamble cannot outvote the data."""
    if not lines:
        return []
    wanted = min(100, max(5, _SAMPLE_CHARACTERS // len(lines[len(lines) // 2][1])))
    return [line for _, line in lines[:: max(1, len(lines) // wanted)]]


def _commas_are_decimal(sample: list[str], source: str) -> bool:
    """Whether "0,25" is one number. Only a fraction can look like "0,025" or "-0,25"."""
    rows = [line for line in sample if re.fullmatch(r"[-+\d,eE\s]+", line)]
    if 2 * len(rows) < len(sample):
        return False
    fractions = [line for line in rows if re.search(r",0\d|(^|,) ?-0,", line)]
    if fractions and all(line.count(",") <= 1 for line in rows):
        return True
    is_named = any("," in line for line in sample if line not in rows)
    in_pairs = len(rows) >= 10 and all(line.count(",") % 2 for line in rows)
    if fractions or (in_pairs and not is_named):
        raise InputError(
            f"{source}: it is unclear which commas in {shortened((fractions or rows)[0])} are "
            "decimal marks; save it with decimal points, or with semicolons between values"
        )
    return False


def _data_span(lines: list[Line], dialect: Dialect, width: int, count: int) -> tuple[int, int]:
    """Where the rows begin and end. A damaged row counts as a row, so that it is reported."""

    def shape(index: int) -> tuple[int, int]:
        cells = dialect.split(lines[index][1])
        gaps = sum(bool(_MISSING_VALUE.fullmatch(cell)) for cell in cells)
        return len(cells), dialect.count_numbers(cells) + (gaps if len(cells) == width else 0)

    def is_row(index: int) -> bool:
        size, numbers = shape(index)
        if size == width and 2 * numbers >= count:
            return True
        if numbers and (numbers == size or numbers > max(2, count / 2)):
            return True
        # A row in another dialect, or of numbers with something stuck to them.
        marks = re.split(r"[,;|\s]+", lines[index][1].strip())
        return len(marks) >= count and all(map(_STARTS_AS_NUMBER.match, marks))

    first = next(index for index in range(len(lines)) if is_row(index))
    last = next(index for index in reversed(range(len(lines))) if is_row(index)) + 1
    while last < len(lines) and shape(last)[0] == width and dialect.delimiter:
        last += 1
    # What only resembles a row, such as "mu,0.012", is a title if the header is still to come.
    for index in range(first, min(last - 1, first + _MAX_TITLES)):
        if shape(index)[0] == width and shape(index)[1] >= count:
            break
        if shape(index) == (width, 0):
            first = next(filter(is_row, range(index + 1, last)), last - 1)
            break
    # pandas numbers the columns that have no names.
    cells = dialect.split(lines[first][1])
    numbered = cells[1:] if cells[:1] == [""] else cells
    is_numbering = numbered == [str(i) for i in range(len(numbered))]
    if is_numbering and width > 2 and first == 0 and last > 1:
        first = 1
    return first, last


def _header(
    titles: list[Line], comments: list[Line], row: str, dialect: Dialect, width: int, source: str
) -> tuple[str, ...] | None:
    """The names in the last line above the rows that has one for each column."""
    units: list[str] = []
    nearest = [line for _, line in reversed(titles[-8:])]
    for line in nearest + [line for _, line in reversed(comments[-8:])]:
        names = _names_in(line, dialect, width)
        if names is None or (line not in nearest and re.search(r"[:=]", line)):
            continue
        if not units and width > 1 and all(map(_UNIT_CELL.fullmatch, names)):
            units = [name.strip("()[]-") for name in names]
            continue
        if units:
            names = [f"{n} ({unit})" if unit else n for n, unit in zip(names, units, strict=True)]
        return tuple("" if name.isdecimal() else name for name in names)
    if not titles or units:
        return None
    number, line = titles[-1]
    names = dialect.split(line)
    if len(names) == width - 1 and dialect.split(row)[0] == "1":
        return ("index", *names)  # R leaves its row numbers without a name.
    is_prose = dialect.delimiter is None or (", " in line and ", " not in row)
    if len(names) < 2 or is_prose or dialect.count_numbers(names):
        return None
    if len(names) > width:
        # The last columns are empty, which matters only if they are used.
        return tuple(name[:_MAX_NAME] for name in names)
    raise InputError(
        f"{source}, line {number}: the header has {len(names)} names, "
        f"but the rows have {count_text(width, 'value')}"
    )


def _names_in(line: str, dialect: Dialect, width: int) -> list[str] | None:
    """`line` as `width` names. A header is not always divided as its rows are."""
    splits = [Dialect(mark).split(line) for mark in (dialect.delimiter, *DELIMITERS[:-1])]
    splits += [[name for name in names if name] for names in splits]
    if dialect.delimiter in (None, "\t"):
        splits += [re.split(r"\s{2,}", line.strip()), _HEADER_WORD.findall(line)]
    fitting = (names for names in splits if len(names) == width)
    return next(([name[:_MAX_NAME] for name in names] for names in fitting), None)


def read_rows(
    body: list[Line], dialect: Dialect, width: int, names: tuple[str, ...] | None, source: str
) -> Table:
    """The table whose rows are exactly these lines."""
    if not body:
        raise InputError(f"{source} holds no rows of numbers")
    check_size(source, len(body), width)
    values = np.full((len(body), width), np.nan)
    words = defaultdict(lambda: np.full(len(body), None))
    numeric = np.zeros(width, dtype=bool)
    dated = set()
    for first in range(0, len(body), _CHUNK_ROWS):
        chunk = body[first : first + _CHUNK_ROWS]
        rows = slice(first, first + len(chunk))
        texts = [line for _, line in chunk]
        plain = _plain_rows(texts, dialect, width)
        if plain is None and (plain := _dated_rows(texts, dialect, width)) is not None:
            dated.add(0)
        if plain is not None:
            values[rows] = plain
            numeric[:] = True
            continue
        for column, cells in enumerate(_cells_by_column(chunk, dialect, width, source)):
            if (plain := _plain_column(cells, dialect)) is not None:
                values[rows, column] = plain
                numeric[column] = True
                continue
            # Words repeat, so each different cell is read once.
            value_of = {}
            word_of = {}
            for cell in set(cells):
                value = dialect.number(cell)
                if value is None and (value := seconds_of_date(cell)) is not None:
                    dated.add(column)
                if value is not None or _STARTS_AS_NUMBER.match(cell):
                    numeric[column] = True
                if value is None:
                    word_of[cell] = cell
                else:
                    value_of[cell] = value
            if value_of:
                values[rows, column] = [value_of.get(cell, np.nan) for cell in cells]
            if word_of:
                words[column][rows] = [word_of.get(cell) for cell in cells]
    lines = np.array([number for number, _ in body])
    wordy = frozenset(np.flatnonzero(~numeric).tolist())
    return Table(source, values, names, lines, dict(words), wordy, frozenset(dated))


def _cells_by_column(
    lines: list[Line], dialect: Dialect, width: int, source: str
) -> list[Sequence[str]]:
    """Whole rows without quotes are split all at once, which is several times as fast."""
    mark = dialect.delimiter
    if mark and all(line.count(mark) == width - 1 for _, line in lines):
        text = mark.join([line for _, line in lines])
        if '"' not in text and "'" not in text:
            cells = list(map(str.strip, text.split(mark)))
            return [cells[column::width] for column in range(width)]
    return list(zip(*(_cells_of_row(line, dialect, width, source) for line in lines), strict=True))


def _cells_of_row(line: Line, dialect: Dialect, width: int, source: str) -> list[str]:
    number, text = line
    cells = dialect.split(text)
    # A short row is sure to lack its last cells only if it kept their delimiters.
    kept = text.count(dialect.delimiter) + 1 if dialect.delimiter else len(cells)
    if len(cells) > width or (len(cells) < width and kept < width):
        raise InputError(
            f"{source}, line {number}: expected {count_text(width, 'value')} but found "
            f"{len(cells)} in {shortened(text.strip())}"
        )
    return cells + [""] * (width - len(cells))


def _plain_rows(lines: Sequence[str], dialect: Dialect, width: int) -> Floats | None:
    """The quick way, for rows of nothing but ordinary numbers."""
    text = "\n".join(lines)
    if dialect.decimal_comma:
        if "." in text or dialect.delimiter == ",":
            return None
        text = text.replace(",", ".")
    rows = text.replace("D", "E").replace("d", "e").split("\n")
    with suppress(ValueError):
        values = np.loadtxt(rows, delimiter=dialect.delimiter, comments=None, ndmin=2)
        if values.shape == (len(lines), width):
            return values
    return None


def _plain_column(cells: Sequence[str], dialect: Dialect) -> Floats | None:
    """The quick way, for a column of ordinary numbers beside others that are not."""
    if not all(cells) or (dialect.decimal_comma and any(cell[-1] == "," for cell in cells)):
        return None
    rows = _plain_rows(cells, dialect, 1)
    return None if rows is None else rows[:, 0]


def _dated_rows(lines: list[str], dialect: Dialect, width: int) -> Floats | None:
    """The quick way, for rows of a date and then ordinary numbers."""
    seconds = []
    rests = []
    for line in lines:
        first, *rest = (part.strip() for part in line.split(dialect.delimiter, 1))
        if not any(rest) or dialect.number(first) is not None:
            return None
        if (moment := seconds_of_date(first)) is None:
            return None
        seconds.append(moment)
        rests += rest
    numbers = _plain_rows(rests, dialect, width - 1)
    return None if numbers is None else np.column_stack([seconds, numbers])

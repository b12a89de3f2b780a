"""Reading a survey folder, finished or not."""

import csv
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Integers
from ..errors import InputError
from ..files.atomic import PathLike
from ..notebook import Tabulated
from ..tori.torus import Torus
from .layout import (
    MANIFEST,
    OMEGA_COLUMNS,
    RESULT_COLUMNS,
    RESULTS,
    VARIABLE_SETTINGS,
    has_section,
    read_manifest,
    result_columns,
    torus_path,
)
from .layout import columns as column_names

_MAX_LINE = 1 << 16


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SurveyResults(Tabulated):
    """The rows so far, in the order of their `index`. What does not apply is NaN.

    `omega` always has three columns. `values` holds the parameter `varied`, if there is one.
    `periods`, `segment` and `reached` are None unless the method was Newton's. `measures` are
    the system's own columns, such as `frequency_lap` or the rotational transform `iota`.
    `sections` name the one that each row used, if the survey was given a section.
    """

    folder: Path
    system: str
    fingerprint: str | None = None
    parameters: dict[str, Any]
    coordinates: tuple[str, ...]
    settings: dict[str, Any]
    varied: str | None
    total: int
    index: Integers
    status: NDArray[np.str_]
    starts: Floats
    values: Floats
    ids: Floats
    dimension: Floats
    period: Floats
    omega: Floats
    validation: Floats
    kam: Floats
    seconds: Floats
    messages: list[str]
    periods: Floats | None = None
    segment: Floats | None = None
    reached: Floats | None = None
    measures: dict[str, Floats] = field(default_factory=dict)
    sections: list[str] | None = None

    def __repr__(self) -> str:
        counts = zip(*np.unique(self.status, return_counts=True), strict=True)
        verdicts = "".join(f", {count} {status}" for status, count in counts)
        return f"<SurveyResults of {self.system}: {len(self.index)} of {self.total} rows{verdicts}>"

    def torus(self, index: int) -> Torus:
        return Torus.load(torus_path(self.folder, int(index)))

    def parameters_of(self, index: int) -> dict[str, Any]:
        """The system's parameters for the row with this `index`."""
        if not len(rows := np.flatnonzero(self.index == index)):
            raise InputError(f"{self.folder} has no row {index}")
        if self.varied is None or (self.periods is not None and self.varied in VARIABLE_SETTINGS):
            return dict(self.parameters)
        return self.parameters | {self.varied: float(self.values[rows[0]])}

    def _table_rows(self) -> dict[str, object]:
        done = f"{len(self.index)} of {self.total}"
        return {"system": self.system, "rows": done, **Counter(self.status.tolist())}


@dataclass(frozen=True)
class StoredRow:
    """`numbers` follows the header, with NaN for text. `end` is the offset after the line."""

    index: int
    status: str
    numbers: list[float]
    message: str
    end: int
    section: str


def read_survey(folder: PathLike) -> SurveyResults:
    """Read the results of a survey, finished or not.

    Parameters
    ----------
    folder : path
        Or its manifest, or its results.csv.

    Returns
    -------
    results
        Arrays with a row a search, such as `index`, `status`, `omega` (N, 3) and `kam`. What does
        not apply is NaN. ``torus(index)`` loads a row's torus.

    Examples
    --------
    >>> system = ts.make_system("standard-map", k=[0.5])
    >>> _ = ts.run_survey(system, [[0.1, 0.3], [0.1, 0.4]], "survey", workers=1)
    >>> ts.read_survey("survey").status.tolist()
    ['torus', 'torus']
    """
    path = Path(folder)
    path = path.parent if path.name in (MANIFEST, RESULTS) and path.is_file() else path
    manifest = read_manifest(path)
    header = column_names(manifest)
    rows = sorted(stored_rows(path, manifest), key=lambda row: row.index)
    table = np.array([row.numbers for row in rows]).reshape(-1, len(header))
    named: dict[str, Any] = dict(zip(result_columns(manifest), table.T, strict=False))
    seed_end = len(named) + len(manifest["coordinates"])
    return SurveyResults(
        folder=path,
        fingerprint=manifest["fingerprint"],
        coordinates=tuple(manifest["coordinates"]),
        index=named["index"].astype(np.int64),
        status=np.array([row.status for row in rows], dtype=np.str_),
        starts=table[:, len(named) : seed_end],
        values=table[:, seed_end],
        periods=named.get("orbit_period"),
        segment=named.get("segment"),
        reached=named.get("reached"),
        measures={name: named[name] for name in manifest.get("measures", ())},
        ids=named["id"],
        omega=np.column_stack([named[name] for name in OMEGA_COLUMNS]),
        sections=[row.section for row in rows] if has_section(manifest) else None,
        messages=[row.message for row in rows],
        **{key: manifest[key] for key in ("system", "parameters", "settings", "varied", "total")},
        **{key: named[key] for key in ("dimension", "period", "validation", "kam", "seconds")},
    )


def stored_rows(folder: Path, manifest: dict[str, Any]) -> Iterator[StoredRow]:
    """The complete rows in file order. A last line with no newline was cut off, and is no row."""
    path = folder / RESULTS
    header = column_names(manifest)
    seen = bytearray(manifest["total"])
    try:
        with path.open("rb") as stream:
            for number, line in enumerate(iter(lambda: stream.readline(_MAX_LINE), b""), 1):
                if not line.endswith(b"\n") and len(line) < _MAX_LINE:
                    return
                try:
                    cells = next(csv.reader([line.decode("utf-8-sig")]))
                    if number == 1 and cells != header:
                        raise ValueError("the header is not this survey's")
                    if number > 1 and cells:
                        yield _parse(cells, len(header), seen, stream.tell(), has_section(manifest))
                except (ValueError, csv.Error) as error:
                    raise InputError(f"{path} is damaged at line {number}: {error}") from None
    except FileNotFoundError:
        return
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _parse(
    cells: list[str], width: int, seen: bytearray, end: int, names_section: bool
) -> StoredRow:
    if len(cells) != width:
        raise ValueError(f"it has {len(cells)} cells, not {width}")
    index = int(cells[0])
    if not 0 <= index < len(seen) or seen[index]:
        raise ValueError(f"the index {index} is repeated or out of range")
    seen[index] = True
    section = ""
    if names_section:
        section = cells[len(RESULT_COLUMNS)][:20]
        cells[len(RESULT_COLUMNS)] = ""
    numbers = [float(cell) if cell else math.nan for cell in cells[2:-1]]
    return StoredRow(
        index, cells[1][:20], [index, math.nan, *numbers, math.nan], cells[-1], end, section
    )

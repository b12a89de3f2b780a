"""Reading the JPL Three-Body Periodic Orbits catalogue: the API's JSON and the web tool's CSV."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError, finite_number, shortened
from ....core.formats.atomic import PathLike
from ....core.formats.tables.cells import Dialect
from ....core.formats.tables.table import Table, name_key, split_unit
from ....core.formats.tables.text_table import parse_table
from ....core.formats.text import read_text
from .bodies import PRIMARIES, primaries_with
from .catalogue import Catalogue, CatalogueRow
from .frames import SPATIAL
from .scales import mass_ratio

MAX_CATALOGUE_BYTES = 32 << 20

# The layouts that a file without a header may have, by their width.
_WEB_COLUMNS = ("id", *SPATIAL, "jacobi", "period", "period days", "stability", "mass ratio")
_LAYOUTS = {12: _WEB_COLUMNS, 11: _WEB_COLUMNS[:11], 9: (*SPATIAL, "jacobi", "period", "stability")}
_OWN_UNITS = ("", "-", "nd", "lu", "lu/tu", "du", "du/tu", "tu")
_API_SIZES = {"lunit": "length_km", "tunit": "time_s", "radius_secondary": "radius2_km"}


def read_catalogue(path: PathLike, mu: float | str | None = None) -> Catalogue:
    """The family in a catalogue file. `mu` is needed only if the file does not tell it."""
    text, source = read_text(path, MAX_CATALOGUE_BYTES), str(path)
    if text.lstrip().startswith("{") or Path(path).suffix.lower() == ".json":
        table, title, file_mu, sizes = _parse_response(text, source)
    else:
        table = _with_layout(parse_table(text, source))
        title, file_mu, sizes = "", _common_mass_ratio(table), {}
    states = table.numbers([_state_column(table, name) for name in SPATIAL])
    jacobi = _optional(table, "jacobiconstant", "jacobi")
    period = _optional(table, "period", "periodtu")
    stability = _optional(table, "stabilityindex", "stability")
    if period is not None and period.min() <= 0:
        raise InputError(f"{table.place(int(period.argmin()))}: the period must be positive")

    known_mu = file_mu or _mass_ratio_from(states, jacobi)
    if known_mu is None and mu is None:
        raise InputError(f"{source} does not give its mass ratio; set the parameter mu")
    known_mu = mass_ratio(known_mu or mu or 0)
    if jacobi is not None:
        _check_jacobi(table, states, jacobi, known_mu)
    days = _optional(table, "perioddays")
    if days is not None and period is not None and days.min() > 0 and primaries_with(known_mu):
        sizes = {"time_s": float(f"{np.median(days / period) * 86400:.15g}")}

    columns = [
        [None] * len(states) if c is None else c.tolist() for c in (period, jacobi, stability)
    ]
    rows = tuple(map(CatalogueRow, _ids(table), states, *columns))
    return Catalogue(title or Path(path).name, known_mu, sizes, rows)


def looks_like_catalogue(table: Table) -> bool:
    """A catalogue names its periods or stability; with no header, its Jacobi constants tell."""
    if table.names:
        keys = set(table.name_keys())
        return bool(keys & {"period", "stability", "stabilityindex"} and keys & {"vy", "vy0"})
    if table.width not in _LAYOUTS:
        return False
    first = _LAYOUTS[table.width].index("x")
    states, jacobi = table.values[:, first : first + 6], table.values[:, first + 6]
    candidates = [table.values[0, -1], *(pair.mu for pair in PRIMARIES.values())]
    return any(np.all(_jacobi_errors(states, jacobi, mu) < 1e-6) for mu in candidates)


def _parse_response(text: str, source: str) -> tuple[Table, str, float | None, dict[str, float]]:
    try:
        response = _with_plain_keys(json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source} is not a catalogue: its JSON is out of all bounds") from None
    fields, data = response.get("fields"), response.get("data")
    if not (isinstance(fields, list) and isinstance(data, list) and data):
        remark = response.get("warning") or response.get("message")
        cause = f"it says {shortened(remark)}" if remark else "it lacks fields and data"
        raise InputError(f"{source} holds no catalogue orbits: {cause}")
    values, faults = np.full((len(data), len(fields)), np.nan), {}
    for row, entries in enumerate(data):
        if not isinstance(entries, list) or len(entries) != len(fields):
            raise InputError(f"{source}, row {row + 1}: expected a list of {len(fields)} values")
        for column, entry in enumerate(entries):
            if (value := Dialect(None).number(str(entry).strip())) is None:
                faults.setdefault(column, (row, json.dumps(entry)))
            else:
                values[row, column] = value
    table = Table(source, values, tuple(map(str, fields)), faults=faults)

    system = _with_plain_keys(response.get("system"))
    numbers = {
        key: finite_number(f"{key} in {source}", system[name_key(key)])
        for key in ("mass_ratio", *_API_SIZES)
        if system.get(name_key(key)) is not None
    }
    point = response.get("librationpoint")
    words = [system.get("name"), point and f"L{point}", response.get("branch")]
    title = " ".join(" ".join(str(w) for w in [*words, response.get("family")] if w).split())
    sizes = {name: numbers[key] for key, name in _API_SIZES.items() if key in numbers}
    return table, title[:80], numbers.get("mass_ratio"), sizes


def _with_plain_keys(value: Any) -> dict[str, Any]:
    return {name_key(key): v for key, v in value.items()} if isinstance(value, dict) else {}


def _with_layout(table: Table) -> Table:
    """`table` with a name for every column, the two periods told apart."""
    if table.names is None:
        if table.width not in _LAYOUTS:
            raise InputError(
                f"{table.source} is not a catalogue: it has no header, and {table.width} columns "
                "where the catalogue has 9, 11 or 12"
            )
        return replace(table, names=_LAYOUTS[table.width])
    in_days = [name_key(n) == "period" and split_unit(n)[1].startswith("d") for n in table.names]
    names = ["period days" if days else n for n, days in zip(table.names, in_days, strict=True)]
    return replace(table, names=tuple(names))


def _state_column(table: Table, name: str) -> int:
    column = table.find(name + "0", name)
    if column is None or table.names is None:
        raise InputError(f"{table.source} is not a catalogue: it has no column {name}0 or {name}")
    if (unit := split_unit(table.names[column])[1]) not in _OWN_UNITS:
        raise InputError(
            f"{table.source}: {table.label(column)} is in {shortened(unit)}; "
            "download the catalogue in its dimensionless units, LU and TU"
        )
    return column


def _optional(table: Table, *keys: str) -> Floats | None:
    column = table.find(*keys)
    return None if column is None else table.numbers([column])[:, 0]


def _ids(table: Table) -> list[int]:
    ids = _optional(table, "id")
    if ids is None:
        return list(range(1, len(table.values) + 1))
    if len(broken := np.flatnonzero(ids % 1)):
        raise InputError(f"{table.place(broken[0])}: the id {ids[broken[0]]} is not a whole number")
    return [int(value) for value in ids]


def _common_mass_ratio(table: Table) -> float | None:
    ratios = _optional(table, "massratio", "mu")
    if ratios is None:
        return None
    if len(others := np.flatnonzero(np.abs(ratios - ratios[0]) > 1e-12 * abs(ratios[0]))):
        raise InputError(f"{table.place(others[0])}: the mass ratio differs from the first row's")
    return float(ratios[0])


def _mass_ratio_from(states: Floats, jacobi: Floats | None) -> float | None:
    """That of a named pair, if it gives the file's Jacobi constants to their last digits."""
    if jacobi is None:
        return None
    ratios = (pair.mu for pair in PRIMARIES.values())
    return next((mu for mu in ratios if _jacobi_errors(states, jacobi, mu).max() < 1e-12), None)


def _check_jacobi(table: Table, states: Floats, jacobi: Floats, mu: float) -> None:
    """The constant is a checksum of its row: it exposes swapped columns and lost digits."""
    if len(wrong := np.flatnonzero(~(_jacobi_errors(states, jacobi, mu) < 1e-3))):
        raise InputError(
            f"{table.place(wrong[0])}: the state does not have its Jacobi constant "
            f"{jacobi[wrong[0]]:.6g} at mu = {mu:.6g}; are columns swapped or digits lost?"
        )


def _jacobi_errors(states: Floats, jacobi: Floats, mu: float) -> Floats:
    with np.errstate(all="ignore"):
        r1, r2 = (np.linalg.norm(states[:, :3] - [x, 0, 0], axis=1) for x in (-mu, 1 - mu))
        potential = np.sum(states[:, :2] ** 2, axis=1) + 2 * (1 - mu) / r1 + 2 * mu / r2
        return np.abs((potential - np.sum(states[:, 3:] ** 2, axis=1) - jacobi) / potential)

"""Reading a catalogue of periodic orbits: that of JPL, as JSON or CSV, or a table like it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError, shortened
from ....core.files.atomic import PathLike
from ....core.files.binary_kinds import refuse_binary
from ....core.files.text import read_text
from ....core.formats.tables.table import Table, name_key, split_unit
from ....core.formats.tables.text_table import parse_table
from ....core.phrases import count_text
from ....core.units import DAY
from ...bodies.frames import SPATIAL, RotatingFrame
from ...bodies.primaries import MASS_RATIOS, PRIMARIES, primaries_with
from ...bodies.scales import mass_ratio, scales_for
from .catalogue import SHAPE_COLUMNS, Catalogue, CatalogueRow
from .catalogue_json import Heading, is_json, parse_json
from .implied_mass import implied_mass_ratio, jacobi_errors

MAX_CATALOGUE_BYTES = 32 << 20
# Errors of a Jacobi constant, as shares of the potential:
_EXACT = 1e-12  # rounding alone, so the mass ratio is the very one that was used
_NO_CHANCE = 1e-6  # too small for a table of other numbers to have by chance
_DAMAGED = 1e-3  # more than a table of a few digits has

# The layouts that a file without a header may have, by their width.
_WEB_COLUMNS = ("id", *SPATIAL, "jacobi", "period", "period days", "stability", "mass ratio")
_LAYOUTS = {12: _WEB_COLUMNS, 11: _WEB_COLUMNS[:11], 9: (*SPATIAL, "jacobi", "period", "stability")}
_OWN_UNITS = ("", "-", "nd", "nondim", "dimensionless", "lu", "lu/tu", "du", "du/tu", "tu")
_DAYS = ("d", "day", "days")
_STATE_KEYS = {
    **{q: (f"{q}0", q, f"r{q}0", f"r{q}", f"pos{q}") for q in "xyz"},
    **{
        f"v{q}": (
            f"v{q}0",
            f"v{q}",
            f"{q}dot0",
            f"{q}0dot",
            f"{q}dot",
            f"d{q}0",
            f"d{q}",
            f"vel{q}",
        )
        for q in "xyz"
    },
}
_JACOBI_KEYS = ("jacobiconstant", "jacobi", "jacobiintegral", "jc", "cj")
_PERIOD_KEYS = ("period", "periodtu", "orbitalperiod")
_STABILITY_KEYS = ("stabilityindex", "stability")
_MASS_KEYS = ("massratio", "mu", "massparameter")


def read_catalogue(path: PathLike, mu: float | str | None = None) -> Catalogue:
    """Read a family of periodic orbits, as JPL's catalogue writes it in JSON or CSV.

    Parameters
    ----------
    path : path
    mu : float, optional
        The mass ratio, if the file neither gives nor implies it.

    Returns
    -------
    catalogue
        Each of its `rows` has an `id`, `state`, `period`, `jacobi` and `stability`. ``start(id)``
        gives a system and a state, and ``starts()`` all the states; both take an `offset` and the
        system's parameters.

    Examples
    --------
    >>> ts.find_family("dro").save("dro.json")
    >>> round(ts.read_catalogue("dro.json").mu, 6)
    0.012151
    """
    refuse_binary(path, "a catalogue as JSON or CSV")
    text = read_text(path, MAX_CATALOGUE_BYTES)
    source = str(path)
    if is_json(path, text):
        table, heading = parse_json(text, source)
    else:
        table = parse_table(text, source)
        heading = Heading()
    table = _with_layout(table)
    states = _states(table)
    if (column := table.find(*_PERIOD_KEYS)) is not None:
        _check_unit(table, column)
    jacobi, period, stability = (
        _optional(table, *keys) for keys in (_JACOBI_KEYS, _PERIOD_KEYS, _STABILITY_KEYS)
    )
    if period is not None and period.min() <= 0:
        raise InputError(f"{table.place(int(period.argmin()))}: the period must be positive")

    stated = heading.mu or _common_mass_ratio(table)
    stated, given = (None if value is None else mass_ratio(value) for value in (stated, mu))
    sizes = _shape_in(table) | heading.sizes
    of_points = _of_point_masses(jacobi, states, stated, sizes)
    implied = None if of_points is None else implied_mass_ratio(states, of_points, stated, given)
    known_mu = stated or _exact_pair(states, of_points) or given
    notes = table.notes
    if known_mu is None:
        if implied:
            known_mu = implied[0]
            origin = "its Jacobi constants give"
        elif pair := PRIMARIES.get(heading.system.lower()):
            known_mu = pair.catalogue_mu
            origin = f"a catalogue of {pair.name} has"
        else:
            nor = "" if jacobi is None else ", nor do its Jacobi constants settle it"
            raise InputError(f"{source} does not give its mass ratio{nor}; set the parameter mu")
        notes = (*notes, f"the file has no mass ratio; {origin} mu = {known_mu:.12g}")
    # Nearly any one row suits some mass ratio, so it cannot outweigh the file's own.
    if of_points is not None and (implied is None or (stated and len(states) == 1)):
        _check_jacobi(table, states, of_points, known_mu)
    days = _optional(table, "perioddays")
    if days is not None and period is not None and days.min() > 0 and primaries_with(known_mu):
        sizes = {"time_s": float(f"{np.median(days / period) * DAY:.15g}")} | sizes

    columns = [
        [None] * len(states) if c is None else c.tolist() for c in (period, jacobi, stability)
    ]
    rows = tuple(map(CatalogueRow, _ids(table), states, *columns))
    return Catalogue(heading.title or Path(path).name, known_mu, sizes, rows, implied, notes)


def _shape_in(table: Table) -> dict[str, float]:
    """The parameters of the smaller body's shape, if the table has its J2 or C22."""
    # A row of units leaves the header's own unit in the key.
    found = {name: table.find(name_key(name), f"{name_key(name)}km") for name in SHAPE_COLUMNS}
    if found["J2"] is None and found["C22"] is None:
        return {}
    if missing := [name for name, column in found.items() if column is None]:
        raise InputError(
            f"{table.source} gives the smaller body a shape, but lacks the column {missing[0]!r}"
        )
    values = table.numbers([column for column in found.values() if column is not None])
    if len(others := np.flatnonzero((values != values[0]).any(axis=1))):
        raise InputError(f"{table.place(others[0])}: the shape differs from the first row's")
    return dict(zip(SHAPE_COLUMNS.values(), values[0].tolist(), strict=True))


def _of_point_masses(
    jacobi: Floats | None, states: Floats, mu: float | None, sizes: dict[str, float]
) -> Floats | None:
    """The Jacobi constants without the shape's share, for the checks of the mass ratio."""
    if jacobi is None or mu is None or not sizes.keys() & {"j2", "c22"}:
        return jacobi
    shaped = RotatingFrame(mu, 0.0, scales_for(mu, **sizes))
    plain = RotatingFrame(mu, 0.0, scales_for(mu))
    with np.errstate(all="ignore"):  # at a body's centre
        return jacobi - (shaped.jacobi(states) - plain.jacobi(states))


def looks_like_catalogue(table: Table) -> bool:
    """A catalogue names its periods or stability; with no header, its Jacobi constants tell."""
    if table.names:
        keys = set(table.name_keys())
        return bool(keys & {*_PERIOD_KEYS, *_STABILITY_KEYS} and keys & {*_STATE_KEYS["vy"]})
    if table.width not in _LAYOUTS:
        return False
    first = _LAYOUTS[table.width].index("x")
    states = table.values[:, first : first + 6]
    jacobi = table.values[:, first + 6]
    candidates = [table.values[0, -1], *MASS_RATIOS]
    if any(np.all(jacobi_errors(states, jacobi, mu) < _NO_CHANCE) for mu in candidates):
        return True
    return len(states) > 2 and implied_mass_ratio(states, jacobi) is not None


def _with_layout(table: Table) -> Table:
    """`table` with a name for every column, the two periods told apart."""
    if table.names is None:
        if table.width not in _LAYOUTS:
            raise InputError(
                f"{table.source} is not a catalogue: it has no header, and "
                f"{count_text(table.width, 'column')} where the catalogue has 9, 11 or 12"
            )
        return replace(table, names=_LAYOUTS[table.width])
    in_days = [name_key(n) == "period" and split_unit(n)[1] in _DAYS for n in table.names]
    names = ["period days" if days else n for n, days in zip(table.names, in_days, strict=True)]
    return replace(table, names=tuple(names))


def _states(table: Table) -> Floats:
    """A planar family may leave out both z and vz."""
    is_planar = table.find(*_STATE_KEYS["z"], *_STATE_KEYS["vz"]) is None
    names = [name for name in SPATIAL if not (is_planar and "z" in name)]
    states = np.zeros((len(table.values), 6))
    columns = [_state_column(table, name) for name in names]
    states[:, [SPATIAL.index(name) for name in names]] = table.numbers(columns)
    return states


def _state_column(table: Table, name: str) -> int:
    column = table.find(*_STATE_KEYS[name])
    if column is None:
        raise InputError(f"{table.source} is not a catalogue: it has no column {name}0 or {name}")
    _check_unit(table, column)
    return column


def _check_unit(table: Table, column: int) -> None:
    assert table.names is not None
    if (unit := split_unit(table.names[column])[1]) not in _OWN_UNITS:
        raise InputError(
            f"{table.source}: {table.label(column)} is in {shortened(unit)}; "
            "download the catalogue in its dimensionless units, LU and TU"
        )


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
    ratios = _optional(table, *_MASS_KEYS)
    if ratios is None:
        return None
    if len(others := np.flatnonzero(np.abs(ratios - ratios[0]) > 1e-12 * abs(ratios[0]))):
        raise InputError(f"{table.place(others[0])}: the mass ratio differs from the first row's")
    return float(ratios[0])


def _exact_pair(states: Floats, jacobi: Floats | None) -> float | None:
    """That of a named pair, if it gives the file's Jacobi constants to their last digits."""
    if jacobi is None:
        return None
    return next(
        (mu for mu in MASS_RATIOS if jacobi_errors(states, jacobi, mu).max() < _EXACT), None
    )


def _check_jacobi(table: Table, states: Floats, jacobi: Floats, mu: float) -> None:
    """The constant is a checksum of its row: it exposes swapped columns and lost digits."""
    if len(wrong := np.flatnonzero(~(jacobi_errors(states, jacobi, mu) < _DAMAGED))):
        raise InputError(
            f"{table.place(wrong[0])}: the state does not have its Jacobi constant "
            f"{jacobi[wrong[0]]:.6g} at mu = {mu:.6g}; are columns swapped or digits lost?"
        )

"""The states and dates in the columns of an ephemeris's table."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ..tables.dates import date_of
from ..tables.table import Table
from .records import INTERPOLATION_DEGREE, Ephemeris
from .time_scales import to_tdb

_FEWEST_POSITIONS = 4  # for a cubic, and a lower degree to check it by
_ROUGHEST = 0.01  # of the speed: a usual error beyond this means that the records skip the curve


def columns_named(table: Table, *names: str) -> Floats | None:
    """None unless the table has them all."""
    found = [column for name in names if (column := table.find(name)) is not None]
    return table.numbers(found) if len(found) == len(names) else None


def cartesian_ephemeris(
    table: Table, moments: Sequence[datetime], centre: str, frame: str, km: float, seconds: float
) -> Ephemeris:
    """The table's units are so many `km` and `seconds`. Positions alone give velocities too."""
    places = columns_named(table, "x", "y", "z")
    if places is None:
        raise InputError(f"{table.source} holds no positions X, Y and Z")
    velocities = columns_named(table, "vx", "vy", "vz")
    if velocities is None:
        found = Ephemeris.at_moments(moments, km * places, centre, frame)
        found = _with_velocities(table.source, found)
    else:
        states = km * np.hstack([places, velocities / seconds])
        found = Ephemeris.at_moments(moments, states, centre, frame)
    return replace(found, comments=table.comments)


def dated_moments(table: Table, scale: str) -> list[datetime]:
    """In TDB, of a first column of dates in `scale`."""
    if 0 not in table.dated or table.lines is None:
        raise InputError(f"{table.source} does not begin its records with dates")
    # A table counts second 60 as the next day's first, when the clock has already been set back.
    leap_lines = {int(line) for line in table.heading["leap lines"].split()}
    moments = []
    for line, seconds in zip(table.lines.tolist(), table.numbers([0])[:, 0].tolist(), strict=True):
        leap = 1 if line in leap_lines else 0
        try:
            moments.append(to_tdb(date_of(seconds - leap), scale) + timedelta(seconds=leap))
        except OverflowError:
            raise InputError(f"{table.source} has a date outside the years 1 to 9999") from None
    return moments


def _with_velocities(source: str, found: Ephemeris) -> Ephemeris:
    """`found` has positions for states. A time given twice is a burn, which no spline crosses."""
    if (np.diff(found.seconds) < 0).any():
        raise InputError(f"the times in {source} do not rise")
    legs = found.with_records(found.seconds, found.states).segments()
    if min(len(leg.seconds) for leg in legs) < _FEWEST_POSITIONS:
        raise InputError(
            f"{source} holds positions alone, and too few to give velocities; give it with "
            f"velocities, or with {_FEWEST_POSITIONS} or more records in each segment"
        )
    velocities, rougher = np.concatenate([_slopes(leg) for leg in legs], axis=1)
    errors = np.linalg.norm(velocities - rougher, axis=1)
    if not np.median(errors) <= _ROUGHEST * np.median(np.linalg.norm(velocities, axis=1)):
        raise InputError(
            f"{source} holds positions alone, too far apart to give velocities; give it with "
            "velocities, or at shorter steps"
        )
    return replace(found, states=np.hstack([found.states, velocities])).noting(
        "The file holds positions alone; the velocities are their rates of change, which a spline "
        f"gives to about {float(f'{1000 * errors.max():.0e}'):g} m/s."
    )


def _slopes(leg: Ephemeris) -> Floats:
    """Of a spline of odd degree, and of the next lower one, whose difference shows the error."""
    from scipy.interpolate import make_interp_spline  # slow to import, and seldom needed

    degree = min(INTERPOLATION_DEGREE, len(leg.seconds) // 2 * 2 - 1)
    splines = (make_interp_spline(leg.seconds, leg.states, k) for k in (degree, degree - 2))
    return np.array([spline(leg.seconds, 1) for spline in splines])

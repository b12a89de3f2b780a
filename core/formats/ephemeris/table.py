"""Writing an ephemeris as CSV, with times that need no parsing."""

import numpy as np

from ...files.atomic import PathLike
from ..tables.csv_file import write_csv
from .records import Ephemeris
from .time_scales import julian_dates

_COLUMNS = ("seconds", "jd_tdb", "x", "y", "z", "vx", "vy", "vz")


def write_table(path: PathLike, ephemeris: Ephemeris) -> None:
    days, shares = julian_dates(ephemeris.epoch, ephemeris.seconds)
    heading = (
        f"seconds after {ephemeris.epoch.isoformat()} TDB",
        f"centre: {ephemeris.centre}",
        f"axes: {ephemeris.frame}",
        f"interpolation: Lagrange of degree {ephemeris.degree}, never across a repeated time",
    )
    values = np.column_stack([ephemeris.seconds, days + shares, ephemeris.states])
    write_csv(path, _COLUMNS, values, (*heading, *ephemeris.comments))

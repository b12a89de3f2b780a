"""Between TDB, in which trajectories are computed, and the time scales of files.

A moment is a naive datetime in TDB. Leap seconds are ERFA's, and none is assumed after its last.
ERFA is called through `ufunc`, whose functions do not warn of dates beyond that.
"""

from datetime import datetime, timedelta
from typing import Any

import erfa
import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...units import DAY

NOON_2000 = datetime(2000, 1, 1, 12)
JULIAN_2000 = 2_451_545.0
TIME_SYSTEMS = ("TDB", "UTC")
# What each clock reads less than TT, in seconds. UTC is behind by its leap seconds too.
BEHIND_TT = {"TT": 0.0, "TAI": 32.184, "UTC": 32.184, "A1": 32.184 - 0.0343817, "GPS": 51.184}
READABLE_SCALES = ("TDB", *BEHIND_TT)

_ERFA: Any = erfa.ufunc
_JULIAN_DATE_OF_DAY_0 = 1_721_424.5  # of `datetime.toordinal`
_FIRST_UTC = datetime(1972, 1, 1)


def to_tdb(reading: datetime, scale: str) -> datetime:
    """The moment at which the clock `scale` shows `reading`."""
    if scale == "TDB":
        return reading
    behind = BEHIND_TT[scale] + (leap_seconds(reading) if scale == "UTC" else 0.0)
    return reading + timedelta(seconds=behind + _tdb_minus_tt(reading, behind))


def leap_seconds(utc: datetime) -> float:
    """TAI - UTC on that day."""
    if utc < _FIRST_UTC:
        raise InputError("UTC has had whole leap seconds only since 1972; before that, use TDB")
    return float(_ERFA.dat(utc.year, utc.month, utc.day, 0.0)[0])


def atomic_seconds(epoch: datetime, seconds: Floats) -> Floats:
    """What an atomic clock on the Earth counts over these TDB seconds after `epoch`."""
    return seconds - _tdb_minus_tt(epoch, seconds) + _tdb_minus_tt(epoch, 0.0)


def tdb_seconds(epoch: datetime, atomic: Floats) -> Floats:
    """The inverse of `atomic_seconds`."""
    return 2 * atomic - atomic_seconds(epoch, atomic)


def utc_dates(epoch: datetime, seconds: Floats) -> tuple[Floats, Floats]:
    """ERFA's Julian dates in UTC, in which a day with a leap second is a little slower."""
    leap_seconds(epoch)  # refuses a date before UTC
    tai = epoch - timedelta(seconds=BEHIND_TT["TAI"] + _tdb_minus_tt(epoch, 0.0))
    return _ERFA.taiutc(*julian_dates(tai, atomic_seconds(epoch, seconds)))[:2]


def stamps(epoch: datetime, seconds: Floats, time_system: str) -> list[str]:
    """Moments as ISO dates to the microsecond. Within a leap second, they show second 60."""
    dates = utc_dates(epoch, seconds) if time_system == "UTC" else julian_dates(epoch, seconds)
    *days, clocks, _ = _ERFA.d2dtf(time_system, 6, *dates)
    parts = zip(np.transpose(days).tolist(), clocks.tolist(), strict=True)
    return ["{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:06}".format(*d, *clock) for d, clock in parts]


def leap_second_notes(last_stamp: str) -> tuple[str, ...]:
    """For a file whose UTC dates run past the last known leap second."""
    year, month, offset = erfa.leap_seconds.get()[-1]
    if last_stamp < (since := f"{year}-{month:02}-01"):
        return ()
    return (f"No leap second is assumed after {since}: TAI - UTC stays {offset:g} s.",)


def julian_dates(start: datetime, seconds: Floats | float) -> tuple[Floats, Floats]:
    """In two parts, which keeps their precision."""
    midnight = datetime.fromordinal(start.toordinal())
    days, rest = np.divmod(seconds + (start - midnight).total_seconds(), DAY)
    return _JULIAN_DATE_OF_DAY_0 + start.toordinal() + days, rest / DAY


def _tdb_minus_tt(start: datetime, seconds: Floats | float) -> Any:
    """At the Earth's centre. It stays below 2 ms, so the dates may be in either scale."""
    return _ERFA.dtdb(*julian_dates(start, seconds), 0.0, 0.0, 0.0, 0.0)

"""An ephemeris from Horizons, an OEM, STK or SPICE, in km and TDB on the ICRF's axes.

A line of a heading that changes what the numbers mean is either understood or refused by name.
"""

from datetime import datetime, timedelta

import numpy as np

from ...arrays import Floats
from ...errors import InputError, shortened
from ...files.atomic import PathLike
from ...files.text import read_head
from ...units import DAY
from ..tables.dates import date_of
from ..tables.table import Table
from ..tables.table_file import container_of, read_table
from .epochs import read_epoch
from .horizons import horizons_ephemeris
from .joining import joined
from .records import Ephemeris
from .spk import read_spk
from .time_scales import JULIAN_2000, NOON_2000, READABLE_SCALES, tdb_seconds, to_tdb

_STK_UNITS = {"meters": 1e-3, "m": 1e-3, "kilometers": 1.0, "km": 1.0}
# STK's formats of time: in seconds after its epoch, dates by their scale, and Julian dates.
_STK_ELAPSED = {"epsec": 1.0, "epmin": 60.0, "ephr": 3600.0, "epday": DAY, "epdays": DAY}
_STK_DATES = {"iso-ymd": "UTC", "iso-yd": "UTC", "utcg": "UTC", "taig": "TAI", "tdtg": "TT"}
_STK_DATES |= {"tdbg": "TDB", "gpsg": "GPS"}
_STK_JULIAN = {"jdate": "UTC", "jed": "TT", "jdtdb": "TDB"}
_MOST_SECONDS = 1e10  # three centuries


def read_ephemeris(
    path: PathLike, *, spacecraft: str | int | None = None, kernel: str | None = None
) -> Ephemeris:
    """A file whose centre, axes or clock are unknown is refused by their name.

    `spacecraft` chooses one of several, by its number in an SPK file or its name in an OEM.
    The planetary `kernel`, by default DE421, joins segments about different centres and takes
    out light time.
    """
    source = str(path)
    chosen = None if spacecraft is None else str(spacecraft)
    if container_of(path, read_head(path, 32)) == ".bsp":
        return joined(source, read_spk(path, chosen), kernel)
    table = read_table(path)
    layout = table.heading.get("layout")
    if layout == "OEM":
        segments = [_of_oem(each) for each in _of_one_object(table, chosen)]
    elif layout is None:
        raise InputError(
            f"{path} gives no dates, centre and axes; an ephemeris is from Horizons, or is an OEM, "
            "STK or SPK file"
        )
    elif chosen is not None:
        raise InputError(f"{path} holds one spacecraft, so there is none to choose")
    elif layout == "STK":
        segments = [_of_stk(table)]
    else:
        segments = [horizons_ephemeris(table, _states(table), kernel)]
    return joined(source, segments, kernel)


def _states(table: Table) -> Floats:
    found = (table.find(name) for name in ("x", "y", "z", "vx", "vy", "vz"))
    columns = [column for column in found if column is not None]
    if len(columns) < 6:
        raise InputError(f"{table.source} must hold positions and velocities at two or more times")
    return table.numbers(columns)


def _of_one_object(table: Table, chosen: str | None) -> list[Table]:
    def names(segment: Table) -> tuple[str, str]:
        return segment.heading.get("object_name", ""), segment.heading.get("object_id", "")

    listed = shortened(", ".join(dict.fromkeys(names(each)[0] for each in table.segments)))
    own = [each for each in table.segments if chosen is None or chosen.upper() in names(each)]
    if not own:
        raise InputError(f"{table.source} has no spacecraft {shortened(chosen)}, only {listed}")
    if len({names(each) for each in own}) > 1:
        raise InputError(
            f"{table.source} holds several spacecraft, {listed}; choose one with --spacecraft, by "
            "its OBJECT_NAME or OBJECT_ID"
        )
    return own


def _of_oem(segment: Table) -> Ephemeris:
    facts = segment.heading
    scale = facts.get("time_system", "")
    if scale not in READABLE_SCALES:
        raise InputError(
            f"{segment.source} has the time system {shortened(scale)}; give it in one of "
            f"{', '.join(READABLE_SCALES)}"
        )
    centre = facts.get("center_name", "")
    frame = facts.get("ref_frame", "")
    return Ephemeris.at_moments(_dated_moments(segment, scale), _states(segment), centre, frame)


def _dated_moments(table: Table, scale: str) -> list[datetime]:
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


def _of_stk(table: Table) -> Ephemeris:
    facts = table.heading
    if facts["section"].lower() not in ("", "eci"):
        raise InputError(
            f"{table.source} holds {shortened(facts['section'])} coordinates; give it as "
            "EphemerisTimePosVel, in the ICRF or J2000"
        )
    unit = _STK_UNITS.get(facts.get("distanceunit", "meters").lower())
    if unit is None:
        raise InputError(
            f"{table.source} has the unit {shortened(facts['distanceunit'])}; give it in Meters or "
            "Kilometers"
        )
    centre = facts.get("centralbody", "Earth")
    frame = facts.get("coordinatesystem", "Fixed")  # STK's own default
    return Ephemeris.at_moments(_stk_moments(table), unit * _states(table), centre, frame)


def _stk_moments(table: Table) -> list[datetime]:
    facts = table.heading
    form = facts.get("timeformat", "epsec").lower()
    if form in _STK_DATES:
        return _dated_moments(table, _STK_DATES[form])
    if form not in _STK_JULIAN and form not in _STK_ELAPSED:
        raise InputError(
            f"{table.source} has the time format {shortened(facts['timeformat'])}; give it in "
            "EpSec, UTCG, ISO-YMD or JDate"
        )
    times = table.numbers([0])[:, 0]
    seconds = (times - JULIAN_2000) * DAY if form in _STK_JULIAN else times * _STK_ELAPSED[form]
    if not np.abs(seconds).max() < _MOST_SECONDS:
        raise InputError(f"{table.source} spans centuries")
    if form in _STK_JULIAN:
        readings = (NOON_2000 + timedelta(seconds=each) for each in seconds.tolist())
        return [to_tdb(reading, _STK_JULIAN[form]) for reading in readings]
    if "scenarioepoch" not in facts:
        raise InputError(f"{table.source} gives times after a ScenarioEpoch, but lacks that")
    epoch = read_epoch(f"the epoch of {table.source}", facts["scenarioepoch"]).moment("UTC")
    scale = facts.get("timescale", "TAI").upper()
    if scale not in ("TAI", "TDB"):
        raise InputError(f"{table.source} has the time scale {shortened(scale)}; give it in TAI")
    if scale == "TAI":
        seconds = tdb_seconds(epoch, seconds)
    try:
        return [epoch + timedelta(seconds=each) for each in seconds.tolist()]
    except OverflowError:
        raise InputError(f"{table.source} has a date outside the years 1 to 9999") from None

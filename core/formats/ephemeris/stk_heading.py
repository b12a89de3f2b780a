"""What the keywords of an STK ephemeris say that its numbers mean."""

from datetime import datetime, timedelta

import numpy as np

from ...errors import InputError, shortened
from ...units import DAY
from ..tables.table import Table
from .axes import on_icrf
from .columns import cartesian_ephemeris, dated_moments
from .epochs import read_epoch
from .records import Ephemeris
from .time_scales import JULIAN_2000, NOON_2000, tdb_seconds, to_tdb

_UNITS = {"meters": 1e-3, "m": 1e-3, "kilometers": 1.0, "km": 1.0}
# STK's formats of time: in seconds after its epoch, dates by their scale, and Julian dates.
_ELAPSED = {"epsec": 1.0, "epmin": 60.0, "ephr": 3600.0, "epday": DAY, "epdays": DAY}
_DATES = {"iso-ymd": "UTC", "iso-yd": "UTC", "utcg": "UTC", "taig": "TAI", "tdtg": "TT"}
_DATES |= {"tdbg": "TDB", "gpsg": "GPS"}
_JULIAN = {"jdate": "UTC", "jed": "TT", "jdtdb": "TDB"}
_MOST_SECONDS = 1e10  # three centuries
# STK's names that mean other axes for each central body. The Moon's TrueOfDate, for one, is on the
# Moon's own equator.
_AXES_OF_A_BODY = {
    "fixed": {"earth": "ITRF", "moon": "MOON_ME"},
    "fixed_iau2003": {"moon": "IAU_MOON"},
    "inertial": {"earth": "ICRF", "sun": "ICRF"},
    "meanofdate": {"earth": "MOD"},
    "meanofepoch": {"earth": "MOD"},
    "trueofdate": {"earth": "TOD"},
    "trueofepoch": {"earth": "TOD"},
    "temeofepoch": {"earth": "TEME"},
}
# The axes where no CoordinateSystem is named, by the word in the name of the records' section.
_USUAL_AXES = {"": "Fixed", "ecf": "Fixed", "eci": "Inertial"}


def stk_ephemeris(table: Table) -> Ephemeris:
    """In km and km/s, on the ICRF's axes."""
    facts = table.heading
    source = table.source
    section = facts["section"].lower()
    if section not in _USUAL_AXES:
        raise InputError(
            f"{source} holds {shortened(facts['section'])} coordinates; give it as "
            "EphemerisTimePosVel, in the ICRF or J2000"
        )
    unit = _UNITS.get(facts.get("distanceunit", "meters").lower())
    if unit is None:
        raise InputError(
            f"{source} has the unit {shortened(facts['distanceunit'])}; give it in Meters or "
            "Kilometers"
        )
    centre = facts.get("centralbody", "Earth")
    system = facts.get("coordinatesystem", _USUAL_AXES[section])
    if section == "ecf" and system.lower() != "fixed":
        raise InputError(
            f"{source} holds 'Ecf' coordinates, but says that they are in {shortened(system)}"
        )
    frame = _frame(source, system, centre)
    # Between positions alone, only the record that two segments share shows a burn.
    rows = table.segments[0] if table.find("vx") is None else table
    found = cartesian_ephemeris(rows, _moments(rows), centre, frame, unit, 1.0)
    if not section and "coordinatesystem" not in facts:
        found = found.noting("The file names no CoordinateSystem, so it is Fixed, as in STK.")
    return on_icrf(source, found, _frame_epoch(table, system))


def _frame(source: str, system: str, centre: str) -> str:
    by_body = _AXES_OF_A_BODY.get(system.lower())
    if by_body is None:
        return system
    if centre.lower() not in by_body:
        raise InputError(
            f"{source} is on the {shortened(system)} axes of {shortened(centre)}, which are not "
            "read; give it with the CoordinateSystem ICRF"
        )
    return by_body[centre.lower()]


def _frame_epoch(table: Table, system: str) -> datetime | None:
    if not system.lower().endswith("ofepoch"):
        return None
    if "coordinatesystemepoch" not in table.heading:
        raise InputError(f"{table.source} is in {system}, but lacks a CoordinateSystemEpoch")
    name = f"the CoordinateSystemEpoch of {table.source}"
    return read_epoch(name, table.heading["coordinatesystemepoch"]).moment("UTC")


def _moments(table: Table) -> list[datetime]:
    facts = table.heading
    form = facts.get("timeformat", "epsec").lower()
    if form in _DATES:
        return dated_moments(table, _DATES[form])
    if form not in _JULIAN and form not in _ELAPSED:
        raise InputError(
            f"{table.source} has the time format {shortened(facts['timeformat'])}; give it in "
            "EpSec, UTCG, ISO-YMD or JDate"
        )
    times = table.numbers([0])[:, 0]
    seconds = (times - JULIAN_2000) * DAY if form in _JULIAN else times * _ELAPSED[form]
    if not np.abs(seconds).max() < _MOST_SECONDS:
        raise InputError(f"{table.source} spans centuries")
    if form in _JULIAN:
        readings = (NOON_2000 + timedelta(seconds=each) for each in seconds.tolist())
        return [to_tdb(reading, _JULIAN[form]) for reading in readings]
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

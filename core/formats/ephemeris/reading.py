"""An ephemeris from Horizons, an OEM, STK or SPICE, in km and TDB on the ICRF's axes."""

import re
from dataclasses import replace
from datetime import timedelta

import erfa
import numpy as np

from ...arrays import Floats
from ...errors import InputError, shortened
from ...units import DAY
from ..atomic import PathLike
from ..tables.dates import date_of
from ..tables.table import Table
from ..tables.table_file import container_of, read_table
from ..text import read_head
from .epochs import read_epoch
from .records import Ephemeris
from .spk import J2000, read_spk
from .time_scales import BEHIND_TT, tdb_seconds, to_tdb

_CENTRES = {
    "earth": "Earth",
    "moon": "Moon",
    "sun": "Sun",
    "earth moon barycenter": "Earth-Moon Barycenter",
    "earth barycenter": "Earth-Moon Barycenter",
    "solar system barycenter": "Solar System Barycenter",
}
_EQUATORIAL = ("icrf", "eme2000", "j2000", "gcrf", "icrf/j2000.0", "icrf2", "icrf3")
_ECLIPTIC = ("ecliptic of j2000.0", "eclipj2000")
_OBLIQUITY = np.radians(84_381.448 / 3600)
_AU_KM = 149_597_870.7
_HORIZONS_UNITS = {"km-s": (1.0, 1.0), "km-d": (1.0, DAY), "au-d": (_AU_KM, DAY)}
_STK_UNITS = {"meters": 1e-3, "kilometers": 1.0}
_JULIAN_2000 = 2_451_545.0


def read_ephemeris(path: PathLike) -> Ephemeris:
    """A file whose centre, axes or clock are unknown is refused by their name."""
    if container_of(path, read_head(path, 32)) == ".bsp":
        found = read_spk(path)
        return replace(found, centre=_centre(str(path), found.centre))
    table = read_table(path)
    readers = {"Horizons": _of_horizons, "OEM": _of_oem, "STK": _of_stk}
    if (reader := readers.get(table.heading.get("layout", ""))) is None:
        raise InputError(
            f"{path} gives no dates, centre and axes; an ephemeris is from Horizons, or is an OEM, "
            "STK or SPK file"
        )
    columns = [table.find(name) for name in ("x", "y", "z", "vx", "vy", "vz")]
    if None in columns or len(table.values) < 2:
        raise InputError(f"{path} must hold positions and velocities at two or more times")
    found = reader(table, table.numbers([column or 0 for column in columns]))
    if (np.diff(found.seconds) < 0).any() or found.seconds[-1] == 0:
        raise InputError(f"the times in {path} do not rise")
    return found


def _of_horizons(table: Table, states: Floats) -> Ephemeris:
    facts, source = table.heading, table.source
    if (site := facts.get("center-site name", "BODY CENTER")).upper() != "BODY CENTER":
        raise InputError(f"{source} is about the site {shortened(site)}; ask for the body's centre")
    if (units := _HORIZONS_UNITS.get(facts.get("output units", "").lower()[:4])) is None:
        raise InputError(f"{source} does not give its units as KM-S, KM-D or AU-D")
    frame = facts.get("reference frame", "")
    # Older files name the plane on a line of its own.
    if plane := facts.get("coordinate systm", "").lower():
        known = {
            "ecliptic and mean equinox of ref": _ECLIPTIC[0],
            "earth mean equator and equinox o": frame,
        }
        frame = known.get(plane[:32], plane)
    days = table.numbers([0])[:, 0] - _JULIAN_2000
    if not np.abs(days).max() < 5e5:
        raise InputError(f"{source} does not begin its records with Julian dates")
    epoch, seconds = J2000 + timedelta(days=days[0]), (days - days[0]) * DAY
    if facts["clock"].strip().upper().startswith("JDUT"):
        start = to_tdb(epoch, "UTC")
        moments = (to_tdb(J2000 + timedelta(days=day), "UTC") for day in days.tolist())
        epoch, seconds = start, np.array([(moment - start).total_seconds() for moment in moments])
    states = states * units[0] / np.repeat([1.0, units[1]], 3)
    centre = re.split(r"[({]", facts.get("center body name", ""))[0]
    return _on_icrf(
        source, Ephemeris(epoch=epoch, seconds=seconds, states=states, centre=centre, frame=frame)
    )


def _of_oem(table: Table, states: Floats) -> Ephemeris:
    facts, source = table.heading, table.source
    if table.series is not None:
        raise InputError(f"{source} changes its object, centre, axes or clock; split it there")
    if (scale := facts.get("time_system", "")) not in ("TDB", *BEHIND_TT):
        raise InputError(f"{source} has the unknown time system {shortened(scale)}")
    if 0 not in table.dated or table.lines is None:
        raise InputError(f"{source} does not begin its records with dates")
    # A table counts second 60 as the next day's first, when the clock has already been set back.
    leaps = np.isin(table.lines, [int(line) for line in facts["leap lines"].split()]).astype(float)
    try:
        moments = [
            to_tdb(date_of(seconds - leap), scale) + timedelta(seconds=leap)
            for seconds, leap in zip(table.numbers([0])[:, 0].tolist(), leaps.tolist(), strict=True)
        ]
    except OverflowError:
        raise InputError(f"{source} has a date outside the years 1 to 9999") from None
    seconds = np.array([(moment - moments[0]).total_seconds() for moment in moments])
    centre, frame = facts.get("center_name", ""), facts.get("ref_frame", "")
    return _on_icrf(
        source,
        Ephemeris(epoch=moments[0], seconds=seconds, states=states, centre=centre, frame=frame),
    )


def _of_stk(table: Table, states: Floats) -> Ephemeris:
    facts, source = table.heading, table.source
    if facts.get("timeformat", "epsec").lower() != "epsec" or "scenarioepoch" not in facts:
        raise InputError(f"{source} must give seconds after a ScenarioEpoch")
    if (unit := _STK_UNITS.get(facts.get("distanceunit", "meters").lower())) is None:
        raise InputError(f"{source} has the unknown unit {shortened(facts['distanceunit'])}")
    epoch = read_epoch(f"the epoch of {source}", facts["scenarioepoch"]).moment("UTC")
    elapsed = table.numbers([0])[:, 0]
    if not np.abs(elapsed).max() < 1e10:
        raise InputError(f"{source} spans centuries")
    seconds = tdb_seconds(epoch, elapsed)
    found = Ephemeris(
        epoch=epoch + timedelta(seconds=seconds[0]),
        seconds=seconds - seconds[0],
        states=states * unit,
        centre=facts.get("centralbody", "Earth"),
        frame=facts.get("coordinatesystem", "Fixed"),  # STK's own default
    )
    return _on_icrf(source, found)


def _on_icrf(source: str, found: Ephemeris) -> Ephemeris:
    frame, states = found.frame.strip().lower(), found.states
    if frame in _ECLIPTIC:
        states = (states.reshape(-1, 2, 3) @ erfa.rx(_OBLIQUITY, np.eye(3))).reshape(-1, 6)
    elif frame not in _EQUATORIAL:
        raise InputError(
            f"{source} is in the frame {shortened(found.frame)}; give it in the ICRF, EME2000 or "
            "the ecliptic of J2000"
        )
    return replace(found, states=states, frame="ICRF", centre=_centre(source, found.centre))


def _centre(source: str, name: str) -> str:
    if (centre := _CENTRES.get(" ".join(re.split(r"[-_\s]+", name.strip().lower())))) is None:
        raise InputError(
            f"{source} is about {shortened(name.strip())}; give it about the Earth, the Moon, the "
            "Sun, or the barycentre of the first two or of the solar system"
        )
    return centre

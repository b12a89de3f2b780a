"""What the heading of a vector table from JPL Horizons says that its numbers mean."""

import re
from dataclasses import replace
from datetime import timedelta

import numpy as np

from ...arrays import Floats
from ...errors import InputError, shortened
from ...units import AU_KM, DAY
from ..tables.table import Table
from .axes import ECLIPTIC, is_equatorial, on_icrf
from .planets import open_kernel
from .records import Ephemeris
from .time_scales import JULIAN_2000, NOON_2000, to_tdb

_LIGHT_KM_S = 299_792.458
_UNITS = {"km-s": (1.0, 1.0), "km-d": (1.0, DAY), "au-d": (AU_KM, DAY)}
_CLOCKS = {"JDTDB": "TDB", "JDCT": "TDB", "JDTT": "TT", "JDUT": "UTC", "JDUTC": "UTC"}
_MOST_DAYS = 5e5  # from 2000, which keeps a date within Python's calendar


def horizons_ephemeris(table: Table, states: Floats, kernel: str | None) -> Ephemeris:
    """Geometric states, in km and km/s. The planetary `kernel` is read only for light time."""
    facts = table.heading
    source = table.source
    site = facts.get("center-site name", "BODY CENTER")
    if site.upper() not in ("BODY CENTER", "GEOCENTRIC"):
        raise InputError(f"{source} is about the site {shortened(site)}; ask for the body's centre")
    units = _UNITS.get(facts.get("output units", "").lower()[:4])
    if units is None:
        raise InputError(f"{source} does not give its units as KM-S, KM-D or AU-D")
    days = table.numbers([0])[:, 0] - JULIAN_2000
    if not np.abs(days).max() < _MOST_DAYS:
        raise InputError(f"{source} does not begin its records with Julian dates")
    scale = _CLOCKS.get(facts["clock"].upper())
    if scale is None:
        raise InputError(
            f"{source} has its dates in {shortened(facts['clock'])}; ask for them in TDB"
        )
    moments = [to_tdb(NOON_2000 + timedelta(days=day), scale) for day in days.tolist()]
    km, seconds = units
    in_km = states * km / np.repeat([1.0, seconds], 3)
    centre = re.split(r"[({]", facts.get("center body name", ""))[0]
    found = on_icrf(source, Ephemeris.at_moments(moments, in_km, centre, _frame(facts)))
    return _geometric(found, kernel) if _has_light_time(table) else found


def _frame(facts: dict[str, str]) -> str:
    """Older files, and those on a body's equator, name the plane on a line of its own."""
    frame = facts.get("reference frame", "")
    plane = facts.get("coordinate systm") or facts.get("coordinate system")
    if not plane or plane.lower().startswith("earth mean equator and equinox of ref"):
        return frame
    if plane.lower().startswith("ecliptic and mean equinox of ref"):
        return ECLIPTIC if is_equatorial(frame) else frame
    return plane


def _has_light_time(table: Table) -> bool:
    kind = table.heading.get("output type", "GEOMETRIC")
    if kind.upper().startswith("GEOMETRIC"):
        return False
    if kind.upper().startswith(("LT CORRECTED", "ASTROMETRIC")):
        return True
    raise InputError(
        f"{table.source} holds {shortened(kind)}, which are not where the target was; ask "
        "Horizons for geometric states, with VEC_CORR='NONE'"
    )


def _geometric(seen: Ephemeris, kernel: str | None) -> Ephemeris:
    """Each record is the target as its light left it, less the centre as that light arrived."""
    left = seen.seconds - np.linalg.norm(seen.states[:, :3], axis=1) / _LIGHT_KM_S
    with open_kernel(kernel, seen.epoch) as planets:
        moved = planets.states(seen.centre, seen.seconds) - planets.states(seen.centre, left)
    found = replace(seen, seconds=left, states=seen.states + moved)
    return found.counted_from(seen.epoch + timedelta(seconds=left[0]))

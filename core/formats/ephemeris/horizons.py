"""What the heading of a table of vectors or elements from JPL Horizons says that they mean."""

import re
from dataclasses import replace
from datetime import timedelta

import erfa
import numpy as np

from ...arrays import Floats
from ...errors import InputError, shortened
from ...units import AU_KM, DAY
from ..tables.table import Table
from .axes import ECLIPTIC, is_ecliptic, is_equatorial, on_icrf
from .columns import cartesian_ephemeris, columns_named
from .planets import open_kernel
from .records import Ephemeris
from .time_scales import JULIAN_2000, NOON_2000, to_tdb

_LIGHT_KM_S = 299_792.458
_UNITS = {"km-s": (1.0, 1.0), "km-d": (1.0, DAY), "au-d": (AU_KM, DAY)}
_CLOCKS = {"JDTDB": "TDB", "JDCT": "TDB", "JDTT": "TT", "JDUT": "UTC", "JDUTC": "UTC"}
_MOST_DAYS = 5e5  # from 2000, which keeps a date within Python's calendar


def horizons_ephemeris(table: Table, kernel: str | None) -> Ephemeris:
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
    if not facts["clock"]:
        raise InputError(f"{source} does not name its time scale; save it with its whole heading")
    scale = _CLOCKS.get(facts["clock"].upper())
    if scale is None:
        raise InputError(
            f"{source} has its dates in {shortened(facts['clock'])}; ask for them in TDB"
        )
    moments = [to_tdb(NOON_2000 + timedelta(days=day), scale) for day in days.tolist()]
    km, seconds = units
    centre = re.split(r"[({]", facts.get("center body name", ""))[0]
    frame = _frame(facts)
    # Horizons names a body's equator, which does not spin, after the body's own axes, which do.
    if not (is_equatorial(frame) or is_ecliptic(frame)):
        raise InputError(
            f"{source} is in the frame {shortened(frame)}; ask Horizons for the ICRF, with "
            "REF_PLANE='FRAME' or 'ECLIPTIC'"
        )
    if table.find("ec") is None:
        found = cartesian_ephemeris(table, moments, centre, frame, km, seconds)
    else:
        states = km * _states_of_elements(table) / np.repeat([1.0, seconds], 3)
        found = Ephemeris.at_moments(moments, states, centre, frame)
    found = on_icrf(source, found)
    return _geometric(found, kernel) if _has_light_time(table) else found


def _states_of_elements(table: Table) -> Floats:
    """On ellipses or hyperbolas, in the table's units."""
    rows = columns_named(table, "ec", "qr", "a", "n", "in", "om", "w", "ta")
    if rows is None:
        raise InputError(f"{table.source} lacks one of the elements EC, QR, IN, OM, W, N, TA and A")
    ecc, periapsis, axis = rows[:, :3].T
    motion, inclination, node, argument, anomaly = np.radians(rows[:, 3:].T)
    with np.errstate(all="ignore"):  # a damaged record may hold anything
        gm = motion**2 * np.abs(axis) ** 3  # the one that Horizons used, in the table's units
        latus = periapsis * (1 + ecc)
        nearness = 1 + ecc * np.cos(anomaly)
        speed = np.sqrt(gm / latus)
        # The rows of each matrix point outward, ahead and along the orbit's pole.
        turn = erfa.rz(argument + anomaly, erfa.rx(inclination, erfa.rz(node, np.eye(3))))
        outward = turn[:, 0].T
        ahead = turn[:, 1].T
        velocities = speed * (ecc * np.sin(anomaly) * outward + nearness * ahead)
        states = np.vstack([latus / nearness * outward, velocities]).T
    is_orbit = (ecc >= 0) & (nearness > 0) & (speed > 0) & np.isfinite(states).all(axis=1)
    if not is_orbit.all():
        raise InputError(f"{table.place(int(is_orbit.argmin()))}: these elements are of no orbit")
    return states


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

"""Which way the Moon and the Earth face. Each matrix takes the ICRF to the body's own axes."""

from datetime import datetime

import erfa
import numpy as np

from ...arrays import Floats
from ...units import DAY
from .time_scales import JULIAN_2000, julian_dates, utc_dates

# The IAU's series (Archinal and others 2011), in degrees: each argument at J2000 and its rate a
# day, and its terms in the pole's right ascension and declination and in the prime meridian.
_LIBRATIONS = np.array([
    (125.045, -0.0529921, -3.8787, 1.5419, 3.5610),
    (250.089, -0.1059842, -0.1204, 0.0239, 0.1208),
    (260.008, 13.0120009, 0.0700, -0.0278, -0.0642),
    (176.625, 13.3407154, -0.0172, 0.0068, 0.0158),
    (357.529, 0.9856003, 0.0, 0.0, 0.0252),
    (311.589, 26.4057084, 0.0072, -0.0029, -0.0066),
    (134.963, 13.0649930, 0.0, 0.0009, -0.0047),
    (276.617, 0.3287146, 0.0, 0.0, -0.0046),
    (34.226, 1.7484877, 0.0, 0.0, 0.0028),
    (15.134, -0.1589763, -0.0052, 0.0008, 0.0052),
    (119.743, 0.0036096, 0.0, 0.0, 0.0040),
    (239.961, 0.1643573, 0.0, 0.0, 0.0019),
    (25.053, 12.9590088, 0.0043, -0.0009, -0.0044),
])  # fmt: skip
_TO_PRINCIPAL = (0.30, 78.56, 67.92)  # DE421's turns about x, y and z, in seconds of arc
# In seconds, as in the 2020s. A minute's error turns a site by a quarter degree.
_UT1_BEHIND_TDB = 69.0


def moon_map_axes(epoch: datetime, seconds: Floats) -> Floats:
    """The mean-Earth axes, on which latitudes and longitudes are given."""
    whole, share = julian_dates(epoch, seconds)
    days = whole - JULIAN_2000 + share
    arguments = np.radians(_LIBRATIONS[:, 0] + days[..., None] * _LIBRATIONS[:, 1])
    sines = np.sin(arguments)
    centuries = days / 36_525
    ascension = 269.9949 + 0.0031 * centuries + sines @ _LIBRATIONS[:, 2]
    declination = 66.5392 + 0.0130 * centuries + np.cos(arguments) @ _LIBRATIONS[:, 3]
    meridian = 38.3213 + (13.17635815 - 1.4e-12 * days) * days + sines @ _LIBRATIONS[:, 4]
    node = erfa.rz(np.radians(90 + ascension), np.eye(3))
    return erfa.rz(np.radians(meridian), erfa.rx(np.radians(90 - declination), node))


def moon_principal_axes(epoch: datetime, seconds: Floats) -> Floats:
    x, y, z = np.radians(_TO_PRINCIPAL) / 3600
    return erfa.rz(z, erfa.ry(y, erfa.rx(x, moon_map_axes(epoch, seconds))))


def earth_pole_axes(epoch: datetime, seconds: Floats) -> Floats:
    """The mean equator of date. It does not spin, which an oblate field does not need."""
    return erfa.pmat76(*julian_dates(epoch, seconds))


def earth_map_axes(epoch: datetime, seconds: Floats) -> Floats:
    whole, share = julian_dates(epoch, seconds)
    sidereal = erfa.gmst82(whole, share - _UT1_BEHIND_TDB / DAY)
    return erfa.rz(sidereal, earth_pole_axes(epoch, seconds))


def mean_of_date_axes(epoch: datetime, seconds: Floats) -> Floats:
    """MOD: the mean equator and equinox, by the IAU's precession of 2006."""
    return erfa.pmat06(*julian_dates(epoch, seconds))


def true_of_date_axes(epoch: datetime, seconds: Floats) -> Floats:
    """TOD: the true equator and equinox. The short series of nutation is good to 0.003"."""
    return erfa.pnm00b(*julian_dates(epoch, seconds))


def teme_axes(epoch: datetime, seconds: Floats) -> Floats:
    """The Earth's axes, turned back by the mean sidereal time of 1982. UT1 cancels out."""
    dates = julian_dates(epoch, seconds)
    return erfa.rz(-erfa.gmst82(*dates), erfa.c2t00b(*dates, *dates, 0.0, 0.0))


def terrestrial_axes(epoch: datetime, seconds: Floats) -> Floats:
    """The ITRF, but for what only measurement gives: UTC stands for UT1, and the pole is fixed."""
    return erfa.c2t00b(*julian_dates(epoch, seconds), *utc_dates(epoch, seconds), 0.0, 0.0)

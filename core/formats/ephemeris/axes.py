"""The centres and axes that an ephemeris may have, by the names that files give them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime

import erfa
import numpy as np

from ...arrays import Floats
from ...errors import InputError, shortened
from . import orientation
from .records import Ephemeris

ECLIPTIC = "ecliptic of j2000.0"

_CENTRES = {
    "earth": "Earth",
    "moon": "Moon",
    "luna": "Moon",
    "sun": "Sun",
    "earth moon barycenter": "Earth-Moon Barycenter",
    "earth barycenter": "Earth-Moon Barycenter",
    "solar system barycenter": "Solar System Barycenter",
}
_EQUATORIAL_FRAMES = ("icrf", "eme2000", "j2000", "gcrf", "icrf/j2000.0", "icrf2", "icrf3")
_ECLIPTIC_FRAMES = (ECLIPTIC, "eclipj2000")
_OBLIQUITY = np.radians(84_381.448 / 3600)
_NUDGE = 1.0  # seconds, for the axes' rate by differences, which is then good to a part in 1e7


@dataclass(frozen=True)
class _MovingAxes:
    """`names` is a pattern, for a name in lower case with only its letters and digits.

    Velocities on axes that `spin` with a body are relative to that body's ground.
    """

    names: str
    title: str
    matrices: Callable[[datetime, Floats], Floats]
    accuracy: str
    spin: bool = False


# Programs differ in their theory of precession, and in whether velocities include the axes' slow
# turning. Most leave it out, and so do we.
_OF_DATE = (
    "and its velocities taken as inertial; other conventions differ by about 50 m and 2 mm/s for "
    "each 100 000 km from the centre"
)
# UTC is kept within 0.9 s of the Earth's turning, and the pole wanders by under 0.6".
_UNMEASURED = (
    "without the Earth's measured orientation (UT1 and polar motion), so it may be off by 14 "
    "arcseconds, or 70 m for each 1000 km from the centre"
)
_BY_SERIES = (
    "by the IAU's series for its orientation, so it may be off by 0.005 degrees, or 90 m for each "
    "1000 km from the centre"
)
_MOVING_AXES = (
    _MovingAxes(
        "mod(earth)?|meanofdate",
        "the Earth's mean equator and equinox",
        orientation.mean_of_date_axes,
        _OF_DATE,
    ),
    _MovingAxes(
        "tod(earth)?|trueofdate",
        "the Earth's true equator and equinox",
        orientation.true_of_date_axes,
        _OF_DATE,
    ),
    _MovingAxes(
        "teme(ofdate)?",
        "the Earth's true equator and mean equinox",
        orientation.teme_axes,
        _OF_DATE,
    ),
    _MovingAxes(
        r"itrf\d*|ecef|efg|grc|tdr|fixedearth",
        "the Earth's own axes",
        orientation.terrestrial_axes,
        _UNMEASURED,
        spin=True,
    ),
    _MovingAxes(
        r"moonme(de\d+(me421)?)?|meanearth|iaumoon",
        "the Moon's mean-Earth axes",
        orientation.moon_map_axes,
        _BY_SERIES,
        spin=True,
    ),
    _MovingAxes(
        r"moonpa((de)?\d+)?|principalaxes\d+",
        "the Moon's principal axes",
        orientation.moon_principal_axes,
        _BY_SERIES,
        spin=True,
    ),
)


def is_equatorial(frame: str) -> bool:
    """Whether these axes are the ICRF's, to within the 0.02" of its frame bias."""
    return frame.strip().lower() in _EQUATORIAL_FRAMES


def is_ecliptic(frame: str) -> bool:
    """Whether these axes are those of the ecliptic of J2000."""
    return frame.strip().lower() in _ECLIPTIC_FRAMES


def on_icrf(source: str, found: Ephemeris, frame_epoch: datetime | None = None) -> Ephemeris:
    """On the ICRF's axes, and with our name for its centre. Others are refused by name.

    An equator and equinox are those of each record's date, unless there is a `frame_epoch`.
    """
    found = replace(found, centre=_centre(source, found))
    if is_ecliptic(found.frame):
        found = replace(found, states=_turned_back(found.states, erfa.rx(_OBLIQUITY, np.eye(3))))
    elif not is_equatorial(found.frame):
        found = _off_moving_axes(found, _moving_axes(source, found.frame), frame_epoch)
    return replace(found, frame="ICRF")


def _moving_axes(source: str, frame: str) -> _MovingAxes:
    key = re.sub(r"[\W_]", "", frame.lower())
    for axes in _MOVING_AXES:
        if re.fullmatch(axes.names, key):
            return axes
    raise InputError(
        f"{source} is in the frame {shortened(frame)}, which is not read; give it in the ICRF, "
        "EME2000 or the ecliptic of J2000"
    )


def _off_moving_axes(
    found: Ephemeris, axes: _MovingAxes, frame_epoch: datetime | None
) -> Ephemeris:
    epoch = found.epoch
    seconds = found.seconds
    when = "" if axes.spin else " of date"
    if frame_epoch and not axes.spin:
        epoch = frame_epoch
        seconds = np.zeros(1)
        when = f" of {frame_epoch:%Y-%m-%d}"
    states = _turned_back(found.states, axes.matrices(epoch, seconds))
    if axes.spin:
        change = axes.matrices(epoch, seconds + _NUDGE) - axes.matrices(epoch, seconds - _NUDGE)
        states[:, 3:] += erfa.trxp(change / (2 * _NUDGE), found.states[:, :3])
    note = f"The file was turned to the ICRF from {axes.title}{when}, {axes.accuracy}."
    return replace(found, states=states).noting(note)


def _turned_back(states: Floats, matrices: Floats) -> Floats:
    """`matrices`, one for all the states or one for each, take the ICRF to their axes."""
    return (states.reshape(-1, 2, 3) @ matrices).reshape(-1, 6)


def _centre(source: str, found: Ephemeris) -> str:
    name = found.centre.strip()
    words = " ".join(re.split(r"[-_\s]+", name.lower()))
    if words not in _CENTRES:
        found.check_real()  # the model of another pair cannot be given about any of ours
        raise InputError(
            f"{source} is about {shortened(name)}; give it about the Earth, the Moon, the "
            "Sun, or the barycentre of the first two or of the solar system"
        )
    return _CENTRES[words]

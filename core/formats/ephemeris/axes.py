"""The centres and axes that an ephemeris may have, by the names that files give them."""

import re
from dataclasses import replace

import erfa
import numpy as np

from ...errors import InputError, shortened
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


def is_equatorial(frame: str) -> bool:
    """Whether these axes are the ICRF's, to within the 0.02" of its frame bias."""
    return frame.strip().lower() in _EQUATORIAL_FRAMES


def on_icrf(source: str, found: Ephemeris) -> Ephemeris:
    """On the ICRF's axes, and with our name for its centre. Others are refused by name."""
    states = found.states
    if found.frame.strip().lower() in _ECLIPTIC_FRAMES:
        states = (states.reshape(-1, 2, 3) @ erfa.rx(_OBLIQUITY, np.eye(3))).reshape(-1, 6)
    elif not is_equatorial(found.frame):
        raise InputError(
            f"{source} is in the frame {shortened(found.frame)}; give it in the ICRF, EME2000 or "
            "the ecliptic of J2000"
        )
    return replace(found, states=states, frame="ICRF", centre=_centre(source, found.centre))


def _centre(source: str, name: str) -> str:
    words = " ".join(re.split(r"[-_\s]+", name.strip().lower()))
    if words not in _CENTRES:
        raise InputError(
            f"{source} is about {shortened(name.strip())}; give it about the Earth, the Moon, the "
            "Sun, or the barycentre of the first two or of the solar system"
        )
    return _CENTRES[words]

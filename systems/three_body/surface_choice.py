"""Which surfaces are likely to suit an orbit, by its osculating elements."""

from ...core.arrays import Floats
from ...core.dynamics.flow import STROBOSCOPIC
from ..bodies.frames import RotatingFrame
from ..bodies.osculating import elements_about

_ECCENTRIC = 0.3  # below this, the tides and the slow cycles move an apsis too much
_TILTED = 35.0  # degrees from the plane, beyond which y = 0 is met ever more aslant
# Of the primaries' separation. An orbit of the larger body within this laps twice a revolution,
# and the stroboscope is as good for any other.
_INTERIOR = 0.7
# Beyond this it laps under 15 times. Unless it is eccentric, its slow precession then sets the
# length of a search on any section, and a surface may be slower than the stroboscope.
_QUICK = 0.165


def likely_surfaces(frame: RotatingFrame, state: Floats, anomaly: float, body: int) -> list[str]:
    """The likeliest first, which may be the stroboscope. Empty unless the orbit laps `body`."""
    elements = elements_about(frame, state, anomaly, body)
    if not 0 < elements.a_km < _INTERIOR:
        return []
    is_tilted = _TILTED < elements.i < 180 - _TILTED
    planes = ["z", "y"] if is_tilted else ["y", "z"]
    # The Moon's apoapsis needs the fewest modes. A high Earth orbit's is bent by the Moon.
    apsides = ["apoapsis", "periapsis"] if body else ["periapsis", "apoapsis"]
    prefers_apsis = elements.ecc > _ECCENTRIC and (is_tilted or not body)
    surfaces = apsides + planes if prefers_apsis else planes + apsides
    if body == 0 and elements.ecc <= _ECCENTRIC and elements.a_km > _QUICK:
        surfaces.insert(0, STROBOSCOPIC)
    return [each for each in surfaces if each != "z" or state[[2, 5]].any()]

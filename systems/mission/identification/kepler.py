"""A track that keeps to an ellipse about one body."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ....core.units import DAY
from ...bodies.elements import Elements, sizes_and_shapes
from ...bodies.influence import hill_radius
from ...bodies.primaries import PRIMARIES
from ..flights.tracks import Track
from ..sky.forces import GM
from ..sky.table import NEAR_BODIES

_HILL_KM = {
    pair.bodies[1]: hill_radius(pair.mu) * pair.length_km
    for pair in (PRIMARIES["earth-moon"], PRIMARIES["sun-earth"])
} | {"Sun": math.inf}
# In Hill radii. A spacecraft that hovers at L1 has a steady ellipse too, whose apoapsis is there.
_GREATEST_APOAPSIS = 0.65
_STEADY = 0.25  # of the semi-major axis: how much that may vary, as a flyby would make it
# A track that keeps within so many Hill radii of a body, as a halo does, is not described by its
# ellipse about the next one, however steady.
_COMPANION = 3.0
_MOST_RECORDS = 2000


@dataclass(frozen=True)
class KeplerOrbit:
    """The `elements` are osculating at the first record, on axes that then lie along the pair's
    rotating ones. `i_icrf` is the inclination to the ICRF's equator, which is the Earth's."""

    body: str
    elements: Elements
    i_icrf: float

    @property
    def period_days(self) -> float:
        return 2 * math.pi * math.sqrt(self.elements.a_km**3 / GM[self.body]) / DAY

    def to_dict(self) -> dict[str, Any]:
        return {"body": self.body} | asdict(self.elements) | {"i_icrf": self.i_icrf}


def kepler_orbit(track: Track) -> KeplerOrbit | None:
    """About the smallest body that holds the whole track, if that one's ellipse is steady."""
    every = 1 + len(track.times) // _MOST_RECORDS
    times = track.times[::every]
    offsets = track.states[::every, None] - track.frame.table.states(times)
    for body, hill_km in _HILL_KM.items():
        states = offsets[:, NEAR_BODIES.index(body)]
        axes, eccentricities = sizes_and_shapes(states, GM[body])
        apoapsis = (axes * (1 + eccentricities)).max()
        is_held = (eccentricities < 1).all() and apoapsis < _GREATEST_APOAPSIS * hill_km
        if is_held and np.ptp(axes) < _STEADY * np.median(axes):
            turning = track.frame.line_of_primaries(times[:1])[0][0]
            elements = Elements.of((states[0].reshape(2, 3) @ turning).ravel(), GM[body])
            return KeplerOrbit(body, elements, Elements.of(states[0], GM[body]).i)
        distances = np.linalg.norm(states[:, :3], axis=1)
        if distances.min() < hill_km or np.median(distances) < _COMPANION * hill_km:
            return None
    return None

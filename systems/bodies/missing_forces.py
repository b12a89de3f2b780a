"""The forces that a model leaves out, each beside the tide that the model does have.

A force is measured by how fast it turns the orbit, averaged over a lap. For a flattened body that
is the ratio of the two rates of the node, which go alike with the inclination.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.units import AU_KM, number_text
from .elements import sizes_and_shapes
from .frames import RotatingFrame
from .influence import hill_radius
from .osculating import about_body, mass_of
from .shapes import MEASURED_SHAPES

_SUN_GM = 1.3271244e11
# For an orbit of each body, the others that may matter: a name, GM in km³/s², and a distance in km.
_NEIGHBOURS = {
    "Sun": (("Jupiter", 1.2671e8, 5.203 * AU_KM), ("Saturn", 3.7941e7, 9.555 * AU_KM)),
    "Earth": (("the Sun", _SUN_GM, AU_KM), ("the Moon", 4902.8, 384_400.0)),
    "Moon": (("the Sun", _SUN_GM, AU_KM),),
    "Mars": (("the Sun", _SUN_GM, 1.524 * AU_KM),),
    "Jupiter": (
        ("the Sun", _SUN_GM, 5.203 * AU_KM),
        ("Ganymede", 9887.8, 1_070_400.0),
        ("Callisto", 7179.3, 1_882_700.0),
    ),
    "Saturn": (("the Sun", _SUN_GM, 9.555 * AU_KM), ("Titan", 8978.1, 1_221_870.0)),
}
STATES_JUDGED = 512  # the first of an orbit's; they cover a stroboscopic orbit well
_WORTH_SAYING = 0.01  # of the tide; so much moves a frozen orbit's perilune by tens of km
_COMPARABLE = 0.1  # of the tide; with so much left out, a result is only a rough guide
# Of the primaries' separation. The largest halos and retrograde orbits stay within this of the
# smaller body, and no orbit of the larger one does.
_NEAR_THE_SMALLER = 0.4


@dataclass(frozen=True)
class MissingForce:
    """`name` is such as "the Moon's shape". It turns the orbit `share` times as fast as the tide
    of the body `tide_of`, the other primary."""

    name: str
    share: float
    tide_of: str
    is_shape: bool

    @property
    def is_comparable(self) -> bool:
        return self.share >= _COMPARABLE

    @property
    def size_text(self) -> str:
        """Such as "46%" or "12 times"."""
        if self.share >= 1:
            return f"{number_text(float(f'{self.share:.2g}'), 2)} times"
        return f"{float(f'{100 * self.share:.2g}'):g}%"

    @property
    def note(self) -> str:
        lack = "treats the bodies as point masses" if self.is_shape else "leaves that out"
        size = f"{self.size_text} as fast as {self.tide_of}'s tide does"
        if self.share >= 1:
            return f"{self.name} rules this orbit, turning it {size}, but the model {lack}"
        text = f"{self.name} turns this orbit {size}, but the model {lack}"
        return f"{text}, so it is only a rough guide" if self.is_comparable else text


def missing_forces(
    frame: RotatingFrame, states: Floats, anomalies: Floats, included: Collection[str] = ()
) -> tuple[MissingForce, ...]:
    """Those that matter to an orbit, the strongest first.

    Parameters
    ----------
    frame
        Of the primaries. Nothing is said of a pair that has no name, or of a start inside a body.
    states, anomalies
        Spatial states (N, 6) of the orbit, and the primaries' true anomaly (N,) at each.
    included
        The further bodies that the model has, such as "the Sun".
    """
    if not frame.has_units:
        return ()
    distances = frame.distances(states, anomalies)
    host = 1 if distances[:, 1].max() < _NEAR_THE_SMALLER else 0
    if frame.bodies[host] not in MEASURED_SHAPES or (distances[0] < frame.radii).any():
        return ()
    length_km, time_s = frame.units
    mean_square, mean_inverse_cube = _means(frame, states, anomalies, host)
    tide = mass_of(frame, 1 - host) * mean_square
    tide_of = frame.body_phrase(1 - host)
    measured = MEASURED_SHAPES[frame.bodies[host]].shape.at(length_km)
    own = frame.scales.shape if host else None
    missing_j2 = abs(measured.j2 - own.at(1.0).j2) if own else measured.j2
    by_shape = 2 * mass_of(frame, host) * missing_j2 * mean_inverse_cube
    name = f"{frame.body_phrase(host)}'s shape"
    if own:
        name = f"the rest of {name}"
    forces = [MissingForce(name, by_shape / tide, tide_of, frame.scales.shape is None)]
    for name, gm, distance_km in _NEIGHBOURS.get(frame.bodies[host], ()):
        if name not in (tide_of, *included):
            mass = gm * time_s**2 / length_km**3
            distance = distance_km / length_km
            # From outside it raises a tide, and from inside it acts as a flattening.
            pull = mass * min(mean_square / distance**3, distance**2 * mean_inverse_cube)
            forces.append(MissingForce(f"{name}'s pull", pull / tide, tide_of, False))
    strong = (force for force in forces if force.share >= _WORTH_SAYING)
    return tuple(sorted(strong, key=lambda force: -force.share))


def _means(
    frame: RotatingFrame, states: Floats, anomalies: Floats, host: int
) -> tuple[float, float]:
    """Of the square and the inverse cube of the distance from the host, over time."""
    relative = about_body(frame, states, anomalies, host)
    with np.errstate(all="ignore"):
        axes, eccentricities = sizes_and_shapes(relative, mass_of(frame, host))
    axis = float(np.median(axes))
    ecc = float(np.median(eccentricities))
    is_held = host == 0 or axis * (1 + ecc) < hill_radius(frame.mu)
    if is_held and eccentricities.max() < 1:  # a section shows only one part of such an ellipse
        ecc = min(ecc, max(0.0, 1 - frame.radii[host] / axis))  # nothing flies below the surface
        return axis**2 * (1 + 1.5 * ecc**2), (axis**2 * (1 - ecc**2)) ** -1.5
    distances = np.linalg.norm(relative[:, :3], axis=1)
    return float(np.mean(distances**2)), float(np.mean(distances**-3))

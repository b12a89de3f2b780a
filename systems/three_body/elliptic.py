"""The ER3BP as a map: one revolution of the primaries, in the pulsating rotating frame."""

import math
from typing import ClassVar

import numpy as np

from ...core.arrays import Floats
from ...core.errors import finite_number
from ..base import Parameter
from ..bodies.frames import SPATIAL, RotatingFrame
from ..bodies.primaries import lagrange_points
from ..bodies.scales import (
    BODY_PARAMETERS,
    ECCENTRICITY_PARAMETER,
    MASS_PARAMETER,
    eccentricity,
    mass_ratio,
    scales_for,
)
from .flow import ThreeBodyFlow
from .frequencies import IN_PLANE, IN_SPACE
from .return_map import Er3bpReturn, PlanarEr3bpReturn, SpatialEr3bpReturn
from .stroboscope import ThreeBodyStroboscope


class Er3bp(ThreeBodyStroboscope):
    """The larger primary is at x = -mu. Velocities are per unit true anomaly.

    Units and radii default to those of the named pair with this mass ratio, if there is one.
    """

    return_class: ClassVar[type[Er3bpReturn]]
    parameter_list = (
        MASS_PARAMETER,
        ECCENTRICITY_PARAMETER,
        Parameter("f0", "true anomaly of the section, in radians", 0.0, required=False),
        *BODY_PARAMETERS,
    )

    def __init__(
        self, mu: float | str, e: float | str, f0: float | str = 0.0, **bodies: float | str | None
    ) -> None:
        mu = mass_ratio(mu)
        e = eccentricity(e)
        f0 = finite_number("f0", f0)
        scales = scales_for(mu, **bodies)
        self.parameters = {"mu": mu, "e": e, "f0": f0, **scales.given}
        flow = ThreeBodyFlow(RotatingFrame(mu, e, scales))
        super().__init__(flow, math.remainder(f0, 2 * math.pi))

    def example_state(self) -> Floats:
        x, y = lagrange_points(self.model.mu)["L4"]
        return self.section.project(np.array([x + 0.002, y, 0.02, 0.0, 0.0, 0.0]))

    def _cut_by(self, surface: str, about: str) -> Er3bpReturn:
        return self.return_class(self.frame.mu, self.frame.e, surface, about, **self.scales.given)


def stroboscopic(system: Er3bpReturn, state: Floats) -> tuple[Er3bp, Floats]:
    """The inverse of `return_map`: the map of whole revolutions from the state's own anomaly."""
    kind = SpatialEr3bp if "z" in system.coordinates else PlanarEr3bp
    frame = system.frame
    return kind(frame.mu, frame.e, float(state[-1]), **frame.scales.given), state[:-1]


class PlanarEr3bp(Er3bp):
    name = "er3bp-planar"
    title = "Elliptic three-body problem, planar"
    coordinates = ("x", "y", "vx", "vy")
    frequency_names = IN_PLANE
    return_class = PlanarEr3bpReturn

    @property
    def spatial(self) -> "SpatialEr3bp":
        """Where the tori around its periodic orbits lie, since some leave the plane."""
        return SpatialEr3bp(**self.parameters)


class SpatialEr3bp(Er3bp):
    name = "er3bp-spatial"
    title = "Elliptic three-body problem, spatial"
    coordinates = SPATIAL
    frequency_names = IN_SPACE
    return_class = SpatialEr3bpReturn

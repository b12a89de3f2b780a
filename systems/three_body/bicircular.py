"""The bicircular problem: the circular Earth-Moon problem, with the Sun on a circle around both."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, finite_number
from ..base import Parameter
from ..bodies.frames import SPATIAL, RotatingFrame
from ..bodies.primaries import PRIMARIES
from ..bodies.scales import BODY_PARAMETERS, mass_ratio, scales_for
from .flow import ThreeBodyFlow, forces_of
from .forces import Forces, SunForce
from .frequencies import IN_SPACE
from .return_map import SURFACE_PARAMETERS, ThreeBodyReturn
from .stroboscope import ThreeBodyStroboscope

_MASS = Parameter("mu", "mass share of the Moon", PRIMARIES["earth-moon"].mu, required=False)
_SUN = (
    Parameter("sun_mass", "in units of the two bodies' mass", 328900.55, required=False),
    Parameter("sun_distance", "in units of their separation", 388.81114302335106, required=False),
    Parameter("sun_rate", "its clockwise rate in their frame", 0.9251959855182896, required=False),
    Parameter("sun_angle", "from the x axis at the section, in radians", 0.0, required=False),
)


@dataclass(frozen=True)
class BicircularFlow(ThreeBodyFlow):
    """The Sun is at `distance` (cos, sin)(`angle` - `rate` t)."""

    mass: float
    distance: float
    rate: float
    angle: float
    _problem = "bicircular"
    further_bodies = ("the Sun",)
    _description = (
        "This trajectory is of the bicircular model. It is not a real ephemeris: two point",
        "masses move on a circle, and the Sun on another; it is at sun_angle at their periapsis.",
    )

    @property
    def forcing_period(self) -> float | None:
        return math.tau / self.rate if self.mass else None

    @property
    def forcing(self) -> tuple[str, float]:
        return "sun_mass", self.mass

    @property
    def clock_period(self) -> float:
        return math.tau / self.rate

    @cached_property
    def forces(self) -> Forces:
        sun = SunForce(self.mass, self.distance, self.rate, self.angle) if self.mass else None
        return forces_of(self.frame)._replace(sun=sun)

    def with_forcing(self, value: float) -> "BicircularFlow":
        return replace(self, mass=float(value))


class Bicircular(ThreeBodyStroboscope):
    """One iterate is a synodic month. The frame and units are those of the circular problem."""

    name = "bicircular"
    title = "Bicircular Earth-Moon-Sun problem"
    coordinates = SPATIAL
    frequency_names = IN_SPACE
    parameter_list = (_MASS, *_SUN, *BODY_PARAMETERS)

    def __init__(self, mu: float | str = PRIMARIES["earth-moon"].mu, **given: Any) -> None:
        flow, own = _flow_and_parameters(mu, given)
        self.parameters = own | flow.frame.scales.given
        super().__init__(flow, 0.0)

    def example_state(self) -> Floats:
        """A distant retrograde orbit: the Sun leaves none stable close to L4."""
        return np.array([0.93, 0.0, 0.0, 0.0, 0.52, 0.0])

    def _cut_by(self, surface: str, about: str) -> "BicircularReturn":
        return BicircularReturn(surface, about, **self.parameters)


class BicircularReturn(ThreeBodyReturn):
    """The time t is counted from when the Sun was last at `sun_angle`."""

    name = "bicircular-return"
    title = "Bicircular Earth-Moon-Sun problem, once a lap"
    coordinates = (*SPATIAL, "t")
    frequency_names = IN_SPACE
    parameter_list = (_MASS, *_SUN, *SURFACE_PARAMETERS, *BODY_PARAMETERS)

    def __init__(self, surface: str, about: str = "smaller", **given: Any) -> None:
        flow, self.parameters = _flow_and_parameters(given.pop("mu", _MASS.example), given)
        super().__init__(flow, surface, about)


def _flow_and_parameters(
    mu: float | str, given: dict[str, Any]
) -> tuple[BicircularFlow, dict[str, Any]]:
    """The parameters are mu and the Sun's. The rest of those `given` are the bodies'."""
    sun = {p.name: finite_number(p.name, given.get(p.name, p.example)) for p in _SUN}
    mass, distance, rate, angle = sun.values()
    if not (0 <= mass <= 1e12 and 2 <= distance <= 1e12 and 0.01 <= rate <= 100):
        raise InputError(
            "sun_mass must be from 0 to 1e12, sun_distance from 2 to 1e12, "
            "and sun_rate from 0.01 to 100"
        )
    mu = mass_ratio(mu)
    scales = scales_for(mu, **{name: given[name] for name in given if name not in sun})
    flow = BicircularFlow(RotatingFrame(mu, 0.0, scales), mass, distance, rate, angle)
    return flow, {"mu": mu, **sun}

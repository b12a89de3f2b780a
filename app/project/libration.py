"""Which libration section is being looked at, and a point that was clicked on one."""

from dataclasses import dataclass, field

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, finite_number, shortened
from ...systems.bodies.frames import RotatingFrame
from ...systems.bodies.scales import mass_ratio, scales_for
from ...systems.mission.libration.energies import POINTS


def _check_place(place: "SectionPoint | LibrationChoice", *numbers: str) -> None:
    if place.point not in POINTS:
        raise InputError(f"the section is of L1 or L2, not {shortened(place.point)}")
    for name in numbers:
        object.__setattr__(place, name, finite_number(name, getattr(place, name)))


@dataclass(frozen=True)
class SectionPoint:
    point: str
    jacobi: float
    x: float
    y: float

    def __post_init__(self) -> None:
        _check_place(self, "jacobi", "x", "y")

    @property
    def state(self) -> Floats:
        """At rest: the velocity is known only once the torus is."""
        return np.array([self.x, self.y, 0.0, 0.0, 0.0, 0.0])


@dataclass(frozen=True)
class LibrationChoice:
    """A clicked torus is continued to the eccentricity `e`. `sizes` are the pair's, if given."""

    point: str
    jacobi: float
    mu: float
    e: float = 0.0
    sizes: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _check_place(self, "jacobi", "mu", "e")
        scales_for(mass_ratio(self.mu), **self.sizes)

    @property
    def frame(self) -> RotatingFrame:
        return RotatingFrame(self.mu, 0.0, scales_for(self.mu, **self.sizes))

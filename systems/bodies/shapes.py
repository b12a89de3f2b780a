"""The bodies' measured J2 and C22, and the shape that a model gives its smaller body."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats

MEASURED = "measured"
NO_SHAPE = "none"
SHAPE_NAMES = ("j2", "c22", "shape")  # the parameters that set it
_SAME = 1e-9  # of a coefficient, which a change of radius and back rounds


@dataclass(frozen=True)
class Shape:
    """Unnormalised coefficients at a reference `radius`."""

    j2: float
    c22: float
    radius: float

    def at(self, radius: float) -> "Shape":
        """The same field, with another reference radius."""
        factor = (self.radius / radius) ** 2
        return Shape(self.j2 * factor, self.c22 * factor, radius)

    def potential(self, offsets: Floats) -> Floats:
        """What it adds to 1 / r, at `offsets` (..., 3) along its long, middle and short axes."""
        weights = np.array([self.j2 / 2 + 3 * self.c22, self.j2 / 2 - 3 * self.c22, -self.j2])
        return self.radius**2 * (offsets**2 @ weights) / np.sum(offsets**2, axis=-1) ** 2.5

    def is_close(self, other: "Shape", tolerance: float = _SAME) -> bool:
        theirs = other.at(self.radius)
        pairs = (self.j2, theirs.j2), (self.c22, theirs.c22)
        return all(math.isclose(*pair, rel_tol=tolerance) for pair in pairs)


@dataclass(frozen=True)
class MeasuredShape:
    """Its radius is in km. `left_out` is what J2 and C22 do not describe; a model can take only
    the shape of a moon that keeps one face to its planet, and the other bodies have none."""

    shape: Shape
    source: str
    left_out: str = ""


HIGHER_HARMONICS = "its higher harmonics"
MEASURED_SHAPES = {
    name: MeasuredShape(Shape(j2, c22, radius_km), *rest)
    for name, j2, c22, radius_km, *rest in (
        ("Sun", 2.2e-7, 0.0, 695_700.0, "Park and others, 2017"),
        ("Earth", 1.08263e-3, 0.0, 6378.137, "EGM96"),
        ("Mars", 1.9566e-3, 0.0, 3396.0, "Konopliv and others, 2016"),
        ("Jupiter", 1.46965e-2, 0.0, 71_492.0, "Iess and others, 2018"),
        ("Saturn", 1.62906e-2, 0.0, 60_330.0, "Iess and others, 2019"),
        ("Moon", 2.032236e-4, 2.238139e-5, 1738.0, "GRGM1200A",
         f"{HIGHER_HARMONICS} or the 6.7° tilt of its equator"),
        ("Phobos", 0.065389, 0.010111, 14.0, "Le Maistre and others, 2019",
         f"{HIGHER_HARMONICS} or its true outline, which reaches 13 km from its centre"),
        ("Europa", 4.355e-4, 1.31e-4, 1565.0, "Anderson and others, 1998", HIGHER_HARMONICS),
        ("Ganymede", 1.2753e-4, 3.826e-5, 2631.2, "Schubert and others, 2004", HIGHER_HARMONICS),
        ("Titan", 3.3089e-5, 1.0385e-5, 2575.0, "Durante and others, 2019", HIGHER_HARMONICS),
        ("Enceladus", 5.4352e-3, 1.5498e-3, 254.2, "Iess and others, 2014", HIGHER_HARMONICS),
    )
}  # fmt: skip
MOONS = tuple(name for name, each in MEASURED_SHAPES.items() if each.left_out)

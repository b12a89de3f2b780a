"""The forces of the ephemeris model, and the settings that choose them."""

from dataclasses import dataclass

from ....core.errors import InputError, Remedy
from ....core.formats.gravity_field import GravityField, read_gravity_field
from ....core.units import AU_KM
from .fields import GRAIL_DEGREE, earth_oblateness, grail_field
from .pairs import Pair

POINT_MASSES = "de421"
FULL = "full"
# Those of DE421, in km³/s². A planet's is that of its whole system.
GM = {"Earth": 398_600.436233, "Moon": 4902.800076, "Sun": 132_712_440_040.944,
      "Mercury": 22_032.09, "Venus": 324_858.592, "Mars": 42_828.375214,
      "Jupiter": 126_712_764.8, "Saturn": 37_940_585.2, "Uranus": 5_794_548.6,
      "Neptune": 6_836_535.0}  # fmt: skip
_SUNLIGHT = 4.56e-6  # the pressure in N/m² at 1 au
_LIKE_THE_MOON = 0.01  # how far a file's GM and radius may be from the Moon's


@dataclass(frozen=True)
class PointMasses:
    bodies: tuple[str, ...]

    def __str__(self) -> str:
        return f"{', '.join(self.bodies)} as points"

    def comments(self) -> list[str]:
        lines = [f"GM of {body} = {GM[body]:.16g} km**3/s**2" for body in self.bodies]
        has_planets = "Jupiter" in self.bodies
        return [*lines, "Each planet is the barycentre of its system."] if has_planets else lines


@dataclass(frozen=True)
class Harmonics:
    """What the shape of the Moon or the Earth adds to its pull as a point."""

    body: str
    field: GravityField

    def __str__(self) -> str:
        if self.body == "Earth":
            return "the Earth's J2"
        return f"the Moon's field {self.field.name} to degree {self.field.degree}"

    def comments(self) -> list[str]:
        field = self.field
        sizes = f"with GM {field.gm:.16g} km**3/s**2 and radius {field.radius:.16g} km"
        if self.body == "Earth":
            j2 = -(5**0.5) * field.coefficients[2, 0].real
            return [f"The Earth's J2 = {j2:.9g}, about the mean pole of date, {sizes}."]
        return [
            f"The Moon's field: {field.name} to degree and order {field.degree}, {sizes}, on its "
            "principal axes (the IAU's 2009 series, turned from the mean-Earth axes as in DE421)."
        ]


@dataclass(frozen=True)
class RadiationPressure:
    """On a sphere. `area_to_mass` is Cr A/m, in m²/kg."""

    area_to_mass: float

    @property
    def strength(self) -> float:
        """The acceleration times the squared distance from the Sun, in km³/s²."""
        return _SUNLIGHT * self.area_to_mass / 1000 * AU_KM**2

    def __str__(self) -> str:
        return f"radiation pressure on {self.area_to_mass:.6g} m²/kg"

    def comments(self) -> list[str]:
        return [
            f"Radiation pressure: Cr A/m = {self.area_to_mass:.16g} m**2/kg, away from the Sun, at "
            f"{_SUNLIGHT:g} N/m**2 at 1 au, with the conical shadows of the Earth and the Moon."
        ]


Force = PointMasses | Harmonics | RadiationPressure


@dataclass(frozen=True, kw_only=True)
class SkyModel:
    """Which forces act, and which planetary `kernel` places the bodies. None is the default."""

    model: str = FULL
    kernel: str | None = None
    harmonics: int | None = None
    gravity_field: str | None = None
    area_to_mass: float | None = None

    def forces(self, pair: Pair) -> tuple[Force, ...]:
        if self.model == POINT_MASSES:
            return (PointMasses(pair.bodies),)
        forces: list[Force] = [PointMasses(tuple(GM))]
        if (degree := GRAIL_DEGREE if self.harmonics is None else self.harmonics) >= 2:
            forces.append(Harmonics("Moon", self._lunar_field(degree)))
        forces.append(Harmonics("Earth", earth_oblateness()))
        if self.area_to_mass:
            forces.append(RadiationPressure(self.area_to_mass))
        return tuple(forces)

    def _lunar_field(self, degree: int) -> GravityField:
        if self.gravity_field is None:
            if degree > GRAIL_DEGREE:
                raise InputError(
                    f"the built-in lunar field ends at degree {GRAIL_DEGREE}",
                    remedy=Remedy(
                        f"for degree {degree}, give a PDS, ICGEM or GMAT file", "gravity_field"
                    ),
                )
            return grail_field(degree)
        field = read_gravity_field(self.gravity_field, degree, or_less=self.harmonics is None)
        known = grail_field(2)
        misses = field.gm / known.gm - 1, field.radius / known.radius - 1
        if not max(map(abs, misses)) < _LIKE_THE_MOON:
            raise InputError(
                f"{self.gravity_field} is not the Moon's field: its GM is {field.gm:.7g} km³/s² "
                f"and its radius {field.radius:.7g} km"
            )
        return field

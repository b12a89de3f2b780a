"""The names, units, radii and shape that go with a mass ratio, shared by the three-body systems."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...core.errors import InputError, finite_number, shortened
from ..base import Parameter
from .primaries import PRIMARIES, Primaries, primaries_with
from .shapes import HIGHER_HARMONICS, MEASURED, MEASURED_SHAPES, MOONS, NO_SHAPE, SHAPE_NAMES, Shape

# A body of unknown size gets this radius times the cube root of its mass share, as if both had one
# density. It is small, so that it ends few orbits but those that fall at a centre.
_UNKNOWN_RADIUS = 0.005
FAR_OUT = 100.0  # of the primaries' separation; ten times as far out as any orbit is followed
BODY_WORDS = ("larger", "smaller")
_UNNAMED = ("larger body", "smaller body")

MASS_PARAMETER = Parameter("mu", "mass share of the smaller body", PRIMARIES["earth-moon"].mu)
ECCENTRICITY_PARAMETER = Parameter(
    "e", "eccentricity of the primaries' orbit", PRIMARIES["earth-moon"].e
)
SIZE_PARAMETERS = (
    Parameter("length_km", "semi-major axis of the primaries' orbit", None, required=False),
    Parameter("time_s", "period of the primaries over 2π", None, required=False),
    Parameter("radius1_km", "radius of the larger body", None, required=False),
    Parameter("radius2_km", "radius of the smaller body", None, required=False),
)
BODY_PARAMETERS = (
    *SIZE_PARAMETERS,
    Parameter("j2", "the smaller body's J2, unnormalised, at its radius", None, required=False),
    Parameter("c22", "its C22, likewise", None, required=False),
    Parameter("shape", f"{MEASURED}, for a moon's own j2 and c22; or {NO_SHAPE}", None, False),
)
_GREATEST_COEFFICIENT = 1.0  # a body that lies within its reference radius has less


@dataclass(frozen=True)
class Scales:
    """`radii` are in semi-major axes. `given` holds those of BODY_PARAMETERS that were set, with a
    `shape` as its numbers. That is the smaller body's, and is None for a point mass."""

    bodies: tuple[str, str]
    length_km: float | None
    time_s: float | None
    radii: tuple[float, float]
    given: dict[str, float]
    shape: Shape | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        """What is in doubt about the bodies."""
        is_prolate = self.shape is not None and self.shape.j2 < 0
        sign = "j2 is negative, so the body is stretched along its pole; j2 is minus C20"
        return (*self._notes_on_radii(), sign) if is_prolate else self._notes_on_radii()

    @property
    def can_have_measured_shape(self) -> bool:
        return self.bodies[1] in MOONS

    @property
    def has_measured_shape(self) -> bool:
        if not (self.shape and self.can_have_measured_shape and self.length_km):
            return False
        in_km = replace(self.shape, radius=self.shape.radius * self.length_km)
        return in_km.is_close(MEASURED_SHAPES[self.bodies[1]].shape)

    @property
    def notes_on_shape(self) -> tuple[str, ...]:
        """What a body's J2 and C22 still leave out, if it has them."""
        if self.shape is None:
            return ()
        known = MEASURED_SHAPES.get(self.bodies[1])
        left_out = (known and known.left_out) or HIGHER_HARMONICS
        return (f"the model has the J2 and C22 of {self.body_phrase(1)}, but not {left_out}",)

    def _notes_on_radii(self) -> tuple[str, ...]:
        """Without its radius, a body may hold an orbit that seems to be clear of it."""
        unknown = [
            f"radius{index + 1}_km"
            for index, name in enumerate(self.bodies)
            if name in _UNNAMED and f"radius{index + 1}_km" not in self.given and self.radii[index]
        ]
        if not unknown:
            return ()
        wanted = ", ".join(["length_km", *unknown] if self.length_km is None else unknown)
        return (
            "the mass ratio is of no known primaries, so their radii are unknown and a collision "
            f"may go unnoticed; set {wanted}",
        )

    def remark_on_units(self, position: Iterable[float]) -> str:
        """Advice for a start so far out that it must be in km; empty for any other."""
        if math.hypot(*position) < FAR_OUT:
            return ""
        unit = f" of {self.length_km:.0f} km" if self.length_km else ""
        return (
            f"its values look like km, but here the unit is the primaries' separation{unit}, "
            "on rotating axes; `torusscope fly` takes km and km/s"
        )

    def body_named(self, name: object) -> int:
        """0 for the larger body and 1 for the smaller, each of which also goes by its own name."""
        known = {word: index for index, word in enumerate(BODY_WORDS)}
        known |= {
            own.lower(): index for index, own in enumerate(self.bodies) if own not in _UNNAMED
        }
        if (word := str(name).lower()) not in known:
            raise InputError(f"unknown body {shortened(name)}; choose from {', '.join(known)}")
        return known[word]

    def point_name(self, point: str) -> str:
        """A libration point with its pair, such as Sun-Earth L1, if the pair is known."""
        return point if self.bodies == _UNNAMED else f"{'-'.join(self.bodies)} {point}"

    def with_shape_named(self, title: str) -> str:
        """A figure's or a table's title, which says so if the smaller body has a shape."""
        return f"{title}, with the shape of {self.body_phrase(1)}" if self.shape else title

    def body_phrase(self, index: int) -> str:
        name = self.bodies[index]
        return f"the {name}" if name in ("Sun", "Earth", "Moon") or name.islower() else name


def mass_ratio(value: float | str) -> float:
    mu = finite_number("mu", value)
    if not 0 <= mu <= 1:
        raise InputError(f"the mass ratio mu must be from 0 to 1, not {mu:g}")
    return mu


def eccentricity(value: float | str) -> float:
    e = finite_number("e", value)
    if not 0 <= e < 1:
        raise InputError(f"the eccentricity e must be at least 0 and below 1, not {e:g}")
    return e


def scales_for(mu: float, **sizes: Any) -> Scales:
    """What `sizes` leaves out comes from the named pair with this mass ratio, if there is one."""
    shape_values = {name: sizes.pop(name, None) for name in SHAPE_NAMES}
    given = {name: finite_number(name, v) for name, v in sizes.items() if v is not None}
    for name, value in given.items():
        if not 1e-30 <= value <= 1e30:
            raise InputError(f"{name} must be positive, from 1e-30 to 1e30, not {value:g}")
    pair = primaries_with(mu)
    length_km, time_s = given.get("length_km"), given.get("time_s")
    if pair:
        # The pair's mass is known, so by Kepler's third law either unit gives the other.
        length_km = length_km or pair.length_km * ((time_s or pair.time_s) / pair.time_s) ** (2 / 3)
        time_s = time_s or pair.time_s * (length_km / pair.length_km) ** 1.5
    radii = []
    for index, mass in enumerate((1 - mu, mu)):
        name = f"radius{index + 1}_km"
        radius_km = given.get(name, pair.radii_km[index] if pair else None)
        if radius_km is None:
            radii.append(_UNKNOWN_RADIUS * mass ** (1 / 3))
        elif length_km is None:
            raise InputError(f"{name} needs length_km too, since mu is of no known primaries")
        else:
            radii.append(radius_km / length_km)
    bodies = pair.bodies if pair else _UNNAMED
    coefficients = _coefficients(pair, given.get("radius2_km"), **shape_values)
    shape = Shape(**coefficients, radius=radii[1]) if coefficients else None
    return Scales(bodies, length_km, time_s, (radii[0], radii[1]), given | coefficients, shape)


def changed_parameters(parameters: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A system's `parameters` with some `changes`. A `shape` among those replaces its numbers."""
    dropped = SHAPE_NAMES if "shape" in changes else ()
    return {name: value for name, value in parameters.items() if name not in dropped} | {**changes}


def usual_shape(mu: float) -> dict[str, str]:
    """The parameter with which a pair first opens in the window.

    The Moon stays a point, since its equator is tilted and the ephemeris model has its true field.
    """
    pair = primaries_with(mu)
    is_shaped = pair is not None and pair.bodies[1] in MOONS and pair.bodies[1] != "Moon"
    return {"shape": MEASURED} if is_shaped else {}


def _coefficients(
    pair: Primaries | None, radius_km: float | None, j2: Any, c22: Any, shape: Any
) -> dict[str, float]:
    """j2 and c22, or neither if both are 0. One that is given overrides the measured one."""
    word = NO_SHAPE if shape is None else str(shape).strip().lower()
    if word not in (MEASURED, NO_SHAPE):
        raise InputError(f"unknown shape {shortened(shape)}; choose {MEASURED} or {NO_SHAPE}")
    values = {"j2": 0.0, "c22": 0.0}
    if word == MEASURED:
        if pair is None or pair.bodies[1] not in MOONS:
            raise InputError(
                f"only a moon that keeps one face to its planet has a measured shape here "
                f"({', '.join(MOONS)}); for another body, set j2 and c22"
            )
        measured = MEASURED_SHAPES[pair.bodies[1]].shape.at(radius_km or pair.radii_km[1])
        values = {"j2": measured.j2, "c22": measured.c22}
    for name, value in (("j2", j2), ("c22", c22)):
        if value is not None:
            values[name] = finite_number(name, value)
        if abs(values[name]) > _GREATEST_COEFFICIENT:
            raise InputError(f"{name} must be from -1 to 1, not {values[name]:g}")
    if not any(values.values()):
        return {}
    if shape is not None and word == NO_SHAPE:
        raise InputError(
            f"shape is {NO_SHAPE}, so j2 and c22 must be 0; leave out one or the other"
        )
    if pair is None and radius_km is None:
        raise InputError(
            "j2 and c22 need length_km and radius2_km, since mu is of no known primaries"
        )
    return values

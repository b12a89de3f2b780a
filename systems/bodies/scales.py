"""The names, units and radii that go with a mass ratio, shared by the three-body systems."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ...core.errors import InputError, finite_number, shortened
from ..base import Parameter
from .primaries import PRIMARIES, primaries_with

# A body of unknown size gets this radius times the cube root of its mass share.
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


@dataclass(frozen=True)
class Scales:
    """`radii` are in semi-major axes. `given` holds the size parameters that were set."""

    bodies: tuple[str, str]
    length_km: float | None
    time_s: float | None
    radii: tuple[float, float]
    given: dict[str, float]

    @property
    def notes(self) -> tuple[str, ...]:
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
            "the mass ratio is of no known pair, so the bodies' radii are unknown and a collision "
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
            raise InputError(f"{name} needs length_km too, since mu is of no known pair")
        else:
            radii.append(radius_km / length_km)
    bodies = pair.bodies if pair else _UNNAMED
    return Scales(bodies, length_km, time_s, (radii[0], radii[1]), given)

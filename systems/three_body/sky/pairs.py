"""The pairs of primaries that have a real sky here, and the bodies that pull in each."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

import erfa

from ....core.errors import InputError
from ..mission.bodies import PRIMARIES, Primaries, primaries_with
from .spk import DAY, NOON_2000

_CENTURY = 36_525 * DAY
_EARTH_MOON, _SUN_EARTH = PRIMARIES["earth-moon"], PRIMARIES["sun-earth"]
RADII_KM = {
    body: radius
    for pair in (_EARTH_MOON, _SUN_EARTH, PRIMARIES["sun-jupiter"])
    for body, radius in zip(pair.bodies, pair.radii_km, strict=True)
}


@dataclass(frozen=True)
class Pair:
    """`members` are the bodies that make up each primary. `anomaly_after` takes centuries."""

    primaries: Primaries
    bodies: tuple[str, ...]
    members: tuple[tuple[str, ...], tuple[str, ...]]
    anomaly_after: Callable[[float], float]

    def mean_anomaly(self, epoch: datetime) -> tuple[float, float]:
        """Of the primaries' orbit, by the IERS's mean elements, and its rate a second."""
        centuries = (epoch - NOON_2000).total_seconds() / _CENTURY
        now, next_day = (
            self.anomaly_after(centuries),
            self.anomaly_after(centuries + DAY / _CENTURY),
        )
        return float(now), float(erfa.anp(next_day - now)) / DAY

    def origin(self, centre: str) -> tuple[str, ...]:
        """The bodies whose barycentre is `centre`."""
        larger, smaller = self.members
        return {"larger": larger, "smaller": smaller[:1], "barycentre": larger + smaller}[centre]


_PAIRS = (
    Pair(_EARTH_MOON, ("Earth", "Moon", "Sun"), (("Earth",), ("Moon",)), erfa.fal03),
    Pair(
        _SUN_EARTH, ("Earth", "Moon", "Sun", "Jupiter"), (("Sun",), ("Earth", "Moon")), erfa.falp03
    ),
)


def has_sky(mu: float) -> bool:
    return any(pair.primaries == primaries_with(mu) for pair in _PAIRS)


def pair_with(mu: float) -> Pair:
    primaries = primaries_with(mu)
    for pair in _PAIRS:
        if pair.primaries == primaries:
            return pair
    name = "-".join(primaries.bodies) if primaries else f"mu = {mu:g}"
    raise InputError(
        f"the real sky is for Earth-Moon and Sun-Earth tori, and this one is of {name}"
    )

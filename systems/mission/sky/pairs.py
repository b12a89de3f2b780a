"""The primaries that have an ephemeris model here, and the bodies that pull in each."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

import erfa

from ....core.errors import InputError
from ....core.formats.ephemeris.time_scales import NOON_2000
from ....core.units import DAY
from ...bodies.frames import RotatingFrame
from ...bodies.primaries import PRIMARIES, Primaries, primaries_with
from ...bodies.scales import scales_for

_CENTURY = 36_525 * DAY
_EARTH_MOON = PRIMARIES["earth-moon"]
_SUN_EARTH = PRIMARIES["sun-earth"]
_BEYOND_THE_MOON = 2.2  # lunar distances: past the largest DROs, and short of the Sun's L1 and L2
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
        return mean_angle(self.anomaly_after, epoch)

    @property
    def frame(self) -> RotatingFrame:
        """The elliptic problem that is most like the pair."""
        return RotatingFrame(self.primaries.mu, self.primaries.e, scales_for(self.primaries.mu))


def mean_angle(after: Callable[[float], float], epoch: datetime) -> tuple[float, float]:
    """One of ERFA's fundamental arguments, and its rate a second."""
    centuries = (epoch - NOON_2000).total_seconds() / _CENTURY
    now = after(centuries)
    next_day = after(centuries + DAY / _CENTURY)
    return float(now), float(erfa.anp(next_day - now)) / DAY


_PAIRS = (
    Pair(_EARTH_MOON, ("Earth", "Moon", "Sun"), (("Earth",), ("Moon",)), erfa.fal03),
    Pair(
        _SUN_EARTH, ("Earth", "Moon", "Sun", "Jupiter"), (("Sun",), ("Earth", "Moon")), erfa.falp03
    ),
)


def pair_near(km_from_earth: float) -> Pair:
    """The pair in whose rotating frame a spacecraft so far out is best seen."""
    return _PAIRS[0] if km_from_earth < _BEYOND_THE_MOON * _EARTH_MOON.length_km else _PAIRS[1]


def has_sky(mu: float) -> bool:
    return any(pair.primaries == primaries_with(mu) for pair in _PAIRS)


def pair_with(mu: float) -> Pair:
    primaries = primaries_with(mu)
    for pair in _PAIRS:
        if pair.primaries == primaries:
            return pair
    name = "-".join(primaries.bodies) if primaries else f"mu = {mu:g}"
    raise InputError(
        f"the ephemeris model is for Earth-Moon and Sun-Earth tori, and this one is of {name}"
    )

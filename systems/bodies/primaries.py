"""Named pairs of primaries: their sizes, units and Lagrange points."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Primaries:
    """`length_km` is the semi-major axis and `time_s` the orbital period over 2π."""

    name: str
    mu: float
    e: float
    length_km: float
    time_s: float
    bodies: tuple[str, str]
    radii_km: tuple[float, float]

    @property
    def catalogue_mu(self) -> float:
        """The mass ratio that a catalogue of the pair's periodic orbits is taken to have."""
        return _CATALOGUE_MU.get(self.name, self.mu)


# JPL's catalogue makes Phobos 2.6% lighter than it is measured to be. Stored tori have that too.
_CATALOGUE_MU = {"mars-phobos": 1.611081404409632e-8}
_SAME_PAIR = 0.02  # published mass ratios of one pair differ by less than this share

# Each time unit is sqrt(length³ / GM), with GM the sum over both bodies in km³/s².
PRIMARIES = {
    name: Primaries(name, mu, e, length, math.sqrt(length**3 / gm), bodies, radii)
    for name, mu, e, length, gm, bodies, radii in (
        ("earth-moon", 0.01215058560962404, 0.0549, 384_400.0, 403_503.2355,
         ("Earth", "Moon"), (6378.137, 1737.1)),
        ("sun-jupiter", 9.5388e-4, 0.0489, 778_479_000.0, 1.328391528e11,
         ("Sun", "Jupiter"), (695_700.0, 71_492.0)),
        ("sun-earth", 3.0404e-6, 0.0167, 149_597_870.7, 1.327128435e11,
         ("Sun", "Earth"), (695_700.0, 6378.137)),
        ("sun-mars", 3.227154996101724e-7, 0.0934, 227_939_200.0, 1.327124829e11,
         ("Sun", "Mars"), (695_700.0, 3396.19)),
        ("jupiter-europa", 2.52801752854e-5, 0.0094, 671_100.0, 126_689_734.6,
         ("Jupiter", "Europa"), (71_492.0, 1560.8)),
        ("jupiter-ganymede", 7.80435e-5, 0.0013, 1_070_400.0, 126_696_419.7,
         ("Jupiter", "Ganymede"), (71_492.0, 2631.2)),
        ("saturn-titan", 2.366393158331484e-4, 0.0288, 1_221_870.0, 37_940_184.4,
         ("Saturn", "Titan"), (60_268.0, 2574.7)),
        ("saturn-enceladus", 1.901109735892602e-7, 0.0047, 238_040.0, 37_931_213.4,
         ("Saturn", "Enceladus"), (60_268.0, 252.1)),
        ("mars-phobos", 1.6549e-8, 0.0151, 9376.0, 42_828.375,
         ("Mars", "Phobos"), (3396.19, 11.267)),
    )
}  # fmt: skip
# The pair that has each mass ratio, as its own or as its catalogue's.
MASS_RATIOS = {mu: pair for pair in PRIMARIES.values() for mu in (pair.mu, pair.catalogue_mu)}


def primaries_with(mu: float) -> Primaries | None:
    """The named pair whose mass ratio, or whose catalogue's, is within 2% of `mu`."""
    near = (pair for known, pair in MASS_RATIOS.items() if abs(mu / known - 1) < _SAME_PAIR)
    return next(near, None)


def lagrange_points(mu: float) -> dict[str, tuple[float, float]]:
    """L1 to L5 of two point masses; they are at rest at every eccentricity."""

    def balance(low: float, high: float) -> tuple[float, float]:
        for _ in range(60):
            x = (low + high) / 2
            offsets = np.array([x + mu, x + mu - 1])
            force = x - np.dot([1 - mu, mu], offsets / np.maximum(np.abs(offsets), 1e-30) ** 3)
            low, high = (low, x) if force > 0 else (x, high)
        return (low + high) / 2, 0.0

    height = math.sqrt(3) / 2
    return {
        "L1": balance(-mu, 1 - mu),
        "L2": balance(1 - mu, 2.0),
        "L3": balance(-2.0, -mu),
        "L4": (0.5 - mu, height),
        "L5": (0.5 - mu, -height),
    }

"""Random starts of the elliptic three-body problem, in regions that are mostly regular."""

from dataclasses import dataclass

import numpy as np
import torusscope as ts

EARTH_MOON, SUN_JUPITER = (0.01215058560962404, 0.0549), (9.5388e-4, 0.0489)
LOWEST_PERILUNE_KM = 2500


@dataclass(frozen=True)
class Region:
    """Kepler orbits about `body` (0 larger, 1 smaller), uniform in each range, in degrees."""

    primaries: tuple[float, float]
    body: int
    axis: tuple[float, float]
    eccentricity: float
    inclination: tuple[float, float]  # that of the planar starts, and the most that is added
    longitude: tuple[float, float] = (0, 360)


REGIONS = (
    Region(EARTH_MOON, 1, (0.02, 0.07), 0.2, (180, 30)),  # retrograde about the Moon
    Region(EARTH_MOON, 0, (0.2, 0.45), 0.2, (0, 30)),  # high Earth orbits
    Region(SUN_JUPITER, 0, (0.4, 0.65), 0.2, (0, 20)),  # asteroids
    Region(SUN_JUPITER, 0, (1.04, 1.06), 0.05, (0, 20), (50, 70)),  # Trojans
)


def system_for(primaries: tuple[float, float], state: np.ndarray) -> ts.System:
    name = "er3bp-spatial" if len(state) == 6 else "er3bp-planar"
    return ts.make_system(name, mu=primaries[0], e=primaries[1])


def random_start(region: Region, spatial: bool, random: np.random.Generator) -> np.ndarray:
    """At the ascending node, with any true anomaly."""
    mu, e = region.primaries[0], random.uniform(0, region.eccentricity)
    latus, anomaly = random.uniform(*region.axis) * (1 - e**2), random.uniform(0, 2 * np.pi)
    tilt = np.radians(region.inclination[0] + spatial * random.uniform(0, region.inclination[1]))
    outward = np.exp(1j * np.radians(random.uniform(*region.longitude)))
    # The pulsating frame weakens gravity at the primaries' periapsis, where the section is.
    speed = np.sqrt((1 - mu, mu)[region.body] / (1 + region.primaries[1]) / latus)
    radius, across = latus / (1 + e * np.cos(anomaly)), speed * (1 + e * np.cos(anomaly))
    place = region.body - mu + radius * outward
    velocity = outward * (speed * e * np.sin(anomaly) + 1j * (across * np.cos(tilt) - radius))
    state = [place.real, place.imag, 0, velocity.real, velocity.imag, across * np.sin(tilt)]
    return np.array(state if spatial else state[:2] + state[3:5])


def frozen_start(random: np.random.Generator) -> np.ndarray:
    """Near the Lidov-Kozai equilibrium, where cos² i = 0.6 (1 - e²) and the argument is 90°."""
    a_km = random.uniform(5000, 13_000)
    ecc = random.uniform(0.3, min(0.7, 1 - LOWEST_PERILUNE_KM / a_km))
    i = np.degrees(np.arccos(np.sqrt(0.6 * (1 - ecc**2)))) + random.uniform(-1, 3)
    node, anomaly = random.uniform(0, 360, 2)
    argument = 90 + random.uniform(-8, 8)
    system = system_for(EARTH_MOON, np.zeros(6))
    return ts.from_elements(system, "moon", a_km, ecc, i, node, argument, anomaly)

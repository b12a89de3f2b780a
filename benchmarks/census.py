"""Searches from random starts of the elliptic three-body problem, with every torus checked.

    python benchmarks/census.py [regions] [sections]

`regions` makes the default search. `sections` sets `--section auto` beside the stroboscopic search,
about the Moon; in the other regions the two are the same search. Times are of all the starts,
whatever their verdicts. Each search is also listed on stderr.
"""

import sys
from dataclasses import dataclass
from functools import cache

import numpy as np
import torusscope as ts
from peers import HeyokaMisses
from report import Cost, Row, compared, duration, print_comparison, print_table, rounded
from running import run_parts, timed
from torusscope.core.search.find import find_torus as plain_search

EARTH_MOON, SUN_JUPITER = (0.01215058560962404, 0.0549), (9.5388e-4, 0.0489)
PROMISE, GOOD = 1e-3, 1e-8
CHECK_POINTS = 300
REGIONS_SEED, SPATIAL_COUNT, PLANAR_COUNT = 3, 10, 5  # the counts are of each region
SECTIONS_SEED, SECTIONS_COUNT, SECTIONS_BUDGET = 5, 20, 6.0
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


@dataclass(frozen=True)
class Search:
    seconds: float
    has_torus: bool
    is_precise: bool
    is_false: bool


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


@cache
def peer() -> HeyokaMisses:
    return HeyokaMisses()


def independent_error(torus: ts.Torus, points: int = CHECK_POINTS) -> float:
    error = peer().measure(torus, points)[2]
    # A few points hold most of the error, so near the promise it takes many to be sure.
    is_near = PROMISE / 3 < error < 3 * PROMISE and points == CHECK_POINTS
    return independent_error(torus, 20 * points) if is_near else error


def search(primaries: tuple[float, float], start: np.ndarray, settings: ts.Settings) -> Search:
    system = system_for(primaries, start)
    if settings.section == "stroboscopic":  # the public search would go on to try a surface
        seconds, outcome = timed(lambda: system.interpreted(plain_search(system, start, settings)))
    else:
        seconds, outcome = timed(ts.find_torus, system, start, settings)
    print(f"{start.tolist()}: {outcome.status.value} in {seconds:.2f} s", file=sys.stderr)
    if not outcome.torus:
        return Search(seconds, has_torus=False, is_precise=False, is_false=False)
    is_false = not independent_error(outcome.torus) < PROMISE
    return Search(seconds, True, outcome.residuals.kam < GOOD, is_false)


def load_compiled_code() -> None:
    near_the_moon = np.array([0.96, 0.0, 0.0, 0.0, 0.66, 0.05])
    trojan = np.array([0.5, 0.866, 0.0, 0.0])
    for primaries, start in ((EARTH_MOON, near_the_moon), (SUN_JUPITER, trojan)):
        for section in ("auto", "stroboscopic"):
            settings = ts.Settings(section=section, time_budget=1.0)
            ts.find_torus(system_for(primaries, start), start, settings)


def in_region(region: Region, spatial: bool, count: int) -> list[Search]:
    seeds = ([REGIONS_SEED, spatial, REGIONS.index(region), index] for index in range(count))
    starts = (random_start(region, spatial, np.random.default_rng(seed)) for seed in seeds)
    return [search(region.primaries, start, ts.Settings()) for start in starts]


def summary(name: str, spatial: bool, count: int) -> Row:
    searches = [each for region in REGIONS for each in in_region(region, spatial, count)]
    seconds = [each.seconds for each in searches]
    return [
        name,
        f"{sum(each.has_torus for each in searches)}/{len(searches)}",
        sum(each.is_precise for each in searches),
        sum(each.is_false for each in searches),
        rounded(np.median(seconds)),
        rounded(max(seconds)),
    ]


def regions() -> None:
    load_compiled_code()
    rows = [summary("spatial", True, SPATIAL_COUNT), summary("planar", False, PLANAR_COUNT)]
    header = ["Starts", "Tori", "Precise", "False", "Median, s", "Worst, s"]
    print_table("Random three-body starts", header, rows)


def median_time(starts: list[np.ndarray], section: str) -> Cost:
    settings = ts.Settings(section=section, time_budget=SECTIONS_BUDGET)
    searches = [search(EARTH_MOON, start, settings) for start in starts]
    return duration(
        np.median([each.seconds for each in searches]),
        f"{sum(each.has_torus for each in searches)} tori",
        f"{sum(each.is_false for each in searches)} false",
    )


def sections() -> None:
    """As in `regions`, a third of the retrograde starts are planar."""
    load_compiled_code()
    random, indices = np.random.default_rng(SECTIONS_SEED), range(SECTIONS_COUNT)
    groups = {
        "Frozen": [frozen_start(random) for _ in indices],
        "Retrograde": [random_start(REGIONS[0], index % 3 != 2, random) for index in indices],
    }
    rows = [
        compared(name, median_time(x, "auto"), "stroboscopic", median_time(x, "stroboscopic"))
        for name, x in groups.items()
    ]
    print_comparison("Sections", rows)


if __name__ == "__main__":
    run_parts(__doc__, [regions, sections])

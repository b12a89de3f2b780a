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
from starts import EARTH_MOON, REGIONS, SUN_JUPITER, Region, frozen_start, random_start, system_for
from torusscope.core.search.find import find_torus_of_map

ERROR_LIMIT, GOOD = 1e-3, 1e-8
CHECK_POINTS = 300
REGIONS_SEED, SPATIAL_COUNT, PLANAR_COUNT = 3, 10, 5  # the counts are of each region
SECTIONS_SEED, SECTIONS_COUNT, SECTIONS_BUDGET = 5, 20, 6.0


@dataclass(frozen=True)
class Search:
    seconds: float
    has_torus: bool
    is_precise: bool
    is_false: bool


@cache
def peer() -> HeyokaMisses:
    return HeyokaMisses()


def independent_error(torus: ts.Torus, points: int = CHECK_POINTS) -> float:
    error = peer().measure(torus, points)[2]
    # A few points hold most of the error, so near the limit it takes many to be sure.
    is_near = ERROR_LIMIT / 3 < error < 3 * ERROR_LIMIT and points == CHECK_POINTS
    return independent_error(torus, 20 * points) if is_near else error


def search(primaries: tuple[float, float], start: np.ndarray, settings: ts.Settings) -> Search:
    system = system_for(primaries, start)
    if settings.section == "stroboscopic":  # the public search would go on to try a surface
        seconds, outcome = timed(
            lambda: system.interpreted(find_torus_of_map(system, start, settings))
        )
    else:
        seconds, outcome = timed(ts.find_torus, system, start, settings)
    print(f"{start.tolist()}: {outcome.status.value} in {seconds:.2f} s", file=sys.stderr)
    if not outcome.torus:
        return Search(seconds, has_torus=False, is_precise=False, is_false=False)
    is_false = not independent_error(outcome.torus) < ERROR_LIMIT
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

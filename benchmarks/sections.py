"""`--section auto` beside the stroboscopic search, from the same random starts.

    python benchmarks/sections.py [--seed S] [--count N] [--seconds T] [--each]

Needs Linux and the `bench` extra. Run it on an idle machine.
"""

import argparse
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import torusscope as ts
from census import CHECK_POINTS, EARTH_MOON, GOOD, PROMISE, REGIONS, random_start
from report import print_table
from torusscope.core.search.find import find_torus as plain_search

FROZEN = "frozen about the Moon"
SECTIONS = ("auto", "stroboscopic")
IRREGULAR = {"chaotic", "collided", "escaped"}
LOWEST_PERILUNE_KM = 2500

Start = tuple[tuple[float, float], np.ndarray]


@dataclass(frozen=True)
class Search:
    status: str
    section: str
    seconds: float
    kam: float
    megabytes: float  # the process's peak so far
    torus: ts.Torus | None


def system_for(primaries: tuple[float, float], state: np.ndarray) -> ts.System:
    name = "er3bp-spatial" if len(state) == 6 else "er3bp-planar"
    return ts.make_system(name, mu=primaries[0], e=primaries[1])


def frozen_start(random: np.random.Generator) -> np.ndarray:
    """Near the Lidov-Kozai equilibrium, where cos² i = 0.6 (1 - e²) and the argument is 90°."""
    a_km = random.uniform(5000, 13_000)
    ecc = random.uniform(0.3, min(0.7, 1 - LOWEST_PERILUNE_KM / a_km))
    i = np.degrees(np.arccos(np.sqrt(0.6 * (1 - ecc**2)))) + random.uniform(-1, 3)
    node, anomaly = random.uniform(0, 360, 2)
    argument = 90 + random.uniform(-8, 8)
    system = system_for(EARTH_MOON, np.zeros(6))
    return ts.from_elements(system, "moon", a_km, ecc, i, node, argument, anomaly)


def regions(seed: int, count: int) -> Iterator[tuple[str, list[Start]]]:
    """As in the census, a third of its regions' starts are planar."""
    random = np.random.default_rng(seed)
    yield FROZEN, [(EARTH_MOON, frozen_start(random)) for _ in range(count)]
    for region in REGIONS:
        states = [random_start(region, index % 3 != 2, random) for index in range(count)]
        yield region.name, [(region.primaries, state) for state in states]


def search(start: Start, section: str, seconds: float) -> Search:
    system = system_for(*start)
    settings = ts.Settings(section=section, time_budget=seconds)
    began = time.perf_counter()
    if section == "auto":
        outcome = ts.find_torus(system, start[1], settings)
    else:  # the public search would go on to try a surface, and so flatter auto
        outcome = system.interpreted(plain_search(system, start[1], settings))
    taken = time.perf_counter() - began
    kam = outcome.residuals.kam if outcome.torus else np.inf
    used = outcome.section or section
    return Search(outcome.status.value, used, taken, kam, peak_megabytes(), outcome.torus)


def peak_megabytes() -> float:
    """Linux's own count, since getrusage's begins at the parent's."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def warm_up(section: str) -> None:
    """Load what a search needs."""
    near_the_moon = np.array([0.96, 0.0, 0.0, 0.0, 0.66, 0.05])
    search((EARTH_MOON, near_the_moon), section, 1.0)
    search((REGIONS[-1].primaries, np.array([0.5, 0.866, 0.0, 0.0])), section, 1.0)


@cache
def peer(primaries: tuple[float, float], section: str, about: str | None):  # noqa: ANN201
    from peers import HeyokaReturns  # the searching processes do without heyoka

    return HeyokaReturns(*primaries, section, int(about != "larger"))


def independent_error(primaries: tuple[float, float], found: Search) -> float:
    """The RMS miss of heyoka's next crossing, at random angles, over the torus's RMS extent."""
    torus = found.torus
    if torus is None:
        return np.nan
    theta = np.random.default_rng(0).random((CHECK_POINTS // torus.period + 8, torus.dimension))
    islands = [torus.states(theta, island=j) for j in range(torus.period)]
    expected = np.vstack([*islands[1:], torus.states(theta + torus.rotation_vector)])
    returns = peer(primaries, found.section, torus.metadata["parameters"].get("about"))
    images = np.array([returns.image(state) for state in np.vstack(islands)])
    observe = torus.observable.observe
    misses = observe(images) - observe(expected)
    extent = np.sqrt(np.mean([observe(each).var(axis=0).sum() for each in islands]))
    return float(np.linalg.norm(misses) / np.sqrt(len(misses)) / extent)


def cells(searches: list[Search], errors: list[float], is_regular: list[bool]) -> list[str]:
    verdicts = Counter(each.status for each in searches).most_common()
    seconds = [each.seconds for each in searches]
    regular = [each for each, is_kept in zip(searches, is_regular, strict=True) if is_kept]
    checked = [error for error in errors if not np.isnan(error)]
    return [
        ", ".join(f"{count} {status}" for status, count in verdicts),
        f"{np.median(seconds):.2f}, {max(seconds):.1f} s",
        f"{sum(each.kam < GOOD for each in regular)} of {len(regular)}",
        f"{np.median(checked):.0e}, {max(checked):.0e}" if checked else "",
        f"{sum(error >= PROMISE for error in checked)}",
        f"{searches[-1].megabytes:.0f} MB",
    ]


def measured(starts: list[Start], seconds: float) -> dict[str, list[Search]]:
    """In turn, and each section in a new process, so that the peak of memory is its own."""
    context = get_context("spawn")
    pools = {each: ProcessPoolExecutor(1, context, warm_up, (each,)) for each in SECTIONS}
    searches: dict[str, list[Search]] = {each: [] for each in SECTIONS}
    for start in starts:
        for section, pool in pools.items():
            searches[section].append(pool.submit(search, start, section, seconds).result())
    for pool in pools.values():
        pool.shutdown()
    return searches


def speed_row(name: str, pairs: list[tuple[Search, ...]]) -> list[str]:
    seconds = np.array([[each.seconds for each in pair] for pair in pairs])
    medians = np.median(seconds, axis=0)
    ratios = seconds[:, 1] / seconds[:, 0]
    chosen = Counter(pair[0].section for pair in pairs).most_common()
    return [
        name,
        ", ".join(f"{count} {section}" for section, count in chosen),
        f"{medians[1] / medians[0]:.2f}",
        f"{ratios.min():.2f}",
        f"{np.sum(ratios < 1 / 1.1)} of {len(ratios)}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seed", type=int, default=5)
    parser.add_argument("--count", type=int, default=20, help="starts a region")
    parser.add_argument("--seconds", type=float, default=6.0, help="each search's time budget")
    parser.add_argument("--each", action="store_true", help="print every search")
    arguments = parser.parse_args()
    rows = []
    paired = {}
    for name, starts in regions(arguments.seed, arguments.count):
        searches = measured(starts, arguments.seconds)
        pairs = list(zip(*searches.values(), strict=True))
        is_regular = [not IRREGULAR & {each.status for each in pair} for pair in pairs]
        for section, found in searches.items():
            errors = [independent_error(starts[0][0], each) for each in found]
            rows.append([name, section, *cells(found, errors, is_regular)])
        paired[name] = pairs
        if arguments.each:
            for (_, state), pair in zip(starts, pairs, strict=True):
                texts = (f"{s.section} {s.status} {s.seconds:.2f} s {s.kam:.0e}" for s in pair)
                print(",".join(map(repr, state.tolist())), *texts, sep=" | ", flush=True)
    header = ["Starts", "Section", "Verdicts", "Time: median, worst", "Regular: R_KAM below 1e-8"]
    header += ["Error under heyoka: median, worst", "False", "Peak memory"]
    print_table("Searches", header, rows)
    header = ["Starts", "Auto chose", "Of the medians", "Worst start", "Over a tenth slower"]
    paired["both of the Moon"] = paired[FROZEN] + paired[REGIONS[0].name]
    speeds = [speed_row(name, pairs) for name, pairs in paired.items()]
    print_table("Auto's speed over the stroboscope's", header, speeds)


if __name__ == "__main__":
    main()

"""Default searches from random starts of the elliptic three-body problem.

    python benchmarks/census.py [OTHER] [--seed S] [--count N] [--each]

OTHER is the folder that holds another checkout, named torusscope. It searches from the same starts,
in turn with this one. Needs the `bench` extra. Run it on an idle machine.
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from report import print_table

EARTH_MOON, SUN_JUPITER = (0.01215058560962404, 0.0549), (9.5388e-4, 0.0489)
PROMISE, GOOD, SOON = 1e-3, 1e-8, 1.5
CHECK_POINTS = 300


@dataclass(frozen=True)
class Region:
    """Kepler orbits about `body` (0 larger, 1 smaller), uniform in each range, in degrees."""

    name: str
    primaries: tuple[float, float]
    body: int
    axis: tuple[float, float]
    eccentricity: float
    inclination: tuple[float, float]  # that of the planar starts, and the most that is added
    longitude: tuple[float, float] = (0, 360)


REGIONS = (
    Region("retrograde about the Moon", EARTH_MOON, 1, (0.02, 0.07), 0.2, (180, 30)),
    Region("high Earth orbits", EARTH_MOON, 0, (0.2, 0.45), 0.2, (0, 30)),
    Region("asteroids", SUN_JUPITER, 0, (0.4, 0.65), 0.2, (0, 20)),
    Region("Trojans", SUN_JUPITER, 0, (1.04, 1.06), 0.05, (0, 20), (50, 70)),
)


@dataclass(frozen=True)
class Result:
    status: str
    seconds: float
    first: float  # when the first torus was verified
    length: int
    kam: float
    series: tuple | None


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


def starts(seed: int, count: int, spatial: bool) -> Iterator[tuple[Region, np.ndarray]]:
    for index in range(count):
        for number, region in enumerate(REGIONS):
            random = np.random.default_rng([seed, spatial, number, index])
            yield region, random_start(region, spatial, random)


def use_checkout(folder: str | None) -> None:
    if folder:
        sys.path.insert(0, folder)
    import torusscope as ts

    if folder and not ts.__file__.startswith(folder):
        raise SystemExit(f"{folder} holds no torusscope")
    search(SUN_JUPITER, np.array([0.5, 0.866, 0.0, 0.0]))  # loads what a search needs


def search(primaries: tuple[float, float], start: np.ndarray) -> Result:
    import torusscope as ts

    name, found = "er3bp-spatial" if len(start) == 6 else "er3bp-planar", []

    def note(event: object) -> None:
        if type(event).__name__ == "Improved":
            found.append(time.perf_counter() - began)

    system, began = ts.make_system(name, mu=primaries[0], e=primaries[1]), time.perf_counter()
    outcome = ts.find_torus(system, start, progress=note)
    seconds, torus = time.perf_counter() - began, outcome.torus
    series = torus and (torus.rotation_vector, torus.wavenumbers, torus.coefficients)
    first, kam = (found[0], outcome.residuals.kam) if torus else (np.inf, np.inf)
    return Result(outcome.status.value, seconds, first, outcome.trajectory_length, kam, series)


@cache
def peer(primaries: tuple[float, float]):  # noqa: ANN201 - the searching processes do without heyoka
    from peers import Heyoka

    return Heyoka(*primaries)


def independent_error(
    primaries: tuple[float, float], result: Result, points: int = CHECK_POINTS
) -> float:
    """The RMS error at random angles over the RMS extent, by numpy and heyoka alone."""
    if result.series is None:
        return np.inf
    omega, k, c = result.series
    theta = np.random.default_rng(0).random((max(8, points // len(c)), len(omega)))
    waves = np.exp(2j * np.pi * theta @ k.T)
    values = (waves @ c).real
    expected = np.concatenate([values[1:], [(waves * np.exp(2j * np.pi * k @ omega) @ c[0]).real]])
    columns = [0, 1, 3, 4] if c.shape[2] == 4 else slice(None)
    states = np.zeros((values[..., 0].size, 6))
    states[:, columns] = values.reshape(len(states), -1)
    images = np.array([peer(primaries).orbit(state, 2)[-1] for state in states])[:, columns]
    extent = np.sqrt(np.sum(np.abs(c[:, k.any(axis=1)]) ** 2) / len(c))
    misses = images - expected.reshape(images.shape)
    error = float(np.linalg.norm(misses) / np.sqrt(len(misses)) / extent)
    # A few points hold most of the error, so near the promise it takes many to be sure.
    is_near = PROMISE / 3 < error < 3 * PROMISE and points == CHECK_POINTS
    return independent_error(primaries, result, 20 * points) if is_near else error


def summary(runs: list[tuple[Result, float]]) -> list[str]:
    """The cells of one checkout's row. Times and errors are those of the starts with a torus."""
    verdicts = Counter(result.status for result, _ in runs).most_common()
    cells = [", ".join(f"{count} {status}" for status, count in verdicts)]
    cells.append(f"{np.median([result.seconds for result, _ in runs]):.2f} s")
    tori = [(r.seconds, r.first, r.kam, error) for r, error in runs if r.series]
    if not tori:
        return cells + [""] * 5
    seconds, first, kam, errors = np.array(tori).T
    return [
        *cells,
        f"{np.median(seconds):.2f}, {seconds.max():.1f} s",
        f"{np.sum(first < SOON)} of {len(tori)}",
        f"{np.median(kam):.0e}, {kam.max():.0e}",
        f"{np.sum(kam < GOOD)} of {len(tori)}",
        f"{np.sum(~(errors < PROMISE))}",
    ]


def comparison(pairs: list[list[tuple[Result, float]]]) -> str:
    own, other = ([pair[side][0] for pair in pairs] for side in (0, 1))
    speed = np.median([r.seconds for r in other]) / np.median([r.seconds for r in own])
    lost = sum(bool(b.series and not a.series) for a, b in zip(own, other, strict=True))
    gained = sum(bool(a.series and not b.series) for a, b in zip(own, other, strict=True))
    ratios = np.array([a[1] / b[1] for a, b in pairs if a[0].series and b[0].series] or [np.nan])
    return (
        f"the median is {speed:.2f} times as fast; {lost} tori lost and {gained} gained; "
        f"independent error over the other's: median {np.median(ratios):.2g}, worst "
        f"{ratios.max():.2g}, above 1 for {np.sum(ratios > 1)} and above 2 for {np.sum(ratios > 2)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("other", nargs="?", type=lambda name: str(Path(name).resolve()))
    parser.add_argument("--seed", type=int, default=3, help="the search was tuned on 1 and 2")
    parser.add_argument("--count", type=int, default=10, help="spatial starts a region")
    parser.add_argument("--each", action="store_true", help="print every search")
    arguments = parser.parse_args()
    folders = {"this": None} | ({"other": arguments.other} if arguments.other else {})
    pools = [
        ProcessPoolExecutor(1, get_context("spawn"), use_checkout, (folder,))
        for folder in folders.values()
    ]
    header = ["Starts", "Checkout", "Verdicts", "Median time", "With a torus: median, worst"]
    header += [f"First torus in {SOON} s", "R_KAM: median, worst", "Below 1e-8", "False"]
    for kind, count in (("spatial", arguments.count), ("planar", (arguments.count + 1) // 2)):
        groups: dict[str, list] = {region.name: [] for region in REGIONS} | {"all": []}
        for region, start in starts(arguments.seed, count, kind == "spatial"):
            results = [pool.submit(search, region.primaries, start).result() for pool in pools]
            runs = [(result, independent_error(region.primaries, result)) for result in results]
            groups[region.name].append(runs)
            groups["all"].append(runs)
            if arguments.each:
                cells = (f"{r.status} {r.length} {r.seconds:.2f} s {e:.1e}" for r, e in runs)
                print(",".join(map(repr, start.tolist())), *cells, sep=" | ", flush=True)
        rows = [
            [name, label, *summary([runs[side] for runs in group])]
            for name, group in groups.items()
            for side, label in enumerate(folders)
        ]
        print_table(f"Census, {kind}", header, rows)
        if arguments.other:
            print(f"Of the {kind} starts, {comparison(groups['all'])}.\n")


if __name__ == "__main__":
    main()

"""How many seeded clicks on each portrait give a torus.

    python benchmarks/clicks.py [NAME[,PARAMETER=VALUE]...]... [--count 50] [--workers 2] [--misses]

A name is a portrait's, a preset's, or L1 for that libration section. Clicks fall at random where
the window's finished stability map says regular. One counts if a torus is verified within three
seconds on one core, and still stands when the search ends or has had those seconds. The median
is of the time to the first verified torus. The two presets in DEFAULT are among the hardest.

With --misses, each miss is followed for longer than the map's cell was, and then searched for 12 s.
It has no torus if it proves chaotic or is lost. Otherwise its torus came later, or it is open.
"""

import math
import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import torusscope as ts
from report import Row, print_table
from running import parser_for
from torusscope.app.model.portraits import GALLERY
from torusscope.core.results.events import Improved
from torusscope.core.stability.regimes import Regime, stabilities
from torusscope.systems.mission.libration.outlines import encloses
from torusscope.systems.portraits.refinement import RefinedMap

BUDGET, LONG_BUDGET = 3.0, 12.0
DEFAULT = [*GALLERY, "earth-moon-section", "western-low-prograde", "L1"]
CAUSES = ("No torus", "Later", "Open")


def regular_points(picture: ts.PhasePortrait, count: int) -> list[np.ndarray]:
    """Of the map's last pass, only the cells that are hit are computed."""
    grid, random = RefinedMap(picture.portrait, picture.box), np.random.default_rng(0)
    while grid.passes_left:
        cells, starts = grid.take()
        began = time.process_time()
        found = stabilities(picture.system, starts, grid.length)
        grid.record(cells, found, time.process_time() - began)
    points = []
    while len(points) < count:
        shares = random.random((8 * grid.size, 2))
        cells = np.ravel_multi_index((shares * grid.size).astype(int).T, (grid.size, grid.size))
        hits = np.flatnonzero(grid.found.regimes.flat[cells] == Regime.REGULAR)
        hits = hits[: count - len(points)]
        if len(due := np.intersect1d(cells[hits], grid.pending)):
            grid.found.put(due, stabilities(picture.system, grid.starts[due], grid.length))
            grid.pending = np.setdiff1d(grid.pending, due)
        hits = hits[grid.found.regimes.flat[cells[hits]] == Regime.REGULAR]
        fresh = np.array(picture.box)[:, 0] + shares[hits] * np.ptp(picture.box, axis=1)
        points += list(fresh[picture.portrait.exist(picture.portrait.states(fresh))])
    return points


def timed(search: Callable) -> float:
    """The seconds to its first torus; infinite if it ends with none."""
    began, times = time.perf_counter(), []

    def hear(event: object) -> None:
        if isinstance(event, Improved):
            times.append(time.perf_counter() - began)

    outcome = search(hear)
    seconds = min(times, default=time.perf_counter() - began)
    return seconds if outcome.torus and seconds <= BUDGET else math.inf


def on_portrait(name: str, count: int, misses: bool) -> tuple[list[float], list[str]]:
    name, *words = name.split(",")
    picture = ts.phase_portrait(name, **dict(word.split("=") for word in words))
    starts = [picture.start(*point) for point in regular_points(picture, count)]
    settings = ts.Settings(time_budget=BUDGET)
    ts.find_torus(picture.system, starts[0], settings)  # which loads the compiled code
    seconds = [
        timed(lambda hear, x=x: ts.find_torus(picture.system, x, settings, progress=hear))
        for x in starts
    ]
    missed = [start for start, own in zip(starts, seconds, strict=True) if own > BUDGET]
    causes = [cause(picture, start) for start in missed] if misses else []
    return seconds, causes


def cause(picture: ts.PhasePortrait, start: np.ndarray) -> str:
    """What the start itself does, followed for longer than the map's cell was."""
    if stabilities(picture.system, start[None], length_to_judge(picture)).regimes[0]:
        return "No torus"
    tori = []
    outcome = ts.find_torus(
        picture.system,
        start,
        ts.Settings(time_budget=LONG_BUDGET),
        progress=lambda event: isinstance(event, Improved) and tori.append(event),
        should_stop=lambda: bool(tori),
    )
    return {"torus": "Later", "unresolved": "Open"}.get(outcome.status.value, "No torus")


def length_to_judge(picture: ts.PhasePortrait) -> int:
    return 4096 if picture.system.name == "helical-coils" else 131_072  # a few seconds at most


def on_libration_section(count: int) -> tuple[list[float], list[str]]:
    section, random = ts.libration_section("L1", 3.15), np.random.default_rng(0)
    box = section.rim[:, :2].min(axis=0), section.rim[:, :2].max(axis=0)
    points = [p for p in random.uniform(*box, (3 * count, 2)) if encloses(section.rim, p)]
    ts.libration_section("L1", 3.16).find((0.84, 0.0))  # which loads the compiled code
    seconds = [timed(lambda _, point=point: section.find(point)) for point in points[:count]]
    return seconds, ["Open" for own in seconds if own > BUDGET]


def row(name: str, count: int, misses: bool) -> Row:
    if name == "L1":
        label, (seconds, causes) = "L1 section", on_libration_section(count)
    else:
        label, (seconds, causes) = f"`{name}`", on_portrait(name, count, misses)
    median = np.median(seconds)
    cells = [label, sum(own <= BUDGET for own in seconds)]
    cells.append(f"{median:.2f}" if median <= BUDGET else f"over {BUDGET:g}")
    if misses:
        cells += map(causes.count, CAUSES)
    print(cells, file=sys.stderr, flush=True)  # the whole takes minutes
    return cells


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("names", nargs="*", default=DEFAULT)
    parser.add_argument("--count", type=int, default=50)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--misses", action="store_true", help="find out why each miss missed")
    given = parser.parse_args()
    with ProcessPoolExecutor(given.workers) as pool:
        rows = list(pool.map(partial(row, count=given.count, misses=given.misses), given.names))
    header = ["Portrait", f"Tori of {given.count}", "Median, s"]
    print_table("Clicks", [*header, *CAUSES] if given.misses else header, rows)


if __name__ == "__main__":
    main()

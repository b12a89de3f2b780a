"""How many seeded clicks give a torus: inside a libration section's rim, and in the regular regions
of each preset's section as the window first shows it.

    python benchmarks/clicks.py [PRESET...] [--count 50] [--workers 2]

A click counts if its torus is verified within three seconds on one core.
"""

import argparse
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import torusscope as ts
from report import print_table
from torusscope.app.project.plane import SeedPlane, overview
from torusscope.app.project.space import Space
from torusscope.core.search.classify.regimes import classify_starts
from torusscope.core.stability.regimes import Regime
from torusscope.systems.mission.libration.outlines import encloses
from torusscope.systems.presets import preset_names

CANDIDATES, LENGTH, BUDGET = 12, 256, 3.0  # the first is for each click wanted


def in_regular_regions(name: str, count: int) -> list[str]:
    preset, random = ts.load_preset(name), np.random.default_rng(0)
    system, space = preset.system, Space.of_system(preset.system)
    view = overview(space, preset.axes, system.orbit(preset.state, 1000).states)
    points = random.uniform(*np.transpose(view.ranges), (CANDIDATES * count, 2))
    starts, regular = SeedPlane(space, preset.axes, preset.state).states(points), []
    for block in np.array_split(starts, CANDIDATES):
        if len(regular) < count:
            regular += list(block[classify_starts(system, block, LENGTH) == Regime.REGULAR])
    settings = ts.Settings(tolerance=1e-4, time_budget=BUDGET)
    return [ts.find_torus(system, start, settings).status.value for start in regular[:count]]


def inside_the_rim(count: int) -> list[str]:
    section, random = ts.libration_section("L1", 3.15), np.random.default_rng(0)
    box = section.rim[:, :2].min(axis=0), section.rim[:, :2].max(axis=0)
    points = [p for p in random.uniform(*box, (3 * count, 2)) if encloses(section.rim, p)]
    return [section.find(point).status.value for point in points[:count]]


def row(name: str, count: int) -> list[str]:
    verdicts = Counter(inside_the_rim(count) if name == "L1" else in_regular_regions(name, count))
    others = ", ".join(f"{n} {status}" for status, n in verdicts.items() if status != "torus")
    print(name, dict(verdicts), file=sys.stderr, flush=True)  # the whole takes a quarter of an hour
    return [name, f"{verdicts['torus']} of {verdicts.total()}", others]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("presets", nargs="*")
    parser.add_argument("--count", type=int, default=50)
    parser.add_argument("--workers", type=int, default=2)
    given = parser.parse_args()
    every = ["L1", *(name for name in preset_names() if not ts.load_preset(name).options)]
    names = given.presets or every
    with ProcessPoolExecutor(given.workers) as pool:
        rows = list(pool.map(row, names, [given.count] * len(names)))
    print_table("Clicks", ["Section", "Tori", "Others"], rows)

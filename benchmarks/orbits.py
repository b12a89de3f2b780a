"""Newton's tori beside the same steps on heyoka, and a family beside HITEN.

    python benchmarks/orbits.py [tori] [family] [memory]

Needs the `bench` extra. Run it on an idle machine.
"""

import logging
import math
import os
import time
from collections.abc import Callable
from functools import cache
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from peers import HeyokaTangents
from report import chosen_parts, print_table
from speed import best_of, find_command, whole_process
from torusscope import Settings, find_family, find_torus
from torusscope.systems.mission.families.course import _kept_course
from torusscope.systems.three_body.flow import ThreeBodyFlow

MU, E, NRHO = 0.01215058560962404, 0.0549, 1.5111994385867873
# Of the southern L2 halos: the period, e, and the mode's turns a period.
TORI = {
    "A halo, e = 0.0549": (3.3, E, None),
    "The 9:2 NRHO, e = 0.0549": (NRHO, E, None),
    "A quasi-halo, e = 0": (3.3, 0.0, 0.1622793320416909),
    "A quasi-halo, e = 0.0549": (3.3, E, 0.15348744336434295),
    "A quasi-NRHO, e = 0.0549": (NRHO, E, 0.1299752697542276),
}


def timed_search(linearize: Callable, *arguments: object) -> tuple[float, float, float]:
    """Seconds in all and in the variational equations, and the segment error."""
    spent = []

    def timed(*given: object) -> object:
        began, images = time.perf_counter(), linearize(*given)
        spent.append(time.perf_counter() - began)
        return images

    with patch.object(ThreeBodyFlow, "linearize", timed):
        began, outcome = time.perf_counter(), find_torus(*arguments)
    return time.perf_counter() - began, sum(spent), outcome.residuals.segment


def tori(_: int) -> list[list]:
    peer, rows = HeyokaTangents(MU), []
    ways = ThreeBodyFlow.linearize, lambda flow, *given: peer.linearize(flow.frame.e, *given)
    for name, (period, e, rotation) in TORI.items():
        halos = find_family("l2-halo-south", e=e)
        settings = Settings(method="newton", orbit_period=period, rotation=rotation)
        start = halos.member(period=period).state
        ours, theirs = (
            min(timed_search(way, halos.system, start, settings) for _ in range(3)) for way in ways
        )
        cells = ["{:.2f} s ({:.3f} s), error {:.0e}".format(*run) for run in (ours, theirs)]
        ratios = f"{theirs[0] / ours[0]:.1f}× ({theirs[1] / ours[1]:.1f}×) as fast"
        rows.append([name, *cells, f"the same steps on heyoka; {ratios}"])
    return rows


def family(_: int) -> list[list]:
    def whole() -> int:
        _kept_course.cache_clear()
        with TemporaryDirectory() as os.environ["TORUSSCOPE_CACHE"]:
            halos = find_family("l2-halo-south")
            return len(halos.bifurcations) and len(halos.orbits)

    hiten_halos(0.04)  # compiles it; the second seed differs, since it remembers its results
    count, (theirs, periods) = whole(), hiten_halos(0.05)
    ours = best_of(3, whole)
    stretch = f"{len(periods)} orbits, periods {periods[0]:.2f} to {periods[-1]:.2f}"
    return [
        [
            "The L2 halo family",
            f"{ours:.2f} s: {count} orbits, to the Moon's surface, with bifurcations",
            f"{theirs:.1f} s: {stretch}",
            f"HITEN; {theirs / len(periods) / (ours / count):.0f}× as fast an orbit",
        ]
    ]


@cache
def hiten_l2() -> Any:
    from hiten import System

    logging.disable(logging.CRITICAL)
    return System.from_mu(MU).get_libration_point(2)


def hiten_halos(amplitude: float) -> tuple[float, list[float]]:
    """The seconds that its continuation takes from a corrected seed, and the members' periods."""
    from hiten.algorithms.continuation.options import OrbitContinuationOptions
    from hiten.system.family import OrbitFamily

    seed = hiten_l2().create_orbit("halo", amplitude_z=amplitude, zenith="southern")
    seed.correct()
    height = seed.initial_state[2]
    step = math.copysign(0.002, height)
    low, high = sorted([height, height + 100 * step])
    options = OrbitContinuationOptions(target=([low], [high]), step=(step,), max_members=30)
    began, result = time.perf_counter(), seed.generate(options)
    return time.perf_counter() - began, list(OrbitFamily.from_result(result).periods)


def memory(_: int) -> list[list]:
    period, e, rotation = TORI["A quasi-NRHO, e = 0.0549"]
    flags = f"--family l2-halo-south --period {period} --param e={e} --rotation {rotation}"
    runs = whole_process("-m", "torusscope", "find", *flags.split()), find_command("trojan")
    cells = [f"{seconds:.1f} s, {size:.0f} MB" for seconds, size in runs]
    return [["That quasi-NRHO, whole process", *cells, "`find --preset trojan`"]]


if __name__ == "__main__":
    parts, count = chosen_parts(__doc__, [tori, family, memory])
    rows = [row for part in parts for row in part(count)]
    print_table("Newton's method", ["What", "Torusscope", "Baseline", "Baseline is"], rows)

"""The least and greatest distance between each two flights, over their span."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from ....core.arrays import Floats
from ....core.numerics.cores import on_cores
from ..flights.flight import Flight
from ..flights.interpolation import places_at, quickest_pace

_RADIANS_A_STEP = 0.2  # at the quickest pace; a parabola through three steps then ranks the passes
_SAMPLES_AT_ONCE = 5000  # bounds the memory, since every flight's places are held together
_FINISHED = 4  # stretches whose best pass is flown to, in case the parabolas misjudged the order
_WIDTHS = (0.5, 0.1, 0.01, 0.001)  # in steps, of each later parabola


def distances_km(first: Flight, second: Flight, times: Floats) -> Floats:
    """At their flow's `times`."""
    frame = first.frame
    gaps = (first.arcs.at(times) - second.arcs.at(times))[..., :3]
    return np.linalg.norm(gaps, axis=-1) * frame.separation(times) * frame.units[0]


def ranges_km(flights: Sequence[Flight], watch: Callable[[float], None]) -> Floats:
    """As (N, N, 2). `watch` hears the share that is done."""
    ends = flights[0].arcs.times[[0, -1]]
    count = 2 + math.ceil(np.ptp(ends) * quickest_pace(flights) / _RADIANS_A_STEP)
    step = float(np.ptp(ends)) / count
    pairs = list(combinations(range(len(flights)), 2))

    def surveyed(first: int) -> Floats:
        """Each pair's lowest and highest turning point in one stretch: its height and its time."""
        watch(first / count)
        times = ends[0] + step * np.arange(first, min(count, first + _SAMPLES_AT_ONCE + 1) + 1)
        scale = flights[0].frame.separation(times)
        places = [places_at(flight.arcs, times).T * scale for flight in flights]
        found = []
        for one, other in pairs:
            squares = np.sum((places[one] - places[other]) ** 2, axis=0)
            found.append([_lowest(squares, times), _lowest(-squares, times)])
        return np.array(found)

    stretches = np.stack(on_cores(surveyed, range(0, count - 1, _SAMPLES_AT_ONCE)), axis=-1)
    ranges = np.zeros((len(flights), len(flights), 2))
    for (one, other), sides in zip(pairs, stretches, strict=True):
        best = [times[np.argsort(heights)[:_FINISHED]] for heights, times in sides]
        km = _finished(flights[one], flights[other], np.concatenate([*best, ends]), step)
        ranges[one, other] = ranges[other, one] = km.min(), km.max()
    return ranges


def _lowest(values: Floats, times: Floats) -> tuple[float, float]:
    """The height and the time of the lowest parabola through a dip, or else of the lowest end."""
    dips = 1 + np.flatnonzero((values[1:-1] < values[:-2]) & (values[1:-1] <= values[2:]))
    before, here, after = values[dips - 1], values[dips], values[dips + 1]
    shifts = _vertex(before, here, after)
    heights = np.append(here + shifts * (after - before) / 4, values[[0, -1]])
    moments = np.append(times[dips] + shifts * (times[1] - times[0]), times[[0, -1]])
    return float(heights.min()), float(moments[heights.argmin()])


def _finished(first: Flight, second: Flight, times: Floats, step: float) -> Floats:
    """Every distance that is met on the way to the turning point near each of the `times`."""
    met = []
    for width in step * np.array(_WIDTHS):
        around = (times + width * np.array([[-1], [0], [1]])).clip(*first.arcs.times[[0, -1]])
        met.append(distances_km(first, second, around))
        times = around[1] + width * _vertex(*met[-1] ** 2).clip(-2, 2)
    return np.array(met)


def _vertex(before: Floats, here: Floats, after: Floats) -> Floats:
    """Of the parabola through three values, in steps from the middle one."""
    bend = before - 2 * here + after
    return np.divide(before - after, 2 * bend, out=np.zeros_like(bend), where=bend != 0)

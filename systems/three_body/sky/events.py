"""Close passes and eclipses along a flight whose nodes are as close as an ephemeris's records."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ....core.arrays import Floats
from .gravity import Flight
from .pairs import RADII_KM

Measure = Callable[[Floats], Floats]  # of times
_HALVINGS = 24  # which take a step of a day to 5 ms


def close_passes(flight: Flight, body: str) -> tuple[Floats, Floats]:
    """The times and distances of each least distance from `body`'s centre."""

    def closing(times: Floats) -> Floats:
        offsets = _offsets(flight, times, body)[0]
        return np.sum(offsets[:, :3] * offsets[:, 3:], axis=1)

    times = _rises(closing, flight.times)
    return times, distances(flight, body, times)


def distances(flight: Flight, body: str, times: Floats) -> Floats:
    return np.linalg.norm(_offsets(flight, times, body)[0, :, :3], axis=1)


def eclipses(flight: Flight, body: str) -> list[tuple[float, float, float]]:
    """When `body` begins and ends hiding any of the Sun, and for how many seconds it hides all."""
    total = _spells(partial(_clearance, flight, body, -1), flight.times)
    found = []
    for start, end in _spells(partial(_clearance, flight, body, 1), flight.times).tolist():
        found.append((start, end, float(np.diff(total.clip(start, end)).sum())))
    return found


def _offsets(flight: Flight, times: Floats, *bodies: str) -> Floats:
    indices = [flight.gravity.bodies.index(body) for body in bodies]
    return flight.gravity.body_states(times).swapaxes(0, 1)[indices] - flight.at(times)


def _clearance(flight: Flight, body: str, limb: int, times: Floats) -> Floats:
    """The angle from `body`'s disc to the Sun's nearer `limb` (1) or its further one (-1)."""
    near, sun = _offsets(flight, times, body, "Sun")[..., :3]
    apart = np.arctan2(np.linalg.norm(np.cross(near, sun), axis=1), np.sum(near * sun, axis=1))
    sines = [[RADII_KM[body]], [RADII_KM["Sun"]]] / np.linalg.norm([near, sun], axis=2)
    return apart - [1, limb] @ np.arcsin(np.minimum(sines, 1.0))


def _spells(measure: Measure, times: Floats) -> Floats:
    """The start and end of each spell in which `measure` is negative, as (N, 2)."""

    def slope(at: Floats) -> Floats:
        return measure(np.minimum(at + 1, times[-1])) - measure(np.maximum(at - 1, times[0]))

    # A spell may lie wholly between two records, but then so does a minimum.
    times = np.union1d(times, _rises(slope, times))
    ends = times[[0, -1]]
    edges = [
        _rises(lambda at: -measure(at), times),
        _rises(measure, times),
        ends[measure(ends) < 0],
    ]
    return np.sort(np.concatenate(edges)).reshape(-1, 2)


def _rises(measure: Measure, times: Floats) -> Floats:
    """Where `measure` stops being negative, by bisection between `times`."""
    (steps,) = np.nonzero(np.diff((measure(times) < 0).astype(int)) < 0)
    low, high = times[steps], times[steps + 1]
    for _ in range(_HALVINGS * bool(len(steps))):
        middle = (low + high) / 2
        is_early = measure(middle) < 0
        low, high = np.where(is_early, middle, low), np.where(is_early, high, middle)
    return (low + high) / 2

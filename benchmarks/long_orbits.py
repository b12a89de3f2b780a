"""The extremes of very long three-body orbits, by the second integrator of regularised.py.

Each orbit is sampled once a step. The stretches where it seemed most extreme are followed again
with far shorter steps, so every value that is reported is one that the orbit reached.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numba import njit
from regularised import COSINE, LANES, SINE, TIME, follow, other_body, pushed_on, quick, regularised

QUANTITIES = ("other", "own", "z", "ecc", "i", "argument", "periapsis")  # the first two: distances
_OWN = QUANTITIES.index("own")
_PERIAPSIS = QUANTITIES.index("periapsis")  # which is a minimum of the own distance
_STEPS_AT_ONCE = 512  # so that their samples stay in the processor's cache
_STRETCHES = 4 * LANES  # for each extreme
_FINE_STEPS = 128  # in each of the first steps; a parabola through three is then exact to 1e-11


@dataclass(frozen=True)
class LongOrbit:
    """A `state` on the pulsating, rotating axes at an `anomaly`, followed for a `span` of time.

    Its periapses and elements are about `body`, 0 for the larger. Its argument of periapsis is
    given within half a turn of `middle`, in degrees.
    """

    mu: float
    e: float
    state: tuple[float, ...]
    anomaly: float
    span: float
    body: int
    middle: float

    @property
    def start(self) -> tuple[np.ndarray, np.ndarray]:
        return regularised(self.mu, self.e, np.array(self.state), self.anomaly, self.body)


def extremes_of(orbits: Sequence[LongOrbit]) -> np.ndarray:
    """The least and the greatest of each of `QUANTITIES`, as (orbits, quantities, 2).

    Lengths are in the primaries' semi-major axis, and angles in degrees.
    """
    return np.array([_refined(*each) for each in zip(orbits, _stretches(orbits), strict=True)])


def _stretches(orbits: Sequence[LongOrbit]) -> list[np.ndarray]:
    """For each orbit, the samples just before its highest peaks. A free lane is refilled."""
    variables, constants = (np.tile(each[:, None], LANES) for each in orbits[0].start)
    samples = np.empty((_STEPS_AT_ONCE, *variables.shape))
    heights = np.full((len(orbits), len(QUANTITIES), 2, _STRETCHES), -np.inf)
    starts = np.zeros((*heights.shape, len(variables)))
    waiting = list(range(len(orbits)))
    flying = {}
    while waiting or flying:
        for lane in range(LANES):
            if waiting and lane not in flying:
                flying[lane] = waiting.pop(0)
                variables[:, lane], constants[:, lane] = orbits[flying[lane]].start
        follow(variables, constants, samples)
        variables = samples[-2].copy()  # with an overlap, so that no peak is lost at the joint
        variables[[COSINE, SINE]] /= np.hypot(variables[COSINE], variables[SINE])
        middles = np.array([orbits[flying.get(lane, 0)].middle for lane in range(LANES)])
        values = _quantities(samples, constants, middles)
        for lane, index in list(flying.items()):
            _keep(heights[index], starts[index], values[:, :, lane], samples[:, :, lane])
            if not variables[TIME, lane] < orbits[index].span:
                del flying[lane]
    return [own[np.isfinite(kept)] for own, kept in zip(starts, heights, strict=True)]


def _refined(orbit: LongOrbit, starts: np.ndarray) -> np.ndarray:
    constants = np.tile(orbit.start[1][:, None], LANES)
    constants[-1] /= _FINE_STEPS
    samples = np.empty((2 * _FINE_STEPS + 1, starts.shape[1], LANES))
    best = np.full((len(QUANTITIES), 2), -np.inf)
    for first in range(0, len(starts), LANES):
        rows = np.arange(first, first + LANES) % len(starts)
        follow(starts[rows].T.copy(), constants, samples)
        values = _quantities(samples, constants, np.full(LANES, orbit.middle))
        for lane in range(LANES):
            best = np.maximum(best, _peaks(values[:, :, lane])[0])
    found = best * [-1, 1]
    *_, ecc, i, argument, _ = found
    ecc[:] = np.sqrt(np.maximum(ecc, 0))
    i[:] = np.degrees(np.arccos(np.clip(-i, -1, 1)))
    argument[:] = orbit.middle + np.degrees(2 * np.arctan(argument))
    return found


@quick
def _quantities(samples: np.ndarray, constants: np.ndarray, middles: np.ndarray) -> np.ndarray:
    """The elements are e², -cos i and the tangent of half the argument, which are quicker."""
    values = np.empty((len(samples), _PERIAPSIS, LANES))
    along = np.cos(np.radians(middles))
    across = np.sin(np.radians(middles))
    for step in range(len(samples)):
        now = samples[step]
        for lane in range(LANES):
            u = now[0, lane], now[1, lane], now[2, lane], now[3, lane]
            w = now[4, lane], now[5, lane], now[6, lane], now[7, lane]
            r = u[0] ** 2 + u[1] ** 2 + u[2] ** 2 + u[3] ** 2
            x, y, z = pushed_on(u, u)
            vx, vy, vz = pushed_on(u, w)  # the velocity, times half the distance
            hx = y * vz - z * vy
            hy = z * vx - x * vz
            hz = x * vy - y * vx
            h = math.sqrt(hx * hx + hy * hy + hz * hz)
            scale = 4 / (r * r * (1 - constants[0, lane]))
            ex = scale * (vy * hz - vz * hy) - x / r
            ey = scale * (vz * hx - vx * hz) - y / r
            ez = scale * (vx * hy - vy * hx) - z / r
            to_node = hx * ey - hy * ex
            forward = to_node * along[lane] + ez * h * across[lane]
            sideways = ez * h * along[lane] - to_node * across[lane]
            far_x, far_y = other_body(
                now[COSINE, lane], now[SINE, lane], constants[1, lane], constants[2, lane]
            )
            values[step, 0, lane] = math.sqrt((x - far_x) ** 2 + (y - far_y) ** 2 + z * z)
            values[step, 1, lane] = r
            values[step, 2, lane] = z
            values[step, 3, lane] = ex * ex + ey * ey + ez * ez
            values[step, 4, lane] = -hz / h
            values[step, 5, lane] = sideways / (math.sqrt(forward**2 + sideways**2) + forward)
    return values


@njit(error_model="numpy")
def _peaks(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The highest peak of each quantity's negative and of itself, and the step before it."""
    heights = np.full((len(QUANTITIES), 2), -np.inf)
    places = np.zeros((len(QUANTITIES), 2), dtype=np.int64)
    for row in range(len(QUANTITIES)):
        own = values[:, _OWN if row == _PERIAPSIS else row]
        for step in range(len(own) - 2):
            rise = own[step + 1] - own[step]
            fall = own[step + 1] - own[step + 2]
            if not rise * fall > 0 or (row == _PERIAPSIS and rise > 0):
                continue
            turn = own[step + 1] + (rise - fall) ** 2 / (8 * (rise + fall))
            if -turn > heights[row, 0]:
                heights[row, 0] = -turn
                places[row, 0] = step
            if turn > heights[row, 1]:
                heights[row, 1] = turn
                places[row, 1] = step
    return heights, places


@njit
def _keep(heights: np.ndarray, starts: np.ndarray, values: np.ndarray, samples: np.ndarray) -> None:
    """Each new peak takes the place of the lowest that is kept, if it is higher."""
    fresh, places = _peaks(values)
    for row, end in np.ndindex(fresh.shape):
        lowest = heights[row, end].argmin()
        if fresh[row, end] > heights[row, end, lowest]:
            heights[row, end, lowest] = fresh[row, end]
            starts[row, end, lowest] = samples[places[row, end]]

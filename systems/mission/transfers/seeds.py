"""First guesses at transfers: paths from both ends that nearly meet."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ....core.arrays import Floats, Integers
from .problem import BURNS, SPANS, TIME, Problem
from .sweeps import sampled

_RADIANS_A_NODE = 0.5
_MOST_NODES = 80
_NODES_A_PATH = 12  # on average, of those that are compared
_GAP_PRICE = 4.0  # in speed for each length: a gap takes about a quarter radian to close
_PHASE_PRICE = 0.05  # of a mismatch in the forcing's phase
_SLICES = 5  # of the time allowed


@dataclass(frozen=True, eq=False)
class _Paths:
    """Each path's `angles`, `times` and `burns`; each node's `path`, `span` and `place`."""

    angles: Floats
    times: Floats
    burns: Floats
    path: Integers
    spans: Floats
    places: Floats


def seed_rows(
    problem: Problem, random: np.random.Generator, paths: int, count: int, shortest: float
) -> Floats:
    """The `count` most promising pairs among so many `paths` from each end, no path twice.

    They last from about `shortest` to about the time allowed.
    """
    ahead, behind = (_paths(problem, side, random, paths) for side in (0, 1))
    if not len(pairs := _nearest_pairs(problem, ahead, behind, shortest)):
        return np.empty((0, problem.size))
    first, second = pairs.T
    guesses = np.linalg.norm(ahead.places[first] - behind.places[second], axis=1)
    for own, nodes in ((ahead, first), (behind, second)):
        guesses += np.linalg.norm(own.burns, axis=1)[own.path[nodes]]
    chosen = np.argsort(guesses)
    for own, nodes in ((ahead, first), (behind, second)):
        chosen = chosen[np.sort(np.unique(own.path[nodes[chosen]], return_index=True)[1])]
    chosen = _spread(chosen, (ahead.spans[first] + behind.spans[second]) / problem.longest, count)
    first = first[chosen]
    second = second[chosen]
    rows = np.zeros((len(chosen), problem.size))
    rows[:, TIME] = ahead.times[ahead.path[first]]
    rows[:, SPANS] = np.column_stack([ahead.spans[first], behind.spans[second]])
    for side, (own, nodes) in enumerate(((ahead, first), (behind, second))):
        path = own.path[nodes]
        laps = np.rint((problem.end_times(rows)[side] - own.times[path]) / (2 * math.pi))
        rows[:, problem.angles[side]] = problem.ends[side].laps_earlier(own.angles[path], laps)
        rows[:, BURNS[side]] = own.burns[path]
    return rows


def _paths(problem: Problem, side: int, random: np.random.Generator, count: int) -> _Paths:
    flow = problem.flow
    end = problem.ends[side]
    way = -1.0 if side else 1.0
    angles = end.seed_angles(random, count, problem.ends[1 - side])
    times = random.random(count) * (flow.forcing_period or 0)
    burns = end.seed_burns(random, count, problem.ends[1 - side])
    starts = problem.starts(side, angles, times, burns)[1]
    spans = np.full(count, way * problem.longest)
    nodes = sampled(flow, starts, times, spans, _RADIANS_A_NODE, _MOST_NODES)
    step, path = np.nonzero(np.isfinite(nodes[..., 0]))
    kept = random.permutation(len(path))[: _NODES_A_PATH * count]
    nodes = nodes[step[kept], path[kept]]
    path = path[kept]
    places = nodes[:, 1:] * np.repeat([_GAP_PRICE, 1.0], 3)
    if flow.forcing_period:
        phases = times[path] + nodes[:, 0]
        places = np.column_stack([places, *(_PHASE_PRICE * f(phases) for f in (np.cos, np.sin))])
    return _Paths(angles, times, burns, path, np.abs(nodes[:, 0]), places)


def _nearest_pairs(problem: Problem, ahead: _Paths, behind: _Paths, shortest: float) -> Integers:
    """For each forward node, the nearest backward node that about fits in the time left."""
    slices = (ahead.spans / problem.longest * _SLICES).astype(int)
    pairs = [np.empty((0, 2), int)]
    for number in range(_SLICES + 1):
        own = np.flatnonzero(slices == number)
        flown = problem.longest * (number + 0.3) / _SLICES
        is_in_time = (behind.spans <= max(0.0, problem.longest - flown)) & (
            behind.spans >= shortest - flown
        )
        if len(own) and len(others := np.flatnonzero(is_in_time)):
            tree = KDTree(behind.places[others], balanced_tree=False, compact_nodes=False)
            pairs.append(np.column_stack([own, others[tree.query(ahead.places[own], eps=1.0)[1]]]))
    return np.vstack(pairs)


def _spread(ranked: Integers, shares: Floats, count: int) -> Integers:
    """The best, but with the best few in each slice of the time allowed, for the quicker ways."""
    slices = (shares[ranked] * _SLICES).astype(int)
    places = np.arange(len(ranked))
    for number in range(_SLICES):
        places[np.flatnonzero(slices == number)[: count // (3 * _SLICES)]] = -1
    return ranked[np.argsort(places, kind="stable")[:count]]

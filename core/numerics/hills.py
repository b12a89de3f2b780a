"""The tops of many hills at once, and starts that are spread over them."""

import itertools
from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Integers

Heights = Callable[[Floats, Integers], Floats]  # at points (K, S, n) of the climbers named, (K, S)

# For coordinates in turns, and heights that differ by about 1.
_ROUNDS = 40
_FIRST_REACH = 0.05
_LONGEST_REACH = 2.0
_FIRST_WIDTH = 1e-4
_WIDTHS = (1e-6, 1e-2)  # of the differences: above rounding, and well within a hill
_RISE_A_WIDTH = 1e-7  # what the curvature adds over a difference's width
_NO_GAIN = 1e-11
_HOPELESS = 1e-2  # a climber stops once its next step would gain only this share of its deficit


def spread_out(places: Floats, count: int) -> Integers:
    """Divide `places` (N, n) into at most `count` compact groups, and give the first of each."""
    scaled = places / np.maximum(np.ptp(places, axis=0), 1e-300)
    groups = np.zeros(len(places), dtype=np.int64)
    gaps = np.linalg.norm(scaled - scaled[0], axis=1)
    for group in range(1, count):
        from_furthest = np.linalg.norm(scaled - scaled[gaps.argmax()], axis=1)
        groups[from_furthest < gaps] = group
        gaps = np.minimum(gaps, from_furthest)
    return np.unique(groups, return_index=True)[1]


def climb(height: Heights, starts: Floats) -> tuple[Floats, Floats]:
    """The highest point that is met from each of `starts` (K, n), and its height.

    The hills are long, curved ridges. So this takes Newton's steps, from differences along the
    ridge's own axes, and lets a step fall off the ridge if the next one climbs back.
    """
    count, size = starts.shape
    here = starts.copy()
    tops = starts.copy()
    best = np.full(count, -np.inf)
    axes = np.tile(np.eye(size), (count, 1, 1))  # as rows
    widths = np.full((count, size), _FIRST_WIDTH)
    reach = np.full(count, _FIRST_REACH)
    from_top = np.zeros((count, size))
    misses = np.zeros(count, dtype=np.int64)
    active = np.arange(count)
    for _ in range(_ROUNDS):
        value, slopes, curvatures, axes[active] = _shape(
            height, active, here[active], axes[active], widths[active]
        )
        stiffness = np.maximum(np.abs(curvatures), 1e-300)
        widths[active] = np.clip(np.sqrt(_RISE_A_WIDTH / stiffness), *_WIDTHS)
        moves = slopes / np.maximum(stiffness, np.abs(slopes) / reach[active, None])
        steps = np.einsum("ki,kij->kj", moves, axes[active])

        is_higher = value > best[active]
        risen = active[is_higher]
        best[risen] = value[is_higher]
        tops[risen] = here[risen]
        from_top[risen] = steps[is_higher]
        reach[risen] = np.minimum(2 * reach[risen], _LONGEST_REACH)
        misses[active] = np.where(is_higher, 0, misses[active] + 1)
        here[active] += steps

        lost = np.flatnonzero(misses > 1)
        from_top[lost] /= 4
        reach[lost] = np.linalg.norm(from_top[lost], axis=1)
        here[lost] = tops[lost] + from_top[lost]
        misses[lost] = 0

        gains = np.sum(slopes * moves, axis=1)
        active = active[gains > np.maximum(_NO_GAIN, _HOPELESS * (best.max() - value))]
        if not len(active):
            break
    return tops, best


def _shape(
    height: Heights, climbers: Integers, points: Floats, axes: Floats, widths: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """The height at each point, its slopes and curvatures along its principal axes, and those."""
    size = points.shape[1]
    single = np.eye(size)
    first, second = np.array(list(itertools.combinations(range(size), 2))).T
    directions = np.vstack([single, single[first] + single[second]])
    stencil = np.vstack([np.zeros(size), directions, -directions])
    values = height(points[:, None] + stencil @ (widths[:, :, None] * axes), climbers)
    ahead, behind = np.split(values[:, 1:] - values[:, :1], 2, axis=1)
    bends = ahead + behind
    hessians = bends[:, :size, None] * single
    hessians[:, second, first] = (bends[:, size:] - bends[:, first] - bends[:, second]) / 2
    curvatures, turns = np.linalg.eigh(hessians / widths[:, :, None] / widths[:, None], UPLO="L")
    slopes = (ahead - behind)[:, :size] / (2 * widths)
    return values[:, 0], np.einsum("ki,kij->kj", slopes, turns), curvatures, turns.mT @ axes

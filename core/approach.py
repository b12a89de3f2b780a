"""How near paths come to the bodies of a flow, and where they hit one."""

import numpy as np

from .arrays import Floats
from .flow import Flow, Frame, Times
from .paths import paced_nodes

_RADIANS_A_NODE = 0.5
_REFINEMENTS, _NARROWING = 4, 0.12


def least_distances(
    flow: Flow, frame: Frame, starts: Floats, times: Times, spans: Times
) -> tuple[Floats, Floats]:
    """Each path's least distance from each body's centre (N, B), and the span that reaches it."""
    reached, states = paced_nodes(flow, starts, times, spans, _RADIANS_A_NODE)
    begun = np.broadcast_to(times, len(starts))[:, None]
    nearest = frame.distances(states, times + reached).argmin(axis=0)
    paths = np.arange(len(starts))[:, None]
    ends = np.sort([0 * reached[-1], reached[-1]], axis=0)[..., None]
    node, at = states[nearest, paths], reached[nearest, paths]
    least, best = refined_minima(flow, frame, node, begun + at, ends[0] - at, ends[1] - at)
    return least, at + best


def refined_minima(
    flow: Flow, frame: Frame, states: Floats, times: Floats, earliest: Floats, latest: Floats
) -> tuple[Floats, Floats]:
    """The least distance from body b near `states[..., b, :]`, and the span to it, by parabolas."""

    def distance(spans: Floats) -> Floats:
        found = frame.distances(flow.carry(states, times, spans), times + spans)
        return np.diagonal(found, axis1=-2, axis2=-1)

    width, best = _RADIANS_A_NODE / flow.pace(states), np.zeros(times.shape)
    reach = 2 * width
    for _ in range(_REFINEMENTS):
        before, here, after = distance(best + np.multiply.outer([-1, 0, 1], width)) ** 2
        bend = np.maximum(before - 2 * here + after, 1e-300)
        best = best + np.clip(np.nan_to_num(width * (before - after) / (2 * bend)), -reach, reach)
        best, width, reach = np.clip(best, earliest, latest), width * _NARROWING, reach / 2
    at_start = distance(0 * best)
    least = np.fmin(distance(best), at_start)
    return least, np.where(least < at_start, best, 0.0)

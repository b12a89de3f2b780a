"""Paths that leave a torus along its unstable directions, or reach it along its stable ones."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Flags, Floats
from ..dynamics.crossings import Nodes, crossings
from ..dynamics.flow import Motion, Times

_RADIANS_A_NODE = 0.06  # about 100 nodes a turn, since the nodes are the path that is returned


@dataclass(frozen=True, eq=False)
class FollowedPath:
    """States at the flow's `times`, from beside the torus outward. `body` is the one it hits."""

    times: Floats
    states: Floats
    body: int | None


def paths_from(flow: Motion, starts: Floats, time: Times, span: Times) -> list[FollowedPath]:
    """Each of `starts` followed for `span`, or to the surface of a body."""
    frame = flow.frame

    def heights(states: Floats, times: Floats) -> Floats:
        if frame is None:
            return np.ones((*states.shape[:-1], 1))
        return frame.distances(states, times) - frame.radii

    def is_inside(states: Floats, times: Floats) -> Flags:
        return heights(states, times).min(axis=-1) < 0

    nodes = Nodes.along(flow, starts, time, span, _RADIANS_A_NODE, is_inside)
    times, states = nodes.times.copy(), nodes.states.copy()
    hits = crossings(nodes, heights)
    times[hits.node + 1, hits.path] = hits.times
    states[hits.node + 1, hits.path] = hits.states
    bodies = dict(zip(hits.path.tolist(), hits.column.tolist(), strict=True))
    return [
        FollowedPath(times[: end + 1, index], states[: end + 1, index], bodies.get(index))
        for index, end in enumerate((nodes.times != nodes.times[-1]).sum(axis=0))
    ]

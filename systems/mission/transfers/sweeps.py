"""Many paths at once, for the seeds of transfers and for their heights."""

import numpy as np

from ....core.arrays import Floats
from ...three_body.flow import ThreeBodyFlow
from ...three_body.tableau import packed_tableau
from . import sweep_kernel

_RADIANS_A_STEP = 0.7  # no distance has two turning points so close
_MOST_STEPS = 200  # of a leg, which is some twenty revolutions
_DEEPEST = 0.05  # of a body's radius: a path is not followed further in
_PASS_STEPS = 3  # of Newton's method, from the nearest node to the pass


def sampled(
    flow: ThreeBodyFlow,
    starts: Floats,
    times: Floats,
    spans: Floats,
    radians: float,
    count: int,
    depth: float = 1.0,
) -> Floats:
    """The span and state (count, N, 7) at each node; NaN past a path's end or inside a body."""
    nodes = np.full((count, len(starts), 7), np.nan)
    frame = flow.frame
    paths = map(np.ascontiguousarray, (starts, times, spans))
    floors = depth * np.array(frame.radii)
    model = packed_tableau(), frame.mu, frame.e, flow.forces
    rows = sweep_kernel.sweep(*model, *paths, radians, floors, nodes)
    return nodes[:rows]


def closest_passes(
    flow: ThreeBodyFlow, starts: Floats, times: Floats, spans: Floats, near: Floats
) -> tuple[Floats, Floats]:
    """The span and the pulsating distance (N, 2) at which each path is nearest each body.

    They are exact only within the distances `near`. A path that cannot be followed has NaN.
    A search asks this of every trial at every step, so it refines one pass a body, where
    `core.dynamics.crossings.least` would refine them all.
    """
    nodes = sampled(flow, starts, times, spans, _RADIANS_A_STEP, _MOST_STEPS, _DEEPEST)
    across = nodes[..., 2] ** 2 + nodes[..., 3] ** 2
    squares = (nodes[..., 1:2] - flow.frame.body_states[:, 0]) ** 2 + across[..., None]
    row = np.nan_to_num(squares, nan=np.inf).argmin(axis=0)
    nearest = nodes[row, np.arange(len(starts))[:, None]]
    when = nearest[..., 0]
    distances = np.sqrt(np.take_along_axis(squares, row[None], 0)[0])
    path, body = np.nonzero(distances < near)
    states = nearest[path, body, 1:]
    reached = when[path, body]
    ends = spans[path]
    for _ in range(_PASS_STEPS if len(path) else 0):
        offsets = states[:, :3] - flow.frame.body_states[body, :3]
        velocities = states[:, 3:]
        pulls = flow.rates(states, times[path] + reached)[:, 3:]
        speeds = np.sum(velocities**2, axis=1)
        bends = np.maximum(speeds + np.sum(offsets * pulls, axis=1), 1e-3 * speeds)
        longest = _RADIANS_A_STEP / flow.pace(states)
        slides = (-np.sum(offsets * velocities, axis=1) / bends).clip(-longest, longest)
        wanted = (reached + slides).clip(np.minimum(ends, 0), np.maximum(ends, 0))
        states = flow.carry(states, times[path] + reached, wanted - reached)
        reached = wanted
    when[path, body] = reached
    distances[path, body] = np.linalg.norm(states[:, :3] - flow.frame.body_states[body, :3], axis=1)
    distances[~(nodes[..., 0] == spans).any(axis=0)] = np.nan
    return when, distances

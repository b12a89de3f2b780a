"""Paths that leave a torus along its unstable directions, or reach it along its stable ones."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..flow import Flow, Frame, frame_in
from ..paths import paced_nodes

_RADIANS_A_NODE = 0.06
_BISECTIONS = 45


@dataclass(frozen=True, eq=False)
class Path:
    """States at the flow's `times`, from beside the torus outward. `body` is the one it hits."""

    times: Floats
    states: Floats
    body: int | None


def paths_from(flow: Flow, starts: Floats, time: float, span: float) -> list[Path]:
    """Each of `starts` followed for `span`, or to the surface of a body."""
    frame = frame_in(flow)

    def is_inside(states: Floats, times: Floats) -> np.ndarray:
        return _heights(frame, states, times).min(axis=-1) <= 0

    reached, states = paced_nodes(flow, starts, time, span, _RADIANS_A_NODE, is_inside)
    ends = (reached != reached[-1]).sum(axis=0)
    hit = np.flatnonzero(is_inside(states[-1], time + reached[-1]) & (ends > 0))
    outside, begun = states[ends[hit] - 1, hit], reached[ends[hit] - 1, hit]
    spans, step = np.zeros(len(hit)), reached[-1, hit] - begun
    for _ in range(_BISECTIONS):
        step = step / 2
        trial = flow.carry(outside, time + begun, spans + step)
        spans += step * ~is_inside(trial, time + begun + spans + step)
    states[ends[hit], hit] = flow.carry(outside, time + begun, spans)
    reached[ends[hit], hit] = begun + spans
    nearest = _heights(frame, states[ends[hit], hit], time + begun + spans).argmin(axis=-1)
    bodies = dict(zip(hit.tolist(), nearest.tolist(), strict=True))
    return [
        Path(time + reached[: end + 1, index], states[: end + 1, index], bodies.get(index))
        for index, end in enumerate(ends)
    ]


def _heights(frame: Frame | None, states: Floats, times: Floats) -> Floats:
    return frame.distances(states, times) - frame.radii if frame else np.ones((len(states), 1))

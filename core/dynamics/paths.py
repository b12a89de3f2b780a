"""Following a flow through many times."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .flow import Motion, Times

_MAX_NODES = 5_000_000  # whose states take 240 MB
_LONGEST_SLIDE = 0.7  # in radians of a path's own pace; beyond this it bends too much
_SHORTEST_SLIDE = 1e-3  # in radians too; one this short changes nothing


def carry_through(flow: Motion, starts: Floats, time: Times, spans: Floats) -> Floats:
    """`starts` (N, n) after each of `spans`, (F,) or (F, N), as (F, N, n).

    Each span is reached from the next shorter one, so the whole costs as much as the longest.
    """
    spans = spans[:, None] if spans.ndim == 1 else spans
    images = np.empty((len(spans), *starts.shape))
    states = starts
    reached = np.zeros(1)
    for index in np.argsort(spans[:, 0] * (-1 if spans.max(initial=0.0) <= 0 else 1)):
        images[index] = states = flow.carry(states, time + reached, spans[index] - reached)
        reached = spans[index]
    return followed(images)


def followed(states: Floats) -> Floats:
    if not np.isfinite(states).all():
        raise InputError("the orbit cannot be followed: it escapes or meets a body's centre")
    return states


def paced_nodes(
    flow: Motion,
    starts: Floats,
    times: Times,
    spans: Times,
    radians: float,
    stops_at: Callable[[Floats, Floats], np.ndarray] | None = None,
) -> tuple[Floats, Floats]:
    """Spans (F, N) and states (F, N, n) along each path, from its start, about `radians` apart.

    A path repeats its last node once it has covered its span, cannot be followed further, or has
    a state and time that it `stops_at`.
    """
    ends = np.broadcast_to(np.asarray(spans, dtype=np.float64), len(starts)).copy()
    reached = [np.zeros(len(starts))]
    states = [starts]
    while (reached[-1] != ends).any():
        if len(states) * len(starts) > _MAX_NODES:
            raise InputError(f"the paths need more than {_MAX_NODES} points; shorten the span")
        left = ends - reached[-1]
        longest = radians / flow.pace(states[-1], times + reached[-1])
        stops = np.where(np.abs(left) <= longest, ends, reached[-1] + np.sign(left) * longest)
        images = flow.carry(states[-1], times + reached[-1], stops - reached[-1])
        lost = ~np.isfinite(images).all(axis=1) | (stops == reached[-1])
        ends[lost] = stops[lost] = reached[-1][lost]
        reached.append(stops)
        states.append(np.where(lost[:, None], states[-1], images))
        if stops_at:
            ends = np.where(stops_at(states[-1], times + stops), stops, ends)
    return np.array(reached), np.array(states)


def slide_spans(states: Floats, offsets: Floats, paces: Floats | float) -> Floats:
    """The span that takes each state nearest the place `offsets` from it, were its path straight.

    It is cut short where a path with this pace has bent too much.
    """
    velocities = states[..., 3:]
    spans = np.sum(offsets * velocities, axis=-1) / np.sum(velocities**2, axis=-1)
    return np.clip(spans, -_LONGEST_SLIDE / paces, _LONGEST_SLIDE / paces)


def slid_toward(
    flow: Motion, states: Floats, times: Floats, places: Floats, slides: int
) -> tuple[Floats, Floats]:
    """Each state moved along its own path toward the point nearest its place (N, 3); and its time.

    A state has three positions and then their velocities. It stops once a slide hardly moves it,
    and a slide that would take it further from the place is not made.
    """
    states = states.copy()
    times = times.copy()
    moving = np.arange(len(states))
    for _ in range(slides):
        here = states[moving]
        offsets = places[moving] - here[:, :3]
        paces = flow.pace(here, times[moving])
        spans = slide_spans(here, offsets, paces)
        slid = flow.carry(here, times[moving], spans)
        gaps = np.linalg.norm(places[moving] - slid[:, :3], axis=1)
        is_nearer = gaps < np.linalg.norm(offsets, axis=1)
        states[moving[is_nearer]] = slid[is_nearer]
        times[moving[is_nearer]] += spans[is_nearer]
        moving = moving[is_nearer & (np.abs(spans) * paces > _SHORTEST_SLIDE)]
        if not len(moving):
            break
    return states, times


def one_path(flow: Motion, start: Floats, time: float, spans: Floats) -> Floats:
    """One state after each of very many `spans`, which are reached from a few nodes at once."""
    if not len(spans):
        return np.empty((0, len(start)))
    nodes = np.linspace(spans.min(), spans.max(), 1 + min(len(spans), _node_count(spans)))
    states = carry_through(flow, start[None], time, nodes)[:, 0]
    before = np.searchsorted(nodes, spans, side="right") - 1
    return followed(flow.carry(states[before], time + nodes[before], spans - nodes[before]))


def _node_count(spans: Floats) -> int:
    return int(max(np.sqrt(len(spans)), len(spans) / 32))

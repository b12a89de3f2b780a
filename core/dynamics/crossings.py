"""The one event finder: where a function of the state changes sign along paths of a flow.

A pass by a body, an impact, an eclipse and a section are each such a function. It takes states
(..., n) and times (...), and gives a column (..., K) for each thing that it watches.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import Flags, Floats, Integers
from .flow import Motion, Times
from .paths import paced_nodes

Measure = Callable[[Floats, Floats], Floats]

RADIANS_A_NODE = 0.5  # no distance or angle of a path has two turning points closer than this
_MOST_STEPS = 60
_ROOT_TOLERANCE = 1e-12  # a share of the step between nodes
_MINIMUM_TOLERANCE = 1e-6  # the value at a minimum errs by only the square of this share
_SLOPE_MARGIN = 2.0  # between two nodes, a slope may be steeper than at either
_DIFFERENCE = 1e-5  # in radians along the path


@dataclass(frozen=True, eq=False)
class Nodes:
    """`states` (F, N, n) at `times` (F, N) along N paths, which may run either way in time.

    The flow takes each to the next, unless their times are equal, as they are at a burn.
    """

    flow: Motion
    times: Floats
    states: Floats

    @classmethod
    def along(
        cls,
        flow: Motion,
        starts: Floats,
        times: Times,
        spans: Times,
        radians: float = RADIANS_A_NODE,
        stops_at: Callable[[Floats, Floats], Flags] | None = None,
    ) -> "Nodes":
        reached, states = paced_nodes(flow, starts, times, spans, radians, stops_at)
        return cls(flow, times + reached, states)


@dataclass(frozen=True, eq=False)
class Crossings:
    """By path, and then in the path's order. Each lies between its `node` and the next."""

    path: Integers
    node: Integers
    column: Integers
    times: Floats
    states: Floats

    @property
    def numbers(self) -> Integers:
        """Of each along its own path, from 0."""
        return np.arange(len(self.path)) - np.searchsorted(self.path, self.path)


def crossings(
    nodes: Nodes,
    switch: Measure,
    direction: int = 0,
    tolerance: float = _ROOT_TOLERANCE,
    most: int | None = None,
) -> Crossings:
    """Where `switch` changes sign: rising in time for a `direction` of 1, and falling for -1.

    With `most`, each column has only its first so many on a path. A node at no time (NaN) lies
    past its path's end.
    """
    values = switch(nodes.states, nodes.times)
    steps = np.diff(nodes.times, axis=0)
    changes = np.diff((values >= 0).astype(np.int8), axis=0)
    changes *= np.where(steps < 0, -1, 1).astype(np.int8)[..., None]
    is_wanted = changes == direction if direction else changes != 0
    is_wanted &= ~np.isnan(steps)[..., None]
    if most is not None:
        is_wanted &= np.cumsum(is_wanted, axis=0) <= most
    return _refined(nodes, switch, values, is_wanted, tolerance)


def _refined(
    nodes: Nodes, switch: Measure, values: Floats, is_wanted: Flags, tolerance: float
) -> Crossings:
    """The roots of `switch` in the steps that are wanted. It has these `values` at the nodes."""
    path, node, column = np.nonzero(is_wanted.swapaxes(0, 1))
    starts = nodes.states[node, path]
    begun = nodes.times[node, path]
    steps = nodes.times[node + 1, path] - begun

    def value_at(shares: Floats, which: Integers) -> Floats:
        spans = shares * steps[which]
        found = switch(nodes.flow.carry(starts[which], begun[which], spans), begun[which] + spans)
        return found[np.arange(len(which)), column[which]]

    ends = values[node, path, column], values[node + 1, path, column]
    spans = steps * _roots(value_at, *ends, np.flatnonzero(steps), tolerance)
    return Crossings(path, node, column, begun + spans, nodes.flow.carry(starts, begun, spans))


def minima(nodes: Nodes, measure: Measure) -> tuple[Crossings, Floats]:
    """Each local minimum of `measure` between the ends of a path, and its value."""
    found = crossings(nodes, partial(_rate, nodes.flow, measure), 1, _MINIMUM_TOLERANCE)
    return found, measure(found.states, found.times)[np.arange(len(found.path)), found.column]


def least(nodes: Nodes, measure: Measure) -> Floats:
    """The least of each column along each path, as (N, K)."""
    found, values = minima(nodes, measure)
    lowest = measure(nodes.states, nodes.times).min(axis=0)
    np.fmin.at(lowest, (found.path, found.column), values)
    return lowest


def spells(nodes: Nodes, measure: Measure) -> list[Floats]:
    """For each column, when it begins and ends being negative (S, 2), on one forward path."""
    # A spell or a break may lie wholly between two nodes, but then so does a turning point.
    turns = _turns_near_zero(nodes, measure)
    order = np.lexsort((turns.times, turns.node))
    times = np.insert(nodes.times[:, 0], turns.node[order] + 1, turns.times[order])
    states = np.insert(nodes.states[:, 0], turns.node[order] + 1, turns.states[order], axis=0)
    edges = crossings(Nodes(nodes.flow, times[:, None], states[:, None]), measure)
    ends = times[[0, -1]]
    is_open = measure(states[[0, -1]], ends) < 0
    return [
        np.sort(np.append(edges.times[edges.column == column], ends[at_ends])).reshape(-1, 2)
        for column, at_ends in enumerate(is_open.T)
    ]


def rises_between(states: Floats, values: Floats) -> Floats:
    """The states at which `values` rise through 0, on straight lines between close `states`.

    It is for a picture of a path whose flow is not at hand.
    """
    rows = np.flatnonzero((values[:-1] < 0) & (values[1:] >= 0))
    shares = values[rows] / (values[rows] - values[rows + 1])
    return states[rows] + shares[:, None] * (states[rows + 1] - states[rows])


def _rate(flow: Motion, measure: Measure, states: Floats, times: Floats) -> Floats:
    moment = _DIFFERENCE / flow.pace(states, times)
    change = flow.rates(states, times) * moment[..., None]
    later, earlier = measure(
        np.stack([states + change, states - change]), np.stack([times + moment, times - moment])
    )
    return (later - earlier) / (2 * moment[..., None])


def _turns_near_zero(nodes: Nodes, measure: Measure) -> Crossings:
    """The turning points of `measure` that its slopes could bring to 0. Most are far from it."""
    rate = partial(_rate, nodes.flow, measure)
    sizes = np.abs(measure(nodes.states, nodes.times))
    rates = rate(nodes.states, nodes.times)
    reaches = (np.abs(rates[:-1]) + np.abs(rates[1:])) * np.diff(nodes.times, axis=0)[..., None]
    is_near = np.minimum(sizes[:-1], sizes[1:]) <= _SLOPE_MARGIN * reaches
    is_turning = np.diff(rates >= 0, axis=0)
    return _refined(nodes, rate, rates, is_turning & is_near, _MINIMUM_TOLERANCE)


def _roots(
    function: Callable[[Floats, Integers], Floats],
    at_start: Floats,
    at_end: Floats,
    active: Integers,
    tolerance: float,
) -> Floats:
    """Each root from 0 to 1, by Anderson and Björck's false position. Those not `active` are 0."""
    roots = np.zeros(len(at_start))
    kept = np.zeros(len(active))
    kept_value = at_start[active]
    last = np.ones(len(active))
    last_value = at_end[active]
    for _ in range(_MOST_STEPS):
        if not len(active):
            break
        roots[active] = trial = (kept * last_value - last * kept_value) / (last_value - kept_value)
        value = function(trial, active)
        is_beside = (value >= 0) == (last_value >= 0)
        with np.errstate(all="ignore"):
            shrink = 1 - value / last_value
        kept = np.where(is_beside, kept, last)
        kept_value = np.where(is_beside, kept_value * np.where(shrink > 0, shrink, 0.5), last_value)
        goes_on = (np.abs(trial - last) > tolerance) & (np.abs(value) > 0)
        active = active[goes_on]
        kept = kept[goes_on]
        kept_value = kept_value[goes_on]
        last = trial[goes_on]
        last_value = value[goes_on]
    return roots

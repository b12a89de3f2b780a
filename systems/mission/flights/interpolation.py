"""A flight's positions at very many times, far quicker than by flying to each."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import PPoly

from ....core.arrays import Floats
from ....core.newton.open_arcs import Arcs
from .flight import Flight

# From the value, slope and curvature at 0 and then at 1, a quintic's terms, highest first.
_QUINTIC = np.array([
    [-6.0, -3.0, -0.5, 6.0, -3.0, 0.5],
    [15.0, 8.0, 1.5, -15.0, 7.0, -1.0],
    [-10.0, -6.0, -1.5, 10.0, -4.0, 0.5],
    [0.0, 0.0, 0.5, 0.0, 0.0, 0.0],
    [0.0, 1.0, 0.0, 0.0, 0.0, 0.0],
    [1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
])  # fmt: skip


def places_at(arcs: Arcs, times: Floats) -> Floats:
    """At rising `times`, as (T, 3). They err by up to 1e-4 of the orbit's size."""
    first, last = arcs.before(times[[0, -1]]).tolist()
    kept = slice(min(first, len(arcs.times) - 2), last + 2)
    nodes = arcs.times[kept]
    states = arcs.states[kept]
    spans = np.diff(nodes)[:, None]
    spans[spans == 0] = 1.0  # a burn, which no time falls within
    known = states[:, :3], states[:, 3:], arcs.flow.rates(states, nodes)[:, 3:]
    ends = [
        values[side] * spans**order
        for side in (slice(-1), slice(1, None))
        for order, values in enumerate(known)
    ]
    terms = np.einsum("ij,jtk->itk", _QUINTIC, ends) / spans ** np.arange(5, -1, -1)[:, None, None]
    return PPoly.construct_fast(terms, nodes)(times)


def quickest_pace(flights: Sequence[Flight]) -> float:
    """The most radians that any of them turns in a unit of their flow's time."""
    every = (flight.arcs for flight in flights)
    return max(float(arcs.flow.pace(arcs.states, arcs.times).max()) for arcs in every)

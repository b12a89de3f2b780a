"""Many paths of the three-body flow at even steps of their pace.

It does what `core.dynamics.paths.paced_nodes` does, without numpy's cost at each step, which would
be most of a transfer search's.
"""

import math

import numpy as np

from ....core.arrays import Floats
from ....core.numerics.compiled import inlined, kernel
from ...three_body.flow_kernel import carry
from ...three_body.forces import Forces


@inlined
def _pace(state: Floats, mu: float, floors: Floats) -> float:
    """NaN if the state is below a floor."""
    speed = state[3] ** 2 + state[4] ** 2 + state[5] ** 2
    most = 0.0
    for body in range(2):
        distance = math.sqrt((state[0] + mu - body) ** 2 + state[1] ** 2 + state[2] ** 2)
        if not distance > floors[body]:
            return np.nan
        most = max(most, (speed + (mu if body else 1 - mu) / distance) / distance**2)
    return math.sqrt(1 + most)


@kernel
def sweep(
    tableau: Floats,
    mu: float,
    e: float,
    forces: Forces,
    starts: Floats,
    times: Floats,
    spans: Floats,
    radians: float,
    floors: Floats,
    nodes: Floats,
) -> int:
    """`nodes[k, i]` takes the span that path i has covered, and its state, until it ends or goes
    below a body's floor. Returns how many rows were needed."""
    active = np.arange(len(starts))
    states = starts.copy()
    reached = np.zeros(len(starts))
    clocks = np.empty(len(starts))
    steps = np.empty(len(starts))
    images = np.empty((len(starts), 1, 6))
    count = len(starts)
    for row in range(len(nodes)):
        going = 0
        for place in range(count):
            path = active[place]
            pace = _pace(states[place], mu, floors)
            if not pace > 0:
                continue
            nodes[row, path, 0] = reached[path]
            for axis in range(6):
                nodes[row, path, 1 + axis] = states[going, axis] = states[place, axis]
            left = spans[path] - reached[path]
            if left != 0:
                is_last = abs(left) * pace <= radians
                steps[going] = left if is_last else math.copysign(radians / pace, left)
                active[going] = path
                clocks[going] = times[path] + reached[path]
                reached[path] = spans[path] if is_last else reached[path] + steps[going]
                going += 1
        count = going
        if not count:
            return row + 1
        images[:count] = np.nan
        carry(tableau, mu, e, forces, states[:count], clocks[:count], steps[:count], images[:count])
        for place in range(count):
            for axis in range(6):
                states[place, axis] = images[place, 0, axis]
    return len(nodes)

"""Two laws of station-keeping, each as a gain (3, 6) from the miss to the burn."""

import numpy as np

from ....core.arrays import Floats, Integers
from ....core.newton.open_arcs import Arcs
from ....core.newton.shooting import chained
from ..sky.flow import SkyFlow

HORIZON = 7  # the periapsis ahead at which crossing control aims, as CAPSTONE's does
_PHASE_SHARE = 0.3  # of the error in that periapsis's time that each burn mends (Davis 2022)
_MOMENT = 1.0  # seconds, for a derivative along the reference


def regulator_gains(flow: SkyFlow, legs: list[Floats], weight: float) -> list[Floats]:
    """The least Σ |Δv|² + weight |miss|² in the pair's units, by Riccati's backward recursion.

    `legs` are the Jacobians from each burn to the next.
    """
    pair = flow.frame.pair.primaries
    gains = []
    units = pair.length_km * np.repeat([1.0, 1 / pair.time_s], 3)
    cost = weight * np.eye(6)
    for leg in legs[::-1]:
        scaled = leg * units / units[:, None]
        ahead = scaled.T @ cost @ scaled
        gain = -np.linalg.lstsq(np.eye(3) + ahead[3:, 3:], ahead[3:])[0]
        # In this form the cost stays positive, however unstable the leg.
        steered = scaled @ (np.eye(6) + np.vstack([np.zeros((3, 6)), gain]))
        cost = weight * np.eye(6) + gain.T @ gain + steered.T @ cost @ steered
        gains.append(gain * units[3] / units)
    return gains[::-1]


def crossing_gains(
    flow: SkyFlow, arcs: Arcs, jacobians: Floats, burns: Integers, periapses: Integers
) -> list[Floats]:
    """The least burn that gives the reference's vx where a later pass crosses y = 0 in the rotating
    frame, and mends part of that pass's error in time. The last two arguments index the states."""
    gains = []
    for burn in burns.tolist():
        if not len(ahead := periapses[periapses > burn][:HORIZON]):
            break
        rows = _crossing_rows(flow, arcs.states[ahead[-1]], float(arcs.times[ahead[-1]]))
        rows = rows @ chained(jacobians[burn : ahead[-1]])
        rows /= np.linalg.norm(rows[:, 3:], axis=1, keepdims=True)
        for_vx = -np.outer(rows[0, 3:], rows[0])
        lateness = rows[1] + rows[1, 3:] @ for_vx  # what is left once vx is mended
        gains.append(for_vx - _PHASE_SHARE * np.outer(np.linalg.pinv(rows[:, 3:])[:, 1], lateness))
    return gains


def _crossing_rows(flow: SkyFlow, state: Floats, time: float) -> Floats:
    """How a change of the state changes vx at the crossing, and the crossing's time."""

    def rotating(states: Floats, when: float) -> Floats:
        times = np.full(len(states), when)
        return flow.frame.in_km(states, times, flow.frame.table.origin, "rotating")

    here, *nudged = rotating(state + np.vstack([np.zeros(6), np.eye(6)]), time)
    by_state = (np.array(nudged) - here).T
    later = rotating(flow.carry(state[None], time, _MOMENT), time + _MOMENT)[0]
    delay = -by_state[1] / here[4]
    return np.array([by_state[3] + (later[3] - here[3]) / _MOMENT * delay, delay])

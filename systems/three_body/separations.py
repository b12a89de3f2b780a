"""How fast three-body orbits part from their neighbours, and how long they last."""

from functools import cache

import numpy as np

from ...core.arrays import Floats, Integers
from ...core.trajectory import Fate
from ..bodies.elements import sizes_and_shapes
from ..bodies.frames import RotatingFrame
from ..bodies.osculating import about_body, mass_of
from .integrator import FATES, Er3bpConstants, fates_at_start, kernel_constants, nearer_body
from .separation_kernel import follow_pairs

_RADIANS_A_STEP = 0.5  # about 18 steps a lap; longer ones begin to miss the lap of an impact
_LAPS_AT_THAT_STEP = 600  # a longer orbit takes shorter steps, so that its error is no greater
_MOST_EXCESS = 1e4  # over those laps, which bounds the steps of a start beside a body's centre
# Of the distance from the nearer body. Rounding would swamp less, over tens of thousands of laps.
_NUDGE = 1e-10
_OBLIQUE = np.array([0.54, -0.72, 0.44])  # in no plane of symmetry


def separations(
    frame: RotatingFrame,
    model: Er3bpConstants,
    states: Floats,
    anomalies: Floats,
    spans: Floats,
    samples: int,
) -> tuple[Integers, Floats, Floats]:
    """Each orbit's Fate, the span that it lasted, and ln of its neighbour's gap at equal times.

    Those are NaN after its end. A planar orbit's neighbour is planar too.
    """
    pairs = np.empty((len(states), 2, 7))
    pairs[..., :6] = states[:, None]
    pairs[..., 6] = anomalies[:, None]
    centres = nearer_body(model, states)
    pairs[..., 0] -= (centres - frame.mu)[:, None]
    nudges = _NUDGE * np.linalg.norm(pairs[:, 0, :3], axis=1, keepdims=True) * _OBLIQUE
    nudges[~states[:, [2, 5]].any(axis=1), 2] = 0.0
    pairs[:, 1, :3] += nudges
    fates = fates_at_start(model, states, anomalies)
    angles = _angles(frame, states, anomalies, spans)
    lasted = np.zeros(len(states))
    logarithms = np.full((len(states), samples), np.nan)
    for centre in (0, 1):
        own = (centres == centre) & (fates == Fate.BOUNDED)
        constants = kernel_constants(model, centre, 0.0, 0.0)
        results = fates[own], lasted[own], logarithms[own]
        inputs = pairs[own], spans[own], angles[own]
        follow_pairs(_tableau(), constants, model.forces, *inputs, *results)
        fates[own] = FATES[results[0]]
        lasted[own] = results[1]
        logarithms[own] = results[2]
    return fates, lasted, logarithms


def _angles(frame: RotatingFrame, states: Floats, anomalies: Floats, spans: Floats) -> Floats:
    """Of each orbit's steps. The error grows with its laps, and falls as their eighth power."""
    rates = np.ones(len(states))
    for body in (0, 1):
        mass = mass_of(frame, body)
        relative = about_body(frame, states, anomalies, body)
        with np.errstate(all="ignore"):  # unless it is bound to the body, it has no mean motion
            rates = np.fmax(rates, np.sqrt(mass / sizes_and_shapes(relative, mass)[0] ** 3))
    laps = np.nan_to_num(rates * spans / (2 * np.pi))
    return _RADIANS_A_STEP * np.clip(laps / _LAPS_AT_THAT_STEP, 1, _MOST_EXCESS) ** (-1 / 8)


@cache
def _tableau() -> Floats:
    """Dormand and Prince's of order 8, for an equation of the second order."""
    from scipy.integrate import DOP853  # slow to import

    return np.vstack([DOP853.A @ DOP853.A, DOP853.B @ DOP853.A, DOP853.B, DOP853.C])

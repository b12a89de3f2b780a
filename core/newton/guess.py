"""From one rough state and a period to a loop that Newton's method can close."""

from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares

from ..arrays import Floats
from ..dynamics.flow import Flow
from ..dynamics.paths import carry_through
from ..errors import InputError
from .shooting import STATIONS, Loop, NoConvergence

_TIME_A_SEGMENT = 0.6  # a longer segment magnifies the guess's error more
_MOST_STATIONS = 60  # the equations are solved densely
_GOOD_ENOUGH = 1e-6  # a gap that Newton's method closes without easing
_PENALTIES = (1.0, 0.1, 0.01)  # on leaving the guess, which is let go by stages
_STEPS_A_PENALTY = 15  # each stage need only come near


def resting_loop(flow: Flow, state: Floats, time: float, period: float) -> Loop:
    count = max(STATIONS, min(int(period / _TIME_A_SEGMENT), _MOST_STATIONS) | 1)
    return Loop(flow, np.tile(state, (count, 1)), np.arange(count) / count, period, time)


def guessed_loop(flow: Flow, state: Floats, time: float, period: float) -> Loop:
    """The guess followed half a period each way, which magnifies its error least, then eased."""
    shares = resting_loop(flow, state, time, period).shares
    count = len(shares)
    ahead = period * shares[: count // 2 + 1]
    try:
        later, earlier = (carry_through(flow, state[None], time, way * ahead) for way in (1, -1))
    except InputError:
        raise NoConvergence from None
    loop = Loop(flow, np.concatenate([later[:, 0], earlier[:0:-1, 0]]), shares, period, time)
    for penalty in (None, *_PENALTIES):
        if penalty and _GOOD_ENOUGH < loop.error < np.inf:
            loop = _eased(loop, np.append(state, period), penalty)
        loop = loop.restationed(count) if loop.has_fast_station else loop
    return loop


def _eased(loop: Loop, anchor: Floats, penalty: float) -> Loop:
    """With the least gaps that keep its first state and its period near `anchor`.

    Without that penalty, the first steps from wide gaps may lead to any orbit at all.
    """
    size = len(anchor) - 1
    is_free = loop.flow.forcing_period is None
    pull = penalty * np.eye(len(loop.vector))[[*range(size), -1]]

    @lru_cache(maxsize=1)
    def trial(*vector: float) -> Loop:
        change = vector - loop.vector
        return loop.moved(np.append(change[:-1], change[-1] if is_free else 0.0))

    def misses(vector: Floats) -> Floats:
        # A path that is lost counts as a wide gap, so that the step is shortened.
        gaps = np.nan_to_num(trial(*vector).gaps, nan=1e6)
        return np.append(gaps, pull @ vector - penalty * anchor)

    def slopes(vector: Floats) -> Floats:
        matrix = np.vstack([trial(*vector).equations[:-1, :-1], pull])
        if not is_free:
            matrix[: -size - 1, -1] = 0.0
        return matrix

    best = least_squares(
        misses,
        loop.vector,
        slopes,  # pyright: ignore[reportArgumentType]
        method="lm",
        x_scale=1.0,
        max_nfev=_STEPS_A_PENALTY,
    )
    return trial(*best.x)

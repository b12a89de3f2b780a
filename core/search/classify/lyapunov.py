"""The largest Lyapunov exponent, from how a neighbouring orbit parts from the one searched."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...dynamics.flow import frame_with_units
from ...dynamics.maps import SymplecticMap
from ...observable import Observable
from ...results.outcome import Lyapunov
from ...trajectory import Fate, Trajectory
from .evidence import NUDGE

_LINEAR_GROWTH = 1e8  # of the nudge; further apart, two orbits feel different dynamics
_MAX_STRETCHES = 32  # each costs an orbit, and the estimate need only be rough
_TIMED_ITERATES = 64  # whose mean time turns iterates into days


def lyapunov_bound(observable: Observable, own: Trajectory, nearby: Trajectory) -> Lyapunov:
    """For orbits that part no faster than linearly: the rate that would take them as far apart."""
    growth = _log_growth(observable, own.states, nearby.states)
    return Lyapunov(float(max(growth[-1], 1.0)) / len(growth), len(growth), is_bound=True)


def lyapunov_estimate(
    observable: Observable,
    own: Trajectory,
    nearby: Trajectory,
    extend: Callable[[Trajectory, int], Trajectory],
) -> Lyapunov:
    """Benettin's method: whenever the neighbour has gone far, it is drawn back along the gap."""
    growth = _log_growth(observable, own.states, nearby.states)
    # At first the gap grows by shear, as it would between tori, so that half is left out.
    time = len(growth) - 1
    skipped = time // 2
    total = growth[-1] - growth[skipped]
    stretch = 2 * time
    for _ in range(_MAX_STRETCHES):
        if time + 1 >= len(own) or growth[-1] < np.log(_LINEAR_GROWTH):
            break
        here = own.states[time]
        gap = observable.gaps(nearby.states[len(growth) - 1], here)
        start = here + gap * (NUDGE * max(1.0, np.abs(here).max()) / np.linalg.norm(gap))
        nearby = replace(own, states=start[None], fate=Fate.BOUNDED)
        nearby = extend(nearby, min(stretch, len(own) - time))
        growth = _log_growth(observable, own.states[time:], nearby.states)
        total += growth[-1]
        time += len(growth) - 1
    return Lyapunov(float(max(total, 1.0)) / (time - skipped), time + 1, is_bound=False)


def in_days(found: Lyapunov, system: SymplecticMap, states: Floats) -> Lyapunov:
    """With its time in days, if the system has units."""
    if (section := system.section) and (frame := frame_with_units(section.flow)):
        days = frame.days(np.mean(section.return_times(states[:_TIMED_ITERATES])))
        if np.isfinite(days):
            return replace(found, time_days=float(found.time * days))
    return found


def _log_growth(observable: Observable, states: Floats, nearby: Floats) -> Floats:
    """ln of the widest gap so far over the first, until that is too wide."""
    length = min(len(states), len(nearby))
    gaps = np.linalg.norm(observable.gaps(nearby[:length], states[:length]), axis=1)
    growth = np.maximum.accumulate(np.maximum(gaps / (gaps[0] or NUDGE), 1.0))
    return np.log(growth[: np.searchsorted(growth, _LINEAR_GROWTH) + 1])

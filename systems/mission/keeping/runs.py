"""Flying a block of runs together, each with its own errors, through the full forces."""

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Flags, Floats
from ....core.dynamics.paths import slide_spans
from ....core.errors import InputError
from ....core.newton.open_arcs import Arcs
from ..flights.flight import Flight
from .options import KeepOptions
from .plan import BurnPlan

BLOCK = 100  # a run's errors depend on the seed and its number alone, however many are flown
_SLIDE = 1e-2  # radians along the path, beyond which its curve matters to a deviation


@dataclass(frozen=True, eq=False)
class Runs:
    """For each run: its `m_s` in all, how many `burns`, and whether it `is_lost`.

    `strays` (times, runs) are the km from the reference's path, and NaN once a run is lost.
    `at_same_time_km` is each run's greatest from the reference's place, and NaN if it is lost.
    """

    m_s: Floats
    burns: Floats
    is_lost: Flags
    strays: Floats
    largest_m_s: float
    at_same_time_km: Floats


def fly_block(plan: BurnPlan, options: KeepOptions, block: int, log: list | None = None) -> Runs:
    """`log` takes each time, the runs' states then, and their burns and kicks there in turn."""
    random = np.random.default_rng([options.seed, block])
    reference = plan.reference
    count = min(BLOCK, options.runs - block * BLOCK)

    def noise(three_sigma: float | Floats, size: int = 1) -> Floats:
        return random.standard_normal((BLOCK, size))[:count] * three_sigma / 3

    navigation = np.repeat([options.nav_km or 0.0, (options.nav_cm_s or 0.0) / 1e5], 3)
    misses = noise(navigation, 6)  # it is put on station only as well as it is navigated
    m_s, burns = np.zeros((2, count))
    light = np.ones(count)
    strays = np.zeros((len(reference.times), count))
    largest = 0.0
    at_same_time = np.zeros(count)
    for index, span in enumerate(np.diff(reference.times).tolist()):
        time = reference.times[index]
        burn, kick = np.zeros((2, count, 3))
        if (gain := plan.gains.get(index)) is not None:
            wanted = (misses + noise(navigation, 6)) @ gain.T
            burn = _executed(wanted, options, noise(1.0, 5))
            sizes = 1000 * np.linalg.norm(burn, axis=1)
            m_s = m_s + sizes
            burns[sizes > 0] += 1
            largest = max(largest, float(sizes.max()))
            light = 1 + noise(options.pressure_percent / 100)[:, 0]
        if plan.is_kick[index]:
            kick = noise(options.kick_cm_s / 1e5, 3)
        states = reference.states[index] + misses
        if log is not None:
            log.append((time, states.copy(), burn, kick))
        states[:, 3:] += burn + kick
        # Measured from the reference's own image, a run is not disturbed by its gaps of a few mm.
        misses = plan.flow.carry_among_solids(states, time, span, light) - plan.images[index]
        strays[index + 1] = _from_path(plan, index + 1, misses)
        is_lost = ~(strays[index + 1] < plan.lost_km)
        misses[is_lost] = np.nan
        strays[index + 1, is_lost] = np.nan
        at_same_time = np.maximum(at_same_time, np.linalg.norm(misses[:, :3], axis=1))
    if log is not None:
        log.append((reference.times[-1], reference.states[-1] + misses, *np.zeros((2, count, 3))))
    return Runs(m_s, burns, np.isnan(strays[-1]), strays, largest, at_same_time)


def flight_of(plan: BurnPlan, options: KeepOptions, run: int, notes: tuple[str, ...]) -> Flight:
    """One run, as far as it is held."""
    log = []
    own = run % BLOCK
    times = []
    states = []
    kicks = []
    fly_block(plan, options, run // BLOCK, log)
    for time, every, burn, kick in log:
        if not np.isfinite(every[own]).all():
            break
        times.append(time)
        states.append(every[own])
        for change in (burn, kick):
            if change[own].any():
                if change is kick:
                    kicks.append(len(times) - 1)
                times.append(time)
                states.append(states[-1] + np.append(np.zeros(3), change[own]))
    if times[-1] == times[0]:
        raise InputError(f"run {run} was lost at its first step, so it has no flight; take another")
    arcs = Arcs(plan.flow, np.array(times), np.array(states)).subdivided()
    is_kick = np.isin(np.flatnonzero(np.diff(times) == 0), kicks)
    return Flight(arcs, kicks=tuple(np.flatnonzero(arcs.is_burn)[is_kick].tolist()), notes=notes)


def _executed(wanted: Floats, options: KeepOptions, errors: Floats) -> Floats:
    """`errors` (runs, 5) have a 3σ of 1: two of size, and three of direction."""
    sizes = np.linalg.norm(wanted, axis=1, keepdims=True)
    is_fired = sizes > options.least_cm_s / 1e5  # which a lost run's NaN is not
    heading = wanted / np.where(is_fired, sizes, 1.0)
    heading += np.cross(np.radians(options.burn_degrees) * errors[:, 2:], heading)
    sizes = sizes * (1 + options.burn_percent / 100 * errors[:, :1])
    return np.where(is_fired, (sizes + options.burn_mm_s / 1e6 * errors[:, 1:2]) * heading, 0.0)


def _from_path(plan: BurnPlan, index: int, misses: Floats) -> Floats:
    """The km from the reference's path, so that being a little early or late does not count."""
    state = plan.reference.states[index]
    time = plan.reference.times[index]
    pace = float(plan.flow.pace(state, time))
    offsets = misses[:, :3]
    spans = slide_spans(state, offsets, pace)
    across = offsets - np.outer(spans, state[3:])  # over a short span the path is straight
    far = np.flatnonzero(np.abs(spans) * pace > _SLIDE)
    if len(far):
        places = state[:3] + offsets[far]
        slid = plan.flow.carry(state, time, spans[far])
        left = places - slid[:, :3]
        across[far] = left - slide_spans(slid, left, pace)[:, None] * slid[:, 3:]
    return np.linalg.norm(across, axis=1)

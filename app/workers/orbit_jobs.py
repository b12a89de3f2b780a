"""Jobs about one orbit: its path in space, its manifolds, and the periodic orbits near it."""

import math
import time
from contextlib import suppress
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.flow import Flow, Stroboscope
from ...core.paths import paced_nodes
from ...core.periodic import PeriodicOrbit
from ...core.stations import Stations
from ...core.system import System, section_of
from ...core.torus import Torus
from ..model.project.curve import MANIFOLD_NAMES, Curve
from .process import Context

RADIANS_A_NODE = 0.06
_TRACK_POINTS, _ITERATES_WITHOUT_TORUS = 14_000, 8
_LAPS = {0: 1, 1: 48, 2: 80}  # by how many angles turn from lap to lap
_SWEPT_LINES, _SWEPT_STEPS = 120, 72
_POINTS_BY_ROTATION = 2000
_MANIFOLD_COUNT, _SADDLE_LENGTH = 16, 5.0
_LONGEST_CYCLE, _CYCLE_SECONDS, _NEAR = 24, 3.0, 0.02


def track(
    _: Context, system: System, states: Floats, torus: Torus | None, is_periodic: bool
) -> Curve:
    """The continuous orbit through the map's successive `states`, or on a torus's stations."""
    from ...core.newton.manifolds import paths_from

    section = section_of(system)
    assert section is not None
    if torus and torus.stations:
        return _laps(section.flow, torus.stations)
    if torus is None and not is_periodic:
        states = system.orbit(states[0], _ITERATES_WITHOUT_TORUS).states

    def follow(starts: Floats) -> list:
        spans: Any = np.nan_to_num(section.return_times(starts))
        return paths_from(section.flow, section.lift(starts), section.time, spans)

    affordable = _TRACK_POINTS // len(follow(states[:1])[0].times)
    paths = follow(states[: max(1, affordable)])
    # Each iterate begins when the one before it ends, which sets how the frame has turned.
    begun = np.cumsum([0.0, *(np.ptp(path.times) for path in paths)])
    times = [path.times + offset for path, offset in zip(paths, begun, strict=False)]
    return Curve.of_pieces("", [path.states for path in paths], times)


def swept_track(_: Context, system: Any, starts: Floats, is_periodic: bool) -> Curve:
    """The same for a system that places its own flow `in_space`, once in each field period."""
    copies = len(system.in_space(system.lift(starts[:1]), np.zeros(1)))
    if not is_periodic:
        states = system.orbit(starts[0], 1 + max(1, _SWEPT_LINES // copies)).states
        starts = states[: max(1, len(states) - 1)]  # the last of a lost orbit leads nowhere
    times, along = system.swept(starts, max(12, _SWEPT_STEPS // copies))
    lines = system.in_space(along, times).transpose(2, 0, 1, 3).reshape(-1, len(times), 3)
    pieces = [line[np.isfinite(line).all(axis=1)] for line in lines]
    return Curve.of_pieces("", pieces, [np.zeros(len(piece)) for piece in pieces])


def guessed_track(_: Context, system: System, start: Floats, period: float) -> Curve:
    """The unforced orbit around which Newton's method found no torus."""
    section = section_of(system)
    assert section is not None
    flow, starts = section.flow.weakened(0), section.lift(start)[None]
    return loop_paths(flow, starts, np.array([period]), RADIANS_A_NODE)[0]


def loop_paths(flow: Flow, starts: Floats, periods: Floats, radians: float) -> list[Curve]:
    """Each is followed half a period each way, which magnifies its error least."""
    halves = np.concatenate([-periods, periods]) / 2
    reached, states = paced_nodes(flow, np.vstack([starts, starts]), 0.0, halves, radians)
    ends, count = (reached != reached[-1]).sum(axis=0), len(starts)

    def joined(values: Floats, index: int) -> Floats:
        back, on = values[ends[index] : 0 : -1, index], values[:, count + index]
        return np.concatenate([back, on[: ends[count + index] + 1]])

    return [Curve.of_pieces("", [joined(states, i)], [joined(reached, i)]) for i in range(count)]


def points_by_rotation(_: Context, torus: Torus) -> Floats:
    return torus.states(np.arange(_POINTS_BY_ROTATION)[:, None] * torus.rotation_vector)


def torus_manifold(_: Context, torus: Torus, kind: str, span_days: float) -> Curve:
    from ...systems.three_body.mission.manifold import find_manifold

    every = find_manifold(torus, kind, span_days, count=_MANIFOLD_COUNT).trajectories
    states, anomalies = [one.states for one in every], [one.anomalies for one in every]
    return Curve.of_pieces(MANIFOLD_NAMES[kind], states, anomalies)


def cycle_manifold(_: Context, system: System, cycle: Floats, kind: str, scales: Floats) -> Curve:
    from ...core.newton.saddles import saddle_manifold

    pieces = saddle_manifold(system, cycle, kind == "stable", scales, _SADDLE_LENGTH)
    return Curve.of_pieces(MANIFOLD_NAMES[kind], pieces)


def nearest_cycle(
    context: Context, system: System, guess: Floats, scales: Floats
) -> tuple[PeriodicOrbit, Floats]:
    """A periodic orbit of the map, and its states from the one nearest `guess`.

    It is the shortest that passes close, in `scales`, or failing that the nearest.
    """
    from ...core.newton.orbits import find_periodic_orbit

    section, gaps = section_of(system), system.observable(guess[None]).gaps
    iterate = section.period if isinstance(section, Stroboscope) else 1
    best, least, deadline = None, math.inf, math.inf
    for count in range(1, _LONGEST_CYCLE + 1):
        with suppress(InputError):
            orbit = find_periodic_orbit(system, guess, count * iterate)
            states = system.orbit(orbit.state, round(orbit.period / iterate) + 1).states
            closes = len(states) > 1 and np.abs(gaps(states[-1], states[0]) / scales).max() < 1e-4
            distances = np.linalg.norm(gaps(states[:-1], guess) / scales, axis=1)
            # A longer orbit must be much nearer, since there are so many of them.
            if closes and (distance := distances.min() * (len(states) - 1)) < least:
                best, least = (orbit, np.roll(states[:-1], -distances.argmin(), axis=0)), distance
        # The clock starts after the first try, which may have paid for compilation.
        deadline = min(deadline, time.process_time() + _CYCLE_SECONDS)
        if least < _NEAR or context.should_stop() or time.process_time() > deadline:
            break
    if best is None:
        raise InputError("no periodic orbit was found near the pointer; try nearer one")
    return best


def neighbour(_: Context, system: System, start: Floats, period: float, wanted: float) -> Floats:
    """A state of the orbit with the period `wanted`, in the family of the one near `start`."""
    from ...core.newton.continuation import neighbours
    from ...core.newton.orbits import unforced_loop

    section = section_of(system)
    assert section is not None
    loop = unforced_loop(section.flow.weakened(0), section.lift(start), period)[0]
    # Each share lets the family be followed a little further.
    for other in neighbours(loop, [abs(wanted / loop.period - 1)] * 10):
        if math.isclose(other.period, wanted, rel_tol=1e-4):
            return section.project(other.states[0])
    raise InputError(f"no orbit nearby has the period {wanted:g}")


def _laps(flow: Flow, stations: Stations) -> Curve:
    """One trajectory on the torus, which is read off it afresh at each station."""
    laps = np.arange(_LAPS[int(np.count_nonzero(stations.rotation))])
    starts = stations.at(laps[:, None] * stations.rotation).swapaxes(0, 1)
    clocks = (laps[:, None] * stations.period + stations.times).ravel()
    spans = np.tile(stations.spans, len(laps))
    flat = starts.reshape(len(clocks), -1)
    reached, states = paced_nodes(flow, flat, clocks, spans, RADIANS_A_NODE)
    is_new = (np.diff(reached, axis=0, prepend=-1) > 0).T
    return Curve.of_pieces("", [states.swapaxes(0, 1)[is_new]], [(clocks + reached).T[is_new]])

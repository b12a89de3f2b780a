"""A transfer of the model, corrected into the ephemeris model at the first date that suits it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.newton.open_arcs import Arcs, Conditions, corrections
from ....core.units import DAY
from ...bodies.frames import mean_anomaly
from ...bodies.influence import hill_radius
from ..correction.gaps import closed
from ..flights.flight import Flight
from ..sky.flow import SkyFlow
from ..sky.forces import GM, SkyModel
from ..sky.frame import PlacedModel, SkyFrame
from ..sky.pairs import pair_with
from .ends import CircleEnd
from .problem import Problem

_LAPS = 2  # of each end, which are kept
_SPARE_LAPS = 0.7  # more, for the loose ends
_DATES = 28  # in one revolution of the primaries
_REVOLUTIONS = 6  # that are tried if e > 0, when only one date in each has the right anomaly
_SUITABLE = (0.03, 0.005)  # a rise in cost that is accepted: a share, or of the primaries' speed
_BURN_STIFFNESS = 30.0  # so that the ends give way before the burns do
_STALLED_PASSES = 12  # after which it is quicker to try the next date
_MOST_DEVIATION = 0.25  # over the distance from the nearer body; more makes it another transfer
_PULSATING = (0.7, 1.0)  # lengths from the larger body, and Hill radii from the smaller
_MET = 1e-8  # a share of a radius
_ABOVE = 1e-3  # another, which allows for the conic's own error
_NUDGES = np.repeat([1e-3, 1e-6], 3)  # km and km/s


@dataclass(frozen=True, eq=False)
class _Guess:
    """The model's `arcs`, of which those from `kept[0]` to `kept[1]` make the flight."""

    problem: Problem
    arcs: Arcs
    kept: tuple[float, float]


def corrected_transfer(
    problem: Problem,
    with_laps: Callable[[float], Arcs],
    m_s: float,
    model: SkyModel,
    epoch: datetime,
    watch: Callable[[str], None],
) -> Arcs:
    """It begins at the `epoch` or later. Failing a suitable date, the cheapest is taken."""
    frame = problem.flow.frame
    tries = []
    pair = pair_with(frame.mu)
    kept = with_laps(_LAPS).times[[0, -1]].tolist()
    guess = _Guess(problem, with_laps(_LAPS + _SPARE_LAPS).subdivided(), (kept[0], kept[1]))
    mean, rate = pair.mean_anomaly(epoch)
    turns = np.arange(_DATES) / _DATES
    if frame.e:
        first = (mean_anomaly(kept[0], frame.e) - mean) / (2 * math.pi) % 1
        turns = first + np.arange(_REVOLUTIONS)
    for turn in turns.tolist():
        date = epoch + timedelta(seconds=round(2 * math.pi * turn / rate))
        watch(f"trying {date:%Y-%m-%d}")
        if flight := _attempt(guess, model, date, watch):
            tries.append(flight)
            if flight.m_s < m_s + max(_SUITABLE[0] * m_s, _SUITABLE[1] * frame.m_s):
                break
    if not tries:
        raise InputError(
            f"this transfer cannot be put in the ephemeris model on any of {len(turns)} dates; "
            "pick another, or a later epoch"
        )
    return min(tries, key=lambda flight: flight.m_s).arcs


def _attempt(
    guess: _Guess, model: SkyModel, date: datetime, watch: Callable[[str], None]
) -> Flight | None:
    problem = guess.problem
    frame = guess.problem.flow.frame
    pair = pair_with(frame.mu)
    start = mean_anomaly(guess.kept[0], frame.e)
    clock = start, 1 / pair.primaries.time_s
    times = (mean_anomaly(guess.arcs.times, frame.e) - start) / clock[1]
    flow = SkyFlow.of(model, pair, pair.members[1][0], date, (times[0], times[-1]), DAY)
    first = Arcs(flow, times, _placed(flow, guess, clock, times))
    reaches = flow.frame.distances(first.states, times).min(axis=1, keepdims=True)
    speeds = reaches * flow.pace(first.states, times)[:, None]
    scales = np.hstack([reaches, speeds]).repeat(3, axis=1)
    burns = np.flatnonzero(first.is_burn)
    constraints: list = [partial(_heights, problem, np.arange(burns[0] + 2, burns[-1]))]
    for end, node in zip(problem.ends, (burns[0], burns[-1] + 1), strict=True):
        if isinstance(end, CircleEnd):
            constraints.append(partial(_circular, end, int(node)))
    passes = corrections(first, scales, constraints, _BURN_STIFFNESS)
    if not (found := closed(passes, lambda _: watch(f"trying {date:%Y-%m-%d}"), _STALLED_PASSES)):
        return None
    last = (mean_anomaly(guess.kept[1], frame.e) - start) / clock[1]
    flight = Flight(found[0].between(0.0, last).subdivided())
    is_kept = (times >= 0) & (times <= last)
    deviations = np.linalg.norm((found[0].states - first.states)[:, :3] / reaches, axis=1)
    is_clear = all(flight.lowest(body)[1].min() > km for body, km in enumerate(flow.frame.radii))
    return flight if is_clear and np.median(deviations[is_kept]) < _MOST_DEVIATION else None


def _placed(flow: SkyFlow, guess: _Guess, clock: tuple[float, float], times: Floats) -> Floats:
    """Lengths follow the primaries' real distance, except near a body, where they are its own."""
    frame = guess.problem.flow.frame
    states = guess.arcs.states
    placed = PlacedModel(flow.frame, frame, clock).in_sky(times, states)
    zones = np.multiply(_PULSATING, [1.0, hill_radius(frame.mu)])
    for body, nearness in enumerate((1 - frame.distances(states, 0 * times) / zones).clip(0).T):
        rigid = PlacedModel(flow.frame, frame, clock, body, pulsates=False).in_sky(times, states)
        if len(members := flow.frame.pair.members[body]) > 1:  # about the Earth, not its barycentre
            barycentre = flow.frame.barycentre(members, times)
            rigid += flow.frame.barycentre(members[:1], times) - barycentre
        placed += nearness[:, None] * (rigid - placed)
    return placed


def _about(arcs: Arcs, nodes: np.ndarray, body: int) -> tuple[Floats, float]:
    """Those states, and a nudge of each entry (7, N, 6), about one of the pair; and its GM."""
    frame = arcs.flow.frame
    assert isinstance(frame, SkyFrame)
    name = frame.pair.members[body][0]
    states = arcs.states[nodes] - frame.barycentre((name,), arcs.times[nodes])
    return states + np.vstack([np.zeros(6), np.diag(_NUDGES)])[:, None], GM[name]


def _circular(end: CircleEnd, node: int, arcs: Arcs) -> Conditions:
    """That state is on a circle of the end's radius and inclination."""
    states, mass = _about(arcs, np.array([node]), end.body)
    places = states[:, 0, :3]
    velocities = states[:, 0, 3:]
    radius = end.radius * end.flow.frame.units[0]
    speed = math.sqrt(mass / radius)
    misses = [
        np.linalg.norm(places, axis=1) / radius - 1,
        np.linalg.norm(velocities, axis=1) / speed - 1,
        np.sum(places * velocities, axis=1) / (radius * speed),
    ]
    if end.inclination is not None:
        axes = arcs.flow.frame.line_of_primaries(arcs.times[[node]])[0][0]  # pyright: ignore
        poles = np.cross(places, velocities) @ axes / (radius * speed)
        is_flat = math.sin(end.inclination) < 1e-6  # where the cosine has no slope
        misses += [*poles.T[:2]] if is_flat else [poles[:, 2] - math.cos(end.inclination)]
    here, *nudged = np.transpose(misses)
    rows = (nudged - here).T / _NUDGES
    return Conditions(np.full(len(here), node), rows, here, bool(np.abs(here).max() < _MET))


def _heights(problem: Problem, nodes: np.ndarray, arcs: Arcs) -> Conditions:
    """The osculating periapsis keeps its height, at the state nearest each pass by a body."""
    found = []
    for body, floor in enumerate(problem.floors * problem.flow.frame.units[0]):
        states, mass = _about(arcs, np.arange(len(arcs.times)), body)
        rates = np.sum(states[0, :, :3] * states[0, :, 3:], 1)
        km = np.linalg.norm(states[0, :, :3], axis=1)
        is_pass = (rates[nodes - 1] < 0) & (rates[nodes] >= 0) & (km[nodes] < 3 * floor)
        passes = nodes[is_pass]
        states = states[:, passes]
        squares = np.sum(np.cross(states[..., :3], states[..., 3:]) ** 2, axis=-1)
        radii = np.linalg.norm(states[..., :3], axis=-1)
        energies = np.sum(states[..., 3:] ** 2, -1) - 2 * mass / radii  # twice the specific ones
        periapses = squares / (mass + np.sqrt(np.abs(mass**2 + energies * squares)))
        here, *nudged = periapses / floor - 1
        found.append((passes, (nudged - here).T / _NUDGES, here))
    passes, rows, misses = (np.concatenate(part) for part in zip(*found, strict=True))
    return Conditions(passes, rows, misses - _ABOVE, bool((misses > 0).all()), are_bounds=True)

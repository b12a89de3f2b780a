"""Steering a ballistic flight out of shadows, by further conditions in its correction."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ....core.arrays import Floats, Integers
from ....core.dynamics.crossings import RADIANS_A_NODE, Nodes, minima
from ....core.newton.open_arcs import Arcs, Conditions, corrections
from ....core.numerics.series import even_points
from ..sky.events import SHADING, Shadow, discs, shadows
from ..sky.frame import SkyFrame
from .gaps import Gaps, closed
from .phases import PhaseScan, at_phase, scan_phases
from .placement import HalfWay
from .start import EclipseLimits
from .torus_in_sky import Constraint, Corrected, TorusInSky

# A ballistic flight has only a few freedoms, so from some phases no steering can clear it.
_PHASES_TRIED = 8
_STARTS_TRIED = 24  # of a free flight, each of which costs far less than a correction
_ROUNDS = 4  # of looking for eclipses; each but the last is followed by a whole correction
_STALLED_PASSES = 15  # after which it is quicker to try the next phase
# Distances from a shadow's axis, in its own radius.
_MARGIN = 0.01  # the room that is left
_WATCHED = 2.0  # the passes that are watched
_SHORTER = 0.97  # of the longest eclipse allowed: what is aimed for
_REACH = RADIANS_A_NODE / 2  # to either side of a pass, so that no other turning point is there


@dataclass(frozen=True, eq=False)
class Steered:
    """`remaining` are the eclipses that exceed the limits. `phase` is the one begun from."""

    corrected: Corrected
    remaining: list[Shadow]
    phase: float | None
    scan: PhaseScan | None = None


@dataclass(eq=False)
class _Passes:
    """A constraint: near each of `times`, keep at least its `least` from that body's shadow's axis,
    in radii of the shadow. The times follow the passes as those move."""

    frame: SkyFrame
    times: Floats
    bodies: Integers
    least: Floats

    def __call__(self, arcs: Arcs) -> Conditions:
        self._follow(arcs)
        nodes = arcs.before(self.times)
        states, jacobians = arcs.linearized(nodes, self.times)
        nudges = np.vstack([np.zeros(6), np.eye(6)[:3]])[:, None]  # of a km
        here, *nudged = self._distances(states + nudges, self.times)
        rows = np.einsum("in,nij->nj", nudged - here, jacobians[:, :3])
        misses = here - self.least - _MARGIN
        return Conditions(nodes, rows, misses, bool((here > self.least).all()), are_bounds=True)

    def _distances(self, states: Floats, times: Floats) -> Floats:
        return _from_axes(self.frame, states, times)[..., np.arange(len(self.times)), self.bodies]

    def _follow(self, arcs: Arcs) -> None:
        """Each time moves to its pass if that is within reach, and otherwise toward it."""
        reach = _REACH / arcs.flow.pace(arcs.at(self.times), self.times)
        ends = (self.times + np.outer([-1, 1], reach)).clip(arcs.times[1], arcs.times[-2])
        states = arcs.at(ends)
        before, after = self._distances(states, ends)
        self.times = np.where(before < after, ends[0], ends[1])
        found, _ = minima(Nodes(arcs.flow, ends, states), partial(_from_axes, self.frame))
        is_own = found.column == self.bodies[found.path]
        self.times[found.path[is_own]] = found.times[is_own]


def steered(
    in_sky: TorusInSky,
    limits: EclipseLimits,
    report: Callable[[Gaps], None],
    watch: Callable[[str], None],
) -> Steered:
    """From the likeliest phases, unless the start is given. Failing all, the best that was made."""
    path = in_sky.path
    tries = []
    if path.theta is None and (found := _clearest_free_flight(in_sky, limits, watch)):
        return Steered(*_cleared(in_sky, found, [], limits, report), None)
    if path.phase is not None or path.theta is not None or not path.extrusion.torus.stations:
        found = in_sky.corrected(report)
        fixed = in_sky.start[1]
        return Steered(*_cleared(in_sky, found, fixed, limits, report), path.phase)
    scan = scan_phases(in_sky, watch)
    half_way = HalfWay.of(path)
    for phase in scan.best(_PHASES_TRIED):
        if found := in_sky.attempt(at_phase(path, half_way, phase), [], report):
            tries.append(Steered(*_cleared(in_sky, found, [], limits, report), phase, scan))
            if not tries[-1].remaining:
                break
    if not tries:
        found = in_sky.corrected(report)
        tries.append(Steered(*_cleared(in_sky, found, [], limits, report), 0.0, scan))
    return min(tries, key=lambda each: _excess(each.remaining, limits))


def _clearest_free_flight(
    in_sky: TorusInSky, limits: EclipseLimits, watch: Callable[[str], None]
) -> Corrected | None:
    """From the torus's own start, or from others all over it. None unless it flies free."""
    if not in_sky.flies_free:
        return None
    path = in_sky.path
    others = even_points(_STARTS_TRIED - 1, path.extrusion.torus.dimension).round(3)
    best = None
    least = np.inf
    for number, theta in enumerate([None, *others], 1):
        watch(f"looking for eclipses from start {number}")
        if (found := in_sky.flown_freely(replace(path, theta=theta))) is None:
            continue
        excess = _excess(_too_long(shadows(in_sky.flow.frame, found.arcs.nodes), limits), limits)
        if excess < least:
            best = found
            least = excess
        if not excess:
            break
    return best


def _cleared(
    in_sky: TorusInSky,
    found: Corrected,
    fixed: list[Constraint],
    limits: EclipseLimits,
    report: Callable[[Gaps], None],
) -> tuple[Corrected, list[Shadow]]:
    """Steering may bring on new eclipses, so it is repeated with those."""
    frame = in_sky.flow.frame
    rounds = []
    for _ in range(_ROUNDS):
        flown = found.arcs.between(0.0, in_sky.span).subdivided()
        every = shadows(frame, flown.nodes)
        rounds.append((found, _too_long(every, limits)))
        if not rounds[-1][1] or len(rounds) == _ROUNDS:
            break
        arcs = found.arcs if found.gaps else in_sky.at_slow_points(found.arcs)
        passes = corrections(arcs, in_sky.scales, [*fixed, _watched(frame, flown, every, limits)])
        if (better := closed(passes, report, _STALLED_PASSES)) is None:
            break
        found = replace(found, arcs=better[0], gaps=better[1])
    return min(rounds, key=lambda each: _excess(each[1], limits))


def _watched(frame: SkyFrame, flown: Arcs, every: list[Shadow], limits: EclipseLimits) -> _Passes:
    """A chord of a round shadow shortens toward its edge, which sets how far out a pass must be."""
    found, distances = minima(flown.nodes, partial(_from_axes, frame))
    ends = flown.times[[0, -1]]  # each counts as a pass by both shadows
    times = np.append(found.times, np.repeat(ends, len(SHADING)))
    bodies = np.append(found.column, np.tile(np.arange(len(SHADING)), len(ends)))
    distances = np.append(distances, _from_axes(frame, flown.states[[0, -1]], ends))
    is_shunned = np.array([limits.seconds(body) == 0 for body in SHADING])[bodies]
    least = np.where(is_shunned & (distances < _WATCHED), 1.0, np.nan)
    for shadow in every:
        allowed = _SHORTER * limits.seconds(shadow.body) / (shadow.end - shadow.start)
        is_own = (shadow.start <= times) & (times <= shadow.end)
        is_own &= bodies == SHADING.index(shadow.body)
        squares = 1 - (1 - distances[is_own] ** 2) * allowed**2 if allowed < 2 else np.nan
        least[is_own] = np.sqrt(np.where(squares > 0, squares, np.nan))
    is_kept = np.isfinite(least)
    return _Passes(frame, times[is_kept], bodies[is_kept], least[is_kept])


def _from_axes(frame: SkyFrame, states: Floats, times: Floats) -> Floats:
    """Below 1 in the penumbra of the Earth, and of the Moon."""
    apart, sizes, sun = discs(frame, states, times)
    return apart / (sizes + sun)


def _too_long(every: list[Shadow], limits: EclipseLimits) -> list[Shadow]:
    return [each for each in every if each.end - each.start > limits.seconds(each.body)]


def _excess(remaining: list[Shadow], limits: EclipseLimits) -> float:
    return sum(each.end - each.start - limits.seconds(each.body) for each in remaining)

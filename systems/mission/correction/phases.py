"""The Earth's eclipses at each phase of a torus, estimated on its uncorrected path."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ....core.arrays import Floats
from .placement import HalfWay, TorusPath
from .torus_in_sky import TorusInSky

_PHASES = 100  # that are scanned; more would find narrower windows, at the cost of a path each
_SAMPLES_A_LAP = 48  # so that a step is nearly straight, as `_eclipses` takes it to be
_LONGEST_STEP = 0.035  # in radians of the primaries' revolution
_REACH = 1.3  # times the orbit's greatest distance from its host, for pulsation and the shadow
_ROOM = 0.5  # of the shadow's radius: the correction moves a pass by about this much


@dataclass(frozen=True, eq=False)
class PhaseScan:
    """At each of `phases`: the `minutes` of the longest eclipse, and the `need` of steering."""

    phases: Floats
    minutes: Floats
    need: Floats

    def best(self, count: int) -> list[float]:
        """The likeliest to be steered clear, no two of them neighbours."""
        chosen: list[int] = []
        for index in np.argsort(self.need, kind="stable").tolist():
            if not {(index - 1) % len(self.need), (index + 1) % len(self.need)} & set(chosen):
                chosen.append(index)
        return self.phases[chosen[:count]].tolist()


def scan_phases(in_sky: TorusInSky, watch: Callable[[str], None]) -> PhaseScan:
    path = in_sky.path
    phases = np.arange(_PHASES) / _PHASES
    found = []
    step = min(path.period / _SAMPLES_A_LAP, _LONGEST_STEP * path.pair.primaries.time_s)
    times = _near_the_shadow(in_sky, np.arange(0.0, in_sky.span + step, step).clip(0, in_sky.span))
    if not len(times):
        return PhaseScan(phases, 0 * phases, 0 * phases)
    origin, matrices = in_sky.placed.matrices(times)
    host = path.extrusion.frame.body_states[in_sky.host]
    half_way = HalfWay.of(path)
    for phase in phases.tolist():
        watch(f"looking for eclipses at phase {phase:.2f}")
        states = at_phase(path, half_way, phase).states(times)
        places = origin[:, :3] + np.einsum("nij,nj->ni", matrices[:, :3], states - host)
        found.append(_eclipses(*_in_shadow_plane(in_sky, places, times), times, step))
    return PhaseScan(phases, *np.array(found).T)


def at_phase(path: TorusPath, half_way: HalfWay, phase: float) -> TorusPath:
    time = (0.5 - phase) % 1 * path.period
    return replace(half_way, time=time).met_by(replace(path, phase=phase, theta=None))


def _near_the_shadow(in_sky: TorusInSky, times: Floats) -> Floats:
    frame = in_sky.flow.frame
    hosts = frame.barycentre(frame.pair.members[in_sky.host], times)[:, :3]
    earth, _, sun = np.moveaxis(frame.table.states(times)[..., :3], 1, 0)
    axis = (earth - sun) / np.linalg.norm(earth - sun, axis=1, keepdims=True)
    behind = np.sum((hosts - earth) * axis, axis=1, keepdims=True).clip(0)
    away = np.linalg.norm(hosts - earth - behind * axis, axis=1)
    return times[away < _REACH * in_sky.greatest_km + 3 * frame.radii[0]]


def _in_shadow_plane(in_sky: TorusInSky, places: Floats, times: Floats) -> tuple[Floats, Floats]:
    """The offsets from the shadow's axis, in radii of the penumbra; and which are behind."""
    frame = in_sky.flow.frame
    earth, _, sun = np.moveaxis(frame.table.states(times)[..., :3], 1, 0)
    distance = np.linalg.norm(earth - sun, axis=1, keepdims=True)
    behind = np.sum((places - earth) * (earth - sun), axis=1, keepdims=True) / distance
    radius = frame.radii[0] + np.abs(behind) * (frame.radii[0] + frame.radii[2]) / distance
    return (places - earth - behind * (earth - sun) / distance) / radius, behind[:, 0]


def _eclipses(offsets: Floats, behind: Floats, times: Floats, step: float) -> tuple[float, float]:
    """Each step is taken as a straight line across the shadow.

    These paths are not the ephemeris model's, so there is no flow for the event finder to follow.
    """
    is_step = (np.diff(times) < 1.5 * step) & (behind[1:] > 0)
    starts = offsets[:-1]
    chords = np.diff(offsets, axis=0)
    squares = np.sum(chords**2, axis=1) + 1e-300
    nearest = -np.sum(starts * chords, axis=1) / squares
    aside = np.sum((starts + nearest[:, None] * chords) ** 2, axis=1)
    half = np.sqrt(np.maximum(1 - aside, 0) / squares)
    inside = np.where(is_step, (nearest + half).clip(0, 1) - (nearest - half).clip(0, 1), 0.0)
    minutes = np.bincount(np.cumsum(inside == 0), inside * np.diff(times) / 60, 1).max()
    least = np.linalg.norm(starts + nearest.clip(0, 1)[:, None] * chords, axis=1)
    least = np.pad(np.where(is_step, least, np.inf), 1, constant_values=np.inf)
    passes = least[1:-1][(least[1:-1] < least[:-2]) & (least[1:-1] <= least[2:])]
    return float(minutes), float(np.sum(np.maximum(1 + _ROOM - passes, 0) ** 2))

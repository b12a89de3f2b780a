"""The member of a family that is nearest a stretch of a track."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.spatial import KDTree

from ....core.arrays import Floats
from ....core.dynamics.paths import slid_toward
from ....core.errors import InputError
from ....core.newton.continuation import Arc, Member
from ....core.newton.orbits import nodes_of
from ....core.newton.shooting import NoConvergence
from ..families.family import Family, find_family
from ..families.matching import match_through, with_period
from .stretches import Stretch

_RADIANS_A_NODE = 0.3  # close enough that a slide from the nearest node converges
_SLIDES = 2  # from the nearest node of an orbit to its nearest point
_OFF_PACE = 0.15  # by how much of itself the track's pace round the orbit may differ from its own
_TIMED_LAPS = 3  # with so many, the clock tells the period better than the shape
_TIMED_MISFIT = 0.15  # a torus that is wider has a period of its own
_NEARLY_AS_WELL = 1.3  # times the best misfit, within which the timed member is preferred
# Shares of the diagonal of the track's box, by which a member's box may:
_SHORT = 0.3  # fall short of it
_BEYOND_A_LAP = 0.3  # stand out of it, if it is a whole lap's
_BEYOND_AN_ARC = 1.0  # or if it is of part of a lap
_MOST_TRIED = 24  # members, before the best is refined


@dataclass(frozen=True, eq=False)
class MemberFit:
    """`shares` are of the member's period, and `gaps` the distances, at each sample of the track.

    `misfit` is their RMS over the track's own size, and infinite if the track is out of step.
    """

    family: Family
    member: Member
    shares: Floats
    gaps: Floats
    misfit: float
    laps: float

    @property
    def period(self) -> float:
        return self.member.loop.period

    @property
    def distance(self) -> float:
        return float(np.sqrt(np.mean(self.gaps**2)))


def nearest_member(name: str, primaries: str, stretch: Stretch) -> MemberFit | None:
    """None if the pair lacks the family, or no member is at all like the stretch."""
    try:
        family = find_family(name, primaries=primaries, e=0.0)
        arcs = _arcs_of_its_size(family, stretch)
    except InputError:
        return None
    alike = [i for i, arc in enumerate(arcs) if _is_alike(family.course.reaches(arc.last), stretch)]
    if not alike:
        return None

    def best_of(indices: list[int] | range) -> int:
        fits = (_fit(family, arcs[i].last, stretch).misfit for i in indices)
        return min(zip(fits, indices, strict=True))[1]

    every = 1 + len(alike) // _MOST_TRIED
    index = best_of(alike[::every])
    index = best_of(range(max(0, index - every + 1), min(len(arcs), index + every)))
    best = _fit(family, arcs[index].last, stretch)
    if not np.isfinite(best.misfit):
        return None
    between = (_best_along(family, arc, stretch) for arc in arcs[index : index + 2])
    best = min([best, *filter(None, between)], key=lambda fit: fit.misfit)
    return _timed(best, arcs, stretch)


def match_of(fit: MemberFit, stretch: Stretch) -> int:
    """Which it is, along the family, of the members with its period."""
    arcs = _arcs_of_its_size(fit.family, stretch)
    return match_through(arcs, fit.period, fit.member.loop.states[0]) or 1


def _arcs_of_its_size(family: Family, stretch: Stretch) -> list[Arc]:
    """Families grow from their origins, so each is traced only until it outgrows the track."""
    spans = np.ptp(stretch.states[:, :3], axis=0)
    beyond = _BEYOND_A_LAP if stretch.is_closed else _BEYOND_AN_ARC
    most = spans.max() + 2 * beyond * np.linalg.norm(spans)
    return family.course.clear_while(lambda least: bool((-least[5:] - least[2:5]).max() < most))


def _is_alike(least: Floats, stretch: Stretch) -> bool:
    """Whether the box of a member with these `least` reaches is about that of the stretch."""
    places = stretch.states[:, :3]
    margins = np.append(places.min(axis=0), -places.max(axis=0)) - least[2:]
    margins /= np.linalg.norm(np.ptp(places, axis=0))
    beyond = _BEYOND_A_LAP if stretch.is_closed else _BEYOND_AN_ARC
    return bool(margins.min() > -_SHORT and margins.max() < beyond)


def _best_along(family: Family, arc: Arc, stretch: Stretch) -> MemberFit | None:
    def fit_at(step: float) -> MemberFit:
        return _fit(family, arc.at(step), stretch)

    with suppress(NoConvergence):
        found: Any = minimize_scalar(
            lambda step: min(fit_at(step).misfit, 1e9),
            bounds=(0, arc.length),
            options={"xatol": 0.05 * arc.length},
        )
        return fit_at(found.x)
    return None


def _timed(fit: MemberFit, arcs: list[Arc], stretch: Stretch) -> MemberFit:
    """The member with the track's own mean period, if its shape fits nearly as well."""
    if fit.laps < _TIMED_LAPS or fit.misfit > _TIMED_MISFIT:
        return fit
    laps = stretch.times / fit.period
    period = 1 / np.polyfit(stretch.times, laps + np.unwrap(fit.shares - laps, period=1), 1)[0]
    fits = [_fit(fit.family, each, stretch) for each in with_period(arcs, period)]
    best = min(fits, key=lambda each: each.misfit, default=fit)
    return best if best.misfit < _NEARLY_AS_WELL * fit.misfit else fit


def _fit(family: Family, member: Member, stretch: Stretch) -> MemberFit:
    """Each sample is matched by its velocity too, which tells apart the branches of a figure 8."""
    loop = member.loop
    nodes = nodes_of([loop], _RADIANS_A_NODE)
    own = nodes.states[:, 0]
    weights = np.repeat([1.0, 0.2 * loop.period / (2 * np.pi)], 3)
    nearest = KDTree(own * weights).query(stretch.states * weights)[1]
    places = stretch.states[:, :3]
    points, times = slid_toward(loop.flow, own[nearest], nodes.times[nearest, 0], places, _SLIDES)
    gaps = np.linalg.norm(places - points[:, :3], axis=1)
    shares = times / loop.period % 1
    steps = np.diff(stretch.times) / loop.period
    lead = np.sum((np.diff(shares) - steps + 0.5) % 1 - 0.5)
    is_in_step = abs(lead) < _OFF_PACE * steps.sum() and np.median(steps) < 0.25
    misfit = float(np.sqrt(np.mean(gaps**2))) / stretch.size if is_in_step else np.inf
    return MemberFit(family, member, shares, gaps, misfit, float(steps.sum()))

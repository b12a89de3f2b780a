"""Charting a family: each member's path and periapsis, and which members are special."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ....core.dynamics.crossings import Nodes, least
from ....core.dynamics.flow import Flow
from ....core.errors import InputError
from ....core.newton.periodic_orbit import PeriodicOrbit
from ....core.tori.stations import MAX_PERIOD
from ....systems.bodies.frames import RotatingFrame, frame_of
from ....systems.bodies.primaries import primaries_with
from ....systems.mission.catalogues.catalogue import Catalogue
from ...drawing.curve import thinned
from ...project.family import ChartedMember, FamilyChoice, family_title
from .tracks import loop_paths

if TYPE_CHECKING:  # it is slow to import
    from ....systems.mission.families.family import Family

_SYNODIC_DAYS = {"earth-moon": 29.530589}  # an orbit in step with the Sun can avoid eclipses
_RATIOS = [(p, q) for q in (1, 2) for p in range(1, 6 * q) if math.gcd(p, q) == 1]
_NEAR_RESONANCE = 0.01  # of the period, within which a catalogue's row is marked as resonant
_MOST_CROSSINGS = 3  # of one period that are marked; a family that winds may pass it many times
_GRAZING = 1 + 1e-6  # radii; a family ends on the surface, to rounding
_RADIANS_A_NODE = 0.08  # coarser than a track's, since there are hundreds of paths
_ROWS_AT_ONCE = 256  # between chances to stop
_POINTS_IN_ALL = 1_000_000  # of the paths, which a project file holds


def of_family(family: "Family", should_stop: Callable[[], bool] = lambda: False) -> FamilyChoice:
    """Its bifurcations and resonances are members of their own."""
    frame = frame_of(family.system)
    assert frame is not None
    members = [_member(orbit) for orbit in family.orbits]
    special = [_member(b.orbit, "bifurcation", b.kind) for b in family.bifurcations]
    choice = FamilyChoice(
        family.name, Catalogue(family_title(family.name), frame.mu, frame.scales.given, ())
    )
    for kind, label, period in _resonances(choice.frame):
        with suppress(InputError):
            for match in range(len(_crossings(members, period)[:_MOST_CROSSINGS])):
                orbit = family.member(period=period, match=match + 1)
                special.append(_member(orbit, kind, label))
    for member in special:
        members.insert(_place_among(members, member), member)
    rows = tuple(replace(member, id=number) for number, member in enumerate(members, 1))
    catalogue = replace(choice.catalogue, rows=rows, notes=(f"the family {family.ending}",))
    return _charted(should_stop, choice.but(catalogue=catalogue))


def of_catalogue(
    catalogue: Catalogue, knows_mu: bool = True, should_stop: Callable[[], bool] = lambda: False
) -> FamilyChoice:
    """The rows nearest its changes of stability and its resonances are marked."""
    members = [
        ChartedMember(r.id, r.state, r.period, r.jacobi, r.stability) for r in catalogue.rows
    ]
    members = _along_the_family(members)
    choice = FamilyChoice("", catalogue, knows_mu)
    for index in (i for i in range(1, len(members)) if members[i].stable != members[i - 1].stable):
        members[index] = replace(members[index], mark="bifurcation", label="stability changes")
    for kind, label, period in _resonances(choice.frame) if knows_mu else ():
        for index in _crossings(members, period)[:_MOST_CROSSINGS]:
            miss, index = min(
                (abs((members[i].period or 0) - period), i) for i in (index, index + 1)
            )
            if miss < _NEAR_RESONANCE * period:
                members[index] = replace(members[index], mark=kind, label=f"≈{label}")
    choice = choice.but(catalogue=replace(catalogue, rows=tuple(members)))
    return _charted(should_stop, choice) if knows_mu else choice.but(axes=("Period", "Stability"))


def _along_the_family(members: list[ChartedMember]) -> list[ChartedMember]:
    """In the order that gives the shortest curve. JPL's, by Jacobi constant, mixes its branches."""
    keys = np.array([[m.period or 0, m.jacobi or 0, *m.state] for m in members])
    curve = keys[:, :2] / np.maximum(np.ptp(keys[:, :2], axis=0), 1e-300)
    orders = [np.arange(len(keys)), *np.argsort(keys, axis=0, kind="stable").T]
    lengths = [np.hypot(*np.diff(curve[order], axis=0).T).sum() for order in orders]
    is_shorter = min(lengths) < 0.99 * lengths[0]  # a near tie leaves the file's own order
    best = orders[int(np.argmin(lengths)) if is_shorter else 0]
    return [members[index] for index in best]


def _member(orbit: PeriodicOrbit, mark: str = "", label: str = "") -> ChartedMember:
    facts = (orbit.period, orbit.jacobi, orbit.stability)
    return ChartedMember(0, orbit.state, *facts, mark=mark, label=label.replace("-", " "))


def _resonances(frame: RotatingFrame) -> Iterator[tuple[str, str, float]]:
    """Each p:q, for p laps in q revolutions of the primaries, or in q synodic months."""
    pair = primaries_with(frame.mu)
    months = {"sidereal": 2 * math.pi}
    if pair and pair.name in _SYNODIC_DAYS:
        months["synodic"] = frame.span(_SYNODIC_DAYS[pair.name])
    for kind, month in months.items():
        yield from ((kind, f"{p}:{q} {kind}", month * q / p) for p, q in _RATIOS)


def _crossings(members: list[ChartedMember], period: float) -> list[int]:
    pairs = enumerate(pairwise(member.period for member in members))
    return [index for index, (a, b) in pairs if a and b and (a < period) != (b < period)]


def _place_among(members: list[ChartedMember], new: ChartedMember) -> int:
    """Where it lengthens the family's curve least."""
    points = np.array([[m.period, m.jacobi, *m.state] for m in (*members, new)])
    gaps = np.linalg.norm(points[:-1] - points[-1], axis=1)
    steps = np.linalg.norm(np.diff(points[:-1], axis=0), axis=1)
    return int((gaps[:-1] + gaps[1:] - steps).argmin()) + 1


def _charted(should_stop: Callable[[], bool], choice: FamilyChoice) -> FamilyChoice:
    section = choice.catalogue.start(choice.member)[0].section
    assert section is not None
    members = list(choice.members)
    timed = [i for i, member in enumerate(members) if 0 < (member.period or 0) <= MAX_PERIOD]
    for first in range(0, len(timed), _ROWS_AT_ONCE):
        if should_stop():
            break
        places = timed[first : first + _ROWS_AT_ONCE]
        most = _POINTS_IN_ALL // len(timed)
        with suppress(InputError):  # rows that cannot be followed are listed all the same
            followed = _followed(section.flow, [members[i] for i in places], most)
            for place, member in zip(places, followed, strict=True):
                members[place] = member
    return choice.but(catalogue=replace(choice.catalogue, rows=tuple(members)))


def _followed(flow: Flow, members: list[ChartedMember], most: int) -> list[ChartedMember]:
    frame = flow.frame
    assert frame is not None
    starts = np.array([m.state for m in members])
    periods = np.array([m.period for m in members])
    halves = (
        least(Nodes.along(flow, starts, 0.0, way * periods / 2), frame.distances) for way in (1, -1)
    )
    paths = loop_paths(flow, starts, periods, _RADIANS_A_NODE)
    found = []
    for member, path, nearest in zip(members, paths, np.fmin(*halves), strict=True):
        assert path.times is not None
        path = replace(
            path, states=thinned(path.states[:, :3], most), times=thinned(path.times, most)
        )
        for body in np.flatnonzero(nearest < _GRAZING * np.array(frame.radii)).tolist():
            member = replace(member, mark="impact", label=f"hits {frame.body_phrase(body)}")
        periapsis = float(nearest[1]) if np.isfinite(nearest[1]) else None
        found.append(replace(member, path=path, periapsis=periapsis))
    return found

"""Families of periodic orbits by pseudo-arclength continuation, and their bifurcations.

Bifurcations are zeros of functions of the transverse monodromy matrix's traces. At one, the
shooting equations have a second null vector, which points along the new family.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ..arrays import Floats
from ..tori.stations import MAX_PERIOD
from .shooting import Loop, NoConvergence, close, holding_period

MAX_MEMBERS = 3000
_ARCS_A_NEIGHBOUR = 20  # the most on the way to each, which bounds the time
# Steps are relative changes, of the period and of the states over the orbit's size.
_FIRST_STEP = 2e-3
_LONGEST_STEP = 0.025
_SHORTEST_STEP = 1e-7
_JOINING_STEP = 5e-4  # a family that turns into its mirror image within this has ended
# Near Kepler's problem all multipliers are 1, and tests smaller than these are rounding.
_NOISE = {"branch": 1e-10, "krein-collision": 1e-6}
_TOUCHING = 0.1  # a λ + 1/λ this near -2 at both ends of an arc may pass it in between
_RESTATIONING_ARCS = 8  # after the stations are moved, so many arcs pass before they move again
_SHARPEST_TURN = 0.15  # radians between successive tangents
_LARGEST_INDEX_CHANGE = 0.5  # of asinh(λ + 1/λ), so that no pair of bifurcations is stepped over


class FamilyEnding(StrEnum):
    """Why a family ends, as a clause."""

    JOINS = "joins another family"
    CLOSES = "closes on itself"
    STALLS = "cannot be followed further"
    TOO_SLOW = f"goes on beyond a period of {MAX_PERIOD:g}"
    TOO_LONG = f"goes on beyond {MAX_MEMBERS} members"


class BifurcationKind(StrEnum):
    """What the multipliers do at a bifurcation."""

    BRANCH = "branch"  # a pair of multipliers passes 1, and another family of this period crosses
    FOLD = "fold"  # a pair passes 1 where the energy turns back
    PERIOD_DOUBLING = "period-doubling"
    KREIN = "krein-collision"  # two pairs meet, and leave or join the unit circle


@dataclass(frozen=True, eq=False)
class Member:
    """A closed loop, and the family's unit tangent there. `floor` is the least size that counts."""

    loop: Loop
    tangent: Floats
    floor: float
    is_bifurcation: bool = False  # the one that its family starts from

    @cached_property
    def weights(self) -> Floats:
        loop = self.loop
        each = 1 / (len(loop.states) * (loop.extent + self.floor) ** 2)
        return np.append(np.full(loop.states.size, each), 1 / loop.period**2)

    @property
    def normal(self) -> Floats:
        """Its product with a change of the loop is the change's length along the family."""
        return self.weights * self.tangent

    @cached_property
    def indices(self) -> tuple[float, float]:
        """The sum and the product of λ + 1/λ over the two pairs of multipliers."""
        matrix = self.loop.transverse_monodromy
        total = float(np.trace(matrix))
        if len(matrix) == 2:
            return total, 0.0
        return total, (total**2 - float(np.trace(matrix @ matrix))) / 2 - 2

    @property
    def rounding(self) -> float:
        """A bound on that of the tests, from how far the monodromy is from keeping volume."""
        return 100 * abs(float(np.linalg.det(self.loop.transverse_monodromy)) - 1)

    def test(self, kind: BifurcationKind) -> float:
        """A function that changes sign at a bifurcation of this kind."""
        total, product = self.indices
        if kind is BifurcationKind.KREIN:
            return total**2 - 4 * product
        if kind is BifurcationKind.FOLD:
            gradient = self.loop.rates @ self.loop.flow.symplectic_form()
            return float(gradient.ravel() @ self.tangent[:-1])
        return 4 + product + (2 if kind is BifurcationKind.PERIOD_DOUBLING else -2) * total

    def ahead(self, step: float) -> "Member":
        return self.corrected(step * self.tangent)

    def corrected(self, change: Floats) -> "Member":
        """The member that is as far along the family as this `change` of the loop."""
        loop = close(self.loop.moved(change), self.normal)
        return member_of(loop, loop.tangent(self.normal), self.floor)

    def reversed(self) -> "Member":
        return replace(self, tangent=-self.tangent)

    def restationed(self) -> "Member":
        loop = self.loop.restationed(len(self.loop.states))
        along = self.normal.copy()
        along[loop.states.shape[1] : -1] = 0.0  # the first station and the period are as they were
        return member_of(loop, loop.tangent(along), self.floor)


@dataclass(frozen=True, eq=False)
class Arc:
    """The stretch of a family from `first` to `last`, which is `length` ahead of it."""

    first: Member
    last: Member
    length: float

    def at(self, step: float) -> Member:
        """The member `step` ahead of the first, from a cubic through both ends."""
        first = self.first
        share = step / self.length
        chord = (self.last.loop.vector - first.loop.vector) / self.length
        arriving = self.last.tangent / (first.normal @ self.last.tangent)
        bend = (1 - share) * (first.tangent - chord) - share * (arriving - chord)
        return first.corrected(step * (chord + (1 - share) * bend))

    def locate(self, function: Callable[[Member], float]) -> Member:
        """The member at which `function` is zero; it must change sign along the arc."""
        known = {0.0: self.first, self.length: self.last}

        def value(step: float) -> float:
            if step not in known:
                known[step] = self.at(step)
            return function(known[step])

        # At a branch point the equations are singular, so the last steps toward one may fail.
        with suppress(NoConvergence, ValueError):
            brentq(value, 0.0, self.length, xtol=1e-12 * self.length + 1e-15, disp=False)
        return min(known.values(), key=lambda member: abs(function(member)))

    def split_at_least(self, function: Callable[[Member], float], share: float) -> list["Arc"]:
        """Cut in two where `function` is least, to within this `share` of the length."""
        with suppress(NoConvergence):
            found: Any = minimize_scalar(
                lambda step: function(self.at(step)),
                bounds=(0, self.length),
                options={"xatol": share * self.length},
            )
            middle = self.at(found.x)
            if function(middle) < min(function(self.first), function(self.last)):
                return [arc_between(self.first, middle), arc_between(middle, self.last)]
        return [self]

    def bifurcations(self) -> list[tuple[BifurcationKind, Member]]:
        return [pair for arc in self._halves() for pair in arc._crossings()]

    def _halves(self) -> list["Arc"]:
        """Cut in two where a pair of multipliers touches -1, and may leave the circle briefly."""
        kind = BifurcationKind.PERIOD_DOUBLING
        ends = (self.first, self.last)
        is_near = all(np.abs(_index_pair(member) + 2).min() < _TOUCHING for member in ends)
        if is_near and self.first.test(kind) * self.last.test(kind) > 0:
            return self.split_at_least(lambda m: m.test(kind) / self.first.test(kind), 1e-3)
        return [self]

    def _crossings(self) -> list[tuple[BifurcationKind, Member]]:
        crossed = _crossed(self.first, self.last)
        if BifurcationKind.FOLD in crossed:
            crossed -= {BifurcationKind.BRANCH}
        found = [(kind, self.locate(lambda m, kind=kind: m.test(kind))) for kind in sorted(crossed)]
        # Pairs that meet on the real axis change nothing.
        found = [
            (k, m) for k, m in found if k is not BifurcationKind.KREIN or abs(m.indices[0]) < 4
        ]
        found.sort(key=lambda pair: float(self.first.normal @ pair[1].loop.vector))
        return [(kind, self._along(member)) for kind, member in found]

    def _along(self, member: Member) -> Member:
        """With the arc's own direction, since at a branch point the equations allow two."""
        share = arc_between(self.first, member).length / self.length
        tangent = (1 - share) * self.first.tangent + share * self.last.tangent
        return member_of(member.loop, tangent, member.floor)


def arc_between(first: Member, last: Member) -> Arc:
    return Arc(first, last, float(first.normal @ (last.loop.vector - first.loop.vector)))


def member_of(loop: Loop, direction: Floats, floor: float) -> Member:
    member = Member(loop, direction, floor)
    return replace(member, tangent=direction / np.sqrt(member.normal @ direction))


def arcs_from(start: Member) -> Generator[Arc, None, FamilyEnding]:
    """The family beyond `start`, arc by arc, and at last why it ends."""
    member = start
    step = _FIRST_STEP
    rest = 0
    for count in range(MAX_MEMBERS):
        rest -= 1
        if rest < 0 and member.loop.has_fast_station and not member.is_bifurcation:
            with suppress(NoConvergence):
                member = member.restationed()
                rest = _RESTATIONING_ARCS
        while True:
            if step < _SHORTEST_STEP:
                return FamilyEnding.STALLS
            try:
                ahead = member.ahead(step)
                strain = _strain(member, ahead, step)
            except NoConvergence:
                ahead = member
                strain = np.inf
            # Where the energy turns back with the period, or with no multiplier passing 1, the
            # family has met another, and goes on as its own mirror image.
            crossed = _crossed(member, ahead) if strain <= 1 else set()
            is_mirrored = BifurcationKind.FOLD in crossed and (
                BifurcationKind.BRANCH not in crossed or member.tangent[-1] * ahead.tangent[-1] < 0
            )
            if is_mirrored and step < _JOINING_STEP:
                return FamilyEnding.JOINS
            if strain <= 1 and not is_mirrored:
                break
            step /= 2
        if ahead.loop.period > MAX_PERIOD:
            return FamilyEnding.TOO_SLOW
        yield Arc(member, ahead, step)
        if count > 10 and _passes(start, member, ahead):
            return FamilyEnding.CLOSES
        member = ahead
        # The next step aims at a strain of 0.7, so that it is seldom refused.
        step = min(_LONGEST_STEP, step * min(2.0, 0.7 / max(strain, 0.1)))
    return FamilyEnding.TOO_LONG


def daughter(parent: Member, kind: BifurcationKind) -> Member:
    """The bifurcating orbit, with the direction of the family that branches off there."""
    loop = parent.loop
    along = parent.tangent
    if kind is BifurcationKind.PERIOD_DOUBLING:
        states = np.vstack([loop.states] * 2)
        shares = np.append(loop.shares, 1 + loop.shares) / 2
        loop = replace(loop, states=states, shares=shares, period=2 * loop.period)
        along = np.append(np.tile(along[:-1], 2), 2 * along[-1])
    normal = Member(loop, along, parent.floor).normal
    matrix = np.vstack([loop.equations, np.append(normal / np.linalg.norm(normal), 0.0)])
    origin = member_of(loop, np.linalg.svd(matrix)[2][-1, :-1], parent.floor)
    return replace(origin, is_bifurcation=True)


def _crossed(first: Member, last: Member) -> set[BifurcationKind]:
    if first.is_bifurcation:
        return set()
    tests = {kind: (first.test(kind), last.test(kind)) for kind in BifurcationKind}
    noise = {kind: max(least, first.rounding, last.rounding) for kind, least in _NOISE.items()}
    return {
        kind
        for kind, (before, after) in tests.items()
        if before * after < 0 and abs(after - before) > noise.get(kind, 0.0)
    }


def _strain(member: Member, ahead: Member, step: float) -> float:
    """Above 1, the step was too long to be sure of staying on the family."""
    miss = ahead.loop.vector - member.loop.vector - step * member.tangent
    turn = ahead.tangent / (member.normal @ ahead.tangent) - member.tangent
    bends = np.sqrt([4 * (miss / step) ** 2 @ member.weights, turn**2 @ member.weights])
    strain = float(bends.max()) / _SHARPEST_TURN
    if step > _JOINING_STEP:
        before, after = (np.arcsinh(_index_pair(m)) for m in (member, ahead))
        strain = max(strain, float(np.abs(after - before).max()) / _LARGEST_INDEX_CHANGE)
    return strain


def _index_pair(member: Member) -> Floats:
    """The real part of λ + 1/λ for each pair of multipliers."""
    difference = max(member.test(BifurcationKind.KREIN), 0.0) ** 0.5
    return (member.indices[0] + np.array([-difference, difference])) / 2


def _passes(start: Member, first: Member, last: Member) -> bool:
    """Whether the step from `first` to `last` goes by `start`, in period and first state."""
    ends = np.array([[*m.loop.states[0], m.loop.period] for m in (start, first, last)])
    gap = ends[0] - ends[1]
    chord = ends[2] - ends[1]
    share = float(gap @ chord / (chord @ chord))
    aside = np.linalg.norm(gap - share * chord) / np.linalg.norm(chord)
    return 0 <= share <= 1 and bool(aside < _SHARPEST_TURN)


def both_ways(loop: Loop) -> list[Iterator[Arc]]:
    """The loop's family toward longer periods, and toward shorter ones."""
    try:
        start = member_of(loop, loop.tangent(holding_period(loop)), 0.0)
    except NoConvergence:
        return []
    return [arcs_from(start), arcs_from(start.reversed())]


def neighbours(loop: Loop, shares: Sequence[float]) -> Iterator[Loop]:
    """Members of the loop's family whose periods differ by these `shares`, to either side."""
    ways = both_ways(loop)
    arcs = []
    for share in shares:
        for way in ways:
            for arc in islice(way, _ARCS_A_NEIGHBOUR):
                arcs.append(arc)
                if abs(arc.last.loop.period / loop.period - 1) > 1.02 * share:
                    break
        for period in (float(f"{loop.period * (1 + sign * share):.5g}") for sign in (1, -1)):
            around = (
                a for a in arcs if (a.first.loop.period < period) != (a.last.loop.period < period)
            )
            if arc := next(around, None):
                found = arc.locate(lambda member, period=period: member.loop.period - period)
                yield replace(found.loop, period=period)

"""A named family of periodic orbits: its members, its bifurcations, and the choice of one."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ....core.arrays import Floats
from ....core.errors import InputError, finite_number, shortened, whole_number
from ....core.formats.atomic import PathLike
from ....core.newton.continuation import Arc, Member
from ....core.newton.orbits import described
from ....core.periodic import PeriodicOrbit
from ...base import BaseSystem
from ...registry import make_system
from ..dynamics.elliptic import SpatialEr3bp
from ..dynamics.flow import ThreeBodyFlow
from ..mission.catalogue_writer import write_catalogue
from .course import Course, course_of
from .origins import ORIGINS

FAMILY_NAMES = tuple(ORIGINS)
_LEAST_MU, _MOST_MU = 1e-10, 0.5
_MISSED = 1e-7  # relative: a member further than this from what was asked is not that member
_CREEP = 1e-4  # in time
_LABELS = {
    "period": ("period", ""),
    "period_days": ("period", " days"),
    "jacobi": ("Jacobi constant", ""),
    "periapsis_km": ("periapsis", " km"),
}


@dataclass(frozen=True)
class Bifurcation:
    """`kind` is branch, fold, period-doubling or krein-collision."""

    kind: str
    orbit: PeriodicOrbit


@dataclass(frozen=True, eq=False)
class Family:
    """Its orbits are of the circular problem. `system` is where their tori are sought."""

    name: str
    system: BaseSystem
    _flow: ThreeBodyFlow = field(repr=False)

    @cached_property
    def orbits(self) -> tuple[PeriodicOrbit, ...]:
        """Members in order along the family, as far as they stay outside the bodies."""
        arcs = self._course.clear
        members = [arcs[0].first, *(arc.last for arc in arcs)]
        return tuple(self._described(member) for member in members if not member.is_bifurcation)

    @cached_property
    def bifurcations(self) -> tuple[Bifurcation, ...]:
        found = (pair for arc in self._course.clear for pair in arc.bifurcations())
        return tuple(Bifurcation(kind.value, self._described(member)) for kind, member in found)

    @property
    def ending(self) -> str:
        """Why it ends, as a clause such as "meets the Moon"."""
        return self._course.ending

    def member(
        self,
        *,
        period: float | None = None,
        period_days: float | None = None,
        jacobi: float | None = None,
        periapsis_km: float | None = None,
        match: int = 1,
    ) -> PeriodicOrbit:
        """The member with the one value given. Of several, `match` counts along the family.

        Periapsis is from the smaller body's centre. If only members that enter a body match, one
        of those is given, with a note.
        """
        given = dict(zip(_LABELS, (period, period_days, jacobi, periapsis_km), strict=True))
        if len(chosen := [key for key, value in given.items() if value is not None]) != 1:
            raise InputError("choose a member by one of its period, Jacobi constant and periapsis")
        (what, unit), measure = _LABELS[chosen[0]], self._measure(chosen[0])
        wanted = finite_number(f"the {what}", given[chosen[0]])
        found = _matches(self._course.clear, measure, wanted)
        found = found or _matches(self._course.whole(), measure, wanted)
        if not found:
            values = [measure(m) for arc in self._course.clear for m in (arc.first, arc.last)]
            raise InputError(
                f"no orbit of {self.name} has the {what} {wanted:g}{unit}; its range is "
                f"{min(values):.7g} to {max(values):.7g}{unit}, and then it {self.ending}"
            )
        match = whole_number("the match", match, 1, len(found))
        orbit = self._described(found[match - 1])
        if len(found) == 1:
            return orbit
        periods = ", ".join(f"{member.loop.period:.7g}" for member in found)
        constants = ", ".join(f"{self._flow.jacobi(m.loop.states[0]):.7g}" for m in found)
        others = f"Jacobi constants {constants}" if what == "period" else f"periods {periods}"
        note = f"{len(found)} members have this {what} ({others}); match {match} was taken"
        return replace(orbit, notes=(*orbit.notes, note))

    def save(self, path: PathLike) -> None:
        """Write a catalogue in the layout of JPL's: JSON if `path` ends so, and otherwise CSV."""
        write_catalogue(path, self.name, self._flow.frame, self.orbits)

    def to_dict(self) -> dict[str, Any]:
        """The object that `torusscope family --json` prints."""
        return {
            "family": self.name,
            "mu": self._flow.frame.mu,
            "ending": self.ending,
            "bifurcations": [{"kind": b.kind} | b.orbit.to_dict() for b in self.bifurcations],
            "orbits": [orbit.to_dict() for orbit in self.orbits],
        }

    @cached_property
    def _course(self) -> Course:
        frame = self._flow.frame
        return course_of(self.name, frame.mu, frame.scales.bodies, frame.radii)

    def _described(self, member: Member) -> PeriodicOrbit:
        loop = replace(member.loop, flow=self._flow)
        orbit = described(loop, least=self._course.least_distances(member))
        return replace(orbit, state=_on_its_plane(self._flow, orbit.state))

    def _measure(self, key: str) -> Callable[[Member], float]:
        if key == "jacobi":
            return lambda member: float(self._flow.jacobi(member.loop.states[0]))
        if key == "periapsis_km":
            length_km = self._flow.frame.units[0]
            return lambda member: float(self._course.least_distances(member)[1]) * length_km
        unit = self._flow.frame.units[1] / 86400 if key == "period_days" else 1.0
        return lambda member: member.loop.period * unit


def find_family(name: str, /, **parameters: Any) -> Family:
    """The family `name`. Parameters are er3bp-spatial's: Earth-Moon with e = 0, unless given."""
    if name not in ORIGINS:
        raise InputError(f"unknown family {shortened(name)}; choose from {', '.join(ORIGINS)}")
    system = make_system(SpatialEr3bp.name, **{"primaries": "earth-moon", "e": 0.0} | parameters)
    assert isinstance(system, SpatialEr3bp) and isinstance(system.section.flow, ThreeBodyFlow)
    if not _LEAST_MU <= system.model.mu <= _MOST_MU:
        raise InputError(f"a family needs mu from {_LEAST_MU:g} to {_MOST_MU:g}")
    return Family(name, system, system.section.flow.weakened(0))


def _on_its_plane(flow: ThreeBodyFlow, state: Floats) -> Floats:
    """A symmetric orbit's start creeps off y = 0, or z = 0, in the course of a long family."""
    axis = 1 if abs(state[4]) >= abs(state[5]) else 2
    if not abs(state[axis]) < _CREEP * abs(state[3 + axis]):
        return state
    return flow.carry(state, 0.0, -state[axis] / state[3 + axis])


def _matches(arcs: list[Arc], measure: Callable[[Member], float], wanted: float) -> list[Member]:
    crossing = (
        arc for arc in arcs if (measure(arc.first) < wanted) != (measure(arc.last) < wanted)
    )
    found = (arc.locate(lambda member: measure(member) - wanted) for arc in crossing)
    return [member for member in found if abs(measure(member) - wanted) <= _MISSED * abs(wanted)]

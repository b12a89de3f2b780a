"""A named family of periodic orbits: its members, its bifurcations, and the choice of one."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ....core.arrays import Floats
from ....core.errors import InputError, finite_number, shortened, whole_number
from ....core.files.atomic import PathLike
from ....core.newton.continuation import MAX_MEMBERS, Member
from ....core.newton.orbits import described
from ....core.newton.periodic_orbit import PeriodicOrbit
from ....core.notebook import Tabulated
from ....core.units import exact_text
from ...base import BaseSystem
from ...bodies.frames import sizes_from
from ...registry import make_system
from ...three_body.elliptic import SpatialEr3bp
from ...three_body.flow import ThreeBodyFlow
from ..catalogues.catalogue_writer import write_catalogue
from .course import Course, course_of
from .elliptic_periapsis import with_elliptic_periapsis
from .matching import Measure, match_through, matches, range_text
from .origins import ORIGINS

FAMILY_NAMES = tuple(ORIGINS)
_LEAST_MU = 1e-10
_MOST_MU = 0.5  # beyond it the smaller body would be the larger
_CREEP = 1e-4  # the longest time by which a start is moved back to its plane
_LABELS = {
    "period": ("period", ""),
    "period_days": ("period", " days"),
    "jacobi": ("Jacobi constant", ""),
    "periapsis_km": ("periapsis", " km"),
    "az_km": ("Az", " km"),
    "ay_km": ("Ay", " km"),
}


@dataclass(frozen=True)
class Bifurcation:
    """`kind` is branch, fold, period-doubling or krein-collision."""

    kind: str
    orbit: PeriodicOrbit


@dataclass(frozen=True, eq=False, repr=False)
class Family(Tabulated):
    """A family of periodic orbits of the circular problem. `find_family` gives one.

    Attributes
    ----------
    name : str
    system : System
        Where the tori around its orbits are sought.

    Examples
    --------
    >>> family = ts.find_family("dro")
    >>> round(family.member(period_days=14).period_days, 6)
    14.0
    """

    name: str
    system: BaseSystem
    _flow: ThreeBodyFlow

    @cached_property
    def orbits(self) -> tuple[PeriodicOrbit, ...]:
        """Members in order along the family, as far as they stay outside the bodies."""
        arcs = self.course.clear
        members = [arcs[0].first, *(arc.last for arc in arcs)]
        return tuple(self._described([member for member in members if not member.is_bifurcation]))

    @cached_property
    def bifurcations(self) -> tuple[Bifurcation, ...]:
        """The members at which other families branch off."""
        found = (pair for arc in self.course.clear for pair in arc.bifurcations())
        return tuple(Bifurcation(kind.value, *self._described([member])) for kind, member in found)

    @property
    def ending(self) -> str:
        """Why it ends, as a clause such as "meets the Moon"."""
        return self.course.ending

    def member(
        self,
        *,
        period: float | None = None,
        period_days: float | None = None,
        jacobi: float | None = None,
        periapsis_km: float | None = None,
        az_km: float | None = None,
        ay_km: float | None = None,
        match: int = 1,
    ) -> PeriodicOrbit:
        """Find the member that has one given value.

        Members that enter a body come after all the others, and have a note.

        Parameters
        ----------
        period : float, optional
            In the model's time, in which the primaries' period is 2π.
        period_days, jacobi : float, optional
        periapsis_km : float, optional
            From the smaller body's centre. If the family's `system` is elliptic, this is the least
            of the member's torus there, and so not that of the periodic orbit itself.
        az_km, ay_km : float, optional
            The greatest |z| or |y|.
        match : int, default 1
            Which one, along the family, if several have that value.

        Returns
        -------
        PeriodicOrbit
        """
        values = (period, period_days, jacobi, periapsis_km, az_km, ay_km)
        given = {
            key: value for key, value in zip(_LABELS, values, strict=True) if value is not None
        }
        if len(given) != 1:
            raise InputError(
                "choose a member by one of its period, Jacobi constant, periapsis, Az and Ay"
            )
        ((key, value),) = given.items()
        what, unit = _LABELS[key]
        measure = self._measure(key)
        wanted = finite_number(f"the {what}", value)
        found = matches(self.course.clear, measure, wanted)
        match = whole_number("the match", match, 1, MAX_MEMBERS)
        # Catalogues are listed by Jacobi constant, and go on inside the bodies.
        if len(found) < match or key == "jacobi":
            every = matches(self.course.whole(), measure, wanted)
            found += [member for member in every if self.course.enters_body(member)]
        if not found:
            raise InputError(
                f"no orbit of {self.name} has the {what} {exact_text(wanted)}{unit}; its range is "
                f"{range_text(self.course.clear, measure)}{unit}, and then it {self.ending}"
            )
        orbits = self._described(found)
        orbit = orbits[whole_number("the match", match, 1, len(found)) - 1]
        if key == "periapsis_km" and not self.course.enters_body(found[match - 1]):
            orbit = self._at_own_eccentricity(orbit, wanted)
        if len(found) == 1:
            return orbit
        if what == "period":
            others = "Jacobi constants " + ", ".join(f"{each.jacobi:.9g}" for each in orbits)
        else:
            others = "periods " + ", ".join(map(_period_text, orbits))
        note = f"{len(found)} members have this {what} ({others}); match {match} was taken"
        return replace(orbit, notes=(*orbit.notes, note))

    def match_of(self, period: float, state: Floats) -> int:
        """Which of the members with this period passes through `state`; 0 if none does."""
        return match_through(self.course.clear, period, state)

    def save(self, path: PathLike) -> None:
        """Write a catalogue in the layout of JPL's: JSON if `path` ends so, and otherwise CSV."""
        write_catalogue(path, self.name, self._flow.frame, self.orbits)

    def to_dict(self) -> dict[str, Any]:
        """The object that `torusscope family --json` prints."""
        return {
            "family": self.name,
            "mu": self._flow.frame.mu,
            "model": self._flow.model_name,
            "ending": self.ending,
            "notes": [*self._flow.frame.notes, *self._flow.frame.scales.notes_on_shape],
            "bifurcations": [{"kind": b.kind} | b.orbit.to_dict() for b in self.bifurcations],
            "orbits": [orbit.to_dict() for orbit in self.orbits],
        }

    def orbit_of(self, member: Member) -> PeriodicOrbit:
        """For a member of its `course`. Not public."""
        return self._described([member])[0]

    @cached_property
    def course(self) -> Course:
        """Its members as they are traced. Not public."""
        return course_of(self.name, self._flow.frame)

    def _at_own_eccentricity(self, orbit: PeriodicOrbit, wanted_km: float) -> PeriodicOrbit:
        """The neighbour of `orbit` whose torus in this family's `system` has that periapsis."""
        measure = self._measure("periapsis_km")

        def member_with(km: float) -> PeriodicOrbit | None:
            found = matches(self.course.clear, measure, km)
            nearest = min(found, key=lambda m: abs(m.loop.period - orbit.period), default=None)
            return nearest and self.orbit_of(nearest)

        return with_elliptic_periapsis(self.system, orbit, wanted_km, member_with)

    def _described(self, members: list[Member]) -> list[PeriodicOrbit]:
        orbits = described([replace(member.loop, flow=self._flow) for member in members])
        return [replace(orbit, state=_on_its_plane(self._flow, orbit.state)) for orbit in orbits]

    def _measure(self, key: str) -> Measure:
        frame = self._flow.frame
        course = self.course
        if key == "jacobi":
            return lambda member: float(self._flow.jacobi(member.loop.states[0]))
        if key.endswith("_km"):
            length_km = frame.units[0]
            size = key.removesuffix("_km")
            return lambda member: sizes_from(course.reaches(member))[size] * length_km
        unit = frame.days(1.0) if key == "period_days" else 1.0
        return lambda member: member.loop.period * unit

    def __repr__(self) -> str:
        first, last = (_period_text(self.orbits[end]) for end in (0, -1))
        return (
            f"<Family {self.name} of {'-'.join(self._flow.frame.scales.bodies)}: "
            f"{len(self.orbits)} orbits, periods {first} to {last}, and then it {self.ending}>"
        )

    def _table_rows(self) -> dict[str, object]:
        return {
            "name": self.name,
            "orbits": len(self.orbits),
            "periods": f"{_period_text(self.orbits[0])} to {_period_text(self.orbits[-1])}",
            "bifurcations": len(self.bifurcations),
            "at its end, it": self.ending,
        }


def find_family(name: str, /, **parameters: Any) -> Family:
    """Get a family of periodic orbits of the circular three-body problem.

    Parameters
    ----------
    name : str
        See `list_families`.
    **parameters
        Those of er3bp-spatial. The default is the Earth and the Moon, with e = 0. An eccentricity
        goes only into the family's `system`.

    Returns
    -------
    Family

    Examples
    --------
    >>> family = ts.find_family("l1-lyapunov", primaries="sun-earth")
    >>> round(family.orbits[0].period_days)
    175
    """
    name = name.replace(":", "-") if isinstance(name, str) else name  # as in resonant-3:1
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


def _period_text(orbit: PeriodicOrbit) -> str:
    days = "" if orbit.period_days is None else f" = {orbit.period_days:.6g} days"
    return f"{orbit.period:.9g}{days}"

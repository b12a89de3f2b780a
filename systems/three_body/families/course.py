"""A family's course from its origin, followed only as far as is needed."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import count

from ....core.arrays import Floats
from ....core.crossings import least
from ....core.errors import InputError
from ....core.newton.continuation import Arc, Ending, Member, arc_between, arcs_from
from ....core.newton.orbits import nodes_of
from ....core.newton.shooting import NoConvergence
from ..dynamics.flow import ThreeBodyFlow
from ..mission.frames import RotatingFrame
from ..mission.scales import Scales
from .origins import ORIGINS

_ARCS_AT_ONCE = 16
_DEEPEST = 0.005  # of a body's radius: how near its centre a family is followed, when asked
_GRAZING = 1e-6  # of its radius: a member no higher than this ends the family
_ABOVE = 1e-9  # of its radius: how far above a body's surface the last member passes


class Course:
    """`arcs` run from the origin. `clear` are those of the first stretch outside the bodies."""

    def __init__(self, name: str, flow: ThreeBodyFlow) -> None:
        self._name, self._frame = name, flow.frame
        try:
            origin = ORIGINS[name](flow)
        except NoConvergence:
            raise InputError(
                f"the family {name} cannot be found at mu = {flow.frame.mu:g}"
            ) from None
        self._ahead, self._ending = arcs_from(origin), None
        self.arcs: list[Arc] = []
        self._reaches: dict[Member, Floats] = {}

    @cached_property
    def clear(self) -> list[Arc]:
        if not (arcs := list(self.each_clear())):
            raise InputError(f"every orbit of {self._name} passes inside a body; set smaller radii")
        return arcs

    @property
    def ending(self) -> str:
        """Why the clear stretch ends, as a clause."""
        heights = self.reaches(self.clear[-1].last)[:2] / self._frame.radii - 1
        if heights.min() < _GRAZING:
            return f"meets {self._frame.body_phrase(int(heights.argmin()))}"
        return str(self._ending or Ending.STALLS)

    def each_clear(self) -> Iterator[Arc]:
        """The family is followed only as far as these are taken."""
        for index in count():
            if index == len(self.arcs) and not self._advance():
                return
            arc = self.arcs[index]
            before, after = self._height(arc.first) > 0, self._height(arc.last) > 0
            if before and after:
                yield arc
            elif before or after:
                grazing = arc.locate(lambda member: self._height(member) - _ABOVE)
                yield arc_between(*((arc.first, grazing) if before else (grazing, arc.last)))
                if before:
                    return

    def reaches(self, member: Member) -> Floats:
        """The least of the frame's `reaches` round the orbit."""
        known = self._reaches.get(member)
        return self._measured([member])[0] if known is None else known

    def whole(self) -> list[Arc]:
        """Every arc, with the bodies taken as points, as catalogues take them."""
        while self.clear and self._height(self.arcs[-1].last) > _DEEPEST - 1 and self._advance():
            pass
        return self.arcs

    def enters_body(self, member: Member) -> bool:
        return self._height(member) < 0

    def _height(self, member: Member) -> float:
        """Above the nearest surface, in radii of that body."""
        return float((self.reaches(member)[:2] / self._frame.radii).min()) - 1

    def _advance(self) -> bool:
        fresh: list[Arc] = []
        while self._ending is None and len(fresh) < _ARCS_AT_ONCE:
            try:
                fresh.append(next(self._ahead))
            except StopIteration as stop:
                self._ending = stop.value
        if fresh:
            members = list(dict.fromkeys(m for arc in fresh for m in (arc.first, arc.last)))
            self._reaches |= dict(zip(members, self._measured(members), strict=True))
        self.arcs += fresh
        return bool(fresh)

    def _measured(self, members: list[Member]) -> Floats:
        return least(nodes_of([member.loop for member in members]), self._frame.reaches)


def course_of(name: str, frame: RotatingFrame) -> Course:
    """Kept, since one member after another is usually asked for. It has no physical units."""
    return _kept_course(name, frame.mu, frame.scales.bodies, frame.radii)


@lru_cache(maxsize=16)
def _kept_course(
    name: str, mu: float, bodies: tuple[str, str], radii: tuple[float, float]
) -> Course:
    scales = Scales(bodies, None, None, radii, {})
    return Course(name, ThreeBodyFlow(RotatingFrame(mu, 0.0, scales)))

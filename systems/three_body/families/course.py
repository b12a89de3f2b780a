"""A family's course from its origin, followed only as far as is needed."""

from functools import lru_cache

import numpy as np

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
_ABOVE = 1e-9  # of its radius: how far above a body's surface the last member passes


class Course:
    """`arcs` run from the origin. `clear` are those of the first stretch outside the bodies."""

    def __init__(self, name: str, flow: ThreeBodyFlow) -> None:
        self._frame = flow.frame
        try:
            origin = ORIGINS[name](flow)
        except NoConvergence:
            raise InputError(
                f"the family {name} cannot be found at mu = {flow.frame.mu:g}"
            ) from None
        self._ahead, self._ending = arcs_from(origin), None
        self.arcs: list[Arc] = []
        self._reaches: dict[Member, Floats] = {}
        while not self._has_entered() and self._advance():
            pass
        self.clear, self.ending = self._clear_stretch()
        if not self.clear:
            raise InputError(f"every orbit of {name} passes inside a body; set smaller radii")

    def reaches(self, member: Member) -> Floats:
        """The least of the frame's `reaches` round the orbit."""
        known = self._reaches.get(member)
        return self._measured([member])[0] if known is None else known

    def whole(self) -> list[Arc]:
        """Every arc, with the bodies taken as points, as catalogues take them."""
        while self._height(self.arcs[-1].last) > _DEEPEST - 1 and self._advance():
            pass
        return self.arcs

    def enters_body(self, member: Member) -> bool:
        return self._height(member) < 0

    def _height(self, member: Member) -> float:
        """Above the nearest surface, in radii of that body."""
        return float((self.reaches(member)[:2] / self._frame.radii).min()) - 1

    def _has_entered(self) -> bool:
        return any(
            self._height(arc.first) > 0 >= self._height(arc.last)
            for arc in self.arcs[-_ARCS_AT_ONCE:]
        )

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

    def _clear_stretch(self) -> tuple[list[Arc], str]:
        clear: list[Arc] = []
        for arc in self.arcs:
            before, after = self._height(arc.first) > 0, self._height(arc.last) > 0
            if before and after:
                clear.append(arc)
            elif before or after:
                grazing = arc.locate(lambda member: self._height(member) - _ABOVE)
                clear.append(
                    arc_between(*((arc.first, grazing) if before else (grazing, arc.last)))
                )
                if before:
                    body = int(np.argmin(self.reaches(grazing)[:2] / self._frame.radii))
                    return clear, f"meets {self._frame.body_phrase(body)}"
        return clear, str(self._ending or Ending.STALLS)


@lru_cache(maxsize=8)
def course_of(name: str, mu: float, bodies: tuple[str, str], radii: tuple[float, float]) -> Course:
    """Kept, since one member after another is usually asked for. It has no physical units."""
    scales = Scales(bodies, None, None, radii, {})
    return Course(name, ThreeBodyFlow(RotatingFrame(mu, 0.0, scales)))

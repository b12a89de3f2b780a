"""A family's course from its origin, followed only as far as is needed, and cached."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from functools import cached_property, lru_cache
from itertools import count, islice

from ....core.arrays import Floats
from ....core.dynamics.crossings import least
from ....core.errors import InputError
from ....core.files.user_cache import CacheEntry
from ....core.newton.continuation import Arc, FamilyEnding, Member, arc_between, arcs_from
from ....core.newton.orbits import nodes_of
from ....core.newton.shooting import NoConvergence
from ...bodies.frames import RotatingFrame
from ...bodies.scales import Scales
from ...bodies.shapes import Shape
from ...three_body.flow import ThreeBodyFlow
from .origins import ORIGINS
from .shaped_origins import SHALLOW, shaped_origin
from .stored import arcs_in, arrays_of

_ARCS_AT_ONCE = 16  # measured in one batch; more would trace further than was asked
_DEEPEST = 0.005  # of a body's radius: how near its centre a family is followed, when asked
_GRAZING = 1e-6  # of its radius: a member no higher than this ends the family
_ABOVE = 1e-9  # of its radius: how far above a body's surface the last member passes


class Course:
    """`arcs` run from the origin. `clear` are those of the first stretch outside the bodies."""

    def __init__(self, name: str, flow: ThreeBodyFlow) -> None:
        self._name = name
        self._flow = flow
        self._frame = flow.frame
        self._entry = CacheEntry(__file__, name, flow.frame.mu, flow.frame.radii, flow.forces)
        self.arcs: list[Arc] = []
        self._reaches: dict[Member, Floats] = {}
        self._ending: FamilyEnding | None = None
        self._ahead: Generator[Arc, None, FamilyEnding] | None = None
        if stored := self._entry.load():
            self.arcs, self._reaches = arcs_in(stored, flow)
            self._ending = FamilyEnding(ending) if (ending := stored["ending"].item()) else None
        self._stored = len(self.arcs)

    @cached_property
    def clear(self) -> list[Arc]:
        if not (arcs := list(self.each_clear())):
            raise InputError(f"every orbit of {self._name} passes inside a body; set smaller radii")
        self._store()
        return arcs

    @property
    def ending(self) -> str:
        """Why the clear stretch ends, as a clause."""
        heights = self.reaches(self.clear[-1].last)[:2] / self._frame.radii - 1
        if heights.min() < _GRAZING:
            return f"meets {self._frame.body_phrase(int(heights.argmin()))}"
        return str(self._ending or FamilyEnding.STALLS)

    def each_clear(self) -> Iterator[Arc]:
        """The family is followed only as far as these are taken."""
        for index in count():
            if index == len(self.arcs) and not self._advance():
                return
            arc = self.arcs[index]
            before = self._height(arc.first) > 0
            after = self._height(arc.last) > 0
            if before and after:
                yield arc
            elif before or after:
                grazing = arc.locate(lambda member: self._height(member) - _ABOVE)
                yield arc_between(*((arc.first, grazing) if before else (grazing, arc.last)))
                if before:
                    return

    def clear_while(self, is_wanted: Callable[[Floats], bool]) -> list[Arc]:
        """The first of `clear`, up to and with the one whose last `reaches` are not wanted."""
        arcs = []
        for arc in self.each_clear():
            arcs.append(arc)
            if not is_wanted(self.reaches(arc.last)):
                break
        self._store()
        return arcs

    def reaches(self, member: Member) -> Floats:
        """The least of the frame's `reaches` round the orbit."""
        known = self._reaches.get(member)
        return self._measured([member])[0] if known is None else known

    def whole(self) -> list[Arc]:
        """Every arc, with the bodies taken as points, as catalogues take them."""
        deepest = SHALLOW if self._frame.scales.shape else _DEEPEST
        while self.clear and self._height(self.arcs[-1].last) > deepest - 1 and self._advance():
            pass
        self._store()
        return self.arcs

    def enters_body(self, member: Member) -> bool:
        return self._height(member) < 0

    def _height(self, member: Member) -> float:
        """Above the nearest surface, in radii of that body."""
        return float((self.reaches(member)[:2] / self._frame.radii).min()) - 1

    def _retraced(self) -> Generator[Arc, None, FamilyEnding]:
        """The arcs after those that are known, which are traced again to get the same steps."""
        try:
            arcs = arcs_from(shaped_origin(ORIGINS[self._name], self._flow))
        except NoConvergence:
            raise InputError(
                f"the family {self._name} cannot be found at mu = {self._frame.mu:g}"
            ) from None
        deque(islice(arcs, len(self.arcs)), maxlen=0)
        return arcs

    def _store(self) -> None:
        if len(self.arcs) > self._stored:
            self._entry.save(arrays_of(self.arcs, self._reaches) | {"ending": self._ending or ""})
            self._stored = len(self.arcs)

    def _advance(self) -> bool:
        if self._ending is not None:
            return False
        ahead = self._ahead or self._retraced()
        self._ahead = None  # an interruption spends a generator, so the next call needs a new one
        fresh: list[Arc] = []
        ending = None
        try:
            while len(fresh) < _ARCS_AT_ONCE:
                fresh.append(next(ahead))
        except StopIteration as stop:
            ending = stop.value
        if fresh:
            members = list(dict.fromkeys(m for arc in fresh for m in (arc.first, arc.last)))
            self._reaches |= dict(zip(members, self._measured(members), strict=True))
        self.arcs += fresh
        self._ending = ending
        self._ahead = ahead
        return bool(fresh)

    def _measured(self, members: list[Member]) -> Floats:
        return least(nodes_of([member.loop for member in members]), self._frame.reaches)


def course_of(name: str, frame: RotatingFrame) -> Course:
    """Kept, since one member after another is usually asked for. It has no physical units."""
    return _kept_course(name, frame.mu, frame.scales.bodies, frame.radii, frame.scales.shape)


@lru_cache(maxsize=16)
def _kept_course(
    name: str, mu: float, bodies: tuple[str, str], radii: tuple[float, float], shape: Shape | None
) -> Course:
    scales = Scales(bodies, None, None, radii, {}, shape)
    return Course(name, ThreeBodyFlow(RotatingFrame(mu, 0.0, scales)))

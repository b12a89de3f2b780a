"""The curves of the user's own tori in the first view, which are cut by a worker."""

from collections.abc import Hashable
from weakref import WeakKeyDictionary

from ....core.arrays import Floats
from ....systems.portraits.curves import portrait_curves
from ...project.orbit import Orbit
from ...project.session import Change, Session
from ...workers import jobs
from ...workers.pool import Lane, Pool
from .derived import Derived, Request


class SlicedTori:
    """An orbit keeps its curves while a search improves its torus, until the next are cut."""

    def __init__(self, session: Session, pool: Pool) -> None:
        self._session = session
        self._portrait = session.portrait(0)
        self._plane: Hashable = None
        self._latest: WeakKeyDictionary[Orbit, list[Floats]] = WeakKeyDictionary()
        self.cuts = Derived(session, pool, self._request, Lane.BACKGROUND, is_live=True)
        session.listen(Change.SPACE | Change.VIEWS | Change.DISPLAY, self._follow)

    def of(self, orbit: Orbit) -> list[Floats] | None:
        """The states along each curve; None until they are known."""
        if not self._request(orbit):
            return None
        if (curves := self.cuts.of(orbit)) is not None:
            self._latest[orbit] = curves
        return self._latest.get(orbit)

    def _request(self, orbit: Orbit) -> Request:
        is_shown = self._plane and orbit.visible and orbit.space == self._session.space
        if not (is_shown and orbit.torus):
            return ()
        return jobs.call, portrait_curves, self._portrait, orbit.torus, orbit.states[0]

    def _follow(self) -> None:
        """A slice is through the orbit's own start, so what the portrait holds does not matter."""
        session = self._session
        self._portrait = portrait = session.portrait(0)
        is_wanted = "section" in session.display.panes and portrait.has_curves
        plane = (session.space, portrait.name, portrait.axes) if is_wanted else None
        if plane != self._plane:
            self._plane = plane
            self._latest.clear()
            self.cuts.forget()

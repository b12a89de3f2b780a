"""The rings behind the first view, which follow its portrait and its ranges."""

import time
from collections.abc import Callable, Hashable

from ....systems.portraits.portrait import Box
from ....systems.portraits.ring_set import BackgroundRing, RingChanges
from ....systems.portraits.rings import with_changes
from ...project.plane import is_framing
from ...project.session import Change, Session
from ...workers import jobs
from ...workers.pool import PATIENT_GRACE_SECONDS, Lane, Pool, PoolJob

_RESTING_SECONDS = 0.08  # between moves of a slider or the wheel, before rings are computed
_MOST_EARLIER = 48  # rings kept through a zoom, so that repeated zooms do not pile them up
_LONGEST = 50_000  # states of a ring; more would only thicken it


class Scenery:
    """Earlier `rings` stay until others have come, so the view is never left blank."""

    def __init__(self, session: Session, pool: Pool, on_failure: Callable[[str], None]) -> None:
        self._session = session
        self._pool = pool
        self._on_failure = on_failure
        self.rings: list[BackgroundRing] = []
        self._fresh: dict[int, BackgroundRing] = {}
        self._earlier: list[BackgroundRing] = []
        self._job: PoolJob | None = None
        self._wanted: tuple[Hashable, ...] = ()
        self._drawn: tuple[Hashable, ...] = ()
        self._changed_at: float | None = None
        self.found_none = False  # whether the search of this view has ended with no ring
        topics = Change.SPACE | Change.SEED | Change.VIEWS | Change.RANGES | Change.DISPLAY
        session.listen(topics, self._follow)

    @property
    def is_busy(self) -> bool:
        return self._job is not None or self._changed_at is not None

    def tick(self, gives_way: bool) -> None:
        """If it `gives_way`, it pauses once there is something to see."""
        self._pool.set_paused(self._job, gives_way and bool(self._fresh))
        if self._changed_at is None or time.monotonic() < self._changed_at + _RESTING_SECONDS:
            return
        self._changed_at = None
        self._fresh = {}
        # After a mere zoom these are still true, and stay until the last new one has come.
        self._earlier = self.rings[-_MOST_EARLIER:] if self._drawn[:2] == self._wanted[:2] else []
        session = self._session
        arguments = session.portrait(0), self._box(), self._length()
        job = PoolJob(jobs.rings, arguments, self._finish, self._fail, self._add, Lane.SCENERY)
        self._job = self._pool.submit(job)

    def cancel(self) -> None:
        self._pool.cancel(self._job, PATIENT_GRACE_SECONDS)
        self._job = None
        self._changed_at = None

    def _box(self) -> Box:
        """Resizing a view of equal scales changes its ranges, but should not move its rings."""
        session = self._session
        ranges = session.projections[0].ranges
        opening = session.portrait(0).opening_box(session.seed)
        return opening if is_framing(ranges, opening) else ranges

    def _length(self) -> int:
        display = self._session.display
        return max(2, min(display.points_an_orbit, _LONGEST))

    def _follow(self) -> None:
        session = self._session
        display = session.display
        portrait = session.portrait(0)
        wanted = ()
        is_shown = display.show_rings and "section" in display.panes
        if is_shown and portrait.system and portrait.has_rings:
            place = session.space, portrait.name
            wanted = (place, portrait.key, self._box(), self._length())
        if wanted == self._wanted:
            return
        self.cancel()
        self._wanted = wanted
        self.found_none = False
        self._changed_at = time.monotonic() if wanted else None
        if wanted[:1] != self._drawn[:1]:
            self._show([])

    def _add(self, changes: RingChanges) -> None:
        self._pool.keep_ready(Lane.FOREGROUND)  # a click is about to come
        self._fresh = with_changes(self._fresh, changes)
        self._show([*self._earlier, *self._fresh.values()])

    def _finish(self, _: None) -> None:
        self.found_none = not self._fresh
        self._end()

    def _end(self) -> None:
        self._job = None
        self._show(list(self._fresh.values()))

    def _fail(self, message: str) -> None:
        self._end()
        self._on_failure(f"The rings could not be drawn: {message}")

    def _show(self, rings: list[BackgroundRing]) -> None:
        self.rings = rings
        self._drawn = self._wanted
        self._session.announce(Change.RINGS)

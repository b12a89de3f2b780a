"""Runs searches in the workers: the latest click at once, and a queue behind it."""

from collections.abc import Iterable
from functools import partial

from ....core.events import Event, Improved, Traced
from ....core.outcome import Outcome
from ...workers import jobs
from ...workers.pool import Job, Pool
from ..project.orbit import Activity, Orbit, Progress
from ..project.session import Change, Session


class Searches:
    def __init__(self, session: Session, pool: Pool) -> None:
        self._session, self._pool = session, pool
        self.running: dict[Orbit, Job] = {}
        self._queue: list[Orbit] = []
        self._clicked: Orbit | None = None
        # The result that a repeated search is to replace returns if that search finds nothing.
        self._earlier: dict[Orbit, tuple] = {}
        session.listen(Change.ORBITS, self._drop_deleted)

    @property
    def count(self) -> int:
        return len(self.running) + len(self._queue)

    def examine(self, orbit: Orbit) -> None:
        """Search now. This supersedes the click before it, which keeps its best torus so far."""
        _require_input(orbit)
        self.cancel([orbit] if self._clicked is None else [orbit, self._clicked], refill=False)
        self._clicked = orbit
        self._start(orbit)
        self._start_queued()

    def enqueue(self, orbits: Iterable[Orbit]) -> None:
        fresh = [orbit for orbit in orbits if not orbit.is_pending]
        for orbit in fresh:
            _require_input(orbit)
        for orbit in fresh:
            orbit.activity, orbit.is_backdrop = Activity.QUEUED, False
        self._queue += fresh
        self._start_queued()

    def cancel(self, orbits: Iterable[Orbit] | None = None, refill: bool = True) -> None:
        for orbit in [*self._queue, *self.running] if orbits is None else orbits:
            if orbit in self._queue:
                self._queue.remove(orbit)
                orbit.activity = Activity.IDLE
            elif orbit in self.running:
                self._pool.cancel(self.running[orbit])
                self._end(orbit, Activity.STOPPED)
        if refill:
            self._start_queued()

    def _start_queued(self) -> None:
        # One worker is kept for clicks.
        room = self._pool.foreground_size - 1 - len(self.running.keys() - {self._clicked})
        starting, self._queue = self._queue[: max(room, 0)], self._queue[max(room, 0) :]
        for orbit in starting:
            self._start(orbit)
        self._session.announce(Change.PROGRESS | Change.RESULTS)

    def _start(self, orbit: Orbit) -> None:
        space, settings = orbit.space, self._session.settings
        if space.is_samples:
            function = jobs.search_samples
            arguments = (orbit.states, space.coordinates, dict(space.turns), settings)
        else:
            function, arguments = jobs.search, (space.system, orbit.start, settings)
        self._earlier[orbit] = (orbit.outcome, orbit.settings, orbit.progress)
        orbit.outcome, orbit.settings, orbit.progress = None, settings, Progress()
        orbit.activity, orbit.is_backdrop, orbit.failure = Activity.RUNNING, False, ""
        done, failed, event = (partial(f, orbit) for f in (self._finish, self._fail, self._advance))
        job = Job(function, arguments, done, failed, event, urgent=orbit is self._clicked)
        self.running[orbit] = self._pool.submit(job)

    def _advance(self, orbit: Orbit, event: Event) -> None:
        orbit.apply(event)
        also = {Traced: Change.POINTS, Improved: Change.RESULTS}.get(type(event), Change.PROGRESS)
        self._session.announce(Change.PROGRESS | also)

    def _finish(self, orbit: Orbit, outcome: Outcome) -> None:
        orbit.conclude(outcome)
        self._end(orbit, Activity.IDLE)
        # A result that arrives after saving is work too; that of a mere preset is not.
        if self._session.is_modified or self._session.path:
            self._session.mark_modified()
        self._session.announce(Change.POINTS)
        self._start_queued()

    def _fail(self, orbit: Orbit, message: str) -> None:
        orbit.failure = message
        self._end(orbit, Activity.FAILED)
        self._start_queued()

    def _end(self, orbit: Orbit, activity: Activity) -> None:
        del self.running[orbit]
        orbit.activity, orbit.progress.stage = activity, None
        earlier = self._earlier.pop(orbit)
        if orbit.outcome is None and earlier[0] is not None:
            orbit.outcome, orbit.settings, orbit.progress = earlier
        if orbit is self._clicked:
            self._clicked = None

    def _drop_deleted(self) -> None:
        if self.count:
            kept = set(self._session.orbits)
            self.cancel([orbit for orbit in (*self._queue, *self.running) if orbit not in kept])


def _require_input(orbit: Orbit) -> None:
    if not (orbit.space.is_samples and len(orbit.states) > 1):
        orbit.space.require_map()

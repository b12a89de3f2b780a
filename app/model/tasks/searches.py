"""Runs searches in the workers: the latest click at once, and a queue behind it."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from ....core.errors import InputError
from ....core.results.events import Event, Improved, Traced
from ....core.results.outcome import Outcome, Status
from ....core.results.settings import Settings
from ...project.orbit import Orbit
from ...project.result import Activity, Search
from ...project.session import Change, Session
from ...workers import jobs, mission_jobs
from ...workers.pool import Pool, PoolJob
from ..wording import outdone_text

# Most clicks are answered by then, and a harder one should not stop all else.
_AWAITED_SECONDS = 3.0


class Searches:
    def __init__(self, session: Session, pool: Pool, notify: Callable[[str], None]) -> None:
        self._session = session
        self._pool = pool
        self._notify = notify
        self.running: dict[Orbit, PoolJob] = {}
        self._pending: dict[Orbit, Search] = {}  # running or queued, in the order asked for
        self._clicked: Orbit | None = None
        self._clicked_at = 0.0
        session.listen(Change.ORBITS, self._drop_unwanted)

    @property
    def count(self) -> int:
        return len(self._pending)

    @property
    def is_awaited(self) -> bool:
        """Whether the user has just clicked, and has no answer yet."""
        search = self._pending.get(self._clicked) if self._clicked else None
        is_recent = time.monotonic() < self._clicked_at + _AWAITED_SECONDS
        return search is not None and search.result is None and is_recent

    def examine(self, orbit: Orbit, settings: Settings | None = None) -> None:
        """Search now. This supersedes the click before it, which keeps its best torus so far."""
        _require_input(orbit)
        self.cancel([orbit] if self._clicked is None else [orbit, self._clicked], refill=False)
        self._clicked = orbit
        self._clicked_at = time.monotonic()
        self._ask(orbit, settings)
        self._start(orbit)
        self._start_queued()

    def enqueue(self, orbits: Iterable[Orbit]) -> None:
        fresh = [orbit for orbit in orbits if not orbit.is_pending]
        for orbit in fresh:
            _require_input(orbit)
        for orbit in fresh:
            self._ask(orbit)
        self._start_queued()

    def cancel(self, orbits: Iterable[Orbit] | None = None, refill: bool = True) -> None:
        for orbit in list(self._pending) if orbits is None else orbits:
            if orbit in self._pending:
                self._pool.cancel(self.running.get(orbit))
                self._end(orbit, Activity.STOPPED if orbit in self.running else Activity.IDLE)
        if refill:
            self._start_queued()

    def _ask(self, orbit: Orbit, settings: Settings | None = None) -> None:
        # A result must be in the orbit's own space, so no other section is used.
        settings = replace(settings or self._session.settings, section=None, about=None)
        if orbit.around:
            effort = {"tolerance": settings.tolerance, "time_budget": settings.time_budget}
            settings = replace(orbit.around, **effort)
        self._pending[orbit] = Search(settings, orbit.space.fingerprint)
        orbit.begin(self._pending[orbit])

    def _start_queued(self) -> None:
        # One worker is kept for clicks.
        room = self._pool.foreground_size - 1 - len(self.running.keys() - {self._clicked})
        for orbit in [o for o in self._pending if o not in self.running][: max(room, 0)]:
            self._start(orbit)
        self._session.announce(Change.PROGRESS | Change.RESULTS)

    def _start(self, orbit: Orbit) -> None:
        space = orbit.space
        search = self._pending[orbit]
        if space.is_samples:
            function = jobs.search_samples
            arguments = (orbit.traced, space.coordinates, dict(space.turns), search.settings)
        elif orbit.crossing:
            function = mission_jobs.torus_through
            arguments = (orbit.crossing, space.parameters, search.settings)
        else:
            function = jobs.search
            arguments = (space.system, orbit.start, search.settings)
        search.activity = Activity.RUNNING
        done, failed, event = (partial(f, orbit) for f in (self._finish, self._fail, self._advance))
        job = PoolJob(function, arguments, done, failed, event, urgent=orbit is self._clicked)
        self.running[orbit] = self._pool.submit(job)

    def _advance(self, orbit: Orbit, event: Event) -> None:
        self._pending[orbit].apply(event)
        changes = Change.PROGRESS
        if isinstance(event, Traced):
            orbit.adopt(event.states)
            changes |= Change.POINTS
        elif isinstance(event, Improved):
            changes |= Change.RESULTS
        self._session.announce(changes)

    def _finish(self, orbit: Orbit, outcome: Outcome) -> None:
        search = self._pending[orbit]
        search.conclude(outcome)
        if outcome.states is not None:
            orbit.adopt(outcome.states, outcome.status in (Status.ESCAPED, Status.COLLIDED))
        self._end(orbit, Activity.IDLE)
        if search.result and search.result is not orbit.result:
            self._notify(outdone_text(orbit, search.result))
        self._session.announce(Change.POINTS)
        self._start_queued()

    def _fail(self, orbit: Orbit, message: str) -> None:
        self._pending[orbit].failure = message
        self._end(orbit, Activity.FAILED)
        self._start_queued()

    def _end(self, orbit: Orbit, activity: Activity) -> None:
        search = self._pending.pop(orbit)
        session = self._session
        self.running.pop(orbit, None)
        search.activity = activity
        search.progress.stage = None
        if orbit is self._clicked:
            self._clicked = None
        # A result that arrives after saving is work too; that of a mere preset is not.
        is_held = search.result and orbit in session.orbits
        if is_held and (session.is_modified or session.path):
            session.mark_modified()

    def _drop_unwanted(self) -> None:
        """Stop the searches of deleted orbits, and those that were undone."""
        if self.count:
            kept = set(self._session.orbits)
            pending = self._pending.items()
            self.cancel([o for o, search in pending if o not in kept or o.search is not search])


def _require_input(orbit: Orbit) -> None:
    if orbit.path:
        raise InputError(f"{orbit.name} is a path through time, and has no torus to search for")
    if not (orbit.space.is_samples and len(orbit.traced) > 1):
        orbit.space.require_map()

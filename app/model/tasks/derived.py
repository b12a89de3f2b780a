"""What a worker derives from each orbit's result, one orbit at a time."""

from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from ....core.results.outcome import Status
from ....systems.mission.sky.pairs import has_sky
from ...figures.shapes import tracks
from ...project.orbit import Orbit
from ...project.session import Change, Session
from ...workers import file_jobs, fleet_jobs, jobs, mission_jobs
from ...workers.pool import PATIENT_GRACE_SECONDS, Lane, Pool, PoolJob

Request = tuple[Any, ...]  # a job's function and its arguments; empty if there is nothing to ask
STOPPED = "it was stopped"
_TRACK_STARTS = 200  # the most of an orbit's states that are sent to the worker for its track


def track_request(orbit: Orbit) -> Request:
    system = orbit.space.system
    if not orbit.space.has_flow or orbit.path or (orbit.crossing and not orbit.torus):
        return ()
    # A saddle's own states are kept, since iterating would leave them.
    is_periodic = orbit.outcome is not None and orbit.outcome.status is Status.PERIODIC
    known = orbit.states[: _TRACK_STARTS if orbit.torus or is_periodic else 1]
    if orbit.space.section is None:
        return jobs.call, tracks.swept_track, system, known, is_periodic
    if orbit.around and orbit.torus is None:
        period = orbit.around.orbit_period
        return (jobs.call, tracks.guessed_track, system, orbit.start, period) if period else ()
    return jobs.call, tracks.track, system, known, orbit.torus, is_periodic


def summary_request(orbit: Orbit) -> Request:
    return (file_jobs.summary, orbit.torus) if orbit.torus and orbit.space.frame else ()


def study_request(session: Session, orbit: Orbit) -> Request:
    frame = orbit.space.frame
    if not (frame and frame.has_units and has_sky(frame.mu)):
        return ()
    if orbit.fleet:
        return fleet_jobs.study_member, orbit.fleet, session.study
    if orbit.flight and orbit.flight.system is None:
        return mission_jobs.study_flight, orbit.flight, session.study
    return (mission_jobs.study_torus, orbit.torus, session.study) if orbit.torus else ()


def score_request(session: Session, orbit: Orbit) -> Request:
    """Only the selected fleet's score is shown, so no other is waited for."""
    is_wanted = orbit.fleet and orbit is session.current
    return (fleet_jobs.score_fleet, orbit.fleet, session.study) if is_wanted else ()


class Derived:
    """The selection is served first. An answer lives as long as the result that it is about.

    `doing` is what the job in hand last reported. It waits for an orbit's search to end, unless it
    `is_live`.
    """

    def __init__(
        self,
        session: Session,
        pool: Pool,
        request: Callable[[Orbit], Request],
        lane: Lane = Lane.FOREGROUND,
        is_live: bool = False,
    ) -> None:
        self._session = session
        self._pool = pool
        self._request = request
        self._lane = lane
        self._is_live = is_live
        self.doing = ""
        self._answers: WeakKeyDictionary[object, tuple[Any, str]] = WeakKeyDictionary()
        self._job: PoolJob | None = None
        self._is_stale = True
        session.listen(Change.ORBITS | Change.RESULTS | Change.SELECTION, self._wake)

    @property
    def is_busy(self) -> bool:
        return self._is_stale or self._job is not None

    def of(self, orbit: Orbit) -> Any:
        """None until it is known."""
        return self._answers.get(orbit.result or orbit, (None, ""))[0]

    def failure(self, orbit: Orbit) -> str:
        return self._answers.get(orbit.result or orbit, (None, ""))[1]

    def is_due(self, orbit: Orbit) -> bool:
        return (orbit.result or orbit) not in self._answers and bool(self._request(orbit))

    def tick(self) -> None:
        if self._job is not None or not self._is_stale:
            return
        session = self._session
        self._is_stale = False
        for orbit in (*session.selection[::-1], *session.orbits):
            if (self._is_live or not orbit.is_pending) and self.is_due(orbit):
                function, *arguments = self._request(orbit)
                done = partial(self._keep, orbit.result or orbit)
                job = PoolJob(
                    function, tuple(arguments), done, partial(done, None), self._hear, self._lane
                )
                self._job = self._pool.submit(job)
                return

    def cancel(self) -> None:
        """The orbit in hand is begun again at the next tick."""
        if self._job is not None:
            self._pool.cancel(self._job, PATIENT_GRACE_SECONDS)
            self._job = None
            self.doing = ""
            self._wake()

    def stop(self) -> None:
        """Give up on every orbit that is waiting, until `forget`."""
        if self._job is not None:
            self.cancel()
            for orbit in filter(self.is_due, self._session.orbits):
                self._keep(orbit.result or orbit, None, STOPPED)

    def forget(self) -> None:
        self.cancel()
        self._answers.clear()
        self._wake()
        self._session.announce(Change.DERIVED)

    def _hear(self, text: str) -> None:
        self.doing = text

    def _wake(self) -> None:
        self._is_stale = True

    def _keep(self, subject: object, value: Any, failure: str = "") -> None:
        self._answers[subject] = (value, failure)
        self._job = None
        self._is_stale = True
        self.doing = ""
        self._session.announce(Change.DERIVED)

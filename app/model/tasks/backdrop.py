"""Fills a view with orbits, so that there is something to click."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ....core.arrays import Floats
from ...project.session import MAX_ORBITS, Session
from ...project.space import Space
from ...workers import jobs
from ...workers.pool import PATIENT_GRACE_SECONDS, Lane, Pool, PoolJob

_ORBITS = 12
_CANDIDATES = 64
_PLASTIC_NUMBER = 1.324717957244746  # its inverse powers step evenly through the unit square


class Backdrop:
    def __init__(self, session: Session, pool: Pool, on_failure: Callable[[str], None]) -> None:
        self._session = session
        self._pool = pool
        self._on_failure = on_failure
        self.job: PoolJob | None = None

    def fill(self) -> None:
        """Replace the backdrop by orbits that start on the active view's plane and stay in it."""
        self.cancel()
        session = self._session
        if (system := session.space.system) is None:
            return
        plane = session.plane(session.active_view)
        ranges = np.array(session.projections[session.active_view].ranges)
        size = ranges[:, 1] - ranges[:, 0]
        spots = _candidates(np.clip((plane.weights @ session.seed - ranges[:, 0]) / size, 0, 1))
        starts = plane.states(ranges[:, 0] + spots * size)
        allowed = system.allowed(starts)
        if allowed.any():
            arguments = (system, starts[allowed], plane.weights, ranges)
            on_done = partial(self._add, session.space)
            job = PoolJob(jobs.worth_drawing, arguments, on_done, self._fail, lane=Lane.BACKGROUND)
            self.job = self._pool.submit(job)

    def cancel(self) -> None:
        self._pool.cancel(self.job, PATIENT_GRACE_SECONDS)
        self.job = None

    def _add(self, space: Space, found: tuple[list[Floats], Floats]) -> None:
        self.job = None
        session = self._session
        orbits, boxes = found
        if space != session.space:
            return
        session.remove([orbit for orbit in session.orbits if orbit.is_backdrop])
        room = min(_ORBITS, MAX_ORBITS - len(session.orbits))
        for index in _spread_out(boxes, room):
            session.add_orbit(space, orbits[index], is_backdrop=True)

    def _fail(self, message: str) -> None:
        self.job = None
        self._on_failure(f"The view could not be filled with orbits: {message}")


def _candidates(seed: Floats) -> Floats:
    """Spots in the unit square: half of them anywhere, and half ever closer to the seed."""
    spots = (0.5 + np.arange(1, _CANDIDATES + 1)[:, None] / _PLASTIC_NUMBER ** np.array([1, 2])) % 1
    half = _CANDIDATES // 2
    spots[half:] = seed + (2 * spots[half:] - 1) * np.geomspace(0.2, 0.004, half)[:, None]
    return spots[((spots > 0) & (spots < 1)).all(axis=1)]


def _spread_out(boxes: Floats, count: int) -> list[int]:
    """Up to `count` rows, each the farthest from those before it."""
    chosen: list[int] = []
    gaps = np.full(len(boxes), np.inf)
    for _ in range(min(count, len(boxes))):
        chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.linalg.norm(boxes - boxes[chosen[-1]], axis=1))
        gaps[chosen] = -1
    return chosen

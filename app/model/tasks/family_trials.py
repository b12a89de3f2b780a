"""Tries some of a family's members in the background: for a torus, and for its flight's figures."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

from ....core.errors import InputError
from ....core.results.settings import Settings
from ...project.family import ASSESSED, FamilyChoice
from ...project.session import Change, Session
from ...workers import family_jobs
from ...workers.pool import PATIENT_GRACE_SECONDS, Lane, Pool, PoolJob

# More members, or more seconds for each, fill the plot better, and keep a worker busy for longer.
_MEMBERS = 24
_SECONDS = 3.0
_ROUGH_TOLERANCE = 1e-6  # for a torus that need only be shown to exist, and is not flown
_PROBE = 1e-5  # of the unit of length: the size tried when every member would trivially pass


class FamilyTrials:
    """`found` is by the members' index, at the eccentricity and the size that are chosen."""

    def __init__(self, session: Session, pool: Pool) -> None:
        self._session = session
        self._pool = pool
        self.found: dict[int, dict[str, Any]] = {}
        self.waiting: list[int] = []
        self._key: Hashable = None
        self._job: PoolJob | None = None
        session.listen(Change.FAMILY | Change.STUDY, self._plan)

    def tick(self) -> None:
        choice = self._session.family
        if self._job or not (choice and self.waiting):
            return
        if self._session.display.task != "family" and not _is_flown(choice):
            return  # nobody has asked, and the plot is out of sight
        index = self.waiting[0]
        study = self._session.study if _is_flown(choice) else None
        size = choice.amplitude_km
        frame = choice.frame
        if not (size or choice.e or study) and frame.has_units:
            size = _PROBE * frame.units[0]
        try:
            system, state = choice.catalogue.start(choice.members[index], e=choice.e)
            period = choice.members[index].period
            settings = Settings(
                method="newton",
                orbit_period=period,
                amplitude_km=size,
                mode=choice.mode,
                time_budget=_SECONDS,
                tolerance=None if study else _ROUGH_TOLERANCE,
            )
        except InputError:
            return self._keep(index, {"has_torus": None})
        job = PoolJob(
            family_jobs.try_member,
            (system, state, settings, study),
            on_done=partial(self._keep, index),
            on_failure=lambda _: self._keep(index, {"has_torus": None}),
            lane=Lane.BACKGROUND,
        )
        self._job = self._pool.submit(job)

    def cancel(self) -> None:
        self._pool.cancel(self._job, PATIENT_GRACE_SECONDS)
        self._job = None
        self.waiting = []

    def _plan(self) -> None:
        choice = self._session.family
        study = self._session.study
        key = choice and (
            choice.catalogue,
            choice.e,
            choice.amplitude_km,
            choice.mode,
            _is_flown(choice) and study,
        )
        if key != self._key:
            self.cancel()
            self._key = key
            self.found = {}
            self.waiting = _members_to_try(choice) if choice and choice.knows_mu else []

    def _keep(self, index: int, found: dict[str, Any]) -> None:
        self._job = None
        self.found = self.found | {index: found}
        self.waiting = self.waiting[1:]
        self._session.announce(Change.FAMILY)


def _is_flown(choice: FamilyChoice) -> bool:
    return bool(ASSESSED.keys() & set(choice.axes))


def _members_to_try(choice: FamilyChoice) -> list[int]:
    """Evenly along the family's periods and energies, and at its synodic resonances."""
    usable = [
        i for i, member in enumerate(choice.members) if member.path and member.mark != "impact"
    ]
    if not usable:
        return []
    keys = np.array([[choice.members[i].period, choice.members[i].jacobi or 0] for i in usable])
    steps = np.linalg.norm(np.diff(keys, axis=0) / (np.ptp(keys, axis=0) + 1e-300), axis=1)
    along = np.append(0, np.cumsum(steps))
    # In the order of the golden ratio's multiples, any first few are spread over the whole.
    ranks = np.argsort(np.argsort(np.arange(_MEMBERS) * (5**0.5 - 1) / 2 % 1))
    shares = (ranks + 0.5) / _MEMBERS
    even = [usable[place] for place in np.searchsorted(along, shares * along[-1])]
    return list(dict.fromkeys([*even, *(i for i in usable if choice.members[i].mark == "synodic")]))

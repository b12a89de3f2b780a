"""Running a plan: a few jobs in flight at a time, and each finding written as it arrives."""

import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager
from dataclasses import dataclass
from itertools import chain, islice

from ..files.atomic import PathLike
from .backends import Backend
from .folder import SurveyFolder, open_folder
from .jobs import Finding
from .plan import SurveyPlan

_POLL_SECONDS = 0.1
_JOBS_A_SLOT = 3
# A cluster blames a worker's death on every job that it held, so most that it gives up are sound.
_RESUBMISSIONS = 5


@dataclass(frozen=True)
class Tally:
    """`counts` are by status and include earlier runs' rows, of which there were `resumed`.

    `notes` are sentences for the user about the folder.
    """

    total: int
    done: int
    resumed: int
    counts: dict[str, int]
    seconds_left: float | None
    workers: int
    notes: tuple[str, ...] = ()


def run_plan(
    plan: SurveyPlan,
    path: PathLike,
    backend: AbstractContextManager[Backend],
    progress: Callable[[Tally], None],
    should_stop: Callable[[], bool],
) -> Tally:
    """`progress` is called first, after each batch of rows, and when the workers change."""
    plan.job(0).pickled()  # refused before the folder is made
    with open_folder(path, plan) as folder:
        began = time.monotonic()
        resumed = folder.counts.total()

        def report(workers: int) -> Tally:
            done = folder.counts.total()
            pace = (time.monotonic() - began) / (done - resumed) if done > resumed else None
            left = None if pace is None else pace * (plan.total - done)
            tally = Tally(
                plan.total, done, resumed, dict(folder.counts), left, workers, folder.notes
            )
            progress(tally)
            return tally

        if resumed == plan.total:
            tally = report(0)
        else:
            with backend as running:
                tally = _fill(folder, plan, running, report, should_stop)
        if tally.done == plan.total:
            folder.sort()
        return tally


def _fill(
    folder: SurveyFolder,
    plan: SurveyPlan,
    backend: Backend,
    report: Callable[[int], Tally],
    should_stop: Callable[[], bool],
) -> Tally:
    waiting = folder.missing()
    tally = report(backend.slots())
    in_flight: dict[Future[Finding], int] = {}
    losses: Counter[int] = Counter()
    while tally.done < plan.total and not should_stop():
        slots = backend.slots()
        for index in islice(waiting, max(0, _JOBS_A_SLOT * max(1, slots) - len(in_flight))):
            in_flight[backend.submit(plan.job(index))] = index
        finished, _ = wait(in_flight, _POLL_SECONDS, FIRST_COMPLETED)
        # Findings first, so that one that ends the run loses none of them.
        for future in sorted(finished, key=lambda future: future.exception() is not None):
            index = in_flight.pop(future)
            finding = future.result()
            if finding.is_lost and losses[index] < _RESUBMISSIONS:
                losses[index] += 1
                waiting = chain([index], waiting)
            else:
                folder.add(index, finding)
        if finished or slots != tally.workers:
            tally = report(slots)
    return tally

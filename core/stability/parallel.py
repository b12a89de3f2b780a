"""The stabilities of many starts, on a survey's workers."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Integers
from ..errors import InputError
from ..survey.backends import Backend
from ..survey.jobs import Finding, WorkerJob
from ..system import System
from .regimes import Stabilities, stabilities

_POLL_SECONDS = 0.1
_JOBS_A_SLOT = 2  # so that a worker never waits for its next
_BLOCKS = 64  # enough for a smooth progress bar, and for the workers to finish together
_BLOCK_SIZES = (8, 256)
_RESUBMISSIONS = 5  # of a job whose worker vanished


@dataclass(frozen=True, eq=False)
class StabilityJob(WorkerJob):
    system: System
    starts: Floats
    length: int | None
    days: float | None

    def run(self) -> Finding | InputError:
        try:
            found = stabilities(self.system, self.starts, self.length, self.days)
        except InputError as error:
            return error
        return Finding({"status": "done", "found": found})


def stabilities_on(
    backend: Backend, whole: StabilityJob, progress: Callable[[int, int], None]
) -> Stabilities:
    """`progress` is told the starts that are done, and their number."""
    count = len(whole.starts)
    blocks = -(-count // int(np.clip(count // _BLOCKS, *_BLOCK_SIZES)))
    # Each block takes starts from all over, so that all cost about the same.
    waiting = [(np.arange(first, count, blocks), 0) for first in range(blocks)]
    in_flight: dict[Future[Finding], tuple[Integers, int]] = {}
    found = Stabilities.unknown(count)
    done = 0
    while waiting or in_flight:
        progress(done, count)
        while waiting and len(in_flight) < _JOBS_A_SLOT * max(1, backend.slots()):
            rows, losses = waiting.pop()
            job = StabilityJob(whole.system, whole.starts[rows], whole.length, whole.days)
            in_flight[backend.submit(job)] = rows, losses
        for future in wait(in_flight, _POLL_SECONDS, FIRST_COMPLETED).done:
            rows, losses = in_flight.pop(future)
            finding = future.result()
            if finding.is_lost and losses < _RESUBMISSIONS:
                waiting.append((rows, losses + 1))
            elif "found" not in finding.cells:
                raise InputError(f"some starts could not be followed. {finding.cells['message']}")
            else:
                found.put(rows, finding.cells["found"])
                done += len(rows)
    progress(done, count)
    return found

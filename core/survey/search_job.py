"""The job of one row of a survey."""

import errno
import io
import json
import time
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np

from ..arrays import Floats
from ..dynamics.maps import SymplecticMap
from ..errors import InputError
from ..methods import find_torus
from ..results.outcome import Outcome
from ..results.settings import Settings
from ..tori.torus import Torus, torus_to_arrays
from .jobs import Finding, WorkerJob, in_one_line
from .layout import FAILED, FREQUENCY, INVALID, OMEGA_COLUMNS


class Assessment(Protocol):
    """Further columns of a survey, which it computes from each torus. It may add a `remark`."""

    measures: ClassVar[tuple[str, ...]]

    def __call__(self, torus: Torus) -> dict[str, Any]: ...

    def to_dict(self) -> dict[str, Any]:
        """Its options, which a resumed survey must repeat."""
        ...


@dataclass(frozen=True, eq=False)
class SurveyJob(WorkerJob):
    """The search of one orbit."""

    system: SymplecticMap
    start: Floats
    settings: Settings
    assessment: Assessment | None = None

    def run(self) -> Finding | InputError:
        return _search(self)


def _search(job: SurveyJob) -> Finding | InputError:
    """Whatever goes wrong with one orbit is that orbit's row."""
    began = time.perf_counter()
    try:
        job.system.check_state(job.start)
    except InputError as error:
        return Finding({"status": INVALID, "message": str(error), "seconds": 0.0})
    try:
        outcome = find_torus(job.system, job.start, job.settings)
        finding = _finding(outcome)
        if job.assessment and outcome.torus:
            finding.cells.update(job.assessment(outcome.torus))
            remark = finding.cells.pop("remark", "")
            finding.cells["message"] = f"{outcome.message} {remark}".strip()
        return finding
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            # No fault of the orbit: the compile cache shares the disk.
            return InputError(f"a worker cannot write: {error.strerror}")
        if isinstance(error, InputError) and job.settings.method == "newton":
            return Finding({"status": INVALID, "message": str(error), "seconds": 0.0})
        message = f"The search failed: {in_one_line(error)}"
        seconds = time.perf_counter() - began
        return Finding({"status": FAILED, "message": message, "seconds": round(seconds, 4)})


def _finding(outcome: Outcome) -> Finding:
    # Plain values only: an object from a user's system might not survive the pipe.
    cells: dict[str, Any] = json.loads(json.dumps(outcome.to_dict(), default=float))
    cells |= cells.pop("residuals")
    cells |= cells.pop("elements") or {}
    cells |= {FREQUENCY + name: value for name, value in (outcome.frequencies or {}).items()}
    cells |= dict(zip(OMEGA_COLUMNS, cells.pop("rotation_vector") or (), strict=False))
    cells["reached"] = next(iter((outcome.reached or {}).values()), None)
    cells["doubling_days"] = (cells["stability"] or {}).get("doubling_days")
    cells["seconds"] = round(cells.pop("timings").get("total", 0.0), 4)
    if outcome.torus is None:
        return Finding(cells)
    cells["size_km"] = outcome.torus.metadata.get("orbit", {}).get("amplitude_km")
    stream = io.BytesIO()
    np.savez(stream, allow_pickle=False, **torus_to_arrays(outcome.torus))
    return Finding(cells, stream.getvalue())

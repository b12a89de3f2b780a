"""The program that a search process runs: jobs in on one pipe, findings out on another."""

import errno
import io
import json
import os
import pickle
import queue
import threading
import time
from typing import Any

import numpy as np

from ..errors import InputError
from ..methods import find_torus
from ..outcome import Outcome
from ..torus import torus_to_arrays
from .layout import FAILED, FREQUENCY, INVALID, OMEGA_COLUMNS
from .plan import STARTED, Finding, SurveyJob, WorkerJob


def main() -> None:
    """Each job is answered with STARTED and then a Finding. An InputError ends the survey."""
    requests = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    # A user's map may print or read, and must not get at the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(requests))
        finally:
            os._exit(0)  # The parent has gone, so nobody wants the search under way.

    def reply(message: object) -> None:
        try:
            pickle.dump(message, replies)
            replies.flush()
        except OSError:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        request = jobs.get()
        try:
            job: WorkerJob = pickle.loads(request)
        except Exception as error:
            reply(InputError(f"a worker cannot load the system: {_one_line(error)}"))
        else:
            reply(STARTED)
            reply(job.run())


def search(job: SurveyJob) -> Finding | InputError:
    """Whatever goes wrong with one orbit is that orbit's row."""
    began = time.perf_counter()
    try:
        job.system.check_state(job.start)
    except InputError as error:
        return Finding({"status": INVALID, "message": str(error), "seconds": 0.0})
    try:
        finding = _finding(outcome := find_torus(job.system, job.start, job.settings))
        if job.assessment and outcome.torus:
            finding.cells.update(job.assessment(outcome.torus))
            finding.cells["message"] = (
                f"{outcome.message} {finding.cells.pop('remark', '')}".strip()
            )
        return finding
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            # No fault of the orbit: the compile cache shares the disk.
            return InputError(f"a worker cannot write: {error.strerror}")
        if isinstance(error, InputError) and job.settings.method == "newton":
            return Finding({"status": INVALID, "message": str(error), "seconds": 0.0})
        message = f"The search failed: {_one_line(error)}"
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


def _one_line(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"

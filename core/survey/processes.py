"""Searches in child processes, so that a crash or an endless loop costs one row.

The children are plain subprocesses. Unlike those of multiprocessing they do not import the
caller's script again, and a daemon such as a cluster's worker may start them.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from ..errors import InputError
from ..results.outcome import Status
from ..version import VERSION
from .jobs import STARTED, Finding, WorkerJob
from .layout import FAILED

_ONE_THREAD = dict.fromkeys(
    (f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")), "1"
) | {"VECLIB_MAXIMUM_THREADS": "1"}
_START_SECONDS = 300.0  # generous, since a first job may have to compile its kernels
_ATTEMPTS = 2


class SearchProcesses:
    """As many processes as there are threads calling `run` at once, kept warm between jobs.

    With `idle_seconds`, a process ends once it has had no job for that long.
    """

    def __init__(self, idle_seconds: float | None = None) -> None:
        self._idle_seconds = idle_seconds
        self._lock = threading.Lock()
        self._idle: list[_Child] = []
        self._busy: set[_Child] = set()
        self._closed = False

    def run(self, job: WorkerJob) -> Finding:
        """Raises InputError if no job could run, and otherwise always gives a row."""
        if job.version != VERSION:
            raise InputError(f"a worker has Torusscope {VERSION}, not {job.version}; match them")
        began = time.perf_counter()
        attempt = 0
        while True:
            attempt += 1
            child = self._take()
            try:
                return child.search(job)
            except _Ended as ended:
                # The first death may be no fault of the orbit: someone may have killed the process.
                if ended.timed_out or attempt == _ATTEMPTS:
                    return _verdict(ended, job, time.perf_counter() - began)
            finally:
                self._give_back(child)

    def close(self) -> None:
        """End every process now, whatever it is doing."""
        with self._lock:
            self._closed = True
            for child in self._busy:
                child.process.kill()
            while self._idle:
                self._idle.pop().end()

    def _take(self) -> "_Child":
        with self._lock:
            if self._closed:
                raise RuntimeError("the survey has stopped")
            while self._idle and self._idle[-1].process.poll() is not None:
                self._idle.pop().end()
            child = self._idle.pop() if self._idle else _Child()
            if child.expiry:
                child.expiry.cancel()
            self._busy.add(child)
        return child

    def _give_back(self, child: "_Child") -> None:
        with self._lock:
            self._busy.remove(child)
            if self._closed or child.process.poll() is not None:
                child.end()
            else:
                self._idle.append(child)
                if self._idle_seconds is not None:
                    child.expiry = _alarm(self._idle_seconds, partial(self._retire, child))

    def _retire(self, child: "_Child") -> None:
        with self._lock:
            if child in self._idle:
                self._idle.remove(child)
                child.end()


def _alarm(seconds: float, action: Callable[[], None]) -> threading.Timer:
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), action)
    timer.daemon = True
    timer.start()
    return timer


class _Ended(Exception):
    def __init__(self, code: int, started: bool, timed_out: bool) -> None:
        self.code = code
        self.started = started
        self.timed_out = timed_out


def _verdict(ended: _Ended, job: WorkerJob, seconds: float) -> Finding:
    if not ended.started:
        raise InputError(f"a search process could not start (exit code {ended.code})")
    if ended.timed_out:
        status = Status.UNRESOLVED.value
        message = f"The search was abandoned at the time limit of {job.time_limit:g} s."
    else:
        status = FAILED
        message = f"The search crashed its process twice (exit code {ended.code})."
    return Finding({"status": status, "message": message, "seconds": round(seconds, 4)})


class _Child:
    def __init__(self) -> None:
        paths = [str(entry) for entry in sys.path]
        program = (
            f"import sys; sys.path[:] = {paths!r}; from {__package__}.worker import main; main()"
        )
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-c", program],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                # With no console, Windows would give it a pipe that nobody empties.
                stderr=subprocess.DEVNULL if sys.__stderr__ is None else None,
                env=os.environ | _ONE_THREAD,
                # Ctrl-C is for the parent, which then ends its children itself.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise InputError(f"cannot start a search process: {error.strerror}") from None
        self._timed_out = False
        self.expiry: threading.Timer | None = None

    def search(self, job: WorkerJob) -> Finding:
        requests = self.process.stdin
        started = False
        assert requests is not None
        try:
            # Pickled twice, so that a job which the child cannot load does not jam the pipe.
            pickle.dump(job.pickled(), requests)
            requests.flush()
            reply = self._receive(_START_SECONDS)
            if started := reply == STARTED:
                reply = self._receive(job.time_limit)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise _Ended(self.end(), started, self._timed_out) from None
        if not isinstance(reply, Finding):
            raise InputError(str(reply))
        return reply

    def end(self) -> int:
        self.process.kill()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                assert pipe is not None
                pipe.close()
        return self.process.wait()

    def _receive(self, seconds: float) -> object:
        assert self.process.stdout is not None
        alarm = _alarm(seconds, self._time_out)
        try:
            return pickle.load(self.process.stdout)
        finally:
            alarm.cancel()

    def _time_out(self) -> None:
        self._timed_out = True
        self.process.kill()

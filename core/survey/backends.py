"""Where jobs run: on this machine, or on the workers of a Dask cluster."""

import logging
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, shortened, whole_number
from ..numerics.cores import usable_cores
from .jobs import Finding, WorkerJob
from .layout import FAILED, WORKERS_DIED
from .processes import SearchProcesses

MAX_WORKERS = 256
_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2.0
# A client that is killed never releases its workers. A live one sends the next job at once.
_IDLE_SECONDS = 5.0

# On a cluster's worker: the search processes of each survey that it serves.
_processes_by_survey: dict[str, SearchProcesses] = {}


@dataclass(frozen=True)
class Backend:
    """`slots()` is how many jobs can run at once just now."""

    submit: Callable[[WorkerJob], Future[Finding]]
    slots: Callable[[], int]


def backend_for(workers: int | None, scheduler: str | None) -> AbstractContextManager[Backend]:
    """So many local processes, by default one a core; or else the Dask cluster at `scheduler`."""
    if scheduler is None:
        count = min(usable_cores(), MAX_WORKERS) if workers is None else workers
        return local_backend(whole_number("the number of workers", count, 1, MAX_WORKERS))
    if workers is not None:
        raise InputError("give a number of workers or a scheduler, not both")
    return cluster_backend(scheduler)


@contextmanager
def local_backend(workers: int) -> Iterator[Backend]:
    processes = SearchProcesses()
    threads = ThreadPoolExecutor(workers)
    try:
        yield Backend(lambda job: threads.submit(processes.run, job), lambda: workers)
    finally:
        processes.close()
        threads.shutdown(cancel_futures=True)


@contextmanager
def cluster_backend(address: str) -> Iterator[Backend]:
    cluster = _Cluster(address)
    try:
        yield Backend(cluster.submit, cluster.slots)
    finally:
        cluster.close()


class _Cluster:
    """Jobs and findings travel through the scheduler, so the workers need no shared disk."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
            from distributed.comm.addressing import get_address_host_port
        except ImportError:
            raise InputError(
                'a cluster needs Dask; install it with: pip install "dask[distributed]"'
            ) from None
        # What goes wrong is reported once, below, and not also as Dask's tracebacks.
        self._log = logging.getLogger("distributed.client")
        self._log.addFilter(self._is_shown)
        try:
            # A client given a malformed address hangs when it is collected, so check that first.
            get_address_host_port(address, strict=False)
            self._client: Any = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False, direct_to_workers=False
            )
        except Exception as error:
            self._log.removeFilter(self._is_shown)
            raise InputError(
                f"cannot reach a Dask scheduler at {shortened(address)}: {shortened(str(error))}"
            ) from None
        self._address = address
        self._survey = uuid.uuid4().hex
        self._killed_worker = distributed.KilledWorker
        self._slots = 0
        self._counted_at = -_RECOUNT_SECONDS
        self._running: set[Any] = set()

    def submit(self, job: WorkerJob) -> Future[Finding]:
        result: Future[Finding] = Future()
        try:
            remote = self._client.submit(_run_on_worker, self._survey, job, pure=False)
        except Exception as error:
            raise self._failure(error) from None
        self._running.add(remote)
        remote.add_done_callback(lambda done: self._collect(done, result))
        return result

    def slots(self) -> int:
        if time.monotonic() > self._counted_at + _RECOUNT_SECONDS:
            try:
                self._slots = sum(self._client.nthreads().values())
            except Exception as error:
                raise self._failure(error) from None
            self._counted_at = time.monotonic()
        return self._slots

    def close(self) -> None:
        with suppress(Exception):
            self._client.cancel(list(self._running))
            self._client.run(_release_worker, self._survey, on_error="ignore", callback_timeout=5)
        with suppress(Exception):
            self._client.close(timeout=5)
        self._log.removeFilter(self._is_shown)

    def _collect(self, remote: Any, result: Future[Finding]) -> None:
        try:
            result.set_result(remote.result())
        except self._killed_worker:
            result.set_result(Finding({"status": FAILED, "message": WORKERS_DIED}))
        except BaseException as error:
            result.set_exception(self._failure(error))
        self._running.discard(remote)
        remote.release()

    def _failure(self, error: BaseException) -> InputError:
        if isinstance(error, InputError):
            return error
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:160]
        return InputError(
            f"the cluster at {self._address} failed ({cause}); check that it is up and has "
            "Torusscope installed throughout, then run again to resume"
        )

    def _is_shown(self, record: logging.LogRecord) -> bool:
        return record.levelno < logging.WARNING


def _run_on_worker(survey: str, job: WorkerJob) -> Finding:
    return _processes_by_survey.setdefault(survey, SearchProcesses(_IDLE_SECONDS)).run(job)


def _release_worker(survey: str) -> None:
    # The closed entry stays, so that a job still on its way starts no new process.
    _processes_by_survey.setdefault(survey, SearchProcesses()).close()

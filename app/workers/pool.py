"""Warm worker processes. Callbacks run in `poll`, on the caller's thread."""

import multiprocessing
import pickle
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from ...core.numerics.cores import usable_cores
from .process import NICEST, Order, Reply, serve

# LAPACK cannot be interrupted, so a worker that ignores a cancellation this long is replaced.
GRACE_SECONDS = 0.2
# Letting a short job finish costs less than replacing its worker.
PATIENT_GRACE_SECONDS = 5.0
# Each worker holds its own copy of the compiled code, so more would mainly cost memory.
_MOST_FOREGROUND_WORKERS = 5
_MOST_BACKGROUND_WORKERS = 4


class Lane(Enum):
    """Each lane has its own workers, so that work in one never delays another."""

    FOREGROUND = auto()
    BACKGROUND = auto()  # drawing and maps, at a low priority
    SCENERY = auto()  # a portrait's rings, which take seconds, at that priority
    IDLE = auto()  # what nobody waits for; its one worker ends with its job


_NICENESS = {Lane.FOREGROUND: 0, Lane.BACKGROUND: 5, Lane.SCENERY: 5, Lane.IDLE: NICEST}


def _ignore(_: Any) -> None:
    pass


@dataclass(eq=False)
class PoolJob:
    """`function(context, *arguments)` in a worker. After `cancel`, no callback is called."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    on_done: Callable[[Any], None]
    on_failure: Callable[[str], None]
    on_event: Callable[[Any], None] = _ignore
    lane: Lane = Lane.FOREGROUND
    urgent: bool = False


class _Worker:
    def __init__(self, lane: Lane, replies: queue.SimpleQueue[Any]) -> None:
        context = multiprocessing.get_context("spawn")
        self.lane = lane
        self.job: PoolJob | None = None
        self.is_ready = self.is_compiling = self.is_warm = False
        self.kill_at: float | None = None
        self.order = context.RawValue("b", Order.GO_ON)
        self.pipe, far_end = context.Pipe()
        arguments = (far_end, self.order, _NICENESS[lane])
        self.process = context.Process(target=serve, args=arguments)
        self.process.start()
        far_end.close()
        threading.Thread(target=self._listen, args=(replies,), daemon=True).start()

    def _listen(self, replies: queue.SimpleQueue[Any]) -> None:
        try:
            while True:
                replies.put((self, *self.pipe.recv()))
        except (EOFError, OSError):
            replies.put((self, Reply.GONE, None))
        except Exception as error:
            # The reply may have been an event or the result, so the worker's state is unknown.
            replies.put((self, Reply.GONE, f"sent a reply that cannot be unpickled ({error})"))


class Pool:
    def __init__(self) -> None:
        cores = usable_cores()
        self.foreground_size = max(2, min(cores - 1, _MOST_FOREGROUND_WORKERS))
        self.background_size = max(1, min(cores // 2, _MOST_BACKGROUND_WORKERS))
        # With fewer, the window, a search, the rings and a stability map would compete.
        self.is_crowded = cores < 4
        self.on_worker_lost: Callable[[str], None] = _ignore
        self._workers: list[_Worker] = []
        self._started: set[Lane] = set()
        self._waiting: list[PoolJob] = []
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()

    @property
    def is_compiling(self) -> bool:
        """Whether a job that someone waits for is held up by it."""
        return any(w.is_compiling and w.lane is not Lane.IDLE for w in self._workers)

    @property
    def is_starting(self) -> bool:
        """Whether a job waits for a lane whose workers are all still starting."""
        ready = {Lane.IDLE, *(worker.lane for worker in self._workers if worker.is_ready)}
        return any(job.lane not in ready for job in self._waiting)

    def is_busy(self, lane: Lane) -> bool:
        running = (worker.job for worker in self._workers if worker.job)
        return any(job.lane is lane for job in (*self._waiting, *running))

    def process_ids(self, job: PoolJob | None = None) -> list[int]:
        """Of every worker, or of the one that runs `job`."""
        return [w.process.pid or 0 for w in self._workers if job is None or w.job is job]

    def keep_ready(self, lane: Lane) -> None:
        """Start a worker before it is needed, if the lane has never had one."""
        if lane not in self._started:
            self._spawn(lane)

    def submit(self, job: PoolJob) -> PoolJob:
        self._waiting.append(job)
        self._waiting.sort(key=lambda waiting: not waiting.urgent)
        self._dispatch()
        return job

    def cancel(self, job: PoolJob | None, grace: float = GRACE_SECONDS) -> None:
        if job in self._waiting:
            self._waiting.remove(job)
        for worker in self._workers:
            if job is not None and worker.job is job and worker.kill_at is None:
                worker.order.value = Order.STOP
                # A first job is slow for loading compiled code, as a replacement's would be.
                worker.kill_at = time.monotonic() + grace + (0.0 if worker.is_warm else 2.0)

    def set_paused(self, job: PoolJob | None, is_paused: bool) -> None:
        """A running job waits where it next asks whether to stop."""
        for worker in self._workers:
            if job is not None and worker.job is job and worker.kill_at is None:
                worker.order.value = Order.PAUSE if is_paused else Order.GO_ON

    def poll(self) -> None:
        while not self._replies.empty():
            worker, reply, value = self._replies.get()
            if worker in self._workers:
                self._receive(worker, reply, value)
        for worker in list(self._workers):
            # Killing a compiler would only have the next worker start the same work again.
            is_overdue = worker.kill_at is not None and time.monotonic() > worker.kill_at
            if is_overdue and not worker.is_compiling:
                self._retire(worker)
                self._spawn(worker.lane)
        self._dispatch()

    def close(self) -> None:
        self._waiting.clear()
        for worker in self._workers:
            worker.process.kill()  # all before any is waited for, which can take a second each
        for worker in list(self._workers):
            self._retire(worker)

    def _receive(self, worker: _Worker, reply: Reply, value: Any) -> None:
        wanted = worker.job if worker.kill_at is None else None
        if reply is Reply.READY:
            worker.is_ready = True
        elif reply is Reply.COMPILING:
            worker.is_compiling = value
            if worker.kill_at is not None:
                worker.kill_at = max(worker.kill_at, time.monotonic() + GRACE_SECONDS)
        elif reply is Reply.GONE:
            self._replace_lost(worker, wanted, value)
        elif reply is Reply.EVENT:
            if wanted:
                wanted.on_event(value)
        else:
            worker.job = None
            worker.kill_at = None
            worker.is_warm = True
            # A spare lets a click start while the search before it is still stopping.
            if worker.lane is Lane.FOREGROUND and len(self._in_lane(worker.lane)) == 1:
                self._spawn(worker.lane)
            if worker.lane is Lane.IDLE:
                self._retire(worker)
            if wanted:
                (wanted.on_done if reply is Reply.DONE else wanted.on_failure)(value)

    def _replace_lost(self, worker: _Worker, job: PoolJob | None, cause: str | None) -> None:
        worker.process.join(0.1)
        self._retire(worker)
        code = worker.process.exitcode or 0
        if cause is None:
            cause = f"was killed by signal {-code}" if code < 0 else f"ended with status {code}"
        lost = [job] if job else []
        if worker.is_ready and worker.lane is Lane.IDLE:
            pass  # its work will be done when it is needed
        elif worker.is_ready:
            self._spawn(worker.lane)
            self.on_worker_lost(f"A worker process {cause}, and has been replaced.")
        else:
            # Failing the lane's jobs keeps a worker that cannot start from being retried for ever.
            lost = [job for job in self._waiting if job.lane is worker.lane]
            self._waiting = [job for job in self._waiting if job not in lost]
            self.on_worker_lost(f"A worker process {cause} while starting.")
        for failed in lost:
            failed.on_failure(f"its worker process {cause}")

    def _dispatch(self) -> None:
        for lane in Lane:
            waiting = [job for job in self._waiting if job.lane is lane]
            workers = self._in_lane(lane)
            idle = [worker for worker in workers if worker.is_ready and worker.job is None]
            idle.sort(key=lambda worker: not worker.is_warm)
            for worker, job in zip(idle, waiting, strict=False):
                self._waiting.remove(job)
                self._hand_over(job, worker)
            sizes = {Lane.FOREGROUND: self.foreground_size, Lane.BACKGROUND: self.background_size}
            size = sizes.get(lane, 1)
            unserved = len(waiting) - len(idle) - sum(not worker.is_ready for worker in workers)
            # A new worker would only compile the same code beside the one that is at it.
            if unserved > 0 and len(workers) < size and not any(w.is_compiling for w in workers):
                self._spawn(lane)

    def _hand_over(self, job: PoolJob, worker: _Worker) -> None:
        worker.job = job
        worker.order.value = Order.GO_ON
        try:
            request = pickle.dumps((job.function, job.arguments))
        except Exception as error:
            self._replies.put((worker, Reply.FAILED, f"the job cannot be pickled: {error}"))
        else:
            with suppress(OSError):  # a dead worker is noticed by its listener
                worker.pipe.send_bytes(request)

    def _in_lane(self, lane: Lane) -> list[_Worker]:
        return [worker for worker in self._workers if worker.lane is lane]

    def _spawn(self, lane: Lane) -> None:
        self._started.add(lane)
        self._workers.append(_Worker(lane, self._replies))

    def _retire(self, worker: _Worker) -> None:
        self._workers.remove(worker)
        worker.process.kill()
        worker.process.join()

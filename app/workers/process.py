"""What runs inside a worker process: a loop that takes one job at a time."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

import psutil

from ...core.errors import InputError
from ...core.results.tracker import Stopped
from ..operations.remedies import window_text

_PAUSED_POLL_SECONDS = 0.02
NICEST = 19  # the niceness of a process that runs only when no other would


class Reply(Enum):
    """What a worker sends, each with a value."""

    READY = auto()
    COMPILING = auto()  # whether it is
    EVENT = auto()
    DONE = auto()
    FAILED = auto()  # a message for the user
    GONE = auto()  # never sent: the end of the pipe, or why it can no longer be read


class Order(IntEnum):
    """What the window wants of the job in hand."""

    GO_ON = 0
    STOP = 1
    PAUSE = 2


@dataclass(frozen=True)
class Context:
    """The first argument of every job. `should_stop` does not return while the job is paused."""

    report: Callable[[Any], None]
    should_stop: Callable[[], bool]


def serve(pipe: Connection, order: Any, niceness: int) -> None:
    """Answer jobs until the window goes. `order` is a shared value that the window sets."""
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    _lower_priority(niceness)
    _prepare(pipe)
    context = Context(lambda event: pipe.send((Reply.EVENT, event)), partial(_should_stop, order))
    try:
        pipe.send((Reply.READY, None))
        while True:
            pipe.poll(None)
            pipe.send_bytes(_pickled(*_run_next(pipe, context)))
    except (EOFError, ConnectionError):
        return


def _lower_priority(niceness: int) -> None:
    if sys.platform != "win32":
        os.nice(niceness)
    elif niceness == NICEST:
        psutil.Process().nice(psutil.IDLE_PRIORITY_CLASS)
    elif niceness > 0:
        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)


def _should_stop(order: Any) -> bool:
    while order.value == Order.PAUSE:
        time.sleep(_PAUSED_POLL_SECONDS)
    return order.value == Order.STOP


def _run_next(pipe: Connection, context: Context) -> tuple[Reply, Any]:
    try:
        function, arguments = pipe.recv()
        return Reply.DONE, function(context, *arguments)
    except (EOFError, ConnectionError):
        raise
    except (InputError, Stopped) as error:
        return Reply.FAILED, window_text(error)
    except Exception as error:
        traceback.print_exc()
        return Reply.FAILED, f"unexpected {type(error).__name__}: {error}"


def _pickled(reply: Reply, value: Any) -> bytes:
    try:
        return pickle.dumps((reply, value))
    except Exception as error:
        return pickle.dumps((Reply.FAILED, f"its result cannot be pickled: {error}"))


def _prepare(pipe: Connection) -> None:
    """Pay for the imports before the first job, and report compilation from then on."""
    from numba.core import event
    from threadpoolctl import threadpool_limits

    class CompileListener(event.Listener):
        depth = 0

        def on_start(self, event: Any) -> None:
            self.depth += 1
            if self.depth == 1:
                pipe.send((Reply.COMPILING, True))

        def on_end(self, event: Any) -> None:
            self.depth -= 1
            if self.depth == 0:
                pipe.send((Reply.COMPILING, False))

    event.register("numba:compile", CompileListener())
    from ...core.search import find  # noqa: F401

    threadpool_limits(1)  # see core/numerics/blas.py
    # Ctrl-C in the terminal is for the window to handle. Imports may have installed a handler.
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)

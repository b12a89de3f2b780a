"""Keeping a program's signal handlers from a library that installs its own. POSIX only."""

import ctypes
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_ACTION_BYTES = 512  # more than any system's struct sigaction


def action_of(number: int) -> Any:
    """The signal's handler as the system has it. Python does not know of those set from C."""
    action = ctypes.create_string_buffer(_ACTION_BYTES)
    _sigaction()(number, None, action)
    return action


@contextmanager
def handlers_kept() -> Iterator[None]:
    """Whatever the block does to the handlers is undone. For the main thread."""
    numbers = set(signal.Signals) - {signal.SIGKILL, signal.SIGSTOP}
    before = [(number, signal.getsignal(number), action_of(number)) for number in numbers]
    try:
        yield
    finally:
        for number, handler, action in before:
            if handler is not None and signal.getsignal(number) is not handler:
                signal.signal(number, handler)
            _sigaction()(number, action, None)


@contextmanager
def handled_by(number: int, action: Any) -> Iterator[None]:
    before = action_of(number)
    _sigaction()(number, action, None)
    try:
        yield
    finally:
        _sigaction()(number, before, None)


@cache
def _sigaction() -> Any:
    return ctypes.CDLL(None).sigaction

"""Keeping BLAS to one thread.

Its threads wait for each other by spinning. If another program has the core of one, the rest spin
until that one runs again, at every step of a factorisation. numpy and scipy each bring their own
BLAS, so they do this to each other too. Work that is worth several cores goes to `cores.in_shares`,
whose threads sleep while they wait.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

# OMP_NUM_THREADS is not among them, since that would also turn off our own threads.
_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

# The limit is the whole process's, so the first thread to need it sets it and the last lifts it.
_lock = threading.Lock()
_limit = ExitStack()
_holders = 0


def load_blas_with_one_thread() -> None:
    """For a whole program and its children, unless its user chose. Call it before numpy loads."""
    for variable in _VARIABLES:
        os.environ.setdefault(variable, "1")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """For work in someone else's program, which has its threads back after. Also a decorator.

    threadpoolctl cannot limit a Mac's Accelerate, which heeds only its variable, as it loads.
    """
    global _holders
    with _lock:
        if not _holders:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limit.close()


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401 - the controller knows only the libraries that are loaded
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()

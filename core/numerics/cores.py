"""How much of the machine this process may use."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, starmap
from typing import TypeVar

Item = TypeVar("Item")
Done = TypeVar("Done")


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def has_spare_core() -> bool:
    """Not where libraries are told to keep to one thread, as in a survey's workers."""
    return usable_cores() > 1 and os.environ.get("OMP_NUM_THREADS") != "1"


def on_cores(work: Callable[[Item], Done], items: Iterable[Item]) -> list[Done]:
    """The `work` on each item, in threads. After an error, items that still wait are dropped."""
    threads = ThreadPoolExecutor(usable_cores())
    try:
        return list(threads.map(work, items))
    finally:
        threads.shutdown(cancel_futures=True)


def in_shares(work: Callable[[slice], object], count: int, least: int) -> None:
    """Have `work` do `count` rows, on every core that would get the `least` worth a thread."""
    cores = min(usable_cores(), count // least) if count >= 2 * least and has_spare_core() else 1
    if cores == 1:
        work(slice(None))
        return
    with ThreadPoolExecutor(cores) as threads:
        edges = (count * core // cores for core in range(cores + 1))
        list(threads.map(work, starmap(slice, pairwise(edges))))

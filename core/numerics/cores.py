"""How much of the machine this process may use."""

import os


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def has_spare_core() -> bool:
    """Not where libraries are told to keep to one thread, as in a survey's workers."""
    return usable_cores() > 1 and os.environ.get("OMP_NUM_THREADS") != "1"

"""The stabilities of many starts, on a survey's workers."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Integers
from ..errors import InputError
from ..survey.backends import Backend
from ..survey.dispatch import Dispatcher
from .job import StabilityJob
from .partial import PartialMap
from .regimes import Stabilities

_BLOCKS = 64  # enough for a smooth progress bar, and for the workers to finish together
_BLOCK_SIZES = (8, 256)  # enough to fill the SIMD lanes, and few enough to lose in an interrupt


def finish_map(
    backend: Backend, whole: StabilityJob, partial: PartialMap, progress: Callable[[int, int], None]
) -> None:
    """Follow the starts that `partial` lacks.

    `progress` is told the starts that are done, and their number, several times a second.
    """

    def report() -> None:
        partial.save_if_due()
        progress(int(partial.done.sum()), len(partial.done))

    blocks = _blocks(len(whole.starts))
    earlier = [rows for rows in blocks if partial.done[rows].all()]
    # A user's file may import or read others, and a change in those shows only in its results.
    if earlier and whole.system.is_unproven:
        [(rows, again)] = _follow(backend, whole, earlier[:1], report)
        if not partial.agrees(rows, again):
            partial.forget()
    missing = [rows for rows in blocks if not partial.done[rows].all()]
    for rows, found in _follow(backend, whole, missing, report):
        partial.add(rows, found)
    report()


def _blocks(count: int) -> list[Integers]:
    """Each takes starts from all over, so that all cost about the same.

    They depend on the count alone, so any workers, in any number of runs, give the same map.
    """
    blocks = math.ceil(count / np.clip(count // _BLOCKS, *_BLOCK_SIZES))
    return [np.arange(first, count, blocks) for first in range(blocks)]


def _follow(
    backend: Backend, whole: StabilityJob, blocks: list[Integers], report: Callable[[], None]
) -> Iterator[tuple[Integers, Stabilities]]:
    """Each block with its result, as they arrive."""
    dispatcher = Dispatcher(
        backend,
        range(len(blocks)),
        lambda block: replace(whole, starts=whole.starts[blocks[block]]),
    )
    left = len(blocks)
    while left:
        report()
        for block, finding in dispatcher.poll():
            if "found" not in finding.cells:
                raise InputError(f"some starts could not be followed. {finding.cells['message']}")
            left -= 1
            yield blocks[block], finding.cells["found"]

"""The rounds of a search for transfers, each with a longer time limit than the last.

Every search climbs the same ladder of limits with the same random numbers, and keeps all that it
finds. So one that is allowed more days repeats a shorter one, and cannot end dearer. That is exact
where the shorter limit is a rung, which is why the rungs are round numbers of days.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

_RUNGS = (1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0, 6.0, 8.0)  # times a power of ten
_LOWEST_RADIANS = 2.0  # of the primaries. Quicker transfers are few, and need no ladder.
# Quick ways are the easiest to hit, and would crowd out the new ones that a rung allows. So its
# seeds last at least this share of the last rung's limit.
_OVERLAP = 0.85
# Paths from each end, and seeds. The first round is small, for a quick answer.
_QUICK_SIZES = (400, 24)
_SIZES = (4000, 160)


@dataclass(frozen=True)
class Round:
    """Its `seeds` come from so many `paths`, and last from `least_days` to `most_days`."""

    least_days: float
    most_days: float
    paths: int
    seeds: int


def rounds_up_to(max_days: float, radian_days: float, rounds: int) -> Iterator[Round]:
    """So many `rounds` on the first rung, and half as many on each later one.

    A search that ends below the first rung has no later one to try its best again, so has one more.
    """
    before = 0.0
    for rung in _rungs_from(_LOWEST_RADIANS * radian_days):
        limit = min(rung, max_days)
        if before:
            yield from [Round(_OVERLAP * before, limit, *_SIZES)] * math.ceil(rounds / 2)
        else:
            yield Round(0.0, limit, *_QUICK_SIZES)
            yield from [Round(0.0, limit, *_SIZES)] * (rounds if max_days >= rung else rounds + 1)
        if limit == max_days:
            return
        before = limit


def _rungs_from(least: float) -> Iterator[float]:
    for power in count(math.floor(math.log10(least))):
        rungs = (float(f"{digits}e{power}") for digits in _RUNGS)  # exactly as a user types them
        yield from (rung for rung in rungs if rung >= least)

"""When a chain of arcs in the ephemeris model counts as one continuous trajectory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ....core.arrays import Floats
from ....core.newton.open_arcs import Arcs

_MOST_PASSES = 150  # a correction that has not closed by then is given up
# Far below a metre and a mm/s, so that the joints do not show in an interpolation.
_CLOSED_KM = 1e-5
_CLOSED_M_S = 1e-6


@dataclass(frozen=True)
class Gaps:
    """The largest gaps between arcs, as measured by pass `number`."""

    number: int
    km: float
    m_s: float

    @property
    def are_closed(self) -> bool:
        return self.km < _CLOSED_KM and self.m_s < _CLOSED_M_S

    def __str__(self) -> str:
        return f"{self.km:.2g} km and {self.m_s:.2g} m/s after pass {self.number}"


def closed(
    passes: Iterator[tuple[Arcs, Floats, bool]],
    report: Callable[[Gaps], None],
    stalled_passes: int = _MOST_PASSES,
) -> tuple[Arcs, Gaps] | None:
    """The first of the corrector's `passes` that is closed and meets its constraints.

    It gives up after `stalled_passes` passes that fail to halve the gaps of a pass that met them.
    """
    least = np.inf
    since = 0
    for number, (arcs, misses, are_met) in enumerate(islice(passes, _MOST_PASSES), 1):
        km, km_s = np.linalg.norm(misses.reshape(-1, 2, 3), axis=2).max(axis=0).tolist()
        report(gaps := Gaps(number, km, 1000 * km_s))
        if gaps.are_closed and are_met:
            return arcs, gaps
        if are_met and km < least / 2:
            least = km
            since = number
        elif number - since > stalled_passes:
            break
    return None

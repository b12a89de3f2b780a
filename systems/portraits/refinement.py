"""A portrait's stability map, made in passes: first finer, and then from longer orbits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.arrays import Flags, Floats, Integers
from ...core.stability.regimes import UNKNOWN, Regime, Stabilities
from .portrait import LINGERING_CYCLES, Box, Portrait, cell_centres


@dataclass(frozen=True)
class Pass:
    """Cells a side, or 0 for as many as before; and iterates a start.

    It covers every cell that it could change, if that takes less than `whole_seconds`. Otherwise
    it covers the doubtful ones, if that takes less than `seconds`, or else it is left out.
    """

    size: int
    length: int
    whole_seconds: float
    seconds: float

    def lasting(self, cycle: int) -> "Pass":
        """Long enough for orbits with a slow cycle of so many iterates."""
        least = cycle if self.size else LINGERING_CYCLES * cycle
        return replace(self, length=max(self.length, least))


# Their seconds trade detail for the wait. The finest grid is made only if all of it is cheap.
# The last is as long as most searches, so that few of them meet an end that the map did not.
PASSES = (
    Pass(16, 64, np.inf, np.inf),
    Pass(32, 128, 60, 600),
    Pass(64, 256, 30, 300),
    Pass(128, 256, 30, 300),
    Pass(256, 256, 6, 0),
    Pass(0, 1024, 120, 300),
    Pass(0, 4096, 120, 300),
    Pass(0, 16_384, 120, 480),
)
# For a picture that somebody waits for.
QUICK_PASSES = (
    *PASSES[:2],
    Pass(64, 256, 10, 20),
    Pass(128, 256, 10, 20),
    Pass(256, 256, 6, 0),
    Pass(0, 1024, 5, 10),
)
# A regular start outside this range is in doubt, as is any cell at the edge of its region.
_SETTLED_MEGNO = (1.7, 2.1)
_SECONDS_A_JOB = 0.2  # so that the map is seen to grow, and can be stopped soon
_FEWEST_CELLS = 4  # which fill the lanes of the three-body kernel
_FIRST_CELLS = 64  # of a job, until their cost is known


class RefinedMap:
    """`found[x, y]` over a `box`. A cell shows its parent's values until it has its own."""

    def __init__(self, portrait: Portrait, box: Box, passes: Sequence[Pass] = PASSES) -> None:
        self.portrait = portrait
        self.box = box
        cycle = portrait.slow_cycle(box)
        first, *self.passes_left = (each.lasting(cycle) for each in passes)
        self.length = first.length
        self.found = Stabilities.unknown(first.size, first.size)
        self.finished_size = 1
        self._first_size = first.size
        self._costs: list[float] = []  # seconds an iterate, job by job
        self._cells_out = 0
        self._affordable = _FIRST_CELLS
        self._plan(np.ones(self.found.regimes.shape, dtype=bool))
        self._advance()

    @property
    def size(self) -> int:
        return len(self.found.regimes)

    @property
    def is_finished(self) -> bool:
        return not (len(self.pending) or self._cells_out)

    @property
    def is_deepening(self) -> bool:
        return not any(each.size for each in self.passes_left) and self.finished_size == self.size

    @property
    def has_gaps(self) -> bool:
        return self.size == self._first_size and not self.is_finished

    def take(self) -> tuple[Integers, Floats]:
        """The next cells to follow for `length` iterates, and their starts."""
        cells, self.pending = np.split(self.pending, [max(_FEWEST_CELLS, self._affordable)])
        self._cells_out += len(cells)
        return cells, self.starts[cells]

    def record(self, cells: Integers, found: Stabilities, seconds: float) -> None:
        self.found.put(cells, found)
        self._cells_out -= len(cells)
        seconds = max(seconds, 1e-4)
        self._costs.append(seconds / max(float(found.iterates.sum()), len(cells)))
        # The next cells may last far longer than these did.
        self._affordable = int(len(cells) * min(_SECONDS_A_JOB / seconds, 4))
        self._advance()

    def put_back(self, cells: Integers) -> None:
        self._cells_out -= len(cells)
        self.pending = np.concatenate([cells, self.pending])

    def abandon(self) -> None:
        self.pending = self.pending[:0]
        self.passes_left = []
        self._cells_out = 0

    def _advance(self) -> None:
        while self.is_finished and self.passes_left:
            self.finished_size = self.size
            self._begin(self.passes_left.pop(0))

    def _begin(self, step: Pass) -> None:
        if not step.size and step.length <= self.length:
            return  # a slow cycle has already made an earlier pass as long
        # The first job may have paid for compilation.
        cost = step.length * (float(np.median(self._costs[-8:])) if self._costs else 0.0)
        regimes = self.found.regimes
        is_edge = are_edges(regimes)
        parts = step.size // self.size or 1
        if step.size:
            lasted = np.where(regimes < Regime.ESCAPED, 1.0, self.found.iterates / step.length)
            seconds = np.where(regimes == UNKNOWN, 0.0, cost * parts**2 * lasted)
            whole = np.ones(regimes.shape, dtype=bool)
            doubtful = whole if self.size == self._first_size else is_edge
        else:
            seconds = np.full(regimes.shape, cost)
            whole = regimes == Regime.REGULAR
            chaos = self.found.chaos
            is_settled = (chaos > _SETTLED_MEGNO[0]) & (chaos < _SETTLED_MEGNO[1])
            doubtful = whole & (is_edge | ~is_settled)
        if seconds[whole].sum() < step.whole_seconds:
            wanted = whole
        elif seconds[doubtful].sum() < step.seconds:
            wanted = doubtful
        else:
            return
        self.length = step.length
        self._affordable = int(_SECONDS_A_JOB / cost) if cost else _FIRST_CELLS
        self.found = Stabilities(*(divided(each, parts) for each in self.found.arrays))
        self._plan(divided(wanted, parts))

    def _plan(self, wanted: Flags) -> None:
        """Queue the wanted cells that exist, from the middle of the view outwards."""
        self.starts = self.portrait.states(cell_centres(self.box, self.size).reshape(-1, 2))
        exists = self.portrait.exist(self.starts)
        self.found.regimes.reshape(-1)[~exists] = UNKNOWN
        cells = np.flatnonzero(wanted.ravel() & exists)
        offsets = np.array(np.divmod(cells, self.size)) - (self.size - 1) / 2
        self.pending = cells[np.argsort(np.hypot(*offsets))]


def are_edges(cells: np.ndarray) -> Flags:
    """Which cells of a grid differ from one of their eight neighbours."""
    around = sliding_window_view(np.pad(cells, 1, "edge"), (3, 3))
    return np.asarray((around != cells[:, :, None, None]).any(axis=(2, 3)))


def divided(cells: np.ndarray, parts: int) -> np.ndarray:
    """With each cell repeated so many times, each way."""
    return cells.repeat(parts, axis=0).repeat(parts, axis=1)

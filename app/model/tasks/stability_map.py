"""The stability map of each view's seed plane, refined coarse to fine in the background."""

import time
from collections.abc import Callable, Hashable, Sequence
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....core.arrays import Floats, Integers
from ....systems.base import BaseSystem
from ...drawing.chart import Range, Tint
from ...drawing.colours import REGIMES
from ...project.plane import SeedPlane, cell_centres
from ...project.session import Change, Session
from ...workers import jobs
from ...workers.pool import Lane, Pool, PoolJob

UNKNOWN = -1
_REGULAR = 0  # as `Regime` has it, which is slow to import
_COARSEST = 8
_FINEST = 256
_SECONDS_A_JOB = 0.2
_FEWEST_CELLS = 16
_LENGTHS = (64, 128, 256, 512)
_SECONDS_A_CELL = 0.003
_WHOLE_LEVEL_SECONDS = 4.0  # a dearer level is computed along boundaries only
_LEVEL_SECONDS = 60.0  # a dearer level is not computed
_SETTLING_SECONDS = 0.15


class StabilityGrid:
    """`regimes[x, y]` over `ranges`. A cell shows its parent's regime until it has its own.

    Each start is followed for `length` iterates: more where the map is cheap.
    """

    def __init__(self, system: BaseSystem, plane: SeedPlane, ranges: tuple[Range, Range]) -> None:
        self.system = system
        self.ranges = ranges
        self._plane = plane
        self.regimes = np.full((_COARSEST, _COARSEST), UNKNOWN)
        self.length = _LENGTHS[0]
        self._costs: list[float] = []  # seconds an iterate, job by job
        self._cells_out = 0
        self._plan(np.ones(self.regimes.shape, dtype=bool))

    @property
    def size(self) -> int:
        return len(self.regimes)

    @property
    def has_work(self) -> bool:
        return len(self._pending) > 0

    @property
    def is_finished(self) -> bool:
        return not (self.has_work or self._cells_out)

    @property
    def has_gaps(self) -> bool:
        return bool((self.regimes.ravel()[self._pending] == UNKNOWN).any())

    def take(self) -> tuple[Integers, Floats]:
        """The next cells to classify, and their starts."""
        affordable = _SECONDS_A_JOB / (self._costs[-1] * self.length) if self._costs else 0
        cells, self._pending = np.split(self._pending, [max(_FEWEST_CELLS, int(affordable))])
        self._cells_out += len(cells)
        return cells, self._starts[cells]

    def record(self, cells: Integers, regimes: Integers, seconds: float) -> None:
        np.put(self.regimes, cells, regimes)
        self._cells_out -= len(cells)
        self._costs.append(max(seconds, 1e-4) / (len(cells) * self.length))
        while self.is_finished and self.size < _FINEST and self._refine():
            pass

    def put_back(self, cells: Integers) -> None:
        self._cells_out -= len(cells)
        self._pending = np.concatenate([cells, self._pending])

    def abandon(self) -> None:
        self._pending = self._pending[:0]
        self._cells_out = 0

    def _refine(self) -> bool:
        cost = float(np.median(self._costs[-8:]))  # the first job may have paid for compilation
        if self.size == _COARSEST:
            self.length = max(n for n in _LENGTHS if n == _LENGTHS[0] or n * cost < _SECONDS_A_CELL)
        around = sliding_window_view(np.pad(self.regimes, 1, mode="edge"), (3, 3))
        wanted = np.ptp(around, axis=(2, 3)) > 0
        quartering = 4 * cost * self.length
        wanted |= wanted.size * quartering < _WHOLE_LEVEL_SECONDS or self.size == _COARSEST
        if wanted.sum() * quartering > _LEVEL_SECONDS or not wanted.any():
            return False
        self.regimes = self.regimes.repeat(2, axis=0).repeat(2, axis=1)
        self._plan(wanted.repeat(2, axis=0).repeat(2, axis=1))
        return True

    def _plan(self, wanted: np.ndarray) -> None:
        """Queue the wanted cells that exist, from the middle of the view outwards."""
        self._starts = self._plane.states(cell_centres(self.ranges, self.size).reshape(-1, 2))
        allowed = self.system.allowed(self._starts).reshape(wanted.shape)
        self.regimes[~allowed] = UNKNOWN
        cells = np.flatnonzero(wanted & allowed)
        offsets = np.array(np.divmod(cells, self.size)) - (self.size - 1) / 2
        self._pending = cells[np.argsort(np.hypot(*offsets))]


class StabilityMaps:
    """`layers[view]` lists the grids to draw, the current one last."""

    def __init__(self, session: Session, pool: Pool, on_failure: Callable[[str], None]) -> None:
        self._session = session
        self._pool = pool
        self._on_failure = on_failure
        self.layers: dict[int, list[StabilityGrid]] = {}
        self.jobs: dict[tuple[StabilityGrid, int], PoolJob] = {}
        self._failures = 0
        self._planes: dict[int, Hashable] = {}
        self._changed_at: float | None = 0.0
        topics = Change.SPACE | Change.SEED | Change.VIEWS | Change.RANGES | Change.DISPLAY
        session.listen(topics, self._forget_other_planes)

    @property
    def unfinished(self) -> list[StabilityGrid]:
        return [grids[-1] for grids in self.layers.values() if not grids[-1].is_finished]

    def tints(self, view: int) -> list[Tint]:
        grids = self.layers.get(view, [])
        return [Tint(grid.regimes, grid.ranges, REGIMES, REGIMES) for grid in grids]

    def is_regular_at(self, view: int, point: Sequence[float]) -> bool | None:
        """None where the view's map does not say."""
        for grid in self.layers.get(view, [])[::-1]:
            shares = (point - np.array(grid.ranges)[:, 0]) / np.ptp(grid.ranges, axis=1)
            if ((shares >= 0) & (shares < 1)).all():
                regime = grid.regimes[tuple((shares * grid.regimes.shape).astype(int))]
                if regime != UNKNOWN:
                    return bool(regime == _REGULAR)
        return None

    def tick(self) -> None:
        if self._changed_at is not None:
            if time.monotonic() < self._changed_at + _SETTLING_SECONDS:
                return
            self._changed_at = None
            self._cover_views()
        grids = [grid for grid in self.unfinished if grid.has_work]
        if grids and len(self.jobs) < self._pool.background_size:
            grid = min(grids, key=lambda grid: grid.size)
            cells, starts = grid.take()
            key = (grid, int(cells[0]))
            arguments = (grid.system, starts, grid.length)
            callbacks = partial(self._record, grid, cells), partial(self._fail, grid, cells)
            job = PoolJob(jobs.classify, arguments, *callbacks, lane=Lane.BACKGROUND)
            self.jobs[key] = self._pool.submit(job)

    def _forget_other_planes(self) -> None:
        """A map goes at once with its plane; after a mere zoom it stays until it is covered."""
        session = self._session
        is_wanted = session.display.show_map and "section" in session.display.panes
        views = session.projections if is_wanted and session.space.system else []
        planes: dict[int, Hashable] = {
            view: (session.space, projection.axes, tuple(session.plane(view).origin))
            for view, projection in enumerate(views)
        }
        kept = {v: grids for v, grids in self.layers.items() if planes.get(v) == self._planes[v]}
        has_lost = len(kept) < len(self.layers)
        self.layers = kept
        self._planes = planes
        self._changed_at = time.monotonic()
        if has_lost:
            session.announce(Change.MAP)

    def _cover_views(self) -> None:
        self._forget_other_planes()
        self._changed_at = None
        session = self._session
        for view in self._planes:
            ranges = session.projections[view].ranges
            grids = self.layers.get(view, [])
            if not grids or grids[-1].ranges != ranges:
                grid = StabilityGrid(session.space.require_map(), session.plane(view), ranges)
                self.layers[view] = [*grids[-1:], grid]
        session.announce(Change.MAP)

    def _record(self, grid: StabilityGrid, cells: Integers, result: tuple[Integers, float]) -> None:
        del self.jobs[grid, int(cells[0])]
        self._failures = 0
        if not grid.is_finished:
            grid.record(cells, *result)
        for grids in self.layers.values():
            if grids[-1].size > 2 * _COARSEST or grids[-1].is_finished:
                del grids[:-1]
        self._session.announce(Change.MAP)

    def _fail(self, grid: StabilityGrid, cells: Integers, message: str) -> None:
        """A killed worker's cells are tried again; a map that keeps failing is given up."""
        del self.jobs[grid, int(cells[0])]
        self._failures += 1
        if self._failures <= self._pool.background_size:
            grid.put_back(cells)
        else:
            grid.abandon()
            self._on_failure(f"The stability map could not be completed: {message}")
            self._session.announce(Change.MAP)

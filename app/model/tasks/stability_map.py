"""The stability map of each view's portrait, refined in the background."""

import time
from collections.abc import Callable, Hashable
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from ....core.arrays import Floats, Integers
from ....core.stability.regimes import UNKNOWN, Stabilities
from ....systems.portraits.refinement import RefinedMap
from ...drawing.chart import Tint
from ...figures.charts.stability_charts import is_barren, stability_tints
from ...project.session import Change, Session
from ...workers import jobs
from ...workers.pool import Lane, Pool, PoolJob

_RESTING_SECONDS = 0.08  # between moves of a slider or the wheel, before a map is begun
_MOST_LAYERS = 4  # maps under one view; each is tinted and painted at every redraw
_ROUGH_CELLS = 16  # a side, of a map that shows the regions


class StabilityMaps:
    """`layers[view]` lists its maps, the current one last.

    An earlier one stays until the current one shows as much, so the view is never left blank.
    """

    def __init__(self, session: Session, pool: Pool, on_failure: Callable[[str], None]) -> None:
        self._session = session
        self._pool = pool
        self._on_failure = on_failure
        self.layers: dict[int, list[RefinedMap]] = {}
        self.jobs: dict[tuple[RefinedMap, int], PoolJob] = {}
        self._tints: WeakKeyDictionary[RefinedMap, list[Tint]] = WeakKeyDictionary()
        self._failures = 0
        self._subjects: dict[int, Hashable] = {}
        self._changed_at: float | None = 0.0
        topics = Change.SPACE | Change.SEED | Change.VIEWS | Change.RANGES | Change.DISPLAY
        session.listen(topics, self._forget_other_subjects)

    @property
    def unfinished(self) -> list[RefinedMap]:
        return [grids[-1] for grids in self.layers.values() if not grids[-1].is_finished]

    def tints(self, view: int) -> list[Tint]:
        """The uppermost last. Each takes its scale from the one that has the most cells."""
        grids = self._stacked(view)
        like = max(grids, key=lambda grid: grid.size).found if grids else None
        for grid in grids:
            if grid not in self._tints:
                has_rings = grid.portrait.has_rings
                is_smooth = not grid.has_gaps
                self._tints[grid] = stability_tints(
                    grid.found, grid.box, has_rings, like, is_smooth
                )
        return [tint for grid in grids for tint in self._tints[grid]]

    def at(self, view: int, point: Floats) -> Stabilities | None:
        """Of the one cell under the point; None where the view's map does not say."""
        for grid in self._stacked(view)[::-1]:
            shares = (point - np.array(grid.box)[:, 0]) / np.ptp(grid.box, axis=1)
            if ((shares >= 0) & (shares < 1)).all():
                x, y = (shares * grid.size).astype(int)
                if grid.found.regimes[x, y] != UNKNOWN:
                    return Stabilities(*(each[x, y] for each in grid.found.arrays))  # pyright: ignore
        return None

    def is_barren(self, view: int) -> bool:
        """Whether its latest map is whole, and no regular region shows."""
        grids = self.layers.get(view, [])
        return bool(grids) and not grids[-1].has_gaps and is_barren(self.tints(view))

    def tick(self, gives_way: bool) -> None:
        """If it `gives_way`, a map goes no further than its rough first passes."""
        if self._changed_at is not None:
            if time.monotonic() < self._changed_at + _RESTING_SECONDS:
                return
            self._changed_at = None
            self._cover_views()
        grids = [grid for grid in self.unfinished if len(grid.pending)]
        grids = [grid for grid in grids if grid.finished_size < _ROUGH_CELLS or not gives_way]
        if grids and len(self.jobs) < self._pool.background_size:
            grid = min(grids, key=lambda grid: (grid.length, grid.size))
            cells, starts = grid.take()
            arguments = (grid.portrait.system, starts, grid.length)
            callbacks = partial(self._record, grid, cells), partial(self._fail, grid, cells)
            job = PoolJob(jobs.classify, arguments, *callbacks, lane=Lane.BACKGROUND)
            self.jobs[grid, int(cells[0])] = self._pool.submit(job)

    def _stacked(self, view: int) -> list[RefinedMap]:
        """Those of other held values are lowest, and then the finer lie over the coarser."""
        grids = self.layers.get(view, [])
        return sorted(grids, key=lambda g: (g.portrait.key == grids[-1].portrait.key, -_cell(g)))

    def _forget_other_subjects(self) -> None:
        """A map goes at once with its system or its axes."""
        session = self._session
        is_wanted = session.display.show_map and "section" in session.display.panes
        views = session.projections if is_wanted and session.space.system else []
        subjects: dict[int, Hashable] = {
            view: (session.space, own.portrait, own.axes) for view, own in enumerate(views)
        }
        kept = {v: own for v, own in self.layers.items() if subjects.get(v) == self._subjects[v]}
        has_lost = len(kept) < len(self.layers)
        self.layers = kept
        self._subjects = subjects
        self._changed_at = time.monotonic()
        if has_lost:
            session.announce(Change.MAP)

    def _cover_views(self) -> None:
        self._forget_other_subjects()
        self._changed_at = None
        session = self._session
        for view in self._subjects:
            portrait = session.portrait(view)
            box = session.projections[view].ranges
            grids = self.layers.get(view, [])
            if not grids or (grids[-1].portrait.key, grids[-1].box) != (portrait.key, box):
                earlier = [grid for grid in grids if not grid.has_gaps][1 - _MOST_LAYERS :]
                self.layers[view] = [*earlier, RefinedMap(portrait, box)]
        self._drop_covered()

    def _drop_covered(self) -> None:
        for view, (*earlier, current) in self.layers.items():
            if not current.has_gaps:
                finer = [
                    grid
                    for grid in earlier
                    if grid.portrait.key == current.portrait.key and _cell(grid) <= _cell(current)
                ]
                is_best = current.is_finished or current.is_deepening
                self.layers[view] = [current] if is_best else [*finer, current]
        self._session.announce(Change.MAP)

    def _record(self, grid: RefinedMap, cells: Integers, result: tuple[Stabilities, float]) -> None:
        del self.jobs[grid, int(cells[0])]
        self._failures = 0
        if not grid.is_finished:
            grid.record(cells, *result)
            self._tints.pop(grid, None)
        self._drop_covered()

    def _fail(self, grid: RefinedMap, cells: Integers, message: str) -> None:
        """A killed worker's cells are tried again; a map that keeps failing is given up."""
        del self.jobs[grid, int(cells[0])]
        self._failures += 1
        if self._failures <= self._pool.background_size:
            grid.put_back(cells)
        else:
            grid.abandon()
            self._on_failure(f"The stability map could not be completed: {message}")
            self._drop_covered()


def _cell(grid: RefinedMap) -> float:
    """The area of a cell of the last pass that it has finished."""
    return float(np.prod(np.ptp(grid.box, axis=1))) / grid.finished_size**2

"""The angles of a torus's nearest point to each of some points."""

import numpy as np
import scipy  # which imports spatial only when it is used

from ..arrays import Floats
from .fourier_series import FourierSeries
from .representation import Representation

_MOST_GRID_POINTS = 1 << 18  # a tree of so many takes a tenth of a second
_POINTS_A_WAVE = 8
_VISIBLE = 1e-3  # of the strongest mode; a weaker one makes no fold for the grid to resolve
# The ranks of the nearest grid points to start from. Later groups are for points not yet met. Where
# a torus is thin or much wound, the nearest grid point may be on another of its sheets.
_STARTS = ((1,), (2, 4, 8, 16), (3, 6, 12, 24, 32, 48, 64, 96, 128, 192, 256, 384))
_MOST_STEPS = 40
_SETTLED = 1e-13  # turns
_WHOLE_TURN = 1e-10  # an angle this near 1 is given as 0, as the start of a search should be


class NearestAngles:
    """Gauss-Newton steps on `shape`, from a grid of its `outline`."""

    def __init__(self, shape: Representation, outline: FourierSeries, island: int) -> None:
        self._shape = shape
        self._island = island
        self._counts = _grid_counts(outline)
        grid = outline.grid(tuple(self._counts.tolist()), np.zeros(len(self._counts)), island)
        self._tree = scipy.spatial.KDTree(grid.reshape(-1, grid.shape[-1]))

    def of(self, points: Floats, near_enough: float) -> tuple[Floats, Floats]:
        """The angles (N, d) and distances (N,) for `points` (N, D) of the observable."""
        theta = np.zeros((len(points), len(self._counts)))
        distances = np.full(len(points), np.inf)
        for ranks in _STARTS:
            unmet = np.flatnonzero(distances > near_enough)
            ranks = [rank for rank in ranks if rank <= self._tree.n]
            if not len(unmet) or not ranks:
                break
            _, neighbours = self._tree.query(points[unmet], ranks)
            for column in np.asarray(neighbours).T:
                starts = np.column_stack(np.unravel_index(column, self._counts)) / self._counts
                found, gaps = self._descend(starts, points[unmet])
                is_nearer = gaps < distances[unmet]
                theta[unmet[is_nearer]] = found[is_nearer]
                distances[unmet[is_nearer]] = gaps[is_nearer]
        return np.where(theta > 1 - _WHOLE_TURN, 0.0, theta), distances

    def _descend(self, theta: Floats, points: Floats) -> tuple[Floats, Floats]:
        moving = np.arange(len(points))
        for _ in range(_MOST_STEPS):
            misses = points[moving] - self._shape.evaluate(theta[moving], self._island)
            slopes = np.nan_to_num(self._shape.derivative(theta[moving], self._island))
            steps = np.einsum("nij,nj->ni", np.linalg.pinv(slopes), np.nan_to_num(misses))
            # The linear model holds for about a cell of the grid.
            theta[moving] = (theta[moving] + steps.clip(-1 / self._counts, 1 / self._counts)) % 1
            moving = moving[np.abs(steps).max(axis=1) > _SETTLED]
            if not len(moving):
                break
        return theta, np.linalg.norm(points - self._shape.evaluate(theta, self._island), axis=1)


def _grid_counts(outline: FourierSeries) -> np.ndarray:
    """Along each angle."""
    sizes = np.abs(outline.coefficients).max(axis=(0, 2))
    sizes[~outline.wavenumbers.any(axis=1)] = 0.0
    visible = outline.wavenumbers[sizes >= _VISIBLE * sizes.max()]
    counts = _POINTS_A_WAVE * (1.0 + np.abs(visible).max(axis=0))
    shrink = min(1.0, _MOST_GRID_POINTS / counts.prod()) ** (1 / len(counts))
    return np.ceil(shrink * counts).astype(np.int64)

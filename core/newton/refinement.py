"""Finer grids for a mesh, and whether it is then a torus that clears the bodies."""

import math
from dataclasses import replace

import numpy as np

from ..dynamics.crossings import Nodes, least
from ..tori.checks import ERROR_LIMIT
from .budget import OutOfWork, WorkBudget
from .correction import corrected
from .mesh import Shape, TorusMesh
from .shooting import NoConvergence

MOST_POINTS = (401, 129)  # along each angle
_MOST_POINTS_IN_ALL = 6000  # which keeps the Jacobians and GMRES's basis under 500 MB
ROUGH_TAIL = 3e-4  # the largest, over the spread of an angle, that will do to predict a mesh
_WIDTH_SLACK = 2e-4  # of the width asked for; each nearer try costs another correction
_MOST_STALLS = 4  # grids in a row that fail to halve the error
# Far stricter than ERROR_LIMIT: an error that finer grids leave above this share of the extent
# means a resonance, beside which there may be no torus at all.
_CONVERGED = 1e-6
_FIRST_LOOK = (25, 9)  # a grid for the distance to the bodies
_CLOSE_LOOK = (201, 41)  # a finer one, for a torus that comes close
_CLOSE = 1.1  # in radii of a body, from its centre


def allowed_error(mesh: TorusMesh) -> float:
    """A thin torus is judged by its own thickness too, since its orbit alone would pass."""
    thickness = float(np.linalg.norm(mesh.grid.std(axis=2), axis=-1).mean())
    return min(_CONVERGED * mesh.extent, ERROR_LIMIT * thickness or math.inf)


def is_invariant(mesh: TorusMesh) -> bool:
    return mesh.error < allowed_error(mesh)


def polish(
    mesh: TorusMesh, tolerance: float, budget: WorkBudget, holds_turn: bool, width: float = 0.0
) -> TorusMesh:
    """The mesh on ever finer grids, until its segment error is below `tolerance` or stays.

    With a `width`, the mode is scaled to that on the way.
    """

    def error_of(mesh: TorusMesh) -> float:
        return math.inf if width and abs(mesh.width / width - 1) > _WIDTH_SLACK else mesh.error

    best = mesh
    stalls = 0
    while stalls < _MOST_STALLS:
        if error_of(mesh) == math.inf and width:
            centre = mesh.grid.mean(axis=2, keepdims=True)
            mesh = replace(mesh, grid=centre + (mesh.grid - centre) * (width / mesh.width))
        try:
            mesh = corrected(mesh, tolerance / 3, budget, holds_turn, is_patient=True)[0]
            stalls = stalls + 1 if mesh.error > best.error / 2 else 0
        except OutOfWork:
            break
        except NoConvergence:  # a nearly resonant mode may lie at this grid's very edge
            stalls += 1
        best = mesh if error_of(mesh) <= error_of(best) else best
        if error_of(best) < tolerance:
            break
        if mesh.error >= tolerance:
            tail = mesh.tails.max() * min(0.3, 0.3 * tolerance / mesh.error)
            if (shape := finer_shape(mesh, tail)) == mesh.shape:
                break
            mesh = mesh.regridded(shape)
    if error_of(best) == math.inf and width:
        raise NoConvergence
    return best


def finer_shape(mesh: TorusMesh, tail: float) -> Shape:
    """The grid that should bring each tail down to `tail`, if coefficients go on decaying alike."""
    counts = list(mesh.shape)
    for angle, now in enumerate(mesh.tails.tolist()):
        if now > tail:
            fallen = np.log(max(mesh.spread(angle) / now, 3.0))
            half = counts[angle] // 2
            more = np.clip(np.ceil(np.log(now / tail) / fallen * max(1, half - 2)), 1, half + 1)
            counts[angle] = min(2 * (half + int(more)) + 1, MOST_POINTS[angle])
    return mesh.shape if counts[0] * counts[1] > _MOST_POINTS_IN_ALL else (counts[0], counts[1])


def coarsened(mesh: TorusMesh) -> TorusMesh:
    """On the fewest points round its mode that still outline it, as growing a torus needs."""
    counts = range(5, mesh.shape[1], 2)
    grids = (mesh.regridded((mesh.shape[0], count)) for count in counts)
    return next((x for x in grids if x.tails[1] < ROUGH_TAIL * mesh.spread(1)), mesh)


def impact(mesh: TorusMesh) -> str:
    """A clause on the body that the mesh enters; empty if it clears them all."""
    if (frame := mesh.flow.frame) is None:
        return ""
    nearest = np.full(len(frame.radii), np.inf)
    for look in (_FIRST_LOOK, _CLOSE_LOOK):
        first, second = (n if own > 1 else 1 for n, own in zip(look, mesh.shape, strict=True))
        nearest = least(segment_nodes(mesh.regridded((first, second))), frame.distances).min(0)
        if not 1 < (nearest / frame.radii).min() < _CLOSE:
            break
    body = int((nearest / frame.radii).argmin())
    if nearest[body] >= frame.radii[body]:
        return ""
    return (
        f"enters {frame.body_phrase(body)}, to {frame.length_text(nearest[body])} from its centre"
    )


def segment_nodes(mesh: TorusMesh) -> Nodes:
    """A path from each grid point of each station to the next station."""
    clocks, spans, _ = np.broadcast_arrays(mesh.clocks, mesh.spans, mesh.grid[..., 0])
    starts = mesh.grid.reshape(clocks.size, -1)
    return Nodes.along(mesh.flow, starts, clocks.ravel(), spans.ravel())

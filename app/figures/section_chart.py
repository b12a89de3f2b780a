"""One view of a session's section as a chart."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ..model.drawing.cloud import Cloud, in_slice
from ..model.drawing.torus_shape import breaks_at_wraps, dense_states, wires
from ..model.project.plane import cell_centres
from ..model.project.session import Session
from ..model.project.space import Space
from ..model.tasks.stability_map import StabilityGrid
from .chart import Axis, Chart, Place, Series, Tint, joined
from .colours import LIGHT

REGIME_NAMES = ("regular", "chaotic", "escaped", "collided")
_FORBIDDEN_CELLS, _SLICED_POINTS = 320, 250_000


def section_chart(session: Session, view: int, grids: Sequence[StabilityGrid]) -> Chart:
    space, display, projection = session.space, session.display, session.projections[view]
    axes, ranges = projection.axes, np.array(projection.ranges)
    units = [(space.units if display.in_km else {}).get(axis, ("", 1.0)) for axis in axes]
    factors, cloud = np.array([factor for _, factor in units]), Cloud()
    cloud.update(session, axes)
    series = [
        Series(
            "marks" if len(dots.x) < 200 and dots.orbit in session.selection else "dots",
            np.column_stack([dots.x, dots.y]) * factors,
            "Other orbits, a colour each" if dots.orbit.is_backdrop else dots.orbit.name,
            dots.orbit.colour,
            1.4 if dots.orbit in session.selection else 1.0,
            shades=dots.shades,
        )
        for dots in sorted(cloud.dots, key=lambda dots: dots.orbit in session.selection)
    ]
    series += [replace(each, points=each.points * factors) for each in _lines(session, view)]

    def scaled(ends: Floats) -> tuple:
        return tuple(map(tuple, (np.array(ends) * factors[:, None]).tolist()))

    tints = [
        Tint(grid.regimes, scaled(np.array(grid.ranges)), LIGHT.regimes, REGIME_NAMES)
        for grid in grids
    ]
    if not (is_allowed := allowed_cells(session, view)).all():
        tints.append(
            Tint(-is_allowed.astype(np.int64), scaled(ranges), (LIGHT.forbidden,), ("forbidden",))
        )
    across, up = (
        Axis(f"{axis} ({unit})" if unit else axis, ends)
        for axis, (unit, _), ends in zip(axes, units, scaled(ranges), strict=True)
    )
    shading = Axis(display.colour_axis, cloud.shade_range()) if display.colour_axis else None
    places = section_places(space, axes, factors)
    return Chart(
        across, up, tuple(series), places, tuple(tints), space.are_positions(axes), shading=shading
    )


def allowed_cells(session: Session, view: int) -> np.ndarray:
    """Which cells [x, y] of the view have states."""
    points = cell_centres(session.projections[view].ranges, _FORBIDDEN_CELLS)
    if (system := session.space.system) is None:
        return np.ones(points.shape[:2], dtype=bool)
    return system.allowed(session.plane(view).states(points.reshape(-1, 2))).reshape(
        points.shape[:2]
    )


def section_places(space: Space, axes: tuple[str, str], factors: Floats) -> tuple[Place, ...]:
    (across, up), (wide, tall) = axes, factors.tolist()
    return tuple(
        Place(mark.name, wide * mark.position[across], tall * mark.position[up], wide * mark.radius)
        for mark in space.landmarks(axes)
    )


def projected_lines(space: Space, axes: tuple[str, str], pieces: Sequence[Floats]) -> Floats:
    """Broken between the pieces, and where an angle wraps."""
    parts = []
    for piece in pieces:
        x, y = (space.values(piece, axis) for axis in axes)
        cuts = breaks_at_wraps(space, axes[0], x) | breaks_at_wraps(space, axes[1], y)
        parts += np.split(np.column_stack([x, y]), np.flatnonzero(cuts) + 1)
    return joined(parts)


def _lines(session: Session, view: int) -> list[Series]:
    """The selected torus, and the manifolds."""
    space, axes, orbit, found = session.space, session.projections[view].axes, session.current, []
    if orbit in session.shown_orbits() and orbit and orbit.torus and session.display.show_torus:
        if session.display.slice_axis:
            states = dense_states(orbit.torus, _SLICED_POINTS)
            points = np.column_stack(
                [space.values(states[in_slice(session, states)], a) for a in axes]
            )
            found.append(Series("dots", points, "Its torus", "ink", 0.7))
        else:
            curves = wires(orbit.torus, session.plane(view).weights)
            found.append(
                Series("line", projected_lines(space, axes, curves), "Its torus", "ink", 0.7, 0.7)
            )
    for curve in (c for each in session.shown_orbits() for c in each.curves if c.times is None):
        points = projected_lines(space, axes, np.split(curve.states, curve.breaks))
        found.append(Series("line", points, curve.name, curve.tone))
    return found

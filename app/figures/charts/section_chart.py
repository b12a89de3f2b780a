"""One view of a session's section as a chart."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Literal

import numpy as np

from ....core.arrays import Floats
from ....core.torus import Torus
from ...drawing.chart import Axis, Chart, Place, Range, Series, Tint, joined
from ...project.plane import Projection, cell_centres
from ...project.session import Session
from ...project.space import Space
from ..shapes.cloud import Cloud, OrbitDots, in_slice, projected
from ..shapes.torus_shape import breaks_at_wraps, dense_states, wires

_FORBIDDEN_CELLS = 320  # across the view, so that a cell is a pixel or two
_SLICED_POINTS = 250_000  # of a torus, of which a slice keeps about a hundredth
FEW_POINTS = 200  # so few need marks, larger than dots, to be seen


class SectionChart:
    """The window asks for each part when that may have changed, and paper for the `whole`."""

    def __init__(self, session: Session, view: int) -> None:
        self._session = session
        self._view = view
        self.cloud = Cloud()
        self._torus_made_for: Hashable = None
        self._torus_series: list[Series] = []
        self._dense: tuple[Torus, Floats] | None = None

    @property
    def projection(self) -> Projection:
        return self._session.projections[self._view]

    def whole(self, stability: Sequence[Tint]) -> Chart:
        series = (*self.orbits(), *self.torus(), *self.manifolds())
        return Chart(
            *self.axes(),
            series=series,
            places=self.places(),
            tints=(*stability, *self.forbidden()),
            is_to_scale=self._session.space.are_positions(self.projection.axes),
            shading=self.shading(),
        )

    def axes(self) -> tuple[Axis, Axis]:
        units = self._session.space.units if self._session.display.in_km else {}
        sides = zip(self.projection.axes, self.projection.ranges, strict=True)
        across, up = (section_axis(name, units, limits) for name, limits in sides)
        return across, up

    def places(self) -> tuple[Place, ...]:
        return section_places(self._session.space, self.projection.axes)

    def orbits(self) -> list[Series]:
        """One for each of the cloud's orbits, the selected ones last."""
        self.cloud.update(self._session, self.projection.axes)
        selection = set(self._session.selection)
        others = [
            orbit_series(dots, "dots", 1.0)
            for dots in self.cloud.dots
            if dots.orbit not in selection
        ]
        selected = [dots for dots in self.cloud.dots if dots.orbit in selection]
        outcome = selected[0].orbit.outcome if len(selected) == 1 else None
        is_periodic = outcome is not None and outcome.dimension == 0
        if is_periodic or sum(len(dots.points) for dots in selected) < FEW_POINTS:
            return others + [orbit_series(dots, "marks", 0.8) for dots in selected]
        return others + [orbit_series(dots, "dots", 1.4) for dots in selected]

    def shading(self) -> Axis | None:
        """The scale of the `orbits` that were last asked for."""
        name = self._session.display.colour_axis
        return Axis(name, self.cloud.shade_range()) if name else None

    def torus(self) -> list[Series]:
        """The selected orbit's, if it is shown."""
        session = self._session
        display = session.display
        orbit = session.current
        is_shown = orbit and orbit.visible and orbit.space == session.space and display.show_torus
        torus = orbit.torus if orbit and is_shown else None
        wanted = (torus, self.projection.axes, display, display.slice_axis and tuple(session.seed))
        if wanted != self._torus_made_for:
            self._torus_made_for = wanted
            self._torus_series = [self._drawn(torus)] if torus else []
        return self._torus_series

    def manifolds(self) -> list[Series]:
        return [
            Series(
                "line", self._lines(np.split(curve.states, curve.breaks)), curve.name, curve.tone
            )
            for orbit in self._session.shown_orbits()
            for curve in orbit.curves
            if curve.times is None
        ]

    def forbidden(self) -> list[Tint]:
        """One, if the view has cells with no state."""
        if (system := self._session.space.system) is None:
            return []
        ranges = self.projection.ranges
        points = cell_centres(ranges, _FORBIDDEN_CELLS)
        is_allowed = system.allowed(self._session.plane(self._view).states(points.reshape(-1, 2)))
        if is_allowed.all():
            return []
        cells = np.where(is_allowed, -1, 0).reshape(points.shape[:2])
        return [Tint(cells, ranges, ("forbidden",), ("forbidden",))]

    def _drawn(self, torus: Torus) -> Series:
        session = self._session
        if not session.display.slice_axis:
            curves = wires(torus, session.plane(self._view).weights)
            opacity = 0.9 if torus.dimension == 1 else 0.5
            return Series("line", self._lines(curves), "Its torus", "ink", opacity=opacity)
        if self._dense is None or self._dense[0] is not torus:
            self._dense = torus, dense_states(torus, _SLICED_POINTS)
        states = self._dense[1]
        points = projected(session.space, self.projection.axes, states[in_slice(session, states)])
        return Series("dots", points, "Its torus", "ink", 0.7)

    def _lines(self, pieces: Sequence[Floats]) -> Floats:
        """Broken between the pieces, and where an angle wraps."""
        space = self._session.space
        across, up = self.projection.axes
        parts = []
        for piece in pieces:
            points = projected(space, (across, up), piece)
            wraps = breaks_at_wraps(space, across, points[:, 0])
            wraps |= breaks_at_wraps(space, up, points[:, 1])
            parts += np.split(points, np.flatnonzero(wraps) + 1)
        return joined(parts)


def section_axis(
    name: str, units: Mapping[str, tuple[str, float]], limits: Range | None = None
) -> Axis:
    """`units` give the unit and the factor of those coordinates that have them."""
    unit, factor = units.get(name, ("", 1.0))
    return Axis(f"{name} ({unit})" if unit else name, limits, factor=factor)


def section_places(space: Space, axes: tuple[str, str]) -> tuple[Place, ...]:
    across, up = axes
    return tuple(
        Place(mark.name, mark.position[across], mark.position[up], mark.radius)
        for mark in space.landmarks(axes)
    )


def orbit_series(dots: OrbitDots, kind: Literal["dots", "marks"], width: float) -> Series:
    orbit = dots.orbit
    name = "Other orbits, a colour each" if orbit.is_backdrop else orbit.name
    return Series(kind, dots.points, name, orbit.colour, width, shades=dots.shades)

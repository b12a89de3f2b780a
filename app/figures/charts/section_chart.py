"""One view of a session's section as a chart."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from ....core.arrays import Floats
from ....core.torus import Torus
from ....systems.portraits.among_bodies import BodyPortrait
from ....systems.portraits.portrait import CoordinatePortrait, Portrait
from ....systems.portraits.rings import BackgroundRing
from ...drawing.chart import Axis, Chart, Place, Range, Series, Tint, joined
from ...project.plane import Projection
from ...project.session import Session
from ...project.space import Space
from ..shapes.cloud import Cloud, OrbitDots, drawing_recipe, drawn, in_slice
from ..shapes.torus_shape import dense_states, widest_loops, wires
from .stability_charts import forbidden_tints, named_resonances, resonance_marks, ring_series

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
        self._rings_made_for: Hashable = None
        self._rings: dict[BackgroundRing, tuple[Floats, Floats | None]] = {}
        self._dense: tuple[Torus, Floats] | None = None

    @property
    def projection(self) -> Projection:
        return self._session.projections[self._view]

    @property
    def portrait(self) -> Portrait:
        return self._session.portrait(self._view)

    @property
    def is_to_scale(self) -> bool:
        view = self.projection
        return not view.portrait and self._session.space.are_positions(view.axes)

    def whole(self, stability: Sequence[Tint], rings: Sequence[BackgroundRing]) -> Chart:
        lines, names = self.resonances(rings)
        orbits = self.orbits()
        portrait = self.portrait
        return Chart(
            *self.axes(),
            series=(*lines, *self.rings(rings), *orbits, *self.torus(), *self.manifolds()),
            places=(*self.places(), *names),
            tints=(*stability, *self.forbidden()),
            is_to_scale=self.is_to_scale,
            title=f"{portrait.title}, {portrait.held_text}"
            if isinstance(portrait, BodyPortrait)
            else "",
            shading=self.shading(),
        )

    def rings(self, rings: Sequence[BackgroundRing]) -> list[Series]:
        """Only those that are new are projected."""
        portrait = self.portrait
        recipe = drawing_recipe(self._session, portrait)
        known = self._rings if recipe == self._rings_made_for else {}
        self._rings_made_for = recipe
        self._rings = {
            ring: known.get(ring) or drawn(self._session, portrait, ring.states) for ring in rings
        }
        series = ring_series([points for points, _ in self._rings.values()], portrait)
        pairs = zip(series, self._rings.values(), strict=True)
        return [replace(each, shades=shades) for each, (_, shades) in pairs]

    def resonances(self, rings: Sequence[BackgroundRing]) -> tuple[list[Series], list[Place]]:
        """They belong to the stability map. The rings' own are placed for the first view."""
        box = self.projection.ranges
        if not self._session.display.show_map:
            return [], []
        return resonance_marks(
            named_resonances(self.portrait, box, () if self._view else rings), box
        )

    def axes(self) -> tuple[Axis, Axis]:
        session = self._session
        units = session.space.units if session.display.in_km else {}
        sides = zip(self.portrait.sides, self.projection.ranges, strict=True)
        across, up = (section_axis(side.title, units, limits) for side, limits in sides)
        return across, up

    def places(self) -> tuple[Place, ...]:
        return section_places(self._session.space, self.projection.axes)

    def orbits(self) -> list[Series]:
        """One for each of the cloud's orbits, the selected ones last."""
        self.cloud.update(self._session, self._view)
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
        """The selected orbit's, if it is among the `orbits` that were last asked for."""
        session = self._session
        display = session.display
        orbit = session.current
        is_shown = display.show_torus and any(dots.orbit is orbit for dots in self.cloud.dots)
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
        has_map = self._session.space.system is not None
        return forbidden_tints(self.portrait, self.projection.ranges) if has_map else []

    def _drawn(self, torus: Torus) -> Series:
        session = self._session
        portrait = self.portrait
        if not session.display.slice_axis:
            if not isinstance(portrait, CoordinatePortrait):
                # Its other angles only give the ring its width.
                curves = widest_loops(torus, portrait.points)
                return Series("line", self._lines(curves), "Its torus", "ink", 1.5)
            curves = wires(torus, portrait.weights)
            opacity = 0.9 if torus.dimension == 1 else 0.5
            return Series("line", self._lines(curves), "Its torus", "ink", opacity=opacity)
        if self._dense is None or self._dense[0] is not torus:
            self._dense = torus, dense_states(torus, _SLICED_POINTS)
        states = self._dense[1]
        points = portrait.points(states[in_slice(session, states)])
        return Series("dots", points, "Its torus", "ink", 0.7)

    def _lines(self, pieces: Sequence[Floats]) -> Floats:
        """Broken between the pieces, and where an angle wraps."""
        portrait = self.portrait
        half_turns = [(side.turn or np.inf) / 2 for side in portrait.sides]
        parts = []
        for piece in pieces:
            points = portrait.points(piece)
            wraps = (np.abs(np.diff(points, axis=0)) > half_turns).any(axis=1)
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
    return Series(kind, dots.points, orbit.name, orbit.colour, width, shades=dots.shades)

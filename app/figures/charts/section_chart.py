"""One view of a session's section as a chart."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from ....core.arrays import Floats
from ....core.tori.torus import Torus
from ....systems.portraits.among_bodies import BodyPortrait
from ....systems.portraits.curves import portrait_curves
from ....systems.portraits.portrait import CoordinatePortrait, Portrait
from ....systems.portraits.ring_set import BackgroundRing
from ...drawing.chart import Axis, Chart, Place, Range, Series, Tint
from ...project.orbit import Orbit
from ...project.plane import Projection
from ...project.session import Session
from ...project.space import Space
from ..shapes.cloud import Cloud, CurvesOf, OrbitDots, drawing_recipe, drawn, slice_offsets
from ..shapes.lines import lines_of
from ..shapes.torus_shape import wires
from .portrait_charts import (
    barren_note,
    centre_marks,
    dots_first,
    dots_series,
    portrait_axis,
    portrait_marks,
    ring_colours,
    ring_series,
)
from .stability_charts import forbidden_tints

FEW_POINTS = 200  # so few need marks, larger than dots, to be seen
_CURVE_WIDTH = 2.4  # over that of dots, so that the user's own curves stand out from the rings


class SectionChart:
    """The window asks for each part when that may have changed, and paper for the `whole`.

    `curves_of` gives the slice of an orbit's torus in the first view, once that is known.
    """

    def __init__(self, session: Session, view: int, curves_of: CurvesOf) -> None:
        self._session = session
        self._view = view
        self._curves_of: CurvesOf = (lambda _: None) if view else curves_of
        self.cloud = Cloud(self._curves_of)
        self._torus_made_for: Hashable = None
        self._torus_series: list[Series] = []
        self._rings_made_for: Hashable = None
        self._rings: dict[tuple[BackgroundRing, str], Series] = {}

    @property
    def projection(self) -> Projection:
        return self._session.projections[self._view]

    @property
    def portrait(self) -> Portrait:
        return self._session.portrait(self._view)

    @property
    def is_to_scale(self) -> bool:
        view = self.projection
        if view.portrait:
            return self.portrait.is_round
        return self._session.space.are_positions(view.axes)

    def whole(self, stability: Sequence[Tint], rings: Sequence[BackgroundRing]) -> Chart:
        lines, names = self.resonances(rings)
        names = barren_note(stability, rings, self.projection.ranges) or names
        orbits = self.orbits()
        portrait = self.portrait
        is_titled = isinstance(portrait, BodyPortrait)
        return Chart(
            *self.axes(),
            series=(*lines, *self.rings(rings), *orbits, *self.torus(), *self.manifolds()),
            places=(*self.places(), *names),
            tints=(*stability, *self.forbidden()),
            is_to_scale=self.is_to_scale,
            title=f"{portrait.title}, {portrait.held_text}" if is_titled else "",
            shading=self.shading(),
        )

    def rings(self, rings: Sequence[BackgroundRing]) -> list[Series]:
        """Only those that are new are projected. Their curves and centres are the first view's."""
        portrait = self.portrait
        recipe = drawing_recipe(self._session, portrait)
        known = self._rings if recipe == self._rings_made_for else {}
        self._rings_made_for = recipe
        self._rings = {
            key: known.get(key) or self._ring(portrait, *key)
            for key in zip(rings, ring_colours(), strict=False)
        }
        return [*dots_first([*self._rings.values()]), *centre_marks(() if self._view else rings)]

    def resonances(self, rings: Sequence[BackgroundRing]) -> tuple[list[Series], list[Place]]:
        """They belong to the stability map. The rings' own are placed for the first view."""
        if not self._session.display.show_map:
            return [], []
        box = self.projection.ranges
        return portrait_marks(self.portrait, box, () if self._view else rings, self.rings(rings))

    def axes(self) -> tuple[Axis, Axis]:
        session = self._session
        sides = zip(self.portrait.sides, self.projection.ranges, strict=True)
        if self.projection.portrait:
            across, up = (portrait_axis(side, limits) for side, limits in sides)
        else:
            units = session.space.units if session.display.in_km else {}
            across, up = (section_axis(side.title, units, limits) for side, limits in sides)
        return across, up

    def places(self) -> tuple[Place, ...]:
        if self.projection.portrait:  # a body is a line across it, or is nowhere in it
            return ()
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
        is_sparse = sum(len(dots.points) for dots in selected) < FEW_POINTS
        if is_periodic or (is_sparse and not any(dots.curves for dots in selected)):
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
        curves = self._curves_of(orbit) if orbit and torus else None
        sliced_at = display.slice_axis and tuple(session.seed)
        wanted = (torus, id(curves), self.projection.axes, display, sliced_at)
        if wanted != self._torus_made_for:
            self._torus_made_for = wanted
            self._torus_series = self._drawn(orbit, torus, curves) if orbit and torus else []
        return self._torus_series

    def manifolds(self) -> list[Series]:
        portrait = self.portrait
        return [
            Series(
                "line",
                lines_of(portrait, np.split(curve.states, curve.breaks)),
                curve.name,
                curve.tone,
            )
            for orbit in self._session.shown_orbits()
            for curve in orbit.curves
            if curve.times is None
        ]

    def forbidden(self) -> list[Tint]:
        has_map = self._session.space.system is not None
        return forbidden_tints(self.portrait, self.projection.ranges) if has_map else []

    def _ring(self, portrait: Portrait, ring: BackgroundRing, colour: str) -> Series:
        if self._session.display.has_curves and not self._view:
            return ring_series(portrait, ring, colour, as_dots=False)
        points, shades = drawn(self._session, portrait, ring.states)
        return replace(dots_series(points, colour, portrait), shades=shades)

    def _drawn(self, orbit: Orbit, torus: Torus, curves: list[Floats] | None) -> list[Series]:
        """Its slice; or on a plane of coordinates where that is no ring, lines all over it."""
        session = self._session
        portrait = self.portrait
        start = orbit.states[0]
        opacity = 1.0
        if session.display.slice_axis:
            offsets = partial(slice_offsets, session)
            curves = portrait_curves(portrait, torus, start, offsets)
        elif curves is None and portrait.has_curves and not self._view:
            return []  # a worker is cutting it
        elif not curves and isinstance(portrait, CoordinatePortrait):
            curves = wires(torus, portrait.weights)
            opacity = 0.9 if torus.dimension == 1 else 0.5
        elif curves is None:
            curves = portrait_curves(portrait, torus, start)
        return [Series("line", lines_of(portrait, curves), "Its torus", "ink", opacity=opacity)]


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
    """A curve is drawn as a line, whatever the `kind`."""
    orbit = dots.orbit
    if dots.curves:
        return Series("line", dots.points, orbit.name, orbit.colour, _CURVE_WIDTH * width)
    return Series(kind, dots.points, orbit.name, orbit.colour, width, shades=dots.shades)

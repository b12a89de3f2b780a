"""One projection of the section: its axes, what is drawn in it, and what a click does there."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.outcome import Status
from ...drawing.chart import Series, Tint
from ...figures.charts.section_chart import (
    SectionChart,
    orbit_series,
)
from ...figures.shapes.cloud import projected
from ...model.periodic import find_cycle
from ...model.surveyor import Surveyor
from ...model.workbench import Workbench
from ...project.orbit import Orbit
from ...project.plane import Projection
from ...project.session import Change
from ..widgets.chart_view import ChartPlot
from ..widgets.controls import Caption, Choice, check_box, column, row, tooltip, watch
from ..widgets.layers import DotLayer, HatchLayer, RingLayer
from ..widgets.series_items import dot_group

_UNSELECTED_OPACITY = 0.65
_VERDICT_WIDTH = 3.5  # of a survey's dots, which must stand out from the orbits'
VERDICT_TONES = {
    "torus": "good",
    "periodic": "good",
    "chaotic": "warning",
    "escaped": "faint",
    "collided": "unstable",
    "trapped": "stable",
    "unresolved": "paper",
}


class SectionView(QFrame):
    hover_described = Signal(str)
    redrawn = Signal()

    def __init__(self, bench: Workbench, surveyor: Surveyor, index: int) -> None:
        super().__init__()
        self._surveyor = surveyor
        self.bench = bench
        self.session = bench.session
        self.index = index
        self._chart = SectionChart(self.session, index)
        self.cloud = self._chart.cloud
        self.plot = ChartPlot()
        self.plot.left_drag_pans = False
        self.axis_choices = [
            Choice(lambda side=side: self._choose_axis(side), tip)
            for side, tip in enumerate(("Horizontal axis", "Vertical axis"))
        ]
        self.caption = Caption()
        tip = "Mark the axes in km and km/s"
        self.in_km = check_box("km", lambda on: self.session.set_display(in_km=on), tip)
        header = row(*self.axis_choices, self.in_km, self.caption, spacing=4)
        header.setStretch(3, 1)
        self.setLayout(column(header, self.plot, margin=2, spacing=2))

        self._hatch = HatchLayer(-2)
        self._hovered_dots = DotLayer(0.99, 3)
        self.start_rings = RingLayer(2)
        for layer in (self._hatch, self._hovered_dots, self.start_rings):
            self.plot.box.addItem(layer, ignoreBounds=True)
        self._series: list[Series] = []
        self._verdicts: list[Series] = []
        self._forbidden: list[Tint] = []
        self._hovered: Orbit | None = None
        self._applied: Projection | None = None
        self._asked: Projection | None = None
        self._is_applying = False
        self._size = (0.0, 0.0)
        self._pointer: Floats | None = None

        self.plot.pressed.connect(self._activate)
        self.plot.clicked.connect(self._click)
        self.plot.dragged.connect(self._launch)
        self.plot.hovered.connect(self._hover)
        self.plot.box.sigRangeChanged.connect(lambda *_: self._record_ranges())
        self.plot.box.sigResized.connect(lambda *_: self._keep_framing())
        plane = Change.SPACE | Change.VIEWS | Change.SEED | Change.DISPLAY
        content = Change.ORBITS | Change.POINTS | Change.SELECTION | Change.RESULTS
        self.session.listen(Change.SPACE | Change.VIEWS | Change.DISPLAY, self._show_projection)
        watch(self, self.session, plane | content, self._redraw, 15)
        watch(self, self.session, Change.MAP | Change.VIEWS | Change.DISPLAY, self._draw_map, 30)
        watch(self, self.session, plane | Change.RANGES, self._shade_forbidden, 60)
        self._show_projection()

    @property
    def is_in_use(self) -> bool:
        return self.index < len(self.session.projections)

    @property
    def projection(self) -> Projection:
        return self.session.projections[self.index]

    def find_cycle(self) -> None:
        """Seek the periodic orbit near the pointer, or else near the seed."""
        plane = self.session.plane(self.index)
        find_cycle(
            self.bench, self.session.seed if self._pointer is None else plane.states(self._pointer)
        )

    @property
    def has_pointer(self) -> bool:
        return self._pointer is not None

    @property
    def has_forbidden(self) -> bool:
        return bool(self._forbidden)

    def _show_projection(self) -> None:
        if not self.is_in_use:
            return
        space = self.session.space
        projection = self.projection
        self.plot.show_axes(*self._chart.axes())
        for choice, axis in zip(self.axis_choices, projection.axes, strict=True):
            choice.offer([(name, name) for name in space.axes], axis)
        self.in_km.setVisible(bool(space.units) and self.index == 0)
        self.in_km.setChecked(self.session.display.in_km)
        if projection is not self._applied:
            self._asked = projection
            self._keep_framing()

    def _keep_framing(self) -> None:
        """Show the ranges asked for, so that resizing a view of equal scales does not drift."""
        if self._asked is None or not self.is_in_use:
            return
        self._is_applying = True
        self._size = (self.plot.box.width(), self.plot.box.height())
        self.plot.box.setAspectLocked(self.session.space.are_positions(self._asked.axes))
        x, y = self._asked.ranges
        self.plot.box.setRange(xRange=x, yRange=y, padding=0)
        self._record_ranges()
        self._is_applying = False

    def _record_ranges(self) -> None:
        if not self.is_in_use:
            return
        (left, right), (bottom, top) = self.plot.box.viewRange()
        ranges = ((float(left), float(right)), (float(bottom), float(top)))
        self._applied = Projection(self.projection.axes, ranges)
        if not self._is_applying and self._size == (self.plot.box.width(), self.plot.box.height()):
            self._asked = self._applied
        self.session.record_ranges(self.index, self._applied)

    def _redraw(self) -> None:
        if not self.is_in_use:
            return
        session = self.session
        orbits = self._chart.orbits()
        selection = set(session.selection)
        selected = [dots.orbit for dots in self.cloud.dots if dots.orbit in selection]
        if selected and not session.display.colour_axis:
            others = slice(-len(selected))
            orbits[others] = [
                replace(each, width=0.5, opacity=_UNSELECTED_OPACITY) for each in orbits[others]
            ]
        self._series = [*orbits, *self._chart.torus(), *self._chart.manifolds()]
        self._show_series()
        self._highlight(None)
        self.plot.show_places(self._chart.places())
        axes = self.projection.axes
        self.start_rings.set_points(
            projected(session.space, axes, orbit.states[0]).tolist() for orbit in selected
        )
        is_active = len(session.projections) > 1 and session.active_view == self.index
        self.caption.show_text(self._plane_text(), "ink" if is_active else "faint")
        self.caption.setToolTip(tooltip(self.caption.text()))
        self.redrawn.emit()

    def _show_series(self) -> None:
        self.plot.show_series([*self._series, *self._verdicts], self._chart.shading())

    def _show_tints(self) -> None:
        stability = self.bench.maps.tints(self.index)
        self._hatch.setVisible(bool(stability))
        self.plot.show_tints([*stability, *self._forbidden])

    def _draw_map(self) -> None:
        self._show_tints()
        verdicts = self._verdict_series()
        if verdicts or self._verdicts:
            self._verdicts = verdicts
            self._show_series()

    def _verdict_series(self) -> list[Series]:
        """A dot with a rim for each row of a survey that is laid over the section."""
        space = self.session.space
        if not (self.is_in_use and (verdicts := self._surveyor.verdicts_in(space))):
            return []
        starts, statuses = verdicts
        points = projected(space, self.projection.axes, starts)
        series = [Series("dots", points, colour="ink", width=_VERDICT_WIDTH + 1)]
        for status in np.unique(statuses).tolist():
            tone = VERDICT_TONES.get(status, "paper")
            series.append(Series("dots", points[statuses == status], status, tone, _VERDICT_WIDTH))
        return series

    def _shade_forbidden(self) -> None:
        self._forbidden = self._chart.forbidden() if self.is_in_use else []
        self._show_tints()
        self.redrawn.emit()

    def _plane_text(self) -> str:
        session = self.session
        if session.space.system is None:
            return " the map is not loaded" if session.space.needs_map else " samples, with no map"
        lead = "launch with" if len(session.projections) == 1 else "at"
        values = self.held_text()
        return f" {lead} {values}" if values else " a click fixes the whole state"

    def held_text(self) -> str:
        """The coordinates that a click does not set."""
        session = self.session
        free = self.session.plane(self.index).free
        held = [i for i in range(len(session.seed)) if i not in free]
        seed = session.seed.round(13) + 0.0  # a corrected orbit's zeros are not exact
        return ", ".join(f"{session.space.coordinates[i]} = {seed[i]:.4g}" for i in held)

    def _activate(self) -> None:
        self.session.activate_view(self.index)

    def _choose_axis(self, side: int) -> None:
        before = self.projection.axes
        axes = [choice.value for choice in self.axis_choices]
        if axes[0] == axes[1]:
            axes[1 - side] = before[side]
        self._activate()
        if tuple(axes) != before:
            self.bench.set_axes(self.index, (axes[0], axes[1]))

    def _orbit_at(self, point: Floats, keys: Qt.KeyboardModifier) -> Orbit | None:
        if keys & Qt.KeyboardModifier.ShiftModifier:
            return None
        self.cloud.update(self.session, self.projection.axes)
        is_regular = partial(self.bench.maps.is_regular_at, self.index)

        def is_wanted(orbit: Orbit) -> bool:
            """Where a click would give a torus, only an orbit that may have one is picked."""
            if (
                orbit.torus
                or keys & Qt.KeyboardModifier.ControlModifier
                or not is_regular(point.tolist())
            ):
                return True
            if orbit.outcome or orbit.has_ended:
                return bool(orbit.outcome and orbit.outcome.status is Status.PERIODIC)
            return (
                is_regular((self.session.plane(self.index).weights @ orbit.start).tolist())
                is not False
            )

        return self.cloud.pick(point.tolist(), self.plot.pick_reach().tolist(), is_wanted)

    def _click(self, point: Floats, keys: Qt.KeyboardModifier) -> None:
        orbit = self._orbit_at(point, keys)
        selection = self.session.selection
        if keys & Qt.KeyboardModifier.ControlModifier:
            if orbit is not None:
                others = [other for other in selection if other is not orbit]
                self.session.select(others if orbit in selection else [*others, orbit])
        elif orbit is None:
            self._launch(point[None])
        else:
            self.bench.attempt(self.bench.pick, orbit)

    def _launch(self, points: Floats) -> None:
        self.bench.attempt(self.bench.launch, self.session.plane(self.index).states(points))

    def _hover(self, point: Floats | None, keys: Qt.KeyboardModifier) -> None:
        self._pointer = point
        orbit = None if point is None else self._orbit_at(point, keys)
        self._highlight(orbit)
        shape = Qt.CursorShape.PointingHandCursor if orbit else Qt.CursorShape.CrossCursor
        self.plot.viewport().setCursor(shape)
        self.hover_described.emit("" if point is None else self._hover_text(point, orbit))

    def _hover_text(self, point: Floats, orbit: Orbit | None) -> str:
        space = self.session.space
        where = ", ".join(
            f"{a} = {v:.6g}" for a, v in zip(self.projection.axes, point, strict=True)
        )
        if orbit is not None:
            instead = "; Shift+click launches a new orbit" if space.system else ""
            return f"{where}    Click selects {orbit.name} ({orbit.verdict}){instead}"
        state = self.session.plane(self.index).states(point)
        try:
            if not space.require_map().allowed(state[None])[0]:
                return f"{where}    Forbidden: no orbit starts here"
        except InputError:
            return where
        values = ", ".join(f"{value:.6g}" for value in state)
        return f"{where}    Click launches ({', '.join(space.coordinates)}) = ({values})"

    def _highlight(self, orbit: Orbit | None) -> None:
        if orbit is not self._hovered:
            self._hovered = orbit
            own = [
                orbit_series(dots, "dots", 1.0) for dots in self.cloud.dots if dots.orbit is orbit
            ]
            shading = self._chart.shading()
            self._hovered_dots.set_groups([dot_group(each, shading) for each in own])

"""One projection of the section: its axes, what is drawn in it, and what a click does there."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame

from ....core.arrays import Floats
from ....systems.bodies.elements import ELEMENT_NAMES
from ....systems.portraits.frozen import ElementPortrait
from ....systems.portraits.kinds import has_portraits
from ...drawing.chart import Series, Tint
from ...figures.charts.section_chart import (
    SectionChart,
    orbit_series,
)
from ...model.periodic import find_cycle
from ...model.surveyor import Surveyor
from ...model.wording import regime_text
from ...model.workbench import Workbench
from ...project.orbit import Orbit
from ...project.plane import Projection
from ...project.session import Change
from ..widgets.chart_view import ChartPlot
from ..widgets.controls import Caption, Choice, check_box, column, holding, row, tooltip, watch
from ..widgets.layers import DotLayer, HatchLayer, RingLayer
from ..widgets.series_items import dot_group

_UNSELECTED_OPACITY = 0.65
_DOT_REACH = 0.6  # of a marker's, so that a click just beside the selected orbit starts another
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
        self._chart = SectionChart(self.session, index, bench.slices.of)
        self.cloud = self._chart.cloud
        self.plot = ChartPlot()
        self.plot.left_drag_pans = False
        self.plot.has_cursor = True
        self.axis_choices = [
            Choice(lambda side=side: self._choose_axis(side), tip)
            for side, tip in enumerate(("Horizontal axis", "Vertical axis"))
        ]
        self.caption = Caption()
        tip = "Mark the axes in km and km/s"
        self.in_km = check_box("km", lambda on: self.session.set_display(in_km=on), tip)
        header = row(*self.axis_choices, self.in_km, self.caption, spacing=4)
        header.setStretch(3, 1)
        self._header = holding(header)
        self.setLayout(column(self._header, self.plot, margin=2, spacing=2))

        self._hatch = HatchLayer(-2)
        self._hovered_dots = DotLayer(0.99, 3)
        self.start_rings = RingLayer(2)
        for layer in (self._hatch, self._hovered_dots, self.start_rings):
            self.plot.box.addItem(layer, ignoreBounds=True)
        self._series: list[Series] = []
        self._resonances: list[Series] = []
        self._verdicts: list[Series] = []
        self.tints: list[Tint] = []
        self._forbidden: list[Tint] = []
        self._hovered: Orbit | None = None
        self._followed: Orbit | None = None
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
        content |= Change.DERIVED
        self.session.listen(Change.SPACE | Change.VIEWS | Change.DISPLAY, self._show_projection)
        watch(self, self.session, plane | content | Change.RINGS, self._redraw, 15)
        watch(self, self.session, Change.MAP | Change.VIEWS | Change.DISPLAY, self._draw_map, 150)
        watch(self, self.session, plane | Change.RANGES, self._shade_forbidden, 60)
        watch(self, self.session, plane | Change.RANGES | Change.RINGS, self._name_places, 60)
        self._show_projection()

    @property
    def is_in_use(self) -> bool:
        return self.index < len(self.session.projections)

    @property
    def projection(self) -> Projection:
        return self.session.projections[self.index]

    def find_cycle(self) -> None:
        """Seek the periodic orbit near the pointer, or else near the seed."""
        is_pointed = self._pointer is not None
        find_cycle(self.bench, self._start_at(self._pointer) if is_pointed else self.session.seed)

    @property
    def has_pointer(self) -> bool:
        return self._pointer is not None

    def _show_projection(self) -> None:
        if not self.is_in_use:
            return
        space = self.session.space
        projection = self.projection
        self.plot.show_axes(*self._chart.axes())
        names = [*space.axes, *self._element_names()]
        portrait = self._chart.portrait
        self._header.setVisible(not portrait.name or isinstance(portrait, ElementPortrait))
        for choice, axis in zip(self.axis_choices, projection.axes, strict=True):
            choice.offer([(name, name) for name in names], axis)
        self.in_km.setVisible(bool(space.units) and self.index == 0 and not projection.portrait)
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
        self.plot.box.setAspectLocked(self._chart.is_to_scale)
        x, y = self._asked.ranges
        self.plot.box.setRange(xRange=x, yRange=y, padding=0)
        self._record_ranges()
        self._is_applying = False

    def _record_ranges(self) -> None:
        if not self.is_in_use:
            return
        (left, right), (bottom, top) = self.plot.box.viewRange()
        ranges = ((float(left), float(right)), (float(bottom), float(top)))
        self._applied = replace(self.projection, ranges=ranges)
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
                replace(each, width=0.5, opacity=_UNSELECTED_OPACITY)
                if each.kind == "dots"
                else each
                for each in orbits[others]
            ]
        self._series = [
            *self._chart.rings(self.bench.scenery.rings),
            *orbits,
            *self._chart.torus(),
            *self._chart.manifolds(),
            self._markers(),
        ]
        self._show_series()
        self._highlight(None)
        self.start_rings.set_points(self._places_of(selected).tolist())
        if len(selected) == 1 and selected[0] is not self._followed:
            self._followed = selected[0]
            self.plot.cursor_point = self._places_of(selected)[0]
        is_active = len(session.projections) > 1 and session.active_view == self.index
        self.caption.show_text(self._plane_text(), "ink" if is_active else "faint")
        self.caption.setToolTip(tooltip(self.caption.text()))
        self.redrawn.emit()

    def _show_series(self) -> None:
        self.plot.show_series(
            [*self._resonances, *self._series, *self._verdicts], self._chart.shading()
        )

    def _show_tints(self) -> None:
        self._hatch.setVisible(
            any(grid.has_gaps for grid in self.bench.maps.layers.get(self.index, ()))
        )
        self.tints = [*self.bench.maps.tints(self.index), *self._forbidden]
        self.plot.show_tints(self.tints)

    def _draw_map(self) -> None:
        self._show_tints()
        self.redrawn.emit()
        verdicts = self._verdict_series()
        if verdicts or self._verdicts:
            self._verdicts = verdicts
            self._show_series()

    def _verdict_series(self) -> list[Series]:
        """A dot with a rim for each row of a survey that is laid over the section."""
        if not self.is_in_use:
            return []
        portrait = self._chart.portrait
        if not (verdicts := self._surveyor.verdicts_in(self.session.space, portrait)):
            return []
        starts, statuses = verdicts
        points = portrait.points(starts)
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
        if self.projection.portrait:
            return ""
        lead = "launch with" if len(session.projections) == 1 else "at"
        values = self._chart.portrait.held_text
        return f" {lead} {values}" if values else " a click fixes the whole state"

    def _element_names(self) -> list[str]:
        """Those that may be axes."""
        if not has_portraits(system := self.session.space.system):
            return []
        return [name for name in ELEMENT_NAMES if name != "i" or "z" in system.coordinates]

    def _start_at(self, points: Floats | None) -> Floats:
        return self._chart.portrait.states(np.asarray(points))

    def _places_of(self, orbits: list[Orbit]) -> Floats:
        """Of their starts."""
        starts = np.array([orbit.states[0] for orbit in orbits])
        return self._chart.portrait.points(starts) if orbits else np.empty((0, 2))

    def _markers(self) -> Series:
        places = self._places_of([dots.orbit for dots in self.cloud.dots])
        return Series("marks", places, "Starts", "ink", 0.8)

    def _name_places(self) -> None:
        if self.is_in_use:
            self._resonances, names = self._chart.resonances(self.bench.scenery.rings)
            self.plot.show_places([*self._chart.places(), *names])
            self._show_series()

    def _activate(self) -> None:
        self.session.activate_view(self.index)

    def _choose_axis(self, side: int) -> None:
        """The other axis gives way, if it is the same, or if only one of them is an element."""
        before = self.projection.axes
        axes = [choice.value for choice in self.axis_choices]
        elements = self._element_names()
        kin = elements if axes[side] in elements else list(self.session.space.axes)
        if axes[0] == axes[1] or axes[1 - side] not in kin:
            others = (name for name in (before[side], *kin) if name in kin and name != axes[side])
            axes[1 - side] = next(others, axes[side])
        self._activate()
        if tuple(axes) != before:
            self.bench.attempt(self.bench.framer.set_axes, self.index, (axes[0], axes[1]))

    def _orbit_at(self, point: Floats, keys: Qt.KeyboardModifier) -> Orbit | None:
        """The one whose start is there, or whose dot is, if it is selected or Ctrl is down."""
        if keys & Qt.KeyboardModifier.ShiftModifier:
            return None
        self.cloud.update(self.session, self.index)
        orbits = [dots.orbit for dots in self.cloud.dots]
        gaps = self.plot.nearest(self._places_of(orbits), point)
        if gaps.min(initial=np.inf) <= 1:
            return orbits[int(gaps.argmin())]
        wanted = set(
            orbits if keys & Qt.KeyboardModifier.ControlModifier else self.session.selection
        )
        reach = _DOT_REACH * self.plot.pick_reach()
        return self.cloud.pick(point.tolist(), reach.tolist(), wanted.__contains__)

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
        self.bench.attempt(self.bench.launch, self._start_at(points))

    def _hover(self, point: Floats | None, keys: Qt.KeyboardModifier) -> None:
        self._pointer = point
        orbit = None if point is None else self._orbit_at(point, keys)
        self._highlight(orbit)
        shape = Qt.CursorShape.PointingHandCursor if orbit else Qt.CursorShape.CrossCursor
        self.plot.viewport().setCursor(shape)
        self.hover_described.emit("" if point is None else self._hover_text(point, orbit))

    def _hover_text(self, point: Floats, orbit: Orbit | None) -> str:
        space = self.session.space
        portrait = self._chart.portrait
        sides = zip(portrait.sides, point, strict=True)
        where = ", ".join(f"{side.title} = {side.as_read(value):.6g}" for side, value in sides)
        if orbit is not None:
            instead = "; Shift+click launches a new orbit" if space.system else ""
            return f"{where}    Click selects {orbit.name} ({orbit.verdict}){instead}"
        state = portrait.states(point)
        if space.system is None:
            return where
        if not portrait.exist(state[None])[0]:
            return f"{where}    Forbidden: no orbit starts here"
        if cell := self.bench.maps.at(self.index, point):
            where += f"    Near here: {regime_text(cell)}"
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

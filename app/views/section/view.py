"""One projection of the section: its axes, what is drawn in it, and what a click does there."""

from collections.abc import Hashable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QFrame

from ....core.arrays import Floats
from ....core.errors import InputError
from ...model.drawing.cloud import Cloud, Dots, Pixels, in_slice
from ...model.drawing.torus_shape import breaks_at_wraps, dense_states, wires
from ...model.project.orbit import Orbit
from ...model.project.plane import Projection, cell_centres
from ...model.project.session import Change
from ...model.project.space import Range
from ...model.workbench import Workbench
from ..widgets.controls import Caption, Choice, column, row, tooltip, watch
from ..widgets.layers import DotLayer, GridLayer, MarkLayer
from ..widgets.pointer_plot import PointerPlot
from ..widgets.theme import shaded, theme, translucent

_FORBIDDEN_CELLS = 320
_SLICED_TORUS_POINTS = 250_000
_UNSELECTED_OPACITY = 0.65


class SectionView(QFrame):
    hover_described = Signal(str)
    redrawn = Signal()

    def __init__(self, bench: Workbench, index: int) -> None:
        super().__init__()
        self.bench, self.session, self.index = bench, bench.session, index
        self.cloud, self.plot = Cloud(), PointerPlot()
        self.axis_choices = [
            Choice(lambda side=side: self._choose_axis(side), tip)
            for side, tip in enumerate(("Horizontal axis", "Vertical axis"))
        ]
        self.caption = Caption()
        header = row(*self.axis_choices, self.caption, spacing=4)
        header.setStretch(2, 1)
        self.setLayout(column(header, self.plot, margin=2, spacing=2))

        self.map_layer, self.forbidden_layer = GridLayer(-20), GridLayer(-10)
        self.dots, self.selected_dots = DotLayer(0, 2), DotLayer(1, 2)
        self.hovered_dots, self.torus_dots = DotLayer(2, 3), DotLayer(3, 1)
        self.torus_lines, self.marks = pg.PlotCurveItem(antialias=True), MarkLayer(10)
        self.torus_lines.setZValue(3)
        grids, dots = (self.map_layer, self.forbidden_layer), (self.dots, self.selected_dots)
        over = (self.hovered_dots, self.torus_dots, self.torus_lines, self.marks)
        for layer in (*grids, *dots, *over):
            self.plot.box.addItem(layer, ignoreBounds=True)
        self._hovered: Orbit | None = None
        self._drawn_torus: Hashable = None
        self._torus_states: tuple[object, Floats] | None = None
        self._applied: Projection | None = None
        self._asked: Projection | None = None
        self._is_applying = False
        self._size = (0.0, 0.0)

        self.plot.pressed.connect(self._activate)
        self.plot.clicked.connect(self._click)
        self.plot.dragged.connect(self._launch)
        self.plot.hovered.connect(self._hover)
        self.plot.box.sigRangeChanged.connect(lambda *_: self._record_ranges())
        self.plot.box.sigResized.connect(lambda *_: self._keep_framing())
        plane = Change.SPACE | Change.VIEWS | Change.SEED | Change.DISPLAY
        content = Change.ORBITS | Change.POINTS | Change.SELECTION | Change.RESULTS
        self.session.listen(Change.SPACE | Change.VIEWS, self._show_projection)
        watch(self, self.session, plane | content, self._redraw, 15)
        watch(self, self.session, Change.MAP | Change.VIEWS, self._draw_map, 30)
        watch(self, self.session, plane | Change.RANGES, self._shade_forbidden, 60)
        self._show_projection()

    @property
    def is_in_use(self) -> bool:
        return self.index < len(self.session.projections)

    @property
    def projection(self) -> Projection:
        return self.session.projections[self.index]

    def _show_projection(self) -> None:
        if not self.is_in_use:
            return
        space, projection = self.session.space, self.projection
        self.plot.apply_theme()
        sides = zip(("bottom", "left"), self.axis_choices, projection.axes, strict=True)
        for side, choice, axis in sides:
            choice.offer([(name, name) for name in space.axes], axis)
            self.plot.name_axis(side, axis)
        if projection is not self._applied:
            self._asked = projection
            self._keep_framing()

    def _keep_framing(self) -> None:
        """Show the ranges asked for, so that resizing a view of equal scales does not drift."""
        if self._asked is None or not self.is_in_use:
            return
        self._is_applying, self._size = True, (self.plot.box.width(), self.plot.box.height())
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
        session, axes = self.session, self.projection.axes
        self.cloud.update(session, axes)
        selected = set(session.selection)
        shades = self.cloud.shade_range()
        groups = [(dots.orbit in selected, _group(dots, shades)) for dots in self.cloud.dots]
        self.dots.set_groups([group for is_selected, group in groups if not is_selected])
        self.selected_dots.set_groups([group for is_selected, group in groups if is_selected])
        is_faded = self.selected_dots.groups and not session.display.colour_axis
        self.dots.setOpacity(_UNSELECTED_OPACITY if is_faded else 1.0)
        # A fixed point or a short periodic orbit needs larger dots to be seen.
        few = sum(len(group[0]) for group in self.selected_dots.groups) < 200
        is_periodic = any(o.outcome and o.outcome.dimension == 0 for o in selected)
        self.selected_dots.dot = 5 if few or (is_periodic and len(selected) == 1) else 3
        self._highlight(None)
        starts = [dots.orbit.start for dots in self.cloud.dots if dots.orbit in selected]
        self.marks.starts = [
            (float(session.space.values(s, axes[0])), float(session.space.values(s, axes[1])))
            for s in starts
        ]
        self.marks.landmarks, self.marks.axes = session.space.landmarks(axes), axes
        self.marks.update()
        is_active = len(session.projections) > 1 and session.active_view == self.index
        self.caption.show_text(self._plane_text(), "ink" if is_active else "faint")
        self.caption.setToolTip(tooltip(self.caption.text()))
        self._draw_torus()
        self.redrawn.emit()

    def _draw_torus(self) -> None:
        session, axes, orbit = self.session, self.projection.axes, self.session.current
        space, display = session.space, session.display
        is_shown = orbit and orbit.visible and orbit.space == space and display.show_torus
        torus = orbit.torus if orbit and is_shown else None
        wanted = (torus, axes, theme(), display, display.slice_axis and tuple(session.seed))
        if wanted == self._drawn_torus:
            return
        self._drawn_torus = wanted
        self.torus_lines.setData([], [])
        self.torus_dots.set_groups([])
        if torus and display.slice_axis:
            if self._torus_states is None or self._torus_states[0] is not torus:
                self._torus_states = torus, dense_states(torus, _SLICED_TORUS_POINTS)
            states = self._torus_states[1][in_slice(session, self._torus_states[1])]
            x, y = (space.values(states, axis) for axis in axes)
            self.torus_dots.set_groups([(x, y, QColor(theme().ink).rgba())])
        elif torus:
            curves = wires(torus, session.plane(self.index).weights)
            x, y = (space.values(np.concatenate(curves), axis) for axis in axes)
            cuts = breaks_at_wraps(space, axes[0], x) | breaks_at_wraps(space, axes[1], y)
            joined = np.append(~cuts, False)
            joined[np.cumsum([len(curve) for curve in curves]) - 1] = False
            pen = pg.mkPen(translucent(theme().ink, 0.9 if torus.dimension == 1 else 0.5))
            self.torus_lines.setData(x, y, connect=joined, pen=pen)

    def _draw_map(self) -> None:
        # The last entry, which UNKNOWN indexes, is transparent.
        tints = np.array([*(QColor(tint).rgba() for tint in theme().regimes), 0], dtype=np.uint32)
        grids = self.bench.maps.layers.get(self.index, [])
        self.map_layer.set_grids([(tints[grid.regimes], grid.ranges) for grid in grids])

    def _shade_forbidden(self) -> None:
        system, grids = self.session.space.system, []
        if self.is_in_use and system is not None:
            ranges = self.projection.ranges
            points = cell_centres(ranges, _FORBIDDEN_CELLS)
            allowed = system.allowed(self.session.plane(self.index).states(points.reshape(-1, 2)))
            shade = np.uint32(QColor(theme().forbidden).rgba())
            if not allowed.all():
                grids = [(shade * ~allowed.reshape(points.shape[:2]), ranges)]
        self.forbidden_layer.set_grids(grids)
        self.redrawn.emit()

    def _plane_text(self) -> str:
        session = self.session
        if session.space.system is None:
            return " the map is not loaded" if session.space.needs_map else " samples, with no map"
        free = session.plane(self.index).free
        held = [i for i in range(len(session.seed)) if i not in free]
        values = ", ".join(f"{session.space.coordinates[i]} = {session.seed[i]:.4g}" for i in held)
        lead = "clicks launch with" if len(session.projections) == 1 else "at"
        return f" {lead} {values}" if held else " a click fixes the whole state"

    def _activate(self) -> None:
        self.session.activate_view(self.index)

    def _choose_axis(self, side: int) -> None:
        before, axes = self.projection.axes, [choice.value for choice in self.axis_choices]
        if axes[0] == axes[1]:
            axes[1 - side] = before[side]
        self._activate()
        if tuple(axes) != before:
            self.bench.set_axes(self.index, (axes[0], axes[1]))

    def _orbit_at(self, point: Floats, keys: Qt.KeyboardModifier) -> Orbit | None:
        if keys & Qt.KeyboardModifier.ShiftModifier:
            return None
        self.cloud.update(self.session, self.projection.axes)
        return self.cloud.pick(point.tolist(), self.plot.pick_reach().tolist())

    def _click(self, point: Floats, keys: Qt.KeyboardModifier) -> None:
        orbit, selection = self._orbit_at(point, keys), self.session.selection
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
            self._hovered, shades = orbit, self.cloud.shade_range()
            own = [_group(dots, shades) for dots in self.cloud.dots if dots.orbit is orbit]
            self.hovered_dots.set_groups(own)


def _group(dots: Dots, shades: Range) -> tuple[Floats, Floats, Pixels | int]:
    plain = QColor(dots.orbit.colour).rgba()
    return dots.x, dots.y, plain if dots.shades is None else shaded(dots.shades, *shades)

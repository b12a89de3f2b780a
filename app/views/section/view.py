"""One projection of the section: its axes, what is drawn in it, and what a click does there."""

from collections.abc import Hashable
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QFrame

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.outcome import Status
from ...figures.section_chart import allowed_cells, projected_lines
from ...model.drawing.cloud import Cloud, Dots, Pixels, in_slice
from ...model.drawing.torus_shape import dense_states, wires
from ...model.periodic import find_cycle
from ...model.project.curve import MANIFOLD_NAMES
from ...model.project.orbit import Orbit
from ...model.project.plane import Projection
from ...model.project.session import Change
from ...model.project.space import Range
from ...model.surveyor import Surveyor
from ...model.workbench import Workbench
from ..widgets.controls import Caption, Choice, check_box, column, row, tooltip, watch
from ..widgets.layers import DotLayer, GridLayer, HatchLayer, MarkLayer
from ..widgets.pointer_plot import PointerPlot
from ..widgets.theme import shaded, theme, translucent

_SLICED_TORUS_POINTS = 250_000
_UNSELECTED_OPACITY = 0.65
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
        self.bench, self.session, self.index = bench, bench.session, index
        self.cloud, self.plot = Cloud(), PointerPlot()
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

        self.map_layer, self.forbidden_layer = GridLayer(-20), GridLayer(-10)
        self.dots, self.selected_dots = DotLayer(0, 2), DotLayer(1, 2)
        self.hovered_dots, self.torus_dots = DotLayer(2, 3), DotLayer(3, 1)
        self.torus_lines, self.marks = pg.PlotCurveItem(antialias=True), MarkLayer(10)
        self.torus_lines.setZValue(3)
        grids, dots = (self.map_layer, self.forbidden_layer), (self.dots, self.selected_dots)
        over = (self.hovered_dots, self.torus_dots, self.torus_lines, self.marks)
        self.hatch_layer, self.verdict_rims, self.verdict_dots = (
            HatchLayer(-30),
            DotLayer(4, 9),
            DotLayer(5, 7),
        )
        self.curve_lines = {tone: pg.PlotCurveItem(antialias=True) for tone in MANIFOLD_NAMES}
        more = (self.hatch_layer, self.verdict_rims, self.verdict_dots, *self.curve_lines.values())
        for layer in (*grids, *dots, *over, *more):
            self.plot.box.addItem(layer, ignoreBounds=True)
        self._hovered: Orbit | None = None
        self._drawn_torus: Hashable = None
        self._torus_states: tuple[object, Floats] | None = None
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

    def _show_projection(self) -> None:
        if not self.is_in_use:
            return
        space, projection = self.session.space, self.projection
        self.plot.apply_theme()
        units = space.units if self.session.display.in_km else {}
        sides = zip(("bottom", "left"), self.axis_choices, projection.axes, strict=True)
        for side, choice, axis in sides:
            choice.offer([(name, name) for name in space.axes], axis)
            unit, factor = units.get(axis, ("", 1.0))
            self.plot.name_axis(side, f"{axis} ({unit})" if unit else axis)
            self.plot.item.getAxis(side).setScale(factor)
        self.in_km.setVisible(bool(space.units) and self.index == 0)
        self.in_km.setChecked(self.session.display.in_km)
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
        self.dots.dot = 1 if is_faded else 2
        # A fixed point or a short periodic orbit needs larger dots to be seen.
        few = sum(len(group[0]) for group in self.selected_dots.groups) < 200
        is_periodic = any(o.outcome and o.outcome.dimension == 0 for o in selected)
        self.selected_dots.dot = 5 if few or (is_periodic and len(selected) == 1) else 3
        self._highlight(None)
        starts = [dots.orbit.states[0] for dots in self.cloud.dots if dots.orbit in selected]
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
        self._draw_curves()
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
            colour = translucent(theme().ink, 0.9 if torus.dimension == 1 else 0.5)
            self._set_lines(self.torus_lines, curves, colour)

    def _draw_curves(self) -> None:
        curves = [
            c for orbit in self.session.shown_orbits() for c in orbit.curves if c.times is None
        ]
        for tone, lines in self.curve_lines.items():
            pieces = [p for c in curves if c.tone == tone for p in np.split(c.states, c.breaks)]
            self._set_lines(lines, pieces, QColor(getattr(theme(), tone)))

    def _set_lines(self, lines: pg.PlotCurveItem, pieces: list[Floats], colour: QColor) -> None:
        points = projected_lines(self.session.space, self.projection.axes, pieces)
        lines.setData(*points.T, connect="finite", pen=pg.mkPen(colour))

    def _draw_map(self) -> None:
        # The last entry, which UNKNOWN indexes, is transparent.
        tints = np.array([*(QColor(tint).rgba() for tint in theme().regimes), 0], dtype=np.uint32)
        grids = self.bench.maps.layers.get(self.index, [])
        self.map_layer.set_grids([(tints[grid.regimes], grid.ranges) for grid in grids])
        self.hatch_layer.setVisible(bool(grids))
        space, groups = self.session.space, []
        if self.is_in_use and (verdicts := self._surveyor.verdicts_in(space)):
            x, y = (space.values(verdicts[0], axis) for axis in self.projection.axes)
            for status in np.unique(verdicts[1]):
                own, tone = verdicts[1] == status, VERDICT_TONES.get(status, "paper")
                groups.append((x[own], y[own], QColor(getattr(theme(), tone)).rgba()))
        self.verdict_dots.set_groups(groups)
        self.verdict_rims.set_groups([(x, y, QColor(theme().ink).rgba()) for x, y, _ in groups])

    def _shade_forbidden(self) -> None:
        grids = []
        if self.is_in_use and not (is_allowed := allowed_cells(self.session, self.index)).all():
            shade = np.uint32(QColor(theme().forbidden).rgba())
            grids = [(np.where(is_allowed, np.uint32(0), shade), self.projection.ranges)]
        self.forbidden_layer.set_grids(grids)
        self.redrawn.emit()

    def _plane_text(self) -> str:
        session = self.session
        if session.space.system is None:
            return " the map is not loaded" if session.space.needs_map else " samples, with no map"
        lead, values = "launch with" if len(session.projections) == 1 else "at", self.held_text()
        return f" {lead} {values}" if values else " a click fixes the whole state"

    def held_text(self) -> str:
        """The coordinates that a click does not set."""
        session, free = self.session, self.session.plane(self.index).free
        held = [i for i in range(len(session.seed)) if i not in free]
        seed = session.seed.round(13) + 0.0  # a corrected orbit's zeros are not exact
        return ", ".join(f"{session.space.coordinates[i]} = {seed[i]:.4g}" for i in held)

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
        self._pointer, orbit = point, None if point is None else self._orbit_at(point, keys)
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

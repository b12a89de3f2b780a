"""One measure of a family against another, with its special members marked."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from ....core.arrays import Floats
from ...model.families import measured
from ...model.project.family import MARKS, FamilyChoice
from ..widgets.layers import NameLayer
from ..widgets.plot import Plot, small_font
from ..widgets.theme import theme

# Each mark's symbol, its entry in the key, and the theme's colours for its outline and filling.
SYMBOLS = {
    "synodic": ("o", "● synodic", "good", "good"),
    "sidereal": ("o", "○ sidereal", "good", "paper"),
    "bifurcation": ("d", "◆ bifurcation", "ink", "ink"),
    "impact": ("x", "✖ impact", "warning", "warning"),
}
_SNAP_PIXELS = 5


class FamilyPlot(Plot):
    """Pressing or dragging on it moves to the nearest member, and marked ones attract."""

    moved = Signal(int)

    def __init__(self) -> None:
        super().__init__(
            "Drag along the family. Its thick parts are stable, and circles mark resonances."
        )
        self.points: Floats = np.empty((0, 2))
        self._marked = np.zeros(0, dtype=bool)
        self._line, self._stable = (pg.PlotCurveItem(antialias=True) for _ in range(2))
        self._marks = {mark: pg.ScatterPlotItem(symbol=SYMBOLS[mark][0], size=7) for mark in MARKS}
        self._cursor, self._names = (
            pg.ScatterPlotItem(size=14),
            NameLayer(5, small_font(self, 0.82)),
        )
        for item in (self._line, self._stable, *self._marks.values(), self._cursor, self._names):
            self.box.addItem(item, ignoreBounds=True)
        self.box.setMouseEnabled(False, False)
        self.item.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("00000") + 6)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setMinimumHeight(130)
        self._drawn: object = ()

    def show_family(self, choice: FamilyChoice | None, note: str) -> None:
        self.set_note("" if choice else note)
        wanted = (choice and (choice.catalogue, choice.axes), theme())
        if wanted != self._drawn:
            self._drawn = wanted
            self.apply_theme()
            for item in self.box.allChildren():
                if item is not self.box and item.parentItem() is self.box.childGroup:
                    item.setVisible(choice is not None)
            if choice is not None:
                self._draw(choice)
        if choice is not None:
            at = self.points[[choice.index]]
            pen = pg.mkPen(theme().accent, width=2)
            self._cursor.setData(pos=at[np.isfinite(at).all(axis=1)], pen=pen, brush=None)

    def mousePressEvent(self, ev: QMouseEvent) -> None:
        self._move_to(ev.position())

    def mouseMoveEvent(self, ev: QMouseEvent) -> None:
        if ev.buttons():
            self._move_to(ev.position())

    def _draw(self, choice: FamilyChoice) -> None:
        measures, members = measured(choice), choice.members
        self.points = np.column_stack([measures[axis][1] for axis in choice.axes])
        for place, (side, axis) in enumerate(zip(("bottom", "left"), choice.axes, strict=True)):
            self.item.getAxis(side).setLogMode(axis == "Stability")
            if axis == "Stability":
                self.points[:, place] = np.log10(np.maximum(self.points[:, place], 1))
        known = np.isfinite(self.points.sum(axis=1))
        stable = np.array([member.stable for member in members])
        marks = np.array([member.mark for member in members])
        self._marked = known & (marks != "")
        x, y = np.nan_to_num(self.points).T
        for line, drawn, width in ((self._line, known, 1), (self._stable, known & stable, 3)):
            pen = pg.mkPen(theme().accent, width=width)
            line.setData(x, y, connect=drawn & np.append(drawn[1:], False), pen=pen)
        for mark, item in self._marks.items():
            pen, brush = (getattr(theme(), tone) for tone in SYMBOLS[mark][2:])
            item.setData(pos=self.points[known & (marks == mark)], brush=brush, pen=pen)
        # Naming both kinds of resonance would crowd the plot, and missions fly the synodic ones.
        named = np.flatnonzero(known & (marks == ("synodic" if "synodic" in marks else "sidereal")))
        self._names.set_names([(x[i], y[i], members[i].label.split()[0]) for i in named])
        if known.any():
            low, high = self.points[known].min(axis=0), self.points[known].max(axis=0)
            margin = np.where(high > low, 0.07 * (high - low), 0.05 * np.abs(high) + 1e-9)
            across, up = np.column_stack([low - margin, high + margin]).tolist()
            self.box.setRange(xRange=across, yRange=up, padding=0)

    def _move_to(self, position: QPointF) -> None:
        at = self.box.mapSceneToView(self.mapToScene(position.toPoint()))
        pixels = np.array([self.box.width(), self.box.height()]) / np.ptp(
            self.box.viewRange(), axis=1
        )
        gaps = np.nan_to_num(np.hypot(*((self.points - [at.x(), at.y()]) * pixels).T), nan=np.inf)
        if self._cursor.isVisible() and np.isfinite(gaps).any():
            near = self._marked & (gaps < _SNAP_PIXELS)
            self.moved.emit(int((np.where(near, gaps, np.inf) if near.any() else gaps).argmin()))

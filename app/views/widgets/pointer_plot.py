"""A plot that turns the mouse and keys into clicks, lines, pans and zooms."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent

from ....core.arrays import Floats
from .plot import Plot
from .theme import theme

PICK_PIXELS = 5
_DRAG_PIXELS = 8
_PIXELS_A_KEY = 12
_PIXELS_BETWEEN_STARTS = 22
_MOST_STARTS = 24
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Down: (0, -1),
    Qt.Key.Key_Up: (0, 1),
}
_ZOOM_KEYS = {Qt.Key.Key_Plus: 0.7, Qt.Key.Key_Equal: 0.7, Qt.Key.Key_Minus: 1 / 0.7}


class PointerPlot(Plot):
    """Signals carry points in the plot's coordinates. The wheel zooms, as in any plot.

    If it `has_cursor`, the arrow keys move that from `cursor_point`, and Enter clicks there.
    """

    pressed = Signal()
    clicked = Signal(object, object)  # the point, and the keyboard's modifiers
    dragged = Signal(object)  # points along a line
    hovered = Signal(object, object)  # as `clicked`; the point is None outside the plot

    def __init__(self, tip: str = "") -> None:
        super().__init__(tip)
        self.left_drag_pans = False
        self.has_cursor = False
        self._cursor = pg.ScatterPlotItem(symbol="+", size=19)
        self._cursor.setZValue(50)
        self.box.addItem(self._cursor, ignoreBounds=True)
        self.cursor_point: Floats | None = None
        self._is_still = False
        self._press: QPointF | None = None
        self._last = QPointF()
        self._is_dragging = False
        self._pans = False
        self._line = pg.PlotDataItem(symbol="o", symbolSize=6)
        self._line.setZValue(50)
        self.box.addItem(self._line, ignoreBounds=True)
        self.box.disableAutoRange()
        self.box.setLimits(xMin=-1e15, xMax=1e15, yMin=-1e15, yMax=1e15)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def hold_still(self) -> None:
        """For a plot that always shows all of its chart: nothing pans or zooms it."""
        self._is_still = True
        self.box.setMouseEnabled(False, False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def point_at(self, position: QPointF) -> Floats:
        point = self.box.mapSceneToView(self.mapToScene(position.toPoint()))
        return np.array([point.x(), point.y()])

    def pick_reach(self) -> Floats:
        size = np.array([self.box.width(), self.box.height()])
        return PICK_PIXELS * np.ptp(self.box.viewRange(), axis=1) / np.maximum(size, 1)

    def mousePressEvent(self, ev: QMouseEvent) -> None:
        self.pressed.emit()
        if self._is_inside(ev.position()) and not self._is_still:
            self._press = ev.position()
            self._last = ev.position()
            self._is_dragging = False
            self._pans = self.left_drag_pans or ev.button() != Qt.MouseButton.LeftButton

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, ev: QMouseEvent) -> None:
        position = ev.position()
        if self._press is None:
            point = self.point_at(position) if self._is_inside(position) else None
            self.hovered.emit(point, ev.modifiers())
            return
        self._is_dragging |= (position - self._press).manhattanLength() > _DRAG_PIXELS
        if self._is_dragging and self._pans:
            self.box.translateBy(tuple(self.point_at(self._last) - self.point_at(position)))
            self._last = position
        elif self._is_dragging:
            ink = theme().ink
            self._line.setData(self._along(self._press, position), pen=ink, symbolBrush=ink)

    def mouseReleaseEvent(self, ev: QMouseEvent) -> None:
        press = self._press
        self._press = None
        self._line.setData([], [])
        if press is None or ev.button() != Qt.MouseButton.LeftButton:
            return
        if not self._is_dragging:
            self.cursor_point = self.point_at(press)
            self._cursor.clear()
            self.clicked.emit(self.point_at(press), ev.modifiers())
        elif not self._pans:
            self.dragged.emit(self._along(press, ev.position()))

    def leaveEvent(self, ev: QEvent) -> None:
        self.hovered.emit(None, Qt.KeyboardModifier.NoModifier)

    def event(self, event: QEvent) -> bool:
        # While a line is being drawn, Escape drops it instead of cancelling the searches.
        if event.type() == QEvent.Type.ShortcutOverride and getattr(self, "_press", None):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, ev: QKeyEvent) -> None:
        key = Qt.Key(ev.key())
        keys = ev.modifiers()
        if self.has_cursor and key in _ARROWS and not keys & Qt.KeyboardModifier.ControlModifier:
            pixels = 1 if keys & Qt.KeyboardModifier.ShiftModifier else _PIXELS_A_KEY
            self._move_cursor(pixels * np.array(_ARROWS[key]))
        elif self.has_cursor and key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space):
            self.pressed.emit()
            self.clicked.emit(self._move_cursor(np.zeros(2)), Qt.KeyboardModifier.ShiftModifier)
        elif key in _ARROWS:
            self.box.translateBy(tuple(0.1 * np.ptp(self.box.viewRange(), axis=1) * _ARROWS[key]))
        elif key in _ZOOM_KEYS:
            self.box.scaleBy((_ZOOM_KEYS[key], _ZOOM_KEYS[key]))
        elif key == Qt.Key.Key_Escape:
            self._press = None
            self._line.setData([], [])
        else:
            ev.ignore()

    def _move_cursor(self, pixels: Floats) -> Floats:
        """It begins in the middle, if it is out of view, and stays in view."""
        low, high = np.transpose(self.box.viewRange())
        point = self.cursor_point
        if point is None or not ((low <= point) & (point <= high)).all():
            point = (low + high) / 2
        point = np.clip(point + pixels * self.pick_reach() / PICK_PIXELS, low, high)
        self.cursor_point = point
        self._cursor.setData(*point[:, None], pen=theme().paper, brush=theme().ink)
        self.hovered.emit(point, Qt.KeyboardModifier.ShiftModifier)
        return point

    def _is_inside(self, position: QPointF) -> bool:
        return self.box.sceneBoundingRect().contains(self.mapToScene(position.toPoint()))

    def _along(self, first: QPointF, last: QPointF) -> Floats:
        pixels = np.hypot((last - first).x(), (last - first).y())
        count = int(np.clip(1 + pixels / _PIXELS_BETWEEN_STARTS, 2, _MOST_STARTS))
        return np.linspace(self.point_at(first), self.point_at(last), count)

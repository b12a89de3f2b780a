"""What a section is drawn from: rasterised dots, coloured grids, and landmarks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from ....core.arrays import Floats
from ....systems.base import Landmark
from ...model.drawing.cloud import Pixels, rasterise
from ...model.project.space import Range
from .plot import image_of
from .theme import theme, translucent

_LEAST_BODY_PIXELS = 2.5


class Layer(pg.GraphicsObject):
    """Covers the whole view, and draws itself in the view's pixels."""

    def __init__(self, depth: float) -> None:
        super().__init__()
        self.setZValue(depth)

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, option: Any, widget: Any = None) -> None:
        view, to_pixels = self.boundingRect(), self.sceneTransform()
        area = to_pixels.mapRect(view)
        if area.width() >= 1 and area.height() >= 1:
            # What remains of the transform is the magnification of an exported figure.
            painter.setTransform(to_pixels.inverted()[0] * painter.transform())
            self.draw(painter, area, ((view.left(), view.right()), (view.top(), view.bottom())))

    def draw(self, painter: QPainter, area: QRectF, ranges: tuple[Range, Range]) -> None:
        raise NotImplementedError

    def pixel(self, x: float, y: float) -> QPointF:
        return self.sceneTransform().map(QPointF(x, y))


class DotLayer(Layer):
    """Any number of points, as one picture that is remade when the view moves."""

    def __init__(self, depth: float, dot: float) -> None:
        super().__init__(depth)
        self.dot = dot
        self.groups: Sequence[tuple[Floats, Floats, Pixels | int]] = []
        self._made_for: Any = None
        self._pixels: Pixels = np.zeros((1, 1), dtype=np.uint32)

    def set_groups(self, groups: Sequence[tuple[Floats, Floats, Pixels | int]]) -> None:
        self.groups, self._made_for = groups, None
        self.update()

    def draw(self, painter: QPainter, area: QRectF, ranges: tuple[Range, Range]) -> None:
        if not self.groups:
            return
        density = abs(painter.deviceTransform().m11())
        size = round(area.width() * density), round(area.height() * density)
        if self._made_for != (ranges, size):
            self._made_for = (ranges, size)
            self._pixels = rasterise(self.groups, ranges, size, max(1, round(self.dot * density)))
        # Every dot is opaque, so the pixels are already premultiplied.
        layout = QImage.Format.Format_ARGB32_Premultiplied
        painter.drawImage(area, QImage(self._pixels.data, *size, 4 * size[0], layout))


class GridLayer(Layer):
    """Grids of coloured cells, each indexed [x, y] over its own ranges."""

    def __init__(self, depth: float) -> None:
        super().__init__(depth)
        self.grids: list[tuple[QImage, tuple[Range, Range]]] = []

    def set_grids(self, grids: Sequence[tuple[Pixels, tuple[Range, Range]]]) -> None:
        self.grids = [(image_of(cells.T[::-1]), ranges) for cells, ranges in grids]
        self.update()

    def draw(self, painter: QPainter, area: QRectF, ranges: tuple[Range, Range]) -> None:
        for image, ((left, right), (bottom, top)) in self.grids:
            target = QRectF(self.pixel(left, top), self.pixel(right, bottom))
            if target.width() < 1000 * area.width():
                painter.drawImage(target, image)


class MarkLayer(Layer):
    """Bodies to scale, equilibria as crosses, and a ring at the start of each selected orbit."""

    def __init__(self, depth: float) -> None:
        super().__init__(depth)
        self.landmarks: list[Landmark] = []
        self.axes: tuple[str, str] = ("", "")
        self.starts: list[tuple[float, float]] = []

    def draw(self, painter: QPainter, area: QRectF, ranges: tuple[Range, Range]) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        ink, named = QColor(theme().ink), []
        for mark in self.landmarks:
            x, y = (mark.position[axis] for axis in self.axes)
            centre = self.pixel(x, y)
            radius = max(_LEAST_BODY_PIXELS, self.pixel(x + mark.radius, y).x() - centre.x())
            if not area.adjusted(-radius, -radius, radius, radius).contains(centre):
                continue
            painter.setPen(QPen(ink, 1.2))
            if mark.radius:
                painter.setBrush(translucent(theme().faint, 0.8))
                painter.drawEllipse(centre, radius, radius)
            else:
                for arm in (QPointF(4, 4), QPointF(4, -4)):
                    painter.drawLine(centre - arm, centre + arm)
            if all((centre - other).manhattanLength() > 24 for other in named):
                named.append(centre)
                _draw_name(painter, centre + QPointF(radius + 5, -radius - 4), mark.name)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for pen in (QPen(QColor(theme().paper), 4), QPen(ink, 1.6)):
            painter.setPen(pen)
            for x, y in self.starts:
                if area.contains(self.pixel(x, y)):
                    painter.drawEllipse(self.pixel(x, y), 5, 5)


def _draw_name(painter: QPainter, place: QPointF, name: str) -> None:
    """Text on a patch of the background, so that it can be read over dots."""
    patch = QRectF(painter.fontMetrics().tightBoundingRect(name)).translated(place)
    painter.fillRect(patch.adjusted(-2, -2, 2, 2), translucent(theme().paper, 0.75))
    painter.drawText(place, name)

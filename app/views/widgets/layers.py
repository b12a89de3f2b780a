"""What a section is drawn from: rasterised dots, coloured grids, and landmarks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPen

from ....core.arrays import Floats
from ....systems.base import Landmark
from ...model.drawing.cloud import Pixels, rasterise
from ...model.project.space import Range
from .plot import image_of
from .theme import hatching, theme, translucent

Place = tuple[QPointF, float, str]  # a centre and a radius in pixels, and a name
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


class HatchLayer(Layer):
    """Shows through wherever nothing has been computed yet."""

    def draw(self, painter: QPainter, area: QRectF, ranges: tuple[Range, Range]) -> None:
        painter.fillRect(area, hatching())


class MarkLayer(Layer):
    """Bodies to scale, equilibria as crosses, and a ring at the start of each selected orbit."""

    def __init__(self, depth: float) -> None:
        super().__init__(depth)
        self.landmarks: list[Landmark] = []
        self.axes: tuple[str, str] = ("", "")
        self.starts: list[tuple[float, float]] = []

    def draw(self, painter: QPainter, area: QRectF, ranges: tuple[Range, Range]) -> None:
        places = []
        for mark in sorted(self.landmarks, key=lambda mark: not mark.radius):
            x, y = (mark.position[axis] for axis in self.axes)
            centre = self.pixel(x, y)
            places.append((centre, self.pixel(x + mark.radius, y).x() - centre.x(), mark.name))
        draw_places(painter, area, places)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for pen in (QPen(QColor(theme().paper), 4), QPen(QColor(theme().ink), 1.6)):
            painter.setPen(pen)
            for x, y in self.starts:
                if area.contains(self.pixel(x, y)):
                    painter.drawEllipse(self.pixel(x, y), 5, 5)


class NameLayer(Layer):
    """Names beside points (x, y, name), as many as have room."""

    def __init__(self, depth: float, font: QFont) -> None:
        super().__init__(depth)
        self._font = font
        self._names: Sequence[tuple[float, float, str]] = []

    def set_names(self, names: Sequence[tuple[float, float, str]]) -> None:
        self._names = names
        self.update()

    def draw(self, painter: QPainter, area: QRectF, ranges: tuple[Range, Range]) -> None:
        painter.setFont(self._font)
        draw_names(painter, area, [(self.pixel(x, y), 2.0, name) for x, y, name in self._names])


def draw_places(painter: QPainter, area: QRectF, places: Sequence[Place]) -> None:
    """Bodies as discs, and what has no radius as a cross, with their names."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(theme().ink), 1.2))
    painter.setBrush(translucent(theme().faint, 0.8))
    seen = []
    for centre, true_radius, name in places:
        radius = max(_LEAST_BODY_PIXELS, true_radius)
        if area.adjusted(-radius, -radius, radius, radius).contains(centre):
            seen.append((centre, radius, name))
            if true_radius:
                painter.drawEllipse(centre, radius, radius)
            else:
                for arm in (QPointF(4, 4), QPointF(4, -4)):
                    painter.drawLine(centre - arm, centre + arm)
    draw_names(painter, area, seen)


def draw_names(painter: QPainter, area: QRectF, places: Sequence[Place]) -> None:
    """Each name goes at a free corner of its place, on a pale patch, or is left out."""
    taken = [QRectF(c.x() - r, c.y() - r, 2 * r, 2 * r) for c, r, _ in places]
    named: list[QPointF] = []
    painter.setPen(theme().ink)
    for centre, radius, name in places:
        patch = QRectF(painter.fontMetrics().tightBoundingRect(name)).adjusted(-2, -2, 2, 2)
        away = QPointF(patch.width(), patch.height()) / 2 + QPointF(radius + 1, radius + 1)
        corners = (
            QPointF(x * away.x(), y * away.y()) for x, y in ((1, -1), (-1, 1), (-1, -1), (1, 1))
        )
        spots = (patch.translated(centre + corner - patch.center()) for corner in corners)
        spot = next(
            (s for s in spots if area.contains(s) and not any(map(s.intersects, taken))), None
        )
        if spot is not None and all((centre - other).manhattanLength() > 4 for other in named):
            taken.append(spot)
            named.append(centre)
            painter.fillRect(spot, translucent(theme().paper, 0.75))
            painter.drawText(spot.topLeft() - patch.topLeft(), name)

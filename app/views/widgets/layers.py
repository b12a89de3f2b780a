"""What a plot is drawn from: rasterised dots, coloured grids, rings and named places."""

from collections.abc import Iterable, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QPen
from PySide6.QtWidgets import QStyleOptionGraphicsItem, QWidget

from ....core.arrays import Floats
from ...drawing.chart import Place, Range, Tint
from ...drawing.colours import Theme
from ...drawing.raster import Pixels, rasterise, tinted
from .plot import image_of
from .theme import hatching, theme, translucent

PixelPlace = tuple[QPointF, float, str]  # a centre and a radius in pixels, and a name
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

    def paint(
        self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None
    ) -> None:
        view = self.boundingRect()
        to_pixels = self.sceneTransform()
        area = to_pixels.mapRect(view)
        if area.width() >= 1 and area.height() >= 1:
            to_view = to_pixels.inverted()[0]
            painter.setTransform(to_view * painter.transform())
            first = to_view.map(area.bottomLeft())
            last = to_view.map(area.topRight())
            self.draw(painter, area, ((first.x(), last.x()), (first.y(), last.y())))

    def draw(self, painter: QPainter, area: QRectF, ranges: tuple[Range, Range]) -> None:
        """`ranges` run from left to right and from foot to top, so those of rows descend."""
        raise NotImplementedError

    def pixel(self, x: float, y: float) -> QPointF:
        return self.sceneTransform().map(QPointF(x, y))


class DotLayer(Layer):
    """Any number of points, as one picture that is remade when the view moves."""

    def __init__(self, depth: float, dot: float) -> None:
        super().__init__(depth)
        self.dot = dot
        self.groups: Sequence[tuple[Floats, Floats, Pixels | int]] = []
        self._made_for: object = None
        self._pixels: Pixels = np.zeros((1, 1), dtype=np.uint32)

    def set_groups(self, groups: Sequence[tuple[Floats, Floats, Pixels | int]]) -> None:
        self.groups = groups
        self._made_for = None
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
    """Tints, each over its own ranges. One that is shown again is not coloured again."""

    def __init__(self, depth: float) -> None:
        super().__init__(depth)
        self.grids: dict[tuple[Tint, Theme], QImage] = {}

    def set_tints(self, tints: Sequence[Tint]) -> None:
        keys = [(tint, theme()) for tint in tints]
        self.grids = {key: self.grids.get(key) or image_of(tinted(*key).T[::-1]) for key in keys}
        self.update()

    def draw(self, painter: QPainter, area: QRectF, ranges: tuple[Range, Range]) -> None:
        for (tint, _), image in self.grids.items():
            (left, right), (bottom, top) = tint.ranges
            target = QRectF(self.pixel(left, top), self.pixel(right, bottom))
            if target.width() < 1000 * area.width():
                painter.save()
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, tint.is_smooth)
                # Qt does not turn a picture over for a target of negative height.
                painter.translate(target.topLeft())
                painter.scale(target.width(), target.height())
                painter.drawImage(QRectF(0, 0, 1, 1), image)
                painter.restore()


class HatchLayer(Layer):
    """Shows through wherever nothing has been computed yet."""

    def draw(self, painter: QPainter, area: QRectF, ranges: tuple[Range, Range]) -> None:
        painter.fillRect(area, hatching())


class RingLayer(Layer):
    """A ring that stands out from any background, at each of `points`."""

    def __init__(self, depth: float) -> None:
        super().__init__(depth)
        self.points: list[tuple[float, float]] = []

    def set_points(self, points: Iterable[Sequence[float]]) -> None:
        self.points = [(float(x), float(y)) for x, y in points]
        self.update()

    def draw(self, painter: QPainter, area: QRectF, ranges: tuple[Range, Range]) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for pen in (QPen(QColor(theme().paper), 4), QPen(QColor(theme().ink), 1.6)):
            painter.setPen(pen)
            for x, y in self.points:
                if area.contains(self.pixel(x, y)):
                    painter.drawEllipse(self.pixel(x, y), 5, 5)


class PlaceLayer(Layer):
    """Bodies to scale and equilibria as crosses; and in `font`, as many mere names as have room."""

    def __init__(self, depth: float, font: QFont) -> None:
        super().__init__(depth)
        self._font = font
        self.places: Sequence[Place] = ()

    def set_places(self, places: Sequence[Place]) -> None:
        self.places = places
        self.update()

    def draw(self, painter: QPainter, area: QRectF, ranges: tuple[Range, Range]) -> None:
        marked = []
        named = []
        for place in sorted(self.places, key=lambda place: not place.radius):
            centre = self.pixel(place.x, place.y)
            if place.radius is None:
                named.append((centre, _LEAST_BODY_PIXELS, place.name))
            else:
                radius = self.pixel(place.x + place.radius, place.y).x() - centre.x()
                marked.append((centre, radius, place.name))
        draw_places(painter, area, marked)
        painter.setFont(self._font)
        draw_names(painter, area, named)


def draw_places(painter: QPainter, area: QRectF, places: Sequence[PixelPlace]) -> None:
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


def draw_names(painter: QPainter, area: QRectF, places: Sequence[PixelPlace]) -> None:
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

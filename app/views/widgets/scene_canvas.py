"""Draws a three-dimensional scene with QPainter alone, so that it needs no GPU."""

import itertools
import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPolygonF,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from ....core.arrays import Floats
from ....core.units import number_text
from ...drawing.camera import ANGLES, Camera
from ...drawing.panels import Panel, panel_as_seen
from ...drawing.scene import Scene, Stroke
from .controls import tooltip
from .elision import elided
from .layers import draw_places
from .plot import small_font
from .theme import shaded, theme, translucent

_DEPTH_BANDS = 24  # more hide points behind faces more exactly, and take more calls to Qt
_MOST_NAMES = 6
_LIGHTS = np.array([[-0.35, 0.5, 0.79], [0.72, 0.25, 0.35]])  # the second is a weaker fill
_RADIANS_A_PIXEL = 0.01
_TURN_KEYS = {
    Qt.Key.Key_Left: (-15, 0),
    Qt.Key.Key_Right: (15, 0),
    Qt.Key.Key_Up: (0, -15),
    Qt.Key.Key_Down: (0, 15),
}
_ZOOM_KEYS = {Qt.Key.Key_Plus: 1.4, Qt.Key.Key_Equal: 1.4, Qt.Key.Key_Minus: 1 / 1.4}
_TIP = "Drag to turn, right-drag to pan, scroll to zoom, double-click to reset"


class SceneCanvas(QWidget):
    turned = Signal()

    def __init__(self) -> None:
        super().__init__(toolTip=tooltip(_TIP))
        self.scene: Scene | None = None
        self.note = ""
        self._colour = QColor()
        self.camera = Camera()
        self._home = ANGLES["3D"]
        self._grip: QPointF | None = None
        self.setMinimumSize(120, 90)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setFont(small_font(self))

    def show_scene(
        self, scene: Scene | None, colour: str = "", note: str = "", keep_frame: bool = False
    ) -> None:
        self.scene = scene
        self._colour = QColor(colour)
        self.note = note
        if keep_frame:
            self.update()
        else:
            self.fit()

    def fit(self) -> None:
        if self.scene is not None:
            self.camera.fit(self.scene)
        self.update()

    def look_from(self, angles: tuple[float, float]) -> None:
        self.camera.angles = self._home = angles
        self.fit()
        self.turned.emit()

    def as_seen(self, scene: Scene, colour: str = "", name: str = "") -> Panel:
        """For a figure. A view that is hidden is framed afresh, from its own angles."""
        camera = self.camera
        size = self._size
        if not self.isVisible():
            camera = Camera(camera.angles)
            size = np.array([400.0, 300.0])
            camera.fit(scene)
        return panel_as_seen(scene, camera, size, colour, name)

    def shows_well(self, scene: Scene) -> bool:
        return self.camera.shows_well(scene, self._size)

    def project(self, points: Floats) -> Floats:
        """Pixels across and down, and nearness to the viewer."""
        return self.camera.project(points, self._size)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is None:
            return
        moved = event.position() - self._grip
        self._grip = event.position()
        is_shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if event.buttons() == Qt.MouseButton.LeftButton and not is_shifted:
            self._turn(moved.x(), moved.y())
        else:
            self.camera.pan(np.array([moved.x(), moved.y()]), self._size)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grip = None
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.look_from(self._home)

    def wheelEvent(self, event: QWheelEvent) -> None:
        at = np.array([event.position().x(), event.position().y()])
        self.camera.magnify(1.0015 ** event.angleDelta().y(), at, self._size)
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if (key := Qt.Key(event.key())) in _TURN_KEYS:
            self._turn(*_TURN_KEYS[key])
        elif key in _ZOOM_KEYS:
            self.camera.magnify(_ZOOM_KEYS[key], self._size / 2, self._size)
            self.update()
        else:
            event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.draw(painter)

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), QColor(theme().paper))
        painter.setFont(self.font())
        if self.scene is not None:
            for stroke in self.scene.strokes:
                self._draw_stroke(painter, stroke)
            self._draw_solids(painter, self.scene)
            self._draw_bodies(painter, self.scene)
            self._draw_burns(painter, self.scene)
            self._draw_marks(painter, self.scene)
            self._draw_axes(painter, self.scene)
            self._draw_key(painter, self.scene)
            if self.scene.unit_km:
                self._draw_scale(painter, self.scene.unit_km)
            if not self.scene.is_to_scale:
                corner = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight
                painter.drawText(self.rect().adjusted(6, 3, -6, -3), corner, "axes stretched")
        corner = Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight
        place = corner if self.scene else Qt.AlignmentFlag.AlignCenter
        painter.setPen(theme().faint)
        painter.drawText(
            self.rect().adjusted(6, 3, -6, -3), place | Qt.TextFlag.TextWordWrap, self.note
        )

    @property
    def _size(self) -> Floats:
        return np.array([self.width(), self.height()], dtype=np.float64)

    @property
    def _pixels_a_unit(self) -> float:
        return self.camera.pixels_a_unit(self._size)

    def _turn(self, across: float, down: float) -> None:
        self.camera.turn(_RADIANS_A_PIXEL * across, _RADIANS_A_PIXEL * down)
        self.update()
        self.turned.emit()

    def _draw_solids(self, painter: QPainter, scene: Scene) -> None:
        """Far faces first, with the points of each band of depth among them."""
        # More points than this would hide the surface of a small picture.
        most = int(self._pixels_a_unit**2 / 20) if len(scene.faces) else None
        faces = self.project(scene.faces)
        points = self.project(scene.points[:most])
        depths = faces[:, :, 2].mean(axis=1)
        order = np.argsort(depths)
        polygons = _polygon(faces[order].reshape(-1, 3))
        colours = self._face_colours(scene, faces)[order].tolist()
        # A point on the surface must not sink into the face that it lies on.
        lift = np.median(np.ptp(faces[:, :, 2], axis=1)) if len(faces) else 0.0
        behind = np.searchsorted(depths[order], points[:, 2] + lift)
        edges = np.linspace(0, len(faces), _DEPTH_BANDS + 1).astype(int)
        bands = np.searchsorted(edges[1:], behind)
        dot = translucent(theme().ink, 0.7) if len(faces) or scene.strokes else self._colour
        for band, (first, last) in enumerate(itertools.pairwise(edges.tolist())):
            # Smoothed edges would let the background show between neighbouring faces.
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setPen(Qt.PenStyle.NoPen)
            for face in range(first, last):
                painter.setBrush(QColor.fromRgba(colours[face]))
                painter.drawConvexPolygon(QPolygonF(polygons.mid(4 * face, 4)))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(dot, 1.8 if scene.focus is None else 4, c=Qt.PenCapStyle.RoundCap))
            painter.drawPoints(_polygon(points[bands == band]))

    def _face_colours(self, scene: Scene, faces: Floats) -> np.ndarray:
        normals = np.cross(faces[:, 2] - faces[:, 0], faces[:, 3] - faces[:, 1]) * [1, -1, 1]
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
        facing = np.abs(normals @ _LIGHTS.T).max(axis=1, keepdims=True)
        # Nearer faces are brighter, which gives depth even to a torus that is flat.
        nearness = faces[:, :, 2].mean(axis=1, keepdims=True) / self._pixels_a_unit
        own = np.full(len(faces), self._colour.rgba(), dtype=np.uint32)
        base = shaded(scene.tones, -0.45, 0.9) if scene.tones.any() else own
        channels = (base[:, None] >> np.array([16, 8, 0])) & 255
        paler = 0.75 * channels + 64
        light = 0.5 + 0.5 * facing + 0.22 * nearness
        highlight = 40 * facing**16
        lit = paler * light + highlight
        return 0xFF000000 | (lit.clip(0, 255).astype(np.int64) << [16, 8, 0]).sum(axis=1)

    def _colour_of(self, stroke: Stroke) -> QColor:
        return QColor(theme().colour(stroke.colour) or self._colour)

    def _draw_stroke(self, painter: QPainter, stroke: Stroke) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(translucent(self._colour_of(stroke), stroke.opacity), stroke.width))
        # Qt strokes a wide, self-crossing line far more slowly than its pieces.
        is_thin = stroke.width * painter.deviceTransform().m11() <= 1
        pixels = self.project(stroke.points)
        most = len(stroke.points) if is_thin else 32
        for first, end in itertools.pairwise([0, *stroke.breaks.tolist(), len(pixels)]):
            for start in range(first, end - 1, most):
                painter.drawPolyline(_polygon(pixels[start : min(end, start + most + 1)]))

    def _draw_bodies(self, painter: QPainter, scene: Scene) -> None:
        stretch = self.camera.scales[0] * self._pixels_a_unit
        places = [
            (QPointF(*self.project(body.position)[:2]), body.radius * stretch, body.name)
            for body in scene.bodies
        ]
        draw_places(painter, QRectF(self.rect()), places)

    def _draw_burns(self, painter: QPainter, scene: Scene) -> None:
        painter.setPen(QPen(QColor(theme().paper), 1))
        painter.setBrush(QColor(theme().ink))
        for pixel in self.project(scene.burns)[:, :2]:
            painter.drawConvexPolygon(_polygon(pixel + np.array([[0, -6.5], [5.5, 4], [-5.5, 4]])))

    def _draw_marks(self, painter: QPainter, scene: Scene) -> None:
        painter.setPen(QPen(QColor(theme().paper), 1))
        for mark in scene.marks:
            painter.setBrush(QColor(theme().colour(mark.colour)))
            painter.drawEllipse(QPointF(*self.project(mark.position)[:2]), 5, 5)

    def _draw_axes(self, painter: QPainter, scene: Scene) -> None:
        origin = QPointF(34, self.height() - 30)
        painter.setPen(theme().faint)
        for label, (across, up, _) in zip(scene.labels, self.camera.rotation.T, strict=False):
            if not label or math.hypot(across, up) < 0.2:
                continue
            arm = QPointF(across, -up)
            painter.drawLine(origin, origin + arm * 17)
            place = QRectF(0, 0, 120, 20)
            place.moveCenter(origin + arm * (17 + 8 / math.hypot(across, up)))
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, label)

    def _draw_key(self, painter: QPainter, scene: Scene) -> None:
        metrics = self.fontMetrics()
        named = list({x.name: x for x in scene.strokes[::-1] if x.name}.values())[:_MOST_NAMES]
        for line, stroke in enumerate(named):
            name = elided(stroke.name, metrics, self.width() - 34)
            area = QRectF(
                4,
                4 + line * metrics.height(),
                metrics.horizontalAdvance(name) + 26,
                metrics.height(),
            )
            painter.fillRect(area, translucent(theme().paper, 0.8))
            painter.fillRect(QRectF(7, area.center().y() - 1, 14, 3), self._colour_of(stroke))
            painter.setPen(theme().ink)
            painter.drawText(area.adjusted(22, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)

    def _draw_scale(self, painter: QPainter, unit_km: float) -> None:
        """A bar of a round length."""
        km_a_pixel = unit_km / (self.camera.scales[0] * self._pixels_a_unit)
        longest = km_a_pixel * min(160, self.width() / 2.5)
        decade = 10 ** math.floor(math.log10(longest))
        km = max(step * decade for step in (1, 2, 5) if step * decade <= longest)
        right = QPointF(self.width() - 12, self.height() - 10)
        left = right - QPointF(km / km_a_pixel, 0)
        tick = QPointF(0, 4)
        text = f"{number_text(km, 1)} km"
        height = self.fontMetrics().height()
        area = QRectF(left, right).adjusted(0, -height - 2, 0, 0)
        area.setLeft(min(area.left(), area.right() - self.fontMetrics().horizontalAdvance(text)))
        painter.fillRect(area.adjusted(-3, 0, 3, 3), translucent(theme().paper, 0.8))
        painter.setPen(theme().ink)
        painter.drawPolyline([left - tick, left, right, right - tick])
        painter.drawText(area, Qt.AlignmentFlag.AlignHCenter, text)


def _polygon(pixels: Floats) -> QPolygonF:
    polygon = pg.functions.create_qpolygonf(len(pixels))
    if len(pixels):
        pg.functions.ndarray_from_qpolygonf(polygon)[:] = pixels[:, :2]
    return polygon

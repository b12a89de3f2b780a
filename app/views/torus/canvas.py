"""Draws a three-dimensional scene with QPainter alone, so that it needs no GPU."""

import itertools

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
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
from ...model.drawing.scene import Scene
from ..widgets.controls import tooltip
from ..widgets.plot import small_font
from ..widgets.theme import shaded, theme, translucent

_HOME = (-0.6, 0.55)  # azimuth and elevation, in radians
_DEPTH_BANDS = 24
_LIGHTS = np.array([[-0.35, 0.5, 0.79], [0.72, 0.25, 0.35]])  # the second is a weaker fill
_NEAR_BODY = 3.5  # a body this many scene radii from the centre is framed with the scene
_TURN_KEYS = {
    Qt.Key.Key_Left: (-15, 0),
    Qt.Key.Key_Right: (15, 0),
    Qt.Key.Key_Up: (0, -15),
    Qt.Key.Key_Down: (0, 15),
}


class SceneCanvas(QWidget):
    def __init__(self) -> None:
        super().__init__(toolTip=tooltip("Drag to turn, scroll to zoom, double-click to reset"))
        self.scene: Scene | None = None
        self.note, self._colour = "", QColor()
        (self.azimuth, self.elevation), self.zoom = _HOME, 1.0
        self._centre, self._scales = np.zeros(3), np.ones(3)
        self._grip: QPointF | None = None
        self.setMinimumSize(120, 90)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setFont(small_font(self))

    def show_scene(
        self, scene: Scene | None, colour: str = "", note: str = "", keep_frame: bool = False
    ) -> None:
        self.scene, self._colour, self.note = scene, QColor(colour), note
        if scene is not None and not keep_frame:
            self._centre, self._scales = _frame(scene)
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is not None:
            moved, self._grip = event.position() - self._grip, event.position()
            self._turn(moved.x(), moved.y())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grip = None
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        (self.azimuth, self.elevation), self.zoom = _HOME, 1.0
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom = float(np.clip(self.zoom * 1.0015 ** event.angleDelta().y(), 0.005, 50))
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if (key := Qt.Key(event.key())) in _TURN_KEYS:
            self._turn(*_TURN_KEYS[key])
        else:
            event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.draw(painter)

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), QColor(theme().paper))
        painter.setFont(self.font())
        if self.scene is not None:
            self._draw_solids(painter, self.scene)
            self._draw_bodies(painter, self.scene)
            self._draw_axes(painter, self.scene)
            if not self.scene.is_to_scale:
                corner = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight
                painter.drawText(self.rect().adjusted(6, 3, -6, -3), corner, "axes stretched")
        corner = Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight
        place = corner if self.scene else Qt.AlignmentFlag.AlignCenter
        painter.setPen(theme().faint)
        painter.drawText(
            self.rect().adjusted(6, 3, -6, -3), place | Qt.TextFlag.TextWordWrap, self.note
        )

    def _turn(self, across: float, down: float) -> None:
        self.azimuth += 0.01 * across
        self.elevation = float(np.clip(self.elevation + 0.01 * down, -np.pi / 2, np.pi / 2))
        self.update()

    def _rotation(self) -> Floats:
        """Rows: the screen's right, its up, and towards the viewer."""
        (ca, ce), (sa, se) = (f([self.azimuth, self.elevation]) for f in (np.cos, np.sin))
        return np.array([[ca, -sa, 0], [se * sa, se * ca, ce], [-ce * sa, -ce * ca, se]])

    @property
    def _pixels_a_unit(self) -> float:
        return self.zoom * min(0.47 * self.width(), 0.51 * self.height())

    def _project(self, points: Floats) -> Floats:
        """Pixels across and down, and nearness to the viewer."""
        turned = ((points - self._centre) * self._scales) @ self._rotation().T
        middle = [self.width() / 2, self.height() / 2, 0]
        return turned * self._pixels_a_unit * np.array([1, -1, 1]) + middle

    def _draw_solids(self, painter: QPainter, scene: Scene) -> None:
        """Far faces first, with the points of each band of depth among them."""
        # More points than this would hide the surface of a small picture.
        most = int(self._pixels_a_unit**2 / 20) if len(scene.faces) else None
        faces, points = self._project(scene.faces), self._project(scene.points[:most])
        depths = faces[:, :, 2].mean(axis=1)
        order = np.argsort(depths)
        polygons = _polygon(faces[order].reshape(-1, 3))
        colours = self._face_colours(scene, faces)[order].tolist()
        # A point on the surface must not sink into the face that it lies on.
        lift = np.median(np.ptp(faces[:, :, 2], axis=1)) if len(faces) else 0.0
        behind = np.searchsorted(depths[order], points[:, 2] + lift)
        edges = np.linspace(0, len(faces), _DEPTH_BANDS + 1).astype(int)
        bands = np.searchsorted(edges[1:], behind)
        is_crowded = sum(map(len, scene.curves)) > 8000
        dot = translucent(theme().ink, 0.7) if len(faces) or scene.curves else self._colour
        self._draw_curves(painter, scene.guides, QPen(translucent(theme().faint, 0.45), 1))
        self._draw_curves(
            painter,
            scene.curves,
            QPen(translucent(self._colour, 0.5), 1) if is_crowded else QPen(self._colour, 2),
        )
        for band, (first, last) in enumerate(itertools.pairwise(edges.tolist())):
            # Smoothed edges would let the background show between neighbouring faces.
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setPen(Qt.PenStyle.NoPen)
            for face in range(first, last):
                painter.setBrush(QColor.fromRgba(colours[face]))
                painter.drawConvexPolygon(QPolygonF(polygons.mid(4 * face, 4)))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(dot, 1.8, c=Qt.PenCapStyle.RoundCap))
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
        lit = (0.75 * channels + 64) * (0.5 + 0.5 * facing + 0.22 * nearness) + 40 * facing**16
        return 0xFF000000 | (lit.clip(0, 255).astype(np.int64) << [16, 8, 0]).sum(axis=1)

    def _draw_curves(self, painter: QPainter, curves: tuple[Floats, ...], pen: QPen) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self._grip is None)
        painter.setPen(pen)
        for curve in curves:
            # Qt strokes one long, self-crossing line far more slowly than its pieces.
            pixels = self._project(curve)
            for first in range(0, len(pixels) - 1, 32):
                painter.drawPolyline(_polygon(pixels[first : first + 33]))

    def _draw_bodies(self, painter: QPainter, scene: Scene) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(theme().ink)
        painter.setBrush(QColor(theme().faint))
        for body in scene.bodies:
            centre = QPointF(*self._project(body.position)[:2])
            radius = max(2.5, body.radius * self._scales[0] * self._pixels_a_unit)
            if QRectF(self.rect()).adjusted(-radius, -radius, radius, radius).contains(centre):
                painter.drawEllipse(centre, radius, radius)
                painter.drawText(centre + QPointF(radius + 3, -radius - 1), body.name)

    def _draw_axes(self, painter: QPainter, scene: Scene) -> None:
        origin = QPointF(34, self.height() - 30)
        painter.setPen(theme().faint)
        for label, (across, up, _) in zip(scene.labels, self._rotation().T, strict=False):
            if not label:
                continue
            arm = QPointF(across, -up)
            painter.drawLine(origin, origin + arm * 17)
            place = QRectF(0, 0, 120, 20)
            place.moveCenter(origin + arm * 25)
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, label)


def _polygon(pixels: Floats) -> QPolygonF:
    polygon = pg.functions.create_qpolygonf(len(pixels))
    if len(pixels):
        pg.functions.ndarray_from_qpolygonf(polygon)[:] = pixels[:, :2]
    return polygon


def _frame(scene: Scene) -> tuple[Floats, Floats]:
    """The centre, and the scale of each axis, that bring the scene into the unit ball."""
    cloud = np.concatenate([scene.faces.reshape(-1, 3), scene.points, *scene.curves])
    if not len(cloud):
        return np.zeros(3), np.ones(3)
    centre = (cloud.min(axis=0) + cloud.max(axis=0)) / 2
    reach = np.linalg.norm(cloud - centre, axis=1).max()
    gaps = [np.linalg.norm(body.position - centre) for body in scene.bodies]
    limit = max(_NEAR_BODY * reach, min(gaps, default=0) if scene.needs_body else 0)
    near = [body.position for body, gap in zip(scene.bodies, gaps, strict=True) if gap <= limit]
    cloud = np.vstack([cloud, *near, *scene.guides])
    centre, spans = (cloud.min(axis=0) + cloud.max(axis=0)) / 2, np.ptp(cloud, axis=0)
    # An axis that holds only rounding error is not stretched.
    is_flat = spans <= 1e-11 * np.maximum(np.abs(centre), spans.max())
    scales = np.ones(3) if scene.is_to_scale else 1 / np.where(is_flat, np.inf, spans)
    radius = np.linalg.norm((cloud - centre) * scales, axis=1).max()
    return centre, scales / (radius or 1.0)

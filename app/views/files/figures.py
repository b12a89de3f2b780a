"""Figures: a part of the window as a PNG or SVG file."""

from pathlib import Path

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QPoint, QRectF, QSize
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsView, QWidget

from ....core.errors import InputError
from ....core.formats.atomic import atomic_file
from ..torus.canvas import SceneCanvas
from ..widgets.theme import theme

FIGURE_FILTERS = {"PNG image (*.png)": ".png", "SVG drawing (*.svg)": ".svg"}
_PNG_MAGNIFICATION = 2


def save_figure(parts: list[QWidget], path: Path) -> None:
    """Write the visible `parts`, placed as they are in the window."""
    window = parts[0].window()
    areas = {p: p.rect().translated(p.mapTo(window, QPoint())) for p in parts if p.isVisible()}
    if not areas:
        raise InputError("that figure is not showing; open its panel first")
    whole = next(iter(areas.values()))
    for area in areas.values():
        whole = whole.united(area)
    buffer, ending = QBuffer(), path.suffix.lower()
    if ending == ".png":
        canvas = QImage(whole.size() * _PNG_MAGNIFICATION, QImage.Format.Format_RGB32)
        canvas.setDevicePixelRatio(_PNG_MAGNIFICATION)
    elif ending == ".svg":
        canvas = _svg_canvas(buffer, whole.size(), window.logicalDpiX())
    else:
        raise InputError(f"a figure's name must end in .png or .svg, not {path.name}")
    with QPainter(canvas) as painter:
        painter.fillRect(0, 0, whole.width(), whole.height(), QColor(theme().paper))
        for part, area in areas.items():
            painter.save()
            painter.translate(area.topLeft() - whole.topLeft())
            painter.setClipRect(part.rect())
            _draw(part, painter)
            painter.restore()
    if isinstance(canvas, QImage):
        canvas.save(buffer, "PNG")  # type: ignore[call-overload]
    with atomic_file(path) as stream:
        stream.write(buffer.data().data())


def _svg_canvas(buffer: QBuffer, size: QSize, dots_an_inch: int) -> QSvgGenerator:
    canvas = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    canvas.setOutputDevice(buffer)
    canvas.setSize(size)
    canvas.setViewBox(QRectF(0, 0, size.width(), size.height()))
    canvas.setResolution(dots_an_inch)
    canvas.setTitle("Torusscope figure")
    canvas.setDescription("")
    return canvas


def _draw(part: QWidget, painter: QPainter) -> None:
    if isinstance(part, QGraphicsView):
        # On screen, markers are copied from a bitmap, which an SVG cannot do.
        markers = [item for item in part.items() if isinstance(item, pg.ScatterPlotItem)]
        for item in markers:
            item.setExportMode(True, {"antialias": True})
        QGraphicsView.render(part, painter, QRectF(part.rect()), part.viewport().rect())
        for item in markers:
            item.setExportMode(False)
    elif isinstance(part, SceneCanvas):
        part.draw(painter)
    else:
        part.render(painter, QPoint(), renderFlags=QWidget.RenderFlag.DrawChildren)

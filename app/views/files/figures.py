"""Figures: a part of the window as a PNG or SVG file."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QEvent, QPoint, QRect, QRectF, QSize
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QGraphicsView, QWidget

from ....core.errors import InputError
from ....core.formats.atomic import atomic_file
from ..widgets.scene_canvas import SceneCanvas
from ..widgets.theme import theme

FIGURE_FILTERS = {"PNG image (*.png)": ".png", "SVG drawing (*.svg)": ".svg"}


@dataclass(frozen=True)
class Page:
    width_mm: float
    height_mm: float
    dots_an_inch: float
    is_light: bool

    def size_at(self, dots_an_inch: float) -> QSize:
        return QSize(*(round(mm * dots_an_inch / 25.4) for mm in (self.width_mm, self.height_mm)))


@dataclass(frozen=True)
class Figure:
    """The visible `parts` of a `panel`, as it places them, less the signs of work in hand."""

    panel: QWidget
    parts: list[QWidget]
    signs: Sequence[QWidget | pg.GraphicsObject] = ()

    def areas(self) -> dict[QWidget, QRect]:
        shown = [part for part in self.parts if part.isVisible()]
        if not shown:
            raise InputError("that figure is not showing; open its panel first")
        return {part: part.rect().translated(part.mapTo(self.panel, QPoint())) for part in shown}

    def whole(self) -> QRect:
        whole = QRect()
        for area in self.areas().values():
            whole = whole.united(area)
        return whole


def save_figure(figure: Figure, page: Page, path: Path) -> None:
    """The figure is laid out afresh for the page, so its text keeps its size."""
    buffer, ending, screen_dpi = QBuffer(), path.suffix.lower(), figure.panel.logicalDpiX()
    size = page.size_at(screen_dpi)
    if ending == ".png":
        canvas = QImage(page.size_at(page.dots_an_inch), QImage.Format.Format_RGB32)
        canvas.setDevicePixelRatio(page.dots_an_inch / screen_dpi)
    elif ending == ".svg":
        canvas = _svg_canvas(buffer, size, screen_dpi)
    else:
        raise InputError(f"a figure's name must end in .png or .svg, not {path.name}")
    with _laid_out(figure, size), QPainter(canvas) as painter:
        painter.fillRect(0, 0, size.width() + 1, size.height() + 1, QColor(theme().paper))
        # A panel that cannot be made so small is scaled down.
        whole = figure.whole()
        scale = min(1.0, size.width() / whole.width(), size.height() / whole.height())
        painter.scale(scale, scale)
        for part, area in figure.areas().items():
            painter.save()
            painter.translate(area.topLeft() - whole.topLeft())
            painter.setClipRect(part.rect())
            _draw(part, painter)
            painter.restore()
    if isinstance(canvas, QImage):
        canvas.setDotsPerMeterX(round(page.dots_an_inch / 0.0254))
        canvas.setDotsPerMeterY(canvas.dotsPerMeterX())
        canvas.save(buffer, "PNG")  # type: ignore[call-overload]
    with atomic_file(path) as stream:
        stream.write(buffer.data().data())


@contextmanager
def _laid_out(figure: Figure, size: QSize) -> Iterator[None]:
    def resize(wanted: QSize) -> None:
        figure.panel.resize(wanted)
        for view in figure.panel.findChildren(QGraphicsView):
            QApplication.sendPostedEvents(view.scene(), QEvent.Type.LayoutRequest)

    before, signs = figure.panel.size(), [sign for sign in figure.signs if sign.isVisible()]
    for sign in signs:
        sign.hide()
    resize(before + size - figure.whole().size())
    try:
        yield
    finally:
        resize(before)
        for sign in signs:
            sign.show()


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

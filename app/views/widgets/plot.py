"""A pyqtgraph plot in the theme's colours, and the pieces that plots share."""

import html
import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QFont, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ...drawing.chart import round_step, tick_text
from ...drawing.raster import Pixels
from .controls import tooltip
from .theme import colour_scale, theme, translucent

Ticks = tuple[float, list[float]]  # their spacing, and their values


def small_font(widget: QWidget, scale: float = 0.88) -> QFont:
    font = QFont(widget.font())
    font.setPointSizeF(font.pointSizeF() * scale)
    return font


def image_of(pixels: np.ndarray) -> QImage:
    """A picture that owns a copy of `pixels` (0xAARRGGBB, top row first)."""
    height, width = pixels.shape
    data = np.ascontiguousarray(pixels, dtype=np.uint32).data
    return QImage(data, width, height, 4 * width, QImage.Format.Format_ARGB32).copy()


class RoundAxis(pg.AxisItem):
    """As many round values as there is room for, each written in full."""

    origin = 0.0  # the value that is written as 0

    def set_units(self, factor: float, origin: float) -> None:
        self.origin = origin
        self.setScale(factor)
        self.picture = None  # pyqtgraph's drawing of the ticks
        self.update()

    def tickValues(self, minVal: float, maxVal: float, size: float) -> list[Ticks]:
        factor: Any = self.scale  # pyqtgraph's number hides Qt's method of that name
        low, high = sorted((end - self.origin) * factor for end in (minVal, maxVal))
        if self.logMode:
            return [self._decades(low, high, size)]
        if not (high - low > 1e-300 and size > 0 and math.isfinite(high - low)):
            return []
        letters = max(len(tick_text(end, round_step((high - low) / 6))) for end in (low, high))
        room = size / (24 if self.orientation == "left" else 7 * letters + 14)
        step = round_step((high - low) / min(max(room, 2.5), 10))
        values = step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
        return [(step / factor, (self.origin + values / factor).tolist())]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.logMode:
            return [_short_text(10**value) for value in values]
        return [tick_text((value - self.origin) * scale, spacing * scale) for value in values]

    def _decades(self, low: float, high: float, size: float) -> Ticks:
        """Whole ones, or parts of one if fewer than two are in view; as many as have room."""
        gap = (high - low) * (20 if self.orientation == "left" else 38) / max(size, 1.0)
        step = max(1, math.ceil(gap))
        whole = range(math.ceil(low / step) * step, math.floor(high) + 1, step)
        if len(whole) > 1:
            return step, list(whole)
        if math.floor(high) > math.ceil(low):
            return step, [math.ceil(low), math.floor(high)]
        parts = np.log10([1, 2, 5] if high - low > 0.7 else range(1, 10))
        every = np.add.outer(np.arange(math.floor(low), math.ceil(high) + 1), parts).ravel()
        ticks: list[float] = []
        for value in every[(low <= every) & (every <= high)].tolist():
            if not ticks or value - ticks[-1] >= gap:
                ticks.append(value)
        return 1, ticks


def _short_text(value: float) -> str:
    """Of a number with one figure, such as 0.2, 500 or 1e-8."""
    if 0.1 <= value < 9999:
        return f"{value:.4g}"
    figure, _, power = f"{value:.0e}".partition("e")
    return f"{figure}e{int(power)}"


class Plot(pg.PlotWidget):
    def __init__(self, tip: str = "") -> None:
        axes = {side: RoundAxis(side) for side in ("left", "bottom")}
        super().__init__(axisItems=axes, enableMenu=False)
        self.item: Any = self.getPlotItem()
        self.box: Any = self.item.getViewBox()
        self.item.hideButtons()
        self.setToolTip(tooltip(tip))
        self.setMinimumSize(100, 84)
        self._note = ""
        self.notice = ""
        self._theme: object = None
        for side in ("left", "bottom"):
            axis = self.item.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(tickFont=small_font(self), maxTextLevel=0, maxTickLevel=1, tickLength=-4)
            axis.setStyle(hideOverlappingLabels=4 if side == "bottom" else False)
        self.item.layout.setContentsMargins(2, 8, 10, 0)
        self.apply_theme()

    def apply_theme(self) -> None:
        if self._theme is theme():
            return
        self._theme = theme()
        self.setBackground(theme().paper)
        for side in ("left", "bottom"):
            self.item.getAxis(side).setPen(theme().faint)
            self.item.getAxis(side).setTextPen(theme().faint)

    def name_axis(self, side: str, name: str) -> None:
        self.item.getAxis(side).label.setFont(small_font(self, 0.92))
        self.item.getAxis(side).setLabel(html.escape(name))
        if side == "bottom":
            self.item.getAxis(side).setHeight(2 * self.fontMetrics().height() - 2)

    def set_note(self, note: str) -> None:
        """Words across the middle, for a plot with nothing to show."""
        self._note = note
        for side in ("left", "bottom"):
            self.item.showAxis(side, not note)
        self.viewport().update()

    def set_notice(self, notice: str) -> None:
        """Words over the middle of a plot that stays in use."""
        if notice != self.notice:
            self.notice = notice
            self.viewport().update()

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        if self.notice:
            room = self.box.sceneBoundingRect().adjusted(24, 0, -24, 0)
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.setFont(small_font(self, 1.15))
            patch = painter.boundingRect(room, flags, self.notice).adjusted(-14, -10, 14, 10)
            painter.fillRect(patch, translucent(theme().paper, 0.92))
            painter.setPen(theme().ink)
            painter.drawText(room, flags, self.notice)
        if self._note:
            painter.setPen(theme().faint)
            painter.setFont(small_font(self))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(self.box.sceneBoundingRect().adjusted(6, 0, -6, 0), flags, self._note)


class ColourBar(QWidget):
    """A scale of colours so many `pixels` long, with a word at either end."""

    def __init__(self, pixels: int = 70) -> None:
        super().__init__()
        self.ends = ("", "")
        self._pixels = pixels
        self._colours: Pixels | None = None
        self.setFont(small_font(self))

    def show_ends(self, low: str, high: str, colours: Pixels | None = None) -> None:
        """By default the `colours` are those that shade dots."""
        self.ends = (low, high)
        self._colours = colours
        metrics = self.fontMetrics()
        width = metrics.horizontalAdvance(low + high) + self._pixels + 10
        self.setFixedSize(width, metrics.height())
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = colour_scale() if self._colours is None else self._colours
        with QPainter(self) as painter:
            painter.setPen(translucent(theme().ink, 0.85))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignLeft, self.ends[0])
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignRight, self.ends[1])
            left = self.fontMetrics().horizontalAdvance(self.ends[0]) + 5
            bar = QRectF(left, 2, self._pixels, self.height() - 5)
            painter.drawImage(bar, image_of(colours[None]))
            painter.setPen(theme().rule)
            painter.drawRect(bar)

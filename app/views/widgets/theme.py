"""The light and dark themes."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QPalette
from PySide6.QtWidgets import QApplication, QProxyStyle, QStyle

from ...drawing.colours import DARK, LIGHT, Theme
from ...drawing.raster import Pixels

THEME_NAMES = ("system", "light", "dark")


_TICK_BOXES = (
    QStyle.PrimitiveElement.PE_IndicatorCheckBox,
    QStyle.PrimitiveElement.PE_IndicatorItemViewItemCheck,
)
_current = LIGHT


class _Style(QProxyStyle):
    """Fusion outlines a tick box in a darker shade of the window, which is lost on a dark one."""

    def drawPrimitive(self, element: Any, option: Any, painter: Any, widget: Any = None) -> None:
        super().drawPrimitive(element, option, painter, widget)
        if _current is DARK and element in _TICK_BOXES:
            painter.save()
            painter.setPen(QColor(DARK.faint))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))
            painter.restore()


def theme() -> Theme:
    return _current


def apply_theme(name: str) -> None:
    """Set the application's palette. Plots take their colours from `theme()` as they refresh."""
    global _current
    follows_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _current = colours = DARK if name == "dark" or (name != "light" and follows_dark) else LIGHT
    palette = QPalette(QColor(colours.button), QColor(colours.window))
    role = QPalette.ColorRole
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for roles, colour in (
        (texts, colours.ink),
        ((role.Base, role.ToolTipBase), colours.paper),
        ((role.AlternateBase,), colours.window),
        ((role.Highlight, role.Link), colours.accent),
        ((role.HighlightedText,), "#ffffff"),
        ((role.PlaceholderText,), colours.faint),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, translucent(colours.ink, 0.4))
    if not isinstance(QApplication.style(), _Style):
        QApplication.setStyle(_Style("fusion"))
    QApplication.setPalette(palette)


def translucent(colour: str | QColor, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def hatching() -> QBrush:
    return QBrush(QColor(_current.rule), Qt.BrushStyle.BDiagPattern)


def colour_scale() -> Pixels:
    """Viridis, without the end that would vanish into the background."""
    start, stop = (0.2, 1.0) if _current is DARK else (0.0, 0.88)
    colours = pg.colormap.get("viridis").map(np.linspace(start, stop, 256))  # type: ignore[union-attr]
    red, green, blue = np.array(colours, dtype=np.uint32).T[:3]
    return (0xFF000000 | red << 16 | green << 8 | blue).astype(np.uint32)


def shaded(values: np.ndarray, low: float, high: float) -> Pixels:
    return colour_scale()[((values - low) * (255 / (high - low))).clip(0, 255).astype(np.uint8)]

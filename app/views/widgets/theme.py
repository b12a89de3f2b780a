"""The light and dark themes."""

from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QPalette
from PySide6.QtWidgets import QApplication

from ...model.drawing.cloud import Pixels

THEME_NAMES = ("system", "light", "dark")


@dataclass(frozen=True)
class Theme:
    """`regimes` tints regular, chaotic, escaped and collided; they differ in lightness too."""

    window: str
    paper: str
    button: str
    ink: str
    faint: str
    rule: str
    accent: str
    good: str
    warning: str
    notice: str
    regimes: tuple[str, str, str, str]
    forbidden: str
    unstable: str
    stable: str


LIGHT = Theme(
    window="#f1f2f4", paper="#ffffff", button="#fafafb", ink="#1c2026", faint="#646c78",
    rule="#c9ced6", accent="#0b6bb5", good="#00775a", warning="#b3400b", notice="#fff1cf",
    regimes=("#d9edfb", "#f8e3b8", "#e9ebe6", "#d9c9de"), forbidden="#a9aeb6",
    unstable="#b5122e", stable="#1a9850",
)  # fmt: skip
DARK = Theme(
    window="#24272d", paper="#15171b", button="#31353d", ink="#e6e8ec", faint="#9aa2ae",
    rule="#464c56", accent="#2f7fc1", good="#4fd0a5", warning="#ff9d5c", notice="#4d3f1a",
    regimes=("#11283a", "#42341a", "#24272a", "#54455c"), forbidden="#4a4f57",
    unstable="#ff6b6b", stable="#5fd68b",
)  # fmt: skip

_current = LIGHT


def theme() -> Theme:
    return _current


def apply_theme(name: str) -> None:
    """Set the application's palette. Plots take their colours from `theme()` as they refresh."""
    global _current
    follows_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _current = colours = DARK if name == "dark" or (name != "light" and follows_dark) else LIGHT
    palette, role = QPalette(QColor(colours.button), QColor(colours.window)), QPalette.ColorRole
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
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("fusion")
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

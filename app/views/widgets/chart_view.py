"""Shows a chart on the screen: the same data that a saved figure is drawn from."""

import html
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from ....core.arrays import Floats
from ...figures.chart import Chart, Series
from .controls import Text, column
from .layers import DotLayer, NameLayer
from .plot import small_font
from .pointer_plot import PointerPlot
from .theme import theme, translucent

_GLYPHS = {"o": "●", "s": "■", "d": "◆", "x": "✖", "t": "▲", "ring": "○"}
_SYMBOLS = {"ring": "o", "t": "t1"}
_MARK_PIXELS = 7


class ChartPlot(PointerPlot):
    """Its coordinates are logarithms along a logarithmic axis; `placed` gives them."""

    def __init__(self, tip: str = "") -> None:
        super().__init__(tip)
        self.chart: Chart | None = None
        self.left_drag_pans = True
        self._items: list[Any] = []
        self._names = NameLayer(40, small_font(self, 0.85))
        self.box.addItem(self._names, ignoreBounds=True)
        self._framed: object = None

    def sizeHint(self) -> Any:
        return self.minimumSize()

    def show_chart(self, chart: Chart | None, note: str = "") -> None:
        """A view that the user has moved stays until the chart's own ranges change."""
        self.chart = chart
        self.apply_theme()
        self.set_note("" if chart else note or " ")
        for item in self._items:
            self.box.removeItem(item)
        self._items = [self._item_of(series) for series in chart.series] if chart else []
        for depth, item in enumerate(self._items):
            item.setZValue(depth)
            self.box.addItem(item, ignoreBounds=True)
        places = chart.places if chart else ()
        self._names.set_names([(*self.placed(np.array([p.x, p.y])), p.name) for p in places])
        if chart is None:
            return
        for side, axis in (("bottom", chart.x), ("left", chart.y)):
            self.name_axis(side, "" if axis.names else axis.title)
            self.item.getAxis(side).setLogMode(axis.is_log)
            names = [name.partition(" at\n")[0] for name in axis.names]
            self.item.getAxis(side).setTicks([list(enumerate(names))] if names else None)
        self.box.invertY(bool(chart.y.names))
        if self._framed != (chart.ranges, chart.x.title, chart.y.title):
            self._framed = chart.ranges, chart.x.title, chart.y.title
            self.fit()

    def fit(self) -> None:
        if self.chart is not None:
            across, up = np.sort(self.placed(np.array(self.chart.ranges).T).T).tolist()
            self.box.setRange(xRange=across, yRange=up, padding=0)

    def placed(self, points: Floats) -> Floats:
        return np.where(self._are_log, np.log10(np.maximum(points, 1e-300)), points)

    def nearest(self, points: Floats, at: Floats) -> Floats:
        """How far each of the chart's `points` is from `at`, in units of a click's reach."""
        return np.nan_to_num(
            np.hypot(*((self.placed(points) - at) / self.pick_reach()).T), nan=np.inf
        )

    def as_seen(self) -> Chart | None:
        """With the limits that are on the screen."""
        if self.chart is None:
            return None
        ends = np.array(self.box.viewRange()).T
        across, up = np.where(self._are_log, 10 ** ends.clip(-300, 300), ends).T.tolist()
        y = self.chart.y if self.chart.y.names else replace(self.chart.y, limits=tuple(up))
        return replace(self.chart, x=replace(self.chart.x, limits=tuple(across)), y=y)

    @property
    def _are_log(self) -> list[bool]:
        return [self.chart.x.is_log, self.chart.y.is_log] if self.chart else [False, False]

    def _item_of(self, series: Series) -> Any:
        colour, points = (
            translucent(theme().colour(series.colour), series.opacity),
            self.placed(series.points),
        )
        if series.kind == "line":
            pen = pg.mkPen(colour, width=series.width)
            return pg.PlotCurveItem(*points.T, pen=pen, connect="finite", antialias=True)
        points = points[np.isfinite(points).all(axis=1)]
        if series.kind == "dots":
            dots = DotLayer(0, 2)
            dots.set_groups([(points[:, 0], points[:, 1], QColor(colour.name()).rgba())])
            return dots
        is_ring = series.symbol == "ring"
        return pg.ScatterPlotItem(
            pos=points,
            symbol=_SYMBOLS.get(series.symbol, series.symbol),
            size=_MARK_PIXELS * series.width,
            pen=pg.mkPen(colour, width=1.6) if is_ring else None,
            brush=None if is_ring else colour,
        )


class ChartKey(Text):
    """A chart's legend, as text. With a fixed room of so many `lines`, its plot never resizes."""

    def __init__(self, lines: int = 0) -> None:
        super().__init__(wrap=True)
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
        self.setFont(small_font(self))
        if lines:
            self.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 2)

    def heightForWidth(self, width: int) -> int:
        return min(super().heightForWidth(width), self.maximumHeight())

    def show_chart(self, chart: Chart | None) -> None:
        entries = [
            f"<span style='color:{theme().colour(each.colour)}'>"
            f"{'━' if each.kind == 'line' else _GLYPHS[each.symbol]}</span>&nbsp;"
            + html.escape(each.name).replace(" ", "&nbsp;")
            for each in (chart.series if chart else ())
            if each.name
        ]
        self.show_text(" &nbsp;".join([html.escape(chart.title if chart else ""), *entries[:8]]))


class ChartView(QWidget):
    """A plot above its key."""

    def __init__(self, plot: ChartPlot | None = None) -> None:
        super().__init__()
        self.plot, self.key = plot or ChartPlot(), ChartKey()
        layout = column(self.plot, self.key, spacing=1)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def show_chart(self, chart: Chart | None, note: str = "") -> None:
        self.plot.show_chart(chart, note)
        self.key.show_chart(chart)

"""Shows a chart on the screen: the same data that a saved figure is drawn from."""

import html
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QWidget

from ....core.arrays import Floats
from ...drawing.chart import Axis, Chart, Place, Series, Tint
from .controls import Text, column
from .layers import GridLayer, PlaceLayer
from .plot import small_font
from .pointer_plot import PointerPlot
from .series_items import SeriesItems
from .theme import theme

_GLYPHS = {"o": "●", "s": "■", "d": "◆", "x": "✖", "t": "▲", "+": "+", "ring": "○"}
_MOST_IN_KEY = 8


class ChartPlot(PointerPlot):
    """Its coordinates are logarithms along a logarithmic axis; `placed` gives them.

    A plot that frames itself, as the section does, shows a chart's parts one by one.
    """

    def __init__(self, tip: str = "") -> None:
        super().__init__(tip)
        self.chart: Chart | None = None
        self.left_drag_pans = True
        self.tint_layer = GridLayer(-1)
        self.place_layer = PlaceLayer(1, small_font(self, 0.85))
        self.series_items = SeriesItems(self.box)
        for layer in (self.tint_layer, self.place_layer):
            self.box.addItem(layer, ignoreBounds=True)
        self._are_log = (False, False)
        self._framed: object = None

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def show_chart(self, chart: Chart | None, note: str = "", keeps_view: bool = False) -> None:
        """A view that the user has moved stays until the chart's own ranges change."""
        self.chart = chart
        self.set_note("" if chart else note or " ")
        shown = chart or Chart(Axis(""), Axis(""))
        self.show_axes(shown.x, shown.y)
        self.show_series(shown.series, shown.shading)
        self.show_tints(shown.tints)
        self.show_places(shown.places)
        framing = shown.ranges, shown.x.title, shown.y.title
        if chart and self._framed != framing and not keeps_view:
            self._framed = framing
            self.fit()

    def show_axes(self, x: Axis, y: Axis) -> None:
        self.apply_theme()
        self._are_log = (x.is_log, y.is_log)
        for side, axis in (("bottom", x), ("left", y)):
            self.name_axis(side, "" if axis.names else axis.title)
            item = self.item.getAxis(side)
            item.setLogMode(axis.is_log)
            item.set_units(axis.factor, axis.origin)
            # A screen's rows are lower than a page's, and have more room beside them.
            names = [name.replace(" at\n", " at ") for name in axis.names]
            item.setTicks([list(enumerate(names))] if names else None)
        self.box.invertY(bool(y.names))

    def show_series(self, series: Sequence[Series], shading: Axis | None) -> None:
        if any(self._are_log):
            series = [replace(each, points=self.placed(each.points)) for each in series]
        self.series_items.show(series, shading)

    def show_tints(self, tints: Sequence[Tint]) -> None:
        self.tint_layer.set_tints(tints)

    def show_places(self, places: Sequence[Place]) -> None:
        points = self.placed(np.array([(place.x, place.y) for place in places]).reshape(-1, 2))
        self.place_layer.set_places(
            [
                replace(place, x=x, y=y)
                for place, (x, y) in zip(places, points.tolist(), strict=True)
            ]
        )

    def fit(self) -> None:
        if self.chart is not None:
            across, up = np.sort(self.placed(np.array(self.chart.ranges).T).T).tolist()
            self.box.setRange(xRange=across, yRange=up, padding=0)

    def placed(self, points: Floats) -> Floats:
        return np.where(self._are_log, np.log10(np.maximum(points, 1e-300)), points)

    def nearest(self, points: Floats, at: Floats) -> Floats:
        """How far each of the chart's `points` is from `at`, in units of a click's reach."""
        gaps = (self.placed(points) - at) / self.pick_reach()
        return np.nan_to_num(np.hypot(*gaps.T), nan=np.inf)

    def as_seen(self) -> Chart | None:
        """With the limits that are on the screen."""
        if self.chart is None:
            return None
        ends = np.array(self.box.viewRange()).T
        across, up = np.where(self._are_log, 10 ** ends.clip(-300, 300), ends).T.tolist()
        y = replace(self.chart.y, limits=tuple(up[::-1] if self.chart.y.names else up))
        return replace(self.chart, x=replace(self.chart.x, limits=tuple(across)), y=y)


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
            + html.escape(name).replace(" ", "&nbsp;")
            for name, each in (chart.legend if chart else {}).items()
        ]
        if len(entries) > _MOST_IN_KEY:
            entries[_MOST_IN_KEY:] = [f"and&nbsp;{len(entries) - _MOST_IN_KEY}&nbsp;more"]
        self.show_text(" &nbsp;".join([html.escape(chart.title if chart else ""), *entries]))


class ChartView(QWidget):
    """A plot above its key."""

    def __init__(self, plot: ChartPlot | None = None) -> None:
        super().__init__()
        self.plot = plot or ChartPlot()
        self.key = ChartKey()
        layout = column(self.plot, self.key, spacing=1)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def show_chart(self, chart: Chart | None, note: str = "") -> None:
        self.plot.show_chart(chart, note)
        self.key.show_chart(chart)

"""A chart's series as pyqtgraph's items."""

from collections.abc import Hashable, Sequence
from itertools import groupby

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

from ....core.arrays import Floats
from ...drawing.chart import Axis, Series
from ...drawing.raster import Pixels
from .layers import DotLayer
from .theme import shaded, theme, translucent

_SYMBOLS = {"ring": "o", "t": "t1"}  # where pyqtgraph's names are not ours
_PIXELS_A_WIDTH = {"dots": 2, "marks": 7}
_MOST_MARKS = 1000  # more are drawn as square dots, which keeps panning smooth


class SeriesItems:
    """The items in a plot's `box`, at depths from 0 to 1.

    An item is kept for as long as its series have the same arrays and looks, so a million dots
    are not rasterised again when a line over them changes.
    """

    def __init__(self, box: pg.ViewBox) -> None:
        self._box = box
        self.drawn: dict[Hashable, tuple[list[Series], pg.GraphicsObject]] = {}

    def show(self, series: Sequence[Series], shading: Axis | None) -> None:
        before = self.drawn
        self.drawn = {}
        batches = _batches(series)
        for number, batch in enumerate(batches):
            key = (theme(), shading, *map(_identity, batch))
            if key in self.drawn:
                continue
            if key in before:
                _, item = before.pop(key)
            else:
                item = _item_of(batch, shading)
                self._box.addItem(item, ignoreBounds=True)
            item.setZValue(number / len(batches))
            self.drawn[key] = batch, item  # the batch keeps its arrays, and so their ids, alive
        for _, item in before.values():
            self._box.removeItem(item)


def dot_group(series: Series, shading: Axis | None) -> tuple[Floats, Floats, Pixels | int]:
    """As a `DotLayer` takes it."""
    points = series.points
    colours = _colours(series, shading)
    if not np.isfinite(points.sum()):
        is_finite = np.isfinite(points).all(axis=1)
        points = points[is_finite]
        colours = colours if isinstance(colours, int) else colours[is_finite]
    return points[:, 0], points[:, 1], colours


def _identity(series: Series) -> Hashable:
    looks = series.kind, series.colour, series.width, series.opacity, series.symbol
    return id(series.points), id(series.shades), looks


def _dot_pixels(series: Series) -> int:
    """The side of its dots, if it is rasterised, and otherwise 0."""
    if series.kind == "dots" or (series.kind == "marks" and len(series.points) > _MOST_MARKS):
        return max(1, round(_PIXELS_A_WIDTH[series.kind] * series.width))
    return 0


def _batches(series: Sequence[Series]) -> list[list[Series]]:
    """Neighbours with like dots share one picture. Any other series is a batch of its own."""
    batches = []
    for (pixels, _), alike in groupby(series, lambda each: (_dot_pixels(each), each.opacity)):
        neighbours = list(alike)
        batches += [neighbours] if pixels else [[each] for each in neighbours]
    return batches


def _colours(series: Series, shading: Axis | None) -> Pixels | int:
    if series.shades is None or shading is None or shading.limits is None:
        return QColor(theme().colour(series.colour)).rgba()
    if shading.is_log:
        return shaded(np.log10(series.shades), *np.log10(shading.limits))
    return shaded(series.shades, *shading.limits)


def _item_of(batch: list[Series], shading: Axis | None) -> pg.GraphicsObject:
    series = batch[0]
    if pixels := _dot_pixels(series):
        dots = DotLayer(0, pixels)
        dots.set_groups([dot_group(each, shading) for each in batch])
        dots.setOpacity(series.opacity)
        return dots
    colour = translucent(theme().colour(series.colour), series.opacity)
    if series.kind == "line":
        if not isinstance(shades := _colours(series, shading), int):
            colour = translucent(QColor(int(shades[0])).name(), series.opacity)
        pen = pg.mkPen(colour, width=series.width)
        return pg.PlotCurveItem(*series.points.T, pen=pen, connect="finite", antialias=True)
    x, y, colours = dot_group(series, shading)
    symbol = _SYMBOLS.get(series.symbol, series.symbol)
    size = _PIXELS_A_WIDTH["marks"] * series.width
    if series.symbol == "ring":
        return pg.ScatterPlotItem(
            x, y, symbol=symbol, size=size, pen=pg.mkPen(colour, width=1.6), brush=None
        )
    brush = colour if isinstance(colours, int) else [QColor(each) for each in colours.tolist()]
    return pg.ScatterPlotItem(x, y, symbol=symbol, size=size, pen=None, brush=brush)

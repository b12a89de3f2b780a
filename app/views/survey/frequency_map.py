"""A survey's rows as points over the resonance lines, and the distribution of its residuals."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor

from ....core.arrays import Floats
from ....core.survey.results import SurveyResults
from ...figures.colours import COLOURS
from ...figures.search_charts import RESONANCE_ORDER
from ...model.drawing.survey_columns import resonance_lines, survey_columns, survey_residuals
from ...model.project.space import Range
from ...model.wording import residual_text
from ..widgets.layers import DotLayer, MarkLayer
from ..widgets.plot import Plot, decades
from ..widgets.pointer_plot import PointerPlot
from ..widgets.theme import shaded, theme, translucent


class FrequencyMap(PointerPlot):
    row_chosen = Signal(object, int)
    hover_described = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.left_drag_pans = True
        self.results: SurveyResults | None = None
        self.points: Floats = np.empty((0, 2))
        self.colour_range: Range = (-14.0, -3.0)
        self.dots, self._chosen = DotLayer(1, 5), MarkLayer(2)
        self.lines = [pg.PlotCurveItem(antialias=True) for _ in range(RESONANCE_ORDER)]
        self._resonances: list[tuple[int, int, int]] = []
        for layer in (*self.lines, self.dots, self._chosen):
            self.box.addItem(layer, ignoreBounds=True)
        self._axes, self._subject, self._fitted = ("", ""), None, None
        self.clicked.connect(self._choose)
        self.hovered.connect(self._describe)

    def show_results(self, results: SurveyResults | None, axes: tuple[str, str]) -> None:
        self.apply_theme()
        self.results, self._axes = results, axes
        self.set_note("" if results else "Run a survey of the visible seed plane, or open one.")
        if results is None:
            self.points = np.empty((0, 2))
            self.dots.set_groups([])
            self._draw_resonances((False, False))
            return
        columns = survey_columns(results)
        self.points = np.column_stack([columns[axis] for axis in axes])
        placed = np.isfinite(self.points).all(axis=1)
        quality = decades(next(iter(survey_residuals(results).values())))
        graded = placed & np.isfinite(quality)
        if graded.any():
            low, high = np.floor(quality[graded].min()), np.floor(quality[graded].max()) + 1
            self.colour_range = (float(low), float(high))
        grey = (*self.points[placed & ~graded].T, QColor(theme().rule).rgba())
        coloured = (*self.points[graded].T, shaded(quality[graded], *self.colour_range))
        self.dots.dot = 5 if placed.sum() < 3000 else 3
        self.dots.set_groups([grey, coloured])  # type: ignore[list-item]
        for side, axis in zip(("bottom", "left"), axes, strict=True):
            self.name_axis(side, axis)
        is_new = self._subject != (results.folder, axes)
        if is_new:
            self._subject, self._chosen.starts = (results.folder, axes), []
        # The view follows the points as they arrive, until the user moves it.
        if placed.any() and (is_new or self._fitted in (None, self.box.viewRange())):
            low, high = self.points[placed].min(axis=0), self.points[placed].max(axis=0)
            margin = np.where(high > low, 0.06 * (high - low), 0.01)
            x, y = np.column_stack([low - margin, high + margin]).tolist()
            self.box.setRange(xRange=x, yRange=y, padding=0)
            self._fitted = self.box.viewRange()
        elif is_new:
            self._fitted = None
        self._draw_resonances((axes[0].startswith("ω"), axes[1].startswith("ω")))

    def _draw_resonances(self, is_frequency: tuple[bool, bool]) -> None:
        lines = resonance_lines(is_frequency, RESONANCE_ORDER)
        self._resonances = [resonance for resonance, _ in lines]
        for order, curve in enumerate(self.lines, 1):
            ends = np.array([e for (a, b, _), e in lines if abs(a) + abs(b) == order])
            ends = ends.reshape(-1, 2, 2)
            for axis in np.flatnonzero(~np.array(is_frequency)) if len(ends) else ():
                ends[:, axis] = self.box.viewRange()[axis]
            pen = pg.mkPen(translucent(theme().faint, min(0.9, 2.6 / order**1.4)))
            curve.setData(ends[:, 0].ravel(), ends[:, 1].ravel(), connect="pairs", pen=pen)

    def _row_at(self, point: Floats) -> int | None:
        gaps = np.hypot(*((self.points - point) / self.pick_reach()).T)
        near = np.flatnonzero(gaps <= 1.6)
        return int(near[gaps[near].argmin()]) if len(near) else None

    def _choose(self, point: Floats, _: object) -> None:
        if (row := self._row_at(point)) is not None:
            self._chosen.starts = [tuple(self.points[row].tolist())]
            self._chosen.update()
            self.row_chosen.emit(self.results, row)

    def _describe(self, point: Floats | None, _: object) -> None:
        results, row = self.results, None if point is None else self._row_at(point)
        shape = Qt.CursorShape.ArrowCursor if row is None else Qt.CursorShape.PointingHandCursor
        self.viewport().setCursor(shape)
        if results is None or point is None:
            self.hover_described.emit("")
        elif row is None:
            where = ", ".join(f"{a} = {v:.6g}" for a, v in zip(self._axes, point, strict=True))
            self.hover_described.emit(where + self._resonance_at(point))
        else:
            name, values = next(iter(survey_residuals(results).items()))
            residual = f", {name} {residual_text(values[row])}" * bool(np.isfinite(values[row]))
            islands = f", {results.period[row]:.0f} islands" * bool(results.period[row] > 1)
            verdict = f"{results.status[row]}{islands}{residual}"
            self.hover_described.emit(f"Click opens row {results.index[row]} ({verdict})")

    def _resonance_at(self, point: Floats) -> str:
        for a, b, n in sorted(self._resonances, key=lambda line: abs(line[0]) + abs(line[1])):
            if abs(a * point[0] + b * point[1] - n) < 0.6 * np.hypot(*(self.pick_reach() * (a, b))):
                terms = [f"{k} {axis}" for k, axis in zip((a, b), self._axes, strict=True) if k]
                return f"    Resonance {' + '.join(terms).replace('+ -', '− ')} = {n}"
        return ""


class ResidualHistogram(Plot):
    def __init__(self) -> None:
        super().__init__("How many tori have each decade of residual", ("bottom",))
        self.name_axis("left", "tori")
        self.box.setMouseEnabled(False, False)
        self._legend = self.item.addLegend(offset=(-2, 1), verSpacing=-8)
        self.counts: dict[str, np.ndarray] = {}

    def show_results(self, results: SurveyResults | None) -> None:
        self.apply_theme()
        self.item.clear()
        self._legend.setLabelTextColor(theme().ink)
        self.counts = {}
        tori = results.status == "torus" if results else np.zeros(0, dtype=bool)
        self.set_note("" if tori.any() else "The residuals of the survey's tori appear here.")
        if results is None or not tori.any():
            return
        edges = np.arange(-17.0, 1)
        residuals = {name: values[tori] for name, values in survey_residuals(results).items()}
        for (name, values), colour in zip(residuals.items(), COLOURS, strict=False):
            self.counts[name] = np.histogram(decades(values).clip(-17, 0), edges)[0]
            fill = {"fillLevel": 0, "brush": translucent(colour, 0.3)}
            self.item.plot(
                edges, self.counts[name], stepMode="center", pen=colour, name=name, **fill
            )
        tallest = max(counts.max() for counts in self.counts.values())
        self.box.setRange(xRange=(-16, -2), yRange=(0, 1.1 * tallest + 0.5), padding=0)

"""The evidence of a search: live residuals, the labelled spectrum, the coefficients' decay."""

from itertools import compress
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget

from ...figures.colours import COLOURS
from ...figures.search_charts import MOST_LABELS, RESIDUAL_PLOTS
from ...model.drawing.torus_shape import coefficient_decay
from ...model.project.orbit import Orbit
from ...model.wording import RESIDUAL_HELP, residual_text
from ..widgets.controls import Caption, Text, column, grid_layout, holding
from ..widgets.plot import Plot, decades, small_font
from ..widgets.theme import theme, translucent

_NO_RESIDUALS = "Residuals appear here as a search measures them."


class ResidualPlot(Plot):
    """The history of some residuals against a size, with the latest value as its title."""

    def __init__(self, key: str) -> None:
        self._words, against, self._symbols = RESIDUAL_PLOTS[key]
        names = tuple(self._symbols)
        self._is_logarithmic = names != ("log_posterior",)
        self._in_decades = np.array([names != ("segment",), True]) & self._is_logarithmic
        sides = tuple(compress(("bottom", "left"), self._in_decades))
        super().__init__(f"{self._words}: {RESIDUAL_HELP[names[0]]}", sides)
        self.title = Caption()
        self.title.setFont(small_font(self, 0.95))
        self.title.setToolTip(self.toolTip())
        self.name_axis("bottom", against)
        self.curves = {
            name: self.item.plot(pen=colour, symbol=symbol, symbolSize=5, symbolBrush=colour)
            for name, colour, symbol in zip(names, COLOURS, "os", strict=False)
        }
        for curve in self.curves.values():
            curve.setSymbolPen(None)
        self.box.setMouseEnabled(False, False)
        self.item.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("1e-14") + 7)

    def show_orbit(self, orbit: Orbit | None) -> bool:
        """Whether there is anything to plot."""
        self.apply_theme()
        measures = orbit.progress.measures if orbit else {}
        # While a repeat runs, the result on show may be an earlier one.
        outcome = orbit.outcome if orbit and not orbit.is_pending else None
        latest, drawn = {}, []
        for name, curve in self.curves.items():
            pairs = np.array(measures.get(name, [])).reshape(-1, 2)
            pairs = pairs[np.isfinite(pairs).all(axis=1)]
            final = getattr(outcome.residuals, name) if outcome else None
            if final is not None or len(pairs):
                latest[name] = pairs[-1, 1] if final is None else final
            drawn.append(np.where(self._in_decades, decades(pairs), pairs))
            # A search that starts again from a smaller size begins a new line.
            curve.setData(drawn[-1], connect=np.diff(pairs[:, 0], append=0) > 0)
        name = next(iter(latest or self.curves))
        value = latest.get(name)
        text = residual_text(value) if self._is_logarithmic or value is None else f"{value:.4g}"
        self.title.setText(f"{self._words}  {text}  {self._symbols[name]}".strip())
        points = np.concatenate(drawn)
        if len(points):
            low, high = points.min(axis=0), points.max(axis=0)
            if self._is_logarithmic:
                low, high = np.floor(low - 0.05) - 0.1, np.ceil(high + 0.05) + 0.1
            else:
                low, high = low - 0.15 * np.abs(low) - 1, high + 0.15 * np.abs(high) + 1
            self.box.setRange(xRange=(low[0], high[0]), yRange=(low[1], high[1]), padding=0.03)
        return len(points) > 0


class SpectrumPlot(Plot):
    def __init__(self) -> None:
        tip = "The strongest peaks. A label k says that the peak's frequency is k·ω, modulo 1."
        super().__init__(tip, ("left",))
        self.name_axis("bottom", "frequency (turns an iterate)")
        self.name_axis("left", "magnitude")
        self.labels: list[pg.TextItem] = []
        self.box.sigRangeChanged.connect(lambda *_: self._thin_labels())
        self.box.sigResized.connect(lambda *_: self._thin_labels())

    def show_orbit(self, orbit: Orbit | None) -> None:
        self.apply_theme()
        self.item.clear()
        self.labels = []
        peaks = orbit.outcome.peaks if orbit and orbit.outcome else None
        has_peaks = peaks is not None and len(peaks.frequencies) > 0
        self.set_note("" if has_peaks else "The spectrum appears once a search finds frequencies.")
        if peaks is None or not has_peaks:
            return
        x, y = peaks.frequencies, decades(peaks.magnitudes)
        floor = y.min() - 0.5
        stems = np.column_stack([np.full(len(y), floor), y]).ravel()
        self.item.plot(x.repeat(2), stems, connect="pairs", pen=translucent(COLOURS[0], 0.35))
        self.item.plot(
            x, y, pen=None, symbol="o", symbolSize=5, symbolBrush=COLOURS[0], symbolPen=None
        )
        for index, label in enumerate(
            [] if peaks.wavenumbers is None else peaks.wavenumbers[:MOST_LABELS]
        ):
            text = pg.TextItem(f"({','.join(map(str, label))})", theme().ink, anchor=(0.5, 0.95))
            text.setFont(small_font(self))
            text.setPos(x[index], y[index])
            self.item.addItem(text, ignoreBounds=True)
            self.labels.append(text)
        top = y.max() + 0.12 * (y.max() - floor)
        self.box.setRange(xRange=(-0.04, 0.54), yRange=(floor, top), padding=0)
        self._thin_labels()

    def _thin_labels(self) -> None:
        """Where labels collide the stronger peak keeps its own; zooming in shows the rest."""
        kept = []
        for label in self.labels:
            area = label.textItem.boundingRect().adjusted(2, 3, -2, -3)
            area.moveCenter(self.box.mapViewToScene(label.pos()))
            is_free = not any(area.intersects(other) for other in kept)
            label.setVisible(is_free)
            kept += [area] * is_free


class DecayPlot(Plot):
    def __init__(self) -> None:
        tip = "The largest coefficient at each wavenumber. A steady fall marks a smooth torus."
        super().__init__(tip, ("left",))
        self.name_axis("bottom", "wavenumber |k|")
        self.name_axis("left", "largest coefficient")
        self._legend = self.item.addLegend(offset=(-4, 4))

    def show_orbit(self, orbit: Orbit | None) -> None:
        self.apply_theme()
        self.item.clear()
        self._legend.setLabelTextColor(theme().ink)
        torus = orbit.torus if orbit else None
        self.set_note("" if torus else "The coefficients appear once a search finds a torus.")
        for angle, (orders, sizes) in enumerate(coefficient_decay(torus) if torus else []):
            pen = pg.mkPen(COLOURS[angle], width=1.5)
            self.item.plot(orders, decades(sizes), pen=pen, name=f"θ{angle + 1}", antialias=True)
        self.box.autoRange()


class SearchPlots(QTabWidget):
    def __init__(self) -> None:
        super().__init__(documentMode=True)
        self._every = {key: ResidualPlot(key) for key in RESIDUAL_PLOTS}
        self.residuals: dict[str, ResidualPlot] = {}  # those with something to show
        self.spectrum, self.decay = SpectrumPlot(), DecayPlot()
        self._grid, self._note = grid_layout(4, 4), Text(tone="faint", wrap=True)
        self._note.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._grid.setContentsMargins(0, 4, 0, 0)
        self._grid.addWidget(self._note, 0, 0, 1, 2)
        self._cells = {n: holding(column(p.title, p, spacing=1)) for n, p in self._every.items()}
        self.addTab(holding(self._grid), "Residuals")
        self.addTab(self.spectrum, "Spectrum")
        self.addTab(self.decay, "Coefficients")
        self._orbit: Orbit | None = None
        self._drawn: object = None
        self.currentChanged.connect(lambda _: self.show_orbit(self._orbit))

    def sizeHint(self) -> Any:
        return self.minimumSizeHint()

    def show_orbit(self, orbit: Orbit | None) -> None:
        """Only the tab that shows is drawn, since a search reports many times a second."""
        self.setTabVisible(1, not (orbit and orbit.around))  # Newton's method finds no spectrum
        self._orbit, page = orbit, self.currentWidget()
        wanted = (page, orbit and orbit.outcome, theme())
        if not isinstance(page, SpectrumPlot | DecayPlot):
            self._arrange({name: p for name, p in self._every.items() if p.show_orbit(orbit)})
            self._note.setText("Waiting…" if orbit and orbit.is_pending else _NO_RESIDUALS)
        elif wanted != self._drawn:
            page.show_orbit(orbit)
        self._drawn = wanted

    def _arrange(self, shown: dict[str, ResidualPlot]) -> None:
        """One above the other, or two abreast once there are more than two."""
        if shown == self.residuals:
            return
        self.residuals, abreast = shown, 1 + (len(shown) > 2)
        self._note.setVisible(not shown)
        for cell in self._cells.values():
            self._grid.removeWidget(cell)
            cell.hide()
        for index, name in enumerate(shown):
            line, side = divmod(index, abreast)
            is_wide = abreast == 1 or (index == len(shown) - 1 and not side)
            self._grid.addWidget(self._cells[name], line, side, 1, 1 + is_wide)
            self._cells[name].show()

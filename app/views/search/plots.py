"""The evidence of a search: live residuals, the labelled spectrum, the coefficients' decay."""

import math
from dataclasses import replace

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QTabWidget, QWidget

from ....core.results.outcome import Outcome
from ...drawing.chart import Chart
from ...drawing.colours import COLOURS
from ...figures.charts.search_charts import (
    RESIDUAL_PANELS,
    History,
    convergence_chart,
    decay_chart,
    residual_chart,
    residual_charts,
    spectrum_chart,
)
from ...model.wording import RESIDUAL_HELP, residual_text
from ...project.orbit import Orbit
from ..widgets.chart_view import ChartPlot, ChartView
from ..widgets.controls import Caption, Text, column, grid_layout, holding
from ..widgets.plot import small_font
from ..widgets.theme import theme

_LEAST_LINES = 8
_NO_RESIDUALS = "Residuals appear here as a search measures them."
_NO_SPECTRUM = "The spectrum appears once a search finds frequencies."
_NO_COEFFICIENTS = "The coefficients appear once a search finds a torus."
_SPECTRUM_TIP = "The strongest peaks. A label k says that the peak's frequency is k·ω, modulo 1."
_DECAY_TIP = "The largest coefficient at each wavenumber. A steady fall marks a smooth torus."


class ResidualPlot(ChartPlot):
    """The history of some residuals against a size, with the latest value as its title."""

    def __init__(self, key: str) -> None:
        self._panel = RESIDUAL_PANELS[key]
        super().__init__(f"{self._panel.up.title}: {RESIDUAL_HELP[key]}")
        self.title = Caption()
        self.title.setFont(small_font(self, 0.95))
        self.title.setToolTip(self.toolTip())
        self.hold_still()
        self.item.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("1e-14") + 7)
        self._drawn: object = None

    def show_orbit(self, orbit: Orbit | None) -> bool:
        """Whether there is anything to plot."""
        history = orbit.progress.measures if orbit else {}
        # A search reports many times a second, and each time adds to one plot.
        wanted = ([list(history.get(name, ())) for name in self._panel.symbols], theme())
        if wanted != self._drawn:
            self._drawn = wanted
            chart = residual_chart(self._panel, history, iter(COLOURS))
            self.show_chart(replace(chart, y=replace(chart.y, title="")) if chart.series else None)
        # While a repeat runs, the result on show may be an earlier one.
        self.title.setText(
            self._title(history, orbit.outcome if orbit and not orbit.is_pending else None)
        )
        return self.chart is not None

    def _title(self, history: History, outcome: Outcome | None) -> str:
        """With the first of its residuals that is known."""
        words = self._panel.up.title
        for name, symbol in self._panel.symbols.items():
            values = [value for _, value in history.get(name, ()) if math.isfinite(value)]
            if outcome and (final := getattr(outcome.residuals, name)) is not None:
                values.append(final)
            if values:
                text = residual_text(values[-1]) if self._panel.up.is_log else f"{values[-1]:.4g}"
                return f"{words}  {text}  {symbol}".strip()
        return words


class ConvergenceView(ChartView):
    """The one plot that is always shown, while there is anything in it."""

    def __init__(self) -> None:
        super().__init__()
        self.plot.hold_still()
        self.plot.setMinimumHeight(_LEAST_LINES * self.fontMetrics().height())
        self.setMaximumHeight(3 * self.plot.minimumHeight())
        self._drawn: object = None

    def show_orbit(self, orbit: Orbit | None) -> None:
        history = orbit.progress.measures if orbit else {}
        wanted = ({name: list(values) for name, values in history.items()}, theme())
        if wanted != self._drawn:
            self._drawn = wanted
            self.show_chart(convergence_chart(history), "Waiting…")
        self.setVisible(self.plot.chart is not None or bool(orbit and orbit.is_pending))


class SearchPlots(QTabWidget):
    def __init__(self) -> None:
        super().__init__(documentMode=True)
        self._every = {key: ResidualPlot(key) for key in RESIDUAL_PANELS}
        self.residuals: dict[str, ResidualPlot] = {}  # those with something to show
        self.spectrum = ChartPlot(_SPECTRUM_TIP)
        self.decay = ChartView(ChartPlot(_DECAY_TIP))
        self._grid = grid_layout(4, 4)
        self._note = Text(tone="faint", wrap=True)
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

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def show_orbit(self, orbit: Orbit | None) -> None:
        """Only the tab that shows is drawn, since a search reports many times a second."""
        self.setTabVisible(1, not (orbit and orbit.around))  # Newton's method finds no spectrum
        self._orbit = orbit
        page = self.currentWidget()
        outcome = orbit.outcome if orbit else None
        wanted = (page, outcome, theme())
        if page not in (self.spectrum, self.decay):
            self._arrange({name: p for name, p in self._every.items() if p.show_orbit(orbit)})
            self._note.setText("Waiting…" if orbit and orbit.is_pending else _NO_RESIDUALS)
        elif wanted != self._drawn and page is self.spectrum:
            peaks = outcome and outcome.peaks
            chart = spectrum_chart(peaks) if peaks and len(peaks.frequencies) else None
            self.spectrum.show_chart(chart, _NO_SPECTRUM)
        elif wanted != self._drawn:
            chart = decay_chart(outcome.torus) if outcome and outcome.torus else None
            self.decay.show_chart(chart, _NO_COEFFICIENTS)
        self._drawn = wanted

    def as_seen(self, orbit: Orbit) -> list[Chart]:
        """The charts of the tab that is open, or else what there is."""
        pages: dict[QWidget, ChartPlot] = {
            self.spectrum: self.spectrum,
            self.decay: self.decay.plot,
        }
        if (plot := pages.get(self.currentWidget())) and (chart := plot.as_seen()):
            return [chart]
        if orbit.torus and not orbit.progress.measures:
            return [decay_chart(orbit.torus)]
        return residual_charts(orbit.progress.measures)

    def _arrange(self, shown: dict[str, ResidualPlot]) -> None:
        """One above the other, or two abreast once there are more than two."""
        if shown == self.residuals:
            return
        self.residuals = shown
        abreast = 2 if len(shown) > 2 else 1
        self._note.setVisible(not shown)
        for cell in self._cells.values():
            self._grid.removeWidget(cell)
            cell.hide()
        for index, name in enumerate(shown):
            line, side = divmod(index, abreast)
            is_wide = abreast == 1 or (index == len(shown) - 1 and not side)
            self._grid.addWidget(self._cells[name], line, side, 1, 2 if is_wide else 1)
            self._cells[name].show()

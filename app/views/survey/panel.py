"""Runs a survey of the visible section, or shows one from a folder."""

import math
from collections import Counter
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from ....core.phrases import count_text
from ....core.survey.layout import FREQUENCY
from ....core.survey.results import SurveyResults
from ...figures.charts.survey_charts import residual_histogram
from ...figures.shapes.survey_columns import survey_columns, usual_axes
from ...model.surveyor import Surveyor
from ...model.workbench import Workbench
from ...project.session import Change
from ...project.space import parameter_text
from ...workers import file_jobs
from ..section.view import VERDICT_TONES
from ..widgets.chart_view import ChartPlot, ChartView
from ..widgets.controls import (
    Choice,
    Text,
    button,
    check_box,
    column,
    holding,
    row,
    sentence,
    tooltip,
    watch,
)
from ..widgets.file_dialogs import FileDialogs
from ..widgets.plot import ColourBar, small_font
from ..widgets.theme import theme
from .frequency_map import FrequencyMap

_SIDES = (4, 8, 12, 16, 24, 32, 48, 64, 100)


class SurveyPanel(QWidget):
    def __init__(self, bench: Workbench, dialogs: FileDialogs) -> None:
        super().__init__()
        self._bench = bench
        self._dialogs = dialogs
        self.surveyor = Surveyor(bench)
        self.side = Choice(lambda: None, "Seeds across and up the active view")
        self.side.offer([(f"{side} × {side}", side) for side in _SIDES], 12)
        tip = "Search from every seed with the current settings, into a folder that you choose"
        self.run_button = button("Run…", lambda: bench.attempt(self.run), tip)
        self.stop_button = button("Stop", self.surveyor.stop, "The rows so far are kept")
        self.resume_button = button("Resume", self.surveyor.resume)
        self.open_button = button("Open…", lambda: bench.attempt(self.choose_folder))
        self.progress = QProgressBar()
        self.summary = Text(wrap=True)
        self.error = Text(wrap=True)
        self.axes = [Choice(self._plot, tip) for tip in ("Horizontal axis", "Vertical axis")]
        self.colour_bar = ColourBar()
        self.colour_bar.setToolTip(
            tooltip("R_KAM, or the segment error; a row with no torus is grey")
        )
        self.map = FrequencyMap()
        self.histogram = ChartView(ChartPlot("How many tori have each decade of residual"))
        self.histogram.plot.hold_still()
        self.map.row_chosen.connect(lambda *row: bench.attempt(self.surveyor.open_row, *row))
        buttons = (self.run_button, self.stop_button, self.resume_button, self.open_button)
        header = row(*self.axes, None, self.colour_bar, spacing=3)
        self.notes = Text(wrap=True)
        self.overlay = check_box("Lay the verdicts over the section", lambda _: self._refresh())
        self._keys = {status: Text() for status in VERDICT_TONES if status != "periodic"}
        self._key = holding(row(*self._keys.values(), None))
        self._key.setFont(small_font(self, 0.8))
        words = (self.progress, self.summary, self.notes, self.error, self.overlay, self._key)
        layout = column(row(self.side, *buttons, spacing=3), *words, header, margin=8)
        layout.addWidget(self.map, 5)
        layout.addWidget(self.histogram, 2)
        self.setLayout(layout)
        self._plotted: object = ()
        self._offered: object = None
        poller = QTimer(self, interval=150)
        poller.timeout.connect(self._refresh)
        poller.start()
        self._refresh()
        watch(self, bench.session, Change.SPACE, self._refresh)

    def run(self) -> None:
        self.surveyor.require_idle()
        self._bench.session.space.require_map()
        if place := self._dialogs.folder("Where to keep the survey"):
            self.surveyor.start(self.side.value, place)
            self._refresh()

    def choose_folder(self) -> None:
        if folder := self._dialogs.folder("Open a survey"):
            self.open(folder)

    def open(self, path: Path) -> None:
        self.surveyor.require_idle()
        self._bench.run_job("Reading the survey", file_jobs.survey_results, (path,), self._show)

    def _show(self, results: SurveyResults) -> None:
        self.surveyor.show(results)
        self._refresh()

    def _refresh(self) -> None:
        surveyor = self.surveyor
        is_running = surveyor.is_running
        tally = surveyor.tally
        results = surveyor.results
        self.run_button.setVisible(not is_running)
        self.run_button.setEnabled(self._bench.session.space.system is not None)
        self.open_button.setEnabled(not is_running)
        self.stop_button.setVisible(is_running)
        self.resume_button.setVisible(surveyor.can_resume)
        self.progress.setVisible(is_running)
        self.progress.setRange(0, tally.total if tally else 0)
        if tally is not None:
            left = f", about {_rough_time(tally.seconds_left)} left" if tally.seconds_left else ""
            self.progress.setValue(tally.done)
            self.progress.setFormat(f"%v of %m{left}")
        self.error.show_text(surveyor.failure and sentence(surveyor.failure), "warning")
        self.notes.show_text(" ".join(map(sentence, tally.notes)) if tally else "", "warning")
        self.overlay.setVisible(results is not None)
        self._key.setVisible(results is not None and self.overlay.isChecked())
        surveyor.lay_over_section(results if self.overlay.isChecked() else None)
        if self._plotted != (results, theme()):
            for status, text in self._keys.items():
                is_blank = VERDICT_TONES[status] == "paper"
                text.show_text(
                    f"{'□' if is_blank else '■'} {status}",
                    "ink" if is_blank else VERDICT_TONES[status],
                )
            self._plotted = (results, theme())
            self.summary.show_text(_summary(results) if results else "")
            self.histogram.show_chart(
                results and residual_histogram(results),
                "The residuals of the survey's tori appear here.",
            )
            self._plot()

    def _plot(self) -> None:
        results = self.surveyor.results
        names = list(survey_columns(results)) if results else ["ω1", "ω2"]
        chosen = [choice.value for choice in self.axes]
        usual = usual_axes(results) if results else ("ω1", "ω2")
        if self._offered != (names, usual):
            self._offered = (names, usual)
            chosen = list(usual)
        for choice, name in zip(self.axes, chosen, strict=True):
            choice.offer([(each.removeprefix(FREQUENCY), each) for each in names], name)
        self.map.show_results(results, (chosen[0], chosen[1]))
        shading = self.map.chart and self.map.chart.shading
        self.colour_bar.setVisible(shading is not None)
        if shading and shading.limits:
            low, high = (f"1e{math.log10(end):.0f}" for end in shading.limits)
            self.colour_bar.show_ends(low, high)


def _summary(results: SurveyResults) -> str:
    counts = ", ".join(f"{n} {status}" for status, n in Counter(results.status).most_common())
    fixed = {key: value for key, value in results.parameters.items() if key != results.varied}
    system = "; ".join(
        [results.system, *(f"{k} = {parameter_text(v, 6)}" for k, v in fixed.items())]
    )
    rows = f"{len(results.index)} of {count_text(results.total, 'row')}"
    return f"{results.folder.name}: {system}\n{rows}" + (f": {counts}" if counts else "")


def _rough_time(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"

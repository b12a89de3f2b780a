"""The status bar: what the pointer is over, and what the workers are doing."""

from PySide6.QtWidgets import QProgressBar, QStatusBar

from ...model.workbench import Workbench
from ..widgets.controls import Caption, Text

_HINTS = {
    "libration": "Click, or arrows and Enter: find that torus    Drag: pan    Wheel: zoom",
    "section": "Click, or arrows and Enter: launch    Drag: launch a line    Right-drag: pan    "
    "Wheel: zoom",
    "plots": "Drag: pan    Wheel: zoom",
    "members": "Drag: turn or pan    Wheel: zoom    Slider: the day",
    "space": "Drag: turn    Right-drag: pan    Wheel: zoom    Double-click: reset",
}


class StatusBar(QStatusBar):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.pointer = Caption()
        self.activity = Text()
        self._spinner = QProgressBar(maximum=0, textVisible=False)
        self._spinner.setFixedSize(70, 10)
        self.addWidget(self.pointer, 1)
        self.addPermanentWidget(self.activity)
        self.addPermanentWidget(self._spinner)

    def confirm(self, text: str) -> None:
        """Say that something was done, until the pointer has something to say."""
        self.pointer.setText(text)

    def describe_pointer(self, text: str) -> None:
        panes = self._bench.session.display.panes
        self.pointer.setText(
            text or next((hint for pane, hint in _HINTS.items() if pane in panes), "")
        )

    def show_activity(self) -> None:
        bench = self._bench
        text = ""
        if bench.pool.is_compiling:
            text = "Compiling the numerical code, which is slow only this once…"
        elif bench.pool.is_starting:
            text = "Starting the workers…"
        elif bench.jobs:
            text = f"{next(iter(bench.jobs.values()))}…"
        elif count := bench.searches.count:
            text = "Searching…" if count == 1 else f"Searching: {count} orbits to go"
        elif bench.studies.doing:
            text = f"In the ephemeris model: {bench.studies.doing}…"
        elif bench.fleet_scores.doing:
            text = f"Scoring the fleet: {bench.fleet_scores.doing}…"
        elif bench.is_drawing:
            text = "Tracing orbits…"
        self._spinner.setVisible(bool(text))
        if not text and bench.compiling_ahead:
            text = f"In the background, only this once: compiling {bench.compiling_ahead}"
        self.activity.setText(text)

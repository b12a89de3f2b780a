"""The status bar: what the pointer is over, and what the workers are doing."""

from PySide6.QtWidgets import QProgressBar, QStatusBar

from ...model.workbench import Workbench
from ..widgets.controls import Caption, Text

_HINT = "Click: select or launch    Drag: launch a line    Right-drag: pan    Wheel: zoom"
_SPACE_HINT = "Drag: turn    Right-drag: pan    Wheel: zoom    Double-click: reset"


class StatusBar(QStatusBar):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.pointer, self.activity = Caption(_HINT), Text()
        self._spinner = QProgressBar(maximum=0, textVisible=False)
        self._spinner.setFixedSize(70, 10)
        self.addWidget(self.pointer, 1)
        self.addPermanentWidget(self.activity)
        self.addPermanentWidget(self._spinner)

    def confirm(self, text: str) -> None:
        """Say that something was done, until the pointer has something to say."""
        self.pointer.setText(text)

    def describe_pointer(self, text: str) -> None:
        self.pointer.setText(
            text or (_HINT if "section" in self._bench.session.display.panes else _SPACE_HINT)
        )

    def show_activity(self) -> None:
        bench, text = self._bench, ""
        if bench.pool.is_compiling:
            text = "Compiling the numerical code, which is slow only this once…"
        elif bench.pool.is_starting:
            text = "Starting the workers…"
        elif bench.errands:
            text = f"{next(iter(bench.errands.values()))}…"
        elif count := bench.searches.count:
            text = "Searching…" if count == 1 else f"Searching: {count} orbits to go"
        elif bench.is_drawing:
            text = "Tracing orbits…"
        self.activity.setText(text)
        self._spinner.setVisible(bool(text))

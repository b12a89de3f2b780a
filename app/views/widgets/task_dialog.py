"""A dialog that stays open while a worker does its task, so that a refusal can be put right."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPushButton, QWidget

from ....core.errors import InputError
from ...model.workbench import Workbench
from ...operations.remedies import window_text
from ...workers.pool import PoolJob
from .controls import Item, Text, column, sentence


class TaskDialog(QDialog):
    def __init__(self, parent: QWidget, bench: Workbench, title: str, verb: str) -> None:
        super().__init__(parent)
        self.bench = bench
        self._job: PoolJob | None = None
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.message = Text(wrap=True)
        self._buttons = QDialogButtonBox()
        self.cancel_button = self._buttons.addButton(QDialogButtonBox.StandardButton.Cancel)
        self.go_button = self._buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        for each in self._buttons.findChildren(QPushButton):
            each.setAutoDefault(False)  # Enter never means Cancel
        self._buttons.accepted.connect(lambda: self._guarded(self.begin))
        self._buttons.rejected.connect(self.reject)

    def begin(self) -> None:
        """Start the task, with `work`. May raise InputError."""
        raise NotImplementedError

    def arrange(self, *items: Item) -> None:
        self.setLayout(column(*items, self.message, self._buttons, margin=12, spacing=8))
        self.go_button.setDefault(True)
        self.message.hide()

    def work(
        self, doing: str, function: Callable[..., Any], arguments: tuple, then: Callable[..., None]
    ) -> None:
        """What the task reports on its way is shown as text."""

        def succeed(result: Any) -> None:
            self._report("")
            self._guarded(then, result)

        self.bench.cancel_job(self._job)
        self.message.show_text(f"{doing}…", "faint")
        self.go_button.setEnabled(False)
        self.cancel_button.setText("Cancel")
        self._job = self.bench.run_job(doing, function, arguments, succeed, self._report)
        self._job.on_event = lambda event: self.message.show_text(f"{doing}: {event}…", "faint")

    def resizeEvent(self, event: QResizeEvent) -> None:
        """A dialog that grows must not push its buttons off the screen."""
        super().resizeEvent(event)
        room = self.screen().availableGeometry()
        own = self.frameGeometry()
        if self.isVisible() and own.bottom() > room.bottom():
            self.move(own.left(), max(room.top(), room.bottom() - own.height()))

    def done(self, result: int) -> None:
        self.bench.cancel_job(self._job)
        super().done(result)

    def _guarded(self, step: Callable[..., None], *arguments: Any) -> None:
        try:
            step(*arguments)
        except InputError as error:
            self._report(window_text(error))

    def _report(self, problem: str) -> None:
        self.go_button.setEnabled(True)
        self.go_button.setDefault(True)
        self.message.show_text(problem and sentence(problem), "warning")

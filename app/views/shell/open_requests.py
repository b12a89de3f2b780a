"""The projects that macOS asks a program to open. It sends events, where others give arguments."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QFileOpenEvent

from ...project.project_file import ENDING


class OpenRequests(QObject):
    """A filter of the application's events. It keeps the requests until `answer_with` is called."""

    def __init__(self) -> None:
        super().__init__()
        self._waiting: list[Path] = []
        self._open: Callable[[Path], object] = self._waiting.append

    def answer_with(self, open_path: Callable[[Path], object]) -> None:
        """Open those that came while the window was starting, and all later ones."""
        self._open = open_path
        while self._waiting:
            open_path(self._waiting.pop(0))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # The words of Python's own command line arrive in this way too.
        if not isinstance(event, QFileOpenEvent) or not event.file().lower().endswith(ENDING):
            return False
        self._open(Path(event.file()))
        return True

"""Asking for a file's name, and for a yes or no."""

import re
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from ..preferences import Preferences

Answer = QMessageBox.StandardButton


def ask(parent: QWidget, question: str, answers: Answer, default: Answer) -> Answer:
    box = QMessageBox(QMessageBox.Icon.Question, "Torusscope", question, answers, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(default)
    answer = box.exec()
    box.deleteLater()
    return Answer(answer)


def file_stem(name: str) -> str:
    """A name that any file system accepts."""
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:80] or "untitled"


class FileDialogs:
    """Dialogs that start in the folder used last. Each returns None when it is cancelled."""

    def __init__(self, parent: QWidget, preferences: Preferences) -> None:
        self._parent = parent
        self._preferences = preferences

    def to_open(self, title: str, filters: list[str]) -> Path | None:
        dialog = self._dialog(title, filters)
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        return self._run(dialog)

    def folder(self, title: str) -> Path | None:
        dialog = self._dialog(title, [])
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        dialog.setOption(QFileDialog.Option.ShowDirsOnly)
        return self._run(dialog)

    def to_save(self, title: str, name: str, endings: dict[str, str]) -> Path | None:
        """`endings` maps each filter to the ending that a name without one is given."""
        dialog = self._dialog(title, list(endings))
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(next(iter(endings.values())))
        dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(endings[chosen]))
        dialog.selectFile(name)
        return self._run(dialog)

    @property
    def last_folder(self) -> Path:
        remembered = Path(self._preferences.text("folder", "."))
        return (remembered if remembered.is_dir() else Path()).absolute()

    def remember_folder(self, folder: Path) -> None:
        self._preferences.set("folder", str(folder))

    def _dialog(self, title: str, filters: list[str]) -> QFileDialog:
        return QFileDialog(self._parent, title, str(self.last_folder), ";;".join(filters))

    def _run(self, dialog: QFileDialog) -> Path | None:
        path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        if path is not None:
            self.remember_folder(path.parent)
        return path

"""The manual, shown from the pages that are installed with the program."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from ..widgets.controls import button, column, row

_ROOT = Path(__file__).parents[3]


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Torusscope manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.pages = QTextBrowser(openExternalLinks=True)
        self.pages.sourceChanged.connect(lambda _: self._drop_pictures())
        contents = button("Contents", lambda: self._show("README.md"))
        self.setLayout(
            column(row(button("Back", self.pages.backward), contents, None), self.pages, margin=6)
        )
        self.resize(parent.size() * 0.8)
        self._show("docs/window.md")

    def _show(self, page: str) -> None:
        self.pages.setSource(QUrl.fromLocalFile(str(_ROOT / page)))

    def _drop_pictures(self) -> None:
        """They are not installed with the pages."""
        document = self.pages.document()
        while not (found := document.find("\ufffc")).isNull():
            found.removeSelectedText()

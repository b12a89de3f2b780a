"""A message across the top of the section, which does not interrupt the work."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton, QToolButton

from .controls import Text, button, row, sentence
from .theme import theme


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.text = Text(wrap=True)
        self.buttons: dict[str, QPushButton] = {}
        dismiss = QToolButton(autoRaise=True)
        dismiss.setText("✕")
        dismiss.setToolTip("Dismiss")
        dismiss.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        dismiss.clicked.connect(self.hide)
        self._row = row(self.text, dismiss, margin=5)
        self._row.setStretch(0, 1)
        self.setLayout(self._row)
        self.hide()

    def say(self, message: str, offers: Mapping[str, Callable[[], object]] | None = None) -> None:
        """Show `message`, with a button for each of `offers`; no message hides the banner."""
        if not message:
            self.hide()
            return
        for old in self.buttons.values():
            old.hide()
            old.deleteLater()
        self.buttons = {
            label: button(label, lambda act=act: (self.hide(), act()))
            for label, act in (offers or {}).items()
        }
        for each in self.buttons.values():
            self._row.insertWidget(self._row.count() - 1, each)
        self.text.setText(sentence(message))
        self.apply_theme()
        self.show()

    def apply_theme(self) -> None:
        self.setStyleSheet(
            f"#banner {{ background: {theme().notice} }} QLabel {{ color: {theme().ink} }}"
        )

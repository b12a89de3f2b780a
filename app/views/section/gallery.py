"""The portraits, to be chosen by their titles and thumbnails."""

from collections.abc import Callable
from importlib import resources

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QToolButton, QWidget

from .... import resources as data
from ....systems.portraits.kinds import PORTRAITS
from ...model.portraits import GALLERY
from ..widgets.controls import grid_layout, tooltip


def thumbnail(name: str) -> QIcon:
    return QIcon(str(resources.files(data) / f"{name}.png"))


class Gallery(QWidget):
    """So many `abreast`, each picture so many `pixels` wide."""

    def __init__(self, choose: Callable[[str], object], abreast: int, pixels: int) -> None:
        super().__init__()
        self.buttons: dict[str, QToolButton] = {}
        grid = grid_layout(2, 2)
        grid.setContentsMargins(2, 2, 2, 2)
        for index, (name, title) in enumerate(GALLERY.items()):
            button = QToolButton(autoRaise=True)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            button.setText(title)
            button.setIcon(thumbnail(name))
            button.setIconSize(QSize(pixels, pixels * 2 // 3))
            button.setToolTip(tooltip(PORTRAITS[name].about if name in PORTRAITS else ""))
            button.clicked.connect(lambda _=False, name=name: choose(name))
            grid.addWidget(button, *divmod(index, abreast))
            self.buttons[title] = button
        self.setLayout(grid)

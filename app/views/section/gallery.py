"""The portraits, to be chosen by their titles and thumbnails."""

from collections.abc import Callable
from functools import partial
from importlib import resources

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QToolButton, QWidget

from .... import resources as data
from ....systems.portraits.kinds import PORTRAITS
from ...model.portraits import GALLERY_GROUPS
from ..widgets.controls import Text, grid_layout, tooltip
from ..widgets.plot import small_font


def thumbnail(name: str) -> QIcon:
    return QIcon(str(resources.files(data) / f"{name}.png"))


class Gallery(QWidget):
    """In groups, so many `abreast`, with each picture so many `pixels` wide."""

    def __init__(self, choose: Callable[[str], object], abreast: int, pixels: int) -> None:
        super().__init__()
        self.buttons: dict[str, QToolButton] = {}
        grid = grid_layout(2, 2)
        grid.setContentsMargins(2, 2, 2, 2)
        for heading, group in GALLERY_GROUPS.items():
            line = grid.rowCount()
            grid.addWidget(Text(heading, tone="faint"), line, 0, 1, abreast)
            for index, (name, title) in enumerate(group.items()):
                self.buttons[title] = _button(name, title, pixels, partial(choose, name))
                down, across = divmod(index, abreast)
                grid.addWidget(self.buttons[title], line + 1 + down, across)
        self.setLayout(grid)


def _button(name: str, title: str, pixels: int, on_click: Callable[[], object]) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
    button.setText(title)
    button.setFont(small_font(button))
    button.setIcon(thumbnail(name))
    button.setIconSize(QSize(pixels, pixels * 2 // 3))
    button.setToolTip(tooltip(PORTRAITS[name].about if name in PORTRAITS else ""))
    button.clicked.connect(lambda: on_click())
    return button

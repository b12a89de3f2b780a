"""The invitation on the first screen, with the other ways in."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QWidget

from ..widgets.controls import Text, button, column, row
from ..widgets.plot import small_font

_ABOUT = (
    "Each ring is where one orbit about the libration point crosses the plane of the two bodies, "
    "going north. All have one energy, which the slider moves."
)


class Welcome(QWidget):
    def __init__(self, ways_in: Mapping[str, Callable[[], object]]) -> None:
        super().__init__()
        title = Text("Click anywhere inside the rim to get that orbit's torus")
        font = small_font(self, 1.3)
        font.setBold(True)
        title.setFont(font)
        self.buttons = {name: button(name, command) for name, command in ways_in.items()}
        others = row(Text("Or begin with", tone="faint"), *self.buttons.values(), None)
        self.setLayout(column(title, Text(_ABOUT, wrap=True), others, margin=8))

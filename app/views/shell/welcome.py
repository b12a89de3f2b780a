"""The invitation on the first screen, with the other ways in."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QSizePolicy, QWidget

from ..widgets.controls import Text, button, column, row
from ..widgets.plot import small_font

_ABOUT = (
    "Each ring is where one orbit about the libration point crosses the plane of the two bodies, "
    "going north. All have one energy, which the slider moves."
)


class Welcome(QWidget):
    def __init__(self, ways_in: Mapping[str, Callable[[], object]], gallery: QWidget) -> None:
        super().__init__()
        title = Text("Click anywhere inside the rim to get that orbit's torus")
        font = small_font(self, 1.3)
        font.setBold(True)
        title.setFont(font)
        self.buttons = {name: button(name, command) for name, command in ways_in.items()}
        self.gallery = gallery
        others = row(
            column(Text("Or begin with", tone="faint"), *self.buttons.values(), None), gallery, None
        )
        # It is never the reason for a wider window, as it would be while the next task comes in.
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setLayout(column(title, Text(_ABOUT, wrap=True), others, margin=8))

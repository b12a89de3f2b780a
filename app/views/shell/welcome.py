"""What is said until there is an orbit: the other ways in, and how to use a libration section."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QSizePolicy, QWidget

from ..widgets.controls import Text, button, column, row
from ..widgets.plot import small_font

_ABOUT_THE_RINGS = (
    "Each ring is where one orbit about the libration point crosses the plane of the two bodies, "
    "going north. All have one energy, which the slider moves."
)


class Welcome(QWidget):
    """It stands beside the first portrait, where the verdict will be."""

    def __init__(self, ways_in: Mapping[str, Callable[[], object]], gallery: QWidget) -> None:
        super().__init__()
        self.buttons = {name: button(name, command) for name, command in ways_in.items()}
        self.gallery = gallery
        title = Text("Or begin with", bold=True)
        self.setLayout(column(title, row(*self.buttons.values(), None), gallery, None, margin=4))


class LibrationHint(QWidget):
    def __init__(self) -> None:
        super().__init__()
        title = Text("Click anywhere inside the planar Lyapunov orbit to get a torus")
        font = small_font(self, 1.3)
        font.setBold(True)
        title.setFont(font)
        # It is never the reason for a wider window, as it would be while the next task comes in.
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setLayout(column(title, Text(_ABOUT_THE_RINGS, wrap=True), margin=8))

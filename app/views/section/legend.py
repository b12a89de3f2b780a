"""The key to the stability map, and the scale of a colouring coordinate."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from ...drawing.chart import Axis
from ...drawing.raster import tone_scale
from ...model.workbench import Workbench
from ..widgets.controls import grid_layout, row, tooltip
from ..widgets.plot import ColourBar, small_font
from ..widgets.theme import theme
from .view import SectionView

_ENTRIES = {
    "regular": "No chaos has shown here: click for a torus. MEGNO is 2 on a torus, so the deeper "
    "shades are in doubt. The longer you look, the longer the orbits are followed",
    "chaotic": "Starts here wander, and have no torus. The deeper, the sooner neighbours part",
    "escaped": "Starts here leave the system. The deeper, the longer they last",
    "collided": "Starts here hit a body. The deeper, the longer they last",
    "forbidden": "No start has these values",
}
_BAR_PIXELS = 30
_LETTERS_A_LINE = 125  # that all the entries may need


class Legend(QWidget):
    def __init__(self, bench: Workbench, views: list[SectionView]) -> None:
        super().__init__()
        self._bench = bench
        self._views = views
        self.colour_bar = ColourBar()
        self.entries = {name: ColourBar(_BAR_PIXELS) for name in _ENTRIES}
        for name, entry in self.entries.items():
            entry.setToolTip(tooltip(_ENTRIES[name]))
        self.setFont(small_font(self))
        self._grid = grid_layout(14, 0)
        self.setLayout(row(self._grid, None))
        self.setMinimumWidth(100)
        self._arrange()
        views[0].redrawn.connect(self._refresh)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        """Only the width sets the height, or the map would restart as entries come and go."""
        room = self.width() / self.fontMetrics().averageCharWidth()
        lines = min(3, 1 + int(_LETTERS_A_LINE / max(room, 1)))
        entries = [*self.entries.values(), self.colour_bar]
        for index, entry in enumerate(entries):
            self._grid.addWidget(entry, *divmod(index, len(entries) // lines))
        self.setFixedHeight(lines * self.fontMetrics().height() + 4)

    def _refresh(self) -> None:
        tints = {tint.tone: tint for view in self._views[::-1] for tint in view.tints}
        for name, entry in self.entries.items():
            entry.setVisible(name in tints)
            if tint := tints.get(name):
                entry.show_ends(*_ends(name, tint.scale), tone_scale(tint, theme()))
        axis = self._bench.session.display.colour_axis
        self.colour_bar.setVisible(axis is not None)
        if axis is not None:
            low, high = self._views[0].cloud.shade_range()
            self.colour_bar.show_ends(f"{axis}  {low:.3g}", f"{high:.3g}")


def _ends(name: str, scale: Axis | None) -> tuple[str, str]:
    if scale is None or scale.limits is None:
        return name, ""
    low, high = scale.limits
    return f"{name}  {low:g}", f"{high:g} {scale.title}"

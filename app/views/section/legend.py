"""The key to the stability map, and the scale of a colouring coordinate."""

from PySide6.QtGui import QBrush, QColor, QPainter, QPixmap, QResizeEvent
from PySide6.QtWidgets import QLabel, QWidget

from ...drawing.colours import REGIMES
from ...model.workbench import Workbench
from ...project.session import Change
from ..widgets.controls import Caption, Text, column, grid_layout, holding, row, tooltip, watch
from ..widgets.plot import ColourBar, small_font
from ..widgets.theme import hatching, theme
from .view import SectionView

_ENTRIES = {
    "regular": "Starts here look quasi-periodic: click here for a torus",
    "chaotic": "Starts here wander, and have no torus",
    "escaped": "Starts here leave the system",
    "collided": "Starts here hit a body",
    "forbidden": "No state exists here",
    "not yet": "Starts here have not been tried yet",
}


class Legend(QWidget):
    def __init__(self, bench: Workbench, views: list[SectionView]) -> None:
        super().__init__()
        self._bench = bench
        self._views = views
        self.setFont(small_font(self, 0.88))
        self.title = Caption()
        self.colour_bar = ColourBar()
        self._swatches = [QLabel() for _ in _ENTRIES]
        self.entries = {
            name: holding(row(swatch, Text(name), None, spacing=2))
            for name, swatch in zip(_ENTRIES, self._swatches, strict=True)
        }
        for name, entry in self.entries.items():
            entry.setToolTip(tooltip(_ENTRIES[name]))
        heading = row(self.title, self.colour_bar)
        heading.setStretch(0, 1)
        self._grid = grid_layout(7, 0)
        self.setLayout(column(heading, row(self._grid, None), spacing=1))
        self.setMinimumWidth(100)
        self._arrange()
        watch(self, bench.session, Change.MAP, self._refresh, 100)
        views[0].redrawn.connect(self._refresh)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        """Only the width sets the height, or the map would restart as entries come and go."""
        entries = list(self.entries.values())
        width = sum(entry.sizeHint().width() + 7 for entry in entries)
        lines = 2 if width > self.width() else 1
        for index, entry in enumerate(entries):
            self._grid.addWidget(entry, *divmod(index, len(entries) // lines))
        self.setFixedHeight((1 + lines) * self.fontMetrics().height() + 4)

    def _refresh(self) -> None:
        session = self._bench.session
        has_map = session.display.show_map and session.space.system is not None
        held = self._views[0].held_text() if len(session.projections) == 1 else "each view's seed"
        title = (
            f"Map of launches with {held}" if held else "Map of what a launch from each point does"
        )
        self.title.setText(title if has_map else "")
        self.title.setToolTip(tooltip(self.title.text()))
        shown = {
            "forbidden": any(view.has_forbidden for view in self._views),
            "not yet": any(grid.has_gaps for grid in self._bench.maps.unfinished),
        }
        brushes = [
            *(QBrush(QColor(theme().colour(name))) for name in (*REGIMES, "forbidden")),
            hatching(),
        ]
        for name, swatch, brush in zip(_ENTRIES, self._swatches, brushes, strict=True):
            self.entries[name].setVisible(shown.get(name, has_map))
            swatch.setPixmap(_patch(brush))
        axis = session.display.colour_axis
        self.colour_bar.setVisible(axis is not None)
        if axis is not None:
            low, high = self._views[0].cloud.shade_range()
            self.colour_bar.show_ends(f"{axis}  {low:.3g}", f"{high:.3g}")


def _patch(brush: QBrush) -> QPixmap:
    patch = QPixmap(12, 12)
    patch.fill(theme().paper)
    with QPainter(patch) as painter:
        painter.setPen(theme().faint)
        painter.setBrush(brush)
        painter.drawRect(0, 0, 11, 11)
    return patch

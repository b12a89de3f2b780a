"""The table of orbits, whose selection is the session's."""

import re
from typing import Any

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, Qt
from PySide6.QtGui import QColor, QFont, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QAbstractItemView, QApplication, QColorDialog

from ...model.orbit_columns import HEADINGS, MISSION_HEADINGS, cell, table_csv
from ...model.wording import explanation, rotation_text
from ...model.workbench import Workbench
from ...project.orbit import Orbit
from ...project.session import Change
from ...project.space import parameter_text
from ..widgets.controls import tooltip, watch
from ..widgets.table import Index, Role, RowModel, RowTable
from ..widgets.theme import theme

_TRIAL = " The family's next member will take its place, unless you pin it."
_FIRST_WIDTHS = {
    "Name": "M" * 21,
    "Verdict": "not examined",
    "System": "er3bp-spatial-return; mu = 0.0121506; e = 0.0549",
}
_MEASURED_ROWS = 100  # measuring thousands at every change would hold the window up
_IN_WORDS = ("Name", "System")  # too long to be given all the room that they might need


class OrbitRows(RowModel):
    headings = HEADINGS

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._session = bench.session

    def cell(self, row: Orbit, heading: str, role: int) -> object:
        if role in (Role.DisplayRole, Role.EditRole):
            return cell(self._bench, row, heading).text
        if role == Role.CheckStateRole and heading == "Name":
            return Qt.CheckState.Checked if row.visible else Qt.CheckState.Unchecked
        if role == Role.DecorationRole and heading == "Colour":
            return _swatch(row.colour)
        if role == Role.FontRole and row.is_trial:
            font = QFont()
            font.setItalic(True)
            return font
        if role == Role.ForegroundRole and self._session.is_foreign(row):
            return QColor(theme().faint)
        return tooltip(_tip(row, heading)) if role == Role.ToolTipRole else None

    def sort_key(self, row: Orbit, heading: str) -> Any:
        if heading == "Name":
            return re.sub(r"\d+", lambda digits: digits[0].zfill(9), row.name.casefold())
        return cell(self._bench, row, heading).value

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = Qt.ItemFlag.ItemIsEditable | Qt.ItemFlag.ItemIsUserCheckable
        return super().flags(index) | editable if index.column() == 0 else super().flags(index)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        orbit = self.rows[index.row()]
        if role == Role.CheckStateRole:
            visible = Qt.CheckState(value) == Qt.CheckState.Checked
            self._session.restyle("show" if visible else "hide", [orbit], visible=visible)
        elif (name := " ".join(str(value).split())) not in ("", orbit.name):
            self._session.restyle("rename", [orbit], name=name)
        return True


class OrbitTable(RowTable):
    def __init__(self, bench: Workbench) -> None:
        self.orbit_rows = OrbitRows(bench)
        super().__init__(self.orbit_rows, [_FIRST_WIDTHS.get(name, name) for name in HEADINGS])
        for place, heading in enumerate(MISSION_HEADINGS, HEADINGS.index("Verdict") + 1):
            self.horizontalHeader().moveSection(HEADINGS.index(heading), place)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # names often differ only at the end
        self._bench = bench
        self._session = bench.session
        self._is_following = False
        self._current: Orbit | None = None
        self.setEditTriggers(QAbstractItemView.EditTrigger.EditKeyPressed)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.selectionModel().selectionChanged.connect(self._publish_selection)
        self.doubleClicked.connect(self._open_cell)
        topics = Change.ORBITS | Change.RESULTS | Change.SELECTION | Change.DERIVED | Change.DISPLAY
        watch(self, self._session, topics, self._refresh, 10)

    def rename(self) -> None:
        if self._session.current in self.orbit_rows.rows:
            self.edit(self.orbit_rows.index(self.orbit_rows.rows.index(self._session.current), 0))

    def copy_as_csv(self) -> None:
        """The selected rows if there are several, and otherwise all, in the order shown."""
        rows = self.orbit_rows.rows
        selected = set(self._session.selection)
        chosen = [orbit for orbit in rows if orbit in selected or len(selected) < 2]
        QApplication.clipboard().setText(table_csv(self._bench, chosen))

    def choose_colour(self) -> None:
        if (orbit := self._session.current) is not None:
            colour = QColorDialog.getColor(QColor(orbit.colour), self, "Colour of the orbit")
            if colour.isValid():
                self._session.restyle("recolour", self._session.selection, colour=colour.name())

    def _refresh(self) -> None:
        model = self.orbit_rows
        current = self._session.current
        self._is_following = True
        model.set_rows(self._session.orbits)
        for index, heading in enumerate(HEADINGS):
            cells = (cell(self._bench, orbit, heading) for orbit in model.rows)
            is_empty = not any(each.text or each.value for each in cells)
            self.setColumnHidden(index, is_empty and heading != "Name")
        # Only now, since a column that is the last for a moment is stretched, and loses its width.
        newest = self._session.orbits[-_MEASURED_ROWS:]
        for index, heading in enumerate(HEADINGS):
            if heading not in _IN_WORDS:
                self.widen(index, [cell(self._bench, orbit, heading).text for orbit in newest])
        wanted = set(self._session.selection)
        if wanted != set(self._selected()):
            selection = QItemSelection()
            for place, orbit in enumerate(model.rows):
                if orbit in wanted:
                    selection.select(
                        model.index(place, 0), model.index(place, model.columnCount() - 1)
                    )
            self.selectionModel().select(
                selection, QItemSelectionModel.SelectionFlag.ClearAndSelect
            )
        if current is not None and current is not self._current:
            index = model.index(model.rows.index(current), 0)
            self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.NoUpdate)
            self.updateGeometries()  # the scroll bar must know of new rows first
            self.scrollTo(index)
        self._current = current
        self._is_following = False

    def _selected(self) -> list[Orbit]:
        return [self.orbit_rows.rows[index.row()] for index in self.selectionModel().selectedRows()]

    def _publish_selection(self) -> None:
        if not self._is_following:
            kept = [orbit for orbit in self._selected() if orbit in self._session.orbits]
            self._current = kept[-1] if kept else None
            self._session.select(kept)

    def _open_cell(self, index: QModelIndex) -> None:
        orbit = self.orbit_rows.rows[index.row()]
        heading = OrbitRows.headings[index.column()]
        if heading == "Name":
            self.edit(index)
        elif heading == "Colour":
            self.choose_colour()
        elif orbit.space != self._session.space and not orbit.path:
            self._bench.go_to(orbit)
        else:
            self._bench.attempt(self._bench.pick, orbit)


def _swatch(colour: str) -> QIcon:
    """A patch that keeps its colour in a selected row."""
    patch = QPixmap(14, 14)
    patch.fill(theme().paper)
    with QPainter(patch) as painter:
        painter.fillRect(1, 1, 12, 12, QColor(colour))
    icon = QIcon(patch)
    icon.addPixmap(patch, QIcon.Mode.Selected)
    return icon


def _tip(orbit: Orbit, heading: str) -> str:
    return {
        "Name": f"{orbit.name}. The box shows or hides it." + (_TRIAL if orbit.is_trial else ""),
        "Colour": "Double-click to change the colour",
        "Verdict": explanation(orbit),
        "Rotation vector": rotation_text(orbit, 15),
        "Residual": "R_KAM, the segment error of Newton's method, or without a map R_h",
        "Start": parameter_text(orbit.states[0].tolist()),
        "Period (d)": "Of its periodic orbit, or of a lap round a body",
        "Angles' periods (d)": "Of each angle of a torus that has no lap, in the rotating frame",
        "Bodies' e": "The eccentricity of the two bodies' orbit, and not of this one",
        "Size (km)": "How far the torus stands from its periodic orbit",
        "Doubling (d)": "The days in which an error doubles",
        "Δv (m/s a year)": "The mean cost of station-keeping, with the assumptions set under Keep",
        "Eclipse (min)": "The longest, by the Earth or the Moon",
        "Coverage (%)": "The share of the time in view from the first site",
        "Amplitudes (km)": "Half the ranges of x, y and z, in the frame that pulsates with the "
        "bodies' distance, and at its mean",
        "Periapsis radius (km)": "The least distance from the centre of either body, and not the "
        "height above its surface",
    }.get(heading, orbit.space.description)

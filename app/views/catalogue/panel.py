"""A family of periodic orbits, from which a row is put on the section."""

from typing import Any

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QCheckBox, QWidget

from ....core.errors import InputError
from ....systems.three_body.mission.bodies import primaries_with
from ....systems.three_body.mission.catalogue import Catalogue, CatalogueRow
from ....systems.three_body.mission.frames import frame_of
from ...model.project.space import Space, parameter_text
from ...model.workbench import Workbench
from ..setup.seed_panel import parse_numbers
from ..widgets.controls import (
    Field,
    Text,
    button,
    column,
    form,
    holding,
    row,
    scrolling,
    sentence,
    tooltip,
)
from ..widgets.table import Role, RowModel, RowTable
from ..widgets.theme import theme

_INVITATION = "Click a row to put it on the section."


class CatalogueRows(RowModel):
    headings = ("Id", "Period", "Jacobi", "Stability")

    def cell(self, row: CatalogueRow, heading: str, role: int) -> Any:
        value = self.sort_key(row, heading)
        if role == Role.DisplayRole and value is not None:
            text = str(value) if heading == "Id" else f"{value:.6g}"
            return f"{value:.4g}, unstable" if heading == "Stability" and not row.stable else text
        if role == Role.ForegroundRole and not row.stable:
            return QColor(theme().faint)
        return tooltip(row.warning) if role == Role.ToolTipRole else None

    def sort_key(self, row: CatalogueRow, heading: str) -> Any:
        return getattr(row, heading.lower())


class CataloguePanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.catalogue: Catalogue | None = None
        self.title, self.message = Text(bold=True, wrap=True), Text(wrap=True)
        self.mu = Field(self._show_row, "The mass ratio, from the file if it gives or implies one")
        self.e = Field(self._show_row, "At 0 a stable orbit is an invariant circle", "0")
        tip = "Added to the row's state: x, y, z, vx, vy, vz or x, y, vx, vy"
        self.offset = Field(self._show_row, tip, "none, or 4 or 6 numbers")
        self._true_e = 0.0
        self.true_e = button("", self._use_true_e, "The eccentricity of these primaries")
        self.stable_only = QCheckBox("Stable rows only")
        self.stable_only.toggled.connect(lambda _: self._list_rows())
        self.rows = CatalogueRows()
        self.table = RowTable(self.rows, ("00000", "0.000000", "0.000000"))
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.clicked.connect(self._pick)
        self.table.activated.connect(self._pick)
        fields = form()
        fields.addRow("mu", self.mu)
        fields.addRow("e", row(self.e, self.true_e))
        fields.addRow("offset", self.offset)
        choices = scrolling(holding(column(self.title, fields, self.stable_only, None)))
        choices.setFixedWidth(17 * self.fontMetrics().height())
        layout = column(row(choices, self.table), self.message, margin=4)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.title.setText("Open a periodic-orbit catalogue file to list its family.")

    def show_catalogue(self, catalogue: Catalogue, knows_mu: bool) -> None:
        self.catalogue, pair = catalogue, primaries_with(catalogue.mu) if knows_mu else None
        stable = sum(row.stable for row in catalogue.rows)
        self.title.setText(f"{catalogue.title}: {len(catalogue.rows)} orbits, {stable} stable")
        self.mu.show_text(parameter_text(catalogue.mu) if knows_mu else "")
        self._true_e = pair.e if pair else 0.0
        self.true_e.setText(f"Use {self._true_e:g}")
        self.true_e.setVisible(pair is not None)
        asking = "The file does not give its mass ratio: type mu, then click a row."
        self.message.show_text(_INVITATION if knows_mu else asking, "ink")
        self._list_rows()
        # With no work to disturb, the section need not go on showing another system.
        places = [place for place, row in enumerate(self.rows.rows) if row.stable]
        if places and knows_mu and not self._bench.session.is_modified:
            self.table.selectRow(places[len(places) * 3 // 4])
            self._show_row(is_work=False)

    def _list_rows(self) -> None:
        every = self.catalogue.rows if self.catalogue else ()
        self.rows.set_rows([row for row in every if row.stable or not self.stable_only.isChecked()])

    def _use_true_e(self) -> None:
        self.e.show_text(parameter_text(self._true_e))
        self._show_row()

    def _pick(self, _: QModelIndex) -> None:
        self._show_row()

    def _show_row(self, is_work: bool = True) -> None:
        selected, catalogue = self.table.selectionModel().selectedRows(), self.catalogue
        if catalogue is None or not selected:
            return
        chosen: CatalogueRow = self.rows.rows[selected[0].row()]
        try:
            offset = parse_numbers(self.offset.text()) if self.offset.text().strip() else None
            given = {"mu": self.mu.text(), "e": self.e.text().strip() or 0.0}
            system, state = catalogue.start(chosen, offset, **given)
            frame = frame_of(system)
            notes = (*catalogue.notes_at(frame.mu), *frame.scales.notes) if frame else ()
            remarks = " ".join([chosen.warning, *map(sentence, notes)]).strip()
            name, note = f"Row {chosen.id}", f"From {catalogue.title}. {remarks}".strip()
            self._bench.open_start(Space.of_system(system), state, name, is_work, note=note)
        except InputError as error:
            self.message.show_text(sentence(str(error)), "warning")
            return
        self.message.show_text(remarks or _INVITATION, "warning" if remarks else "ink")

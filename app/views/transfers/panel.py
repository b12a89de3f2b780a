"""The ends and the limits of a transfer, and the table of what was found."""

from dataclasses import fields
from typing import Any

from PySide6.QtWidgets import QAbstractItemView, QWidget

from ....core.errors import InputError
from ....systems.mission.transfers.options import TransferOptions
from ...model.transfers import TransferPlanner
from ...model.workbench import Workbench
from ...project.session import Change
from ..widgets.controls import (
    Choice,
    Collapsible,
    Field,
    Notice,
    button,
    check_box,
    column,
    form,
    holding,
    row,
    sentence,
    watch,
)
from ..widgets.option_form import StudyForm
from ..widgets.table import Role, RowModel, RowTable

_CROSSINGS = (1, 2, 3, 4, 5)


class _Found(RowModel):
    """Each row is its number and its cells."""

    def show_table(self, table: list[tuple[str, ...]]) -> None:
        self.beginResetModel()
        self.headings, self.rows = (table[0][1:], table[1:]) if table else ((), [])
        self.endResetModel()

    def cell(self, row: Any, heading: str, role: int) -> object:
        return row[1 + self.headings.index(heading)] if role == Role.DisplayRole else None


class TransferPanel(QWidget):
    def __init__(self, bench: Workbench, planner: TransferPlanner) -> None:
        super().__init__()
        self._bench = bench
        self._planner = planner
        session = bench.session
        self.ends = Notice(3, bold=True)
        self.message = Notice(3)
        self.match_button = button("", lambda: bench.attempt(planner.match_ends))
        tip = "BODY:ALTITUDE_KM[:INCLINATION], the other end when one torus is selected"
        self.low = Field(None, tip, "earth:200, or moon:100:90")
        self.low.textChanged.connect(lambda _: self._refresh())
        self.reversed = check_box("The other way", lambda _: self._refresh())
        self.limit = StudyForm(session, "transfer", ["max_days"], self.message)
        self.go_button = button(
            "Transfer", lambda: bench.attempt(self._transfer), "With up to three burns"
        )
        tip = "Paths with no burn, between two unstable tori of one Jacobi constant"
        self.connect_button = button("Connect", lambda: bench.attempt(self._connect), tip)
        self.crossings = Choice(lambda: None, "The most crossings of the smaller body's plane")
        self.crossings.offer([(str(count), count) for count in _CROSSINGS], 3)
        self.rows = _Found()
        self.table = RowTable(self.rows, ())
        self.table.setSortingEnabled(False)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.setMinimumHeight(5 * self.fontMetrics().height())
        self.table.selectionModel().currentRowChanged.connect(lambda at, _: self._choose(at.row()))
        tip = "Pin this flight in the table. Otherwise the next one takes its place"
        self.pin_button = button("Pin", planner.pin, tip)
        tip = "Correct it in the ephemeris model, at the first suitable date from the epoch"
        self.sky_button = button(
            "Into the ephemeris model", lambda: bench.attempt(planner.take_into_sky), tip
        )
        where = form()
        more = form()
        where.addRow("low orbit", self.low)
        more.addRow("crossings, to connect", self.crossings)
        rest = StudyForm(
            session, "transfer", [option.name for option in fields(TransferOptions)][1:]
        )
        others = holding(
            column(rest, more, StudyForm(session, "sky", ["epoch", "model"]), spacing=2)
        )
        buttons = row(self.go_button, self.connect_button, self.reversed)
        layout = column(self.ends, where, self.limit, buttons, self.message, margin=8, spacing=4)
        layout.addWidget(self.match_button)
        layout.addWidget(self.table, 1)
        layout.addLayout(row(self.pin_button, self.sky_button))
        layout.addWidget(Collapsible("More", others))
        self.setLayout(layout)
        self._listed: object = None
        self._is_following = False
        topics = Change.SELECTION | Change.RESULTS | Change.ORBITS | Change.TRANSFERS
        watch(self, session, topics | Change.STUDY, self._refresh)

    def _transfer(self) -> None:
        self._planner.seek_transfers(self.low.text(), self.reversed.isChecked())

    def _connect(self) -> None:
        self._planner.seek_connections(self.reversed.isChecked(), self.crossings.value)

    def _choose(self, place: int) -> None:
        if place >= 0 and not self._is_following:
            self._planner.choose(place)

    def _refresh(self) -> None:
        planner = self._planner
        found = self._planner.found
        try:
            ends = planner.ends(self.low.text(), self.reversed.isChecked())
            self.ends.show_text(
                " → ".join(end if isinstance(end, str) else end.name for end in ends)
            )
        except InputError as error:
            ends = []
            self.ends.show_text(sentence(error))
        self.low.setEnabled(len(planner.tori) < 2)
        unlike = planner.unlike_ends()
        self.go_button.setEnabled(bool(ends) and ends[0] is not ends[1] and not unlike)
        are_tori = bool(ends) and not any(isinstance(end, str) for end in ends)
        self.connect_button.setEnabled(are_tori and not unlike)
        self.match_button.setVisible(bool(unlike))
        if unlike:
            orbit, e = unlike
            place = "first" if ends.index(orbit) == 0 else "second"
            self.match_button.setText(f"Continue the {place} to e = {e:g}")
            self.message.show_text("The ends are at different eccentricities.", "warning")
        elif failure := planner.failure(ends):
            self.message.show_text(sentence(failure), "warning")
        elif planner.is_searching:
            self.message.show_text("Searching; Cancel keeps what has been found.", "faint")
        else:
            self.message.show_text(f"{planner.title}: {found.message}" if found else "", "ink")
        self._is_following = True
        if found is not self._listed:
            self._listed = found
            self.rows.show_table(found.table() if found else [])
            self.table.resizeColumnsToContents()
        if planner.chosen is not None:
            self.table.selectRow(planner.chosen)
        self._is_following = False
        self.pin_button.setEnabled(any(o.is_trial and o.path for o in self._bench.session.orbits))
        self.sky_button.setEnabled(planner.chosen is not None and planner.are_transfers)

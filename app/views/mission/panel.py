"""The selected torus in kilometres and days."""

from PySide6.QtWidgets import QApplication, QWidget

from ....systems.mission.orbits.extrusion import can_extrude
from ...model.wording import missing_forces_text
from ...model.workbench import Workbench
from ...project.session import Change
from ..widgets.controls import Report, Text, button, column, row, sentence, watch


class MissionPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._session = bench.session
        self._summaries = bench.summaries
        self.title = Text(bold=True, wrap=True)
        self.note = Text(tone="faint", wrap=True)
        self.missing = Text(wrap=True)
        self.system = Text(tone="faint", wrap=True)
        self.report = Report()
        self.copy_button = button("Copy", self._copy, "Copy the summary as text")
        heading = self.title, self.system, self.missing
        parts = (*heading, self.report, self.note, row(self.copy_button, None), None)
        self.setLayout(column(*parts, margin=8, spacing=8))
        watch(
            self,
            bench.session,
            Change.SELECTION | Change.RESULTS | Change.ORBITS | Change.DERIVED,
            self._refresh,
        )

    def _refresh(self) -> None:
        orbit = self._session.current
        summary = None
        rows = []
        if orbit is not None and orbit.is_pending:
            note = "Waiting for the search to finish…"
        elif orbit is None or orbit.torus is None or not can_extrude(orbit.torus):
            note = "Select a torus of a three-body system to see it in km and days."
        else:
            summary = self._summaries.of(orbit)
            failure = self._summaries.failure(orbit)
            rows = summary.rows() if summary else []
            note = sentence(failure) if failure else "Measuring…"
            if summary:
                note = summary.note if summary.numbered_periods_days else ""
        self.missing.show_text(*missing_forces_text(summary))
        self.title.show_text(orbit.name if orbit else "")
        self.system.show_text(orbit.space.description if orbit else "")
        self.note.setText(note)
        self.copy_button.setVisible(bool(rows))
        self.report.show_rows(rows)

    def _copy(self) -> None:
        rows = ("\t".join(pair) for pair in self.report.rows)
        lines = [self.system.text(), self.missing.text(), *rows, self.note.text()]
        QApplication.clipboard().setText("\n".join(filter(None, lines)))

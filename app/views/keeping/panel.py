"""What the selected orbit costs to keep and what it sees, and the assumptions behind that."""

from dataclasses import fields
from functools import partial

from PySide6.QtWidgets import QWidget

from ....core.errors import finite_number, whole_number
from ....systems.mission.keeping.options import KeepOptions
from ...model.imports import add_flown
from ...model.workbench import Workbench
from ...project.session import Change
from ...workers import mission_jobs
from ..widgets.controls import (
    Caption,
    Collapsible,
    Field,
    Notice,
    Report,
    Text,
    button,
    column,
    holding,
    row,
    sentence,
    watch,
)
from ..widgets.option_form import StudyForm

_FLIGHT = ("epoch", "span_days", "site", "avoid_eclipses", "max_eclipse_min", "phase")
_FORCES = ("model", "harmonics", "area_to_mass", "gravity_field", "kernel")
_UNASKED = "Press Keep in the toolbar, to fly it in the ephemeris model."
_NOTHING = "Select an Earth-Moon or Sun-Earth torus, to fly it in the ephemeris model."


class KeepingPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        session = bench.session
        self.name = Caption(tone="faint")
        self.headline = Notice(3, bold=True)
        self.report = Report()
        self.again_button = button("Try again", bench.studies.forget)
        self.run = Field(None, "Counted from 0", "0")
        tip = "Put this run in the table, to be seen in space and exported"
        self.run_button = button("Add as a flight", lambda: bench.attempt(self._add_run), tip)
        self._run_row = holding(row(Text("Run"), self.run, self.run_button))
        self.flight = StudyForm(session, "sky", _FLIGHT)
        self.errors = StudyForm(session, "keeping", [option.name for option in fields(KeepOptions)])
        self.forces = StudyForm(session, "sky", _FORCES)
        self.member = StudyForm(session, "fleet", ["member"])
        sections = (
            Collapsible("Date, sites and eclipses", self.flight),
            Collapsible("Burns, and errors as 3σ", self.errors),
            Collapsible("Forces", self.forces),
        )
        # What comes and goes is below the fields, so that it never moves them.
        found = (self.member, self.again_button, self._run_row, self.report)
        self.setLayout(
            column(self.name, self.headline, *sections, *found, None, margin=8, spacing=5)
        )
        topics = Change.SELECTION | Change.RESULTS | Change.ORBITS | Change.DERIVED | Change.DISPLAY
        watch(self, session, topics, self._refresh)

    def _refresh(self) -> None:
        orbit = self._bench.session.current
        studies = self._bench.studies
        studied, failure = (studies.of(orbit), studies.failure(orbit)) if orbit else (None, "")
        self.name.setText(orbit.name if orbit else "")
        if studied:
            self.headline.show_text(
                studied.message, "warning" if studied.measures.get("runs_lost") else "ink"
            )
        elif failure:
            self.headline.show_text(sentence(failure), "warning")
        else:
            is_due = orbit is not None and (orbit.is_pending or studies.is_due(orbit))
            waiting = "Flying it…" if self._bench.is_studying else _UNASKED
            self.headline.show_text(waiting if is_due else _NOTHING, "faint")
        self.member.setVisible(bool(orbit and orbit.fleet))
        self.again_button.setVisible(bool(failure))
        self._run_row.setVisible(bool(studied and orbit and orbit.torus))
        self.report.show_rows(studied.rows if studied else [])

    def _add_run(self) -> None:
        bench = self._bench
        study = self._bench.session.study
        number = finite_number("the run", self.run.text().strip() or 0)
        run = whole_number(
            "the run", int(number) if number.is_integer() else number, 0, study.keeping.runs - 1
        )
        if (orbit := bench.session.current) is not None:
            show = partial(add_flown, bench, f"{orbit.name}, run {run}")
            arguments = orbit.torus, study, run
            bench.run_job("Flying the run", mission_jobs.kept_run, arguments, show, adds_row=True)

"""How a fleet is to be placed, and the report on the selected one."""

from dataclasses import fields

from PySide6.QtWidgets import QWidget

from ....systems.mission.fleets.options import FleetLimits
from ...model.fleets import FleetPlanner
from ...model.workbench import Workbench
from ...project.session import Change
from ..widgets.controls import (
    Caption,
    Collapsible,
    Notice,
    Report,
    button,
    column,
    holding,
    sentence,
    watch,
)
from ..widgets.option_form import StudyForm

_MORE = ("span_days", "phasing", "freeze", "tune", "in_model")
_NO_TORUS = "A fleet needs a torus. Press Map and click a ring, or take one of the Presets."
_UNPLACED = "Choose how many members, and press Place fleet."


class FleetPanel(QWidget):
    def __init__(self, bench: Workbench, planner: FleetPlanner) -> None:
        super().__init__()
        self._bench = bench
        self._planner = planner
        session = bench.session
        self.carrier = Caption(tone="faint")
        self.headline = Notice(4, bold=True)
        self.pattern = StudyForm(session, "fleet", ("members", "planes"), self.headline)
        self.where = StudyForm(session, "sky", ("epoch", "site"), self.headline)
        labels = [*self.pattern.form.labels.values(), *self.where.form.labels.values()]
        for label in labels:  # so that the two forms line up as one
            label.setMinimumWidth(max(each.sizeHint().width() for each in labels))
        tip = "Fly it from the epoch, tune it, and add it to the table"
        self.place_button = button("Place fleet", lambda: bench.attempt(planner.place), tip)
        self.again_button = button("Score it again", bench.fleet_scores.forget)
        self.more = StudyForm(session, "fleet", _MORE, self.headline)
        names = [option.name for option in fields(FleetLimits)]
        self.limits = StudyForm(session, "limits", names, self.headline)
        more = Collapsible("More", holding(column(self.more, self.limits, spacing=3)))
        self.report = Report()
        asked = self.carrier, self.pattern, self.where, self.place_button, more
        found = self.headline, self.again_button, self.report
        self.setLayout(column(*asked, *found, None, margin=8, spacing=4))
        topics = Change.SELECTION | Change.RESULTS | Change.ORBITS | Change.DERIVED | Change.FLEET
        watch(self, session, topics | Change.STUDY, self._refresh)

    def _refresh(self) -> None:
        planner = self._planner
        scores = self._bench.fleet_scores
        current = self._bench.session.current
        row = current if current and current.fleet else None
        scored, stopped = (scores.of(row), scores.failure(row)) if row else (None, "")
        carrier = planner.carrier
        kind = "A formation round the orbit of" if planner.is_formation else "On the torus of"
        self.carrier.setText(f"{kind} {carrier.name}" if carrier else "")
        self.place_button.setEnabled(carrier is not None)
        self.pattern.form.show_only(["members", "planes"] if planner.has_planes else ["members"])
        has_sites = row and row.fleet and row.fleet.leader.system is None
        self.where.setEnabled(bool(planner.has_date or has_sites or not carrier))
        if failure := planner.failure or stopped:
            self.headline.show_text(sentence(failure), "warning")
        elif planner.is_placing:
            self.headline.show_text("Placing the fleet…", "faint")
        elif scored:
            self.headline.show_text(scored.message, "warning" if scored.is_warning else "ink")
        else:
            waiting = _UNPLACED if carrier else _NO_TORUS
            self.headline.show_text("Scoring the fleet…" if row else waiting, "faint")
        self.again_button.setVisible(bool(stopped))
        self.report.show_rows(scored.rows if scored else [])

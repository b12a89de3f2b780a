"""The side panel: the selected orbit's verdict, figures, stages and plots."""

from PySide6.QtWidgets import QWidget

from ....core.results.outcome import Status
from ...model.periodic import try_instead
from ...model.wording import (
    RESIDUAL_HELP,
    accuracy,
    explanation,
    figures_without_summary,
    headline,
    is_plain_success,
    key_figures,
    missing_forces_text,
    residual_text,
    result_label,
    rotation_text,
)
from ...model.workbench import Workbench
from ...project.orbit import Orbit
from ...project.result import Activity
from ...project.session import Change
from ..widgets.controls import (
    Choice,
    Collapsible,
    Text,
    button,
    column,
    fill_form,
    form,
    holding,
    native_keys,
    scroll_area_of,
    tooltip,
    watch,
)
from ..widgets.elision import elided
from ..widgets.plot import small_font
from .manifolds import ManifoldBar
from .plots import ConvergenceView, SearchPlots
from .settings_panel import SettingsPanel
from .stages import StageList

_WELCOME = (
    "Or click anywhere in the blue, where orbits are regular. The orbit that starts there is "
    "followed, and its torus is found from that one trajectory."
)
_PLOTS_LINES = 17
_REMEDY_LETTERS = 42  # the message above the button says it in full
_REPEAT = "Ctrl+R repeats it with the current parameters."
_ACCURACY_HELP = (
    "How far a point of the torus is from where the torus says, when the model has flown it for "
    "one iterate or one segment of Newton's method. It says nothing of the real orbit."
)
_FACT_HELP = {
    "ω": "The rotation vector, in turns per period of iterates, in the order of the periods",
    "error": RESIDUAL_HELP["invariance"],
    "fit": "Fourier modes, trajectory points, and the lowest order of a near resonance",
    "chaos": "None showed: a neighbouring orbit takes at least this long to get e times as far",
}


class SearchPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._session = bench.session
        self._described: Orbit | None = None
        self.name = Text(tone="faint", wrap=True)
        self.headline = Text(wrap=True, bold=True)
        font = small_font(self, 1.25)
        font.setBold(True)
        self.headline.setFont(font)
        self.message = Text(wrap=True)
        self.missing = Text(wrap=True)
        self.foreign = Text(wrap=True)
        self.go_button = button("Show it with its own parameters", self._go_to_current)
        self.results = Choice(self._choose_result, "Which of this orbit's results is shown", 12)
        self.remedy_button = button("", self._try_instead, "This is known to give a torus")
        self.accuracy = Text(wrap=True)
        self.manifolds = ManifoldBar(bench)
        self.accuracy.setToolTip(tooltip(_ACCURACY_HELP))
        self.figures: dict[str, str] = {}
        self._figures = form()
        self._facts = form()
        self._facts.setVerticalSpacing(0)
        self.facts = {name: Text(wrap=True) for name in _FACT_HELP}
        for name, value in self.facts.items():
            value.setToolTip(tooltip(_FACT_HELP[name]))
            self._facts.addRow(Text(name, tone="faint"), value)
        facts = holding(self._facts)
        facts.setFont(small_font(self, 0.92))
        self.convergence = ConvergenceView()
        self._stage_list = StageList()
        self.plots = SearchPlots()
        self.settings = SettingsPanel(bench.session)
        self.plots.setMinimumHeight(_PLOTS_LINES * self.fontMetrics().height())
        self.details = Collapsible(
            "Stages and evidence", holding(column(facts, self._stage_list, self.plots))
        )
        self.details.toggle.toggled.connect(lambda _: self._refresh())
        self.settings_section = Collapsible("Method and settings", self.settings)
        verdict = (self.name, self.headline, self.accuracy, self.missing, self.message)
        offers = (self.remedy_button, self.foreign, self.go_button, self.results, self.manifolds)
        layout = column(*verdict, *offers, margin=8, spacing=4)
        layout.addWidget(self.convergence, 1)
        layout.addLayout(self._figures)
        layout.addStretch()
        layout.addWidget(self.details)
        layout.addWidget(self.settings_section)
        self.setLayout(layout)
        topics = (
            Change.SELECTION
            | Change.PROGRESS
            | Change.RESULTS
            | Change.ORBITS
            | Change.DERIVED
            | Change.DISPLAY
        )
        watch(self, self._session, topics, self._refresh, 40)

    @property
    def stages(self) -> dict:
        return self._stage_list.stages

    def _refresh(self) -> None:
        orbit = self._session.current
        if orbit is not self._described and (area := scroll_area_of(self)) is not None:
            area.verticalScrollBar().setValue(0)  # or open evidence would hide the new verdict
        self._described = orbit
        self._show_verdict(orbit)
        self._show_figures(orbit)
        results = orbit.results if orbit else ()
        self.results.offer([(result_label(result), result) for result in results], None)
        self.results.setVisible(len(results) > 1)
        self.results.setEnabled(orbit is not None and not orbit.is_pending)
        facts = _facts(orbit) if orbit else {}
        for name, value in self.facts.items():
            value.setText(facts.get(name, ""))
            self._facts.setRowVisible(value, name in facts)
        for part in (self.manifolds, self.convergence, self._stage_list):
            part.show_orbit(orbit)
        if self.details.toggle.isChecked():
            self.plots.show_orbit(orbit)
        self.details.setVisible(orbit is not None and not orbit.path)

    def _show_verdict(self, orbit: Orbit | None) -> None:
        is_shown = "section" in self._session.display.panes  # only a section is of one system
        is_foreign = orbit is not None and orbit.space != self._session.space and is_shown
        repeat = native_keys(_REPEAT)
        owner = f"This belongs to {orbit.space.description}. {repeat}" if orbit else ""
        self.foreign.show_text(owner if is_foreign else "", "faint")
        self.go_button.setVisible(is_foreign)
        remedy = _remedy(orbit) if orbit else ""
        room = _REMEDY_LETTERS * self.fontMetrics().averageCharWidth()
        self.remedy_button.setText(elided(remedy, self.fontMetrics(), room))
        self.remedy_button.setVisible(bool(self.remedy_button.text()))
        if orbit is None:
            self.name.show_text("")
            self.headline.show_text(
                "Click a ring to get its torus" if is_shown else "No orbit selected", "ink"
            )
            self.message.show_text(
                _WELCOME if is_shown else "Click a section, or choose a family's member."
            )
            return
        status = orbit.outcome.status if orbit.outcome else None
        if status in (Status.TORUS, Status.PERIODIC):
            tone = "good"
        elif status is not None or orbit.activity is Activity.FAILED:
            tone = "warning"
        else:
            tone = "ink"
        self.name.show_text(
            f"{orbit.name}: {orbit.note}" if orbit.note and not orbit.path else orbit.name
        )
        self.headline.show_text(headline(orbit), tone)
        self.headline.setToolTip(tooltip(explanation(orbit)))
        summary = self._bench.summaries.of(orbit)
        text = explanation(orbit, summary.remarks if summary else ())
        if (result := orbit.result) and is_plain_success(result):
            text = text.removeprefix(result.outcome.message).strip()
        self.message.show_text(text)

    def _show_figures(self, orbit: Orbit | None) -> None:
        result = orbit and orbit.result
        summary = orbit and self._bench.summaries.of(orbit)
        self.accuracy.show_text(*(accuracy(result, summary) if result else ("",)))
        self.missing.show_text(*missing_forces_text(summary))
        figures = figures_without_summary(orbit) if orbit else {}
        if summary:
            figures = key_figures(summary)
        if orbit and orbit.torus and orbit.space.units and not (summary or figures):
            figures = {"Period": "" if self._bench.summaries.failure(orbit) else "measuring…"}
        if figures != self.figures:
            self.figures = figures
            fill_form(self._figures, figures.items())

    def _try_instead(self) -> None:
        self._bench.attempt(try_instead, self._bench, self._session.current)

    def _choose_result(self) -> None:
        orbit = self._session.current
        if orbit is not None and self.results.value in orbit.results:
            self._session.show_result(orbit, self.results.value)

    def _go_to_current(self) -> None:
        if self._session.current is not None:
            self._bench.go_to(self._session.current)


def _facts(orbit: Orbit) -> dict[str, str]:
    outcome = orbit.outcome
    torus = orbit.torus
    if outcome is None or torus is None:
        return {}
    kam = "unavailable" if outcome.residuals.kam is None else residual_text(outcome.residuals.kam)
    relative = outcome.residuals.invariance
    segment = residual_text(outcome.residuals.segment)
    errors = [] if relative is None else [f"{residual_text(relative)} of its extent"]
    sizes = [f"{torus.n_modes} modes"] if torus.n_modes > 1 else []
    if outcome.trajectory_length:
        sizes.append(f"{outcome.trajectory_length} points")
    if outcome.resonance_order:
        sizes.append(f"resonance order {outcome.resonance_order}")
    facts = {
        "ω": rotation_text(orbit, 12 if torus.dimension < 3 else 10),
        "error": ", ".join([*errors, f"segments {segment}" if segment else f"R_KAM {kam}"]),
    }
    if sizes:
        facts["fit"] = ", ".join(sizes)
    if outcome.lyapunov:
        facts["chaos"] = f"Lyapunov time above {outcome.lyapunov.time_text}"
    return facts


def _remedy(orbit: Orbit) -> str:
    if orbit.offer:
        return "Find its torus"
    return f"Try {orbit.instead.text}" if orbit.instead else ""

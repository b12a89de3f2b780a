"""The side panel: the selected orbit's verdict, figures, stages and plots."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from ....core.events import Stage
from ....core.outcome import Status
from ...model.project.orbit import Orbit
from ...model.project.result import Activity
from ...model.project.session import Change
from ...model.wording import (
    RESIDUAL_HELP,
    explanation,
    headline,
    residual_text,
    result_label,
    rotation_text,
)
from ...model.workbench import Workbench
from ..widgets.controls import (
    Choice,
    Collapsible,
    Text,
    button,
    column,
    form,
    grid_layout,
    tooltip,
    watch,
)
from ..widgets.plot import small_font
from .plots import SearchPlots
from .settings_panel import SettingsPanel

_WELCOME = (
    "Click an orbit to find its torus. Click an empty spot to launch a new orbit, or drag to "
    "launch a line of them. Tori start in the stability map's regular region."
)
_STAGE_HELP = {
    Stage.TRAJECTORY: "Iterate the map",
    Stage.CLASSIFY: "Decide whether the orbit is regular or chaotic",
    Stage.FREQUENCIES: "Find the peaks of the spectrum",
    Stage.LABEL: "Find the rotation vector, and each peak's wavenumber",
    Stage.REDUCE: "Choose the angles in which the torus is least sheared",
    Stage.FIT: "Fit the Fourier series",
    Stage.VERIFY: "Measure the invariance error at new points",
}
_FACT_HELP = {
    "ω": "The rotation vector, in turns per period of iterates",
    "error": RESIDUAL_HELP["invariance"],
    "fit": "Fourier modes, trajectory points, and the lowest order of a near resonance",
}


class SearchPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._session = bench, bench.session
        self.name, self.headline = Text(tone="faint", wrap=True), Text(wrap=True, bold=True)
        font = small_font(self, 1.25)
        font.setBold(True)
        self.headline.setFont(font)
        self.message, self.foreign = Text(wrap=True), Text(wrap=True)
        self.go_button = button("Show it with its own parameters", self._go_to_current)
        self.results = Choice(self._choose_result, "Which of this orbit's results is shown", 12)
        self._facts, self.facts = form(), {name: Text(wrap=True) for name in _FACT_HELP}
        for name, value in self.facts.items():
            value.setToolTip(tooltip(_FACT_HELP[name]))
            self._facts.addRow(Text(name, tone="faint"), value)
        self.stages = {stage: (Text(), Text(tone="faint")) for stage in Stage}
        self.total = Text(tone="faint")
        self.plots = SearchPlots()
        self.settings = SettingsPanel(bench.session)
        self.settings_section = Collapsible("Method and settings", self.settings)
        verdict = (self.name, self.headline, self.message, self.foreign, self.go_button)
        evidence = (self.results, self._facts, self._stage_grid())
        layout = column(*verdict, *evidence, margin=8, spacing=5)
        layout.addWidget(self.plots, 1)
        layout.addWidget(self.settings_section)
        self.setLayout(layout)
        topics = Change.SELECTION | Change.PROGRESS | Change.RESULTS | Change.ORBITS | Change.SPACE
        watch(self, self._session, topics, self._refresh, 40)

    def _stage_grid(self) -> QGridLayout:
        grid = grid_layout(8, 1)
        grid.setContentsMargins(0, 3, 0, 3)
        cells = [*self.stages.values(), (Text("    total", tone="faint"), self.total)]
        for index, (name, seconds) in enumerate(cells):
            side, line = divmod(index, 4)
            grid.addWidget(name, line, 3 * side)
            grid.addWidget(seconds, line, 3 * side + 1, Qt.AlignmentFlag.AlignRight)
            grid.setColumnStretch(3 * side, 1)
        grid.setColumnMinimumWidth(2, 8)
        for stage, (name, _) in self.stages.items():
            name.setToolTip(tooltip(_STAGE_HELP[stage]))
        return grid

    def _refresh(self) -> None:
        orbit = self._session.current
        self._show_verdict(orbit)
        results = orbit.results if orbit else ()
        self.results.offer([(result_label(result), result) for result in results], None)
        self.results.setVisible(len(results) > 1)
        self.results.setEnabled(orbit is not None and not orbit.is_pending)
        facts = _facts(orbit) if orbit else {}
        for name, value in self.facts.items():
            value.setText(facts.get(name, ""))
            self._facts.setRowVisible(value, name in facts)
        seconds = orbit.progress.seconds if orbit else {}
        for stage, (name, time) in self.stages.items():
            is_running = orbit is not None and orbit.progress.stage is stage
            mark = "▶" if is_running else "✓" if stage.value in seconds else "○"
            name.show_text(f"{mark} {stage.value}", "faint" if mark == "○" else "ink")
            time.setText(_duration(seconds.get(stage.value)))
        self.total.setText(_duration(seconds.get("total", sum(seconds.values()) or None)))
        self.plots.show_orbit(orbit)

    def _show_verdict(self, orbit: Orbit | None) -> None:
        is_foreign = orbit is not None and orbit.space != self._session.space
        owner = f"This belongs to {orbit.space.description}, so it is not drawn." if orbit else ""
        self.foreign.show_text(owner if is_foreign else "", "warning")
        self.go_button.setVisible(is_foreign)
        if orbit is None:
            self.name.show_text("")
            self.headline.show_text("No orbit selected", "ink")
            self.message.show_text(_WELCOME)
            return
        status = orbit.outcome.status if orbit.outcome else None
        is_good = status in (Status.TORUS, Status.PERIODIC)
        is_bad = status is not None or orbit.activity is Activity.FAILED
        self.name.show_text(f"{orbit.name}: {orbit.note}" if orbit.note else orbit.name)
        self.headline.show_text(
            headline(orbit), "good" if is_good else "warning" if is_bad else "ink"
        )
        self.message.show_text(explanation(orbit))

    def _choose_result(self) -> None:
        orbit = self._session.current
        if orbit is not None and self.results.value in orbit.results:
            self._session.show_result(orbit, self.results.value)

    def _go_to_current(self) -> None:
        if self._session.current is not None:
            self._bench.go_to(self._session.current)


def _facts(orbit: Orbit) -> dict[str, str]:
    outcome, torus = orbit.outcome, orbit.torus
    if outcome is None or torus is None:
        return {}
    kam = "unavailable" if outcome.residuals.kam is None else residual_text(outcome.residuals.kam)
    relative = outcome.residuals.invariance
    errors = [f"{residual_text(relative)} of its extent"] * (relative is not None)
    sizes = [f"{torus.n_modes} modes"]
    sizes += [f"{outcome.trajectory_length} points"] * bool(outcome.trajectory_length)
    sizes += [f"resonance order {outcome.resonance_order}"] * bool(outcome.resonance_order)
    return {
        "ω": rotation_text(orbit, 12 if torus.dimension < 3 else 10),
        "error": ", ".join([*errors, f"R_KAM {kam}"]),
        "fit": ", ".join(sizes),
    }


def _duration(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds:.2f} s" if seconds >= 0.1 else f"{1000 * seconds:.0f} ms"

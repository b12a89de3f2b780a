"""The stages of the selected orbit's search, with their times."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from ....core.results.events import NewtonStage, Stage
from ...project.orbit import Orbit
from ..widgets.controls import Text, grid_layout, tooltip
from ..widgets.plot import small_font

_SEARCH_HELP = {
    Stage.TRAJECTORY: "Iterate the map",
    Stage.CLASSIFY: "Decide whether the orbit is regular or chaotic",
    Stage.FREQUENCIES: "Find the peaks of the spectrum",
    Stage.LABEL: "Find the rotation vector, and each peak's wavenumber",
    Stage.REDUCE: "Choose the angles in which the torus is least sheared",
    Stage.FIT: "Fit the Fourier series",
    Stage.VERIFY: "Measure the invariance error at new points",
}
_NEWTON_HELP = {
    NewtonStage.ORBIT: "Correct the periodic orbit",
    NewtonStage.CONTINUE: "Raise the eccentricity, and then the size, step by step",
    NewtonStage.REFINE: "Add Fourier modes until the segments meet",
    NewtonStage.VERIFY: "Measure the segments' gaps at new points, and the distance to the bodies",
}


class StageList(QWidget):
    """`stages` holds the name and the time of each stage of the method that is shown."""

    def __init__(self) -> None:
        super().__init__()
        self.setFont(small_font(self, 0.92))
        self._cells = [(Text(), Text(tone="faint")) for _ in range(len(Stage) + 1)]
        self.stages: dict[Stage | NewtonStage, tuple[Text, Text]] = {}
        grid = grid_layout(8, 0)
        grid.setContentsMargins(0, 0, 0, 0)
        for index, (name, seconds) in enumerate(self._cells):
            line, side = divmod(index, 2)
            grid.addWidget(name, line, 2 * side)
            grid.addWidget(seconds, line, 2 * side + 1, Qt.AlignmentFlag.AlignRight)
            grid.setColumnStretch(2 * side, 1)
        self.setLayout(grid)

    def show_orbit(self, orbit: Orbit | None) -> None:
        helps = _NEWTON_HELP if orbit and orbit.around else _SEARCH_HELP
        seconds = orbit.progress.seconds if orbit else {}
        self.setVisible(orbit is not None and (orbit.is_pending or bool(seconds)))
        self.stages = dict(zip(helps, self._cells, strict=False))
        for (stage, tip), (name, time) in zip(helps.items(), self._cells, strict=False):
            is_running = orbit is not None and orbit.progress.stage is stage
            mark = "▶" if is_running else "✓" if stage.value in seconds else "○"
            name.show_text(f"{mark} {stage.value}", "faint" if mark == "○" else "ink")
            name.setToolTip(tooltip(tip))
            time.show_text(_duration(seconds.get(stage.value)))
        for name, time in self._cells[len(helps) :]:
            name.hide()
            time.hide()
        if len(helps) % 2:
            name, time = self._cells[len(helps)]
            name.show_text("    total", "faint")
            time.show_text(_duration(seconds.get("total", sum(seconds.values()) or None)))


def _duration(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds:.2f} s" if seconds >= 0.1 else f"{1000 * seconds:.0f} ms"

"""The selected fleet: its members in space under a time slider, beside its charts."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from ...drawing.chart import Chart, Series
from ...drawing.panels import Panel
from ...figures.scenes.fleet_scene import FleetScenes
from ...model.workbench import Workbench
from ...project.session import Change
from ...workers.fleet_jobs import Scored
from ..widgets.chart_view import ChartView
from ..widgets.controls import Text, column, grid_layout, row, slider, toggle, watch
from ..widgets.scene_canvas import SceneCanvas

_STEPS_A_LAP = 72
_FRAME_MS = 60  # so that a lap plays in about four seconds
_COLUMN_SHARES = (4, 3, 3)
_EMPTY = "The selected fleet's members appear here."


class FleetView(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.canvas = SceneCanvas()
        self.time = slider(1, "The day that is shown. The arrow keys move it by a small step")
        self.time.valueChanged.connect(lambda _: self._show_day())
        self.play = toggle("Play", self._play, "Let the time run")
        self.day_text = Text(tone="faint")
        self.day_text.setFixedWidth(self.fontMetrics().horizontalAdvance("day 00000.00"))
        self.spacing, self.in_view, self.cap = self.charts = [ChartView() for _ in range(3)]
        self.cap.plot.box.setAspectLocked(True)
        space = column(self.canvas, row(self.play, self.time, self.day_text))
        space.setStretch(0, 1)
        self._grid = grid_layout(6, 6)
        self._grid.setContentsMargins(2, 2, 2, 2)
        self._grid.addLayout(space, 0, 0, 2, 1)
        self._grid.addWidget(self.spacing, 0, 1, 1, 2)
        self._grid.addWidget(self.cap, 1, 1)
        self._grid.addWidget(self.in_view, 1, 2)
        self._grid.setRowStretch(0, 1)
        self.setLayout(self._grid)
        self._scored: Scored | None = None
        self._scenes: FleetScenes | None = None
        self._shown_row: object = None
        self._days = 0.0
        self._player = QTimer(self, interval=_FRAME_MS)
        self._player.timeout.connect(self._advance)
        topics = Change.SELECTION | Change.DERIVED | Change.DISPLAY
        watch(self, bench.session, topics, self._refresh, 20)

    @property
    def day(self) -> float:
        return self._days * self.time.value() / self.time.maximum()

    def panels(self) -> list[Panel]:
        """As they are on the screen."""
        scene = self.canvas.scene
        charts = (view.plot.as_seen() for view in (self.spacing, self.cap, self.in_view))
        return [self.canvas.as_seen(scene), *filter(None, charts)] if scene else []

    def _refresh(self) -> None:
        session = self._bench.session
        orbit = session.current
        fleet = orbit and orbit.fleet
        scored = self._bench.fleet_scores.of(orbit) if orbit and fleet else None
        is_new = scored is not self._scored
        self._scored = scored
        if not (fleet and scored):
            self._scenes = None
        elif is_new:
            self._scenes = FleetScenes(fleet, scored.chief, session.study.limits.keep_out_km)
            self._days = fleet.leader.days
            self.time.setMaximum(math.ceil(_STEPS_A_LAP * self._days / self._scenes.lap_days))
            self.time.setPageStep(_STEPS_A_LAP)
        is_dated = bool(scored and scored.cap)
        self.spacing.setVisible(scored is not None)
        for view in (self.in_view, self.cap):
            view.setVisible(is_dated)
        self._grid.setRowStretch(1, 1 if is_dated else 0)
        for place, share in enumerate(_COLUMN_SHARES if scored else (1, 0, 0)):
            self._grid.setColumnStretch(place, share)
        self.cap.show_chart(scored and scored.cap)
        for control in (self.time, self.play):
            control.setEnabled(scored is not None)
        # Another site or limit leaves the day and the camera as they are.
        is_another = scored is not None and orbit is not self._shown_row
        if is_another:
            self._shown_row = orbit
            self.time.setValue(0)
        self._show_day()
        if is_another:
            self.canvas.fit()

    def _show_day(self) -> None:
        scored = self._scored
        scenes = self._scenes
        if scored is None or scenes is None:
            self.canvas.show_scene(None, note=_EMPTY)
            self.day_text.setText("")
            return
        day = self.day
        self.day_text.setText(f"day {day:.2f}")
        scene = scenes.on(day)
        # The key begins with the stroke that is drawn last, which should be the first member's.
        self.canvas.show_scene(replace(scene, strokes=scene.strokes[::-1]), keep_frame=True)
        self.spacing.show_chart(_with_day(scored.spacing, day))
        timeline = scored.in_view and _with_day(
            scored.in_view.page_chart(day, scenes.page_days), day
        )
        self.in_view.show_chart(timeline)

    def _play(self) -> None:
        if self.play.isChecked():
            self._player.start()
        else:
            self._player.stop()

    def _advance(self) -> None:
        if not (self._scenes and self.isVisible()):
            self.play.setChecked(False)
            self._player.stop()
            return
        self.time.setValue((self.time.value() + 1) % (self.time.maximum() + 1))


def _with_day(chart: Chart, day: float) -> Chart:
    """With a line at that day, which leaves the chart's ranges as they were."""
    ends = chart.ranges[1]
    line = Series("line", np.column_stack([[day, day], ends]), colour="highlight", width=2)
    return replace(chart, y=replace(chart.y, limits=ends), series=(*chart.series, line))

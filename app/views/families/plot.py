"""The family's chart, along which the mouse moves from member to member."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from ....core.arrays import Floats
from ...drawing.chart import Chart, Series
from ...figures.charts.family_chart import family_chart, member_points
from ...project.family import FamilyChoice, Trials
from ..widgets.chart_view import ChartPlot


class FamilyPlot(ChartPlot):
    """Pressing or dragging on it moves to the nearest member, and marked ones attract."""

    moved = Signal(int)

    def __init__(self) -> None:
        super().__init__(
            "Drag along the family. Its thick parts are stable, and circles mark resonances."
        )
        self.points: Floats = np.empty((0, 2))
        self._marked = np.zeros(0, dtype=bool)
        self.box.setMouseEnabled(False, False)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setMinimumHeight(120)
        self._made: tuple[object, Chart | None] = (None, None)

    def show_family(
        self, choice: FamilyChoice | None, trials: Trials, is_chosen: bool, note: str
    ) -> None:
        """The member is ringed if it `is_chosen`."""
        if choice is None:
            return self.show_chart(None, note)
        if (wanted := (choice.catalogue, choice.axes, tuple(trials.items()))) != self._made[0]:
            self._made = (wanted, family_chart(choice, trials))
            self.points = member_points(choice, trials)
            self._marked = np.array([bool(member.mark) for member in choice.members])
        chart = self._made[1]
        assert chart is not None
        ring = Series(
            "marks", self.points[[choice.index] if is_chosen else []], width=2, symbol="ring"
        )
        self.show_chart(
            replace(chart, series=(*chart.series, ring)) if chart.series else None,
            "Flying the members…",
        )
        for side in ("left", "bottom"):  # the choices above it name them
            self.item.getAxis(side).showLabel(False)
        self.item.getAxis("bottom").setHeight(self.fontMetrics().height() + 2)

    def mousePressEvent(self, ev: QMouseEvent) -> None:
        self._move_to(ev.position())

    def mouseMoveEvent(self, ev: QMouseEvent) -> None:
        if ev.buttons():
            self._move_to(ev.position())

    def _move_to(self, position: QPointF) -> None:
        gaps = self.nearest(self.points, self.point_at(position))
        if self.chart is not None and np.isfinite(gaps).any():
            near = self._marked & (gaps < 1)
            self.moved.emit(int((np.where(near, gaps, np.inf) if near.any() else gaps).argmin()))

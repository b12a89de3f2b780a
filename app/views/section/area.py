"""The section: up to four linked views, their legend, and the display controls."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from ....core.errors import InputError, finite_number
from ....systems.portraits.kinds import PORTRAITS
from ...drawing.chart import Range
from ...model.surveyor import Surveyor
from ...model.wording import section_text
from ...model.workbench import Workbench
from ...project.plane import MAX_PROJECTIONS, framing
from ...project.session import Change
from ..widgets.controls import (
    Caption,
    Choice,
    Field,
    Text,
    column,
    grid_layout,
    holding,
    row,
    slider,
    tooltip,
    watch,
)
from ..widgets.plot import small_font
from .legend import Legend
from .portrait_bar import PortraitBar
from .view import SectionView

_TRY_ELSEWHERE = "Move a slider, or choose another portrait."
_OF_CURVES = "A curve is the slice of an orbit's torus."
_STARTING = "Starting the processes that compute this portrait…"
_COMPILING = (
    "Compiling the numerical code that draws this portrait…\n"
    "That is needed only once. You can already click."
)
_SLIDER_STEPS = 400
_SLICE_SHARE = 0.005  # of the range, each way; a thinner slice is sharper, and has fewer dots
_POINT_COUNTS = (500, 2000, 10_000, 100_000, 1_000_000)


class SectionArea(QWidget):
    """The display bar is the window's to place, since it needs more width than this may have."""

    def __init__(self, bench: Workbench, surveyor: Surveyor) -> None:
        super().__init__()
        self._session = bench.session
        self._bench = bench
        self._maps = bench.maps
        self.views = [SectionView(bench, surveyor, index) for index in range(MAX_PROJECTIONS)]
        self.legend = Legend(bench, self.views)
        self.display_bar = DisplayBar(bench)
        self._grid = grid_layout(0, 0)
        self._count = 0
        self.bar = PortraitBar(bench)
        self.description = Caption(tone="faint")
        self.description.setFont(small_font(self, 0.92))
        layout = column(self.bar, self._grid, self.description, self.legend, margin=2, spacing=1)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._session.listen(Change.VIEWS, self._arrange)
        watch(self, self._session, Change.VIEWS | Change.MAP | Change.RINGS, self._describe, 30)
        self._arrange()

    def find_cycle(self) -> None:
        pointed = (view for view in self.views if view.has_pointer and view.is_in_use)
        next(pointed, self.views[self._session.active_view]).find_cycle()

    def show_waiting(self) -> None:
        """Say what the first view waits for, until it has something to show."""
        bench = self._bench
        plot = self.views[0].plot
        has_no_map = any(grid.has_gaps for grid in bench.maps.layers.get(0, ()))
        is_blank = not bench.scenery.rings and (bench.scenery.is_busy or has_no_map)
        # The compiler rests between functions, and the notice should not flicker.
        if is_blank and (bench.pool.is_compiling or plot.notice == _COMPILING):
            plot.set_notice(_COMPILING)
        else:
            plot.set_notice(_STARTING if is_blank and bench.pool.is_starting else "")

    def _describe(self) -> None:
        name = self._session.projections[0].portrait
        text = PORTRAITS[name].about if name else section_text(self._session.space)
        if not name and self._session.portrait(0).has_curves:
            text = f"{text} {_OF_CURVES}"
        tone = "faint"
        if self._maps.is_barren(0):
            text, tone = f"Few or no starts in view are regular. {_TRY_ELSEWHERE}", "warning"
        elif self._bench.scenery.found_none:  # known long before a map has followed its orbits
            text, tone = f"No ring was found in view. {_TRY_ELSEWHERE}", "warning"
        self.description.show_text(text, tone)
        self.description.setToolTip(tooltip(text))

    def _arrange(self) -> None:
        count = len(self._session.projections)
        if count == self._count:
            return
        self._count = count
        for index, view in enumerate(self.views):
            self._grid.removeWidget(view)
            spans_both_rows = count == 3 and index == 0
            cell = (1, 1) if count == 3 and index == 2 else divmod(index, 2)
            self._grid.addWidget(view, *cell, 2 if spans_both_rows else 1, 1)
            view.setVisible(index < count)
        self._grid.setColumnStretch(0, 1)
        self._grid.setRowStretch(0, 1)
        self._grid.setColumnStretch(1, 1 if count > 1 else 0)
        self._grid.setRowStretch(1, 1 if count > 2 else 0)


class DisplayBar(QWidget):
    """The slice, which passes through the seed, the colouring, and the length of the orbits."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._session = bench.session
        self.slice_axis = Choice(
            self._choose_slice, "Keep only the points near the seed's value of this coordinate"
        )
        self.slider = slider(_SLIDER_STEPS, "Move the slice, and the seed with it")
        self.slider.valueChanged.connect(self._slide)
        self.value = Text()
        self.value.setFixedWidth(self.fontMetrics().horizontalAdvance("-0.00000 ±"))
        self.value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.tolerance = Field(self._edit_tolerance, "Half the thickness of the slice")
        self.tolerance.setFixedWidth(64)
        self._slice_controls = holding(row(self.slider, self.value, self.tolerance, spacing=3))
        self.colour_axis = Choice(
            lambda: self._session.set_display(colour_axis=self.colour_axis.value),
            "Colour the points by their orbit, or by a coordinate",
        )
        self.points = Choice(
            lambda: self._session.set_display(points=self.points.value),
            "Points drawn of each orbit; a slice traces twenty times as many",
        )
        colour = (Text("Colour"), self.colour_axis)
        points = (Text("Points"), self.points)
        layout = row(
            Text("Slice"), self.slice_axis, self._slice_controls, *colour, *points, margin=2
        )
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self._span: tuple[object, Range] = (None, (0.0, 1.0))
        watch(self, self._session, Change.SPACE | Change.DISPLAY | Change.SEED, self._refresh)

    def _refresh(self) -> None:
        session = self._session
        display = self._session.display
        space = session.space
        axis = display.slice_axis
        self.slice_axis.offer([("none", None), *((name, name) for name in space.coordinates)], axis)
        by_axis = ((name, name) for name in space.axes)
        self.colour_axis.offer([("orbit", None), *by_axis], display.colour_axis)
        counts = sorted({*_POINT_COUNTS, display.points})
        self.points.offer([(f"{n:,}".replace(",", " "), n) for n in counts], display.points)
        self._slice_controls.setEnabled(axis is not None)
        self.tolerance.show_text(f"{display.slice_tolerance:.3g}" if axis else "")
        self.value.setText("±")
        if axis is None:
            self.slider.setValue(0)
        else:
            low, high = self._span_of(axis)
            value = float(space.values(session.seed, axis))
            self.value.setText(f"{value:.3g} ±")
            self.slider.blockSignals(True)
            self.slider.setValue(round(_SLIDER_STEPS * np.clip((value - low) / (high - low), 0, 1)))
            self.slider.blockSignals(False)

    def _span_of(self, axis: str) -> Range:
        """The slider's range, which stays put while it is in use."""
        if self._span[0] != (self._session.space, axis):
            self._span = (
                (self._session.space, axis),
                self._bench.framer.framed((axis, axis), fit=framing).ranges[0],
            )
        return self._span[1]

    def _choose_slice(self) -> None:
        axis = self.slice_axis.value
        self._span = (None, (0.0, 1.0))
        if axis is None:
            self._session.set_display(slice_axis=None)
        else:
            tolerance = float(f"{_SLICE_SHARE * np.ptp(self._span_of(axis)):.1g}")
            self._session.set_display(slice_axis=axis, slice_tolerance=tolerance)

    def _slide(self, step: int) -> None:
        session = self._session
        axis = self._session.display.slice_axis
        if axis in session.space.coordinates:
            low, high = self._span_of(axis)
            seed = session.seed.copy()
            value = low + (high - low) * step / _SLIDER_STEPS
            decimals = 4 - int(np.floor(np.log10(high - low)))
            seed[session.space.coordinates.index(axis)] = round(value, decimals)
            session.set_seed(seed)

    def _edit_tolerance(self) -> None:
        if not self._bench.attempt(self._set_tolerance):
            self._refresh()

    def _set_tolerance(self) -> None:
        tolerance = finite_number("the slice's tolerance", self.tolerance.text())
        if tolerance <= 0:
            raise InputError("the slice's tolerance must be positive")
        self._session.set_display(slice_tolerance=tolerance)

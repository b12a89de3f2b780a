"""The section of a libration point: its primaries and energy, its rings, and what a click does."""

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from ....core.arrays import Floats
from ....core.errors import finite_number
from ....systems.bodies.primaries import PRIMARIES, primaries_with
from ....systems.mission.libration.energies import POINTS, usual_energies
from ....systems.mission.libration.outlines import encloses
from ...figures.charts.mission_charts import ring_kind, section_scale
from ...model.libration import LibrationBrowser
from ...model.workbench import Workbench
from ...project.session import Change
from ..widgets.chart_view import ChartView
from ..widgets.controls import Choice, Field, Text, check_box, column, row, sentence, slider, watch
from ..widgets.shape_switch import ShapeSwitch

_STEPS = 200


class LibrationView(QWidget):
    hover_described = Signal(str)

    def __init__(self, bench: Workbench, browser: LibrationBrowser) -> None:
        super().__init__()
        self._bench = bench
        self._browser = browser
        self.view = ChartView()
        self.plot = self.view.plot
        self.plot.has_cursor = True
        self.pair = Choice(lambda: self._choose(mu=self.pair.value), "The two bodies", 8)
        self.shape = ShapeSwitch(lambda on: bench.attempt(browser.set_shape, on))
        self.point = Choice(lambda: self._choose(point=self.point.value), "The libration point")
        self.slider = slider(
            _STEPS, "The energy, which rises to the right; halos branch off as it does"
        )
        self.slider.valueChanged.connect(self._slide)
        self.jacobi = Field(lambda: bench.attempt(self._edit_jacobi), "The Jacobi constant")
        self.jacobi.setFixedWidth(self.fontMetrics().horizontalAdvance("3.000000000"))
        tip = "Continue the clicked torus to the eccentricity of the bodies' real orbit"
        self.eccentric = check_box("Eccentricity", lambda on: bench.attempt(self._set_e, on), tip)
        header = row(self.pair, self.shape, self.point, None, self.eccentric, spacing=4)
        energy = row(Text("Energy"), self.slider, Text("C"), self.jacobi, spacing=4)
        layout = column(header, energy, self.view, margin=2, spacing=2)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.plot.viewport().setCursor(Qt.CursorShape.CrossCursor)
        self.plot.clicked.connect(lambda at, _: bench.attempt(browser.click, self._in_model(at)))
        self.plot.hovered.connect(lambda at, _: self.hover_described.emit(self._describe(at)))
        self._is_following = False
        self._shown: object = None
        topics = Change.LIBRATION | Change.SELECTION | Change.ORBITS | Change.DERIVED
        watch(self, bench.session, topics, self._refresh, 30)

    def _refresh(self) -> None:
        browser = self._browser
        choice = self._browser.choice
        self.view.show_chart(
            browser.chart(),
            sentence(browser.failure) if browser.failure else "Computing the rings…",
        )
        self.eccentric.setChecked(choice.e > 0)
        if choice == self._shown:
            return
        self._shown = choice
        pair = primaries_with(choice.mu)
        pairs = {each.mu: "-".join(each.bodies) for each in PRIMARIES.values()}
        own = f"mu = {choice.mu:.6g}"
        pairs.setdefault(choice.mu, f"{'-'.join(pair.bodies)}, {own}" if pair else own)
        self.pair.offer([(name, mu) for mu, name in pairs.items()], choice.mu)
        self.shape.show_frame(choice.frame)
        self.point.offer([(name, name) for name in POINTS], choice.point)
        self.jacobi.show_text(f"{choice.jacobi:.11g}")
        self.eccentric.setEnabled(pair is not None)
        least, greatest, _ = usual_energies(choice.frame, choice.point)
        self._is_following = True
        self.slider.setValue(
            round(_STEPS * np.clip((greatest - choice.jacobi) / (greatest - least), 0, 1))
        )
        self._is_following = False

    def _choose(self, **changes: object) -> None:
        self._bench.attempt(lambda: self._browser.choose(**changes))

    def _slide(self, step: int) -> None:
        if not self._is_following:
            choice = self._browser.choice
            least, greatest, _ = usual_energies(choice.frame, choice.point)
            decimals = 3 - int(np.floor(np.log10(greatest - least) + 0.5))
            self._choose(jacobi=round(greatest - (greatest - least) * step / _STEPS, decimals))

    def _edit_jacobi(self) -> None:
        self._browser.choose(jacobi=finite_number("the Jacobi constant", self.jacobi.text()))

    def _set_e(self, is_on: bool) -> None:
        pair = primaries_with(self._browser.choice.mu)
        self._browser.set_eccentricity(pair.e if is_on and pair else 0.0)

    def _in_model(self, at: Floats) -> Floats:
        origin, unit = section_scale(self._browser.choice.frame, self._browser.choice.point)
        return origin + at / unit

    def _describe(self, at: Floats | None) -> str:
        if at is None or self._browser.shown is None:
            return ""
        point = self._in_model(at)
        if family := self._browser.family_at(point):
            what = f"Click for this point's torus: {ring_kind(family)[1]}"
        elif encloses(self._browser.rim, point):
            what = "By a separatrix"
        else:
            what = "Outside the planar Lyapunov orbit"
        return f"x = {point[0]:.6f}, y = {point[1]:.6f}    {what}"

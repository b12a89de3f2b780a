"""A family of periodic orbits to move along, and the torus asked of the member in hand."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QModelIndex, QTimer
from PySide6.QtWidgets import QAbstractItemView, QLayout, QWidget

from ....core.errors import InputError, finite_number
from ....core.results.settings import LARGEST, Settings
from ....systems.bodies.primaries import PRIMARIES, primaries_with
from ....systems.mission.families.origins import ORIGINS
from ...model.families import TYPED, FamilyBrowser, remarks
from ...model.portraits import begin_map, is_stable_orbit
from ...model.workbench import Workbench
from ...project.family import FamilyChoice, family_title, measure_label, measured
from ...project.session import Change
from ...project.space import parameter_text
from ..setup.seed_panel import parse_numbers
from ..widgets.chart_view import ChartKey
from ..widgets.controls import (
    Choice,
    Collapsible,
    Field,
    Notice,
    Text,
    button,
    check_box,
    column,
    form,
    holding,
    row,
    sentence,
    slider,
    watch,
)
from ..widgets.shape_switch import ShapeSwitch
from ..widgets.table import RowTable
from .members import MemberRows
from .plot import FamilyPlot

_RESTING_MS = 250  # on one member, before its torus is sought
_ATTRACTING_PIXELS = 4
_NO_MU = "The file does not give its mass ratio: choose the bodies, or type mu."


class FamilyPanel(QWidget):
    def __init__(self, bench: Workbench, browser: FamilyBrowser) -> None:
        super().__init__()
        self._bench = bench
        self._session = bench.session
        self._browser = browser
        tip = "The family. File > Open adds one from a catalogue"
        self.family = Choice(lambda: self._try(self._choose_family), tip, 8)
        self.pair = Choice(lambda: self._try(self._choose_pair), "The two bodies", 7)
        self.shape = ShapeSwitch(lambda on: self._try(browser.set_shape, on))
        self.axes = [
            Choice(self._choose_axes, f"The {side} axis", 5) for side in ("horizontal", "vertical")
        ]
        self.plot = FamilyPlot()
        self.slider = slider(0, "Move along the family")
        self.plot.moved.connect(self._move)
        self.slider.valueChanged.connect(self._slide)
        self._key = key = ChartKey(lines=2)
        self.rows = MemberRows()
        self.table = RowTable(
            self.rows, ("0000.000 d", "Periapsis radius", "0:0 sidereal", "Stability", "0.000000")
        )
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.setMinimumHeight(3 * self.fontMetrics().height())
        self.table.selectionModel().currentRowChanged.connect(lambda index, _: self._step(index))
        self.table.clicked.connect(self._pick)
        self.table.activated.connect(self._pick)
        self.message = Notice()
        self._resting = QTimer(self, singleShot=True, interval=_RESTING_MS)
        self._resting.timeout.connect(self._ask)
        between = Text("vs")
        axes = row(self.axes[1], between, self.axes[0], spacing=4)
        for side in self.axes:
            axes.setStretchFactor(side, 1)
        browsing = column(axes, self.plot, key, self.slider, spacing=2)
        browsing.setStretch(1, 1)
        self._controls = holding(self._torus_controls())
        choices = column(self.family, row(self.pair, self.shape, spacing=3), spacing=3)
        layout = column(choices, browsing, self.table, margin=6)
        layout.addWidget(self._controls)
        layout.addWidget(self.message)
        layout.setStretch(1, 5)
        layout.setStretch(2, 3)
        self.setLayout(layout)
        self._for_family = (*self.axes, between, key, self.slider, self.table, self._controls)
        self._listed: tuple[FamilyChoice, bool] | None = None
        self._described: object = ()
        self._is_following = False
        topics = Change.FAMILY | Change.ORBITS | Change.SELECTION | Change.RESULTS
        watch(self, self._session, topics, self._refresh)
        self._session.listen(Change.SELECTION, self._resting.stop)

    def _torus_controls(self) -> QLayout:
        self.value = Field(lambda: self._try(self._edit_value), "Go to the orbit with this value")
        self.measure = Choice(self._show_value, "What the orbit is chosen by", 7)
        tip = "Let the bodies move on ellipses, as they really do"
        self.eccentric = check_box("Eccentricity", lambda on: self._try(self._edit_e, on), tip)
        self.e = Field(lambda: self._try(self._edit_e, True), "Of the bodies' orbit")
        tip = "How far the torus stands from its periodic orbit, or max for the largest"
        self.amplitude = Field(lambda: self._try(self._edit_amplitude), tip, "0")
        tip = "Pin this torus in the table. Otherwise the next one takes its place"
        self.pin_button = button("Pin", self._browser.pin, tip)
        tip = "Show the Poincaré section through this orbit. Only a stable one has rings around it"
        self.section_button = button("Section", lambda: self._try(begin_map, self._bench), tip)
        tip = "Which oscillation gives the size, if the orbit has two"
        self.mode = Choice(
            lambda: self._try(lambda: self._browser.reshape(mode=self.mode.value)), tip, 4
        )
        tip = "The mass ratio, from the file if it gives or implies one"
        self.mu = Field(lambda: self._try(self._browser.set_mass_ratio, self.mu.text()), tip)
        tip = "Search the trajectory that starts this far from the member's state instead"
        self.offset = Field(lambda: self._try(self._edit_offset), tip, "none, or 4 or 6 numbers")
        self.stable_only = check_box("List stable members only", lambda _: self._refresh())
        main = form()
        rest = form()
        main.addRow(self.measure, row(self.value, self.section_button, spacing=3))
        main.addRow(self.eccentric, self.e)
        main.addRow("Torus size (km)", row(self.amplitude, self.pin_button, spacing=3))
        for label, field in (("mode", self.mode), ("mu", self.mu), ("offset", self.offset)):
            rest.addRow(label, field)
        rest.addRow(self.stable_only)
        self.more = Collapsible("More", holding(rest))
        return column(main, self.more, spacing=0)

    def _refresh(self) -> None:
        choice = self._session.family
        names = [(family_title(name), name) for name in ORIGINS]
        own = (
            []
            if choice and choice.name
            else [(choice.catalogue.title if choice else "Choose…", "")]
        )
        if not self._browser.is_loading:
            self.family.offer([*own, *names], choice.name if choice else "")
            pair = (
                primaries_with(self._browser.primaries[0])
                if not choice or choice.knows_mu
                else None
            )
            pairs = [("-".join(each.bodies), each) for each in PRIMARIES.values()]
            self.pair.offer([("other bodies", None), *pairs] if pair is None else pairs, pair)
            self.shape.show_frame(self._browser.frame)
            self.shape.setEnabled(not choice or bool(choice.name))
        outsider = self._browser.outsider
        note = "Choose a family above, or open a catalogue."
        is_loading = self._browser.is_loading
        if is_loading:  # the family in hand is not the one that is named
            self.plot.show_chart(None, "Following the family…")
        else:
            trials = self._browser.trials.found
            self.plot.show_family(choice, trials, self._browser.is_on_member, note)
        self._key.show_chart(self.plot.chart)
        for widget in self._for_family:
            widget.setVisible(choice is not None)
        for widget in (self.slider, self.table):
            widget.setEnabled(not is_loading)
        self._controls.setVisible(bool(choice or outsider))
        self.pin_button.setEnabled(any(orbit.is_trial for orbit in self._session.orbits))
        self.section_button.setEnabled(is_stable_orbit(self._session.current, choice))
        if choice and not is_loading and (choice, self.stable_only.isChecked()) != self._listed:
            self._show_place(choice)
        if (choice, outsider) != self._described:
            self._described = choice, outsider
            self._show_fields(choice)

    def _show_place(self, choice: FamilyChoice) -> None:
        before = self._listed
        stable_only = self.stable_only.isChecked()
        self._listed = (choice, stable_only)
        self._is_following = True
        if before is None or (before[0].catalogue, before[1]) != (choice.catalogue, stable_only):
            self.rows.show_members(choice, stable_only)
        if choice.member in self.rows.rows:
            index = self.rows.index(self.rows.rows.index(choice.member), 0)
            if index.row() != self.table.currentIndex().row():
                self.table.setCurrentIndex(index)
                self.table.scrollTo(index, QAbstractItemView.ScrollHint.PositionAtCenter)
        self.slider.setMaximum(len(choice.members) - 1)
        self.slider.setPageStep(max(1, len(choice.members) // 20))
        self.slider.setValue(choice.index)
        runs_left = bool(self.plot.points[-1, 0] < self.plot.points[0, 0])  # as it does in the plot
        self.slider.setInvertedAppearance(runs_left)
        self.slider.setInvertedControls(runs_left)
        self._is_following = False

    def _show_fields(self, choice: FamilyChoice | None) -> None:
        outsider = self._browser.outsider
        message = ""
        if choice:
            labels = {
                name: measure_label(choice.label(name), unit)
                for name, (unit, _) in measured(choice).items()
            }
            for side, axis in zip(self.axes, choice.axes, strict=True):
                side.offer([(label, name) for name, label in labels.items()], axis)
            self.measure.offer([(labels[name], name) for name in TYPED], self.measure.value)
            self.mu.show_text(parameter_text(choice.catalogue.mu) if choice.knows_mu else "")
            self.offset.show_text(parameter_text(choice.offset))
            self._show_torus(choice.catalogue.mu, choice.e, choice)
            message = " ".join(remarks(choice)) if choice.knows_mu else _NO_MU
        if outsider and outsider.around and (frame := outsider.space.frame):
            self._show_torus(frame.mu, frame.e, outsider.around)
            where = "the ringed member" if self._browser.is_on_member else "no member here"
            change = "Its point fixes its size" if outsider.crossing else "The fields change it"
            message = f"{outsider.name} is around {where}. {change}."
        self._show_value()
        self.message.show_text(message, "faint" if outsider else "warning")

    def _show_torus(self, mu: float, e: float, size: FamilyChoice | Settings) -> None:
        pair = primaries_with(mu)
        self.eccentric.setChecked(e > 0)
        self.e.show_text(parameter_text(e or (pair.e if pair else 0.0)))
        self.amplitude.show_text(parameter_text(size.amplitude_km or "", 7))
        self.mode.offer([("nearer the plane", None), ("the other", 2)], size.mode)

    def _show_value(self) -> None:
        choice = self._session.family
        value = np.nan
        if choice and self._browser.is_on_member:
            periods, values = (measured(choice)[name][1] for name in ("Period", self.measure.value))
            near = slice(max(0, choice.index - 1), choice.index + 2)
            order = np.argsort(periods[near])
            wanted = choice.shown_period(periods[choice.index])
            value = (
                np.interp(wanted, periods[near][order], values[near][order])
                if choice.period
                else values[choice.index]
            )
        digits = 4 if self.measure.value in ("Periapsis", "Az", "Ay") else 7
        self.value.show_text(f"{float(f'{value:.{digits}g}'):.10g}" if np.isfinite(value) else "")

    def _try(self, command: Callable[..., None], *arguments: Any) -> None:
        self._resting.stop()
        try:
            command(*arguments)
        except InputError as error:
            self._show_fields(self._session.family)
            self.message.show_text(sentence(error), "warning")

    def _ask(self, **changes: Any) -> None:
        self._try(lambda: self._browser.ask(**changes))

    def _choose_family(self) -> None:
        if self.family.value:
            self._browser.open(self.family.value)

    def _choose_pair(self) -> None:
        if self.pair.value:
            self._browser.set_mass_ratio(self.pair.value.mu)

    def _choose_axes(self) -> None:
        if choice := self._session.family:
            self._session.set_family(choice.but(axes=tuple(side.value for side in self.axes)))

    def _move(self, index: int) -> None:
        self._browser.move(index)
        self._resting.start()

    def _slide(self, index: int) -> None:
        choice = self._session.family
        if choice is not None and not self._is_following:
            # A member is a pixel or two wide, so the mouse is drawn to the marked ones.
            pixels = _ATTRACTING_PIXELS if self.slider.isSliderDown() else 0
            reach = round(pixels * len(choice.members) / self.slider.width())
            near = range(max(0, index - reach), min(len(choice.members), index + reach + 1))
            self._move(min(near, key=lambda i: (not choice.members[i].mark, abs(i - index))))

    def _step(self, index: QModelIndex) -> None:
        if index.isValid() and not self._is_following:
            self._move(self.rows.places[self.rows.rows[index.row()]])

    def _pick(self, index: QModelIndex) -> None:
        self._browser.move(self.rows.places[self.rows.rows[index.row()]])
        self._ask()

    def _edit_value(self) -> None:
        self._browser.go_to(self.measure.value, finite_number("the value", self.value.text()))

    def _edit_e(self, is_on: bool) -> None:
        self._browser.reshape(e=finite_number("e", self.e.text().strip() or 0) if is_on else 0.0)

    def _edit_amplitude(self) -> None:
        text = self.amplitude.text().strip()
        size = text if text == LARGEST else finite_number("the size", text or 0)
        self._browser.reshape(amplitude_km=size or None)

    def _edit_offset(self) -> None:
        self._browser.ask(offset=tuple(parse_numbers(self.offset.text()).tolist()))

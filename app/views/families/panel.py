"""A family of periodic orbits to move along, and the torus asked of the member in hand."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QModelIndex, QTimer
from PySide6.QtWidgets import QAbstractItemView, QWidget

from ....core.errors import InputError, finite_number
from ....systems.three_body.families.origins import ORIGINS
from ....systems.three_body.mission.bodies import PRIMARIES, primaries_with
from ...model.families import FamilyBrowser, family_title, measured, remarks
from ...model.project.family import MEASURES, FamilyChoice
from ...model.project.session import Change
from ...model.project.space import parameter_text
from ...model.workbench import Workbench
from ..setup.seed_panel import parse_numbers
from ..widgets.controls import (
    Choice,
    Collapsible,
    Field,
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
from ..widgets.plot import small_font
from ..widgets.table import RowTable
from .members import MemberRows
from .plot import SYMBOLS, FamilyPlot

_RESTING_MS = 250  # on one member, before its torus is sought
_NO_MU = "The file does not give its mass ratio: choose the bodies, or type mu."


class FamilyPanel(QWidget):
    def __init__(self, bench: Workbench, browser: FamilyBrowser) -> None:
        super().__init__()
        self._bench, self._session, self._browser = bench, bench.session, browser
        tip = "The family. File > Open adds one from a catalogue"
        self.family = Choice(lambda: self._try(self._choose_family), tip, 8)
        self.pair = Choice(lambda: self._try(self._choose_pair), "The two bodies", 7)
        self.axes = [
            Choice(self._choose_axes, f"The {side} axis", 5) for side in ("level", "upright")
        ]
        self.plot, self.slider = FamilyPlot(), slider(0, "Move along the family")
        self.plot.moved.connect(self._move)
        self.slider.valueChanged.connect(self._slide)
        self._key = {mark: Text() for mark in SYMBOLS}
        key = holding(row(*self._key.values(), None, spacing=8))
        key.setFont(small_font(self))
        self.rows = MemberRows()
        self.table = RowTable(
            self.rows, ("00.000 d", "000 000 km", "0:0 sidereal", "Stability", "0.000000")
        )
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.setMinimumHeight(5 * self.fontMetrics().height())
        self.table.selectionModel().currentRowChanged.connect(lambda index, _: self._step(index))
        self.table.clicked.connect(self._pick)
        self.table.activated.connect(self._pick)
        self.message = Text(wrap=True)
        self._resting = QTimer(self, singleShot=True, interval=_RESTING_MS)
        self._resting.timeout.connect(self._ask)
        between = Text("vs")
        axes = row(self.axes[1], between, self.axes[0], spacing=4)
        for side in self.axes:
            axes.setStretchFactor(side, 1)
        browsing = column(axes, self.plot, key, self.slider, spacing=2)
        browsing.setStretch(1, 1)
        self._controls = holding(self._torus_controls())
        layout = column(row(self.family, self.pair, spacing=3), browsing, self.table, margin=6)
        layout.addWidget(self._controls)
        layout.addWidget(self.message)
        layout.setStretch(1, 5)
        layout.setStretch(2, 3)
        self.setLayout(layout)
        self._for_family = (*self.axes, between, key, self.slider, self.table, self._controls)
        self._listed: object = None
        self._is_following = False
        watch(self, self._session, Change.FAMILY | Change.ORBITS, self._refresh)
        self._session.listen(Change.SELECTION, self._resting.stop)

    def _torus_controls(self) -> Any:
        self.period = Field(
            lambda: self._try(self._edit_period), "Go to the orbit with this period"
        )
        self._period_label = Text()
        tip = "Let the bodies move on ellipses, as they really do"
        self.eccentric = check_box("Eccentricity", lambda on: self._try(self._edit_e, on), tip)
        self.e = Field(lambda: self._try(self._edit_e, True), "Of the bodies' orbit")
        tip = (
            "How far the torus stands from the orbit: a quasi-halo's width, or a Lissajous's height"
        )
        self.amplitude = Field(lambda: self._try(self._edit_amplitude), tip, "0")
        tip = "Keep this torus in the table. Otherwise the next one takes its place"
        self.keep_button = button("Keep", self._browser.keep, tip)
        tip = "Which oscillation gives the size, if the orbit has two"
        self.mode = Choice(lambda: self._ask(mode=self.mode.value), tip, 4)
        tip = "The mass ratio, from the file if it gives or implies one"
        self.mu = Field(lambda: self._try(self._browser.set_mass_ratio, self.mu.text()), tip)
        tip = "Search the trajectory that starts this far from the member's state instead"
        self.offset = Field(lambda: self._try(self._edit_offset), tip, "none, or 4 or 6 numbers")
        self.stable_only = check_box("List stable members only", lambda _: self._refresh())
        main, rest = form(), form()
        main.addRow(self._period_label, self.period)
        main.addRow(self.eccentric, self.e)
        main.addRow("Torus size (km)", row(self.amplitude, self.keep_button, spacing=3))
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
            self.pair.offer([("other bodies", None)] * (pair is None) + pairs, pair)
        self.plot.show_family(
            choice, "Choose a family of periodic orbits above, or open a catalogue."
        )
        for widget in self._for_family:
            widget.setVisible(choice is not None)
        if choice is None:
            self.message.show_text("")
            return
        self.keep_button.setEnabled(any(orbit.is_trial for orbit in self._session.orbits))
        for mark, text in self._key.items():
            is_used = any(member.mark == mark for member in choice.members)
            text.show_text(SYMBOLS[mark][1] * is_used, SYMBOLS[mark][2])
        if (choice, self.stable_only.isChecked()) != self._listed:
            self._show_place(choice)
            self._show_fields(choice)

    def _show_place(self, choice: FamilyChoice) -> None:
        before, self._listed = self._listed, (choice, self.stable_only.isChecked())
        self._is_following = True
        same = isinstance(before, tuple) and (before[0].catalogue, before[1]) == (
            choice.catalogue,
            self._listed[1],
        )
        if not same:
            self.rows.show_members(choice, self.stable_only.isChecked())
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

    def _show_fields(self, choice: FamilyChoice) -> None:
        measures, pair = measured(choice), primaries_with(choice.catalogue.mu)
        labels = [f"{name} ({measures[name][0]})".removesuffix(" ()") for name in MEASURES]
        for side, axis in zip(self.axes, choice.axes, strict=True):
            side.offer(zip(labels, MEASURES, strict=True), axis)
        self._period_label.setText(labels[0])
        period = choice.shown_period(measures["Period"][1][choice.index])
        self.period.show_text(f"{period:.7g}" if choice.member.period else "")
        self.eccentric.setChecked(choice.e > 0)
        self.e.show_text(parameter_text(choice.e or (pair.e if pair else 0.0)))
        self.amplitude.show_text(parameter_text(choice.amplitude_km or ""))
        self.mode.offer([("nearer the plane", None), ("the other", 2)], choice.mode)
        self.mu.show_text(parameter_text(choice.catalogue.mu) if choice.knows_mu else "")
        self.offset.show_text(parameter_text(choice.offset))
        self.message.show_text(" ".join(remarks(choice)) if choice.knows_mu else _NO_MU, "warning")

    def _try(self, command: Callable[..., None], *arguments: Any) -> None:
        self._resting.stop()
        try:
            command(*arguments)
        except InputError as error:
            self.eccentric.setChecked(bool(self._session.family and self._session.family.e))
            self.message.show_text(sentence(str(error)), "warning")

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
            reach = (
                round(4 * len(choice.members) / self.slider.width()) * self.slider.isSliderDown()
            )
            near = range(max(0, index - reach), min(len(choice.members), index + reach + 1))
            self._move(min(near, key=lambda i: (not choice.members[i].mark, abs(i - index))))

    def _step(self, index: QModelIndex) -> None:
        if index.isValid() and not self._is_following:
            self._move(self.rows.places[self.rows.rows[index.row()]])

    def _pick(self, index: QModelIndex) -> None:
        self._ask(index=self.rows.places[self.rows.rows[index.row()]], period=None)

    def _edit_period(self) -> None:
        self._browser.go_to_period(finite_number("the period", self.period.text()))

    def _edit_e(self, is_on: bool) -> None:
        self._browser.ask(e=finite_number("e", self.e.text().strip() or 0) if is_on else 0.0)

    def _edit_amplitude(self) -> None:
        size = finite_number("the size", self.amplitude.text().strip() or 0)
        self._browser.ask(amplitude_km=size or None)

    def _edit_offset(self) -> None:
        self._browser.ask(offset=tuple(parse_numbers(self.offset.text()).tolist()))

"""The selected orbit's elements, periods and sizes, each of which can be typed over."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from ....core.errors import InputError
from ....systems.bodies.elements import ELEMENT_NAMES
from ....systems.mission.design.targets import CLOSEST, FARTHEST, LAP, PERIAPSIS
from ...model.design import Designer, can_freeze, own_elements, own_values
from ...model.workbench import Workbench
from ...project.orbit import Orbit
from ...project.session import Change
from ...workers import design_jobs
from ..widgets.controls import (
    Choice,
    Collapsible,
    Field,
    Text,
    button,
    clear_form,
    column,
    form,
    holding,
    row,
    sentence,
    watch,
)
from ..widgets.option_form import StudyForm

FREEZE_TIP = "Move to the centre of the island, where the orbit no longer librates. The lap is kept"
_PLANES = {
    None: "the bodies' orbit",
    "equator": "its equator of date",
    "equator-j2000": "its equator at J2000",
    "icrf": "the ICRF",
    "ecliptic": "the ecliptic",
}
# Each field's label and tip.
_WORDS = {
    LAP: ("lap (days)", "The mean period, on fixed axes"),
    "apsides_days": ("apsides (days)", "The period of the libration, or of the apsides' turning"),
    "node_days": ("node (days)", "The period of the node's turning"),
    PERIAPSIS: ("least periapsis (km)", "From the body's centre, for all time in this model"),
    CLOSEST: ("closest (km)", "The least range from the periodic orbit's own point"),
    FARTHEST: ("farthest (km)", "The greatest range from the periodic orbit's own point"),
    "a_km": ("a (km)", "The start's osculating semi-major axis"),
    "ecc": ("eccentricity", ""),
    "i": ("inclination (°)", ""),
    "node": ("node (°)", ""),
    "argument": ("argument (°)", "Of the periapsis"),
    "anomaly": ("true anomaly (°)", ""),
}
_HINT = "Type over a value to get the nearest orbit that has it. Undo brings this one back."
_DIGITS = 7
_FREQUENCY_DIGITS = 10


class DesignPanel(QWidget):
    def __init__(self, bench: Workbench, designer: Designer) -> None:
        super().__init__()
        self._bench = bench
        self._session = bench.session
        self._designer = designer
        self.title = Text(bold=True, wrap=True)
        self.hint = Text(tone="faint", wrap=True)
        self.error = Text(wrap=True)
        self.fields: dict[str, Field] = {}
        self._target_form = form()
        self._element_form = form()
        self._heading = Text(tone="faint", wrap=True)
        self.freeze_button = button("Freeze", partial(self._try, designer.freeze), FREEZE_TIP)
        tip = "Make the periapsis swing least in the ephemeris model, from this date"
        self.dated_button = button(
            "Freeze from this date", partial(self._try, designer.freeze, True), tip
        )
        self.plane = Choice(self._refresh, "The plane that the elements are measured from", 8)
        self.plane.offer([(words, name) for name, words in _PLANES.items()], None)
        self.date = StudyForm(self._session, "sky", ("epoch", "span_days"))
        self.date.form.editors["span_days"].setPlaceholderText("five years")  # pyright: ignore
        plane = form()
        plane.addRow("elements on", self.plane)
        dated = column(plane, self.date, row(self.dated_button, None), spacing=3)
        self.more = Collapsible("Planes and dates", holding(dated))
        targets = self._target_form, row(self.freeze_button, None)
        parts = self.title, self.hint, *targets, self._heading, self._element_form, self.error
        self.setLayout(column(*parts, self.more, None, margin=8, spacing=4))
        self._values: dict[str, float] = {}
        self._elements: dict[str, Any] | None = None
        self._asked: object = None  # the orbit, plane and date of `_dated`
        self._dated: dict[str, Any] | None = None
        topics = Change.SELECTION | Change.RESULTS | Change.ORBITS | Change.DERIVED | Change.STUDY
        watch(self, self._session, topics, self._refresh)

    def _refresh(self) -> None:
        orbit = self._session.current
        self._values = own_values(orbit, self._bench.summaries.of(orbit)) if orbit else {}
        own = orbit and own_elements(orbit)
        has_dates = bool(
            orbit and own and own["body"] in ("Earth", "Moon") and _is_earth_moon(orbit)
        )
        is_dated = has_dates and self.plane.value is not None
        self._elements = self._on_plane(orbit) if orbit and is_dated else own
        shown = dict(self._values)
        if self._elements:
            shown |= {name: self._elements[name] for name in ELEMENT_NAMES}
        if list(shown) != list(self.fields):
            self._build(list(shown))
        for name, value in shown.items():
            if not (self.fields[name].hasFocus() and self.fields[name].isModified()):
                digits = _DIGITS if name in _WORDS else _FREQUENCY_DIGITS
                rounded = round(value, _FREQUENCY_DIGITS) + 0.0  # the sum turns -0 into 0
                self.fields[name].show_text(f"{rounded:.{digits}g}")
        self.title.show_text(orbit.name if orbit else "")
        self.hint.show_text(
            _HINT if shown else "Select an orbit to change its elements or periods."
        )
        plane = _PLANES[self.plane.value if is_dated else None]
        self._heading.show_text(f"Its start's elements ({own['body']}), on {plane}" if own else "")
        self.freeze_button.setVisible(can_freeze(orbit))
        self.dated_button.setEnabled(can_freeze(orbit))
        self.more.setVisible(has_dates)

    def _on_plane(self, orbit: Orbit) -> dict[str, Any] | None:
        """None until a worker has followed the orbit to the date."""
        sky = self._session.study.sky
        request = orbit.space.system, orbit.start, self.plane.value, sky.epoch, sky.kernel
        asked = orbit, *request[2:]

        def show(elements: dict[str, Any]) -> None:
            if self._asked == asked:
                self._dated = elements
                self._refresh()

        if asked != self._asked:
            self._asked = asked
            self._dated = None
            self._bench.run_job("Finding the elements", design_jobs.dated_elements, request, show)
        return self._dated

    def _build(self, names: list[str]) -> None:
        clear_form(self._target_form)
        clear_form(self._element_form)
        self.fields = {}
        for name in names:
            label, tip = _WORDS.get(name, (name, "Its frequency, in turns an iterate"))
            self.fields[name] = field = Field(partial(self._try, self._edit, name), tip)
            own_form = self._target_form if name in self._values else self._element_form
            own_form.addRow(Text(label), field)

    def _edit(self, name: str) -> None:
        orbit = self._session.current
        text = self.fields[name].text()
        if orbit and name in self._values:
            self._designer.set_target(orbit, self._values, name, text)
        elif orbit and self._elements:
            self._designer.set_element(orbit, self._elements, name, text)

    def _try(self, command: Any, *arguments: Any) -> None:
        self._bench.notify("")
        try:
            command(*arguments)
        except InputError as error:
            self.error.show_text(f"{sentence(error)} Nothing has changed.", "warning")
            self._refresh()
        else:
            self.error.show_text("")


def _is_earth_moon(orbit: Orbit) -> bool:
    frame = orbit.space.frame
    return frame is not None and frame.bodies == ("Earth", "Moon")

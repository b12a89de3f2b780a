"""The seed: the state whose hidden coordinates every click takes, and which can be launched."""

import re

import numpy as np
from PySide6.QtWidgets import QApplication, QWidget

from ....core.arrays import Floats
from ....core.errors import InputError, finite_number
from ....systems.portraits.portrait import CoordinatePortrait
from ...model.workbench import Workbench
from ...project.session import Change
from ...project.space import parameter_text
from ..widgets.controls import (
    Field,
    Text,
    button,
    clear_form,
    column,
    form,
    row,
    sentence,
    tooltip,
    watch,
)

_MOST_FIELDS = 12  # a table of samples may have hundreds of columns


def parse_numbers(text: str) -> Floats:
    """Numbers as copied from code or a spreadsheet: bracketed or not, with any usual separator."""
    text = re.sub(r"^\s*(?:np\.|numpy\.)?array|[][(){}]", " ", text).replace("−", "-")
    has_decimal_commas = re.search(r"\d,\d", text) and re.search(r"\d\s*[;\t]\s*[-+\d]", text)
    words = re.split(r"[\s,;]+", text.replace(",", ".") if has_decimal_commas else text)
    return np.array([finite_number("each value of a state", word) for word in words if word])


class SeedPanel(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._session = bench.session
        self.fields: dict[str, Field] = {}
        self._labels: list[Text] = []
        self._form = form()
        self.error = Text(wrap=True)
        self.launch_button = button("Launch", self._launch, "Launch exactly this state")
        self.paste_button = button("Paste", self.paste, "Launch the state on the clipboard")
        self._buttons = row(self.launch_button, self.paste_button)
        title = Text("Seed", bold=True)
        title.setToolTip(
            tooltip(
                "In a view of coordinates, a click sets those marked ✛, and takes the rest. "
                "A whole state can be typed or pasted into any field."
            )
        )
        self._key = Text("✛ set by a click", tone="faint")
        heading = row(title, None, self._key)
        self.setLayout(column(heading, self._form, self._buttons, self.error, spacing=3))
        watch(self, self._session, Change.SPACE | Change.SEED | Change.VIEWS, self._refresh)

    def paste(self) -> None:
        self._bench.attempt(self._launch_text, QApplication.clipboard().text())

    def _refresh(self) -> None:
        session = self._session
        names = session.space.coordinates[:_MOST_FIELDS]
        if tuple(self.fields) != names:
            clear_form(self._form)
            self.fields = {name: Field(lambda name=name: self._edit(name)) for name in names}
            self._labels = [Text() for _ in names]
            for label, field in zip(self._labels, self.fields.values(), strict=True):
                self._form.addRow(label, field)
        portrait = session.portrait(session.active_view)
        free = portrait.free if isinstance(portrait, CoordinatePortrait) and portrait.system else []
        self._key.setVisible(bool(free))
        for index, (name, field) in enumerate(self.fields.items()):
            self._labels[index].setText(f"{name[:14]} ✛" if index in free else name[:14])
            field.show_text(parameter_text(float(session.seed[index])))
        for each in (self.launch_button, self.paste_button):
            each.setEnabled(session.space.system is not None)
        self.error.show_text("")

    def _edit(self, name: str) -> None:
        session = self._session
        seed = self._session.seed.copy()
        try:
            values = parse_numbers(self.fields[name].text())
            if len(values) == 1:
                seed[session.space.coordinates.index(name)] = values[0]
            elif len(values) == len(seed):
                seed = values
            else:
                raise InputError(f"give one number for {name}, or all {len(seed)} of a state")
            if session.space.system and session.space.system.allowed(seed[None])[0]:
                session.space.system.check_state(seed)
        except InputError as error:
            self.error.show_text(sentence(error), "warning")
            return
        session.move_seed(seed)
        self.error.show_text("")

    def _launch(self) -> None:
        if self.error.isHidden():
            self._bench.attempt(self._bench.launch, self._session.seed[None])

    def _launch_text(self, text: str) -> None:
        self._bench.launch_pasted(parse_numbers(text))

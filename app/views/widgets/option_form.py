"""A form made from the fields of a dataclass of options, whose metadata gives type and help."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import Field as DataField
from dataclasses import fields, replace
from typing import Any

from PySide6.QtWidgets import QCheckBox, QWidget

from ....core.errors import InputError, finite_number, shortened
from ....systems.mission.sky.forces import FULL, POINT_MASSES
from ...project.session import Change, Session
from ...project.space import parameter_text
from .controls import Choice, Field, Notice, Text, column, form, sentence, tooltip, watch

# Where an option means something else in a study than in an export.
_OF_THE_SKY = {
    "span_days": {"help": "days flown (default: a year)", "hint": "a year"},
    "epoch": {"help": 'the date of the start, in TDB unless it is like "2030-01-31T12:00 UTC"'},
    "model": {
        "help": "de421 has point masses, and full adds the planets, the Moon's field and the "
        "Earth's J2",
        "choices": (FULL, POINT_MASSES),
    },
}


class OptionForm(QWidget):
    """An empty field stands for the option's default. `wording` gives the text of any choices.

    `notes` replace some of an option's metadata, by its name.
    """

    def __init__(
        self,
        options: Sequence[DataField[Any]],
        on_edit: Callable[[], None],
        notes: Mapping[str, Mapping[str, Any]] | None = None,
        wording: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__()
        self._options = options
        self._form = form()
        self._wording = wording or {}
        self.labels: dict[str, Text] = {}
        self.editors: dict[str, Choice | Field | QCheckBox] = {}
        self._choices: dict[str, Sequence[str | None]] = {}
        for option in options:
            metadata = {**option.metadata, **(notes or {}).get(option.name, {})}
            tip = metadata["help"]
            if offered := metadata.get("choices"):
                unset = [None] if option.default is None else []
                self._choices[option.name] = [*unset, *offered]
                editor = Choice(on_edit, tip, 8)
            elif option.metadata["type"] is bool:
                editor = QCheckBox()
                editor.setToolTip(tooltip(tip))
                editor.clicked.connect(lambda: on_edit())
            else:
                hint = "automatic" if option.default is None else parameter_text(option.default)
                hint = metadata.get("hint", hint)
                editor = Field(on_edit, tip, hint)
            self.editors[option.name] = editor
            words = option.name
            unit = option.metadata.get("unit")
            if unit:
                words = re.sub(r"_(km|[cm]m_s|days|min|percent|degrees)$", "", words) + f" ({unit})"
            words = re.sub(r"_(days|s|mm)$", r" (\1)", words).replace("_", " ")
            self.labels[option.name] = label = Text(words)
            label.setToolTip(tooltip(tip))
            self._form.addRow(label, editor)
        self.setLayout(self._form)

    def show_values(self, source: object) -> None:
        for name, editor in self.editors.items():
            value = getattr(source, name)
            if isinstance(editor, Choice):
                offered = [(self._wording.get(c, c) if c else "—", c) for c in self._choices[name]]
                editor.offer(offered, value)
            elif isinstance(editor, QCheckBox):
                editor.setChecked(value)
            else:
                editor.show_text("" if value is None else parameter_text(value))

    def show_only(self, names: Sequence[str]) -> None:
        for name, editor in self.editors.items():
            self._form.setRowVisible(editor, name in names)

    def values(self, names: Sequence[str] | None = None) -> dict[str, Any]:
        wanted = [option for option in self._options if names is None or option.name in names]
        return {option.name: self._value(option) for option in wanted}

    def _value(self, option: DataField[Any]) -> Any:
        editor = self.editors[option.name]
        kind = option.metadata["type"]
        if isinstance(editor, Choice):
            return editor.value
        if isinstance(editor, QCheckBox):
            return editor.isChecked()
        text = editor.text().strip()
        name = option.name.replace("_", " ")
        if not text or kind not in (int, float) or text == option.metadata.get("word"):
            return text or option.default
        number = finite_number(name, text)
        if kind is int and not number.is_integer():
            raise InputError(f"{name} must be a whole number, not {shortened(text)}")
        return kind(number)


class StudyForm(QWidget):
    """Some fields of one `part` of the session's study. A bad value is named, and changes nothing.

    That is said below the fields, or in a panel's own `error`, which the panel must write over
    when the study changes.
    """

    def __init__(
        self, session: Session, part: str, names: Sequence[str], error: Notice | None = None
    ) -> None:
        super().__init__()
        self._session = session
        self._part = part
        known = {option.name: option for option in fields(getattr(session.study, part))}
        notes = _OF_THE_SKY if part == "sky" else None
        self.form = OptionForm([known[name] for name in names], self._edit, notes)
        self.error = error or Notice(2)
        self.setLayout(column(self.form) if error else column(self.form, self.error, spacing=2))
        watch(self, session, Change.STUDY, self._refresh)
        if error is None:
            session.listen(Change.STUDY, lambda: self.error.show_text(""))

    def _refresh(self) -> None:
        self.form.show_values(getattr(self._session.study, self._part))

    def _edit(self) -> None:
        study = self._session.study
        try:
            changed = replace(getattr(study, self._part), **self.form.values())
        except InputError as error:
            self.error.show_text(f"{sentence(error)} Nothing has changed.", "warning")
        else:
            self._session.set_study(replace(study, **{self._part: changed}))
            self._session.announce(Change.STUDY)  # even the old value, typed again, ends a refusal

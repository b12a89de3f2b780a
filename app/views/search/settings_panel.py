"""The settings of the next search."""

from dataclasses import fields

from PySide6.QtWidgets import QWidget

from ....core.errors import InputError
from ....core.results.settings import Settings
from ...project.session import Change, Session
from ..widgets.controls import Collapsible, Text, button, column, row, sentence, watch
from ..widgets.option_form import OptionForm


class SettingsPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        # A search is on the section that is shown, so there is none to choose here.
        offered = [option for option in fields(Settings) if option.name not in ("section", "about")]
        general = [option for option in offered if not option.metadata["paper"]]
        paper = [option for option in offered if option.metadata["paper"]]
        self.general = OptionForm(general, self._edit)
        self.paper = OptionForm(paper, self._edit)
        self.error = Text(wrap=True)
        self.reset_button = button("Defaults", lambda: session.set_settings(Settings()))
        note = Text("These apply to the next search.", tone="faint")
        more = Collapsible("The paper's settings", self.paper)
        self.setLayout(column(self.general, self.error, more, row(note, None, self.reset_button)))
        watch(self, session, Change.SETTINGS, self._refresh)

    def _refresh(self) -> None:
        self.general.show_values(self._session.settings)
        self.paper.show_values(self._session.settings)
        self.error.show_text("")

    def _edit(self) -> None:
        try:
            self._session.set_settings(Settings(**self.general.values(), **self.paper.values()))
        except InputError as error:
            self.error.show_text(f"{sentence(error)} Nothing has changed.", "warning")

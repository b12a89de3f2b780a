"""Asks for a figure's size and resolution."""

import json
from contextlib import suppress
from dataclasses import asdict, fields

from PySide6.QtWidgets import QWidget

from ...figures.pages import Page
from ...model.workbench import Workbench
from ..preferences import Preferences
from ..widgets.option_form import OptionForm
from ..widgets.task_dialog import TaskDialog


class FigureDialog(TaskDialog):
    """`page` is set once it is accepted."""

    def __init__(self, parent: QWidget, bench: Workbench, preferences: Preferences) -> None:
        super().__init__(parent, bench, "Save the figure", "Save…")
        self._preferences = preferences
        self.options = OptionForm(fields(Page), lambda: None)
        last = Page()
        self.page: Page | None = None
        with suppress(ValueError, TypeError):
            last = Page(**json.loads(preferences.text("figure_page", "{}")))
        self.options.show_values(last)
        self.arrange(self.options)

    def begin(self) -> None:
        self.page = Page(**self.options.values())
        self._preferences.set("figure_page", json.dumps(asdict(self.page)))
        self.accept()

"""Asks for a figure's size, resolution and background."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QCheckBox, QWidget

from ....core.errors import InputError, finite_number
from ...model.workbench import Workbench
from ..shell.preferences import Preferences
from ..widgets.controls import Field, form
from ..widgets.task_dialog import TaskDialog
from .figures import Page

_LIMITS = {"width": (30, 1000, "mm"), "height": (30, 1000, "mm"), "resolution": (50, 1200, "dpi")}
_MOST_PIXELS = 100e6


class FigureDialog(TaskDialog):
    """`page` is set once it is accepted. The height starts in the proportion of `shown`."""

    def __init__(
        self, parent: QWidget, bench: Workbench, preferences: Preferences, shown: QSize
    ) -> None:
        super().__init__(parent, bench, "Save the figure", "Save…")
        self._preferences, fields = preferences, form()
        self.page: Page | None = None
        self.fields = {name: Field() for name in _LIMITS}
        for name, field in self.fields.items():
            fields.addRow(f"{name.capitalize()} ({_LIMITS[name][2]})", field)
        self.fields["width"].setText(preferences.text("figure/width", "160"))
        self.fields["resolution"].setText(preferences.text("figure/resolution", "300"))
        self.fields["height"].setPlaceholderText("in proportion")
        self._proportion = shown.height() / shown.width()
        self.light = QCheckBox("Light background")
        self.light.setChecked(True)
        self.arrange(fields, self.light)

    def begin(self) -> None:
        width, resolution = self._value("width"), self._value("resolution")
        height = (
            self._value("height")
            if self.fields["height"].text().strip()
            else width * self._proportion
        )
        if width * height * (resolution / 25.4) ** 2 > _MOST_PIXELS:
            raise InputError("a figure has at most 100 million pixels; lower its resolution")
        for name in ("width", "resolution"):
            self._preferences.set(f"figure/{name}", self.fields[name].text())
        self.page = Page(width, height, resolution, self.light.isChecked())
        self.accept()

    def _value(self, name: str) -> float:
        least, most, unit = _LIMITS[name]
        if not least <= (value := finite_number(f"the {name}", self.fields[name].text())) <= most:
            raise InputError(f"the {name} must be from {least} to {most} {unit}")
        return value

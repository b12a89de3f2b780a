"""Asks what the columns of a trajectory file are."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ....core.formats.samples import FULL_TURNS, Samples
from ...model.imports import add_samples
from ...model.workbench import Workbench
from ...operations.recipes import Recipe, reading_recipe
from ...workers import file_jobs
from ..widgets.controls import Choice, Field, Text, clear_form, form, holding, row, scrolling
from ..widgets.task_dialog import TaskDialog

_LEAVE_OUT = "leave out"
_ROLES = [
    ("coordinate or time", None),
    ("angle in degrees", "deg"),
    ("angle in radians", "rad"),
    ("angle in turns", "turns"),
    (_LEAVE_OUT, _LEAVE_OUT),
]
_MOST_COLUMNS = 200  # that are listed; each has a widget, and any further ones are coordinates
ARRAY_FILES = (".npz", ".mat")


class TrajectoryDialog(TaskDialog):
    """`variable` chooses among the arrays of a file that holds several."""

    def __init__(self, parent: QWidget, bench: Workbench, path: Path) -> None:
        super().__init__(parent, bench, "Open a trajectory", "Find torus")
        self._path = path
        self.roles: list[Choice] = []
        self._columns = form()
        self.variable = Field(self._list_columns, "The name of the array to read", "the only one")
        naming = holding(row(Text("Variable"), self.variable))
        intro = Text(
            f"{path.name} is read as equally spaced samples of one orbit. A time or index column "
            "is recognised by itself; say which columns are angles, and choose one of several "
            "particles or monitors. With no map, R_KAM is unavailable, and the validation error "
            "decides.",
            wrap=True,
        )
        self.arrange(intro, naming, scrolling(holding(self._columns)))
        naming.setVisible(path.suffix.lower() in ARRAY_FILES)
        self.resize(520, 380)
        self._list_columns()

    def begin(self) -> None:
        chosen = {number: role.value for number, role in enumerate(self.roles, 1) if role.value}
        only = {str(number): role[0] for number, role in chosen.items() if isinstance(role, tuple)}
        ignored = [number for number, role in chosen.items() if role == _LEAVE_OUT]
        angles = {number: role for number, role in chosen.items() if role in FULL_TURNS}
        arguments = (self._path, angles, ignored, only, self.variable.text().strip() or None)
        add = partial(self._add, reading_recipe(*arguments))
        self.work("Reading the trajectory", file_jobs.samples, arguments, add)

    def _list_columns(self) -> None:
        arguments = (self._path, self.variable.text().strip() or None)
        self.work("Reading the columns", file_jobs.column_summaries, arguments, self._show_columns)

    def _show_columns(self, columns: list[tuple[str, str, list[str]]]) -> None:
        clear_form(self._columns)
        self.roles = [Choice(lambda: None) for _ in columns[:_MOST_COLUMNS]]
        for (name, span, labels), role in zip(columns, self.roles, strict=False):
            role.offer([*_ROLES, *((f"only {label[:30]}", (label,)) for label in labels)], None)
            self._columns.addRow(Text(name), holding(row(role, Text(span, tone="faint"), None)))

    def _add(self, reading: Recipe, samples: Samples) -> None:
        add_samples(self.bench, self._path.name, samples, reading)
        self.accept()

"""A family's members as the rows of a table."""

import math
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from ....core.arrays import Floats
from ....core.units import number_text
from ...project.family import ChartedMember, FamilyChoice, measured
from ..widgets.controls import tooltip
from ..widgets.table import Role, RowModel
from ..widgets.theme import theme

_MEASURES = {
    "Period": "Period",
    "Periapsis": "Periapsis",
    "Stability": "Stability",
    "Jacobi": "Jacobi constant",
}


class MemberRows(RowModel):
    headings = ("Period", "Periapsis", "Note", "Stability", "Jacobi", "Id")

    def __init__(self) -> None:
        super().__init__()
        self.places: dict[ChartedMember, int] = {}
        self._measures: dict[str, tuple[str, Floats]] = {}
        self._label: Callable[[str], str] = str

    def show_members(self, choice: FamilyChoice, stable_only: bool) -> None:
        self.set_rows([])
        self.places = {member: place for place, member in enumerate(choice.members)}
        self._measures = measured(choice)
        self._label = choice.label
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.headings) - 1)
        self.set_rows([member for member in choice.members if member.stable or not stable_only])

    def title(self, heading: str) -> str:
        return self._label(heading)

    def cell(self, row: ChartedMember, heading: str, role: int) -> object:
        value = self.sort_key(row, heading)
        if role == Role.DisplayRole and value is not None:
            if heading not in _MEASURES:
                return str(value)
            unit = self._measures[_MEASURES[heading]][0].replace("days", "d")
            digits = {"Jacobi": 7, "Stability": 3}.get(heading, 4)
            return f"{number_text(value, digits)} {unit}".strip()
        if role == Role.ForegroundRole and row.mark == "impact":
            return QColor(theme().warning)
        return tooltip(row.label) if role == Role.ToolTipRole else None

    def sort_key(self, row: ChartedMember, heading: str) -> Any:
        if heading not in _MEASURES:
            return row.id if heading == "Id" else row.label or None
        value = float(self._measures[_MEASURES[heading]][1][self.places[row]])
        return value if math.isfinite(value) else None

"""The switches for an unstable orbit's manifolds."""

from PySide6.QtWidgets import QWidget

from ....core.errors import finite_number
from ...drawing.curve import MANIFOLD_NAMES
from ...model.periodic import default_span_days, has_manifolds, show_manifold, toggle_manifold
from ...model.workbench import Workbench
from ...project.orbit import Orbit
from ..widgets.controls import Field, Text, row, toggle

_TIPS = {"unstable": "Draw the paths that leave it", "stable": "Draw the paths that lead to it"}


class ManifoldBar(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._orbit: Orbit | None = None
        self.buttons = {
            kind: toggle(
                kind.capitalize(), lambda kind=kind: bench.attempt(self._toggle, kind), tip
            )
            for kind, tip in _TIPS.items()
        }
        self.span = Field(lambda: bench.attempt(self._redraw), "How many days they are followed")
        self._unit = Text("days", tone="faint")
        parts = (Text("Manifold", tone="faint"), *self.buttons.values(), self.span, self._unit)
        self.setLayout(row(*parts, None, spacing=4))

    def show_orbit(self, orbit: Orbit | None) -> None:
        if orbit is not self._orbit:
            self._orbit = orbit
            self.span.clear()
        self.setVisible(orbit is not None and has_manifolds(orbit))
        days = default_span_days(orbit) if orbit else None
        self.span.setPlaceholderText(f"{days or 0:g}")
        self.span.setVisible(days is not None)
        self._unit.setVisible(days is not None)
        for kind, button in self.buttons.items():
            button.setChecked(kind in self._shown())

    def _shown(self) -> list[str]:
        names = {curve.name for curve in self._orbit.curves} if self._orbit else ()
        return [kind for kind, name in MANIFOLD_NAMES.items() if name in names]

    def _days(self) -> float | None:
        return finite_number("the span", text) if (text := self.span.text().strip()) else None

    def _toggle(self, kind: str) -> None:
        self.show_orbit(self._orbit)  # the button follows the curve, which may be refused
        if self._orbit is not None:
            toggle_manifold(self._bench, self._orbit, kind, self._days())

    def _redraw(self) -> None:
        for kind in self._shown() or ["unstable"]:
            if self._orbit is not None:
                show_manifold(self._bench, self._orbit, kind, self._days())

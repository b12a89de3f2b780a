"""The selected torus in three dimensions, with the choice of how to see it."""

from collections.abc import Callable, Hashable

from PySide6.QtWidgets import QWidget

from ...drawing.scene import Scene
from ...figures.scenes.torus_scene import Slices, orbit_scene
from ...figures.shapes.torus_shape import (
    coordinate_embedding,
    principal_embedding,
    ring_embedding,
    thinnest_angle,
)
from ...model.workbench import Workbench
from ...project.orbit import Orbit
from ...project.session import Change
from ..widgets.controls import Choice, Text, column, holding, row, slider, watch
from ..widgets.scene_canvas import SceneCanvas
from ..widgets.theme import theme

_RING = "Angles as rings"
_PRINCIPAL = "Principal axes"
_COORDINATES = "Coordinates"
_PRINCIPAL_LABELS = ("widest", "second widest", "third widest")
_SLIDER_STEPS = 100


class TorusView(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._session = bench.session
        self.canvas = SceneCanvas()
        self.mode = Choice(self._choose_mode, "How the states are placed in three dimensions", 6)
        self.axes = [Choice(self._refresh, "A coordinate to show", 2) for _ in range(3)]
        self._axis_row = holding(row(*self.axes, spacing=2))
        self.held = Choice(self._refresh, "The angle across which the 3-torus is sliced")
        self.held.offer([(f"θ{index + 1}", index) for index in range(3)], 2)
        self.count = Choice(self._refresh, "How many evenly spaced slices are shown")
        self.count.offer([(f"×{count}", count) for count in (1, 2, 3, 4, 6)], 1)
        self.angle = slider(_SLIDER_STEPS, "The angle of the slice, in turns")
        self.angle.valueChanged.connect(lambda _: self._refresh())
        self.slice_row = holding(row(Text("Slice"), self.held, self.angle, self.count, spacing=3))
        top = column(self.mode, self._axis_row, spacing=2)
        layout = column(top, self.canvas, self.slice_row, margin=2, spacing=2)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._offered: list[str] = []
        self._sliced: Orbit | None = None
        self._preferred: str | None = None
        self._drawn: tuple[Hashable, Hashable] = (None, None)
        topics = Change.SELECTION | Change.RESULTS | Change.POINTS | Change.ORBITS | Change.SPACE
        watch(self, self._session, topics | Change.DISPLAY, self._refresh, 60)

    def scene(self, orbit: Orbit) -> Scene:
        """As it is drawn, or would be if this view were shown."""
        axes = [choice.value for choice in self.axes]
        if [*orbit.space.axes, ""] != self._offered:
            axes = [*orbit.space.axes, ""][:3]
        slices = Slices(self.held.value, self.angle.value() / _SLIDER_STEPS, self.count.value)
        return _scene(orbit, self.mode.value, axes, slices)

    def _choose_mode(self) -> None:
        self._preferred = self.mode.value
        self._refresh()

    def _refresh(self) -> None:
        orbit = self._session.current
        torus = orbit.torus if orbit else None
        self.mode.offer([(mode, mode) for mode in _modes(orbit)], self._preferred)
        self.mode.setEnabled(orbit is not None)
        mode = self.mode.value
        self._axis_row.setVisible(orbit is not None and mode == _COORDINATES)
        self.slice_row.setVisible(bool(torus and torus.dimension == 3))
        if orbit is None:
            self._drawn = (None, None)
            self.canvas.show_scene(None, note="Select an orbit to see its torus.")
        elif "torus" in self._session.display.panes:
            self._show_torus(orbit, mode)

    def _show_torus(self, orbit: Orbit, mode: str) -> None:
        names = [*orbit.space.axes, ""]
        chosen = [choice.value for choice in self.axes]
        if names != self._offered:
            self._offered = names
            chosen = [*names, ""][:3]
        for choice, name in zip(self.axes, chosen, strict=True):
            choice.offer([(name or "none", name) for name in names], name)
        if orbit.torus and orbit is not self._sliced:
            self._sliced = orbit
            self.held.setCurrentIndex(thinnest_angle(orbit.torus))
        slices = Slices(self.held.value, self.angle.value() / _SLIDER_STEPS, self.count.value)
        note = "" if orbit.torus else "the orbit alone"
        if orbit.torus and orbit.torus.dimension == 3:
            note = f"θ{slices.held + 1} = " + ", ".join(f"{angle:.2f}" for angle in slices.angles)
        subject = (
            orbit,
            orbit.torus,
            mode,
            tuple(chosen),
            len(orbit.states),
            slices.held,
            slices.count,
        )
        self._draw(orbit, subject, slices, note, lambda: _scene(orbit, mode, chosen, slices))

    def _draw(
        self,
        orbit: Orbit,
        subject: Hashable,
        moment: Hashable,
        note: str,
        make: Callable[[], Scene],
    ) -> None:
        """The framing stays while a slider moves through the moments of one subject."""
        if orbit.space != self._session.space:
            note = f"{orbit.space.description}\n{note}"
        details = (moment, note, orbit.colour, theme())
        if (subject, details) != self._drawn:
            self.canvas.show_scene(make(), orbit.colour, note, keep_frame=subject == self._drawn[0])
            self._drawn = (subject, details)


def _modes(orbit: Orbit | None) -> list[str]:
    if orbit is None or orbit.torus is None:
        return [_COORDINATES]
    has_rings = len(orbit.torus.observable.circles) >= 2
    return [_RING, _PRINCIPAL, _COORDINATES] if has_rings else [_PRINCIPAL, _COORDINATES]


def _scene(orbit: Orbit, mode: str, axes: list[str], slices: Slices) -> Scene:
    if orbit.torus and mode == _RING:
        return orbit_scene(orbit, ring_embedding(orbit.torus), (), slices, True)
    if orbit.torus and mode == _PRINCIPAL:
        return orbit_scene(orbit, principal_embedding(orbit.torus), _PRINCIPAL_LABELS, slices)
    is_position = orbit.space.are_positions(axes)
    embedding = coordinate_embedding(orbit.space, axes)
    return orbit_scene(orbit, embedding, tuple(axes), slices, is_position)

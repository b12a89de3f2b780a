"""The selected torus in three dimensions, with the choice of how to see it."""

from collections.abc import Hashable

from PySide6.QtWidgets import QWidget

from ..model.orbit import Orbit
from ..model.scene import Scene, Slices, orbit_scene
from ..model.session import Change
from ..model.torus_shape import coordinate_embedding, principal_embedding, ring_embedding
from ..model.workbench import Workbench
from .scene_canvas import SceneCanvas
from .theme import theme
from .widgets import Choice, Text, column, holding, row, slider, watch

_RING, _PRINCIPAL, _COORDINATES = "Angles as rings", "Widest axes", "Coordinates"
_SLIDER_STEPS = 100


class TorusView(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._session = bench, bench.session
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
        top = row(self.mode, self._axis_row, spacing=2)
        layout = column(top, self.canvas, self.slice_row, margin=2, spacing=2)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._preferred: str | None = None
        self._drawn: tuple[Hashable, Hashable] = (None, None)
        topics = Change.SELECTION | Change.RESULTS | Change.POINTS | Change.ORBITS | Change.SPACE
        watch(self, self._session, topics, self._refresh, 60)

    def _choose_mode(self) -> None:
        self._preferred = self.mode.value
        self._refresh()

    def _refresh(self) -> None:
        orbit = self._session.current
        torus = orbit.torus if orbit else None
        modes = _modes(orbit)
        self.mode.offer([(mode, mode) for mode in modes], self._preferred)
        self.mode.setEnabled(orbit is not None)
        mode = self.mode.value
        self._axis_row.setVisible(orbit is not None and mode == _COORDINATES)
        self.slice_row.setVisible(torus is not None and torus.dimension == 3)
        if orbit is None:
            self._drawn = (None, None)
            self.canvas.show_scene(None, note="Select an orbit to see its torus.")
            return
        names, chosen = list(orbit.space.axes), [choice.value for choice in self.axes]
        if not set(chosen) <= set(names) or self._drawn[0] is None:
            chosen = (names * 3)[:3]
        for choice, name in zip(self.axes, chosen, strict=True):
            choice.offer([(name, name) for name in names], name)
        slices = Slices(self.held.value, self.angle.value() / _SLIDER_STEPS, self.count.value)
        subject = (orbit, torus, mode, tuple(chosen), len(orbit.states))
        details = (slices, orbit.colour, theme(), self._session.space)
        if (subject, details) != self._drawn:
            note = self._note(orbit, slices)
            scene = _scene(orbit, mode, chosen, slices)
            self.canvas.show_scene(scene, orbit.colour, note, keep_frame=subject == self._drawn[0])
            self._drawn = (subject, details)

    def _note(self, orbit: Orbit, slices: Slices) -> str:
        torus, notes = orbit.torus, []
        if orbit.space != self._session.space:
            notes.append(orbit.space.description)
        if torus is None:
            notes.append("the orbit alone: no torus")
        elif torus.dimension == 3:
            angles = ", ".join(f"{angle:.2f}" for angle in slices.angles)
            notes.append(f"θ{slices.held + 1} = {angles}")
        return "\n".join(notes)


def _modes(orbit: Orbit | None) -> list[str]:
    if orbit is None or orbit.torus is None:
        return [_COORDINATES]
    has_rings = len(orbit.torus.observable.circles) >= 2
    return [_RING] * has_rings + [_PRINCIPAL, _COORDINATES]


def _scene(orbit: Orbit, mode: str, axes: list[str], slices: Slices) -> Scene:
    if orbit.torus and mode == _RING:
        return orbit_scene(orbit, ring_embedding(orbit.torus), ("", "", ""), slices, True)
    if orbit.torus and mode == _PRINCIPAL:
        return orbit_scene(orbit, principal_embedding(orbit.torus), ("1", "2", "3"), slices)
    is_position = bool(orbit.space.landmarks(axes))
    embedding = coordinate_embedding(orbit.space, axes)
    return orbit_scene(orbit, embedding, tuple(axes), slices, is_position)

"""The space view: orbits, tori, a family and manifolds among the bodies."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QWidget

from ...drawing.among_bodies import VIEWPOINTS, Viewpoint
from ...drawing.camera import ANGLES
from ...drawing.scene import Scene
from ...figures.scenes.space_scene import SpaceScenes, subject_space
from ...model.families import FamilyBrowser
from ...model.workbench import Workbench
from ...project.session import Change
from ..widgets.controls import (
    Choice,
    Text,
    check_box,
    column,
    holding,
    row,
    slider,
    toggle,
    watch,
)
from ..widgets.scene_canvas import SceneCanvas

_STEPS = 120


class SpaceView(QWidget):
    def __init__(self, bench: Workbench, browser: FamilyBrowser) -> None:
        super().__init__()
        self._bench = bench
        self._session = bench.session
        self._browser = browser
        self._scenes = SpaceScenes(bench.session, bench.track_of)
        self.canvas = SceneCanvas()
        self.viewpoint = Choice(
            lambda: self._session.set_display(viewpoint=self.viewpoint.value),
            "The frame. A pulsating one holds the bodies still, and its km are those at their mean "
            "separation; the others show true distances",
            6,
        )
        self.angles = {
            name: toggle(name, lambda name=name: self._look(name), "The direction to look from")
            for name in ANGLES
        }
        self.family = check_box("Family", lambda on: self._session.set_display(show_family=on))
        self.anomaly = slider(
            _STEPS, "Move the bodies, and dots on the selection, round a revolution"
        )
        self.anomaly.valueChanged.connect(lambda _: self._refresh())
        self._degrees = Text(tone="faint")
        self._degrees.setFixedWidth(self.fontMetrics().horizontalAdvance("3600°"))
        self._footer = holding(row(Text("True anomaly"), self.anomaly, self._degrees, self.family))
        header = row(self.viewpoint, *self.angles.values(), spacing=2)
        header.setStretch(0, 1)
        layout = column(header, self.canvas, self._footer, margin=2, spacing=2)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.canvas.turned.connect(self._show_angle)
        self._subject: object = None
        self._is_compact = False
        content = Change.ORBITS | Change.RESULTS | Change.SELECTION | Change.DERIVED
        watch(
            self,
            self._session,
            content | Change.PROGRESS | Change.FAMILY | Change.DISPLAY,
            self._refresh,
            20,
        )
        self._show_angle()

    def set_compact(self, is_compact: bool) -> None:
        """Beside a section, the picture needs the room of the anomaly's slider."""
        self._is_compact = is_compact
        self._refresh()

    def fit(self, to_selection: bool) -> None:
        """Frame the selection, or else everything that is drawn."""
        if (scene := self.canvas.scene) is not None:
            every = np.concatenate([np.empty((0, 3)), *(line.points for line in scene.strokes)])
            self.canvas.camera.fit(scene if to_selection else replace(scene, focus=every))
            self.canvas.update()

    def scene(self) -> Scene:
        return self._scenes.scene(
            2 * math.pi * self.anomaly.value() / _STEPS, self._browser.is_browsing
        )

    def _refresh(self) -> None:
        session = self._session
        tracks = self._bench.tracks
        space = subject_space(session)
        current = session.current
        frame = space.frame
        viewpoint = session.display.viewpoint
        offered = [(Viewpoint(name).label(frame), name) for name in VIEWPOINTS] if frame else []
        self.viewpoint.offer(offered or [("The flow's coordinates", viewpoint)], viewpoint)
        self._footer.setVisible(frame is not None and not self._is_compact)
        self.family.setVisible(session.family is not None)
        self.family.setChecked(session.display.show_family)
        self._degrees.setText(f"{360 * self.anomaly.value() // _STEPS}°")
        if "space" not in session.display.panes:
            return
        if not space.has_flow:
            self.canvas.show_scene(None, note="This system has no flow, so no orbits in space.")
            return
        is_browsing = self._browser.is_browsing
        scene = self.scene()
        drawn = [(self._bench.track_of(orbit), orbit.curves) for orbit in session.selection]
        subject = (space.name, frame and frame.mu, viewpoint, drawn)
        is_waiting = current is not None and (current.is_pending or tracks.is_due(current))
        note = "following the orbit…" if is_waiting else tracks.failure(current) if current else ""
        is_kept = subject == self._subject
        if is_browsing or is_waiting:
            # The picture holds still for as long as it shows the member well.
            subject = None
            is_kept = self.canvas.shows_well(scene)
        self._subject = subject
        self.canvas.show_scene(scene, note=note, keep_frame=is_kept)

    def _look(self, name: str) -> None:
        self.canvas.look_from(ANGLES[name])

    def _show_angle(self) -> None:
        for name, button in self.angles.items():
            button.setChecked(self.canvas.camera.angles == ANGLES[name])

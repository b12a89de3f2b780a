"""Paths among the primaries as a scene, in any of the frames that the window offers."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.phrases import capitalised
from ...systems.bodies.equilibria import libration_points
from ...systems.bodies.frames import RotatingFrame
from .curve import Curve
from .scene import Body, Stroke

VIEWPOINTS = ("pulsating", "rotating-1", "rotating-0", "inertial-1", "inertial-0")
_DENSE = 3000  # points, beyond which a path is drawn thin so that its strands show


@dataclass(frozen=True)
class Viewpoint:
    """`name` is one of VIEWPOINTS. Lengths are in semi-major axes."""

    name: str

    def place(self, frame: RotatingFrame | None, states: Floats, times: Floats | None) -> Floats:
        """Positions in the picture. A flow with no frame has only its own coordinates."""
        if frame is None:
            count = 3 if states.shape[1] == 3 else min(3, states.shape[1] // 2)
            return np.pad(states[:, :count], [(0, 0), (0, 3 - count)])
        kind, _, body = self.name.partition("-")
        if not body or times is None:
            return states[:, :3]
        offsets = np.pad(states[:, :3], [(0, 0), (0, 3)]) - frame.body_states[int(body)]
        if kind == "inertial":
            return frame.convert(offsets, times, "inertial", "model")[:, :3]
        return offsets[:, :3] * frame.separation(times)[:, None]

    def label(self, frame: RotatingFrame) -> str:
        kind, _, body = self.name.partition("-")
        if not body:
            return "Rotating and pulsating"
        return f"{capitalised(kind)}, about {frame.body_phrase(int(body))}"


def path_stroke(
    points: Floats, path: Curve, colour: str, name: str, strength: float = 1.0
) -> Stroke:
    """`points` are the first of the `path`'s, as placed. A lesser `strength` is paler and
    thinner."""
    is_dense = len(path.states) > _DENSE or len(path.breaks) > 1
    opacity = 0.85 * strength if is_dense else strength
    width = 2 if strength == 1 and not is_dense else 1
    return Stroke(points, path.breaks[path.breaks < len(points)], colour, opacity, width, name)


def landmarks(
    frame: RotatingFrame, viewpoint: Viewpoint, anomaly: float
) -> tuple[tuple[Body, ...], tuple[Stroke, ...]]:
    """The bodies and the Lagrange points, and the tracks of the bodies that move."""
    points = libration_points(frame)
    turn = np.linspace(0, 2 * np.pi, 181)
    places = np.vstack([frame.body_states[:, :3], [[*at, 0.0] for at in points.values()]])
    seen = viewpoint.place(frame, places, np.full(len(places), anomaly))
    names = (*frame.scales.bodies, *points)
    radii = (*frame.radii, *[0.0] * len(points))
    tracks = (viewpoint.place(frame, np.tile(at, (len(turn), 1)), turn) for at in places[:2])
    moving = (
        Stroke(t, colour="forbidden", opacity=0.8, name="A body's path")
        for t in tracks
        if np.ptp(t, axis=0).max() > 1e-9
    )
    # Of two names in one place, the first is shown.
    order = [1, 0, *range(2, len(places))]
    return tuple(Body(names[i], seen[i], radii[i]) for i in order), tuple(moving)

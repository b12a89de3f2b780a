"""A scene in three dimensions as panels: its three projections, and a perspective."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, shortened
from .camera import ANGLES, Camera, framed_points
from .chart import Axis, Chart, Place, Range, Series, joined
from .scene import Scene

PLANES = {"xy": (0, 1), "xz": (0, 2), "yz": (1, 2)}
VIEWS = (*PLANES, "3d")
_MARGIN = 0.06  # of the longest side
_FLAT = 1e-9  # of a scene's size; heights below it are only rounding


@dataclass(frozen=True, eq=False)
class Perspective:
    """The part of a `scene` within a `box` (3, 2), from a camera's `angles`. `colour` is that of
    whatever has none of its own, and `name` what the legend calls it."""

    scene: Scene
    box: Floats
    angles: tuple[float, float] = ANGLES["3D"]
    colour: str = "accent"
    name: str = ""
    shading: Axis | None = None

    @property
    def unit(self) -> float:
        return self.scene.unit_km or 1.0

    @property
    def titles(self) -> list[str]:
        labels = (*self.scene.labels, "", "", "")[:3] if self.scene.labels else ("X", "Y", "Z")
        return [f"{label} (km)" if self.scene.unit_km else label for label in labels]

    def projected(self, plane: str, limits: list[Range] | None = None) -> Chart:
        """`limits` are in the scene's own unit."""
        scene = self.scene
        unit = self.unit
        axes = list(PLANES[plane])
        lines = [
            Series(
                "line",
                unit * joined(np.split(line.points[:, axes], line.breaks)),
                line.name,
                line.colour or self.colour,
                line.width,
                line.printed_opacity,
                shades=None if line.shade is None else np.array([line.shade]),
            )
            for line in scene.strokes
        ]
        outline = np.vstack([scene.points, scene.faces.reshape(-1, 3)])
        lines.append(Series("dots", unit * outline[:, axes], self.name, self.colour))
        lines.append(Series("marks", unit * scene.burns[:, axes], "Burn", "ink", symbol="t"))
        lines += [
            Series("marks", unit * mark.position[None, axes], colour=mark.colour, width=1.3)
            for mark in scene.marks
        ]
        ends = unit * np.array(limits or self.box[axes])
        across, up = (
            Axis(self.titles[a], (low, high)) for a, (low, high) in zip(axes, ends, strict=True)
        )
        near = [body for body in scene.bodies if limits or self.holds(body.position)]
        x, y = axes
        places = (
            Place(b.name, unit * b.position[x], unit * b.position[y], unit * b.radius) for b in near
        )
        drawn = tuple(each for each in lines if len(each.points))
        return Chart(across, up, drawn, tuple(places), (), scene.is_to_scale, shading=self.shading)

    def holds(self, points: Floats) -> np.ndarray:
        return np.asarray(((self.box[:, 0] <= points) & (points <= self.box[:, 1])).all(axis=-1))


Panel = Chart | Perspective


def box_around(points: Floats, is_to_scale: bool) -> Floats:
    spans = np.ptp(points, axis=0)
    margins = _MARGIN * (np.full(3, spans.max()) if is_to_scale else spans)
    margins = np.where(margins > 0, margins, 1.0)
    return np.column_stack([points.min(axis=0) - margins, points.max(axis=0) + margins])


def panels_of(scene: Scene, view: str | None, shading: Axis | None = None) -> list[Panel]:
    """The one `view`, or else all four; a flat scene needs only the first."""
    if view is not None and view.lower() not in VIEWS:
        raise InputError(f"unknown view {shortened(view)}; choose from {', '.join(VIEWS)}")
    points = framed_points(scene)
    whole = Perspective(scene, box_around(points, scene.is_to_scale), shading=shading)
    heights = np.concatenate([[0.0], *(line.points[:, 2] for line in scene.strokes)])
    is_flat = np.abs(heights).max() < _FLAT * np.ptp(points)
    usual = ("xy",) if is_flat else VIEWS
    views = (view.lower(),) if view else usual
    return [whole.projected(each) if each in PLANES else whole for each in views]


def _box_in_view(scene: Scene, camera: Camera, size: Floats) -> Floats:
    """The cube that the picture looks into, less any part that is beyond the whole scene."""
    focus = framed_points(scene)
    every = [scene.faces.reshape(-1, 3), scene.points, *(line.points for line in scene.strokes)]
    whole = box_around(np.vstack([*every, focus]), scene.is_to_scale)
    if not camera.scales.all():  # a flat scene has no depth to cut
        return whole
    whole += np.outer(np.ptp(whole, axis=1), [-0.5, 0.5]) * max(0.0, 1 / camera.zoom - 1)
    pixels = camera.project(focus, size)
    is_seen = ((pixels[:, :2] >= 0) & (pixels[:, :2] <= size)).all(axis=1)
    depths = pixels[is_seen, 2] if is_seen.any() else pixels[:, 2]
    middle = camera.unproject(np.append(size / 2, (depths.min() + depths.max()) / 2), size)
    half = size.max() / 2 / camera.pixels_a_unit(size) / camera.scales
    low = np.maximum(whole[:, 0], middle - half)
    high = np.minimum(whole[:, 1], middle + half)
    return np.column_stack([low, high] if (low < high).all() else [middle - half, middle + half])


def panel_as_seen(scene: Scene, camera: Camera, size: Floats, colour: str, name: str) -> Panel:
    """What the `camera` shows in a picture of `size`."""
    box = _box_in_view(scene, camera, size)
    whole = Perspective(scene, box, camera.angles, colour or "accent", name)
    plane = next((each for each in PLANES if camera.angles == ANGLES[each]), None)
    if plane is None or len(scene.faces):
        return whole
    limits = []
    for side, axis in enumerate(PLANES[plane]):
        ends = camera.centre + np.outer([0, 1], np.eye(3)[axis])
        first, second = camera.project(ends, size)[:, side]
        low, high = sorted(
            camera.centre[axis] + (np.array([0, size[side]]) - first) / (second - first)
        )
        limits.append((float(low), float(high)))
    return whole.projected(plane, limits)

"""Where a scene is seen from."""

from dataclasses import dataclass, field

import numpy as np

from ...core.arrays import Floats
from .scene import Scene, near_places

# Azimuth and elevation, in radians.
ANGLES = {"3D": (-0.6, 0.45), "xy": (0.0, np.pi / 2), "xz": (0.0, 0.0), "yz": (-np.pi / 2, 0.0)}
_FILLED = 0.84  # of the picture's width or height
_LEAST_ZOOM = 0.002
_MOST_ZOOM = 2000.0


@dataclass
class Camera:
    """`middle` and `reach` are across and up the picture, in the unit ball about `centre`."""

    angles: tuple[float, float] = ANGLES["3D"]
    centre: Floats = field(default_factory=lambda: np.zeros(3))
    scales: Floats = field(default_factory=lambda: np.ones(3))
    middle: Floats = field(default_factory=lambda: np.zeros(2))
    reach: Floats = field(default_factory=lambda: np.ones(2))
    zoom: float = 1.0

    @property
    def rotation(self) -> Floats:
        """Rows: the picture's right, its up, and towards the viewer."""
        ca, ce = np.cos(self.angles)
        sa, se = np.sin(self.angles)
        return np.array([[ca, -sa, 0], [se * sa, se * ca, ce], [-ce * sa, -ce * ca, se]])

    def pixels_a_unit(self, size: Floats) -> float:
        return self.zoom * _FILLED * float((size / 2 / self.reach).min())

    def project(self, points: Floats, size: Floats) -> Floats:
        """Pixels across and down a picture of `size`, and nearness to the viewer."""
        stretch = self.pixels_a_unit(size) * np.array([1, -1, 1])
        matrix = self.scales[:, None] * self.rotation.T * stretch
        return (points - self.centre) @ matrix + np.append(size / 2 - self.middle * stretch[:2], 0)

    def unproject(self, pixel: Floats, size: Floats) -> Floats:
        """The inverse of `project`, where no axis is flat."""
        stretch = self.pixels_a_unit(size) * np.array([1, -1, 1])
        seen = (pixel - np.append(size / 2, 0)) / stretch + np.append(self.middle, 0)
        return self.centre + seen @ self.rotation / self.scales

    def turn(self, across: float, down: float) -> None:
        azimuth, elevation = self.angles
        self.angles = azimuth + across, float(np.clip(elevation + down, -np.pi / 2, np.pi / 2))

    def pan(self, pixels: Floats, size: Floats) -> None:
        """The centre moves, so that the picture goes on turning about its middle."""
        moved = pixels * [1, -1] / self.pixels_a_unit(size) @ self.rotation[:2]
        self.centre = self.centre - moved / np.where(self.scales > 0, self.scales, np.inf)

    def magnify(self, factor: float, pixel: Floats, size: Floats) -> None:
        """What is under `pixel` stays there."""
        self.pan(size / 2 - pixel, size)
        self.zoom = float(np.clip(self.zoom * factor, _LEAST_ZOOM, _MOST_ZOOM))
        self.pan(pixel - size / 2, size)

    def fit(self, scene: Scene) -> None:
        """Frame the scene's focus tightly, or else all of it so that it can be turned any way."""
        cloud = framed_points(scene)
        self.centre = (cloud.min(axis=0) + cloud.max(axis=0)) / 2
        spans = np.ptp(cloud, axis=0)
        # An axis that holds only rounding error is not stretched.
        is_flat = spans <= 1e-11 * np.maximum(np.abs(self.centre), spans.max())
        scales = np.ones(3) if scene.is_to_scale else 1 / np.where(is_flat, np.inf, spans)
        offsets = (cloud - self.centre) * scales
        radius = 1.0 if is_flat.all() else float(np.linalg.norm(offsets, axis=1).max())
        self.scales = scales / radius
        self.zoom = 1.0
        self.middle = np.zeros(2)
        self.reach = np.full(2, _FILLED + 0.03)
        if scene.focus is not None:
            seen = offsets / radius @ self.rotation[:2].T
            self.middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
            self.reach = np.maximum(np.ptp(seen, axis=0) / 2, 0.1)

    def shows_well(self, scene: Scene, size: Floats) -> bool:
        """Whether its focus is all in the picture, and is not small there."""
        if scene.focus is not None and not len(scene.focus):
            return True
        shares = self.project(framed_points(scene), size)[:, :2] / size
        return bool(shares.min() > 0 and shares.max() < 1 and np.ptp(shares, axis=0).max() > 0.4)


def framed_points(scene: Scene) -> Floats:
    every = [scene.faces.reshape(-1, 3), scene.points, *(line.points for line in scene.strokes)]
    cloud = np.concatenate(every) if scene.focus is None else scene.focus
    bodies = np.array([body.position for body in scene.bodies if body.radius]).reshape(-1, 3)
    if not len(cloud):
        return bodies if len(bodies) else np.zeros((1, 3))
    radii = np.array([body.radius for body in scene.bodies if body.radius])
    near = near_places(cloud, bodies)
    limbs = bodies[near, None] + radii[near, None, None] * np.vstack([np.eye(3), -np.eye(3)])
    return np.vstack([cloud, limbs.reshape(-1, 3)])

"""What a view of the elliptic problem shows at first, and the places that are marked in it."""

from ..base import Landmark
from ..bodies.equilibria import libration_points
from ..bodies.frames import RotatingFrame

VIEW_REACH = {"x": 1.5, "y": 1.5, "z": 0.5, "vx": 1.0, "vy": 1.0, "vz": 0.5}


def pair_landmarks(frame: RotatingFrame, separation: float) -> list[Landmark]:
    """The bodies, at their size when the primaries are so far apart, and the Lagrange points."""
    bodies = [
        Landmark(name, {"x": index - frame.mu, "y": 0.0, "z": 0.0}, radius / separation)
        for index, (name, radius) in enumerate(zip(frame.bodies, frame.radii, strict=True))
    ]
    points = libration_points(frame).items()
    return bodies + [Landmark(name, {"x": x, "y": y, "z": 0.0}) for name, (x, y) in points]

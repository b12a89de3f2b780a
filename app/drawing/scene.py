"""A picture in three dimensions, as plain geometry."""

from dataclasses import dataclass, field

import numpy as np

from ...core.arrays import Floats, Integers

_NEAR_BODY = 3.5  # a body this many radii of a picture from its centre is framed with it


@dataclass(frozen=True, eq=False)
class Body:
    """With no radius, it is an equilibrium."""

    name: str
    position: Floats
    radius: float


@dataclass(frozen=True, eq=False)
class Mark:
    """Where a spacecraft is."""

    position: Floats
    colour: str


@dataclass(frozen=True, eq=False)
class Stroke:
    """A line that begins again at each of `breaks`. One with a `name` is listed in the key.

    `colour` is as #rrggbb, or names one of the theme's; without one it is the scene's.
    """

    points: Floats
    breaks: Integers = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    colour: str = ""
    opacity: float = 1.0
    width: int = 1
    name: str = ""
    shade: float | None = None  # in a figure, its colour on a scale

    @property
    def printed_opacity(self) -> float:
        """A figure's lines are finer than a screen's, so they need more ink to look as strong."""
        return self.opacity if self.colour == "faint" else self.opacity**0.6


@dataclass(frozen=True, eq=False)
class Scene:
    """`faces` are quadrilaterals (N, 4, 3); `tones`, from 0 to 1, tells their sheets apart.

    Without `is_to_scale` each axis is stretched to fill the view. `focus` holds the points to
    frame, if not all. With `unit_km` a scale is drawn.
    """

    labels: tuple[str, ...]
    is_to_scale: bool = False
    faces: Floats = field(default_factory=lambda: np.empty((0, 4, 3)))
    tones: Floats = field(default_factory=lambda: np.empty(0))
    strokes: tuple[Stroke, ...] = ()
    points: Floats = field(default_factory=lambda: np.empty((0, 3)))
    bodies: tuple[Body, ...] = ()
    focus: Floats | None = None
    unit_km: float | None = None
    burns: Floats = field(default_factory=lambda: np.empty((0, 3)))
    marks: tuple[Mark, ...] = ()


def near_places(points: Floats, places: Floats) -> np.ndarray:
    """Which `places` belong in a picture of `points`."""
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    reach = np.linalg.norm(points - centre, axis=1).max()
    return np.linalg.norm(places - centre, axis=1) <= _NEAR_BODY * reach

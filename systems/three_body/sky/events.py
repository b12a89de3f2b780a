"""Close passes and eclipses in the real sky, as functions for the event finder."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ....core.arrays import Floats
from ....core.crossings import Nodes, spells
from .frame import SkyFrame

SHADING = ("Earth", "Moon")


@dataclass(frozen=True)
class Shadow:
    """From `start` to `end`, `body` hides some of the Sun, and for `umbra` seconds all of it."""

    body: str
    start: float
    end: float
    umbra: float


def angles_between(first: Floats, second: Floats) -> Floats:
    across = np.linalg.norm(np.cross(first, second), axis=-1)
    return np.arctan2(across, np.sum(first * second, axis=-1))


def clearances(radii: tuple[float, ...], offsets: Floats) -> Floats:
    """The angles from the Earth's and the Moon's discs to the Sun's nearer limb, and then to its
    further one. `offsets` (..., 3, 3) lead to the Earth, the Moon and the Sun."""
    sizes = np.arcsin(np.minimum(radii / np.linalg.norm(offsets, axis=-1), 1.0))
    gaps = angles_between(offsets[..., :2, :], offsets[..., 2:, :]) - sizes[..., :2]
    return np.concatenate([gaps - sizes[..., 2:], gaps + sizes[..., 2:]], axis=-1)


def sunlight(frame: SkyFrame, states: Floats, times: Floats) -> Floats:
    """The `clearances` of each state; a column is negative in that shadow."""
    return clearances(frame.radii, frame.offsets(states, times))


def shadows(frame: SkyFrame, nodes: Nodes) -> list[Shadow]:
    """In order of time."""
    *partial_ones, earth_umbras, moon_umbras = spells(nodes, partial(sunlight, frame))
    found = [
        Shadow(body, start, end, float(np.diff(umbras.clip(start, end)).sum()))
        for body, own, umbras in zip(
            SHADING, partial_ones, (earth_umbras, moon_umbras), strict=True
        )
        for start, end in own.tolist()
    ]
    return sorted(found, key=lambda shadow: shadow.start)

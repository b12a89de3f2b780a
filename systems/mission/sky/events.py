"""Eclipses in the ephemeris model, as functions for the event finder."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.crossings import Nodes, spells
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


def discs(frame: SkyFrame, states: Floats, times: Floats) -> tuple[Floats, Floats, Floats]:
    """The angles (..., 2) from the Earth's and the Moon's centres to the Sun's, as seen from each
    state; the radii of their discs; and that of the Sun's."""
    offsets = frame.offsets(states, times)
    sizes = np.arcsin(np.minimum(frame.radii / np.linalg.norm(offsets, axis=-1), 1.0))
    return angles_between(offsets[..., :2, :], offsets[..., 2:, :]), sizes[..., :2], sizes[..., 2:]


def sunlight(frame: SkyFrame, states: Floats, times: Floats) -> Floats:
    """Columns that are negative in each body's penumbra, and then in its umbra."""
    apart, sizes, sun = discs(frame, states, times)
    return np.concatenate([apart - sizes - sun, apart - sizes + sun], axis=-1)


def shadows(frame: SkyFrame, nodes: Nodes) -> list[Shadow]:
    """In order of time."""
    columns = spells(nodes, partial(sunlight, frame))
    found = [
        Shadow(body, start, end, float(np.diff(umbras.clip(start, end)).sum()))
        for body, penumbras, umbras in zip(SHADING, columns[:2], columns[2:], strict=True)
        for start, end in penumbras.tolist()
    ]
    return sorted(found, key=lambda shadow: shadow.start)

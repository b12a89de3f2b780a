"""A named line that is drawn with an orbit, such as a manifold."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Integers

MANIFOLD_NAMES = {"unstable": "Unstable manifold", "stable": "Stable manifold"}


@dataclass(frozen=True, eq=False)
class Curve:
    """A new piece begins at each of `breaks`.

    With `times` (true anomalies, among bodies) the states are the flow's, and are drawn in space;
    their positions alone will do. Without, they are the map's, and are drawn on the section.
    """

    name: str
    states: Floats
    times: Floats | None
    breaks: Integers
    burns: tuple[int, ...] = ()  # which states are at one

    @property
    def tone(self) -> str:
        """The theme's colour for it."""
        return next((kind for kind, name in MANIFOLD_NAMES.items() if name == self.name), "ink")

    @classmethod
    def of_pieces(
        cls, name: str, pieces: Sequence[Floats], times: Sequence[Floats] | None = None
    ) -> "Curve":
        breaks = np.cumsum([len(piece) for piece in pieces], dtype=np.int64)[:-1]
        return cls(name, np.concatenate(pieces), np.concatenate(times) if times else None, breaks)


def thinned(values: np.ndarray, most: int) -> np.ndarray:
    """At most so many of its rows, evenly spread from the first to the last."""
    return values[np.linspace(0, len(values) - 1, min(most, len(values))).round().astype(int)]


def unit_circle(steps: int) -> Floats:
    """Points (steps + 1, 3) about the z axis, the last repeating the first."""
    turn = np.linspace(0, 2 * np.pi, steps + 1)
    return np.column_stack([np.cos(turn), np.sin(turn), np.zeros_like(turn)])

"""Which of a pair of bodies governs an orbit. Kernels use this file, so it imports little."""

import numpy as np

from ...core.arrays import Floats


def hill_radius(mu: float) -> float:
    """Of the smaller body, in the primaries' separation."""
    return (mu / 3) ** (1 / 3)


def host_of(distances: Floats) -> int:
    """The primary that a path is mostly nearer, from its `distances` (N, 2) to the two."""
    return int(np.median(distances, axis=0).argmin())

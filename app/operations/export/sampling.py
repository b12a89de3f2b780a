"""A torus on a grid of its angles, for the exports that hold points."""

import math
from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.tori.torus import Torus
from ....systems.mission.orbits.extrusion import MAX_STATES, Extrusion
from ..options import ExportOptions

_DEFAULT_POINTS = {1: 512, 2: 96, 3: 24}  # an angle, so that a surface has about 10 000


@dataclass(frozen=True, eq=False)
class SampledTorus:
    """Flattened over `shape`: islands, anomalies, then each angle.

    `labels` says where on the torus each point is, and `states` what it is. `embedding` is the
    states with each angle drawn as a circle, so that a mesh has no seam.
    """

    shape: tuple[int, ...]
    labels: dict[str, Floats]
    states: dict[str, Floats]
    embedding: Floats


def sample_torus(torus: Torus, options: ExportOptions) -> SampledTorus:
    grid = (options.points or _DEFAULT_POINTS[torus.dimension],) * torus.dimension
    shape = (torus.period, options.anomalies, *grid)
    if math.prod(shape) > MAX_STATES:
        raise InputError(
            f"that is {math.prod(shape)} points, and an export holds at most {MAX_STATES}; "
            "ask for fewer points or anomalies"
        )
    island, _, *steps = np.indices(shape, dtype=np.float64).reshape(len(shape), -1)
    labels = {"island": island} | {f"theta{i}": s / grid[0] for i, s in enumerate(steps, 1)}
    observed = np.array([torus.grid(grid, island=j) for j in range(torus.period)])
    embedding = observed.reshape(-1, observed.shape[-1])
    states = torus.observable.invert(embedding)
    names = coordinate_names(torus)

    if (options.anomalies, options.units, options.frame) != (1, "model", "rotating"):
        extrusion = Extrusion(torus)
        shares = np.linspace(0, 1, options.anomalies)
        theta = np.indices(grid).reshape(len(grid), -1).T / grid[0]
        islands = [extrusion.iterate(theta, shares, j) for j in range(torus.period)]
        labels["anomaly"] = np.ravel([anomalies for anomalies, _ in islands])
        carried = np.reshape([states for _, states in islands], (-1, 6))
        embedding = extrusion.frame.convert(
            carried, labels["anomaly"], options.frame, options.units
        )
        states = embedding
        names = list(extrusion.flow.coordinates)
    names = [f"state_{name}" if name in labels else name for name in names]
    return SampledTorus(shape, labels, dict(zip(names, states.T, strict=True)), embedding)


def coordinate_names(torus: Torus) -> list[str]:
    size = torus.observable.state_size
    names = [str(name) for name in torus.metadata.get("coordinates") or ()]
    is_sound = len(names) == len(set(names)) == size and all(names)
    return names if is_sound else [f"c{number}" for number in range(1, size + 1)]

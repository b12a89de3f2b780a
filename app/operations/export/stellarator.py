"""A flux or drift surface all the way round its machine, with the coils, as one mesh."""

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Floats, Integers
from ....core.errors import InputError
from ....core.formats.vtk import grid_cells
from ....core.tori.torus import Torus
from ....systems.magnetic.lines import FieldLines

# These trade a smooth surface against the file's size.
_LINES = 96  # in all the islands
_STEPS_A_TURN = 120  # round the machine
_MOST_LINES = 1000


@dataclass(frozen=True, eq=False)
class Mesh:
    points: Floats
    cells: list[Integers]
    point_data: dict[str, Floats]


def surface_with_coils(system: FieldLines, torus: Torus, lines: int | None) -> Mesh:
    """Each island in each field period is a tube of field lines. A coil's |B| is given as 0."""
    lines = lines or max(24, _LINES // torus.period)
    coils = system.coils
    if lines * torus.period > _MOST_LINES:
        raise InputError(
            f"a surface is drawn with at most {_MOST_LINES} lines; ask for fewer points"
        )
    starts = np.vstack([torus.grid([lines], island=island) for island in range(torus.period)])
    times, states = system.swept(starts, max(8, _STEPS_A_TURN // coils.periods))
    surface = system.in_space(states, times).reshape(coils.periods, len(times), -1, lines, 3)
    strength = np.tile(np.linalg.norm(coils.field(states, times), axis=-1).ravel(), coils.periods)
    wires = np.vstack(coils.curves)
    # Each point of a coil but its last is joined to the next.
    joined = np.delete(np.arange(len(wires)), np.cumsum([len(c) for c in coils.curves]) - 1)
    return Mesh(
        np.vstack([surface.reshape(-1, 3), wires]),
        [
            grid_cells(surface.shape[:-1], (1, 3), (False, True)),
            len(strength) + joined[:, None] + [0, 1],
        ],
        {
            "B": np.pad(strength, (0, len(wires))),
            "is_coil": np.repeat([0.0, 1.0], [len(strength), len(wires)]),
        },
    )

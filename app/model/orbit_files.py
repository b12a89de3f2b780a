"""An orbit's points, and its curves, as CSV files in the model's units."""

from pathlib import Path

import numpy as np

from ...core.formats.tables.csv_file import write_csv
from ..project.orbit import Orbit


def write_points(orbit: Orbit, path: Path) -> None:
    write_csv(path, orbit.space.coordinates, orbit.states, _comments(orbit))


def write_curves(orbit: Orbit, path: Path) -> None:
    """The columns are the curve, its piece, and as much of the time and state as all have."""
    curves = orbit.curves
    section = orbit.space.section
    flow = section.flow if section and all(c.times is not None for c in curves) else None
    names = (flow or orbit.space).coordinates[: min(curve.states.shape[1] for curve in curves)]
    blocks = []
    for number, curve in enumerate(curves):
        pieces = np.searchsorted(curve.breaks, np.arange(len(curve.states)), side="right")
        labels = [np.full(len(pieces), number), pieces, *([curve.times] if flow else [])]
        blocks.append(np.column_stack([*labels, curve.states[:, : len(names)]]))
    key = [f"curve {number}: {curve.name}" for number, curve in enumerate(curves)]
    time = "anomaly" if orbit.space.frame else "time"
    columns = ["curve", "piece", *([time] if flow else []), *names]
    write_csv(path, columns, np.vstack(blocks), _comments(orbit) + key)


def _comments(orbit: Orbit) -> list[str]:
    return [f"system: {orbit.space.name}", f"parameters: {orbit.space.parameters_json}"]

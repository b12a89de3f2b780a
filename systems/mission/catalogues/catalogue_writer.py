"""Writing a family in the layouts of the JPL Three-Body Periodic Orbits catalogue."""

import json
from collections.abc import Sequence
from pathlib import Path

from ....core.files.atomic import PathLike, atomic_file
from ....core.formats.tables.csv_file import csv_line
from ....core.newton.periodic_orbit import PeriodicOrbit
from ....core.version import VERSION
from ...bodies.frames import SPATIAL, RotatingFrame
from .catalogue import SHAPE_COLUMNS


def write_catalogue(
    path: PathLike, name: str, frame: RotatingFrame, orbits: Sequence[PeriodicOrbit]
) -> None:
    is_json = Path(path).suffix.lower() == ".json"
    with atomic_file(path) as stream:
        stream.write(_response(name, frame, orbits) if is_json else _table(frame, orbits))


def _response(name: str, frame: RotatingFrame, orbits: Sequence[PeriodicOrbit]) -> bytes:
    scales = frame.scales
    system = {"name": "-".join(scales.bodies), "mass_ratio": repr(frame.mu)}
    if scales.length_km and (scales.time_s or scales.shape):
        radius = scales.radii[1] * scales.length_km
        system |= {"lunit": scales.length_km, "tunit": scales.time_s, "radius_secondary": radius}
    if scales.shape:
        system |= {"j2": scales.shape.j2, "c22": scales.shape.c22}
    response = {
        "signature": {"source": f"Torusscope {VERSION}", "version": "1.0"},
        "system": system,
        "family": name,
        "count": str(len(orbits)),
        "fields": [*SPATIAL, "jacobi", "period", "stability"],
        "data": [[*x.state.tolist(), x.jacobi, x.period, x.stability] for x in orbits],
    }
    return json.dumps(response, allow_nan=False).encode() + b"\n"


def _table(frame: RotatingFrame, orbits: Sequence[PeriodicOrbit]) -> bytes:
    columns = {
        "Id": range(1, len(orbits) + 1),
        **{
            f"{name}0 ({'LU/TU' if name.startswith('v') else 'LU'})": [
                float(x.state[i]) for x in orbits
            ]
            for i, name in enumerate(SPATIAL)
        },
        "Jacobi constant (LU2/TU2)": [orbit.jacobi for orbit in orbits],
        "Period (TU)": [orbit.period for orbit in orbits],
        "Period (days)": [orbit.period_days for orbit in orbits],
        "Stability index": [orbit.stability for orbit in orbits],
        "Mass ratio": [frame.mu] * len(orbits),
    }
    if (shape := frame.scales.shape) and (km := frame.scales.length_km):
        values = shape.j2, shape.c22, shape.radius * km, km
        columns |= {name: [v] * len(orbits) for name, v in zip(SHAPE_COLUMNS, values, strict=True)}
    known = {name: values for name, values in columns.items() if values[0] is not None}
    return b"".join(map(csv_line, [list(known), *zip(*known.values(), strict=True)]))

"""The flow files of docs/own-flow.md, and coils files made from formulas."""

import re
from pathlib import Path

import numpy as np

_MANUAL = (Path(__file__).parents[2] / "docs/own-flow.md").read_text(encoding="utf-8")
PENDULUM, HENON_HEILES = re.findall(r"```python\n(.*?)```", _MANUAL, re.DOTALL)[:2]


def written(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def helix(phi, phase):
    eta = 2.5 * phi + phase
    radius = 1 + 0.3 * np.cos(eta)
    return np.stack([radius * np.cos(phi), radius * np.sin(phi), -0.3 * np.sin(eta)], axis=-1)


def coils_text(coils, periods):
    lines = [f"periods {periods}", "begin filament", "mirror NIL"]
    for group, (points, current) in enumerate(coils, 1):
        lines += [f"{x!r} {y!r} {z!r} {current!r}" for x, y, z in points.tolist()]
        lines.append("{!r} {!r} {!r} 0.0 {} coil".format(*points[0].tolist(), group))
    return "\n".join([*lines, "end"])


def helical_polygons(count, rings=20):
    """Cary and Hanson's coils, with wide rings for the toroidal field."""
    phi, around = (np.arange(n) * 2 * np.pi / n for n in (count, 6))
    coils = [(helix(2 * phi, 0.0), -2.1e5), (helix(2 * phi, np.pi / 2), 2.1e5)]
    for angle in np.arange(rings) * 2 * np.pi / rings:
        radius, height = 1 + 0.9 * np.cos(around), -0.9 * np.sin(around)
        points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])
        coils.append((points, 5e6 / rings))
    return coils

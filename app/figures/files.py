"""What a file holds that can be plotted."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.formats.ephemeris.reading import read_ephemeris
from ...core.formats.samples import read_samples
from ...core.formats.tables.table_file import read_table
from ...core.formats.text import read_head
from ...core.survey.results import read_survey
from ...core.torus import Torus
from ...systems.three_body.flights.flight import Flight
from ...systems.three_body.libration.rings import Ring
from ...systems.three_body.mission.catalogue_file import read_catalogue
from ...systems.three_body.mission.frames import UNIT_NOTES, RotatingFrame
from ...systems.three_body.mission.scales import mass_ratio, scales_for
from ..file_kinds import FileKind, file_kind, is_ephemeris
from ..model.project.curve import MANIFOLD_NAMES, Curve
from ..model.project.project_file import read_project
from ..model.project.space import Space
from . import subjects
from .mission_charts import RING_KINDS, libration_chart

_HEAD_BYTES = 4096


def things_in(name: str) -> list[tuple[Any, str | None]]:
    """Each with its label."""
    path = Path(name)
    match file_kind(path):
        case FileKind.TORUS:
            return [(Torus.load(path), path.stem)]
        case FileKind.FLIGHT:
            return [(Flight.load(path), path.stem)]
        case FileKind.CATALOGUE:
            return [(read_catalogue(path), path.stem)]
        case FileKind.SURVEY:
            return [(read_survey(path), None)]
        case FileKind.PROJECT:
            return _in_project(path)
        case FileKind.TRAJECTORY:
            return [(read_ephemeris(path) if is_ephemeris(path) else _in_table(path), path.stem)]
    raise InputError(f"{name} defines a system, and holds nothing to plot; plot a torus of it")


def _in_project(path: Path) -> list[tuple[Any, str | None]]:
    """The shown orbits that are like the selected one: among its bodies, or on its section."""
    project, found = read_project(path), []
    space = project.selection[-1].space if project.selection else project.space
    for orbit in (each for each in project.orbits if each.visible):
        frame = orbit.space.frame
        if space.frame is None and orbit.space == space:
            found.append((subjects.Dots(space, orbit.states, orbit.name), orbit.name))
        elif frame and space.frame and frame.mu == space.frame.mu and (orbit.torus or orbit.path):
            thing = subjects.Path(frame, orbit.path, "") if orbit.path else orbit.torus
            found.append((thing, orbit.name))
    if not found:
        raise InputError(f"{path} shows no orbit with a torus to plot")
    return found


def _in_table(path: Path) -> Any:
    """A section or a manifold that we wrote, or else any trajectory."""
    head = read_head(path, _HEAD_BYTES).decode(errors="replace")
    point, kind = re.search(r" (L[12]) at Jacobi", head), re.search(r"# (\w*stable) manifold", head)
    mu, e = (re.search(rf"\b{key}'?(?::| =) ([\d.e+-]+)", head) for key in ("mu", "e"))
    if not (mu and (point or kind)):
        samples = read_samples(path)
        return subjects.Dots(
            Space.of_samples(path.stem, samples.coordinates, samples.angles), samples.values, ""
        )
    table, ratio = read_table(path, None), mass_ratio(mu[1])
    frame = RotatingFrame(
        ratio, float(e[1]) if e and re.fullmatch(r"0\.\d+", e[1]) else 0.0, scales_for(ratio)
    )

    def columns(*names: str) -> Floats:
        if not set(names) <= set(table.names or ()):
            raise InputError(f"{path} is damaged: it lacks one of the columns {', '.join(names)}")
        return table.numbers([(table.names or ()).index(name) for name in names])

    if point:
        return _section_chart(frame, point[1], head, columns("ring", "x", "y", "around"))
    if UNIT_NOTES["rotating", "model"] not in head or not kind or kind[1] not in MANIFOLD_NAMES:
        raise InputError(f"{path} is plotted only in the model's own units and frame; write it so")
    rows = columns("trajectory", "anomaly", "x", "y", "z")
    curve = Curve(
        MANIFOLD_NAMES[kind[1]], rows[:, 2:], rows[:, 1], np.flatnonzero(np.diff(rows[:, 0])) + 1
    )
    return subjects.Path(frame, curve, curve.name)


def _section_chart(frame: RotatingFrame, point: str, head: str, rows: Floats) -> Any:
    number = r"(-?\d+\.?\d*(?:e[+-]\d+)?)"
    named = re.findall(
        rf"around (\d): (\S+-(?:{'|'.join(RING_KINDS)})) at x = {number} and y = {number}", head
    )
    families = {int(key): name for key, name, _, _ in named}
    rim, *others = np.split(rows, np.flatnonzero(np.diff(rows[:, 0])) + 1)
    rings = [Ring(families.get(own[0, 3], ""), own[:, 1:3], 0.0, 0.0, 0.0) for own in others]
    centres = {name: np.array([x, y], dtype=np.float64) for _, name, x, y in named}
    return libration_chart(frame, point, rim[:, 1:3], centres, rings)

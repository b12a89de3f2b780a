"""Jobs that read files, write them, or derive something from a finished torus."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.formats.samples import Samples, read_samples
from ...core.formats.tables.table_file import read_table
from ...core.survey.results import SurveyResults, read_survey
from ...core.torus import Torus
from ...systems.three_body.mission import extrusion
from ...systems.three_body.mission.catalogue import Catalogue
from ...systems.three_body.mission.catalogue_file import read_catalogue
from ...systems.three_body.mission.summary import MissionSummary, mission_summary
from ..export.options import ExportOptions
from ..export.writers import export_torus
from .process import Context

_FLOW_POINTS = 12_000


@dataclass(frozen=True, eq=False)
class Flow:
    """Positions over one revolution: `paths[revolution, step]` and `bodies[body, step]`."""

    paths: Floats
    bodies: Floats
    radii: dict[str, float]


def column_summaries(_: Context, path: Path, variable: str | None) -> list[tuple[str, str]]:
    """The name of each column of a table, and the range of its values."""
    table, summaries = read_table(path, variable), []
    for column in range(table.width):
        try:
            values = table.numbers([column])
            span = f"{values.min():.5g} to {values.max():.5g}"
        except InputError:
            span = "not all numbers"
        summaries.append(
            (table.names[column][:60] if table.names else f"column {column + 1}", span)
        )
    return summaries


def samples(
    _: Context,
    path: Path,
    angles: Mapping[str | int, float | str | None],
    ignore: Sequence[int],
    variable: str | None,
) -> Samples:
    return read_samples(path, angles=angles, ignore=ignore, variable=variable)


def catalogue(_: Context, path: Path) -> tuple[Catalogue, bool]:
    """The family, and whether the file gives its mass ratio."""
    try:
        return read_catalogue(path), True
    except InputError:
        return read_catalogue(path, mu=0.5), False  # any other fault is raised again


def survey_results(_: Context, path: Path) -> SurveyResults:
    return read_survey(path)


def export(context: Context, targets: Mapping[Path, Torus], options: ExportOptions) -> None:
    for path, torus in targets.items():
        if not context.should_stop():
            export_torus(torus, path, options)


def summary(_: Context, torus: Torus) -> MissionSummary:
    return mission_summary(torus)


def flow(_: Context, torus: Torus, frame: str) -> Flow:
    """The continuous orbit from the torus's start, revolution by revolution."""
    start = torus.states(np.zeros(torus.dimension))
    steps = int(np.clip(6 * extrusion.system_of(torus).orbit(start, 3).steps, 64, 1500))
    spans = np.linspace(0, 2 * np.pi, steps + 1)
    angles = (
        np.arange(max(1, _FLOW_POINTS // steps // torus.period))[:, None] * torus.rotation_vector
    )
    islands = [
        extrusion.extrude(torus, angles, spans, island=island, frame=frame)[..., :3]
        for island in range(torus.period)
    ]
    bodies = extrusion.body_positions(torus, spans, frame=frame)
    paths = np.concatenate(islands, axis=1).swapaxes(0, 1)
    return Flow(paths, bodies.swapaxes(0, 1), extrusion.body_sizes(torus))

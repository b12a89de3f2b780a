"""Jobs that read files, write them, or derive something from a finished torus."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.formats.samples import Samples, read_samples
from ...core.formats.tables.series import choosable_columns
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
_MOST_LABELS = 5000


@dataclass(frozen=True, eq=False)
class Flow:
    """Positions over one iterate: `paths[iterate, step]` and `bodies[body, step]`."""

    paths: Floats
    bodies: Floats
    radii: dict[str, float]


def column_summaries(
    _: Context, path: Path, variable: str | None
) -> list[tuple[str, str, list[str]]]:
    """Each column's name, the range of its values, and the labels by which it chooses rows."""
    table, summaries = read_table(path, variable), []
    choosable = choosable_columns(table)
    for column in range(table.width):
        try:
            values = table.numbers([column])
            span = f"{values.min():.5g} to {values.max():.5g}"
        except InputError:
            span = "not all numbers"
        name = table.names[column][:60] if table.names else f"column {column + 1}"
        labels = list(dict.fromkeys(table.cells(column))) if column in choosable else []
        is_choice = 1 < len(labels) <= min(_MOST_LABELS, len(table.values) // 2)
        summaries.append((name, "dates" if column in table.dated else span, labels * is_choice))
    return summaries


def samples(
    _: Context,
    path: Path,
    angles: Mapping[str | int, float | str | None],
    ignore: Sequence[int],
    only: Mapping[str, str],
    variable: str | None,
) -> Samples:
    found = read_samples(path, angles=angles, ignore=ignore, only=only, variable=variable)
    if found.objection:
        raise InputError(found.objection.rstrip("."))
    return found


def catalogue(_: Context, path: Path) -> tuple[Catalogue, bool]:
    """The family, and whether the file gives or implies its mass ratio."""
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
    """The continuous orbit from the torus's start, iterate by iterate."""
    along = extrusion.Extrusion(torus)
    steps = int(np.clip(6 * along.quickest_pace * along.iterate_time, 64, 1500))
    shares, count = np.linspace(0, 1, steps + 1), max(1, _FLOW_POINTS // steps // torus.period)
    angles = np.arange(count)[:, None] * torus.rotation_vector
    islands = [along.iterate(angles, shares, island) for island in range(torus.period)]
    anomalies, states = (np.stack(part, axis=2) for part in zip(*islands, strict=True))
    anomalies, states = anomalies.reshape(steps + 1, -1), states.reshape(steps + 1, -1, 6)
    # Each iterate begins when the one before it ends, which sets how the frame has turned.
    anomalies = anomalies + np.append(0, np.cumsum(np.ptp(anomalies, axis=0))[:-1])
    paths = along.frame.convert(states, anomalies, frame, "model")[..., :3]
    bodies = extrusion.body_positions(torus, shares * along.iterate_time, frame=frame)
    return Flow(paths.swapaxes(0, 1), bodies.swapaxes(0, 1), extrusion.body_sizes(torus))

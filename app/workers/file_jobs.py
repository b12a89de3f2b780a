"""Jobs that read files, write them, or derive something from a finished torus."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ...core.errors import InputError
from ...core.formats.samples import Samples, read_samples
from ...core.formats.state_tables import read_state_table
from ...core.formats.tables.series import choosable_columns
from ...core.results.tracker import watcher
from ...core.survey.results import SurveyResults, read_survey
from ...core.tori.torus import Torus
from ...systems.mission.catalogues.catalogue import Catalogue
from ...systems.mission.catalogues.catalogue_file import read_catalogue
from ...systems.mission.correction.gaps import Gaps
from ...systems.mission.orbits.summary import MissionSummary, mission_summary
from ...systems.mission.reports.report import SkyReport
from ...systems.user.coils_file import Machine, read_machine
from ..drawing.panels import Panel
from ..figures.pages import Page
from ..operations.export.torus import export_torus
from ..operations.options import ExportOptions
from ..operations.request import FlightRequest, ending_of
from .process import Context

if TYPE_CHECKING:  # they are slow to import
    from ...systems.mission.fleets.fleet import Fleet
    from ...systems.mission.flights.flight import Flight

_MOST_LABELS = 5000  # of a column; each becomes an entry of a drop-down list


def column_summaries(
    _: Context, path: Path, variable: str | None
) -> list[tuple[str, str, list[str]]]:
    """Each column's name, the range of its values, and the labels by which it chooses rows."""
    table = read_state_table(path, variable)
    summaries = []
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
        summaries.append(
            (name, "dates" if column in table.dated else span, labels if is_choice else [])
        )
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


def coils(_: Context, path: Path) -> Machine:
    return read_machine(path)


def survey_results(_: Context, path: Path) -> SurveyResults:
    return read_survey(path)


def export(
    context: Context, targets: "Mapping[Path, Torus | Flight | Fleet]", options: ExportOptions
) -> list[SkyReport]:
    """Of tori, flights or a fleet. The reports are of the tori that go into the ephemeris model."""

    def progress(gaps: Gaps) -> None:
        context.report(f"gaps of {gaps}")

    reports = []
    for path, subject in targets.items():
        if isinstance(subject, Torus):
            reports.append(
                export_torus(
                    subject, path, options, progress=progress, should_stop=context.should_stop
                )
            )
        else:
            _export_flown(context, subject, path, options)
    return [report for report in reports if report]


def _export_flown(
    context: Context, subject: "Flight | Fleet", path: Path, options: ExportOptions
) -> None:
    # These are slow to import.
    from ...systems.mission.fleets.fleet import Fleet
    from ..operations.export.fleet import write_fleet
    from ..operations.export.flight import export_flight

    if isinstance(subject, Fleet):
        request = FlightRequest.of(options, ending_of(path))
        write_fleet(subject, path, request, watcher(context.report, context.should_stop))
    else:
        export_flight(subject, path, options)


def figure(_: Context, panels: Sequence[Panel], page: Page, path: Path) -> None:
    from ..figures.painter import save_panels  # slow to import

    save_panels(panels, page, path)


def summary(_: Context, torus: Torus) -> MissionSummary:
    return mission_summary(torus)

"""What the table of orbits says of each, to be shown, sorted and copied."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.formats.tables.cells import as_text_cell
from ...core.formats.tables.csv_file import csv_line
from ...core.units import number_text
from ...systems.mission.orbits.summary import MissionSummary
from ..project.orbit import Orbit
from ..project.space import parameter_text
from .wording import amplitudes_text, lap_days, periods_text, residual_text, rotation_text
from .workbench import Workbench

# Each column that needs the orbit's flight: its key in an assessment, its factor and its digits.
_ASSESSED = {
    "Δv (m/s a year)": ("m_s_per_year", 1, 3),
    "Eclipse (min)": ("longest_eclipse_min", 1, 3),
    "Coverage (%)": ("coverage", 100, 3),
}
MISSION_HEADINGS = (
    "Period (d)",
    "Angles' periods (d)",
    "Size (km)",
    "Doubling (d)",
    *_ASSESSED,
    "Periapsis radius (km)",
    "Amplitudes (km)",
    "Bodies' e",
)
HEADINGS = (
    "Name",
    "Colour",
    "Verdict",
    "Rotation vector",
    "Residual",
    "Start",
    *MISSION_HEADINGS,
    "System",
)


class Cell(NamedTuple):
    """`value` is text, a number or a list of numbers; None where it does not apply."""

    text: str = ""
    value: Any = None


def cell(bench: Workbench, orbit: Orbit, heading: str) -> Cell:
    summary = bench.summaries.of(orbit)
    frame = orbit.space.frame
    if heading in _ASSESSED:
        return _assessed(bench, orbit, *_ASSESSED[heading])
    match heading:
        case "Doubling (d)" if summary and summary.multipliers:
            return (
                _number(summary.doubling_days, 3)
                if summary.doubling_days
                else Cell("stable", np.inf)
            )
        case "Period (d)" if orbit.crossing and not orbit.torus:
            return Cell()
        case "Colour":
            return Cell("", orbit.colour)
        case "Rotation vector":
            return Cell(
                rotation_text(orbit, 5), orbit.torus and orbit.torus.rotation_vector.tolist()
            )
        case "Residual" if orbit.torus:
            return Cell(residual_text(orbit.residual), orbit.residual)
        case "Start":
            return Cell(
                parameter_text((orbit.states[0].round(12) + 0.0).tolist(), 5),
                orbit.states[0].tolist(),
            )
        case "Period (d)" if orbit.around and frame and frame.scales.time_s:
            period = orbit.torus.stations.period if orbit.torus and orbit.torus.stations else None
            days = frame.days(period or orbit.around.orbit_period or 0)
            return Cell(number_text(days, 5), [days])
        case "Period (d)" if summary and (days := lap_days(summary)):
            return Cell(f"{number_text(days, 4)} a lap", [days])
        case "Angles' periods (d)" if summary and not (orbit.around or lap_days(summary)):
            periods = [days or np.inf for days in summary.true_periods_days]
            return Cell(periods_text(summary), periods)
        case "Size (km)" if orbit.around:
            return _size(orbit, summary)
        case "Periapsis radius (km)" if summary:
            return _number(min(reach.least_km for reach in summary.distances), 4)
        case "Amplitudes (km)" if summary and summary.amplitudes_km:
            return Cell(amplitudes_text(summary), list(summary.amplitudes_km))
        case "Bodies' e" if frame:
            return Cell(f"{frame.e:g}", frame.e)
    text = {"Name": orbit.name, "Verdict": orbit.verdict, "System": orbit.space.description}.get(
        heading
    )
    return Cell(text or "", text)


def table_csv(bench: Workbench, orbits: Sequence[Orbit]) -> str:
    """With every digit. A list is spread over numbered columns, and empty columns are left out."""
    columns: list[list[Any]] = []
    for heading in (name for name in HEADINGS if name != "Colour"):
        values = [cell(bench, orbit, heading).value for orbit in orbits]
        lists = [_as_list(value) for value in values]
        width = max(map(len, lists), default=0)
        for place in range(width):
            name = f"{heading} {place + 1}" if width > 1 else heading
            columns.append([name, *(own[place] if place < len(own) else None for own in lists)])
    rows = (
        [as_text_cell(v) if isinstance(v, str) else v for v in row]
        for row in zip(*columns, strict=True)
    )
    return b"".join(map(csv_line, rows)).decode()


def _size(orbit: Orbit, summary: MissionSummary | None) -> Cell:
    """As measured, or else as asked for. A point of a section, or a rotation, does not tell it."""
    assert orbit.around is not None
    km = summary.amplitude_km if summary else None
    if km is None and not (orbit.crossing or orbit.around.rotation):
        km = orbit.around.amplitude_km or 0.0
    if km is None:
        return Cell("…" if orbit.torus or orbit.is_pending else "")
    return Cell(km, km) if isinstance(km, str) else _number(km, 3)


def _assessed(bench: Workbench, orbit: Orbit, key: str, factor: float, digits: int) -> Cell:
    if (studied := bench.studies.of(orbit)) is None:
        return Cell("…" if bench.is_studying and bench.studies.is_due(orbit) else "")
    if (value := studied.measures.get(key)) is None:
        lost = studied.measures.get("runs_lost")
        return Cell(f"{lost} lost", np.inf) if lost else Cell()
    return _number(factor * value, digits)


def _number(value: float, digits: int) -> Cell:
    return Cell(number_text(value, digits), value)


def _as_list(value: object) -> list:
    if value is None:
        return []
    return value if isinstance(value, list) else [value]

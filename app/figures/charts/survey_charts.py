"""A survey's frequency map, and the spread of its residuals."""

from collections import defaultdict

import numpy as np

from ....core.arrays import Floats
from ....core.survey.results import SurveyResults
from ...drawing.chart import LOG_FLOOR, Axis, Chart, Range, Series, joined
from ...drawing.colours import COLOURS
from ..shapes.survey_columns import resonance_lines, survey_columns, survey_residuals

RESONANCE_ORDER = 7  # the lines of higher orders would hide the points
_MANY_ROWS = 1000  # from which their marks are small
_DECADES = np.logspace(
    -17, -2, 16, dtype=np.float64
)  # from rounding error to past the most that a torus has


def survey_charts(results: SurveyResults, axes: tuple[str, str] | None = None) -> list[Chart]:
    across, up = axes or [*survey_columns(results), "row"][:2]
    charts = frequency_chart(results, (across, up)), residual_histogram(results)
    return [chart for chart in charts if chart]


def survey_points(results: SurveyResults, axes: tuple[str, str]) -> Floats:
    """Of each row; NaN where it has none."""
    columns = survey_columns(results)
    return np.column_stack([columns[axis] for axis in axes])


def are_frequencies(axes: tuple[str, str]) -> tuple[bool, bool]:
    return axes[0].startswith("ω"), axes[1].startswith("ω")


def frequency_chart(results: SurveyResults, axes: tuple[str, str]) -> Chart:
    """The rows, shaded by their residuals, over the resonances."""
    points = survey_points(results, axes)
    name, errors = next(iter(survey_residuals(results).items()))
    is_graded = np.isfinite(errors)
    errors = errors[is_graded].clip(LOG_FLOOR)
    width = 1.0 if len(points) < _MANY_ROWS else 0.4
    rows = (
        Series("marks", points[~is_graded], "No torus", "rule", width),
        Series("marks", points[is_graded], "Torus", width=width, shades=errors),
    )
    rows = tuple(each for each in rows if np.isfinite(each.points).all(axis=1).any())
    limits = Chart(Axis(""), Axis(""), rows).ranges
    across, up = (
        Axis(f"{axis} (turns an iterate)" if is_frequency else axis, ends)
        for axis, is_frequency, ends in zip(axes, are_frequencies(axes), limits, strict=True)
    )
    shading = None
    if len(errors):
        least, most = np.floor(np.log10([errors.min(), errors.max()])).tolist()
        shading = Axis(name, (10**least, 10 ** (most + 1)), is_log=True)
    return Chart(across, up, (*_resonances(axes, limits), *rows), shading=shading)


def residual_histogram(results: SurveyResults) -> Chart | None:
    """None if the survey has no torus."""
    is_torus = results.status == "torus"
    if not is_torus.any():
        return None
    series = []
    for (name, values), colour in zip(survey_residuals(results).items(), COLOURS, strict=False):
        counts, _ = np.histogram(values[is_torus].clip(_DECADES[0], _DECADES[-1]), _DECADES)
        steps = np.column_stack([_DECADES.repeat(2), np.pad(counts.repeat(2), 1)]).astype(
            np.float64
        )
        series.append(Series("line", steps, name, colour, 2))
    return Chart(Axis("Residual", is_log=True), Axis("Tori"), tuple(series))


def _resonances(axes: tuple[str, str], limits: tuple[Range, Range]) -> list[Series]:
    """A series for each order, the higher ones fainter."""
    is_frequency = are_frequencies(axes)
    by_order = defaultdict(list)
    for (a, b, _), ends in resonance_lines(is_frequency, RESONANCE_ORDER):
        spans = [ends[side] if is_frequency[side] else limits[side] for side in (0, 1)]
        by_order[abs(a) + abs(b)].append(np.transpose(spans))
    name = f"Resonance of order {RESONANCE_ORDER} or less"
    return [
        Series("line", joined(lines), name, "faint", opacity=min(0.9, 2.6 / order**1.4))
        for order, lines in sorted(by_order.items())
    ]

"""A survey's frequency map, and the spread of its residuals."""

from itertools import groupby

import numpy as np

from ....core.arrays import Floats
from ....core.survey.results import SurveyResults
from ...drawing.chart import LOG_FLOOR, Axis, Chart, Place, Series, joined
from ...drawing.colours import COLOURS
from ..shapes.survey_columns import (
    ResonanceLine,
    axis_title,
    resonance_lines,
    survey_columns,
    survey_residuals,
    usual_axes,
)

_NAMED_LINES = 12
_NAME_SHARES = (0.08, 0.9, 0.3, 0.7)  # of the way along a line, in turn, so that few names collide
_MANY_ROWS = 1000  # from which their marks are small
_DECADES = np.logspace(
    -17, -2, 16, dtype=np.float64
)  # from rounding error to past the most that a torus has


def survey_charts(results: SurveyResults, axes: tuple[str, str] | None = None) -> list[Chart]:
    charts = frequency_chart(results, axes or usual_axes(results)), residual_histogram(results)
    return [chart for chart in charts if chart]


def survey_points(results: SurveyResults, axes: tuple[str, str]) -> Floats:
    """Of each row; NaN where it has none."""
    columns = survey_columns(results)
    return np.column_stack([columns[axis] for axis in axes])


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
    across, up = (Axis(axis_title(results, a), ends) for a, ends in zip(axes, limits, strict=True))
    lines, names = _resonances(resonance_lines(results, axes, limits))
    shading = None
    if len(errors):
        least, most = np.floor(np.log10([errors.min(), errors.max()])).tolist()
        shading = Axis(name, (10**least, 10 ** (most + 1)), is_log=True)
    return Chart(across, up, (*lines, *rows), tuple(names), shading=shading)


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


def _resonances(lines: list[ResonanceLine]) -> tuple[list[Series], list[Place]]:
    """A series for each order, the higher ones fainter; and the names of the lowest."""
    series = []
    for order, own in groupby(lines, lambda line: line.order):
        name = f"Resonance of order {lines[-1].order} or less"
        if any(line.name.endswith("n") for line in lines):
            name += "; n is the primaries' rate"
        points = joined([line.ends for line in own])
        series.append(Series("line", points, name, "faint", opacity=min(0.9, 2.6 / order**1.4)))
    places = []
    for number, line in enumerate(lines[:_NAMED_LINES]):
        share = _NAME_SHARES[number % len(_NAME_SHARES)]
        x, y = (line.ends[0] + share * (line.ends[1] - line.ends[0])).tolist()
        places.append(Place(line.name, x, y, None))
    return series, places

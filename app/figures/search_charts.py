"""Charts of a search's evidence, and of a survey."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...core.outcome import Peaks
from ...core.survey.results import SurveyResults
from ...core.torus import Torus
from ..model.drawing.survey_columns import resonance_lines, survey_columns, survey_residuals
from ..model.drawing.torus_shape import coefficient_decay
from .chart import Axis, Chart, Place, Series, joined
from .colours import COLOURS

# Each plot of residuals: its title, what they are plotted against, and their symbols by name.
RESIDUAL_PLOTS = {
    "rre": ("Regularity", "points", {"rre": "R_RRE", "weighted_birkhoff": "R_WB"}),
    "log_posterior": ("Labelling", "peaks", {"log_posterior": "L_MAP"}),
    "validation": ("Fit error", "modes", {"validation": "R_h"}),
    "kam": ("Invariance", "modes", {"kam": "R_KAM"}),
    "segment": ("Gap between segments", "Newton's steps", {"segment": ""}),
}
MOST_LABELS, RESONANCE_ORDER = 30, 7
_FLOOR = 1e-18  # keeps an exact zero on a logarithmic axis


def residual_charts(measures: Mapping[str, Sequence[tuple[int, float]]]) -> list[Chart]:
    charts, colours = [], iter(COLOURS)
    for key, (title, against, symbols) in RESIDUAL_PLOTS.items():
        is_log, series = key != "log_posterior", []
        for name in (each for each in symbols if measures.get(each)):
            points, colour = np.array(measures[name], dtype=np.float64), next(colours)
            points = points.clip(_FLOOR) if is_log else points
            # A search that starts again from a smaller size begins a new line.
            pieces = np.split(points, np.flatnonzero(np.diff(points[:, 0]) <= 0) + 1)
            series += [Series("line", joined(pieces), colour=colour)]
            series += [Series("marks", points, symbols[name] or title, colour, 0.8)]
        if series:
            across = Axis(against[0].upper() + against[1:], is_log=is_log and key != "segment")
            charts.append(Chart(across, Axis(title, is_log=is_log), tuple(series)))
    return charts


def spectrum_chart(peaks: Peaks) -> Chart:
    points = np.column_stack([peaks.frequencies, peaks.magnitudes.clip(_FLOOR)])
    floor, top = points[:, 1].min() / 3, points[:, 1].max() * 5
    stems = joined([np.array([[x, floor], [x, y]]) for x, y in points])
    labels = () if peaks.wavenumbers is None else peaks.wavenumbers[:MOST_LABELS]
    places = (
        Place(f"({','.join(map(str, label))})", x, y, None)
        for label, (x, y) in zip(labels, points.tolist(), strict=False)
    )
    series = (
        Series("line", stems, colour=COLOURS[0], opacity=0.35),
        Series("marks", points, "Peak, with its wavenumbers", COLOURS[0], 0.8),
    )
    across = Axis("Frequency (turns an iterate)", (-0.04, 0.54))
    return Chart(across, Axis("Magnitude", (floor, top), is_log=True), series, tuple(places))


def decay_chart(torus: Torus) -> Chart:
    series = (
        Series("line", np.column_stack(curve), f"θ{angle + 1}", COLOURS[angle], 2)
        for angle, curve in enumerate(coefficient_decay(torus))
    )
    return Chart(Axis("Wavenumber |k|"), Axis("Largest coefficient", is_log=True), tuple(series))


def survey_charts(results: SurveyResults, axes: tuple[str, str] | None = None) -> list[Chart]:
    """The frequency map, and the spread of the residuals."""
    columns, residuals = survey_columns(results), survey_residuals(results)
    across, up = axes or [*columns, "row"][:2]
    points, (name, errors) = (
        np.column_stack([columns[across], columns[up]]),
        next(iter(residuals.items())),
    )
    is_graded, width = np.isfinite(errors), 1.0 if len(points) < 1000 else 0.4
    errors = errors[is_graded].clip(_FLOOR)
    series = [
        Series("marks", points[~is_graded], "No torus", "rule", width),
        Series("marks", points[is_graded], "Torus", width=width, shades=errors),
    ]
    series = [each for each in series if np.isfinite(each.points).all(axis=1).any()]
    limits = Chart(Axis(""), Axis(""), tuple(series)).ranges
    is_frequency = across.startswith("ω"), up.startswith("ω")
    lines = np.array([ends for _, ends in resonance_lines(is_frequency, RESONANCE_ORDER)])
    for axis in np.flatnonzero(~np.array(is_frequency)) if len(lines) else ():
        lines[:, axis] = limits[axis]
    if len(lines):
        text = f"Resonance of order {RESONANCE_ORDER} or less"
        series.insert(
            0, Series("line", joined(list(lines.swapaxes(1, 2))), text, "faint", 0.5, 0.5)
        )
    titles = (f"{n} (turns an iterate)" if n.startswith("ω") else n for n in (across, up))
    ends = (float(errors.min()) / 2, float(errors.max()) * 2) if len(errors) else None
    shading = Axis(name, ends, is_log=True) if ends else None
    chart = Chart(*map(Axis, titles, limits), tuple(series), shading=shading)  # pyright: ignore
    return [chart, _histogram(results)] if len(errors) else [chart]


def _histogram(results: SurveyResults) -> Chart:
    edges, series = 10.0 ** np.arange(-17, -1), []
    for (name, values), colour in zip(survey_residuals(results).items(), COLOURS, strict=False):
        counts = np.histogram(values[results.status == "torus"].clip(*edges[[0, -1]]), edges)[0]
        steps = np.column_stack([edges.repeat(2), np.pad(counts.repeat(2), 1)])
        series.append(Series("line", steps.astype(np.float64), name, colour, 2))
    return Chart(Axis("Residual", is_log=True), Axis("Tori"), tuple(series))

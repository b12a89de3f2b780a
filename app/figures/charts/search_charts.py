"""Charts of a search's evidence."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....core.arrays import Floats
from ....core.results.outcome import Peaks
from ....core.tori.torus import Torus
from ...drawing.chart import LOG_FLOOR, Axis, Chart, Place, Series, joined
from ...drawing.colours import COLOURS
from ..shapes.torus_shape import coefficient_decay

History = Mapping[str, Sequence[tuple[int, float]]]  # the sizes and values of each residual
_MOST_LABELS = 30  # of a spectrum's peaks; more would hide it


@dataclass(frozen=True)
class ResidualPanel:
    """A plot of some residuals, which have these `symbols`, by their names."""

    across: Axis
    up: Axis
    symbols: dict[str, str]


_POINTS = Axis("Points", is_log=True)
_MODES = Axis("Modes", is_log=True)
RESIDUAL_PANELS = {
    "rre": ResidualPanel(
        _POINTS, Axis("Regularity", is_log=True), {"rre": "R_RRE", "weighted_birkhoff": "R_WB"}
    ),
    "log_posterior": ResidualPanel(Axis("Peaks"), Axis("Labelling"), {"log_posterior": "L_MAP"}),
    "validation": ResidualPanel(_MODES, Axis("Fit error", is_log=True), {"validation": "R_h"}),
    "kam": ResidualPanel(_MODES, Axis("Invariance", is_log=True), {"kam": "R_KAM"}),
    "segment": ResidualPanel(
        Axis("Newton's steps"), Axis("Gap between segments", is_log=True), {"segment": ""}
    ),
}


_NEWTON_MARKS = {"guess": ("A step begins", "ink"), "check": ("Checked at new points", "warning")}
_OF_NEWTON = "Each step of the continuation opens gaps, and Newton's method closes them."
_OF_FITS = "The error falls as the orbit lengthens and the torus's series gains modes."
_OF_NO_FIT = "No fit so far predicts this orbit better than its mean does."
_USELESS = 0.5  # a prediction's error that is hardly better than the mean's


def convergence_chart(history: History) -> Chart | None:
    """The one plot that tells most of a search, with a title that says what it shows."""
    if (chart := residual_chart(RESIDUAL_PANELS["segment"], history, iter(COLOURS))).series:
        return replace(chart, title=_OF_NEWTON)
    if history.get("prediction"):
        return _prediction_chart(history)
    # A project of an earlier release has no predictions.
    chart = residual_chart(RESIDUAL_PANELS["validation"], history, iter(COLOURS))
    return replace(chart, title=_OF_FITS) if chart.series else None


def _prediction_chart(history: History) -> Chart:
    """The best error so far against time, over the rounds of every fit that was tried."""

    def in_seconds(name: str) -> Floats:
        return np.array(history.get(name, ()), dtype=np.float64).reshape(-1, 2) * [1e-6, 1.0]

    points = in_seconds("prediction").clip([0.0, LOG_FLOOR])
    attempts = in_seconds("attempt")[: len(points), 1]
    fits = [points[: len(attempts)][attempts == each] for each in np.unique(attempts[attempts > 0])]
    times = np.append(0.0, points[:, 0])
    best = np.minimum.accumulate(np.append(1.0, points[:, 1]))
    # The best holds until the next is known.
    steps = np.column_stack([times.repeat(2)[1:], best.repeat(2)[:-1]])
    series = [Series("line", joined(fits), "Each fit", "faint", opacity=0.5)] if fits else []
    series.append(Series("line", steps, "Best so far", COLOURS[0], 2.5))
    if len(verified := in_seconds("verified").clip([0.0, LOG_FLOOR])):
        series.append(Series("marks", verified, "Verified", "good", 1.3))
    up = Axis("Error of prediction", (min(best[-1] / 5, 1e-3), 4.0), is_log=True)
    title = _OF_FITS if best[-1] < _USELESS else _OF_NO_FIT
    return Chart(Axis("Seconds"), up, tuple(series), title=title)


def residual_charts(history: History) -> list[Chart]:
    """Those that have points. They share a legend, so no two residuals have one colour."""
    colours = iter(COLOURS)
    charts = (residual_chart(panel, history, colours) for panel in RESIDUAL_PANELS.values())
    return [chart for chart in charts if chart.series]


def residual_chart(panel: ResidualPanel, history: History, colours: Iterator[str]) -> Chart:
    series = []
    for name, symbol in panel.symbols.items():
        points = np.array(history.get(name, ()), dtype=np.float64).reshape(-1, 2)
        points = points[np.isfinite(points).all(axis=1)]
        if not len(points):
            continue
        if panel.up.is_log:
            points = points.clip(LOG_FLOOR)
        colour = next(colours)
        shape = "s" if series else "o"
        # A search that starts again from a smaller size begins a new line.
        is_first = np.diff(points[:, 0], prepend=np.inf) <= 0
        marks = {
            mark: np.isin(points[:, 0], [size for size, _ in history.get(mark, ())])
            for mark in (_NEWTON_MARKS if name == "segment" else ())
        }
        is_first = np.any([is_first, *marks.values()], axis=0)
        pieces = np.split(points, np.flatnonzero(is_first)[1:])
        series.append(Series("line", joined(pieces), colour=colour))
        series.append(Series("marks", points, symbol or panel.up.title, colour, 0.8, symbol=shape))
        for mark, is_marked in marks.items():
            label, tone = _NEWTON_MARKS[mark]
            if is_marked.any():
                series.append(Series("marks", points[is_marked], label, tone, 1.5, symbol="ring"))
    return Chart(panel.across, panel.up, tuple(series))


def spectrum_chart(peaks: Peaks) -> Chart:
    points = np.column_stack([peaks.frequencies, peaks.magnitudes.clip(LOG_FLOOR)])
    floor = points[:, 1].min() / 3
    top = points[:, 1].max() * 5
    stems = joined([np.array([[x, floor], [x, y]]) for x, y in points])
    labels = () if peaks.wavenumbers is None else peaks.wavenumbers[:_MOST_LABELS]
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

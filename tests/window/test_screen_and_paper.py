"""Screen and paper put the same points in the same places, with the same labels and legend."""

import ast
from dataclasses import MISSING, fields, replace
from pathlib import Path
from typing import get_args, get_type_hints

import numpy as np
import pytest
from torusscope.app import drawing
from torusscope.app.drawing.chart import Axis, Chart, Place, Series, Symbol, Tint
from torusscope.app.views.widgets.chart_view import ChartView
from torusscope.app.views.widgets.theme import apply_theme
from window import two_pictures as pictures
from window.chart_examples import AXES, EXAMPLES, every_part, every_symbol

APP = Path(drawing.__file__).parents[1]
PIXELS = 6  # by which marks of the two libraries differ in size
FIRST_FEW = 8  # series; of any more, such as rings, one of each sort is tried
SIDES = ("bottom", "left")


@pytest.fixture
def view(qtbot):
    apply_theme("light")
    widget = ChartView()
    qtbot.addWidget(widget)
    widget.resize(640, 400)
    widget.show()
    return widget


def both(view, chart):
    view.show_chart(chart)
    screen = pictures.screen_pixels(view.plot)
    return screen, pictures.paper_pixels(view.plot.as_seen(), screen.shape)


def alone(chart, **parts):
    """On the whole chart's axes, since a part in the wrong place could hide behind another."""
    x, y = (
        replace(a, limits=ends) for a, ends in zip((chart.x, chart.y), chart.ranges, strict=True)
    )
    return replace(chart, **{"x": x, "y": y, "series": (), "places": (), "tints": ()} | parts)


def check_series(view, chart):
    unlike = {(each.kind, each.symbol, each.name): each for each in chart.series[FIRST_FEW:]}
    are_seen = []
    for series in (*chart.series[:FIRST_FEW], *unlike.values()):
        screen, paper = both(view, alone(chart, series=(series,)))
        are_seen.append(pictures.ink(inner(screen)).any())
        apart = pictures.furthest_apart(screen, paper)
        assert apart <= PIXELS * max(1, series.width / 2), f"{series.kind} {series.name!r}"
    assert any(are_seen) or not chart.series


def check_tints(view, chart):
    if chart.tints:
        screen, paper = both(view, alone(chart, tints=chart.tints))
        rows, columns = np.minimum(screen.shape, paper.shape)[:2] - pictures.EDGE
        inner = np.s_[pictures.EDGE : rows, pictures.EDGE : columns]
        is_alike = np.abs(screen[inner] - paper[inner]).max(axis=2) <= 2
        assert pictures.ink(screen).any()
        assert is_alike.mean() > 0.85 and pictures.furthest_apart(screen, paper) <= PIXELS


def check_words(view, chart):
    view.show_chart(chart)
    shape = pictures.screen_pixels(view.plot).shape
    axes = pictures.paper_axes(view.plot.as_seen(), shape)
    for side, axis, pixels in zip(SIDES, (chart.x, chart.y), shape[1::-1], strict=True):
        screen = pictures.screen_ticks(view.plot, side)
        paper = pictures.paper_ticks(axes, side)
        assert len(screen.labels) > 1 and len(paper.labels) > 1
        if axis.names:
            assert [t.split() for t, _ in screen.labels] == [t.split() for t, _ in paper.labels]
            wanted = [share for _, share in paper.labels]
        else:  # each has as many ticks as it has room for, so a label is found by its number
            assert screen.title == paper.title
            wanted = [
                pictures.paper_share(axes, side, pictures.number_in(t)) for t, _ in screen.labels
            ]
            for text, share in paper.labels:
                assert pictures.paper_share(axes, side, pictures.number_in(text)) == pytest.approx(
                    share, abs=1e-6
                )
        assert [share for _, share in screen.labels] == pytest.approx(wanted, abs=2 / pixels)
    # Paper also explains its tints and places, which the section does in a key of its own.
    others = {"Body", "Libration point", *(tint.tone for tint in chart.tints)}
    legend = [text.get_text() for text in axes.legend_.get_texts()] if axes.legend_ else []
    assert pictures.screen_legend(view.key) == [name for name in legend if name not in others]
    layer = view.plot.place_layer
    area = view.plot.box.mapRectToScene(view.plot.box.rect())
    for place, printed in zip(layer.places, chart.in_shown_units().places, strict=True):
        at = layer.pixel(place.x, place.y)
        shares = (at.x() - area.left()) / area.width(), (area.bottom() - at.y()) / area.height()
        wanted = [
            pictures.paper_share(axes, *each)
            for each in zip(SIDES, (printed.x, printed.y), strict=True)
        ]
        assert shares == pytest.approx(wanted, abs=1e-3)


def check(view, chart):
    check_series(view, chart)
    check_tints(view, chart)
    check_words(view, chart)


def marked(names, quick):
    return [pytest.param(n, marks=() if n == quick else pytest.mark.slow) for n in names]


@pytest.mark.parametrize("maker", marked(EXAMPLES, "timeline_chart"))
def test_each_kind_of_chart(view, maker):
    charts = EXAMPLES[maker]()
    assert charts and all(chart.series or chart.tints for chart in charts)
    for chart in charts:
        check(view, chart)


@pytest.mark.parametrize("axes", marked(AXES, "in rows"))
def test_each_kind_of_series_on_each_kind_of_axes(view, axes):
    chart = every_part(*AXES[axes])
    check(view, chart)
    for series in chart.series:
        screen, paper = both(view, alone(chart, series=(series,)))
        darkest = [
            each.reshape(-1, 3)[each.sum(axis=2).argmin()] for each in (inner(screen), inner(paper))
        ]
        assert darkest[0] == pytest.approx(darkest[1], abs=8)


def inner(pixels):
    return pixels[pictures.EDGE : -pictures.EDGE, pictures.EDGE : -pictures.EDGE]


@pytest.mark.slow
def test_each_symbol(view):
    check(view, every_symbol())


def test_a_timeline_is_saved_with_the_rows_that_are_in_view(view):
    (chart,) = EXAMPLES["timeline_chart"]()
    view.show_chart(chart)
    view.plot.box.setRange(xRange=(20, 90), yRange=(0.5, 2.5), padding=0)
    screen = pictures.screen_pixels(view.plot)
    paper = pictures.paper_pixels(view.plot.as_seen(), screen.shape)
    assert pictures.ink(inner(screen)).any() and pictures.furthest_apart(screen, paper) <= PIXELS


def test_a_long_legend_says_how_many_it_leaves_out(view):
    series = (Series("marks", np.ones((1, 2)), f"orbit {number}") for number in range(11))
    view.show_chart(Chart(Axis("x"), Axis("y"), tuple(series)))
    assert len(pictures.screen_legend(view.key)) == 8 and "3&nbsp;more" in view.key.text()


def test_every_function_that_makes_a_chart_has_an_example():
    """The loose files of `figures` are left out: they draw files, and only on paper."""
    makers = set()
    for path in APP.rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        if path.parent.name == "figures" or "Chart(" not in source:
            continue
        for function in (n for n in ast.walk(ast.parse(source)) if isinstance(n, ast.FunctionDef)):
            calls = (n.func for n in ast.walk(function) if isinstance(n, ast.Call))
            if any(getattr(call, "id", "") == "Chart" for call in calls):
                makers.add(function.name)
    assert makers - {"show_chart"} == EXAMPLES.keys()  # that one makes the blank


def test_every_kind_of_series_and_every_field_has_an_example():
    charts = [every_symbol(), *(every_part(*axes) for axes in AXES.values())]
    series = [each for chart in charts for each in chart.series]
    assert {each.kind for each in series} == set(get_args(get_type_hints(Series)["kind"]))
    assert {each.symbol for each in series} == set(get_args(Symbol))
    examples = {
        Chart: charts,
        Series: series,
        Axis: [axis for chart in charts for axis in (chart.x, chart.y)],
        Place: [each for chart in charts for each in chart.places],
        Tint: [each for chart in charts for each in chart.tints],
    }
    for kind, own in examples.items():
        for field in (each for each in fields(kind) if each.default is not MISSING):
            values = [getattr(each, field.name) for each in own]
            assert any(value is not field.default for value in values), field.name

"""Charts of every kind, by the name of the function that makes them."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import torusscope as ts
from cli.commands import SAMPLES
from mission.sky_truth import preset_torus
from torusscope.app.drawing.chart import Axis, Chart, Place, Series, Tint
from torusscope.app.drawing.panels import panels_of
from torusscope.app.drawing.scene import Scene, Stroke
from torusscope.app.figures.charts import (
    family_chart,
    fleet_charts,
    mission_charts,
    portrait_charts,
    search_charts,
    stability_charts,
    survey_charts,
    transform_chart,
)
from torusscope.app.figures.charts.section_chart import SectionChart
from torusscope.app.figures.shapes.family_members import of_family
from torusscope.app.project.project_file import read_project
from torusscope.app.project.session import Session
from torusscope.core.results.outcome import Peaks
from torusscope.core.stability.regimes import Regime, Stabilities
from torusscope.systems.registry import make_system

# No flip or swap of the axes leaves these in place.
LOPSIDED = np.array([[0.1, 0.15], [0.25, 0.8], [0.4, 0.3], [0.85, 0.35]])
AXES = {
    "plain": (Axis("x", (-2, 3)), Axis("y", (10, 20))),
    "in km": (Axis("x (km)", (0.9, 1.1), factor=384_400), Axis("v", (-1, 2), factor=1.02)),
    "from a body": (Axis("x (km)", (0.9, 1.1), factor=384_400, origin=0.99), Axis("v", (-1, 2))),
    "in decades": (Axis("n", (1, 50), is_log=True), Axis("error", (1e-12, 1e-2), is_log=True)),
    "in rows": (Axis("days", (0, 9)), Axis("Event", names=("first", "second", "third"))),
}
SYMBOLS = ("o", "s", "d", "x", "t", "+", "ring")


def every_part(x, y):
    """A chart with each kind of series, on these axes."""
    empty = Chart(x, y)
    sides = zip((x, y), empty.ranges, LOPSIDED.T, strict=True)
    points = np.column_stack(
        [
            low * (high / low) ** shares if axis.is_log else low + (high - low) * shares
            for axis, (low, high), shares in sides
        ]
    )
    broken = np.insert(points, 2, np.nan, axis=0)
    shades = np.array([1.0, 3, 6, 9])
    series = (
        Series("line", broken, "A line", "#ee7733", 3, 0.8),
        Series("line", points, width=4, shades=shades),
        Series("dots", broken, "Twice named", width=3),
        Series("dots", points, "Twice named", width=3, shades=shades),
        Series("marks", points, "Shaded", symbol="s", shades=shades),
    )
    cells = np.full((4, 3), np.nan)
    cells[0, 0] = cells[1, 0] = 2.0
    cells[3, 1] = 9.0
    box = tuple(tuple(sorted(ends)) for ends in empty.ranges)
    tints = () if x.is_log else (Tint(cells, box, "chaotic", Axis("MEGNO", (1, 10)), 0.9),)
    places = (Place("L1", *points[1]), Place("3:1", *points[2], None))
    shading = Axis("shade", (0, 10))
    return Chart(x, y, series, places, tints, title="Every part", shading=shading)


def every_symbol():
    series = (Series("marks", LOPSIDED, symbol, symbol=symbol) for symbol in SYMBOLS)
    places = (Place("Moon", 0.6, 0.7, 0.001),)
    cells = np.full((64, 64), np.nan)
    cells[40:, :20] = 0.0
    tints = (Tint(cells, ((0, 1), (0, 1)), "forbidden", is_smooth=True),)
    axes = Axis("x", (0, 1)), Axis("y", (0, 1))
    return Chart(*axes, tuple(series), places, tints, is_to_scale=True)


def timeline():
    starts = np.arange(0, 120, 0.5)
    events = {
        "Eclipse by the Earth": np.array([[30.0, 30.1]]),
        "Eclipse by the Moon": np.column_stack([starts, starts + starts / 2000])[:100],
        "Gap at 90° S 0° E on the Moon": np.column_stack([starts, starts + 0.1 - starts / 2000]),
        "Gap at 35° N 117° W on the Earth": np.column_stack([starts, starts + 0.2])[150:],
        "Periapsis": np.column_stack([starts, starts]),
        "Burn": np.array([[7.0, 7.0], [50.0, 50.0]]),
    }
    report = SimpleNamespace(timeline=events, days=150.0, start="2030-01-01")
    return [mission_charts.timeline_chart(report)]


def keeping():
    sky = ts.ExportOptions(model="de421", epoch="2030-01-01", span_days=20)
    return mission_charts.keeping_charts(ts.keep(preset_torus("nrho-9-2"), sky))


def libration():
    turn = np.linspace(0, 2 * np.pi, 40)
    loop = np.column_stack([np.cos(turn), np.sin(turn)])
    centre = np.array([0.85, 0.03])
    rings = [SimpleNamespace(family="l1-halo-north", states=centre + 0.005 * loop)]
    frame = make_system("er3bp-spatial", primaries="earth-moon").frame
    rim = [0.84, 0.0] + loop * [0.03, 0.08]
    return [mission_charts.libration_chart(frame, "L1", rim, {"l1-halo-north": centre}, rings)]


def transfers():
    options = [SimpleNamespace(days=days, m_s=m_s) for days, m_s in ((9, 90), (3, 200), (7, 400))]
    return [mission_charts.transfer_chart(SimpleNamespace(transfers=options, max_days=20))]


def cuts():
    states = np.random.default_rng(0).normal(0.02, 0.05, (2, 30, 6))
    found = SimpleNamespace(
        system=make_system("er3bp-spatial", primaries="earth-moon"),
        cuts=([states[0]], [states[1]]),
        connections=[SimpleNamespace(states=states[0, :1])],
    )
    return [mission_charts.cuts_chart(found)]


def residuals():
    falling = [(10, 1e-2), (40, 1e-3), (160, 1e-9)]
    history = {"rre": falling, "weighted_birkhoff": [(10, 0.1), (160, 1e-4)], "guess": [(1, 0)]}
    return search_charts.residual_charts(history | {"segment": [(1, 0.1), (2, 1e-3), (3, 1e-8)]})


def predictions():
    moments = [10_000, 200_000, 300_000, 700_000, 900_000]
    errors = list(zip(moments, [1, 1e-2, 3e-2, 1e-3, 1e-8], strict=True))
    attempts = list(zip(moments, [0, 1, 1, 2, 2], strict=True))
    history = {"prediction": errors, "attempt": attempts, "verified": errors[-1:]}
    return [search_charts.convergence_chart(history)]


def spectrum():
    peaks = Peaks(LOPSIDED[:, 0] / 2, LOPSIDED[:, 1] ** 9, np.array([[1], [2], [3], [-4]]))
    return [search_charts.spectrum_chart(peaks)]


def survey():
    results = ts.read_survey(SAMPLES / "survey-v1")
    errors = 10 ** (-14 * LOPSIDED[:, 1])
    rows = {"status": np.array(["torus"] * 4), "kam": errors, "validation": errors / 100}
    omega = np.column_stack([LOPSIDED / 2, np.full(4, np.nan)])
    starts = np.zeros((4, len(results.coordinates)))
    plain = dict.fromkeys(("index", "values", "ids", "dimension", "period", "seconds"), np.ones(4))
    return replace(results, omega=omega, starts=starts, **rows, **plain)


def section():
    session = Session(read_project(SAMPLES / "project-v4.torusscope"))
    return [SectionChart(session, 0, lambda _: None).whole([], [])]


def stability():
    regimes = np.full((5, 4), Regime.REGULAR)
    regimes[:2, 0] = Regime.CHAOTIC
    regimes[4, 1:] = Regime.COLLIDED
    values = np.arange(1.0, 21).reshape(5, 4)
    found = Stabilities(regimes=regimes, iterates=values, days=values, chaos=values)
    box = (0.0, 0.8), (0.0, 90.0)
    grid = SimpleNamespace(found=found, box=box, resonances=[], titles=("e", "i"))
    return [stability_charts.stability_chart(grid)]


def transform():
    orbits = [SimpleNamespace(start=at, colour="#0077bb", torus=None) for at in LOPSIDED]
    return [transform_chart.transform_chart(list(zip(orbits, LOPSIDED[:, 1], strict=True)), "RZ")]


def projections():
    stroke = Stroke(np.column_stack([LOPSIDED, [0.0, 0.1, 0.7, 0.2]]))
    return panels_of(Scene(("x", "y", "z"), True, strokes=(stroke,)), "xz")


def fleet_report():
    return ts.fleet_report(ts.Fleet.load(SAMPLES / "fleet-v1.fleet"), "-70,30,20")


def ranges():
    (row,) = read_project(SAMPLES / "project-v6.torusscope").orbits
    return [fleet_charts.spacing_chart(ts.fleet_report(row.fleet))]


PHASES = SimpleNamespace(by_phase=LOPSIDED.tolist(), phase=0.4)
EXAMPLES = {
    "timeline_chart": timeline,
    "keeping_charts": keeping,
    "libration_chart": libration,
    "phase_charts": lambda: mission_charts.phase_charts(PHASES),
    "transfer_chart": transfers,
    "cuts_chart": cuts,
    "residual_chart": residuals,
    "_prediction_chart": predictions,
    "spectrum_chart": spectrum,
    "decay_chart": lambda: [search_charts.decay_chart(ts.Torus.load(SAMPLES / "torus-v1.npz"))],
    "frequency_chart": lambda: [survey_charts.frequency_chart(survey(), ("ω1", "ω2"))],
    "residual_histogram": lambda: [survey_charts.residual_histogram(survey())],
    "family_chart": lambda: [family_chart.family_chart(of_family(ts.find_family("dro")))],
    "transform_chart": transform,
    "whole": section,
    "stability_chart": stability,
    "portrait_chart": lambda: [portrait_charts.portrait_chart(ts.phase_portrait("retrograde"))],
    "projected": projections,
    "spacing_chart": lambda: [fleet_charts.spacing_chart(fleet_report())],
    "_range_chart": ranges,
    "page_chart": lambda: [fleet_charts.InView.of(fleet_report()).page_chart(4.0, 3.0)],
    "cap_chart": lambda: [fleet_charts.cap_chart(fleet_report().cap, 6.0)],
}

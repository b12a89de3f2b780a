"""Rings as slices of their tori: where the curves lie, and what `section` writes of them."""

import csv
import time
from functools import cache
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
import torusscope as ts
from cli.commands import SAMPLES, refusal, run, run_json
from flows.files import PENDULUM as FORCED_PENDULUM
from matplotlib.path import Path as Outline
from torusscope.app.figures.charts.portrait_charts import CURVES, DOTS, portrait_chart
from torusscope.core.stability.regimes import Regime

RINGED = ["frozen", "retrograde", "prograde", "resonances", "trojans"]
RINGED += ["weakly-coupled", "stellarator"]
PIXEL = 1 / 800  # of a view
PENDULUM = """
from math import cos, pi, sin
coordinates, angles, start = ["theta", "p"], {"theta": "rad"}, [1.0, 0.0]
ranges = {"p": (-3, 3)}
def rates(t, state):
    return state[1], -sin(state[0])
def period():
    return 1.0
"""
shared = cache(ts.phase_portrait)


def in_view(picture, points):
    return (points - np.array(picture.box)[:, 0]) / np.ptp(picture.box, axis=1)


def gap(picture, point, curve):
    """From the nearest chord, in shares of the view."""
    first, last = (in_view(picture, ends) for ends in (curve[:-1], curve[1:]))
    chords = last - first
    offsets = in_view(picture, point) - first
    shares = (offsets * chords).sum(axis=1) / np.maximum((chords**2).sum(axis=1), 1e-30)
    return np.linalg.norm(offsets - shares.clip(0, 1)[:, None] * chords, axis=1).min()


def rows_of(path):
    lines = [line for line in Path(path).read_text().splitlines() if line[0] != "#"]
    return list(csv.DictReader(lines))


@pytest.mark.slow
@pytest.mark.parametrize("name", RINGED)
def test_a_curve_passes_through_its_start_and_its_far_side_is_on_the_same_torus(name):
    picture = shared(name)
    fitted = [ring for ring in picture.background if ring.curves]
    assert len(fitted) >= 6
    for ring in fitted:
        points = picture.portrait.points(ring.curves[0])
        assert gap(picture, picture.portrait.points(ring.states[0]), points) < PIXEL
        assert all(np.array_equal(curve[0], curve[-1]) for curve in ring.curves)
    ring = fitted[0]
    far_side = ring.curves[0][len(ring.curves[0]) // 2]
    near, far = (ts.find_torus(picture.system, at).torus for at in (ring.states[0], far_side))
    assert near.dimension == far.dimension
    # Each of one's frequencies is a small whole combination of the other's.
    box = np.indices([5] * near.dimension).reshape(near.dimension, -1).T - 2
    for frequency in far.rotation_vector:
        misses = box @ near.rotation_vector - frequency
        assert np.abs(misses - np.rint(misses)).min() < 1e-4


@pytest.mark.slow
def test_clicks_on_drawn_curves_give_tori():
    random = np.random.default_rng(0)
    found = 0
    for name in random.choice(RINGED, 50):
        picture = shared(str(name))
        curve = picture.curves[random.integers(len(picture.curves))]
        start = picture.start(*random.choice(curve))
        found += ts.find_torus(picture.system, start).torus is not None
    assert found >= 47


@pytest.mark.slow
@pytest.mark.parametrize("name", ["frozen", "retrograde", "trojans"])
def test_the_rings_fill_the_regular_region_and_their_curves_keep_to_it(name):
    picture = shared(name)
    points = in_view(picture, np.vstack(picture.curves))
    regimes = picture.stability.regimes
    regular = (np.argwhere(regimes == Regime.REGULAR)[::7] + 0.5) / len(regimes)
    dots = in_view(picture, np.vstack(picture.rings)[::5])
    gaps = np.array([np.linalg.norm(dots - spot, axis=1).min() for spot in regular])
    assert np.mean(gaps < 0.042) > 0.8  # the spacing of the rings
    assert np.mean(regimes == Regime.REGULAR) > 0.25  # it opens on its islands
    inside = points[((points > 0) & (points < 1)).all(axis=1)]
    assert np.mean(regimes[tuple((inside * len(regimes)).astype(int).T)] == Regime.REGULAR) > 0.98


@pytest.mark.slow
def test_a_resonance_shows_only_the_island_that_lies_in_the_slice():
    picture = shared("resonances")
    ring = next(ring for ring in picture.background if ring.curves)
    dots = picture.portrait.points(ring.states)[:, 0]
    assert np.mean(np.abs(dots - 180) > 60) == pytest.approx(2 / 3, abs=0.01)
    assert all(np.abs(curve[:, 0] - 180).max() < 60 for curve in picture.curves)


@pytest.mark.slow
def test_no_two_curves_cross_although_the_held_values_vary_along_them():
    curves = ts.phase_portrait("frozen", primaries="jupiter-europa").curves
    assert len(curves) >= 8
    for one, other in permutations(curves, 2):
        assert np.mean(Outline(other).contains_points(one)).round(1) in (0, 1)


@pytest.mark.slow
def test_the_mark_among_the_trojans_is_l4_and_no_name_covers_a_ring():
    picture = shared("trojans")
    chart = portrait_chart(picture)
    (centre,) = np.vstack([ring.centres for ring in picture.background])
    assert np.abs(in_view(picture, centre) - in_view(picture, [60, 1])).max() < 2 * PIXEL
    (place,) = chart.places
    offsets = in_view(picture, np.vstack(picture.curves)) - in_view(picture, [place.x, place.y])
    assert "L4" in place.name and not ((offsets > 0) & (offsets < [0.12, 0.05])).all(axis=1).any()


@pytest.mark.slow
def test_a_chain_is_named_by_its_turns_and_has_a_curve_on_each_island():
    system = ts.load_map(SAMPLES / "henon.py", nu_x=0.2114)
    picture = ts.phase_portrait(system, held={"y": 0}, box={"x": (-0.7, 0.8), "px": (-0.7, 0.7)})
    chains = [ring for ring in picture.background if ring.chain and ring.chain.name == "1/5"]
    assert 5 in [len(ring.curves) for ring in chains]


def test_the_axes_are_in_km_from_the_body_and_an_eccentricity_plane_is_round():
    across, up = ts.phase_portrait("retrograde", e=0).portrait.sides
    assert across.title == "x from the Moon (km)" and up.title == "vx (m/s)"
    assert across.as_read(1 - 0.01215058560962404 - 0.01) == pytest.approx(-3844)
    assert up.as_read(1.0) == pytest.approx(1024.5, abs=1)
    assert ts.phase_portrait("frozen").portrait.is_round


def test_a_low_lifetime_chart_opens_outside_the_body():
    (_, greatest), _ = ts.phase_portrait("lifetimes", held={"a_km": 1840}).box
    assert 1 < greatest / (1 - 1737.4 / 1840) < 1.1


def test_a_table_has_dots_unless_curves_are_asked_for(tmp_path, capsys):
    words = ["section", "--system", "standard-map", "--param", "k=0.1,0.05,0.05,0.05"]
    words += ["--state", "0.3,0,0.62,0.29", "--box", "y1=0.6:0.64", "--box", "x1=0:0.02"]
    system = ts.make_system("standard-map", k=[0.1, 0.05, 0.05, 0.05])
    found = run_json(capsys, *words, "--curves", "-o", tmp_path / "curves.csv")
    assert 6 <= found["curves"] <= found["rings"] and found["box"] == [[0, 0.02], [0.6, 0.64]]
    assert run(capsys, *words, "-o", tmp_path / "dots.csv")[0] == 0
    curves, dots = (rows_of(tmp_path / name) for name in ("curves.csv", "dots.csv"))
    assert curves[0].keys() == dots[0].keys()

    def states(rows):
        own = [row for row in rows if float(row["ring"]) == 0]
        return np.array([[float(row[name]) for name in system.coordinates] for row in own])

    assert states(dots) == pytest.approx(system.orbit([0.3, 0, 0.62, 0.29], 2000).states)
    x1, x2 = np.unwrap(states(curves)[:, :2], period=1, axis=0).T
    assert np.abs(x2 - np.rint(x2)).max() < 1e-6 and len(set(np.sign(np.diff(x1)))) == 1
    assert run(capsys, "plot", tmp_path / "curves.csv", "-o", tmp_path / "again.svg")[0] == 0
    assert CURVES in (tmp_path / "again.svg").read_text()


@pytest.mark.slow
def test_a_flows_curves_are_its_levels_of_energy(tmp_path, capsys):
    (flow := tmp_path / "pendulum.py").write_text(PENDULUM)
    assert run(capsys, "section", "--flow", flow, "--curves", "-o", tmp_path / "c.csv")[0] == 0
    rings, theta, p = np.array([[*map(float, r.values())] for r in rows_of(tmp_path / "c.csv")]).T
    spreads = [np.ptp((p**2 / 2 - np.cos(theta))[rings == ring]) for ring in set(rings)]
    assert len(spreads) >= 12 and max(spreads) < 3 * 6 * PIXEL  # the most p, and the view's height


@pytest.mark.slow
def test_what_is_written_does_not_depend_on_the_clock_or_the_cores(tmp_path, capsys, monkeypatch):
    words = ["section", "--map", SAMPLES / "henon.py", "-o"]
    assert run(capsys, *words, tmp_path / "quick.png")[0] == 0
    with monkeypatch.context() as patch:
        for name in ("perf_counter", "process_time", "monotonic"):
            patch.setattr(time, name, lambda clock=getattr(time, name): 100 * clock())  # noqa: B008
        patch.setattr("torusscope.app.operations.portrait.usable_cores", lambda: 1)
        assert run(capsys, *words, tmp_path / "slow.png")[0] == 0
    assert (tmp_path / "quick.png").read_bytes() == (tmp_path / "slow.png").read_bytes()


@pytest.mark.slow
def test_a_figure_has_curves_unless_dots_are_asked_for(tmp_path, capsys):
    for flags, shown, hidden in (([], CURVES, DOTS), (["--dots"], DOTS, CURVES)):
        path = tmp_path / "henon.svg"
        assert run(capsys, "section", "--map", SAMPLES / "henon.py", *flags, "-o", path)[0] == 0
        assert shown in path.read_text() and hidden not in path.read_text()


@pytest.mark.slow
def test_two_positions_of_a_four_dimensional_map_have_no_curves(tmp_path, capsys):
    words = ["section", "--map", SAMPLES / "henon.py", "--axes", "x,y", "--curves"]
    assert "show only dots" in refusal(capsys, *words, "-o", tmp_path / "none.csv")


def test_a_box_with_no_start_has_no_rings():
    assert ts.phase_portrait("frozen", box={"e_cos": (2, 3)}).rings == []


@pytest.mark.slow
def test_the_mark_is_at_an_islands_centre_even_in_a_wide_view():
    wide = {"e_cos": (-1.4, 1.4), "e_sin": (-0.92, 0.92)}
    marks = np.vstack([ring.centres for ring in ts.phase_portrait("frozen", box=wide).background])
    (centre,) = np.vstack([ring.centres for ring in shared("frozen").background])
    assert len(marks) == 2 and np.abs(np.abs(marks) - np.abs(centre)).max() < 0.012


@pytest.mark.slow
def test_a_ring_beside_a_resonance_is_not_named_as_a_chain(tmp_path):
    (tmp_path / "forced.py").write_text(FORCED_PENDULUM, encoding="utf-8")
    rings = ts.phase_portrait(ts.load_flow(tmp_path / "forced.py", eps=0.1)).background
    named = [ring for ring in rings if ring.chain]
    assert named and all(len(x.curves) == int(x.chain.name.split("/")[1]) for x in named)

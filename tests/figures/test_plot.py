"""A known point is read back from each kind of figure, against its own axes."""

from types import SimpleNamespace

import numpy as np
import pytest
import torusscope as ts
from cli.commands import SAMPLES, refusal, run, start_python
from figures.reading import SvgFigure
from flights.missions import nrho_flight
from matplotlib.figure import Figure
from matplotlib.image import imread
from mission.sky_truth import preset_torus
from orbits.second_opinion import outcome_of
from torusscope.app.drawing.chart import Axis, Chart
from torusscope.app.figures.charts.mission_charts import transfer_chart

KM = 384_400


@pytest.fixture
def saved(tmp_path):
    def save(*things, panel=0, **options):
        ts.plot(*things, **options).savefig(tmp_path / "f.svg")
        return SvgFigure(tmp_path / "f.svg", panel)

    return save


@pytest.mark.parametrize(("panel", "axes"), [(0, [0, 1]), (1, [0, 2]), (2, [1, 2])])
@pytest.mark.slow
def test_an_orbit_is_drawn_in_km_at_one_scale(saved, panel, axes):
    orbit = ts.find_family("l2-halo-south").member(period=3.3)
    for thing in (orbit, outcome_of("l2-halo-south", 3.3).torus):
        figure = saved(thing, panel=panel)
        assert figure.has_point(KM * orbit.state[axes]) and not figure.has_point(
            1.05 * KM * orbit.state[axes]
        )
        assert figure.scales[0][0][0] == pytest.approx(-figure.scales[1][0][0], rel=1e-3)
        assert {"x (km)", "z (km)", "L2", "Libration point"} <= set(figure.texts)


def test_a_png_has_the_body_to_scale_in_its_place(tmp_path):
    figure = ts.plot(ts.find_family("dro").member(period=0.15), width_mm=85)
    figure.savefig(tmp_path / "f.png", dpi=figure.dpi)
    pixels, moon = imread(tmp_path / "f.png")[::-1, :, :3], KM * (1 - 0.01215058560962404)
    for km, is_moon in ((1600, True), (1900, False)):
        across, up = figure.axes[0].transData.transform((moon, -km)).astype(int)
        assert (pixels[up, across].max() < 0.6) == is_moon


@pytest.mark.slow
def test_a_family_a_section_and_a_manifold(saved):
    family = ts.find_family("l2-halo-south")
    member = family.member(period_days=10)
    assert saved(family, kind="family").has_point([10, member.periapsis_km])
    assert saved(family, kind="family", panel=1).has_point(
        [14, family.member(period_days=14).stability]
    )
    assert "Period (days)" in saved(family).texts
    section = ts.libration_section("L1", 3.15)
    assert saved(section).has_point(KM * (section.centres["l1-halo-south"][:2] - [0.836915, 0]))
    manifold = ts.find_manifold(outcome_of("l2-halo-south", 3.3).torus, "stable", 20, count=3)
    assert saved(manifold).has_point(KM * manifold.trajectories[0].states[-1, :2])


@pytest.mark.slow
def test_a_searchs_residuals_and_spectrum_and_a_survey(saved):
    preset = ts.load_preset("weakly-coupled")
    outcome = ts.find_torus(preset.system, preset.state, ts.Settings(method="rre"))
    assert saved(outcome, kind="spectrum").has_point(
        [outcome.peaks.frequencies[2], outcome.peaks.magnitudes[2]]
    )
    assert saved(outcome, kind="residuals", panel=2).has_point(outcome.history["validation"][3])
    results = ts.read_survey(SAMPLES / "survey-v1")
    row = np.flatnonzero(results.status == "torus")[0]
    assert saved(results, axes=("ω1", "row")).has_point([results.omega[row, 0], results.index[row]])


@pytest.mark.slow
def test_keeping_a_timeline_and_transfers(saved):
    kept = ts.keep(preset_torus("nrho-9-2"), ts.ExportOptions(epoch="2030-01-01", span_days=30))
    assert saved(kept).has_point([np.sort(kept.costs)[49], 50])
    assert saved(kept, panel=1).has_point([kept.days[9], kept.strays[9, 1]])
    (ax,) = ts.plot(nrho_flight(), kind="timeline").axes
    row = [label.get_text() for label in ax.get_yticklabels()].index("Periapsis")
    assert ax.lines[row].get_xdata()[0] == pytest.approx(3.3, abs=0.4)
    found = ts.find_transfers("earth:300", "earth:2000", ts.TransferOptions(max_days=0.1, rounds=1))
    assert saved(found).has_point([found.transfers[0].days, found.transfers[0].m_s])


def test_names_stay_plain_text_and_dense_dots_are_a_picture(capsys, tmp_path):
    preset_torus("weakly-coupled").save(tmp_path / "t.npz")
    label = "_costs $5 & <$6>"
    assert (
        run(capsys, "plot", tmp_path / "t.npz", "--label", label, "-o", tmp_path / "f.svg")[0] == 0
    )
    assert label in SvgFigure(tmp_path / "f.svg").texts
    assert "<image" in (tmp_path / "f.svg").read_text()
    run(capsys, "plot", tmp_path / "t.npz", "-o", tmp_path / "f.pdf")
    assert b"/FontFile2" in (tmp_path / "f.pdf").read_bytes()


@pytest.mark.slow
def test_our_own_files_are_plotted(capsys, tmp_path):
    outcome_of("l2-halo-south", 3.3).torus.save(torus := tmp_path / "t.npz")
    run(
        capsys,
        "manifold",
        torus,
        tmp_path / "m.csv",
        "--kind",
        "stable",
        "--span-days",
        9,
        "--count",
        2,
    )
    run(
        capsys,
        "section",
        "--libration",
        "L2",
        "--jacobi",
        3.14,
        "--rings",
        6,
        "-o",
        tmp_path / "s.csv",
    )
    run(capsys, "family", "l1-vertical", "-o", tmp_path / "family.json")
    for names, text in (
        ([torus, tmp_path / "m.csv", SAMPLES / "flight-v1.flight"], "Burn"),
        ([tmp_path / "s.csv"], "Northern quasi-halo"),
        ([tmp_path / "family.json"], "Period (days)"),
        ([SAMPLES / "project-v2.torusscope"], "x (km)"),
    ):
        assert run(capsys, "plot", *names, "-o", tmp_path / "f.svg") == (0, "", "")
        assert text in SvgFigure(tmp_path / "f.svg").texts


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-o f.jpg", "must end in .png"),
        ("-o f.png --kind family", "no figure of the kind 'family'"),
        ("-o f.png --view zz", "unknown view"),
        ("-o f.png --width-mm 1", "width mm must be from 30"),
        ("-o f.png --label a --label b", "for each of the 1 files"),
    ],
)
def test_what_cannot_be_plotted_gets_one_line(capsys, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    assert cause in refusal(capsys, "plot", SAMPLES / "flight-v1.flight", *words.split())
    assert not list(tmp_path.iterdir())


def test_it_draws_into_the_users_axes():
    ax, orbit = Figure().subplots(), ts.find_family("l2-halo-south").member(period=3.3)
    assert ts.plot(orbit, view="xz", ax=ax) is ax.figure and ax.get_ylabel() == "z (km)"
    with pytest.raises(ts.InputError, match="cannot be plotted"):
        ts.plot(3)


@pytest.mark.slow
def test_matplotlib_is_imported_only_to_plot_and_qt_never():
    script = (
        "import sys, torusscope as ts; plot = ts.plot; before = 'matplotlib' in sys.modules;"
        "plot(ts.find_family('dro').member(period=1)); print(before, 'PySide6' in sys.modules)"
    )
    assert start_python("-c", script).communicate()[0].split() == ["False", "False"]


def test_each_result_prints_as_one_line():
    family, outcome = ts.find_family("l2-halo-south"), outcome_of("l2-halo-south", 3.3)
    results = [family, family.orbits[0], outcome, outcome.torus, ts.mission_summary(outcome.torus)]
    results += [ts.find_manifold(outcome.torus, "stable", 2, count=1), ts.load_preset("trojan")]
    results += [
        ts.read_survey(SAMPLES / "survey-v1"),
        nrho_flight(),
        ts.libration_section("L1", 3.18),
    ]
    assert all("\n" not in repr(each) and len(repr(each)) < 200 for each in results)


def test_the_names_in_a_small_perspective_run_apart():
    figure = ts.plot(ts.Torus.load(SAMPLES / "torus-v2.npz"), view="3d", width_mm=60)
    sides = {text.get_text().strip(): text.get_ha() for text in figure.axes[0].texts}
    assert sides == {"Moon": "right", "L2": "left"}


def test_a_long_title_stays_on_the_page():
    figure = ts.plot(Chart(Axis("x"), Axis("y"), (), title="held = 12345, " * 12), width_mm=85)
    figure.draw_without_rendering()
    assert figure.axes[0].get_tightbbox().x1 <= figure.bbox.x1
    assert max(map(len, figure.axes[0].get_title("left").splitlines())) < 60


def test_of_transfers_that_take_the_same_time_only_the_cheapest_is_marked_so():
    costs = {788.5: 6.0, 806.1: 5.999999, 1051.7: 4.878}
    transfers = [SimpleNamespace(m_s=m_s, days=days) for m_s, days in costs.items()]
    chart = transfer_chart(SimpleNamespace(transfers=transfers, max_days=6))
    (front,) = [each for each in chart.series if each.name.startswith("Cheapest")]
    assert front.points[:, 1].tolist() == [788.5, 1051.7]

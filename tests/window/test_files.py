"""Tori, trajectories, catalogues, maps and surveys in; exports out."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from torusscope.app.operations.export.torus import FORMATS
from torusscope.app.views.widgets.file_dialogs import Answer
from torusscope.core.tori.torus import Torus
from torusscope.systems.registry import SYSTEMS
from window.driver import LEFT, NO_KEYS, counted, plotted

pytestmark = pytest.mark.slow

SAMPLES = Path(__file__).parents[1] / "samples"
GOLDEN = (3 - math.sqrt(5)) / 2
# A distant retrograde orbit and a halo orbit of the Earth-Moon system, with no mass ratio.
CATALOGUE = """Id,x0,y0,z0,vx0,vy0,vz0,Period,Stability index
1,0.913874747126,0,0,0,0.491244826001,0,1.01211434248,1
2,1.13585813033,0,-0.169285274132,0,-0.224635718295,0,3.06920740287,51.327
"""


def test_every_format_is_exported_with_its_options(user, tmp_path):
    user.preset("trojan")
    torus = user.finish().torus
    options = {".csv": {"points": 5, "units": "km"}, ".oem": {"epoch": "2031-02-03T04:05:06"}}
    for ending in FORMATS.keys() - {".flight"}:  # the Sun and Jupiter have no real sky here
        with user.answering(user.exporting(tmp_path / f"t{ending}", **options.get(ending, {}))):
            user.press("Ctrl+E")
        assert (tmp_path / f"t{ending}").stat().st_size > 1000
    assert json.loads((tmp_path / "t.json").read_text())["rotation_vector"] == list(
        torus.rotation_vector
    )
    points = np.loadtxt(tmp_path / "t.csv", delimiter=",", skiprows=1)
    assert len(points) == 25 and np.abs(points).max() > 7e8
    assert "2031-02-03T04:05:06" in (tmp_path / "t.oem").read_text()


def test_several_tori_are_exported_and_nothing_is_replaced_unasked(user, tmp_path):
    orbits = [user.launch(0.3, y) for y in (0.62, 0.22)]
    user.session.restyle("rename", orbits, name="../same")
    user.press("Ctrl+A")
    (tmp_path / "all-same.npz").write_text("precious")

    def be_refused_then_give_up(dialog):
        user.exporting(tmp_path / "none" / "all.npz")(dialog)
        assert "Cannot write" in dialog.message.text()
        user.exporting(tmp_path / "all.oem")(dialog)
        assert "can be written as" in dialog.message.text()
        user.exporting(tmp_path / "all.npz")(dialog)
        dialog.reject()

    with user.answering(be_refused_then_give_up, user.pushing(Answer.No)):
        user.press("Ctrl+E")
    assert (tmp_path / "all-same.npz").read_text() == "precious"
    with user.answering(user.exporting(tmp_path / "all.npz"), user.pushing(Answer.Yes)):
        user.press("Ctrl+E")
    starts = [
        Torus.load(tmp_path / name).metadata["start"] for name in ("all-same.npz", "all-same-2.npz")
    ]
    assert starts == [orbit.start.tolist() for orbit in orbits]


def test_a_torus_file_opens_in_its_own_system(user, open_window, tmp_path):
    orbit = user.launch(0.3, 0.62)
    orbit.torus.save(tmp_path / "kept.npz")
    other = open_window()
    with other.answering(other.naming(tmp_path / "kept.npz")):
        other.press("Ctrl+O")
    opened = other.finish()
    assert other.session.space == orbit.space and opened.residual == orbit.residual
    assert opened.states[:500] == pytest.approx(orbit.states[:500], abs=1e-9)
    assert len(plotted(other.view().plot, "Its torus")) > 100


def test_a_trajectory_with_a_declared_angle_gives_a_torus_without_r_kam(user, tmp_path):
    steps = np.arange(1500)
    turns = GOLDEN * steps
    table = [
        steps * 60,
        360 * turns + 9 * np.sin(2 * np.pi * turns),
        7e3 + np.cos(2 * np.pi * turns),
    ]
    np.savetxt(
        tmp_path / "run.csv", np.transpose(table), delimiter=",", header="t,lon,<r>", comments=""
    )

    def declare(dialog):
        user.wait(lambda: len(dialog.roles) == 3)
        user.choose(dialog.roles[1], "angle in degrees")
        user.push(dialog.go_button)

    with user.answering(declare):
        user.drop(tmp_path / "run.csv")
    orbit = user.finish()
    assert orbit.space.coordinates == ("lon", "<r>") and "time" in orbit.note
    assert user.window.search_panel.figures["Periods"] == "2.61803 samples"
    assert orbit.torus.rotation_vector == pytest.approx([GOLDEN], abs=1e-10)
    assert "R_KAM unavailable" in user.window.search_panel.facts["error"].text()
    assert user.view().cloud.dots[0].x.max() < 360
    user.click(180, 7e3 + 1.3)
    assert "no map" in user.notice

    orbit.torus.save(tmp_path / "run.npz")
    user.drop(tmp_path / "run.npz")
    user.wait(lambda: user.session.current is not orbit)
    longitudes, radii = user.finish().states[:1500].T
    assert radii == pytest.approx(table[2], abs=1e-6) and longitudes.max() <= 360


def test_a_single_column_is_enough_to_open(user, tmp_path):
    np.save(tmp_path / "one.npy", np.exp(np.cos(2 * np.pi * GOLDEN * np.arange(1000))))

    def accept(dialog):
        user.wait(lambda: dialog.roles)
        user.push(dialog.go_button)

    with user.answering(accept):
        user.drop(tmp_path / "one.npy")
    user.press("Ctrl+2")
    assert user.finish().torus.rotation_vector == pytest.approx([GOLDEN], abs=1e-9)
    assert len(user.view(1).cloud.dots[0].x) == 500


def test_a_faulty_trajectory_is_refused_in_the_dialog_by_line(user, tmp_path):
    (tmp_path / "gap.csv").write_text(
        "t,x\n" + "".join(f"{t},{math.sin(t)}\n" for t in (0, 1, 2, 4, 5, 6))
    )

    def try_it(dialog):
        user.wait(lambda: dialog.roles)
        user.push(dialog.go_button)
        user.wait(lambda: "line 5: uneven spacing" in dialog.message.text())
        dialog.reject()

    with user.answering(try_it):
        user.drop(tmp_path / "gap.csv")
    assert not user.session.orbits


def test_a_map_runs_only_when_it_is_loaded_by_name(user, open_window, tmp_path):
    path, ran = tmp_path / "mine.py", tmp_path / "ran"
    path.write_text((SAMPLES / "henon.py").read_text() + f"\nopen({str(ran)!a}, 'w').close()\n")
    user.drop(path)
    user.wait(lambda: "has not been run" in user.notice)
    assert not ran.exists()

    with user.answering(user.naming(path)):
        user.press("Ctrl+M")
    user.finish()
    assert list(user.window.system_panel.fields) == ["nu_x", "nu_y"]
    user.fill(user.window.system_panel.fields["nu_x"], 0.31)
    assert user.launch(0.1, 0.0).torus.dimension == 2
    with user.answering(user.naming(tmp_path / "p")):
        user.press("Ctrl+S")

    del SYSTEMS["mine"]  # as in a later run
    ran.unlink()
    later = open_window()
    later.drop(tmp_path / "p.torusscope")
    later.wait(lambda: later.session.orbits)
    orbit = later.finish()
    assert not later.window.menus.actions["Find torus"].isEnabled() and not ran.exists()
    assert orbit.torus and "Load map" in later.window.system_panel.error.text()
    with later.answering(later.naming(path)):
        later.press("Ctrl+M")
    later.finish()
    assert orbit.space == later.session.space and later.session.space.system

    path.write_text(path.read_text().replace("- 2 * x * y", "- 2 * x * y + y**3"))
    with later.answering(later.naming(path)):
        later.press("Ctrl+M")
    later.finish()
    assert orbit not in later.session.shown_orbits()


def test_a_catalogue_row_is_put_on_the_section(user, tmp_path):
    (tmp_path / "family.csv").write_text(CATALOGUE)
    panel = user.window.family_panel
    user.drop(tmp_path / "family.csv")
    user.wait(lambda: panel.rows.rows)
    rows = panel.rows.rows
    stable, unstable = (
        next(i for i, r in enumerate(rows) if r.stable is flag) for flag in (True, False)
    )
    assert "mass ratio" in panel.message.text()
    user.push(panel.more.toggle)
    user.fill(panel.mu, 0.01215058560962404)
    user.finish()
    user.click_cell(panel.table, stable)
    orbit = user.session.current
    user.wait(lambda: orbit.torus)
    expected = abs(math.remainder(2 * math.pi / rows[stable].period, 1))
    assert orbit.torus.rotation_vector == pytest.approx([expected], abs=1e-8)
    assert (orbit.space.parameters["mu"], orbit.space.parameters["e"]) == (0.01215058560962404, 0)

    user.fill(panel.offset, "0.001 0 0 0")
    assert user.session.current.start[0] == orbit.start[0] + 0.001
    user.fill(panel.e, 1.5)
    assert "below 1" in panel.message.text()
    user.fill(panel.e, 0.0549)
    assert user.session.space.parameters["e"] == 0.0549
    user.click_cell(panel.table, unstable)
    assert "is unstable" in panel.message.text() and "no torus" in user.session.current.note
    user.fill(panel.offset, "")
    assert user.finish().torus.stations and user.window.search_panel.manifolds.isVisible()
    user.push(panel.stable_only)
    assert all(row.stable for row in panel.rows.rows)


def click_survey_point(user, row):
    plot = user.window.survey_panel.map
    pixel = plot.mapFromScene(plot.box.mapViewToScene(QPointF(*plot.points[row])))
    QTest.mouseClick(plot.viewport(), LEFT, NO_KEYS, pixel)
    return user.finish()


def test_a_survey_of_the_view_is_run_shown_clicked_and_reopened(user, open_window, tmp_path):
    user.view().plot.box.setRange(xRange=(0.1, 0.5), yRange=(0.55, 0.68), padding=0)
    panel, folder = user.window.survey_panel, tmp_path / "grid"
    folder.mkdir()
    user.open_tab("Survey")
    user.choose(panel.side, "4 ")
    with user.answering(user.naming(folder)):
        user.push(panel.run_button)
    user.push(panel.stop_button)
    user.wait(panel.resume_button.isVisible)
    user.push(panel.resume_button)
    user.wait(lambda: "16 of 16 rows" in panel.summary.text() and not panel.surveyor.is_running)
    results = panel.surveyor.results
    assert np.unique(results.starts[:, 0]) == pytest.approx([0.15, 0.25, 0.35, 0.45])
    assert (results.starts[:, [1, 3]] == [0.0, 0.293]).all()
    tori = np.flatnonzero(results.status == "torus")
    assert len(tori) >= 12 and counted(panel.histogram, "R_KAM") == len(tori)
    named = np.column_stack([results.measures[f"frequency_{name}"] for name in ("x1", "x2")])
    assert np.array_equal(panel.map.points[tori], named[tori])
    lines = {place.name: place for place in panel.map.place_layer.places}
    assert lines["x1 − 2x2 = 0"].x == pytest.approx(2 * lines["x1 − 2x2 = 0"].y)

    views, orbit = list(user.session.projections), click_survey_point(user, tori[0])
    assert orbit.torus.rotation_vector == pytest.approx(results.omega[tori[0], :2], abs=2e-3)
    assert user.view().start_rings.points == [tuple(orbit.start[[0, 2]])]
    assert user.session.projections == views

    other = open_window()
    other.drop(folder)
    other.wait(lambda: other.window.survey_panel.map.results)
    other.choose(other.window.survey_panel.axes[0], "start x1")
    other.choose(other.window.survey_panel.axes[1], "start y1")
    assert np.array_equal(click_survey_point(other, tori[1]).start, results.starts[tori[1]])
    assert other.session.space == user.session.space


def test_an_undeclared_angle_is_explained_without_the_command_lines_flag(user, tmp_path):
    turns = GOLDEN * np.arange(1500)
    table = np.transpose([360 * turns % 360, np.cos(2 * np.pi * turns)])
    np.savetxt(tmp_path / "run.csv", table, delimiter=",", header="lon,r", comments="")

    def accept(dialog):
        user.wait(lambda: len(dialog.roles) == 2)
        user.push(dialog.go_button)

    with user.answering(accept):
        user.drop(tmp_path / "run.csv")
    user.finish()
    assert user.window.search_panel.message.text().endswith("column, when you open the file.")

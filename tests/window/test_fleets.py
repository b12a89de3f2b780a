"""The Fleet task, as a user works it."""

from contextlib import chdir

import numpy as np
import pytest
import spiceypy
import torusscope as ts
from cli.commands import SAMPLES
from fleets.published import formation_torus
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QLineEdit
from torusscope.app.figures.pages import Page
from torusscope.app.figures.painter import figure_of
from torusscope.app.project.project_file import project_arrays, read_project, write_project
from torusscope.app.project.session import Change
from torusscope.app.views.widgets.controls import catch_up
from window.driver import plotted
from window.test_design import made_again


def scored(user):
    user.finish()
    user.wait(lambda: user.bench.fleet_scores.of(user.session.current))
    user.settle()
    return user.bench.fleet_scores.of(user.session.current)


def at_the_relay(open_window, **fields):
    user = open_window()
    user.preset("lcrns-relay")
    user.finish()
    user.menu("Fleet")
    user.settle()
    panel = user.window.fleet_panel
    for name, value in fields.items():
        user.fill((panel.pattern.form.editors | panel.more.form.editors)[name], value)
    return user, panel


def test_a_fleet_is_placed_scored_moved_exported_and_undone(open_window, tmp_path):
    user, panel = at_the_relay(open_window, members=3, planes=1, span_days=20)
    view = user.window.fleet_view
    controls = [x for kind in (QLineEdit, QAbstractButton) for x in panel.findChildren(kind)]
    assert sum(each.isVisible() for each in controls) == 6
    user.push(panel.place_button)
    scored(user)
    fleet = user.session.current.fleet
    report = ts.fleet_report(fleet, "-90,0,10")
    assert panel.headline.text() == report.message and panel.report.rows == report.rows()
    user.session.announce(Change.STUDY)
    panel._refresh()
    catch_up(panel.pattern)  # on a busy machine a form may be refreshed after its panel
    assert panel.headline.text() == report.message
    user.settle()
    for members, is_refused in (("many", True), (3, False)):
        user.fill(panel.pattern.form.editors["members"], members)
        assert ("Nothing has changed" if is_refused else report.message) in panel.headline.text()

    view.time.setValue(view.time.maximum() // 3)
    QTest.keyClick(view.time, Qt.Key.Key_Right)
    drawn = np.array([mark.position for mark in view.canvas.scene.marks])
    places = np.array([flight.at(view.day)[:3] for flight in fleet.flights])
    assert 6.6 < view.day < 6.7 and drawn @ drawn.T == pytest.approx(places @ places.T)
    assert drawn[:, 2].mean() < -5000  # the relays linger over the south, which is down
    assert np.abs(plotted(view.spacing.plot, "Member 3")[:, 1]).max() < 2

    user.fill(panel.where.form.editors["site"], "10,20,5")
    assert "10° N 20° E" in dict(scored(user).rows)["site"] and 6.6 < view.day < 6.7
    with user.answering(user.exporting(tmp_path / "relays.bsp")):
        user.menu("Export…")
    with chdir(tmp_path):  # on Windows SPICE opens only paths in ASCII
        assert sorted(spiceypy.spkobj("relays.bsp")) == [-1001, -1000, -999]
    assert ts.read_ephemeris(tmp_path / "relays.bsp", spacecraft="-999").centre == "Moon"
    assert "centre" not in user.window.preferences.text("export_options")  # it is not a torus's
    user.session.undo()
    user.settle()
    assert len(user.session.orbits) == 1 and view.canvas.scene is None and panel.report.rows == []


@pytest.mark.slow
def test_a_scored_constellation_is_three_clicks_from_a_first_launch(open_window):
    user = open_window()
    user.window.begin()
    user.settle()
    user.click(0.0, 0.6)
    user.finish()
    user.push(user.window.menus.toolbar.widgetForAction(user.window.menus.actions["Fleet"]))
    user.settle()
    user.push(user.window.fleet_panel.place_button)
    score = scored(user)
    assert score.message.startswith("Tuned") and "1826 days" in score.message
    assert all(view.isVisible() and view.plot.chart for view in user.window.fleet_view.charts)
    panels = user.window.figures.panels("Fleet plots")
    assert user.window.width() <= 1366 and len(figure_of(panels, Page()).axes) == 4


@pytest.mark.slow
def test_uneven_planes_are_copied_saved_and_kept(open_window, capsys, tmp_path):
    user, panel = at_the_relay(open_window, planes=3, span_days=30)
    user.push(panel.place_button)
    rows = scored(user).rows
    fleet = user.session.current.fleet
    nodes = np.array([each.slot.node for each in fleet.members])
    assert (nodes - nodes[0]) % 360 == pytest.approx([0, 0, 120, 240])
    last = pytest.approx(fleet.member(4).flight.at(30), abs=0.5)
    assert made_again(user, capsys)["fleet"].member(4).flight.at(30) == last
    assert ts.Fleet.load("fleet.fleet").member(4).flight.at(30) == last
    with user.answering(user.exporting(tmp_path / "r.oem")):
        user.menu("Export…")
    assert len(list(tmp_path.glob("r-?.oem"))) == 4

    write_project(project_arrays(user.session.project()), tmp_path / "p.torusscope")
    other = open_window()
    other.window.open_path(tmp_path / "p.torusscope")
    assert scored(other).rows == rows and other.session.study.fleet.planes == 3
    other.menu("Keep")
    other.settle()
    other.fill(other.window.keeping_panel.member.form.editors["member"], 3)
    other.wait(lambda: ("member", "Member 3") in other.window.keeping_panel.report.rows)
    assert "m/s a year" in other.window.keeping_panel.headline.text()


@pytest.mark.slow
def test_a_refusal_is_shown_and_cancel_stops_the_work(open_window):
    user, panel = at_the_relay(open_window, members=40, planes=41)
    user.push(panel.place_button)
    assert "planes" in user.notice and not user.bench.jobs
    user.fill(panel.pattern.form.editors["planes"], 4)
    user.fill(panel.where.form.editors["epoch"], "2052-01-01")
    user.push(panel.place_button)
    user.wait(lambda: "covers 1899" in panel.headline.text())
    user.fill(panel.where.form.editors["epoch"], "2030-01-01")
    user.push(panel.place_button)
    user.wait(lambda: "flying member" in user.window.status.activity.text())
    user.menu("Cancel")
    user.wait(lambda: "press Place fleet" in panel.headline.text())
    assert len(user.session.orbits) == 1 and not user.bench.jobs


@pytest.mark.slow
def test_a_torus_round_a_halo_takes_a_formation(open_window, tmp_path):
    formation_torus("NRHO").save(tmp_path / "halo.npz")
    user = open_window()
    user.window.open_path(tmp_path / "halo.npz")
    user.finish()
    user.menu("Fleet")
    user.settle()
    panel, view = user.window.fleet_panel, user.window.fleet_view
    assert not panel.pattern.form.editors["planes"].isVisible()
    user.fill(panel.more.form.editors["span_days"], 30)
    user.push(panel.place_button)
    assert not scored(user).is_warning
    fleet = user.session.current.fleet
    km = np.linalg.norm((fleet.member(2).flight.at(0) - fleet.chief.at(0))[:3])
    assert np.linalg.norm(view.canvas.scene.marks[1].position) == pytest.approx(km)
    assert plotted(view.spacing.plot, "Member 2")[0, 1] == pytest.approx(km)
    user.fill(panel.limits.form.editors["keep_out_km"], 60)
    assert scored(user).is_warning and "keep-out" in panel.headline.text()
    (sphere,) = [x for x in view.canvas.scene.strokes if x.name.startswith("Keep-out")]
    assert np.linalg.norm(sphere.points, axis=1) == pytest.approx(60)


@pytest.mark.slow
def test_a_fleet_file_opens_in_its_task_and_plays(user):
    user.drop(SAMPLES / "fleet-v1.fleet")
    user.wait(lambda: user.session.current)
    view = user.window.fleet_view
    assert scored(user).message.startswith("Tuned") and view.isVisible()
    assert not user.window.fleet_panel.place_button.isEnabled()
    user.push(view.play)
    user.wait(lambda: view.day > 0.05)
    user.menu("Map")
    user.wait(lambda: not view.play.isChecked())


def test_the_sixth_formats_project_keeps_its_fleet_and_its_choices():
    project = read_project(SAMPLES / "project-v6.torusscope")
    (row,) = project.orbits
    assert (project.display.task, row.verdict, row.fleet.names[-1]) == ("fleet", "fleet", "Chief")
    assert row.fleet.all_time_km[0, 1] == pytest.approx([23.3, 663.8], abs=0.2)
    assert (project.study.fleet.members, project.study.limits.keep_out_km) == (2, 5)

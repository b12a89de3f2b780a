"""From the first screen to a torus, its cost, its transfer and its file."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from flights.missions import capstone_flight, horizons_text
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QScrollArea
from torusscope import Flight, Torus, read_ephemeris
from torusscope.app.model.orbit_columns import cell
from torusscope.app.project.project_file import project_arrays, read_project, write_project
from torusscope.systems.three_body import flow_kernel
from window.driver import LEFT

SAMPLES = Path(__file__).parents[1] / "samples"
QUASI_HALO = (3400, -28_000)  # km from L1


def tool(user, name):
    return user.window.menus.toolbar.widgetForAction(user.window.menus.actions[name])


def test_one_click_gives_a_quasi_halo_and_two_more_export_it(open_window, tmp_path, monkeypatch):
    monkeypatch.setattr(flow_kernel, "carry", None)  # only workers may run compiled flows
    user = open_window()
    window, plot = user.window, user.window.libration_view.plot
    user.begin()
    assert window.libration_hint.isVisible() and plot.width() > 0.95 * window.width()
    user.click_chart(plot, *QUASI_HALO)
    orbit = user.finish()
    assert (
        window.search_panel.headline.text() == "Invariant 2-torus" and window.space_view.isVisible()
    )
    with user.answering(lambda dialog: user.push(dialog.go_button)):
        QTest.mouseClick(tool(user, "Export…"), LEFT)
    (path,) = tmp_path.glob("*.npz")
    facts = Torus.load(path).metadata["orbit"]
    assert facts["around"] == "l1-halo-north" and facts["jacobi"] == pytest.approx(3.15)
    assert facts["crossing"][:2] == pytest.approx(orbit.start[:2], abs=1e-9)
    assert facts["crossing"][1] * 384_400 == pytest.approx(QUASI_HALO[1], abs=300)

    user.push(window.libration_view.eccentric)
    eccentric = user.finish()
    assert eccentric.torus.metadata["parameters"]["e"] == 0.0549 and eccentric.name != orbit.name
    user.press("Ctrl+A", plot)
    assert user.session.selection == [orbit, eccentric] and not user.session.is_foreign(orbit)


@pytest.mark.slow
def test_the_slider_shows_the_halos_branch_off_and_a_click_outside_offers_a_torus(open_window):
    user = open_window()
    user.begin()
    view, browser = user.window.libration_view, user.window.libration
    assert len(browser.centres) == 3
    view.slider.setValue(10)
    user.wait(lambda: not browser.is_busy)
    user.settle()
    assert list(browser.centres) == ["l1-vertical"] and browser.choice.jacobi > 3.175
    left, _ = view.plot.box.viewRange()[0]
    user.click_chart(view.plot, 0.9 * left, 0.9 * view.plot.box.viewRange()[1][1])
    assert "Outside the planar Lyapunov" in user.notice and not user.session.orbits
    user.push(user.window.banner.buttons["Take the nearest torus"])
    assert user.finish().torus.metadata["orbit"]["around"] == "l1-vertical"
    user.fill(view.jacobi, 2.5)
    user.wait(lambda: "Jacobi constants from 3.02" in browser.failure)


@pytest.mark.slow
def test_a_returning_user_is_back_where_they_were(open_window):
    user = open_window()
    user.begin()
    user.choose(user.window.libration_view.point, "L2")
    user.window.close()
    again = open_window()
    again.begin()
    assert again.window.libration.shown.point == "L2"
    again.preset("stellarator")
    surface = again.finish()
    assert again.window.search_panel.figures["Rotational transform"] in surface.outcome.message
    again.window.close()
    last = open_window()
    last.begin()
    assert last.session.current.name == "Stellarator" and last.window.section.isVisible()


def test_a_member_of_a_family_is_typed_and_given_a_size(user):
    panel = user.window.family_panel
    user.menu("Families")
    user.finish()
    assert user.session.display.task == "family" and panel.isVisible()
    user.fill(panel.value, 6.5624)
    user.fill(panel.amplitude, 100)
    orbit = user.finish()
    facts = orbit.torus.metadata["orbit"]
    assert user.session.orbits == [orbit] and orbit.torus.dimension == 2
    assert (facts["period_days"], facts["amplitude_km"]) == pytest.approx((6.5624, 100), rel=1e-3)


@pytest.mark.slow
def test_the_family_panel_follows_the_selection_and_takes_any_measure(open_window):
    user = open_window()
    panel, session = user.window.family_panel, user.session
    user.begin()
    user.preset("l2-quasi-halo")
    user.finish()
    user.fill(panel.value, 6.5624)  # it does not inherit the 3000 km
    nrho = user.finish()
    assert nrho.torus.dimension == 1
    user.push(panel.pin_button)
    user.choose(panel.pair, "Jupiter-Europa")
    assert "Jupiter-Europa" in user.finish().name
    session.select([nrho])
    user.settle()
    user.fill(panel.amplitude, 100)
    assert user.finish().space == nrho.space and panel.pair.currentText() == "Earth-Moon"
    user.fill(panel.amplitude, "")
    user.choose(panel.measure, "Az")
    user.fill(panel.value, 30_000)
    assert user.finish().torus.metadata["orbit"]["az_km"] == pytest.approx(30_000)
    user.fill(panel.value, 1e9)
    area = user.window.docks["Families"].findChild(QScrollArea)
    assert "range is" in panel.message.text() and area.verticalScrollBar().maximum() == 0
    user.wait(
        lambda: any(found["has_torus"] for found in user.window.families.trials.found.values())
    )


@pytest.mark.slow
def test_orbits_are_compared_and_a_run_becomes_a_flight(open_window, tmp_path):
    user = open_window()
    window, panel = user.window, user.window.keeping_panel
    user.begin()
    user.preset("nrho-9-2")
    user.finish()
    user.menu("Keep")
    user.studied()
    assert "m/s a year" in panel.headline.text() and window.plots.views[2].isVisible()
    texts = panel.report.findChildren(QLabel)
    user.wait(lambda: all(each.height() >= each.heightForWidth(each.width()) for each in texts))
    user.press("Ctrl+Shift+C", window.table)
    (row,) = csv.DictReader(io.StringIO(QApplication.clipboard().text()))
    assert 0.25 < float(row["Δv (m/s a year)"]) < 0.38
    assert float(row["Coverage (%)"]) == pytest.approx(96.7, abs=0.1)

    user.fill(panel.errors.form.editors["nav_km"], -1)
    assert "must be from 0" in panel.errors.error.text()
    user.fill(panel.flight.form.editors["span_days"], 30)
    user.studied()
    user.push(panel.run_button)
    assert user.finish().verdict == "flight"
    with user.answering(user.exporting(tmp_path / "run.flight")):
        user.press("Ctrl+E", window.table)
    assert len(Flight.load(tmp_path / "run.flight").burns) == 5

    user.menu("Families")
    user.choose(window.family_panel.axes[1], "Coverage")
    user.wait(lambda: np.isfinite(window.family_panel.plot.points[:, 1]).sum() > 1)


def test_a_transfer_is_sought_chosen_kept_and_taken_into_the_sky(open_window, tmp_path):
    user = open_window()
    window, panel, planner = user.window, user.window.transfer_panel, user.window.planner
    user.begin()
    user.preset("nrho-9-2")
    user.finish()
    user.menu("Transfer")
    user.settle()
    assert not panel.go_button.isEnabled()
    user.fill(panel.low, "moon:100:90")
    user.push(panel.reversed)
    user.fill(panel.limit.form.editors["max_days"], 0.5)
    user.push(panel.go_button)
    user.finish()
    assert user.finish().flight.m_s == pytest.approx(699, rel=0.01)
    user.click_chart(window.plots.views[0].plot, *planner.points()[1])
    chosen = user.finish()
    assert (
        chosen.flight.m_s == pytest.approx(planner.options[1].m_s) and len(user.session.orbits) == 2
    )
    assert len(window.space_view.canvas.scene.burns) == len(planner.options[1].burns_m_s)
    user.push(panel.pin_button)
    user.click_cell(panel.table, 0, 0)
    user.finish()
    user.push(panel.sky_button)
    assert user.finish().flight.epoch.startswith("2030-01")

    write_project(project_arrays(user.session.project()), tmp_path / "p")
    saved = read_project(tmp_path / "p")
    assert saved.study == user.session.study and saved.orbits[1].path.burns == chosen.path.burns
    assert saved.orbits[-1].flight.at(1.0) == pytest.approx(user.session.current.flight.at(1.0))


@pytest.mark.slow
def test_a_connection_is_chosen_on_the_manifolds_cuts(open_window):
    user = open_window()
    window, planner = user.window, user.window.planner
    user.begin()
    for name in ("l1-lyapunov", "l2-lyapunov"):
        window.families.open(name)
        user.finish()
        window.families.go_to("Jacobi constant", 3.13)
        user.finish()
        user.finish()
        window.families.pin()
    user.session.select_all()
    user.menu("Transfer")
    user.settle()
    user.push(window.transfer_panel.connect_button)
    user.finish()
    user.click_chart(window.plots.views[0].plot, *planner.points()[1])
    assert planner.chosen == 1 and user.finish().name == "Connection, 16.5 d"


@pytest.mark.slow
def test_a_spacecraft_opens_among_its_family_with_its_torus_a_click_away(user, tmp_path):
    days = np.linspace(0, 6.5, 400)
    (path := tmp_path / "capstone.txt").write_text(horizons_text(days, capstone_flight().at(days)))
    user.drop(path)
    user.wait(lambda: user.session.current)
    assert user.finish().verdict == "ephemeris" and user.window.space_view.isVisible()
    assert user.session.family.name == "l2-halo-south" and "l2-halo-south" in user.notice
    user.push(user.window.search_panel.remedy_button)
    assert user.finish().torus or user.session.current.instead


def test_the_third_formats_project_opens_whole(user):
    user.window.open_path(SAMPLES / "project-v3.torusscope")
    user.finish()
    clicked, flown = user.session.orbits
    assert clicked.crossing.jacobi == 3.15 and clicked.torus.dimension == 2
    assert flown.flight.m_s == pytest.approx(13) and len(flown.path.burns) == 1
    assert user.session.study.keeping.nav_km == 4 and user.window.libration_view.isVisible()


def test_export_starts_from_the_study_and_its_timeline_shows_the_burns(user, tmp_path):
    user.preset("nrho-9-2")
    user.finish()
    QTest.mouseClick(tool(user, "Keep"), LEFT)
    editors = user.window.keeping_panel.flight.form.editors
    for name, text in (("span_days", 20), ("epoch", "2031-02-03"), ("site", "earth:35,-117,10")):
        user.fill(editors[name], text)
    user.wait(lambda: user.bench.studies.of(user.session.current))
    user.wait(lambda: "m/s a year" in user.window.keeping_panel.headline.text())
    timeline = user.window.plots.keeping_charts()[2]
    assert timeline.y.names[-1] == "Burn" and len(timeline.series[-1].points)

    def export(dialog):
        user.exporting(tmp_path / "t.bsp")(dialog)
        user.wait(dialog.report.isVisible)
        assert "35° N" in dialog.report.toPlainText()
        dialog.cancel_button.click()

    with user.answering(export):
        user.press("Ctrl+E", user.window.table)
    found = read_ephemeris(tmp_path / "t.bsp")
    assert (found.epoch.isoformat()[:10], found.seconds[-1]) == ("2031-02-03", 20 * 86400)


@pytest.mark.slow
def test_a_transfer_between_unlike_ends_loses_nothing_and_moves_nothing(open_window):
    user = open_window()
    window, panel = user.window, user.window.transfer_panel
    user.begin()
    user.click_chart(window.libration_view.plot, *QUASI_HALO)
    assert cell(user.bench, user.session.current, "Size (km)").text == "…"
    clicked = user.finish()
    QTest.mouseClick(tool(user, "Families"), LEFT)
    user.finish()
    choice = user.session.family
    assert choice.name == "l1-halo-north" and choice.member.jacobi == pytest.approx(3.15, abs=0.003)
    assert "around the ringed member" in window.family_panel.message.text()

    user.preset("nrho-9-2")
    nrho = user.finish()
    QTest.mouseClick(tool(user, "Transfer"), LEFT)
    user.session.select([nrho, clicked])
    user.fill(panel.limit.form.editors["max_days"], 4)
    place = panel.low.mapTo(window, panel.low.pos())
    assert not panel.go_button.isEnabled() and "second to e = 0.0549" in panel.match_button.text()
    user.push(panel.match_button)
    assert user.finish().torus.metadata["parameters"]["e"] == 0.0549
    window.libration.choose(jacobi=3.16)
    user.push(panel.go_button)
    user.finish()
    found = window.planner.found
    window.planner.choose(0)
    assert "The transfer takes 4 days" in user.finish().note
    assert window.libration.choice.jacobi == 3.16
    assert len({orbit.colour for orbit in user.session.orbits}) == len(user.session.orbits)

    user.fill(panel.limit.form.editors["max_days"], 9000)
    user.push(panel.go_button)
    user.finish()
    assert "takes at most" in panel.message.text() and window.planner.found is found
    assert panel.low.mapTo(window, panel.low.pos()) == place
    user.fill(panel.limit.form.editors["max_days"], 5)
    assert "The best of" in panel.message.text()


def test_the_familys_plot_keeps_its_size_and_a_saved_space_its_zoom(user):
    user.preset("nrho-9-2")
    user.finish()
    panel, canvas = user.window.family_panel, user.window.space_view.canvas
    places = panel.plot.geometry(), panel.value.mapTo(panel, panel.value.pos())
    user.fill(panel.value, "1e9")
    assert "range is" in panel.message.text() and panel.pin_button.text() == "Pin"
    assert (panel.plot.geometry(), panel.value.mapTo(panel, panel.value.pos())) == places
    user.wait(lambda: user.bench.track_of(user.session.current))
    user.settle()
    widths = []
    for notches in (-5, 5, 5):
        user.scroll(canvas, canvas.rect().center(), notches)
        widths.append(np.ptp(user.window.figures.panels("Space")[0].box, axis=1).max())
    assert widths[0] > 1.5 * widths[1] > 2.25 * widths[2]

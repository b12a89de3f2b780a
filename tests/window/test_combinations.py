"""Features that are used together, as they are not in their own tests."""

import pytest
import torusscope as ts
from PySide6.QtWidgets import QScrollArea
from torusscope.app.views.widgets.controls import sentence
from window.driver import plotted
from window.test_design import measured, shown
from window.test_fleets import at_the_relay, scored


def test_undo_gives_up_a_fleet_that_is_being_placed_and_keeps_the_one_before(open_window):
    user, panel = at_the_relay(open_window, members=2, planes=1, span_days=3)
    user.push(panel.place_button)
    scored(user)
    rows = list(user.session.orbits)
    assert user.window.fleet_view.canvas.scene.strokes[-1].name == "Member 1"  # first in the key
    user.fill(panel.more.form.editors["span_days"], 1826)
    user.push(panel.place_button)
    user.window.menus.follow_jobs()
    user.menu("Undo placing the fleet")
    assert user.finish() is rows[-1] and user.session.orbits == rows
    user.wait(lambda: "Placing" not in panel.headline.text())
    user.press("Ctrl+Z", user.window.table)
    assert user.session.orbits == rows[:-1]
    user.press("Ctrl+Shift+Z", user.window.table)
    assert user.session.orbits == rows and scored(user)


def test_undo_gives_up_a_target_that_is_being_met(open_window):
    user = open_window()
    user.preset("lcrns-relay")
    user.window.show_dock("Design")
    relay = measured(user)
    user.fill(user.window.design_panel.fields["least_periapsis_km"], 1500)
    user.press("Ctrl+Z")
    assert user.finish() is relay and user.session.orbits == [relay]


@pytest.mark.slow
def test_a_target_keeps_the_moons_shape_and_its_fleet_asks_for_no_date(open_window):
    user = open_window()
    user.preset("europa-science")
    user.window.show_dock("Design")
    measured(user)
    days = round(1.03 * shown(user, "lap_days"), 4)
    user.fill(user.window.design_panel.fields["lap_days"], days)
    orbit = measured(user)
    again = ts.find_torus(orbit.space.system, orbit.start)
    assert again.model == "three-body + J2, C22"
    assert abs(again.frequencies["lap"]) == pytest.approx(1 / days, abs=1e-8)
    user.menu("Fleet")
    user.settle()
    assert not user.window.fleet_panel.where.isEnabled()


def test_a_curve_goes_with_its_primaries_and_comes_back_with_undo(open_window):
    user = open_window()
    user.menu("Map")
    user.preset("lcrns-relay")
    user.finish()
    user.wait(lambda: len(plotted(user.view().plot, "Its torus")))
    curve = plotted(user.view().plot, "Its torus")
    user.choose(user.window.section.bar.pair, "Saturn-Titan")
    user.finish()
    assert not len(plotted(user.view().plot, "Its torus"))
    user.press("Ctrl+Z")
    user.finish()
    assert plotted(user.view().plot, "Its torus") == pytest.approx(curve, nan_ok=True)


def test_open_evidence_does_not_hide_the_next_verdict(user):
    user.launch(0.3, 0.38)
    panel = user.window.search_panel
    bar = user.window.docks["Search"].findChild(QScrollArea).verticalScrollBar()
    user.push(panel.details.toggle)
    user.wait(lambda: bar.value() > 0)
    user.launch(0.3, 0.2)
    assert not panel.headline.visibleRegion().isEmpty()


def test_a_refusal_is_a_sentence_unless_it_begins_with_a_name():
    assert sentence("connections need e = 0") == "Connections need e = 0."
    assert sentence("mu must be finite") == "mu must be finite."

"""Tori of orbits that are cut once a lap: from an offer, a first launch and a spacecraft."""

import numpy as np
import pytest
from sections.section_values import FROZEN_ELEMENTS, LCRNS, LCRNS_EPOCH, TORI
from torusscope import (
    ExportOptions,
    Settings,
    export_flight,
    fly,
    from_elements,
    make_system,
    read_ephemeris,
)
from torusscope.app.model.orbit_columns import cell
from torusscope.app.model.periodic import open_on_section
from torusscope.app.project.project_file import read_project
from torusscope.app.project.space import Space


@pytest.mark.slow
def test_the_offered_section_gives_a_torus_that_a_project_keeps(user, tmp_path):
    state = TORI["relay"][0]
    user.show_system("er3bp-spatial", state, primaries="earth-moon")
    user.session.set_settings(Settings(length=4096))
    user.bench.open_start(user.session.space, user.session.seed, "Relay", is_work=True)
    first = user.finish()
    panel = user.window.search_panel
    assert panel.remedy_button.text() == "Try the section apoapsis"

    user.push(panel.remedy_button)
    second = user.finish()
    assert second.space.is_return_map and second.torus.dimension == 3
    user.wait(lambda: "Perilune height" in panel.figures)
    assert panel.figures["Perilune height"].startswith(
        "1 078 to 2 423 km, for all time in the three-"
    )
    assert "libration 179.8" in panel.figures["Periods"]

    with user.answering(user.naming(tmp_path / "relay.torusscope")):
        user.press("Ctrl+S")
    user.finish()
    stored = {orbit.name: orbit for orbit in read_project(tmp_path / "relay.torusscope").orbits}
    for orbit in (first, second):
        assert stored[orbit.name].space == orbit.space
        for part in ("section", "elements", "frequencies", "followed"):
            assert getattr(stored[orbit.name].outcome, part) == getattr(orbit.outcome, part)


@pytest.mark.slow
def test_a_frozen_orbits_kernel_is_four_clicks_from_a_first_launch(open_window, tmp_path):
    user = open_window()
    user.begin()
    user.push(user.window.welcome.gallery.buttons["Frozen orbits"])
    user.settle()
    user.click(0.02, 0.66)
    assert user.finish().torus.dimension == 3

    def export(dialog):
        assert dialog.path.text().endswith(".bsp")
        dialog.path.setText(str(tmp_path / "relay.bsp"))  # only to keep it among the test's files
        user.push(dialog.go_button)
        user.wait(dialog.report.isVisible)
        assert "flown freely" in dialog.report.toPlainText()
        dialog.cancel_button.click()

    menus = user.window.menus
    with user.answering(export):
        user.push(menus.toolbar.widgetForAction(menus.actions["Export kernel…"]))
    assert np.ptp(read_ephemeris(tmp_path / "relay.bsp").seconds) == pytest.approx(365.25 * 86_400)


@pytest.mark.slow
def test_a_spacecraft_in_no_family_gets_its_torus_under_its_track(user, tmp_path):
    flight = fly(LCRNS["SV-1"][0], ExportOptions(epoch=LCRNS_EPOCH), span_days=9, centre="moon")
    export_flight(flight, tmp_path / "relay.oem")
    user.drop(tmp_path / "relay.oem")
    user.wait(lambda: user.session.current and user.session.current.offer)
    user.settle()
    user.push(user.window.search_panel.remedy_button)
    orbit = user.finish()
    assert orbit.torus.dimension == 3 and "leaves out the Sun" in orbit.note

    def strokes():
        scene = user.window.space_view.canvas.scene
        return {stroke.name: stroke.points for stroke in scene.strokes} if scene else {}

    user.wait(lambda: {"The real track", orbit.name} <= strokes().keys())
    real, torus = strokes()["The real track"], strokes()[orbit.name]
    gaps = np.linalg.norm(real[::5, None] - torus, axis=2).min(axis=1)
    assert gaps.max() * 384_400 < 1000

    with user.answering(user.naming(tmp_path / "relay.torusscope")):
        user.press("Ctrl+S")
    user.finish()
    spacecraft, stored = read_project(tmp_path / "relay.torusscope").orbits[-2:]
    assert spacecraft.offer.start and [curve.name for curve in stored.curves] == ["The real track"]


@pytest.mark.slow
def test_a_portrait_combines_with_views_methods_and_the_table(user):
    user.session.set_display(show_family=True)
    user.window.section.bar.gallery.buttons["Retrograde orbits"].click()
    user.settle()
    assert not user.session.display.show_family  # it would crowd the orbit out of the space view

    orbit = user.launch(0.951, 0.04)
    panel = user.window.search_panel
    user.wait(lambda: "Periods" in panel.figures)
    lap = cell(user.bench, orbit, "Period (d)").text.removesuffix(" a lap")
    assert panel.figures["Periods"].startswith(f"lap {lap},")

    user.menu("4 views")
    assert not any("y" in view.axes for view in user.session.projections)  # y is 0 at each dot

    user.session.set_settings(Settings(method="newton"))
    user.launch(0.953, 0.02)
    assert "tick Stroboscopic" in user.notice and user.session.orbits == [orbit]


@pytest.mark.slow
def test_a_torus_that_dips_inside_the_moon_shows_no_residual(user):
    system = make_system("er3bp-spatial", primaries="earth-moon", radius2_km=2815.5)
    start = from_elements(system, "moon", *FROZEN_ELEMENTS["relay"])
    orbit = open_on_section(
        user.bench, Space.of_system(system), start, "Relay", Settings(section="apoapsis")
    )
    user.finish()
    assert orbit.verdict == "collided" and orbit.residual < 1e-6
    assert cell(user.bench, orbit, "Residual").text == ""

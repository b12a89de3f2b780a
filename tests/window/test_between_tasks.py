"""Going to another task, family or portrait keeps what the user chose, and adds nothing."""

import numpy as np
import pytest
import torusscope as ts
from cli.commands import SAMPLES
from torusscope.app.model.orbit_columns import cell
from torusscope.systems.bodies.primaries import PRIMARIES
from window.driver import plotted


def choose_portrait(user, title):
    user.window.section.bar.gallery.buttons[title].click()
    user.settle()


def show_member(user, family, measure, value):
    user.menu("Families")
    user.finish()
    user.window.families.open(family, PRIMARIES["earth-moon"].mu)
    user.finish()
    user.window.families.go_to(measure, value)
    user.finish()
    return user.finish()


def test_another_portrait_is_of_the_same_bodies(user):
    bar = user.window.section.bar
    choose_portrait(user, "Trojans")
    assert bar.pair.currentText() == "Sun-Jupiter"  # with no bodies yet, its usual ones
    user.choose(bar.pair, "Jupiter-Europa")
    frame = user.session.space.frame
    for title in ("Retrograde orbits", "Trojans", "Frozen orbits"):
        choose_portrait(user, title)
        now = user.session.space.frame
        assert bar.chooser.text().startswith(title) and bar.pair.currentText() == "Jupiter-Europa"
        assert (now.mu, now.e, now.radii) == (frame.mu, frame.e, frame.radii)


@pytest.mark.parametrize("choice", ["family", pytest.param("pair", marks=pytest.mark.slow)])
def test_a_family_that_is_cancelled_leaves_no_name_over_anothers_plot(user, monkeypatch, choice):
    user.window.families.open("l2-halo-south", ask=False)
    user.finish()
    panel = user.window.family_panel
    before = plotted(panel.plot, "members")
    with monkeypatch.context() as patch:
        patch.setattr(user.bench.pool, "poll", lambda: None)  # so the family cannot arrive first
        user.choose(getattr(panel, choice), {"family": "DRO", "pair": "Sun-Earth"}[choice])
        assert panel.plot.chart is None and not panel.table.isEnabled()
        user.bench.cancel()
    user.wait(lambda: panel.plot.chart)
    assert (panel.family.currentText(), panel.pair.currentText()) == ("L2 halo south", "Earth-Moon")
    assert np.array_equal(plotted(panel.plot, "members"), before)
    assert panel.plot.chart.y.title == "Perilune radius (km)"
    assert panel.rows.title("Periapsis") == "Perilune radius"


def test_only_keep_starts_station_keeping(user):
    user.window.open_path(SAMPLES / "project-v3.torusscope")
    orbit = user.session.orbits[0]
    for task in ("family", "libration", "transfer", "keep"):
        user.session.set_display(task=task)
        user.bench.tick()
        is_begun = user.bench.studies._job is not None
        assert is_begun == (task == "keep")
        assert cell(user.bench, orbit, "Δv (m/s a year)").text == ("…" if is_begun else "")


@pytest.mark.slow
@pytest.mark.parametrize("way", ["Map", "Section"])
def test_a_stable_member_opens_on_its_own_section(user, way):
    choose_portrait(user, "Trojans")
    user.choose(user.window.section.bar.pair, "Mars-Phobos")
    user.bench.launch(user.session.seed[None])
    km = {"Map": 30_000, "Section": 120_000}[way]
    member = show_member(user, "dro", "Periapsis", km)
    if way == "Map":
        user.menu("Map")
    else:
        user.push(user.window.family_panel.section_button)
    orbit = user.finish()
    bar = user.window.section.bar
    assert bar.chooser.text().startswith("Retrograde") and bar.pair.currentText() == "Earth-Moon"
    frame = member.space.frame
    dots = plotted(user.view().plot, orbit.name)[1:]
    assert user.view().projection.shows(dots) and len(dots)
    # A DRO is nearest the Moon where it crosses the line of the bodies, at right angles.
    assert np.abs(dots - [1 - frame.mu - km / frame.units[0], 0]).max() < 1e-4


@pytest.mark.slow
def test_an_unstable_member_opens_a_portrait_of_its_bodies_and_says_why(user):
    choose_portrait(user, "Trojans")
    user.bench.launch(user.session.seed[None])
    show_member(user, "l2-halo-south", "Period", 14)
    assert not user.window.family_panel.section_button.isEnabled()
    user.menu("Map")
    user.settle()
    assert user.window.section.bar.pair.currentText() == "Earth-Moon" and "unstable" in user.notice


@pytest.mark.slow
def test_keep_and_export_fly_one_trajectory(user, tmp_path):
    orbit = show_member(user, "dro", "Periapsis", 70_000)
    user.menu("Keep")
    panel = user.window.keeping_panel
    user.fill(panel.flight.form.editors["span_days"], 60)
    for name in ("nav_km", "nav_cm_s"):
        user.fill(panel.errors.form.editors[name], 0)
    user.wait(lambda: user.bench.studies.of(orbit))
    user.settle()

    def export(dialog):
        user.exporting(tmp_path / "t.flight")(dialog)
        user.wait(dialog.report.isVisible)
        assert f"periapses:  {dict(panel.report.rows)['periapses']}" in dialog.report.toPlainText()
        dialog.cancel_button.click()

    with user.answering(export):
        user.press("Ctrl+E", user.window.table)
    user.push(panel.run_button)
    days = np.linspace(0, 60, 61)
    exported = ts.Flight.load(tmp_path / "t.flight").at(days)
    assert user.finish().flight.at(days)[:, :3] == pytest.approx(exported[:, :3], abs=1e-3)


@pytest.mark.slow
def test_a_phase_for_the_table_does_not_stop_a_torus_that_has_none(user):
    user.preset("dro-small")
    orbit = user.finish()
    user.menu("Keep")
    panel = user.window.keeping_panel
    for name, value in (("span_days", 5), ("phase", 0.5)):
        user.fill(panel.flight.form.editors[name], value)
    user.studied()
    assert not user.bench.studies.failure(orbit) and "not used" in dict(panel.report.rows)["phase"]

"""The Design panel and Freeze; and rows copied as commands and as Python."""

import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
import torusscope as ts
from flights.missions import capstone_flight, horizons_text
from PySide6.QtWidgets import QApplication
from torusscope.app.cli.main import main
from torusscope.app.model.recipes import recipe_of
from torusscope.app.project.project_file import project_arrays, read_project, write_project
from torusscope.app.views.files.trajectory_dialog import TrajectoryDialog

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture
def relay(open_window):
    user = open_window()
    user.menu("Map")
    user.preset("lcrns-relay")
    user.window.show_dock("Design")
    measured(user)
    return user


def measured(user):
    orbit = user.finish()
    user.wait(lambda: not user.bench.summaries.is_busy)
    user.settle()
    return orbit


def shown(user, name):
    return float(user.window.design_panel.fields[name].text())


def test_a_typed_period_gives_its_orbit_and_the_portrait_follows_until_it_is_undone(relay):
    user, session, panel = relay, relay.session, relay.window.design_panel
    before, held = session.current, dict(session.projections[0].held)
    assert (shown(user, "a_km"), shown(user, "i")) == (11315.9, 56)
    user.fill(panel.fields["lap_days"], 1)
    after = measured(user)
    assert after.outcome.frequencies["lap"] == pytest.approx(1, abs=1e-9)
    assert shown(user, "lap_days") == 1 and after.name.endswith("lap days 1")
    assert dict(session.projections[0].held)["a_km"] == pytest.approx(shown(user, "a_km"))
    assert session.projections[0].shows(session.portrait(0).points(after.start))
    user.menu("Undo open " + after.name)
    assert user.finish() is before and dict(session.projections[0].held) == held


def test_typed_elements_are_exact_and_a_bad_one_changes_nothing(relay):
    user, panel = relay, relay.window.design_panel
    user.fill(panel.fields["ecc"], 1.2)
    assert "below 1" in panel.error.text() and len(user.session.orbits) == 1
    user.fill(panel.fields["i"], 57.5)
    orbit = measured(user)
    own = ts.elements_of(orbit.space.system, orbit.start)
    assert (own["a_km"], own["ecc"], own["i"]) == pytest.approx((11315.9, 0.692, 57.5), rel=1e-12)
    assert orbit.torus and not panel.error.isVisible()


def test_freeze_is_one_button(relay):
    lowest = shown(relay, "least_periapsis_km")
    relay.menu("Freeze")
    assert measured(relay).torus.dimension == 2
    assert shown(relay, "least_periapsis_km") > lowest + 300


@pytest.mark.slow
def test_a_perilune_keeps_the_lap_and_one_out_of_reach_gives_the_nearest(relay):
    user, panel = relay, relay.window.design_panel
    lap = shown(user, "lap_days")
    user.fill(panel.fields["least_periapsis_km"], 3200)
    measured(user)
    assert shown(user, "least_periapsis_km") == pytest.approx(3200, abs=0.3)
    assert shown(user, "lap_days") == lap
    user.fill(panel.fields["least_periapsis_km"], 1000)
    assert "nearest to" in measured(user).name and "out of reach" in user.notice
    assert 1737 < shown(user, "least_periapsis_km") < 2000


@pytest.mark.slow
def test_elements_are_typed_on_the_equator_and_the_orbit_is_frozen_from_a_date(relay):
    user, panel = relay, relay.window.design_panel
    user.push(panel.more.toggle)
    user.choose(panel.plane, "its equator of date")
    measured(user)
    tilt = round(shown(user, "i")) + 1
    assert tilt != 57
    user.fill(panel.fields["i"], tilt)
    measured(user)
    assert measured(user).torus and shown(user, "i") == tilt
    user.push(panel.dated_button)
    orbit = measured(user)
    assert orbit.torus and "over 1826 days from 2030-01-01" in orbit.note


@pytest.mark.slow
def test_a_torus_round_a_halo_is_sized_by_its_range(user):
    user.preset("nrho-9-2")
    user.window.show_dock("Design")
    measured(user)
    user.fill(user.window.design_panel.fields["closest_km"], 10)
    measured(user)
    assert shown(user, "closest_km") == pytest.approx(10, abs=1e-3)


def made_again(user, capsys):
    """The names that the copied Python leaves. The copied commands are run too."""
    user.menu("Copy as command")
    for line in QApplication.clipboard().text().splitlines():
        words = [word.strip('"') for word in shlex.split(line, posix=sys.platform != "win32")]
        assert words[0] == "torusscope" and main(words[1:]) == 0
    printed = capsys.readouterr().out
    user.menu("Copy as Python")
    names = {"printed": printed}
    exec(QApplication.clipboard().text(), names)
    return names


def a_click(user, _):
    user.show_system("standard-map", [0.3, 0.1, 0.3, 0.2], k=[0.1, 0.05, 0.05, 0.05])
    user.launch(0.4, 0.37)


def a_ring(user, _):
    user.preset("enceladus-science")


def a_halo(user, _):
    user.preset("l2-quasi-halo")


def a_libration_point(user, _):
    user.begin()
    user.window.libration.click(np.array([0.8458, -0.073]))


def a_users_map(user, _):
    from torusscope.app.model.imports import load_map

    load_map(user.bench, SAMPLES / "henon.py")
    user.finish()
    user.push(user.window.seed_panel.launch_button)


def a_stored_torus(user, _):
    user.window.open_path(SAMPLES / "torus-v1.npz")


def a_stored_halo(user, _):
    user.window.open_path(SAMPLES / "torus-v2.npz")


def samples(user, folder):
    states = ts.make_system("standard-map", k=[0.5]).orbit([0.1, 0.3], 900).states
    np.savetxt(folder / "my orbit.csv", states * [360, 1], delimiter=",", header="x,y", comments="")
    dialog = TrajectoryDialog(user.window, user.bench, folder / "my orbit.csv")
    user.wait(lambda: dialog.roles)
    dialog.roles[0].setCurrentIndex(1)
    dialog.begin()
    user.wait(lambda: user.session.current)


@pytest.mark.parametrize(
    "make",
    [a_click, a_ring, a_halo, a_users_map, a_stored_torus, a_stored_halo, samples,
     pytest.param(a_libration_point, marks=pytest.mark.slow)],
)  # fmt: skip
def test_a_copied_row_makes_its_torus_again(open_window, capsys, tmp_path, make):
    user = open_window()
    make(user, tmp_path)
    user.finish()
    expected = pytest.approx(user.finish().torus.rotation_vector, abs=1e-9)
    assert made_again(user, capsys)["torus"].rotation_vector == expected
    assert ts.Torus.load("torus.npz").rotation_vector == expected


def test_a_copied_saddle_and_flight_are_found_again(user, capsys):
    user.show_system("standard-map", [0.3, 0.0], k=1.2)
    user.hover(0.49, 0.01)
    user.press("P")
    saddle, names = user.finish(), made_again(user, capsys)
    assert names["orbit"].state == pytest.approx(saddle.start) and "-0.3" in names["printed"]
    user.window.open_path(SAMPLES / "flight-v1.flight")
    expected = pytest.approx(user.finish().flight.at(0.5))
    assert made_again(user, capsys)["flight"].at(0.5) == expected
    assert ts.Flight.load("flight.flight").at(0.5) == expected


@pytest.mark.slow
def test_a_copied_spacecraft_is_identified_again(user, capsys, tmp_path):
    days = np.linspace(0, 6.5, 400)
    (path := tmp_path / "capstone.txt").write_text(horizons_text(days, capstone_flight().at(days)))
    user.drop(path)
    user.wait(lambda: user.session.current)
    user.finish()
    names = made_again(user, capsys)
    assert names["found"].family == "l2-halo-south" and "l2-halo-south" in names["printed"]


@pytest.mark.slow
def test_a_copied_transfer_is_found_again_even_from_a_saved_project(open_window, capsys):
    user = open_window()
    panel = user.window.transfer_panel
    user.preset("nrho-9-2")
    user.finish()
    user.menu("Transfer")
    user.settle()
    user.fill(panel.low, "moon:100:90")
    user.push(panel.reversed)
    user.fill(panel.limit.form.editors["max_days"], 0.5)
    user.push(panel.go_button)
    user.finish()
    user.window.planner.choose(1)
    for is_in_sky in (False, True):
        if is_in_sky:
            user.push(panel.sky_button)
        row = user.finish()
        user.session.select([row])
        expected = pytest.approx(row.flight.m_s, rel=1e-6)
        assert made_again(user, capsys)["flight"].m_s == expected
        assert ts.Flight.load("flight.flight").m_s == expected
    write_project(project_arrays(user.session.project()), "p.torusscope")
    assert read_project("p.torusscope").orbits[-1].recipe == row.recipe


@pytest.mark.slow
def test_a_copied_connection_is_found_again(open_window, capsys):
    user = open_window()
    for name in ("l1-lyapunov", "l2-lyapunov"):
        user.window.families.open(name)
        user.finish()
        user.window.families.go_to("Jacobi constant", 3.13)
        user.finish()
        user.finish()
        user.window.families.pin()
    user.session.select_all()
    user.window.planner.seek_connections(False, 3)
    user.finish()
    user.session.select([row := user.finish()])
    assert made_again(user, capsys)["flight"].days == pytest.approx(row.flight.days, rel=1e-7)
    assert ts.Flight.load("flight.flight").days == pytest.approx(row.flight.days, rel=1e-7)


def test_the_fifth_formats_project_keeps_its_shape_and_its_recipes():
    moon, measured_samples = read_project(SAMPLES / "project-v5.torusscope").orbits
    assert (
        moon.outcome.model == "three-body + J2, C22" and moon.space.frame.scales.has_measured_shape
    )
    assert moon.torus.rotation_vector.shape == (2,)
    assert recipe_of(measured_samples).commands[0][:5] == (
        "find",
        "--trajectory",
        "orbit.csv",
        "--angle",
        "1=deg",
    )

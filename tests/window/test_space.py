"""The space view, and Newton's tori that come by other ways than a family."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from torusscope import InputError, Settings, load_preset, read_survey, run_survey
from torusscope.app.project.project_file import project_arrays, read_project, write_project
from window.driver import RIGHT, counted, plotted

pytestmark = pytest.mark.slow

SAMPLE = Path(__file__).parents[1] / "samples" / "project-v2.torusscope"


def drawn(user):
    """The pixels of the selected orbit, once the space view has them."""
    canvas, name = user.window.space_view.canvas, user.session.current.name
    user.wait(lambda: canvas.scene and any(s.name == name for s in canvas.scene.strokes))
    return canvas.project(next(s.points for s in canvas.scene.strokes if s.name == name))[:, :2]


def test_the_second_formats_project_opens_and_its_view_is_steered(user):
    user.drop(SAMPLE)
    user.wait(lambda: user.session.path == SAMPLE)
    orbit, view = user.finish(), user.window.space_view
    canvas, size = view.canvas, np.array([view.canvas.width(), view.canvas.height()])
    assert orbit.torus.stations and [curve.name for curve in orbit.curves] == ["Unstable manifold"]
    assert user.window.family_panel.rows.rowCount() == len(user.session.family.members) > 1
    assert user.session.orbits[0].curves[0].times is None  # a saddle's, on its own section

    user.push(user.window.search_panel.manifolds.buttons["unstable"])
    user.push(view.angles["xy"])
    user.settle()
    pixels = drawn(user)
    assert not orbit.curves and np.ptp(pixels / size, axis=0).max() > 0.5
    assert pixels.min() > 0 and (pixels < size).all()
    spot = pixels[0].round()
    user.scroll(canvas, QPoint(*spot.astype(int).tolist()), 5)
    assert drawn(user) == pytest.approx(spot + (pixels - spot) * 1.0015**600)
    zoomed = drawn(user)
    user.drag_in(canvas, QPoint(100, 100), QPoint(130, 80), RIGHT)
    assert drawn(user) - zoomed == pytest.approx(np.tile([30, -20], (len(pixels), 1)))
    user.session.select([])
    user.settle()
    user.session.select([orbit])
    user.settle()
    assert drawn(user) == pytest.approx(pixels)


def test_an_added_curve_is_drawn_in_each_frame_and_kept(user, tmp_path):
    user.window.open_path(SAMPLE)
    orbit, view, anomalies = user.finish(), user.window.space_view, np.array([0, np.pi / 2, np.pi])
    mu, e = orbit.space.parameters["mu"], orbit.space.parameters["e"]
    with pytest.raises(InputError, match="one state"):
        user.bench.add_curve(orbit, "Moon", anomalies, [[1 - mu, 0, 0]])
    user.bench.add_curve(orbit, "Moon", anomalies, [[1 - mu, 0, 0]] * 3)
    user.choose(view.viewpoint, "Inertial, about the Earth")
    points = next(stroke.points for stroke in view.canvas.scene.strokes if stroke.name == "Moon")
    assert points == pytest.approx(np.array([[1 - e, 0, 0], [0, 1 - e**2, 0], [-1 - e, 0, 0]]))
    with user.answering(user.naming(tmp_path / "curves")):
        user.menu("Export manifolds and curves…")
    rows = np.loadtxt(tmp_path / "curves.csv", delimiter=",", skiprows=1)
    assert rows[-1].tolist() == [1, 0, np.pi, 1 - mu, 0, 0] and rows[-4, :2].tolist() == [0, 1]
    write_project(project_arrays(user.session.project()), tmp_path / "p")
    assert read_project(tmp_path / "p").orbits[-1].curves[-1].times.tolist() == anomalies.tolist()


def test_newtons_settings_on_a_planar_start_give_a_spatial_torus_that_ctrl_r_repeats(user):
    user.show_system("er3bp-planar", [0.82645, 0, 0, 0.09529], primaries="earth-moon", e=0)
    user.session.set_settings(Settings(method="newton", orbit_period=2.72, amplitude_km=500))
    assert user.session.is_modified
    user.push(user.window.seed_panel.launch_button)
    first = user.finish()
    assert first.space.name == "er3bp-spatial" and first.residual == first.outcome.residuals.segment
    user.session.set_settings(Settings())
    user.fill(user.window.system_panel.fields["e"], 0.001)
    user.press("Ctrl+R")
    second = user.finish()
    assert second.torus.metadata["parameters"]["e"] == 0.001 and second.around == first.around


def test_what_works_instead_is_one_click_away_and_is_saved(user, tmp_path):
    user.preset("nrho-9-2")
    user.finish()
    user.fill(user.window.family_panel.amplitude, 3000)
    failed = user.finish()
    write_project(project_arrays(user.session.project()), tmp_path / "p")
    assert (
        failed.torus is None and read_project(tmp_path / "p").orbits[-1].instead == failed.instead
    )
    user.push(user.window.search_panel.remedy_button)
    found = user.finish()
    assert 1000 < found.torus.metadata["orbit"]["amplitude_km"] < 3000
    assert failed not in user.session.orbits and found.name.startswith("L2 halo south 6.562 d")


def test_a_newton_surveys_rows_open_and_are_searched_with_its_own_settings(user, tmp_path):
    preset = load_preset("l1-lissajous")
    settings = Settings(method="newton", time_budget=77)
    starts, periods = [preset.state, [0.5, 0, 0, 0, 5, 0]], [2.72, 0.3]
    run_survey(preset.system, starts, tmp_path / "s", settings, periods=periods, workers=1)
    panel = user.window.survey_panel
    user.drop(tmp_path / "s")
    user.wait(lambda: user.session.current and panel.map.results)
    assert user.finish().torus.stations and counted(panel.histogram, "segment error") == 1
    user.push(panel.overlay)
    user.settle()
    dots = [plotted(user.view().plot, status) for status in set(panel.map.results.status)]
    assert sorted(np.vstack(dots)[:, 0]) == [0.5, 0.82645]
    panel.surveyor.open_row(read_survey(tmp_path / "s"), 1)
    assert user.session.current.settings == replace(settings, orbit_period=0.3)

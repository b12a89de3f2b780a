"""Save figure: what is on the screen comes out in the same place."""

import numpy as np
import pytest
from figures.reading import SvgFigure
from PySide6.QtGui import QImage
from torusscope.app.figures.pages import Page
from torusscope.app.figures.painter import figure_of


def save(user, name, path):
    def size_it(dialog):
        for key, value in (("width_mm", 127), ("height_mm", 101.6), ("dpi", 200)):
            user.fill(dialog.options.editors[key], value, confirm=False)
        user.push(dialog.go_button)

    with user.answering(size_it, user.naming(path)):
        user.menu(f"{name}…")
    user.finish()


def test_the_section_keeps_its_limits_and_is_light_in_any_theme(user, tmp_path):
    orbit = user.launch(0.3, 0.62)
    user.menu("Dark")
    user.view().plot.box.setRange(xRange=(0.2, 0.7), yRange=(0.5, 0.75), padding=0)
    for ending in ("png", "svg"):
        save(user, "Section", tmp_path / f"figure.{ending}")
    image = QImage(str(tmp_path / "figure.png"))
    assert image.size().toTuple() == (1000, 800) and image.pixelColor(999, 400).name() == "#ffffff"
    figure = SvgFigure(tmp_path / "figure.svg")
    assert figure.limits() == pytest.approx(np.array([[0.2, 0.7], [0.5, 0.75]]), abs=1e-4)
    assert figure.has_point(orbit.start[[0, 2]])


@pytest.mark.slow
def test_a_residual_and_a_familys_member_are_where_their_axes_say(user, tmp_path):
    user.preset("nrho-9-2")
    orbit = user.finish()
    save(user, "Search plots", tmp_path / "search.svg")
    figure = SvgFigure(tmp_path / "search.svg")
    assert figure.has_point(orbit.progress.measures["segment"][-1])
    save(user, "Family", tmp_path / "family.svg")
    assert SvgFigure(tmp_path / "family.svg").has_point([6.5624, 3249])


@pytest.mark.slow
def test_a_hidden_view_is_saved_and_the_space_view_keeps_its_camera(user, tmp_path):
    user.preset("l1-lissajous")
    user.finish()
    user.wait(lambda: user.bench.track_of(user.session.current))
    view = user.window.space_view
    assert not user.window.torus_view.isVisible()
    save(user, "Torus", tmp_path / "torus.pdf")
    assert (tmp_path / "torus.pdf").read_bytes().startswith(b"%PDF")

    view.canvas.look_from((0.8, 0.3))
    (ax,) = figure_of(user.window.figures.panels("Space"), Page()).axes
    across = ax.get_proj()[0, :3] / np.linalg.norm(ax.get_proj()[0, :3])
    assert across == pytest.approx(view.canvas.camera.rotation[0], abs=1e-6)
    user.push(view.angles["xz"])
    (chart,) = user.window.figures.panels("Space")
    corner = np.array([chart.x.limits[0], 0, chart.y.limits[1]]) / 384_400
    assert view.canvas.project(corner)[:2] == pytest.approx([0, 0], abs=1e-6)

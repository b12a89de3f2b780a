"""The first screen, rings that sharpen into curves, and the live plot."""

import numpy as np
import pytest
from torusscope.app.figures.charts.portrait_charts import CURVES, DOTS, UNFITTED
from torusscope.app.figures.charts.search_charts import convergence_chart
from torusscope.app.project.project_file import project_arrays, read_project, write_project
from torusscope.app.project.session import Change
from torusscope.app.workers.pool import Pool
from window.driver import plotted


def roughness(points):
    """How far neighbours along x are apart in y."""
    points = points[np.isfinite(points).all(axis=1)]
    return np.abs(np.diff(points[np.argsort(points[:, 0]), 1])).mean()


def test_the_first_screen_is_a_portrait_that_says_what_it_waits_for(open_window, monkeypatch):
    user = open_window()
    window = user.window
    monkeypatch.setattr(user.bench.scenery, "tick", lambda gives_way: None)
    monkeypatch.setattr(user.bench.maps, "tick", lambda gives_way: None)
    monkeypatch.setattr(Pool, "is_compiling", True)
    window.begin()
    user.wait(lambda: "Compiling" in user.view().plot.notice)
    assert user.session.projections[0].portrait == "frozen" and user.session.space.frame.e > 0
    assert window.search_panel.headline.text() == "Click a ring to get its torus"
    buttons = window.welcome.gallery.buttons
    assert buttons["Trojans"].y() < buttons["Standard map"].y()
    user.push(window.welcome.buttons["A libration point"])
    assert window.libration_view.isVisible()


def test_an_orbit_becomes_its_curve_and_one_switch_shows_its_dots(user, tmp_path):
    orbit = user.launch(0.3, 0.62)
    curve = plotted(user.view().plot, orbit.name)
    assert curve[0] == pytest.approx(orbit.start[[0, 2]], abs=1e-4)
    user.menu("Dots")
    user.settle()
    dots = plotted(user.view().plot, orbit.name)
    assert np.array_equal(dots, orbit.states[:500, [0, 2]])
    assert roughness(curve) < roughness(dots) / 8
    write_project(project_arrays(user.session.project()), tmp_path / "dots.torusscope")
    assert read_project(tmp_path / "dots.torusscope").display.show_dots


def test_a_ring_comes_as_dots_and_then_sharpens(user):
    seen = {}

    def note():
        for ring in user.bench.scenery.rings:
            seen.setdefault(tuple(ring.states[0]), ring)

    user.session.listen(Change.RINGS, note)
    user.session.set_display(show_rings=True)
    user.wait(lambda: len(plotted(user.view().plot, CURVES)))
    assert all(ring.is_pending and not ring.curves for ring in seen.values())
    user.menu("Dots")
    user.settle()
    assert len(plotted(user.view().plot, DOTS))
    assert not any(len(plotted(user.view().plot, name)) for name in (CURVES, UNFITTED))


@pytest.mark.slow
def test_an_orbit_with_no_torus_stays_as_dots(user):
    user.show_system("standard-map", [0.0, 0.0], k=1.5)
    orbit = user.launch(0.5, 0.02)
    assert orbit.verdict == "chaotic"
    assert np.array_equal(plotted(user.view().plot, orbit.name), orbit.states[:500])


@pytest.mark.slow
def test_a_click_is_answered_while_the_rings_hang(user, gated_map):
    user.session.set_display(show_rings=True)
    user.wait(lambda: user.bench.scenery.is_busy)
    user.click(0.2, 0.0)
    user.wait(lambda: user.session.current.torus)
    assert user.bench.scenery.is_busy


def test_the_live_plot_falls_from_the_first_samples_to_the_verified_torus(user):
    orbit = user.launch(0.3, 0.62)
    plot = user.window.search_panel.convergence.plot
    assert len(plotted(plot, "Best so far")) and len(plotted(plot, "Each fit"))
    chart = convergence_chart(orbit.progress.measures)
    fits, best, verified = (series.points for series in chart.series)
    assert tuple(best[0]) == (0, 1) and (np.diff(best, axis=0) * [1, -1] >= 0).all()
    assert best[-1, 1] == np.nanmin(fits[:, 1]) <= verified[-1, 1] < 1e-8

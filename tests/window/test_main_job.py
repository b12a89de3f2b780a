"""Click an orbit, get its torus, export it."""

import numpy as np
from torusscope.core.torus import Torus
from torusscope.systems.registry import make_system
from window.driver import plotted


def test_a_clicked_orbit_gives_a_torus_that_the_map_preserves(open_window, tmp_path):
    user = open_window()
    assert user.window.windowTitle() == "Torusscope"
    user.menu("trojan")
    preset = user.finish()
    drawn = [dots for dots in user.view().cloud.dots if dots.orbit is not preset]
    assert len(drawn) >= 5 and all(dots.orbit.outcome is None for dots in drawn)

    user.session.restyle("hide", [preset], visible=False)
    # Which orbits are drawn depends on the machine's speed, but some are always Trojans.
    nearest = min(drawn, key=lambda dots: np.linalg.norm(dots.orbit.start - preset.start))
    user.session.restyle("hide", [d.orbit for d in drawn if d is not nearest], visible=False)
    user.click(nearest.x[7], nearest.y[7])
    assert user.finish() is nearest.orbit
    panel = user.window.search_panel
    assert panel.headline.text() == "Invariant 2-torus", panel.message.text()
    assert len(plotted(user.view().plot, "Its torus")) > 1000

    with user.answering(user.exporting(tmp_path / "clicked")):
        user.press("Ctrl+E")
    user.finish()
    torus = Torus.load(tmp_path / "clicked.npz")
    system = make_system(torus.metadata["system"], **torus.metadata["parameters"])
    angles = np.random.default_rng(0).random((20, 2))
    images = np.array([system.orbit(state, 2).states[1] for state in torus.states(angles)])
    assert np.abs(images - torus.states(angles + torus.rotation_vector)).max() < 1e-8
    assert np.abs(torus.states([0, 0]) - nearest.orbit.start).max() < 1e-8

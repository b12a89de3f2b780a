"""Click an orbit, get its torus, export it."""

import numpy as np
import pytest
from torusscope.core.tori.torus import Torus
from torusscope.systems.registry import make_system
from window.driver import plotted


def test_a_clicked_orbit_gives_a_torus_that_the_map_preserves(open_window, tmp_path):
    user = open_window()
    assert user.window.windowTitle() == "Torusscope"
    user.preset("trojan")
    preset = user.finish()
    user.click(92, 1.01)
    clicked = user.finish()
    assert user.session.orbits == [preset, clicked]
    panel = user.window.search_panel
    assert panel.headline.text() == "Invariant 2-torus", panel.message.text()
    assert clicked.outcome.message not in panel.message.text()  # the accuracy has said it
    curve = plotted(user.view().plot, "Its torus")
    assert len(curve) > 100 and curve[0] == pytest.approx([92, 1.01], rel=0.005)

    with user.answering(user.exporting(tmp_path / "clicked")):
        user.press("Ctrl+E")
    user.finish()
    torus = Torus.load(tmp_path / "clicked.npz")
    system = make_system(torus.metadata["system"], **torus.metadata["parameters"])
    angles = np.random.default_rng(0).random((20, 2))
    images = np.array([system.orbit(state, 2).states[1] for state in torus.states(angles)])
    assert np.abs(images - torus.states(angles + torus.rotation_vector)).max() < 1e-8
    assert np.abs(torus.states([0, 0]) - clicked.start).max() < 1e-8

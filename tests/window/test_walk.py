"""From the first launch to an exported quasi-NRHO, as a mission designer goes."""

import csv
import io

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QScrollArea
from scipy.integrate import solve_ivp
from torusscope import Torus
from torusscope.app.project.project_file import project_arrays, read_project, write_project
from torusscope.core.results.events import NewtonStage
from torusscope.systems.three_body import flow_kernel
from window.driver import LEFT, NO_KEYS, plotted

MU, E, LENGTH_KM = 0.01215058560962404, 0.0549, 384_400
NRHO_DAYS = 2 * 29.530589 / 9


def rates(f, state):
    position, (vx, vy, _) = state[:3], state[3:]
    offsets = position - np.array([[-MU, 0, 0], [1 - MU, 0, 0]])
    pull = [1 - MU, MU] / np.linalg.norm(offsets, axis=1) ** 3 @ offsets
    return [*state[3:], *((position - pull) / (1 + E * np.cos(f)) + [2 * vy, -2 * vx, -state[2]])]


def slide_to(user, label):
    """Drag the slider a pixel at a time, until the table shows `label`."""
    panel = user.window.family_panel
    slider, way = panel.slider, -1 if panel.slider.invertedAppearance() else 1
    share = slider.value() / slider.maximum()
    x = round(8 + (slider.width() - 16) * (share if way > 0 else 1 - share))
    QTest.mousePress(slider, LEFT, NO_KEYS, QPoint(x, slider.height() // 2))
    while user.session.family.member.label != label:
        x += way
        assert 0 < x < slider.width()
        QTest.mouseMove(slider, QPoint(x, slider.height() // 2))
    QTest.mouseRelease(slider, LEFT, NO_KEYS, QPoint(x, slider.height() // 2))


@pytest.mark.slow
def test_the_walk_from_a_halo_family_to_an_exported_torus(open_window, tmp_path, monkeypatch):
    monkeypatch.setattr(flow_kernel, "carry", None)  # only workers may run compiled flows
    user = open_window()
    window, session = user.window, user.session
    panel, side, canvas = window.family_panel, window.search_panel, window.space_view.canvas
    window.begin()
    user.push(window.welcome.buttons["A family"])
    assert user.finish().torus and session.space.frame.scales.bodies == ("Earth", "Moon")
    assert canvas.isVisible() and canvas.width() > 600

    user.choose(panel.family, "L2 halo south")
    assert user.finish().torus.dimension == 1 and not panel.eccentric.isChecked()
    resting_ms = panel._resting.interval()
    panel._resting.setInterval(600_000)  # or a slow machine selects a torus before we look
    slide_to(user, "9:2 synodic")
    user.settle()
    assert any(
        np.array_equal(s.points, session.family.member.path.states) for s in canvas.scene.strokes
    )
    panel._resting.setInterval(resting_ms)
    user.push(panel.eccentric)
    user.fill(panel.amplitude, 100)
    orbit = user.finish()
    assert session.orbits == [orbit] and len(orbit.traced) == 1
    assert side.headline.text() == "Invariant 2-torus" and list(side.stages) == list(NewtonStage)
    assert all(name.text().startswith("✓") for name, _ in side.stages.values())
    gaps = plotted(side.convergence.plot, "Gap between segments")[:, 1]
    assert gaps[0] > -5 and gaps[-1] < -10
    names = ("A step begins", "Checked at new points")
    marked = np.concatenate([plotted(side.convergence.plot, name)[:, 0] for name in names])
    rises = 2 + np.flatnonzero(np.diff(gaps) > 2)  # steps count from 1
    assert len(rises) > 1 and set(rises) <= set(marked)

    user.push(side.manifolds.buttons["unstable"])
    user.wait(lambda: "Distance" in side.figures and orbit.curves)
    user.settle()
    assert side.figures["Period"] == f"{NRHO_DAYS:.4f} days" and "Excellent" in side.accuracy.text()
    assert side.figures["Libration"].endswith("(46.8° a lap)")  # its multipliers are 0.68 ± 0.73i
    lines = {stroke.name: stroke.points for stroke in canvas.scene.strokes}
    assert np.ptp(lines["Unstable manifold"][:, 0]) > 5 * np.ptp(lines[orbit.name][:, 0])
    for name in ("Families", "Search"):
        area = window.docks[name].findChild(QScrollArea)
        assert area.horizontalScrollBar().maximum() == area.verticalScrollBar().maximum() == 0
    with user.answering(user.exporting(tmp_path / "nrho.npz")):
        user.press("Ctrl+E", canvas)

    user.press("Ctrl+Shift+C", window.table)
    (row,) = csv.DictReader(io.StringIO(QApplication.clipboard().text()))
    assert float(row["Period (d)"]) == pytest.approx(NRHO_DAYS) and float(row["Bodies' e"]) == E
    write_project(project_arrays(session.project()), tmp_path / "p")
    saved = read_project(tmp_path / "p")
    assert np.array_equal(saved.orbits[0].curves[0].states, orbit.curves[0].states)
    assert (saved.family.member.label, saved.family.amplitude_km) == ("9:2 synodic", 100)
    assert saved.orbits[0].around == orbit.around and saved.display == session.display

    user.drop(tmp_path / "nrho.npz")
    user.wait(lambda: session.current is not orbit)
    assert user.finish().states == pytest.approx(orbit.states) and len(session.current.traced) == 1
    QTest.keyClick(window, Qt.Key.Key_1, Qt.KeyboardModifier.AltModifier)
    user.settle()
    assert user.view().isVisible() and len(plotted(user.view().plot, "Its torus")) > 1000

    monkeypatch.undo()
    torus, least_km = Torus.load(tmp_path / "nrho.npz"), np.inf
    assert torus.metadata["parameters"]["e"] == E
    assert torus.metadata["orbit"]["amplitude_km"] == pytest.approx(100, rel=1e-3)
    for theta in np.array([[0.1, 0.7], [0.45, 0.3]]):
        path = solve_ivp(
            rates, (0, 2 * np.pi), torus.states(theta), "DOP853", rtol=1e-12, atol=1e-12
        )
        assert path.y[:, -1] == pytest.approx(torus.states(theta + torus.rotation_vector), abs=1e-6)
        distances = np.linalg.norm(path.y[:3].T - [1 - MU, 0, 0], axis=1)
        least_km = min(
            least_km, (distances * (1 - E**2) / (1 + E * np.cos(path.t))).min() * LENGTH_KM
        )
    assert 0.95 * least_km < float(row["Periapsis radius (km)"]) <= least_km

"""The search panel, the table of orbits, the torus view and the parameters."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QScrollArea
from torusscope.app.drawing.chart import Axis, Chart, Series
from torusscope.app.figures.charts.search_charts import RESIDUAL_PANELS
from torusscope.app.project.session import Change
from torusscope.app.views.widgets.chart_view import ChartKey
from torusscope.core.results.events import Stage
from window.driver import CTRL, LEFT, NO_KEYS, plotted

pytestmark = pytest.mark.slow


def column(table, heading):
    model = table.model()
    place = model.headings.index(heading)
    return [model.index(row, place).data() for row in range(model.rowCount())]


def test_the_panel_follows_each_stage_of_the_papers_method(user):
    panel, seen = user.window.search_panel, set()
    assert not panel.settings.isVisible() and not panel.plots.isVisible()
    user.push(panel.settings_section.toggle)
    user.choose(panel.settings.general.editors["method"], "rre")
    user.session.listen(Change.PROGRESS, lambda: seen.add(user.session.current.progress.stage))
    orbit = user.launch(0.3, 0.62)

    assert "The error falls" in panel.convergence.key.text() and not panel.plots.isVisible()
    user.push(panel.details.toggle)
    user.settle()
    assert orbit.torus.metadata["settings"]["method"] == "rre" and seen >= set(Stage)
    assert all(name.text().startswith("✓") and time.text() for name, time in panel.stages.values())
    shown = [float(each) for each in panel.facts["ω"].text().split(", ")]
    assert shown == pytest.approx(orbit.torus.rotation_vector, abs=1e-9)
    for name, plot in panel.plots.residuals.items():
        assert len(plotted(plot, RESIDUAL_PANELS[name].symbols[name])) >= 1
        assert plot.title.text().split()[0] in plot.toolTip()
    user.open_tab("Spectrum")
    labels = [place.name for place in panel.plots.spectrum.place_layer.places]
    assert labels[0] == "({},{})".format(*orbit.outcome.peaks.wavenumbers[0])
    user.open_tab("Coefficients")
    decay = panel.plots.decay.plot
    curves = [plotted(decay, series.name)[:, 1] for series in decay.chart.series]
    falls = [curve.max() - curve[-1] for curve in curves]
    assert len(falls) == 2 and min(falls) > 3


def test_a_fixed_point_is_named_and_can_be_framed(user):
    user.fill(user.window.seed_panel.fields["x1"], "0 0 0 0")
    user.push(user.window.seed_panel.launch_button)
    user.finish()
    user.press("Ctrl+F")
    user.settle()
    assert user.window.search_panel.headline.text() == "Fixed point"
    assert all(low < 0 < high < 0.1 for low, high in user.session.projections[0].ranges)


def test_a_bad_setting_is_refused_and_changes_nothing(user):
    panel = user.window.search_panel
    user.push(panel.settings_section.toggle)
    user.fill(panel.settings.general.editors["dimension"], 7)
    assert "from 1 to 3" in panel.settings.error.text() and user.session.settings.dimension is None
    user.fill(panel.settings.general.editors["dimension"], 2)
    assert user.session.settings.dimension == 2 and panel.settings.error.isHidden()


def test_a_verdict_without_a_torus_gives_a_remedy_and_nothing_to_export(user):
    user.show_system("standard-map", [0.5, 0.0], k=6)
    user.launch(0.45, 0.1)
    assert user.window.search_panel.headline.text() == "Chaotic: no torus"
    assert "try another start" in user.window.search_panel.message.text()
    assert "No fit so far predicts" in user.window.search_panel.convergence.key.text()
    assert not user.window.menus.actions["Export…"].isEnabled()


def test_the_table_sorts_selects_queues_and_deletes(user):
    table = user.window.table
    orbits = [user.launch(0.3, y) for y in (0.62, 0.22, 0.42)]
    header = table.horizontalHeader()
    QTest.mouseClick(
        header.viewport(), LEFT, NO_KEYS, QPoint(header.sectionViewportPosition(3) + 20, 8)
    )
    user.settle()
    ordered = sorted(orbits, key=lambda orbit: orbit.torus.rotation_vector.tolist())
    assert column(table, "Name") == [orbit.name for orbit in ordered]
    assert user.session.selection == [orbits[-1]]

    user.click_cell(table, 0)
    user.click_cell(table, 2, keys=CTRL)
    assert user.session.selection == [ordered[0], ordered[2]]
    before = [orbit.outcome for orbit in ordered]
    user.press("F5", table)
    user.finish()
    assert [o.outcome is old for o, old in zip(ordered, before, strict=True)] == [
        False,
        True,
        False,
    ]
    user.press("Del", table)
    user.settle()
    assert column(table, "Name") == [ordered[1].name]
    user.press("Ctrl+Z")
    user.settle()
    assert column(table, "Verdict") == ["torus"] * 3
    user.press("Ctrl+Shift+Z")
    assert user.session.orbits == [ordered[1]]


def test_an_orbit_is_renamed_recoloured_and_hidden_and_each_is_undone(user):
    table, orbit = user.window.table, user.launch(0.3, 0.62)
    looks = (orbit.name, orbit.colour, orbit.visible)
    user.press("F2", table)
    user.fill(QApplication.focusWidget(), "<h1>mine</h1>")
    user.wait(lambda: user.window.search_panel.name.text() == "<h1>mine</h1>")
    assert user.window.search_panel.name.textFormat() == Qt.TextFormat.PlainText

    def pick_magenta(dialog):
        dialog.setCurrentColor(QColor("#ff00ff"))
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    with user.answering(pick_magenta):
        user.menu("Colour…")
    user.press("Ctrl+T")
    user.settle()
    on_curve = plotted(user.view().plot, orbit.name)[40]
    assert user.colour_at(*on_curve).name() == "#ff00ff"
    box = table.visualRect(table.model().index(0, 0)).topLeft() + QPoint(9, 10)
    QTest.mouseClick(table.viewport(), LEFT, NO_KEYS, box)
    user.settle()
    assert user.colour_at(*on_curve).name() == "#ffffff"
    for _ in range(3):
        user.press("Ctrl+Z")
    assert (orbit.name, orbit.colour, orbit.visible) == looks


def test_results_stay_with_the_parameters_that_made_them(user):
    window, field = user.window, user.window.system_panel.fields["k"]
    user.click(0.3, 0.62)
    orbit = user.session.current
    user.fill(field, "0.1, 0.2, 0.3, 0.4")
    assert "symmetric" in window.system_panel.error.text() and orbit.space == user.session.space
    user.fill(field, "0.2, 0, 0, 0.1")
    user.finish()
    assert orbit.torus.metadata["parameters"] == {"k": [0.1, 0.05, 0.05, 0.05]}
    assert orbit not in [dots.orbit for dots in user.view().cloud.dots]

    user.click_cell(window.table, 0)
    assert "k = 0.1, 0.05, 0.05, 0.05" in window.search_panel.foreign.text()
    assert not len(plotted(user.view().plot, "Its torus"))
    user.press("Ctrl+R")
    again = user.finish()
    assert again.torus.metadata["parameters"] == {"k": [0.2, 0, 0, 0.1]}
    assert np.array_equal(again.start, orbit.start)
    user.click_cell(window.table, 0)
    user.push(window.search_panel.go_button)
    user.finish()
    assert field.text() == "0.1, 0.05, 0.05, 0.05" and len(plotted(user.view().plot, "Its torus"))


def test_the_torus_view_turns_and_shows_every_island(user):
    user.preset("island-chain")
    orbit, view = user.finish(), user.window.torus_view
    assert orbit.torus.period == 2 and len(set(view.canvas.scene.tones)) == 2
    before = view.canvas.grab().toImage()
    user.drag_in(view.canvas, QPoint(50, 50), QPoint(110, 70))
    assert view.canvas.grab().toImage() != before
    QTest.mouseDClick(view.canvas, LEFT)
    QTest.mouseRelease(view.canvas, LEFT)
    assert view.canvas.grab().toImage() == before

    user.choose(view.mode, "Coordinates")
    corners, points = view.canvas.scene.faces.reshape(-1, 3), orbit.states[:60, :3]
    assert np.linalg.norm(corners - points[:, None], axis=2).min(axis=1).max() < 0.05
    assert np.ptp(view.canvas.scene.faces, axis=1).max() < 0.5  # no face spans a wrap


def test_a_three_torus_is_sliced_along_a_chosen_angle(user):
    k = [0.02, 0.005, 0, 0.005, 0.02, 0.005, 0, 0.005, 0.02]
    user.show_system("standard-map", [0, 0, 0, 0.382, 0.293, 0.172], k=k)
    user.push(user.window.seed_panel.launch_button)
    torus, view = user.finish().torus, user.window.torus_view
    user.choose(view.mode, "Coordinates")
    user.choose(view.held, "θ1")
    for _ in range(4):
        user.press("PgUp", view.angle)
    corners = view.canvas.scene.faces.reshape(-1, 3)
    on_slice = torus.states([0.2, 0.5, 0.5])[:3]
    elsewhere = torus.states([0.5, 0.5, 0.5])[:3]
    assert np.linalg.norm(corners - on_slice, axis=1).min() < 0.03
    assert np.linalg.norm(corners - elsewhere, axis=1).min() > 0.1
    user.choose(view.count, "×3")
    assert len(set(view.canvas.scene.tones)) == 3 and view.canvas.note == "θ1 = 0.20, 0.53, 0.87"


def test_the_flow_and_the_summary_of_a_three_body_torus(user):
    user.preset("trojan")
    user.finish()
    view, mission = user.window.space_view, user.window.mission_panel
    assert user.window.system_panel.named_set.currentText() == "sun-jupiter"

    def path():
        strokes = view.canvas.scene.strokes
        return next(
            (stroke.points for stroke in strokes if stroke.name == "Trojan of Jupiter"), None
        )

    user.wait(lambda: path() is not None)
    bodies = {body.name: body.position for body in view.canvas.scene.bodies}
    assert bodies["Jupiter"] == pytest.approx([1 - 0.000954, 0, 0])
    assert path()[:, 1].min() > 0.5  # it stays near L4
    user.choose(view.viewpoint, "Inertial, about the Sun")
    assert path()[:, 1].min() < -0.8  # it goes round the Sun
    for _ in range(10):
        user.press("PgUp", view.anomaly)
    assert view.canvas.scene.bodies[0].position == pytest.approx([-1.0489, 0, 0])  # at aphelion

    user.open_tab("Mission")
    user.wait(lambda: mission.report.rows)
    days = float(dict(mission.report.rows)["Revolution of the primaries"].split()[0])
    assert days == pytest.approx(11.86 * 365.25, rel=1e-3) and "aliased" in mission.note.text()


@pytest.mark.parametrize("panel", ["Mission", "Search"])
def test_a_summary_with_a_long_name_fits_the_narrowest_panel(user, panel):
    seed = [0.9974, 0, 0, 0.012]
    user.show_system("er3bp-planar", seed, primaries="saturn-enceladus")
    user.bench.launch(np.array([seed]))
    user.finish()
    user.wait(lambda: user.window.mission_panel.report.rows)
    assert "Distance to the centre of Enceladus" in dict(user.window.mission_panel.report.rows)
    user.open_tab(panel)
    area = user.window.docks[panel].findChild(QScrollArea)
    room = area.minimumWidth() - area.verticalScrollBar().sizeHint().width()
    assert area.widget().minimumSizeHint().width() <= room


def test_every_view_and_panel_at_once_does_not_widen_the_window(user):
    window, session = user.window, user.session
    user.show_system("er3bp-spatial", [0.49, 0.87, 0.05, 0, 0, 0.05], primaries="earth-moon")
    session.set_display(panes=("section", "space", "torus", "libration"))
    for name in ("Setup", "Search", "Survey", "Transfers", "Orbits"):
        window.docks[name].show()
    user.settle()
    assert window.libration_view.isVisible() and window.width() <= 1366


def test_everything_fits_a_small_screen(user):
    user.show_system("er3bp-spatial", [0.49, 0.87, 0.05, 0, 0, 0.05], primaries="earth-moon")
    window = user.window
    assert window.width() <= 1366 and window.height() <= 720
    for name in ("Setup", "Search"):
        area = window.docks[name].findChild(QScrollArea)
        assert area.horizontalScrollBar().maximum() == area.verticalScrollBar().maximum() == 0
    assert window.menus.view_count.isVisible()  # the toolbar's last item
    assert all(
        label.textFormat() == Qt.TextFormat.PlainText
        for label in window.search_panel.findChildren(QLabel)
        if not isinstance(label, ChartKey)
    )
    key = window.search_panel.plots.decay.key  # its swatches need rich text, so it escapes names
    key.show_chart(Chart(Axis(""), Axis(""), (Series("line", np.ones((2, 2)), "<b>x"),)))
    assert "&lt;b&gt;x" in key.text()

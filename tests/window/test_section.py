"""Seeing orbits, and launching and picking them."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from torusscope.app.drawing.raster import rasterise
from torusscope.app.project.session import Change
from torusscope.app.views.widgets.pointer_plot import PICK_PIXELS
from torusscope.app.views.widgets.theme import theme
from torusscope.core.stability.regimes import Regime
from window.driver import CTRL, LEFT, NO_KEYS, RIGHT, SHIFT, plotted

pytestmark = pytest.mark.slow

PIXEL = 0.005  # a little more than a pixel of the unit square


def test_a_click_launches_the_state_that_the_hover_announced(user):
    user.fill(user.window.seed_panel.fields["y2"], 0.31)
    assert "y2 = 0.31" in user.view().caption.text()
    announced = user.hover(0.3, 0.62).rpartition("= (")[2].rstrip(")").split(",")
    user.click(0.3, 0.62)
    orbit = user.finish()
    assert orbit.start == pytest.approx([float(value) for value in announced], abs=1e-6)
    assert orbit.start == pytest.approx([0.3, 0.0, 0.62, 0.31], abs=PIXEL)
    assert orbit.verdict == "torus"
    assert float(user.window.seed_panel.fields["y1"].text()) == orbit.start[2]


def test_a_click_starts_an_orbit_unless_it_is_on_a_marker_or_the_selection(user):
    first, second = user.launch(0.3, 0.62), user.launch(0.3, 0.22)
    assert f"Click selects {first.name} (torus)" in user.hover(0.3, 0.62 + PIXEL)
    found = first.outcome
    user.click(0.3, 0.62 + PIXEL)
    assert user.session.selection == [first] and first.outcome is found
    user.click(*first.states[40, [0, 2]])
    user.click(*second.states[9, [0, 2]], CTRL)
    assert user.session.selection == [first, second] and len(user.session.orbits) == 2
    user.click(0.3, 0.62, SHIFT)
    user.click(*second.states[9, [0, 2]])
    assert len(user.session.orbits) == 4
    assert user.session.current.start[[0, 2]] == pytest.approx(second.states[9, [0, 2]], abs=PIXEL)


def test_the_keys_move_the_start_and_launch_it(user):
    user.launch(0.3, 0.62)
    pixel = user.view().plot.pick_reach() / PICK_PIXELS
    for keys in ("Right", "Right", "Shift+Down", "Return"):
        user.press(keys)
    expected = user.session.orbits[0].start[[0, 2]] + pixel * [24, -1]
    assert user.finish().start[[0, 2]] == pytest.approx(expected)
    assert user.session.projections[0].ranges == ((0, 1), (0, 1))
    user.press("Ctrl+Right")
    assert user.session.projections[0].ranges[0] == pytest.approx((0.1, 1.1))


def test_dragging_launches_a_line_and_escape_drops_it(user):
    plot = user.view().plot
    QTest.mousePress(plot.viewport(), LEFT, NO_KEYS, user.pixel(0.1, 0.2))
    QTest.mouseMove(plot.viewport(), user.pixel(0.5, 0.5))
    QTest.keyClick(plot, Qt.Key.Key_Escape)
    QTest.mouseRelease(plot.viewport(), LEFT, NO_KEYS, user.pixel(0.5, 0.5))
    assert not user.session.orbits

    user.drag((0.2, 0.6), (0.25, 0.8))
    user.finish()
    starts = np.array([orbit.start[[0, 2]] for orbit in user.session.orbits])
    assert len(starts) >= 3
    assert starts == pytest.approx(np.linspace((0.2, 0.6), (0.25, 0.8), len(starts)), abs=PIXEL)
    assert all(orbit.outcome for orbit in user.session.orbits)
    user.press("Ctrl+Z")
    assert not user.session.orbits


def test_panning_and_zooming_launch_nothing(user):
    def ranges():
        return np.array(user.session.projections[0].ranges)

    user.drag((0.5, 0.5), (0.7, 0.5), RIGHT)
    assert ranges() == pytest.approx(np.array([[-0.2, 0.8], [0, 1]]), abs=PIXEL)
    user.press("Ctrl+D")
    user.drag((0.5, 0.5), (0.5, 0.3))
    assert ranges()[1] == pytest.approx([0.2, 1.2], abs=2 * PIXEL)
    user.scroll(user.view().plot.viewport(), user.pixel(0.3, 0.6), 2)
    width = np.ptp(ranges()[0])
    assert width < 0.8
    user.press("-")
    assert np.ptp(ranges()[0]) > width and not user.session.orbits
    user.press("Ctrl+Shift+F")
    assert ranges().tolist() == [[0, 1], [0, 1]]


@pytest.mark.parametrize(
    "text", ["0.1, 0.2, 0.62, -0.3", "array([0.1 0.2\n 0.62 -3e-1])", "0,1\t0,2\t0,62\t−0,3\r\n"]
)
def test_a_pasted_state_is_launched_exactly(user, text):
    QApplication.clipboard().setText(text)
    user.press("Ctrl+V")
    assert user.session.current.start.tolist() == [0.1, 0.2, 0.62, -0.3]
    user.press("Ctrl+C")
    assert QApplication.clipboard().text() == "0.1, 0.2, 0.62, -0.3"


def test_a_typed_state_is_checked_then_launched(user):
    panel = user.window.seed_panel
    for text, cause in (("nan", "finite"), ("1 2 3", "all 4"), ("<b>x</b>", "<b>x</b>")):
        user.fill(panel.fields["x2"], text)
        user.push(panel.launch_button)
        assert cause in panel.error.text() and not user.session.orbits
    user.fill(panel.fields["x2"], "0.11, 0.22, 0.63, 0.29")
    user.push(panel.launch_button)
    assert user.session.current.start.tolist() == [0.11, 0.22, 0.63, 0.29]
    QApplication.clipboard().setText("1, 2")
    user.push(panel.paste_button)
    assert "has 4 values" in user.notice and len(user.session.orbits) == 1


def test_four_views_share_the_selection_and_each_has_its_own_plane(user):
    first = user.launch(0.3, 0.62)
    user.menu("Dots")
    user.press("Ctrl+4")
    user.settle()
    assert len({frozenset(view.axes) for view in user.session.projections}) == 4
    assert user.session.projections[1].axes == ("x2", "y2")
    user.click(0.4, 0.8, view=1)
    second = user.finish()
    assert second.start == pytest.approx([0.3, 0.4, 0.62, 0.8], abs=3 * PIXEL)
    user.click(0.3, 0.62)
    user.settle()
    for view in user.window.section.views:
        x = plotted(view.plot, first.name)[:, 0]
        assert view.start_rings.points == [tuple(plotted(view.plot, first.name)[0])]
        assert view.isVisible()
        assert np.array_equal(
            x, user.session.space.values(first.states[:500], view.projection.axes[0])
        )


def test_a_click_on_a_momentum_axis_sets_the_velocity(user):
    user.show_system("er3bp-planar", [0.5, 0.86, 0.0, 0.01], primaries="earth-moon")
    user.choose(user.view().axis_choices[1], "px")
    user.click(0.4, -0.7)
    x, y, vx, vy = user.session.current.start
    assert (y, vy) == (0.86, 0.01)
    assert (x, vx - y) == pytest.approx((0.4, -0.7), abs=0.03)


def test_bodies_are_drawn_to_scale_in_position_views_only(user):
    user.show_system("er3bp-planar", [0.5, 0.86, 0.0, 0.0], primaries="earth-moon", e=0)
    marks = {mark.name: mark for mark in user.view().plot.place_layer.places}
    assert {"Earth", "Moon", "L1", "L2", "L3", "L4", "L5"} == marks.keys()
    centre, radius = 1 - 0.01215058560962404, 1737.1 / 384400
    user.view().plot.box.setRange(xRange=(centre - 0.01, centre + 0.01), yRange=(-0.01, 0.01))
    paper = QColor(theme().paper)
    for across, up in ((-1, 0), (0, -1)):
        assert user.colour_at(centre + 0.9 * radius * across, 0.9 * radius * up) != paper
        assert user.colour_at(centre + 1.1 * radius * across, 1.1 * radius * up) == paper
    user.choose(user.view().axis_choices[1], "vy")
    assert not user.view().plot.place_layer.places


def test_a_slice_turns_a_band_into_a_curve_and_the_slider_moves_it(user):
    orbit, bar = user.launch(0.3, 0.62), user.window.section.display_bar

    def thickness():
        (dots,) = user.view().cloud.dots
        return np.abs(np.diff(dots.y[np.argsort(dots.x)])).mean()

    user.menu("Dots")
    user.settle()
    band = thickness()
    user.choose(bar.slice_axis, "x2")
    user.fill(bar.tolerance, 0.01)
    user.finish()
    assert thickness() < band / 8
    for _ in range(3):
        user.press("PgUp", bar.slider)
    user.settle()
    assert user.session.seed[1] == pytest.approx(0.15)
    kept = orbit.states[:10_000][np.abs(orbit.states[:10_000, 1] - 0.15) <= 0.01]
    assert len(kept) > 100 and np.array_equal(user.view().cloud.dots[0].y, kept[:, 2])
    user.fill(bar.tolerance, -1)
    assert "positive" in user.notice and user.session.display.slice_tolerance == 0.01


def test_points_can_be_coloured_by_a_hidden_coordinate(user):
    orbit = user.launch(0.3, 0.62)
    user.choose(user.window.section.display_bar.colour_axis, "x2")
    drawn = user.view().plot.series_items.drawn.values()
    (layer,) = (item for batch, item in drawn if batch[0].name == orbit.name)
    ((_, _, colours),) = layer.groups
    greens = (colours >> 8 & 255)[np.argsort(orbit.states[:500, 1])].astype(int)
    assert np.all(np.diff(greens) >= 0) and np.ptp(greens) > 150  # viridis grows greener
    assert user.window.section.legend.colour_bar.isVisible()


def test_the_stability_map_refines_and_follows_the_view(user):
    user.show_system("standard-map", [0.5, 0.0], k=1.2)
    user.view().plot.box.setRange(xRange=(-0.7, 0.7), yRange=(-0.5, 0.5), padding=0)
    maps, sizes = user.bench.maps, []
    user.session.listen(Change.MAP, lambda: sizes.extend(g[-1].size for g in maps.layers.values()))
    user.press("Ctrl+Shift+M")
    user.wait(lambda: sizes and sizes[-1] >= 64)
    user.settle()
    assert sizes[0] == 16 and sizes == sorted(sizes)
    # The map's elliptic fixed point is at x = 0, and its hyperbolic one at x = 1/2.
    assert user.colour_at(0.03, 0.03).name() == theme().regular
    assert user.colour_at(0.5, 0.03).red() > user.colour_at(0.5, 0.03).blue() + 30
    assert "regular over" in user.hover(0.03, 0.03) and "chaotic over" in user.hover(0.5, 0.03)
    legend = user.window.section.legend.entries
    assert [name for name, entry in legend.items() if entry.isVisible()] == ["regular", "chaotic"]
    assert {"0/1", "1/3"} <= {place.name for place in user.view().plot.place_layer.places}

    user.scroll(user.view().plot.viewport(), user.pixel(0.5, 0.0), 3)
    user.wait(lambda: maps.layers[0][-1].box == user.session.projections[0].ranges)
    assert maps.at(0, np.array([0.5, 0.03])).regimes == Regime.CHAOTIC  # it is never left blank
    user.fill(user.window.system_panel.fields["k"], 0.2, confirm=False)
    QTest.keyClick(user.window.system_panel.fields["k"], Qt.Key.Key_Return)
    assert not maps.layers


def test_a_stuck_stability_map_does_not_delay_a_click(user, gated_map):
    user.press("Ctrl+Shift+M")
    user.wait(lambda: user.bench.maps.jobs)
    user.click(0.3, 0.0)
    user.wait(lambda: user.session.current.verdict == "torus")
    assert user.bench.maps.layers[0][-1].size == 16


def test_a_stuck_search_does_not_starve_the_stability_map(user, gated_map):
    user.view().plot.box.setRange(xRange=(-1, 1), yRange=(-1, 1), padding=0)
    user.click(0.8, 0.0)
    user.view().plot.box.setRange(xRange=(-0.3, 0.3), yRange=(-0.3, 0.3), padding=0)
    user.press("Ctrl+Shift+M")
    user.wait(lambda: any(grids[-1].size > 16 for grids in user.bench.maps.layers.values()))
    assert user.session.current.verdict == "running"


def test_the_classic_section_shades_and_refuses_its_forbidden_region(user):
    user.choose(user.window.system_panel.system, "cr3bp-section")
    assert user.view().caption.text().strip() == "a click fixes the whole state"
    assert user.colour_at(0.7, 1.5).name() == theme().forbidden
    assert user.colour_at(0.2, 1.0).name() == theme().paper
    assert "Forbidden" in user.hover(0.7, 1.5)
    user.click(0.7, 1.5)
    assert "forbidden region" in user.notice and not user.session.orbits
    assert user.launch(-0.33, 0.0).torus.dimension == 1 and not user.notice


def test_the_saddle_near_the_pointer_is_found_and_its_manifolds_drawn(user):
    user.show_system("standard-map", [0.3, 0.0], k=1.2)
    user.view().plot.box.setRange(xRange=(0, 1), yRange=(-0.5, 0.5), padding=0)
    user.hover(0.49, 0.01)
    user.press("P")
    saddle, panel = user.finish(), user.window.search_panel
    assert saddle.states.tolist() == [pytest.approx([0.5, 0.0], abs=1e-9)]
    assert "residue is -0.3." in panel.message.text()  # -k/4
    for kind, button in panel.manifolds.buttons.items():
        user.push(button)
        user.finish()
        assert (
            np.nanmax(across := plotted(user.view().plot, f"{kind.title()} manifold")[:, 0])
            - np.nanmin(across)
            > 0.9
        )
    user.hover(0.01, 0.01)
    user.press("P")
    assert user.finish().name == "Centre of period 1" and panel.manifolds.isHidden()


def test_an_escape_is_timed_in_days_and_leaves_the_view_among_the_bodies(user):
    user.show_system("er3bp-planar", [1.2, 0, 0.3, 0.0], primaries="earth-moon", e=0)
    user.push(user.window.seed_panel.launch_button)
    orbit = user.finish()
    days = float(user.window.search_panel.message.text().split("After ")[1].split()[0])
    assert orbit.verdict == "escaped" and days == pytest.approx(
        27.2846 * orbit.outcome.end_time, rel=0.01
    )
    user.press("Ctrl+F")
    assert np.abs(orbit.states[:, :2]).max() > 4 > np.abs(user.session.projections[0].ranges).max()
    user.push(user.view().in_km)
    assert user.view().plot.item.getAxis("bottom").scale == pytest.approx(384_400)


@pytest.mark.parametrize("dot", [1, 2, 3, 6])
def test_a_dot_is_centred_on_its_point_at_any_pixel_density(dot):
    x, y = np.array([0.303, -0.2, 1.5, 0.5]), np.array([0.757, 0.5, 0.5, 1e300])
    image = rasterise([(x, y, 7)], ((0, 1), (0, 1)), (200, 100), dot)
    rows, columns = np.nonzero(image)
    assert image.shape == (100, 200) and len(rows) == dot * dot
    assert (columns.mean() + 0.5, rows.mean() + 0.5) == pytest.approx((60.6, 24.3), abs=0.5)

"""The Map task: its portraits, their sliders, and what a project keeps of them."""

import json
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QSlider
from torusscope import InputError, elements_of, load_preset, read_survey, run_survey
from torusscope.app.model.orbit_columns import HEADINGS
from torusscope.app.model.portraits import GALLERY
from torusscope.app.project.project_file import project_arrays, read_project, write_project
from torusscope.app.views.section.gallery import thumbnail
from torusscope.app.views.widgets.pointer_plot import PICK_PIXELS
from torusscope.systems.presets import preset_names
from window.driver import plotted

SAMPLES = Path(__file__).parents[1] / "samples"
STABLE_ER3BP = [
    name
    for name in preset_names()
    if load_preset(name).system.name.startswith("er3bp") and not load_preset(name).family
]
CLICKS = {
    "Frozen orbits": (0.1, 0.55),
    "Retrograde orbits": (0.96, 0.2),
    "Prograde orbits": (1.01, 0.1),
    "Resonances": (180, 183_500),
    "Trojans": (70, 1.01),
    "Lifetimes": (0.3, 25),
    "Standard map": (0.3, 0.62),
    "Stellarator": (1.0, 0.01),
}


@pytest.fixture
def designer(open_window):
    """On the Map task, in a window of 1366 by 768."""
    user = open_window()
    user.window.resize(1366, 768)
    user.menu("Map")
    user.settle()
    return user


def choose(user, title):
    bar = user.window.section.bar
    user.push(bar.chooser)
    user.push(bar.gallery.buttons[title])
    user.focus()
    user.settle()


@pytest.mark.slow
@pytest.mark.parametrize("title", GALLERY.values())
def test_a_click_on_a_portrait_starts_under_the_pointer_and_gives_a_torus(designer, title):
    user, session = designer, designer.session
    session.set_display(show_rings=True)
    choose(user, title)
    if title == "Trojans":
        user.choose(user.window.section.bar.pair, "Sun-Jupiter")
    rows = len(session.orbits)
    user.wait(lambda: len(user.bench.scenery.rings) >= 6 or title == "Lifetimes")
    user.settle()
    plot = user.view().plot
    assert plot.width() * plot.height() > 1366 * 768 / 2 and user.window.width() == 1366
    user.click(*CLICKS[title])
    orbit = user.finish()
    assert len(session.orbits) == rows + 1 and orbit.verdict == "torus"
    pixel = plot.pick_reach() / PICK_PIXELS
    assert (np.abs(plotted(plot, orbit.name)[0] - CLICKS[title]) < 1.5 * pixel).all()
    assert user.window.search_panel.convergence.isVisible()
    assert user.window.space_view.isVisible() or not session.space.frame


def test_the_map_task_opens_on_frozen_orbits_with_few_controls(designer):
    window = designer.window
    assert window.section.bar.chooser.text().startswith("Frozen orbits")
    kinds = (QAbstractButton, QComboBox, QLineEdit, QSlider)
    controls = [each for kind in kinds for each in window.centralWidget().findChildren(kind)]
    assert sum(each.isVisible() for each in controls) <= 10
    assert window.welcome.isVisible() and not window.seed_panel.isVisible()
    assert not any(thumbnail(name).pixmap(32).isNull() for name in GALLERY)
    designer.push(window.section.bar.more)
    assert window.seed_panel.isVisible() and window.section.display_bar.isVisible()


@pytest.mark.slow
def test_a_slider_changes_what_a_click_holds_and_a_selection_takes_it_back(designer):
    user, session = designer, designer.session
    axis, kozai = user.window.section.bar.sliders[:2]
    user.click(0.0, 0.6)
    first = user.finish()
    user.fill(axis.field, 9000)
    user.press("PgUp", kozai.slider)
    user.settle()
    assert not user.view().cloud.dots  # it belongs to another picture
    user.click(0.0, -0.5)
    found = elements_of(session.space.system, session.current.start)
    assert found["a_km"] == pytest.approx(9000) and found["argument"] == pytest.approx(270, abs=1)
    assert np.sqrt(1 - found["ecc"] ** 2) * np.cos(np.radians(found["i"])) == pytest.approx(0.5)
    user.fill(axis.field, "much")
    assert "a_km" in user.notice and axis.field.text() == "9000"
    user.click(0.7, 0.7)
    assert "forbidden" in user.notice and len(session.orbits) == 2

    user.push(user.window.section.bar.table)
    user.click_cell(user.window.table, 0)
    assert [dots.orbit for dots in user.view().cloud.dots] == [first]
    assert (axis.field.text(), kozai.field.text()) == ("11300", "0.4")
    shown = [name for i, name in enumerate(HEADINGS) if not user.window.table.isColumnHidden(i)]
    assert "Rotation vector" in shown and "Size (km)" not in shown


@pytest.mark.slow
def test_the_stroboscopic_switch_leaves_another_system_as_it_is(user):
    user.show_system("standard-map", [0.1, 0.2], k=0.5)
    user.window.section.bar.stroboscopic.clicked.emit()
    assert "only the three-body problem" in user.notice.lower()
    assert user.session.space.name == "standard-map"


@pytest.mark.slow
def test_the_stroboscopic_view_is_one_choice_away(designer):
    user, bar = designer, designer.window.section.bar
    user.preset("dro-small")
    on_portrait = user.finish()
    user.push(bar.stroboscopic)
    orbit = user.finish()
    assert user.session.projections[0].axes == ("x", "y") and orbit.space.name == "er3bp-planar"
    assert np.array_equal(orbit.start, load_preset("dro-small").state) and orbit.torus
    user.push(bar.stroboscopic)
    assert user.finish() is on_portrait and user.session.projections[0].portrait == "retrograde"


@pytest.mark.slow
@pytest.mark.parametrize("name", STABLE_ER3BP)
def test_a_preset_opens_on_a_portrait_with_its_orbit(user, monkeypatch, name):
    monkeypatch.setattr(user.bench.searches, "examine", lambda *_: None)
    monkeypatch.setattr(user.bench.tracer, "tick", lambda: None)
    user.preset(name)
    user.settle()
    view = user.session.projections[0]
    assert view.shows(plotted(user.view().plot, load_preset(name).title))
    assert user.view().start_rings.points
    assert view.portrait


@pytest.mark.slow
def test_an_element_as_an_axis_gives_a_plane_of_elements(user):
    user.show_system("er3bp-spatial", load_preset("lunar-frozen").state, primaries="earth-moon")
    across, up = user.view().axis_choices
    user.choose(across, "ecc")
    user.choose(up, "i")
    user.click(0.5, 120)
    found = elements_of(user.session.space.system, user.session.current.start)
    assert (found["a_km"], found["argument"]) == pytest.approx((11316, 90))
    assert (found["ecc"], found["i"]) == pytest.approx((0.5, 120), rel=0.02)
    user.choose(across, "x")
    assert user.session.projections[0].axes == ("x", "y")


@pytest.mark.slow
def test_a_pair_with_no_frozen_orbit_says_so(designer):
    section = designer.window.section
    designer.choose(section.bar.pair, "Mars-Phobos")
    designer.session.set_display(show_rings=True)
    designer.wait(lambda: "No ring was found" in section.description.text())
    designer.session.set_display(show_map=True)
    designer.wait(lambda: "Few or no starts" in section.description.text())
    assert designer.session.space.frame.bodies == ("Mars", "Phobos")
    designer.session.set_display(show_map=False)
    designer.choose(section.bar.pair, "Earth-Moon")
    assert section.description.text().startswith("Each ring")


@pytest.mark.slow
def test_the_keys_launch_on_the_libration_section(open_window):
    user = open_window()
    user.begin()
    plot = user.window.libration_view.plot
    for keys in ("Up", "Up", "Return"):
        user.press(keys, plot)
    assert user.session.current.crossing.y > 0


def test_a_stored_project_opens_on_its_portrait(user):
    user.window.open_path(SAMPLES / "project-v4.torusscope")
    user.settle()
    (view,) = user.session.projections
    assert (view.portrait, dict(view.held)) == ("trojans", {"free_ecc": 0.02, "tilt": 0.0})
    assert view.ranges == ((20, 140), (0.96, 1.04))
    assert user.window.section.bar.sliders[0].field.text() == "0.02"
    assert plotted(user.view().plot, "Orbit 1")[0] == pytest.approx([70, 1.005])
    assert user.session.current.torus.dimension == 2


@pytest.mark.parametrize(
    "damage",
    [{"portrait": "lost"}, {"portrait": 3}, {"held": {"mass": 1}}, {"held": {"tilt": "x"}},
     {"held": 4}, {"axes": ["x", "y"]}],
)  # fmt: skip
def test_a_damaged_view_is_refused_in_one_line(tmp_path, damage):
    arrays = project_arrays(read_project(SAMPLES / "project-v4.torusscope"))
    manifest = json.loads(arrays["project"].item())
    manifest["views"][0] |= damage
    write_project(arrays | {"project": np.array(json.dumps(manifest))}, tmp_path / "bad.torusscope")
    with pytest.raises(InputError, match="damaged"):
        read_project(tmp_path / "bad.torusscope")


@pytest.mark.slow
def test_a_surveys_verdicts_leave_a_portrait_that_holds_other_values(user, tmp_path):
    bar = user.window.section.bar
    bar.gallery.buttons["Frozen orbits"].click()
    portrait = user.session.portrait(0)
    starts = portrait.states(np.array([[0.1, 0.0], [0.3, 0.0]]))
    run_survey(portrait.system, starts, tmp_path / "s", workers=1)
    user.window.survey_panel.surveyor.show(read_survey(tmp_path / "s"))
    user.window.survey_panel.overlay.setChecked(True)
    user.wait(lambda: len(plotted(user.view().plot, "collided")) == 2)
    user.fill(bar.sliders[0].field, 9000)
    assert not len(plotted(user.view().plot, "collided"))


@pytest.mark.slow
def test_station_keeping_gives_way_to_the_map_and_is_taken_up_again(user):
    user.preset("nrho-9-2")
    orbit = user.finish()
    user.menu("Keep")
    user.wait(lambda: user.bench.studies.doing)
    user.window.set_task("section")
    user.bench.tick()
    assert not user.bench.studies.doing and user.bench.studies.is_due(orbit)
    user.menu("Keep")
    user.wait(lambda: user.bench.studies.of(orbit))

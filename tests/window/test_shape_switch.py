"""The Shape switch, beside each choice of a pair."""

import pytest
from torusscope.app.project.project_file import project_arrays, read_project, write_project


def shape_of(space):
    return space.frame.scales.shape


def test_it_is_on_for_another_planets_moon_and_searches_the_selected_orbit_again(
    open_window, tmp_path
):
    user = open_window()
    session, bar = user.session, user.window.section.bar
    user.menu("Map")
    user.settle()
    assert bar.shape.isVisible() and not bar.shape.isChecked()
    user.choose(bar.pair, "Sun-Jupiter")
    user.settle()
    assert not bar.shape.isVisible()
    user.choose(bar.pair, "Jupiter-Ganymede")
    user.settle()
    assert bar.shape.isChecked() and session.space.frame.scales.has_measured_shape

    user.preset("enceladus-science")
    user.finish()
    shaped = session.current
    assert shaped.torus and bar.shape.isChecked()
    portrait = session.projections[0].portrait
    user.push(bar.shape)
    user.finish()
    assert session.current.name.endswith("point mass") and shape_of(session.space) is None
    assert session.current.result.outcome.status == "collided"
    assert session.projections[0].portrait == portrait

    write_project(project_arrays(session.project()), tmp_path / "moons.torusscope")
    stored = read_project(tmp_path / "moons.torusscope").orbits
    assert [shape_of(orbit.space) for orbit in stored] == [shape_of(shaped.space), None]
    assert stored[0].result.outcome.model == "three-body + J2, C22"
    user.press("Ctrl+Z")
    user.settle()
    assert bar.shape.isChecked() and session.orbits == [shaped]


@pytest.mark.slow
def test_a_family_is_followed_again_when_the_shape_is_switched(open_window):
    user = open_window()
    session, panel = user.session, user.window.family_panel
    user.window.families.begin()
    user.wait(lambda: session.family is not None)
    user.finish()
    user.choose(panel.pair, "Saturn-Enceladus")
    user.wait(lambda: session.family.frame.bodies[1] == "Enceladus")
    user.finish()
    assert panel.shape.isChecked() and shape_of(session.current.space)
    period = session.family.members[0].period
    user.push(panel.shape)
    user.wait(lambda: session.family.frame.scales.shape is None)
    user.finish()
    assert shape_of(session.current.space) is None
    assert 1e-4 < abs(session.family.members[0].period / period - 1) < 1e-2

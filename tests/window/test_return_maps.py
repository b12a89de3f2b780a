"""An orbit that the stroboscope cannot resolve, taken to another section."""

import pytest
from sections.section_values import TORI
from torusscope import Settings
from torusscope.app.project.project_file import read_project


@pytest.mark.slow
def test_the_offered_section_gives_a_torus_that_a_project_keeps(user, tmp_path):
    state = TORI["relay"][0]
    user.show_system("er3bp-spatial", state, primaries="earth-moon")
    user.session.set_settings(Settings(length=4096))
    user.bench.open_start(user.session.space, user.session.seed, "Relay", True)
    first = user.finish()
    panel = user.window.search_panel
    assert panel.remedy_button.text() == "Try the section apoapsis"

    user.push(panel.remedy_button)
    second = user.finish()
    assert second.space.is_return_map and second.torus.dimension == 3
    assert list(panel.figures) == ["Lap", "Apsides", "Node"]

    with user.answering(user.naming(tmp_path / "relay.torusscope")):
        user.press("Ctrl+S")
    user.finish()
    stored = {orbit.name: orbit for orbit in read_project(tmp_path / "relay.torusscope").orbits}
    for orbit in (first, second):
        assert stored[orbit.name].space == orbit.space
        for part in ("section", "elements", "frequencies", "followed"):
            assert getattr(stored[orbit.name].outcome, part) == getattr(orbit.outcome, part)

"""Saving and opening projects, and what is remembered."""

import json
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QTextBrowser
from torusscope import Settings
from torusscope.app.drawing.colours import DARK
from torusscope.app.project.project_file import read_project
from torusscope.app.views.widgets.file_dialogs import Answer
from torusscope.core.errors import InputError

SAMPLE = Path(__file__).parents[1] / "samples" / "project-v1.torusscope"


def save_as(user, path):
    with user.answering(user.naming(path)):
        user.press("Ctrl+Shift+S")


def test_a_project_comes_back_with_its_orbits_tori_and_views(user, open_window, tmp_path):
    orbit = user.launch(0.3, 0.62)
    user.press("Ctrl+2")
    user.choose(user.window.section.display_bar.colour_axis, "y2")
    user.scroll(user.view().plot.viewport(), user.pixel(0.3, 0.6), 2)
    assert user.window.windowTitle() == "Torusscope*"
    save_as(user, tmp_path / "R&D")
    assert user.window.windowTitle() == "R&D.torusscope — Torusscope"

    other = open_window()
    other.press("Alt+F")
    other.wait(other.window.menus.recent.actions)
    other.menu(str(tmp_path / "RD.torusscope"))
    other.settle()
    (loaded,) = other.session.orbits
    assert np.array_equal(loaded.torus.coefficients, orbit.torus.coefficients)
    assert loaded.outcome.to_dict() == orbit.outcome.to_dict() and loaded.progress == orbit.progress
    assert other.session.projections == user.session.projections
    assert other.session.display == user.session.display and not other.session.is_modified
    assert other.window.search_panel.headline.text() == "Invariant 2-torus"


def test_work_is_not_lost_without_asking(user, tmp_path):
    orbit, window = user.launch(0.3, 0.62), user.window
    for keys in ("Ctrl+N", "Ctrl+Q"):
        with user.answering(user.pushing(Answer.Cancel)):
            user.press(keys)
    with user.answering(user.pushing(Answer.Cancel)):
        user.drop(SAMPLE)
    with user.answering(user.pushing(Answer.Save), lambda dialog: dialog.reject()):
        user.press("Ctrl+Q")
    assert window.isVisible() and user.session.orbits == [orbit]
    with user.answering(user.pushing(Answer.Save), user.naming(tmp_path / "kept")):
        user.press("Ctrl+Q")
    assert not window.isVisible() and read_project(tmp_path / "kept.torusscope").orbits[0].torus


def test_a_failed_save_keeps_the_work_and_the_window(user, tmp_path):
    (folder := tmp_path / "gone").mkdir()
    save_as(user, folder / "p")
    (folder / "p.torusscope").unlink()
    folder.rmdir()
    user.launch(0.3, 0.62)
    with user.answering(user.pushing(Answer.Save)):
        user.press("Ctrl+Q")
    assert "Cannot write" in user.notice and user.session.is_modified


def test_the_first_releases_project_still_opens(user):
    user.drop(SAMPLE)
    user.wait(lambda: user.session.path == SAMPLE)
    user.finish()
    orbits = {orbit.name: orbit for orbit in user.session.orbits}
    assert [orbit.verdict for orbit in orbits.values()] == ["torus", "escaped", "not examined"]
    circle = orbits["circle"]
    image = circle.space.system.orbit(circle.torus.states([0.3]), 2).states[1]
    assert image == pytest.approx(circle.torus.states(0.3 + circle.torus.rotation_vector), abs=1e-9)
    assert orbits["data"].space.is_samples and len(user.session.projections) == 2


def test_a_newer_or_damaged_project_is_refused_and_nothing_is_lost(user, tmp_path):
    orbit = user.launch(0.3, 0.62)
    with (tmp_path / "new.torusscope").open("wb") as stream:
        np.savez(stream, format_version=99)
    (tmp_path / "cut.torusscope").write_bytes(SAMPLE.read_bytes()[:3000])
    for name, cause in (("new", "version 99, newer"), ("cut", "damaged"), ("none", "Cannot read")):
        user.drop(tmp_path / f"{name}.torusscope")
        user.wait(lambda cause=cause: cause in user.notice)
    assert user.session.orbits == [orbit]


def places(value, path=()):
    """The path of every value inside a JSON document."""
    if isinstance(value, dict | list):
        for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*path, key)
            yield from places(entry, (*path, key))


@pytest.mark.parametrize("sample", [SAMPLE.with_stem(f"project-v{n}") for n in "123"], ids="123")
@pytest.mark.slow
def test_a_project_with_any_one_value_spoilt_opens_or_is_refused(tmp_path, sample):
    arrays, generator = dict(np.load(sample)), np.random.default_rng(1)
    spoilers, refused = [None, "x", -1, 1e400, [], {}, [[1]], 10**400], 0
    for *route, last in places(json.loads(arrays["project"].item())):
        if route[:3] == ["family", "catalogue", "rows"] and [*route, last][3] > 1:
            continue  # all rows are read alike
        holder = manifest = json.loads(arrays["project"].item())
        for key in route:
            holder = holder[key]
        holder[last] = spoilers[generator.integers(len(spoilers))]
        np.savez(tmp_path / "spoilt.npz", **arrays | {"project": json.dumps(manifest)})
        try:
            read_project(tmp_path / "spoilt.npz")
        except InputError as error:
            refused += 1
            assert "damaged" in str(error) and "\n" not in str(error)
    assert refused > 50


def test_the_layout_and_theme_are_remembered(user, open_window):
    user.menu("Dark")
    user.settle()
    assert user.colour_at(0.5, 0.5).name() == DARK.paper
    user.menu("Setup")
    user.press("Ctrl+Q")
    again = open_window()
    assert again.window.palette().window().color().name() == DARK.window
    assert not again.window.docks["Setup"].isVisible() and not again.window.windowIcon().isNull()
    again.menu("Reset layout")
    assert again.window.docks["Setup"].isVisible()


def test_recovered_work_goes_back_to_its_own_file(user, open_window, tmp_path):
    save_as(user, tmp_path / "study")
    user.session.set_settings(Settings(dimension=2))
    user.window.force_close()
    later = open_window()
    later.window.projects.offer_recovery()
    later.push(later.window.projects.recovery.buttons["Recover"])
    assert later.window.windowTitle() == "study.torusscope* — Torusscope"
    assert later.session.settings.dimension == 2


def test_help_leads_to_the_manual(user):
    user.press("F1")
    pages = user.window.findChild(QTextBrowser)
    assert pages.toPlainText().startswith("The window")
    pages.setSource(QUrl("orbits.md"))
    assert pages.toPlainText().startswith("Periodic orbits")

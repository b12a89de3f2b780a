"""No way of getting a second result loses the first, and results stay with their own map."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from torusscope import Settings, Torus, find_torus, load_map, make_system, read_survey, run_survey
from torusscope.app.model.imports import add_map
from torusscope.app.project.project_file import project_arrays, read_project, write_project
from torusscope.core.dynamics.maps import digest
from torusscope.systems.user.map_file import register_map

pytestmark = pytest.mark.slow

# Circles turn rigidly, until `squeeze` makes ellipses of them. The import keeps numba away.
TWIST = """
coordinates, start = ["q", "p"], [0.5, 0.0]

def step(state):
    import math
    q, p = state
    turn, squeeze = 1 + q * q + p * p, 1.0
    c, s = math.cos(turn), math.sin(turn)
    return (q * c - p * s) * squeeze, (q * s + p * c) / squeeze
"""


def open_file(user, path):
    assert user.window.open_path(path)
    return user.finish()


def reopened(user, path):
    write_project(project_arrays(user.session.project()), path)
    return read_project(path).orbits


def test_a_repeat_that_finds_nothing_keeps_the_torus(user, tmp_path):
    user.preset("weakly-coupled")
    orbit, panel = user.finish(), user.window.search_panel
    torus = orbit.torus
    assert panel.results.isHidden()
    user.session.set_settings(Settings(dimension=1, length=600))
    user.press("F5")
    assert user.finish().torus is torus and orbit.settings == Settings()
    assert "Unresolved, by auto, dimension 1" in user.notice
    saved = reopened(user, tmp_path / "p")[0].results
    assert [(r.id, r.provenance, r.settings, r.outcome.to_dict()) for r in saved] == [
        (r.id, r.provenance, r.settings, r.outcome.to_dict()) for r in orbit.results
    ]

    user.choose(panel.results, "Unresolved")
    assert orbit.torus is None and "another dimension" in panel.message.text()
    user.press("Ctrl+Z")
    assert orbit.torus is torus and len(orbit.results) == 2
    user.press("Ctrl+Z")
    assert orbit.torus is torus and len(orbit.results) == 1
    user.press("Ctrl+Shift+Z")
    assert [result.outcome.status for result in orbit.results] == ["torus", "unresolved"]


def test_saving_during_a_repeat_keeps_the_torus_and_undo_stops_the_repeat(user, tmp_path):
    orbit = user.launch(0.3, 0.62)
    first = orbit.result
    user.bench.examine([orbit])
    (saved,) = reopened(user, tmp_path / "p")
    assert orbit.is_pending and np.array_equal(
        saved.torus.coefficients, first.outcome.torus.coefficients
    )
    user.session.undo()
    assert user.bench.searches.count == 0 and orbit.results == (first,)

    user.bench.examine([orbit])
    user.session.restyle("rename", [orbit], name="meanwhile")
    (second,) = user.finish().results
    user.session.undo()
    assert orbit.results == (second,) and second is not first
    user.session.undo()
    assert orbit.results == (first,)


def test_a_worse_file_with_the_same_start_does_not_replace_the_torus(user, tmp_path):
    user.bench.launch(user.session.seed[None])
    orbit = user.finish()
    good = orbit.result
    rough = find_torus(orbit.space.system, orbit.start, Settings(tolerance=1e-4))
    rough.torus.save(tmp_path / "rough.npz")
    assert open_file(user, tmp_path / "rough.npz").result is good and "rough.npz" in user.notice
    user.choose(user.window.search_panel.results, user.window.search_panel.results.itemText(1))
    assert orbit.residual == rough.residuals.kam > 10 * good.residual
    assert Path(orbit.result.provenance.file) == tmp_path / "rough.npz"
    user.session.undo()
    user.session.undo()
    assert orbit.results == (good,)


def test_a_file_is_drawn_from_its_torus_although_its_start_leaves_it(user, tmp_path):
    # Two unit circles about a hyperbolic point: iterating would lose them at once.
    system, rotation = make_system("standard-map", k=6), np.sqrt([0.1])
    terms = np.array([[[1, 1j], [0.5, 0], [1, -1j]], [[1, 1j], [-0.5, 0], [1, -1j]]]) / 2
    metadata = {"system": system.name, "parameters": system.parameters}
    torus = Torus(rotation, np.c_[[-1, 0, 1]], terms, metadata)
    torus.save(tmp_path / "unstable.npz")
    user.session.set_display(points=50_000)
    orbit = open_file(user, tmp_path / "unstable.npz")
    angles = np.arange(10_000) * rotation
    assert orbit.states[::2] == pytest.approx(torus.states(angles), abs=1e-9)
    assert orbit.states[1::2] == pytest.approx(torus.states(angles, island=1), abs=1e-9)
    assert len(orbit.traced) == 1
    assert np.array_equal(reopened(user, tmp_path / "p")[0].states, orbit.states)


@pytest.fixture
def twist(user, tmp_path):
    """Loads the map with a given squeeze. `new.npz` is a torus of the first edition.

    `old.npz` is the same as the first release wrote it.
    """
    path = tmp_path / "twist.py"

    def load(squeeze):
        path.write_text(TWIST.replace("1.0", str(squeeze)))
        add_map(user.bench, register_map(path))
        user.finish()
        return user.session.space

    path.write_text(TWIST)
    torus = find_torus(load_map(path), [0.5, 0.0]).torus
    torus.save(tmp_path / "new.npz")
    assert torus.metadata["fingerprint"] == digest(TWIST.encode())
    older = {key: value for key, value in torus.metadata.items() if key != "fingerprint"}
    replace(torus, metadata=older).save(tmp_path / "old.npz")
    return load


@pytest.mark.parametrize(("name", "cause"), [("new", "another edition"), ("old", "R_KAM 5.")])
def test_a_torus_file_attaches_only_to_the_map_that_made_it(user, twist, tmp_path, name, cause):
    edited = twist(1.7)
    orbit = open_file(user, tmp_path / f"{name}.npz")
    assert orbit.space != edited and orbit.space.needs_map and cause in user.notice
    assert twist(1.0) == orbit.space and orbit.space.system and orbit.residual < 1e-12


def test_an_old_file_shows_what_is_measured_on_a_slightly_edited_map(user, twist, tmp_path):
    edited = twist(1.00001)
    orbit = open_file(user, tmp_path / "old.npz")
    assert orbit.space == edited == user.session.space
    assert orbit.residual == pytest.approx(1e-5, rel=1e-3)


@pytest.mark.parametrize("stored", [digest(TWIST.encode())[:16], ""])
def test_a_released_project_attaches_to_its_map(user, twist, tmp_path, stored):
    space = twist(1.0)
    open_file(user, tmp_path / "new.npz")
    arrays = project_arrays(user.session.project())
    manifest = json.loads(arrays["project"].item())
    manifest["spaces"][0]["fingerprint"] = stored
    write_project(arrays | {"project": np.array(json.dumps(manifest))}, tmp_path / "p.torusscope")
    orbit = open_file(user, tmp_path / "p.torusscope")
    assert orbit.space == space == user.session.space and orbit.space.system


def test_a_released_survey_resumes_and_keeps_to_its_map(user, twist, tmp_path):
    space, folder = twist(1.0), tmp_path / "survey"
    run_survey(space.system, [[0.5, 0.0]], folder, should_stop=lambda: True)
    manifest = json.loads((folder / "survey.json").read_text())
    manifest["definition"] = manifest.pop("fingerprint")
    (folder / "survey.json").write_text(json.dumps(manifest))
    assert run_survey(space.system, [[0.5, 0.0]], folder, workers=1).counts == {"torus": 1}
    (tmp_path / "old.npz").replace(folder / "tori" / "0.npz")

    surveyor, results = user.window.survey_panel.surveyor, read_survey(folder)
    surveyor.open_row(results, 0)
    assert user.session.current.space.system and not user.bench.jobs
    edited = twist(1.7)
    surveyor.open_row(results, 0)
    assert user.session.current.space != edited and user.session.space.needs_map

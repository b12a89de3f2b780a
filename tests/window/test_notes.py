"""A search's notes reach the window, and its projects."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from torusscope import find_torus_in_samples
from torusscope.app.model.wording import explanation
from torusscope.app.project.orbit import Orbit
from torusscope.app.project.project_file import project_arrays, read_project, write_project
from torusscope.app.project.result import Provenance, Result
from torusscope.app.project.space import Space


def test_notes_and_noise_are_explained_and_kept(tmp_path):
    turns, names = 1.77 * np.arange(500), ["x", "y", "E"]
    samples = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    samples += 1e-3 * np.random.default_rng(0).normal(size=samples.shape)
    outcome = find_torus_in_samples(samples, coordinates=names)
    results = (Result(outcome, Provenance("auto")),)
    orbit = Orbit("data", "#102030", Space.of_samples("data", names, {}), samples, kept=results)
    project = read_project(Path(__file__).parents[1] / "samples" / "project-v1.torusscope")
    write_project(project_arrays(replace(project, orbits=(orbit,), selection=())), tmp_path / "p")
    (loaded,) = read_project(tmp_path / "p").orbits
    assert loaded.outcome.residuals.noise == outcome.residuals.noise > 1e-3
    assert "Note: E holds only noise" in explanation(loaded)

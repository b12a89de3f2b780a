"""Noise is not chaos, and is no excuse for calling anything a torus."""

from dataclasses import replace

import numpy as np
import pytest
from cli.commands import run_json
from noisy_signals import CHAOTIC, ORDERLY, chaos, circle, judged_other, judged_torus, spoiled
from torusscope import Settings, find_torus_in_samples

TURNS = np.arange(1000)
CIRCLE = circle(0.2813 * TURNS)
# A search that fails ends with the paper's stages, which these keep brief.
BRIEF = Settings(filter_length=30, peak_count=6, wavenumber_reach=2, max_modes=60)


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


@pytest.mark.parametrize(("length", "tune"), [(1000, 0.2813), (40_000, 0.281304), (400, 0.00314)])
@pytest.mark.slow
def test_a_rounded_circle_is_a_circle(length, tune):
    outcome = find_torus_in_samples(circle(tune * np.arange(length)).round(2))
    assert outcome.rotation_vector == pytest.approx([tune], abs=1e-6)
    assert outcome.residuals.noise == pytest.approx(0.01 * (2 / 12) ** 0.5, rel=0.1)


@pytest.mark.parametrize("other", [0.3107, 0.2833])
def test_two_noisy_tunes_and_their_noise_are_reported(capsys, tmp_path, other):
    clean = np.cos(2 * np.pi * np.outer(TURNS, [0.2813, other])) @ [[1, 0.3], [-0.3, 1]]
    np.savetxt(tmp_path / "t.csv", clean + 1e-3 * noise(1000, 2), delimiter=",")
    report = run_json(capsys, "find", "--trajectory", tmp_path / "t.csv")
    assert sorted(report["rotation_vector"]) == pytest.approx([0.2813, other], abs=1e-6)
    assert report["residuals"]["noise"] == pytest.approx(1e-3 / clean.std(), rel=0.1)


def test_a_noisy_island_chain_keeps_its_period():
    clean = circle(TURNS * 2 / 5) + 0.3 * circle(0.03717 * TURNS)
    outcome = find_torus_in_samples(clean + 1e-3 * noise(1000, 2))
    assert outcome.period == 5 and outcome.rotation_vector == pytest.approx([0.18585], abs=1e-5)


@pytest.mark.parametrize(
    "idle",
    [3.1 + 1e-12 * noise(1000), 1e-16 * noise(1000), 20 + noise(1000), 3.1 + 1e-11 * TURNS],
    ids=["energy", "zero", "thermometer", "drifting energy"],
)
@pytest.mark.slow
def test_an_idle_column_is_set_aside_with_a_note(idle):
    outcome = find_torus_in_samples(np.column_stack([CIRCLE, idle]), coordinates=["x", "y", "E"])
    assert outcome.residuals.invariance < 1e-12
    assert outcome.torus.evaluate([0.0]) == pytest.approx([1, 0, idle.mean()])
    assert [note.split()[0] for note in outcome.notes] == ["E"]


@pytest.mark.parametrize(
    ("length", "level", "rounded"), [(1000, 1e-4, False), (3000, 1e-3, True), (20_000, 1e-2, False)]
)
@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.slow
def test_a_noisy_torus_is_found_where_the_samples_suffice(dimension, length, level, rounded):
    assert judged_torus(dimension, length, level, 2, rounded, BRIEF) == "torus"


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.slow
def test_with_too_few_samples_it_is_unresolved(dimension):
    assert judged_torus(dimension, 300, 1e-2, 0, False, BRIEF) == "unresolved"


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(CHAOTIC + ORDERLY)))
@pytest.mark.slow
def test_nothing_else_is_a_torus(seed, kind):
    level = (1e-2, 1e-3, 1e-5)[seed % 3]
    assert judged_other(kind, 1000, level, seed, False, BRIEF).islower()


@pytest.mark.parametrize("method", ["auto", "rre"])
@pytest.mark.slow
def test_only_a_continuum_is_chaos(method):
    random, settings = np.random.default_rng(0), replace(BRIEF, method=method)
    samples = spoiled(chaos(3, 1000, random), 1e-2, random)
    assert find_torus_in_samples(samples, settings).status == "chaotic"
    crowded = np.cos(np.outer(TURNS, random.uniform(0, 3, 30))) @ noise(30, 2)
    assert find_torus_in_samples(spoiled(crowded, 1e-2, random), settings).status == "unresolved"


@pytest.mark.slow
def test_a_short_arc_is_named():
    outcome = find_torus_in_samples(circle(0.001 * TURNS[:100]).round(12))
    assert outcome.status == "unresolved" and "arc is too short" in outcome.message


@pytest.mark.slow
def test_harmonics_near_a_resonance_do_not_excuse_damping():
    assert judged_other("damped", 3000, 1e-4, 18, True, BRIEF) == "unresolved"

"""The lines of samples, against sums of known ones."""

import json

import numpy as np
import pytest
import torusscope as ts
from cli.commands import refusal, run


def known_lines(random, count, length):
    """Signed frequencies at least four bins apart in size, and amplitudes over three decades."""
    bins = random.choice(np.arange(4, length // 2 - 4, 5), count, replace=False)
    frequencies = random.choice([-1, 1], count) * (bins + random.random(count)) / length
    return frequencies, np.geomspace(1, 1e-3, count), random.uniform(-np.pi, np.pi, count)


def summed(frequencies, amplitudes, phases, length):
    return np.exp(1j * (2 * np.pi * np.outer(np.arange(length), frequencies) + phases)) @ amplitudes


@pytest.mark.parametrize("length", [128, 1001, 20_000])
@pytest.mark.parametrize("is_complex", [True, False])
def test_clean_lines_come_back_with_their_amplitudes_and_phases(length, is_complex):
    frequencies, amplitudes, phases = known_lines(np.random.default_rng(length), 5, length)
    samples = 3e4 * (7 + summed(frequencies, amplitudes, phases, length))
    lines = ts.spectrum(samples if is_complex else samples.real, 5)
    signs = 1 if is_complex else np.sign(frequencies)
    assert lines.frequencies == pytest.approx(signs * frequencies, abs=1e-6 / length)
    assert lines.amplitudes == pytest.approx(3e4 * amplitudes, rel=1e-5)
    assert lines.phases == pytest.approx(signs * phases, abs=1e-5)
    assert lines.constant == pytest.approx(21e4) and lines.residual < 1e-7


def test_noise_adds_no_lines_and_the_stated_errors_are_earned():
    random = np.random.default_rng(1)
    ratios, spurious = [], 0
    for _ in range(30):
        frequencies, amplitudes, phases = known_lines(random, 3, 2000)
        noise = 1e-3 * random.normal(size=(2000, 2)) @ [1, 1j]
        lines = ts.spectrum(summed(frequencies, amplitudes, phases, 2000) + noise)
        ratios += list(abs(lines.frequencies[:3] - frequencies) / lines.errors[:3])
        spurious += len(lines) - 3
    assert spurious <= 1 and 0.3 < np.sqrt(np.mean(np.square(ratios))) < 1.5


def test_columns_share_frequencies_whatever_their_units():
    t = np.arange(3000)
    samples = np.column_stack([1e9 * np.cos(t + 0.5), 1e-9 * np.cos(2.3 * t), 57.3 * 0.7 * t % 360])
    lines = ts.spectrum(samples, angles={2: 360.0})
    order = np.argsort(lines.frequencies)
    assert lines.frequencies[order] == pytest.approx([57.3 * 0.7 / 360, 0.5 / np.pi, 1.15 / np.pi])
    shares = lines.amplitudes[order] / [1e9, 1e-9, 1]
    assert shares == pytest.approx(np.eye(3)[[2, 0, 1]], abs=1e-7)


@pytest.mark.parametrize("samples", [np.full(100, 0.1), np.random.default_rng(0).normal(size=4000)])
def test_a_constant_or_pure_noise_has_no_lines(samples):
    assert len(ts.spectrum(samples)) == 0


def test_find_lists_the_lines_of_samples_that_make_no_torus(capsys, tmp_path):
    frequencies, amplitudes = np.sqrt([2, 3, 5, 7, 11]) % 1 / 2, 0.5 ** np.arange(5)
    np.savetxt(path := tmp_path / "five.txt", summed(frequencies, amplitudes, 0, 2000).real)
    report = json.loads(run(capsys, "find", "--trajectory", path, "--lines", 4, "--json")[1])
    assert report["status"] == "unresolved"
    assert [x["frequency"] for x in report["lines"]] == pytest.approx(frequencies[:4], abs=1e-10)
    assert [x["amplitudes"][0] for x in report["lines"]] == pytest.approx(amplitudes[:4])
    assert "from 1 to 1000" in refusal(capsys, "find", "--trajectory", path, "--lines", 0)


def test_find_lists_the_lines_of_an_orbit_with_angles(capsys):
    words = [
        "find",
        "--system",
        "standard-map",
        "--param",
        "k=0",
        "--state",
        "0,0.31234567",
        "--lines",
        "3",
    ]
    out = run(capsys, *words)[1].partition("Spectral lines")[2]
    assert "0.31234567" in out and out.count("amplitude 1, ") == 1 and len(out.splitlines()) == 2


def test_the_names_of_columns_may_be_an_array():
    samples = np.column_stack([np.cos(np.arange(500)), np.sin(np.arange(500))])
    outcome = ts.find_torus_in_samples(samples, coordinates=np.array(["x", "px"]), dimension=1)
    assert json.dumps(outcome.torus.metadata["coordinates"]) == '["x", "px"]'

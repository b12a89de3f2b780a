"""What an unresolved verdict says of the spectrum, against signals whose lines are known."""

import re

import numpy as np
import pytest
from torusscope import Settings, find_torus_in_samples
from torusscope.core.search.frequencies.independence import independent_lines
from torusscope.core.search.frequencies.leading import frequency_text, leading_lines

SLOW_SEEDS = [pytest.param(range(3, 24), marks=pytest.mark.slow)]


def tones(seed, length, noise):
    """Five: the first is slow, and the second is near 1/2 or near the third for most seeds."""
    random = np.random.default_rng(seed)
    frequencies = random.uniform(0.05, 0.45, 5)
    slow, gap = random.uniform(1.5, 6, 2) / length
    frequencies[0] = slow
    frequencies[1] = (frequencies[1], 0.5 - gap, frequencies[2] + gap)[seed % 3]
    sizes = np.exp(2j * np.pi * random.random((5, 4))) * [[1], [0.9], [0.8], [0.3], [0.1]]
    values = (np.exp(2j * np.pi * np.outer(np.arange(length), frequencies)) @ sizes).real
    return frequencies, values + noise * random.normal(size=values.shape)


@pytest.mark.parametrize("seeds", [range(3), *SLOW_SEEDS])
@pytest.mark.parametrize(
    ("length", "noise", "decimals"), [(1024, 0, 8), (600, 1e-3, 5), (160, 0, 3)]
)
def test_each_printed_digit_is_earned(seeds, length, noise, decimals):
    for seed in seeds:
        truth, values = tones(seed, length, noise)
        lines = leading_lines(values)
        for wanted in truth[:3]:
            nearest = np.abs(lines.frequencies[:3] - wanted).argmin()
            text = frequency_text(lines.frequencies[nearest], lines.errors[nearest])
            assert len(text) - 2 >= decimals
            assert float(text) == pytest.approx(wanted, abs=3 * 10.0 ** (2 - len(text)))


def test_a_drifting_line_has_few_digits():
    turns = np.arange(4000)
    phases = 2 * np.pi * (0.2 * turns + 0.5e-4 * turns**2 / 4000)  # from 0.2 to 0.2001
    lines = leading_lines(np.cos(phases)[:, None])
    assert 2e-5 < lines.errors[0] < 1e-3
    assert frequency_text(lines.frequencies[0], lines.errors[0]) in ("0.200", "0.2000", "0.2001")


def test_five_tones_are_said_to_be_more_than_three():
    truth, values = tones(0, 512, 0)
    outcome = find_torus_in_samples(values, Settings(time_budget=1))
    assert outcome.status == "unresolved" and "more than three independent" in outcome.message
    listed = [float(text) for text in re.findall(r"0\.\d+", outcome.message)]
    assert sorted(listed) == pytest.approx(sorted(truth), abs=1e-8)
    assert sorted(outcome.followed.frequencies) == pytest.approx(sorted(truth[:3]), abs=1e-9)
    assert max(outcome.followed.drifts) < 1e-8


@pytest.mark.parametrize("seeds", [range(3), *SLOW_SEEDS])
def test_the_side_bands_of_three_frequencies_are_not_a_fourth(seeds):
    for seed in seeds:
        random = np.random.default_rng(seed)
        first, second, third = 2 * np.pi * np.outer(random.random(3), np.arange(8192))
        depth = random.uniform(0, 16)
        values = np.column_stack([np.cos(first + depth * np.sin(third)), np.cos(second)])
        assert len(independent_lines(leading_lines(values))) <= 3
        if seed % 3 == 0:
            shallow = np.cos(first + 0.5 * np.sin(third)) + np.cos(second) + np.cos(0.37 * first)
            assert len(independent_lines(leading_lines(shallow[:, None]))) == 4

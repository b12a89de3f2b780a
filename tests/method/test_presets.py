"""Both methods on the presets, against reference values and the published tables."""

from functools import cache

import numpy as np
import pytest
from known_tori import invariance_at_random_points
from published_values import TABLE_2
from reference_values import REFERENCE
from torusscope import Settings, find_torus, load_preset

KAM_BY_RRE = {
    "trojan": 1e-8,
    "l4-librational": 1e-5,
    "western-low-prograde": 2e-5,
    "distant-retrograde": 5e-5,
    "weakly-coupled": 1e-6,
    "filamentary": 1e-4,
    "island-chain": 1e-4,
}
KAM_BY_DEFAULT = {
    "trojan": 1e-11,
    "l4-librational": 1e-10,
    "western-low-prograde": 1e-8,
    "distant-retrograde": 1e-8,
    "weakly-coupled": 1e-10,
    "filamentary": 1e-7,
    "island-chain": 1e-10,
}


@cache
def search(name, method):
    preset = load_preset(name)
    length = REFERENCE.get(name, {}).get("paper_length") if method == "rre" else None
    return find_torus(preset.system, preset.state, Settings(method=method, length=length))


@pytest.mark.parametrize("method", ["auto", pytest.param("rre", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", REFERENCE)
def test_a_preset_has_its_reference_torus(name, method):
    outcome, preset = search(name, method), load_preset(name)
    assert (outcome.status, outcome.period) == ("torus", REFERENCE[name]["period"])
    expected = sorted(REFERENCE[name]["rotation_vector"])
    assert sorted(outcome.rotation_vector) == pytest.approx(expected, abs=1e-8)
    assert outcome.residuals.kam <= (KAM_BY_RRE if method == "rre" else KAM_BY_DEFAULT)[name]

    torus = outcome.torus
    assert invariance_at_random_points(preset.system, torus) < 5 * outcome.residuals.invariance
    assert torus.states(np.zeros(torus.dimension)) == pytest.approx(preset.state, abs=1e-5)


def test_the_trojan_is_predicted_from_601_points():
    outcome = search("trojan", "rre")
    assert outcome.trajectory_length == 601
    assert outcome.residuals.validation <= 1e-10


@pytest.mark.parametrize("method", ["auto", "rre"])
def test_the_chaotic_preset_is_chaotic(method):
    outcome = search("chaotic", method)
    assert (outcome.status, outcome.torus) == ("chaotic", None)
    assert outcome.residuals.weighted_birkhoff > 1e-3


@pytest.mark.parametrize("method", ["auto", "rre"])
@pytest.mark.slow
def test_the_filamentary_peaks_are_the_published_ones(method):
    peaks, table = search("filamentary", method).peaks, np.array(TABLE_2)
    assert peaks.magnitudes[:15] == pytest.approx(
        table[:, 0], rel=1e-4 if method == "rre" else 3e-4
    )
    assert peaks.frequencies[:15] == pytest.approx(table[:, 1], abs=1e-6)
    for ours, published in zip(peaks.wavenumbers, table[:, 2:], strict=False):
        assert np.array_equal(ours, published) or np.array_equal(ours, -published)

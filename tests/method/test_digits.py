"""A number is printed with the digits that it has earned."""

import re

import numpy as np
import pytest
import torusscope as ts
from hypothesis import given, settings
from hypothesis import strategies as st
from torusscope.app.operations.wording import rotation_vector_text
from torusscope.core.units import duration_text, earned_text, error_text, km_text, range_text


@settings(derandomize=True, database=None)
@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e5), st.floats(1e-9, 1e3), st.integers(0, 4))
def test_a_printed_range_with_its_margin_holds_the_range_and_its_error(low, width, error, decimals):
    low = abs(low) + error if low >= 0 else low
    text = range_text((low, low + width), min(error, width), decimals, " km")
    numbers = [float(each) for each in re.findall(r"-?[\d.]+", text.replace(" ", ""))]
    margin = sum(numbers[2:]) + 1e-9
    assert numbers[0] - margin <= low - min(error, width)
    assert numbers[1] + margin >= low + width + min(error, width)


def test_texts_lose_the_digits_that_an_error_spoils():
    assert range_text((371.44, 518.21), 1e-3, 1, " km") == "371.4 to 518.3 km"
    assert range_text((371.44, 518.21), 7.2, 1, " km") == "371 to 519 km ± 8 km"
    assert range_text((0.0, 0.0), 1e-3, 1, " km") == "0.0 to 0.0 km"
    assert range_text((29.154, 30.006), 0.2, 2, "°") == "29.1° to 30.1° ± 0.2°"
    assert (km_text(2896.14), km_text(2896.14, 12.0)) == ("2 896.1", "2 900")
    assert earned_text(17_771.03, 8.0, 6) == "17\u202f770"
    assert [error_text(km) for km in (2e-6, 0.0123, 8.26)] == ["under 1 m", "12 m", "8.3 km"]


def test_a_duration_of_one_unit_is_singular():
    texts = [duration_text(days) for days in (1.00001, 1 / 24, 1 / 1440, 1.5, 12_345.678)]
    assert texts == ["1 day", "1 hour", "1 minute", "1.5 days", "12345.7 days"]


@pytest.mark.parametrize("seed", range(4))
def test_a_rough_torus_prints_only_the_digits_that_a_fine_one_confirms(seed):
    preset = ts.load_preset("weakly-coupled")
    start = preset.state + np.random.default_rng(seed).uniform(-2e-3, 2e-3, 4)
    fine = ts.find_torus(preset.system, start).torus
    rough = ts.find_torus(preset.system, start, ts.Settings(length=300)).torus
    printed = rotation_vector_text(rough, 13).split(", ")
    assert min(map(len, printed)) < len(f"{0:.13f}")
    for text in printed:
        unit = 10.0 ** (2 - len(text))
        assert unit < 1e-4
        assert np.abs(fine.rotation_vector - float(text)).min() < 3 * unit

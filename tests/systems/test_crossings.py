"""The event finder and the slide, on a flow whose paths are known: circles at unit speed."""

import numpy as np
import pytest
from torusscope.core.dynamics.crossings import Nodes, crossings, rises_between
from torusscope.core.dynamics.paths import slid_toward


def on_circle(angles):
    x = np.cos(angles)
    y = np.sin(angles)
    return np.stack([x, y, 0 * x, -y, x, 0 * x], axis=-1)


class Circling:
    def carry(self, states, times, spans):
        return on_circle(np.arctan2(states[..., 1], states[..., 0]) + spans)

    def pace(self, states, times=0.0):
        return np.ones(states.shape[:-1])


def test_each_path_gives_its_first_crossings_until_it_ends():
    times = np.tile(np.arange(0.0, 20.0, 0.5)[:, None], 3)
    times[10:, 1] = np.nan  # at y < 0, so the NaN is no change of sign
    times[3:, 2] = np.nan  # at y > 0, where it would seem to be one
    starts = np.array([0.1, 0.2, 0.3])
    nodes = Nodes(Circling(), times, on_circle(starts + times))
    found = crossings(nodes, lambda states, _: states[..., 1:2], most=3)
    assert found.path.tolist() == [0, 0, 0, 1]
    assert found.numbers.tolist() == [0, 1, 2, 0]
    assert found.times == pytest.approx(np.pi * (found.numbers + 1) - starts[found.path], abs=1e-11)


def test_a_sampled_path_rises_where_its_flow_does():
    states = on_circle(np.arange(0.3, 14.0, 0.01))
    assert rises_between(states, states[:, 1]) == pytest.approx(on_circle(np.zeros(2)), abs=2e-5)


def test_a_slide_ends_at_the_nearest_point():
    random = np.random.default_rng(0)
    angles = random.uniform(-2.5, 2.5, 50)
    places = on_circle(angles)[:, :3] * random.uniform(0.9, 1.1, (50, 1))
    states, times = slid_toward(Circling(), on_circle(0 * angles), 0 * angles, places, 12)
    assert times == pytest.approx(angles, abs=2e-4)
    assert states == pytest.approx(on_circle(times))

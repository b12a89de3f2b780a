"""A user's class with nothing but the first release's members of `System`."""

import math
from pathlib import Path

import numpy as np
import pytest
from torusscope import InputError, find_torus, read_survey, run_survey
from torusscope.core.observable import Observable
from torusscope.core.trajectory import Fate, OrbitBatch, Trajectory


class Twist:
    """Each circle about the origin turns by `rate` times its radius."""

    name, coordinates = "twist", ("q", "p")

    def __init__(self, rate):
        self.parameters = {"rate": rate}

    def check_state(self, state):
        return np.array(state, dtype=float)

    def orbit(self, start, length):
        z = complex(*start)
        points = z * np.exp(2j * np.pi * self.parameters["rate"] * abs(z) * np.arange(length))
        return Trajectory(np.column_stack([points.real, points.imag]))

    def extend(self, trajectory, length):
        return self.orbit(trajectory.states[0], length)

    def orbits(self, starts, length):
        states = np.array([self.orbit(start, length).states for start in starts])
        return OrbitBatch(states, np.full(len(states), length), np.zeros(len(states), dtype=int))

    def observable(self, states):
        return Observable(2)

    def symplectic_form(self):
        return np.array([[0.0, 1.0], [-1.0, 0.0]])


def test_it_is_searched_and_surveyed(tmp_path, monkeypatch):
    system, starts = Twist(math.sqrt(2)), [[0.1, 0.0], [0.0, 0.2]]
    torus = find_torus(system, starts[0]).torus
    assert torus.rotation_vector == pytest.approx([0.1 * math.sqrt(2)], abs=1e-12)

    monkeypatch.syspath_prepend(Path(__file__).parents[2])  # the workers import this file
    assert run_survey(system, starts, tmp_path, workers=1).counts == {"torus": 2}
    assert read_survey(tmp_path).omega[:, 0] == pytest.approx(np.sqrt([0.02, 0.08]), abs=1e-12)
    assert run_survey(system, starts, tmp_path).resumed == 2


def test_a_system_that_cannot_be_pickled_is_refused(tmp_path):
    system = Twist(1.0)
    system.helper = lambda: None
    with pytest.raises(InputError, match=r"cannot be pickled.*lambda"):
        run_survey(system, [[0.1, 0.0]], tmp_path / "out", workers=1)
    assert not (tmp_path / "out").exists()


class Leaky(Twist):
    def orbit(self, start, length):
        class Days(float):
            """Local, so it cannot be pickled."""

        return Trajectory(np.array([start]), Fate.ESCAPED, Days(0.5), "left")


def test_a_result_that_cannot_be_pickled_still_gives_its_row(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    assert run_survey(Leaky(1.0), [[0.1, 0.0]], tmp_path, workers=1).counts == {"escaped": 1}

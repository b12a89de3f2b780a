"""Slices of tori whose shape is known, and tori that are fitted only to a pixel."""

import numpy as np
import pytest
import torusscope as ts
from known_tori import HiddenRotation
from torusscope.core.search.sketch import sketched_torus
from torusscope.core.tori.slices import torus_slice

ROTATION = [0.3819660113, 0.1415926536, 0.2718281828]
RADII = [0.5, 0.3, 0.2]


def known(dimension):
    system = HiddenRotation(ROTATION[:dimension], RADII[:dimension], seed=1, shear=0.1)
    return system, ts.find_torus(system, system.example_state()).torus


def circles(system, states):
    return np.array([system._hide(state) for state in states])


def first_plane(states):
    return states[:, [0, states.shape[1] // 2]]


@pytest.mark.parametrize("dimension", [1, 2, pytest.param(3, marks=pytest.mark.slow)])
def test_holding_the_other_oscillators_leaves_the_first_ones_circle(dimension):
    system, torus = known(dimension)
    (curve,) = torus_slice(
        torus, lambda states: np.angle(circles(system, states)[:, 1:]), first_plane
    )
    found = circles(system, curve)
    assert curve[0] == pytest.approx(system.example_state(), abs=1e-5)
    assert np.abs(found[:, 1:] - RADII[1:dimension]).max(initial=0) < 1e-4
    assert np.abs(np.abs(found[:, 0]) - RADII[0]).max() < 1e-4
    steps = np.diff(np.unwrap(np.angle(found[:, 0])))
    assert abs(steps.sum()) == pytest.approx(2 * np.pi) and len(set(np.sign(steps))) == 1


@pytest.mark.parametrize(("level", "count"), [(0.1, 2), (0.4, 0)])
def test_a_value_that_librates_is_met_twice_or_never(level, count):
    system, torus = known(2)
    curves = torus_slice(torus, lambda at: circles(system, at)[:, 1:].real - level, first_plane)
    seconds = [circles(system, curve)[:, 1] for curve in curves]
    assert len(curves) == count
    assert all(np.abs(each.real - level).max() < 1e-5 for each in seconds)
    assert len({np.sign(each.imag.mean()) for each in seconds}) == count


def test_axes_that_magnify_keep_the_faint_modes():
    """A ripple of a millionth of the torus fills the picture's height."""
    angles = 2 * np.pi * ROTATION[0] * np.arange(600)
    ripple = 1e-7 * np.cos(3 * angles)
    torus = ts.find_torus_in_samples(np.c_[np.cos(angles), np.sin(angles), ripple]).torus
    (curve,) = torus_slice(torus, lambda at: np.empty((len(at), 0)), lambda at: at[:, [0, 2]])
    expected = np.cos(3 * np.arctan2(curve[:, 1], curve[:, 0]))
    assert np.abs(curve[:, 2] / 1e-7 - expected).max() < 1e-3


def test_a_sketch_is_within_about_a_pixel_of_the_true_torus():
    system = HiddenRotation(ROTATION[:2], RADII[:2], seed=2)
    states = system.orbit(system.example_state(), 1024).states
    torus = sketched_torus(system, states, lambda at: 800 * first_plane(at))
    points = torus.states(np.random.default_rng(0).random((200, 2)))
    assert np.abs(np.abs(circles(system, points)) - RADII[:2]).max() < 1.5 / 800


@pytest.mark.parametrize("seed", range(3))
def test_a_chaotic_orbit_gets_no_sketch(seed):
    system = ts.make_system("standard-map", k=1.5)
    start = np.array([0.5, 0.0]) + 0.02 * np.random.default_rng(seed).random(2)
    states = system.orbit(start, 2048).states
    assert sketched_torus(system, states, lambda at: 130 * np.sin(2 * np.pi * at)) is None

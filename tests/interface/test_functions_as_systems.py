"""Maps and flows made from functions, against known rotations and the same ones in files."""

import math
import pickle
from functools import partial

import numpy as np
import pytest
import torusscope as ts
from cli.commands import SAMPLES
from scipy.special import ellipk


def twist(state, rate, shear=1.0):
    q, p = state
    turn = 2 * math.pi * (rate + shear * (q * q + p * p))
    return q * math.cos(turn) - p * math.sin(turn), q * math.sin(turn) + p * math.cos(turn)


def turning_by(rate):
    return lambda state: twist(state, rate, 0.0)


def pendulum(t, state, gravity=1.0):
    return state[1], -gravity * math.sin(state[0])


def test_a_map_takes_its_parameters_and_a_search_its_settings_as_keywords():
    for rate in (0.1 * math.sqrt(2), 0.1 * math.pi):
        system = ts.make_map(twist, np.array(["q", "p"]), rate=rate)
        outcome = ts.find_torus(system, [0.2, 0.0], ts.Settings(length=100), length=700)
        assert outcome.rotation_vector == pytest.approx([rate + 0.04], abs=1e-12)
        assert outcome.trajectory_length == 700
        assert outcome.torus.metadata["parameters"] == {"rate": rate, "shear": 1.0}
    assert type(system) is type(ts.make_map(twist, np.array(["q", "p"]), rate=0.3))  # compiled once
    assert system.formula_seconds < 1e-6
    with pytest.raises(TypeError, match="no setting 'tol'; did you mean tolerance"):
        ts.find_torus(system, [0.2, 0.0], tol=1e-9)


def test_closures_of_one_lambda_are_different_maps_and_pickle_whole():
    first, second = (ts.make_map(turning_by(rate), ["q", "p"]) for rate in (0.25, 0.5))
    assert first.fingerprint != second.fingerprint
    assert first.fingerprint == ts.make_map(turning_by(0.25), ["q", "p"]).fingerprint
    for system, image in ((first, [0, 1]), (second, [-1, 0])):
        copy = pickle.loads(pickle.dumps(system))
        assert copy.orbit([1, 0], 2).states[1] == pytest.approx(image, abs=1e-15)


@pytest.mark.slow
def test_a_lambda_is_surveyed_and_resumed_only_as_itself(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(SAMPLES.parents[1])  # the workers import `twist` from this file
    survey = partial(ts.run_survey, starts=[[0.1, 0.0]], folder=tmp_path, workers=1)
    assert survey(ts.make_map(turning_by(0.1 * math.e), ["q", "p"])).counts == {"torus": 1}
    assert ts.read_survey(tmp_path).omega[0, 0] == pytest.approx(0.1 * math.e, abs=1e-12)
    assert survey(ts.make_map(turning_by(0.1 * math.e), ["q", "p"])).resumed == 1
    with pytest.raises(ts.InputError, match="another"):
        survey(ts.make_map(turning_by(0.3), ["q", "p"]))


def test_a_function_gives_the_orbit_that_its_file_gives():
    loaded = ts.load_map(SAMPLES / "henon.py", nu_x=0.17)
    made = ts.make_map(loaded.definition.function, loaded.coordinates, nu_x=0.17)
    start = loaded.example_state()
    assert np.array_equal(made.orbit(start, 50).states, loaded.orbit(start, 50).states)


def test_a_flow_has_the_pendulums_period():
    system = ts.make_flow(pendulum, ["theta", "p"], period=1.5, angles=["theta"], gravity=4.0)
    turns = 1.5 * 2 / (4 * ellipk(math.sin(0.5) ** 2))
    assert ts.find_torus(system, [1.0, 0.0]).rotation_vector == pytest.approx([turns], abs=1e-11)


@pytest.mark.slow
def test_a_flow_is_cut_at_a_section_of_one_energy():
    def springs(t, state):
        return state[2], state[3], -state[0], -2 * state[1]

    def energy(state):
        return (state[0] ** 2 + 2 * state[1] ** 2 + state[2] ** 2 + state[3] ** 2) / 2

    cut = {"section": {"x": 0}, "energy": energy, "energy_level": 1.0, "solve_for": "px"}
    system = ts.make_flow(springs, ["x", "y", "px", "py"], **cut)
    outcome = ts.find_torus(system, [0.3, 0.0])
    assert outcome.rotation_vector == pytest.approx([math.sqrt(2) - 1], abs=1e-11)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ts.make_map(twist, ["q", "p"]), "defaults: rate"),
        (lambda: ts.make_map(twist, ["q", "p"], rate=0.1, k=1), "no parameter 'k'"),
        (lambda: ts.make_map(twist, ["q", "p", "r"], rate=0.1), "an even number"),
        (lambda: ts.make_map(partial(twist, rate=0.1), ["q", "p"]), "in a lambda"),
        (lambda: ts.make_map(lambda s: s[0] + missing, ["q", "p"]), r"line \d+: NameError"),  # noqa: F821
        (lambda: ts.make_flow(pendulum, ["theta", "p"]), "either a `period` or a section"),
        (lambda: ts.find_torus(twist, [0.1, 0.0]), "make one with make_system, make_map"),
    ],
)
def test_a_mistake_is_named(make, cause):
    with pytest.raises(ts.InputError, match=cause):
        make()


@pytest.mark.parametrize(
    ("pairs", "is_kept"), [([(0, 2), (1, 3)], True), ([(0, 1), (2, 3)], False)]
)
def test_a_declared_symplectic_form_is_checked(pairs, is_kept):
    form = np.zeros((4, 4))
    form[tuple(np.transpose(pairs))] = 1
    step = ts.load_map(SAMPLES / "henon.py").definition.function
    system = ts.make_map(step, ["x", "y", "px", "py"], symplectic_form=form - form.T)
    outcome = ts.find_torus(system, [0.05, 0.04, 0, 0], length=2000)
    assert outcome.status == "torus"
    assert any("does not keep its `symplectic_form`" in x for x in outcome.notes) != is_kept

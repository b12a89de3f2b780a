"""A user's flow, against closed forms, SciPy's integrator and the built-in systems."""

import pickle

import numpy as np
import pytest
from cli.commands import refusal, run_json
from flows.files import HENON_HEILES, PENDULUM, written
from scipy.integrate import solve_ivp
from scipy.special import ellipk
from torusscope import InputError, find_periodic_orbit, find_torus, load_flow, load_preset

pytestmark = pytest.mark.slow

ER3BP = """
import math
coordinates, period = ["x", "y", "vx", "vy"], 2 * math.pi
def pull(mass, x, y):
    return mass / math.hypot(x, y) ** 3
def rates(f, state, mu=0.5, e=0.0):
    x, y, vx, vy = state
    a, b, near = pull(1 - mu, x + mu, y), pull(mu, x - 1 + mu, y), 1 + e * math.cos(f)
    ax = (x - a * (x + mu) - b * (x - 1 + mu)) / near + 2 * vy
    return [vx, vy, ax, y * (1 - a - b) / near - 2 * vx]
"""
# Uniform motion round an angle, while u does as the parameters say.
DRIFTER = """
import numpy as np
coordinates, angles = ["angle", "u", "v"], {"angle": "deg"}
section, direction = {"angle": 90}, -1
def rates(t, state, square=0.0, edge=9e9, braking=0.0):
    _, u, v = state
    pace = 1 - braking * v
    return np.array([-36 * pace, square * u * u + 0 * np.sqrt(edge - v), pace])
"""


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flows")
    texts = {"pendulum": PENDULUM, "henon": HENON_HEILES, "er3bp": ER3BP, "drifter": DRIFTER}
    return {name: written(folder, f"{name}.py", text) for name, text in texts.items()}


def test_the_unforced_pendulum_has_the_period_of_its_elliptic_integral(files, capsys):
    found = run_json(
        capsys, "find", "--flow", files["pendulum"], "--param", "eps=0", "--state", "2,0"
    )
    turns = 2 * np.pi / 2.5 / (4 * ellipk(np.sin(1.0) ** 2))
    assert (found["status"], found["notes"]) == ("torus", [])
    assert found["rotation_vector"] == pytest.approx([turns], abs=1e-13)


def test_the_er3bp_as_a_flow_has_the_trojans_rotation_vector(files):
    preset = load_preset("trojan")
    own = find_torus(load_flow(files["er3bp"], mu=0.000954, e=0.0489), preset.state)
    expected = find_torus(preset.system, preset.state).rotation_vector
    assert own.notes == ()  # so it was compiled, with its helper
    assert own.rotation_vector == pytest.approx(expected, abs=1e-10)


def test_crossings_are_those_of_scipy_and_keep_the_energy(files):
    system, names = load_flow(files["henon"], energy=0.1), {}
    exec(HENON_HEILES, names)

    def crossing(_, state):
        return state[0]

    crossing.direction = 1
    start = [0, 0.1, np.sqrt(0.2 - 0.05**2 - 0.1**2 + 2 * 0.1**3 / 3), 0.05]
    path = solve_ivp(
        names["rates"], (0, 34), start, "DOP853", events=crossing, rtol=1e-13, atol=1e-14
    )
    expected = path.y_events[0][path.t_events[0] > 1][:, [1, 3]]
    orbit = pickle.loads(pickle.dumps(system)).orbit([0.1, 0.05], len(expected) + 1)
    assert len(expected) == 5 and orbit.states[1:] == pytest.approx(expected, abs=1e-11)
    ends = system.swept(orbit.states, 3)[1][-1]
    assert names["energy"](ends.T) == pytest.approx(0.1, abs=1e-15)
    assert ends[:, 0] == pytest.approx(0, abs=1e-14)
    assert find_torus(system, [0.1, 0.05]).status == "torus"


def test_states_beyond_the_energy_are_forbidden(files):
    system = load_flow(files["henon"])
    y, py = np.random.default_rng(0).uniform(-0.6, 0.7, (2, 500))
    inside = (py**2 + y**2) / 2 - y**3 / 3 < 1 / 12
    assert np.array_equal(system.allowed(np.column_stack([y, py])), inside)
    with pytest.raises(InputError, match=r"no orbit with the energy 0\.0833333 crosses"):
        find_torus(system, [0, 0.5])


def test_a_periodic_orbit_has_its_linear_multipliers(files):
    orbit = find_periodic_orbit(load_flow(files["pendulum"], eps=0), [3.1, 0.02], 1)
    assert orbit.state == pytest.approx([np.pi, 0], abs=1e-10)
    assert orbit.multipliers[0] == pytest.approx(np.exp(2 * np.pi / 2.5), rel=1e-8)


def test_an_angle_is_a_section_once_a_turn(files):
    states = load_flow(files["drifter"], square=-1).orbit([1, 0], 4).states
    times = 10.0 * np.arange(4)
    assert states == pytest.approx(np.column_stack([1 / (1 + times), times]), abs=1e-13)


@pytest.mark.parametrize(
    ("parameters", "status", "words"),
    [
        ({"square": 0.04}, "escaped", "After 2 iterates the orbit blew up"),
        ({"edge": 15}, "escaped", "After 1 iterate the orbit met a point where the flow"),
        ({"braking": 0.2}, "unresolved", "did not come back to the section; it may never"),
    ],
)
def test_a_flow_that_cannot_go_on_gets_a_verdict(files, parameters, status, words):
    outcome = find_torus(load_flow(files["drifter"], **parameters), [1, 0])
    assert outcome.status == status and words in outcome.message


def test_plain_python_follows_what_numba_cannot(tmp_path):
    text = (
        "from fractions import Fraction\n"
        "coordinates, period = ['x', 'p'], 1\n"
        "def rates(t, s, trap=9.0):\n"
        "    assert s[0] < trap\n"
        "    return float(Fraction(1)) * s[1], -s[0]\n"
    )
    path = written(tmp_path, "slow.py", text)
    system = load_flow(path)
    assert system.orbit([0, 1], 2).states[1] == pytest.approx([np.sin(1), np.cos(1)], abs=1e-15)
    assert "plain Python" in system.notes[0]
    with pytest.raises(InputError, match=r"slow\.py, line 4: AssertionError"):
        load_flow(path, trap=0.5).orbit([0, 1], 2)


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (PENDULUM, "def rates", "def rate", "did you mean `rates`"),
        (PENDULUM, "def period", "def other", "either a `period` or a section"),
        (PENDULUM, "2 * pi / omega", "2 * pi", "does not repeat after the period"),
        (PENDULUM, "2 * pi / omega", "-1", "must be positive"),
        (PENDULUM, "period(omega)", "period(w)", "no parameter of rates"),
        (PENDULUM, "return p, ", "return ", "must return 2 numbers"),
        (PENDULUM, "-sin(theta)", "-sine(theta)", "line 12: NameError"),
        (HENON_HEILES, '{"x": 0}', '{"q": 0}', "'q' is not one of the coordinates"),
        (HENON_HEILES, 'solve_for = "px"', "", "needs both"),
        (HENON_HEILES, "return px, py", "return px + t, py", "depends on t"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_in_the_file_is_named(tmp_path, capsys, text, old, new, words):
    path = written(tmp_path, "wrong.py", text.replace(old, new))
    assert words in refusal(capsys, "find", "--flow", path)

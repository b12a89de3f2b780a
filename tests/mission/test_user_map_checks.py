"""A user's angles are understood, and a faulty map is blamed instead of its orbit."""

import numpy as np
import pytest
from torusscope import InputError, Settings, find_torus, load_map, make_system
from torusscope.app.project.space import Space

pytestmark = pytest.mark.slow

# The helper keeps numba out, which would take longer than these searches.
CHIRIKOV = """
import math
coordinates = ["x", "y"]
{settings}
def sine(x): return math.sin(2 * math.pi * x / {turn}) * {turn} / (2 * math.pi)
def step(s):
    y = s[1] - 0.5 * sine(s[0])
    return s[0] + y, y
"""
HENON = """
import numpy as np
coordinates, start = ["x", "p"], [0.1, 0]
def turned(x, p): return 0.28 * x + 0.96 * p, 0.28 * p - 0.96 * x
def step(s, g=0.0):
    return {}
"""
SHORT = Settings(length=300)


@pytest.fixture
def load(tmp_path):
    def loaded(source, **parameters):
        (tmp_path / "mine.py").write_text(source)
        return load_map(tmp_path / "mine.py", **parameters)

    return loaded


@pytest.mark.parametrize(
    ("settings", "turn"),
    [
        ("angles = {'x': 'rad'}", 2 * np.pi),
        ("angles = {'x': 24}; escape_radius = 20", 24),
        ("angles = ['x']; ranges = {'x': (-180, 180)}", 360),
        ("angles = ['x']; ranges = {'x': (0, 6.28)}", 2 * np.pi),
        ("angles = ['x']", 2 * np.pi),
        ("angles = ['x']; ranges = {'x': (0, 2 * math.pi)}", 1),
    ],
)
def test_an_angles_full_turn_is_declared_or_evident(load, settings, turn):
    system = load(CHIRIKOV.format(settings=settings, turn=turn))
    expected = find_torus(make_system("standard-map", k=0.5), [0.1, 0.3]).rotation_vector
    found = find_torus(system, [0.1 * turn, 0.3 * turn]).rotation_vector
    assert found == pytest.approx(expected, abs=1e-10)
    assert Space.of_system(system).default_range("x") == (0, turn)


def test_a_compiled_map_wraps_at_its_turn(load):
    system = load(
        "coordinates, angles = ['x', 'y'], {'x': 'deg'}\ndef step(s): return s[0] + s[1], s[1]"
    )
    assert system.orbit([0, 250], 3).states[:, 0].tolist() == [0, 250, 140]


def test_a_bad_turn_and_a_misspelt_requirement_are_refused(load):
    with pytest.raises(InputError, match="full turn of x"):
        load(CHIRIKOV.format(settings="angles = {'x': 'grad'}", turn=1))
    with pytest.raises(InputError, match=r"`coords`.*`coordinates`"):
        load("coords = ['x', 'y']\ndef step(s): return s")


def test_an_undeclared_angle_and_a_misspelling_are_named(load):
    outcome = find_torus(load(CHIRIKOV.format(settings="angle = ['x']", turn=1)), [0, 0.31], SHORT)
    assert outcome.status == "unresolved" and "x grows steadily" in outcome.message
    assert "`angle`" in outcome.notes[0] and "`angles`" in outcome.notes[0]
    assert not load(CHIRIKOV.format(settings="angle = 1", turn="angle")).notes


@pytest.mark.parametrize(
    ("image", "words"),
    [
        (
            "1 - s[0] ** 2 + s[1], 0.3 * s[0]",
            "by 0.3, and the orbit falls onto a cycle of period 4",
        ),
        (
            "turned(s[0], (1 - 1e-4) * s[1] + s[0] ** 2)",
            "not symplectic: it multiplies volumes by 0.9999;",
        ),
    ],
)
def test_a_map_that_is_not_symplectic_is_blamed(load, image, words):
    outcome = find_torus(load(HENON.format(image)), [0.1, 0])
    assert outcome.status == "unresolved" and words in outcome.message


def test_single_precision_is_noted(load):
    system = load(HENON.format("np.float32(turned(s[0], s[1] + s[0] ** 2))"))
    outcome = find_torus(system, [0.1, 0], SHORT)
    assert "too inexact" in outcome.message + "".join(outcome.notes)


def test_a_loose_integrator_is_blamed(load):
    system = load(
        "from scipy.integrate import solve_ivp\nfrom math import sin\ncoordinates = ['q', 'p']\n"
        "def step(s): return solve_ivp(lambda t, u: [u[1], -sin(u[0])], (0, 2.1), s).y[:, -1]"
    )
    outcome = find_torus(system, [1, 0])
    assert outcome.status == "unresolved" and "too inexact" in outcome.message


@pytest.mark.parametrize(
    ("coordinates", "image"),
    [
        (
            "x px y py",
            "*turned(s[0], s[1] + s[0]**2 - s[2]**2), "
            "*turned(s[2], 0.5 * s[2] + s[3] - 2 * s[0] * s[2])",
        ),
        ("u p", "np.exp(turned(np.log(s[0] + 1), s[1])[0]) - 1, turned(np.log(s[0] + 1), s[1])[1]"),
    ],
    ids=["another order", "not canonical"],
)
def test_a_form_need_not_be_declared(load, coordinates, image):
    names = coordinates.split()
    system = load(HENON.format(image) + f"coordinates, start = {names}, {[0.02] * len(names)}")
    outcome = find_torus(system, system.example_state())
    assert (outcome.status, outcome.notes) == ("torus", ())


def test_a_slow_map_can_be_stopped_between_its_steps(load):
    source = HENON.format("(calls.append(time.sleep(0.011)), turned(*s))[1]")
    system = load("import time\ncalls = []" + source)
    calls = system.definition.function.__globals__["calls"]
    outcome = find_torus(system, [0.1, 0], should_stop=lambda: len(calls) >= 5)
    assert "stopped" in outcome.message and len(calls) == 5

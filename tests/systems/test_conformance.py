"""What every registered system owes the search."""

import pickle

import numpy as np
import pytest
from torusscope import InputError, load_map, make_system
from torusscope.core.dynamics.maps import images_of, jacobians_by_differences
from torusscope.core.trajectory import Fate
from torusscope.systems.registry import SYSTEMS, example_parameters

CASES = [(name, example_parameters(name)) for name in SYSTEMS] + [
    ("standard-map", {"k": [0.7]}),
    ("standard-map", {"k": [0.2, 0.05, 0.02, 0.05, 0.1, 0.03, 0.02, 0.03, 0.15]}),
    ("er3bp-spatial", {"primaries": "sun-jupiter", "e": 0.3, "f0": 1.0}),
]
CASES += [
    (name, {"primaries": "earth-moon", "e": e, "surface": surface, "about": about})
    for name in ("er3bp-planar-return", "er3bp-spatial-return")
    for surface, about, e in (
        ("y", "smaller", 0.0),
        ("z", "smaller", 0.0549),
        ("periapsis", "smaller", 0.0549),
        ("periapsis", "larger", 0.0),
        ("apoapsis", "smaller", 0.0),
        ("apoapsis", "larger", 0.0549),
    )
    if (name, surface) != ("er3bp-planar-return", "z")
]
# Every section again with a shape, and a far stronger one than the Moon's.
SHAPE = {"j2": 0.3, "c22": 0.1}
CASES += [
    (name, parameters | SHAPE) for name, parameters in CASES if "er3bp" in name or "cr3bp" in name
]
CASES += [("bicircular-return", {"surface": surface}) for surface in ("z", "periapsis", "apoapsis")]
RETURNS = [case for case in CASES if case[0].endswith("-return")]
# Field lines keep the flux, which tests/flows/test_stellarator.py checks.
CANONICAL = [case for case in CASES if case[0] != "helical-coils" and case not in RETURNS]


@pytest.fixture(params=CASES, ids=[name for name, _ in CASES])
def system(request):
    return make_system(request.param[0], **request.param[1])


@pytest.fixture(params=CANONICAL, ids=[name for name, _ in CANONICAL])
def canonical(request):
    return make_system(request.param[0], **request.param[1])


def nearby_starts(system, count):
    start = system.example_state()
    return start + 1e-3 * np.random.default_rng(0).random((count, len(start)))


def test_the_symplectic_form_is_preserved(canonical):
    system = canonical
    start, step = nearby_starts(system, 1)[0], 1e-7

    def image(state):
        return system.orbit(state, 2).states[1]

    shifts = step * np.eye(len(start))
    jacobian = np.transpose([image(start + s) - image(start - s) for s in shifts]) / (2 * step)
    form = system.symplectic_form()
    assert abs(np.linalg.det(form)) > 1e-6
    error = np.abs(jacobian.T @ form @ jacobian - form).max()
    assert error < 1e-7 * np.abs(form).max() * np.linalg.norm(jacobian) ** 2


def test_the_jacobian_matches_differences_and_is_symplectic(canonical):
    system = canonical
    starts, form = nearby_starts(system, 11), system.symplectic_form()
    exact = system.jacobians(starts)
    size = np.abs(exact).max()
    assert np.abs(exact - jacobians_by_differences(system, starts, 1e-5)).max() < 1e-7 * size
    error = np.abs(exact.swapaxes(1, 2) @ form @ exact - form).max()
    assert error < 1e-12 * np.abs(form).max() * size**2


@pytest.mark.parametrize(("name", "parameters"), RETURNS)
def test_a_return_maps_jacobian_matches_differences_and_keeps_the_flows_form(name, parameters):
    system = make_system(name, **parameters)
    section = system.section
    starts = images_of(system, nearby_starts(system, 11))
    exact = system.jacobians(starts)
    size = np.abs(exact).max()
    assert np.abs(exact - jacobians_by_differences(system, starts, 1e-6)).max() < 1e-6 * size

    def at_fixed_time(states):
        """A change of a state and of its time, as a change of the state at the old time."""
        rates = section.flow.rates(section.lift(states), section.start_times(states))
        changes = np.tile(section.lift(np.eye(states.shape[1])).T, (len(states), 1, 1))
        changes[:, :, -1] = -rates
        return changes

    form = section.flow.symplectic_form()
    before = at_fixed_time(starts)
    after = at_fixed_time(images_of(system, starts)) @ exact
    error = after.swapaxes(1, 2) @ form @ after - before.swapaxes(1, 2) @ form @ before
    assert np.abs(error).max() < 1e-12 * np.abs(after).max() ** 2


def test_a_users_map_gets_a_jacobian_by_differences_even_where_an_angle_wraps(tmp_path):
    path = tmp_path / "kicked.py"
    path.write_text(
        "import math\ncoordinates, angles = ['x', 'y'], ['x']\ndef step(s):\n"
        "    y = s[1] - 0.7 * math.sin(2 * math.pi * s[0]) / (2 * math.pi)\n"
        "    return s[0] + y, y\n"
    )
    starts = np.array([[0.0, 0.0], [0.3, 0.4]])
    expected = make_system("standard-map", k=[0.7]).jacobians(starts)
    assert load_map(path).jacobians(starts) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("name", "parameters"), [c for c in CASES if make_system(c[0], **c[1]).section]
)
def test_a_flow_gives_its_map_and_agrees_with_itself(name, parameters):
    system = make_system(name, **parameters)
    section, starts = system.section, nearby_starts(system, 11)
    flow, lifted = section.flow, section.lift(starts)
    begun = section.start_times(starts)
    is_timed = (name, parameters) in RETURNS
    whole = np.column_stack([lifted, begun]) if is_timed else lifted
    assert np.array_equal(section.project(whole), starts)
    images = flow.carry(lifted, begun, section.return_times(starts))
    assert images == pytest.approx(section.lift(images_of(system, starts)), abs=1e-10)

    # Each state has a time and a span of its own, some of them backwards or of no length.
    times, spans = np.linspace(-3, 4, 11), np.linspace(-1, 1, 11)
    there, jacobians = flow.linearize(lifted, times, spans)
    assert flow.carry(there, times + spans, -spans) == pytest.approx(lifted, abs=1e-11)
    assert flow.carry(lifted[7], times[7], spans[7]) == pytest.approx(there[7], abs=1e-13)
    form = flow.symplectic_form()
    assert np.abs(jacobians.swapaxes(1, 2) @ form @ jacobians - form).max() < 1e-9
    slopes = (flow.carry(lifted, times, 1e-6) - flow.carry(lifted, times, -1e-6)) / 2e-6
    assert flow.rates(lifted, times) == pytest.approx(slopes, abs=1e-7)


def test_each_system_has_a_fingerprint_of_its_own():
    systems = [make_system(name, **parameters) for name, parameters in CASES]
    assert len({system.fingerprint for system in systems} - {None}) == len(
        {s.name for s in systems}
    )


def test_the_observable_inverts(system):
    states = system.orbit(nearby_starts(system, 1)[0], 50).states
    observable = system.observable(states)
    assert observable.invert(observable.observe(states)) == pytest.approx(states, abs=1e-12)


@pytest.mark.parametrize("count", [1, 19])
def test_an_orbit_is_the_same_in_a_batch(system, count):
    starts = nearby_starts(system, count)
    batch = system.orbits(starts, 6)
    for start, states, length, fate in zip(
        starts, batch.states, batch.lengths, batch.fates, strict=True
    ):
        alone = system.orbit(start, 6)
        assert (len(alone), alone.fate) == (length, fate)
        assert states[:length] == pytest.approx(alone.states, abs=1e-9)


def test_extending_continues_the_orbit(system):
    start = system.example_state()
    short = system.orbit(start, 30)
    longer = system.extend(short, 40)
    assert longer.fate == Fate.BOUNDED or len(longer) < 40
    assert longer.states[0].tolist() == start.tolist()
    assert longer.states[:10] == pytest.approx(system.orbit(start, 40).states[:10], abs=1e-9)


def test_a_system_is_rebuilt_from_its_parameters_or_a_pickle(system):
    start = system.example_state()
    for copy in make_system(system.name, **system.parameters), pickle.loads(pickle.dumps(system)):
        assert np.array_equal(copy.orbit(start, 3).states, system.orbit(start, 3).states)


def test_bad_starts_and_lengths_are_refused(system):
    start = system.example_state()
    with pytest.raises(InputError, match="values"):
        system.orbit(start[:-1], 2)
    with pytest.raises(InputError, match="finite"):
        system.orbit(start * np.nan, 2)
    with pytest.raises(InputError, match="length"):
        system.orbit(start, 10**12)

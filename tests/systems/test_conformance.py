"""What every registered system owes the search."""

import pickle

import numpy as np
import pytest
from torusscope import InputError, make_system
from torusscope.core.trajectory import Fate
from torusscope.systems.registry import SYSTEMS, example_parameters

CASES = [(name, example_parameters(name)) for name in SYSTEMS] + [
    ("standard-map", {"k": [0.7]}),
    ("standard-map", {"k": [0.2, 0.05, 0.02, 0.05, 0.1, 0.03, 0.02, 0.03, 0.15]}),
    ("er3bp-spatial", {"primaries": "sun-jupiter", "e": 0.3, "f0": 1.0}),
]


@pytest.fixture(params=CASES, ids=[name for name, _ in CASES])
def system(request):
    return make_system(request.param[0], **request.param[1])


def nearby_starts(system, count):
    start = system.example_state()
    return start + 1e-3 * np.random.default_rng(0).random((count, len(start)))


def test_the_symplectic_form_is_preserved(system):
    start, step = nearby_starts(system, 1)[0], 1e-7

    def image(state):
        return system.orbit(state, 2).states[1]

    shifts = step * np.eye(len(start))
    jacobian = np.transpose([image(start + s) - image(start - s) for s in shifts]) / (2 * step)
    form = system.symplectic_form()
    assert abs(np.linalg.det(form)) > 1e-6
    error = np.abs(jacobian.T @ form @ jacobian - form).max()
    assert error < 1e-7 * np.abs(form).max() * np.linalg.norm(jacobian) ** 2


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

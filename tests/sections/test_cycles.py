"""Periodic orbits of a map that is cut once a lap."""

import numpy as np
import pytest
import torusscope as ts
from torusscope.core.newton.saddles import manifold_of_cycle

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def resonant():
    """A retrograde orbit of two laps a month, on the section y and on the stroboscope."""
    system = ts.make_system("er3bp-spatial", primaries="earth-moon")
    member = ts.find_family("dro").member(period=np.pi)
    whole = ts.find_periodic_orbit(system, member.state, member.period)
    return_map, start = system.return_map(whole.state, "y", None)
    return whole, return_map, ts.find_periodic_orbit(return_map, start, 2)


def test_a_cycle_has_the_multipliers_of_the_same_orbit_on_the_stroboscope(resonant):
    whole, _, cycle = resonant
    expected = np.sort((2 - (whole.multipliers + 1 / whole.multipliers).real) / 4)[::2]
    assert len(cycle.multipliers) == 6
    assert np.sort(cycle.residues) == pytest.approx(expected, abs=1e-7)


def test_a_stable_manifold_is_refused_where_the_map_has_no_inverse(resonant):
    _, return_map, cycle = resonant
    states = return_map.orbit(cycle.state, 2).states
    with pytest.raises(ts.InputError, match="only its unstable manifold"):
        manifold_of_cycle(return_map, states, True, np.ones(7), 1.0)

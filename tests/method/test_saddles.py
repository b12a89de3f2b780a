"""A saddle's manifolds, against the separatrix of an integrable map."""

import numpy as np
import pytest
from torusscope import InputError, find_periodic_orbit, load_map, make_system
from torusscope.core.newton.saddles import manifold_of_cycle

# McMillan's map keeps x²y² + x² + y² - 2axy. The import keeps numba away.
MCMILLAN = """
coordinates, start = ["x", "y"], [0.5, 0.5]

def step(state):
    import math
    x, y = state
    return y, -x + 2 * {a} * y / (1 + y * y)
"""


@pytest.mark.parametrize(("a", "is_stable"), [(1.6, False), (-1.6, True)])
def test_the_manifolds_of_mcmillans_map_follow_its_separatrix(tmp_path, a, is_stable):
    (tmp_path / "mcmillan.py").write_text(MCMILLAN.format(a=a))
    system = load_map(tmp_path / "mcmillan.py")
    points = np.vstack(manifold_of_cycle(system, np.zeros((1, 2)), is_stable, np.full(2, 3.0), 0.6))
    x, y = points.T
    assert np.abs(x**2 * y**2 + x**2 + y**2 - 2 * a * x * y).max() < 1e-3
    assert x.min() < -1 and x.max() > 1
    slope = np.abs(points[0, 1] / points[0, 0])
    assert slope == pytest.approx(abs(a) + (-1 if is_stable else 1) * np.sqrt(a**2 - 1))


def test_the_stable_manifold_of_a_cycle_leads_to_it_and_a_centre_has_none():
    system, scales = make_system("standard-map", k=1.5), np.ones(2)
    found = (find_periodic_orbit(system, [x, 0.5], 2) for x in (0.02, 0.22))
    centre, saddle = (
        system.orbit(o.state, 2).states for o in sorted(found, key=lambda o: -o.residues[0])
    )
    points = np.vstack(manifold_of_cycle(system, saddle, True, scales, 0.5))

    def distances(states):
        return np.abs((states[..., None, :] - saddle + 0.5) % 1 - 0.5).max(axis=-1).min(axis=-1)

    assert distances(points).max() > 0.1
    assert distances(system.orbits(points, 20).states).min(axis=1).max() < 0.01
    with pytest.raises(InputError, match="no saddle"):
        manifold_of_cycle(system, centre, True, scales, 0.5)

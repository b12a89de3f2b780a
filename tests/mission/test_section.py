import numpy as np
import pytest
from oem import OrbitEphemerisMessage
from scipy.integrate import solve_ivp
from torusscope import (
    ExportOptions,
    export_torus,
    extrude,
    find_torus,
    load_preset,
    make_system,
    mission_summary,
)
from torusscope.core.trajectory import Fate

MU = 0.01215058560962404


def section(jacobi, **sizes):
    return make_system("cr3bp-section", mu=MU, jacobi=jacobi, **sizes)


def scipy_return(jacobi, x, vx):
    """The next crossing, and the least distance to the Moon on the way."""

    def rates(_, u):
        x, y, vx, vy = u
        first, second = (1 - MU) / np.hypot(x + MU, y) ** 3, MU / np.hypot(x + MU - 1, y) ** 3
        pull = first * (x + MU) + second * (x + MU - 1)
        return vx, vy, x + 2 * vy - pull, y - 2 * vx - (first + second) * y

    def rising(_, u):
        return u[1]

    def nearest(_, u):
        return (u[0] + MU - 1) * u[2] + u[1] * u[3]

    rising.direction, rising.terminal = 1, True
    vy = np.sqrt(x * x + 2 * (1 - MU) / abs(x + MU) + 2 * MU / abs(x + MU - 1) - vx * vx - jacobi)
    run = solve_ivp(
        rates,
        (0, 50),
        [x, 1e-300, vx, vy],
        "DOP853",
        events=[rising, nearest],
        rtol=3e-14,
        atol=1e-15,
    )
    return run.y[[0, 2], -1], min(np.hypot(u[0] + MU - 1, u[1]) for u in run.y_events[1])


@pytest.mark.parametrize(
    ("jacobi", "x", "vx"),
    [(3.2, -0.2, 0.1), (3.2, 0.5, -0.3), (3.2, 1.02, 0.1), (2.9, 0.75, 0.0), (3.0, -1.6, 0.1)],
)
def test_a_crossing_matches_scipy(jacobi, x, vx):
    crossing = section(jacobi).orbit([x, vx], 2).states[1]
    assert crossing == pytest.approx(scipy_return(jacobi, x, vx)[0], abs=1e-11)


def test_crossings_are_located_to_rounding():
    """Reversing vx reverses time, so a crossing that is exact leads straight back."""
    system = section(3.2)
    starts = np.c_[np.linspace(0.3, 0.6, 200), np.linspace(-0.2, 0.2, 200)]
    images = system.orbits(starts, 2).states[:, 1]
    assert np.abs(system.orbits(images * [1, -1], 2).states[:, 1] * [1, -1] - starts).max() < 1e-12


def test_the_map_is_smooth_enough_for_many_digits():
    preset = load_preset("earth-moon-section")
    outcome = find_torus(preset.system, preset.state)
    assert outcome.dimension == 1 and outcome.residuals.kam < 1e-10


def test_a_collision_is_decided_by_the_closest_approach():
    start = [1.09, 0.0]
    closest_km = 384400 * scipy_return(3.17, *start)[1]
    assert len(section(3.17, radius2_km=0.999 * closest_km).orbit(start, 2)) == 2
    orbit = section(3.17, radius2_km=1.001 * closest_km).orbit(start, 2)
    assert (orbit.fate, orbit.end_note, len(orbit)) == (Fate.COLLIDED, "hit the Moon", 1)


def test_every_start_in_view_ends_cleanly():
    system = section(2.9)
    grid = np.stack(np.meshgrid(np.linspace(-3, 3, 25), np.linspace(-2, 2, 9)), -1).reshape(-1, 2)
    starts = np.vstack([grid, [[-MU, 0], [1 - MU, 0], [50, 0]]])
    batch, allowed = system.orbits(starts, 20), system.allowed(starts)
    assert np.isfinite(batch.states).all()
    assert set(batch.fates[allowed]) == {Fate.BOUNDED, Fate.ESCAPED, Fate.COLLIDED}
    assert batch.fates[-3:].tolist() == [Fate.COLLIDED, Fate.COLLIDED, Fate.ESCAPED]
    assert set(batch.lengths[~allowed]) == {1}


def test_the_neck_at_l1_closes_at_its_jacobi_constant():
    neck = np.array([[0.836915125772357, 0.0]])
    assert section(3.18834).allowed(neck)[0] and not section(3.18835).allowed(neck)[0]


@pytest.mark.parametrize("jacobi", [-1, 2.5, 3.2, 10])
def test_the_example_state_is_allowed(jacobi):
    assert section(jacobi).allowed(section(jacobi).example_state()[None])[0]


def test_a_torus_of_the_section_is_a_trajectory_in_kilometres(tmp_path):
    preset = load_preset("earth-moon-section")
    torus, mu = find_torus(preset.system, preset.state).torus, preset.system.mu
    x, vx = preset.state
    vy = np.sqrt(x * x + 2 * (1 - mu) / abs(x + mu) + 2 * mu / abs(x + mu - 1) - vx * vx - 3.2)

    def rates(_, u):
        pull = sum(
            m * (u[:2] - [at, 0]) / np.hypot(u[0] - at, u[1]) ** 3
            for m, at in ((1 - mu, -mu), (mu, 1 - mu))
        )
        return [u[2], u[3], u[0] + 2 * u[3] - pull[0], u[1] - 2 * u[2] - pull[1]]

    def rising(_, u):
        return u[1]

    rising.direction, times = 1, np.linspace(0, 100, 20001)
    flown = solve_ivp(
        rates, (0, 100), [x, 0, vx, vy], "DOP853", times, events=rising, rtol=1e-12, atol=1e-12
    )
    places = extrude(torus, [0.0], times[:2000:100], units="km")[:, 0, :2]
    assert np.abs(places - 384400 * flown.y[:2, :2000:100].T).max() < 1e-2

    summary, earth = mission_summary(torus), 384400 * np.hypot(flown.y[0] + mu, flown.y[1])
    assert -1 < earth.min() - summary.distances[0].least_km < 300
    assert -1 < summary.distances[0].greatest_km - earth.max() < 300
    mean_days = np.diff(flown.t_events[0]).mean() * summary.revolution_days / (2 * np.pi)
    assert summary.iterate_days == pytest.approx(mean_days, rel=0.02)
    assert summary.position_error_km < 1e-2

    export_torus(torus, tmp_path / "island.oem", ExportOptions(span_days=10))
    first = next(iter(OrbitEphemerisMessage.open(tmp_path / "island.oem").states))
    assert first.position == pytest.approx([384400 * (x + mu), 0, 0], abs=1e-3)
    export_torus(torus, tmp_path / "island.csv", ExportOptions(points=8, anomalies=5))
    table = np.genfromtxt(tmp_path / "island.csv", delimiter=",", names=True)
    assert np.abs(table["y"].reshape(torus.period, 5, 8)[:, [0, -1]]).max() < 1e-10

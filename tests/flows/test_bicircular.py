"""The bicircular problem, against published values and an integration in fixed axes."""

import numpy as np
import pytest
from cli.commands import run_json
from scipy.integrate import solve_ivp
from torusscope import (
    Settings,
    Torus,
    export_torus,
    find_periodic_orbit,
    find_torus,
    from_elements,
    make_system,
    stability_map,
)
from torusscope.core.stability.regimes import Regime, stabilities

MU = 0.012150581623433623


def test_the_orbit_that_replaces_l1_has_the_published_multipliers():
    """Jorba, Jorba-Cuscó and Rosales, Celestial Mechanics and Dynamical Astronomy 132:11."""
    orbit = find_periodic_orbit(make_system("bicircular", mu=MU), [0.837, 0, 0, 0, 0, 0], 6.7912)
    assert orbit.multipliers[0] == pytest.approx(4.287e8, rel=2e-4)
    expected = np.cos(orbit.period * np.array([2.32981963603288, 2.26695149158478]))
    # The saddle magnifies rounding in the plane.
    assert np.sort(orbit.multipliers[1:5].real)[::2] == pytest.approx(expected, abs=3e-7)
    assert orbit.period_days == pytest.approx(29.5, abs=0.1)


def test_a_stability_map_feels_the_sun():
    """The first start is beside L4, which only the Sun makes unstable."""
    system = make_system("bicircular")
    starts = np.array([[0.498, 0.866, 0, 0, 0, 0], system.example_state()])
    near_l4, retrograde = stabilities(system, starts, 64).regimes
    assert near_l4 != Regime.REGULAR and retrograde == Regime.REGULAR


def test_an_iterate_is_that_of_newtons_laws_in_fixed_axes():
    system = make_system("bicircular", mu=MU, sun_angle=0.7)
    mass, distance, rate = (system.parameters[f"sun_{n}"] for n in ("mass", "distance", "rate"))

    def turned(vector, angle):
        flat = (vector[0] + 1j * vector[1]) * np.exp(1j * angle)
        return np.array([flat.real, flat.imag, vector[2]])

    def rates(time, state):
        sun = turned([distance, 0, 0], 0.7 + (1 - rate) * time)
        places = [turned([-MU, 0, 0], time), turned([1 - MU, 0, 0], time), sun]
        force = -mass * sun / distance**3
        for place, weight in zip(places, (1 - MU, MU, mass), strict=True):
            force += weight * (place - state[:3]) / np.linalg.norm(place - state[:3]) ** 3
        return [*state[3:], *force]

    start, period = np.array([0.5, 0.85, 0.03, 0.01, 0, 0.02]), 2 * np.pi / rate
    fixed = start + np.append(np.zeros(3), np.cross([0, 0, 1], start[:3]))
    end = solve_ivp(rates, (0, period), fixed, "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
    assert system.orbit(start, 2).states[1, :3] == pytest.approx(turned(end, -period), abs=1e-10)


def test_both_methods_find_tori_and_an_ephemeris_names_the_model(tmp_path):
    system = make_system("bicircular")
    stable = find_torus(system, system.example_state(), Settings(length=768))
    assert (stable.status, stable.dimension) == ("torus", 2)
    settings = Settings(method="newton", orbit_period=2.72)
    torus = find_torus(system, [0.82645, 0, 0, 0, 0.09529, 0], settings).torus
    image = system.orbit(torus.states([0.3]), 2).states[1]
    assert image == pytest.approx(torus.states(0.3 + torus.rotation_vector), abs=1e-4)
    export_torus(torus, tmp_path / "path.oem")
    assert "of the bicircular model" in (tmp_path / "path.oem").read_text()


@pytest.mark.parametrize("section", ["y", "z", "periapsis", "apoapsis"])
def test_a_section_keeps_the_suns_phase(section):
    """Its crossings lie on the stroboscopic map's orbit, which is checked against fixed axes."""
    system = make_system("bicircular", sun_angle=0.7)
    start = from_elements(system, "moon", 9000, 0.5, 55, 20, 90, 40)
    cut, first = system.return_map(start, section, "moon")
    orbit = cut.orbit(first, 300)
    last, period = orbit.states[-1], system.section.period
    months = int(orbit.span // period)
    assert months > 5 and last[6] == pytest.approx(orbit.span % period, abs=1e-9)
    expected = system.flow(system.orbit(start, months + 1).states[-1], 0.0, last[6])
    assert last[:6] == pytest.approx(expected, abs=1e-8)


def test_elements_give_a_frozen_orbit_that_feels_the_sun(capsys, tmp_path):
    words = ["--about", "moon", "--elements", "11316,0.6,60,0,90,180", "--summary"]
    path = tmp_path / "frozen.npz"
    with_sun = run_json(capsys, "find", "--system", "bicircular", *words, "-o", path)
    circular = ["--system", "er3bp-spatial", "--param", "primaries=earth-moon", "--param", "e=0"]
    without = run_json(capsys, "find", *circular, *words)
    assert (with_sun["model"], with_sun["section"]) == ("bicircular", "apoapsis")
    assert with_sun["summary"]["position_error_km"] < 0.01
    for name, most in (("lap", 1e-3), ("node", 0.03), ("apsides", 0.03)):
        assert 1e-7 < abs(with_sun["frequencies"][name] / without["frequencies"][name] - 1) < most
    # A long orbit fills the summary's range of distance.
    torus = Torus.load(path)
    system = make_system("bicircular-return", surface="periapsis")
    perilunes = system.orbit(torus.states(np.zeros(torus.dimension)), 20_000).states[1:]
    km = 384_400 * system.frame.distances(perilunes[:, :6], 0.0)[:, 1].min()
    assert 0 <= km - with_sun["summary"]["distances"][1]["least_km"] < 10


def test_a_lifetime_chart_over_elements_agrees_with_the_accurate_map():
    system = make_system("bicircular")
    grid = {"ecc": (0.1, 0.5, 2), "i": (80, 89, 2)}
    chart = stability_map(system, grid, elements=[9000, 0, 0, 0, 0, 180], about="moon", length=12)
    orbit = system.orbit(from_elements(system, "moon", 9000, 0.5, 89, 0, 0, 180), 13)
    assert chart.found.iterates[-1, -1] == pytest.approx(orbit.end_time, abs=0.01)


def test_a_fall_onto_the_moon_is_a_collision():
    outcome = find_torus(make_system("bicircular"), [0.97, 0, 0, 0, 0, 0])
    assert outcome.status == "collided" and "hit the Moon" in outcome.message

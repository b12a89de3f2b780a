import re

import numpy as np
import pytest
from cli.commands import refusal, run, run_json
from orbits.orbit_values import HOWELL, RESONANT
from orbits.second_opinion import MU, flown
from torusscope import find_family, find_periodic_orbit, make_system


@pytest.mark.parametrize(("x", "z", "vy", "half", "jacobi"), HOWELL)
def test_howells_halos(x, z, vy, half, jacobi):
    system, state = make_system("er3bp-spatial", mu=0.04, e=0), [x, 0, z, 0, vy, 0]
    orbit = find_periodic_orbit(system, state, 2 * half)
    assert [*orbit.state, orbit.jacobi] == pytest.approx([*state, jacobi], abs=3e-6)


@pytest.mark.parametrize(("x", "z", "vy", "half_turns"), RESONANT)
def test_resonant_elliptic_orbits_from_four_digits(x, z, vy, half_turns):
    system, state = make_system("er3bp-spatial", mu=0.0122, e=0.0554), [x, 0, z, 0, vy, 0]
    orbit = find_periodic_orbit(system, np.round(state, 4), half_turns * np.pi)
    assert orbit.state == pytest.approx(state, abs=1e-7) and orbit.jacobi is None
    if (x, z, vy, half_turns) == RESONANT[-1]:
        real = np.sort(orbit.multipliers.real)[::-1][:2]
        assert real == pytest.approx([1542700, 1.0086], rel=2e-4)


def test_peng_and_xus_halo_is_a_cycle_of_the_map():
    system = make_system("er3bp-spatial", mu=0.0122, e=0.0554)
    state = np.array([0.851666641652152, 0, 0.183285539178136, 0, 0.25828972225268, 0])
    orbit = find_periodic_orbit(system, state, 4 * np.pi)
    assert orbit.state == pytest.approx(state, abs=1e-8)
    assert np.abs(orbit.multipliers).max() == pytest.approx(1_542_700, rel=2e-4)


def test_kumars_unstable_resonant_orbit():
    state = [0.834875967543, 0, 0, 0, -0.37200499129, 0]
    orbit = find_periodic_orbit(make_system("er3bp-spatial", mu=MU, e=0), state, 6.3952)
    assert orbit.state == pytest.approx(state, abs=2e-5) and orbit.stability > 1
    assert orbit.jacobi == pytest.approx(3.05, abs=2e-5)


def test_an_orbit_of_l4_has_its_amplitudes_about_its_own_centre(capsys):
    words = "periodic", "--family", "l4-short", "--ay-km", 350_000
    assert run_json(capsys, *words)["ay_km"] == pytest.approx(350_000)
    found = re.search(r"Ax, Ay, Az +\S+ (\S+), \S+ km, about y = (\d+)", run(capsys, *words)[1])
    assert [float(found[1]), float(found[2])] == pytest.approx([17_000, 333_000], abs=500)


def test_rough_guesses_return_to_their_orbits():
    random, family = np.random.default_rng(3), find_family("l2-halo-south")
    for index in random.integers(20, len(family.orbits), 8):
        orbit = family.orbits[index]
        guess = orbit.state + 1e-3 * random.normal(size=6) * [1, 0, 1, 0, 1, 0]
        found = find_periodic_orbit(family.system, guess, orbit.period)
        assert found.jacobi == pytest.approx(orbit.jacobi, abs=1e-9) and not found.notes


def test_a_resonant_orbit_is_continued_from_the_circular_problem():
    halo = find_family("l2-halo-south").member(period=np.pi / 2)
    orbit = find_periodic_orbit(
        make_system("er3bp-spatial", mu=MU, e=0.02), halo.state, halo.period
    )
    assert orbit.period == pytest.approx(2 * np.pi)
    assert flown(orbit.state, 0, 2 * np.pi, e=0.02) == pytest.approx(orbit.state, abs=1e-9)


@pytest.mark.parametrize(
    ("guess", "period", "state", "residue"),
    [
        ("0.03,0.02", 1, [0, 0], 0.7 / 4),
        ("0.47,0.02", 1, [0.5, 0], -0.7 / 4),
        ("0.02,0.48", 2, [0, 0.5], 0.7**2 / 4),
    ],
)
def test_greenes_residues_of_the_standard_map(capsys, guess, period, state, residue):
    words = ("--system", "standard-map", "--param", "k=0.7", "--state", guess, "--period", period)
    orbit = run_json(capsys, "periodic", *words)
    assert (np.subtract(orbit["state"], state) + 0.5) % 1 == pytest.approx([0.5, 0.5], abs=1e-12)
    assert orbit["residue"] == pytest.approx(residue, abs=1e-12)


def test_an_islands_centre_on_the_section_is_the_familys_orbit():
    dro = find_family("dro").member(period=1.5)
    rising = dro.state if dro.state[4] > 0 else flown(dro.state, 0, 0.75)
    section = make_system("cr3bp-section", mu=MU, jacobi=dro.jacobi)
    orbit = find_periodic_orbit(section, [rising[0] + 0.003, 0.01], 1)
    assert orbit.state == pytest.approx([rising[0], 0], abs=1e-9)
    assert np.abs(dro.multipliers - orbit.multipliers[0]).min() < 1e-6


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--param e=0 --state 3,0,1,9,9,9 --period 0.3", "does not converge"),
        ("--param e=0 --state 1.1,0,0.1,0,-0.2,0 --period 1e9", "at most 200"),
        ("--state 1.1,0,0.1,0,-0.2,0 --period 3.04", "whole multiples"),
    ],
)
def test_hopeless_guesses_get_one_line(capsys, words, cause):
    system = ("--system", "er3bp-spatial", "--param", "primaries=earth-moon")
    assert cause in refusal(capsys, "periodic", *system, *words.split())


def test_a_resonant_orbit_that_folds_says_where(capsys):
    words = ("--family", "l2-halo-south", "--period", 2 * np.pi / 3, "--param", "e=0.0549")
    assert "only to about e = 0.0" in refusal(capsys, "periodic", *words)

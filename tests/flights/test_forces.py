"""The full model, against real missions, plain sums and other integrators."""

import subprocess
import sys
from datetime import datetime
from pathlib import Path

import erfa
import numpy as np
import pytest
from cli.commands import refusal, run_json
from flights.missions import CAPSTONE, DAY, GATEWAY, GATEWAY_EPOCH, field_text, nrho_flight
from scipy.integrate import solve_ivp
from scipy.special import factorial, lpmv
from torusscope import ExportOptions, export_flight, fly
from torusscope.core.formats.ephemeris.orientation import moon_principal_axes
from torusscope.core.formats.gravity_field import GravityField
from torusscope.systems.mission.sky.fields import grail_field
from torusscope.systems.mission.sky.flow import SkyFlow
from torusscope.systems.mission.sky.forces import SkyModel
from torusscope.systems.mission.sky.pairs import pair_near

EPOCH = datetime(2030, 3, 4)
STATE = ("--state", "1900,0,0,0,0.9,1.35", "--centre", "moon", "--epoch", "2030-01-01")


def about_the_moon(**model):
    return SkyFlow.of(SkyModel(**model), pair_near(0), "Moon", EPOCH, (0.0, DAY))


@pytest.mark.parametrize(("degree", "km"), [(0, 1181.3), (2, 28.2), (4, 3.0), (8, 5.9)])
def test_the_gateways_reference_is_missed_by_the_known_amounts(degree, km):
    days = np.ptp(GATEWAY[:, 0]) / DAY
    options = ExportOptions(epoch=GATEWAY_EPOCH, harmonics=degree)
    flight = fly(GATEWAY[0, 1:], options, span_days=days, centre="moon")
    assert np.linalg.norm(flight.at(days)[:3] - GATEWAY[1, 1:4]) == pytest.approx(km, abs=0.3)


@pytest.mark.parametrize(
    ("forces", "km"), [({"model": "de421"}, 17.04), ({}, 7.48), ({"area_to_mass": 0.025}, 1.17)]
)
def test_capstone_is_missed_by_the_known_amounts(forces, km):
    options = ExportOptions(epoch="2022-11-25", **forces)
    flight = fly(CAPSTONE[0], options, span_days=6.5, centre="moon")
    assert np.linalg.norm(flight.at(6.5)[:3] - CAPSTONE[1, :3]) == pytest.approx(km, abs=0.02)


def test_the_moons_axes_are_those_of_de421():
    """Its Euler angles on that date, from NAIF's moon_pa_de421_1900-2050.bpc."""
    phi, theta, psi = 0.065753032, 0.414214344, 5098.312336153
    exact = erfa.rz(psi, erfa.rx(theta, erfa.rz(phi, np.eye(3))))
    assert moon_principal_axes(EPOCH, np.zeros(1))[0] == pytest.approx(exact, abs=5e-5)


@pytest.mark.parametrize("layout", ["pds", "icgem"])
def test_a_users_field_pulls_as_its_potential_says(tmp_path, layout):
    random = np.random.default_rng(5)
    terms = np.tril(1e-5 * random.normal(size=(13, 13, 2)) @ [1, 1j])
    terms[:2], terms[:, 0] = 0, terms[:, 0].real * (np.arange(13) > 1)
    (path := tmp_path / "field").write_text(
        field_text(GravityField("", 4902.8, 1738.0, terms), layout)
    )
    axes, place = moon_principal_axes(EPOCH, np.zeros(1))[0], np.array([900.0, -1100, 1300])

    def potential(at):
        (x, y, z), r, (n, m) = axes @ at, np.linalg.norm(at), np.tril_indices(13)
        scale = (-1) ** m * np.sqrt(
            (2 - (m == 0)) * (2 * n + 1) * factorial(n - m) / factorial(n + m)
        )
        waves = (terms[n, m] * np.exp(1j * m * np.arctan2(y, x))).real
        return 4902.8 / r * np.sum((1738 / r) ** n * scale * lpmv(m, n, z / r) * waves)

    wanted = [(potential(place + h) - potential(place - h)) / 0.02 for h in 0.01 * np.eye(3)]
    flows = about_the_moon(harmonics=12, gravity_field=path), about_the_moon(harmonics=0)
    with_field, without = (flow.rates(np.append(place, [0, 0, 0]), 0.0)[3:] for flow in flows)
    assert with_field - without == pytest.approx(wanted, rel=1e-7)


def test_a_low_orbit_through_shadows_has_scipys_path_and_true_jacobians():
    flow, start = about_the_moon(area_to_mass=0.05), np.array([1850.0, 0, 0, 0, 1.4, 0.85])
    end, jacobian = flow.linearize(start, 0.0, 8000.0)
    other = solve_ivp(
        lambda t, y: flow.rates(y, t),
        (0, 8000),
        start,
        "DOP853",
        rtol=1e-13,
        atol=1e-12,
        max_step=8,
    )
    assert end == pytest.approx(other.y[:, -1], abs=1e-6)
    steps = np.repeat([1e-2, 1e-5], 3)
    ahead, behind = (flow.carry(start + way * np.diag(steps), 0.0, 8000.0) for way in (1, -1))
    scaled = (jacobian - (ahead - behind).T / (2 * steps)) * steps / steps[:, None]
    assert np.abs(scaled).max() < 1e-4  # the Jacobian leaves out the shadow's own gradient


def test_sunlight_pushes_except_in_shadow():
    lit, dark = about_the_moon(area_to_mass=0.02), about_the_moon()
    sun = lit.frame.table.states(0.0)[2, :3]
    states = np.outer([5000, -5000], np.append(sun / np.linalg.norm(sun), [0, 0, 0]))
    before, behind = (lit.rates(states, 0.0) - dark.rates(states, 0.0))[:, 3:]
    push = 4.56e-6 * 0.02 / 1000 * (149_597_870.7 / (np.linalg.norm(sun) - 5000)) ** 2
    assert before == pytest.approx(-push * sun / np.linalg.norm(sun), rel=1e-6)
    assert not behind.any()


def test_the_earths_j2_turns_a_sun_synchronous_orbit():
    radius, tilt = 7078.137, np.radians(98.19)
    speed = np.sqrt(398_600.44 / radius)
    start = [radius, 0, 0, 0, speed * np.cos(tilt), speed * np.sin(tilt)]
    end = fly(start, span_days=10, centre="earth").at(10)
    pole = np.cross(end[:3], end[3:])
    assert np.degrees(np.arctan2(pole[0], -pole[1])) == pytest.approx(9.856, rel=0.015)


@pytest.mark.slow
def test_orekit_flies_day_long_arcs_of_an_nrho(tmp_path):
    export_flight(nrho_flight(), tmp_path / "t.oem")
    peer = Path(__file__).parents[2] / "benchmarks" / "orekit_peer.py"
    assert float(subprocess.check_output([sys.executable, peer, tmp_path / "t.oem"])) < 50


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--span-days 1 --harmonics 101", "from 0 to 100"),
        ("--span-days 1 --harmonics 9", "--gravity-field"),
        ("--span-days 1 --area-to-mass -1", "area to mass must be from 0"),
        ("--span-days 1 --area-to-mass 1 --model de421", "with --model full"),
        ("--span-days 1e9", "the span must be"),
        ("--span-days 20000", "covers 1899"),
        ("--span-days 5000", "at most"),
        ("--span-days 1 --state 1900,0,0,0,0.5,0", "meets the Moon on 2030-01-01 at 00:0"),
        ("--span-days 1 --state 0.98,0,0,0,0.5,0", "inside the Moon"),
        ("--span-days 1 --state 193000,277000,137000,0,0,0", "inside the Earth"),
        ("", "needs --epoch, --centre and --span-days"),
    ],
)
def test_what_cannot_be_flown_gets_one_line_and_no_file(capsys, tmp_path, words, cause):
    assert cause in refusal(capsys, "fly", *STATE, *words.split(), "-o", tmp_path / "t.bsp")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("    3,    1,", "    3,    x,", "line 6"),
        ("    3,    1,", "    3,    2,", "lacks the term of degree 3 and order 1"),
        ("4902.8", "398600.4", "not the Moon's field"),
        ("99, 99, 1,", "99, 99, 2,", "its normalisation is 2"),
    ],
)
def test_a_damaged_field_is_named(capsys, tmp_path, old, new, cause):
    (path := tmp_path / "f.tab").write_text(field_text(grail_field(8), "pds").replace(old, new))
    assert cause in refusal(capsys, "fly", *STATE, "--span-days", 1, "--gravity-field", path)


def test_the_comments_say_enough_to_fly_it_again(capsys, tmp_path):
    words = ("--span-days", 1, "--area-to-mass", 0.01, "--harmonics", 4, "-o", tmp_path / "t.oem")
    assert run_json(capsys, "fly", *STATE, *words)["centre"] == "Moon"
    text = " ".join((tmp_path / "t.oem").read_text().replace("COMMENT", "").split())
    for fact in (
        "GRGM1200A to degree and order 4",
        "J2 = 0.00108262668",
        "A/m = 0.01",
        "GM of Neptune",
    ):
        assert fact in text

"""A request that gives no torus says what holds, and offers one that works."""

import re

import numpy as np
import pytest
from cli.commands import refusal, run, run_json
from orbits.second_opinion import flown, outcome_of
from torusscope import InputError, Settings, find_family, find_torus, mission_summary

pytestmark = pytest.mark.slow

HALO = ("--family", "l2-halo-south")
# JPL's rows: the Jacobi constant and the period.
CATALOGUED = {
    "l2-dragonfly-north": (2.9333078557393901, 7.1704784443365233),
    "dpo": (3.0617432048733999, 4.1119163236004956),
    "l3-halo-north": (1.0517688327359200, 5.9754644405549850),
    "l4-axial": (1.9401502044124601, 6.2965982466773784),
}


@pytest.mark.parametrize("name", CATALOGUED)
def test_jpls_rows_are_members(name):
    jacobi, period = CATALOGUED[name]
    assert find_family(name).member(jacobi=jacobi).period == pytest.approx(period, abs=2e-9)


@pytest.mark.parametrize(("p", "q"), [(3, 1), (1, 2)])
def test_a_resonant_orbit_makes_p_laps_in_q_revolutions(p, q):
    family = find_family(f"resonant-{p}:{q}")
    orbit = family.orbits[len(family.orbits) // 4]
    assert flown(orbit.state, 0, orbit.period) == pytest.approx(orbit.state, abs=1e-6)
    times = np.linspace(0, orbit.period, 4000)
    path = family.system.section.flow.carry(orbit.state, 0.0, times)
    laps = np.ptp(np.unwrap(np.arctan2(path[:, 1], path[:, 0] + 0.01215) + times)) / (2 * np.pi)
    assert (laps, orbit.period / (2 * np.pi)) == pytest.approx((p, q), rel=0.03)


def test_members_beside_a_turning_point_are_found():
    family = find_family("l2-halo-south")
    periods = [family.member(jacobi=3.01517967956668, match=n).period for n in (1, 2)]
    assert periods[0] == pytest.approx(2.3888767528, abs=1e-8) and periods[1] < 2.382
    with pytest.raises(InputError, match=r"constant 3\.01517712345; its range is") as refused:
        family.member(jacobi=3.01517712345)
    for end in re.search(r"range is (\S+) to ([\d.]+)", str(refused.value)).groups():
        assert family.member(jacobi=float(end)).jacobi == pytest.approx(float(end), abs=1e-11)
    highest = max(orbit.az_km for orbit in family.orbits)
    assert family.member(az_km=highest + 0.001).az_km == pytest.approx(highest + 0.001, abs=1e-5)


def test_a_catalogued_member_inside_the_moon_is_a_later_match():
    family = find_family("l2-halo-south")
    assert "2 members" in family.member(jacobi=3.07).notes[0]
    assert "inside the Moon" in family.member(jacobi=3.07, match=2).notes[0]


def test_a_halo_is_chosen_and_described_by_its_sizes(capsys):
    found = run_json(capsys, "periodic", *HALO, "--az-km", 13000)
    assert found["period"] == pytest.approx(3.4061390, abs=1e-7)
    flow = find_family("l2-halo-south").system.section.flow
    x, y, z = (
        384_400 * flow.carry(np.array(found["state"]), 0, np.linspace(-1.71, 1.71, 9001)).T[:3]
    )
    sizes = [found[key] for key in ("ax_km", "ay_km", "az_km")]
    assert sizes == pytest.approx([np.ptp(x) / 2, np.abs(y).max(), np.abs(z).max()], abs=0.02)
    by_ay = run_json(capsys, "find", *HALO, "--ay-km", found["ay_km"])["orbit"]
    assert by_ay["az_km"] == pytest.approx(13000, abs=1e-3)
    summary = mission_summary(outcome_of("l2-halo-south", found["period"]).torus)
    assert [summary.ax_km, summary.ay_km, summary.az_km] == pytest.approx(sizes, rel=1e-4)


def test_no_centre_mode_names_the_members_that_have_one(capsys):
    words = ("find", "--family", "l2-lyapunov", "--amplitude-km", 2000, "--period-days")
    message = refusal(capsys, *words, 14.9)
    assert "to 14.831" in message and "surrounds l2-vertical" in message
    assert run_json(capsys, *words, 14.831)["status"] == "torus"
    lissajous = ("--family", "l2-vertical", "--jacobi", message.split()[-1], "--amplitude-km", 2000)
    assert run_json(capsys, "find", *lissajous)["status"] == "torus"


@pytest.mark.parametrize(
    "words",
    [
        (*HALO, "--period-days", 9.944, "--amplitude-km", 4600),
        (*HALO, "--period-days", 6.5624, "--param", "e=0.0549", "--amplitude-km", 3000),
        (*HALO, "--period-days", 6.816, "--param", "e=0.0549"),
        (*HALO, "--periapsis-km", 1200),
        ("--preset", "l2-quasi-halo", "--param", "e=0", "--amplitude-km", 90_000),
    ],
    ids=["too large", "resonant", "a fold in e", "inside the Moon", "a preset"],
)
def test_instead_gives_a_torus_and_reached_is_verified(capsys, words):
    failed = run_json(capsys, "find", *words)
    assert failed["status"] != "torus" and "_km" not in failed["message"]
    found = run_json(capsys, "find", *failed["instead"])
    assert found["status"] == "torus"
    if "largest torus" in failed["message"]:
        assert found["orbit"]["amplitude_km"] == pytest.approx(
            failed["reached"]["amplitude_km"], 1e-3
        )
        assert failed["reached"]["amplitude_km"] < 0.97 * words[-1]


def test_the_largest_torus_is_given_outright(capsys):
    words = ("find", *HALO, "--period-days", 9.944, "--amplitude-km")
    km = run_json(capsys, *words, "max")["orbit"]["amplitude_km"]
    assert run_json(capsys, *words, 1.2 * km)["status"] == "unresolved" and km > 2500
    assert run_json(capsys, *words, 2010)["status"] == "unresolved"  # a gap that it has passed


def test_the_command_prints_what_python_gives(capsys):
    printed = run_json(capsys, "find", *HALO, "--period", 3.3)
    family = find_family("l2-halo-south")
    orbit = family.member(period=3.3)  # whose own period may differ from that in the last bit
    settings = Settings(method="newton", orbit_period=orbit.period)
    given = find_torus(family.system, orbit.state, settings).to_dict()
    assert printed | {"timings": None} == given | {"timings": None}
    assert run_json(capsys, "family", "l2-halo-south") == find_family("l2-halo-south").to_dict()


@pytest.mark.parametrize("system", ["er3bp-spatial", "bicircular"])
def test_a_state_in_km_is_told_so(capsys, system):
    words = ("--param", "primaries=earth-moon") if system != "bicircular" else ()
    state = "-16983,21213,-58035,0,0,0.1"
    out = run(capsys, "find", "--system", system, *words, "--state", state)[1]
    assert "look like km" in out and "torusscope fly" in out


def test_an_impact_is_timed_in_hours(capsys):
    words = ("--system", "er3bp-planar", "--param", "primaries=earth-moon", "--param", "e=0")
    found = run_json(capsys, "find", *words, "--state", "1.0,0,0,0")
    hours = float(re.match(r"After (\S+) hours the orbit hit the Moon", found["message"])[1])
    assert hours == pytest.approx(found["end_time"] * 27.2846 * 24, rel=1e-3)


def test_mars_has_its_year_and_its_lagrange_points():
    smallest = find_family("l1-lyapunov", primaries="sun-mars").orbits[0]
    assert smallest.period_days / smallest.period * 2 * np.pi == pytest.approx(686.98, abs=0.02)
    assert smallest.periapsis_km == pytest.approx(1.082e6, rel=1e-3)

"""The section of a libration point, against known tori and a second integrator."""

from functools import cache

import numpy as np
import pytest
import torusscope as ts
from cli.commands import refusal, run, run_json
from matplotlib.path import Path
from orbits.second_opinion import flown, nearest

# The point, the Jacobi constant, the centre, x and y, and the torus's period and rotation.
KNOWN = [
    ("L1", 3.15, "l1-vertical", 0.8440095094, -0.0036273374, 2.91546835, 0.055459918),
    ("L1", 3.15, "l1-vertical", 0.8385501443, 0.0228232953, 2.90774654, 0.050372115),
    ("L1", 3.15, "l1-halo-north", 0.8458025642, -0.0729692231, 2.76756957, 0.070633811),
    ("L1", 3.15, "l1-halo-south", 0.8469006251, 0.0798712273, 2.76757351, 0.070630985),
    ("L2", 3.14, "l2-vertical", 1.1521740538, -0.0339834125, 3.5600579, 0.060328142),
    ("L2", 3.14, "l2-halo-north", 1.1241073876, 0.0998603982, 3.39425386, 0.051552876),
    ("L2", 3.1, "l2-vertical", 1.1459158389, -0.0355459767, 3.65553627, 0.080077857),
    ("L2", 3.1, "l2-halo-north", 1.1106131625, 0.1208927019, 3.31506598, 0.150925784),
]
L1 = ("--libration", "L1", "--jacobi", 3.15)


@cache
def section(point="L1", jacobi=3.15):
    return ts.libration_section(point, jacobi)


@pytest.mark.parametrize(("point", "jacobi", "around", "x", "y", "period", "rotation"), KNOWN)
def test_a_point_gives_its_known_torus(capsys, point, jacobi, around, x, y, period, rotation):
    found = run_json(
        capsys, "find", "--libration", point, "--jacobi", jacobi, "--state", f"{x},{y}"
    )
    orbit = found["orbit"]
    assert (orbit["period"], orbit["rotation"]) == pytest.approx((period, rotation), abs=1e-7)
    assert orbit["around"] == around and orbit["jacobi"] == pytest.approx(jacobi, abs=1e-10)


def test_the_clicked_state_is_on_the_torus_and_stays_there_by_scipy():
    torus = section().find([0.8469, 0.0799]).torus
    state = np.array(torus.metadata["orbit"]["crossing"])
    assert state[:3] == pytest.approx([0.8469, 0.0799, 0], abs=1e-10) and state[5] > 0
    assert nearest(torus, [state, flown(state, 0, 2.5)]).max() < 1e-7


def test_rings_are_closed_nested_and_inside_the_rim():
    rim, rings = Path(section().rim[:, :2]), section().rings
    assert 25 <= len(rings) <= 40 and max(ring.error for ring in rings) < 1e-7
    for name, centre in section().centres.items():
        inner = centre[None]
        for ring in (each for each in rings if each.family == name):
            assert Path(ring.states[:, :2]).contains_points(inner[:, :2]).all()
            assert np.abs(ring.states[:, 2]).max() < 1e-10 < ring.states[:, 5].min()
            inner = ring.states
        assert rim.contains_points(inner[:, :2]).mean() > 0.95  # the rim is only a polygon


def test_the_halos_branch_off_as_the_energy_rises():
    assert list(section("L1", 3.175).centres) == ["l1-vertical"]
    assert len(section("L1", 3.174).centres) == 3


@pytest.mark.slow
def test_most_clicks_inside_the_rim_give_a_torus():
    random, rim = np.random.default_rng(3), section().rim[:, :2]
    points = random.uniform(rim.min(axis=0), rim.max(axis=0), (100, 2))
    outcomes = [section().find(point) for point in points[Path(rim).contains_points(points)][:50]]
    assert len(outcomes) == 50 and sum(each.torus is not None for each in outcomes) >= 45
    assert all(each.torus or each.instead for each in outcomes)


def test_a_point_outside_is_offered_the_nearest_torus(capsys):
    found = run_json(capsys, "find", *L1, "--state", "0.9,0")
    assert found["status"] == "unresolved" and "Outside the planar Lyapunov" in found["message"]
    assert run_json(capsys, "find", *found["instead"])["orbit"]["crossing"][0] > 0.869


def test_a_centre_gives_its_periodic_orbit_and_e_can_be_switched_on(capsys):
    assert section().find(section().centres["l1-halo-south"][:2]).dimension == 1
    found = run_json(capsys, "find", *L1, "--state", "0.8458,-0.073", "--param", "e=0.0549")
    assert found["status"] == "torus" and found["residuals"]["segment"] < 1e-10


def test_any_pair_has_its_section_as_a_table(capsys, tmp_path):
    words = (
        "--libration",
        "l2",
        "--jacobi",
        3.0008,
        "--param",
        "primaries=sun-earth",
        "--rings",
        8,
    )
    assert "l2-halo-north" in run(capsys, "section", *words, "-o", tmp_path / "s.csv")[1]
    table = np.genfromtxt(tmp_path / "s.csv", delimiter=",", names=True)
    assert table.dtype.names[:3] == ("ring", "x", "y") and set(table["around"]) == {0, 1, 2, 3}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("section --libration L3 --jacobi 3", "L1 or L2"),
        ("section --libration L1 --jacobi 3.2", "from 3.021"),
        ("section --libration L1 --jacobi 2.9", "to 3.188"),
        ("section --libration L1 --jacobi 3.15 --rings 9999", "number of rings"),
        ("section --libration L1 --jacobi 3.15 -o s.npz", "written as .csv"),
        ("find --libration L1 --jacobi 3.15", "--state X,Y"),
        ("find --libration L1 --jacobi 3.15 --state 1,2,3", "2 values"),
        ("find --libration L1 --jacobi 3.15 --state 0.84,0 --amplitude-km 9", "the point fixes"),
    ],
)
def test_bad_requests_get_one_line(capsys, words, cause):
    assert cause in refusal(capsys, *words.split())

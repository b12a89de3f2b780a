"""Mass ratios from Jacobi constants, the pairs that they name, and other layouts of catalogue."""

import json
import math

import numpy as np
import pytest
from cli.commands import refusal, run, run_json
from torusscope import InputError, read_catalogue
from torusscope.app.operations.file_kinds import file_kind

SUN_EARTH, TITAN = 3.0542e-6, 2.366393158331484e-4
# A distant retrograde orbit of the Earth, and its period.
DRO, PERIOD = [1.003, 0, 0, 0, -0.03512602447912433, 0], 0.5468170819734088
NAMES = "x,y,z,vx,vy,vz,jacobi,period"


def jacobi(state, mu):
    r1, r2 = (math.dist(state[:3], [x, 0, 0]) for x in (-mu, 1 - mu))
    speed = math.hypot(*state[3:])
    return state[0] ** 2 + state[1] ** 2 + 2 * (1 - mu) / r1 + 2 * mu / r2 - speed**2


def table(tmp_path, rows, header=NAMES, fmt="%.17g"):
    np.savetxt(path := tmp_path / "c.csv", rows, fmt, ",", header=header, comments="")
    return path


def family(mu):
    states = [[x - mu, 0, 0.01 * x, 0, x / 7, 0] for x in np.linspace(0.8, 0.9, 4) + 1 / 300]
    return np.array([[*state, jacobi(state, mu), 3.0] for state in states])


def response(tmp_path, content):
    (path := tmp_path / "c.json").write_text(json.dumps(content))
    return path


ROW = [*DRO, jacobi(DRO, SUN_EARTH), PERIOD]


@pytest.mark.parametrize("mu", [2e-8, SUN_EARTH, 7.8037e-5, 0.0123, 0.1085, 0.5])
def test_the_mass_ratio_is_solved_for(tmp_path, mu):
    catalogue = read_catalogue(table(tmp_path, family(mu)))
    assert catalogue.mu == mu and "Jacobi constants give" in catalogue.notes_at(mu)[0]


def test_rounding_is_not_taken_for_another_mass_ratio(tmp_path):
    path = table(tmp_path, family(0.1085123456), fmt="%.6f")
    assert read_catalogue(path).mu == pytest.approx(0.1085123456, rel=1e-4)
    assert read_catalogue(path, mu=0.1085123456).notes_at(0.1085123456) == ()
    with pytest.raises(InputError, match="nor do its Jacobi constants"):
        read_catalogue(table(tmp_path, family(2e-8), fmt="%.6f"))


def test_rows_that_disagree_imply_nothing(tmp_path):
    with pytest.raises(InputError, match="set the parameter mu"):
        read_catalogue(table(tmp_path, np.r_[family(0.1), family(0.11)]))


def test_a_mass_ratio_in_the_file_is_checked_in_either_convention(tmp_path):
    rows = np.c_[family(0.0123), np.full(4, 0.012)]
    catalogue = read_catalogue(table(tmp_path, rows, NAMES + ",mu"))
    assert catalogue.mu == 0.012 and "imply mu = 0.0123," in catalogue.notes_at(0.012)[0]
    rows[:, 6], rows[:, 8] = rows[:, 6] + 0.0123 * (1 - 0.0123), 0.0123
    assert read_catalogue(table(tmp_path, rows, NAMES + ",mu")).notes_at(0.0123) == ()


def test_a_given_mass_ratio_that_disagrees_is_noted(capsys, tmp_path):
    find = ("find", "--catalogue", table(tmp_path, [ROW]), "--row", 1)
    assert run_json(capsys, *find)["rotation_vector"] == pytest.approx([0.4904700572], abs=1e-9)
    for given, mu in (("mu=3.0035e-6", "3.0035e-06"), ("primaries=sun-earth", "3.0404e-06")):
        notes = run_json(capsys, *find, "--param", given, "--length", 64)["notes"]
        assert f"imply mu = 3.0542e-06, so at mu = {mu}" in notes[0]


@pytest.mark.parametrize("layout", ["Rx", "planar", "records", "flat records", "wrapped records"])
def test_other_layouts(capsys, tmp_path, layout):
    record = {"state": DRO, "jacobi": ROW[6], "period": PERIOD, "branch": None}
    header = "MassParameter,Rx,Ry,Rz,Vx,Vy,Vz,JacobiConstant,Period"
    path = {
        "Rx": lambda: table(tmp_path, [[SUN_EARTH, *ROW]], header),
        "planar": lambda: table(tmp_path, [np.delete(ROW, [2, 5])], "x0,y0,xdot,ydot,JC,period"),
        "records": lambda: response(tmp_path, [record]),
        "flat records": lambda: response(tmp_path, [dict(zip(NAMES.split(","), ROW, strict=True))]),
        "wrapped records": lambda: response(tmp_path, {"mu": SUN_EARTH, "orbits": [record]}),
    }[layout]()
    (row,) = read_catalogue(path).rows
    assert [*row.state, row.jacobi, row.period] == ROW and file_kind(path) == "catalogue"
    assert "1 orbit, mu = 3.0542e-06" in run(capsys, "list", path)[1]


def test_a_period_is_taken_only_in_the_models_unit(tmp_path):
    (row,) = read_catalogue(table(tmp_path, [ROW], NAMES + " (dimensionless)")).rows
    assert row.period == PERIOD
    with pytest.raises(InputError, match="is in 'hours'"):
        read_catalogue(table(tmp_path, [ROW], NAMES + " (hours)"))


def test_records_may_only_name_their_pair(tmp_path):
    path = response(tmp_path, [{"state": DRO, "period": 1, "system": "Saturn-Titan"}])
    assert read_catalogue(path).mu == TITAN


def test_the_version_of_the_api_is_checked(capsys, tmp_path):
    def signed(version):
        signature = {"source": "NASA/JPL Three-Body Periodic Orbits API", "version": version}
        content = {"signature": signature, "fields": NAMES.split(","), "data": [ROW]}
        return response(tmp_path, content | {"system": {"mass_ratio": SUN_EARTH}})

    assert read_catalogue(signed("1.0")).notes == ()
    assert "version '1.1'" in run(capsys, "list", signed("1.1"))[1]
    assert "version '2.0'" in refusal(capsys, "list", signed("2.0"))


def test_an_orbit_inside_titan_has_hit_it(capsys, tmp_path):
    state = [1 - TITAN - 0.0012, 0, 0, 0, 0.4452753156586267, 0]  # 1466 km from its centre
    path = table(tmp_path, [[*state, jacobi(state, TITAN), 0.016933]])
    report = run_json(capsys, "find", "--catalogue", path, "--row", 1)
    assert "1466 km" in report["message"] and "newton" not in report["message"]
    assert (report["status"], report["notes"]) == ("collided", []) and "Titan" in report["message"]


@pytest.mark.parametrize(
    "source",
    [
        "er3bp-planar --param e=0 --state 0.4,0,0,1",
        "cr3bp-section --param jacobi=3.5 --state 0.4,0",
    ],
)
def test_unknown_radii_are_noted(capsys, source):
    def notes(*parameters):
        flags = [word for parameter in parameters for word in ("--param", parameter)]
        found = run_json(capsys, "find", "--system", *source.split(), "--length", 64, *flags)
        return " ".join(found["notes"])

    assert "radii are unknown" in notes("mu=0.1")
    assert "set radius1_km" in notes("mu=0.1", "length_km=2e4", "radius2_km=600")
    assert "radii" not in notes("mu=0.1", "length_km=2e4", "radius2_km=600", "radius1_km=1200")
    assert "radii" not in notes("mu=0.01215")

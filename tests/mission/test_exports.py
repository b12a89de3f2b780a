"""Each export, read back by another program's reader."""

import csv
import json
import re
from dataclasses import replace

import meshio
import numpy as np
import pytest
from cli.commands import SAMPLES, run
from mission.truth import barycentric, kepler_state, lunar_torus, newtonian, torus_of
from oem import OrbitEphemerisMessage
from scipy.io import loadmat
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation
from torusscope import ExportOptions, InputError, Torus, export_torus, extrude

CHAIN = Torus.load(SAMPLES / "torus-v1.npz")
THETA = np.array([0.3, 0.8])


def exported(tmp_path, torus, ending, **options):
    export_torus(torus, tmp_path / f"t{ending}", ExportOptions(**options))
    return tmp_path / f"t{ending}"


def test_json(tmp_path):
    stored = json.loads(exported(tmp_path, CHAIN, ".json").read_text())
    coefficients = np.array(stored["coefficients_real"]) + 1j * np.array(
        stored["coefficients_imag"]
    )
    value = np.exp(2j * np.pi * np.array(stored["wavenumbers"]) @ THETA) @ coefficients[1]
    assert value.real == pytest.approx(CHAIN.evaluate(THETA, 1), abs=1e-14)
    assert stored["rotation_vector"] == CHAIN.rotation_vector.tolist()
    assert stored["metadata"] == CHAIN.metadata | {"units": "dimensionless"}


def test_matlab(tmp_path):
    stored = loadmat(exported(tmp_path, CHAIN, ".MAT"), simplify_cells=True)
    value = np.exp(2j * np.pi * stored["wavenumbers"] @ THETA) @ stored["coefficients"][1]
    assert value.real == pytest.approx(CHAIN.evaluate(THETA, 1), abs=1e-14)
    assert stored["parameters"]["k"].tolist() == CHAIN.metadata["parameters"]["k"]
    assert stored["residuals"]["kam"] == json.loads(stored["metadata"])["residuals"]["kam"] > 0
    assert (stored["system"], stored["units"]) == ("standard-map", "dimensionless")


def test_points(tmp_path):
    path = exported(tmp_path, CHAIN, ".csv", points=7)
    rows = np.genfromtxt(path, delimiter=",", names=True)
    assert rows.dtype.names == ("island", "theta1", "theta2", "x1", "x2", "y1", "y2")
    assert len(rows) == 2 * 7 * 7
    for island, *values in rows.tolist():
        assert values[2:] == pytest.approx(CHAIN.states(values[:2], int(island)), abs=1e-12)
    assert all(f"\n# {key}: " in path.read_text() for key in ("system", "units", "residuals"))


def test_points_in_kilometres_from_the_command_line(capsys, tmp_path):
    torus = torus_of("dro-small")
    torus.save(tmp_path / "t.npz")
    flags = ("--units", "km", "--frame", "inertial", "--anomalies", 5, "--points", 4)
    assert run(capsys, "export", tmp_path / "t.npz", tmp_path / "t.csv", *flags) == (0, "", "")
    rows = np.loadtxt(tmp_path / "t.csv", delimiter=",", skiprows=1)
    assert rows[0, 4] == pytest.approx(torus.metadata["start"][0] * 384400 * (1 - 0.0549), abs=0.1)
    for row in rows[::7]:
        expected = extrude(torus, row[1:3], row[3], frame="inertial", units="km")
        assert row[4:] == pytest.approx(expected.ravel(), abs=1e-4)
    assert "# units: km and km/s on inertial axes" in (tmp_path / "t.csv").read_text()


def test_users_names_stay_text(tmp_path):
    names = ["=1+1", "a,b\nc", "island", "Δ v"]
    torus = replace(CHAIN, metadata=CHAIN.metadata | {"coordinates": names, "system": "x,=1\n@2"})
    with exported(tmp_path, torus, ".csv", points=3).open(encoding="utf-8") as stream:
        rows = list(csv.reader(stream))
    assert rows[0][3:] == ["'=1+1", "a,b c", "state_island", "Δ v"]
    assert not any(cell.startswith(("=", "@")) for row in rows for cell in row)
    assert len(meshio.read(exported(tmp_path, torus, ".vtk", points=3)).point_data) == 7


def test_a_mesh_is_a_closed_surface_for_each_island(tmp_path):
    path = exported(tmp_path, CHAIN, ".vtk", points=12)
    mesh = meshio.read(path)
    quads = mesh.cells_dict["quad"]
    edges = np.sort(np.stack([quads, np.roll(quads, 1, axis=1)], axis=-1).reshape(-1, 2))
    assert set(np.unique(edges, axis=0, return_counts=True)[1]) == {2}
    assert len(quads) == len(mesh.points) == 2 * 12 * 12
    assert not np.ptp(mesh.point_data["island"][quads], axis=1).any()
    theta = np.c_[mesh.point_data["theta1"], mesh.point_data["theta2"]]
    assert mesh.points[144:] == pytest.approx(CHAIN.evaluate(theta[144:], 1)[:, :3], abs=1e-12)
    assert b"system: standard-map" in path.read_bytes().splitlines()[1]
    assert json.dumps(CHAIN.metadata["residuals"]).encode() in path.read_bytes()


def test_meshes_of_other_dimensions(tmp_path):
    circle = torus_of("dro-circular")
    mesh = meshio.read(exported(tmp_path, circle, ".vtk", points=9, axes="x,y"))
    assert mesh.cells_dict["line"].shape == (9, 2) and not mesh.points[:, 2].any()
    mesh = meshio.read(exported(tmp_path, circle, ".vtk", points=9, anomalies=4, units="km"))
    assert mesh.cells_dict["quad"].shape == (27, 4) and mesh.points[:, 0].min() > 3e5
    mesh = meshio.read(exported(tmp_path, lunar_torus(), ".vtk", points=5))
    assert not np.ptp(mesh.point_data["theta3"][mesh.cells_dict["quad"]], axis=1).any()


def read_ephemeris(path):
    (segment,) = OrbitEphemerisMessage.open(path).segments
    states = list(segment.states)
    times = np.array([(state.epoch - states[0].epoch).sec for state in states])
    return segment.metadata, times, np.array([[*s.position, *s.velocity] for s in states])


@pytest.mark.parametrize(
    ("options", "centre"),
    [
        ({}, "EARTH"),
        ({"centre": "smaller", "theta": "0.1,0.6,0.3", "step_s": 40000}, "MOON"),
        (
            {"centre": "barycentre", "inclination": 23, "node": -40, "periapsis_argument": 100}
            | {"epoch": "2031-05-01T03:00:00.25", "periapsis_time": "2030-01-01"},
            "EARTH-MOON BARYCENTER",
        ),
    ],
)
def test_an_ephemeris_obeys_newton_to_a_metre(tmp_path, options, centre):
    path = exported(tmp_path, lunar_torus(), ".oem", **options)
    metadata, times, states = read_ephemeris(path)
    assert (metadata["CENTER_NAME"], metadata["REF_FRAME"]) == (centre, "EME2000")
    assert times[-1] / 86400 == pytest.approx(27.2846, abs=1e-4)

    # Everything else comes from the comments, as it would for the file's recipient.
    told = dict(re.findall(r"COMMENT ([^=\n]+) = (\S+)", path.read_text()))
    gms = float(told["GM of Earth"]), float(told["GM of Moon"])
    a, e = float(told["semi-major axis"]), float(told["eccentricity"])
    mean = float(told["time past periapsis at START_TIME"]) * np.sqrt(sum(gms) / a**3)
    eccentric = brentq(lambda x: x - e * np.sin(x) - mean, mean - 1, mean + 1, xtol=1e-15)
    anomaly = 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(eccentric / 2))
    angles = [float(told[k]) for k in ("ascending node", "inclination", "argument of periapsis")]
    turn = Rotation.from_euler("ZXZ", angles, degrees=True)
    relative = turn.apply(kepler_state(sum(gms), a, e, anomaly).reshape(2, 3)).ravel()
    bodies = barycentric(gms[1] / sum(gms), relative)
    origin = {"EARTH": np.array([1, 0]), "MOON": np.array([0, 1])}.get(centre, np.zeros(2))
    *paths, craft = newtonian(gms, bodies, states[0] + origin @ bodies, times)
    miss = craft - np.tensordot(origin, paths, 1) - states
    assert np.linalg.norm(miss[:, :3], axis=1).max() < 1e-3
    to_moon = np.linalg.norm((craft - paths[1])[:, :3], axis=1)
    assert 12_000 < to_moon.min() < to_moon.max() < 19_000


def test_an_ephemeris_follows_the_standard_and_starts_on_the_torus(tmp_path):
    torus = lunar_torus()
    options = {"span_days": 1, "step_s": 7000, "object_name": "Sonde é\nMETA_STOP"}
    path = exported(tmp_path, torus, ".oem", centre="barycentre", **options)
    _, times, states = read_ephemeris(path)
    assert times == pytest.approx([*range(0, 86400, 7000), 86400], abs=1e-6)
    start = extrude(torus, np.zeros(3), 0, frame="inertial", units="km").ravel()
    assert states[0] == pytest.approx(start, abs=1e-8)
    lines = path.read_text(encoding="ascii").splitlines()
    assert max(map(len, lines)) <= 254 and lines.count("META_STOP") == 1
    assert "ER3BP" in lines[1] and "not a real ephemeris" in lines[2]
    assert all(re.fullmatch(r"-?\d\.\d{15}e[+-]\d\d", word) for word in lines[-1].split()[1:])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"step_s": 0.01}, "records"),
        ({"span_days": -1}, "span days"),
        ({"epoch": "9999-12-31"}, "9999"),
        ({"epoch": "2030-01-01T00:00Z"}, "TDB"),
        ({"theta": "0.1"}, "3 values"),
    ],
)
def test_an_impossible_ephemeris_leaves_no_file(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        exported(tmp_path, lunar_torus(), ".oem", **options)
    assert not list(tmp_path.iterdir())

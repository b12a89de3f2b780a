import json
import shutil

import numpy as np
import pytest
from cli.commands import SAMPLES, refusal, run
from orbits.second_opinion import flown, outcome_of, reference_outcome
from scipy.io import loadmat
from survey.surveys import rows_of, verdicts
from torusscope import Torus, read_survey

FROZEN = SAMPLES / "torus-v2.npz"
SURVEY = ("survey", "--family", "l2-halo-south", "--periods", "2.3,3.3", "--vary", "e=0,0.0549")


def assert_stations_meet(stored, e):
    period, times = stored["orbit_period"], np.ravel(stored["station_times"])
    phases = np.array([0.37, 0.81])[: np.size(stored["station_rotation"])]

    def station(index, phases):
        waves = np.exp(2j * np.pi * stored["station_wavenumbers"] @ phases)
        return np.real(waves @ stored["station_coefficients"][index])

    ends = np.append(times[1:], period)
    targets = [station(j, phases) for j in range(1, len(times))]
    targets.append(station(0, phases + np.ravel(stored["station_rotation"])))
    for j, target in enumerate(targets):
        image = flown(station(j, phases), 2 * np.pi * phases[0] + times[j], ends[j] - times[j], e)
        assert image == pytest.approx(target, abs=1e-9)


def test_the_frozen_sample_is_invariant_by_numpy_and_scipy_alone():
    with np.load(FROZEN, allow_pickle=False) as stored:
        assert stored["format_version"] == 2
        assert_stations_meet(stored, 0.0549)
    torus = Torus.load(FROZEN)
    image = flown(torus.states([0.2, 0.4]), 0, 2 * np.pi, 0.0549)
    assert image == pytest.approx(torus.states(np.add([0.2, 0.4], torus.rotation_vector)), abs=1e-5)


@pytest.mark.parametrize(("name", "e"), [("halo-elliptic", 0.0549), ("quasi-halo", 0)])
def test_a_saved_torus_is_the_same(tmp_path, name, e):
    torus = reference_outcome(name).torus
    torus.save(tmp_path / "t.npz")
    with np.load(tmp_path / "t.npz") as stored:
        assert_stations_meet(stored, e)
    copy, theta = Torus.load(tmp_path / "t.npz"), np.full((1, torus.dimension), 0.3)
    assert np.array_equal(copy.states(theta), torus.states(theta))
    assert copy.metadata == json.loads(json.dumps(torus.metadata))


def test_a_bare_orbit_is_saved_too(tmp_path):
    torus = outcome_of("l2-halo-south", 3.3).torus
    torus.save(tmp_path / "t.npz")
    assert np.array_equal(Torus.load(tmp_path / "t.npz").states([0.3]), torus.states([0.3]))


def test_matlab_and_json_get_the_stations(capsys, tmp_path):
    for name in ("t.mat", "t.json", "t.csv", "t.vtk"):
        assert run(capsys, "export", FROZEN, tmp_path / name)[0] == 0
    assert_stations_meet(loadmat(tmp_path / "t.mat", squeeze_me=True), 0.0549)
    stored = json.loads((tmp_path / "t.json").read_text())
    parts = [np.array(stored[f"station_coefficients_{part}"]) for part in ("real", "imag")]
    arrays = {key: np.array(value) for key, value in stored.items()}
    assert_stations_meet(arrays | {"station_coefficients": parts[0] + 1j * parts[1]}, 0.0549)


@pytest.mark.parametrize(
    "changes",
    [
        {"station_times": None},
        {"station_times": np.zeros(7)},
        {"orbit_period": -1.0},
        {"orbit_period": 1e300},
        {"station_rotation": np.array([0.1, np.nan])},
        {"station_wavenumbers": np.zeros((3, 2), dtype=int)},
        {"angle_basis": np.zeros((2, 2), dtype=int)},
        {"metadata": '{"system": "standard-map", "parameters": {"k": [0.5]}}'},
    ],
)
def test_a_damaged_file_is_refused(capsys, tmp_path, changes):
    with np.load(FROZEN) as stored:
        arrays = {k: v for k, v in (dict(stored) | changes).items() if v is not None}
    np.savez(tmp_path / "t.npz", **arrays)
    message = refusal(capsys, "export", tmp_path / "t.npz", tmp_path / "t.csv")
    assert "damaged" in message or "no station_times" in message


def test_a_torus_is_no_trajectory(capsys):
    assert "holds a torus" in refusal(capsys, "find", "--trajectory", FROZEN)


def test_the_frozen_survey_opens_and_resumes(capsys, tmp_path):
    folder = shutil.copytree(SAMPLES / "survey-v2", tmp_path / "s")
    results, before = read_survey(folder), verdicts(folder)
    assert sorted(results.status) == ["torus", "torus", "torus", "unresolved"]
    assert [row["reached"] != "" for row in before] == [s != "torus" for s in results.status]

    lines = (folder / "results.csv").read_text().splitlines(keepends=True)
    (folder / "results.csv").write_text("".join(lines[:-1]))
    assert run(capsys, *SURVEY, "-o", folder, "--workers", 1)[0] == 0
    redone = rows_of(folder)[-1]
    assert redone["status"] == "torus" and float(redone["segment"]) < 1e-10
    assert float(redone["doubling_days"]) == pytest.approx(float(before[-1]["doubling_days"]))


def test_another_members_survey_does_not_resume_it(capsys, tmp_path):
    folder = shutil.copytree(SAMPLES / "survey-v2", tmp_path / "s")
    other = ["2.3,3.30001" if word == "2.3,3.3" else word for word in SURVEY]
    status, _, error = run(capsys, *other, "-o", folder)
    assert status == 2 and "another set of seeds" in error

import numpy as np
import pytest
from cli.commands import refusal, run
from orbits.second_opinion import MU, flown, outcome_of, reference_outcome
from torusscope import find_manifold
from torusscope.systems.mission.orbits.extrusion import follow
from vtkmodules.vtkIOLegacy import vtkDataSetReader


@pytest.mark.parametrize("kind", ["stable", "unstable"])
@pytest.mark.parametrize(("name", "e"), [("halo-elliptic", 0.0549), ("quasi-halo", 0)])
def test_paths_near_their_torus_at_the_multipliers_rate(name, e, kind):
    torus, way = reference_outcome(name).torus, -1 if kind == "stable" else 1
    growth, period = torus.metadata["stability"]["multipliers"][0], torus.stations.period
    rates = []
    for path in find_manifold(torus, kind, 5, count=6, offset_km=0.05).trajectories[:6]:
        assert path.days[-1] == pytest.approx(5 * way)
        near, far = follow(torus, [0, way * period], theta=path.theta)
        further = np.linalg.norm(flown(path.states[0], 0, way * period, e) - far)
        rates.append(further / np.linalg.norm(path.states[0] - near))
    assert np.exp(np.log(rates).mean()) == pytest.approx(growth, rel=0.03)


def test_a_path_that_hits_the_moon_ends_on_its_surface_in_both_files(capsys, tmp_path):
    torus = outcome_of("l1-lyapunov", 2.9).torus
    torus.save(tmp_path / "t.npz")
    paths = find_manifold(torus, "unstable", 45, count=20).trajectories
    hits = np.array([path.states[-1, :3] for path in paths if path.impact == "Moon"])
    assert 0 < len(hits) < 40
    assert 384400 * np.linalg.norm(hits - [1 - MU, 0, 0], axis=1) == pytest.approx(1737.4, abs=1)

    for file in ("m.csv", "m.vtk"):
        flags = ("--kind", "unstable", "--span-days", 45, "--count", 20)
        assert run(capsys, "manifold", tmp_path / "t.npz", tmp_path / file, *flags)[0] == 0
    lines = [x for x in (tmp_path / "m.csv").read_text().splitlines() if not x.startswith("#")]
    table = np.genfromtxt(lines, delimiter=",", names=True)
    assert len(set(table["trajectory"][table["impact"] == 2])) == len(hits)
    reader = vtkDataSetReader()
    reader.SetFileName(str(tmp_path / "m.vtk"))
    reader.Update()
    assert reader.GetOutput().GetNumberOfPoints() == len(table) == sum(len(p.days) for p in paths)


def test_a_stable_torus_has_none(capsys, tmp_path):
    outcome_of("dro", 1.5).torus.save(tmp_path / "t.npz")
    flags = ("--kind", "stable", "--span-days", 9)
    assert "no manifolds" in refusal(capsys, "manifold", tmp_path / "t.npz", "m.csv", *flags)

"""Field lines and particles, against published values, plain sums and the Lorentz force."""

from dataclasses import replace

import numpy as np
import pytest
from cli.commands import SAMPLES, refusal, run, run_json
from flows.files import coils_text, helical_polygons, helix, written
from scipy.integrate import solve_ivp
from torusscope import Settings, Torus, find_torus, load_coils, make_system, read_survey
from torusscope.core.dynamics.maps import images_of
from torusscope.systems.magnetic.lines import FieldLines
from torusscope.systems.magnetic.transform import rotational_transform
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOLegacy import vtkDataSetReader

HELICAL = make_system("helical-coils")
SHORT = Settings(length=256)
_PHI = np.arange(300) * 4 * np.pi / 300
_POINTS = np.vstack([helix(_PHI, 0), helix(_PHI, np.pi / 2)])
_ELEMENTS = np.vstack([-helix(_PHI + 1e-20j, 0), helix(_PHI + 1e-20j, np.pi / 2)]).imag * 1e20


def plain_field(place):
    offsets = place - _POINTS
    weights = 0.021 * _PHI[1] * np.sum(offsets**2, axis=1) ** -1.5
    toroidal = np.array([-place[1], place[0], 0]) / (place[0] ** 2 + place[1] ** 2)
    return weights @ np.cross(_ELEMENTS, offsets) + toroidal


@pytest.fixture(scope="module")
def polygons(tmp_path_factory):
    return written(
        tmp_path_factory.mktemp("coils"), "coils.ch", coils_text(helical_polygons(150), 5)
    )


def test_the_helical_coils_have_the_published_field_and_axis():
    field = HELICAL.coils.field(np.array([1.1, 0.2]), 0.7 * 5 / (2 * np.pi))
    assert field == pytest.approx(
        [0.4305941097518284, 0.17403729222415867, 0.7557506105818288], abs=1e-13
    )
    assert HELICAL.magnetic_axis.state == pytest.approx([0.983432871627971, 0], abs=1e-12)
    # By SciPy's DOP853 on `plain_field`, with complex steps. The published value is 7e-8 higher.
    assert HELICAL.magnetic_axis.iota == pytest.approx(0.5643572631775, abs=1e-9)


def test_polygons_give_the_field_of_a_square_loop(tmp_path):
    square = np.array([[2.0, -1, 0], [2, 1, 0], [0, 1, 0], [0, -1, 0]])
    system = load_coils(written(tmp_path, "coils", coils_text([(square, 1e6)], 1)))
    on_axis = 0.8 / ((1 + 0.5**2) * np.sqrt(2 + 0.5**2))
    assert system.coils.field(np.array([1.0, 0.5])) == pytest.approx([0, on_axis, 0], abs=1e-14)
    assert system.magnetic_axis is None


def test_the_map_keeps_the_flux_and_not_the_area():
    starts = np.array([[1.05, 0.03], [0.95, -0.06]])
    areas = np.linalg.det(HELICAL.jacobians(starts))
    before, after = (HELICAL.coils.field(x)[:, 2] for x in (starts, images_of(HELICAL, starts)))
    assert areas * after == pytest.approx(before, abs=1e-8)
    assert np.abs(areas - 1).min() > 1e-3


def test_the_transform_has_its_whole_turns():
    outcome = find_torus(HELICAL, [1.05, 0], SHORT)
    assert "flux surface" in outcome.message and "magnetic axis" in outcome.notes[0]
    iota, torus, axis = outcome.to_dict()["iota"], outcome.torus, HELICAL.magnetic_axis
    lines = HELICAL.swept(np.vstack([axis.state, outcome.states[:60]]), 4)[1] @ [1, 1j]
    angles = np.unwrap(np.angle(lines[:, 1:] - lines[:, :1]).T.ravel())
    assert iota == pytest.approx(np.ptp(angles) / (2 * np.pi) / 12, abs=0.02)

    # Seen once a whole turn, the same surface seems to turn by less than half, and backwards.
    aliased = Torus(1 - 5 * torus.rotation_vector, -torus.wavenumbers, torus.coefficients)
    whole_turns = FieldLines(replace(HELICAL.coils, periods=1))
    assert rotational_transform(whole_turns, 1, axis, aliased) == pytest.approx(iota, abs=1e-14)


def test_a_file_gives_a_surface_that_vtk_reads_with_its_coils(
    polygons, tmp_path, capsys, monkeypatch
):
    path = tmp_path / "t.npz"
    found = run_json(
        capsys, "find", "--coils", polygons, "--state", "1.02,0", "--length", 256, "-o", path
    )
    assert found["iota"] == pytest.approx(5 * found["rotation_vector"][0], abs=1e-14)
    assert found["iota"] == pytest.approx(HELICAL.magnetic_axis.iota, abs=0.06)

    moved = polygons.rename(tmp_path / polygons.name)
    assert "moved or changed" in refusal(capsys, "export", path, tmp_path / "t.vtk")
    monkeypatch.chdir(tmp_path)
    assert run(capsys, "export", path, "t.vtk", "--points", 12)[0] == 0
    moved.rename(polygons)
    reader = vtkDataSetReader()
    reader.SetFileName("t.vtk")
    reader.Update()
    mesh = reader.GetOutput()
    kinds = [mesh.GetCellType(cell) for cell in range(mesh.GetNumberOfCells())]
    assert (kinds.count(3), kinds.count(9)) == (2 * 150 + 20 * 6, 5 * 24 * 12)
    is_coil = vtk_to_numpy(mesh.GetPointData().GetArray("is_coil")) > 0
    x, y, z = vtk_to_numpy(mesh.GetPoints().GetData())[~is_coil].reshape(5, 25, 12, 3)[1, -1].T
    assert np.arctan2(y, x) == pytest.approx(4 * np.pi / 5)
    torus = Torus.load(path)
    expected = torus.states(np.arange(12) / 12 + torus.rotation_vector)
    assert np.column_stack([np.hypot(x, y), z]) == pytest.approx(expected, abs=1e-7)


@pytest.mark.slow
def test_a_survey_gives_the_transforms_profile(tmp_path, capsys):
    words = "--grid", "R=1.02:1.25:2", "--length", 256, "--workers", 1, "-o", tmp_path
    assert run(capsys, "survey", "--preset", "stellarator", *words)[0] == 0
    results = read_survey(tmp_path)
    assert results.status.tolist() == ["torus", "escaped"] and "is lost" in results.messages[1]
    assert results.measures["iota"] == pytest.approx(5 * results.omega[:, 0], nan_ok=True)


def test_a_stored_survey_keeps_its_transforms():
    results = read_survey(SAMPLES / "survey-v2-coils")
    assert results.starts[:, 0].tolist() == [1.02, 1.25]
    assert results.measures["iota"] == pytest.approx(5 * results.omega[:, 0], nan_ok=True)


def test_a_drift_surface_tends_to_the_flux_surface_as_the_gyroradius():
    line = HELICAL.orbit([1.03, 0], 12).states
    particles = (make_system("helical-coils", energy_ev=e, pitch=0.8) for e in (1e-2, 1e-4, 1e-6))
    gaps = [np.abs(system.orbit([1.03, 0], 12).states - line).max() for system in particles]
    assert gaps[2] < 1e-6 and gaps[:2] == pytest.approx(10 * np.array(gaps[1:]), rel=0.01)


def test_a_guiding_centre_drifts_as_the_lorentz_force_says():
    system = make_system("helical-coils", energy_ev=300, species="alpha", pitch=0.8)
    rigidity = np.sqrt(2 * 6.6446573e-27 * 300 / 1.602176634e-19) / 2
    centre, axis = np.array([1.03, 0, 0]), np.array([HELICAL.magnetic_axis.state[0], 0, 0])
    strength = np.linalg.norm(field := plain_field(centre))
    across = np.sqrt(0.36 * strength / np.linalg.norm(plain_field(axis)))
    heading = np.sqrt(1 - across**2) * field / strength + [across, 0, 0]

    def guide(state):
        field = plain_field(state[:3])
        return rigidity * np.cross(state[3:], field) / (field @ field)

    def rates(_, state):
        return np.append(state[3:], np.cross(state[3:], plain_field(state[:3])) / rigidity)

    def arrival(_, state):
        x, y, _ = state[:3] + guide(state)
        return np.arctan2(y, x) - 2 * np.pi / 5 / 4

    arrival.terminal = True
    start = np.append(centre - guide(np.append(centre, heading)), heading)
    end = solve_ivp(rates, (0, 1), start, "DOP853", events=arrival, rtol=1e-7, atol=1e-9).y[:, -1]
    x, y, z = end[:3] + guide(end)
    ours, line = (each.swept(np.array([[1.03, 0]]), 4)[1][1, 0] for each in (system, HELICAL))
    assert np.linalg.norm(ours - [np.hypot(x, y), z]) < 0.05 * np.linalg.norm(ours - line)


def test_a_particle_that_bounces_is_trapped(capsys):
    words = "--param", "energy_ev=100", "--param", "pitch=0.1"
    found = run_json(capsys, "find", "--preset", "stellarator", *words)
    assert found["status"] == "trapped" and "bounces" in found["message"]


def test_coils_that_lack_their_stated_symmetry_are_followed_for_whole_turns(tmp_path):
    system = load_coils(written(tmp_path, "coils", coils_text(helical_polygons(20, 4), 5)))
    assert system.coils.periods == 1 and "does not repeat 5 times" in system.notes[0]


_TRIANGLE = (
    "periods 1\nbegin filament\nmirror NIL\n1 0 0 1D3\n2 0 0 1e3\n1 0 1 1e3\n1 0 0 0 1 a\nend"
)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("periods 1", "", "not a MAKEGRID coils file"),
        ("periods 1", "periods 2.5", "line 1: the periods"),
        ("NIL", "YES", "line 3: mirrored"),
        ("2 0 0 1e3", "2 0 zero 1e3", "line 5: expected x, y, z and a current"),
        ("2 0 0 1e3", "2 0 nan 1e3", "line 5: its values are not finite"),
        ("2 0 0 1e3\n", "", "at least three points"),
        ("1 0 0 0 1 a\nend", "", "cut short"),
        ("mirror NIL", "end", "no coil that carries a current"),
        ("2 0 0 1e3\n", "2 0 0 1\n" * 100_001, "over 100000 segments"),
    ],
    ids=lambda value: value[:20],
)
def test_a_malformed_coils_file_is_refused(tmp_path, capsys, old, new, words):
    path = written(tmp_path, "coils.bad", _TRIANGLE.replace(old, new))
    assert words in refusal(capsys, "find", "--coils", path)


@pytest.mark.parametrize("given", ["pitch=0.5", "energy_ev=-1"])
def test_a_particle_needs_a_sound_energy(capsys, given):
    assert "energy_ev" in refusal(capsys, "find", "--preset", "stellarator", "--param", given)

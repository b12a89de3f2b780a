"""Free connections, against those that are known, and their mirror images."""

import numpy as np
import pytest
import torusscope as ts
from cli.commands import refusal, run, run_json
from mission.sky_truth import preset_torus
from orbits.second_opinion import flown
from transfers.known_transfers import torus_of

REVERSED = np.array([1, -1, 1, -1, 1, -1])
# States on the plane. The first is the one that Wilczak and Zgliczyński (2003) proved.
PROVED = [[0.9990463, 0.053906375, 0, -0.049968088, 0.00589434, 0]]
PLANAR = [
    [0.987849414, -0.119960161, 0, 0.156129251, 0.00851044, 0],
    [0.987849414, -0.021257368, 0, 0.982094657, -0.015137972, 0],
]
LISSAJOUS = [
    [0.987849414, -0.040890962, 0.035771461, 0.511163402, 0.041638149, 0.067680273],
    [0.987849414, -0.040890962, -0.035771461, 0.511163402, 0.041638149, -0.067680273],
    [0.987849414, -0.038567359, 0.033526237, 0.54114024, 0.025944552, 0.049914248],
    [0.987849414, -0.038567359, -0.033526237, 0.54114024, 0.025944552, -0.049914248],
]


def lyapunovs(jacobi=3.13, **pair):
    return [torus_of(f"l{n}-lyapunov", jacobi=jacobi, pair=tuple(pair.items())) for n in (1, 2)]


def lissajous():
    return [
        torus_of("l1-vertical", period=2.9959024731255486, rotation=0.058418199707698945),
        torus_of("l2-vertical", period=3.5700178553932576, rotation=0.06037033066985657),
    ]


@pytest.mark.parametrize(
    ("ends", "crossings", "known"),
    [
        (lambda: lyapunovs(3.02904720954369, mu=0.0009537), 3, PROVED),
        (lyapunovs, 1, PLANAR),
        (lissajous, 1, LISSAJOUS),
    ],
)
@pytest.mark.slow
def test_the_known_connections_are_found_both_ways(ends, crossings, known):
    for way, mirror in ((1, 1), (-1, REVERSED)):
        found = ts.find_connections(*ends()[::way], crossings).connections
        states = np.vstack([each.states for each in found]) * mirror
        assert all(np.abs(states - state).max(axis=1).min() < 1e-6 for state in known)
        assert crossings > 1 or len(found) == len(known)


@pytest.mark.slow
def test_a_connection_to_itself_is_a_path_by_scipy_that_starts_and_ends_on_the_orbit(
    capsys, tmp_path
):
    (first := lyapunovs()[0]).save(path := tmp_path / "t.npz")
    found = run_json(capsys, "connect", path, path, "--crossings", 2, "-o", tmp_path / "c.flight")
    assert found["within_km"] == 600 and len(found["connections"][0]["states"]) == 2
    arcs, orbit = (
        ts.Flight.load(tmp_path / "c.flight").arcs,
        first.states(np.linspace(0, 1, 9999)[:, None]),
    )
    middle = len(arcs.times) // 2
    span = arcs.times[middle + 6] - arcs.times[middle - 6]
    assert flown(arcs.states[middle - 6], 0, span) == pytest.approx(
        arcs.states[middle + 6], abs=1e-7
    )
    assert all(np.linalg.norm(orbit - end, axis=1).min() < 3e-4 for end in arcs.states[[0, -1]])


@pytest.mark.slow
def test_other_energies_are_told_how_near_they_come(capsys, tmp_path):
    lyapunovs()[0].save(first := tmp_path / "a.npz")
    lyapunovs(3.14)[1].save(second := tmp_path / "b.npz")
    found = run_json(capsys, "connect", first, second, "--crossings", 1)
    assert not found["connections"] and "use transfer" in found["message"]
    assert 0 < found["nearest"]["m_s"] < 50
    assert run(capsys, "connect", first, second, "--crossings", 1, "-o", tmp_path / "c.oem")[0] == 1
    torus_of("dro", 13.0).save(second)
    assert "no manifold" in refusal(capsys, "connect", first, second)
    preset_torus("nrho-9-2").save(second)
    assert "e = 0" in refusal(capsys, "connect", second, second)

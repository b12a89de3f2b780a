"""Each kind of torus goes everywhere that a torus goes."""

import json
from contextlib import chdir
from dataclasses import replace

import meshio
import numpy as np
import pytest
import spiceypy as spice
import torusscope as ts
from mission.sky_truth import Message
from scipy.integrate import solve_ivp
from scipy.io import loadmat
from sections.second_integrator import rates
from torusscope.app.figures.shapes.torus_shape import rotation_orbit
from torusscope.app.figures.shapes.tracks import track
from torusscope.app.project.orbit import Orbit
from torusscope.app.project.plane import default_projection, suggested_axes
from torusscope.app.project.project_file import project_arrays, read_project, write_project
from torusscope.app.project.result import Provenance, Result
from torusscope.app.project.session import Project
from torusscope.app.project.space import Space
from torusscope.systems.mission.orbits.extrusion import Extrusion
from torusscope.systems.mission.transfers.ends import TorusEnd

KINDS = {
    "stroboscopic": ("dro-planar", None, "moon"),
    "y": ("dro-planar", "y", "moon"),
    "z": ("distant-retrograde", "z", "moon"),
    "periapsis": ("lunar-frozen", "periapsis", "moon"),
    "apoapsis": ("lcrns-relay", "apoapsis", "moon"),
    "at one energy": ("earth-moon-section", None, "earth"),
    "island chain": ("ibex-resonance", "periapsis", "earth"),
    "Newton's": ("nrho-9-2", None, "moon"),
}
DAYS = 12


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_torus_goes_through_every_consumer(kind, tmp_path):
    name, section, body = KINDS[kind]
    preset = ts.load_preset(name)
    settings = replace(preset.settings, section=section)
    outcome = ts.find_torus(preset.system, preset.state, settings)
    assert outcome.section == section or section is None
    assert outcome.period == (3 if kind == "island chain" else 1)
    torus = in_a_project(outcome, tmp_path)

    summary = ts.mission_summary(torus)
    (reach,) = (each for each in summary.distances if each.body == body.title())
    assert summary.position_error_km < 0.01 and summary.rows()

    def assert_on_torus(km, margin=1e-6):
        assert (1 - margin) * reach.least_km < km.min()
        assert km.max() < (1 + margin) * reach.greatest_km

    host = ("earth", "moon").index(body)
    for km in drawn_and_sampled(torus, host, tmp_path):
        assert_on_torus(km)
    assert_on_torus(in_the_model(torus, body, tmp_path))
    assert_on_torus(in_the_sky(torus, body, tmp_path), margin=0.1)
    for km in as_either_end(torus, body, host):
        assert_on_torus(km)
    if kind == "Newton's":
        assert len(ts.find_manifold(torus, "unstable", 5, count=2).trajectories) == 4
    else:
        with pytest.raises(ts.InputError, match="no manifolds"):
            ts.find_manifold(torus, "unstable", 5)
        with pytest.raises(ts.InputError, match="use transfer"):
            ts.find_connections(torus, torus)


def in_a_project(outcome, folder):
    outcome.torus.save(folder / "t.npz")
    space = Space.of_torus(ts.Torus.load(folder / "t.npz"), "t")
    orbit = Orbit(
        "t", "#102030", space, outcome.states, kept=(Result(outcome, Provenance("auto")),)
    )
    views = (default_projection(space, suggested_axes(space)[0]),)
    project = Project(space, orbit.start, views, orbits=(orbit,))
    write_project(project_arrays(project), folder / "t.torusscope")
    torus = read_project(folder / "t.torusscope").orbits[0].torus
    assert np.array_equal(torus.coefficients, outcome.torus.coefficients)
    return torus


def drawn_and_sampled(torus, host, folder):
    """The km from the host of the space view's track, and of exported points."""
    whole = Extrusion(torus)
    curve = track(whole.system, rotation_orbit(torus, 50), torus, False)
    yield 384_400 * whole.frame.distances(curve.states, curve.times)[:, host]
    for figure in ("orbit", "section", "coefficients"):
        ts.plot(torus, kind=figure).savefig(folder / "t.svg")
    for ending in (".json", ".mat"):
        ts.export_torus(torus, folder / f"t{ending}")
    stored = json.loads((folder / "t.json").read_text())["rotation_vector"]
    assert stored == loadmat(folder / "t.mat")["rotation_vector"].ravel().tolist()
    options = ts.ExportOptions(points=5, anomalies=4, units="km")
    for ending in (".csv", ".vtk"):
        ts.export_torus(torus, folder / f"t{ending}", options)
    table = np.genfromtxt(folder / "t.csv", delimiter=",", names=True)
    places = np.column_stack([table[axis] for axis in "xyz"])
    assert meshio.read(folder / "t.vtk").points == pytest.approx(places, rel=1e-6, abs=1e-6)
    places[:, 0] -= 384_400 * whole.frame.separation(table["anomaly"]) * (host - whole.frame.mu)
    yield np.linalg.norm(places, axis=1)


def in_the_model(torus, body, folder):
    options = ts.ExportOptions(
        span_days=DAYS, centre=body, theta=",".join(["0.3"] * torus.dimension)
    )
    for ending in (".oem", ".e", ".bsp"):
        ts.export_torus(torus, folder / f"model{ending}", options)
    records = Message(folder / "model.oem")
    assert by_spice(folder / "model.bsp", records, body) == pytest.approx(records.states, abs=1e-4)
    return np.linalg.norm(records.states[:, :3], axis=1)


def in_the_sky(torus, body, folder):
    options = ts.ExportOptions(model="de421", epoch="2030-01-01", span_days=DAYS, centre=body)
    options = replace(options, site="earth:35,-117,5", max_eclipse_min=600)
    report = ts.export_torus(torus, folder / "sky.oem", options)
    assert 0.2 < report.sites[0].share < 0.8 and report.rows()
    for ending in (".bsp", ".flight"):
        ts.export_torus(torus, folder / f"sky{ending}", options)
    records = Message(folder / "sky.oem")
    assert by_spice(folder / "sky.bsp", records, body) == pytest.approx(records.states, abs=1e-4)
    last = int(np.searchsorted(records.times, 86_400))
    assert records.fly(0, last)(records.times[last]) == pytest.approx(
        records.states[last], abs=0.01
    )
    flight = ts.Flight.load(folder / "sky.flight")
    assert flight.at(DAYS, centre=body) == pytest.approx(records.states[-1], abs=1e-4)
    kept = ts.keep(torus, options, ts.KeepOptions(runs=4))
    assert kept.lost == 0 and 0 < kept.m_s_per_year["mean"] < 20
    return np.linalg.norm(records.states[:, :3], axis=1)


def by_spice(path, records, body):
    midnight = (records.midnight - np.datetime64("2000-01-01T12")) / np.timedelta64(1, "s")
    with chdir(path.parent):  # on Windows SPICE opens only paths in ASCII
        spice.furnsh(path.name)
        try:
            states, _ = spice.spkezr("-999", midnight + records.times, "J2000", "NONE", body)
        finally:
            spice.unload(path.name)
    return np.array(states)


def as_either_end(torus, body, host):
    """The km from the host of a coast, by scipy, from where each transfer meets the torus."""
    frame = Extrusion(torus).frame
    end = TorusEnd(Extrusion(torus))
    angles = np.random.default_rng(1).random((5, end.size))
    times = np.linspace(-3, 9, 5)
    later = end.states(end.laps_earlier(angles, np.ones(5)), times + 2 * np.pi)
    assert later == pytest.approx(end.states(angles, times), abs=1e-5)
    for side, ends in enumerate([(torus, f"{body}:500"), (f"{body}:500", torus)]):
        found = first_transfers(ends, 2 if host else 6)
        arcs = found.transfers[0].flight.arcs
        index = np.flatnonzero(arcs.is_burn)[-side] + side
        span = arcs.times[index] + np.array([0.0, 1.0])
        path = solve_ivp(
            rates, span, arcs.states[index], "DOP853", rtol=1e-11, atol=1e-13, args=(frame.e,)
        )
        yield 384_400 * frame.distances(path.y.T, path.t)[:, host]


def first_transfers(ends, days):
    found = []
    options = ts.TransferOptions(max_days=days)
    return ts.find_transfers(*ends, options, progress=found.append, should_stop=lambda: bool(found))

"""Slots on a torus, and elements on other planes."""

from functools import cache

import numpy as np
import pytest
import torusscope as ts
from cli.commands import refusal, run, run_json
from torusscope.systems.bodies.elements import element_rows
from torusscope.systems.bodies.frames import mean_anomaly

GM = 4902.8
EPOCH = "2027-03-01 UTC"
LUNAR = ["--system", "er3bp-spatial", "--param", "primaries=earth-moon", "--about", "moon"]
# The first relay of NASA's LCRNS Reference Constellation 3.1.
LCRNS_ELEMENTS = "11315.936501,0.691982,59.373229,321.019197,92.494031,0"
LCRNS_STATE = [-198.931445, 386.023132, 3458.355412, -1.539867, 0.022243, -0.091059]
ORBITS = {
    "librating": ((11316, 0.6, 60, 0, 90, 180), "auto"),
    "on another section": ((11316, 0.6, 60, 0, 90, 180), "z"),
    "circulating": ((9000, 0.3, 25, 10, 20, 30), "auto"),
    "retrograde": ((10_000, 0.2, 160, 10, 20, 30), "auto"),
    "stroboscopic": ((16_000, 0.2, 165, 10, 20, 30), "stroboscopic"),
}
SLOW = ("retrograde", "stroboscopic")


@cache
def found(name):
    if name not in ORBITS:
        preset = ts.load_preset(name)
        return ts.find_torus(preset.system, preset.state, preset.settings)
    elements, section = ORBITS[name]
    system = ts.make_system("er3bp-spatial", primaries="earth-moon")
    return ts.find_torus(system, ts.from_elements(system, "moon", *elements), section=section)


def exported(tmp_path, torus, **options):
    """Days, and states about the Moon. The primaries are at periapsis at the start."""
    date = {"periapsis_time": "2000-01-01T12:00:00", "centre": "smaller"}
    ts.export_torus(torus, tmp_path / "a.oem", ts.ExportOptions(**date | options))
    ephemeris = ts.read_ephemeris(tmp_path / "a.oem")
    return ephemeris.seconds / 86_400, ephemeris.states


def mean_start(days, degrees, rate):
    """Where an angle with this mean rate began, on average."""
    return np.angle(np.exp(1j * (np.radians(degrees) - 2 * np.pi * rate * days)).mean(), deg=True)


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=pytest.mark.slow) if name in SLOW else name for name in ORBITS],
)
def test_a_slots_angles_are_the_means_of_the_osculating_ones(tmp_path, name):
    outcome = found(name)
    rate = outcome.frequencies
    slot = {"lap": 120, "node": -70, "libration": 40}
    days, states = exported(tmp_path, outcome.torus, slot=slot, span_days=3000, step_s=40_000)
    _, ecc, _, node, argument, anomaly = element_rows(states, GM).T
    lap = np.degrees(mean_anomaly(np.radians(anomaly), ecc))
    assert mean_start(days, node, rate["node"]) == pytest.approx(-70, abs=0.3)
    if name in ("librating", "on another section"):
        assert mean_start(days, lap, rate["lap"] - rate["node"]) == pytest.approx(120, abs=0.3)
        swing = np.mean((ecc - ecc.mean()) * np.exp(-2j * np.pi * rate["apsides"] * days))
        assert np.angle(swing, deg=True) == pytest.approx(40, abs=1.5)
    else:
        sense = np.sign(rate["lap"])
        turning = sense * (rate["apsides"] - rate["node"])
        assert mean_start(days, argument, turning) == pytest.approx(40, abs=0.5)
        assert mean_start(days, lap, sense * (rate["lap"] - rate["apsides"])) == pytest.approx(
            120, abs=0.5
        )


def test_a_slot_in_the_ephemeris_model_has_its_node_from_the_bodies_line_at_the_epoch(
    capsys, tmp_path
):
    torus = found("lcrns-relay").torus
    for lap, node in ((0, 0), (90, 200)):
        options = ts.ExportOptions(epoch="2030-01-09", span_days=1, slot=f"lap={lap},node={node}")
        placed = ts.place(ts.fly(torus, options).at(0.0), epoch="2030-01-09", about="moon")
        own = ts.elements_of(placed.system, placed.state)
        along = np.degrees(mean_anomaly(np.radians(own["anomaly"]), own["ecc"]))
        assert np.abs((np.array([along - lap, own["node"] - node]) + 180) % 360 - 180).max() < 6
    torus.save(path := tmp_path / "relay.npz")
    words = ["--slot", "lap=90,node=200", "--epoch", "2030-01-09", "--span-days", 8, "--runs", 1]
    assert run(capsys, "keep", path, *words, "-o", tmp_path / "kept.flight")[0] == 0
    start = ts.Flight.load(tmp_path / "kept.flight").at(0.0)
    assert start[:3] == pytest.approx(ts.fly(torus, options).at(0.0)[:3], abs=30)


def test_half_a_lap_of_the_nrho_is_its_perilune(tmp_path):
    torus = found("nrho-9-2").torus
    days, states = exported(tmp_path, torus, slot="lap=90", span_days=5)
    assert days[np.linalg.norm(states[:, :3], axis=1).argmin()] == pytest.approx(6.56 / 4, abs=0.25)
    options = ts.ExportOptions(epoch="2030-01-09", span_days=5, slot="lap=90")
    (perilune,) = (flight := ts.fly(torus, options)).passes(flight.host)[0]
    # The correction into the ephemeris model slides the orbit along itself by some hours.
    assert perilune / 86_400 == pytest.approx(6.56 / 4, abs=0.4)


@pytest.mark.parametrize(
    ("name", "words", "cause"),
    [
        ("lcrns-relay", ["--slot", "anomaly=3"], "a slot is lap=DEG"),
        ("lcrns-relay", ["--slot", "lap=1,lap=2"], "at most once"),
        ("lcrns-relay", ["--slot", "lap=x"], "the slot's lap"),
        ("lcrns-relay", ["--slot", "lap=1", "--theta", "0,0,0"], "only one"),
        ("nrho-9-2", ["--slot", "node=5"], "no node"),
        ("nrho-9-2", ["--freeze"], "frozen when it has no size"),
        ("trojan", ["--slot", "lap=5"], "has no slots"),
    ],
)
def test_a_slot_that_the_torus_lacks_is_refused(capsys, tmp_path, name, words, cause):
    found(name).torus.save(path := tmp_path / "torus.npz")
    assert cause in refusal(capsys, "export", path, tmp_path / "a.oem", *words)


def test_the_published_elements_of_lcrns_give_its_published_state(capsys, tmp_path):
    words = ["--elements", LCRNS_ELEMENTS, "--plane", "equator-j2000", "--epoch", EPOCH]
    result = run_json(capsys, "find", *LUNAR, *words, "--summary", "-o", tmp_path / "relay.npz")
    assert result["elements"]["i"] == pytest.approx(59.373229, abs=1e-7)
    assert 1400 < result["summary"]["elements"]["periapsis_height_km"][0] < 1500
    flight = ts.fly(
        ts.Torus.load(tmp_path / "relay.npz"), ts.ExportOptions(epoch=EPOCH, span_days=1)
    )
    assert np.linalg.norm(flight.at(0.0)[:3] - LCRNS_STATE[:3]) < 0.2


def test_a_real_state_is_shown_on_the_equator_of_date(capsys):
    words = ["--icrf", ",".join(map(str, LCRNS_STATE)), "--about", "moon", "--epoch", EPOCH]
    shown = run_json(capsys, "find", *words, "--plane", "equator")["elements"]
    assert (shown["i"], shown["node"]) == pytest.approx((61.5057, 283.6344), abs=0.005)


@pytest.mark.parametrize(("plane", "frame"), [("icrf", "J2000"), ("ecliptic", "ECLIPJ2000")])
def test_spice_has_the_same_elements(plane, frame):
    spice = pytest.importorskip("spiceypy")
    placed = ts.place(LCRNS_STATE, epoch=EPOCH, about="moon")
    own = ts.elements_at(placed.system, placed.state, plane, EPOCH)
    theirs = spice.oscelt(spice.sxform("J2000", frame, 0.0) @ LCRNS_STATE, 0.0, 4902.800076)
    assert [own["i"], own["node"], own["argument"]] == pytest.approx(
        np.degrees(theirs[2:5]), abs=1e-7
    )


@pytest.mark.parametrize("plane", ["equator", "equator-j2000", "icrf", "ecliptic"])
@pytest.mark.parametrize("name", ["lunar-pathfinder", "ibex-resonance"])
def test_the_elements_that_are_shown_are_read_back_as_the_same_orbit(name, plane):
    preset = ts.load_preset(name)
    shown = ts.elements_at(preset.system, preset.state, plane, "2031-05-05")
    numbers = [shown[key] for key in ("a_km", "ecc", "i", "node", "argument", "anomaly")]
    placed = ts.place(numbers, plane=plane, epoch="2031-05-05", about=shown["body"])
    anomaly = np.angle(np.exp(1j * placed.system.parameters["f0"]))
    start = preset.system.to_spatial(preset.state)
    assert placed.state == pytest.approx(preset.system.flow(start, 0.0, anomaly), abs=1e-10)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([*LUNAR, "--elements", LCRNS_ELEMENTS, "--plane", "equator"], "needs --epoch"),
        ([*LUNAR, "--elements", LCRNS_ELEMENTS, "--plane", "galactic"], "unknown plane"),
        ([*LUNAR, "--elements", LCRNS_ELEMENTS, "--epoch", EPOCH], "--epoch goes only with"),
        (
            [
                *LUNAR,
                "--param",
                "e=0",
                "--elements",
                LCRNS_ELEMENTS,
                "--plane",
                "icrf",
                "--epoch",
                EPOCH,
            ],
            "only other parameter",
        ),
        (["--preset", "europa-science", "--plane", "icrf", "--epoch", EPOCH], "Earth-Moon"),
        (["--preset", "weakly-coupled", "--plane", "icrf", "--epoch", EPOCH], "no bodies"),
    ],
)
def test_a_plane_that_cannot_be_had_is_refused(capsys, words, cause):
    assert cause in refusal(capsys, "find", *words)

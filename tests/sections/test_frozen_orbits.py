"""Frozen orbits: their bounds for all time, from a real state, and back in the ephemeris model."""

import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import spiceypy as spice
import torusscope as ts
from cli.commands import refusal, run, run_json
from scipy.integrate import solve_ivp
from sections.second_integrator import MU, rates
from sections.section_values import FROZEN_ELEMENTS, LCRNS, LCRNS_EPOCH, PERILUNES_KM
from torusscope.core.results.events import Improved

EPOCHS = ("2027-03-01", "2029-01-09", "2031-07-19", "2033-11-05", "2036-04-23")
LOW = "--icrf 1837.4,0,0,0,0,1.6335 --epoch 2030-01-01 --about moon"
RELAY = ("--icrf", ",".join(map(str, LCRNS["SV-1"][0])), "--epoch", LCRNS_EPOCH, "--about", "moon")


def search(name, progress=None, **sizes):
    system = ts.make_system("er3bp-spatial", primaries="earth-moon", **sizes)
    start = ts.from_elements(system, "moon", *FROZEN_ELEMENTS[name])
    return ts.find_torus(system, start, ts.Settings(section="auto"), progress=progress)


@cache
def torus_of(name):
    return search(name).torus


@cache
def ranges_of(name):
    return ts.mission_summary(torus_of(name)).elements


@pytest.mark.slow
@pytest.mark.parametrize("name", PERILUNES_KM)
def test_the_torus_alone_gives_the_perilunes_of_two_centuries(name):
    ranges = ranges_of(name)
    assert ranges.periapsis_km == pytest.approx(PERILUNES_KM[name], abs=1.5)
    assert np.subtract(ranges.periapsis_km, ranges.periapsis_height_km) == pytest.approx(1737.1)
    assert ranges.periods_days.keys() == {"lap", "apsides", "node"}


@pytest.mark.slow
def test_the_ranges_hold_scipys_orbit_with_spices_elements_and_little_more():
    e = 0.0549
    start = torus_of("relay").states(np.zeros(3))
    f = np.linspace(start[6], start[6] + 100, 20_000)  # more than two librations
    options = {"method": "DOP853", "rtol": 1e-10, "atol": 1e-12, "t_eval": f, "args": (e,)}
    states = solve_ivp(rates, f[[0, -1]], start[:6], **options).y.T
    places = states[:, :3] - [1 - MU, 0, 0]
    nearness = (1 + e * np.cos(f))[:, None]
    velocities = states[:, 3:] + np.cross([0, 0, 1], places)
    velocities += places * e * np.sin(f)[:, None] / nearness
    true = np.hstack([places * (1 - e**2) / nearness, velocities * nearness / np.sqrt(1 - e**2)])
    _, ecc, i, _, argument = np.array([spice.oscelt(each, 0.0, MU)[:5] for each in true]).T
    ranges = ranges_of("relay")
    for values, (least, greatest) in (
        (ecc, ranges.eccentricity),
        (np.degrees(i), ranges.inclination_degrees),
        (np.degrees(argument), ranges.argument_degrees),
    ):
        assert least <= values.min() and values.max() <= greatest
        assert np.ptp(values) > 0.9 * (greatest - least)


@pytest.mark.slow
def test_a_torus_that_dips_inside_the_body_has_collided_before_its_trajectory():
    lowest = ranges_of("relay").periapsis_km[0]
    clear = []
    dipping = []
    assert search("relay", clear.append, radius2_km=lowest - 0.1).status == "torus"
    outcome = search("relay", dipping.append, radius2_km=lowest + 0.1)
    assert Improved in map(type, clear) and Improved not in map(type, dipping)
    assert (outcome.status, outcome.torus, outcome.end_time) == ("collided", None, None)
    assert "0.1 km below the surface of the Moon" in outcome.message


@pytest.mark.slow
@pytest.mark.parametrize("name", LCRNS)
def test_a_real_relay_has_its_bounds_and_is_given_back_to_the_sky(name):
    state, in_model, in_sky = LCRNS[name]
    placed = ts.place(state, epoch=LCRNS_EPOCH, about="moon")
    torus = ts.find_torus(placed.system, placed.state, placed.settings).torus
    assert ts.mission_summary(torus).elements.periapsis_km == pytest.approx(in_model, abs=1.5)
    flight = ts.fly(torus, ts.ExportOptions(epoch=LCRNS_EPOCH), span_days=3652.5)
    assert flight.at(0.0) == pytest.approx(state, abs=1e-3)
    perilunes = flight.passes(1)[1]
    assert (perilunes.min(), perilunes.max()) == pytest.approx(in_sky, abs=2)


@pytest.mark.slow
def test_a_file_about_the_earth_and_the_command_that_identify_offers_agree(capsys, tmp_path):
    flight = ts.fly(
        LCRNS["SV-5"][0], ts.ExportOptions(epoch=LCRNS_EPOCH), span_days=3, centre="moon"
    )
    ts.export_flight(flight, path := tmp_path / "t.oem", ts.ExportOptions(centre="earth"))
    offered = run_json(capsys, "find", *run_json(capsys, "identify", path)["find"])
    read = run_json(capsys, "find", "--ephemeris", path)
    assert offered["status"] == read["status"] == "torus"
    assert offered["frequencies"] == pytest.approx(read["frequencies"], rel=1e-6)
    assert read["elements"]["body"] == "Moon" and "leaves out the Sun" in read["notes"][0]
    later = ts.place(ts.read_ephemeris(path), epoch="2027-03-02T07:13:11")
    day = (np.datetime64(later.epoch) - np.datetime64(flight.epoch)) / np.timedelta64(1, "D")
    assert later.icrf == pytest.approx(flight.at(day), abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", PERILUNES_KM)
def test_it_stays_frozen_for_five_years_and_orekit_follows_it(name, tmp_path):
    least, greatest = PERILUNES_KM[name]
    for epoch in EPOCHS:
        options = ts.ExportOptions(model="full", epoch=epoch, span_days=1826)
        flight = ts.fly(torus_of(name), options)
        times, perilunes = flight.passes(1)
        assert least - 250 < perilunes.min() and perilunes.max() < greatest + 250
        rotating = flight.at(times / 86_400, frame="rotating")
        assert (rotating[:, 2] > 0.7 * perilunes).all()  # the perilune keeps over the north
    options = ts.ExportOptions(model="full", epoch=EPOCHS[2], span_days=3, centre="moon")
    report = ts.export_torus(torus_of(name), tmp_path / "t.oem", options)
    assert report.argument_degrees == pytest.approx((90, 90), abs=10)
    peer = Path(__file__).parents[2] / "benchmarks" / "orekit_peer.py"
    assert float(subprocess.check_output([sys.executable, peer, tmp_path / "t.oem"])) < 100


@pytest.mark.slow
def test_a_start_is_chosen_that_avoids_the_earths_shadow(tmp_path):
    def flown(**options):
        given = ts.ExportOptions(model="full", epoch="2030-01-01", span_days=365, **options)
        report = ts.export_torus(torus_of("relay"), tmp_path / "t.flight", given)
        return report, sum(each.minutes for each in report.eclipses if each.body == "Earth")

    assert flown()[1] > 600
    report, minutes = flown(avoid_eclipses="earth")
    assert minutes == 0 and report.argument_degrees == pytest.approx((90, 90), abs=10)
    theta = report.notes[-1].partition("theta ")[2].split()[0]
    assert flown(theta=theta)[1] < 300  # before any steering


@pytest.mark.slow
def test_an_orbit_that_a_free_flight_would_lose_is_corrected(tmp_path):
    preset = ts.load_preset("dro-circular")
    torus = ts.find_torus(preset.system, preset.state, ts.Settings(section="y")).torus
    options = ts.ExportOptions(model="full", epoch="2030-01-01", span_days=730)
    report = ts.export_torus(torus, tmp_path / "t.flight", options)
    assert report.torus_periapsis_km is None and report.gap_km < 1e-5
    assert all(55_000 < each.radius_km < 75_000 for each in report.periapses)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "body", "lap_days", "km"),
    [
        ("lcrns-relay", "Moon", 30 / 24, (2816, 19_750)),
        ("lunar-pathfinder", "Moon", 10.84 / 24, (1872, 9600)),
        ("ibex-resonance", "Earth", 27.2846 / 3, (26_000, 343_000)),
        ("phobos-quasi-satellite", "Phobos", 7.59 / 24, (100, 198.5)),
    ],
)
def test_a_missions_preset_has_its_period_and_size(capsys, name, body, lap_days, km):
    summary = run_json(capsys, "find", "--preset", name, "--summary")["summary"]
    (reach,) = (each for each in summary["distances"] if each["body"] == body)
    periods = summary["elements"]["periods_days"] or {"lap": summary["lap_days"]}
    assert summary["elements"]["body"] == body
    assert periods["lap"] == pytest.approx(lap_days, rel=0.005)
    assert (reach["least_km"], reach["greatest_km"]) == pytest.approx(km, rel=0.025)


@pytest.mark.slow
def test_a_real_start_serves_the_other_commands(capsys, tmp_path):
    assert run(capsys, "orbit", *RELAY, "-n", 9, "-o", tmp_path / "o.csv")[0] == 0
    assert np.genfromtxt(tmp_path / "o.csv", delimiter=",", names=True).dtype.names[-1] == "f"
    grid = "--grid", "ecc=0.6:0.69:2", "--workers", 1
    assert run(capsys, "survey", *RELAY, *grid, "-o", tmp_path / "s")[0] == 0
    assert (tmp_path / "s/results.csv").read_text().count(",torus,") == 2
    chart = "--grid", "i=56:89:2", "--span-days", 300, "-o", tmp_path / "m.csv"
    assert run(capsys, "stability", *RELAY, *grid, *chart)[0] == 0
    fates = (tmp_path / "m.csv").read_text()
    assert fates.count(",regular,") == fates.count(",collided,") == 2


@pytest.mark.parametrize(
    ("words", "cause"),
    [(LOW, "too low"), ("--icrf 1.5e6,0,0,0,0.2,0 --epoch 2030-01-01 --about earth", "the Sun")],
)
def test_an_orbit_outside_the_model_is_told_so(capsys, tmp_path, words, cause):
    found = run_json(capsys, "find", *words.split())
    assert found["status"] == "unresolved" and cause in found["message"]
    assert cause in refusal(capsys, "orbit", *words.split(), "-n", 5, "-o", tmp_path / "o.csv")


@pytest.mark.slow
def test_a_real_start_that_is_lost_is_not_taken_for_its_spacecrafts_fate(capsys):
    found = run_json(capsys, "find", *LOW.split(), "--icrf", "40000,0,0,0,0.05,0")
    assert found["status"] == "collided" and "torusscope identify" in found["notes"][-1]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--icrf 9000,0,0,0,0.7,0 --about moon", "needs --epoch"),
        (f"{LOW} --about mars", "mars"),
        (f"{LOW} --icrf 9000,0,0", "6 values"),
        (f"{LOW} --icrf 900,0,0,0,1,0", "inside the Moon"),
        (f"{LOW} --icrf 9000,0,0,0,0.7,0 --epoch 2100-01-01", "covers 1899"),
        (f"{LOW} --param e=0", "sets only shape"),
        ("--preset trojan --epoch 2030-01-01", "--epoch goes only"),
    ],
)
def test_a_bad_real_start_is_named(capsys, words, cause):
    assert cause in refusal(capsys, "find", *words.split())


@pytest.mark.slow
def test_a_very_eccentric_frozen_orbit_librates_at_its_spectrums_peak():
    portrait = ts.phase_portrait("frozen", primaries="sun-mars")
    system, start = portrait.system, portrait.start(0.0, 0.74)
    states = system.orbit(start, 4096).states
    vector = portrait.portrait.points(states) @ [1, 1j]
    spectrum = np.abs(np.fft.fft((vector - vector.mean()) * np.hanning(4096), 1 << 16))
    days = system.frame.days(system.section.return_times(states).mean())
    peak = np.fft.fftfreq(1 << 16, days)[spectrum.argmax()]
    assert ts.find_torus(system, start).frequencies["apsides"] == pytest.approx(peak, rel=5e-3)

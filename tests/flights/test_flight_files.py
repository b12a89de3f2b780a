"""Flights as files: our own, and those that SPICE and other readers take."""

from contextlib import chdir

import numpy as np
import pytest
import spiceypy as spice
from cli.commands import SAMPLES, refusal, run, run_json
from flights.missions import (
    CAPSTONE,
    DAY,
    capstone_flight,
    horizons_text,
    nrho_flight,
    with_burn,
    xml_text,
)
from jplephem.excerpter import write_excerpt
from mission.sky_truth import kernel, preset_torus
from oem import OrbitEphemerisMessage
from torusscope import ExportOptions, Flight, InputError, export_flight, fly, read_ephemeris


def test_a_flight_gives_states_within_it_and_refuses_others():
    flight = capstone_flight()
    assert flight.at([[0.0]]) == pytest.approx(CAPSTONE[None, :1]) and flight.days == 6.5
    earth = kernel()[3, 301].compute(2459908.5) - kernel()[3, 399].compute(2459908.5)
    assert flight.at(0, centre="earth")[:3] == pytest.approx(CAPSTONE[0, :3] + earth, abs=1e-6)
    assert flight.at(0, centre="earth", frame="rotating")[0] > 300_000
    assert (
        repr(flight)
        == "<Flight of 6.5 days in the ephemeris model from 2022-11-25T00:00:00 TDB, ballistic>"
    )
    for day in (-0.001, 6.501):
        with pytest.raises(InputError, match=r"lasts from day 0 to day 6\.5"):
            flight.at([1, day])


def test_flying_back_returns_to_the_start():
    options = ExportOptions(epoch="2022-12-01T12:00", area_to_mass=0.025)
    back = fly(capstone_flight().at(6.5), options, span_days=-6.5, centre="moon")
    assert back.epoch.startswith("2022-11-25T00:00:00")
    assert back.at(0) == pytest.approx(CAPSTONE[0], abs=1e-5)


def test_spice_reads_the_kernel_to_a_metre(tmp_path):
    flight, path = with_burn(nrho_flight()), tmp_path / "näive kernel.bsp"
    export_flight(flight, path, ExportOptions(centre="moon", naif_id=-60000))
    with chdir(tmp_path):  # on Windows SPICE opens only paths in ASCII
        handle = spice.spklef(path.rename("t.bsp").name)
    try:
        days, start = np.random.default_rng(1).uniform(0, 15, 2000), (10957.5) * DAY
        states = np.array(
            [spice.spkgeo(-60000, start + day * DAY, "J2000", 301)[0] for day in days]
        )
        assert np.abs(states - flight.at(days))[:, :3].max() < 1e-3
        assert "Burn of 13 m/s on day 10" in " ".join(spice.dafec(handle, 200, 200)[1])
    finally:
        spice.spkuef(handle)
    assert [segment.data_type for segment in kernel().open(str(tmp_path / "t.bsp")).segments] == [
        13,
        13,
    ]


def test_an_oem_and_an_stk_file_break_at_a_burn(tmp_path):
    flight = with_burn(nrho_flight())
    assert flight.m_s == pytest.approx(13) and flight.burns[0].day == 10
    for name in ("t.oem", "t.e"):
        export_flight(flight, tmp_path / name)
    before, after = (list(segment) for segment in OrbitEphemerisMessage.open(tmp_path / "t.oem"))
    assert after[0].epoch == before[-1].epoch
    assert after[0].vector - before[-1].vector == pytest.approx(
        [0, 0, 0, 3e-3, -4e-3, 12e-3], abs=1e-9
    )
    lines = (tmp_path / "t.e").read_text().splitlines()
    burn = lines[lines.index("BEGIN SegmentBoundaryTimes") + 2]
    assert float(burn) == pytest.approx(10 * DAY, abs=0.01)
    assert sum(line.startswith(burn + " ") for line in lines) == 2


def test_a_saved_flight_needs_neither_its_kernel_nor_its_field(tmp_path):
    with (tmp_path / "mine.bsp").open("w+b") as stream:
        write_excerpt(kernel(), stream, 2459900.5, 2459930.5, list(kernel().daf.summaries()))
    options = ExportOptions(epoch="2022-11-25", kernel=tmp_path / "mine.bsp", area_to_mass=0.025)
    fly(CAPSTONE[0], options, span_days=6.5, centre="moon").save(tmp_path / "t.flight")
    (tmp_path / "mine.bsp").unlink()
    days = np.linspace(0, 6.5, 9)
    assert Flight.load(tmp_path / "t.flight").at(days) == pytest.approx(capstone_flight().at(days))


def test_the_frozen_flight_opens_and_is_exported(capsys, tmp_path):
    flight = Flight.load(SAMPLES / "flight-v1.flight")
    assert (flight.days, flight.epoch) == (8.0, "2022-11-25T00:00:00.000000")
    assert flight.burns[0].vector_m_s == pytest.approx([3, -4, 12])
    assert flight.at(2.9) == pytest.approx(capstone_flight().at(2.9), abs=1e-5)
    report = run_json(capsys, "export", SAMPLES / "flight-v1.flight", tmp_path / "t.oem")
    assert (report["centre"], report["burns"]) == ("Moon", 1)
    words = ("export", SAMPLES / "flight-v1.flight", tmp_path / "t.oem", "--harmonics", 2)
    assert "cannot change a finished flight" in refusal(capsys, *words)


@pytest.mark.parametrize("name", ["t.oem", "utc.oem", "t.xml", "t.e", "t.bsp"])
def test_each_file_is_read_back_and_flown_again(capsys, tmp_path, name):
    path, clock = tmp_path / name.replace("xml", "oem"), "UTC" if "utc" in name else "TDB"
    export_flight(capstone_flight(), path, ExportOptions(centre="moon", time_system=clock))
    if "xml" in name:
        path.write_text(xml_text(path.read_text()))
    found = run_json(capsys, "fly", "--ephemeris", path, "--area-to-mass", 0.025)
    assert found["miss_day"] == pytest.approx(6.5) and found["greatest_miss_km"] < 1e-3
    assert run_json(capsys, "fly", "--ephemeris", path)["miss_km"] == pytest.approx(7.5, abs=1.2)


@pytest.mark.parametrize("name", ["t.xml", "t.bsp"])
@pytest.mark.slow
def test_spk_and_xml_are_trajectories_too(capsys, tmp_path, name):
    preset_torus("dro-planar").save(torus := tmp_path / "t.npz")
    path = tmp_path / name.replace("xml", "oem")
    run(capsys, "export", torus, path, "--centre", "smaller", "--span-days", 200, "--step-s", 21600)
    if "xml" in name:
        path.write_text(xml_text(path.read_text()))
    found = run_json(capsys, "find", "--trajectory", path, "--ignore", "z", "--ignore", "vz")
    assert found["trajectory_length"] > 500 and found["status"] != "chaotic"


def test_the_ecliptic_and_astronomical_units_are_converted(tmp_path):
    tilt, days = np.radians(23.4392911), np.array([0.0, 6.5])
    turn = np.array([[1, 0, 0], [0, np.cos(tilt), np.sin(tilt)], [0, -np.sin(tilt), np.cos(tilt)]])
    states = (CAPSTONE.reshape(-1, 2, 3) @ turn.T * [[1], [DAY]]).reshape(-1, 6) / 149_597_870.7
    (path := tmp_path / "h.txt").write_text(
        horizons_text(days, states, frame="Ecliptic of J2000.0", units="AU-D")
    )
    assert read_ephemeris(path).states == pytest.approx(CAPSTONE, rel=1e-8)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"centre": "Mars (499)"}, "about 'Mars'"), ({"frame": "FK4/B1950"}, "frame 'FK4/B1950'")],
)
def test_an_unknown_centre_or_frame_is_refused_by_name(capsys, tmp_path, changes, cause):
    (path := tmp_path / "h.txt").write_text(horizons_text([0, 6.5], CAPSTONE, **changes))
    assert cause in refusal(capsys, "identify", path)

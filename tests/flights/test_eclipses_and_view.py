"""Steering clear of shadows, and the view from sites."""

import numpy as np
import pytest
from cli.commands import refusal, run_json
from flights.missions import nrho_flight
from mission.sky_truth import Message, preset_torus
from skyfield.api import load, wgs84
from torusscope import ExportOptions, export_flight, export_torus


def steered(path, **options):
    return export_torus(preset_torus("nrho-9-2"), path, ExportOptions(centre="moon", **options))


@pytest.mark.slow
def test_fifteen_years_of_the_nrho_miss_the_earths_shadow(tmp_path):
    report = steered(
        tmp_path / "t.flight", epoch="2020-01-02", span_days=15 * 365.25, avoid_eclipses="earth"
    )
    assert {each.body for each in report.eclipses} == {
        "Moon"
    } and report.longest_eclipse.minutes < 80
    assert np.mean([each.radius_km for each in report.periapses]) == pytest.approx(3366, abs=10)


def test_a_flight_that_would_be_eclipsed_is_steered_clear_by_a_plain_check(tmp_path):
    options = {"model": "de421", "epoch": "2030-01-01", "span_days": 365, "phase": 0.99}
    assert "Earth" in {each.body for each in steered(tmp_path / "t.oem", **options).eclipses}
    report = steered(tmp_path / "t.oem", avoid_eclipses="earth", **options)
    message = Message(tmp_path / "t.oem")
    times = np.arange(0, message.times[-1], 600)
    places, here = message.places(times), message.interpolate(times)
    earth, sun = places["Earth"] - here, places["Sun"] - here
    near, far = np.linalg.norm([earth, sun], axis=2)
    apart = np.arccos(np.sum(earth * sun, axis=1) / (near * far))
    assert (apart > 6378.137 / near + 695_700 / far).all() and report.gap_km < 1e-5


@pytest.mark.slow
def test_the_phase_is_chosen_and_what_cannot_be_cleared_is_named(tmp_path):
    report = steered(
        tmp_path / "t.oem", model="de421", epoch="2030-01-01", span_days=365, avoid_eclipses="earth"
    )
    assert dict(report.by_phase)[report.phase] == 0 < max(dict(report.by_phase).values())
    assert not report.notes
    report = steered(
        tmp_path / "t.oem",
        model="de421",
        epoch="2030-01-01",
        span_days=365,
        max_eclipse_min=0,
        phase=0.03,
    )
    assert (
        "could not clear these eclipses: " in report.notes[0] and "by the Moon" in report.notes[0]
    )


def test_the_south_poles_known_view(capsys, tmp_path):
    preset_torus("nrho-9-2").save(tmp_path / "t.npz")
    words = ("--epoch", "2030-01-01", "--span-days", 365, "--site", "-90,0,10", "--site", "90,0")
    report = run_json(capsys, "export", tmp_path / "t.npz", tmp_path / "t.bsp", *words)
    south, north = report["sites"]
    assert south["share"] == pytest.approx(0.967, abs=1e-3) and north["share"] < 0.03
    assert south["longest_gap_hours"] == pytest.approx(5.4, abs=0.05)
    assert report["hidden_from_earth_hours"] == 0
    assert "latitude is from -90" in refusal(
        capsys, "export", tmp_path / "t.npz", tmp_path / "t.bsp", "--site", "91,0"
    )


def test_a_station_on_the_earth_sees_what_skyfield_says(tmp_path):
    flight, days = nrho_flight(), np.linspace(0, 30, 20_000)
    report = export_flight(flight, tmp_path / "t.oem", ExportOptions(site="earth:35.4,-116.9,10"))
    times, station = load.timescale().tdb(2030, 1, 1 + days), wgs84.latlon(35.4, -116.9)
    places = flight.at(days, centre="earth")[:, :3]
    sight = np.einsum(
        "ijn,nj->ni", station.rotation_at(times), places - station.at(times).position.km.T
    )
    is_up = sight[:, 2] > np.sin(np.radians(10)) * np.linalg.norm(sight, axis=1)
    assert report.sites[0].share == pytest.approx(is_up.mean(), abs=1e-3)
    ranges = np.linalg.norm(places, axis=1)
    assert report.earth_range_km == pytest.approx((ranges.min(), ranges.max()), abs=1)

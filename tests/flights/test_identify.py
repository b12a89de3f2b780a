"""Naming the family member that a spacecraft flies."""

import numpy as np
import pytest
from cli.commands import run_json
from flights.missions import capstone_flight, horizons_text
from orbits.second_opinion import outcome_of
from torusscope import ExportOptions, export_flight, export_torus, fly, identify, read_ephemeris


def test_capstone_flies_a_southern_l2_halo(capsys, tmp_path):
    days = np.linspace(0, 6.5, 400)
    (path := tmp_path / "h.txt").write_text(horizons_text(days, capstone_flight().at(days)))
    found = run_json(capsys, "identify", path)
    assert found["family"] == "l2-halo-south" and 6 < found["period_days"] < 7
    assert found["phase"] == pytest.approx(0.185, abs=0.02) and found["distance_km"] < 2000
    torus = run_json(capsys, "find", *found["find"])
    assert torus["status"] == "torus" or torus["instead"]


@pytest.mark.parametrize(("family", "period"), [("l1-halo-north", 2.77), ("dro", 2.5)])
def test_an_exported_orbit_is_recognised(tmp_path, family, period):
    options = ExportOptions(model="full", epoch="2031-02-03", span_days=80, phase=0.3)
    export_torus(outcome_of(family, period, 0.0549).torus, tmp_path / "t.oem", options)
    found = identify(read_ephemeris(tmp_path / "t.oem"))
    assert found.family == family and found.orbit.period == pytest.approx(period, rel=0.01)
    assert found.phase == pytest.approx(0.3, abs=0.03)


@pytest.mark.slow
def test_a_low_orbit_flies_no_family(tmp_path):
    export_flight(fly([7000, 0, 0, 0, 5, 5.6], span_days=0.2, centre="earth"), tmp_path / "t.oem")
    found = identify(read_ephemeris(tmp_path / "t.oem"))
    assert found.family is None and "flies no family" in found.message


def test_a_short_arc_is_not_named_with_confidence(tmp_path):
    days = np.linspace(2.5, 4, 100)
    (path := tmp_path / "h.txt").write_text(horizons_text(days, capstone_flight().at(days)))
    assert identify(read_ephemeris(path)).family is None

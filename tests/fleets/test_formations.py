"""Distances for all time in the model, formations round a periodic orbit, and keeping a member."""

from functools import cache

import numpy as np
import pytest
import torusscope as ts
from fleets.published import FORMATIONS, ely_torus, formation_torus, lcrns, lunar_torus, relay_torus
from mission.sky_truth import preset_torus

SLOW = pytest.mark.slow


@cache
def formation(name, epoch=None):
    return ts.fleet(formation_torus(name), around=2, span_days=180, epoch=epoch)


@pytest.mark.parametrize("name", ["NRHO", pytest.param("DRO", marks=SLOW)])
@pytest.mark.parametrize("epoch", [None, "2030-01-01"])
def test_a_formation_has_its_reference_range_and_half_of_it_from_the_chief(name, epoch):
    facts = ts.fleet_report(formation(name, epoch)).to_dict()
    wanted = FORMATIONS[name][3 if epoch else 2]
    assert (facts["closest_km"], facts["farthest_km"]) == pytest.approx(wanted, rel=0.02)
    assert len(facts["members"]) == 2 and facts["chief"] == "Chief"
    for member in facts["members"]:
        assert member["from_chief_km"] == pytest.approx(np.divide(wanted, 2), rel=0.02)
    assert facts["drift_degrees"] == (None if epoch else 0)


@pytest.mark.parametrize("days", [30, *(pytest.param(n, marks=SLOW) for n in range(11, 60, 7))])
def test_the_correction_treats_all_members_alike(days):
    """Opposite members mirror each other about the chief, and keep to the model's range."""
    given = {"around": 4, "span_days": days}
    fleet = ts.fleet(formation_torus("NRHO"), epoch="2030-01-01", **given)
    *members, chief = (flight.at(np.linspace(0, days, 999))[:, :3] for flight in fleet.flights)
    offsets = np.array(members) - chief
    assert np.abs(offsets[:2] + offsets[2:]).max() < 16 and np.abs(offsets).max() < 350


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMATIONS)
def test_a_formation_of_a_kilometre_has_the_ranges_that_dense_sampling_nears(name):
    """It is far smaller than the error with which each flight is interpolated."""
    fleet = ts.fleet(formation_torus(name, 1), around=3, epoch="2031-03-07", span_days=120)
    ranges = ts.fleet_report(fleet).span_km
    *members, chief = (each.at(np.linspace(0, 120, 200_001))[:, :3] for each in fleet.flights)
    km = np.linalg.norm(np.array(members) - chief, axis=2)
    assert ranges[-1, :-1] == pytest.approx(np.column_stack([km.min(1), km.max(1)]), rel=1e-3)


def test_a_member_that_enters_the_keep_out_sphere_is_named():
    clear = ts.fleet_report(formation("NRHO"))
    entered = ts.fleet_report(formation("NRHO"), limits=ts.FleetLimits(keep_out_km=13))
    assert clear.intruders == [] and entered.intruders == ["Member 1", "Member 2"]
    assert "keep-out" in entered.message and "keep-out" not in clear.message


def test_close_members_of_any_torus_are_a_formation_led_by_the_first():
    close = ts.fleet(ely_torus(), slots=["lap=0", {"lap": 0.1}], epoch="2030-01-01", span_days=5)
    facts = ts.fleet_report(close).to_dict()
    assert facts["chief"] == "Member 1" and facts["intruders"] == ["Member 2"]
    assert ts.fleet_report(lcrns()).chief is None


def random_slots(seed, names):
    angles = np.random.default_rng(seed).uniform(0, 360, (3, len(names)))
    return [dict(zip(names, row, strict=True)) for row in angles.tolist()]


EVERY = ("lap", "node", "libration")
TORI = {
    "librating": (ely_torus, EVERY),
    "circular problem": (lambda: lunar_torus(6541.4, 0.6, 56.2, 0, 90, 0, e=0.0), EVERY),
    "circulating": (lambda: lunar_torus(9000, 0.3, 25, 10, 20, 30), EVERY),
    "stroboscopic": (lambda: preset_torus("dro-small"), ("lap", "libration")),
    "quasi-halo": (lambda: preset_torus("l2-quasi-halo"), ("lap", "libration")),
}


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=() if name == "librating" else SLOW) for name in TORI]
)
def test_a_long_flight_keeps_within_the_range_for_all_time_and_nears_its_ends(name):
    make, angles = TORI[name]
    fleet = ts.fleet(make(), slots=random_slots(len(name), angles), span_days=3000)
    report = ts.fleet_report(fleet)
    pairs = np.triu_indices(3, 1)
    flown, always = report.span_km[pairs], fleet.all_time_km[pairs]
    inside = (flown - always) * [1, -1]
    assert inside.min() > -0.05 and inside.max() < 0.02 * always.max()


def test_without_a_span_the_figures_are_for_all_time():
    facts = ts.fleet_report(ts.fleet(formation_torus("NRHO"), around=2)).to_dict()
    summary = ts.mission_summary(formation_torus("NRHO")).to_dict()
    assert facts["members"][0]["from_chief_km"] == pytest.approx(summary["range_km"])
    assert facts["all_time_km"] == (facts["closest_km"], facts["farthest_km"])
    assert facts["closest_km"] < 24 and facts["farthest_km"] > 660 and facts["span_days"] is None
    assert facts["sites"] == [] and facts["members"][0]["icrf"] is None


def test_the_sample_flights_of_a_fleet_for_all_time_are_not_measured():
    heard = []
    report = ts.fleet_report(ts.fleet(formation_torus("NRHO"), around=2), progress=heard.append)
    assert report.span_km is None and heard == []


def test_one_day_is_singular():
    report = ts.fleet_report(ts.fleet(formation_torus("NRHO"), around=2, span_days=1))
    assert "apart for 1 day." in report.message and "1 days" not in str(report.rows())
    assert repr(report.fleet.leader).startswith("<Flight of 1 day in")


def test_a_rough_torus_gives_its_ranges_with_their_error():
    preset = ts.load_preset("lcrns-relay")
    rough = ts.find_torus(preset.system, preset.state, preset.settings, tolerance=1e-4).torus
    report, fine = (ts.fleet_report(ts.fleet(x, walker="2/1/0")) for x in (rough, relay_torus()))
    assert np.abs(report.ranges_km - fine.ranges_km).max() < 2 * report.fleet.error_km
    assert "±" in report.message and "±" not in fine.message


def test_a_member_costs_what_its_torus_does_to_keep():
    options, runs = ts.ExportOptions(epoch="2030-01-01", span_days=90), ts.KeepOptions(runs=32)
    fleet = formation("NRHO", "2030-01-01")
    kept = ts.keep(fleet, options, runs, member=2)
    alone = ts.keep(formation_torus("NRHO"), options, runs)
    assert kept.m_s_per_year["mean"] == pytest.approx(alone.m_s_per_year["mean"], rel=0.15)
    assert kept.every_days == pytest.approx(6.56, abs=0.2)
    held = kept.flight().at(90) - fleet.member(2).flight.at(90)
    assert np.linalg.norm(held[:3]) < 10
    with pytest.raises(ts.InputError, match="at most 160"):
        ts.keep(fleet, ts.ExportOptions(span_days=180), member="chief")


def test_a_member_that_was_read_is_kept_as_a_stable_orbit():
    kept = ts.keep(lcrns(), keeping=ts.KeepOptions(runs=8), member=4)
    assert kept.lost == 0 and 20 < kept.span_days < 30 and "stable" in kept.notes[0]
    assert kept.flight().at(0)[:3] == pytest.approx(lcrns().flights[3].at(0)[:3], abs=3)


@pytest.mark.slow
def test_a_fleet_names_its_model_with_the_moons_shape():
    preset = ts.load_preset("enceladus-science")
    torus = ts.find_torus(preset.system, preset.state, preset.settings).torus
    assert ts.fleet(torus, walker="2/1/0").description.endswith("three-body + J2, C22 model")

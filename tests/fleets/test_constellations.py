"""Fleets that keep their spacing, and what sites see of them."""

from dataclasses import astuple
from functools import cache

import numpy as np
import pytest
import torusscope as ts
from fleets import published
from fleets.published import ely_torus, lcrns, lunar_torus, plain_spacing, relay_torus
from torusscope.systems.bodies.elements import states_with
from torusscope.systems.mission.fleets import tuning
from torusscope.systems.mission.fleets.patterns import spread_slots, walker_slots
from torusscope.systems.mission.fleets.spacing import Movement

DATE = {"epoch": "2030-01-01"}


@cache
def elys_three(**options):
    given = {"walker": "3/1/0", "first_slot": "lap=0", "span_days": 200}
    return ts.fleet(ely_torus(), **given, **DATE, **options)


def spacing(fleet):
    days = np.linspace(0, fleet.leader.days, 5001)
    return plain_spacing(np.array([flight.at(days) for flight in fleet.flights]))


def test_walkers_pattern_is_galileos():
    slots = walker_slots("24/3/1")
    assert [slot.node for slot in slots] == [0] * 8 + [120] * 8 + [240] * 8
    assert [slot.lap for slot in slots] == [45 * s + 15 * p for p in range(3) for s in range(8)]
    assert [astuple(each)[:2] for each in spread_slots(4, 3, 1)] == [
        (0, 0), (270, 0), (90, 120), (180, 240),
    ]  # fmt: skip


@pytest.mark.parametrize("e", [0.0549, pytest.param(0.0, marks=pytest.mark.slow)])
def test_the_first_member_is_the_torus_own_flight(e):
    torus = lunar_torus(6541.4, 0.6, 56.2, 0, 90, 0, e=e)
    fleet = ts.fleet(torus, walker="2/1/0", span_days=1, **DATE)
    alone = ts.fly(torus, ts.ExportOptions(span_days=1, **DATE))
    assert fleet.leader.at(1) == pytest.approx(alone.at(1), abs=0.01)
    assert fleet.untuned_degrees is None and "not tuned" in fleet.notes[0]
    second = fleet.member(2)
    in_slot = ts.fly(torus, ts.ExportOptions(span_days=1, slot=str(second.slot), **DATE))
    assert second.flight.at(1) == pytest.approx(in_slot.at(1), abs=1e-5)


def test_tuning_holds_the_slots_and_the_report_says_what_it_did():
    tuned, untuned = elys_three(), elys_three(tune=False)
    assert np.abs(spacing(tuned) - [[0], [120], [240]]).max() < 0.5
    facts, before = (ts.fleet_report(each).to_dict() for each in (tuned, untuned))
    moved = np.ptp(spacing(untuned), axis=1).max()
    assert moved > 50 and facts["untuned_degrees"] == pytest.approx(moved, abs=1)
    assert before["drift_degrees"] == pytest.approx(moved, abs=1) and before["swing_degrees"] < 1
    assert (facts["tuned"], before["tuned"]) == (True, False)
    assert facts["drift_degrees"] < 0.02 < 0.2 < facts["swing_degrees"] < 1
    change = np.subtract(facts["members"][1]["icrf"], before["members"][1]["icrf"])
    adjustment = facts["members"][1]["adjustment"]
    assert adjustment["km"] == pytest.approx(np.linalg.norm(change[:3]))
    assert adjustment["m_s"] == pytest.approx(1000 * np.linalg.norm(change[3:]))
    assert facts["members"][0]["adjustment"] is None and not tuned.member(2).flight.burns


def test_a_fleet_whose_tuning_fails_is_given_untuned(monkeypatch):
    monkeypatch.setattr(tuning, "_MOST_FLIGHTS", 1)
    failed = elys_three.__wrapped__()
    assert failed.member(3).flight.at(200) == pytest.approx(
        elys_three(tune=False).member(3).flight.at(200)
    )
    report = ts.fleet_report(failed)
    assert report.message.startswith("Tuning failed, so this fleet is untuned")
    assert "does not settle" in report.to_dict()["tuning_failure"]
    assert not report.to_dict()["tuned"] and failed.member(2).adjustment is None


def test_drift_and_swing_are_told_apart_for_the_worst_pair():
    times = np.linspace(0, 100, 4001)
    wave = np.cos(2 * np.pi * times / 5)
    movement = Movement.of(np.array([0 * times, 0.03 * times + wave, -0.02 * times - wave]), times)
    assert astuple(movement) == pytest.approx((8.9, 5, 4), abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("epoch", published.EPOCHS)
def test_elys_three_keep_their_spacing_for_five_years(epoch):
    fleet = ts.fleet(ely_torus(), walker="3/1/0", epoch=epoch, span_days=1826)
    apart = spacing(fleet) - [[0], [120], [240]]
    assert np.abs(apart).max() < 0.5


@pytest.mark.slow
def test_elys_own_fleet_meets_his_shares():
    shares = published.elys_shares(published.elys_own_fleet())
    assert shares == pytest.approx(published.ELY_SHARES, abs=0.002)


@pytest.mark.slow
@pytest.mark.parametrize("freeze", [False, True])
def test_four_relays_in_three_planes_keep_their_spacing(freeze):
    given = {"slots": published.FOUR_RELAYS, "freeze": freeze, "span_days": 1826}
    report = ts.fleet_report(ts.fleet(relay_torus(), **given, **DATE))
    facts = report.to_dict()
    assert facts["moved_degrees"] < 15 and facts["drift_degrees"] < 0.5
    assert report.spacing.laps.mean(axis=1) % 360 == pytest.approx([0, 270, 90, 180], abs=0.2)
    assert report.spacing.nodes[2:].mean(axis=1) % 360 == pytest.approx([120, 240], abs=0.2)
    assert (np.ptp(facts["members"][0]["periapsis_km"]) < 1000) == freeze


@pytest.mark.slow
@pytest.mark.parametrize(
    ("elements", "slots"),
    [
        ((9000, 0.3, 25, 10, 20, 30), ["lap=0", "lap=180,libration=90"]),
        ((10_000, 0.2, 180, 0, 20, 30), ["lap=0", "lap=120", "lap=240"]),
        ((5000, 0.02, 150, 0, 0, 0), ["lap=0", "lap=180", "lap=90,node=180"]),
    ],
    ids=["other librations", "planar", "circular"],
)
def test_other_kinds_of_orbit_lose_their_drift(elements, slots):
    fleet = ts.fleet(lunar_torus(*elements), slots=slots, span_days=730, **DATE)
    facts = ts.fleet_report(fleet).to_dict()
    assert facts["tuned"] and facts["drift_degrees"] < 0.1 < facts["untuned_degrees"]


def test_lcrns_gives_its_published_service():
    report = ts.fleet_report(lcrns(), list(published.LCRNS_SERVICE))
    for view, wanted in zip(report.sites, published.LCRNS_SERVICE.values(), strict=True):
        assert published.service(view) == pytest.approx(wanted, abs=0.01)


def test_seeded_sites_agree_with_plain_sampling_and_none_is_worse_than_the_cap():
    random = np.random.default_rng(4)
    sites = [(-90 + 25 * x, 360 * y, 8.0) for x, y in random.random((3, 2)).tolist()]
    sites += [(20.0, 100.0, 8.0), (-40.0, -30.0, 25.0)]
    limits = ts.FleetLimits(gdop=9, cap_latitude=-65)
    report = ts.fleet_report(lcrns(), [",".join(map(str, site)) for site in sites], limits)
    plain = list(published.plain_service(lcrns(), sites, 9))
    for view, (wanted, gap) in zip(report.sites, plain, strict=True):
        assert published.service(view) == pytest.approx(wanted, abs=0.004)
        assert view.longest_gap_hours == pytest.approx(gap, abs=0.04)
    cap = report.to_dict()["cap"]
    worst = [*cap["shares"], cap["gdop_share"], cap["worst_day"]]
    assert (np.min([own for own, _ in plain[:3]], axis=0) > np.subtract(worst, 0.002)).all()
    point = (*cap["worst_point"].values(), 8.0)
    ((there, _),) = published.plain_service(lcrns(), [point], 9)
    assert there[-2] == pytest.approx(cap["gdop_share"], abs=0.002) and report.sites[3].gaps


def test_each_members_figures_are_those_of_its_own_report():
    """The Earth's site needs the Moon to hide a member, and those reports find exact edges."""
    sites = ["earth:35,-117,10", "-85,40,20"]
    facts = ts.fleet_report(lcrns(), sites).to_dict()
    for place in (0, 3):
        own = ts.flight_report(lcrns().flights[place], ts.ExportOptions(site=sites)).to_dict()
        member = facts["members"][place]
        for joint, alone in zip(facts["sites"], own["sites"], strict=True):
            assert joint["member_shares"][place] == pytest.approx(alone["share"], abs=3e-4)
        radii = [each["radius_km"] for each in own["periapses"]]
        assert member["periapsis_km"] == (min(radii), max(radii))
        assert member["eclipses"] == own["eclipses"]
        assert member["icrf"] == published.LCRNS_STATES[place]


def test_distances_are_those_that_dense_sampling_nears():
    report = ts.fleet_report(lcrns())
    places = np.array([each.at(np.linspace(0, 30, 100_001))[:, :3] for each in lcrns().flights])
    for pair in report.to_dict()["pairs"]:
        one, other = np.subtract(pair["members"], 1)
        km = np.linalg.norm(places[one] - places[other], axis=1)
        closest, farthest = pair["range_km"]
        assert km.min() - 0.1 < closest <= km.min() + 1e-6
        assert km.max() - 1e-6 <= farthest < km.max() + 0.1


def test_a_constellation_of_the_earth_is_spaced_on_its_equator():
    elements = [(26_560, 0.001, 55, 60 * k, 0, 75 * k) for k in range(6)]
    states = states_with(np.array(elements), 398_600.436)
    report = ts.fleet_report(ts.fleet(states, about="earth", span_days=2, **DATE))
    assert report.spacing.nodes[:, 0] % 360 == pytest.approx(60 * np.arange(6), abs=1e-6)
    assert report.cap.rim.body == report.sites[0].body == "Earth"


@pytest.mark.parametrize("calls", [0, 2, 4])
def test_it_reports_progress_and_stops_when_asked(calls):
    heard = []
    watch = {"progress": heard.append, "should_stop": lambda: len(heard) > calls}
    assert ts.fleet(ely_torus(), walker="3/1/0", span_days=20, **DATE, **watch) is None
    assert heard[-1].startswith("tuning" if calls == 4 else "flying")
    heard.clear()
    assert ts.fleet_report(lcrns(), **watch) is None and heard[0] == "distances: 0%"


def test_a_span_too_short_to_drift_is_no_failure_of_tuning():
    preset = ts.load_preset("lcrns-relay")
    torus = ts.find_torus(preset.system, preset.state, preset.settings).torus
    fleet = ts.fleet(torus, walker="3/1/0", span_days=14, **DATE)
    assert fleet.tuning_failure is None and "lost in its swing" in fleet.notes[0]


def test_a_slot_that_rounds_to_a_full_turn_is_shown_as_0():
    fleet = ts.fleet(
        published.formation_torus("NRHO"), slots=["lap=359.999", "lap=359.999,libration=90"]
    )
    rows = dict(ts.fleet_report(fleet).rows())
    assert rows["Member 1"].startswith("lap 0°") and rows["Member 2"].startswith("libration 90°")

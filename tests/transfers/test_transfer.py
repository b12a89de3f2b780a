"""Transfers, against known costs, Hohmann's, and a second integrator."""

import numpy as np
import pytest
import torusscope as ts
from cli.commands import refusal, run, run_json
from mission.sky_truth import Message, preset_torus
from orbits.second_opinion import MU, flown
from transfers.known_transfers import FOUND, KNOWN, search, torus_of

KM, M_S, NRHO = 384_400, 384_400e3 / 375_190.26195277344, ("l2-halo-south", 6.5624)
SUN_EARTH = (("primaries", "sun-earth"),)


def check_by_scipy(transfer, e=0.0, mu=MU, km=KM, m_s=M_S):
    """The gap and the burn between its legs, and its first and last states as a flight."""
    for number, (leg, later) in enumerate(zip(transfer.legs, transfer.legs[1:], strict=False), 1):
        jump = later.state - flown(leg.state, leg.time, leg.span, e, mu)
        speed = m_s * (1 + e * np.cos(later.time)) / np.sqrt(1 - e**2)
        assert km * np.linalg.norm(jump[:3]) < 0.01
        assert speed * np.linalg.norm(jump[3:]) == pytest.approx(
            transfer.burns_m_s[number], abs=1e-3
        )
    flight = transfer.flight
    assert [burn.m_s for burn in flight.burns] == pytest.approx(transfer.burns_m_s, abs=1e-5)
    assert km * np.abs(flight.arcs.gaps()[0][:, :3]).max() < 0.01
    assert min(transfer.heights_km) > 49.99


@pytest.mark.parametrize(
    "case", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 7))]
)
def test_the_known_transfers_are_matched_and_correct_into_the_ephemeris_model(case):
    found = search(case)
    best, costs = found.transfers[0], [each.m_s for each in found.transfers]
    assert best.m_s < FOUND[case] + 0.15 and best.days <= KNOWN[case][2] + 1e-6
    assert costs == sorted(costs)
    check_by_scipy(best)
    flight = ts.fly(best, ts.ExportOptions(epoch="2030-01-01"))
    assert 0.95 < flight.m_s / best.m_s < 1.04 and flight.epoch >= "2030-01-01"


@pytest.mark.slow
def test_more_days_cost_no_more_and_no_trace_of_a_burn_is_left():
    options = (ts.TransferOptions(max_days=days) for days in (5, 15, 35))
    best = [ts.find_transfers("earth:167", "moon:100", each).transfers[0] for each in options]
    assert np.diff([each.m_s for each in best]).max() < 0.05 and best[1].m_s < 3947.7
    assert [len(each.burns_m_s) for each in best] == [2, 2, 2]


@pytest.mark.slow
def test_the_published_month_long_transfer_is_found():
    best = ts.find_transfers("earth:463", "moon:200", ts.TransferOptions(max_days=35)).transfers[0]
    assert (best.m_s, best.days) == pytest.approx((3818.4, 31.9), abs=0.3)


def test_the_days_have_a_default_and_a_bad_pick_loses_nothing(capsys, monkeypatch, tmp_path):
    asked = []
    monkeypatch.setattr(
        "torusscope.app.cli.transfer.find_transfers", lambda *x, **_: asked.append(x) or search(0)
    )
    status, out, err = run(capsys, "transfer", "earth:200", "moon:100", "--pick", 99)
    assert status == 2 and "699.2 m/s" in out and "the pick must be" in err
    assert asked[0][2].max_days == 20
    search(0).transfers[0].flight.save(tmp_path / "t.flight")
    facts = run_json(capsys, "export", tmp_path / "t.flight", tmp_path / "t.oem")
    assert facts["burns_m_s"] == pytest.approx(699.2, abs=0.1)


@pytest.mark.slow
def test_between_low_orbits_it_is_hohmanns(capsys):
    low, high, gm = 6378.137 + 300, 6378.137 + 2000, 403_503.2355 * (1 - MU)
    between = np.sqrt(2 * gm / (low + high) * np.array([high / low, low / high]))
    hohmann = 1000 * np.abs(between - np.sqrt(gm / np.array([low, high]))).sum()
    best = run_json(capsys, "transfer", "earth:300", "earth:2000", "--max-days", 0.06)["transfers"][
        0
    ]
    assert best["m_s"] == pytest.approx(hohmann, abs=0.05)
    assert best["days"] * 86400 == pytest.approx(
        np.pi * np.sqrt(((low + high) / 2) ** 3 / gm), rel=0.02
    )


@pytest.mark.parametrize(
    ("ends", "days", "most", "system"),
    [
        (lambda: ("moon:100", torus_of("l2-halo-south", 14.3, amplitude_km=3000)), 6, 720, {}),
        (lambda: (preset_torus("nrho-9-2"), "moon:100:90"), 0.5, 705, {"e": 0.0549}),
        (lambda: ("moon:100", preset_torus("distant-retrograde")), 4, 850, None),
        (
            lambda: ("earth:200", torus_of("l2-halo-north", 179.5, pair=SUN_EARTH)),
            120, 3260, {"mu": 3.0404e-6, "km": 149_597_870.7, "m_s": 29_784.74},
        ),
    ],
    ids=["quasi-halo", "eccentric", "from a trajectory", "sun-earth"],
)  # fmt: skip
@pytest.mark.slow
def test_other_kinds_of_end(ends, days, most, system):
    first, second = ends()
    best = ts.find_transfers(first, second, ts.TransferOptions(max_days=days, rounds=1)).transfers[
        0
    ]
    assert best.m_s < most
    check_by_scipy(
        best, **({"e": second.metadata["parameters"]["e"]} if system is None else system)
    )


@pytest.mark.slow
def test_a_corrected_flight_ends_on_its_circle_and_is_ballistic_by_scipy(capsys, tmp_path):
    torus_of(*NRHO).save(tmp_path / "t.npz")
    words = ("--max-days", 0.5, "--rounds", 1, "--model", "de421", "--epoch", "2031-04-05")
    found = run_json(
        capsys, "transfer", tmp_path / "t.npz", "moon:100:90", *words, "-o", tmp_path / "t.oem"
    )
    assert found["sky"]["m_s"] == pytest.approx(found["transfers"][0]["m_s"], rel=0.03)
    message = Message(tmp_path / "t.oem")
    first, last = np.flatnonzero(np.diff(message.times) == 0)[:2]
    assert message.fly(first + 1, last)(message.times[last])[:3] == pytest.approx(
        message.states[last, :3], abs=0.01
    )
    assert np.linalg.norm(message.states[-50:, :3], axis=1) == pytest.approx(1837.1, abs=0.5)


@pytest.mark.slow
def test_a_seed_repeats_a_height_binds_and_stopping_keeps_what_was_found():
    options, heard = ts.TransferOptions(max_days=5.5, rounds=1, min_height_km=2000), []
    ends = "earth:200", torus_of(*NRHO)
    stopped = ts.find_transfers(
        *ends, options, progress=heard.append, should_stop=lambda: bool(heard)
    )
    assert not stopped.is_complete and stopped.transfers == heard[0].transfers
    whole = ts.find_transfers(*ends, options, progress=heard.append)
    assert heard[1].to_dict()["transfers"] == stopped.to_dict()["transfers"]
    assert whole.transfers[0].heights_km[1] >= 1999.99 and whole.transfers[0].m_s > 3560


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("nrho.npz sun.npz --max-days 9", "different primaries"),
        ("nrho.npz eccentric.npz --max-days 9", "different eccentricities"),
        ("nrho.npz moon:-5 --max-days 9", "not above the ground"),
        ("nrho.npz moon:20 --max-days 9", "below the least height"),
        ("nrho.npz moon:100 --max-days 9 --min-height-km -1", "must be from 0"),
        ("nrho.npz mars:100 --max-days 9", "choose earth or moon"),
        ("nrho.npz moon:100:200 --max-days 9", "0 to 180"),
        ("earth:200 nrho.npz --max-days 0.01 --rounds 1", "allow it more days"),
    ],
)
def test_bad_requests_get_one_line(capsys, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    torus_of(*NRHO).save("nrho.npz")
    preset_torus("nrho-9-2").save("eccentric.npz")
    preset_torus("sun-earth-quasi-halo").save("sun.npz")
    assert cause in refusal(capsys, "transfer", *words.split())

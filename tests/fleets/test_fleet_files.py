"""The command, the files that it reads and writes, and its figures."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import spiceypy
import torusscope as ts
from cli.commands import SAMPLES, refusal, run, run_json
from fleets import published
from fleets.published import LCRNS_EPOCH, LCRNS_STATES, ely_torus, formation_torus, lcrns
from mission.sky_truth import Message

SAMPLE = SAMPLES / "fleet-v1.fleet"
SAMPLE_PLACE = [2600.4816, 11533.9133, -3676.7155]  # of its second member, at the end
DATED = ("--epoch", "2030-01-01", "--span-days", 4)
STATES = ("--about", "moon", "--epoch", LCRNS_EPOCH, "--span-days", 2)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ely_torus().save("ely.npz")
    rows = (
        f"{name},{','.join(map(str, state))}"
        for name, state in zip("ABCDE", LCRNS_STATES, strict=True)
    )
    Path("states.csv").write_text("\n".join(["name,x (km),y,z,vx (km/s),vy,vz", *rows]))


def test_spice_reads_every_member_of_a_kernel(capsys):
    words = "fleet", "ely.npz", "--walker", "4/2/1", *DATED, "--naif-id", -50, "-o"
    facts = run_json(capsys, *words, "a.bsp")
    assert run(capsys, *words, "a.fleet")[0] == 0
    assert sorted(spiceypy.spkobj("a.bsp")) == [-53, -52, -51, -50]
    start = spiceypy.tparse("2030-01-01T00:00:00")[0]
    spiceypy.furnsh("a.bsp")
    try:
        for place, flight in enumerate(ts.Fleet.load("a.fleet").flights):
            first, later = (
                spiceypy.spkgeo(-50 - place, start + 86_400 * day, "J2000", 301)[0]
                for day in (0, 3.21)
            )
            assert first == pytest.approx(facts["members"][place]["icrf"], abs=1e-9)
            assert later == pytest.approx(flight.at(3.21), abs=1e-3)
    finally:
        spiceypy.unload("a.bsp")


def test_each_member_has_an_oem_whose_first_state_flies_it_again(capsys):
    words = "fleet", "ely.npz", "--slot", "lap=0", "--slot", "lap=90,node=40", *DATED
    assert run(capsys, *words, "--model", "de421", "--object-name", "Relay", "-o", "r.oem")[0] == 0
    assert sorted(path.name for path in Path().glob("*.oem")) == ["r-1.oem", "r-2.oem"]
    assert "OBJECT_NAME = Relay 2" in Path("r-2.oem").read_text()
    message = Message(Path("r-2.oem"))
    last = int(np.searchsorted(message.times, 86_400))
    flown = message.fly(0, last)(message.times[last])
    assert message.centre == "Moon" and flown == pytest.approx(message.states[last], abs=1e-3)


@pytest.mark.slow
def test_orekit_follows_each_member():
    fleet = ts.fleet(published.relay_torus(), walker="2/2/1", epoch="2031-07-19", span_days=8)
    peer = Path(__file__).parents[2] / "benchmarks" / "orekit_peer.py"
    for path in ts.export_fleet(fleet, "r.oem"):
        assert float(subprocess.check_output([sys.executable, peer, path])) < 100


@pytest.mark.parametrize("name", ["a.bsp", "a.oem", "a.flight"])
def test_a_fleet_scores_the_same_from_its_ephemerides(capsys, name):
    first = run_json(capsys, "fleet", "--states", "states.csv", *STATES, "-o", name)
    again = run_json(capsys, "fleet", *sorted(Path().glob("a*")))
    assert [each["name"] for each in first["members"]] == list("ABCDE")
    assert again["span_days"] == pytest.approx(2) and again["epoch"][:22] == first["epoch"][:22]
    assert again["closest_km"] == pytest.approx(first["closest_km"], abs=0.01)
    assert again["sites"][0]["shares"] == pytest.approx(first["sites"][0]["shares"], abs=0.002)


def test_ephemerides_are_followed_through_a_burn_and_flown_on_past_their_end():
    runs = ts.KeepOptions(runs=2)
    kept = ts.keep(lcrns(), ts.ExportOptions(span_days=15), runs, member=1).flight()
    ts.export_flight(kept, "kept.oem", ts.ExportOptions(centre="earth"))
    ts.export_flight(lcrns().flights[1], "free.bsp")
    fleet = ts.fleet(["kept.oem", ts.read_ephemeris("free.bsp")], epoch="2027-03-02", span_days=20)
    late = 1 - 69.184 / 86_400  # the first epoch was in UTC
    assert fleet.leader.m_s > 0.01 and fleet.leader.centre == "Moon"
    assert fleet.leader.at(13) == pytest.approx(kept.at(13 + late), abs=0.01)
    assert fleet.flights[1].at(20) == pytest.approx(lcrns().flights[1].at(20 + late), abs=0.01)
    assert fleet.names == ("kept", "Member 2") and "ends on day 14" in fleet.notes[0]


def test_one_oem_may_hold_every_member():
    paths = ts.export_fleet(ts.Fleet.load(SAMPLE), "a.oem")
    first, *others = (path.read_text() for path in paths)
    Path("all.oem").write_text(first + "".join(x[x.index("META_START") :] for x in others))
    assert ts.fleet("all.oem").names == ("all MEMBER 1", "all MEMBER 2", "all MEMBER 3")


def test_the_first_formats_sample_opens_whole(capsys):
    fleet = ts.Fleet.load(SAMPLE)
    assert fleet.names == ("Member 1", "Member 2", "Member 3") and fleet.leader.days == 12
    assert fleet.member(3).slot.node == 180 and fleet.member(3).adjustment.km > 0
    assert fleet.member(2).flight.at(12)[:3] == pytest.approx(SAMPLE_PLACE, abs=1e-3)
    assert run_json(capsys, "fleet", SAMPLE, "--site", "-80,0")["tuned"]


@pytest.mark.parametrize("epoch", [None, "2030-01-01"])
def test_a_saved_formation_has_the_same_report(epoch):
    fleet = ts.fleet(formation_torus("NRHO"), around=1, epoch=epoch, span_days=epoch and 10)
    fleet.save("a.fleet")
    before, after = (ts.fleet_report(each) for each in (fleet, ts.Fleet.load("a.fleet")))
    assert before.rows() == after.rows() and "from the chief" in after.message
    assert after.fleet.chief.notes == fleet.chief.notes and after.fleet.period_days


def test_export_and_keep_take_a_member(capsys):
    assert run(capsys, "export", SAMPLE, "two.oem", "--member", 2)[0] == 0
    assert ts.read_ephemeris("two.oem").states[-1, :3] == pytest.approx(SAMPLE_PLACE, abs=1e-3)
    assert run(capsys, "export", SAMPLE, "all.e")[0] == 0 and len(list(Path().glob("all-*"))) == 3
    kept = run_json(capsys, "keep", SAMPLE, "--member", "member 3", "--runs", 4)
    assert kept["lost"] == 0 and kept["epoch"].startswith("2030-01-01")


def changed_sample(change):
    arrays = dict(np.load(SAMPLE))
    entry = json.loads(arrays["fleet"].item())
    change(arrays, entry)
    with Path("bad.fleet").open("wb") as stream:
        np.savez(stream, **arrays | {"fleet": np.array(json.dumps(entry))})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda arrays, _: arrays.update(format_version=np.array(2)), "upgrade"),
        (lambda arrays, _: arrays.pop("states2"), "lacks 'states2'"),
        (lambda arrays, _: arrays.update(times1=arrays["times1"] / 2), "end together"),
        (lambda arrays, _: arrays.update(states1=0 * arrays["states1"]), "not those of a flight"),
        (lambda _, entry: entry.update(members=[]), "number of members"),
        (lambda _, entry: entry.update(all_time_km=[1, 2]), "damaged"),
        (lambda _, entry: entry["members"][1].update(adjustment={"km": 1}), "damaged"),
    ],
)
def test_a_damaged_fleet_is_refused(capsys, change, cause):
    changed_sample(change)
    assert cause in refusal(capsys, "fleet", "bad.fleet")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("fleet ely.npz", "needs one pattern"),
        ("fleet ely.npz --walker 4/3/1", "3 do not divide 4"),
        ("fleet ely.npz --walker 3/1/1", "phasing"),
        ("fleet ely.npz --walker 65/1/0", "2 to 64"),
        ("fleet ely.npz --walker 3-1-0", "T/P/F"),
        ("fleet ely.npz --around 2", "periodic orbit"),
        ("fleet ely.npz --slot lap=0 --slot lap=360", "same slot"),
        ("fleet ely.npz --walker 2/1/0 --site -90,0", "--epoch"),
        ("fleet ely.npz --walker 2/1/0 --harmonics 4", "--epoch"),
        ("fleet ely.npz --walker 2/1/0 --span-days 8000", "at most 7305"),
        ("fleet ely.npz --walker 2/1/0 -o a.json", "is written as"),
        ("fleet ely.npz --walker 2/1/0 --gdop 0", "gdop"),
        ("fleet --states states.csv", "--about and --epoch"),
        (
            "fleet --states states.csv --about earth --epoch 2030-01-01",
            "for A, the state is inside",
        ),
        ("fleet --states states.csv --about moon --epoch 2030-01-01 --freeze", "only with a torus"),
        ("fleet states.csv", "plain table"),
        ("fleet {} --epoch 2031-01-01", "finished fleet"),
        ("fleet {} -o {}", "destroy the input"),
        ("keep {}", "--member"),
        ("keep {} --member 4", "1 to 3"),
        ("keep {} --member 1 --epoch 2031-01-01", "finished fleet"),
        ("keep ely.npz --member 1", "only with a .fleet"),
    ],
)
def test_bad_requests_name_their_cause(capsys, words, cause):
    assert cause in refusal(capsys, *(SAMPLE if each == "{}" else each for each in words.split()))


def test_states_in_metres_and_a_members_file_over_an_input_are_refused(capsys):
    Path("states.csv").rename("s-2.csv")
    assert "destroy" in refusal(capsys, "fleet", "--states", "s-2.csv", *STATES, "-o", "s.csv")
    Path("m.csv").write_text(Path("s-2.csv").read_text().replace("(km)", "(m)"))
    assert "is in m, not in km" in refusal(capsys, "fleet", "--states", "m.csv", *STATES)
    assert not Path("s-1.csv").exists()


def test_a_repeated_state_is_refused():
    states = [*LCRNS_STATES[:2], LCRNS_STATES[0]]
    with pytest.raises(ts.InputError, match="members 1 and 3 have the same state"):
        ts.fleet(states, about="moon", epoch=LCRNS_EPOCH, span_days=1)


def test_a_fleet_too_large_for_memory_is_refused_after_one_flight():
    heard = []
    with pytest.raises(ts.InputError, match=r"at most 2\d\d\d days"):
        ts.fleet(
            ely_torus(), walker="64/1/0", epoch="2030-01-01", span_days=2500, progress=heard.append
        )
    assert heard == ["flying member 1"]


def test_the_figures_show_the_reports_numbers(capsys):
    report = ts.fleet_report(lcrns(), "-90,0,10")
    (timeline,) = ts.plot(report, kind="timeline").axes
    days, rows = timeline.lines[0].get_xydata().T
    seen = np.array([int(label.get_text()) for label in timeline.get_yticklabels()])[
        rows.astype(int)
    ]
    page = ts.fleet(LCRNS_STATES, about="moon", epoch=LCRNS_EPOCH, span_days=days[-1])
    ((shares, _),) = published.plain_service(page, [(-90, 0, 10)])
    assert np.trapezoid(seen, days) / days[-1] == pytest.approx(sum(shares[:5]), abs=0.005)
    texts = [each.get_text() for each in ts.plot(report, kind="coverage").axes[0].texts]
    assert f"least: {report.to_dict()['cap']['gdop_share']:.1%}" in texts
    assert run(capsys, "plot", SAMPLE, "-o", "a.svg")[0] == 0
    assert all(x in Path("a.svg").read_text() for x in ("Member 3", "Change of spacing", "pole"))


def test_a_formation_is_drawn_from_its_chief():
    report = ts.fleet_report(ts.fleet(formation_torus("NRHO"), around=2, span_days=20))
    (ranges,) = ts.plot(report, kind="spacing").axes
    own, _, sphere = (line.get_ydata() for line in ranges.lines)
    assert (own.min(), own.max()) == pytest.approx(report.span_km[0, 2], rel=0.01)
    assert set(sphere) == {10}
    (space,) = ts.plot(report, kind="space", view="yz").axes
    assert np.nanmax(np.abs(np.vstack([x.get_xydata() for x in space.lines]))) <= own.max() * 1.02

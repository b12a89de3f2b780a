"""No output replaces an input, an epoch has one meaning, and a report claims what was computed."""

import os
import re
import shutil
import time
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
import spiceypy as spice
import torusscope as ts
from cli.commands import refusal, run, run_json, start_python
from flights.missions import CAPSTONE, DAY, capstone_flight, field_text, nrho_flight, with_burn
from jplephem.excerpter import write_excerpt
from mission.sky_truth import Message, kernel, preset_torus
from torusscope.app.cli.outputs import INPUT_FLAGS
from torusscope.app.cli.parser import build_parser
from torusscope.core.newton.open_arcs import Arcs
from torusscope.systems.mission.keeping.runs import fly_block
from torusscope.systems.mission.sky.fields import grail_field
from transfers.known_transfers import torus_of

STATE = "--state", ",".join(map(str, CAPSTONE[0])), "--centre", "moon"


@pytest.fixture(autouse=True)
def in_a_folder_with_an_nrho(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    preset_torus("nrho-9-2").save("t.npz")


def test_no_output_replaces_a_kernel_or_a_field(capsys, tmp_path):
    with (tmp_path / "mine.bsp").open("w+b") as stream:
        write_excerpt(kernel(), stream, 2459900.5, 2459930.5, list(kernel().daf.summaries()))
    (tmp_path / "f.csv").write_text(field_text(grail_field(8), "pds"))
    with suppress(OSError):  # Windows lets few users make links, and Wine only pretends to
        (tmp_path / "link.csv").symlink_to("f.csv")
    link = "link.csv" if (tmp_path / "link.csv").exists() else "f.csv"
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for words in (
        "export t.npz mine.bsp --kernel mine.bsp",
        "export t.npz mine.bsp",
        f"export t.npz {link} --gravity-field f.csv",
        "keep t.npz --kernel ./mine.bsp -o mine.bsp",
        "transfer t.npz moon:100 --epoch 2030-01-01 --gravity-field f.csv -o f.csv",
        f"fly {' '.join(STATE)} --epoch 2030-01-01 --span-days 1 --gravity-field f.csv -o f.csv",
    ):
        assert "destroy the input" in refusal(capsys, *words.split())
    with pytest.raises(ts.InputError, match="destroy the input"):
        ts.export_torus(preset_torus("nrho-9-2"), "f.csv", ts.ExportOptions(gravity_field="f.csv"))
    with pytest.raises(ts.InputError, match="a planetary kernel"):
        ts.export_flight(capstone_flight(), "mine.bsp")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert "own name" in refusal(
        capsys, "find", "--preset", "trojan", "-o", "a.png", "--plot", "a.png"
    )


def test_every_argument_that_names_a_file_is_guarded():
    (commands,) = build_parser()._subparsers._group_actions
    actions = [action for parser in commands.choices.values() for action in parser._actions]
    named = {x.dest for x in actions if re.search(r"FILE|\.npz|EPHEMERIS", str(x.metavar))}
    assert named - {"output", "files", "what"} <= set(INPUT_FLAGS)


def test_a_later_write_removes_what_a_killed_one_left(tmp_path):
    code = (
        "from torusscope.core.files.atomic import atomic_file\n"
        "with atomic_file('x.npz'): print(flush=True); input()"
    )
    killed, living = (start_python("-c", code, stdin=-1) for _ in range(2))
    for writer in (killed, living):
        writer.stdout.readline()
    killed.kill()
    killed.communicate()
    for name in (".t.npz.0123abcd.partial", "mine.partial"):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (0, time.time() - 2 * DAY))
    preset_torus("nrho-9-2").save("t.npz")
    living.communicate("\n")
    assert sorted(os.listdir()) == ["mine.partial", "t.npz", "x.npz"]  # noqa: PTH208


@pytest.mark.parametrize("output", ["a.oem --time-system UTC", "a.e", "a.bsp", "a.oem"])
def test_an_epoch_means_the_same_to_every_command(capsys, output):
    is_utc, starts = output.endswith(("UTC", ".e")), []
    for words in (
        f"export t.npz {output} --model de421",
        f"keep t.npz --runs 1 --model de421 -o {output}",
        f"fly {' '.join(STATE)} -o {output}",
    ):
        run_json(capsys, *words.split(), "--epoch", "2030-01-01", "--span-days", 1)
        found = ts.read_ephemeris(output.split()[0])
        starts.append((found.epoch - found.epoch.replace(2030, 1, 1, 0, 0, 0, 0)).total_seconds())
        starts[-1] += found.seconds[0]
    assert starts == pytest.approx([69.184 if is_utc else 0.0] * 3, abs=1e-3)


def test_an_epoch_means_the_same_to_every_function():
    options = ts.ExportOptions(model="de421", epoch="2030-01-01", time_system="UTC", span_days=1)
    torus = preset_torus("nrho-9-2")
    kept = ts.keep(torus, options, ts.KeepOptions(runs=1))
    found = kept, ts.fly(torus, options), ts.fly(CAPSTONE[0], options, centre="moon")
    assert {each.epoch[:21] for each in found} == {"2030-01-01T00:01:09.1"}


def test_keep_gives_its_date_and_its_help_the_centre(capsys):
    words = "keep", "t.npz", "--runs", 1, "--span-days", 1, "-o", "k.oem"
    assert "from 2000-01-01T12:00:00 TDB" in run(capsys, *words)[1]
    assert ts.read_ephemeris("k.oem").centre == "Moon"
    assert "the orbit is nearer" in " ".join(run(capsys, "keep", "--help")[1].split())


def test_a_file_is_flown_from_any_date_in_it_and_as_far_as_a_body(capsys):
    flight, time = capstone_flight(), 3.0 * DAY
    # It would have met the Moon, but for a burn on day 3.
    falling = flight.arcs.at(np.array([time]))[0] * [1, 1, 1, 0, 0, 0]
    falling[3:] = -1e-5 * falling[:3]
    earlier = flight.arcs.flow.carry(falling, time, -0.1 * DAY)
    rest = flight.arcs.between(time, 6 * DAY)
    times = np.concatenate([[time - 0.1 * DAY, time], rest.times])
    arcs = Arcs(rest.flow, times, np.vstack([earlier, falling, rest.states]))
    ts.export_flight(replace(flight, arcs=arcs), "t.oem")
    words = "fly", "--ephemeris", "t.oem", "--area-to-mass", 0.025
    whole = run_json(capsys, *words)
    assert "meets the Moon" in whole["notes"][0] and whole["miss_km"] > 100 and whole["days"] < 3
    later = run_json(capsys, *words, "--epoch", "2022-11-28T01:02:03")
    assert later["start"].startswith("2022-11-28T01:02:03") and later["greatest_miss_km"] < 1e-3
    back = run_json(capsys, *words, "--epoch", "2022-11-30", "--span-days", -1)
    assert back["miss_day"] == pytest.approx(-1, abs=0.1) and back["miss_km"] < 1e-3
    assert "runs from 2022-11-27" in refusal(capsys, *words, "--epoch", "2023-01-01")


@pytest.mark.slow
def test_a_report_or_a_flight_file_needs_no_records(capsys):
    relay = "--state", "-198.931445,386.023132,3458.355412,-1.539867,0.022243,-0.091059"
    words = "fly", *relay, "--centre", "moon", "--epoch", "2027-03-01", "--span-days", 3650
    report = run_json(capsys, *words, "-o", "t.flight")
    assert report["records"] == 0 and ts.Flight.load("t.flight").days == 3650
    lowest = min(each["radius_km"] for each in report["periapses"])
    assert lowest == pytest.approx(3039, abs=30)


@pytest.mark.slow
def test_an_interval_is_said_to_hold_only_if_it_holds_every_run():
    torus = torus_of("l2-halo-south", 14.3)
    sky = ts.ExportOptions(model="de421", epoch="2030-01-01", span_days=60)
    asked = ts.KeepOptions(runs=3000, seed=1, every_days=24)
    found = ts.keep(torus, sky, asked)
    assert (
        found.lost
        and not ts.keep(torus, sky, replace(asked, every_days=found.holding_every_days)).lost
    )


def test_the_median_stray_is_of_all_the_runs():
    sky = ts.ExportOptions(model="de421", span_days=7)
    found = ts.keep(preset_torus("nrho-9-2"), sky, ts.KeepOptions(runs=301))
    every = np.hstack([fly_block(found._plan, found.options, n).strays for n in range(4)])
    assert found.strays[1:, 0] == pytest.approx(np.median(every, axis=1)[1:], rel=0.011)


def test_a_short_segment_gets_enough_records(tmp_path):
    flight = with_burn(nrho_flight())
    flight = replace(flight, arcs=flight.arcs.between(0.0, 10 * DAY + 100))
    ts.export_flight(flight, "t.e", ts.ExportOptions(step_s=600))
    assert "InterpolationSamplesM1  7" in (tmp_path / "t.e").read_text()
    assert [len(each.seconds) for each in ts.read_ephemeris("t.e").segments()] == [1441, 8]


def test_each_file_reports_its_own_error_of_interpolation(tmp_path):
    flight, options = capstone_flight(), ts.ExportOptions(step_s=1800, centre="moon")
    middles = np.arange(900, 6.5 * DAY, 1800)
    truth = flight.at(middles / DAY)[:, :3]
    reported = ts.export_flight(flight, "t.bsp", options).interpolation_m
    handle = spice.spklef(shutil.copy("t.bsp", "u.bsp"))
    start = (2459908.5 - 2451545) * DAY
    places = [spice.spkgps(-999, start + time, "J2000", 301)[0] for time in middles]
    spice.spkuef(handle)
    assert reported == pytest.approx(1000 * np.linalg.norm(places - truth, axis=1).max(), rel=0.01)
    reported = ts.export_flight(flight, "t.oem", options).interpolation_m
    places = Message(tmp_path / "t.oem").interpolate(middles)
    assert reported == pytest.approx(1000 * np.linalg.norm(places - truth, axis=1).max(), rel=0.01)
    text = (tmp_path / "t.oem").read_text()
    assert "?" not in text and re.search(r"\d deg to [\d.]+ deg from the Sun", text)


def test_a_sun_earth_orbit_has_its_periapses_about_the_earth():
    options = ts.ExportOptions(model="de421", span_days=400)
    report = ts.export_torus(preset_torus("sun-earth-quasi-halo"), "t.oem", options)
    assert report.periapsis_body == "Earth" and len(report.periapses) in (2, 3)


def test_a_column_that_wraps_round_is_named_at_once(capsys):
    turns = np.arange(3000)[:, None] * [0.0412, 0.0412 * 2**0.5]
    angle = 2 * np.pi * turns[:, 0] + 0.2 * np.sin(2 * np.pi * turns[:, 1])
    columns = np.column_stack([np.pi * np.cos(2 * np.pi * turns[:, 1]), np.degrees(angle) % 360])
    np.save("a.npy", columns)
    found = run_json(capsys, "find", "--trajectory", "a.npy")
    assert found["status"] == "unresolved" and "Column 2 looks like a wrapped" in found["message"]
    advice = found["message"].rstrip(".").split()[-2:]
    assert run_json(capsys, "find", "--trajectory", "a.npy", *advice)["dimension"] == 2

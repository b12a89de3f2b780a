"""Trajectories as other programs lay them out, with their dates, labels and units of time."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest
from cli.commands import refusal, run, run_json
from torusscope import InputError, read_samples, read_seeds
from torusscope.app.operations.file_kinds import file_kind
from torusscope.core.formats.seeds import seeds_and_notes
from torusscope.core.formats.tables.dates import seconds_of_date

YEAR, DAYS = 365.25, 10.0 * np.arange(120)
DATES = [datetime(2030, 1, 1) + timedelta(day) for day in DAYS]
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def circle(turns):
    cos, sin = np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)
    return np.c_[cos, sin, 0.1 * sin, -sin, cos, 0.1 * cos]


STATES = circle(DAYS / YEAR)


def cells(values, mark=" "):
    return mark.join(f"{value: .17E}" for value in values)


def named(date):
    return f"{date.year}-{MONTHS[date.month - 1]}-{date.day:02}"


def horizons(heading, record):
    rows = (
        record(f"{2462502.5 + day:.9f}", f"A.D. {named(date)} 00:00:00.0000", state)
        for day, date, state in zip(DAYS, DATES, STATES, strict=True)
    )
    stars, facts = "*" * 60, " X= 1.5E+00  Y=-2.5E+00  Z= 1.5E+00\nRadii : 1.0, 2.0, 3.0 km"
    return "\n".join([facts, stars, heading, stars, "$$SOE", *rows, "$$EOE", stars, "1 au= 1.5e8"])


def labelled(day, date, state):
    lines = (" X ={} Y ={} Z ={}", " VX={} VY={} VZ={}")
    return "\n".join([f"{day} = {date} TDB ", *lines]).format(*(cells([v]) for v in state))


def oem_segment(rows, centre="SUN", layout="%Y-%m-%dT%H:%M:%S.000"):
    data = [f"{DATES[row]:{layout}} {cells(STATES[row])}" for row in rows]
    covariance = ["COVARIANCE_START", "EPOCH = 2030-01-01T00:00:00", "1.0", "0.1 1.0"]
    meta = ["META_START", f"CENTER_NAME = {centre}", "INTERPOLATION_DEGREE = 7", "META_STOP"]
    return "\n".join([*meta, "COMMENT 1 2 3 4 5 6", *data, *covariance, "COVARIANCE_STOP\n"])


def stk(rows, keywords="", unit=86400):
    head = f"stk.v.11.0\nBEGIN Ephemeris\nScenarioEpoch 1 Jan 2030 00:00:00.0\n{keywords}\n"
    data = "\n".join(cells([unit * DAYS[row], *STATES[row]]) for row in rows)
    return f"{head}EphemerisTimePosVel\n\n{data}\n\nCovarianceTimePos\n0 1 0 1 0 0 1\nEND Ephemeris"


def tfs(names, rows):
    head = f'@ NAME %05s "TRACK"\n@ Q1 %le 0.28\n* {names}\n$' + " %le" * len(names.split())
    return "\n".join([head, *rows]) + "\n"


OEM, VECTORS = "CCSDS_OEM_VERS = 2.0\nORIGINATOR = TEST\n", "JDTDB\n X Y Z\n VX VY VZ"
LAYOUTS = {
    "Horizons": horizons(VECTORS, labelled),
    "Horizons API": json.dumps({"result": horizons(VECTORS, labelled)}),
    "Horizons, no labels": horizons(
        VECTORS, lambda day, date, s: f"{day} = {date} TDB\n{cells(s[:3])}\n{cells(s[3:])}"
    ),
    "Horizons CSV": horizons(
        "JDTDB, Calendar Date (TDB), X, Y, Z, VX, VY, VZ,",
        lambda day, date, state: f"{day}, {date}, {cells(state, ', ')},",
    ),
    "OEM": OEM + oem_segment(range(120)),
    "OEM, days of the year": OEM + oem_segment(range(120), layout="%Y-%jT%H:%M:%SZ"),
    "OEM, segments": OEM + oem_segment(range(50)) + oem_segment(range(49, 120)),
    "STK": stk(range(120), "NumberOfEphemerisPoints 120"),
    "STK, segments": stk([*range(50), *range(49, 120)], "TimeFormat EpDays", 1),
}


def saved(tmp_path, text):
    (path := tmp_path / "run.txt").write_text(text, "utf-8")
    return path


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_ephemeris_gives_its_states_and_its_period(capsys, tmp_path, layout):
    path = saved(tmp_path, LAYOUTS[layout])
    samples = read_samples(path)
    assert np.array_equal(samples.values, STATES) and file_kind(path) == "trajectory"
    assert [n.split()[0].lower() for n in samples.coordinates] == ["x", "y", "z", "vx", "vy", "vz"]
    report = run_json(capsys, "find", "--trajectory", path)
    assert report["rotation_vector"] == pytest.approx([0.0273785079], abs=1e-10)
    assert report["periods"] == pytest.approx([YEAR * {"days": 1, "s": 86400}[report["time_unit"]]])


@pytest.mark.parametrize("layout", ["Horizons", "OEM", "STK"])
def test_a_damaged_record_is_named_by_its_line(tmp_path, layout):
    text, value = LAYOUTS[layout], cells(STATES[7, :1])
    line = text[: text.index(value)].count("\n") + (layout != "Horizons")
    with pytest.raises(InputError, match=f"line {line}: expected 7 values"):
        read_samples(saved(tmp_path, text.replace(value, "", 1)))


def test_segments_about_different_centres_are_not_joined(tmp_path):
    path = saved(tmp_path, OEM + oem_segment(range(50)) + oem_segment(range(50, 120), "EARTH"))
    with pytest.raises(InputError, match=r"only=\{'segment': '1'\}"):
        read_samples(path)
    assert np.array_equal(read_samples(path, only={"segment": 2}).values, STATES[50:])


def test_a_last_step_that_is_cut_short_is_left_out(tmp_path):
    text = LAYOUTS["STK"].replace(cells([86400 * DAYS[-1]]), cells([86400 * (DAYS[-1] - 3)]))
    samples = read_samples(saved(tmp_path, text))
    assert np.array_equal(samples.values, STATES[:-1]) and "last sample" in samples.notes[0]


def test_tfs_keeps_its_names_and_t_is_a_coordinate(capsys, tmp_path):
    states = circle(0.2813 * np.arange(200))[:, :4]
    rows = [f"1 {turn} {cells(state)}" for turn, state in enumerate(states)]
    path = saved(tmp_path, tfs("NUMBER TURN X PX T PT", rows))
    assert read_samples(path).coordinates == ("X", "PX", "T", "PT")
    report = run_json(capsys, "find", "--trajectory", path, "--ignore", "TURN")
    assert (report["rotation_vector"], report["periods"]) == (pytest.approx([0.2813]), None)


@pytest.mark.parametrize("monitor", ["NAME", "S"])
def test_one_particle_at_one_monitor_must_be_chosen(capsys, tmp_path, monitor):
    places = {"NAME": ['"BPM.A"', '"BPM.B"'], "S": ["0", "12.5"]}[monitor]

    def tracked(turns):
        rows = [
            f"#segment {turn}\n{place} {particle} {turn} {cells(circle(tune * turn + at)[0, :2])}"
            for turn in range(turns)
            for at, place in zip((0, 0.1), places, strict=True)
            for particle, tune in ((1, 0.2813), (2, 0.3107))
        ]
        path = saved(tmp_path, tfs(f"{monitor} NUMBER TURN X PX", rows))
        return "find", "--trajectory", path

    assert "3 turns or samples each are too few" in refusal(capsys, *tracked(3))
    find = tracked(200)
    assert f"--only NUMBER=1 --only {monitor}=" in refusal(capsys, *find, "--ignore", "TURN")
    assert f"column '{monitor}' has 2" in refusal(capsys, *find, "--only", "number=2")
    assert "has 2 (1, 2)" in refusal(capsys, *find, "--only", "number=3")
    place = f"{monitor}={places[1]}".replace('"', "")
    report = run_json(capsys, *find, "--only", "number=2", "--only", place)
    assert report["rotation_vector"] == pytest.approx([0.3107])


@pytest.mark.parametrize("mark", [";", " "])
@pytest.mark.parametrize(
    "form",
    [
        "{y}-{m}-{d:02}",
        "{d}-{m}-{y}",
        "{d} {m} {y}",
        "{m} {d}, {y} 6:30 PM",
        "{y} {m} {d} 06:00:00",
    ],
)
def test_dates_may_name_their_months(tmp_path, form, mark):
    dates = (form.format(y=d.year, m=MONTHS[d.month - 1], d=d.day) for d in DATES)
    rows = (f"{date}{mark}{cells(s[:2], mark)}" for date, s in zip(dates, STATES, strict=True))
    samples = read_samples(saved(tmp_path, "\n".join([mark.join(["when", "x", "y"]), *rows])))
    assert np.array_equal(samples.values, STATES[:, :2])
    assert (samples.step, samples.time_unit) == (10, "days")


def test_dates_are_the_moments_that_they_name():
    expected = (datetime(2031, 9, 2, 12, 5) - datetime(2000, 1, 1)).total_seconds()
    for text in ("September 2, 2031 12:05 pm", "2031-245T12:05:00", "2031-09-02T14:05+02:00"):
        assert seconds_of_date(text) == expected
    assert {seconds_of_date(text) for text in ("02/09/2031", "31 Feb 2031", "Mars 2 2031")} == {
        None
    }


@pytest.mark.parametrize(
    ("heading", "period"),
    [
        ("t (Myr)", "365.2500 Myr"),
        ("time_s", "365.2500 s"),
        ("MJD", "365.2500 days"),
        ("times", None),
    ],
)
def test_periods_are_in_the_unit_of_the_time_column(capsys, tmp_path, heading, period):
    rows = [cells(row, ",") for row in np.c_[DAYS, STATES[:, :2]]]
    path = saved(tmp_path, "\n".join([f"{heading},x,y", *rows]))
    out = run(capsys, "find", "--trajectory", path)[1]
    assert period in out if period else "periods" not in out


@pytest.mark.parametrize("phase", [0.05, 0.2, 0.6])
@pytest.mark.parametrize("turns", [0.02, 0.3, 0.65, 0.9, 1.0, 1.3, 33.0])
def test_less_than_a_revolution_is_too_short(capsys, tmp_path, turns, phase):
    states = circle(phase + np.linspace(0, turns, 100))[:, :2]
    rows = [cells(row, ",") for row in np.c_[20 * np.arange(100), states]]
    path = saved(tmp_path, "\n".join(["time,x,y", *rows]))
    samples = read_samples(path)
    assert samples.coordinates == ("x", "y") and bool(samples.objection) == (turns < 1)
    if turns < 1:
        report = run_json(capsys, "find", "--trajectory", path)
        assert report["status"] == "unresolved" and "less than a revolution" in report["message"]


def test_a_column_that_grows_beside_the_time_may_be_an_angle(tmp_path):
    rows = [cells(row, ",") for row in np.c_[DAYS, DAYS + STATES[:, 0], STATES[:, 1]]]
    with pytest.raises(InputError, match="'lon' only ever runs one way"):
        read_samples(saved(tmp_path, "\n".join(["t,lon,r", *rows])))


@pytest.mark.parametrize(
    "last", ["Total,1.5,3", "TOTAL:,,3", "Итого,1.5,3", ",1.5,3", "Sum,1.5,3\nMean,0.75,1.5"]
)
def test_totals_are_not_seeds(tmp_path, last):
    path = saved(tmp_path, f"name,x,y\na,0.5,2\nb,1,1\n{last}\n")
    seeds, notes = seeds_and_notes(path, "xy")
    assert seeds.tolist() == read_seeds(path, "xy").tolist() == [[0.5, 2], [1, 1]]
    assert "line 4" in notes[0] and len(notes) == last.count("\n") + 1


@pytest.mark.parametrize(
    "rows", ["1.5,0 2,0 3.5,0", "0.1,0.3 0.2,0.6 0.3,0.9", "0,0 0.5,0 0,0.5 0.5,0.5"]
)
def test_a_seed_may_be_the_sum_of_the_others(tmp_path, rows):
    text = "kind,x,y\n" + "".join(f"mean,{row}\n" for row in rows.split())
    assert len(read_seeds(saved(tmp_path, text), "xy")) == len(rows.split())


def test_a_quoted_cell_may_hold_line_breaks(tmp_path):
    text = 'x,note,y\n0.5,"one\ntwo\nthree",2\n1,"",4\n2,four,{}\n'
    assert read_seeds(saved(tmp_path, text.format(7)), "xy").tolist() == [[0.5, 2], [1, 4], [2, 7]]
    with pytest.raises(InputError, match="line 6"):
        read_seeds(saved(tmp_path, text.format("n/a")), "xy")


@pytest.mark.parametrize("name", ["projection", "project", "wavenumbers", "format_version"])
def test_an_array_may_have_any_name(tmp_path, name):
    np.savez(path := tmp_path / "run.npz", **{name: STATES})
    assert file_kind(path) == "trajectory" and np.array_equal(read_samples(path).values, STATES)


@pytest.mark.parametrize("name", ["PKx", "MATLAB_x"])
def test_a_header_may_begin_like_a_binary_file(tmp_path, name):
    path = saved(tmp_path, "\n".join([f"{name},y", *(cells(s[:2], ",") for s in STATES)]))
    assert file_kind(path) == "trajectory" and read_samples(path).coordinates == (name, "y")

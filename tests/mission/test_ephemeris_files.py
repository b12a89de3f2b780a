"""Time scales, epochs and centres, as the readers of mission design tools need them."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers
from cli.commands import refusal, run
from mission.truth import torus_of
from oem import OrbitEphemerisMessage
from torusscope import ExportOptions, InputError, export_torus
from torusscope.core.formats.ephemeris.epochs import read_epoch
from torusscope.core.formats.ephemeris.oem import write_oem
from torusscope.core.formats.ephemeris.records import Ephemeris
from torusscope.core.formats.ephemeris.stk import write_stk

iers.conf.auto_download = False
pytestmark = pytest.mark.filterwarnings("ignore:ERFA function.*dubious year")


def exported(path, **options):
    export_torus(torus_of("dro-small"), path, ExportOptions(**options))
    return path


def records(path):
    """The times as written, and the states."""
    rows = [line.split() for line in path.read_text().splitlines() if line[:1].isdigit()]
    return [row[0] for row in rows], np.array([row[1:] for row in rows], dtype=float)


def stk_keywords(path):
    lines = [line for line in path.read_text().splitlines() if line[:1].isalpha()]
    return {key: value.strip() for key, _, value in (line.partition(" ") for line in lines)}


def test_the_message_that_gmat_needs(capsys, tmp_path):
    torus_of("dro-small").save(tmp_path / "t.npz")
    flags = ("--oem-version", "1.0", "--time-system", "UTC", "--span-days", 30)
    flags += ("--epoch", "01 Jul 2030 00:00:00.000")
    assert run(capsys, "export", tmp_path / "t.npz", tmp_path / "t.oem", *flags) == (0, "", "")
    message = OrbitEphemerisMessage.open(tmp_path / "t.oem")
    assert (message.version, message.segments[0].metadata["TIME_SYSTEM"]) == ("1.0", "UTC")
    times, _ = records(tmp_path / "t.oem")
    assert (times[0], times[-1]) == ("2030-07-01T00:00:00.000000", "2030-07-31T00:00:00.000000")
    assert "TAI - UTC stays 37 s" in (tmp_path / "t.oem").read_text()


def test_utc_and_tdb_files_hold_one_trajectory(tmp_path):
    options = {"epoch": "2016-12-20 UTC", "periapsis_time": "2016-12-01 TDB", "span_days": 20}
    utc = OrbitEphemerisMessage.open(exported(tmp_path / "u.oem", time_system="UTC", **options))
    tdb = OrbitEphemerisMessage.open(exported(tmp_path / "t.oem", step_s=3000, **options))
    for state in list(utc.states)[5:-5:20]:
        assert tdb(state.epoch.tdb).position == pytest.approx(state.position, abs=1e-4)


def test_a_leap_second_within_the_span(tmp_path):
    options = {"epoch": "2016-12-31T23:59:58.5Z", "span_days": 3 / 86400, "step_s": 1}
    times, states = records(exported(tmp_path / "t.oem", time_system="UTC", **options))
    assert [time[11:21] for time in times] == [
        *("23:59:58.5", "23:59:59.5", "23:59:60.5", "00:00:00.5")
    ]
    elapsed, same_states = records(exported(tmp_path / "t.e", **options))
    assert list(map(float, elapsed)) == [0, 1, 2, 3] and np.array_equal(states, same_states)


def test_the_layout_of_an_stk_file(tmp_path):
    path = exported(tmp_path / "t.e", epoch="9 Sep 2009 16:00:00.000", centre="smaller")
    assert stk_keywords(path) == {
        "stk.v.10.0": "",
        "BEGIN": "Ephemeris",
        "NumberOfEphemerisPoints": str(len(records(path)[0])),
        "ScenarioEpoch": "9 Sep 2009 16:00:00.000000",
        "InterpolationMethod": "Lagrange",
        "InterpolationSamplesM1": "7",
        "CentralBody": "Moon",
        "CoordinateSystem": "J2000",
        "DistanceUnit": "Kilometers",
        "EphemerisTimePosVel": "",
        "END": "Ephemeris",
    }
    assert path.read_text().startswith("stk.v.") and "not a real ephemeris" in path.read_text()


def test_unequally_spaced_records_keep_their_moments(tmp_path):
    seconds, states = np.array([7.25, 1000.000123, 9e6, 4e8]), np.arange(24.0).reshape(4, 6)
    ephemeris = Ephemeris(
        epoch=datetime(2012, 5, 1), seconds=seconds, states=states, centre="Mars", frame="ICRF"
    )
    start = Time("2012-05-01", scale="tdb")
    write_oem(tmp_path / "t.oem", ephemeris, "1.0", "UTC", "probe")
    moments = Time([s.epoch for s in OrbitEphemerisMessage.open(tmp_path / "t.oem").states])
    assert (moments.tdb - start).sec == pytest.approx(seconds, abs=2e-6, rel=0)
    write_stk(tmp_path / "t.e", ephemeris)
    elapsed, written = records(tmp_path / "t.e")
    assert np.double(elapsed) == pytest.approx((moments - moments[0]).sec, abs=2e-6, rel=0)
    assert stk_keywords(tmp_path / "t.e")["ScenarioEpoch"].endswith(moments[0].isot[11:19], 0, -7)
    assert np.array_equal(written, states)


@pytest.mark.parametrize(
    ("text", "reading", "scale"),
    [
        ("2030-01-31", "2030-01-31", "tdb"),
        ("2030-031T12:00:00.5 TT", "2030-01-31T12:00:00.5", "tt"),
        ("2030-01-31T14:00+02:00 UTC", "2030-01-31T12:00", "utc"),
        ("9 Sep 2009 16:00:00.000000000 UTCG", "2009-09-09T16:00", "utc"),
        ("2455084.16666666666667 JDate", "2009-09-09T16:00", "utc"),
        ("'01 jan 2000 11:59:28.000' UTCGregorian", "2000-01-01T12:00", "tai"),
        ("21545 TAIModJulian", "2000-01-01T12:00", "tai"),
        ("21545.00000039794 A1ModJulian", "2000-01-01T12:00", "tai"),
        ("31 Dec 2016 23:59:60.250 UTC", "2017-01-01T00:00:36.25", "tai"),
        ("1 Jan 2200 UTC", "2200-01-01T00:00:37", "tai"),
    ],
)
def test_epochs_as_other_tools_write_them(text, reading, scale):
    moment = Time(read_epoch("the epoch", text).moment("TDB"), scale="tdb")
    assert abs((moment - Time(reading, scale=scale).tdb).sec) < 2e-6


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("t.oem", {"epoch": "21545"}, "TAIModJulian"),
        ("t.oem", {"epoch": "30 Feb 2030"}, "must be a date"),
        ("t.oem", {"epoch": "2030-366"}, "must be a date"),
        ("t.oem", {"epoch": "2016-12-31T23:59:60"}, "TDB has no leap second"),
        ("t.e", {"epoch": "2030-12-31T23:59:60"}, "UTC has no leap second"),
        ("t.e", {"epoch": "1969-07-20"}, "1972"),
        ("t.e", {"epoch": "0001-01-01 TDB"}, "1972"),
        ("t.e", {"epoch": "9999-12-31T23:59:59"}, "9999"),
        ("t.e", {"centre": "barycentre"}, "about a body"),
    ],
)
def test_what_no_reader_could_take_leaves_no_file(tmp_path, name, options, cause):
    with pytest.raises(InputError, match=cause):
        exported(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_an_unknown_centre_is_asked_for(capsys, tmp_path):
    torus = torus_of("dro-small")
    parameters = {"mu": 0.0128, "e": 0.0549, "length_km": 4e5, "time_s": 4e5}
    replace(torus, metadata=torus.metadata | {"parameters": parameters}).save(tmp_path / "t.npz")
    words = ("export", tmp_path / "t.npz", tmp_path / "t.oem", "--span-days", 1)
    assert "--centre-name" in refusal(capsys, *words)
    assert run(capsys, *words, "--centre-name", "Didymos")[0] == 0
    (segment,) = OrbitEphemerisMessage.open(tmp_path / "t.oem").segments
    assert segment.metadata["CENTER_NAME"] == "DIDYMOS"

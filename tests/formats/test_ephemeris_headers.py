"""Each line of a heading that changes what the numbers mean is understood, or refused by name."""

import gzip
import math
from contextlib import chdir
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
import spiceypy as spice
from cli.commands import refusal, run_json
from flights.missions import DAY, capstone_flight, field_text, horizons_text, xml_text
from mission.sky_truth import kernel
from torusscope import ExportOptions, InputError, fly, read_ephemeris, read_samples
from torusscope.core.formats.gravity_field import read_gravity_field
from torusscope.systems.mission.sky.fields import grail_field

START, JULIAN, C = datetime(2022, 11, 25), 2459908.5, 299_792.458
DAYS = np.linspace(0, 2, 17)
BEHIND_TDB = {"TDB": 0, "TT": 0, "TAI": 32.184, "GPS": 51.184, "UTC": 69.184}  # to 2 ms


def date(day, clock="TDB"):
    return (START + timedelta(days=day, seconds=-BEHIND_TDB[clock])).isoformat("T", "microseconds")


def numbers(state):
    return " ".join(map(repr, state.tolist()))


def segment(days, states=None, centre="moon", clock="TDB", **more):
    states = capstone_flight().at(days, centre=centre) if states is None else states
    keys = {"OBJECT_NAME": "A", "CENTER_NAME": centre, "REF_FRAME": "ICRF", "TIME_SYSTEM": clock}
    heading = [f"{key} = {value}" for key, value in (keys | more).items()]
    records = [f"{date(day, clock)} {numbers(x)}" for day, x in zip(days, states, strict=True)]
    return "\n".join(["META_START", *heading, "META_STOP", *records, ""])


def saved(tmp_path, *parts, first="CCSDS_OEM_VERS = 2.0\n"):
    (path := tmp_path / "t.txt").write_text(first + "".join(parts))
    return path


def km_from_truth(ephemeris):
    days = (ephemeris.seconds + (ephemeris.epoch - START).total_seconds()) / DAY
    truth = capstone_flight().at(days.clip(0), centre=ephemeris.centre)
    return np.abs(ephemeris.states - truth)[:, :3].max()


@pytest.mark.parametrize("clock", BEHIND_TDB)
def test_each_clock_of_an_oem(tmp_path, clock):
    found = read_ephemeris(saved(tmp_path, segment(DAYS, clock=clock)))
    assert abs((found.epoch - START).total_seconds()) < 0.002 and km_from_truth(found) < 0.002


@pytest.mark.parametrize("is_xml", [False, True])
def test_records_outside_the_useable_span_are_padding(tmp_path, is_xml):
    states = capstone_flight().at(DAYS)
    states[[0, 1, -1]] += 500
    useable = {"USEABLE_START_TIME": date(DAYS[2]), "USEABLE_STOP_TIME": date(DAYS[-2])[:19]}
    path = saved(tmp_path, segment(DAYS, states, **useable))
    if is_xml:
        path.write_text(xml_text(path.read_text()))
    assert len(read_ephemeris(path).seconds) == len(read_samples(path).values) == 14
    assert km_from_truth(read_ephemeris(path)) < 1e-6


def test_segments_may_overlap_in_their_padding_and_differ_in_centre_and_clock(tmp_path):
    first = segment(DAYS[:12], USEABLE_STOP_TIME=date(1))
    second = segment(DAYS[5:], centre="earth", clock="TAI", USEABLE_START_TIME=date(1, "TAI"))
    found = read_ephemeris(saved(tmp_path, first, second))
    assert found.centre == "Moon" and found.seconds[-1] == pytest.approx(2 * DAY, abs=0.01)
    assert km_from_truth(found) < 0.005
    assert found.states[-1, 3:] == pytest.approx(capstone_flight().at(2)[3:], abs=1e-7)


def test_a_segment_goes_on_after_one_that_lies_inside_it(tmp_path):
    found = read_ephemeris(saved(tmp_path, segment(DAYS), segment(DAYS[4:9] + 0.01)))
    assert found.seconds[-1] == pytest.approx(2 * DAY) and (np.diff(found.seconds) > 0).all()
    assert km_from_truth(found) < 0.005


def test_one_object_of_an_oem_is_chosen(capsys, tmp_path):
    other = segment(DAYS, capstone_flight().at(DAYS) + 9, OBJECT_NAME="B")
    path = saved(tmp_path, other, segment(DAYS))
    assert "--spacecraft" in refusal(capsys, "fly", "--ephemeris", path)
    assert km_from_truth(read_ephemeris(path, spacecraft="a")) < 1e-6


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"TIME_SYSTEM": "TCB"}, "time system 'TCB'"),
        ({"REF_FRAME": "RTN"}, "frame 'RTN'"),
        ({"USEABLE_START_TIME": "soon"}, "USEABLE_START_TIME is 'SOON'"),
        ({"USEABLE_START_TIME": date(9)}, "useable span"),
    ],
)
def test_what_an_oem_says_and_is_not_known_is_named(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        read_ephemeris(saved(tmp_path, segment(DAYS, **changes)))


def test_xml_in_metres_is_refused(tmp_path):
    text = xml_text(segment(DAYS)).replace("<X>", '<X units="m">')
    with pytest.raises(InputError, match="X in 'm'"):
        read_ephemeris(saved(tmp_path, text, first=""))


def stk(times, keywords="", section="EphemerisTimePosVel"):
    states = 1000 * capstone_flight().at(DAYS)
    records = [f"{time} {numbers(state)}" for time, state in zip(times, states, strict=True)]
    heading = f"ScenarioEpoch 24 Nov 2022 23:58:50.817\nCentralBody Moon\n{keywords}"
    return "\n".join(["stk.v.11.0", "CoordinateSystem ICRF", heading, section, *records, "END"])


@pytest.mark.parametrize(
    ("keywords", "times"),
    [
        ("TimeFormat ISO-YMD", [date(day, "UTC") for day in DAYS]),
        ("TimeFormat TDBG", [f"{START + timedelta(day):%d %b %Y %H:%M:%S.000}" for day in DAYS]),
        ("TimeFormat JDate", JULIAN + DAYS - 69.184 / DAY),
        ("TimeFormat EpHr", 24 * DAYS),
        ("TimeScale TDB", DAY * DAYS),
    ],
)
def test_each_time_format_of_stk(tmp_path, keywords, times):
    found = read_ephemeris(saved(tmp_path, stk(times, keywords), first=""))
    assert found.seconds[-1] == pytest.approx(2 * DAY) and km_from_truth(found) < 0.002


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"keywords": "TimeFormat YYDDD"}, "'YYDDD'"),
        ({"keywords": "DistanceUnit Feet"}, "'Feet'"),
        ({"section": "EphemerisEcfTimePosVel"}, "'Ecf'"),
    ],
)
def test_what_stk_says_and_is_not_known_is_named(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        read_ephemeris(saved(tmp_path, stk(DAY * DAYS, **changes), first=""))


def barycentric(links, days):
    parts = (kernel()[link].compute_and_differentiate(JULIAN, days) for link in links)
    return sum(np.vstack([place, rate / DAY]).T for place, rate in parts)


def test_light_time_is_taken_out(tmp_path):
    days, delays = DAYS + 1, np.zeros(len(DAYS))
    for _ in range(4):
        moon = barycentric([(0, 3), (3, 301)], days - delays)
        seen = capstone_flight().at(days - delays) + moon - barycentric([(0, 10)], days)
        delays = np.linalg.norm(seen[:, :3], axis=1) / C / DAY
    text = horizons_text(days, seen, "Sun (10)", kind="LT CORRECTED cartesian states")
    found = read_ephemeris(saved(tmp_path, text, first=""))
    assert km_from_truth(found) < 0.005
    assert km_from_truth(replace(found, states=seen)) > 3


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("GEOMETRIC", "LT+S CORRECTED", "VEC_CORR='NONE'"),
        ("GEOMETRIC", "APPARENT", "VEC_CORR='NONE'"),
        ("JDTDB", "JDUT+08:00", "dates in 'JDUT.08"),
        (": ICRF", ": FK4/B1950.0\nCoordinate systm: Ecliptic and Mean Equinox of Ref", "B1950"),
        (": ICRF", ": ICRF\nCoordinate systm: Moon mean equator and node of date", "Moon mean"),
        (": ICRF", ": ITRF93", "ITRF93.*REF_PLANE"),
    ],
)
def test_what_horizons_says_and_is_not_known_is_named(tmp_path, old, new, cause):
    text = horizons_text(DAYS, capstone_flight().at(DAYS)).replace(old, new)
    with pytest.raises(InputError, match=cause):
        read_ephemeris(saved(tmp_path, text, first=""))


def spk(path, *segments):
    """Each is a target, its centre's number, its days and its states."""
    with chdir(path.parent):  # on Windows SPICE opens only paths in ASCII
        handle = spice.spkopn(path.name, "test", 0)
    for target, centre, days, states in segments:
        times = (JULIAN - 2451545 + days) * DAY
        spice.spkw13(
            handle, target, centre, "J2000", *times[[0, -1]], "s", 7, len(days), states, times
        )
    spice.spkcls(handle)
    return path


def test_a_kernel_may_change_its_centre_and_hold_other_bodies(capsys, tmp_path):
    flight, days = capstone_flight(), DAYS / 2  # well before its perilune
    first = -5, 399, days[:9], flight.at(days[:9], centre="earth")
    second = -5, 301, days[8:], flight.at(days[8:])
    antenna = -5000, -5, days, np.zeros((len(days), 6))
    assert km_from_truth(read_ephemeris(spk(tmp_path / "a.bsp", first, second, antenna))) < 0.05
    path = spk(tmp_path / "b.bsp", first, second, (-6, 301, days, flight.at(days) + 1))
    assert "--spacecraft" in refusal(capsys, "identify", path)
    words = "fly", "--ephemeris", path, "--spacecraft", -5, "--area-to-mass", 0.025
    assert run_json(capsys, *words)["greatest_miss_km"] < 0.05


def unnormalised(field):
    n, m = np.indices(field.coefficients.shape)
    ratio = np.vectorize(lambda n, m: math.factorial(abs(n - m)) / math.factorial(n + m))(n, m)
    factors = np.sqrt(np.where(m, 2.0, 1.0) * (2 * n + 1) * ratio)
    return replace(field, coefficients=field.coefficients * factors)


@pytest.mark.parametrize(
    ("layout", "old", "new"),
    [
        ("pds", "99, 99, 1,", "99, 99, 0,"),
        ("icgem", "end_of_head", "norm unnormalized (as in the paper)\nend_of_head"),
        ("cof", " 1.00000000000000e+00", " 0.00000000000000e+00"),
    ],
)
def test_a_field_is_read_in_each_layout_packed_or_unnormalised(tmp_path, layout, old, new):
    field, path = grail_field(8), tmp_path / "f"
    assert unnormalised(field).coefficients[2, 0].real == pytest.approx(-2.0322e-4, rel=1e-4)  # -J2
    plain = field_text(unnormalised(field), layout).replace(old, new).encode()
    for data in (gzip.compress(field_text(field, layout).encode()), plain):
        path.write_bytes(data)
        found = read_gravity_field(path, 8)
        assert found.coefficients == pytest.approx(field.coefficients, rel=1e-9)
        assert (found.gm, found.radius) == pytest.approx((field.gm, field.radius))


def test_a_short_field_is_used_as_far_as_it_goes_unless_more_is_asked(tmp_path):
    (path := tmp_path / "f.cof").write_text(field_text(grail_field(2), "cof"))
    start = capstone_flight().at(0)
    flight = fly(start, ExportOptions(gravity_field=path), span_days=0.1, centre="moon")
    assert "f.cof to degree 2" in str(flight.arcs.flow.forces[1])
    with pytest.raises(InputError, match="lacks the term of degree 3"):
        fly(start, ExportOptions(gravity_field=path, harmonics=3), span_days=0.1, centre="moon")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("end_of_head", "norm schmidt\nend_of_head", "'schmidt'"),
        ("end_of_head", "product_type topography\nend_of_head", "'topography'"),
        ("end_of_head", "tide_system mean_tide\nend_of_head", "mean_tide"),
        ("gfc 2 0", "gfct 2 0", "gfct is a term that changes with time"),
    ],
)
def test_what_a_field_says_and_is_not_known_is_named(tmp_path, old, new, cause):
    (path := tmp_path / "f").write_text(field_text(grail_field(4), "icgem").replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_gravity_field(path, 4)

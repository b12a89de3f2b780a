"""Trajectories in the ephemeris model, against scipy and jplephem."""

import struct
from dataclasses import replace

import numpy as np
import pytest
from cli.commands import refusal, run, run_json
from jplephem.excerpter import write_excerpt
from mission.sky_truth import Message, kernel, preset_torus
from mission.truth import torus_of
from scipy.spatial import KDTree
from torusscope import (
    ExportOptions,
    InputError,
    Settings,
    export_torus,
    extrude,
    find_family,
    find_torus,
    make_system,
)
from torusscope.core.formats.ephemeris import planets
from torusscope.systems.mission.correction import gaps
from torusscope.systems.mission.sky import pairs

DAY = 86400


def in_sky(path, torus=None, **options):
    options = {"model": "de421", "epoch": "2030-01-01", "span_days": 20} | options
    return export_torus(torus or preset_torus("nrho-9-2"), path, ExportOptions(**options))


def norm(vectors):
    return np.linalg.norm(vectors, axis=-1)


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    path = tmp_path_factory.mktemp("sky") / "nrho.oem"
    return in_sky(path, span_days=365), Message(path)


@pytest.fixture
def excerpt(tmp_path):
    """DE421 from December 2029 to February 2030."""
    with (tmp_path / "mine.bsp").open("w+b") as stream:
        write_excerpt(kernel(), stream, 2462471.5, 2462561.5, list(kernel().daf.summaries()))
    return tmp_path / "mine.bsp"


def check_a_day(message, time):
    """The day around `time` is flown again; both the records and their interpolation meet it."""
    first, last = np.searchsorted(message.times, [time - DAY / 2, time + DAY / 2]) - [1, 0]
    flown, times = message.fly(first, last), message.times[first : last + 1]
    assert norm(flown(times)[:3].T - message.states[first : last + 1, :3]).max() < 1e-4
    between = np.interp(np.arange(0, last - first, 0.3), range(len(times)), times)
    for shift in (-1, 0, 1):
        assert norm(flown(between)[:3].T - message.interpolate(between, shift)).max() < 1e-3


@pytest.mark.slow
def test_a_year_of_the_nrho_is_flown_again(year):
    report, message = year
    assert report.gap_km < 1e-3 and report.gap_m_s < 1e-3 and report.interpolation_m < 1
    perilunes = message.seconds([periapsis.time for periapsis in report.periapses])
    for time in (0.51 * DAY, *perilunes[::50], *(100 + np.arange(3)) * DAY, 364.49 * DAY):
        check_a_day(message, time)
    assert np.diff(perilunes).mean() / DAY == pytest.approx(2 / 9 * 29.5306, rel=1e-3)


def test_every_perilune_is_reported(year):
    report, message = year
    times = message.seconds([periapsis.time for periapsis in report.periapses])
    assert len(times) == 56
    near = (times[:, None] + np.arange(-2, 3)).ravel()
    radii = norm(message.interpolate(near) - message.places(near)["Moon"]).reshape(-1, 5)
    assert radii[:, 2] == pytest.approx([each.radius_km for each in report.periapses], abs=1e-3)
    assert np.isin(radii.argmin(axis=1), [1, 2, 3]).all()


def test_the_stray_is_the_distance_from_the_torus(year):
    """Found here as the nearest of many points of the torus, at the Moon's mean anomaly."""
    report, message = year
    moon, later = (message.places(message.times + wait)["Moon"] for wait in (0, 60))
    x, z = (v / norm(v)[:, None] for v in (moon, np.cross(moon, later)))
    axes = np.stack([x, np.cross(z, x), z], axis=1) / norm(moon)[:, None, None]
    turning = np.einsum("nij,nj->ni", axes, message.states[:, :3]) - [0.0121505856, 0, 0]
    assert report.curve[1][:, :3] == pytest.approx(turning, abs=1e-6)
    mean = np.radians(134.963 + 13.064993 * (10957.5 + message.times / DAY))
    anomalies = (mean + 0.1098 * np.sin(mean) + 0.0038 * np.sin(2 * mean)) % (2 * np.pi)
    assert np.sin((report.curve[0] - anomalies) / 2) == pytest.approx(0, abs=1e-3)
    theta, spans = np.arange(2000)[:, None] / 2000, np.linspace(0, 2 * np.pi, 25)
    slices = extrude(preset_torus("nrho-9-2"), theta, spans)[..., :3]
    which = np.rint(anomalies / spans[1])
    most = max(
        (KDTree(points).query(turning[which == j])[0] * norm(moon)[which == j]).max()
        for j, points in enumerate(slices)
    )
    assert most < 2500 and report.stray_km == pytest.approx(most, rel=0.25)


@pytest.mark.parametrize(("body", "radius"), [("Earth", 6378.137), ("Moon", 1737.1)])
def test_eclipses_are_those_of_shadow_cones(tmp_path, body, radius):
    report = in_sky(tmp_path / "t.oem", torus_of("dro-small"), epoch="2029-06-18", span_days=10)
    message = Message(tmp_path / "t.oem")
    times = np.arange(0, 10 * DAY, 30.0)
    places = message.places(times)
    axis, craft = places[body] - places["Sun"], message.interpolate(times) - places[body]
    behind = np.sum(craft * axis, axis=1) / norm(axis)
    aside = np.sqrt(norm(craft) ** 2 - behind**2)
    sines = (radius + np.array([[695_700], [-695_700]])) / norm(axis)
    penumbra, umbra = (behind > 0) & (aside * np.sqrt(1 - sines**2) < radius + behind * sines)
    spells = times[1:][np.diff(penumbra)].reshape(-1, 2)

    found = [eclipse for eclipse in report.eclipses if eclipse.body == body]
    assert len(found) == len(spells) > 0 and umbra.any()
    for eclipse, (start, end) in zip(found, spells, strict=True):
        assert message.seconds(eclipse.start) == pytest.approx(start - 15, abs=16, rel=0)
        assert eclipse.minutes == pytest.approx((end - start) / 60, abs=0.51)
        dark = umbra[(start <= times) & (times < end)].sum() / 2
        assert eclipse.umbra_minutes == pytest.approx(dark, abs=0.51)
    assert report.longest_eclipse.minutes == max(each.minutes for each in report.eclipses)


@pytest.mark.parametrize(
    ("preset", "centre", "name", "days"),
    [
        ("sun-earth-quasi-halo", "smaller", "Earth", 730),
        ("sun-earth-quasi-halo", "larger", "Sun", 30),
        ("l1-lissajous", "smaller", "Moon", 60),
        ("earth-moon-section", "larger", "Earth", 60),
    ],
)
def test_other_orbits_and_centres(tmp_path, preset, centre, name, days):
    report = in_sky(tmp_path / "t.oem", preset_torus(preset), centre=centre, span_days=days)
    message = Message(tmp_path / "t.oem")
    assert message.centre == name and ("Jupiter" in message.masses) == preset.startswith("sun")
    is_circular = preset_torus(preset).metadata["parameters"].get("e", 0) == 0
    assert any("e = 0;" in note for note in report.notes) == is_circular
    check_a_day(message, 0.4 * days * DAY)


def test_the_start_is_chosen(tmp_path):
    def first_perilune_in_days(**options):
        report = in_sky(tmp_path / "t.oem", **options)
        return Message(tmp_path / "t.oem").seconds(report.periapses[0].time) / DAY

    assert first_perilune_in_days() == pytest.approx(6.56 / 2, abs=0.2)
    assert first_perilune_in_days(phase=0.4) == pytest.approx(0.656, abs=0.2)
    moved = first_perilune_in_days(theta="0.5") - first_perilune_in_days(theta="0")
    assert abs(moved) == pytest.approx(6.56 / 2, abs=0.3)


def test_the_toruss_units_are_passed_over(tmp_path):
    torus = preset_torus("nrho-9-2")
    parameters = torus.metadata["parameters"] | {"length_km": 389_703}
    other = replace(torus, metadata=torus.metadata | {"parameters": parameters})
    usual, report = in_sky(tmp_path / "t.e"), in_sky(tmp_path / "t.e", other)
    assert report.periapses == usual.periapses and "0.9797 times" in report.notes[0]


def test_the_command_and_its_formats(capsys, tmp_path, excerpt):
    preset_torus("nrho-9-2").save(torus := tmp_path / "t.npz")
    flags = ("--epoch", "2030-01-01 TDB", "--span-days", 20, "--step-s", 3600)
    report = run_json(capsys, "export", torus, tmp_path / "t.oem", "--model", "de421", *flags)
    assert (report["records"], len(report["periapses"])) == (481, 3)
    assert report["interpolation_m"] > 1000  # equal steps are the user's, and so is their error
    status, out, _ = run(capsys, "export", torus, tmp_path / "t.csv", "--kernel", excerpt, *flags)
    assert status == 0 and "mine.bsp" in out and "eclipses by the Earth" in out
    table = np.loadtxt(tmp_path / "t.csv", delimiter=",", skiprows=1)
    assert table[24, :2].tolist() == [DAY, 2462503.5]
    assert table[:, 2:] == pytest.approx(Message(tmp_path / "t.oem").states, abs=1e-4)
    assert "radiation pressure" in (tmp_path / "t.csv").read_text()
    for words, cause in [
        (("t.oem", "--phase", 0.5), "is for --model de421"),
        (("t.csv", "--model", "de421", "--points", 9), "is for --model three-body"),
        (("t.vtk", "--model", "de421"), "not .vtk"),
        (("t.oem", "--json"), "has none"),
    ]:
        assert cause in refusal(capsys, "export", torus, tmp_path / words[0], *words[1:])


def test_progress_and_stopping(tmp_path):
    seen, options = [], ExportOptions(model="de421")
    arguments = (preset_torus("nrho-9-2"), tmp_path / "t.oem", options)
    assert export_torus(*arguments, progress=seen.append, should_stop=lambda: len(seen) > 1) is None
    assert seen[0].km > seen[1].km > 0 and not list(tmp_path.iterdir())


def refused(tmp_path, cause, torus=None, **options):
    with pytest.raises(InputError, match=cause):
        in_sky(tmp_path / "no.oem", torus, **options)
    assert not list(tmp_path.glob("*no.oem*"))


def test_what_cannot_be_flown_leaves_no_file(tmp_path, monkeypatch):
    refused(tmp_path, "covers 1899-07-29 to 2053-10-09", epoch="2053-10-01")
    refused(tmp_path, "at most", span_days=1e6)
    refused(tmp_path, "is of Sun-Jupiter", torus_of("trojan"))
    refused(tmp_path, "leave it out", torus_of("dro-small"), phase=0.5)
    monkeypatch.setitem(pairs.RADII_KM, "Moon", 4000.0)
    refused(tmp_path, "below the surface of the Moon on 2030-01-04")
    monkeypatch.setattr(gaps, "_MOST_PASSES", 2)
    refused(tmp_path, "does not converge")


def test_damaged_kernels(tmp_path, excerpt):
    whole = excerpt.read_bytes()
    summaries = 1024 * (struct.unpack_from("<I", whole, 76)[0] - 1)
    moon = kernel()[3, 301].load_array()[2][0, (2462510 - 2414864) // 4, 1].tobytes()
    assert whole.count(moon) == 1
    for contents in (
        b"",
        whole[: len(whole) // 2],
        whole.replace(moon, struct.pack("<d", struct.unpack("<d", moon)[0] + 1)),
        whole.replace(moon, struct.pack("<d", np.nan)),
        whole[:summaries] + struct.pack("<d", summaries // 1024 + 1) + whole[summaries + 8 :],
    ):
        excerpt.write_bytes(contents)
        refused(tmp_path, "damaged", kernel=excerpt)
    excerpt.write_bytes(whole.replace(struct.pack("<2i", 301, 3), struct.pack("<2i", 302, 3)))
    refused(tmp_path, "does not hold Moon", kernel=excerpt)
    refused(tmp_path, "not a file", kernel=tmp_path / "absent.bsp")


def test_the_models_records_follow_the_orbit_when_equal_ones_are_many(tmp_path):
    def message(**options):
        export_torus(preset_torus("nrho-9-2"), tmp_path / "t.oem", ExportOptions(**options))
        return Message(tmp_path / "t.oem")

    year, week = message(span_days=365), message(span_days=7)
    assert len(year.times) < 10_000 and np.ptp(np.diff(week.times)[:-1]) == 0
    assert norm(year.interpolate(week.times) - week.states[:, :3]).max() < 1e-3


def test_the_path_does_not_depend_on_the_centre(tmp_path):
    torus, messages = preset_torus("sun-earth-quasi-halo"), []
    for centre in ("smaller", "larger"):
        in_sky(tmp_path / "t.oem", torus, centre=centre, span_days=30, step_s=DAY)
        messages.append(Message(tmp_path / "t.oem"))
    about_earth, about_sun = messages
    moved = about_sun.states - about_sun.origin_states(about_sun.times).T
    assert moved == pytest.approx(about_earth.states, abs=1e-6)


@pytest.mark.parametrize(("epoch", "phase"), [("2022-11-25", 0.185), ("2031-03-09", 0.7)])
def test_the_phase_sets_the_time_of_the_perilune(tmp_path, epoch, phase):
    report = in_sky(tmp_path / "t.oem", epoch=epoch, phase=phase)
    days = Message(tmp_path / "t.oem").seconds(report.periapses[0].time) / DAY
    assert days == pytest.approx((0.5 - phase) % 1 * 6.5624, abs=0.1 / 24)


def test_a_kernel_serves_from_its_first_day(tmp_path, excerpt):
    assert in_sky(tmp_path / "t.oem", epoch="1899-08-01T00:00:00.3").records > 100
    assert in_sky(tmp_path / "t.oem", epoch="2029-12-02T00:00:00.7", kernel=excerpt).records > 100


def test_our_own_fault_is_not_blamed_on_the_kernel(tmp_path, monkeypatch):
    monkeypatch.setattr(planets.Kernel, "_chain", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        in_sky(tmp_path / "t.oem")


@pytest.mark.slow
def test_a_bicircular_torus_has_its_sun_where_the_real_one_is(tmp_path):
    system, orbit = make_system("bicircular", sun_angle=1.0), find_family("dro").member(period=2.0)
    torus = find_torus(system, orbit.state, Settings(method="newton", orbit_period=2.0)).torus
    report = in_sky(tmp_path / "t.oem", torus, epoch="2030-01-09")
    message = Message(tmp_path / "t.oem")
    places, later = (message.places(message.times + wait) for wait in (0, 60))
    x, z = places["Moon"], np.cross(places["Moon"], later["Moon"])
    real = np.arctan2(
        np.sum(np.cross(z, x) * places["Sun"], 1) / norm(z), np.sum(x * places["Sun"], 1)
    )
    modelled = 1.0 - system.parameters["sun_rate"] * report.curve[0]
    # The real Moon runs up to 10 degrees ahead of its mean place.
    assert np.cos(real - modelled).min() > np.cos(np.radians(11))
    assert not any("e = " in note for note in report.notes)

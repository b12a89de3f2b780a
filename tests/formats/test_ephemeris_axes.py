"""An ephemeris on moving axes, against the frames of astropy and SPICE."""

from datetime import datetime, timedelta

import numpy as np
import pytest
import spiceypy as spice
from cli.commands import run
from flights.missions import xml_text
from torusscope import InputError, read_ephemeris

START = datetime(2018, 6, 1, 0, 12)
SECONDS = np.array([0.0, 5000.0, 4e6])
STATES = np.array([
    [7000.0, 100, -900, 0.4, 7.1, 2.2],
    [-30_000, 25_000, 9000, -1.7, -2.1, 0.6],
    [131_000, 140_000, 122_000, -0.2, 1.3, 0.1],
])  # fmt: skip
KM = np.linalg.norm(STATES[:, :3], axis=1)
DATES = [(START + timedelta(seconds=each)).isoformat() for each in SECONDS]
SPICE_TIMES = (START - datetime(2000, 1, 1, 12)).total_seconds() + SECONDS


def rows(times, states):
    pairs = zip(times, states.tolist(), strict=True)
    return [" ".join(map(str, [time, *state])) for time, state in pairs]


def oem(tmp_path, frame, states, centre="EARTH", *more):
    keys = [f"CENTER_NAME = {centre}", f"REF_FRAME = {frame}", "TIME_SYSTEM = TDB", *more]
    lines = ["CCSDS_OEM_VERS = 2.0", "META_START", *keys, "META_STOP", *rows(DATES, states)]
    (path := tmp_path / "t.oem").write_text("\n".join(lines))
    return path


def stk(tmp_path, keywords, states, section="EphemerisTimePosVel"):
    heading = [f"ScenarioEpoch {DATES[0]} TDB", "TimeScale TDB", "DistanceUnit Kilometers"]
    lines = ["stk.v.11.0", *heading, keywords, section, *rows(SECONDS, states), "END Ephemeris"]
    (path := tmp_path / "t.e").write_text("\n".join(lines))
    return path


def misses(path):
    """In position, as an angle in seconds of arc; and in velocity, in m/s."""
    gaps = np.linalg.norm((read_ephemeris(path).states - STATES).reshape(-1, 2, 3), axis=2)
    return 3600 * np.degrees(gaps[:, 0] / KM).max(), 1000 * gaps[:, 1].max()


def on_axes_of_astropy(name):
    from astropy import coordinates, units
    from astropy.time import Time
    from astropy.utils import iers

    with iers.conf.set_temp("auto_download", False):
        times = Time(DATES, scale="tdb")
        rates = coordinates.CartesianDifferential(STATES[:, 3:].T * units.km / units.s)
        places = coordinates.CartesianRepresentation(
            STATES[:, :3].T * units.km, differentials=rates
        )
        more = {"equinox": times} if name == "PrecessedGeocentric" else {}
        frame = getattr(coordinates, name)(obstime=times, **more)
        found = coordinates.GCRS(places, obstime=times).transform_to(frame)
    return np.vstack([found.cartesian.xyz.to_value("km"), found.velocity.d_xyz.to_value("km/s")]).T


@pytest.mark.slow
@pytest.mark.parametrize(
    ("frame", "system", "peer"),
    [
        ("MOD", "MeanOfDate", "PrecessedGeocentric"),
        ("TOD", "TrueOfDate", "TETE"),
        ("TEME", "TEMEOfDate", "TEME"),
    ],
)
def test_axes_of_date_are_those_of_astropy(tmp_path, frame, system, peer):
    states = on_axes_of_astropy(peer)
    for path in oem(tmp_path, frame, states), stk(tmp_path, f"CoordinateSystem {system}", states):
        arcseconds, m_s = misses(path)
        assert arcseconds < 0.003 and m_s < 2e-8 * KM.max()  # the 2 mm/s of the note


@pytest.mark.slow
def test_the_earths_axes_are_as_accurate_as_the_note_says(capsys, tmp_path):
    states = on_axes_of_astropy("ITRS")  # with the measured orientation: UT1 - UTC was 0.08 s
    for path in (
        stk(tmp_path, "", states, "EphemerisEcfTimePosVel"),
        oem(tmp_path, "ITRF-93", states),
    ):
        arcseconds, m_s = misses(path)
        assert arcseconds < 1.5 and m_s < 0.1
    _, out, _ = run(capsys, "fly", "--ephemeris", path, "--span-days", 0.01)
    assert "without the Earth's measured orientation" in out and "14 arcseconds" in out


@pytest.fixture
def frames_of_spice():
    """The Earth's mean and true axes by the older theories, of 1976 and 1980."""
    lines = []
    for code, name, family in (1_500_001, "MOD", "MEAN"), (1_500_002, "TOD", "TRUE"):
        facts = {"NAME": f"'{name}'", "CLASS": 5, "CLASS_ID": code, "CENTER": 399}
        facts |= {"RELATIVE": "'J2000'", "DEF_STYLE": "'PARAMETERIZED'"}
        facts |= {"FAMILY": f"'{family}_EQUATOR_AND_EQUINOX_OF_DATE'"}
        facts |= {"PREC_MODEL": "'EARTH_IAU_1976'", "NUT_MODEL": "'EARTH_IAU_1980'"}
        facts |= {"ROTATION_STATE": "'INERTIAL'"}
        lines += [f"FRAME_{name} = {code}", *(f"FRAME_{code}_{k} = {v}" for k, v in facts.items())]
    spice.lmpool(lines)
    yield
    spice.clpool()


@pytest.mark.usefixtures("frames_of_spice")
@pytest.mark.parametrize(("frame", "system"), [("MOD", "MeanOfEpoch"), ("TOD", "TrueOfEpoch")])
def test_an_equinox_is_of_each_date_or_of_one_epoch(tmp_path, frame, system):
    turns = np.array([spice.sxform("J2000", frame, time) for time in SPICE_TIMES])
    assert misses(oem(tmp_path, frame, np.einsum("nij,nj->ni", turns, STATES)))[0] < 0.1
    frozen = STATES @ spice.sxform("J2000", frame, 0.5 * 86_400).T
    path = oem(tmp_path, frame, frozen, "EARTH", "REF_FRAME_EPOCH = 2000-01-02T00:00:00")
    assert misses(path)[0] < 0.1 and "equinox of 2000-01-02" in read_ephemeris(path).notes[0]
    epoch = "<REF_FRAME_EPOCH>2000-01-02T00:00:00</REF_FRAME_EPOCH></metadata>"
    path.write_text(xml_text(path.read_text()).replace("</metadata>", epoch))
    assert misses(path)[0] < 0.1
    keywords = f"CoordinateSystem {system}\nCoordinateSystemEpoch 2 Jan 2000 00:00:00.0"
    assert misses(stk(tmp_path, keywords, frozen))[0] < 0.1


@pytest.mark.parametrize("frame", ["MOON_PA", "MOON_ME", "IAU_MOON", "ITRF2014"])
def test_a_point_on_the_ground_moves_east_with_its_body(tmp_path, frame):
    centre, days = ("EARTH", 0.99726968) if "ITRF" in frame else ("MOON", 27.321661)
    still = np.tile([2000.0, 0, 0, 0, 0, 0], (3, 1))
    states = read_ephemeris(oem(tmp_path, frame, still, centre)).states
    spins = np.cross(states[:, :3], states[:, 3:]) / 2000**2 * days * 86_400 / (2 * np.pi)
    pole = [0, 0, 1] if centre == "EARTH" else [0, -0.398, 0.917]  # near the ecliptic's
    assert np.linalg.norm(spins, axis=1) == pytest.approx(1, abs=3e-4)
    assert spins == pytest.approx(np.tile(pole, (3, 1)), abs=0.03)


# The Moon's Euler angles at DATES, and their rates a second, in NAIF's moon_pa_de421_1900-2050.bpc.
EULER = [
    [-0.051733691, 0.426213963, 4110.927013032, -1.021270e-09, 5.565028e-10, 2.662744e-06],
    [-0.051738756, 0.426216751, 4110.940326716, -1.004660e-09, 5.588075e-10, 2.662729e-06],
    [-0.051960486, 0.425055600, 4121.573646587, -3.046281e-09, -9.817782e-10, 2.664260e-06],
]  # fmt: skip


def test_the_moons_axes_are_those_of_de421(tmp_path):
    turns = [spice.eul2xf([*row[2::-1], *row[:2:-1]], 3, 1, 3) for row in EULER]
    principal = np.einsum("nij,nj->ni", turns, STATES)
    to_mean_earth = spice.eul2m(*np.radians([67.92, 78.56, 0.30]) / 3600, 3, 2, 1)
    mean_earth = (principal.reshape(-1, 3) @ to_mean_earth).reshape(-1, 6)
    for path in (
        oem(tmp_path, "MOON_PA", principal, "MOON"),
        stk(tmp_path, "CentralBody Moon\nCoordinateSystem Fixed", mean_earth),
    ):
        arcseconds, m_s = misses(path)
        assert arcseconds < 0.005 * 3600 and m_s < 0.65  # that angle, at 7.4 km/s


def test_stk_without_a_coordinate_system_goes_by_its_section(tmp_path):
    inertial = read_ephemeris(stk(tmp_path, "", STATES, "EphemerisEciTimePosVel"))
    assert inertial.states == pytest.approx(STATES) and not inertial.notes
    fixed = read_ephemeris(stk(tmp_path, "", STATES))
    assert fixed.states == pytest.approx(read_ephemeris(oem(tmp_path, "ITRF", STATES)).states)
    assert "names no CoordinateSystem" in fixed.notes[0]


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ("CentralBody Moon\nCoordinateSystem TrueOfDate", "'TrueOfDate' axes of 'Moon'"),
        ("CentralBody Moon\nCoordinateSystem Inertial", "'Inertial' axes of 'Moon'"),
        ("CoordinateSystem TEMEOfEpoch", "lacks a CoordinateSystemEpoch"),
        ("CoordinateSystem B1950", "frame 'B1950'"),
    ],
)
def test_axes_that_only_resemble_known_ones_are_refused(tmp_path, keywords, cause):
    with pytest.raises(InputError, match=cause):
        read_ephemeris(stk(tmp_path, keywords, STATES))


def test_a_search_and_an_identification_repeat_the_files_note(capsys, tmp_path):
    relay = np.tile([-199.0, 386, 3458, -1.54, 0.022, -0.091], (3, 1))
    path = oem(tmp_path, "TOD", relay, "MOON")
    for words in (("find", "--length", 64, "--ephemeris"), ("identify",)):
        assert "true equator and equinox of date" in run(capsys, *words, path)[1]

"""Tori by their frequencies, periods, periapsis and range; and freezing."""

import shlex

import numpy as np
import pytest
import torusscope as ts
from cli.commands import refusal, run, run_json
from scipy.integrate import solve_ivp
from sections.second_integrator import rates

WEAK = ["--system", "standard-map", "--param", "k=0.1,0.05,0.05,0.05"]
RELAY = ["--preset", "lcrns-relay"]
KM = 384_400


def designed(name, **request):
    preset = ts.load_preset(name)
    return ts.design_torus(preset.system, preset.state, preset.settings, **request)


def test_a_maps_two_frequencies_give_the_reference_start(capsys):
    targets = ["--target", "x1=0.3819660112501051", "--target", "x2=0.2142135623730952"]
    found = run_json(capsys, "find", *WEAK, "--state", "0,0,0.36,0.23", *targets)
    assert found["status"] == "torus"
    expected = [0, 0, 0.3896636017310714, 0.220579401498209]
    assert found["design"]["start"] == pytest.approx(expected, abs=1e-9)


def test_seeded_frequencies_are_met_or_not_claimed():
    """The truth is a weighted average of the momenta, in a few lines of numpy."""
    system = ts.make_system("standard-map", k=[0.1, 0.05, 0.05, 0.05])
    random = np.random.default_rng(44)
    shares = (np.arange(40_000) + 0.5) / 40_000
    weights = np.exp(-1 / (shares * (1 - shares)))
    met = 0
    for wanted in random.uniform([0.27, 0.14], [0.46, 0.24], (8, 2)):
        target = dict(zip(("x1", "x2"), wanted, strict=True))
        outcome = ts.design_torus(system, [0.1, 0.2, 0.38, 0.21], target=target, time_budget=5)
        if outcome.torus:
            momenta = system.orbit(outcome.design["start"], len(shares)).states[:, 2:]
            assert weights @ momenta / weights.sum() == pytest.approx(wanted, abs=3e-9)
            met += 1
    assert met >= 7


def test_a_relay_gets_its_lap_and_its_perilune():
    outcome = designed("lcrns-relay", target={"lap_days": 1.2, "least_periapsis_km": 3300})
    summary = ts.mission_summary(outcome.torus)
    assert 1 / summary.named_periods_days["lap"] == pytest.approx(1 / 1.2, abs=1e-9)
    assert summary.elements.periapsis_km[0] == pytest.approx(3300, abs=0.5)
    system = ts.load_preset("lcrns-relay").system
    cut, start = system.return_map(np.array(outcome.design["start"]), "periapsis", "moon")
    passes = cut.orbit(start, 60_000).states[1:]
    assert 3299.5 < KM * system.frame.distances(passes[:, :6], passes[:, 6])[:, 1].min() < 3306


@pytest.mark.slow
def test_scipy_counts_the_same_lap_and_node():
    outcome = designed("lcrns-relay", target={"lap_days": 1.5, "node_days": 300})
    frame = ts.load_preset("lcrns-relay").system.frame
    f = np.linspace(0, 2 * np.pi * 40, 60_001)
    options = {"t_eval": f, "args": (0.0549,), "rtol": 1e-11, "atol": 1e-13}
    states = solve_ivp(rates, (0, f[-1]), outcome.design["start"], "DOP853", **options).y.T
    fixed = frame.in_km(states, f, "moon", "inertial")
    poles = np.cross(fixed[:, :3], fixed[:, 3:])
    node = np.unwrap(np.arctan2(poles[:, 0], -poles[:, 1]))
    rises = np.flatnonzero((fixed[:-1, 2] < 0) & (fixed[1:, 2] >= 0))
    days = frame.days(f, 0.0)
    node_rate = np.polyfit(days, node, 1)[0] / (2 * np.pi)
    lap_rate = 1 / np.polyfit(np.arange(len(rises)), days[rises], 1)[0] + node_rate
    assert (1 / lap_rate, -1 / node_rate) == pytest.approx((1.5, 300), rel=2e-3)
    assert 1 / lap_rate == pytest.approx(1.5, rel=2e-5)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([*WEAK, "--state", "0,0,0.45,0.21", "--target", "x1=0.5"], "the resonance 2 x1 = 1"),
        (
            [
                "--system",
                "standard-map",
                "--param",
                "k=0.9",
                "--state",
                "0.5,0.3",
                "--target",
                "x1=0.051",
            ],
            "chaos",
        ),
        (
            [*RELAY, "--target", "least_periapsis_km=1500"],
            "out of reach. On the way to it, the orbit hits",
        ),
    ],
)
def test_a_target_that_cannot_be_met_gets_its_cause_and_the_nearest_torus(capsys, words, cause):
    found = run_json(capsys, "find", *words)
    assert found["status"] == "unresolved" and cause in found["message"]
    assert found["design"] is None and found["rotation_vector"] is None
    summary = ["--summary"] if words[0] == "--preset" else []
    nearest = run_json(capsys, "find", *found["instead"], *summary)
    ((name, value),) = found["reached"].items()
    own = (
        nearest["summary"]["elements"]["periapsis_km"][0]
        if nearest["summary"]
        else nearest["frequencies"][name]
    )
    assert own == pytest.approx(value, rel=1e-7)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--preset lcrns-relay --target period=1", "choose from lap_days, apsides_days"),
        ("--preset lcrns-relay --target lap_days=-1", "must be from 1e-9"),
        ("--preset lcrns-relay --target lap_days", "NAME=VALUE"),
        ("--preset dro-planar --target node_days=9", "no target 'node_days'"),
        ("--preset weakly-coupled --target lap_days=1", "choose from x1, x2"),
        ("--preset nrho-9-2 --target lap_days=6", "choose from closest_km"),
        ("--preset nrho-9-2 --freeze", "frozen when it has no size"),
        ("--preset nrho-9-2 --closest-km 5 --amplitude-km 9", "give one size"),
        ("--preset lcrns-relay --freeze --span-days 9", "only with --freeze and --epoch"),
        ("--preset lcrns-relay --freeze --epoch 2030-01-01 --span-days 2", "at least 10 laps"),
        ("--preset lcrns-relay --freeze --epoch 2030-01-01 --target lap_days=1", "off its targets"),
        ("--preset europa-science --freeze --epoch 2030-01-01", "Earth-Moon and Sun-Earth"),
        ("--libration L1 --jacobi 3.15 --state .8,0 --freeze", "takes no requirement"),
    ],
)
def test_a_request_that_means_nothing_is_refused(capsys, words, cause):
    assert cause in refusal(capsys, "find", *shlex.split(words))


def test_a_stopped_request_claims_nothing():
    asked = []
    watch = {
        "progress": asked.append,
        "should_stop": lambda: sum(isinstance(x, ts.Traced) for x in asked) > 12,
    }
    outcome = designed("lcrns-relay", target={"lap_days": 1.0}, **watch)
    assert outcome.status == "unresolved" and "stopped" in outcome.message
    assert outcome.nearest.torus is not None


@pytest.mark.parametrize("name", ["lunar-frozen", "dro-planar", "enceladus-science"])
def test_freezing_takes_away_one_angle_and_keeps_the_lap(name):
    preset = ts.load_preset(name)
    before = ts.find_torus(preset.system, preset.state, section="auto")
    after = designed(name, freeze=True)
    assert after.dimension == before.dimension - 1 and "apsides" not in after.frequencies
    assert after.frequencies["lap"] == pytest.approx(before.frequencies["lap"], abs=1e-9)
    spreads = [np.ptp(ts.mission_summary(x.torus).elements.eccentricity) for x in (before, after)]
    assert spreads[1] < spreads[0]
    again = ts.design_torus(preset.system, after.design["start"], freeze=True)
    assert (
        again.design["start"] == after.design["start"] and "nothing was frozen" in again.notes[-1]
    )


@pytest.mark.slow
def test_freezing_that_runs_away_from_a_regular_centre_does_not_call_it_chaotic():
    assert designed("mmx-lowest", freeze=True).dimension == 1
    failed = designed("mmx-lowest", freeze=True, section="stroboscopic")
    assert failed.status == "unresolved" and failed.nearest.dimension == 2
    assert failed.message.startswith("The island's centre was not found")


def test_the_centre_of_a_maps_island_and_of_the_trojans_are_the_known_points():
    outcome = ts.design_torus(ts.make_system("standard-map", k=[0.5]), [0.1, 0.05], freeze=True)
    assert outcome.status == "periodic" and "centre is a fixed point" in outcome.message
    assert np.sin(np.pi * np.array(outcome.design["start"])) == pytest.approx([0, 0], abs=1e-8)
    start = designed("trojan", freeze=True).design["start"]
    assert start == pytest.approx([0.5 - 0.000954, 3**0.5 / 2, 0, 0], abs=1e-8)


@pytest.mark.parametrize(
    ("elements", "widest"),
    [
        ("11315.9,0.692,56,0,90,0", 900),
        pytest.param("6541.4,0.6,56.2,0,90,0", 378, marks=pytest.mark.slow),
    ],
)
def test_freezing_at_a_date_narrows_the_perilunes_that_an_export_then_has(
    capsys, tmp_path, elements, widest
):
    source = ["--system", "er3bp-spatial", "--param", "primaries=earth-moon", "--about", "moon"]
    date = ["--epoch", "2030-01-01", "--span-days", "1826"]
    path = tmp_path / "frozen.npz"
    found = run_json(capsys, "find", *source, "--elements", elements, "--freeze", *date, "-o", path)
    flown = found["design"]["in_flight"]
    assert np.ptp(flown["periapsis_km"]) < widest < 0.7 * np.ptp(flown["periapsis_km_before"])
    options = ts.ExportOptions(epoch="2030-01-01", span_days=1826)
    flight = ts.fly(ts.Torus.load(path), options)
    radii = flight.passes(flight.host)[1]
    assert (radii.min(), radii.max()) == pytest.approx(flown["periapsis_km"], abs=0.1)


def test_an_export_is_frozen_in_its_own_model_or_in_the_ephemeris_model(capsys, tmp_path):
    path = tmp_path / "wide.npz"
    run(capsys, "find", "--preset", "lunar-frozen", "-o", path)
    words = ["--freeze", "--span-days", "200", "--centre", "smaller"]
    sky = ["--model", "full", "--epoch", "2030-01-01"]
    report = run_json(capsys, "export", path, tmp_path / "a.flight", *words[:3], *sky)
    radii = [each["radius_km"] for each in report["periapses"]]
    assert (min(radii), max(radii)) == pytest.approx(report["freezing"]["periapsis_km"], abs=0.1)
    assert np.ptp(radii) < 0.5 * np.ptp(report["freezing"]["periapsis_km_before"])
    assert run(capsys, "export", path, tmp_path / "b.oem", *words)[0] == 0
    km = np.linalg.norm(ts.read_ephemeris(tmp_path / "b.oem").states[:, :3], axis=1)
    assert km.min() > 3300  # it comes down to 2300 km unfrozen


def test_the_range_from_the_periodic_orbit_is_that_of_two_flown_orbits():
    preset = ts.load_preset("dro-planar")
    family = ts.find_family("dro", e=0.0549)
    orbit = family.member(period_days=13)
    settings = {"method": "newton", "orbit_period": orbit.period}
    torus = ts.design_torus(
        family.system, orbit.state, target={"farthest_km": 100}, **settings
    ).torus
    least, greatest = ts.mission_summary(torus).range_km
    assert greatest == pytest.approx(100, abs=0.01)
    # A retrograde orbit is stable, so two opposite points can simply be integrated.
    natural = np.linalg.inv(torus.stations.basis)
    starts = torus.states(np.array([[0, 0], [0, 0.5]]) @ natural.T)
    flow, spans = family.system.section.flow, np.linspace(0, 2 * np.pi, 40)[:-1]
    months = family.system.orbits(starts, 1500).states
    first, second = flow.carry(months[:, :, None], 0.0, spans)
    half = (
        KM
        / 2
        * np.linalg.norm((first - second)[..., :3], axis=-1)
        * preset.system.frame.separation(spans)
    )
    assert (half.min(), half.max()) == pytest.approx((least, greatest), rel=0.01)


def test_a_torus_round_the_nrho_is_sized_by_its_closest_range(capsys):
    found = run_json(capsys, "find", "--preset", "nrho-9-2", "--closest-km", 10, "--summary")
    least, greatest = found["summary"]["range_km"]
    assert least == pytest.approx(10, abs=1e-3) and 240 < greatest < 300


def test_a_member_chosen_by_its_periapsis_has_it_at_the_eccentricity_asked_for(capsys):
    words = ["--family", "dro", "--periapsis-km", 70_000, "--summary"]
    for e in (0, 0.0549):
        found = run_json(capsys, "find", *words, "--param", f"e={e}")
        assert found["summary"]["distances"][1]["least_km"] == pytest.approx(70_000, abs=0.2)


def test_a_lissajous_orbit_passes_close_to_its_planar_orbit(capsys):
    words = ["find", "--family", "l1-lyapunov", "--period-days", 11.9, "--summary"]
    least, greatest = run_json(capsys, *words, "--farthest-km", 50)["summary"]["range_km"]
    assert least < 0.1 and greatest == pytest.approx(50, abs=0.01)
    found = run_json(capsys, *words, "--closest-km", 10)
    assert found["summary"]["range_km"][0] == pytest.approx(10, abs=0.01)
    assert found["summary"]["amplitude_km"] > 500

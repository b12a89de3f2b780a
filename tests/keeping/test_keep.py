"""Station-keeping, against known costs, a covariance analysis and a second integrator."""

import pickle
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
import torusscope as ts
from cli.commands import refusal, run, run_json
from mission.sky_truth import Message, preset_torus
from oem import OrbitEphemerisMessage

SUN_EARTH = {"primaries": "sun-earth", "e": 0.0167}


@cache
def halo(name="l2-halo-south", days=14.3, **pair):
    family = ts.find_family(name, **pair or {"e": 0.0549})
    orbit = family.member(period_days=days)
    settings = ts.Settings(method="newton", orbit_period=orbit.period)
    return ts.find_torus(family.system, orbit.state, settings).torus


def kept(torus=None, days=None, **options):
    sky = ts.ExportOptions(model="de421", epoch="2030-01-01", span_days=days)
    return ts.keep(torus or preset_torus("nrho-9-2"), sky, ts.KeepOptions(**options))


@pytest.fixture
def nrho(tmp_path):
    preset_torus("nrho-9-2").save(tmp_path / "nrho.npz")
    return tmp_path / "nrho.npz"


@pytest.mark.parametrize(
    ("torus", "options", "least", "most"),
    [
        (lambda: None, {}, 0.25, 0.38),
        (lambda: None, {"least_cm_s": 3}, 1.08, 1.13),
        (lambda: None, {"nav_km": 10, "nav_cm_s": 10}, 2.8, 4.0),
        (halo, {"nav_km": 3, "nav_cm_s": 3, "every_days": 7.15}, 12.1, 16.1),
        (lambda: halo("l2-halo-north", 179.5, **SUN_EARTH), {"every_days": 21}, 0.27, 0.31),
    ],
)
def test_the_known_costs_are_met(torus, options, least, most):
    found = kept(torus(), **options)
    assert not found.lost and 0.9 * least < found.m_s_per_year["mean"] < 1.1 * most


@cache
def dro():
    family = ts.find_family("dro")
    orbit = family.member(periapsis_km=70_000)
    settings = ts.Settings(method="newton", orbit_period=orbit.period)
    return ts.find_torus(family.system, orbit.state, settings).torus


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("torus", "flown", "control"),
    [
        (dro, "", "regulator"),
        slow(dro, "--avoid-eclipses earth", "regulator"),
        slow(lambda: preset_torus("dro-small"), "", "regulator"),
        slow(lambda: preset_torus("nrho-9-2"), "--phase 0.3", "crossing"),
        slow(lambda: preset_torus("lunar-frozen"), "", "regulator"),
    ],
)
def test_a_run_with_no_errors_is_the_exported_flight(capsys, tmp_path, torus, flown, control):
    torus().save(source := tmp_path / "torus.npz")
    words = ["--model", "de421", "--epoch", "2030-01-01", "--span-days", 40, *flown.split()]
    perfect = ["--nav-km", 0, "--nav-cm-s", 0, "--runs", 1, "--control", control]
    assert run(capsys, "export", source, tmp_path / "a.flight", *words)[0] == 0
    assert run(capsys, "keep", source, *words, *perfect, "-o", tmp_path / "b.flight")[0] == 0
    exported, held = (ts.Flight.load(tmp_path / name) for name in ("a.flight", "b.flight"))
    days = np.linspace(0, 40, 201)
    assert held.at(days)[:, :3] == pytest.approx(exported.at(days)[:, :3], abs=1e-3)


def test_a_named_three_body_model_is_refused_and_the_default_is_the_full_one(tmp_path):
    torus = preset_torus("nrho-9-2")
    named = ts.ExportOptions(model="three-body", span_days=2)
    state = [5000, 0, 0, 0, 0.7, 0.7]
    for call in (
        lambda: ts.fly(torus, named),
        lambda: ts.fly(state, pickle.loads(pickle.dumps(named)), centre="moon"),
        lambda: ts.keep(torus, replace(named, epoch="2030-01-01")),
        lambda: ts.export_torus(torus, tmp_path / "t.flight", named),
        lambda: ts.ExportOptions(model="three-body", harmonics=2),
        lambda: ts.ExportOptions(model="three-body", site="-90,0"),
    ):
        with pytest.raises(ts.InputError, match="three-body"):
            call()
    full = ts.fly(state, replace(named, model="full"), centre="moon").at(2)
    default = pickle.loads(pickle.dumps(replace(ts.ExportOptions(), span_days=2)))
    assert default == named and np.array_equal(ts.fly(state, default, centre="moon").at(2), full)
    assert ts.export_torus(torus, tmp_path / "t.oem", named) is None  # its own model has no report


def test_the_remedy_for_a_phase_that_does_not_apply_is_one_that_keep_has(capsys, tmp_path):
    preset_torus("dro-small").save(tmp_path / "t.npz")
    message = refusal(capsys, "keep", tmp_path / "t.npz", "--phase", 0.5)
    assert "leave it out" in message and "theta" not in message


def test_with_no_errors_the_cost_is_nil():
    assert kept(halo(), nav_km=0, nav_cm_s=0, runs=2).m_s_per_year["p95"] == 0


def test_small_errors_cost_what_a_covariance_analysis_says():
    errors = {"burn_percent": 0, "burn_mm_s": 0, "burn_degrees": 0, "nav_km": 0.3, "nav_cm_s": 0.2}
    found, random = kept(days=120, runs=1000, **errors), np.random.default_rng(0)
    plan, sigmas = found._plan, np.repeat([0.3, 0.2e-5], 3) / 3
    navigation, push = np.diag(sigmas**2), np.eye(6)[:, 3:]
    spread, total, times, states = navigation, 0.0, plan.reference.times, plan.reference.states
    for index, span in enumerate(np.diff(times)):
        if (gain := plan.gains.get(index)) is not None:
            burns = random.multivariate_normal(
                np.zeros(3), gain @ (spread + navigation) @ gain.T, 20_000
            )
            total += 1000 * np.linalg.norm(burns, axis=1).mean()
            closed = np.eye(6) + push @ gain
            spread = closed @ spread @ closed.T + push @ gain @ navigation @ (push @ gain).T
        ahead, behind = (
            plan.flow.carry(states[index] + way * np.diag(sigmas), times[index], span)
            for way in (1, -1)
        )
        jacobian = (ahead - behind).T / (2 * sigmas)
        spread = jacobian @ spread @ jacobian.T
    cost = found.m_s_per_year
    assert cost["mean"] == pytest.approx(total * 365.25 / 120, abs=3 * cost["standard_error"])


def test_an_exported_run_is_ballistic_between_burns_that_add_up_to_its_cost(capsys, nrho, tmp_path):
    words = (
        "--epoch",
        "2030-01-01",
        "--model",
        "de421",
        "--span-days",
        20,
        "--runs",
        1,
        "--seed",
        4,
    )
    found = run_json(capsys, "keep", nrho, *words, "-o", tmp_path / "run.oem")
    segments = [list(segment) for segment in OrbitEphemerisMessage.open(tmp_path / "run.oem")]
    jumps = [b[0].vector - a[-1].vector for a, b in pairwise(segments)]
    first = kept(days=20, runs=1, seed=4).flight().burns[0]  # it precedes the file's first record
    m_s = first.m_s + 1000 * np.linalg.norm(jumps, axis=1).sum()
    assert m_s == pytest.approx(found["m_s_per_year"]["mean"] * 20 / 365.25, rel=1e-4)
    message, last = Message(tmp_path / "run.oem"), len(segments[0]) - 1
    assert message.fly(0, last)(message.times[last])[:3] == pytest.approx(
        message.states[last, :3], abs=2e-3
    )


def test_a_run_is_the_same_however_many_are_flown_and_kicks_cost():
    few, many = kept(days=40, runs=3, kick_cm_s=3), kept(days=40, runs=150, kick_cm_s=3)
    assert np.array_equal(few.costs, many.costs[:3])
    flight = many.flight(120)
    assert flight.m_s == pytest.approx(many.costs[120] * 40 / 365.25)
    assert sum(burn.is_kick for burn in flight.burns) == 6
    assert f">{len(flight.burns) - 6}, of " in flight._repr_html_()  # a kick is not a burn
    assert many.m_s_per_year["mean"] > 2 * kept(days=40).m_s_per_year["mean"]


def test_an_error_of_radiation_pressure_costs():
    sky = ts.ExportOptions(epoch="2030-01-01", span_days=30, area_to_mass=0.02)
    costs = [
        ts.keep(halo(), sky, ts.KeepOptions(runs=5, nav_km=0, nav_cm_s=0, pressure_percent=x)).costs
        for x in (0, 30)
    ]
    assert not costs[0].any() and costs[1].all()


def test_crossing_control_holds_an_nrho_and_is_refused_for_others():
    found = kept(control="crossing", nav_km=10, nav_cm_s=10)
    assert not found.lost and found.m_s_per_year["mean"] < 6
    with pytest.raises(ts.InputError, match="for NRHOs"):
        kept(halo(), days=30, control="crossing")


def test_lost_runs_have_no_mean_and_an_interval_that_holds_is_named():
    found = kept(halo(), days=120, every_days=25)
    assert found.lost and found.m_s_per_year["mean"] is None and "were lost" in found.message
    assert not kept(halo(), days=120, every_days=found.holding_every_days).lost
    assert kept(halo(), days=120).every_days < 7  # under half its period


def test_a_run_that_is_lost_at_once_has_no_flight_and_no_stray():
    found = kept(days=7, runs=3, nav_km=1e4, nav_cm_s=1e4)
    assert found.lost == 3 and found.stray_km is found.stray_at_same_time_km is None
    with pytest.raises(ts.InputError, match="run 2 was lost at its first step"):
        found.flight(2)


def test_one_run_and_one_day_are_singular():
    found = kept(days=7, runs=1, nav_km=1e4, nav_cm_s=1e4)
    assert found.message.startswith("1 of 1 run was lost")
    rows = dict(kept(days=1, runs=1, every_days=1).findings())
    assert rows["runs"].startswith("1 of 1 day from") and "every 1 day;" in rows["burns"]


def test_large_costs_and_strays_are_written_without_exponents():
    found = kept(days=7, runs=20, nav_km=500, nav_cm_s=500)
    assert found.stray_km > 1000 and found.m_s_per_year["standard_error"] > 10
    assert "e+" not in found.message + str(found.findings())


def test_it_reports_its_progress_and_can_be_stopped():
    heard = []
    stopped = ts.keep(halo(), progress=heard.append, should_stop=lambda: "run" in heard[-1])
    assert stopped is None and heard[-1] == "run 1 of 100"


@pytest.mark.slow
def test_a_survey_has_the_cost_the_eclipse_and_the_coverage(capsys, tmp_path):
    words = [
        "survey",
        "--family",
        "l2-halo-south",
        "--param",
        "e=0.0549",
        "--periods",
        "1.5112,3.3",
    ]
    words += ["--epoch", "2030-01-01", "--span-days", 60, "--workers", 1, "-o", tmp_path / "s"]
    assert run(capsys, *words)[0] == 0 and "2 from an earlier run" in run(capsys, *words)[1]
    measures = ts.read_survey(tmp_path / "s").measures
    assert 0.2 < measures["m_s_per_year"][0] < 0.5 < measures["m_s_per_year"][1]
    assert measures["coverage"][0] == pytest.approx(0.967, abs=0.003)
    assert "other options" in refusal(capsys, *words, "--nav-km", 9)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--nav-km -1", "nav km must be from 0"),
        ("--runs 1000000000", "runs must be"),
        ("--every-days 0.01", "at most 20000 burns"),
        ("--run 100", "the run to write"),
        ("--model three-body", "needs an ephemeris model"),
    ],
)
def test_bad_input_gets_one_line(capsys, nrho, words, cause):
    assert cause in refusal(capsys, "keep", nrho, "--epoch", "2030-01-01", *words.split())

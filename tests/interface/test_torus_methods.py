"""What Python can ask of a finished torus, and of the other results that commands give."""

import json
import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import torusscope as ts
from cli.commands import SAMPLES, run

SLOW = ("filamentary", "l4-librational", "lunar-frozen", "nrho-9-2", "l2-quasi-halo", "stellarator")
PRESETS = ["trojan", "island-chain", *(pytest.param(x, marks=pytest.mark.slow) for x in SLOW)]


@cache
def found(name):
    preset = ts.load_preset(name)
    return ts.find_torus(preset.system, preset.state, preset.settings)


def turns_apart(first, second):
    return np.abs((first - second + 0.5) % 1 - 0.5).max()


@pytest.mark.parametrize("name", PRESETS)
def test_angles_of_inverts_states(name):
    torus = found(name).torus
    theta = np.random.default_rng(0).random((10, 10, torus.dimension))
    island = torus.period - 1
    assert turns_apart(torus.angles_of(torus.states(theta, island), island), theta) < 1e-7


def test_the_maps_own_iterates_advance_by_the_rotation_vector():
    preset = ts.load_preset("trojan")
    torus = found("trojan").torus
    theta = torus.angles_of(preset.system.orbit(preset.state, 300).states)
    assert theta[0].max() < 1e-9
    assert turns_apart(theta, np.outer(np.arange(300), torus.rotation_vector)) < 1e-6


def test_a_state_off_the_torus_is_named_with_its_distance():
    t = np.arange(400)
    circle = ts.find_torus_in_samples(np.column_stack([np.cos(t), np.sin(t)])).torus
    with pytest.raises(ts.InputError, match=r"state 1 is off the torus by 1\.0e-04 of its extent"):
        circle.angles_of([[0, 1], [-1.0001, 0]])
    assert circle.angles_of([-3, 0], tolerance=np.inf) == pytest.approx([0.5], abs=1e-3)
    assert circle.angles_of(np.empty((0, 2))).shape == (0, 1)
    chain = found("island-chain").torus
    with pytest.raises(ts.InputError, match="the state is off island 0"):
        chain.angles_of(chain.states([0.1, 0.2], island=1))


def test_a_circle_takes_its_angles_with_or_without_their_last_axis():
    circle = ts.find_torus(ts.make_system("standard-map", k=[0.5]), [0.1, 0.3]).torus
    forms = 0.1, [0.1], [0.1, 0.2], [[0.1]], [[0.1], [0.2]]
    assert [circle.states(x).shape for x in forms] == [(2,), (2,), (2, 2), (1, 2), (2, 2)]


@pytest.mark.parametrize("name", PRESETS)
def test_invariance_is_measured_again_and_not_read(name, tmp_path):
    outcome = found(name)
    outcome.torus.save(tmp_path / "t.npz")
    torus = ts.Torus.load(tmp_path / "t.npz")
    torus.metadata["residuals"] = {}
    again = ts.measure_invariance(torus).invariance
    assert again == pytest.approx(outcome.residuals.invariance, rel=0.5, abs=1e-12)
    if torus.stations is None:
        turned = replace(torus, rotation_vector=torus.rotation_vector + 1e-4)
        assert ts.measure_invariance(turned).invariance > 1e-4


def test_a_torus_of_samples_is_measured_under_the_map_that_is_given():
    system = ts.make_system("standard-map", k=[0.5])
    torus = ts.find_torus_in_samples(system.orbit([0.1, 0.3], 2000).states, angles={0: 1}).torus
    assert ts.measure_invariance(torus, system).invariance < 1e-9
    with pytest.raises(ts.InputError, match="give the map with `system`"):
        ts.measure_invariance(torus)


def test_stations_keep_their_flow_through_a_pickle_and_the_constructor():
    torus = ts.Torus.load(SAMPLES / "torus-v2.npz")
    parts = torus.rotation_vector, torus.wavenumbers, torus.coefficients, {}, torus.stations
    theta = np.full(torus.dimension, 0.3)
    assert np.array_equal(
        pickle.loads(pickle.dumps(ts.Torus(*parts))).states(theta), torus.states(theta)
    )


def test_a_saddles_manifolds_fall_onto_it_under_the_map_and_its_inverse():
    system = ts.make_system("standard-map", k=[0.9])
    saddle = ts.find_periodic_orbit(system, [0.5, 0.0], 1)
    stable, unstable = (
        np.vstack(ts.saddle_manifold(saddle, x, 0.3)) for x in ("stable", "unstable")
    )
    # Reversing time mirrors the standard map, and swaps the two.
    x, y = unstable.T
    mirrored = np.column_stack([x - y, -y])
    for points in (stable, mirrored):
        ends = system.orbits(points, 8).states[:, -1]
        assert np.ptp(points[:, 1]) > 0.2 and turns_apart(ends, saddle.state) < 0.01


def test_a_flights_report_needs_no_file_and_is_the_commands(capsys):
    options = ts.ExportOptions(epoch="2030-01-01", site="-90,0,10", time_system="UTC")
    flight = ts.fly([0, 0, 4000, 1.3, 0, 0], options, centre="moon", span_days=2)
    words = "fly --state 0,0,4000,1.3,0,0 --centre moon --epoch 2030-01-01 --span-days 2 --json"
    printed = json.loads(run(capsys, *words.split(), "--site=-90,0,10", "--time-system=UTC")[1])
    ours = json.loads(json.dumps(ts.flight_report(flight, options).to_dict()))
    assert ours["periapses"] and all(printed[x] == ours[x] for x in ours.keys() - {"notes"})


def test_the_lists_have_what_the_command_prints(capsys):
    out = run(capsys, "list")[1]
    for names in (ts.list_presets(), ts.list_portraits(), ts.list_families(), ts.list_systems()):
        assert len(names) > 4 and all(name in out for name in names)


def test_a_notebooks_table_keeps_a_users_text_as_text():
    outcome = replace(found("trojan"), notes=("<b>bold</b>",))
    assert "&lt;b&gt;" in outcome._repr_html_() and "<b>" not in outcome._repr_html_()
    assert f"{outcome.rotation_vector[0]:.7f}"[:-1] in outcome.torus._repr_html_()


def test_python_is_advised_a_keyword_that_works_and_the_command_a_flag(capsys, tmp_path):
    samples = np.column_stack([np.arange(900) * 0.7 % (2 * np.pi), np.cos(np.arange(900) * 0.7)])
    outcome = ts.find_torus_in_samples(samples)
    assert outcome.message.endswith("declare it as one with angles={0: 6.283185307179586}.")
    assert ts.find_torus_in_samples(samples, **{outcome.remedy.option: outcome.remedy.value}).torus
    np.save(tmp_path / "s.npy", samples)
    assert "with --angle c1=rad." in run(capsys, "find", "--trajectory", tmp_path / "s.npy")[1]

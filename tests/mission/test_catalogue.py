"""The sample catalogues hold three retrograde orbits and a Lyapunov orbit, corrected by scipy."""

import json

import numpy as np
import pytest
from cli.commands import SAMPLES, run_json
from torusscope import InputError, find_torus, load_preset, read_catalogue
from torusscope.systems.presets import preset_names

CSV, JSON = SAMPLES / "catalogue.csv", SAMPLES / "catalogue.json"


def test_both_layouts_hold_the_same_family():
    web, api = read_catalogue(CSV), read_catalogue(JSON)
    assert [row.id for row in web.rows] == [10 * row.id for row in api.rows] == [10, 20, 30, 40]
    (first, starts), (second, same) = web.starts(), api.starts()
    assert np.array_equal(starts, same) and first.name == "er3bp-planar"
    assert (first.model.mu, first.model.e) == (second.model.mu, 0)
    assert first.scales.length_km == pytest.approx(second.scales.length_km, rel=1e-8)
    assert second.scales.length_km == 389703.264829278


@pytest.mark.parametrize("row", [10, 20, 30])
def test_a_stable_orbit_is_a_circle_with_its_own_period(capsys, row):
    report = run_json(capsys, "find", "--catalogue", CSV, "--row", row)
    turns = 2 * np.pi / read_catalogue(CSV).row(row).period % 1
    assert (report["status"], report["dimension"]) == ("torus", 1)
    assert report["rotation_vector"] == pytest.approx([min(turns, 1 - turns)], abs=1e-8)
    assert read_catalogue(CSV).row(row).rotation_number == pytest.approx(min(turns, 1 - turns))


def test_an_unstable_orbit_is_called_so(capsys):
    report = run_json(capsys, "find", "--catalogue", JSON, "--row", 4, "--length", 256)
    assert report["status"] != "torus"
    assert "unstable (stability index 1300)" in report["message"]


def test_eccentricity_and_offset():
    system, state = read_catalogue(CSV).start(30, "-0.01,0,0.001,0,0,0", e=0.05, length_km=384400)
    assert (system.name, system.model.e) == ("er3bp-spatial", 0.05)
    assert state[:3] == pytest.approx([0.93, 0, 0.001])
    assert system.scales.time_s == pytest.approx(375190.26)
    assert read_catalogue(CSV).start(30, [0, 0, 0.1, 0])[1][2] == 0.1


def test_a_missing_mass_ratio_is_recognised_or_asked_for(tmp_path):
    rows = [line.split(",") for line in CSV.read_text().splitlines()]
    (path := tmp_path / "c.csv").write_text("\n".join(",".join(row[:-1]) for row in rows))
    assert read_catalogue(path).mu == read_catalogue(CSV).mu
    path.write_text("\n".join(",".join(row[:7]) for row in rows))
    with pytest.raises(InputError, match="mass ratio"):
        read_catalogue(path)
    assert read_catalogue(path, mu=0.012).start(10)[0].model.mu == 0.012


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"vx0 (LU/TU) ","vy0', '"z1 (LU/TU) ","vy0', "no column vx0"),
        ('"x0 (LU) ","y0', '"y0 (LU) ","x0', "line 2: the state does not have its Jacobi"),
        ("x0 (LU)", "x0 (km)", "dimensionless"),
        ('"20"', '"20.5"', "line 3: the id"),
    ],
)
def test_a_misleading_table_is_refused(tmp_path, old, new, cause):
    (tmp_path / "c.csv").write_text(CSV.read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_catalogue(tmp_path / "c.csv")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (JSON.read_text()[:500], "line 1: not valid JSON"),
        (JSON.read_text().replace('" 9.0000000000000002e-01"', "null"), "row 2: column 'x'"),
        (json.dumps({"count": 0, "warning": "no matching orbits"}), "no matching orbits"),
        ("[" * 100_000, "not a catalogue"),
    ],
    ids=["cut", "null", "empty", "nested"],
)
def test_a_broken_response_is_refused(tmp_path, text, cause):
    (tmp_path / "c.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_catalogue(tmp_path / "c.json")


@pytest.mark.parametrize("name", [n for n in preset_names() if "JPL" in load_preset(n).description])
def test_each_catalogue_preset_gives_a_torus(name):
    preset = load_preset(name)
    outcome = find_torus(preset.system, preset.state)
    assert outcome.status == "torus" and outcome.residuals.kam < 1e-6

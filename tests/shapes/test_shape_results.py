"""Asking for a shape, what a result says of it, and what the files keep."""

import re

import numpy as np
import pytest
import torusscope as ts
from cli.commands import refusal, run, run_json
from torusscope.systems.bodies.elements import states_with

MEASURED = ["--param", "shape=measured"]
SPATIAL = ["--system", "er3bp-spatial"]
EPOCH = "2030-01-01"


@pytest.fixture(scope="module")
def enceladus(tmp_path_factory):
    preset = ts.load_preset("enceladus-science")
    path = tmp_path_factory.mktemp("shape") / "enceladus.npz"
    ts.find_torus(preset.system, preset.state, preset.settings).torus.save(path)
    return path


@pytest.mark.parametrize(
    ("pair", "j2", "c22"),
    [
        ("earth-moon", 2.034e-4, 2.24e-5),
        ("jupiter-europa", 4.378e-4, 1.317e-4),
        ("jupiter-ganymede", 1.2753e-4, 3.826e-5),
        ("saturn-titan", 3.31e-5, 1.039e-5),
        ("saturn-enceladus", 5.526e-3, 1.576e-3),
        ("mars-phobos", 0.101, 0.0156),
    ],
)
def test_a_measured_shape_is_rescaled_to_the_listed_radius(pair, j2, c22):
    assert "j2" not in ts.make_system("er3bp-planar", primaries=pair).parameters
    parameters = ts.make_system("er3bp-planar", primaries=pair, shape="measured").parameters
    assert (parameters["j2"], parameters["c22"]) == pytest.approx((j2, c22), rel=1e-3)


def test_ganymede_has_its_period_and_its_mass():
    frame = ts.make_system("er3bp-planar", primaries="jupiter-ganymede").frame
    assert frame.days(2 * np.pi) == pytest.approx(7.15455, rel=2e-4)
    assert frame.mu * frame.units[0] ** 3 / frame.units[1] ** 2 == pytest.approx(9887.83, abs=0.02)


def test_a_larger_radius_for_collisions_leaves_the_measured_field_as_it_is():
    plain, wider = ts.load_preset("mmx-lowest"), ts.load_preset("mmx-lowest", radius2_km=13)
    ends = [each.system.orbit(each.state, 3).states[-1] for each in (plain, wider)]
    assert ends[0] == pytest.approx(ends[1], abs=1e-13)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--preset", "trojan", *MEASURED], "only a moon"),
        (["--preset", "dro-planar", "--param", "shape=round"], "unknown shape"),
        (["--preset", "dro-planar", "--param", "j2=2"], "j2 must be from -1 to 1"),
        (["--preset", "dro-planar", "--param", "c22=nan"], "c22"),
        (["--preset", "dro-planar", "--param", "j2=.1", "--param", "shape=none"], "must be 0"),
        (["--preset", "dro-planar", "--param", "j2=.1", "--param", "mu=0.1"], "radius2_km"),
        (["--preset", "weakly-coupled", *MEASURED], "has no parameter"),
        (["--icrf", "9000,0,0,0,.7,0", "--param", "j2=1"], "only shape"),
    ],
)  # fmt: skip
def test_a_shape_that_cannot_be_had_is_refused(capsys, words, cause):
    assert cause in refusal(capsys, "find", *words)


@pytest.mark.parametrize("name", ["europa-science", "enceladus-science"])
def test_a_science_orbit_lasts_only_with_the_shape_and_each_result_names_its_model(capsys, name):
    found = run_json(capsys, "find", "--preset", name, "--summary")
    assert found["status"] == "torus"
    assert found["model"] == found["summary"]["model"] == "three-body + J2, C22"
    (note,) = found["notes"]
    assert note.endswith("but not its higher harmonics") and found["summary"]["remarks"] == [note]
    plain = run_json(capsys, "find", "--preset", name, "--param", "shape=none")
    assert (plain["status"], plain["model"]) == ("collided", "three-body")
    assert "point masses" in plain["notes"][0]


def test_the_notes_say_what_is_still_missing(capsys):
    def notes(*words):
        return " ".join(run_json(capsys, "find", "--preset", *words)["notes"])

    assert "true outline" in notes("mmx-lowest", "--param", "primaries=mars-phobos")
    assert "tilt of its equator" in notes("lunar-pathfinder", *MEASURED)
    assert "the rest of Europa's shape" in notes("europa-science", "--param", "j2=1e-9")
    assert "minus C20" in notes("europa-science", "--param", "j2=-4e-4")


def test_a_stored_torus_keeps_its_shape_in_every_export(capsys, tmp_path, enceladus):
    torus = ts.Torus.load(enceladus)
    assert ts.measure_invariance(torus).invariance < 1e-6
    ts.export_torus(torus, tmp_path / "orbit.csv")
    ts.export_torus(torus, tmp_path / "orbit.oem", ts.ExportOptions(span_days=1, centre="smaller"))
    assert "Unnormalised J2 = 0.005526" in (tmp_path / "orbit.oem").read_text()
    assert "j2=0.005526" in (tmp_path / "orbit.csv").read_text()
    lines = (tmp_path / "orbit.oem").read_text().splitlines()
    km = np.linalg.norm(
        np.loadtxt([x for x in lines if x[:4] == "2000"], usecols=(1, 2, 3)), axis=1
    )
    assert km.min() > 303 and km.max() < 325
    assert "would change its forces" in refusal(
        capsys, "summary", enceladus, "--param", "radius2_km=260"
    )


def test_a_survey_keeps_its_shape_and_can_vary_it(capsys, tmp_path):
    folder = tmp_path / "survey"
    words = ["survey", "--preset", "enceladus-science", "--vary", "j2=0:0.0055:2", "--workers", "1"]
    assert run(capsys, *words, "-o", folder)[0] == 0
    results = ts.read_survey(folder)
    assert list(results.status) == ["collided", "torus"]
    parameters = results.torus(1).metadata["parameters"]
    assert (parameters["j2"], parameters["c22"]) == pytest.approx((0.0055, 0.001576), rel=1e-3)


@pytest.mark.parametrize("ending", ["csv", "json"])
def test_a_catalogue_keeps_its_shape(tmp_path, ending):
    family = ts.find_family("dro", primaries="mars-phobos", shape="measured", e=0)
    family.save(path := tmp_path / f"dro.{ending}")
    catalogue = ts.read_catalogue(path)
    row = catalogue.rows[5]
    for more in ({}, {"primaries": "mars-phobos", "e": 0}):
        system, state = catalogue.start(row, **more)
        spatial = system.to_spatial(state)
        assert system.flow(spatial, 0.0, row.period) == pytest.approx(spatial, abs=1e-10)
    assert not catalogue.notes_at(catalogue.mu)
    assert "j2" not in catalogue.start(row, shape="none")[0].parameters


def test_a_retyped_catalogue_keeps_its_shape_or_is_refused(tmp_path):
    ts.find_family("dro", primaries="mars-phobos", shape="measured", e=0).save(tmp_path / "a.csv")
    lines = (tmp_path / "a.csv").read_text().splitlines()[:4]
    (path := tmp_path / "b.csv").write_text("\n".join([lines[0].lower(), *lines[1:]]))
    assert ts.read_catalogue(path).sizes["j2"] == ts.read_catalogue(tmp_path / "a.csv").sizes["j2"]
    path.write_text("\n".join(line.rpartition(",")[0] for line in lines))
    with pytest.raises(ts.InputError, match="lacks the column 'LU"):
        ts.read_catalogue(path)


def test_a_portrait_names_its_shape(capsys, tmp_path):
    words = ["--portrait", "retrograde", "--param", "primaries=saturn-enceladus", *MEASURED]
    found = run_json(capsys, "section", *words, "--dots", "-o", tmp_path / "rings.csv")
    assert found["title"] == "Retrograde orbits, with the shape of Enceladus"
    assert "with the shape of Enceladus" in (tmp_path / "rings.csv").read_text()


def test_ends_of_different_shapes_are_not_joined():
    preset = ts.load_preset("dro-planar", e=0)
    ends = [
        ts.find_torus(preset.system_with({"shape": shape}), preset.state).torus
        for shape in ("none", "measured")
    ]
    with pytest.raises(ts.InputError, match="differ in the shape of the Moon"):
        ts.find_transfers(*ends)


def real_state(*elements):
    return states_with(np.array(elements, dtype=float), 4902.8)


def test_a_low_real_state_gets_its_torus_with_the_shape_and_the_gap_that_a_flight_shows():
    state = real_state(3000, 0.1, 30, 0, 40, 0)
    placed = ts.place(state, epoch=EPOCH, about="moon")
    torus = ts.find_torus(placed.system, placed.state, placed.settings).torus
    reach = ts.mission_summary(torus).distances[1]
    flight = ts.fly(state, ts.ExportOptions(epoch=EPOCH), span_days=500, centre="moon")
    km = np.linalg.norm(flight.at(np.linspace(0, 500, 100_000))[:, :3], axis=1)
    *_, least, greatest, gap = map(float, re.findall(r"\d+", placed.note))
    assert least - 1 < km.min() < least + 15 and greatest - 15 < km.max() < greatest + 1
    assert gap < 40 and (least, greatest) == pytest.approx(
        (reach.least_km, reach.greatest_km), abs=40
    )
    with pytest.raises(ts.InputError, match="the Moon's shape, which that leaves out"):
        ts.place(state, epoch=EPOCH, about="moon", shape="none")


@pytest.mark.parametrize(
    ("elements", "cause"),
    [
        ((1840, 0.01, 88, 0, 0, 0), "perilune is 84 km up"),
        ((1920, 0.005, 35, 0, 0, 0), "even with"),
    ],
)
def test_a_real_state_that_the_shape_does_not_describe_is_unresolved(capsys, elements, cause):
    state = ",".join(map(str, real_state(*elements)))
    found = run_json(capsys, "find", "--icrf", state, "--epoch", EPOCH, "--about", "moon")
    assert found["status"] == "unresolved" and cause in found["message"]
    assert found["elements"]["body"] == "Moon"

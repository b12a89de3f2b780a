"""Each portrait's starts and rings, against formulas that are written out here."""

import csv

import numpy as np
import pytest
from torusscope import (
    InputError,
    elements_of,
    find_torus,
    list_presets,
    load_preset,
    phase_portrait,
)
from torusscope.app.cli.main import main
from torusscope.core.stability.regimes import Regime, stabilities
from torusscope.systems.bodies.primaries import PRIMARIES
from torusscope.systems.portraits.kinds import PORTRAITS, on_portrait
from torusscope.systems.portraits.refinement import RefinedMap

MU, E = 0.01215058560962404, 0.0549


@pytest.mark.parametrize("pair", PRIMARIES)
@pytest.mark.parametrize("name", PORTRAITS)
def test_a_start_lies_at_its_point_and_holds_what_was_asked(name, pair):
    random = np.random.default_rng(0)
    usual = phase_portrait(name, primaries=pair).portrait
    shifted = {
        each.name: usual.held[each.name] + 0.03 * np.ptp(each.ends) for each in usual.holdable
    }
    for portrait in (usual, usual.holding(shifted)):
        points = random.uniform(*np.transpose(portrait.box), (60, 2))
        starts = portrait.states(points)
        exists = portrait.exist(starts)
        misses = (portrait.points(starts[exists]) - points[exists]) / np.ptp(portrait.box, axis=1)
        assert exists.sum() > 5 and np.abs(misses).max() < 1e-6
        assert all(portrait.holds(start) for start in starts[exists][:5])
    assert not usual.holds(starts[exists][0])


def test_a_frozen_start_is_an_apoapsis_with_kozais_constant():
    picture = phase_portrait("frozen", held={"a_km": 11316, "kozai": 0.4})
    found = elements_of(picture.system, picture.start(0.3, 0.4))
    assert (found["a_km"], found["ecc"], found["anomaly"]) == pytest.approx((11316, 0.5, 180))
    assert np.sqrt(0.75) * np.cos(np.radians(found["i"])) == pytest.approx(0.4)
    with pytest.raises(InputError, match="no orbit starts there"):
        picture.start(0.0, 0.95)


def test_a_retrograde_start_has_the_energy():
    x, y, z, vx, vy, vz, f = phase_portrait("retrograde", held={"jacobi": 3.025}).start(0.95, 0.1)
    potential = x**2 + 2 * (1 - MU) / abs(x + MU) + 2 * MU / abs(x - 1 + MU)
    assert (y, z, vz, f) == (0, 0, 0, 0) and vy > 0
    assert potential / (1 + E) - vx**2 - vy**2 == pytest.approx(3.025)


def test_a_resonant_start_is_a_perigee_with_tisserands_constant():
    picture = phase_portrait("resonances", held={"tisserand": 3.1})
    found = elements_of(picture.system, picture.start(100, 184_000), "earth")
    a = found["a_km"] / 384_400
    assert 1 / a + 2 * np.sqrt(a * (1 - found["ecc"] ** 2)) == pytest.approx(3.1)
    assert found["argument"] == pytest.approx(100) and found["anomaly"] % 360 < 1e-6
    lines = {each.name: each.points[0, 1] for each in picture.portrait.resonances(picture.box)}
    assert lines["3:1"] == pytest.approx(384_400 * ((1 - MU) / 9) ** (1 / 3))


@pytest.mark.parametrize("f0", [0, 2])
def test_the_trojans_centres_are_l4_and_l5(f0):
    picture = phase_portrait("trojans", f0=f0)
    for longitude, side in ((60, 1), (300, -1)):
        at_rest = [0.5 - picture.system.frame.mu, side * 0.75**0.5, 0, 0, 0, 0]
        assert picture.start(longitude, 1) == pytest.approx(at_rest, abs=1e-12)


@pytest.mark.slow
def test_a_low_frozen_portrait_waits_for_its_slow_collisions():
    """Outside the islands, Kozai's cycle brings every orbit down, but takes a thousand laps."""
    picture = phase_portrait("lunar-pathfinder")
    regimes = picture.stability.regimes
    cells = (np.argwhere(regimes == 0) + 0.5) / len(regimes)
    regular = np.array(picture.box)[:, 0] + cells * np.ptp(picture.box, axis=1)
    assert np.mean(np.abs(regular[:, 1]) > 0.5) > 0.5
    assert np.abs(np.vstack(picture.rings)[:, 1]).min() > 0.5


@pytest.mark.parametrize(
    ("across", "held"), [(("ecc", 0.05), {"a_km": 5740}), (("a_km", 5740), {"ecc": 0.05})]
)
def test_a_low_lifetime_portraits_first_pass_waits_for_its_slow_collisions(across, held):
    name, value = across
    picture = phase_portrait("lifetimes", axes=(name, "i"), held=held)
    length = RefinedMap(picture.portrait, picture.box).length
    polar = picture.start(value, 85)
    assert stabilities(picture.system, polar[None], length).regimes == Regime.COLLIDED


def test_a_lifetime_portrait_waits_only_for_the_orbits_in_view():
    def first_length(axes, box):
        picture = phase_portrait("lifetimes", axes=axes, box=box)
        return RefinedMap(picture.portrait, picture.box).length

    assert first_length(("i", "a_km"), {"a_km": (15_000, 25_000)}) < 200
    assert first_length(("a_km", "ecc"), {}) < 200  # planar orbits have no Kozai cycle


@pytest.mark.slow
def test_the_command_writes_a_presets_rings_with_its_own_orbit(tmp_path):
    table, figure = tmp_path / "rings.csv", tmp_path / "rings.svg"
    assert main(["section", "--preset", "weakly-coupled", "-o", str(table)]) == 0
    rows = list(csv.DictReader(line for line in table.read_text().splitlines() if line[0] != "#"))
    first = [float(rows[0][name]) for name in ("x1", "x2", "y1", "y2")]
    assert first == load_preset("weakly-coupled").state.tolist() and float(rows[0]["ring"]) == 0
    assert len({row["ring"] for row in rows}) > 20
    assert main(["plot", str(table), "-o", str(figure)]) == 0 and "y1" in figure.read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--preset nrho-9-2", "unstable"),
        ("--portrait trojan", "unknown portrait"),
        ("--portrait frozen --hold jacobi=3", "holds a_km, kozai"),
        ("--portrait frozen --hold a_km=1e300", "at most"),
        ("--portrait frozen --hold a_km=100", "above the radius of the Moon, 1737"),
        ("--portrait lifetimes --hold a_km=100", "above the radius of the Moon, 1737"),
        ("--portrait lifetimes --hold a_km=400000", "below the distance between the bodies"),
        ("--portrait lifetimes-larger --hold a_km=6000", "above the radius of the Earth, 6378"),
        ("--portrait retrograde --hold tilt=400", "below 90 degrees"),
        ("--portrait prograde --hold tilt=90", "below 90 degrees"),
        ("--portrait resonances --hold tilt=400", "from 0 to 180 degrees"),
        ("--preset trojan --hold free_ecc=-0.01", "at least 0"),
        ("--portrait frozen --param mu=0", "mu above 0"),
        ("--preset trojan --jacobi 3", "only with --libration"),
        ("--libration L1", "needs --jacobi"),
        ("--libration L1 --jacobi 3.15 --dots", "goes only with a portrait"),
        ("--portrait frozen --state 1,2", "takes no start"),
        ("--portrait frozen --axes x,y", "always e_cos and e_sin"),
        ("--portrait frozen --box x=0:1", "the axes are e_cos and e_sin"),
        ("--portrait frozen --box e_cos=1:0", "lower"),
        ("--portrait frozen --param box=1", "box is no parameter"),
        ("--preset weakly-coupled --axes x1", "two names"),
        ("--preset weakly-coupled --axes x1,x1", "two different names"),
        ("--preset weakly-coupled --axes x1,q", "unknown axis"),
        ("--system standard-map", "needs the parameter k"),
    ],
)
def test_a_bad_request_is_told_why(words, cause, capsys):
    assert main(["section", *words.split()]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("name", ["frozen", "lunar-frozen"])
@pytest.mark.parametrize("held", [{"a_km": -5}, {"kozai": 1.5}])
def test_values_that_no_orbit_has_are_refused(name, held):
    with pytest.raises(InputError, match="no orbit has"):
        phase_portrait(name, held=held)


@pytest.mark.parametrize("name", PORTRAITS)
def test_whatever_a_portrait_holds_has_a_range_unless_it_is_a_full_turn_or_an_energy(name):
    for each in phase_portrait(name).portrait.holdable:
        if each.turn or each.name in ("jacobi", "tisserand"):
            continue
        low, high = each.ends
        phase_portrait(name, held={each.name: low + 0.01 * (high - low)})
        for value in (-400, 400):
            with pytest.raises(InputError, match=f"{each.name} = {value} .* it must be"):
                phase_portrait(name, held={each.name: value})


@pytest.mark.parametrize(
    ("name", "held", "cause"),
    [
        ("lifetimes", {}, "has no rings"),
        ("lifetimes-larger", {}, "has no rings"),
        ("prograde", {"jacobi": -100}, "no regular orbit was found with C = -100"),
    ],
)
def test_a_table_with_no_ring_is_refused(name, held, cause, tmp_path, capsys):
    (table := tmp_path / "rings.csv").write_text("old")
    with pytest.raises(InputError, match=cause):
        phase_portrait(name, held=held).save(table)
    holds = [f"--hold={key}={value}" for key, value in held.items()]
    assert main(["section", "--portrait", name, *holds, "-o", str(table)]) == 2
    assert cause in capsys.readouterr().err and table.read_text() == "old"


@pytest.mark.slow
def test_each_preset_has_its_torus_on_the_portrait_where_it_opens():
    verdicts = {}
    for preset in map(load_preset, list_presets()):
        if not preset.family and (placed := on_portrait(preset.system, preset.state)):
            portrait, start = placed
            verdicts[preset.name] = find_torus(portrait.system, start).status
    assert set(verdicts.values()) == {"torus"} and "europa-science" in verdicts, verdicts

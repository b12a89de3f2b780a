"""Stability maps against known lifetimes, known orbits and the accurate maps."""

import csv

import numpy as np
import pytest
from torusscope import from_elements, load_preset, make_system, plot, stability_map
from torusscope.app.cli.main import main
from torusscope.core.stability.regimes import Regime, mean_megno, stabilities

PAIR = "--system er3bp-spatial --param primaries=earth-moon --about moon"
# From heyoka, for a = 11316 km, argument 90° and anomaly 180°: days to the first perilune inside
# the Moon, by eccentricity, at i = 80°. At 50° and 65° there is none within two years.
LIFETIMES = {0.1: 146.2, 0.4: 68.4, 0.7: 38.1}


def test_megno_is_two_for_a_linear_gap_and_half_the_growth_for_an_exponential_one():
    times = np.arange(1, 20_001)
    assert mean_megno(np.log(times)) == pytest.approx(2, abs=0.01)
    assert mean_megno(times / 500) == pytest.approx(20, rel=1e-3)


@pytest.mark.slow
def test_the_command_meets_the_known_lifetimes(tmp_path):
    table = tmp_path / "chart.csv"
    grid = "--elements 11316,0,0,0,90,180 --grid ecc=0.1:0.7:3 --grid i=50:80:3 --span-days 730.5"
    assert main(["stability", *f"{PAIR} {grid} --workers 1 -o {table}".split()]) == 0
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [row["fate"] for row in rows] == ["regular", "regular", "collided"] * 3
    for row in rows:
        lifetime = LIFETIMES[round(float(row["ecc"]), 1)] if float(row["i"]) == 80 else 730.5
        assert float(row["days"]) == pytest.approx(lifetime, abs=0.06)
    assert all(1.7 < float(row["chaos"]) < 2.1 for row in rows if row["fate"] == "regular")
    assert main(["plot", str(table), "-o", str(tmp_path / "chart.svg")]) == 0
    assert "collided" in (tmp_path / "chart.svg").read_text()


@pytest.mark.slow
def test_random_lifetimes_are_those_of_the_accurate_map():
    system, random = make_system("er3bp-spatial", primaries="earth-moon"), np.random.default_rng(1)
    low, high = [5000, 0, 60, 0, 0, 0], [16_000, 0.6, 120, 360, 360, 360]
    starts = from_elements(system, "moon", *random.uniform(low, high, (40, 6)).T)
    found = stabilities(system, starts, 20)
    ends = np.array([system.orbit(start, 21).end_time or 20 for start in starts])
    assert (found.regimes == Regime.COLLIDED).sum() > 20
    assert found.iterates == pytest.approx(ends, abs=1e-3)


@pytest.mark.slow
def test_a_torus_stays_regular_however_long_it_is_followed():
    preset = load_preset("lunar-frozen")
    for months in (64, 1024):
        found = stabilities(preset.system, preset.state[None], months)
        assert found.regimes == Regime.REGULAR and found.chaos == pytest.approx(2, abs=0.25)


@pytest.mark.slow
def test_the_standard_maps_chaos_lies_at_its_saddle():
    seen = []
    grid = {"x1": (0.01, 0.49, 2), "y1": (-0.01, 0.01, 9)}
    system = make_system("standard-map", k=1.2)
    found = stability_map(system, grid, length=1000, progress=lambda *done: seen.append(done))
    assert found.fate.tolist() == [["regular"] * 9, ["chaotic"] * 9]
    assert np.isnan(found.days).all() and (found.iterates == 1000).all() and seen[-1] == (18, 18)
    assert plot(found).axes[0].get_xlabel() == "x1"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--preset trojan --grid x=0:1:9", "two axes"),
        ("--preset trojan --grid x=0:1:9 --grid ecc=0:0.5:9", "two of x, y"),
        ("--preset trojan --grid x=0:1:2000 --grid y=0:1:2000", "1048576"),
        ("--preset trojan --grid x=1:1:9 --grid y=0:1:9", "empty"),
        ("--preset trojan --grid x=0:1e300:9 --grid y=0:1:9", "at most"),
        ("--preset trojan --grid x=0:1:9 --grid y=0:1:9 --span-days 0", "above 0"),
        ("--preset chaotic --grid x1=0:1:9 --grid y1=0:1:9 --span-days 9", "no days"),
        ("--preset lunar-frozen --grid ecc=0:1:9 --grid i=0:90:9", "below 1"),
        ("--preset earth-moon-section --grid x=0.7:0.8:2 --grid vx=3:4:2", "forbidden"),
        (f"{PAIR} --grid ecc=0:0.5:9 --grid i=0:90:9", "other elements"),
    ],
)
def test_a_bad_request_is_told_why(words, cause, tmp_path, capsys):
    assert main(["stability", *words.split(), "-o", str(tmp_path / "map.csv")]) == 2
    assert cause in capsys.readouterr().err.replace("\u202f", "").replace(",0", "0")
    assert not list(tmp_path.iterdir())

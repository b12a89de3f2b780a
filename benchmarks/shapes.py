"""A moon's J2 and C22: their cost, the tori that they give, and their worth for low lunar orbits.

    python benchmarks/shapes.py [speed] [census] [lunar]

`speed` times the orbit of `enceladus-science`, a little higher so that a point mass keeps it too.
An error is the largest difference, after 100 periods, from heyoka in extended precision. `lunar`
places seeded real states that point masses would refuse, and flies them for ten years. Set
LUNAR_FIELD to a gravity file to fly them with its degree 20, in place of the built-in degree 8.
"""

import os
from datetime import datetime, timedelta
from functools import cache, partial

import numpy as np
import torusscope as ts
from census import ERROR_LIMIT, GOOD
from peers import Heyoka, HeyokaMisses, HeyokaTangents, shape_of
from report import Row, compared, duration, print_comparison, print_table, rounded
from running import best_of, run_parts, timed
from torusscope.core.stability.regimes import stabilities
from torusscope.systems.bodies.elements import states_with

# Each pair's range of semi-major axis in km, and the greatest tilt of a retrograde orbit.
MOONS = {
    "jupiter-europa": (1800, 3500, 40),
    "jupiter-ganymede": (3000, 8000, 40),
    "saturn-titan": (4000, 12_000, 40),
    "saturn-enceladus": (300, 420, 35),
    "earth-moon": (2200, 5000, 40),
}
STARTS_A_MOON = 10
LUNAR_STATES = 90
YEARS = 10


def costs(system: ts.System) -> dict[str, float]:
    """In seconds: of a period, of a lap, and of a period of each orbit among many."""
    start = ts.from_elements(system, "enceladus", 350, 0.02, 160)
    starts = start + 1e-7 * np.random.default_rng(0).normal(size=(32, 6))
    cut, first = system.return_map(start, "z", None)
    return {
        "A period": best_of(9, system.orbit, start, 1001) / 1000,
        "A lap": best_of(9, cut.orbit, first, 5001) / 5000,
        "Batched": best_of(9, system.orbits, starts, 101) / 3200,
        "A Jacobian": best_of(9, system.jacobians, starts) / 32,
        "A stability map's": best_of(9, stabilities, system, starts, 100) / 3200,
    }


def speed() -> None:
    system, plain = (
        ts.make_system("er3bp-spatial", primaries="saturn-enceladus", shape=shape)
        for shape in ("measured", "none")
    )
    ours, of_points = costs(system), costs(plain)
    mu, e = system.parameters["mu"], system.parameters["e"]
    start = ts.from_elements(system, "enceladus", 350, 0.02, 160)
    starts = start + 1e-7 * np.random.default_rng(0).normal(size=(32, 6))
    peer = Heyoka(mu, e, shape_of(system))
    exact = peer.exact_state(start, 100)
    own_error = np.abs(system.orbit(start, 101).states[-1] - exact).max()
    its_error = np.abs(peer.orbit(start, 101)[-1] - exact).max()
    tangents = partial(HeyokaTangents(mu, 1e-13, shape_of(system)).linearize, e)
    theirs = {
        "A period": duration(best_of(3, peer.orbit, start, 301) / 300, f"{its_error:.0e}"),
        "Batched": duration(best_of(3, peer.orbits, starts, 101) / 3200),
        "A Jacobian": duration(best_of(3, tangents, starts, 0.0, 2 * np.pi) / 32),
    }
    errors = {"A period": [f"{own_error:.0e}"]}
    rows = [compared(n, duration(ours[n], *errors.get(n, [])), "heyoka", theirs[n]) for n in theirs]
    rows += [compared(n, duration(ours[n]), "a point mass", duration(of_points[n])) for n in ours]
    print_comparison("Moons with a shape", rows)


@cache
def misses(shape: tuple[float, float, float]) -> HeyokaMisses:
    return HeyokaMisses(shape)


def census() -> None:
    random = np.random.default_rng(43)
    rows = []
    for pair, (least, greatest, tilt) in MOONS.items():
        system = ts.make_system("er3bp-spatial", primaries=pair, shape="measured")
        ends = [least, 0, 180 - tilt, 0, 0, 0], [greatest, 0.1, 178, 360, 360, 360]
        starts = ts.from_elements(system, "smaller", *random.uniform(*ends, (STARTS_A_MOON, 6)).T)
        searches = [timed(ts.find_torus, system, start, section="auto") for start in starts]
        found = [outcome for _, outcome in searches if outcome.torus]
        errors = [misses(shape_of(system)).measure(each.torus, 300)[2] for each in found]
        rows.append(
            [
                f"`{pair}`",
                f"{len(found)}/{len(starts)}",
                sum(each.residuals.kam < GOOD for each in found),
                sum(not error < ERROR_LIMIT for error in errors),
                sum(outcome.status == "collided" for _, outcome in searches),
                rounded(np.median([seconds for seconds, _ in searches])),
            ]
        )
    header = ["Pair", "Tori", "Precise", "False", "Collided", "Median, s"]
    print_table("Random starts with a shape", header, rows)


def beyond_torus_km(state: np.ndarray, epoch: str, torus: ts.Torus) -> float:
    """How far the flight leaves the torus's range of distance; infinite if it meets the Moon."""
    field = os.environ.get("LUNAR_FIELD")
    options = {"gravity_field": field, "harmonics": 20} if field else {}
    reach = ts.mission_summary(torus).distances[1]
    beyond = 0.0
    for year in range(YEARS):  # one flight may not be so long
        date = (datetime.fromisoformat(epoch) + timedelta(days=365 * year)).isoformat()
        try:
            flight = ts.fly(
                state, ts.ExportOptions(epoch=date, **options), span_days=365, centre="moon"
            )
        except ts.InputError:
            return np.inf
        states = flight.at(np.linspace(0, 365, 100_000))
        km = np.linalg.norm(states[:, :3], axis=1)
        beyond = max(beyond, reach.least_km - km.min(), km.max() - reach.greatest_km)
        state = states[-1]
    return beyond


def lunar() -> None:
    random = np.random.default_rng(43)
    bands: dict[tuple[int, int], list] = {(150, 400): [], (400, 1000): [], (1000, 2500): []}
    for index in range(LUNAR_STATES):
        band = list(bands)[index % len(bands)]
        ecc = 0.25 * random.random() ** 2
        axis = min((1737.1 + random.uniform(*band)) / (1 - ecc), 4400)
        tilt = np.degrees(np.arccos(random.uniform(-1, 1)))
        state = states_with(np.array([axis, ecc, tilt, *random.uniform(0, 360, 3)]), 4902.8)
        epoch = (datetime(2028, 1, 1) + timedelta(days=int(random.integers(3650)))).isoformat()
        try:
            placed = ts.place(state, epoch=epoch, about="moon")
        except ts.InputError:
            bands[band].append("refused")
            continue
        torus = ts.find_torus(placed.system, placed.state, placed.settings, time_budget=10).torus
        bands[band].append(beyond_torus_km(state, epoch, torus) if torus else "other")
    header = ["Perilune height, km", "States", "Refused", "Tori", "Fell", "Median, km", "Worst, km"]
    print_table("Low lunar states", header, [lunar_row(*each) for each in bands.items()])


def lunar_row(band: tuple[int, int], results: list) -> Row:
    gaps = [each for each in results if not isinstance(each, str)]
    lasting = [gap for gap in gaps if np.isfinite(gap)]
    figures = [len(gaps) - len(lasting), f"{np.median(lasting):.0f}", f"{max(lasting):.0f}"]
    return ["{} to {}".format(*band), len(results), results.count("refused"), len(gaps), *figures]


if __name__ == "__main__":
    run_parts(__doc__, [speed, census, lunar])

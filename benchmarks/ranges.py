"""Whether what a summary says of a torus is true: its ranges, and its errors.

    python benchmarks/ranges.py

Seeded random starts are searched until each group has its tori. Each torus's orbit is then followed
for 100 times its fitted length by the second integrator of regularised.py, on every core. The
errors are measured again by heyoka, which flies random points until their predicted times. It takes
about an hour on two cores. Each torus is also listed on stderr.
"""

import itertools
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from os import cpu_count

import numpy as np
import torusscope as ts
from long_orbits import QUANTITIES, LongOrbit, extremes_of
from peers import TURN, HeyokaMisses
from report import Row, print_table, rounded
from running import parser_for
from torusscope.systems.bodies.primaries import PRIMARIES, Primaries
from torusscope.systems.mission.orbits.summary import MissionSummary

SEED = 2
TORI_A_GROUP = 20
TIMES_THE_LENGTH = 100
CHECK_POINTS = 500
Start = tuple[str, int, tuple[float, ...]]  # the pair, the body, and a, e, i and the argument


def frozen(random: np.random.Generator) -> Start:
    """Around the Lidov-Kozai equilibrium, where cos² i = 0.6 (1 - e²) and the argument is 90°."""
    a_km = random.uniform(5000, 16_000)
    ecc = random.uniform(0.3, min(0.7, 1 - 2500 / a_km))
    i = np.degrees(np.arccos(np.sqrt(0.6 * (1 - ecc**2)))) + random.uniform(-2, 5)
    return "earth-moon", 1, (a_km, ecc, i, random.uniform(75, 105))


def prograde(random: np.random.Generator) -> Start:
    return "earth-moon", 1, tuple(random.uniform([4000, 0, 0, 0], [22_000, 0.3, 35, 360]))


def retrograde(random: np.random.Generator) -> Start:
    return "earth-moon", 1, tuple(random.uniform([4000, 0, 145, 0], [30_000, 0.3, 180, 360]))


def of_the_earth(random: np.random.Generator) -> Start:
    return "earth-moon", 0, tuple(random.uniform([80_000, 0, 0, 0], [180_000, 0.4, 35, 360]))


def of_other_pairs(random: np.random.Generator) -> Start:
    """About the smaller body, either way round, from above its surface to 0.4 Hill radii."""
    pair = PRIMARIES[random.choice([name for name in PRIMARIES if name != "earth-moon"])]
    hill_km = (pair.mu / 3) ** (1 / 3) * pair.length_km
    least = max(0.12 * hill_km, 1.2 * pair.radii_km[1])
    a_km, ecc, tilt = random.uniform([least, 0, 0], [max(0.4 * hill_km, 1.3 * least), 0.2, 30])
    return pair.name, 1, (a_km, ecc, random.choice([tilt, 180 - tilt]), random.uniform(0, 360))


GROUPS: dict[str, Callable[[np.random.Generator], Start]] = {
    "Frozen": frozen,
    "Prograde": prograde,
    "Retrograde": retrograde,
    "Of the Earth": of_the_earth,
    "Of other pairs": of_other_pairs,
}


@dataclass(frozen=True)
class Case:
    group: str
    pair: Primaries
    body: int
    torus: ts.Torus
    summary: MissionSummary

    @property
    def days(self) -> float:
        length = self.torus.metadata["trajectory_length"]
        return TIMES_THE_LENGTH * length * self.summary.iterate_days

    @property
    def laps(self) -> float:
        return self.days / self.summary.named_periods_days.get("lap", self.summary.iterate_days)

    @property
    def long_orbit(self) -> LongOrbit:
        start = self.torus.metadata["start"]
        anomaly = start[6] if len(start) > 6 else 0.0
        span = round(self.days * TURN / self.summary.revolution_days)
        middle = round(np.mean(self.summary.elements.argument_degrees or 0))
        pair = self.pair
        return LongOrbit(pair.mu, pair.e, tuple(start[:6]), anomaly, span, self.body, middle)


def cases_of(group: str) -> list[Case]:
    cases = []
    for index in itertools.count():
        random = np.random.default_rng([SEED, list(GROUPS).index(group), index])
        name, body, (a_km, ecc, i, argument) = GROUPS[group](random)
        node, anomaly = random.uniform(0, 360, 2)
        system = ts.make_system("er3bp-spatial", primaries=name)
        about = PRIMARIES[name].bodies[body]
        start = ts.from_elements(system, about, a_km, ecc, i, node, argument, anomaly)
        outcome = ts.find_torus(system, start, ts.Settings(section="auto"))
        print(f"{about}, {a_km:.0f} km, {ecc:.2f}, {i:.0f}°: {outcome.status}", file=sys.stderr)
        if torus := outcome.torus:
            cases.append(Case(group, PRIMARIES[name], body, torus, ts.mission_summary(torus)))
        if len(cases) == TORI_A_GROUP:
            break
    return cases


def reached(cases: list[Case]) -> np.ndarray:
    """The extremes of each long orbit. The longest begin first, so that the lanes end together."""
    longest_first = np.argsort([-case.laps for case in cases])
    workers = min(cpu_count() or 1, len(cases))
    shares = [longest_first[first::workers] for first in range(workers)]
    found = np.empty((len(cases), len(QUANTITIES), 2))
    with ProcessPoolExecutor(workers) as pool:
        orbits = ([cases[index].long_orbit for index in share] for share in shares)
        for share, extremes in zip(shares, pool.map(extremes_of, orbits), strict=True):
            found[share] = extremes
    return found


def overshoots(case: Case, extremes: np.ndarray) -> dict[str, tuple[float, float]]:
    """For each range, how far the orbit went beyond it, and the error that was stated with it."""
    summary = case.summary
    elements = summary.elements
    km = summary.position_error_km
    own, other = (summary.distances[body] for body in (case.body, 1 - case.body))
    stated = {
        "own": ((own.least_km, own.greatest_km), km),
        "other": ((other.least_km, other.greatest_km), km),
        "z": ((summary.lowest_z_km, summary.highest_z_km), km),
    }
    names = {"periapsis": "periapsis_km", "ecc": "eccentricity", "i": "inclination_degrees"}
    for quantity, name in (names | {"argument": "argument_degrees"}).items():
        if name in elements.errors and elements.body == own.body:
            stated[quantity] = getattr(elements, name), elements.errors[name]
    found = {}
    for quantity, ((least, greatest), error) in stated.items():
        unit = 1.0 if quantity in ("ecc", "i", "argument") else case.pair.length_km
        low, high = unit * extremes[QUANTITIES.index(quantity)]
        found[quantity] = max(least - low, high - greatest), error
    return found


def error_ratios(case: Case, peer: HeyokaMisses) -> np.ndarray:
    """The stated error over the measured one: in km, in m/s, and over the torus's extent."""
    pair = case.pair
    misses, anomalies, share = peer.measure(case.torus, CHECK_POINTS)
    f = anomalies[:, None]
    nearness = 1 + pair.e * np.cos(f)
    places = misses[:, :3]
    motions = misses[:, 3:] + np.cross([0, 0, 1], places) + places * pair.e * np.sin(f) / nearness
    km = pair.length_km * (1 - pair.e**2) * places / nearness
    m_s = 1000 * pair.length_km / pair.time_s * motions * nearness / np.sqrt(1 - pair.e**2)
    measured = [*(np.linalg.norm(each, axis=1).max() for each in (km, m_s)), share]
    summary = case.summary
    relative = case.torus.metadata["residuals"]["invariance"]
    return np.array([summary.position_error_km, summary.velocity_error_m_s, relative]) / measured


def report(cases: list[Case], extremes: np.ndarray) -> None:
    peer = HeyokaMisses()
    rows: list[Row] = []
    for group in GROUPS:
        shares = []
        slack = []
        ratios = []
        own = [index for index, case in enumerate(cases) if case.group == group]
        for index in own:
            beyond = overshoots(cases[index], extremes[index])
            shares += [amount / error for amount, error in beyond.values()]
            slack.append(-beyond["own"][0])
            ratios.append(error_ratios(cases[index], peer))
            print(group, index, beyond, ratios[-1], file=sys.stderr)
        rows.append(
            [
                group,
                rounded(sum(cases[index].laps for index in own) / 1e6),
                f"{sum(share > 1 for share in shares)}/{len(shares)}",
                rounded(max(0.0, *shares)),
                rounded(np.median(slack)),
                f"{np.min(ratios):.2f} to {np.max(ratios):.2f}",
            ]
        )
    header = [
        "Tori",
        "Million laps",
        "Broken",
        "Most of an error",
        "Slack, km",
        "Stated / measured",
    ]
    print_table("Ranges and errors", header, rows)


def main() -> None:
    parser_for(__doc__).parse_args()
    cases = [case for group in GROUPS for case in cases_of(group)]
    report(cases, reached(cases))


if __name__ == "__main__":
    main()

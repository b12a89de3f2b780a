"""Tori by requirement: 50 seeded feasible requests of each kind, each answer checked independently.

    python benchmarks/design.py [frequencies] [periods] [periapses] [freezing] [ranges] [dated]

A request is feasible because its values are those of another torus, of the same kind of orbit. The
answer's start is then followed by heyoka, or by numpy for the map, and measured without the torus.
A frequency is a weighted Birkhoff average, which can itself be 1e-9 off beside a resonance. An
extreme is that of a finite flight, so it may fall a little short of the torus's.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice

import heyoka
import numpy as np
import torusscope as ts
from peers import TURN, Heyoka, er3bp_equations
from report import print_table, rounded
from running import run_parts, timed

REQUESTS = 50
MONTHS = 3000
# The least and greatest a, e and i of frozen, retrograde and prograde lunar orbits, with their ω.
LUNAR_ORBITS = [
    ([8000, 0.55, 50, 90], [12_000, 0.68, 56, 90]),
    ([4000, 0.05, 150, 0], [12_000, 0.3, 175, 360]),
    ([4000, 0.05, 5, 0], [9000, 0.3, 28, 360]),
]
FAMILY_DAYS = {
    "dro": (5, 13),
    "l2-halo-south": (7, 14.5),
    "l1-halo-north": (11, 12),
    "l1-lyapunov": (11.7, 11.9),
}
MOON = ts.make_system("er3bp-spatial", primaries="earth-moon")
MU, E = MOON.parameters["mu"], MOON.parameters["e"]

Request = tuple[Callable[[], ts.Outcome], Callable[[ts.Outcome], float]]  # and its checked miss


def report(kind: str, requests: Iterator[Request], unit: str, wrong: float) -> None:
    """An answer is wrongly claimed if the check finds it further off than `wrong`."""
    seconds, misses = [], []
    for ask, check in islice(requests, REQUESTS):
        elapsed, outcome = timed(ask)
        seconds.append(elapsed)
        if outcome.torus:
            misses.append(abs(check(outcome)))
        else:
            print(f"not met in {elapsed:.1f} s: {outcome.message}", flush=True)
    row = [kind, f"{len(misses)}/{len(seconds)}", sum(not miss < wrong for miss in misses)]
    row += [f"{np.median(misses):.0e}, {max(misses):.0e} {unit}"]
    row += [rounded(np.median(seconds)), rounded(max(seconds))]
    header = ["Request", "Met", "Wrong", "Checked miss: median, worst", "Median, s", "Worst, s"]
    print_table("Tori by requirement", header, [row])


def weighted_mean(values: np.ndarray) -> np.ndarray:
    shares = (np.arange(len(values)) + 0.5) / len(values)
    weights = np.exp(-1 / (shares * (1 - shares)))
    return weights @ values / weights.sum()


def map_miss(system: ts.System, wanted: np.ndarray, outcome: ts.Outcome) -> float:
    momenta = system.orbit(outcome.design["start"], 1_000_000).states[:, 2:]
    return np.abs(weighted_mean(momenta) - wanted).max()


def is_resonant(frequencies: np.ndarray) -> bool:
    """As those of a torus inside an island are. No torus of the main kind has them."""
    multiples = np.mgrid[-12:13, 0:13].reshape(2, -1).T
    sums = multiples[multiples.any(axis=1)] @ frequencies
    return np.abs(sums - np.rint(sums)).min() < 1e-9


def frequencies() -> None:
    def requests() -> Iterator[Request]:
        random = np.random.default_rng(1)
        while True:
            own, coupling = random.uniform(0.02, 0.3, 2), random.uniform(0.005, 0.05)
            system = ts.make_system("standard-map", k=[own[0], coupling, coupling, own[1]])
            other = random.uniform([0, 0, 0.12, 0.12], [1, 1, 0.45, 0.45])
            start = other + random.uniform(-1, 1, 4) * [1, 1, 0.04, 0.04]
            found = ts.find_torus(system, other, time_budget=2)
            if found.dimension != 2 or found.period != 1:
                continue
            wanted = np.array(list(found.frequencies.values()))
            if not is_resonant(wanted):
                ask = partial(ts.design_torus, system, start, target=found.frequencies)
                yield ask, partial(map_miss, system, wanted)

    report("A map's two frequencies", requests(), "turns", 1e-9)


@cache
def peer() -> Heyoka:
    return Heyoka(MU, E)


def rough_search(start: np.ndarray) -> ts.Outcome:
    return ts.find_torus(MOON, start, section="auto", tolerance=1e-7, time_budget=4)


def lunar_pairs(seed: int) -> Iterator[tuple[np.ndarray, ts.Outcome]]:
    """A start, and the torus of an orbit that differs by up to a tenth in size."""
    random = np.random.default_rng(seed)
    while True:
        for ends in LUNAR_ORBITS:
            a, ecc, i, argument = random.uniform(*ends)
            angles = random.uniform(0, 360), argument, random.uniform(0, 360)
            moved = np.array([a, ecc, i]) + random.uniform(-1, 1, 3) * [0.1 * a, 0.03, 2]
            start, other = (
                ts.from_elements(MOON, "moon", *x, *angles) for x in ([a, ecc, i], moved)
            )
            found = [rough_search(x) for x in (start, other)]
            if found[0].status != "collided" and found[1].dimension == 3:
                yield start, found[1]


def flown_frequencies(start: np.ndarray) -> dict[str, float]:
    """In turns a day. The step is no simple share of a month, which would alias a harmonic."""
    f = np.arange(400 * MONTHS) * TURN / 400.618
    fixed = MOON.frame.in_km(peer().path(np.array(start), f), f, "moon", "inertial")
    places = fixed[:, :3]
    poles = np.cross(places, fixed[:, 3:])
    poles /= np.linalg.norm(poles, axis=1, keepdims=True)
    nodes = np.cross([0, 0, 1], poles)
    node = np.arctan2(nodes[:, 1], nodes[:, 0])
    latitude = np.arctan2(np.vecdot(places, np.cross(poles, nodes)), np.vecdot(places, nodes))
    days = MOON.frame.days(TURN) * f[1] / TURN
    node_rate = weighted_mean(np.diff(np.unwrap(node))) / days / TURN
    along = weighted_mean(np.diff(latitude) % TURN) / days / TURN
    return {"lap": along + np.sign(poles[0, 2]) * node_rate, "node": abs(node_rate)}


def period_miss(target: dict[str, float], outcome: ts.Outcome) -> float:
    flown = flown_frequencies(outcome.design["start"])
    return max(abs(flown[name.removesuffix("_days")] - 1 / days) for name, days in target.items())


def periods() -> None:
    def requests() -> Iterator[Request]:
        for count, (start, other) in enumerate(lunar_pairs(2)):
            names = ["lap", "node"] if count % 2 else ["lap"]
            target = {f"{name}_days": 1 / abs(other.frequencies[name]) for name in names}
            yield partial(ts.design_torus, MOON, start, target=target), partial(period_miss, target)

    report("The lap, or lap and node", requests(), "turns a day", 1e-9)


class PeriapsisWatch:
    """heyoka's own event, where the distance in km from the Moon is least."""

    def __init__(self) -> None:
        x, y, z, vx, vy, vz = heyoka.make_vars("x", "y", "z", "vx", "vy", "vz")
        x -= 1 - MU
        swelling = E * heyoka.sin(heyoka.time) / (1 + E * heyoka.cos(heyoka.time))
        receding = x * vx + y * vy + z * vz + swelling * (x**2 + y**2 + z**2)
        passes = self._passes = []

        def note(integrator: object, time: float, _: int) -> None:
            passes.append([*integrator.update_d_output(time), time])

        event = heyoka.nt_event(receding, note, direction=heyoka.event_direction.positive)
        self._integrator = heyoka.taylor_adaptive(
            er3bp_equations(MU, E), np.ones(6), nt_events=[event]
        )

    def miss_km(self, wanted: float, outcome: ts.Outcome) -> float:
        """The flight goes on while it has not yet come within a km of its least."""
        self._integrator.time, self._integrator.state[:] = 0.0, outcome.design["start"]
        least = np.inf
        for _ in range(30):
            self._passes.clear()
            self._integrator.propagate_for(TURN * MONTHS / 3)
            passes = np.array(self._passes)
            places = MOON.frame.in_km(passes[:, :6], passes[:, 6], "moon", "inertial")[:, :3]
            least = min(least, np.linalg.norm(places, axis=1).min())
            if least < wanted + 1:
                break
        return least - wanted


def periapses() -> None:
    def requests() -> Iterator[Request]:
        watch = PeriapsisWatch()
        for count, (start, other) in enumerate(lunar_pairs(3)):
            km = ts.mission_summary(other.torus).elements.periapsis_km[0]
            target = {"least_periapsis_km": km}
            if count % 2:
                target["lap_days"] = 1 / abs(other.frequencies["lap"])
            yield partial(ts.design_torus, MOON, start, target=target), partial(watch.miss_km, km)

    report("The least periapsis, or it and the lap", requests(), "km", 1.0)


def frozen_miss(lap: float, outcome: ts.Outcome) -> float:
    """Of the lap; or 1 if heyoka finds a libration, as a flight that leaves the smaller torus."""
    torus = outcome.torus
    first = torus.states(np.zeros(torus.dimension))
    laps = 1000
    last = torus.states(laps * torus.rotation_vector)
    if torus.dimension != 2:
        return 1.0
    rate = abs(outcome.frequencies["lap"]) * MOON.frame.days(TURN)
    months = round((laps / rate * TURN + first[-1] - last[-1]) / TURN)
    ends = [last[-1] + TURN * (months + more) for more in (-2, -1, 0, 1, 2)]
    flown = peer().path(first[:6], np.array([first[-1], *ends]))[1:]
    if np.abs(flown - last[:6]).max(axis=1).min() > 1e-4:
        return 1.0
    return flown_frequencies(outcome.design["start"])["lap"] - lap


def freezing() -> None:
    def requests() -> Iterator[Request]:
        for start, _ in lunar_pairs(4):
            own = ts.find_torus(MOON, start, section="auto", time_budget=4)
            if own.dimension == 3:
                ask = partial(ts.design_torus, MOON, start, freeze=True)
                yield ask, partial(frozen_miss, abs(own.frequencies["lap"]))

    report("Freezing", requests(), "turns a day", 1e-9)


def range_miss(name: str, km: float, outcome: ts.Outcome) -> float:
    """Two opposite points of a small torus are twice the range apart."""
    torus = outcome.torus
    natural = np.linalg.inv(torus.stations.basis).T
    f = np.linspace(0, TURN, 1500)
    ranges = []
    for theta in np.random.default_rng(0).random((600, 2)):
        starts = np.zeros((2, 6))
        columns = list(range(6)) if len(torus.states(theta)) == 6 else [0, 1, 3, 4]
        starts[:, columns] = torus.states(np.array([theta, theta + np.array([0, 0.5])]) @ natural)
        first, second = (peer().path(start, f)[:, :3] for start in starts)
        ranges.append(np.linalg.norm(first - second, axis=1) * MOON.frame.separation(f) / 2)
    extreme = np.min if name == "closest_km" else np.max
    return extreme(ranges) * MOON.frame.units[0] - km


def ranges() -> None:
    def requests() -> Iterator[Request]:
        random = np.random.default_rng(5)
        families = {name: ts.find_family(name, e=E) for name in FAMILY_DAYS}
        while True:
            for name, family in families.items():
                orbit = family.member(period_days=random.uniform(*FAMILY_DAYS[name]))
                settings = ts.Settings(method="newton", orbit_period=orbit.period)
                size = 10 ** random.uniform(0, 2)
                try:
                    other = ts.find_torus(family.system, orbit.state, settings, amplitude_km=size)
                except ts.InputError:  # it has no centre mode
                    continue
                if other.dimension == 2:
                    ends = ts.mission_summary(other.torus).range_km
                    # Some tori pass through their orbit's own point, at any size.
                    end = random.integers(2) if ends[0] > 0.01 * ends[1] else 1
                    km = ends[end]
                    target = {("closest_km", "farthest_km")[end]: km}
                    ask = partial(
                        ts.design_torus, family.system, orbit.state, settings, target=target
                    )
                    yield ask, partial(range_miss, *target, km)

    report("A range from a periodic orbit", requests(), "km", 1.0)


def dated() -> None:
    rows = []
    orbits = {"Ely's": (6541.4, 0.6, 56.2, 0, 90, 0), "LCRNS-like": (11315.9, 0.692, 56, 0, 90, 0)}
    for name, elements in orbits.items():
        start = ts.from_elements(MOON, "moon", *elements)
        ask = partial(ts.design_torus, MOON, start, freeze=True, epoch="2030-01-01")
        ask()
        seconds, outcome = timed(ask)
        flown = outcome.design["in_flight"]
        widths = (round(np.ptp(flown[key])) for key in ("periapsis_km_before", "periapsis_km"))
        rows.append([name, *widths, rounded(seconds)])
    print_table("Freezing at a date", ["Orbit", "Before, km", "Frozen, km", "Time, s"], rows)


if __name__ == "__main__":
    run_parts(__doc__, [frequencies, periods, periapses, freezing, ranges, dated])

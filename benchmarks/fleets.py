"""Fleets: published cases, seeded random ones, speed, and growth with the number of members.

    python benchmarks/fleets.py [spacing] [published] [seeded] [speed] [growth]

The baseline for spacing gives every member the first one's osculating elements, but for its lap and
node. Orekit flies the first day and the last of each member's OEM. The baseline for scoring flies
to every sample, and inverts each GDOP's matrix with numpy.
"""

import resource
import runpy
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import torusscope as ts
from report import Row, alone, compared, duration, print_comparison, print_table, rounded
from running import best_of, run_parts, timed
from torusscope.systems.bodies.elements import element_rows, states_with
from torusscope.systems.bodies.frames import mean_anomaly, true_anomaly
from torusscope.systems.mission.fleets.spacing import spacing_of

KNOWN = SimpleNamespace(
    **runpy.run_path(str(Path(__file__).parents[1] / "tests/fleets/published.py"))
)
FIVE_YEARS = {"epoch": "2030-01-01", "span_days": 1826}
CASES = 30
# The least and greatest a, e and i of frozen, retrograde and prograde lunar orbits, with their ω.
LUNAR_ORBITS = {
    "frozen": ([6000, 0.5, 50, 90], [12_000, 0.65, 56, 90]),
    "retrograde": ([5000, 0.05, 150, 0], [12_000, 0.3, 175, 360]),
    "prograde": ([5000, 0.05, 5, 0], [9000, 0.3, 28, 360]),
}


def with_like_elements(fleet: ts.Fleet) -> ts.Fleet:
    axes = fleet.leader.frame.line_of_primaries(np.zeros(1))[0][0]
    first = element_rows((fleet.leader.at(0).reshape(2, 3) @ axes).ravel(), KNOWN.GM)
    states = []
    for member in fleet.members:
        lap = np.radians(member.slot.lap - fleet.members[0].slot.lap)
        elements = first.copy()
        elements[3] += member.slot.node - fleet.members[0].slot.node
        mean = mean_anomaly(np.radians(first[5]), first[1]) + lap
        elements[5] = np.degrees(true_anomaly(np.array(mean), first[1]))
        states.append((states_with(elements, KNOWN.GM).reshape(2, 3) @ axes.T).ravel())
    return ts.fleet(states, about="moon", epoch=fleet.leader.epoch, span_days=fleet.leader.days)


def extent(values: list[float]) -> str:
    return f"{rounded(min(values))} to {rounded(max(values))}"


def spacing() -> None:
    from orekit_peer import OrekitAboutTheMoon, daily_records, misses_m

    peer = OrekitAboutTheMoon()
    relays = KNOWN.relay_torus(), {"slots": KNOWN.FOUR_RELAYS}
    cases = {
        "Ely's three in a plane": (KNOWN.ely_torus(), {"walker": "3/1/0"}),
        "four relays in three planes": relays,
        "the same, frozen": (relays[0], relays[1] | {"freeze": True}),
    }
    rows = []
    for name, (torus, pattern) in cases.items():
        found = []
        for epoch in KNOWN.EPOCHS:
            seconds, fleet = timed(ts.fleet, torus, epoch=epoch, span_days=1826, **pattern)
            like = spacing_of(with_like_elements(fleet).flights).along_orbit.total
            own = spacing_of(fleet.flights)
            with tempfile.TemporaryDirectory() as folder:
                records = map(daily_records, ts.export_fleet(fleet, Path(folder, "a.oem")))
                days = [(d[part], s[part]) for d, s in records for part in (np.s_[:2], np.s_[-2:])]
            miss = max(misses_m(peer, *each).max() for each in days)
            moved = own.along_orbit.total, own.of_planes.total
            found.append([like, fleet.untuned_degrees, *moved, miss, seconds])
        *degrees, misses, seconds = np.transpose(found).tolist()
        rows.append([name, *map(extent, degrees), rounded(max(misses)), rounded(max(seconds))])
    header = ["Fleet", "Like elements, °", "Untuned, °", "Tuned, °", "Its nodes, °"]
    print_table("Fleets", [*header, "Orekit's miss, m", "Worst, s"], rows)


def published() -> None:
    shares = KNOWN.elys_shares(KNOWN.elys_own_fleet())
    rows = [["Ely's five shares", f"{np.abs(np.subtract(shares, KNOWN.ELY_SHARES)).max():.4f}"]]
    views = ts.fleet_report(KNOWN.lcrns(), list(KNOWN.LCRNS_SERVICE)).sites
    gaps = np.subtract(list(map(KNOWN.service, views)), list(KNOWN.LCRNS_SERVICE.values()))
    rows.append(["LCRNS's 21 shares", f"{np.abs(gaps).max():.4f}"])
    for name, (*_, in_model, dated) in KNOWN.FORMATIONS.items():
        for epoch, wanted in ((None, in_model), ("2030-01-01", dated)):
            pair = ts.fleet(KNOWN.formation_torus(name), around=2, span_days=180, epoch=epoch)
            miss = np.abs(ts.fleet_report(pair).span_km[0, 1] / wanted - 1).max()
            rows.append([f"{name} formation, {epoch or 'model'}", f"{miss:.1%}"])
    print_table("Fleets", ["Case", "Greatest difference"], rows)


def seeded() -> None:
    """Tuning for five years; and the ranges for all time, against a model's flights of ten years.

    Those flights begin on the fitted torus, so its error makes them drift a little.
    """
    random = np.random.default_rng(45)
    rows = []
    for kind, ends in LUNAR_ORBITS.items():
        moved = {1: [], 2: []}
        seconds, outside = [], []
        while len(seconds) < CASES // len(LUNAR_ORBITS):
            axis, ecc, tilt, argument = random.uniform(*ends).tolist()
            if (torus := KNOWN.lunar_torus(axis, ecc, tilt, 0, argument, 0)) is None:
                continue
            planes = 1 + len(seconds) % 2
            walker = f"4/{planes}/{planes - 1}"
            epoch = str(np.datetime64("2027-01-01") + random.integers(3650))
            elapsed, fleet = timed(ts.fleet, torus, walker=walker, epoch=epoch, span_days=1826)
            seconds.append(elapsed)
            if fleet.untuned_degrees is None:
                print(
                    f"not tuned: {axis:.0f} km, {fleet.tuning_failure}, {fleet.notes}", flush=True
                )
            else:
                moved[planes].append(spacing_of(fleet.flights).along_orbit.total)
            model = ts.fleet_report(ts.fleet(torus, walker=walker, span_days=3652))
            outside.append(((model.fleet.all_time_km - model.span_km) * [1, -1]).max())
        tuned = f"{len(moved[1]) + len(moved[2])}/{len(seconds)}"
        times = f"{rounded(np.median(seconds))}, {rounded(max(seconds))}"
        rows.append([kind, tuned, *map(extent, moved.values()), times, f"{max(outside):.3f}"])
    header = ["Orbits", "Tuned", "One plane, °", "Two planes, °", "Median and worst, s"]
    print_table("Fleets", [*header, "Beyond the range, km"], rows)


def speed() -> None:
    torus = KNOWN.ely_torus()
    sites = np.random.default_rng(1).uniform([-90, 0, 5], [-60, 360, 5], (200, 3))
    texts = [",".join(map(str, site)) for site in sites.tolist()]
    lcrns = KNOWN.lcrns()
    ts.fleet_report(lcrns)
    tuning = best_of(3, lambda: ts.fleet(torus, walker="3/1/0", **FIVE_YEARS))
    scoring = best_of(3, ts.fleet_report, lcrns, texts)
    plain = timed(list, KNOWN.plain_service(lcrns, sites))[0]
    rows = [
        alone("Placing and tuning Ely's three for five years", duration(tuning)),
        compared(
            "Five members at 200 sites for 30 days", duration(scoring), "numpy", duration(plain)
        ),
    ]
    print_comparison("Fleets", rows)


def grown(count: int) -> Row:
    torus = KNOWN.ely_torus()
    ts.fleet_report(ts.fleet(torus, walker="2/1/0", epoch="2030-01-01", span_days=5))
    making, fleet = timed(ts.fleet, torus, walker=f"{count}/3/1", **FIVE_YEARS)
    scoring = timed(ts.fleet_report, fleet)[0]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    stored = sum(each.arcs.states.nbytes + each.arcs.times.nbytes for each in fleet.flights) / 2**20
    assert fleet.untuned_degrees
    return [count, *map(rounded, (making, scoring, peak, stored))]


def growth() -> None:
    """On Ely's torus in three planes for five years, each in a process of its own."""
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        rows = list(pool.map(grown, (3, 6, 12, 30)))
    header = ["Members", "Placing and tuning, s", "Scoring, s", "Peak memory, MB", "File, MB"]
    print_table("Fleets", header, rows)


if __name__ == "__main__":
    run_parts(__doc__, [spacing, published, seeded, speed, growth])

"""The libration section, station-keeping, connections, transfers and identification.

python benchmarks/missions.py [section] [keeping] [connections] [transfers] [identification]
"""

import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import torusscope as ts
from peers import Heyoka
from report import Cost, Row, alone, compared, duration, print_comparison, print_table, rounded
from running import best_of, run_parts, timed

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from flights.own_exports import KINDS, seeded_case
from transfers.known_transfers import KNOWN, torus_of

MU, JACOBI, M_S = 0.01215058560962404, 3.15, 1024.5
NRHO = ("l2-halo-south", 6.5624)
SKY = ts.ExportOptions(model="full", epoch="2030-01-01", span_days=365)
DOTS = 12
LISSAJOUS = (  # of one energy: the family, the period and the rotation
    ("l1-vertical", 2.9959024731255486, 0.058418199707698945),
    ("l2-vertical", 3.5700178553932576, 0.06037033066985657),
)
# The ends, the days allowed, the least m/s that is known, and who found that.
TRANSFERS = {
    "NRHO to Moon": (*KNOWN[0], "optimiser"),
    "L1 to L2 halo": (*KNOWN[6], "optimiser"),
    "Earth to Moon, 35 days": ("earth:463", "moon:200", 35.0, 3818.4, "published"),
}
TRANSFER_SEEDS = range(3)
FLIGHT_SEEDS = range(1000, 1040)


def off_centre_manifold(peer: Heyoka, state: np.ndarray) -> float:
    """The change of vx, in m/s, that divides leaving toward the Earth from toward the Moon."""
    low, high = -0.02, 0.02
    for _ in range(42):
        middle = (low + high) / 2
        x = peer.path(state + middle * np.eye(6)[3], np.arange(0, 16, 0.1))[:, 0] - 0.837
        low, high = (low, middle) if x[(np.abs(x) > 0.07).argmax()] > 0 else (middle, high)
    return abs(low) * M_S


def section() -> None:
    """HITEN makes its default map, from a normal form of degree 6, which is timed with it."""
    import hiten_peer

    peer, random = Heyoka(MU, 0.0), np.random.default_rng(0)

    def worst_error(states: np.ndarray) -> Cost:
        worst = max(off_centre_manifold(peer, state) for state in states)
        return Cost(worst, f"{worst:.0e} m/s")

    ts.libration_section("L1", JACOBI + 0.01).find((0.84, 0.0))  # loads the compiled code
    ours, rings = timed(lambda: ts.libration_section("L1", JACOBI).rings)
    dots = random.choice(np.vstack([ring.states for ring in rings]), DOTS)
    hiten_peer.section(MU, JACOBI + 0.01, 4, 1)  # compiles it
    theirs, states = hiten_peer.section(MU, JACOBI, 6, DOTS)
    rows = [
        compared("Whole section", duration(ours), "HITEN", duration(theirs)),
        compared("Worst error", worst_error(dots), "HITEN", worst_error(states)),
    ]
    print_comparison("The libration section", rows)


def beside_orekit(torus: ts.Torus) -> Row:
    """A year as arcs of a day, from the same states. Orekit's steps are only held to 1 cm."""
    from orekit_peer import OrekitAboutTheMoon

    flight, days, orekit = ts.fly(torus, SKY), np.arange(365.0), OrekitAboutTheMoon(1e-2)
    dates = [f"{date(2030, 1, 1) + timedelta(day)}T00:00:00" for day in range(366)]
    starts = flight.at(days)
    for _ in range(2):  # the first warms both
        ours, ends = timed(flight.arcs.flow.carry, starts, days * 86_400, 86_400.0)
        theirs, found = timed(lambda: np.array([*map(orekit.carry, starts, dates, dates[1:])]))
    gap_m = 1e3 * np.linalg.norm((found - ends)[:, :3], axis=1).max()
    apart = f"{rounded(gap_m)} m apart"
    return compared("Propagating a year", duration(ours), "Orekit", duration(theirs, apart))


def clear_of_eclipses(torus: ts.Torus) -> Row:
    limits = {"avoid_eclipses": "earth", "max_eclipse_min": 80}
    options = ts.ExportOptions(model="full", epoch="2020-01-02", span_days=15 * 365.25, **limits)
    with tempfile.TemporaryDirectory() as folder:
        seconds, report = timed(ts.export_torus, torus, Path(folder, "a.bsp"), options)
    by_earth = sum(eclipse.body == "Earth" for eclipse in report.eclipses)
    return alone("Steering 15 years", duration(seconds, f"{by_earth} Earth eclipses"))


def keeping() -> None:
    """The time of the runs includes their reference flight."""
    torus = torus_of(*NRHO, pair=(("e", 0.0549),))
    ts.keep(torus, SKY, ts.KeepOptions(runs=1))  # loads the compiled code
    seconds, kept = timed(ts.keep, torus, SKY, ts.KeepOptions(runs=100))
    cost = f"{kept.lost} lost" if kept.lost else f"{kept.m_s_per_year['mean']:.2f} m/s"
    runs = alone("100 one-year runs", duration(seconds, cost))
    steering = clear_of_eclipses(torus)  # before Java's threads start
    print_comparison("Station-keeping and eclipses", [beside_orekit(torus), runs, steering])


def connections() -> None:
    """`transfer` has 40 days between the halos of HITEN's example."""
    import hiten_peer

    tori = [torus_of(name, period=period, rotation=turn) for name, period, turn in LISSAJOUS]
    count = len(ts.find_connections(*tori, 1).connections)
    free = duration(best_of(1, ts.find_connections, *tori, 1), f"{count} free")
    hiten_peer.connections(step=0.05)  # compiles it
    theirs, burns, halos = hiten_peer.connections()
    system = ts.make_system("er3bp-spatial", mu=MU, e=0)
    ends = [
        ts.find_torus(system, state, ts.Settings(method="newton", orbit_period=period)).torus
        for state, period in halos
    ]
    load_transfers()
    ours, found = timed(ts.find_transfers, *ends[::-1], ts.TransferOptions(max_days=40))
    own, other = (Cost(x, f"{x:.0f} m/s") for x in (found.transfers[0].m_s, M_S * min(burns)))
    rows = [
        alone("Lissajous tori", free),
        compared("Halos, time", duration(ours), "HITEN", duration(theirs)),
        compared("Halos, least Δv", own, "HITEN", other),
    ]
    print_comparison("Connections", rows)


def load_transfers() -> None:
    ts.find_transfers("earth:200", "moon:100", ts.TransferOptions(max_days=4, rounds=1))


def transfers() -> None:
    """The times and the ratio are of our worst seed."""
    load_transfers()
    rows, waits = [], []
    for name, (*ends, days, known, source) in TRANSFERS.items():
        ends = [end if isinstance(end, str) else torus_of(*end) for end in ends]
        firsts, wholes, costs = np.transpose([searched(ends, days, x) for x in TRANSFER_SEEDS])
        spread = " to ".join(dict.fromkeys(f"{cost:.1f}" for cost in (min(costs), max(costs))))
        ours = Cost(max(costs), f"{spread}, {duration(max(wholes)).text}")
        rows.append(compared(name, ours, source, Cost(known, f"{known:.1f}")))
        waits += list(firsts)
    print_comparison("Transfers", [*rows, alone("First answer", duration(max(waits)))])


def searched(ends: list, days: float, seed: int) -> tuple[float, float, float]:
    heard, began = [], time.perf_counter()
    options = ts.TransferOptions(max_days=days, seed=seed)
    found = ts.find_transfers(*ends, options, progress=lambda _: heard.append(time.perf_counter()))
    return heard[0] - began, time.perf_counter() - began, found.transfers[0].m_s


def identification() -> None:
    """Half of the flights are of under two laps. The times are in a running program.

    A torus may rightly be given the family that it goes round, or the planar Lyapunov one that
    bounds its section, and a transfer the family of an end.
    """
    cases = filter(None, (seeded_case(kind, seed) for kind in KINDS for seed in FLIGHT_SEEDS))
    times = []
    named = described = wrong = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "t.oem")
        for case in cases:
            ts.export_flight(case.flight, path)
            seconds, found = timed(lambda: ts.identify(ts.read_ephemeris(path)))
            times.append(seconds)
            named += bool(found.family)
            described += bool(found.kind and not found.family)
            wrong += found.family not in (None, *case.families)
    header = ["Flights", "Given a family", "Otherwise described", "Wrong family", "Worst, s"]
    row = [len(times), named, described, wrong, rounded(max(times))]
    print_table("Identification", header, [row])


if __name__ == "__main__":
    run_parts(__doc__, [section, keeping, connections, transfers, identification])

"""The libration section, station-keeping, connections and transfers, each beside a peer.

    python benchmarks/missions.py [section] [keeping] [eclipses] [connections] [transfers]
                                  [identification]

Needs the `bench` extra. Run it on an idle machine.
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torusscope as ts
from peers import Heyoka
from report import chosen_parts, print_table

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


def timed(action: Callable[[], Any]) -> tuple[float, Any]:
    began, result = time.perf_counter(), action()
    return time.perf_counter() - began, result


def peak_mb() -> str:
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB"


def off_centre_manifold(peer: Heyoka, state: np.ndarray) -> float:
    """The change of vx, in m/s, that divides leaving toward the Earth from toward the Moon."""
    low, high = -0.02, 0.02
    for _ in range(42):
        middle = (low + high) / 2
        x = peer.path(state + middle * np.eye(6)[3], np.arange(0, 16, 0.1))[:, 0] - 0.837
        low, high = (low, middle) if x[(np.abs(x) > 0.07).argmax()] > 0 else (middle, high)
    return abs(low) * M_S


def section() -> None:
    import hiten_peer

    peer, random = Heyoka(MU, 0.0), np.random.default_rng(0)

    def error(states: np.ndarray) -> str:
        misses = [off_centre_manifold(peer, state) for state in states]
        return f"{np.median(misses):.0e}, {max(misses):.0e} m/s"

    ts.libration_section("L1", JACOBI + 0.01).find((0.84, 0.0))
    first, _ = timed(lambda: next(ts.libration_section("L1", JACOBI).each_ring()))
    whole, rings = timed(lambda: ts.libration_section("L1", JACOBI).rings)
    dots = random.choice(np.vstack([ring.states for ring in rings]), DOTS)
    clicks = [timed(partial(ts.libration_section("L1", JACOBI).find, d[:2]))[0] for d in dots]
    times = f"{len(rings)} rings in {whole:.2f} s, the first in {first:.2f} s"
    rows = [["Torusscope", f"{times}; a click in {np.median(clicks):.2f} s", error(dots)]]
    hiten_peer.section(MU, JACOBI + 0.01, 4, 1)  # compiles it
    seconds, states = hiten_peer.section(MU, JACOBI, 6, DOTS)
    times = f"its default map in {seconds:.1f} s, with the normal form"
    rows.append(["HITEN, degree 6", times, error(states)])
    print_table("The section", ["Program", "Time", "Error: median, worst"], rows)


def keeping() -> None:
    from orekit_peer import OrekitAboutTheMoon

    torus, rows = torus_of(*NRHO, pair=(("e", 0.0549),)), []
    flight = ts.keep(torus, SKY, ts.KeepOptions(runs=1)).flight(0)
    for runs in (100, 1000, 10_000):
        seconds, kept = timed(partial(ts.keep, torus, SKY, ts.KeepOptions(runs=runs)))
        rows.append([f"Torusscope, {runs} runs", f"{seconds:.2f} s", peak_mb(), kept.message])
    orekit = OrekitAboutTheMoon(1e-2)
    dates = [f"{date(2030, 1, 1) + timedelta(day)}T00:00:00" for day in range(366)]
    for _ in range(2):  # the first warms its virtual machine
        seconds, _ = timed(lambda: [*map(orekit.carry, flight.at(range(365)), dates, dates[1:])])
    rows.append(["Orekit, one run in the same forces", f"{seconds:.2f} s", "", ""])
    print_table("Station-keeping", ["Program", "Time", "Peak memory", "Result"], rows)


def eclipses() -> None:
    torus = torus_of(*NRHO, pair=(("e", 0.0549),))
    limits = {"avoid_eclipses": "earth", "max_eclipse_min": 80}
    options = ts.ExportOptions(model="full", epoch="2020-01-02", span_days=15 * 365.25, **limits)
    with tempfile.TemporaryDirectory() as folder:
        seconds, report = timed(lambda: ts.export_torus(torus, Path(folder, "a.bsp"), options))
    by_earth = sum(eclipse.body == "Earth" for eclipse in report.eclipses)
    perilune = np.mean([each.radius_km for each in report.periapses])
    row = [f"{seconds:.0f} s", by_earth, report.longest_eclipse, f"{perilune:.0f} km"]
    print_table("Fifteen years", ["Time", "By the Earth", "Longest", "Mean perilune"], [row])


def connections() -> None:
    import hiten_peer

    def row(what: str, *ends: ts.Torus, crossings: int) -> list[str]:
        ts.find_connections(*ends, crossings)
        seconds, found = timed(lambda: ts.find_connections(*ends, crossings))
        return [what, f"{seconds:.2f} s", f"{len(found.connections)}, with no burn"]

    tori = (torus_of(name, period=period, rotation=turn) for name, period, turn in LISSAJOUS)
    rows = [row("Lissajous tori of L1 and L2", *tori, crossings=1)]
    hiten_peer.connections()  # compiles it
    seconds, burns, halos = hiten_peer.connections()
    cheapest = f"the least with {M_S * min(burns):.0f} m/s" if burns else "none"
    rows.append(["Its example's halos, by HITEN", f"{seconds:.2f} s", f"{len(burns)}, {cheapest}"])
    system = ts.make_system("er3bp-spatial", mu=MU, e=0)
    ends = [
        ts.find_torus(system, state, ts.Settings(method="newton", orbit_period=period)).torus
        for state, period in halos
    ]
    seconds, found = timed(lambda: ts.find_transfers(*ends[::-1], ts.TransferOptions(max_days=40)))
    cheapest = f"{len(found.transfers)}, the least with {found.transfers[0].m_s:.0f} m/s"
    rows.append(["The same, by `transfer` in 40 days", f"{seconds:.2f} s", cheapest])
    print_table("Connections", ["Ends", "Time", "Found"], rows)


def transfers() -> None:
    ts.find_transfers("earth:200", "moon:100", ts.TransferOptions(max_days=4, rounds=1))
    rows = []
    for *ends, days, known in [*KNOWN, ("earth:463", "moon:200", 35.0, 3818.4)]:
        names = [x if isinstance(x, str) else f"{x[0]}, {x[1]:g} d" for x in ends]
        ends = [x if isinstance(x, str) else torus_of(*x) for x in ends]
        firsts, wholes, costs = zip(*(searched(ends, days, seed) for seed in range(3)), strict=True)
        cells = f"{min(costs):.1f} to {max(costs):.1f}", f"{max(firsts):.1f}", f"{max(wholes):.1f}"
        rows.append([*names, f"{days:g}", known, *cells])
    header = ["From", "To", "Days", "Known, m/s", "Found, m/s", "First answer, s", "Whole, s"]
    print_table(f"Transfers, in {peak_mb()}", header, rows)


def searched(ends: list, days: float, seed: int) -> tuple[float, float, float]:
    heard, began = [], time.perf_counter()
    options = ts.TransferOptions(max_days=days, seed=seed)
    found = ts.find_transfers(*ends, options, progress=lambda _: heard.append(time.perf_counter()))
    return heard[0] - began, time.perf_counter() - began, found.transfers[0].m_s


def identification() -> None:
    """On seeds that neither the tests nor the choice of its thresholds used."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "t.oem")
        for kind in KINDS:
            times = []
            named = described = wrong = 0
            for case in filter(None, (seeded_case(kind, seed) for seed in range(1000, 1040))):
                ts.export_flight(case.flight, path)
                seconds, found = timed(lambda: ts.identify(ts.read_ephemeris(path)))
                times.append(seconds)
                named += bool(found.family)
                described += bool(found.kind and not found.family)
                wrong += found.family not in (None, *case.families)
            cells = f"{np.median(times):.2f}", f"{max(times):.1f}"
            rows.append([kind, len(times), named, described, wrong, *cells])
    header = ["Flights", "Count", "Family", "Described", "Wrong", "Median, s", "Worst, s"]
    print_table("Identification", header, rows)


if __name__ == "__main__":
    parts = [transfers, keeping, eclipses, section, connections, identification]
    for part in chosen_parts(__doc__, parts)[0]:
        part()

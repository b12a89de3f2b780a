"""Trajectories in the real sky: how often the correction converges, and what it costs.

    python benchmarks/sky.py [epochs|speed|peers]

`peers` needs the `bench` extra. Times are processor seconds, after compilation.
"""

import resource
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import torusscope as ts
from numba import carray, cfunc
from report import chosen_parts, print_table
from torusscope.core.numerics.collocation import RATES, Equations
from torusscope.systems.integrated import carried
from torusscope.systems.mission.sky.forces import GM
from torusscope.systems.mission.sky.table_kernel import piece_at, value_at

YEAR = 365.25
KEPT = []  # compiled functions whose addresses are in use
# Steps of 383 days also move the epoch through the seasons and the Moon's phases.
EPOCHS = [str(date(2026, 1, 1) + timedelta(383 * index)) for index in range(10)]
MOON, SUN = {"e": 0.0549}, {"primaries": "sun-earth", "e": 0.0167}
ORBITS = {  # family, parameters, period in days, amplitude in km, years
    "9:2 NRHO": ("l2-halo-south", MOON, 6.5624, None, 1),
    "L2 halo, 12.3 days": ("l2-halo-south", MOON, 12.3, None, 1),
    "L2 halo, 14.3 days": ("l2-halo-south", MOON, 14.3, None, 1),
    "L1 halo, 12 days": ("l1-halo-north", MOON, 12.0, None, 1),
    "L2 quasi-halo, 3000 km": ("l2-halo-south", MOON, 14.3, 3000, 1),
    "DRO, 13 days": ("dro", MOON, 13.0, None, 1),
    "Sun-Earth L2 halo, two years": ("l2-halo-north", SUN, 179.5, None, 2),
}


def torus_of(name: str) -> ts.Torus:
    family, parameters, days, amplitude, _ = ORBITS[name]
    family = ts.find_family(family, **parameters)
    orbit = family.member(period_days=days)
    settings = ts.Settings(method="newton", orbit_period=orbit.period, amplitude_km=amplitude)
    return ts.find_torus(family.system, orbit.state, settings).torus


def export(torus: ts.Torus, epoch: str, years: float, model: str = "full") -> tuple:
    """The report, and the seconds from the torus to the written file."""
    options = ts.ExportOptions(model=model, epoch=epoch, span_days=years * YEAR)
    with tempfile.TemporaryDirectory() as folder:
        began = time.process_time()
        return ts.export_torus(torus, Path(folder, "t.oem"), options), time.process_time() - began


def epochs() -> None:
    rows = []
    for (name, (*_, years)), model in product(ORBITS.items(), ("de421", "full")):
        torus, reports = torus_of(name), []
        for epoch in EPOCHS:
            try:
                reports.append(export(torus, epoch, years, model)[0].to_dict())
            except ts.InputError as error:
                print(f"{name}, {epoch}: {error}")
        passes, km, m_s, stray, same_time, metres = (
            max((report[key] for report in reports), default=np.nan)
            for key in ("passes", "gap_km", "gap_m_s", "stray_km", "stray_at_same_time_km",
                        "interpolation_m")
        )  # fmt: skip
        gaps = f"{1e3 * km:.0e} m, {1e3 * m_s:.0e} mm/s"
        count = f"{len(reports)} of {len(EPOCHS)}"
        rows.append(
            [name, model, count, passes, gaps, round(stray), round(same_time), f"{metres:.2f}"]
        )
    header = [
        "Orbit",
        "Model",
        "Converged",
        "Passes",
        "Gaps",
        "From the torus, km",
        "At the same time, km",
    ]
    print_table("The worst of ten epochs", [*header, "Interpolation, m"], rows)


def speed() -> None:
    torus, rows = torus_of("9:2 NRHO"), []
    export(torus, "2030-01-01", 0.1)
    for model, years in (("de421", 1), ("full", 1), ("full", 15)):
        runs = [export(torus, "2030-01-01", years, model) for _ in range(3)]
        report, seconds = min(runs, key=lambda run: run[1])
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
        rows.append([model, years, report.records, report.passes, f"{seconds:.2f}", memory])
    header = ["Model", "Years", "Records", "Passes", "Whole export, s", "Peak memory so far, MB"]
    print_table("The 9:2 NRHO", header, rows)


def timed(function: Callable) -> tuple[float, np.ndarray]:
    function()
    began = time.perf_counter()
    result = function()
    return time.perf_counter() - began, result


def general_equations(flow: object) -> Equations:
    """Three point masses about the Moon, as a right-hand side for the general integrator."""
    terms, edges = flow.frame.table.terms, flow.frame.table.edges
    masses = np.array([GM[body] for body in flow.frame.table.bodies])

    @cfunc(RATES, fastmath=True)
    def rates(times: object, states: object, _: object, slopes: object, size: int) -> int:
        rows, out = carray(states, (6, 8)), carray(slopes, (6, 8))
        for j in range(8):
            (piece, x), a, b, c = piece_at(edges, times[j]), 0.0, 0.0, 0.0
            for body in range(3):
                u, v = value_at(terms, piece, body, 0, x), value_at(terms, piece, body, 1, x)
                w = value_at(terms, piece, body, 2, x)
                fall = 0.0 if body == 1 else masses[body] / (u * u + v * v + w * w) ** 1.5
                p, q, r = u - rows[0, j], v - rows[1, j], w - rows[2, j]
                pull = masses[body] / (p * p + q * q + r * r) ** 1.5
                a, b, c = a + pull * p - fall * u, b + pull * q - fall * v, c + pull * r - fall * w
            out[0, j], out[1, j], out[2, j] = rows[3, j], rows[4, j], rows[5, j]
            out[3, j], out[4, j], out[5, j] = a, b, c
        return 0

    KEPT.append(rates)
    return Equations(rates.address, np.zeros(1), 1e-15, 86_400.0, 100_000)


def peers() -> None:
    """A year of the NRHO as arcs of one day, each from the same state."""
    from orekit_peer import OrekitAboutTheMoon

    torus, days, rows = torus_of("9:2 NRHO"), np.arange(365.0), []
    dates = [f"{date(2030, 1, 1) + timedelta(day)}T00:00:00" for day in range(366)]
    for model in ("full", "de421"):
        flight = ts.fly(torus, ts.ExportOptions(model=model, epoch=dates[0]), span_days=365)
        arcs, flow = (flight.at(days), days * 86_400, 86_400.0), flight.arcs.flow
        ours, ends = timed(lambda flow=flow, arcs=arcs: flow.carry(*arcs))
        if model == "full":
            others = {
                f"Orekit, steps to {metres:g} m": lambda p=OrekitAboutTheMoon(metres), a=arcs: (  # noqa: B008
                    np.array([*map(p.carry, a[0], dates, dates[1:])])
                )
                for metres in (1e-6, 1e-2)
            }
        else:
            others = {"our general integrator": partial(carried, general_equations(flow), *arcs)}
        for name, other in others.items():
            theirs, found = timed(other)
            gap = 1e3 * np.linalg.norm((found - ends)[:, :3], axis=1).max()
            rows.append(
                [model, name, f"{ours:.4f}", f"{theirs:.3f}", f"{theirs / ours:.0f}", f"{gap:.2g}"]
            )
    print_table(
        "Peers", ["Model", "Peer", "Ours, s", "Theirs, s", "Ratio", "They differ by, m"], rows
    )


if __name__ == "__main__":
    for part in chosen_parts(__doc__, [epochs, speed, peers])[0]:
        part()

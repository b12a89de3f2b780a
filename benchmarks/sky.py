"""Trajectories in the real sky: how often the correction converges, and what it costs.

    python benchmarks/sky.py [epochs|speed]

It needs the `sky` extra. Times are processor seconds, after compilation.
"""

import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from unittest.mock import patch

import numpy as np
import torusscope as ts
from numpy.polynomial.polynomial import polyval
from report import chosen_parts, print_table
from scipy.integrate import solve_ivp
from torusscope.systems.three_body.sky.gravity import Flight, masses_of

YEAR = 365.25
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


def export(torus: ts.Torus, epoch: str, years: float) -> tuple:
    """The report, and the seconds from the torus to the written file."""
    options = ts.ExportOptions(model="de421", epoch=epoch, span_days=years * YEAR)
    with tempfile.TemporaryDirectory() as folder:
        began = time.process_time()
        return ts.export_torus(torus, Path(folder, "t.oem"), options), time.process_time() - began


def epochs() -> None:
    rows = []
    for name, (*_, years) in ORBITS.items():
        torus, reports = torus_of(name), []
        for epoch in EPOCHS:
            try:
                reports.append(export(torus, epoch, years)[0].to_dict())
            except ts.InputError as error:
                print(f"{name}, {epoch}: {error}")
        passes, km, m_s, stray, same_time, metres = (
            max((report[key] for report in reports), default=np.nan)
            for key in ("passes", "gap_km", "gap_m_s", "stray_km", "stray_at_same_time_km",
                        "interpolation_m")
        )  # fmt: skip
        gaps = f"{1e3 * km:.0e} m, {1e3 * m_s:.0e} mm/s"
        count = f"{len(reports)} of {len(EPOCHS)}"
        rows.append([name, count, passes, gaps, round(stray), round(same_time), f"{metres:.2f}"])
    header = ["Orbit", "Converged", "Passes", "Gaps", "From the torus, km", "At the same time, km"]
    print_table("The worst of ten epochs", [*header, "Interpolation, m"], rows)


def dop853_gaps(flight: Flight) -> np.ndarray:
    """One pass by scipy, with its Jacobians. It reads our table, which is quicker than jplephem."""
    gravity, masses = flight.gravity, masses_of(flight.gravity.bodies)
    terms, edges = np.moveaxis(gravity.table[:, :, :3], -1, 1), gravity.edges

    def rates(moment: float, values: np.ndarray) -> np.ndarray:
        piece = min(int((moment - edges[0]) / (edges[1] - edges[0])), len(terms) - 1)
        rows = polyval(2 * (moment - edges[piece]) / (edges[1] - edges[0]) - 1, terms[piece])
        vectors, gaps = values.reshape(7, 6), rows[:-1] - values[:3]
        squares = np.sum(gaps**2, axis=1)
        pulls = masses / squares**1.5
        forces = vectors[:, :3] @ ((3 * pulls / squares * gaps.T) @ gaps - pulls.sum() * np.eye(3))
        forces[0] = pulls @ gaps - rows[-1]
        return np.hstack([vectors[:, 3:], forces]).ravel()

    # Only the state's error sets the steps.
    tolerances = {"rtol": 1e-12, "atol": np.r_[[1e-9] * 3, [1e-14] * 3, [np.inf] * 36]}
    ends = [
        solve_ivp(rates, flight.times[i : i + 2], np.r_[state, np.eye(6).ravel()], "DOP853",
                  **tolerances).y[:6, -1]
        for i, state in enumerate(flight.states[:-1])
    ]  # fmt: skip
    return ends - flight.states[1:]


def timed(gaps_of: Callable, flights: list[Flight]) -> tuple[str, np.ndarray]:
    """The seconds for every pass, and the gaps of the last."""
    began = time.process_time()
    *_, misses = map(gaps_of, flights)
    return f"{time.process_time() - began:.3g}", misses


def speed() -> None:
    torus, rows = torus_of("9:2 NRHO"), []
    export(torus, "2030-01-01", 0.1)
    for years in (1, 10):
        report, seconds = min((export(torus, "2030-01-01", years) for _ in range(3)),
                              key=lambda run: run[1])  # fmt: skip
        with patch.object(Flight, "gaps", autospec=True, side_effect=Flight.gaps) as spy:
            export(torus, "2030-01-01", years)
        flights = [call.args[0] for call in spy.mock_calls[-report.passes :]]
        ours, misses = timed(lambda flight: flight.gaps()[0], flights)
        rows.append([years, report.records, report.passes, f"{seconds:.2f}", ours, "", ""])
        if years == 1:  # ten years would take scipy a quarter of an hour or more
            theirs, others = timed(dop853_gaps, flights)
            rows[-1][-2:] = theirs, f"{1e6 * np.abs(misses - others)[:, :3].max():.1f}"
    header = ["Years", "Records", "Passes", "Whole export, s", "Its passes, s"]
    print_table("The 9:2 NRHO", [*header, "The same by DOP853, s", "They differ by, mm"], rows)


if __name__ == "__main__":
    for part in chosen_parts(__doc__, [epochs, speed])[0]:
        part()

"""Tori corrected into the ephemeris model: how often that converges, and how far it deviates.

    python benchmarks/sky.py

Each torus has the real eccentricity, and is exported in the full model at ten epochs. The time is
from the torus to the written OEM. Each figure is the worst of the epochs that converged.
"""

import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import torusscope as ts
from report import Row, print_table, rounded
from running import parser_for, timed

YEAR = 365.25
# Steps of 383 days also move the epoch through the seasons and the Moon's phases.
EPOCHS = [str(date(2026, 1, 1) + timedelta(383 * index)) for index in range(10)]
MOON, SUN = {"e": 0.0549}, {"primaries": "sun-earth", "e": 0.0167}
ORBITS = {  # family, parameters, period in days, amplitude in km, years
    "9:2 NRHO": ("l2-halo-south", MOON, 6.5624, None, 1),
    "L2 quasi-halo": ("l2-halo-south", MOON, 14.3, 3000, 1),
    "13-day DRO": ("dro", MOON, 13.0, None, 1),
    "Sun-Earth halo, two years": ("l2-halo-north", SUN, 179.5, None, 2),
}
COLUMNS = ["Orbit", "Converged", "Deviation, km", "At equal times, km", "Export, s"]


def row(name: str, path: Path) -> Row:
    family_name, parameters, days, amplitude, years = ORBITS[name]
    family = ts.find_family(family_name, **parameters)
    orbit = family.member(period_days=days)
    settings = ts.Settings(method="newton", orbit_period=orbit.period, amplitude_km=amplitude)
    torus = ts.find_torus(family.system, orbit.state, settings).torus
    ts.export_torus(torus, path, ts.ExportOptions(model="full", span_days=30))  # loads the code
    figures = []
    for epoch in EPOCHS:
        options = ts.ExportOptions(model="full", epoch=epoch, span_days=years * YEAR)
        try:
            seconds, report = timed(ts.export_torus, torus, path, options)
        except ts.InputError as error:
            print(f"{name}, {epoch}: {error}", file=sys.stderr)
            continue
        found = report.to_dict()
        figures.append([found["stray_km"], found["stray_at_same_time_km"], seconds])
    worst = map(rounded, np.max(figures, axis=0)) if figures else [""] * 3
    return [name, len(figures), *worst]


def main() -> None:
    parser_for(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        rows = [row(name, Path(folder, "t.oem")) for name in ORBITS]
    print_table("The ephemeris model", COLUMNS, rows)


if __name__ == "__main__":
    main()

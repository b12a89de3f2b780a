"""Frozen orbits from their tori into the ephemeris model, beside Orekit.

    python benchmarks/frozen.py

Each is exported for five years at five epochs, and Orekit flies the last ten days of each file, a
day at a time. Ten years are then timed, from the torus to a written kernel. Perilunes are from the
Moon's centre.
"""

import tempfile
from pathlib import Path

import numpy as np
import torusscope as ts
from orekit_peer import OrekitAboutTheMoon, daily_records, misses_m
from report import Row, print_table, rounded
from running import parser_for, timed

ELEMENTS = {
    "LCRNS-like": (11_315.9, 0.692, 56, 0, 90, 0),
    "Ely's": (6541.4, 0.6, 56.2, 0, 90, 0),
    "Lunar Pathfinder": (5740, 0.58, 54.856, 0, 86.322, 0),
}
EPOCHS = ("2027-03-01", "2029-01-09", "2031-07-19", "2033-11-05", "2036-04-23")
COLUMNS = ["Orbit", "Torus, km", "Ephemeris model, km", "Orekit's miss, m", "Ten years, s"]


def row(name: str, folder: Path, peer: OrekitAboutTheMoon) -> Row:
    system = ts.make_system("er3bp-spatial", primaries="earth-moon")
    start = ts.from_elements(system, "moon", *ELEMENTS[name])
    torus = ts.find_torus(system, start, ts.Settings(section="auto")).torus
    perilunes = []
    misses = []
    for epoch in EPOCHS:
        options = ts.ExportOptions(model="full", epoch=epoch, span_days=1826, centre="moon")
        report = ts.export_torus(torus, folder / "t.oem", options)
        perilunes += [each.radius_km for each in report.periapses]
        dates, states = daily_records(folder / "t.oem")
        misses += list(misses_m(peer, dates[-11:], states[-11:]))
    decade = ts.ExportOptions(model="full", epoch="2030-01-01", span_days=3652.5)
    return [
        name,
        "{:.0f} to {:.0f}".format(*report.torus_periapsis_km),
        f"{min(perilunes):.0f} to {max(perilunes):.0f}",
        f"{np.max(misses):.1f}",
        rounded(timed(ts.export_torus, torus, folder / "t.bsp", decade)[0]),
    ]


def main() -> None:
    parser_for(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        peer = OrekitAboutTheMoon()
        print_table("Frozen orbits", COLUMNS, [row(name, Path(folder), peer) for name in ELEMENTS])


if __name__ == "__main__":
    main()

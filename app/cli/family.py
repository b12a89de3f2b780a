"""`torusscope family`: a family of periodic orbits, as a table or as a catalogue file."""

from argparse import Namespace

import numpy as np

from ...core.newton.periodic_orbit import PeriodicOrbit
from ...systems.mission.families.family import find_family
from .flag_values import assignments
from .flags import PAIR_HELP, SIZES_HELP, Parser, add_json, add_repeated
from .outputs import check_output
from .source import notes_on
from .terminal import print_json, print_rows

_SHOWN_MEMBERS = 12
_TITLES = (
    "period",
    "days",
    "jacobi",
    "periapsis km",
    "Ax km",
    "most |y| km",
    "most |z| km",
    "stability",
)


def add_flags(parser: Parser) -> None:
    parser.add_argument("name", metavar="NAME", help="see: torusscope list families")
    add_repeated(parser, "--param", "NAME=VALUE", f"{PAIR_HELP}; or {SIZES_HELP}")
    add_json(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="write a catalogue, .csv or .json")


def run(arguments: Namespace) -> int:
    family = find_family(arguments.name, **assignments("--param", arguments.param))
    if arguments.output is not None:
        check_output(arguments)
        family.save(arguments.output)
    notes = notes_on(family.system)
    if arguments.json:
        print_json(family.to_dict())
        return 0
    orbits = family.orbits
    print(f"{family.name}: {len(orbits)} orbits, and then the family {family.ending}")
    print_rows(("note", note) for note in notes)
    print(f"{'':<16}" + "".join(f"{title:>13}" for title in _TITLES))
    for index in np.unique(np.linspace(0, len(orbits) - 1, _SHOWN_MEMBERS).astype(int)):
        _print_orbit(f"orbit {index + 1}", orbits[index])
    print("Bifurcations" if family.bifurcations else "No bifurcations")
    for bifurcation in family.bifurcations:
        _print_orbit(bifurcation.kind, bifurcation.orbit)
    return 0


def _print_orbit(label: str, orbit: PeriodicOrbit) -> None:
    sizes = (orbit.periapsis_km, orbit.ax_km, orbit.ay_km, orbit.az_km)
    rounded = (None if km is None else round(km, 2) for km in sizes)
    values = (orbit.period, orbit.period_days, orbit.jacobi, *rounded, orbit.stability)
    print(f"{label:<16}" + "".join(f"{'-':>13}" if v is None else f" {v:12.8g}" for v in values))

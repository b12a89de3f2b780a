"""`torusscope list`: the presets, the systems, or the orbits of a catalogue file."""

import os
import textwrap
from argparse import Namespace

from ...core.errors import InputError, shortened
from ...core.phrases import count_text
from ...systems.mission.catalogues.catalogue import Catalogue
from ...systems.registry import SYSTEMS, example_parameters, make_system, parameter_sets
from ..operations.lists import list_families, list_portraits, list_presets
from .flag_values import assignments
from .flags import Parser, add_repeated
from .source import open_catalogue
from .terminal import print_rows, printable


def add_flags(parser: Parser) -> None:
    parser.add_argument(
        "what",
        nargs="?",
        metavar="presets|portraits|systems|families|FILE",
        help="what to list; FILE is a catalogue of periodic orbits (default: all but a FILE)",
    )
    add_repeated(parser, "--param", "mu=VALUE", "the mass ratio, if the catalogue cannot tell it")


def run(arguments: Namespace) -> int:
    what = arguments.what
    if what not in (None, "presets", "portraits", "systems", "families"):
        if not os.path.lexists(what):
            raise InputError(
                "list takes presets, portraits, systems, families or a catalogue file, "
                f"not {shortened(what)}"
            )
        _print_catalogue(open_catalogue(what, assignments("--param", arguments.param)))
    if what in (None, "presets"):
        print("Presets, for --preset")
        print_rows(list_presets().items())
    if what in (None, "portraits"):
        print("\nPortraits, for section --portrait")
        print_rows(list_portraits().items())
    if what in (None, "families"):
        print("\nFamilies, for --family")
        names = textwrap.fill(" ".join(list_families()), 90, break_on_hyphens=False)
        print(textwrap.indent(names, "  "))
    if what in (None, "systems"):
        for name in SYSTEMS:
            _print_system(name)
    return 0


def _print_system(name: str) -> None:
    kind = SYSTEMS[name]
    print(f"\n--system {name}: {kind.title}")
    rows = [("--state", ",".join(make_system(name, **example_parameters(name)).coordinates))]
    for parameter in kind.parameter_list:
        remark = "" if parameter.required else " (optional)"
        rows.append((f"--param {parameter.name}=", parameter.help + remark))
    if named := parameter_sets(name):
        covered = " and ".join(next(iter(named.values())))
        rows.append(("--param primaries=", f"{', '.join(named)}: sets {covered}"))
    print_rows(rows)


def _print_catalogue(catalogue: Catalogue) -> None:
    orbits = count_text(len(catalogue.rows), "orbit")
    print(printable(f"{catalogue.title}: {orbits}, mu = {catalogue.mu!r}"))
    print_rows(("note", note) for note in catalogue.notes_at(catalogue.mu))
    titles = ("x", "vy", "jacobi", "period", "stability")
    print(f"{'id':>6}" + "".join(f"{title:>14}" for title in titles))
    for row in catalogue.rows:
        values = (row.state[0], row.state[4], row.jacobi, row.period, row.stability)
        cells = "".join(f"{'-':>14}" if value is None else f"{value:14.7g}" for value in values)
        print(f"{row.id:>6}{cells}{'' if row.stable else '  unstable'}")

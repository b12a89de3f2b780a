"""`torusscope identify`: which family member a real spacecraft flies."""

import json
import shlex
from argparse import Namespace

from ...core.formats.ephemeris.reading import read_ephemeris
from ...systems.three_body.flights.identify import identify
from ...systems.three_body.mission.summary import sizes_text
from .terminal import print_rows


def run(arguments: Namespace) -> int:
    found = identify(read_ephemeris(arguments.ephemeris), kernel=arguments.kernel)
    if arguments.json:
        print(json.dumps(found.to_dict(), allow_nan=False))
        return 0
    print(found.message)
    if found.orbit and found.arguments:
        print_rows([
            ("phase", f"{found.phase:.4f} past its furthest point, at {found.epoch} TDB"),
            ("distance", f"{found.distance_km:.0f} km RMS and {found.greatest_km:.0f} km at most, "
                         f"over {found.laps:.3g} laps"),
            ("Ax, Ay, Az", sizes_text(vars(found.orbit))),
            ("periapsis", f"{found.orbit.periapsis_km:.0f} km from the centre"),
            ("its torus", f"torusscope find {shlex.join(found.arguments)}"),
        ])  # fmt: skip
    return 0

"""`torusscope periodic`: one periodic orbit, corrected from a guess or taken from a family."""

from argparse import Namespace
from collections.abc import Iterable
from dataclasses import replace

from ...core.errors import InputError
from ...core.newton.orbits import find_periodic_orbit
from ...core.newton.periodic_orbit import PeriodicOrbit
from ...systems.bodies.frames import frame_of
from ...systems.mission.orbits.summary import sizes_text
from .flags import Parser, add_json
from .source import blaming_changed_preset, read_start
from .source_flags import add_one_start
from .terminal import print_json, print_rows


def add_flags(parser: Parser) -> None:
    add_one_start(parser, trajectory=False)
    add_json(parser)


def run(arguments: Namespace) -> int:
    start = read_start(arguments)
    system = start.system
    state = start.state
    period = start.settings.get("orbit_period")
    if period is None:
        raise InputError("give the orbit's period, roughly, with --period")
    if arguments.catalogue is not None and system.section is not None:
        state = system.section.lift(state)
        system = system.spatial
    frame = frame_of(system)
    if start.orbit is None or (frame and frame.e):
        with blaming_changed_preset(start):
            orbit = find_periodic_orbit(system, state, period)
    else:
        orbit = start.orbit
    orbit = replace(orbit, notes=tuple(dict.fromkeys([*start.notes, *orbit.notes])))
    if arguments.json:
        print_json(orbit.to_dict())
    else:
        print(f"A periodic orbit of {system.name}, closed to {orbit.error:.1e}")
        print_rows([(", ".join(system.coordinates), _listed(orbit.state, 16)), *_rows(orbit)])
    return 0


def _rows(orbit: PeriodicOrbit) -> list[tuple[str, str]]:
    days = "" if orbit.period_days is None else f" ({orbit.period_days:.7g} days)"
    multipliers = (
        f"{v.real:.7g}{v.imag:+.7g}i" if v.imag else f"{v.real:.7g}" for v in orbit.multipliers
    )
    values = {
        "period": f"{orbit.period:.15g}{days}",
        "Jacobi constant": None if orbit.jacobi is None else f"{orbit.jacobi:.15g}",
        "periapsis": orbit.periapsis_km and f"{orbit.periapsis_km:.1f} km from the centre",
        "Ax, Ay, Az": sizes_text(vars(orbit)),
        "stability index": f"{orbit.stability:.9g}",
        "multipliers": ", ".join(multipliers),
        "Greene's residue": orbit.residues and _listed(orbit.residues, 12),
    }
    rows = [(label, text) for label, text in values.items() if text]
    return rows + [("note", note) for note in orbit.notes]


def _listed(values: Iterable[float], digits: int) -> str:
    return ",".join(f"{value:.{digits}g}" for value in values)

"""Jobs about one orbit: its manifolds, and the periodic orbits near it."""

import math
import time
from contextlib import suppress

import numpy as np

from ...core.arrays import Floats
from ...core.dynamics.flow import Stroboscope
from ...core.dynamics.maps import SymplecticMap
from ...core.errors import InputError
from ...core.newton.periodic_orbit import PeriodicOrbit
from ...core.tori.torus import Torus
from ..drawing.curve import MANIFOLD_NAMES, Curve
from ..figures.shapes.tracks import manifold_track
from .process import Context

# More of either gives a fuller picture, and each is a flight.
_POINTS_BY_ROTATION = 2000
_MANIFOLD_COUNT = 16
_SADDLE_LENGTH = 5.0  # in widths of the view
# Each period is a Newton's search of its own, and the user waits for them all.
_LONGEST_CYCLE = 24
_CYCLE_SECONDS = 3.0
_CLOSED = 1e-4  # of the view, which is well under a pixel
_NEAR = 0.02  # of the view: an orbit this near the pointer is the one that was meant


def points_by_rotation(_: Context, torus: Torus) -> Floats:
    return torus.states(np.arange(_POINTS_BY_ROTATION)[:, None] * torus.rotation_vector)


def torus_manifold(_: Context, torus: Torus, kind: str, span_days: float) -> Curve:
    from ...systems.mission.orbits.manifold import find_manifold

    return manifold_track(find_manifold(torus, kind, span_days, count=_MANIFOLD_COUNT))


def cycle_manifold(
    _: Context, system: SymplecticMap, cycle: Floats, kind: str, scales: Floats
) -> Curve:
    from ...core.newton.saddles import manifold_of_cycle

    pieces = manifold_of_cycle(system, cycle, kind == "stable", scales, _SADDLE_LENGTH)
    return Curve.of_pieces(MANIFOLD_NAMES[kind], pieces)


def nearest_cycle(
    context: Context, system: SymplecticMap, guess: Floats, scales: Floats
) -> tuple[PeriodicOrbit, Floats]:
    """A periodic orbit of the map, and its states from the one nearest `guess`.

    It is the shortest that passes close, in `scales`, or failing that the nearest.
    """
    from ...core.newton.orbits import find_periodic_orbit

    section = system.section
    gaps = system.observable(guess[None]).gaps
    iterate = section.period if isinstance(section, Stroboscope) else 1
    best = None
    least = math.inf
    deadline = math.inf
    for count in range(1, _LONGEST_CYCLE + 1):
        with suppress(InputError):
            orbit = find_periodic_orbit(system, guess, count * iterate)
            states = system.orbit(orbit.state, round(orbit.period / iterate) + 1).states
            closes = (
                len(states) > 1 and np.abs(gaps(states[-1], states[0]) / scales).max() < _CLOSED
            )
            distances = np.linalg.norm(gaps(states[:-1], guess) / scales, axis=1)
            # A longer orbit must be much nearer, since there are so many of them.
            if closes and (distance := distances.min() * (len(states) - 1)) < least:
                best = (orbit, np.roll(states[:-1], -distances.argmin(), axis=0))
                least = distance
        # The clock starts after the first try, which may have paid for compilation.
        deadline = min(deadline, time.process_time() + _CYCLE_SECONDS)
        if least < _NEAR or context.should_stop() or time.process_time() > deadline:
            break
    if best is None:
        raise InputError("no periodic orbit was found near the pointer; try nearer one")
    return best

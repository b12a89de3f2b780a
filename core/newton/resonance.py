"""The resonances that stop a family of tori, and the periodic orbit that takes a torus's place."""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..dynamics.flow import Stroboscope
from ..dynamics.maps import SymplecticMap
from ..errors import InputError
from .mesh import TorusMesh
from .orbits import MOST_LAPS, described, find_periodic_orbit
from .shooting import Loop

_START_DECIMALS = 8  # short enough to read, and finer than the smallest orbit needs
# How near a relation must be to be named, in turns. It is divided by the relation's order, or by
# its square, since higher orders are weaker and lie closer together.
_NEAR_FORCED = 0.1
_NEAR_MIXED = 0.02
# The multiples of the forcing's and the mode's rotation that are tried; higher ones are too weak.
_FORCING_MULTIPLES = range(-6, 7)
_MODE_MULTIPLES = range(1, 9)


@dataclass(frozen=True)
class ResonantOrbit:
    """From this `start` and `lap_period`, `find_periodic_orbit` gives an orbit of `laps` laps."""

    start: tuple[float, ...]
    lap_period: float
    laps: int


def forced_resonance(turns: float) -> Fraction | None:
    """The simplest ratio near these `turns` of the forcing a lap, if any."""
    for laps in range(1, MOST_LAPS + 1):
        whole = round(laps * turns)
        if whole and abs(laps * turns - whole) < _NEAR_FORCED / laps**2:
            return Fraction(whole, laps)
    return None


def resonance_text(mesh: TorusMesh) -> str:
    """The simplest relation that the mesh's frequencies nearly obey, in words, if any."""
    forced, turn = mesh.rotation
    if mesh.shape[1] == 1:
        if (ratio := forced_resonance(forced)) is None:
            return ""
        return f"the {ratio.denominator}:{ratio.numerator} resonance with the forcing"
    pairs = [(a, b) for a in (_FORCING_MULTIPLES if forced else [0]) for b in _MODE_MULTIPLES]
    for a, b in sorted(pairs, key=lambda pair: abs(pair[0]) + pair[1]):
        total = a * forced + b * turn
        order = abs(a) + b
        if abs(total - round(total)) < _NEAR_MIXED / order:
            return f"a resonance of order {order}"
    return ""


def resonant_orbit(system: SymplecticMap, loop: Loop) -> ResonantOrbit | None:
    """That of the forced `system` at the resonance near the unforced `loop`, if one is found.

    Only some phases of a resonant orbit survive the forcing. If `loop` starts on its plane of
    symmetry, two of them are known: those that are symmetric about the forcing's own time 0.
    """
    section = system.section
    if not isinstance(section, Stroboscope) or not (forcing_period := section.flow.forcing_period):
        return None
    if (ratio := forced_resonance(loop.period / forcing_period)) is None:
        return None
    period = float(f"{float(ratio) * forcing_period:.9g}")
    shares = np.array([0.0, 0.5 / ratio.numerator]) + section.time / period
    for state in loop.at(shares):
        start = state.round(_START_DECIMALS) + 0.0  # which makes -0.0 plain
        with suppress(InputError):
            found = find_periodic_orbit(system, start, period).loop
            if found is not None and not described([found])[0].notes:  # it clears the bodies
                return ResonantOrbit(tuple(start.tolist()), period, ratio.denominator)
    return None

"""The axis, and a line's rotational transform: its turns about it in a toroidal turn, unsigned.

The axis is the stable closed line nearest the middle of the confined ones. A chain of islands has
its exact fraction as its transform.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.tori.torus import Torus
from ...core.units import earned_decimals
from ..integrated import IntegratedSystem

# These trade the chance of finding an axis for the wait when a coils file is opened.
_CANDIDATES = 25  # lines, from across the box
_ITERATES_SURVIVED = 3  # by one that counts as confined
_TRIED = 5  # of those, as guesses for Newton's method
_LEAST_RESIDUE = 1e-7  # below it, as in a purely toroidal field, no line is singled out
_LINES = 16  # round a surface; their mean turn need only be right to half a turn
_STEPS_A_TURN = 48  # toroidal, so that no step goes half way round the axis
_MOST_FIELD_PERIODS = 10  # of any machine; the transform is that many times an iterate's rotation


@dataclass(frozen=True, eq=False)
class MagneticAxis:
    """Its R and Z on the section, and the rotational transform there."""

    state: Floats
    iota: float


def find_axis(system: IntegratedSystem, periods: int, box: Floats) -> MagneticAxis | None:
    """Sought from the middle of the lines that stay in the `box` of R and Z, half way up."""
    (inner, outer), heights = box
    radii = np.linspace(inner, outer, _CANDIDATES + 2)[1:-1]
    starts = np.column_stack([radii, np.full(_CANDIDATES, np.mean(heights))]).astype(np.float64)
    starts = starts[system.orbits(starts, _ITERATES_SURVIVED + 1).lengths > _ITERATES_SURVIVED]
    order = np.argsort(np.abs(np.arange(len(starts)) - (len(starts) - 1) / 2))
    return next(filter(None, (axis_near(system, periods, starts[i]) for i in order[:_TRIED])), None)


def axis_near(system: IntegratedSystem, periods: int, guess: Floats) -> MagneticAxis | None:
    from ...core.newton.orbits import find_periodic_orbit  # slow to import

    with suppress(InputError):
        orbit = find_periodic_orbit(system, guess, 1)
        if orbit.residues and _LEAST_RESIDUE < orbit.residues[0] < 1:
            sense = np.sign(system.jacobians(orbit.state[None])[0, 1, 0])
            share = sense * math.acos(1 - 2 * orbit.residues[0]) / math.tau
            swept = _turns(system, periods, orbit.state, orbit.state[None] * [1 + 1e-5, 1])
            return MagneticAxis(orbit.state, periods * abs(float(share + round(swept - share))))
    return None


def rotational_transform(
    system: IntegratedSystem, periods: int, axis: MagneticAxis, torus: Torus
) -> float:
    """The rotation number has its digits, and lines followed through a period its whole turns."""
    count = torus.period
    lines = max(2, _LINES // torus.period)
    starts = np.vstack([torus.grid([lines], island=island) for island in range(count)])
    outline = (torus.states(np.linspace(0, 1, 513)) - axis.state) @ [1, 1j]
    # An island does not go round the axis, so its own rotation adds nothing.
    share = round(float(_winding(outline))) * float(torus.rotation_vector[0])
    whole = round(count * _turns(system, periods, axis.state, starts) - share)
    return periods * abs(share + whole) / count


def _turns(system: IntegratedSystem, periods: int, axis: Floats, starts: Floats) -> float:
    """The mean turns about the axis in one field period, from R towards Z."""
    lines = system.swept(np.vstack([axis, starts]), max(8, _STEPS_A_TURN // periods))[1] @ [1, 1j]
    return float(_winding(lines[:, 1:] - lines[:, :1]).mean())


def _winding(offsets: np.ndarray) -> Floats:
    return np.angle(offsets[1:] * offsets[:-1].conj()).sum(axis=0) / math.tau


def transform_text(iota: float, torus: Torus) -> str:
    """With the decimals that the surface's fit supports."""
    error = _MOST_FIELD_PERIODS * float(torus.rotation_errors.max())
    return f"{iota:.{earned_decimals(error, 10)}f}"

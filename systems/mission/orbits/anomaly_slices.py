"""A return map's torus at a chosen anomaly, as a stroboscopic one has it.

The anomaly f winds k times round the torus's angles θ. So a point near the right f is one lap or
less from the slice, and the angle that this uses up is replaced by the share of that lap.
"""

import itertools
import math

import numpy as np

from ....core.arrays import Floats
from ....core.numerics.series import even_points, wrapped
from ....core.tori.windings import loops_of, windings
from .extrusion import Extrusion

_TURN = 2 * math.pi
_LONGEST_STEP = 4  # in a reduced basis the anomaly's wavenumber is short
_POINTS = 64  # over which the anomaly's constant part is a mean


class AnomalySlices:
    """A point has as many angles as the torus, in turns, and is smooth in them and in its time."""

    def __init__(self, extrusion: Extrusion) -> None:
        torus = extrusion.torus
        self._extrusion = extrusion
        self._cycle = extrusion.iterate_time * torus.period
        loops = (np.exp(1j * extrusion.section.start_times(loop)) for loop in loops_of(torus))
        self._winding = np.nan_to_num(windings(loops))
        theta = even_points(_POINTS, torus.dimension)
        unwound = extrusion.start_times(theta) - _TURN * theta @ self._winding
        self._origin = float(np.angle(np.exp(1j * unwound).sum()))
        self._step = _one_revolution(self._winding)

    def states(self, angles: Floats, times: Floats, spans: Floats | float) -> Floats:
        """Each point at its anomaly, and then after its span."""
        extrusion = self._extrusion
        section = extrusion.section
        wanted = times - self._cycle * (angles @ self._winding)  # the anomaly on the section
        turns = (wanted - self._origin) / _TURN - angles @ self._winding
        theta = angles + np.outer(turns, self._step)
        starts = extrusion.torus.states(theta)
        # The section's anomaly, counted in whole revolutions as the steady part of it is.
        steady = self._origin + _TURN * theta @ self._winding
        begun = steady + wrapped(section.start_times(starts) - steady, _TURN)
        return extrusion.flow.carry(section.lift(starts), begun, times - begun + spans)

    def revolutions_later(self, angles: Floats, revolutions: Floats) -> Floats:
        """The angles of the same points when their times are so many revolutions greater."""
        if self._winding.any():
            return angles
        # The orbit keeps in step with the primaries, so the time between is flown.
        cycles = revolutions * _TURN / self._cycle
        return angles - np.outer(cycles, self._extrusion.torus.rotation_vector)


def _one_revolution(winding: Floats) -> Floats:
    """A short change of the angles that adds a turn to the anomaly; whole turns, if those can."""
    reach = range(-_LONGEST_STEP, _LONGEST_STEP + 1)
    steps = np.array(list(itertools.product(reach, repeat=len(winding))), dtype=np.float64)
    steps = steps[steps @ winding == 1]
    if not len(steps):
        return winding / max(1.0, float(winding @ winding))
    return steps[np.abs(steps).sum(axis=1).argmin()]

"""The curves of an orbit that has no torus yet, from one that is fitted only to a pixel."""

from collections.abc import Callable

import numpy as np

from ...core.arrays import Flags, Floats
from ...core.stability.regimes import Regime, stabilities
from ...core.trajectory import Fate, Trajectory
from .costs import stability_seconds
from .curves import portrait_curves, unbroken_points
from .view_plane import ViewPlane

_PIXELS = 800  # across a view
_LONGEST_OUTLINE = 2.0  # over the perimeter of its box; even a horseshoe's is less
LANES = 4  # orbits, with their neighbours, fill the three-body test for chaos, and cost as one
# Nominal seconds.
_FIRST_SECONDS = 0.03  # of an orbit, before its first fit
_LAST_SECONDS = 0.7  # and before its last
_TRIAL_SECONDS = 0.012  # of a test for chaos
_A_FIT = 0.006  # for each coordinate
_A_SAMPLE = 6e-7  # more, for each of its values
_A_SLICE = 0.02
# Iterates.
_FEWEST_DOTS = 32  # which outline a ring of a map that is too slow for more
_FEWEST_FITTED = 64  # which show a frequency
_FEWEST_TRIED = 256  # in a test for chaos, unless the map is too slow even for so many dots
_ENOUGH = 1024  # for most tori
_LONGEST = 1 << 15  # beyond which a fit costs more than its orbit
_SLOW_CYCLES = 4  # of a portrait's own, before which no fit is worth trying


class Sketcher:
    """Follows and fits the orbits of one view. `spent` counts the nominal seconds of that work."""

    def __init__(
        self, plane: ViewPlane, an_iterate: float, should_stop: Callable[[], bool] = lambda: False
    ) -> None:
        assert plane.portrait.system is not None
        self._plane = plane
        self._system = plane.portrait.system
        self._an_iterate = an_iterate
        self._should_stop = should_stop
        self.spent = 0.0

    @property
    def quick_length(self) -> int:
        """The iterates that nobody waits for."""
        return min(max(self.affordable(_FIRST_SECONDS), _FEWEST_DOTS), _ENOUGH)

    @property
    def trial_length(self) -> int:
        """The iterates of a test for chaos. Where that costs more than a fit, it is cut short."""
        a_trial = stability_seconds(self._system, self._an_iterate)
        return min(self.quick_length, max(int(_TRIAL_SECONDS / a_trial), _FEWEST_TRIED))

    @property
    def first_length(self) -> int:
        """The iterates of a ring's first dots, which close it."""
        return max(self.quick_length, self._plane.portrait.ring_cycle)

    def affordable(self, seconds: float) -> int:
        """The iterates that take so long."""
        return int(seconds / self._an_iterate)

    def followed(self, orbit: Trajectory, length: int) -> Trajectory:
        longer = self._system.extend(orbit, length) if length > len(orbit) else orbit
        self.spent += self._an_iterate * (len(longer) - len(orbit))
        return longer

    def are_regular(self, starts: Floats, length: int) -> Flags:
        if not len(starts):
            return np.zeros(0, dtype=bool)
        found = stabilities(self._system, starts, length)
        lanes = LANES if self._system.section else 1
        iterates = max(np.nansum(found.iterates), lanes * np.nanmax(found.iterates))
        self.spent += stability_seconds(self._system, self._an_iterate) * float(iterates)
        return found.regimes == Regime.REGULAR

    def curves(
        self, orbit: Trajectory, start: Floats, least: int = 0
    ) -> tuple[list[Floats] | None, Trajectory]:
        """Its slice through `start`, and the orbit as far as that took, from the `least` length.

        The slice is None if no torus was fitted, and is empty if the torus gives no curve.
        """
        from ...core.search.sketch import sketched_torus  # slow to import

        portrait = self._plane.portrait
        a_pixel = (self._plane.size / _PIXELS).tolist()
        longest = min(max(self.affordable(_LAST_SECONDS), 4 * _FEWEST_FITTED), _LONGEST)
        length = max(len(orbit), _FEWEST_FITTED, least, _SLOW_CYCLES * portrait.ring_cycle)
        length = min(length, longest)
        can_close = portrait.has_curves and 2 * portrait.ring_cycle <= longest
        while can_close and not self._should_stop():
            orbit = self.followed(orbit, length)
            if orbit.fate != Fate.BOUNDED:
                break
            self.spent += (_A_FIT + _A_SAMPLE * length) * len(start)
            torus = sketched_torus(
                self._system,
                orbit.states[:length],
                lambda states: unbroken_points(portrait, states, a_pixel),
            )
            if torus:
                self.spent += _A_SLICE * np.sqrt(torus.period)
                curves = portrait_curves(portrait, torus, start)
                if not any(map(self._is_tangled, curves)):
                    return curves, orbit
            if 2 * length > longest:
                break
            # While an orbit costs less than its fit, fewer fits are the quicker way.
            is_cheap = 4 * length <= self.affordable(2 * _A_FIT * len(start))
            length = min((4 if is_cheap else 2) * length, longest)
        return None, orbit

    def _is_tangled(self, curve: Floats) -> bool:
        """Very near a resonance, a fit may wind to and fro through the orbit's few strands."""
        outline = self._plane.outline(curve)
        length = np.linalg.norm(np.diff(outline, axis=0), axis=1).sum()
        return bool(length > _LONGEST_OUTLINE * 2 * np.ptp(outline, axis=0).sum())

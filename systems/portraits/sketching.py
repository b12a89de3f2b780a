"""The work that a view's rings need: orbits, tests for chaos, and tori fitted only to a pixel."""

from collections.abc import Callable

import numpy as np

from ...core.arrays import Flags, Floats
from ...core.stability.regimes import Regime, stabilities
from ...core.trajectory import Fate, Trajectory
from .costs import stability_seconds
from .curves import portrait_curves, unbroken_points
from .portrait import LINGERING_CYCLES
from .view_plane import ViewPlane

_PIXELS = 800  # across a view
_LONGEST_OUTLINE = 2.0  # over the perimeter of its box; even a horseshoe's is less
_LANES = 4  # orbits that the three-body test for chaos follows at once, for the cost of one
# Nominal seconds that one orbit may take. They trade hard rings for the user's wait.
_FIRST_SECONDS = 0.03  # of an orbit, before its first fit
_LAST_SECONDS = 0.7  # and before its last
_TRIAL_SECONDS = 0.012  # of a test for chaos
# Nominal seconds that a fit and its slice are counted as.
_A_FIT = 0.006  # for each coordinate
_A_SAMPLE = 6e-7  # more, for each of its values
_A_SLICE = 0.02  # for a torus of one island
# Iterates.
BRIEF_TRIAL = 128  # which are enough to dismiss most chaos
_FEWEST_DOTS = 32  # which outline a ring of a map that is too slow for more
_FEWEST_FITTED = 64  # which show a frequency
_FEWEST_TRIED = 256  # in a test for chaos, unless the map is too slow even for so many dots
_ENOUGH = 1024  # for most tori
_LONGEST = 1 << 15  # beyond which a fit costs more than its orbit
_RING_CYCLES = 4  # of a portrait's `ring_cycle`, before which no fit is worth trying


class Sketcher:
    """Follows and fits the orbits of one view. `spent` counts the nominal seconds of that work."""

    def __init__(
        self, plane: ViewPlane, an_iterate: float, should_stop: Callable[[], bool] = lambda: False
    ) -> None:
        assert plane.portrait.system is not None
        self.plane = plane
        self._system = plane.portrait.system
        self._an_iterate = an_iterate
        self.should_stop = should_stop
        self.spent = 0.0

    @property
    def quick_length(self) -> int:
        """The iterates that take no noticeable time."""
        return min(max(self.affordable(_FIRST_SECONDS), _FEWEST_DOTS), _ENOUGH)

    @property
    def trial_length(self) -> int:
        """The iterates of a test for chaos. Where that costs more than a fit, it is cut short."""
        a_trial = stability_seconds(self._system, self._an_iterate)
        return min(self.quick_length, max(int(_TRIAL_SECONDS / a_trial), _FEWEST_TRIED))

    @property
    def first_length(self) -> int:
        """The iterates of a ring's first dots, which close it."""
        return max(self.quick_length, self.plane.portrait.ring_cycle)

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
        lanes = _LANES if self._system.section else 1
        iterates = max(np.nansum(found.iterates), lanes * np.nanmax(found.iterates))
        self.spent += stability_seconds(self._system, self._an_iterate) * float(iterates)
        return found.regimes == Regime.REGULAR

    def are_regular_at(self, spots: Floats) -> Flags:
        """A brief trial, and then one as long as a ring, which weak chaos would smear."""
        portrait = self.plane.portrait
        starts = self.plane.starts(spots)
        is_regular = portrait.may_be_rings(starts)
        ring = max(self.trial_length, LINGERING_CYCLES * portrait.slow_cycle(self.plane.box))
        trials = (BRIEF_TRIAL, ring) if ring > 2 * BRIEF_TRIAL else (ring // 2,)
        for length in trials:
            is_regular[is_regular] = self.are_regular(starts[is_regular], length)
        return is_regular

    def are_clicks_regular(self, states: Floats) -> Flags:
        """Whether clicks on a few of these dots would start regular orbits."""
        checked = np.linspace(0, len(states), _LANES + 2).astype(np.int64)[1:-1]
        return self.are_regular_at(self.plane.spots(states[checked]))

    def orbit_from(self, spot: Floats) -> Trajectory | None:
        """The first dots of a ring; None if no ring starts there."""
        start = self.plane.starts(spot[None])
        if not self.plane.portrait.may_be_rings(start)[0]:
            return None
        orbit = self.followed(Trajectory(start), self.first_length)
        return orbit if orbit.fate == Fate.BOUNDED else None

    def curves(
        self, orbit: Trajectory, start: Floats, least: int = 0
    ) -> tuple[list[Floats] | None, Trajectory]:
        """Its slice through `start`, and the orbit as far as that took, from the `least` length.

        The slice is None if no torus was fitted, and is empty if the torus gives no curve.
        """
        from ...core.search.sketch import sketched_torus  # slow to import

        portrait = self.plane.portrait
        a_pixel = (self.plane.size / _PIXELS).tolist()
        longest = min(max(self.affordable(_LAST_SECONDS), 4 * _FEWEST_FITTED), _LONGEST)
        length = max(len(orbit), _FEWEST_FITTED, least, _RING_CYCLES * portrait.ring_cycle)
        length = min(length, longest)
        can_close = portrait.has_curves and 2 * portrait.ring_cycle <= longest
        while can_close and not self.should_stop():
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
        outline = self.plane.outline(curve)
        length = np.linalg.norm(np.diff(outline, axis=0), axis=1).sum()
        return bool(length > _LONGEST_OUTLINE * 2 * np.ptp(outline, axis=0).sum())

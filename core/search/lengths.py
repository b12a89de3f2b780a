"""How long a trajectory grows, and what a search may spend on it.

Costs are in nominal seconds, and never read from a clock, so a verdict is the same on any machine.
"""

import math

from ..dynamics.work import SECONDS_A_STEP
from ..results.settings import MAX_SEARCH_LENGTH, Settings
from ..trajectory import Trajectory

_GOOD_ERROR = 1e-8  # serves every use, so that a smaller one is only polish
FIRST_LENGTH = 256  # the fewest samples whose spectrum tells two frequencies apart
_SHORT_LENGTH = 8192  # up to here, RRE may resolve frequencies that an FFT cannot

_ALWAYS_AFFORDED = 1024  # samples, however costly; a 2-torus seldom shows in fewer
_LONGEST_BY_DEFAULT = 1 << 19  # beyond it, the fit's arrays take hundreds of megabytes
_SECONDS_A_SAMPLE = 1e-5  # of the spectrum and the fit
_SECONDS_TO_FIND = 8.0  # what a trajectory may cost by default, to get a good torus
_SECONDS_TO_POLISH = 1.2  # and to polish one
_SECONDS_AN_ATTEMPT = 0.05  # while a trajectory costs less than a fit, it is quadrupled
_NEAR_FLOOR = 10 * _GOOD_ERROR  # an error below this that fails to halve is laid to rounding
_MARGIN = 0.7  # on the tolerance, since the last and finer quadrature may find a little more
_STALLS_WITH_TOLERANCE = 3  # a user who names a tolerance would wait this long at a floor
_FEW_STEPS = 20  # an iterate of fewer integrator steps costs less than its share of the fit
_FINE = 1.5e-11  # so near the default tolerance that twice the samples are not worth the wait
_STEPS_WORTH_A_ZOOM = 120_000  # a shorter integration is quicker to repeat

# The neighbouring orbit, which shows chaos.
_LOOK_AHEAD = 16  # weak chaos may take so many times the trajectory to show
_LONGEST_LOOK = 1 << 18  # states, which bounds the memory
_SECONDS_TO_LOOK = 1.0  # the most that looking ahead may cost
_LAG = 4  # until the last check, a costly neighbour is followed for only this part of the orbit
_LAG_OF_RETURNS = 8  # a return map's orbits need many laps, whether they are chaotic or not


class LengthPolicy:
    """For the default method, which makes one attempt at each length."""

    def __init__(self, settings: Settings, default_tolerance: float) -> None:
        self._asked = settings.tolerance
        self._tolerance = settings.tolerance or default_tolerance
        self._is_loose = self._tolerance > _GOOD_ERROR  # so a short trajectory may well do
        self._last_error = math.inf
        self._stalls = 0

    def next_length(self, orbit: Trajectory) -> int:
        is_cheap = _seconds(orbit, len(orbit)) < _SECONDS_AN_ATTEMPT
        return len(orbit) * (4 if is_cheap and not self._is_loose else 2)

    def may_lengthen(self, orbit: Trajectory) -> bool:
        """Whether the next length is allowed, should this attempt find no good torus."""
        return self._affords(orbit, _SECONDS_TO_FIND)

    def is_early(self, orbit: Trajectory) -> bool:
        """Whether integrating on costs less than fitting doubtful labellings would."""
        is_quick = orbit.cost > 0 and _seconds(orbit, self.next_length(orbit)) < _SECONDS_TO_POLISH
        return is_quick and not self._is_loose

    def goes_on(self, orbit: Trajectory, error: float, has_near_miss: bool) -> bool:
        """After an attempt. `error` is the best torus's so far, and infinite if there is none."""
        if error <= _MARGIN * self._tolerance:
            return False
        # Rounding sets a floor, which more samples lower too slowly to be worth the wait.
        has_stalled = self._last_error / 2 < error < _NEAR_FLOOR
        self._stalls = self._stalls + 1 if has_stalled else 0
        self._last_error = error
        if error < _GOOD_ERROR and self._stalls >= (_STALLS_WITH_TOLERANCE if self._asked else 1):
            return False
        seconds = _SECONDS_TO_POLISH if error < _GOOD_ERROR or has_stalled else _SECONDS_TO_FIND
        # Trojans and return maps take few steps. Their cost is mostly a fit, which need only go on.
        if 0 < orbit.cost < _FEW_STEPS and _FINE < error < _GOOD_ERROR and not has_stalled:
            seconds *= 2
        if has_near_miss:  # a high Earth orbit's torus, cut at periapsis, may need this
            seconds *= 2
        return self._affords(orbit, seconds)

    def _affords(self, orbit: Trajectory, seconds: float) -> bool:
        length = self.next_length(orbit)
        if self._asked:  # then only the time budget ends the search
            return length <= MAX_SEARCH_LENGTH
        is_affordable = length <= _ALWAYS_AFFORDED or _seconds(orbit, length) <= seconds
        return is_affordable and length <= _LONGEST_BY_DEFAULT


def is_worth_rre(error: float, length: int, settings: Settings) -> bool:
    """Whether the paper's steps may better a torus of this `error`, from so few samples."""
    return error > max(_GOOD_ERROR, settings.tolerance or 0) and length <= _SHORT_LENGTH


def is_worth_a_zoom(orbit: Trajectory) -> bool:
    """Whether separating close lines costs less than the longer orbit that would part them."""
    return len(orbit) * orbit.cost > _STEPS_WORTH_A_ZOOM


def look_ahead_length(orbit: Trajectory) -> int | None:
    """How far past its end the last check for chaos follows an orbit; None if that is costly."""
    length = _LOOK_AHEAD * len(orbit)
    is_cheap = length * SECONDS_A_STEP * orbit.cost < _SECONDS_TO_LOOK
    return min(length, _LONGEST_LOOK) if is_cheap else None


def lagging_length(orbit: Trajectory, is_return_map: bool) -> int:
    """How far the earlier checks follow the neighbour, which would otherwise double the cost."""
    if is_return_map:
        wanted = len(orbit) // _LAG_OF_RETURNS
    elif orbit.cost:
        wanted = max(len(orbit) // _LAG, int(_SECONDS_AN_ATTEMPT / (SECONDS_A_STEP * orbit.cost)))
    else:
        wanted = len(orbit)
    return min(len(orbit), max(wanted, FIRST_LENGTH))


def _seconds(orbit: Trajectory, length: int) -> float:
    return length * (_SECONDS_A_SAMPLE + SECONDS_A_STEP * orbit.cost)

"""The torus round a periodic orbit that keeps a given least or greatest range from it."""

import math
from typing import NamedTuple

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.results.outcome import Outcome
from ....core.results.tracker import Stopped
from ....core.tori.torus import Torus
from ..orbits.extrusion import Extrusion
from ..orbits.orbit_range import range_from_orbit_km
from .request import met, target_facts, unmet
from .targets import CLOSEST, Target
from .trials import TrialSearches, TrialStart

_MOST_STEPS = 14  # each costs a whole search
# A small Lissajous orbit passes almost through its centre, so its closest range is a poor guide.
_GREATEST_GROWTH = 8.0
# The first amplitude, over the range. A torus that is too large would take long to fail.
_FIRST_SHARE = 0.1
_POWERS = (0.2, 5.0)  # bounds, so that a flat or a steep stretch cannot send a step astray


class _Measured(NamedTuple):
    """The `trial` at an `amplitude`, whose torus has the range `km`."""

    amplitude: float
    km: float
    trial: TrialStart


def sized(trials: TrialSearches, start: Floats, target: Target) -> Outcome:
    """By the secant method on the amplitude, to which the range is nearly proportional."""
    known: list[_Measured] = []

    def measure(amplitude: float) -> Outcome:
        trial = trials.searched(start, amplitude_km=amplitude)
        if torus := trial.outcome.torus:
            known.append(_Measured(amplitude, _range_km(torus, target), trial))
        return trial.outcome

    amplitude = _FIRST_SHARE * target.value
    cause = "The range does not settle as the amplitude is changed"
    try:
        for _ in range(_MOST_STEPS):
            outcome = measure(amplitude)
            if outcome.torus is None:
                if not known:
                    return outcome
                cause = f"The range is out of reach. {outcome.message.partition(';')[0]}"
                largest = (outcome.reached or {}).get("amplitude_km", 0.0)
                if largest > known[-1].amplitude:
                    measure(largest)
                break
            km = known[-1].km
            if abs(target.miss(km)) < target.aim:
                break
            amplitude *= min((target.value / km) ** (1 / _power(known)), _GREATEST_GROWTH)
    except InputError as refusal:  # of the amplitude
        if not known:
            raise
        cause = f"The range is out of reach, because {str(refusal).partition(';')[0]}"
    except Stopped as stopped:
        cause = f"{stopped} before the range was met"
    nearest = min(known, key=lambda each: abs(target.miss(each.km)))
    if abs(target.miss(nearest.km)) < target.allowed_miss:
        return met(trials, nearest.trial, target_facts([target], [nearest.km]))
    return unmet(trials, cause, nearest.trial, {target.name: nearest.km})


def _range_km(torus: Torus, target: Target) -> float:
    ends = range_from_orbit_km(Extrusion(torus))
    assert ends is not None
    return ends[0] if target.name == CLOSEST else ends[1]


def _power(known: list[_Measured]) -> float:
    """The p for which the range goes as amplitude ** p, between the last two tori."""
    if len(known) < 2:
        return 1.0
    first, last = known[-2:]
    power = math.log(last.km / first.km) / math.log(last.amplitude / first.amplitude)
    return min(max(power, _POWERS[0]), _POWERS[1])

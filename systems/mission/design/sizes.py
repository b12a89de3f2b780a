"""The torus round a periodic orbit that keeps a given least or greatest range from it."""

import math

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

_MOST_STEPS = 14
# A small Lissajous orbit passes almost through its centre, so its closest range is a poor guide.
_GREATEST_GROWTH = 8.0
# The first amplitude, over the range. A torus that is too large would take long to fail.
_FIRST_SHARE = 0.1


def sized(trials: TrialSearches, start: Floats, target: Target) -> Outcome:
    """By the secant method on the amplitude, to which the range is nearly proportional."""
    amplitude = _FIRST_SHARE * target.value
    known: list[tuple[float, float, TrialStart]] = []  # an amplitude, its range, and its trial
    cause = "The range does not settle as the amplitude is changed"
    try:
        for _ in range(_MOST_STEPS):
            trial = trials.searched(start, amplitude_km=amplitude)
            if (torus := trial.outcome.torus) is None:
                if not known:
                    return trial.outcome
                cause = f"The range is out of reach. {trial.outcome.message.partition(';')[0]}"
                largest = (trial.outcome.reached or {}).get("amplitude_km", 0.0)
                if largest > known[-1][0] and (found := _measured(trials, start, target, largest)):
                    known.append(found)
                break
            km = _range_km(torus, target)
            known.append((amplitude, km, trial))
            if abs(target.miss(km)) < target.aim:
                return met(trials, trial, target_facts([target], [km]))
            amplitude *= min((target.value / km) ** (1 / _power(known)), _GREATEST_GROWTH)
    except InputError as refusal:  # of the amplitude
        if not known:
            raise
        cause = f"The range is out of reach, because {str(refusal).partition(';')[0]}"
    except Stopped as stopped:
        cause = f"{stopped} before the range was met"
    _, km, nearest = min(known, key=lambda each: abs(target.miss(each[1])))
    if abs(target.miss(km)) < target.allowed_miss:
        return met(trials, nearest, target_facts([target], [km]))
    return unmet(trials, cause, nearest, {target.name: km})


def _measured(
    trials: TrialSearches, start: Floats, target: Target, amplitude: float
) -> tuple[float, float, TrialStart] | None:
    trial = trials.searched(start, amplitude_km=amplitude)
    torus = trial.outcome.torus
    return torus and (amplitude, _range_km(torus, target), trial)


def _range_km(torus: Torus, target: Target) -> float:
    ends = range_from_orbit_km(Extrusion(torus))
    assert ends is not None
    return ends[0] if target.name == CLOSEST else ends[1]


def _power(known: list[tuple[float, float, TrialStart]]) -> float:
    """Of the amplitude, as which the range goes between the last two tori."""
    if len(known) < 2:
        return 1.0
    (first, first_km, _), (last, last_km, _) = known[-2:]
    return min(max(math.log(last_km / first_km) / math.log(last / first), 0.2), 5.0)

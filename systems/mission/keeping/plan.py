"""When to burn along a reference flight, and the gain that turns a miss into each burn."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ....core.arrays import Flags, Floats
from ....core.dynamics.crossings import minima
from ....core.errors import InputError
from ....core.newton.open_arcs import Arcs
from ....core.newton.shooting import chained
from ....core.units import DAY
from ..sky.flow import SkyFlow
from .control import crossing_gains, regulator_gains
from .options import CROSSING, KeepOptions
from .reference import Reference

MAX_BURNS = 20_000  # bounds the time of a run, which is flown from each burn to the next
_GROWTH_A_LEG = 10.0  # the most that an error should grow between burns
# A stable orbit's burns only answer the errors of navigation, so fewer cost less. After more laps
# than these it is too far along its curved path for a linear law.
_MOST_LAPS_AT_REST = 5
_LONGEST_REST = 7 * DAY  # unless a single lap is longer
_LOST = 0.1  # of the usual distance from the body: a run that deviates more is lost
_NEARLY_RECTILINEAR = 0.25  # the most periapsis, over the apoapsis


@dataclass(frozen=True, eq=False)
class BurnPlan:
    """The `reference` has a state at each burn and kick. `images` are those states a step later.

    A burn is its `gain` (3, 6) times the miss; `lost_km` is the deviation at which a run is lost.
    """

    flow: SkyFlow
    reference: Arcs
    images: Floats
    gains: dict[int, Floats]
    is_kick: Flags
    lost_km: float

    @property
    def every_days(self) -> float:
        times = self.reference.times
        return float(np.median(np.diff([*times[list(self.gains)], times[-1]]))) / DAY


def plan_for(near: Reference, span: float, options: KeepOptions) -> BurnPlan:
    """For the first `span` seconds of a flight that runs on, so that the last burns look ahead."""
    flight = near.flight
    flow = flight.arcs.flow
    assert isinstance(flow, SkyFlow)
    end = float(flight.arcs.times[-1])
    periapses, lowest = near.one_a_revolution(*flight.passes(flight.host), 0.0)
    if options.every_days is None:
        burns = _usual_burns(near)
    else:
        numbers = np.arange(min(end / DAY / options.every_days, MAX_BURNS + 1))
        burns = numbers * options.every_days * DAY
    if len(burns) > MAX_BURNS:
        raise InputError(f"a run has at most {MAX_BURNS} burns; lengthen the time between them")
    arcs = near.arcs.between(0.0, end).including(np.concatenate([burns, periapses, [span]]))
    jacobians = arcs.gaps()[1]
    places = np.searchsorted(arcs.times, burns)
    if options.control == CROSSING:
        if not (len(lowest) and lowest.max() < _NEARLY_RECTILINEAR * near.greatest_km):
            raise InputError("crossing control is for NRHOs; use the regulator for this orbit")
        gains = crossing_gains(
            flow, arcs, jacobians, places, np.searchsorted(arcs.times, periapses)
        )
    else:
        legs = [chained(jacobians[a:b]) for a, b in pairwise([*places, len(jacobians)]) if a < b]
        gains = regulator_gains(flow, legs, options.weight)
    reference = arcs.between(0.0, span)
    count = len(reference.times) - 1
    return BurnPlan(
        flow,
        reference,
        flow.carry(reference.states[:-1], reference.times[:-1], np.diff(reference.times)),
        {int(place): gain for place, gain in zip(places, gains, strict=False) if place < count},
        np.isin(reference.times, periapses),
        _LOST * near.usual_km,
    )


def _usual_burns(near: Reference) -> Floats:
    """At the start, at each revolution's furthest point, and as often between as errors need.

    A quick orbit that was flown freely is left alone for a few revolutions.
    """
    flight = near.flight
    frame = flight.frame
    arcs = flight.arcs
    host = flight.host
    found, negated = minima(arcs.nodes, lambda *at: -frame.distances(*at)[..., host : host + 1])
    times = [0.0]
    pause = np.pi / 2 / near.pace  # a quarter of a lap, for a round orbit
    for time in near.one_a_revolution(found.times, negated, 0.5)[0].tolist():
        if time > times[-1] + pause:
            times.append(time)
    steps = np.diff([*times, arcs.times[-1]])
    lap = float(np.median(steps[1:-1] if len(steps) > 2 else steps))
    if near.is_stable:
        return np.array(times[:: int(np.clip(_LONGEST_REST // lap, 1, _MOST_LAPS_AT_REST))])
    growth = _growth_rate(near.arcs, near.scales) * lap
    # An odd number keeps the burns off the periapsis, where their errors would count the most.
    count = math.ceil(growth / math.log(_GROWTH_A_LEG)) // 2 * 2 + 1
    counts = np.maximum(1, np.rint(count * steps / lap)).astype(int)
    parts = zip(times, steps, counts, strict=True)
    return np.concatenate([start + step * np.arange(n) / n for start, step, n in parts])


def _growth_rate(arcs: Arcs, scales: Floats) -> float:
    """The largest Lyapunov exponent along the arcs, a second."""
    vector = np.ones(6) / math.sqrt(6)
    total = 0.0
    for jacobian in arcs.gaps()[1] * scales / scales[:, None]:
        vector = jacobian @ vector
        size = np.linalg.norm(vector)
        vector = vector / size
        total = total + math.log(size)
    return max(total, 0.0) / float(np.ptp(arcs.times))

"""The flight that station-keeping holds to, with what a plan of burns must know of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ....core.arrays import Floats
from ....core.newton.open_arcs import Arcs
from ....core.numerics.series import even_points
from ..correction.torus_flight import TorusFlight, least_of_each_lap
from ..flights.flight import Flight

_SAMPLES = 256  # for the usual pace and distance, to a few percent
# As `TorusFlight.one_a_revolution`: of events' times and values, and the turn at which laps begin.
EventFilter = Callable[[Floats, Floats, float], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Reference:
    """It runs on past the span that is kept, so that the last burns can look ahead.

    `arcs` are the flight's, at as few states as it has. `pace` is the usual one, in radians a
    second, and the km are the usual and the greatest from its host.
    """

    flight: Flight
    arcs: Arcs
    pace: float
    usual_km: float
    greatest_km: float
    is_stable: bool
    one_a_revolution: EventFilter
    notes: tuple[str, ...] = ()

    @property
    def scales(self) -> Floats:
        """The sizes of a state's entries."""
        return self.usual_km * np.repeat([1.0, self.pace], 3)

    def until(self, seconds: float) -> "Reference":
        arcs = self.flight.arcs.between(0.0, seconds)
        return replace(self, flight=replace(self.flight, arcs=arcs), arcs=arcs)

    @classmethod
    def near_torus(cls, near: TorusFlight, span: float) -> "Reference":
        """The notes are on its first `span` seconds."""
        in_sky = near.in_sky
        arcs = near.corrected.arcs
        return cls(
            near.flight,
            arcs,
            pace=in_sky.pace,
            usual_km=float(in_sky.scales[0]),
            greatest_km=in_sky.greatest_km,
            is_stable=near.corrected.shell is not None,
            one_a_revolution=near.one_a_revolution,
            notes=near.facts(arcs.between(0.0, span).times)["notes"],
        )

    @classmethod
    def along(
        cls, flight: Flight, is_stable: bool, period: float | None, lap: float
    ) -> "Reference":
        """Any flight in the ephemeris model. Near a periodic orbit, it has that orbit's `period` in
        seconds, and begins the share `lap` of it past the furthest point."""
        arcs = flight.arcs
        times = arcs.times[0] + np.ptp(arcs.times) * even_points(_SAMPLES, 1)[:, 0]
        states = arcs.at(times)
        km = flight.frame.distances(states, times)[:, flight.host]

        def one_a_revolution(times: Floats, values: Floats, turn: float) -> tuple[Floats, Floats]:
            if period is None:
                return times, values
            return least_of_each_lap(times, values, lap + times / period - turn)

        pace = float(np.median(arcs.flow.pace(states, times)))
        return cls(
            flight, arcs, pace, float(np.median(km)), float(km.max()), is_stable, one_a_revolution
        )

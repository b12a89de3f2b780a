"""A ballistic flight near a torus, in the real sky."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.torus import Torus
from ..mission.extrusion import Extrusion
from ..sky.correction import Gaps
from ..sky.forces import SkyModel
from ..sky.pairs import pair_with
from ..sky.placement import TorusPath
from ..sky.torus_flight import Corrected, TorusInSky
from .flight import Flight
from .impacts import check_clear


@dataclass(frozen=True, eq=False)
class TorusFlight:
    """A `flight`, with the torus that it keeps near."""

    flight: Flight
    in_sky: TorusInSky
    corrected: Corrected

    def facts(self, times: Floats) -> dict[str, Any]:
        """For the report, with its curve and its strays taken at `times`."""
        in_sky, found, states = self.in_sky, self.corrected, self.flight.arcs.at(times)
        stray, stray_at_same_time = in_sky.strays(found, times, states)
        return {
            "arcs": len(found.arcs.times) - 1,
            "passes": found.gaps.number,
            "gap_km": found.gaps.km,
            "gap_m_s": found.gaps.m_s,
            "stray_km": stray,
            "stray_at_same_time_km": stray_at_same_time,
            "notes": tuple(in_sky.notes(stray)),
            "curve": (found.path.anomalies(times), in_sky.placed.in_model(times, states)),
        }

    def one_a_revolution(self, times: Floats, radii: Floats) -> tuple[Floats, Floats]:
        """The lowest pass of each revolution, or every pass where those cannot be counted."""
        if not (path := self.corrected.path).extrusion.torus.stations:
            return times, radii
        order = np.argsort(radii)
        lowest = order[np.unique(np.floor(path.angles(times[order])[:, 0]), return_index=True)[1]]
        return times[lowest], radii[lowest]


def torus_in_sky(
    torus: Torus,
    model: SkyModel,
    epoch: datetime,
    span: float,
    theta: Floats | None = None,
    phase: float | None = None,
) -> TorusInSky:
    extrusion = Extrusion(torus)
    path = TorusPath(extrusion, pair_with(extrusion.frame.mu), epoch, theta, phase)
    return TorusInSky(path, model, span)


def flight_near(in_sky: TorusInSky, progress: Callable[[Gaps], None]) -> TorusFlight:
    found = in_sky.corrected(progress)
    note = "This is a ballistic trajectory in the real sky, corrected from the torus given below."
    flight = Flight(found.arcs.between(0.0, in_sky.span).subdivided(), notes=(note,))
    check_clear(flight, "take an orbit that keeps further from it, or a shorter span")
    return TorusFlight(flight, in_sky, found)

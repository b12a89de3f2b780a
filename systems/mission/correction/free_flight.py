"""A stable torus in the ephemeris model, uncorrected: one of its states is placed, and flown.

The real bodies turn such an orbit's node and apsides at other rates than the model does. Holding
it to the torus's phases, as a correction would, moves a frozen orbit's perilune by hundreds of km.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.newton.open_arcs import Arcs
from ....core.tori.extremes import Extremes, Range
from ...bodies.elements import ELEMENT_NAMES, element_rows
from ..flights.flight import Flight
from ..flights.from_state import ballistic_arcs
from ..orbits.element_ranges import argument_range
from ..orbits.extrusion import follow
from ..orbits.periapsis_range import distance_range, periapsis_range
from ..sky.flow import SkyFlow
from ..sky.forces import GM
from ..sky.frame import SkyFrame
from ..sky.osculating_model import OsculatingModel
from .placement import TorusPath

# Of the torus's least and greatest distance. The Sun and a body's shape move a periapsis by a tenth
# and an apoapsis far less, so a flight beyond these has left the torus's kind of orbit.
_LOWEST = 0.8
_FURTHEST = 1.05
TILTED = 0.1  # the sine of an inclination below which the bodies' own wobble moves the node


@dataclass(frozen=True)
class TorusShell:
    """The torus's own range of periapses about its host, and its greatest distance from that."""

    periapsis_km: Range
    furthest_km: float

    @classmethod
    def of(cls, path: TorusPath, host: int) -> "TorusShell | None":
        """None if it has no periapsis."""
        extremes = Extremes(path.extrusion)
        distances = distance_range(path.extrusion, extremes, host)
        if (passes := periapsis_range(path.extrusion, extremes, host, distances)) is None:
            return None
        km = path.pair.primaries.length_km
        return cls((km * passes.lowest, km * passes.highest), km * passes.furthest)

    def holds(self, arcs: Arcs) -> bool:
        km = np.linalg.norm(arcs.states[:, :3], axis=1)  # the host is their flow's origin
        is_clear = km.min() > _LOWEST * self.periapsis_km[0]
        return bool(is_clear and km.max() < _FURTHEST * self.furthest_km)

    def facts(self, flight: Flight) -> dict[str, Any]:
        """For the report on a `flight` within it."""
        return {"torus_periapsis_km": self.periapsis_km, "argument_degrees": _arguments(flight)}


def free_flight(path: TorusPath, flow: SkyFlow, host: int, span: float) -> Arcs | None:
    """None if it meets a body."""
    arcs, body = ballistic_arcs(flow, free_start(path, flow, host), span)
    return arcs if body is None else None


def free_start(path: TorusPath, flow: SkyFlow, host: int) -> Floats:
    """The state of the `flow` that a free flight begins with."""
    placed = OsculatingModel(flow.frame, path.extrusion.frame, host)
    return placed.in_sky(model_state_at_epoch(path, placed))


def model_state_at_epoch(path: TorusPath, placed: OsculatingModel) -> Floats:
    """The torus's state that a free flight begins with."""
    lead = placed.lead_from(path.start_time) if path.past is None else path.past
    return follow(path.extrusion.torus, [lead], theta=path.theta)[0]


def _arguments(flight: Flight) -> Range | None:
    """The range of the argument of periapsis at its passes; None if it lies near the plane."""
    frame = flight.frame
    assert isinstance(frame, SkyFrame)
    times, _ = flight.passes(flight.host)
    if not len(times):
        return None
    turned = flight.arcs.at(times).reshape(-1, 2, 3) @ frame.line_of_primaries(times)[0]
    columns = element_rows(turned.reshape(-1, 6), GM[flight.centre]).T
    elements = dict(zip(ELEMENT_NAMES, columns, strict=True))
    is_tilted = np.sin(np.radians(elements["i"])).min() > TILTED
    return argument_range(elements["argument"]) if is_tilted else None

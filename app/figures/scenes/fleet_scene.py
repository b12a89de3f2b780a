"""A fleet in space on one day: a constellation about its body, or a formation from its chief."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ....core.arrays import Floats
from ...drawing.colours import distinct_colour
from ...drawing.curve import Curve, unit_circle
from ...drawing.scene import Body, Mark, Scene, Stroke
from ..charts.fleet_charts import keep_out_name

if TYPE_CHECKING:  # they are slow to import
    from ....systems.mission.fleets.fleet import Fleet
    from ....systems.mission.flights.flight import Flight

_POINTS_AN_ARC = 5  # an arc turns by up to half a radian
_FAINT_POINTS = 12_000  # in all, of a formation's paths beyond the lap in hand
_WAYS_ROUND = 12  # enough to frame a circle to 4%
_SPHERE_POINTS = 48  # enough for a circle to look round
_LAPS_A_PAGE = 8  # of the timeline of how many are in view


class FleetScenes:
    """`chief` is the flight that a formation is seen from. Lengths are in km.

    A formation's axes turn with the primaries, and a constellation's do not.
    """

    def __init__(self, fleet: "Fleet", chief: int | None, keep_out_km: float) -> None:
        self._fleet = fleet
        self._chief = chief
        self._keep_out_km = keep_out_km
        self._node_days = [flight.days_at(flight.arcs.times) for flight in fleet.flights]

    @cached_property
    def lap_days(self) -> float:
        """The periodic orbit's period, or else the first member's time round its body."""
        fleet = self._fleet
        arcs = fleet.leader.arcs
        places = fleet.leader.frame.in_km(arcs.states, arcs.times, fleet.host, "inertial")[:, :3]
        ways = places / np.linalg.norm(places, axis=1, keepdims=True)
        radians = np.arccos(np.sum(ways[1:] * ways[:-1], axis=1).clip(-1, 1)).sum()
        days = fleet.period_days or fleet.leader.days * math.tau / max(float(radians), math.tau)
        return min(days, fleet.leader.days)

    @property
    def page_days(self) -> float:
        return _LAPS_A_PAGE * self.lap_days

    def on(self, day: float) -> Scene:
        """Each member is a mark, on the lap that it has last flown or else on its first."""
        fleet = self._fleet
        last = max(day, self.lap_days)
        strokes = []
        marks = []
        for place in self._drawn:
            colour = distinct_colour(place)
            days = np.append(self._days(place, last - self.lap_days, last), day)
            points = self._points(place, days)
            strokes.append(Stroke(points[:-1], colour=colour, name=fleet.names[place]))
            marks.append(Mark(points[-1], colour))
        if self._chief is None:
            leader = fleet.leader
            radius = leader.frame.radii[leader.host] * leader.frame.units[0]
            bodies = (Body(fleet.host, np.zeros(3), radius),)
            # The planes turn about z, so the frame must hold them every way round.
            lap = np.vstack([each.points for each in strokes])
            across = np.hypot(lap[:, 0], lap[:, 1])[:, None]
            ways = unit_circle(_WAYS_ROUND)[:, :2]
            focus = np.vstack([np.hstack([across * way, lap[:, 2:]]) for way in ways])
        else:
            bodies = ()
            strokes = [*strokes, *self._backdrop]
            if not self._keep_out_km:  # or else its sphere shows where the chief is
                marks.append(Mark(np.zeros(3), "ink"))
            focus = np.vstack([each.points for each in strokes])
        return Scene(
            ("x", "y", "z"), True, strokes=tuple(strokes), bodies=bodies, marks=tuple(marks),
            focus=focus, unit_km=1.0,
        )  # fmt: skip

    @property
    def _drawn(self) -> list[int]:
        return [place for place in range(len(self._fleet.flights)) if place != self._chief]

    @cached_property
    def _backdrop(self) -> list[Stroke]:
        """A formation's paths, as far as they can be drawn smoothly, and its keep-out sphere."""
        most = _FAINT_POINTS // len(self._drawn)
        strokes = []
        for place in self._drawn:
            arcs = self._node_days[place][: max(2, most // _POINTS_AN_ARC)]
            points = self._points(place, self._days(place, 0.0, float(arcs[-1])))
            strokes.append(Stroke(points, colour=distinct_colour(place), opacity=0.15))
        if radius := self._keep_out_km:
            circle = radius * unit_circle(_SPHERE_POINTS)
            sphere = Curve.of_pieces("", [np.roll(circle, axis, axis=1) for axis in range(3)])
            strokes.append(Stroke(sphere.states, sphere.breaks, "ink", name=keep_out_name(radius)))
        return strokes

    def _days(self, place: int, first: float, last: float) -> Floats:
        """As dense as the flight's own arcs, which are short in a close pass."""
        nodes = self._node_days[place]
        counts = np.arange(len(nodes))
        begin, end = np.interp([first, last], nodes, counts)
        steps = np.linspace(begin, end, 2 + math.ceil(_POINTS_AN_ARC * (end - begin)))
        return np.interp(steps, counts, nodes)

    def _points(self, place: int, days: Floats) -> Floats:
        flights = self._fleet.flights
        if self._chief is None:
            return flights[place].at(days, centre=self._host)[:, :3] @ self._axes

        def turning(flight: "Flight") -> Floats:
            return flight.at(days, frame="rotating")[:, :3]

        return turning(flights[place]) - turning(flights[self._chief])

    @cached_property
    def _host(self) -> str:
        return self._fleet.host

    @cached_property
    def _axes(self) -> Floats:
        """As columns: the primaries' at the start, as a model's are already, or the equator's."""
        from ....systems.mission.sky.frame import SkyFrame  # slow to import

        frame = self._fleet.leader.frame
        if not isinstance(frame, SkyFrame) or self._fleet.is_on_equator:
            return np.eye(3)
        return frame.line_of_primaries(np.zeros(1))[0][0]

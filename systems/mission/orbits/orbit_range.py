"""How far a torus's points are from its periodic orbit's own point at the same time."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ....core.arrays import Floats, Integers
from ....core.dynamics.crossings import Nodes
from ....core.newton.assembly import mesh_from, stations_of
from ....core.newton.budget import WorkBudget
from ....core.newton.refinement import polish
from ....core.newton.shooting import NoConvergence
from ....core.numerics.hills import climb, spread_out
from ....core.numerics.series import even_points
from ....core.results.tracker import Tracker
from ....core.tori.extremes import Range
from ....core.tori.stations import Stations
from .extrusion import Extrusion

_POINTS = 3000
_RADIANS_A_SAMPLE = 0.1
_HIGH_GROUND = 150  # of the survey's points, among which the climbs start
_CLIMBS = 8
_TOLERANCE = 1e-11


def central_orbit(extrusion: Extrusion) -> Stations:
    """The torus of no amplitude that has the same period, and is in step with this one.

    The mean over the centre mode is that only to first order, so Newton's method finishes it.
    """
    stations = extrusion.torus.stations
    assert stations is not None
    mesh = mesh_from(stations, extrusion.flow)
    mesh = replace(mesh.regridded((mesh.shape[0], 1)), turn=0.0)
    with suppress(NoConvergence):
        mesh = polish(
            mesh, _TOLERANCE, WorkBudget(Tracker(np.inf, None, None), np.inf, True), False
        )
    return stations_of(mesh)


def range_from_orbit_km(extrusion: Extrusion) -> Range | None:
    """The least and greatest, for all time. None unless the torus surrounds a periodic orbit."""
    stations = extrusion.torus.stations
    if stations is None or len(stations.basis) < 2:
        return None
    flow = extrusion.flow
    frame = extrusion.frame
    natural = replace(stations, basis=np.eye(2, dtype=np.int64))
    centre = central_orbit(extrusion)
    shares, turns = _by_pace(extrusion, centre)

    def log_range(points: Floats) -> Floats:
        """At turns of the path's own pace, of the mode, and of the forcing."""
        along = np.interp(points[..., 0] % 1, turns, shares) + np.floor(points[..., 0])
        times = points[..., 2] * (flow.forcing_period or 0.0)
        own = natural.states(flow, np.stack([along, points[..., 1]], axis=-1), times)
        gaps = (own - centre.states(flow, along[..., None], times))[..., :3]
        return np.log(np.linalg.norm(gaps, axis=-1) * frame.separation(times))

    survey = even_points(_POINTS, 3)
    values = log_range(survey)

    def greatest(sign: int) -> float:
        def height(points: Floats, _: Integers) -> Floats:
            return sign * log_range(points)

        high = survey[np.argsort(-sign * values)[:_HIGH_GROUND]]
        tops = climb(height, high[spread_out(high, _CLIMBS)])[1]
        return float(np.exp(sign * tops.max())) * frame.units[0]

    return greatest(-1), greatest(1)


def _by_pace(extrusion: Extrusion, centre: Stations) -> tuple[Floats, Floats]:
    """Shares of the period, and the share of its turning that the orbit has done by each.

    A range often peaks within a close pass, which takes a tiny share of the period.
    """
    flow = extrusion.flow
    states, clocks, spans = centre.segments(flow, np.zeros((1, 2)))
    nodes = Nodes.along(flow, states[:, 0], clocks[:, 0], spans[:, 0], _RADIANS_A_SAMPLE)
    shares = np.unique(np.clip(nodes.times / centre.period, 0, 1).round(12))
    return shares, np.linspace(0, 1, len(shares))

"""The distance, for all time, between two orbits on a torus, or from one to its periodic orbit."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....core.arrays import Floats, Integers
from ....core.dynamics.crossings import Nodes
from ....core.numerics.hills import climb, spread_out
from ....core.numerics.series import even_points, wrapped
from ....core.tori.carried_torus import CarriedTorus
from ....core.tori.extremes import Range, strongest
from ....core.tori.stations import Stations
from ...three_body.flow import as_three_body
from .central_orbit import central_orbit
from .extrusion import Extrusion
from .mean_angles import Placement

LogRange = Callable[[Floats], Floats]  # the logarithm of a distance, at points of a unit cube

_RADIANS_A_SAMPLE = 0.1  # of the table of an orbit's pace, which only spreads the survey
# The points of a survey, the highest of them among which the climbs start, and the climbs.
_SEARCH = (3000, 150, 8)
_WIDE_SEARCH = (6000, 600, 24)  # two orbits far apart have more hills of nearly one height
_OUTLINE_ERROR = 1e-7  # of each coordinate's swing: a metre or two on a lunar orbit
_TOUCHING = 1e-15  # keeps the logarithm finite


def range_from_orbit_km(extrusion: Extrusion) -> Range | None:
    """The least and greatest, for all time. None unless the torus surrounds a periodic orbit."""
    stations = extrusion.torus.stations
    if stations is None or len(stations.basis) < 2:
        return None
    centre = central_orbit(extrusion)
    return _range_km(extrusion, _on_stations(extrusion, centre, centre, np.zeros(2)), 3, _SEARCH)


def range_between_km(extrusion: Extrusion, first: Placement, second: Placement) -> Range:
    """The least and greatest for all time, between two orbits that are so placed at one time."""
    shift = second[0] - first[0]
    if stations := extrusion.torus.stations:
        natural = stations.basis @ shift + (second[1] - first[1]) * stations.frequencies
        between = _on_stations(extrusion, central_orbit(extrusion), stations, natural)
        return _range_km(extrusion, between, 3, _WIDE_SEARCH)
    outline = CarriedTorus(strongest(extrusion.torus, _OUTLINE_ERROR), extrusion.section)
    clock = as_three_body(extrusion.flow).clock_period
    lead = second[1] - first[1]

    def log_range(points: Floats) -> Floats:
        """At the first one's angles, and shares of an iterate past its section."""
        theta = points[..., :-1].reshape(-1, len(shift))
        spans = points[..., -1].ravel() * extrusion.iterate_time
        times, own = outline.after(theta, spans)
        # The second one's crossing comes early or late, by less than half the forces' period.
        late = wrapped(times - spans - outline.start_times(theta + shift) - lead, clock)
        _, other = outline.after(theta + shift, spans + lead + late)
        return _log_distances(extrusion, own - other, times).reshape(points.shape[:-1])

    return _range_km(extrusion, log_range, len(shift) + 1, _WIDE_SEARCH)


def _on_stations(
    extrusion: Extrusion, centre: Stations, others: Stations, shift: Floats
) -> LogRange:
    """From the torus's points to those of `others` whose natural angles differ by the `shift`."""
    stations = extrusion.torus.stations
    assert stations is not None
    flow = extrusion.flow
    shares, turns = _by_pace(extrusion, centre)

    def states(which: Stations, angles: Floats, times: Floats) -> Floats:
        count = len(which.basis)
        natural = replace(which, basis=np.eye(count, dtype=np.int64))
        return natural.states(flow, angles[..., :count], times)

    def log_range(points: Floats) -> Floats:
        """At turns of the path's own pace, of the mode, and of the forcing."""
        along = np.interp(points[..., 0] % 1, turns, shares) + np.floor(points[..., 0])
        times = points[..., 2] * (flow.forcing_period or 0.0)
        angles = np.stack([along, points[..., 1]], axis=-1)
        gaps = states(stations, angles, times) - states(others, angles + shift, times)
        return _log_distances(extrusion, gaps, times)

    return log_range


def _log_distances(extrusion: Extrusion, gaps: Floats, times: Floats) -> Floats:
    distances = np.linalg.norm(gaps[..., :3], axis=-1) * extrusion.frame.separation(times)
    return np.log(np.maximum(distances, _TOUCHING))


def _range_km(
    extrusion: Extrusion, log_range: LogRange, size: int, search: tuple[int, int, int]
) -> Range:
    """Over the unit cube of that `size`."""
    points, high_ground, climbs = search
    survey = even_points(points, size)
    values = log_range(survey)

    def greatest(sign: int) -> float:
        def height(points: Floats, _: Integers) -> Floats:
            return sign * log_range(points)

        high = survey[np.argsort(-sign * values)[:high_ground]]
        tops = climb(height, high[spread_out(high, climbs)])[1]
        return float(np.exp(sign * tops.max())) * extrusion.frame.units[0]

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

"""The worst that any point of a polar cap is served."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.units import DAY
from ..flights.flight import Flight
from .coverage import JointView, coverage_of, service_rows
from .sites import Site

_RINGS = 8  # round the pole, with six more points on each: 217 in all, and 48 on the rim
_SURVEY_SAMPLES = 150_000  # at most; these choose the points that are then sampled finely


@dataclass(frozen=True, eq=False)
class PolarCap:
    """`grid` has the view from each of its points, and `suspects` are where some figure is worst.

    Over a long span the grid is sampled coarsely, so the cap's figures are those of its suspects.
    """

    rim: Site
    grid: tuple[JointView, ...]
    suspects: tuple[JointView, ...] = ()

    @property
    def name(self) -> str:
        side = "south of {:g}° S" if self.rim.latitude < 0 else "north of {:g}° N"
        return f"{side.format(abs(self.rim.latitude))} on the {self.rim.body}"

    @property
    def worst_point(self) -> JointView:
        """That with the fewest fixes, or else with the fewest in view."""
        return min(self.suspects, key=lambda view: (view.gdop_share, sum(view.shares)))

    def to_dict(self) -> dict[str, Any]:
        """Each figure is at its own worst point."""
        views = self.suspects
        days = [view.worst_day for view in views if view.worst_day is not None]
        point = self.worst_point
        return {
            "body": self.rim.body,
            "latitude": self.rim.latitude,
            "mask": self.rim.mask,
            "points": len(self.grid),
            "shares": np.min([view.shares for view in views], axis=0).tolist(),
            "longest_gap_hours": max(view.longest_gap_hours for view in views),
            "gdop_share": point.gdop_share,
            "worst_day": min(days, default=None),
            "worst_point": {"latitude": point.latitude, "longitude": point.longitude},
        }

    def rows(self, gdop: float) -> list[tuple[str, str]]:
        worst = self.to_dict()
        keys = "shares", "longest_gap_hours", "gdop_share", "worst_day"
        shares, gap, fixes, day = (worst[key] for key in keys)
        return service_rows(shares, gap, fixes, day, gdop)


def surveyed_cap(
    flights: Sequence[Flight], rim: Site, gdop: float, step: float, watch: Callable[[float], None]
) -> tuple[tuple[JointView, ...], list[Site]]:
    """The grid of the cap within the `rim`'s latitude, and its points where a figure is worst."""
    pole = math.copysign(90.0, rim.latitude)
    sites = [
        Site(rim.body, pole + (rim.latitude - pole) * ring / _RINGS, longitude, rim.mask)
        for ring in range(_RINGS + 1)
        for longitude in np.linspace(0, 360, max(1, 6 * ring), endpoint=False).tolist()
    ]
    step = max(step, flights[0].days * DAY / _SURVEY_SAMPLES)
    grid = coverage_of(flights, sites, gdop, step, watch).views
    worst = np.unique(np.array([_merits(view) for view in grid]).argmin(axis=0))
    return grid, [sites[index] for index in worst]


def _merits(view: JointView) -> Floats:
    totals = sum(view.shares), -view.longest_gap_hours, view.gdop_share, view.worst_day or 0.0
    return np.array([*view.shares, *totals])

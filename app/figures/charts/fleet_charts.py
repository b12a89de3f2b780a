"""Charts of a fleet: its spacing or its ranges, how many are in view, and a polar map."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ....core.arrays import Floats
from ....core.units import DAY, YEAR_DAYS
from ...drawing.chart import Axis, Chart, Place, Series, Tint, joined
from ...drawing.colours import distinct_colour
from ...drawing.curve import unit_circle

if TYPE_CHECKING:  # they are slow to import
    from ....systems.mission.fleets.report import FleetReport
    from ....systems.mission.reports.coverage import JointView
    from ....systems.mission.reports.polar_cap import PolarCap

_POINTS_IN_ALL = 24_000  # of a chart's lines, so that it is redrawn as quickly as a slider moves
_POINTS_AN_ARC = 3  # more would be smoother, but would cover fewer laps
_STRETCHES = 200  # of a span, for the spacing
_MOST_ROWS = 8  # of a timeline that names each count; more have ticks at whole numbers anyway
_YEARS_FROM = 2  # a longer span is counted in years
_MAP_CELLS = 161  # a side; odd, so that one is on the pole


def spacing_chart(report: "FleetReport") -> Chart:
    """The spacing of members on ellipses; or else their ranges from the chief or the first."""
    spacing = report.spacing
    if spacing is None or report.chief is not None:
        return _range_chart(report)
    fleet = report.fleet
    changes = (spacing.laps - spacing.laps.mean(axis=1, keepdims=True))[1:]
    # Every sample would be drawn as one block, so each stretch gives its mean and its extremes.
    firsts = np.linspace(0, len(spacing.times), _STRETCHES, endpoint=False).astype(int)
    sizes = np.diff(firsts, append=len(spacing.times))
    days, *means = np.add.reduceat([spacing.times / DAY, *changes], firsts, axis=1) / sizes
    edges = [
        np.column_stack([days, extreme.reduceat(extreme.reduce(changes), firsts)])
        for extreme in (np.minimum, np.maximum)
    ]
    series = [Series("line", joined(edges), "Extremes", "rule")]
    for place, own in enumerate(means, 1):
        series.append(_member_line(report, place, np.column_stack([days, own])))
    up = Axis("Change of spacing (°)")
    title = f"From {fleet.names[0]}"
    return Chart(_time_axis(report, fleet.leader.days), up, tuple(series), title=title)


def _range_chart(report: "FleetReport") -> Chart:
    """Only the beginning of a long flight, since a few points a lap would show nothing."""
    from ....systems.mission.fleets.distances import distances_km  # slow to import

    flights = report.fleet.flights
    source = report.chief or 0
    nodes = flights[source].arcs.times
    count = min(_POINTS_AN_ARC * (len(nodes) - 1) + 1, _POINTS_IN_ALL // (len(flights) - 1))
    times = np.interp(np.arange(count) / _POINTS_AN_ARC, np.arange(len(nodes)), nodes)
    days = flights[source].days_at(times)
    series = [
        _member_line(
            report, place, np.column_stack([days, distances_km(flights[source], own, times)])
        )
        for place, own in enumerate(flights)
        if place != source
    ]
    highest = max(each.points[:, 1].max() for each in series)
    if report.chief is not None and (radius := report.limits.keep_out_km):
        edge = np.array([[0.0, radius], [days[-1], radius]])
        series.append(Series("line", edge, keep_out_name(radius), "ink"))
        highest = max(highest, radius)
    up = Axis("Range (km)", (0.0, 1.05 * float(highest)))
    title = f"From {'the chief' if report.fleet.chief else report.fleet.names[source]}"
    return Chart(_time_axis(report, float(days[-1])), up, tuple(series), title=title)


def keep_out_name(radius_km: float) -> str:
    return f"Keep-out sphere, {radius_km:g} km"


def _member_line(report: "FleetReport", place: int, points: Floats) -> Series:
    return Series("line", points, report.fleet.names[place], distinct_colour(place), opacity=0.75)


def _time_axis(report: "FleetReport", days: float) -> Axis:
    """Its points are in days, whatever it shows."""
    epoch = report.fleet.leader.epoch
    since = f" after {epoch[:10]}" if epoch else ""
    if days > _YEARS_FROM * YEAR_DAYS:
        return Axis(f"Years{since}", (0.0, days), factor=1 / YEAR_DAYS)
    return Axis(f"Days{since}", (0.0, days))


@dataclass(frozen=True, eq=False)
class InView:
    """The `changes` of how many of `count` members a `site` sees, over so many `days`."""

    changes: Floats
    count: int
    site: str
    epoch: str
    days: float

    @classmethod
    def of(cls, report: "FleetReport") -> "InView | None":
        if report.coverage is None:
            return None
        fleet = report.fleet
        site = report.sites[0].name.removesuffix(" on the Moon").replace(" on the", ",")
        epoch = (fleet.leader.epoch or "")[:10]
        return cls(report.coverage.changes, len(fleet.members), site, epoch, fleet.leader.days)

    def page_chart(self, day: float, page_days: float) -> Chart:
        """The page of the timeline that holds the `day`."""
        first = max(0.0, min(day // page_days * page_days, self.days - page_days))
        last = min(first + page_days, self.days)
        begin, end = np.searchsorted(self.changes[:, 0], [first, last], side="right")
        days, numbers = self.changes[begin - 1 : end].T
        edges = np.append(days, last).clip(first)
        up = Axis("Members in view", (-0.3, self.count + 0.3))
        if self.count < _MOST_ROWS:
            up = Axis(up.title, names=tuple(map(str, range(self.count, -1, -1))))
            numbers = self.count - numbers
        steps = np.column_stack([edges.repeat(2)[1:-1], numbers.repeat(2)])
        return Chart(
            Axis(f"Days after {self.epoch}", (first, last)),
            up,
            (Series("line", steps, colour="ink"),),
            title=f"In view: {self.site}",
        )


def cap_chart(cap: "PolarCap", gdop: float) -> Chart:
    """The share with a fix, or else with some number in view. Longitude 0 is up in the south."""
    from scipy.interpolate import griddata  # these are slow to import

    from ....systems.mission.reports.coverage import share_text

    what, share_of = _mapped(cap, gdop)
    percents = 100 * np.array([share_of(view) for view in cap.grid])
    side = math.copysign(1.0, cap.rim.latitude)
    reach = 90 - abs(cap.rim.latitude)
    from_pole = np.array([90 - abs(view.latitude) for view in cap.grid])
    longitudes = np.radians([view.longitude for view in cap.grid])
    points = from_pole[:, None] * np.column_stack([np.sin(longitudes), -side * np.cos(longitudes)])
    cells = reach * ((2 * np.arange(_MAP_CELLS) + 1) / _MAP_CELLS - 1)
    values = griddata(points, percents, tuple(np.meshgrid(cells, cells, indexing="ij")))
    low = math.floor(10 * percents.min()) / 10
    high = math.ceil(10 * percents.max()) / 10
    limits = (low, high) if low < high else (0.0, 100.0)
    ends = (-reach, reach)
    tint = Tint(values, (ends, ends), "covered", Axis("% of the time", limits), is_smooth=True)
    circle = unit_circle(96)[:, :2]
    series = [Series("line", joined([reach * circle, reach / 2 * circle]), colour="faint")]
    # The least is among the points that were sampled finely, and the most is only the grid's.
    worst = int(percents.argmin())
    least = share_text(min(map(share_of, cap.suspects)))
    marked = {
        worst: f"least: {least}",
        int(percents.argmax()): f"most: about {percents.max():.0f}%",
    }
    if low == high:
        marked = {0: f"everywhere: {least}"}
    series.append(Series("marks", points[list(marked)], colour="ink", width=0.8))
    places = (Place(text, points[at, 0], points[at, 1], None) for at, text in marked.items())
    margin = (-1.15 * reach, 1.15 * reach)
    return Chart(
        Axis("Toward 90° E (°)", margin),
        Axis(f"From the {'south' if side < 0 else 'north'} pole (°)", margin),
        tuple(series),
        tuple(places),
        (tint,),
        is_to_scale=True,
        title=what,
    )


def _mapped(cap: "PolarCap", gdop: float) -> tuple[str, Callable[["JointView"], float]]:
    """The share of fixes, if there are any, or else of the fewest in view that some point lacks."""
    if any(view.gdop_share for view in cap.grid):
        return f"GDOP below {gdop:g}", lambda view: view.gdop_share
    least = np.min([view.shares for view in cap.suspects], axis=0)
    column = min(int(np.sum(least == 1)), len(least) - 1)
    return f"{column + 1} or more in view", lambda view: view.shares[column]

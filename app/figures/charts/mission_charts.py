"""Charts of a libration section, of station-keeping, of a flight's events, and of transfers."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ....core.arrays import Floats
from ....core.phrases import count_text
from ....core.units import DAY
from ....systems.bodies.equilibria import libration_points
from ....systems.bodies.frames import RotatingFrame, frame_of
from ...drawing.chart import Axis, Chart, Place, Series, joined
from ...drawing.colours import COLOURS

if TYPE_CHECKING:  # they are slow to import
    from ....systems.mission.keeping.result import Keeping
    from ....systems.mission.libration.rings import Ring
    from ....systems.mission.reports.report import SkyReport
    from ....systems.mission.transfers.connections import Connections
    from ....systems.mission.transfers.result import Transfers

# For each kind of centre: its orbit's name, that of the tori around it, and their colour.
RING_KINDS = {
    "vertical": ("Vertical orbit", "Lissajous", COLOURS[0]),
    "north": ("Northern halo", "Northern quasi-halo", COLOURS[1]),
    "south": ("Southern halo", "Southern quasi-halo", COLOURS[2]),
}
_NEAR_CUTS = 5  # times the usual distance of a first crossing from the body
_FAR_CUT = 0.5  # of the primaries' distance; a crossing beyond it is no pass by the body
_CUT_AXES = {"y": 1, "z": 2, "vx": 3, "vy": 4, "vz": 5}
_SAME_DAYS = 1e-3  # many transfers end at the limit of time, to within this
_HALF_ROW = 0.3  # of a timeline
_CLOSE_SHARE = 0.005  # of a timeline's span: about two widths of a printed line
_CROWD = 10  # so many close events would be drawn as a block, and read as one long one


def ring_kind(family: str) -> tuple[str, str, str]:
    return RING_KINDS[family.rpartition("-")[2]]


def section_scale(frame: RotatingFrame, point: str) -> tuple[Floats, float]:
    """The origin of a libration section's axes, and their unit: km, where that is known."""
    return np.array(libration_points(frame)[point]), frame.scales.length_km or 1.0


def libration_chart(
    frame: RotatingFrame,
    point: str,
    rim: Floats,
    centres: Mapping[str, Floats],
    rings: Sequence["Ring"],
    title: str = "",
) -> Chart:
    origin, unit = section_scale(frame, point)
    series = [Series("line", (rim[:, :2] - origin) * unit, "Planar Lyapunov orbit", COLOURS[7], 2)]
    places = []
    for family, state in centres.items():
        name, around, colour = ring_kind(family)
        own = [(ring.states[:, :2] - origin) * unit for ring in rings if ring.family == family]
        x, y = ((state[:2] - origin) * unit).tolist()
        if own:
            series.append(Series("line", joined(own), around, colour))
        series.append(Series("marks", np.array([[x, y]]), colour=colour))
        places.append(Place(name, x, y, None))
    km = " (km)" if frame.scales.length_km else ""
    axes = Axis(f"x from {frame.scales.point_name(point)}{km}"), Axis(f"y{km}")
    return Chart(*axes, tuple(series), tuple(places), title=title)


def keeping_charts(keeping: "Keeping") -> list[Chart]:
    held = np.sort(keeping.costs[np.isfinite(keeping.costs)])
    charts = []
    if len(held):
        shares = 100 * np.arange(len(held) + 1) / len(keeping.costs)
        steps = np.column_stack([held.repeat(2), shares.repeat(2)[1:-1]])
        marks = [
            Series("line", np.array([[value, 0], [value, 100]]), name, colour)
            for name, key, colour in (
                ("Mean", "mean", "ink"),
                ("95th percentile", "p95", COLOURS[1]),
            )
            if (value := keeping.m_s_per_year[key]) is not None
        ]
        runs = count_text(len(keeping.costs), "run")
        lost = f"{keeping.lost} of {runs} lost" if keeping.lost else ""
        axes = Axis("Δv (m/s a year)"), Axis("Runs that need less (%)", (0, 102))
        charts.append(
            Chart(*axes, (Series("line", steps, "Runs", COLOURS[0], 2), *marks), title=lost)
        )
    lines = (
        Series("line", np.column_stack([keeping.days, km]), name, colour)
        for km, name, colour in zip(
            keeping.strays.T, ("Median", "Greatest"), COLOURS[2:], strict=False
        )
    )
    days = Axis("Days", (0, keeping.span_days))
    return [*charts, Chart(days, Axis("Deviation (km)"), tuple(lines))]


def timeline_chart(report: "SkyReport") -> Chart:
    """A row for each kind of event. Where their boxes would merge, each event is a dot."""
    names = []
    series = []
    for row, (name, spans) in enumerate(report.timeline.items()):
        label = name.replace(" at ", " at\n")
        is_close = np.diff(np.sort(spans[:, 0])) < _CLOSE_SHARE * report.days
        if is_close.sum() < _CROWD:
            series.append(_event_boxes(spans, row))
        else:
            series.append(_event_dots(spans, row))
            label += "\n" + _tally(spans)
        names.append(label)
    days = Axis(f"Days after {report.start[:10]}", (-0.005 * report.days, 1.005 * report.days))
    return Chart(days, Axis("Event", names=tuple(names)), tuple(series))


def _event_boxes(spans: Floats, row: int) -> Series:
    """In outline, so that an event too short to show is still a tick."""
    heights = row + _HALF_ROW * np.array([-1, 1, 1, -1, -1])
    boxes = [np.column_stack([span[[0, 0, 1, 1, 0]], heights]) for span in spans]
    return Series("line", joined(boxes), colour="faint")


def _event_dots(spans: Floats, row: int) -> Series:
    """From no length at the row's foot to the longest at its top. Rows count downward."""
    lengths = spans[:, 1] - spans[:, 0]
    if not lengths.any():
        return Series("dots", np.column_stack([spans[:, 0], lengths + row]), colour="faint")
    heights = row + _HALF_ROW * (1 - 2 * lengths / lengths.max())
    points = np.column_stack([spans.mean(axis=1), heights])
    return Series("dots", points, "One of many events; the higher, the longer", "faint", 1.5)


def _tally(spans: Floats) -> str:
    minutes = float(np.diff(spans).max()) * DAY / 60
    return f"({len(spans)}, up to {minutes:.0f} min)" if minutes else f"({len(spans)})"


def phase_charts(report: "SkyReport") -> list[Chart]:
    """One, if phases were scanned."""
    if not report.by_phase:
        return []
    points = np.array(report.by_phase)
    chosen = points[points[:, 0] == report.phase]
    series = (
        Series("line", points, "Before steering", COLOURS[4], 2),
        Series("marks", chosen, "Phase chosen", COLOURS[5], 1.3, symbol="d"),
    )
    phases = Axis("Phase at the epoch (periods)", (0, 1))
    return [Chart(phases, Axis("Earth's longest eclipse (min)"), series)]


def transfer_points(found: "Transfers") -> Floats:
    return np.array([(each.days, each.m_s) for each in found.transfers]).reshape(-1, 2)


def transfer_chart(found: "Transfers") -> Chart:
    points = transfer_points(found)
    # They come cheapest first, so one that is quicker than all before is the cheapest for its time.
    quickest_before = np.minimum.accumulate(np.append(np.inf, points[:-1, 0]))
    is_front = points[:, 0] < quickest_before[: len(points)] - _SAME_DAYS
    series = (
        Series("marks", points[is_front], "Cheapest found for its time", COLOURS[0], 1.3),
        Series("marks", points[~is_front], "Other local optimum", COLOURS[1], 1.1, symbol="s"),
    )
    days = Axis("Time of flight (days)", (0, 1.04 * found.max_days))
    return Chart(days, Axis("Δv (m/s)"), tuple(each for each in series if len(each.points)))


def connection_points(found: "Connections", axes: tuple[str, str] = ("y", "vy")) -> Floats:
    """Where each is on the plane, at the crossing in which its two manifolds were matched."""
    middles = [each.states[len(each.states) // 2] for each in found.connections]
    return _on_plane(found, np.reshape(middles, (-1, 6)), axes)


def cuts_chart(found: "Connections", axes: tuple[str, str] = ("y", "vy")) -> Chart:
    series = [
        Series(
            "dots", _on_plane(found, np.vstack(cuts), axes), f"{kind.title()} manifold", kind, 1.3
        )
        for kind, cuts in zip(("unstable", "stable"), found.cuts, strict=True)
    ]
    marks = connection_points(found, axes)
    if len(marks):
        series.append(Series("marks", marks, "Connection", "ink", 1.7, symbol="ring"))
    across, up = (
        Axis(f"{name} ({'m/s' if name[0] == 'v' else 'km'})", (low, high) if low < high else None)
        for name, low, high in zip(axes, *_cut_limits(found, axes, marks), strict=True)
    )
    return Chart(across, up, tuple(series), title="Cuts with the plane x = 1 − μ")


def _cut_limits(
    found: "Connections", axes: tuple[str, str], marks: Floats
) -> tuple[Floats, Floats]:
    """The low and the high corner of a view of the `marks` and of most first crossings.

    Later crossings far from the body, and the fastest passes by it, would set the scale.
    """
    first = np.vstack([cuts[0] for cuts in found.cuts])
    distances = np.linalg.norm(first[:, 1:3], axis=1)
    usual = np.median([*distances[distances < _FAR_CUT], 0])
    near = _on_plane(found, first[distances < _NEAR_CUTS * usual], axes)
    ends = np.percentile(near, [8, 92], axis=0) if len(near) else np.array([[-1, -1], [1, 1]])
    ends = np.vstack([ends, marks])
    margins = 0.15 * np.ptp(ends, axis=0)
    return ends.min(axis=0) - margins, ends.max(axis=0) + margins


def _on_plane(found: "Connections", states: Floats, axes: tuple[str, str]) -> Floats:
    frame = frame_of(found.system)
    assert frame is not None
    in_units = states * np.repeat([frame.units[0], frame.m_s], 3)
    return in_units[:, [_CUT_AXES[name] for name in axes]]

"""The stable and unstable manifolds of a torus or a periodic orbit, in kilometres and days."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError, finite_number, shortened, whole_number
from ....core.files.atomic import PathLike
from ....core.formats.tables.csv_file import fields_comment, write_csv
from ....core.formats.vtk import write_vtk
from ....core.newton.manifolds import paths_from
from ....core.newton.stability import departures, growth_factors
from ....core.notebook import Tabulated
from ....core.numerics.series import even_points
from ....core.tori.torus import Torus
from ....core.version import VERSION
from ...bodies.frames import SPATIAL, UNIT_NOTES, RotatingFrame
from ..wording import days_text
from .extrusion import Extrusion

KINDS = ("stable", "unstable")
MAX_TRAJECTORIES = 2000
MAX_REVOLUTIONS = 100
_OFFSET = 1e-4  # of the torus's extent
LEAST_GROWTH = 1.05  # a period; below it the direction takes too many periods to find


@dataclass(frozen=True, eq=False)
class ManifoldTrajectory:
    """Model `states` at true `anomalies`, and `days` since it was beside the torus at `theta`.

    On a stable manifold those run backwards. `side` is 1 or -1, and `impact` names a body.
    """

    theta: Floats
    side: int
    days: Floats
    anomalies: Floats
    states: Floats
    impact: str | None


@dataclass(frozen=True, eq=False, repr=False)
class Manifold(Tabulated):
    """Trajectories that leave a torus, or come to it. `find_manifold` gives them.

    Attributes
    ----------
    kind : {"stable", "unstable"}
    offset_km : float
    trajectories : tuple
        Each has its `days` (N,), true `anomalies` (N,) in radians and `states` (N, 6) in the
        model's units; and as its `impact`, the body that it meets, or None.

    Examples
    --------
    >>> preset = ts.load_preset("l2-quasi-halo")
    >>> halo = ts.find_torus(preset.system, preset.state, preset.settings).torus
    >>> ts.find_manifold(halo, "stable", span_days=10, count=3).save("arriving.csv", units="km")
    """

    kind: str
    offset_km: float
    trajectories: tuple[ManifoldTrajectory, ...]
    frame: RotatingFrame
    _metadata: dict[str, Any]

    def __repr__(self) -> str:
        hits = sum(each.impact is not None for each in self.trajectories)
        days = max(abs(each.days[-1]) for each in self.trajectories)
        return (
            f"<Manifold, {self.kind}: {len(self.trajectories)} trajectories of up to "
            f"{days_text(days, 4)}, of which {hits} meet a body>"
        )

    def save(self, path: PathLike, *, frame: str = "rotating", units: str = "model") -> None:
        """Write the trajectories as .csv or .vtk, atomically."""
        check_ending(path)
        every = self.trajectories
        bodies = (None, *self.frame.scales.bodies)
        lengths = [len(one.days) for one in every]
        labels = {
            "trajectory": np.repeat(np.arange(len(every)), lengths),
            "side": np.repeat([one.side for one in every], lengths),
            "impact": np.repeat([bodies.index(one.impact) for one in every], lengths),
            "days": np.concatenate([one.days for one in every]),
            "anomaly": np.concatenate([one.anomalies for one in every]),
        }
        states = np.vstack([one.states for one in every])
        states = self.frame.convert(states, labels["anomaly"], frame, units)
        columns = labels | dict(zip(SPATIAL, states.T, strict=True))
        comments = [
            f"{self.kind} manifold from {self.offset_km:.6g} km beside a torus",
            f"system: {self._metadata.get('system')} {self._metadata.get('parameters')}",
            f"units: {UNIT_NOTES[frame, units]}",
            f"impact: 0 none 1 {bodies[1]} 2 {bodies[2]}",
            f"written by Torusscope {VERSION}",
        ]
        if Path(path).suffix.lower() == ".csv":
            fields = {"manifold": self.kind, "mu": self.frame.mu, "e": self.frame.e}
            fields |= self.frame.scales.given
            comments.append(fields_comment(fields | {"frame": frame, "units": units}))
            write_csv(path, list(columns), np.column_stack(list(columns.values())), comments)
            return
        joined = np.flatnonzero(np.diff(labels["trajectory"]) == 0)
        lines = np.column_stack([joined, joined + 1])
        metadata = self._metadata | {"units": UNIT_NOTES[frame, units]}
        write_vtk(path, states[:, :3], lines, columns, "; ".join(comments), metadata)

    def _table_rows(self) -> dict[str, object]:
        return {
            "kind": self.kind,
            "trajectories": len(self.trajectories),
            "meeting a body": sum(each.impact is not None for each in self.trajectories),
            "offset, km": f"{self.offset_km:.3g}",
        }


def check_ending(path: PathLike) -> None:
    if Path(path).suffix.lower() not in (".csv", ".vtk"):
        raise InputError(f"a manifold is written as .csv or .vtk, not as {path}")


def find_manifold(
    torus: Torus, kind: str, span_days: float, *, count: int = 50, offset_km: float | None = None
) -> Manifold:
    """Follow the stable or unstable manifold of an unstable torus of a three-body system.

    Parameters
    ----------
    torus : Torus
        From Newton's method.
    kind : {"stable", "unstable"}
    span_days : float
        How long to follow each trajectory.
    count : int, default 50
        Points of the torus, all at the section's true anomaly. A trajectory starts to either side
        of each.
    offset_km : float, optional
        How far beside the torus they start, where it is furthest from the bodies. The default is
        1e-4 of its extent.

    Returns
    -------
    Manifold

    Examples
    --------
    >>> preset = ts.load_preset("l2-quasi-halo")
    >>> halo = ts.find_torus(preset.system, preset.state, preset.settings).torus
    >>> len(ts.find_manifold(halo, "unstable", span_days=20, count=5).trajectories)
    10
    """
    if kind not in KINDS:
        raise InputError(f"unknown kind {shortened(kind)}; choose stable or unstable")
    count = whole_number("the count", count, 1, MAX_TRAJECTORIES // 2)
    extrusion = Extrusion(torus)
    stations = torus.stations
    flow = extrusion.flow
    frame = extrusion.frame
    time = extrusion.section.time
    length_km = frame.units[0]
    longest = frame.days(2 * np.pi * MAX_REVOLUTIONS)
    if not 0 < (span_days := finite_number("the span", span_days)) <= longest:
        raise InputError(f"the span must be positive and at most {longest:.0f} days")
    offset_km = _OFFSET * torus.extent * length_km if offset_km is None else offset_km
    if not 0 < (offset_km := finite_number("the offset", offset_km)) < 0.1 * length_km:
        raise InputError(f"the offset must be positive and below {0.1 * length_km:.0f} km")
    growth = float(growth_factors(stations, flow)[0]) if stations else 1.0
    if stations is None or growth < LEAST_GROWTH:
        raise InputError(
            f"this torus has no manifolds to follow: errors beside it grow by less than "
            f"{LEAST_GROWTH - 1:.0%} a period"
        )

    theta = even_points(count, torus.dimension)
    sign = -1 if kind == "stable" else 1
    offsets = departures(stations, flow, theta, time, growth, sign < 0) * offset_km / length_km
    starts = torus.states(theta) + np.multiply.outer([1, -1], offsets)
    span = float(frame.span(sign * span_days, time))
    trajectories = tuple(
        ManifoldTrajectory(
            theta[index % count],
            1 if index < count else -1,
            frame.days(path.times - time, time),
            path.times,
            path.states,
            None if path.body is None else frame.scales.bodies[path.body],
        )
        for index, path in enumerate(paths_from(flow, starts.reshape(-1, 6), time, span))
    )
    return Manifold(kind, offset_km, trajectories, frame, torus.metadata)

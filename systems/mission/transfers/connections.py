"""Free connections: paths that leave one torus on its manifold and reach another on that one's."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.spatial import KDTree

from ....core.arrays import Floats
from ....core.dynamics.crossings import Nodes, crossings
from ....core.errors import InputError, whole_number
from ....core.newton.open_arcs import Arcs, corrections
from ....core.notebook import MOST_ROWS, Tabulated
from ....core.numerics.blas import one_blas_thread
from ....core.results.tracker import Stopped, watcher
from ....core.tori.torus import Torus
from ...base import BaseSystem
from ...bodies.influence import hill_radius
from ..flights.flight import Flight
from .ends import TorusEnd, ends_of
from .tubes import Tube, TubeCut

MAX_CROSSINGS = 7
_SAME_JACOBI = 1e-7  # a connection needs one Jacobi constant; this allows for rounding
_PAIRS = 200  # of nearest starts that Newton's method refines; more may find more connections
_NEWTON_STEPS = 18  # always taken, and the best of them is kept
_LONGEST_STEP = 0.05  # in laps or turns; a few cells of a torus's grid
_MET = 2e-7  # of a state, before multiple shooting
_CLOSED = 1e-10  # and after it
_SAME = 1e-5  # within which two connections are one
_LEAVING_TOLERANCE = 1e-6  # of a step; the two paths are so close that rounding hides the rest
_SPEED_WORTH = 0.25  # in length, when the cuts are compared: about the time scale beside the body
_WEIGHTS = np.repeat([1.0, _SPEED_WORTH], 3)


@dataclass(frozen=True, eq=False, repr=False)
class Connection:
    """`states` are at its crossings of x = 1 - mu. `days` run from when it has left the first
    torus to when it nears the second. `closest_km` is from the smaller body's centre."""

    states: Floats
    days: float
    closest_km: float
    flight: Flight

    def to_dict(self) -> dict[str, Any]:
        return {"days": self.days, "closest_km": self.closest_km, "states": self.states.tolist()}

    def __repr__(self) -> str:
        return (
            f"<Connection of {self.days:.4g} days, with {len(self.states)} of the plane's "
            f"crossings, passing at {self.closest_km:.0f} km>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Connections(Tabulated):
    """Quickest first. `cuts` are the states of the unstable and the stable manifold on the plane,
    crossing by crossing. `nearest` is in km and m/s, if there is no connection."""

    connections: tuple[Connection, ...]
    message: str
    within_km: float
    nearest: tuple[float, float] | None
    cuts: tuple[tuple[Floats, ...], tuple[Floats, ...]]
    system: BaseSystem

    def to_dict(self) -> dict[str, Any]:
        """The object that `torusscope connect --json` prints."""
        return {
            "message": self.message,
            "connections": [each.to_dict() for each in self.connections],
            "within_km": self.within_km,
            "nearest": self.nearest and dict(zip(("km", "m_s"), self.nearest, strict=True)),
        }

    def table(self) -> list[tuple[str, ...]]:
        """A heading and a row for each, for people."""
        rows = [
            (str(number), f"{x.days:.4g}", str(len(x.states)), f"{x.closest_km:.0f}")
            for number, x in enumerate(self.connections, 1)
        ]
        return [("", "days", "crossings", "closest (km)"), *rows] if rows else []

    def __repr__(self) -> str:
        return f"<Connections: {self.message}>"

    def _table_rows(self) -> dict[str, object]:
        rows: dict[str, object] = {"found": self.message}
        for number, each in enumerate(self.connections[:MOST_ROWS], 1):
            rows[str(number)] = f"{each.days:.4g} days, passing at {each.closest_km:.0f} km"
        return rows


def find_connections(
    start: Torus,
    end: Torus,
    crossings: int = 3,
    *,
    should_stop: Callable[[], bool] | None = None,
) -> Connections | None:
    """Find heteroclinic or homoclinic connections, which need no burn.

    Parameters
    ----------
    start, end : Torus
        Unstable, from Newton's method, with e = 0 and one Jacobi constant. They may be the same.
    crossings : int, default 3
        The most times that a path may cross the smaller body's plane, x = 1 - mu; up to 7.
    should_stop : callable, optional
        Once it returns True, the result is None.

    Returns
    -------
    result
        Its `connections` are quickest first, each with its `days`, `states` and `flight`.

    Examples
    --------
    >>> def lyapunov(name):
    ...     family = ts.find_family(name)
    ...     orbit = family.member(jacobi=3.15)
    ...     options = {"method": "newton", "orbit_period": orbit.period}
    ...     return ts.find_torus(family.system, orbit.state, **options).torus
    >>> found = ts.find_connections(lyapunov("l1-lyapunov"), lyapunov("l2-lyapunov"), crossings=3)
    >>> len(found.connections) > 0
    True
    """
    count = whole_number("the number of crossings", crossings, 1, MAX_CROSSINGS)
    if not (isinstance(start, Torus) and isinstance(end, Torus)):
        raise InputError("a free connection joins two tori; a circular orbit needs transfer")
    system, *ends = ends_of((start, end), {})
    if ends[0].flow.forcing_period:
        raise InputError("connections need a Jacobi constant, and so e = 0; use transfer")
    with one_blas_thread(), np.errstate(all="ignore"), suppress(Stopped):
        return _searched(system, ends, count, watcher(None, should_stop))  # pyright: ignore
    return None


def _searched(
    system: BaseSystem, ends: list[TorusEnd], count: int, watch: Callable[[str], None]
) -> Connections:
    tubes = Tube.of(ends[0], 1), Tube.of(ends[1], -1)
    ahead = tubes[0].cuts(count // 2 + 1)
    behind = tubes[1].cuts((count + 1) // 2)
    jacobis = [float(end.flow.jacobi(end.typical_states).mean()) for end in ends]
    is_alike = abs(jacobis[0] - jacobis[1]) < _SAME_JACOBI
    found = []
    misses = [np.empty((0, 6))]
    for number in range(count):
        watch("")
        cuts = ahead[(number + 1) // 2], behind[number // 2]
        grids, spans, gaps = _met(tubes, *_nearest_pairs(*cuts))
        misses.append(gaps[np.isfinite(gaps).all(axis=1)])
        if not is_alike:
            continue
        for index in np.flatnonzero(np.abs(gaps).max(axis=1) < _MET):
            joint = tubes[0].flow.carry(tubes[0].starts(grids[0, index])[1], 0.0, spans[0, index])
            if not any(np.abs(x.states - joint).max(axis=1).min() < _SAME for x in found):
                watch("")
                new = _closed(system, ends, tubes, grids[:, index], spans[:, index])
                if new and len(new.states) <= count:
                    found.append(new)
    frame = tubes[0].flow.frame
    gaps = np.vstack(misses)
    nearest = None
    if len(gaps) and not found:
        length, speed = np.linalg.norm(gaps[_sizes(gaps).argmin()].reshape(2, 3), axis=1).tolist()
        nearest = length * frame.units[0], speed * frame.m_s
    found.sort(key=lambda each: each.days)
    within = round(tubes[0].leaving * frame.units[0], 6)
    message = _message(found, nearest, None if is_alike else jacobis, count, within)
    shown = _reached(ahead), _reached(behind)
    return Connections(tuple(found), message, within, nearest, shown, system)


def _reached(cuts: list[TubeCut]) -> tuple[Floats, ...]:
    return tuple(cut.states[np.isfinite(cut.spans)] for cut in cuts)


def _message(
    found: list[Connection],
    nearest: tuple[float, float] | None,
    jacobis: list[float] | None,
    count: int,
    within: float,
) -> str:
    if found:
        return (
            f"Found {len(found)}; the quickest takes {found[0].days:.4g} days from {within:g} km "
            f"off the first torus to {within:g} km off the second."
        )
    what = f"None was found with up to {count} of the plane's crossings"
    if jacobis:
        what = "The Jacobi constants differ ({:.9g} and {:.9g}), so none exists".format(*jacobis)
    near = "the manifolds do not both reach the plane"
    if nearest:
        near = "the manifolds come within {:.4g} km and {:.3g} m/s".format(*nearest)
    return f"{what}: {near}; use transfer, which adds burns."


def _sizes(gaps: Floats) -> Floats:
    return np.linalg.norm(gaps * _WEIGHTS, axis=-1)


def _nearest_pairs(first: TubeCut, second: TubeCut) -> tuple[Floats, Floats]:
    """The starts (2, N, 3) and spans (2, N) where the cuts come nearer than they do round about."""
    is_own = np.isfinite(first.spans)
    is_other = np.isfinite(second.spans)
    distances = np.full(is_own.shape, np.inf)
    partners = np.zeros(is_own.shape, dtype=np.int64)
    if is_other.any():
        tree = KDTree(second.states[is_other] * _WEIGHTS, balanced_tree=False)
        distances[is_own], partners[is_own] = tree.query(first.states[is_own] * _WEIGHTS, eps=0.2)
    is_dip = (distances == minimum_filter(distances, (1, 3, 3), mode="wrap")) & (distances < np.inf)
    best = np.argsort(distances[is_dip])[:_PAIRS]
    others = partners[is_dip][best]
    grids = first.grid[is_dip][best], second.grid[is_other][others]
    return np.array(grids), np.array([first.spans[is_dip][best], second.spans[is_other][others]])


def _met(tubes: tuple[Tube, Tube], grids: Floats, spans: Floats) -> tuple[Floats, Floats, Floats]:
    """The starts and spans that bring each pair nearest, by Newton's method, and their gaps."""
    flow = tubes[0].flow
    best_grids = grids.copy()
    best_spans = spans.copy()
    best_gaps = np.full((spans.shape[1], 6), np.inf)
    for _ in range(_NEWTON_STEPS if spans.size else 0):
        _, starts, slopes = map(np.array, zip(*map(Tube.starts, tubes, grids), strict=True))
        states, jacobians = flow.linearize(starts, 0.0, spans)
        for _ in range(3):  # onto the plane
            longest = 0.5 / flow.pace(states)
            waits = (-tubes[0].from_plane(states)[..., 0] / states[..., 3]).clip(-longest, longest)
            states, step = flow.linearize(states, 0.0, waits)
            jacobians = step @ jacobians
            spans = spans + waits
        gaps = states[0] - states[1]
        slopes = jacobians @ slopes
        rates = flow.rates(states, 0.0)
        is_better = _sizes(gaps) < _sizes(best_gaps)
        best_grids[:, is_better] = grids[:, is_better]
        best_spans[:, is_better] = spans[:, is_better]
        best_gaps[is_better] = gaps[is_better]
        delays = -slopes[..., 0, :] / rates[..., :1]
        on_plane = slopes + rates[..., None] * delays[..., None, :]
        matrix = np.nan_to_num(
            np.concatenate([on_plane[0], -on_plane[1]], axis=-1) * _WEIGHTS[:, None]
        )
        steps = -(np.linalg.pinv(matrix, 1e-9) @ np.nan_to_num(gaps * _WEIGHTS)[..., None])[..., 0]
        steps *= np.minimum(
            1.0, _LONGEST_STEP / (np.abs(steps).max(axis=1, keepdims=True) + 1e-300)
        )
        steps = steps.reshape(-1, 2, 2).swapaxes(0, 1)
        grids = grids + np.pad(steps, [(0, 0), (0, 0), (1, 0)])
        spans = spans + np.nan_to_num(np.sum(delays * steps, axis=-1)).clip(-1, 1)
    return best_grids, best_spans, best_gaps


def _closed(
    system: BaseSystem, ends: list[TorusEnd], tubes: tuple[Tube, Tube], grids: Floats, spans: Floats
) -> Connection | None:
    """By multiple shooting. None if that fails, or the path enters a body."""
    flow = tubes[0].flow
    frame = tubes[0].flow.frame
    total = float(spans[0] - spans[1])
    (on_first, first, _), (on_second, last, _) = map(Tube.starts, tubes, grids)
    times = np.linspace(0.0, total, 2 + math.ceil(2 * total))
    is_first = times < spans[0]
    states = flow.carry(
        np.where(is_first[:, None], first, last), 0.0, np.where(is_first, times, times - total)
    )
    is_slow = flow.pace(states) < 2 * np.median(flow.pace(states))
    is_slow[[0, -1]] = True
    passes = corrections(
        Arcs(flow, times[is_slow], states[is_slow]), np.full(6, hill_radius(flow.frame.mu))
    )
    tries = [(float(np.abs(misses).max()), arcs) for arcs, misses, _ in islice(passes, 5)]
    error, arcs = min(tries, key=lambda pair: pair[0], default=(np.inf, None))
    if arcs is None or not error < _CLOSED:
        return None
    note = "This is a free connection from {} to {}.".format(*ends)
    flight = Flight(arcs.subdivided(), system, notes=(note,))
    lowest = [float(flight.lowest(body)[1].min()) for body in (0, 1)]
    if (np.array(lowest) < np.array(frame.radii) * frame.units[0]).any():
        return None
    left = _leaving_time(tubes[0], on_first, first)
    arrived = total + _leaving_time(tubes[1], on_second, last)
    hits = crossings(flight.arcs.nodes, tubes[0].from_plane)
    earliest = min(left, spans[0]) - 1e-6  # the joint is a crossing too, to within rounding
    latest = max(arrived, spans[0]) + 1e-6
    is_between = (earliest < hits.times) & (hits.times < latest)
    return Connection(hits.states[is_between], float(frame.days(arrived - left)), lowest[1], flight)


def _leaving_time(tube: Tube, on_torus: Floats, beside: Floats) -> float:
    """When a path is first `leaving` from the torus's own, which began beside it."""

    def beyond(states: Floats, times: Floats) -> Floats:
        apart = states - tube.flow.carry(on_torus, 0.0, times)
        return np.linalg.norm(apart[..., :3], axis=-1, keepdims=True) - tube.leaving

    laps = 1.5 + math.log(tube.leaving / tube.offset) / math.log(tube.growth)
    span = tube.way * tube.period * laps
    nodes = Nodes.along(tube.flow, beside[None], 0.0, span)
    found = crossings(nodes, beyond, tolerance=_LEAVING_TOLERANCE, most=1)
    return float(found.times[0]) if len(found.times) else span

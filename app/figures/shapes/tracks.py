"""The continuous paths that are drawn in space. These run the flows, so the window's workers do."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.crossings import Nodes
from ....core.dynamics.flow import Flow
from ....core.dynamics.maps import SymplecticMap
from ....core.dynamics.paths import paced_nodes
from ....core.tori.stations import Stations
from ....core.tori.torus import Torus
from ...drawing.curve import MANIFOLD_NAMES, Curve

if TYPE_CHECKING:  # they are slow to import
    from ....systems.mission.flights.flight import Flight
    from ....systems.mission.orbits.manifold import Manifold

# These trade smooth, full paths against the time to compute and to draw them.
RADIANS_A_NODE = 0.06
_TRACK_POINTS = 14_000
_ITERATES_WITHOUT_TORUS = 8
_LAPS = {0: 1, 1: 48, 2: 80}  # by how many angles turn from lap to lap
_SWEPT_LINES = 120
_SWEPT_STEPS = 72
_FLIGHT_POINTS = 200_000


def track(system: SymplecticMap, states: Floats, torus: Torus | None, is_periodic: bool) -> Curve:
    """The continuous orbit through the map's successive `states`, or on a torus's stations."""
    from ....core.newton.manifolds import paths_from

    section = system.section
    assert section is not None
    if torus and torus.stations:
        return _laps(section.flow, torus.stations)
    if torus is None and not is_periodic:
        states = system.orbit(states[0], _ITERATES_WITHOUT_TORUS).states

    def follow(starts: Floats) -> list:
        spans = np.nan_to_num(section.return_times(starts))
        return paths_from(section.flow, section.lift(starts), section.start_times(starts), spans)

    affordable = _TRACK_POINTS // len(follow(states[:1])[0].times)
    paths = follow(states[: max(1, affordable)])
    # Each iterate begins when the one before it ends, which sets how the frame has turned.
    begun = np.cumsum([paths[0].times[0], *(np.ptp(path.times) for path in paths)])
    times = [path.times - path.times[0] + own for path, own in zip(paths, begun, strict=False)]
    return Curve.of_pieces("", [path.states for path in paths], times)


def swept_track(system: Any, starts: Floats, is_periodic: bool) -> Curve:
    """The same for a system that places its own flow `in_space`, once in each field period."""
    copies = len(system.in_space(system.lift(starts[:1]), np.zeros(1)))
    if not is_periodic:
        states = system.orbit(starts[0], 1 + max(1, _SWEPT_LINES // copies)).states
        starts = states[: max(1, len(states) - 1)]  # the last of a lost orbit leads nowhere
    times, along = system.swept(starts, max(12, _SWEPT_STEPS // copies))
    lines = system.in_space(along, times).transpose(2, 0, 1, 3).reshape(-1, len(times), 3)
    pieces = [line[np.isfinite(line).all(axis=1)] for line in lines]
    return Curve.of_pieces("", pieces, [np.zeros(len(piece)) for piece in pieces])


def guessed_track(system: SymplecticMap, start: Floats, period: float) -> Curve:
    """The unforced orbit around which Newton's method found no torus."""
    section = system.section
    assert section is not None
    flow = section.flow.weakened(0)
    starts = section.lift(start)[None]
    return loop_paths(flow, starts, np.array([period]), RADIANS_A_NODE)[0]


def loop_paths(flow: Flow, starts: Floats, periods: Floats, radians: float) -> list[Curve]:
    """Each is followed half a period each way, which magnifies its error least."""
    halves = np.concatenate([-periods, periods]) / 2
    reached, states = paced_nodes(flow, np.vstack([starts, starts]), 0.0, halves, radians)
    ends = (reached != reached[-1]).sum(axis=0)
    count = len(starts)

    def joined(values: Floats, index: int) -> Floats:
        back = values[ends[index] : 0 : -1, index]
        on = values[:, count + index]
        return np.concatenate([back, on[: ends[count + index] + 1]])

    return [Curve.of_pieces("", [joined(states, i)], [joined(reached, i)]) for i in range(count)]


def _laps(flow: Flow, stations: Stations) -> Curve:
    """One trajectory on the torus, which is read off it afresh at each station."""
    laps = np.arange(_LAPS[int(np.count_nonzero(stations.rotation))])
    starts = stations.at(laps[:, None] * stations.rotation).swapaxes(0, 1)
    clocks = (laps[:, None] * stations.period + stations.times).ravel()
    spans = np.tile(stations.spans, len(laps))
    flat = starts.reshape(len(clocks), -1)
    reached, states = paced_nodes(flow, flat, clocks, spans, RADIANS_A_NODE)
    is_new = (np.diff(reached, axis=0, prepend=-1) > 0).T
    return Curve.of_pieces("", [states.swapaxes(0, 1)[is_new]], [(clocks + reached).T[is_new]])


def flight_track(flight: "Flight") -> Curve:
    """In the primaries' pulsating frame, with its burns."""
    arcs = flight.arcs
    # An arc takes up to about ten nodes, so a long flight is drawn more coarsely.
    radians = RADIANS_A_NODE * max(1.0, 10 * len(arcs.times) / _FLIGHT_POINTS)
    along = Nodes.along(arcs.flow, arcs.states[:-1], arcs.times[:-1], np.diff(arcs.times), radians)
    is_new = (np.diff(along.times, axis=0, prepend=-np.inf) > 0).T
    times = along.times.T[is_new]
    anomalies, states = flight.frame.in_model(along.states.swapaxes(0, 1)[is_new], times)
    fired = [index for index in np.flatnonzero(arcs.is_burn).tolist() if index not in flight.kicks]
    burns = np.searchsorted(times, arcs.times[fired])
    return replace(Curve.of_pieces("", [states], [anomalies]), burns=tuple(burns.tolist()))


def manifold_track(manifold: "Manifold") -> Curve:
    every = manifold.trajectories
    states = [one.states for one in every]
    anomalies = [one.anomalies for one in every]
    return Curve.of_pieces(MANIFOLD_NAMES[manifold.kind], states, anomalies)

"""The centre of the island that a torus lies in, as the torus's own mean over its free angles.

An angle of the torus is free if no angle of the motion winds along it: neither a map's own angles,
nor an orbit's longitude, node and the bodies' anomaly. The mean misses the centre by about the
square of the libration, so a few rounds of it are exact.
"""

import math

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.maps import ReturnMap, Sectioned, SymplecticMap
from ....core.numerics.series import wrapped
from ....core.tori.torus import Torus
from ....core.tori.windings import free_directions, loops_of, windings
from ...bodies.frames import frame_of
from ...bodies.osculating import on_section, orbited_body
from ...three_body.frequencies import OrbitAngles
from ..orbits.extrusion import Extrusion
from .charts import NODE, ElementChart, chart_for

_POINTS = {1: 48, 2: 16, 3: 10}  # along each free angle, by their number


def island_centre(
    system: SymplecticMap, start: Floats, torus: Torus, angles: Floats | None = None
) -> Floats | None:
    """A start of `system` near the centre, at the time of `start`; None if no angle is free.

    The `torus` is that of `start`, on any section. It has the start's orbit at `angles`, or at 0.
    """
    frame = frame_of(system)
    if frame is None:
        loops = loops_of(torus)
        known = [
            windings(np.exp(1j * math.tau / each.turn * loop[:, each.angle]) for loop in loops)
            for each in torus.observable.circles
        ]
        theta = _over_free_angles(np.reshape(known, (-1, torus.dimension)))
        return None if theta is None else _mean_state(torus, theta)
    extrusion = Extrusion(torus)
    own = extrusion.section
    first = torus.states(np.zeros(torus.dimension))
    body = orbited_body(frame, own.lift(first), extrusion.start_time())
    if (theta := _over_free_angles(OrbitAngles.of(own, torus, body).known_windings)) is None:
        return None
    theta = theta if angles is None else theta + angles
    centre = _mean_state(torus, theta)
    section = system.section
    assert section is not None
    if not isinstance(system, Sectioned | ReturnMap):  # the circular problem at one energy
        return centre
    time = float(own.start_times(centre))
    state = own.lift(centre)
    if isinstance(chart := chart_for(extrusion.system, first), ElementChart):
        states = torus.states(theta)
        rows = chart.of_states(own.lift(states), own.start_times(states))
        if np.isfinite(rows).all():
            rows[:, NODE:] = rows[0, NODE:] + wrapped(rows[:, NODE:] - rows[0, NODE:], math.tau)
            state = chart.state(rows.mean(axis=0), time)
    wanted = float(section.start_times(start))
    span = math.remainder(wanted - time, own.flow.forcing_period or math.tau)
    return on_section(section, own.flow.carry(state, time, span), wanted)


def _over_free_angles(known: Floats) -> Floats | None:
    """Points all over the free angles, with the others at 0."""
    free = free_directions(known)
    if not len(free):
        return None
    shape = (_POINTS[len(free)],) * len(free)
    return np.indices(shape).reshape(len(free), -1).T / shape @ free


def _mean_state(torus: Torus, theta: Floats) -> Floats:
    states = torus.states(theta)
    return states[0] + torus.observable.gaps(states, states[:1]).mean(axis=0)

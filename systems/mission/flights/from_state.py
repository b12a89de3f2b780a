"""A ballistic flight from a real state and date."""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.crossings import spells
from ....core.errors import InputError, Remedy, finite_number, shortened
from ....core.formats.tables.dates import SAME_MOMENT
from ....core.newton.manifolds import paths_from
from ....core.newton.open_arcs import Arcs
from ....core.units import DAY
from ..sky.flow import SkyFlow
from ..sky.forces import SkyModel
from ..sky.frame import SkyFrame
from ..sky.pairs import RADII_KM, pair_near
from ..sky.table import NEAR_BODIES, read_table
from .flight import Flight
from .impacts import date_text
from .tracks import Track

MAX_DAYS = 36_525.0  # a century
_LEAST_DAYS = 1e-6
_MOST_RADIANS = 50_000  # of a whole flight: a year and a half in a low orbit
# No spacecraft is so far or so fast, so a larger state is in other units.
_MOST_KM = 1e10
_MOST_KM_S = 1e3
_SURFACE_KM = 1e-3  # so that a flight which ends on a surface is not inside it
_SAMPLED_DAYS = 20  # after which the flight's usual pace is known


def flight_from(
    state: Floats, epoch: datetime, centre: str, days: float, model: SkyModel
) -> Flight:
    """`state` is in km and km/s on the ICRF's axes. Negative `days` go back in time."""
    flight, body = _flown(state, epoch, centre, days, model)
    if body is not None:
        raise InputError(
            f"{_impact_text(flight, body, days)}, so no file is written; shorten the span to under "
            f"{flight.days:.4g} days"
        )
    return flight


def flight_along(track: Track, days: float | None, model: SkyModel) -> Flight:
    """From a spacecraft's state at its track's time 0, by default until the track ends.

    The spacecraft may have burned to avoid a body. The flight does not, and ends there.
    """
    if days is None:
        if track.times[0] == track.times[-1]:
            raise InputError(
                "the file has one record", remedy=Remedy("give the span to fly", "span_days")
            )
        days = float(track.times[-1]) / DAY
        if days < _LEAST_DAYS:
            raise InputError("the file ends at that epoch; give an earlier one, or a span")
    table = track.frame.table
    state = state_at_epoch(track, model, days > 0)
    flight, body = _flown(state, table.epoch, table.origin, days, model)
    flight = replace(flight, notes=(*flight.notes, *track.notes))
    if body is None:
        return flight
    impact = _impact_text(flight, body, days)
    return replace(flight, notes=(*flight.notes, f"With no burns, {impact}, and ends there."))


def state_at_epoch(track: Track, model: SkyModel, is_forward: bool = True) -> Floats:
    """The spacecraft's, at its track's time 0."""
    table = track.frame.table
    # A burn may lie between two records, so take the one on the side that the flight goes to.
    if is_forward:
        record = np.flatnonzero(track.times > -SAME_MOMENT)[0]
        record = np.searchsorted(track.times, track.times[record], "right") - 1
    else:
        record = np.flatnonzero(track.times < SAME_MOMENT)[-1]
        record = np.searchsorted(track.times, track.times[record], "left")
    state = track.states[record]
    if lead := float(track.times[record]):
        epoch = table.epoch + timedelta(seconds=lead)
        pair = track.frame.pair
        flow = SkyFlow.of(model, pair, table.origin, epoch, (min(0, -lead), max(0, -lead)), DAY)
        state = flow.carry(state, 0.0, -lead)
    return state


def ballistic_arcs(flow: SkyFlow, state: Floats, span: float) -> tuple[Arcs, int | None]:
    """From time 0, as far as it goes; and the body that ends it, if any."""
    times, states, body = _daily_states(flow, state, span)
    way = 1 if span > 0 else -1
    arcs = Arcs(flow, times[::way], states[::way]).subdivided()
    if graze := _first_graze(flow, arcs):
        time, body = graze
        arcs = arcs.between(min(0.0, time), max(0.0, time))
    return arcs, body


def states_until_impact(flow: SkyFlow, start: Floats, times: Floats) -> Floats:
    """At each of `times`, from the `start` at the first. NaN once it has met a body."""
    states = np.full((len(times), 6), np.nan)
    states[0] = start
    for row, (time, later) in enumerate(pairwise(times.tolist()), 1):
        states[row] = flow.carry_among_solids(states[row - 1], time, later - time, 1.0)
        if not np.isfinite(states[row]).all():
            break
    return states


def misses_km(flight: Flight, track: Track) -> tuple[Floats, Floats]:
    """The times of the track's records within the flight, from time 0 outward, and how far it is
    from each. The flight is one along the track, so they share an epoch and an origin."""
    first = flight.arcs.times[0] - SAME_MOMENT
    last = flight.arcs.times[-1] + SAME_MOMENT
    shared = np.flatnonzero((first <= track.times) & (track.times <= last))
    shared = shared[np.argsort(np.abs(track.times[shared]), kind="stable")]
    times = track.times[shared]
    return times, np.linalg.norm((flight.arcs.at(times) - track.states[shared])[:, :3], axis=1)


def _flown(
    state: Floats, epoch: datetime, centre: str, days: float, model: SkyModel
) -> tuple[Flight, int | None]:
    """The flight as far as it goes, and the body that ends it, if any."""
    if not _LEAST_DAYS <= abs(days := finite_number("the span", days)) <= MAX_DAYS:
        raise InputError(
            f"the span must be {_LEAST_DAYS:g} to {MAX_DAYS:g} days, forward or back, not {days:g}"
        )
    if (origin := centre.title()) not in NEAR_BODIES:
        raise InputError(f"unknown centre {shortened(centre)}; choose moon, earth or sun")
    check_state(state, origin)
    bodies = read_table(model.kernel, epoch, NEAR_BODIES, origin, (0.0, 0.0), DAY).states(0.0)
    for name, own in zip(NEAR_BODIES, bodies, strict=True):
        _check_outside(state - own, name)
    pair = pair_near(float(np.linalg.norm((state - bodies[0])[:3])))
    span = round(days * DAY, 6)
    flow = SkyFlow.of(model, pair, origin, epoch, (min(0.0, span), max(0.0, span)))
    arcs, body = ballistic_arcs(flow, state, span)
    note = f"This is a ballistic trajectory from a state at {epoch.isoformat()} TDB."
    return Flight(arcs, notes=(note,)), body


def _first_graze(flow: SkyFlow, arcs: Arcs) -> tuple[float, int] | None:
    """When, from time 0, it dips into which body between two of the integrator's steps."""
    floors = np.array(flow.frame.radii) - _SURFACE_KM
    inside = spells(arcs.nodes, lambda *at: flow.frame.distances(*at) - floors)
    edges = [(time, body) for body, own in enumerate(inside) for time in own.ravel().tolist()]
    return min(edges, key=lambda edge: abs(edge[0]), default=None)


def _impact_text(flight: Flight, body: int, days: float) -> str:
    frame = flight.frame
    assert isinstance(frame, SkyFrame)
    date = date_text(frame, flight.arcs.times[-1 if days > 0 else 0])
    return f"the flight meets {frame.body_phrase(body)} on {date}"


def check_state(state: Floats, origin: str) -> None:
    if state.shape != (6,):
        raise InputError(f"a state has 6 values, in km and km/s, not {state.size}")
    if np.abs(state[:3]).max() > _MOST_KM or np.abs(state[3:]).max() > _MOST_KM_S:
        raise InputError("the state is too large to be in km and km/s; is it in metres?")
    _check_outside(state, origin)


def _check_outside(state: Floats, origin: str) -> None:
    if (km := float(np.linalg.norm(state[:3]))) < RADII_KM[origin]:
        hint = "; a state in the model's own units goes to find" if km < 10 else ""
        raise InputError(f"the state is inside the {origin}, {km:.4g} km from its centre{hint}")


def _daily_states(flow: SkyFlow, start: Floats, span: float) -> tuple[Floats, Floats, int | None]:
    """Times and states, as far as the surface of any body that is met; and that body."""
    times = np.linspace(0.0, span, 1 + int(np.ceil(abs(span) / DAY)))
    states = [start]
    for time, later in pairwise(times.tolist()):
        state = flow.carry_among_solids(states[-1], time, later - time, 1.0)
        if not np.isfinite(state).all():
            (path,) = paths_from(flow, states[-1][None], time, later - time)
            if path.body is None:
                raise InputError("the flight cannot be followed: it is at a planet's very centre")
            reached = np.append(times[: len(states)], path.times[-1])
            return reached, np.array([*states, path.states[-1]]), path.body
        states.append(state)
        if len(states) == _SAMPLED_DAYS:
            pace = float(np.median(flow.pace(np.array(states), times[: len(states)])))
            if pace * abs(span) > _MOST_RADIANS:
                most = _MOST_RADIANS / pace / DAY
                raise InputError(
                    f"so quick an orbit is flown for at most {most:.0f} days",
                    remedy=Remedy("shorten the span", "span_days"),
                )
    return times, np.array(states), None

"""A ballistic flight from a real state and date."""

from datetime import datetime
from itertools import pairwise

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError, finite_number, shortened
from ....core.newton.manifolds import paths_from
from ....core.newton.open_arcs import Arcs
from ....core.units import DAY
from ..sky.flow import SkyFlow
from ..sky.forces import SkyModel
from ..sky.pairs import RADII_KM, pair_near
from ..sky.table import NEAR_BODIES, read_table
from .flight import Flight
from .impacts import check_clear, date_text
from .tracks import Track

MAX_DAYS = 36_525.0
_LEAST_DAYS = 1e-6
_MOST_RADIANS = 50_000  # of a whole flight: a year and a half in a low orbit
_MOST_KM, _MOST_KM_S = 1e10, 1e3
_SAMPLED_DAYS = 20  # after which the flight's usual pace is known


def flight_from(
    state: Floats, epoch: datetime, centre: str, days: float, model: SkyModel
) -> Flight:
    """`state` is in km and km/s on the ICRF's axes. Negative `days` go back in time."""
    if not _LEAST_DAYS <= abs(days := finite_number("the span", days)) <= MAX_DAYS:
        raise InputError(
            f"the span must be {_LEAST_DAYS:g} to {MAX_DAYS:g} days, forward or back, not {days:g}"
        )
    if (origin := centre.title()) not in NEAR_BODIES:
        raise InputError(f"unknown centre {shortened(centre)}; choose moon, earth or sun")
    _check_state(state, origin)
    earth = read_table(model.kernel, epoch, NEAR_BODIES, origin, (0.0, 0.0), DAY).states(0.0)[0]
    pair, span = pair_near(float(np.linalg.norm((state - earth)[:3]))), round(days * DAY, 6)
    flow = SkyFlow.of(model, pair, origin, epoch, (min(0.0, span), max(0.0, span)))
    times = np.linspace(0.0, span, 1 + int(np.ceil(abs(days))))
    states, way = _daily_states(flow, state, times), 1 if span > 0 else -1
    note = f"This is a ballistic trajectory from a state at {epoch.isoformat()} TDB."
    flight = Flight(Arcs(flow, times[::way], states[::way]).subdivided(), notes=(note,))
    check_clear(flight, "shorten the span")
    return flight


def misses_km(flight: Flight, track: Track) -> tuple[Floats, Floats]:
    """The times of the track's records within the flight, and how far it is from each.

    The flight is one from the track's first record, so they share an epoch and an origin.
    """
    first, last = flight.arcs.times[[0, -1]]
    is_shared = (first - 1e-3 <= track.times) & (track.times <= last + 1e-3)
    times = track.times[is_shared]
    return times, np.linalg.norm((flight.arcs.at(times) - track.states[is_shared])[:, :3], axis=1)


def _check_state(state: Floats, origin: str) -> None:
    if state.shape != (6,):
        raise InputError(f"a state has 6 values, in km and km/s, not {state.size}")
    if np.abs(state[:3]).max() > _MOST_KM or np.abs(state[3:]).max() > _MOST_KM_S:
        raise InputError("the state is too large to be in km and km/s; is it in metres?")
    if (km := float(np.linalg.norm(state[:3]))) < RADII_KM[origin]:
        hint = "; a state in the model's own units goes to find" if km < 10 else ""
        raise InputError(f"the state is inside the {origin}, {km:.4g} km from its centre{hint}")


def _daily_states(flow: SkyFlow, start: Floats, times: Floats) -> Floats:
    states = [start]
    for time, later in pairwise(times.tolist()):
        states.append(flow.carry_among_solids(states[-1], time, later - time, 1.0))
        if not np.isfinite(states[-1]).all():
            (path,) = paths_from(flow, states[-2][None], time, later - time)
            if path.body is None:
                raise InputError("the flight cannot be followed: it is at a planet's very centre")
            raise InputError(
                f"the flight meets {flow.frame.body_phrase(path.body)} on "
                f"{date_text(flow.frame, path.times[-1])}, so no file is written; shorten the span "
                f"to under {abs(path.times[-1]) / DAY:.4g} days"
            )
        if len(states) == _SAMPLED_DAYS:
            pace = float(np.median(flow.pace(np.array(states), times[: len(states)])))
            if pace * abs(times[-1]) > _MOST_RADIANS:
                most = _MOST_RADIANS / pace / DAY
                raise InputError(f"so quick an orbit is flown for at most {most:.0f} days")
    return np.array(states)

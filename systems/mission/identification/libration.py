"""A track that goes round L1 or L2, as Lissajous orbits and quasi-halos do."""

from dataclasses import dataclass

import numpy as np

from ....core.arrays import Complexes, Floats
from ...bodies.frames import sizes_from
from ...bodies.primaries import Primaries, lagrange_points
from ..families.family import find_family
from .stretches import Stretch

LISSAJOUS = "Lissajous"
QUASI_HALO = "quasi-halo"
EITHER = "Lissajous or quasi-halo"
# Over the point's distance from the smaller body: how far such orbits reach in x, y and z.
_REACHES = np.array([0.65, 1.0, 1.0])
_LEAST_LAPS = 0.9  # with less, a track cannot show that it comes back round
# Over that distance: how far a track's motion in x may be from that of a lap before. An orbit that
# drifts without burns is off by about 0.3, and a transfer that only passes the point by 1 or more.
_REPEATS_WITHIN = 0.5
# Of the Ay at which halos branch off the planar orbits. A smaller orbit lacks a halo's energy.
_BELOW_HALOS = 0.9


@dataclass(frozen=True, eq=False)
class Libration:
    """The `stretch` that stays by the `point`. `amplitudes` are half its ranges of x, y and z."""

    point: str
    stretch: Stretch
    laps: float
    amplitudes: tuple[float, float, float]
    kind: str


def libration_of(stretch: Stretch, pair: Primaries) -> Libration | None:
    """Of its longest stay by either point, if it goes round that."""
    found = (_about(point, stretch, pair) for point in ("L1", "L2"))
    return max(filter(None, found), key=lambda each: each.laps, default=None)


def _about(point: str, whole: Stretch, pair: Primaries) -> Libration | None:
    x = lagrange_points(pair.mu)[point][0]
    distance = abs(x - (1 - pair.mu))
    is_near = (np.abs(whole.states[:, :3] - [x, 0, 0]) < distance * _REACHES).all(axis=1)
    stays = np.flatnonzero(np.diff(is_near, prepend=False, append=False)).reshape(-1, 2)
    if not len(stays):
        return None
    first, end = stays[np.diff(stays).argmax()].tolist()
    stay = whole.part(slice(first, end), pair.time_s)
    if (rows := _repeating(stay.states, distance)) is None:
        return None
    stretch = stay.part(rows, pair.time_s)
    states = stretch.states
    _, across, up = _oscillations(states)
    turns = _turns(across)
    laps = float(turns[-1])
    ax, ay, az = (np.ptp(states[:, :3], axis=0) / 2).tolist()
    leads = _by_lap(up * np.conj(across), turns)
    is_small = np.hypot(ay, az) < _BELOW_HALOS * _least_halo_ay(point, pair)
    kind = LISSAJOUS if is_small else _kind(leads)
    return Libration(point, stretch, laps, (ax, ay, az), kind)


def _oscillations(states: Floats) -> Complexes:
    """Those in x, y and z. Each has a rate near 2, so this is its amplitude and phase."""
    return (states[:, :3] - 0.5j * states[:, 3:6]).T


def _turns(across: Complexes) -> Floats:
    """The laps made so far, by the phase of the oscillation in y."""
    turns = np.unwrap(np.angle(across)) / (2 * np.pi)
    return turns - turns[0]


def _repeating(states: Floats, distance: float) -> slice | None:
    """The rows in which the track goes round a point that is so far from the smaller body.

    A transfer that passes the point swings once in y too. But it comes in along x and goes out
    again, where an orbit repeats its motion in x a lap later.
    """
    along, across, _ = _oscillations(states)
    turns = np.maximum.accumulate(_turns(across))
    if turns[-1] < _LEAST_LAPS:
        return None
    lap = min(1.0, turns[-1])
    starts = np.flatnonzero(turns + lap <= turns[-1])
    ends = np.searchsorted(turns, turns[starts] + lap)
    repeats = np.flatnonzero(np.abs(along[ends] - along[starts]) < _REPEATS_WITHIN * distance)
    if not len(repeats):
        return None
    return slice(int(starts[repeats[0]]), int(ends[repeats[-1]]) + 1)


def _least_halo_ay(point: str, pair: Primaries) -> float:
    course = find_family(f"{point.lower()}-halo-north", primaries=pair.name).course
    (first,) = course.clear_while(lambda _: False)
    return sizes_from(course.reaches(first.first))["ay"]


def _by_lap(values: Complexes, turns: Floats) -> Complexes:
    """The mean over each whole lap, or over the one that is nearly whole."""
    laps = np.floor(turns)
    return np.array([values[laps == lap].mean() for lap in range(max(1, int(turns[-1])))])


def _kind(leads: Complexes) -> str:
    """`leads` have the phase of z less that of y, lap by lap.

    On a halo it is a quarter turn. On a quasi-halo it swings about that, and never reaches 0 or a
    half; on a Lissajous orbit it runs all the way round.
    """
    sides = np.sign(leads.imag)
    if (sides != sides[0]).any():
        return LISSAJOUS
    drifts = np.sign(np.angle(leads[1:] / leads[:-1]))
    return QUASI_HALO if len(set(drifts.tolist())) > 1 else EITHER

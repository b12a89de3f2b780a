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
_LEAST_LAPS = 0.9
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
    stretch = whole.part(slice(first, end), pair.time_s)
    states = stretch.states
    # Both oscillations have a rate near 2, so this is each one's amplitude and phase.
    across, up = (states[:, 1:3] - 0.5j * states[:, 4:6]).T
    turns = np.unwrap(np.angle(across)) / (2 * np.pi)
    laps = float(turns[-1] - turns[0])
    if laps < _LEAST_LAPS:
        return None
    ax, ay, az = (np.ptp(states[:, :3], axis=0) / 2).tolist()
    leads = _by_lap(up * np.conj(across), turns - turns[0])
    is_small = np.hypot(ay, az) < _BELOW_HALOS * _least_halo_ay(point, pair)
    kind = LISSAJOUS if is_small else _kind(leads)
    return Libration(point, stretch, laps, (ax, ay, az), kind)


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

"""A path on a torus against the real clock, as a first guess and as a yardstick.

The model's anomaly is the real primaries' mean anomaly, and a bicircular model's Sun is the real
one. The torus's own units play no part, since its shape and its period in revolutions do not
depend on them.
"""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import erfa
import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.flow import Times
from ....core.dynamics.paths import slid_toward, slide_spans
from ....core.errors import InputError
from ....core.newton.open_arcs import Arcs, Conditions
from ....core.newton.orbits import unforced_loop
from ....core.newton.shooting import Loop
from ...bodies.frames import mean_anomaly, true_anomaly
from ...three_body.bicircular import BicircularFlow
from ..orbits.extrusion import Extrusion, checked_angles, follow
from ..orbits.phase import furthest_share
from ..sky.frame import PlacedModel
from ..sky.pairs import Pair, mean_angle

_SLIDES = 12  # enough to go once round an orbit
_HALF_WAY_KM = 0.01  # how nearly a flight must meet the plane that fixes its phase


@dataclass(frozen=True, eq=False)
class TorusPath:
    """The model's path against seconds after `epoch`.

    `theta` is as for the model's ephemeris. Without it, a torus around a periodic orbit has the
    share `phase` of its period as its first natural angle at the epoch.

    For a slot, the orbit through `theta` is a known span `past` its section at the epoch.
    """

    extrusion: Extrusion
    pair: Pair
    epoch: datetime
    theta: Floats | None
    phase: float | None
    past: float | None = None

    def __post_init__(self) -> None:
        torus = self.extrusion.torus
        if self.phase is not None and not torus.stations:
            raise InputError(
                "only a torus that was found around a periodic orbit has a phase; leave it out"
            )
        if self.phase is not None and self.theta is not None:
            raise InputError("the phase stands in place of theta; give only one of them")
        checked_angles(torus, self.theta)

    @cached_property
    def start_time(self) -> float:
        """The anomaly at which the path is on its section."""
        return self.extrusion.start_time(self.theta)

    @cached_property
    def clock(self) -> tuple[float, float]:
        """The mean anomaly at the epoch, within one forcing period past the section; its rate."""
        flow = self.extrusion.flow
        e = self.extrusion.frame.e
        section = mean_anomaly(self.start_time, e)
        if self.past is not None:
            return mean_anomaly(self.start_time + self.past, e), replace(self, past=None).clock[1]
        if isinstance(flow, BicircularFlow) and flow.mass:
            elongation, rate = mean_angle(erfa.fad03, self.epoch)  # the Sun is that far behind
            time = (flow.angle + elongation) / flow.rate
            return section + (time - section) % flow.clock_period, rate / flow.rate
        if not e:
            return section, 1 / self.pair.primaries.time_s
        mean, rate = self.pair.mean_anomaly(self.epoch)
        return section + (mean - section) % (2 * np.pi), rate

    @property
    def period(self) -> float:
        """Of a torus with stations, in seconds."""
        assert self.extrusion.torus.stations is not None
        return self.extrusion.torus.stations.period * self.pair.primaries.time_s

    def anomalies(self, times: Times) -> Floats:
        mean, rate = self.clock
        return true_anomaly(mean + rate * np.asarray(times), self.extrusion.frame.e)

    def angles(self, times: Floats) -> Floats:
        """The natural angles of a torus with stations, which count revolutions."""
        stations = self.extrusion.torus.stations
        section = self.extrusion.section.time
        assert stations is not None
        if self.theta is None:
            first = np.zeros(len(stations.basis))
            first[0] = self.phase or 0.0
            begun = self.anomalies(0.0)
        else:
            first = stations.basis @ self.theta
            begun = section
        # The Moon's perigee advances, so its anomaly runs 1% slow. Making that up keeps the
        # orbit's period in days, and with it any resonance with the Sun.
        lag = (1 / self.pair.primaries.time_s - self.clock[1]) * times
        return first + np.outer(self.anomalies(times) - begun + lag, stations.frequencies)

    def states(self, times: Floats) -> Floats:
        torus = self.extrusion.torus
        spans = self.anomalies(times) - self.start_time
        if not (stations := torus.stations):
            return follow(torus, spans, theta=self.theta)
        at_section = self.angles(times) - np.outer(spans, stations.frequencies)
        return self.extrusion.states(at_section @ np.linalg.inv(stations.basis).T, spans[None])[0]

    def mean_states(self, shares: Floats, turns: Floats | None = None) -> Floats:
        """The torus averaged over the anomaly, at shares of its period and at its mode's `turns`.

        Without those it is averaged over the mode too, which leaves nearly the periodic orbit.
        """
        stations = self.extrusion.torus.stations
        assert stations is not None
        kept = ~stations.wavenumbers[:, : 2 if turns is None else 1].any(axis=1)
        mean = replace(
            stations,
            wavenumbers=stations.wavenumbers[kept],
            coefficients=stations.coefficients[:, kept],
            basis=np.eye(2, dtype=np.int64),
        )
        angles = np.stack(np.broadcast_arrays(shares, 0.0 if turns is None else turns), axis=-1)
        return mean.states(self.extrusion.flow.weakened(0), angles, 0.0)

    @property
    def orbit(self) -> Loop:
        """The periodic orbit that a torus with stations surrounds."""
        period = self.period / self.pair.primaries.time_s
        (start,) = self.mean_states(np.zeros(1))
        return unforced_loop(self.extrusion.flow.weakened(0), start, period)[0]


@dataclass(frozen=True, eq=False)
class HalfWay:
    """A constraint that fixes the phase: at `time`, the flight passes the orbit's half-way point.

    That is a halo's periapsis. A torus's own angle would not do, since with e > 0 it runs hours
    ahead of the clock and behind it.
    """

    time: float
    point: Floats
    normal: Floats
    origin: float  # the torus's own angle at phase 0

    @classmethod
    def of(cls, path: TorusPath) -> "HalfWay":
        loop = path.orbit
        extrusion = path.extrusion
        origin = furthest_share(loop, extrusion.frame)
        (state,) = loop.at(np.array([origin + 0.5]) % 1)
        time = (0.5 - (path.phase or 0.0)) % 1 * path.period
        return cls(time, state[:3], state[3:] / np.linalg.norm(state[3:]), origin)

    def met_by(self, path: TorusPath) -> TorusPath:
        """The path moved along itself until it passes on time."""
        time = np.array([self.time])
        path = replace(path, phase=(path.phase or 0.0) + self.origin)
        for _ in range(_SLIDES * 3):
            here = path.states(time)
            pace = path.extrusion.flow.pace(here, path.anomalies(time))
            (shift,) = slide_spans(here, self.point - here[:, :3], pace)
            seconds = float(shift) * path.pair.primaries.time_s
            path = replace(path, phase=(path.phase or 0.0) + seconds / path.period)
            if abs(seconds) < 60:  # the correction does the rest
                break
        return path

    def conditions(self, placed: PlacedModel, arcs: Arcs) -> Conditions:
        time = np.array([self.time])
        nodes = arcs.before(time)
        states, jacobians = arcs.linearized(nodes, time)
        gradient = self.normal @ np.linalg.inv(placed.matrices(time)[1][0])[:3]
        miss = (placed.in_model(time, states)[:, :3] - self.point) @ self.normal
        km = abs(miss[0]) / np.linalg.norm(gradient)
        return Conditions(nodes, gradient @ jacobians, miss, bool(km < _HALF_WAY_KM))


def deviations_km(
    path: TorusPath, placed: PlacedModel, times: Floats, places: Floats
) -> tuple[float, float]:
    """The most km from the model's `places` (N, 3) to the path: to its nearest point, which is
    found by sliding along it, and to its point at the same time."""
    points = path.states(times)
    nearest, _ = slid_toward(path.extrusion.flow, points, path.anomalies(times), places, _SLIDES)
    lengths = placed.sky.line_of_primaries(times)[2]

    def most_km(states: Floats) -> float:
        return float((lengths * np.linalg.norm(places - states[:, :3], axis=1)).max())

    return most_km(nearest), most_km(points)

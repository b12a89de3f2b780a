"""A path on a torus laid among the real bodies, as a first guess and as a yardstick.

The model's axes follow the real line of the primaries, and its anomaly their mean anomaly. The
torus's own units play no part, since its shape and its period in revolutions do not depend on them.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.flow import Times
from ..mission.extrusion import Extrusion, follow
from ..mission.frames import mean_anomaly, true_anomaly
from .gravity import Gravity, mass_shares
from .pairs import Pair

_SLIDES, _LONGEST_SLIDE = 12, 0.7  # the latter in local time scales


@dataclass(frozen=True, eq=False)
class TorusPath:
    """The model's path against seconds after `epoch`.

    `theta` is as for the model's ephemeris. Without it, a torus around a periodic orbit is at the
    share `phase` of its period at the epoch.
    """

    extrusion: Extrusion
    pair: Pair
    epoch: datetime
    theta: Floats | None
    phase: float | None

    def __post_init__(self) -> None:
        torus = self.extrusion.torus
        if self.phase is not None and (self.theta is not None or not torus.stations):
            raise InputError(
                "the phase stands in place of theta, and only for a torus around a periodic orbit; "
                "choose the start with theta alone"
            )
        follow(torus, [0.0], theta=self.theta)  # refuses angles that are not this torus's

    @cached_property
    def _clock(self) -> tuple[float, float]:
        """The mean anomaly at the epoch, within a turn past the section, and its rate."""
        e = self.extrusion.frame.e
        section = mean_anomaly(self.extrusion.section.time, e)
        if not e:
            return section, 1 / self.pair.primaries.time_s
        mean, rate = self.pair.mean_anomaly(self.epoch)
        return section + (mean - section) % (2 * np.pi), rate

    def anomalies(self, times: Times) -> Floats:
        mean, rate = self._clock
        return true_anomaly(mean + rate * np.asarray(times), self.extrusion.frame.e)

    def angles(self, times: Floats) -> Floats:
        """The natural angles of a torus with stations, which count revolutions."""
        stations, section = self.extrusion.torus.stations, self.extrusion.section.time
        assert stations is not None
        if self.theta is None:
            first, begun = (self.phase or 0.0) * np.eye(len(stations.basis))[0], self.anomalies(0.0)
        else:
            first, begun = stations.basis @ self.theta, section
        # The Moon's perigee advances, so its anomaly runs 1% slow. Making that up keeps the
        # orbit's period in days, and with it any resonance with the Sun.
        lag = (1 / self.pair.primaries.time_s - self._clock[1]) * times
        return first + np.outer(self.anomalies(times) - begun + lag, stations.frequencies)

    def states(self, times: Floats) -> Floats:
        torus, spans = self.extrusion.torus, self.anomalies(times) - self.extrusion.section.time
        if not (stations := torus.stations):
            return follow(torus, spans, theta=self.theta)
        at_section = self.angles(times) - np.outer(spans, stations.frequencies)
        return self.extrusion.states(at_section @ np.linalg.inv(stations.basis).T, spans[None])[0]


@dataclass(frozen=True, eq=False)
class Placement:
    """`path` about the primary `host`. Its lengths follow the real distance of the primaries if
    it `pulsates`, as orbits about Lagrange points do, and otherwise stay those of the model."""

    path: TorusPath
    gravity: Gravity
    host: int
    pulsates: bool

    def in_sky(self, times: Floats, states: Floats) -> Floats:
        origin, matrices = self._frames(times)
        offsets = states - self.path.extrusion.frame.body_states[self.host]
        return origin + np.einsum("nij,nj->ni", matrices, offsets)

    def in_model(self, times: Floats, states: Floats) -> Floats:
        origin, matrices = self._frames(times)
        offsets = np.linalg.solve(matrices, (states - origin)[..., None])[..., 0]
        return offsets + self.path.extrusion.frame.body_states[self.host]

    def strays(self, times: Floats, places: Floats) -> tuple[float, float]:
        """The most km from the model's `places` (N, 3) to the path: to its nearest point, which is
        found by sliding along it, and to its point at the same time."""
        flow, points = self.path.extrusion.flow, self.path.states(times)
        anomalies = self.path.anomalies(times)
        lengths = np.linalg.norm(self._frames(times)[1][:, :3, 0], axis=1)
        nearest = lengths * np.linalg.norm(places - points[:, :3], axis=1)
        at_same_time, sliding = float(nearest.max()), np.arange(len(times))
        for _ in range(_SLIDES):
            here = points[sliding]
            slides = np.sum((places[sliding] - here[:, :3]) * here[:, 3:], axis=1)
            slides /= np.sum(here[:, 3:] ** 2, axis=1)
            longest = _LONGEST_SLIDE / flow.pace(here)
            slides = np.clip(slides, -longest, longest)
            points[sliding] = flow.carry(here, anomalies[sliding], slides)
            anomalies[sliding] += slides
            found = lengths[sliding] * np.linalg.norm(places[sliding] - points[sliding, :3], axis=1)
            nearest[sliding] = np.fmin(nearest[sliding], found)
            sliding = sliding[np.abs(slides) > 1e-3 * longest]
        return float(nearest.max()), at_same_time

    def _frames(self, times: Floats) -> tuple[Floats, Floats]:
        """The host's state, and the matrices that take the model's offsets from it to the sky."""
        pair, frame = self.path.pair, self.path.extrusion.frame
        shares = np.array([mass_shares(pair.bodies, members) for members in pair.members])
        primaries = shares @ self.gravity.body_states(times)
        line, motion = np.split(primaries[:, 1] - primaries[:, 0], 2, axis=1)
        length = np.linalg.norm(line, axis=1)
        spin = np.cross(line, motion) / length[:, None] ** 2
        x, z = line / length[:, None], spin / np.linalg.norm(spin, axis=1, keepdims=True)
        anomalies = self.path.anomalies(times)
        nearness = 1 + frame.e * np.cos(anomalies)
        rate = nearness**2 / (1 - frame.e**2) ** 1.5 / pair.primaries.time_s
        if self.pulsates:
            growth = np.sum(x * motion, axis=1) / length
        else:
            length = pair.primaries.length_km * frame.separation(anomalies)
            growth = rate * frame.e * np.sin(anomalies) / nearness
        axes = length[:, None, None] * np.stack([x, np.cross(z, x), z], axis=-1)
        turning = growth[:, None, None] * axes + np.cross(spin[:, :, None], axes, axis=1)
        matrices = np.block([[axes, 0 * axes], [turning, rate[:, None, None] * axes]])
        return primaries[:, self.host], matrices

"""The bodies of the ephemeris model, and the way between its axes and a three-body model's."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.flow import Times
from ....core.errors import InputError, shortened
from ....core.units import DAY, duration_text
from ...bodies.frames import RotatingFrame, true_anomaly
from .forces import GM
from .pairs import RADII_KM, Pair
from .table import NEAR_BODIES, BodyTable


@dataclass(frozen=True, eq=False)
class SkyFrame:
    """Implements `Frame`, in km and seconds. `pair` gives it a rotating frame."""

    table: BodyTable
    pair: Pair
    units = (1.0, 1.0)
    has_units = True
    notes = ()
    bodies = NEAR_BODIES

    @property
    def radii(self) -> tuple[float, ...]:
        return tuple(RADII_KM[body] for body in NEAR_BODIES)

    @property
    def rotating(self) -> RotatingFrame:
        return self.pair.frame

    def days(self, span: Any, start: Any = None) -> Any:
        return span / DAY

    def span(self, days: Any, start: Any = None) -> Any:
        return days * DAY

    def time_text(self, span: float) -> str:
        return duration_text(span / DAY)

    def length_text(self, length: float) -> str:
        return f"{length:.0f} km"

    def separation(self, times: Times) -> Floats:
        return np.ones(np.shape(times))

    def body_phrase(self, index: int) -> str:
        return f"the {NEAR_BODIES[index]}"

    def offsets(self, states: Floats, times: Times) -> Floats:
        """From the states to each body, as (..., 3, 3)."""
        return self.table.states(times)[..., :3] - states[..., None, :3]

    def distances(self, states: Floats, times: Times) -> Floats:
        return np.linalg.norm(self.offsets(states, times), axis=-1)

    def centre(self, name: str) -> tuple[str, tuple[str, ...]]:
        """The name that files give it, and the bodies whose barycentre it is."""
        larger, smaller = self.pair.members
        whole = "-".join(self.pair.primaries.bodies) + " Barycenter", larger + smaller
        known = {body.lower(): (body, (body,)) for body in NEAR_BODIES} | {"barycentre": whole}
        known |= {"larger": known[larger[0].lower()], "smaller": known[smaller[0].lower()]}
        if name.lower() not in known:
            raise InputError(f"unknown centre {shortened(name)}; choose from {', '.join(known)}")
        return known[name.lower()]

    def barycentre(self, members: tuple[str, ...], times: Times) -> Floats:
        masses = np.array([GM[body] if body in members else 0.0 for body in NEAR_BODIES])
        return masses / masses.sum() @ self.table.states(times)

    def in_km(self, states: Floats, times: Floats, centre: str, axes: str) -> Floats:
        """About a `centre`, on the ICRF's axes or on those that turn with the pair."""
        offsets = states - self.barycentre(self.centre(centre)[1], times)
        if axes == "inertial":
            return offsets
        turning, spin, *_ = self.line_of_primaries(times)
        moving = offsets[..., 3:] - np.cross(spin, offsets[..., :3])
        return (np.stack([offsets[..., :3], moving], axis=-2) @ turning).reshape(offsets.shape)

    def in_model(self, states: Floats, times: Floats) -> tuple[Floats, Floats]:
        """The anomalies and the states in the pair's pulsating frame, for pictures."""
        mean, rate = self.pair.mean_anomaly(self.table.epoch)
        placed = PlacedModel(self, self.rotating, (mean, rate))
        return placed.anomalies(times), placed.in_model(times, states)

    def line_of_primaries(self, times: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The rotating axes as columns, their spin, the primaries' distance, and its growth."""
        larger, smaller = (self.barycentre(members, times) for members in self.pair.members)
        line, motion = np.split(smaller - larger, 2, axis=-1)
        length = np.linalg.norm(line, axis=-1)
        spin = np.cross(line, motion) / length[..., None] ** 2
        x = line / length[..., None]
        z = spin / np.linalg.norm(spin, axis=-1, keepdims=True)
        growth = np.sum(x * motion, axis=-1) / length
        return np.stack([x, np.cross(z, x), z], axis=-1), spin, length, growth


@dataclass(frozen=True, eq=False)
class PlacedModel:
    """A three-body `model` laid on the real line of the primaries, about the primary `host`.

    `clock` is its mean anomaly at the epoch, and that anomaly's rate. Its lengths follow the real
    distance of the primaries if it `pulsates`, as orbits about Lagrange points do, and otherwise
    stay those of the model. Its own units play no part.
    """

    sky: SkyFrame
    model: RotatingFrame
    clock: tuple[float, float]
    host: int = 1
    pulsates: bool = True

    @cached_property
    def _host_state(self) -> Floats:
        return self.model.body_states[self.host]

    def anomalies(self, times: Times) -> Floats:
        return true_anomaly(self.clock[0] + self.clock[1] * np.asarray(times), self.model.e)

    def in_sky(self, times: Floats, states: Floats) -> Floats:
        origin, matrices = self.matrices(times)
        return origin + np.einsum("nij,nj->ni", matrices, states - self._host_state)

    def in_model(self, times: Floats, states: Floats) -> Floats:
        origin, matrices = self.matrices(times)
        return np.linalg.solve(matrices, (states - origin)[..., None])[..., 0] + self._host_state

    def matrices(self, times: Floats) -> tuple[Floats, Floats]:
        """The host's state, and the matrices from the model's offsets to km on the ICRF."""
        pair = self.sky.pair
        e = self.model.e
        anomalies = self.anomalies(times)
        axes, spin, length, growth = self.sky.line_of_primaries(times)
        nearness = 1 + e * np.cos(anomalies)
        rate = nearness**2 / (1 - e**2) ** 1.5 / pair.primaries.time_s
        if not self.pulsates:
            length = pair.primaries.length_km * self.model.separation(anomalies)
            growth = rate * self.model.growth(anomalies)
        axes = length[:, None, None] * axes
        turning = growth[:, None, None] * axes + np.cross(spin[:, :, None], axes, axis=1)
        matrices = np.block([[axes, 0 * axes], [turning, rate[:, None, None] * axes]])
        return self.sky.barycentre(pair.members[self.host], times), matrices

"""From the pulsating rotating frame to kilometres, seconds and fixed axes.

The primaries are r(f) = a (1 - e²) / (1 + e cos f) apart. A position q of the model is r q in
space, and its velocity is ḟ (r q' + r' q), so both scales change with the true anomaly f.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.dynamics.flow import Motion
from ...core.dynamics.maps import SymplecticMap
from ...core.errors import InputError, shortened
from ...core.units import DAY, duration_text
from .scales import Scales
from .shapes import Shape

FRAMES = ("rotating", "inertial")
UNITS = ("model", "km")
UNIT_NOTES = {
    ("rotating", "model"): "dimensionless: pulsating rotating frame and velocity per true anomaly",
    ("inertial", "model"): "dimensionless: semi-major axis and mean motion 1 on inertial axes",
    ("rotating", "km"): "km and km/s on rotating axes about the barycentre",
    ("inertial", "km"): "km and km/s on inertial axes about the barycentre",
}
_KEPLER_STEPS = 40  # a bound; only an eccentricity very near 1 needs more than a few
_FLAT = 1e-13  # a height or a vertical speed that is only a fit's rounding
SPATIAL = ("x", "y", "z", "vx", "vy", "vz")


@dataclass(frozen=True)
class RotatingFrame:
    """A flow that has one of these as its `frame` can be put in kilometres and days.

    Its states are spatial, with the larger body at x = -mu, and its time is the true anomaly.
    """

    mu: float
    e: float
    scales: Scales

    @property
    def units(self) -> tuple[float, float]:
        """The semi-major axis in km, and the primaries' period over 2π in seconds."""
        length_km = self.scales.length_km
        time_s = self.scales.time_s
        if length_km is None or time_s is None:
            raise InputError(
                f"mu = {self.mu:g} is of no known primaries, so its units are unknown; "
                "set the parameters length_km and time_s"
            )
        return length_km, time_s

    @property
    def has_units(self) -> bool:
        return self.scales.length_km is not None and self.scales.time_s is not None

    def days(self, span: Any, start: Any = None) -> Any:
        """How long a span of true anomaly lasts: from the anomaly `start`, or else on average."""
        if start is not None:
            span = mean_anomaly(start + span, self.e) - mean_anomaly(start, self.e)
        return span * self.units[1] / DAY

    def span(self, days: Any, start: Any = None) -> Any:
        """The inverse of `days`."""
        mean = days * DAY / self.units[1]
        if start is None:
            return mean
        return true_anomaly(np.asarray(mean_anomaly(start, self.e) + mean), self.e) - start

    def time_text(self, span: float) -> str:
        return duration_text(self.days(span)) if self.has_units else f"{span:.5g}"

    def length_text(self, length: float) -> str:
        if not self.has_units:
            return f"{length:.3g} of the primaries' separation"
        km = length * self.units[0]
        return f"{km:.0f} km" if km >= 100 else f"{km:.3g} km"

    @property
    def body_states(self) -> Floats:
        """The larger and the smaller body, as model states."""
        states = np.zeros((2, 6))
        states[:, 0] = -self.mu, 1 - self.mu
        return states

    @property
    def attraction(self) -> tuple[float, Shape | None]:
        """What fixes the bodies' pull. Pairs that have the same have the same families."""
        return self.mu, self.scales.shape

    @property
    def radii(self) -> tuple[float, float]:
        return self.scales.radii

    @property
    def notes(self) -> tuple[str, ...]:
        return self.scales.notes

    def body_phrase(self, index: int) -> str:
        return self.scales.body_phrase(index)

    def distances(self, states: Floats, times: ArrayLike) -> Floats:
        offsets = states[..., None, :3] - self.body_states[:, :3]
        return np.sqrt(np.sum(offsets**2, axis=-1)) * self.separation(times)[..., None]

    def jacobi(self, states: Floats) -> Floats:
        """C = x² + y² + 2 U - v², with U the bodies' potential. It is constant when e = 0."""
        offsets = states[..., None, :3] - self.body_states[:, :3]
        distances = np.sqrt(np.sum(offsets**2, axis=-1))
        potential = np.sum(np.array([1 - self.mu, self.mu]) / distances, axis=-1)
        if shape := self.scales.shape:
            potential = potential + self.mu * shape.potential(offsets[..., 1, :])
        return 2 * potential + states**2 @ [1, 1, 0, -1, -1, -1]

    def reaches(self, states: Floats, times: ArrayLike) -> Floats:
        """The distances, then x, y and z, then their negatives; `sizes_from` reads their least.

        x is left to pulsate, or an orbit's width would include the swing of the primaries.
        """
        across = states[..., 1:3] * self.separation(times)[..., None]
        places = np.concatenate([states[..., :1], across], axis=-1)
        return np.concatenate([self.distances(states, times), places, -places], axis=-1)

    def separation(self, anomalies: ArrayLike) -> Floats:
        """Of the primaries, in semi-major axes."""
        return separation_at(anomalies, self.e)

    def growth(self, anomalies: ArrayLike) -> Floats:
        """Of the separation, as a share of itself a radian of anomaly."""
        return self.e * np.sin(anomalies) / (1 + self.e * np.cos(anomalies))

    def speed(self, anomalies: ArrayLike) -> Floats:
        """The unit of the model's velocities, over the primaries' mean speed."""
        return (1 + self.e * np.cos(anomalies)) / math.sqrt(1 - self.e**2)

    @property
    def m_s(self) -> float:
        """The primaries' mean speed."""
        return 1000 * self.units[0] / self.units[1]

    @property
    def rotating(self) -> "RotatingFrame":
        return self

    @property
    def bodies(self) -> tuple[str, str]:
        return self.scales.bodies

    def centre_state(self, name: str) -> Floats:
        """That of `larger`, `smaller`, `barycentre`, or a body by its name."""
        known = dict(zip(("larger", "smaller"), self.body_states, strict=True))
        known |= dict(zip(map(str.lower, self.bodies), self.body_states, strict=True))
        known["barycentre"] = np.zeros(6)
        if name.lower() not in known:
            raise InputError(f"unknown centre {shortened(name)}; choose from {', '.join(known)}")
        return known[name.lower()]

    def in_km(self, states: Floats, times: ArrayLike, centre: str, axes: str) -> Floats:
        return self.convert(states - self.centre_state(centre), times, axes, "km")

    def in_model(self, states: Floats, times: Floats) -> tuple[Floats, Floats]:
        return times, states

    def convert(self, states: Floats, anomalies: ArrayLike, frame: str, units: str) -> Floats:
        """Model `states` at true `anomalies` in another frame, about the barycentre.

        The inertial x axis points to the smaller body's periapsis. In model units the rotating
        frame pulsates, and the inertial one has the semi-major axis and mean motion as its units.
        """
        for name, value, choices in (("frame", frame, FRAMES), ("units", units, UNITS)):
            if value not in choices:
                raise InputError(
                    f"unknown {name} {shortened(value)}; choose {' or '.join(choices)}"
                )
        if (frame, units) == ("rotating", "model"):
            return states
        length, time = self.units if units == "km" else (1.0, 1.0)
        e = self.e
        f = np.asarray(anomalies, dtype=np.float64)[..., None]
        nearness = 1 + e * np.cos(f)
        position = states[..., :3]
        velocity = states[..., 3:] + position * self.growth(f)
        if frame == "inertial":
            velocity = turned(velocity + np.cross([0, 0, 1], position), f[..., 0])
            position = turned(position, f[..., 0])
        separation = length * self.separation(f)
        rate = nearness**2 / (1 - e**2) ** 1.5 / time
        return np.concatenate([separation * position, separation * rate * velocity], axis=-1)


def sizes_from(least: Floats) -> dict[str, float]:
    """The periapsis, half the range of x, the greatest |y| and |z|, and the middle of the range of
    y, of the least reaches."""
    low = least[2:5]
    high = -least[5:]
    _, ay, az = np.maximum(np.abs(low), np.abs(high)).tolist()
    sizes = {"periapsis": float(least[1]), "ax": float(high[0] - low[0]) / 2, "ay": ay, "az": az}
    return sizes | {"centre_y": float(high[1] + low[1]) / 2}


def frame_of(system: SymplecticMap) -> RotatingFrame | None:
    section = system.section
    frame = section.flow.frame if section else None
    return frame if isinstance(frame, RotatingFrame) else None


def rotating_frame(flow: Motion) -> RotatingFrame:
    """Of a flow that is known to be among a pair of bodies."""
    frame = flow.frame
    assert isinstance(frame, RotatingFrame)
    return frame


def separation_at(anomalies: ArrayLike, e: float) -> Floats:
    return (1 - e**2) / (1 + e * np.cos(anomalies))


def mean_anomaly(true: Any, e: Any) -> Any:
    ratio = e / (1 + np.sqrt(1 - e**2))
    eccentric = true - 2 * np.arctan2(ratio * np.sin(true), 1 + ratio * np.cos(true))
    return eccentric - e * np.sin(eccentric)


def true_anomaly(mean: Floats, e: float) -> Floats:
    """Kepler's equation solved; the result counts revolutions as `mean` does."""
    # From Danby's start, Newton's method converges at any eccentricity.
    eccentric = np.asarray(mean + 0.85 * e * np.sign(np.sin(mean)), dtype=np.float64)
    for _ in range(_KEPLER_STEPS):
        step = (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
        eccentric = eccentric - step
        if not np.abs(step).max(initial=0.0) > 1e-9:  # the next would be below rounding
            break
    ratio = e / (1 + math.sqrt(1 - e**2))
    return eccentric + 2 * np.arctan2(ratio * np.sin(eccentric), 1 - ratio * np.cos(eccentric))


def turned(vectors: Floats, angles: Floats) -> Floats:
    """About the z axis."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    cosine, sine = np.cos(angles), np.sin(angles)
    return np.stack(np.broadcast_arrays(cosine * x - sine * y, sine * x + cosine * y, z), axis=-1)


def is_planar(states: Floats) -> bool:
    """Whether all these spatial states lie in the primaries' plane, but for a fit's rounding."""
    return bool(np.abs(states[..., [2, 5]]).max() < _FLAT)

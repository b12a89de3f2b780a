"""Orbits of the smaller body where they cross the line of the primaries, at one energy."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from ...core.arrays import Floats
from ..bodies.frames import RotatingFrame
from ..bodies.influence import hill_radius
from .among_bodies import LEAST_RADII, BodyPortrait
from .portrait import Box, Quantity, side_by_side

# These only frame a view and bound its slider. An energy is named by its circular orbit's radius.
_LOWEST_RADII = 1.5  # the least radius, in the body's own, which keeps clear of the surface
_WIDEST = 0.3  # the greatest, in the primaries' separation, which keeps clear of the larger body
_WIDEST_USUAL = 0.8  # of the greatest radius, which keeps the usual one off the slider's end
_QUASI_SATELLITE_RADII = 12.0  # of the body; missions to small moons plan orbits out to about 10
_KEPLERIAN = 0.4  # Hill radii; beyond this, the regular region narrows as the orbit grows
# How far a view reaches from the circular orbit, in that orbit's radius and in its speed.
_OUTWARD_REACH = 1.3  # no ellipse of the same energy has its apoapsis beyond 1
_SPEED_REACH = 2.0  # about the greatest radial speed of an ellipse with e = 0.9
_EPICYCLE_REACH = (0.09, 0.35)  # the least of those two for a quasi-satellite, whose centre drifts
_GRAZING_MARGIN = 1.15  # of an opening view, over the reach of the ellipses that graze the body
_TABLE = 200  # radii, between which the one with a given energy is interpolated


class _CrossingPortrait(BodyPortrait):
    """The energy is 2Ω / (1 + e cos f) - v², which is the Jacobi constant when e = 0.

    An upward crossing is on one `side` of the body. `radii` are those of the least, the usual and
    the greatest circular orbit, in Hill radii. The opening view reaches a `speed_share` of the
    radial speed of an ellipse that grazes the body.
    """

    surface = "y"
    body = 1
    side: ClassVar[float]
    speed_share: ClassVar[float]
    radii: ClassVar[tuple[float, float, float]]

    @classmethod
    def greatest_radius(cls, frame: RotatingFrame) -> float:
        """Of a circular orbit, in the primaries' separation."""
        return cls.radii[2] * hill_radius(frame.mu)

    def _usual(self, axes: tuple[str, str] | None) -> dict[Quantity, float]:
        radii = self._circular_radii()
        usual = max(self.radii[1] * hill_radius(self.frame.mu), LEAST_RADII * self.frame.radii[1])
        usual = min(usual, _WIDEST_USUAL * radii[-1])
        low, middle, high = self._circular_energies(np.array([radii[-1], usual, radii[0]])).tolist()
        decimals = 2 - int(np.floor(np.log10(abs(high - low))))  # three figures of the range
        energy = Quantity("jacobi", "C", (min(low, high), max(low, high)))
        return {energy: round(middle, decimals)} | self._usual_tilt(60.0)

    def _unmet(self, name: str, value: float) -> str | None:
        if name == "tilt" and not 0 <= value < 90:  # with more, a start would not cross upward
            return "at least 0 and below 90 degrees"
        return None

    def opening_box(self, near: Floats | None = None) -> Box:
        """Round the ellipses of this energy that clear the body."""
        radius = self._circular_radius()
        ecc = 1 - self.frame.radii[1] / radius
        if not 0 < ecc < 1 or radius > hill_radius(self.frame.mu):
            return self.box
        centre = 1 - self.frame.mu + self.side * radius
        reach = _GRAZING_MARGIN * ecc * radius
        speed = self.speed_share * ecc * math.sqrt(self.frame.mu / radius / (1 - ecc**2))
        (left, right), (_, fastest) = self.box
        speed = min(speed, fastest)
        return (max(left, centre - reach), min(right, centre + reach)), (-speed, speed)

    def _circular_radius(self) -> float:
        radii = self._circular_radii()[::-1]
        return float(np.interp(self.held["jacobi"], self._circular_energies(radii), radii))

    def _sides(self, axes: tuple[str, str] | None) -> tuple[Quantity, Quantity]:
        """Out to the orbits that graze the body, either side of the circular one."""
        radius = self._circular_radius()
        centre = 1 - self.frame.mu
        share = min(1.0, _KEPLERIAN * hill_radius(self.frame.mu) / radius) ** 1.5
        speed = _SPEED_REACH * share * float(np.sqrt(self.frame.mu / radius))
        if radius > hill_radius(self.frame.mu):
            share = max(share, _EPICYCLE_REACH[0])
            speed = max(speed, _EPICYCLE_REACH[1] * radius)
        distances = radius * np.array([1 - share, 1 + _OUTWARD_REACH * share])
        near, far = sorted((centre + self.side * distances).tolist())
        return self._in_km(Quantity("x", "x", (near, far)), Quantity("vx", "vx", (-speed, speed)))

    def _in_km(self, x: Quantity, vx: Quantity) -> tuple[Quantity, Quantity]:
        """The model's units pulsate. These are their sizes at the starts' own time, f = 0."""
        frame = self.frame
        if not frame.has_units:
            return x, vx
        km, km_s = np.diag(frame.convert(np.eye(6), 0.0, "rotating", "km"))[[0, 3]].tolist()
        across = self._length_axis(x, f"x from {frame.body_phrase(1)}", km, 1 - frame.mu)
        return across, replace(vx, title="vx (m/s)", factor=1000 * km_s)

    def _points(self, states: Floats) -> Floats:
        spatial = self.section.lift(states)
        return side_by_side(spatial[..., 0], spatial[..., 3])

    def _spatial(self, across: Floats, up: Floats) -> Floats:
        states = np.zeros((*across.shape, 6))
        states[..., 0] = across
        states[..., 3] = up
        speeds = np.sqrt(self._energies(states, 0.0) - self.held["jacobi"])
        states[..., 4] = speeds * np.cos(np.radians(self._tilt))
        states[..., 5] = speeds * np.sin(np.radians(self._tilt))
        return states

    def _measured(self, state: Floats) -> dict[str, float]:
        spatial = self.section.lift(state)
        pole = np.cross(spatial[:3] - self.frame.body_states[1, :3], spatial[3:])
        return {
            "jacobi": float(self._energies(spatial, float(self.section.start_times(state)))),
            "tilt": np.degrees(np.arctan2(np.hypot(pole[0], pole[1]), abs(pole[2]))),
        }

    def _energies(self, states: Floats, anomaly: float) -> Floats:
        kinetic = np.sum(states[..., 3:] ** 2, axis=-1)
        potential = self.frame.jacobi(states) + kinetic
        return potential / (1 + self.frame.e * np.cos(anomaly)) - kinetic

    def _circular_radii(self) -> Floats:
        hill = hill_radius(self.frame.mu)
        greatest = min(self.greatest_radius(self.frame), _WIDEST)
        least = min(max(self.radii[0] * hill, _LOWEST_RADII * self.frame.radii[1]), greatest / 2)
        return np.geomspace(least, greatest, _TABLE)

    def _circular_energies(self, radii: Floats) -> Floats:
        """Roughly: the speed is right for a small circle, and for a large retrograde epicycle."""
        states = np.zeros((len(radii), 6))
        states[:, 0] = 1 - self.frame.mu + self.side * radii
        epicyclic = np.sqrt((1 + radii) / (1 - radii)) - 1
        circular = np.sqrt(self.frame.mu / (radii * (1 + self.frame.e)) + epicyclic**2)
        states[:, 4] = circular - self.side * radii
        return self._energies(states, 0.0)


class RetrogradePortrait(_CrossingPortrait):
    name = "retrograde"
    title = "Retrograde orbits"
    about = "Each ring is one orbit, where it crosses the line of the bodies."
    side = -1.0
    speed_share = 1.1  # retrograde orbits last right out to grazing
    radii = (0.08, 0.25, 2.5)  # and are stable even beyond the Hill sphere

    @classmethod
    def greatest_radius(cls, frame: RotatingFrame) -> float:
        """A small moon all but fills its Hill sphere, so its orbits are quasi-satellites."""
        return max(super().greatest_radius(frame), _QUASI_SATELLITE_RADII * frame.radii[1])


class ProgradePortrait(_CrossingPortrait):
    name = "prograde"
    title = "Prograde orbits"
    about = RetrogradePortrait.about
    side = 1.0
    speed_share = 0.75  # the tide stretches a prograde orbit, so it hits the body sooner
    radii = (0.08, 0.2, 0.42)  # and few are stable beyond half a Hill radius

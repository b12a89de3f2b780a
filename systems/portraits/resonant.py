"""Orbits of the larger body that are in resonance with the smaller."""

import math

import numpy as np

from ...core.arrays import Flags, Floats
from ..bodies.frames import mean_anomaly, true_anomaly
from ..bodies.influence import hill_radius
from .among_bodies import BodyPortrait
from .portrait import Box, Quantity, Resonance, side_by_side

_INTERIOR = (0.335, 0.7)  # semi-major axes, from inside the 5:1 resonance to beyond the 2:1
_L4 = 60.0  # degrees ahead of the smaller body
_HEAVIEST_WITH_HORSESHOES = 0.0015  # with a greater mu, only small tadpoles last
_SMALL_TADPOLES = (20.0, 110.0)  # degrees
_WIDEST_TADPOLES = 0.09  # in the semi-major axis; beyond it, resonances of the libration overlap


class ResonancePortrait(BodyPortrait):
    """It holds Tisserand's constant, 1/a + 2 √(a (1 - e²)) cos i."""

    name = "resonances"
    title = "Resonances"
    about = (
        "Each dot is one periapsis of the larger body. An orbit that laps p times in q "
        "revolutions of the bodies lies on a chain of p islands."
    )
    surface = "periapsis"
    body = 0

    def resonances(self, box: Box) -> list[Resonance]:
        return self._mean_motions(1, box)

    def _usual(self, axes: tuple[str, str] | None) -> dict[Quantity, float]:
        return {Quantity("tisserand", "Tisserand", (2.6, 3.8)): 3.1} | self._usual_tilt(60.0)

    def _sides(self, axes: tuple[str, str] | None) -> tuple[Quantity, Quantity]:
        title = f"longitude of periapsis from {self.frame.body_phrase(1)} (°)"
        return Quantity("longitude", title, (0.0, 360.0), 360.0), self._axis_quantity(*_INTERIOR)

    def _points(self, states: Floats) -> Floats:
        axis, _, _, node, argument, _ = self._elements(states)
        return side_by_side((node + argument) % 360, axis)

    def _spatial(self, across: Floats, up: Floats) -> Floats:
        axis = up / self.unit
        momentum = (self.held["tisserand"] - 1 / axis) / (2 * np.cos(np.radians(self._tilt)))
        ecc = np.where(momentum > 0, np.sqrt(1 - momentum**2 / axis), np.nan)
        return self._with_elements(up, ecc, self._tilt, across, 0.0, 0.0)

    def _measured(self, state: Floats) -> dict[str, float]:
        axis, ecc, i, *_ = self._elements(state)
        axis /= self.unit
        momentum = np.sqrt(axis * (1 - ecc**2)) * np.cos(np.radians(i))
        return {"tisserand": 1 / axis + 2 * momentum, "tilt": i}


class TrojanPortrait(BodyPortrait):
    """Its elements take both bodies' mass, so that L4's orbit is the smaller body's, turned.

    A start has the eccentricity and the periapsis of the nearer of L4 and L5, and a free part more.
    """

    name = "trojans"
    title = "Trojans"
    about = "One dot a revolution. Tadpoles surround L4 or L5, and a horseshoe goes round both."
    pair = "sun-jupiter"
    surface = None
    body = 0

    def resonances(self, box: Box) -> list[Resonance]:
        return [
            Resonance(f"1:1, {name}", np.array([[longitude, 1.0]]))
            for name, longitude in (("L4", _L4), ("L5", 360 - _L4))
        ]

    def may_be_rings(self, starts: Floats) -> Flags:
        """A satellite of the smaller body is regular too, but these axes would scatter it."""
        offsets = self.section.lift(starts)[:, :3] - self.frame.body_states[1, :3]
        return self.exist(starts) & (
            np.linalg.norm(offsets, axis=1) > 2 * hill_radius(self.frame.mu)
        )

    def box_around(self, state: Floats) -> Box:
        (low, high), up = self.box
        return ((360 - high, 360 - low), up) if self.points(state)[0] > 180 else self.box

    @property
    def _mass(self) -> float:
        return 1.0

    def _usual(self, axes: tuple[str, str] | None) -> dict[Quantity, float]:
        free = Quantity("free_ecc", "free eccentricity", (0.0, 0.3))
        return {free: 0.0} | self._usual_tilt(40.0)

    def _sides(self, axes: tuple[str, str] | None) -> tuple[Quantity, Quantity]:
        mu = self.frame.mu
        ends = (0.0, 360.0) if mu < _HEAVIEST_WITH_HORSESHOES else _SMALL_TADPOLES
        # Half again the width of the largest tadpole, which leaves room for horseshoes.
        reach = min(1.5 * math.sqrt(8 * mu / 3), _WIDEST_TADPOLES)
        title = f"mean longitude from {self.frame.body_phrase(1)} (°)"
        return Quantity("longitude", title, ends, 360.0), Quantity(
            "a", "a, over the pair's", (1 - reach, 1 + reach)
        )

    def _points(self, states: Floats) -> Floats:
        axis, ecc, _, node, argument, anomaly = self._elements(states)
        mean = np.degrees(mean_anomaly(np.radians(anomaly), ecc))
        return side_by_side((node + argument + mean + self._lead) % 360, axis / self.unit)

    def _spatial(self, across: Floats, up: Floats) -> Floats:
        ecc = self.frame.e + self.held["free_ecc"]
        if not 0 <= ecc < 1:
            return np.full((*across.shape, 6), np.nan)
        periapsis = self._forced_periapsis(across)
        anomaly = np.degrees(true_anomaly(np.radians(across - self._lead - periapsis), ecc))
        return self._with_elements(up * self.unit, ecc, self._tilt, 0.0, periapsis, anomaly)

    def _measured(self, state: Floats) -> dict[str, float]:
        _, ecc, i, node, argument, _ = self._elements(state)
        turned = np.radians(node + argument - self._forced_periapsis(self._points(state)[0]))
        return {"free_ecc": abs(ecc * np.exp(1j * turned) - self.frame.e), "tilt": i}

    @property
    def _lead(self) -> float:
        """The degrees by which the smaller body is ahead of its mean place."""
        return math.degrees(self.section.time - mean_anomaly(self.section.time, self.frame.e))

    def _forced_periapsis(self, longitudes: Floats) -> Floats:
        return np.where(longitudes % 360 < 180, _L4, -_L4) - math.degrees(self.section.time)

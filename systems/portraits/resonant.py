"""Orbits of the larger body that are in resonance with the smaller."""

import math
from typing import Any

import numpy as np

from ...core.arrays import Flags, Floats
from ..bodies.frames import mean_anomaly, true_anomaly
from ..bodies.influence import hill_radius
from .among_bodies import BodyPortrait
from .portrait import Box, Quantity, Resonance, side_by_side

_INTERIOR = (0.335, 0.7)  # semi-major axes, from inside the 5:1 resonance to beyond the 2:1
_OPENING_LAPS = 3  # the 3:1 is the widest resonance whose orbits keep clear of the smaller body
_USUAL_TISSERAND = 3.0  # that of the smaller body itself
_LOWEST_RADII = 1.1  # the usual periapsis, in the larger body's radii, so that it clears it
_CENTRAL_ISLAND = (148.0, 212.0)  # degrees, round the middle one of the 3:1's three islands
# A resonance's width grows as √(mu e). These times that are a view's reach in the semi-major axis.
_ISLAND_REACH = 0.42  # of an island's regular core
_CHAIN_REACH = 1.3  # of the whole chain, with the orbits that pass it by
_HEAVIEST_WITH_CHAINS = 2e-3  # with a greater mu, chaos leaves only the cores of the islands
_LEAST_ECC = 0.1  # with which a resonance is sized; a rounder orbit's is ruled by other terms
_L4 = 60.0  # degrees ahead of the smaller body
_HEAVIEST_WITH_HORSESHOES = 0.0015  # with a greater mu, only small tadpoles last
_HEAVIEST_FULL_OF_HORSESHOES = 2e-4  # with a greater mu, most horseshoes are chaotic
# The degrees of longitude that frame the tadpoles of L4.
_LARGE_TADPOLES = (15.0, 150.0)  # the opening view, where horseshoes exist
_SMALL_TADPOLES = (20.0, 110.0)  # the whole view, where they do not
_LEAST_TADPOLES = (38.0, 94.0)  # its opening view, which holds those of the Earth and Moon
_WIDEST_OPENING = 0.07  # and that view's reach in the semi-major axis
_WIDEST_TADPOLES = 0.09  # in the semi-major axis; beyond it, resonances of the libration overlap
_SATELLITES = 2.0  # Hill radii, within which a regular start goes round the smaller body
# A large libration takes these over √mu, in iterates.
_RESONANT_CYCLE = 1.8  # and over the orbit's eccentricity too
_TROJAN_CYCLE = 1.0
_LONGEST_CYCLE = 1 << 16  # iterates; a longer ring is left open, since it would take seconds


def _cycle(factor: float, mu: float) -> int:
    return int(min(factor / math.sqrt(mu), _LONGEST_CYCLE))


class ResonancePortrait(BodyPortrait):
    """It holds Tisserand's constant, 1/a + 2 √(a (1 - e²)) cos i."""

    name = "resonances"
    title = "Resonances"
    about = (
        "Each ring is one orbit of the larger body, at its periapses. In the islands of p:q it "
        "laps p times in q revolutions of the bodies."
    )
    surface = "periapsis"
    body = 0

    @property
    def ring_cycle(self) -> int:
        return _cycle(_RESONANT_CYCLE / self._opening_ecc, self.frame.mu)

    def opening_box(self, near: Floats | None = None) -> Box:
        """Round the islands of one resonance: the 3:1, or that whose islands a state is among."""
        is_whole = self.frame.mu < _HEAVIEST_WITH_CHAINS
        reach = _CHAIN_REACH if is_whole else _ISLAND_REACH
        share = reach * math.sqrt(self.frame.mu * self._opening_ecc)
        axis = self._opening_axis * self.unit
        longitudes = self.box[0] if is_whole else _CENTRAL_ISLAND
        if near is not None:
            longitude, own = self.points(near).tolist()
            lines = (float(each.points[0, 1]) for each in self.resonances(self.box))
            axis = next((each for each in lines if abs(own / each - 1) < share), axis)
            is_central = longitudes[0] < longitude < longitudes[1]
            is_usual = math.isclose(axis, self._opening_axis * self.unit)
            longitudes = longitudes if is_central and is_usual else self.box[0]
        return longitudes, (axis * (1 - share), axis * (1 + share))

    @property
    def _opening_ecc(self) -> float:
        axis = self._opening_axis
        squared = 1 - self._momentum(axis) ** 2 / axis
        return math.sqrt(max(squared, _LEAST_ECC**2))

    def _momentum(self, axis: Any) -> Any:
        """The angular momentum of a start with this semi-major axis."""
        return (self.held["tisserand"] - 1 / axis) / (2 * np.cos(np.radians(self._tilt)))

    @property
    def _opening_axis(self) -> float:
        return (self._mass / _OPENING_LAPS**2) ** (1 / 3)

    def resonances(self, box: Box) -> list[Resonance]:
        return self._mean_motions(1, box)

    def _usual(self, axes: tuple[str, str] | None) -> dict[Quantity, float]:
        """A moon that is close to its planet needs rounder orbits, or they would all hit it."""
        axis = self._opening_axis
        ecc = max(0.0, 1 - _LOWEST_RADII * self.frame.radii[0] / axis)
        clearing = round(1 / axis + 2 * math.sqrt(axis * (1 - ecc**2)), 2)
        tisserand = Quantity("tisserand", "Tisserand", (2.6, 3.8))
        return {tisserand: max(_USUAL_TISSERAND, clearing)} | self._usual_tilt(60.0)

    def _sides(self, axes: tuple[str, str] | None) -> tuple[Quantity, Quantity]:
        title = f"longitude of periapsis from {self.frame.body_phrase(1)} (°)"
        up = self._length_axis(self._axis_quantity(*_INTERIOR), "a", 1.0)
        return Quantity("longitude", title, (0.0, 360.0), 360.0), up

    def _points(self, states: Floats) -> Floats:
        axis, _, _, node, argument, _ = self._elements(states)
        return side_by_side((node + argument) % 360, axis)

    def _spatial(self, across: Floats, up: Floats) -> Floats:
        axis = up / self.unit
        momentum = self._momentum(axis)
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
    about = "Each ring is one orbit. Tadpoles surround L4 or L5, and a horseshoe goes round both."
    pair = "sun-jupiter"
    surface = None
    body = 0

    def resonances(self, box: Box) -> list[Resonance]:
        return [
            Resonance(f"1:1, {name}", np.array([[longitude, 1.0]]))
            for name, longitude in (("L4", _L4), ("L5", 360 - _L4))
        ]

    @property
    def ring_cycle(self) -> int:
        return _cycle(_TROJAN_CYCLE, self.frame.mu)

    def may_be_rings(self, starts: Floats) -> Flags:
        """A satellite of the smaller body is regular too, but these axes would scatter it."""
        offsets = self.section.lift(starts)[:, :3] - self.frame.body_states[1, :3]
        is_clear = np.linalg.norm(offsets, axis=1) > _SATELLITES * hill_radius(self.frame.mu)
        return self.exist(starts) & is_clear

    def opening_box(self, near: Floats | None = None) -> Box:
        """Round the tadpoles of L4, or of L5, unless horseshoes fill the space between them."""
        if self.frame.mu < _HEAVIEST_FULL_OF_HORSESHOES:
            return self.box
        low, high = (
            _LARGE_TADPOLES if self.frame.mu < _HEAVIEST_WITH_HORSESHOES else _LEAST_TADPOLES
        )
        if near is not None and self.points(near)[0] > 180:
            low, high = 360 - high, 360 - low
        reach = min(_WIDEST_OPENING, math.sqrt(8 * self.frame.mu / 3))
        return (low, high), (1 - reach, 1 + reach)

    @property
    def _mass(self) -> float:
        return 1.0

    def _usual(self, axes: tuple[str, str] | None) -> dict[Quantity, float]:
        free = Quantity("free_ecc", "free eccentricity", (0.0, 0.3))
        return {free: 0.0} | self._usual_tilt(40.0)

    def _unmet(self, name: str, value: float) -> str | None:
        if name == "free_ecc" and not 0 <= value < 1 - self.frame.e:
            return f"at least 0 and below {1 - self.frame.e:g}, which is 1 less the primaries' own"
        return super()._unmet(name, value)

    def _sides(self, axes: tuple[str, str] | None) -> tuple[Quantity, Quantity]:
        mu = self.frame.mu
        ends = (0.0, 360.0) if mu < _HEAVIEST_WITH_HORSESHOES else _SMALL_TADPOLES
        # Half again the width of the largest tadpole, which leaves room for horseshoes.
        reach = min(1.5 * math.sqrt(8 * mu / 3), _WIDEST_TADPOLES)
        title = f"mean longitude from {self.frame.body_phrase(1)} (°)"
        axis = Quantity("a", "a, in the primaries' semi-major axis", (1 - reach, 1 + reach))
        up = self._length_axis(
            axis, f"a minus that of {self.frame.body_phrase(1)}", self.unit, origin=1.0
        )
        return Quantity("longitude", title, ends, 360.0), up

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

"""Tilted orbits of the smaller body: their frozen islands, and their lifetimes."""

import math
from typing import Any, Self

import numpy as np

from ...core.arrays import Complexes, Flags, Floats
from ...core.errors import InputError, shortened
from ..bodies.elements import ELEMENT_NAMES
from ..bodies.frames import RotatingFrame
from ..bodies.influence import hill_radius
from ..bodies.osculating import about_body
from ..three_body.return_map import ThreeBodyReturn
from .among_bodies import LEAST_RADII, BodyPortrait, rounded
from .portrait import Box, Quantity, Resonance, cell_centres, side_by_side

KOZAI = "Kozai-Lidov"
# Semi-major axes, in Hill radii.
_USUAL_AXIS = 0.185  # a lunar relay's
_WIDEST_USUAL_AXIS = 0.3  # for a body so large that the usual axis must be raised
_WIDEST_AXIS = 0.45  # few wider orbits stay about the body
# Semi-major axes, in the body's radii, that clear its surface.
_LOWEST_RADII = 1.2  # at the slider's low end
_LOWEST_USUAL_RADII = 1.1  # for a moon that all but fills its Hill sphere, as Phobos does
_FROZEN_SHARE = 0.82  # of the eccentricity that grazes the body, which leaves room for an island
_FROZEN_COSINE = math.sqrt(3 / 5)  # a frozen orbit has cos i = this times √(1 - e²)
_MARGIN = 1.08  # a view's reach over the greatest eccentricity, so that its edge shows
_LEAST_REACH = 0.05  # in eccentricity, so that a view with no orbits still has a size
_LEAST_ECC_AXIS = 0.005  # likewise for a chart of lifetimes, whose orbits may be very low
_OUTLINE_CELLS = 160  # a side, on which the region of lasting orbits is outlined
# The averaged tide puts an island wrong by terms in the bodies' mean motion over the orbit's. These
# are fitted to stability maps with that ratio from 0.02 to 0.1, and only frame a view.
_TIDAL_SWING = 0.5  # of the greatest eccentricity, over e √(1 - e²)
_ISLAND_SHIFT = (8.0, 0.6, 0.0)  # toward a circular orbit, as a polynomial
_ISLAND_MARGIN = 0.4  # round an island, in eccentricity over that ratio
_MOST_ECCENTRIC = 0.999  # which keeps Lidov's integral finite about a body with no size
_KOZAI_CYCLE = 0.5  # times mu / a³, in laps: a large libration, where a small one has about 0.35
_LONGEST_CYCLE = 4096  # laps; an orbit with a longer one is ruled by its body's shape, not the tide
_WIDEST_OF_LARGER = 0.9  # semi-major axis, beyond which an orbit meets the smaller body


def usual_axis(frame: RotatingFrame) -> float:
    """That of an orbit of the smaller body, in the primaries' separation."""
    hill = hill_radius(frame.mu)
    axis = min(max(_USUAL_AXIS * hill, LEAST_RADII * frame.radii[1]), _WIDEST_USUAL_AXIS * hill)
    return max(axis, _LOWEST_USUAL_RADII * frame.radii[1])


def _widest_axis(frame: RotatingFrame) -> float:
    """It leaves a slider room beyond the usual one, even for a body that fills its Hill sphere."""
    least = _WIDEST_AXIS / _WIDEST_USUAL_AXIS * usual_axis(frame)
    return max(_WIDEST_AXIS * hill_radius(frame.mu), least)


def _kozai_laps(frame: RotatingFrame, axis: float) -> int:
    """In a swing of the eccentricity; the semi-major `axis` is in the primaries' separation."""
    return int(min(_KOZAI_CYCLE * frame.mu / max(axis**3, 1e-300), _LONGEST_CYCLE))


class _NodalPortrait(BodyPortrait):
    """Its starts share the longitude of their node, wherever they are along the orbit."""

    @property
    def _grazing(self) -> float:
        """The eccentricity at which an orbit of the held size touches the body."""
        return 1 - self.frame.radii[self.body] * self.unit / max(self.held["a_km"], 1e-300)

    def _node_phase(self, spatial: Floats, times: Floats) -> Complexes:
        relative = about_body(self.frame, spatial, times, self.body)
        poles = np.cross(relative[..., :3], relative[..., 3:])
        return (poles[..., 0] + 1j * poles[..., 1]) / np.linalg.norm(poles, axis=-1)


class FrozenPortrait(_NodalPortrait):
    name = "frozen"
    title = "Frozen orbits"
    about = (
        "Each ring is one orbit, at its apoapses. Inside an island the periapsis stays over one "
        "pole, and the orbit lasts."
    )
    is_round = True
    surface = "apoapsis"
    body = 1

    @property
    def ring_cycle(self) -> int:
        return _kozai_laps(self.frame, self.held["a_km"] / self.unit)

    def slow_cycle(self, box: Box) -> int:
        return self.ring_cycle

    def opening_box(self, near: Floats | None = None) -> Box:
        """Round the orbits that clear the body; or if those form two islands, round one."""
        points = cell_centres(self.box, _OUTLINE_CELLS)[:, _OUTLINE_CELLS // 2 :].reshape(-1, 2)
        lasting = points[self._clears_body(points)]
        if not len(lasting):
            return self.box
        a_cell = float(np.ptp(self.box[0])) / _OUTLINE_CELLS
        if lasting[:, 1].min() < a_cell:
            reach = min(_MARGIN * float(np.abs(lasting).max()) + a_cell, self.box[0][1])
            return (-reach, reach), (-reach, reach)
        ratio = self._motion_ratio
        island = lasting - [0.0, np.polyval(_ISLAND_SHIFT, ratio)]
        margin = a_cell + _ISLAND_MARGIN * ratio
        left, bottom = (island.min(axis=0) - margin).tolist()
        right, top = (island.max(axis=0) + margin).tolist()
        is_lower = near is not None and self.points(near)[1] < 0
        return (left, right), (-top, -bottom) if is_lower else (bottom, top)

    @property
    def _motion_ratio(self) -> float:
        """The bodies' mean motion over the orbit's, which the averaged tide takes to be small."""
        return math.sqrt((abs(self.held["a_km"]) / self.unit) ** 3 / self.frame.mu)

    def _clears_body(self, points: Floats) -> Flags:
        """By the averaged tide, which conserves Lidov's e² (2/5 - sin²i sin²ω).

        An orbit is most eccentric at ω = 90°, where that integral grows with e.
        """
        kozai = self.held["kozai"]

        def integral(ecc: Any, e_sin: Any) -> Any:
            return 0.4 * ecc**2 - (1 - kozai**2 / (1 - ecc**2)) * e_sin**2

        grazing = min(max(self._grazing, 0.0), _MOST_ECCENTRIC)
        # Twice a revolution of the bodies, the tide swings the eccentricity about its average.
        swing = _TIDAL_SWING * self._motion_ratio * grazing * math.sqrt(1 - grazing**2)
        greatest = min(grazing - swing, math.sqrt(max(0.0, 1 - kozai**2)))
        ecc = np.hypot(*points.T)
        clears = ecc < greatest
        clears[clears] = integral(ecc[clears], points[clears, 1]) < integral(greatest, greatest)
        return clears

    def resonances(self, box: Box) -> list[Resonance]:
        square = 1 - abs(self.held["kozai"]) / _FROZEN_COSINE
        if square <= 0:
            return []
        return [Resonance(KOZAI, np.array([[0.0, sign * math.sqrt(square)]])) for sign in (1, -1)]

    def _usual(self, axes: tuple[str, str] | None) -> dict[Quantity, float]:
        if not self.is_spatial:
            raise InputError("frozen orbits are tilted, so they need er3bp-spatial")
        axis = usual_axis(self.frame)
        ecc = _FROZEN_SHARE * max(0.0, 1 - self.frame.radii[1] / axis)
        least = min(_LOWEST_RADII * self.frame.radii[1], axis / 2)
        size = self._axis_quantity(least, _widest_axis(self.frame))
        kozai = Quantity("kozai", "√(1−e²) cos i", (-1.0, 1.0))
        return {size: rounded(axis * self.unit, 3), kozai: round(_FROZEN_COSINE * (1 - ecc**2), 2)}

    def _unmet(self, name: str, value: float) -> str | None:
        if name == "kozai" and abs(value) >= 1:  # at 1 the picture is a single point
            return "between -1 and 1"
        return super()._unmet(name, value)

    def _sides(self, axes: tuple[str, str] | None) -> tuple[Quantity, Quantity]:
        """As far as there are orbits that clear the body."""
        upright = math.sqrt(max(0.0, 1 - self.held["kozai"] ** 2))
        reach = _MARGIN * max(_LEAST_REACH, min(self._grazing, upright))
        ends = (-reach, reach)
        return Quantity("e_cos", "e cos ω", ends), Quantity("e_sin", "e sin ω", ends)

    def _points(self, states: Floats) -> Floats:
        _, ecc, _, _, argument, _ = self._elements(states)
        return side_by_side(ecc * np.cos(np.radians(argument)), ecc * np.sin(np.radians(argument)))

    def _spatial(self, across: Floats, up: Floats) -> Floats:
        ecc = np.hypot(across, up)
        i = np.degrees(np.arccos(self.held["kozai"] / np.sqrt(1 - ecc**2)))
        argument = np.degrees(np.arctan2(up, across))
        return self._with_elements(self.held["a_km"], ecc, i, 0.0, argument, 180.0)

    def _measured(self, state: Floats) -> dict[str, float]:
        axis, ecc, i, *_ = self._elements(state)
        return {"a_km": axis, "kozai": np.sqrt(1 - ecc**2) * np.cos(np.radians(i))}


class ElementPortrait(_NodalPortrait):
    """Over any two elements, holding the other four."""

    name = "lifetimes"
    title = "Lifetimes"
    about = "Over two elements, the shading says how long each orbit lasts."
    surface = "z"
    body = 1
    has_rings = False  # its axes are not one degree of freedom, so orbits would cross

    def slow_cycle(self, box: Box) -> int:
        """Known for tilted orbits of the smaller body, if an iterate is a lap."""
        is_in_laps = isinstance(self.system, ThreeBodyReturn)
        if not (self.body and self.is_spatial and is_in_laps):
            return 0
        if "a_km" in self.held:
            return _kozai_laps(self.frame, self.held["a_km"] / self.unit)
        if self.held.get("i") in (0.0, 180.0):
            return 0
        lowest, _ = box[self.axes.index("a_km")]  # whose cycle is the longest
        return _kozai_laps(self.frame, lowest / self.unit)

    def resonances(self, box: Box) -> list[Resonance]:
        if "a_km" in self.axes:
            return self._mean_motions(self.axes.index("a_km"), box)
        if set(self.axes) != {"ecc", "i"} or not self.body:
            return []
        ecc = np.linspace(0, 1, 200)
        i = np.degrees(np.arccos(_FROZEN_COSINE * np.sqrt(1 - ecc**2)))
        order = [0, 1] if self.axes[0] == "ecc" else [1, 0]
        return [Resonance(KOZAI, side_by_side(ecc, own)[:, order]) for own in (i, 180 - i)]

    def opening_box(self, near: Floats | None = None) -> Box:
        """Without the eccentricities whose periapsis is inside the body."""
        if "ecc" not in self.axes or "a_km" not in self.held:
            return self.box
        reach = _MARGIN * max(self._grazing, _LEAST_ECC_AXIS)
        across, up = (
            (0.0, min(reach, side.ends[1])) if side.name == "ecc" else side.ends
            for side in self.sides
        )
        return across, up

    def phases(self, states: Floats) -> list[Complexes]:
        phases = super().phases(states)
        return phases[:1] if "node" in self.axes else phases

    def over(self, axes: tuple[str, str], state: Floats) -> Self:
        """Other axes. It holds what it did, and the `state`'s values of its former axes."""
        assert self.system is not None
        portrait = type(self)(self.system, axes=axes).through(state)
        return portrait.holding({name: v for name, v in self.held.items() if name not in axes})

    @property
    def elements(self) -> dict[Quantity, float]:
        """All six, with their usual values."""
        if self.body:
            widest = _widest_axis(self.frame)
            axis = usual_axis(self.frame)
        else:
            widest = _WIDEST_OF_LARGER
            axis = widest / 2
        least = min(self.frame.radii[self.body], axis / 2)
        return {
            self._axis_quantity(least, widest): rounded(axis * self.unit, 3),
            Quantity("ecc", "eccentricity", (0.0, 0.9)): 0.0,
            Quantity("i", "inclination (°)", (0.0, 180.0)): 0.0,
            Quantity("node", "node (°)", (0.0, 360.0), 360.0): 0.0,
            Quantity("argument", "argument (°)", (0.0, 360.0), 360.0): 90.0,
            Quantity("anomaly", "true anomaly (°)", (0.0, 360.0), 360.0): 180.0,
        }

    def _usual(self, axes: tuple[str, str] | None) -> dict[Quantity, float]:
        names = [side.name for side in self._sides(axes)]
        return {each: value for each, value in self.elements.items() if each.name not in names}

    def _sides(self, axes: tuple[str, str] | None) -> tuple[Quantity, Quantity]:
        known = {each.name: each for each in self.elements if self.is_spatial or each.name != "i"}
        across, up = axes or (("ecc", "i") if self.is_spatial else ("a_km", "ecc"))
        for name in (across, up):
            if name not in known or across == up:
                raise InputError(
                    f"the axes must be two of {', '.join(known)}, not {shortened(name)}"
                )
        return known[across], known[up]

    def _points(self, states: Floats) -> Floats:
        columns = dict(zip(ELEMENT_NAMES, self._elements(states), strict=True))
        return side_by_side(*(columns[name] for name in self.axes))

    def _spatial(self, across: Floats, up: Floats) -> Floats:
        given = self.held | dict(zip(self.axes, (across, up), strict=True))
        if not self.is_spatial:
            given["i"] = 0.0 if self.held["i"] < 90 else 180.0
        return self._with_elements(*(given[name] for name in ELEMENT_NAMES))

    def _measured(self, state: Floats) -> dict[str, float]:
        return dict(zip(ELEMENT_NAMES, self._elements(state).tolist(), strict=True))


class LargerElementPortrait(ElementPortrait):
    name = "lifetimes-larger"
    title = "Lifetimes about the larger body"
    is_offered = False
    body = 0

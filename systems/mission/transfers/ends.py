"""What a transfer leaves or reaches: a torus, or a low circular orbit.

A point of an end is given by its angles, in turns, and the flow's time. A burn is in the unit of
the primaries' mean speed.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.flow import Stroboscope
from ....core.dynamics.maps import ReturnMap
from ....core.errors import InputError, finite_number, shortened
from ....core.tori.torus import Torus
from ...base import BaseSystem
from ...bodies.influence import hill_radius
from ...registry import make_system
from ...three_body.flow import ThreeBodyFlow, as_three_body, three_body_flow
from ..orbits.anomaly_slices import AnomalySlices
from ..orbits.extrusion import Extrusion

_TURN = 2 * math.pi
_STATES_A_LAP = 9  # of a coast, before it is subdivided
_FLAT = 1e-9  # a height that is only rounding
_PLANAR_SHARE = 0.75  # of the seeds, where both ends may lie in the plane of the primaries
_SEED_BURNS = (3e-4, 0.8)  # from about what leaves a halo to what leaves the pair
_SEED_EXCESS = (0.3, 8.0)  # speeds of escape from the smaller body, in Hill radii a radian


@dataclass(frozen=True, eq=False)
class TorusEnd:
    extrusion: Extrusion

    @property
    def flow(self) -> ThreeBodyFlow:
        return as_three_body(self.extrusion.flow)

    @property
    def size(self) -> int:
        """A section at one energy leaves out the angle along the path."""
        is_whole = isinstance(self.extrusion.section, Stroboscope) or self._slices is not None
        return self.extrusion.torus.dimension + (0 if is_whole else 1)

    @property
    def may_be_planar(self) -> bool:
        return bool(np.abs(self.typical_states[:, 2]).max() < _FLAT)

    @cached_property
    def lap(self) -> float:
        """About one revolution."""
        if stations := self.extrusion.torus.stations:
            return stations.period
        if self._slices:
            return self.extrusion.iterate_time
        return _TURN / float(np.median(self.flow.pace(self.typical_states)))

    @cached_property
    def typical_states(self) -> Floats:
        return self.states(np.random.default_rng(0).random((64, self.size)), np.zeros(64))

    def states(self, angles: Floats, times: Floats, spans: Floats | float = 0.0) -> Floats:
        """Each point after its span."""
        torus = self.extrusion.torus
        section = self.extrusion.section
        if stations := torus.stations:
            natural = replace(stations, basis=np.eye(self.size, dtype=np.int64))
            return natural.states(self.flow, angles, times, spans)
        if self._slices:
            return self._slices.states(
                angles, times if self.flow.forcing_period else 0 * times, spans
            )
        since = times - section.time if self.flow.forcing_period else 0 * times
        if self.size > torus.dimension:
            since = angles[:, -1] * self.extrusion.iterate_time * torus.period
        starts = section.lift(torus.states(angles[:, : torus.dimension]))
        return self.flow.carry(starts, section.time, since + spans)

    def coast(self, angles: Floats, time: float, laps: float) -> tuple[Floats, Floats]:
        """Times and states along so many revolutions from that point, which may be negative."""
        spans = np.linspace(0, laps * self.lap, 1 + round(_STATES_A_LAP * abs(laps)))[1:]
        return time + spans, self.states(np.tile(angles, (len(spans), 1)), time + 0 * spans, spans)

    def laps_earlier(self, angles: Floats, laps: Floats) -> Floats:
        """The angles of the same points when their times are so many forcing periods greater."""
        torus = self.extrusion.torus
        if torus.stations or not self.flow.forcing_period:
            return angles
        if self._slices:
            return self._slices.revolutions_later(angles, laps)
        return angles - np.outer(laps / torus.period, torus.rotation_vector)

    def burn_axes(self, angles: Floats) -> Floats:
        return np.broadcast_to(np.eye(3), (len(angles), 3, 3))

    def seed_angles(self, random: np.random.Generator, count: int, other: "End") -> Floats:
        return random.random((count, self.size))

    def seed_burns(self, random: np.random.Generator, count: int, other: "End") -> Floats:
        """In any direction, and scaled by the pair's own speed near the smaller body."""
        headings = random.standard_normal((count, 3))
        if self.may_be_planar and other.may_be_planar:
            headings[random.random(count) < _PLANAR_SHARE, 2] = 0.0
        sizes = _log_uniform(random, _SEED_BURNS, count)[:, None]
        hill = hill_radius(self.flow.frame.mu)
        reach = np.median(self.flow.frame.distances(self.typical_states, 0.0)[:, 1])
        scale = min(1.0, 6 * max(hill, reach))  # 1 beside the Moon, for which the sizes were chosen
        return scale * sizes * headings / np.linalg.norm(headings, axis=1, keepdims=True)

    @cached_property
    def _slices(self) -> AnomalySlices | None:
        is_return = isinstance(self.extrusion.system, ReturnMap)
        return AnomalySlices(self.extrusion) if is_return else None

    def __str__(self) -> str:
        orbit = self.extrusion.torus.metadata.get("orbit") or {}
        kind = "torus" if self.size > 1 or self.flow.forcing_period else "periodic orbit"
        days = orbit.get("period_days")
        return f"a {kind} of {days:.5g} days" if isinstance(days, float) else f"a {kind}"


@dataclass(frozen=True, eq=False)
class CircleEnd:
    """Its angles are the node, the argument of latitude, and the inclination if that is free.

    A fixed `inclination` is in radians, from the primaries' plane. Burns are outward, along the
    track and across it.
    """

    flow: ThreeBodyFlow
    body: int
    radius: float
    inclination: float | None

    @property
    def size(self) -> int:
        return 3 if self.inclination is None else 2

    @property
    def may_be_planar(self) -> bool:
        return self.inclination in (None, 0.0, math.pi)

    @property
    def mass(self) -> float:
        return self.flow.frame.mu if self.body else 1 - self.flow.frame.mu

    @property
    def lap(self) -> float:
        return _TURN * math.sqrt(self.radius**3 / self.mass)

    @cached_property
    def typical_states(self) -> Floats:
        return self.states(np.random.default_rng(0).random((64, self.size)), np.zeros(64))

    def states(self, angles: Floats, times: Floats) -> Floats:
        frame = self.flow.frame
        outward, along, _ = np.moveaxis(self.burn_axes(angles), -1, 0)
        place = outward * (self.radius / frame.separation(times))[:, None]
        growth = frame.growth(times)
        velocity = along * (math.sqrt(self.mass / self.radius) / frame.speed(times))[:, None]
        velocity -= place * growth[:, None] + np.cross([0, 0, 1], place)
        return frame.body_states[self.body] + np.hstack([place, velocity])

    def coast(self, angles: Floats, time: float, laps: float) -> tuple[Floats, Floats]:
        spans = np.linspace(0, laps * self.lap, 1 + round(_STATES_A_LAP * abs(laps)))[1:]
        start = self.states(angles[None], np.array([time]))
        return time + spans, self.flow.carry(start, time, spans)

    def laps_earlier(self, angles: Floats, laps: Floats) -> Floats:
        return angles

    def burn_axes(self, angles: Floats) -> Floats:
        """As columns (N, 3, 3)."""
        node = _TURN * angles[:, 0]
        latitude = _TURN * angles[:, 1:2]
        tilt = _TURN * angles[:, 2] if self.inclination is None else self.inclination + 0 * node
        line = np.column_stack([np.cos(node), np.sin(node), 0 * node])
        rising = np.column_stack(
            [-line[:, 1] * np.cos(tilt), line[:, 0] * np.cos(tilt), np.sin(tilt)]
        )
        pole = np.column_stack(
            [line[:, 1] * np.sin(tilt), -line[:, 0] * np.sin(tilt), np.cos(tilt)]
        )
        outward = line * np.cos(latitude) + rising * np.sin(latitude)
        along = rising * np.cos(latitude) - line * np.sin(latitude)
        return np.stack([outward, along, pole], axis=-1)

    def seed_angles(self, random: np.random.Generator, count: int, other: "End") -> Floats:
        """Paths meet far more often within a plane, and the best between planar ends lie there."""
        angles = random.random((count, self.size))
        if self.inclination is None and other.may_be_planar:
            is_planar = random.random(count) < _PLANAR_SHARE
            angles[is_planar, 2] = np.rint(2 * angles[is_planar, 2]) / 2
        return angles

    def seed_burns(self, random: np.random.Generator, count: int, other: "End") -> Floats:
        """Along the track, to reach about as far as the other end."""
        reaches = self.flow.frame.distances(other.typical_states, 0.0)[:, self.body]
        reach = random.choice(reaches, count)
        reach *= (reach / self.radius) ** (0.05 * random.standard_normal(count))
        squares = 2 * self.mass * reach / (self.radius * (self.radius + reach))
        if self.body and np.median(reaches) > 2 * (hill := hill_radius(self.flow.frame.mu)):
            squares += (hill * _log_uniform(random, _SEED_EXCESS, count)) ** 2
        return np.outer(np.sqrt(squares) - math.sqrt(self.mass / self.radius), [0, 1, 0])

    def __str__(self) -> str:
        frame = self.flow.frame
        tilt = "" if self.inclination is None else f", inclined {math.degrees(self.inclination):g}°"
        height = frame.length_text(self.radius - frame.radii[self.body])
        return f"a circular orbit {height} above {frame.body_phrase(self.body)}{tilt}"


End = TorusEnd | CircleEnd


def ends_of(
    given: tuple[Torus | str, Torus | str], parameters: dict[str, Any]
) -> tuple[BaseSystem, End, End]:
    """With their spatial system, which the `parameters` choose if neither is a torus."""
    tori = [TorusEnd(Extrusion(each)) for each in given if isinstance(each, Torus)]
    if tori and parameters:
        raise InputError("a torus brings its own system; parameters are for two circular orbits")
    if any(type(each.flow) is not ThreeBodyFlow for each in tori):
        raise InputError("paths between orbits are for the circular and the elliptic problem")
    if len(tori) == 2:
        _check_alike(*(each.flow for each in tori))
    if tori:
        frame = tori[0].flow.frame
        parameters = {"mu": frame.mu, "e": frame.e, **frame.scales.given}
    system = make_system("er3bp-spatial", **_pair_of(given) | {"e": 0.0} | parameters)
    flow = three_body_flow(system)
    _ = flow.frame.units  # refuses a pair whose units are unknown
    first, second = (tori.pop(0) if isinstance(x, Torus) else _circle(x, flow) for x in given)
    return system, first, second


def _log_uniform(random: np.random.Generator, ends: tuple[float, float], count: int) -> Floats:
    return ends[0] * (ends[1] / ends[0]) ** random.random(count)


def _pair_of(given: tuple[Torus | str, Torus | str]) -> dict[str, str]:
    return {} if any(isinstance(each, Torus) for each in given) else {"primaries": "earth-moon"}


def _check_alike(first: ThreeBodyFlow, second: ThreeBodyFlow) -> None:
    one = first.frame
    other = second.frame
    if not math.isclose(one.mu, other.mu, rel_tol=1e-9):
        pairs = (f"{'-'.join(x.bodies)} (mu = {x.mu:.10g})" for x in (one, other))
        raise InputError("the ends have different primaries: {} and {}".format(*pairs))
    shapes = one.scales.shape, other.scales.shape
    if not (shapes[0].is_close(shapes[1]) if shapes[0] and shapes[1] else shapes[0] == shapes[1]):
        raise InputError(
            f"the ends differ in the shape of {one.body_phrase(1)}; find both with the same"
        )
    if one.e != other.e:
        raise InputError(
            f"the ends are at different eccentricities, {one.e:g} and {other.e:g}; find both at one"
        )


def _circle(text: object, flow: ThreeBodyFlow) -> CircleEnd:
    frame = flow.frame
    name, *numbers = str(text).split(":")
    bodies = [body.lower() for body in frame.bodies]
    if len(numbers) not in (1, 2):
        raise InputError(
            f"an end is a torus or BODY:ALTITUDE_KM[:INCLINATION], not {shortened(text)}"
        )
    if name.strip().lower() not in bodies:
        raise InputError(
            f"{shortened(name)} is not one of the primaries; choose {' or '.join(bodies)}"
        )
    body = bodies.index(name.strip().lower())
    if (km := finite_number("the altitude", numbers[0])) <= 0:
        raise InputError(f"an altitude of {km:g} km is not above the ground")
    radius = frame.radii[body] + km / frame.units[0]
    if radius > (most := hill_radius(flow.frame.mu) / 3 if body else 1 / 3):
        raise InputError(
            f"no orbit stays circular more than {frame.length_text(most)} from "
            f"{frame.body_phrase(body)}; give a torus"
        )
    degrees = finite_number("the inclination", numbers[1]) if numbers[1:] else None
    if degrees is not None and not 0 <= degrees <= 180:
        raise InputError(f"an inclination is from 0 to 180 degrees, not {degrees:g}")
    return CircleEnd(flow, body, radius, None if degrees is None else math.radians(degrees))

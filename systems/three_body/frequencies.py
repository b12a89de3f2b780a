"""The frequencies of an orbit about one body, by name. docs/sections.md defines them.

They are those of angles of the osculating orbit, so they are the same on every section and in
every basis of the torus. Unless it says otherwise, a rate here is in turns a cycle of the map.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Complexes, Floats
from ...core.dynamics.crossings import Nodes
from ...core.dynamics.flow import Section, Stroboscope
from ...core.dynamics.paths import carry_through
from ...core.errors import InputError
from ...core.numerics.series import wrapped
from ...core.tori.torus import Torus
from ...core.tori.windings import (
    advance,
    first_states,
    free_directions,
    loops_of,
    short_vectors_across,
    turns_along,
    windings,
)
from ..bodies.elements import eccentricity_vectors
from ..bodies.frames import is_planar, mean_anomaly, rotating_frame, turned
from ..bodies.osculating import about_body, mass_of
from .flow import as_three_body

IN_PLANE = ("lap", "apsides")
IN_SPACE = (*IN_PLANE, "node")
_COUNTED_CYCLES = 6  # over so many, a count of turns is good to a twelfth of one a cycle
_RADIANS_A_NODE = 0.5  # of a path, so that no angle moves half a turn between two nodes
_SAMPLES_AN_ITERATE = 8  # of the eccentricity's free part, which turns slowly
_LEAST_SHARE = 0.1  # of its greatest size, below which a vector's direction is not trusted
_STILL = 1e-9  # a rate that is 0 but for rounding
_ROUND = 0.4  # of its greatest size: a vector that stays above this surely goes round its origin
_GRID_POINTS = 16  # along each angle, which tell apart the short wavenumbers of a reduced basis


@dataclass(frozen=True)
class _Angles:
    """Each is a complex signal whose argument is the angle, on the rotating axes.

    `periapsis` is the eccentricity at the argument of periapsis. With no node, x stands for it.
    """

    latitude: Complexes
    periapsis: Complexes
    node: Complexes
    poles: Floats  # the angular momenta


def named_frequencies(
    section: Section, torus: Torus, states: Floats, body: int
) -> tuple[dict[str, float], bool]:
    """In turns a day, less any that it lacks; and whether its argument of periapsis librates.

    `states` are the first of the torus's orbit.
    """
    with np.errstate(all="ignore"), suppress(InputError):  # if a path cannot be followed
        orbit = OrbitAngles(section, torus, states, body)
        if orbit.is_about_body:
            days = orbit.frame.days(2 * math.pi * orbit.anomaly)
            rates = {name: float(rate / days) for name, rate in orbit.rates().items()}
            known = {name: rate for name, rate in rates.items() if math.isfinite(rate)}
            return known, orbit.librates
    return {}, False


class OrbitAngles:
    """The angles of the osculating orbit about a `body`, on a torus whose orbit begins `states`."""

    @classmethod
    def of(cls, section: Section, torus: Torus, body: int) -> "OrbitAngles":
        with np.errstate(all="ignore"):
            return cls(section, torus, first_states(torus, _COUNTED_CYCLES), body)

    def __init__(self, section: Section, torus: Torus, states: Floats, body: int) -> None:
        self._section = section
        self._torus = torus
        self._body = body
        self.frame = rotating_frame(section.flow)
        self._clock = as_three_body(section.flow).clock_period
        self._starts = states[: _COUNTED_CYCLES * torus.period]
        self._cycles = len(self._starts) / torus.period
        self._spans = section.return_times(self._starts)
        self._loops = loops_of(torus)
        self._is_planar = is_planar(section.lift(states))
        self._on_loops = [self._angles_at(loop) for loop in self._loops]
        self._poles = np.vstack([each.poles for each in self._on_loops])
        self._sense = 1.0 if self._poles[:, 2].mean() > 0 else -1.0

    @cached_property
    def _latitude(self) -> tuple[Floats, float]:
        return self._followed("latitude")

    @cached_property
    def _node(self) -> tuple[Floats, float]:
        return self._followed("node")

    @cached_property
    def _argument(self) -> tuple[Floats, float]:
        return self._followed("periapsis")

    @property
    def is_about_body(self) -> bool:
        """Whether it is an ellipse that goes round the body, all over the torus."""
        sizes = np.linalg.norm(self._poles, axis=1)
        eccentricities = np.abs(np.concatenate([each.periapsis for each in self._on_loops]))
        is_timed = np.isfinite(self._spans).all()
        return bool(
            is_timed and sizes.min() > _LEAST_SHARE * sizes.max() and eccentricities.max() < 1
        )

    @cached_property
    def anomaly(self) -> float:
        """The rate of the primaries' anomaly."""
        if self.clock_winding.any():
            estimate = float(self._spans.sum()) / (self._clock * self._cycles)
            return advance(self._torus, self.clock_winding, estimate) * (self._clock / math.tau)
        torus = self._torus
        if isinstance(self._section, Stroboscope):
            return torus.period * self._section.period / (2 * math.pi)
        # Otherwise the map has no anomaly, as in the circular problem, or keeps in step with it.
        shape = [round(len(self._loops[0]) ** (1 / torus.dimension))] * torus.dimension
        islands = np.array([torus.grid(shape, island=j) for j in range(torus.period)])
        states = torus.observable.invert(islands.reshape(-1, islands.shape[-1]))
        return torus.period * float(self._section.return_times(states).mean()) / (2 * math.pi)

    @cached_property
    def librates(self) -> bool:
        winding, rate = self._argument
        return self._has_periapsis and not self._is_planar and not winding.any() and rate == 0

    def rates(self) -> dict[str, float]:
        node = self._node[1] + self.anomaly  # on axes that do not turn
        rates = {"lap": self._sense * self._latitude[1] + node, "apsides": self._apsides(node)}
        return rates if self._is_planar else rates | {"node": node}

    @property
    def known_windings(self) -> Floats:
        """As rows: those of the latitude, the node and the time, where they are defined.

        A quasi-satellite goes round the smaller body, though it is in orbit about the larger.
        """
        rows = [windings(getattr(each, n) for each in self._on_loops) for n in ("latitude", "node")]
        offsets = (
            self._section.lift(loop)[:, :2] - self.frame.body_states[1, :2] for loop in self._loops
        )
        circling = (
            [] if self._body else [windings(each[:, 0] + 1j * each[:, 1] for each in offsets)]
        )
        known = np.array([*rows, *circling, self.clock_winding])
        return known[np.isfinite(known).all(axis=1)]

    def mean_angles(self) -> dict[str, tuple[Floats, float]]:
        """The wavenumber and the rate of each angle of a slot that the torus has."""
        lap = self._latitude
        named = {} if self._is_planar else {"node": self._node}
        if self._circulates:
            named["libration"] = self._argument
            lap = lap[0] - self._argument[0], lap[1] - self._argument[1]
        elif len(free_directions(self.known_windings)):
            winding, rate = self._free
            winding = self._sense * (winding - self._node[0])
            rate = self._sense * (rate - self.anomaly - self._node[1])
            way = -1 if self.librates and rate < 0 else 1
            named["libration"] = way * winding, way * rate
        return {"lap": lap} | named

    def signals(self, states: Floats, times: Floats) -> dict[str, Complexes]:
        """For each of `mean_angles`, a signal with that wave, whose phase is the angle.

        They are on axes that turn with the primaries' mean anomaly.
        """
        angles = self._angles(states, times, np.asarray(times - mean_anomaly(times, self.frame.e)))
        ecc = np.abs(angles.periapsis)
        lap = angles.latitude / np.abs(angles.latitude)
        if self._has_periapsis:
            lap = np.exp(1j * mean_anomaly(np.angle(lap * angles.periapsis.conj()), ecc))
        libration = ecc - ecc.mean() + 0j if self.librates else angles.periapsis
        return {"lap": lap, "node": angles.node, "libration": libration}

    def shares_of_axes(self, names: Sequence[str]) -> Floats:
        """How far each of `mean_angles` grows when the orbit is turned about z by one unit."""
        if not self._is_planar:
            return np.array([1.0 if name == "node" else 0.0 for name in names])
        is_turned = {"lap": not self._has_periapsis, "libration": True}
        return np.array([self._sense if is_turned[name] else 0.0 for name in names])

    @cached_property
    def _circulates(self) -> bool:
        """Whether it has a periapsis, which goes round."""
        return self._has_periapsis and bool(self._argument[0].any() or self._argument[1])

    def _apsides(self, node: float) -> float:
        """The periapsis's turning, or else that of the eccentricity's free part."""
        if self.librates:
            # The free part turns the other way at high eccentricity, though the orbit does not.
            return self._sense * abs(self._free[1] - node)
        winding, argument = self._argument
        turning = self._sense * argument + node
        is_fixed = not (self._sense * winding + self._node[0] + self.clock_winding).any()
        is_free = self._has_periapsis and not (is_fixed and abs(turning) < _STILL)
        return turning if is_free else self._free[1]

    @cached_property
    def _has_periapsis(self) -> bool:
        """Unlike a nearly circular orbit, whose osculating one is swung round by the tides."""
        sizes = np.abs(np.concatenate([each.periapsis for each in self._on_loops]))
        is_slow = abs(self._argument[1]) < abs(self._latitude[1]) / 2
        return bool(is_slow and sizes.min() > _LEAST_SHARE * sizes.max())

    @cached_property
    def _free(self) -> tuple[Floats, float]:
        """The wavenumber of the eccentricity's free part, and its rate on axes that do not turn.

        Half a turn of the free angle alone reverses that part, so a difference leaves it.
        """
        torus = self._torus
        unknown = np.full(torus.dimension, np.nan), np.nan
        is_co_orbital = abs(self._sense * self._latitude[1] + self._node[1]) < _STILL
        if is_co_orbital and not isinstance(self._section, Stroboscope):
            return unknown  # a quasi-satellite's section is of the free angle itself
        known = np.array([self._latitude[0], self._node[0], self.clock_winding])
        if (free := self._free_part(_free_shifts(known))) is None:
            return unknown
        shift, winding = free
        pair = torus.states(np.array([0 * shift, shift]))
        times = self._section.start_times(pair)
        spans = np.linspace(0, self._spans.sum(), _SAMPLES_AN_ITERATE * len(self._spans) + 1)
        spans = spans[:, None] + wrapped(times[0] - times, self._clock)
        paths = carry_through(self._section.flow, self._section.lift(pair), times, spans)
        own, other = self._eccentricities(self._angles(paths, times + spans)).T
        estimate = turns_along((own - other) * np.exp(1j * spans[:, 0])) / self._cycles
        return winding, advance(torus, winding, float(estimate) - self.anomaly) + self.anomaly

    def _free_part(self, shifts: list[Floats]) -> tuple[Floats, Floats] | None:
        """The shift that changes the eccentricity most surely, and the winding of that change."""
        torus = self._torus
        here = [self._eccentricities(each) for each in self._on_loops]
        best = None
        largest = 0.0
        for shift in shifts:
            there = [self._eccentricities(self._angles_at(loop)) for loop in loops_of(torus, shift)]
            free = [own - other for own, other in zip(here, there, strict=True)]
            if (size := np.abs(np.concatenate(free)).min()) > largest:
                largest = size
                best = shift, free
        if best is None:
            return None
        shift, free = best
        if largest < _ROUND * np.abs(np.concatenate(free)).max():
            return shift, self._strongest_wave(shift)
        winding = windings(free)
        return (shift, winding) if np.isfinite(winding).all() else None

    def _strongest_wave(self, shift: Floats) -> Floats:
        """The wavenumber of the eccentricity's strongest term that the `shift` reverses.

        A libration is a flat ellipse, and the tides can swing it across its own centre. A count of
        its turns is then wrong.
        """
        torus = self._torus
        shape = [_GRID_POINTS] * torus.dimension
        states = torus.observable.invert(torus.grid(shape).reshape(-1, torus.observable.size))
        signal = self._eccentricities(self._angles_at(states)).reshape(shape)
        labels = np.fft.fftfreq(_GRID_POINTS, 1 / _GRID_POINTS)[np.indices(shape)]
        labels = labels.reshape(torus.dimension, -1).T
        sizes = np.abs(np.fft.fftn(signal)).ravel()
        return labels[np.where(labels @ shift % 1 == 0.5, sizes, 0.0).argmax()]

    def _eccentricities(self, angles: _Angles) -> Complexes:
        """At the longitude of periapsis."""
        periapsis = angles.periapsis if self._sense > 0 else angles.periapsis.conj()
        return periapsis * angles.node

    def _followed(self, name: str) -> tuple[Floats, float]:
        """The wavenumber of one of the angles, and its rate."""
        winding = windings(getattr(each, name) for each in self._on_loops)
        estimate = float(turns_along(getattr(self._along, name)).sum()) / self._cycles
        return winding, advance(self._torus, winding, estimate)

    @cached_property
    def clock_winding(self) -> Floats:
        """That of the time, within the forces' period."""
        times = map(self._section.start_times, self._loops)
        return windings(np.exp(1j * (math.tau / self._clock) * each) for each in times)

    @cached_property
    def _along(self) -> _Angles:
        """On the path of each of the first iterates."""
        section = self._section
        times = section.start_times(self._starts)
        nodes = Nodes.along(
            section.flow, section.lift(self._starts), times, self._spans, _RADIANS_A_NODE
        )
        return self._angles(nodes.states, nodes.times)

    def _angles_at(self, states: Floats) -> _Angles:
        return self._angles(self._section.lift(states), self._section.start_times(states))

    def _angles(self, states: Floats, times: Floats, turn: Floats | None = None) -> _Angles:
        """With the orbit first turned about z by so many radians."""
        relative = about_body(self.frame, states, times, self._body)
        if turn is not None:
            relative = np.hstack([turned(relative[:, :3], turn), turned(relative[:, 3:], turn)])
        poles = np.cross(relative[..., :3], relative[..., 3:])
        node = np.ones(poles.shape[:-1], dtype=np.complex128)
        if not self._is_planar:
            node[...] = 1j * poles[..., 0] - poles[..., 1]
            node /= np.abs(node)
        to_node = np.stack([node.real, node.imag, 0 * node.real], axis=-1)
        in_plane = to_node + 1j * np.cross(
            poles / np.linalg.norm(poles, axis=-1, keepdims=True), to_node
        )
        vectors = eccentricity_vectors(relative, mass_of(self.frame, self._body))
        return _Angles(
            np.sum(relative[..., :3] * in_plane, axis=-1),
            np.sum(vectors * in_plane, axis=-1),
            node,
            poles,
        )


def _free_shifts(known: Floats) -> list[Floats]:
    """The shortest half turns of the torus's angles that move none of the `known` ones."""
    free = short_vectors_across(known)
    free = free[(free % 2).any(axis=1)]
    _, firsts = np.unique(free % 2, axis=0, return_index=True)
    return list(free[firsts] / 2)

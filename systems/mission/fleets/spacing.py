"""How far apart a fleet's members are in angle: along their orbits, and between their planes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....core.arrays import Floats
from ....core.numerics.series import even_points, wrapped
from ...bodies.elements import element_rows, sizes_and_shapes
from ...bodies.frames import mean_anomaly
from ..correction.free_flight import TILTED
from ..flights.flight import Flight
from ..sky.forces import GM
from ..sky.frame import SkyFrame

# Columns of `OrbitPlane.angles`.
LAP = 0
NODE = 1
TILT = 2
MOTION = 5
_BARELY_TILTED = 0.02  # the sine of an inclination below which the node may go anywhere
_STEADY_SIZE = 0.25  # of the semi-major axis: one that swings by more belongs to no ellipse
_SAMPLES = 8000  # about one a lap on the longest flight, so that no lap is miscounted


def scattered_times(span: float, count: int) -> Floats:
    """From 0, one in each of `count` equal parts. Even steps might keep time with the laps."""
    shares = (even_points(count, 1)[:, 0] + 0.5) % 1
    return span * (np.arange(count) + shares) / count


@dataclass(frozen=True, eq=False)
class OrbitPlane:
    """The plane that elements are taken on, by its `axes` as columns, (T, 3, 3) or (3, 3).

    Orbits that lie near it have no node. They go round it in one `sense`, which is otherwise 0.
    """

    axes: Floats
    gm: float
    sense: float

    @classmethod
    def of(cls, flight: Flight, times: Floats, is_equator: bool) -> "OrbitPlane":
        """That of the primaries' orbit at each time, or else the Earth's equator."""
        frame = flight.frame
        assert isinstance(frame, SkyFrame)
        axes = np.eye(3) if is_equator else frame.line_of_primaries(times)[0]
        tilted = cls(axes, GM[flight.centre], 0.0)
        tilts = tilted.angles(flight.arcs.at(times))[:, TILT]
        if np.sin(tilts).min() > TILTED:
            return tilted
        return cls(axes, tilted.gm, math.copysign(1.0, np.cos(tilts).mean()))

    def angles(self, states: Floats) -> Floats:
        """Of states (..., T, 6) about the body, in radians. NaN for what is no ellipse.

        They are the mean argument of latitude, the node, the inclination, the eccentricity vector
        and the mean motion.
        """
        turned = (states.reshape(*states.shape[:-1], 2, 3) @ self.axes).reshape(states.shape)
        with np.errstate(all="ignore"):
            axis, ecc, *degrees = np.moveaxis(element_rows(turned, self.gm), -1, 0)
            tilt, node, argument, anomaly = np.radians(degrees)
            if self.sense:
                argument = argument + self.sense * node
                node = np.zeros_like(node)
            lap = argument + mean_anomaly(anomaly, ecc)
            shape = ecc * np.cos(argument), ecc * np.sin(argument)
            return np.stack([lap, node, tilt, *shape, np.sqrt(self.gm / axis**3)], axis=-1)


def angles_apart(angles: Floats, leaders: Floats, times: Floats) -> Floats:
    """One orbit's `angles` (T, 6) less another's, with whole turns counted from the first time."""
    gaps = angles - leaders
    rates = gaps[:, MOTION]
    expected = np.append(0.0, np.cumsum(np.diff(times) * (rates[1:] + rates[:-1]) / 2))
    gaps[:, LAP] = expected + np.unwrap(gaps[:, LAP] - expected)
    gaps[:, NODE] = np.unwrap(gaps[:, NODE])
    for column in (LAP, NODE):
        gaps[:, column] -= gaps[0, column] - wrapped(gaps[0, column], math.tau)
    return gaps


@dataclass(frozen=True)
class Movement:
    """Of the spacing over the span, in degrees, each for the pair of members where it is greatest.

    `total` is from least to greatest, `drift` is its straight line's, and `swing` is about that.
    """

    total: float
    drift: float
    swing: float

    @classmethod
    def of(cls, degrees: Floats, times: Floats) -> "Movement":
        """`degrees` (N, T) are each member's from any one of them."""
        slopes = np.polyfit(times, degrees.T, 1)[0]
        swings = degrees - np.outer(slopes, times)

        def widest(rows: Floats) -> float:
            return max(float(np.ptp(rows - row, axis=1).max()) for row in rows)

        return cls(widest(degrees), float(np.ptp(slopes) * np.ptp(times)), widest(swings))


@dataclass(frozen=True, eq=False)
class Spacing:
    """Each member's degrees (N, T) from the first, at `times`. Without a node, `nodes` is None."""

    times: Floats
    laps: Floats
    nodes: Floats | None

    @cached_property
    def along_orbit(self) -> Movement:
        return Movement.of(self.laps, self.times)

    @cached_property
    def of_planes(self) -> Movement | None:
        return None if self.nodes is None else Movement.of(self.nodes, self.times)


def is_ellipse(flight: Flight) -> bool:
    """Whether it laps its centre on an orbit that keeps its size, unlike a halo."""
    axes, ecc = sizes_and_shapes(flight.arcs.states, GM[flight.centre])
    return bool(ecc.max() < 1 and np.ptp(axes) < _STEADY_SIZE * axes.min())


def spacing_of(flights: Sequence[Flight], is_equator: bool = False) -> Spacing | None:
    """None unless they are all ellipses, and all have a node to count from if the first has."""
    if not all(map(is_ellipse, flights)):
        return None
    times = scattered_times(float(flights[0].arcs.times[-1]), _SAMPLES)
    plane = OrbitPlane.of(flights[0], times, is_equator)
    angles = [plane.angles(flight.arcs.at(times)) for flight in flights]
    gaps = np.degrees([angles_apart(own, angles[0], times) for own in angles])
    if plane.sense:
        return Spacing(times, gaps[..., LAP], None)
    has_nodes = all(np.sin(own[:, TILT]).min() > _BARELY_TILTED for own in angles)
    return Spacing(times, gaps[..., LAP], gaps[..., NODE]) if has_nodes else None

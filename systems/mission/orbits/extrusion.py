"""A torus of a map, carried along the flow to the continuous orbit among the bodies.

A span is the true anomaly past the section, in radians. Results are spatial states.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ....core.arrays import Floats
from ....core.errors import InputError, finite_array
from ....core.paths import carry_through, followed, one_path
from ....core.system import ReturnMap, section_of
from ....core.torus import Torus
from ...base import BaseSystem
from ...bodies.frames import frame_of
from ...registry import SYSTEMS, example_parameters, make_system

MAX_REVOLUTIONS = 10_000
MAX_STATES = 5_000_000
NEEDS_FLOW = "a system with a flow among bodies, such as er3bp-spatial"
NEEDS_STROBOSCOPE = "this needs a stroboscopic torus; find one with --section stroboscopic"


class Extrusion:
    """The ways along a torus's flow. The system may be any whose flow has a rotating frame."""

    def __init__(self, torus: Torus) -> None:
        self.torus = torus
        self.system = system_of(torus)
        section = section_of(self.system)
        frame = frame_of(self.system)
        assert section is not None and frame is not None
        self.section = section
        self.flow = section.flow
        self.frame = frame

    def states(self, theta: Floats, spans: Floats, island: int = 0) -> Floats:
        """The points at `theta` (N, d) after each of `spans`, (F,) or (F, N), as (F, N, 6)."""
        starts = self.section.lift(self.torus.states(theta, island)).reshape(-1, 6)
        if stations := self.torus.stations:
            angles = theta.reshape(-1, self.torus.dimension)
            each = spans[:, None] if spans.ndim == 1 else spans
            return followed(stations.states(self.flow, angles, self.section.time, each))
        return carry_through(self.flow, starts, self.section.time, spans)

    def iterate(self, theta: Floats, shares: Floats, island: int = 0) -> tuple[Floats, Floats]:
        """The anomalies (F, N) and states (F, N, 6) at `shares` of the way to the next iterate."""
        spans = np.outer(shares, self.section.return_times(self.torus.states(theta, island)))
        return self.section.time + spans, self.states(theta, spans, island)

    def path(self, theta: Floats, spans: Floats) -> Floats:
        """The one orbit through `theta` (d,), as (F, 6)."""
        if self.torus.stations:
            return self.states(theta[None], spans)[:, 0]
        start = self.section.lift(self.torus.states(theta[None]))[0]
        return one_path(self.flow, start, self.section.time, spans)

    @cached_property
    def iterate_time(self) -> float:
        """The mean over the torus, which a smooth function's few samples give closely."""
        torus = self.torus
        shape = [round(512 ** (1 / torus.dimension))] * torus.dimension
        grids = np.array([torus.grid(shape, island=island) for island in range(torus.period)])
        states = torus.observable.invert(grids.reshape(-1, grids.shape[-1]))
        return float(self.section.return_times(states).mean())

    @cached_property
    def quickest_pace(self) -> float:
        """The most radians that a path on the torus turns in unit time, roughly."""
        theta = np.arange(16)[:, None] * self.torus.rotation_vector
        return float(self.flow.pace(self.iterate(theta, np.linspace(0, 1, 129))[1]).max())


def can_extrude(torus: Torus) -> bool:
    example = _example_of(torus)
    is_among_bodies = example is not None and frame_of(example) is not None
    return is_among_bodies and not isinstance(example, ReturnMap)


def _example_of(torus: Torus) -> BaseSystem | None:
    name = torus.metadata.get("system")
    return make_system(name, **example_parameters(name)) if name in SYSTEMS else None


def system_of(torus: Torus) -> BaseSystem:
    """The three-body system that `torus` belongs to."""
    name = torus.metadata.get("system")
    if isinstance(_example_of(torus), ReturnMap):
        raise InputError(NEEDS_STROBOSCOPE)
    if not can_extrude(torus):
        raise InputError(f"this needs {NEEDS_FLOW}; the torus is of {name or 'imported samples'}")
    system = make_system(str(name), **(torus.metadata.get("parameters") or {}))
    if torus.observable.state_size != len(system.coordinates):
        raise InputError(f"the torus is damaged: its states are not those of {name}")
    return system


def extrude(
    torus: Torus,
    theta: ArrayLike,
    spans: ArrayLike,
    *,
    island: int = 0,
    frame: str = "rotating",
    units: str = "model",
) -> Floats:
    """The torus's points at angles `theta` (N, d) after each of `spans` (F,), as (F, N, 6)."""
    extrusion = Extrusion(torus)
    checked = _checked_spans(spans)
    angles = finite_array("theta", theta)
    if angles.size // torus.dimension * len(checked) > MAX_STATES:
        raise InputError(f"an extrusion holds at most {MAX_STATES} states; ask for fewer")
    anomalies = extrusion.section.time + checked[:, None]
    return extrusion.frame.convert(
        extrusion.states(angles, checked, island), anomalies, frame, units
    )


def follow(
    torus: Torus,
    spans: ArrayLike,
    *,
    theta: ArrayLike | None = None,
    frame: str = "rotating",
    units: str = "model",
) -> Floats:
    """The one orbit through the angles `theta` (default: the start), as (F, 6)."""
    angles = np.zeros(torus.dimension) if theta is None else finite_array("theta", theta).ravel()
    if len(angles) != torus.dimension:
        raise InputError(f"theta needs {torus.dimension} values for this torus, not {len(angles)}")
    extrusion = Extrusion(torus)
    checked = _checked_spans(spans)
    anomalies = extrusion.section.time + checked
    return extrusion.frame.convert(extrusion.path(angles, checked), anomalies, frame, units)


def body_positions(
    torus: Torus, spans: ArrayLike, *, frame: str = "rotating", units: str = "model"
) -> Floats:
    """The larger and the smaller body at each of `spans`, as (F, 2, 3)."""
    extrusion = Extrusion(torus)
    checked = _checked_spans(spans)
    states = np.tile(extrusion.frame.body_states, (len(checked), 1, 1))
    anomalies = extrusion.section.time + checked[:, None]
    return extrusion.frame.convert(states, anomalies, frame, units)[..., :3]


def body_sizes(torus: Torus, units: str = "model") -> dict[str, float]:
    """The radius of each body by name, larger first, in km or else in semi-major axes."""
    frame = Extrusion(torus).frame
    unit = frame.units[0] if units == "km" else 1.0
    return dict(zip(frame.scales.bodies, (unit * r for r in frame.scales.radii), strict=True))


def _checked_spans(spans: ArrayLike) -> Floats:
    checked = finite_array("the spans", spans).ravel()
    if np.any(np.abs(checked) > 2 * math.pi * MAX_REVOLUTIONS):
        raise InputError(f"an orbit is followed for at most {MAX_REVOLUTIONS} revolutions")
    return checked

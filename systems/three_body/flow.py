"""The flow of the restricted three-body problem, in the pulsating rotating frame."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ...core.arrays import Floats, Integers
from ...core.dynamics.crossings import Nodes, least
from ...core.dynamics.flow import Motion, Times
from ...core.dynamics.maps import SymplecticMap
from ...core.newton.periodic_orbit import PeriodicOrbit
from ...core.newton.shooting import Loop
from ..bodies.frames import SPATIAL, RotatingFrame, sizes_from
from ..bodies.primaries import lagrange_points
from . import flow_kernel
from .separations import separations
from .tableau import packed_tableau

_TURNING = np.array([[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 0.0]])


@dataclass(frozen=True)
class ThreeBodyFlow:
    """Implements `Flow`. Time is the primaries' true anomaly."""

    frame: RotatingFrame
    coordinates = SPATIAL
    model_name: ClassVar[str] = "three-body"
    further_bodies: ClassVar[tuple[str, ...]] = ()  # that pull, beside the primaries
    model_notes: ClassVar[tuple[str, ...]] = (  # for the comments of an ephemeris
        "This trajectory is of the ER3BP model (elliptic restricted three-body problem).",
        "It is not a real ephemeris: two point masses move on one fixed Kepler ellipse.",
    )

    @property
    def forcing_period(self) -> float | None:
        return 2 * math.pi if self.frame.e else None

    @property
    def forcing(self) -> tuple[str, float]:
        return "e", self.frame.e

    def weakened(self, share: float) -> "ThreeBodyFlow":
        return self.with_forcing(share * self.forcing[1])

    def with_forcing(self, value: float) -> "ThreeBodyFlow":
        return ThreeBodyFlow(replace(self.frame, e=value))

    def carry(self, states: Floats, times: Times, spans: Times) -> Floats:
        return self._run(states, times, spans, 1)[..., 0, :]

    def linearize(self, states: Floats, times: Times, spans: Times) -> tuple[Floats, Floats]:
        images = self._run(states, times, spans, 7)
        return images[..., 0, :], images[..., 1:, :].swapaxes(-1, -2)

    @property
    def has_separations(self) -> bool:
        """Their kernel knows only the primaries."""
        return not self.further_bodies

    def separations(
        self, states: Floats, times: Floats, spans: Floats, samples: int
    ) -> tuple[Integers, Floats, Floats]:
        return separations(self.frame, states, times, spans, samples)

    def rates(self, states: Floats, times: Times) -> Floats:
        position, velocity = states[..., :3], states[..., 3:]
        offsets, distances = self._offsets(states)
        pull = np.sum(offsets * (self._masses / distances**3)[..., None], axis=-2)
        nearness = 1 + self.frame.e * np.cos(times)[..., None]
        force = (position - pull) / nearness + 2 * velocity @ _TURNING.T - position * [0, 0, 1]
        return np.concatenate(np.broadcast_arrays(velocity, force), axis=-1)

    def pace(self, states: Floats, times: Times = 0.0) -> Floats:
        distances = self._offsets(states)[1]
        speed = np.sum(states[..., 3:, None] ** 2, axis=-2)
        return np.sqrt(1 + np.max((speed + self._masses / distances) / distances**2, axis=-1))

    def symplectic_form(self) -> Floats:
        """dq ∧ dp, with the momenta written in velocities."""
        return np.block([[-2 * _TURNING, np.eye(3)], [-np.eye(3), np.zeros((3, 3))]])

    def jacobi(self, states: Floats) -> Floats:
        """C = x² + y² + 2(1 - mu)/r1 + 2 mu/r2 - v², which is constant when e = 0."""
        gravity = np.sum(self._masses / self._offsets(states)[1], axis=-1)
        return 2 * gravity + states**2 @ [1, 1, 0, -1, -1, -1]

    def energy(self, states: Floats) -> Floats:
        """The Hamiltonian of the circular problem."""
        return -self.jacobi(states) / 2

    def describe(self, nodes: Nodes, periods: Sequence[float]) -> list[dict[str, Any]]:
        """The fields of a `PeriodicOrbit` that belong to this problem, for each closed path."""
        frame = self.frame
        described = []
        lowest = least(nodes, frame.reaches)
        for start, period, own in zip(nodes.states[0], periods, lowest, strict=True):
            inside = np.flatnonzero(own[:2] < frame.radii).tolist()
            notes = (f"the orbit passes inside {frame.body_phrase(body)}" for body in inside)
            facts: dict[str, Any] = {"notes": tuple(notes)}
            if self.forcing_period is None:
                facts["jacobi"] = float(self.jacobi(start))
            if frame.has_units:
                facts["period_days"] = float(frame.days(period))
                facts |= {f"{k}_km": v * frame.units[0] for k, v in sizes_from(own).items()}
            described.append(facts)
        return described

    def describe_torus(self, orbit: PeriodicOrbit, mesh: Any) -> dict[str, Any]:
        """For the metadata of the torus `mesh` around `orbit`, whose Ax, Ay and Az these are."""
        frame = self.frame
        facts = {"jacobi": None if self.forcing_period else float(self.jacobi(mesh.grid).mean())}
        if not frame.has_units:
            return facts
        sizes = {key: getattr(orbit, key) for key in ("ax_km", "ay_km", "az_km", "centre_y_km")}
        days = frame.days(mesh.period)
        km = mesh.width * frame.units[0]
        return {"period_days": days, "amplitude_km": km} | sizes | facts

    def remark_without_mode(self, loop: Loop) -> str:
        """Between its halo and its axial branch points, a Lyapunov orbit has two saddles."""
        x = loop.states[:, 0]
        multipliers = loop.multipliers
        points = lagrange_points(self.frame.mu)
        around = [name for name in ("L1", "L2") if x.min() < points[name][0] < x.max()]
        if len(around) != 1 or loop.states[:, [2, 5]].any() or (multipliers.real < 0).any():
            return ""
        return (
            f"; a Lissajous of this energy surrounds {around[0].lower()}-vertical, at the Jacobi "
            f"constant {self.jacobi(loop.states[0]):.7g}"
        )

    @property
    def _masses(self) -> Floats:
        return np.array([1 - self.frame.mu, self.frame.mu])

    def _offsets(self, states: Floats) -> tuple[Floats, Floats]:
        offsets = states[..., None, :3] - self.frame.body_states[:, :3]
        return offsets, np.sqrt(np.sum(offsets**2, axis=-1))

    def _run(self, states: Floats, times: Times, spans: Times, vectors: int) -> Floats:
        shape = np.broadcast_shapes(states.shape[:-1], np.shape(times), np.shape(spans))
        starts = np.empty((*shape, 6))
        clocks = np.empty((2, *shape))
        starts[...] = states
        clocks[0] = times
        clocks[1] = spans
        images = np.full((*shape, vectors, 6), np.nan)
        flow_kernel.carry(
            packed_tableau(),
            self.frame.mu,
            self.frame.e,
            starts.reshape(-1, 6),
            *clocks.reshape(2, -1),
            images.reshape(-1, vectors, 6),
        )
        return images


def as_three_body(flow: Motion) -> ThreeBodyFlow:
    """For a flow that is known to be one, and has come back from code that takes any."""
    assert isinstance(flow, ThreeBodyFlow)
    return flow


def three_body_flow(system: SymplecticMap) -> ThreeBodyFlow:
    """Of a system that is known to be cut from one."""
    section = system.section
    assert section is not None
    return as_three_body(section.flow)

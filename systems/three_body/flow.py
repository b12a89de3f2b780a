"""The flow of the restricted three-body problem, in the pulsating rotating frame."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ...core.arrays import Floats, Integers
from ...core.dynamics.crossings import Nodes, least
from ...core.dynamics.flow import Motion, Times, as_rows
from ...core.dynamics.maps import SymplecticMap
from ...core.newton.periodic_orbit import PeriodicOrbit
from ...core.newton.shooting import Loop
from ..bodies.frames import SPATIAL, RotatingFrame, sizes_from
from ..bodies.primaries import lagrange_points
from . import flow_kernel
from .forces import Forces, ShapeForce
from .integrator import Er3bpConstants
from .separations import separations
from .tableau import packed_tableau

_TURNING = np.array([[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 0.0]])


@dataclass(frozen=True)
class ThreeBodyFlow:
    """Implements `Flow`. Time is the primaries' true anomaly."""

    frame: RotatingFrame
    coordinates = SPATIAL
    further_bodies: ClassVar[tuple[str, ...]] = ()  # that pull, beside the primaries
    _problem: ClassVar[str] = "three-body"
    _description: ClassVar[tuple[str, ...]] = (
        "This trajectory is of the ER3BP model (elliptic restricted three-body problem).",
        "It is not a real ephemeris: two point masses move on one fixed Kepler ellipse.",
    )

    @cached_property
    def forces(self) -> Forces:
        return forces_of(self.frame)

    @property
    def clock_period(self) -> float:
        """The time after which the forces repeat. A section's states keep their time within it."""
        return 2 * math.pi

    @cached_property
    def constants(self) -> Er3bpConstants:
        """What the integrator needs, from the time 0."""
        frame = self.frame
        return Er3bpConstants(frame.mu, frame.e, 0.0, frame.radii, self.forces, self.clock_period)

    @property
    def model_name(self) -> str:
        """Such as "three-body", or "three-body + J2, C22"."""
        return self._problem if self.forces.shape is None else f"{self._problem} + J2, C22"

    @property
    def model_notes(self) -> tuple[str, ...]:
        """For the comments of an ephemeris."""
        if (shape := self.frame.scales.shape) is None:
            return self._description
        return (
            *self._description,
            f"The spacecraft also feels the shape of {self.frame.body_phrase(1)}, whose equator is "
            "in the plane of that orbit.",
            "Its long axis turns uniformly, and points at the larger body at periapsis.",
            f"Unnormalised J2 = {shape.j2:.16g}",
            f"Unnormalised C22 = {shape.c22:.16g}",
            f"Reference radius = {shape.radius * self.frame.units[0]:.16g} km",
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

    def separations(
        self, states: Floats, times: Floats, spans: Floats, samples: int
    ) -> tuple[Integers, Floats, Floats]:
        return separations(self.frame, self.constants, states, times, spans, samples)

    def rates(self, states: Floats, times: Times) -> Floats:
        rows, (clocks,) = as_rows(states, times)
        rates = np.empty_like(rows)
        flow_kernel.write_rates(
            self.frame.mu,
            self.frame.e,
            self.forces,
            rows.reshape(-1, 6),
            clocks,
            rates.reshape(-1, 6),
        )
        return rates

    def pace(self, states: Floats, times: Times = 0.0) -> Floats:
        offsets = states[..., None, :3] - self.frame.body_states[:, :3]
        distances = np.sqrt(np.sum(offsets**2, axis=-1))
        squared_speeds = np.sum(states[..., 3:, None] ** 2, axis=-2)
        squared_rates = (squared_speeds + self._masses / distances) / distances**2
        return np.sqrt(1 + np.max(squared_rates, axis=-1))

    def symplectic_form(self) -> Floats:
        """dq ∧ dp, with the momenta written in velocities."""
        return np.block([[-2 * _TURNING, np.eye(3)], [-np.eye(3), np.zeros((3, 3))]])

    def jacobi(self, states: Floats) -> Floats:
        return self.frame.jacobi(states)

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

    def _run(self, states: Floats, times: Times, spans: Times, vectors: int) -> Floats:
        starts, clocks = as_rows(states, times, spans)
        images = np.full((*starts.shape[:-1], vectors, 6), np.nan)
        frame = self.frame
        flow_kernel.carry(
            packed_tableau(),
            frame.mu,
            frame.e,
            self.forces,
            starts.reshape(-1, 6),
            *clocks,
            images.reshape(-1, vectors, 6),
        )
        return images


def forces_of(frame: RotatingFrame) -> Forces:
    """Those that the two bodies have beside their masses."""
    if (shape := frame.scales.shape) is None:
        return Forces()
    latus = 1 - frame.e**2
    strength = frame.mu * (shape.radius / latus) ** 2
    return Forces(ShapeForce(strength * shape.j2, 3 * strength * shape.c22, math.sqrt(latus)))


def as_three_body(flow: Motion) -> ThreeBodyFlow:
    """For a flow that is known to be one, and has come back from code that takes any."""
    assert isinstance(flow, ThreeBodyFlow)
    return flow


def three_body_flow(system: SymplecticMap) -> ThreeBodyFlow:
    """Of a system that is known to be cut from one."""
    section = system.section
    assert section is not None
    return as_three_body(section.flow)

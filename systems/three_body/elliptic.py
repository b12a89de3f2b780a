"""The ER3BP as a map: one revolution of the primaries, in the pulsating rotating frame."""

import math
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, finite_number
from ...core.flow import Stroboscope
from ...core.paths import followed
from ...core.trajectory import Fate, OrbitBatch, Trajectory
from ..base import BaseSystem, Landmark, Parameter
from ..bodies.frames import SPATIAL, RotatingFrame
from ..bodies.primaries import PRIMARIES, lagrange_points
from ..bodies.scales import MASS_PARAMETER, SIZE_PARAMETERS, mass_ratio, scales_for
from .flow import ThreeBodyFlow
from .integrator import ESCAPE_RADIUS, Er3bpConstants, integrate, integrate_batch
from .kernels import MAX_STEPS


class Er3bp(BaseSystem):
    """The larger primary is at x = -mu. Velocities are per unit true anomaly.

    Units and radii default to those of the named pair with this mass ratio, if there is one.
    """

    parameter_list = (
        MASS_PARAMETER,
        Parameter("e", "eccentricity of the primaries' orbit", PRIMARIES["earth-moon"].e),
        Parameter("f0", "true anomaly of the section, in radians", 0.0, required=False),
        *SIZE_PARAMETERS,
    )

    def __init__(
        self,
        mu: float | str,
        e: float | str,
        f0: float | str = 0.0,
        *,
        length_km: float | str | None = None,
        time_s: float | str | None = None,
        radius1_km: float | str | None = None,
        radius2_km: float | str | None = None,
    ) -> None:
        mu = mass_ratio(mu)
        e = finite_number("e", e)
        f0 = finite_number("f0", f0)
        if not 0 <= e < 1:
            raise InputError(f"the eccentricity e must be at least 0 and below 1, not {e:g}")
        self.scales = scales_for(
            mu, length_km=length_km, time_s=time_s, radius1_km=radius1_km, radius2_km=radius2_km
        )
        self.parameters = {"mu": mu, "e": e, "f0": f0, **self.scales.given}
        self.model = Er3bpConstants(mu, e, math.remainder(f0, 2 * math.pi), self.scales.radii)
        self._frame = RotatingFrame(mu, e, self.scales)
        flow = ThreeBodyFlow(self._frame)
        columns = tuple(map(SPATIAL.index, self.coordinates))
        self.section = Stroboscope(flow, self.model.f0, 2 * math.pi, columns)

    def extend(self, trajectory: Trajectory, length: int) -> Trajectory:
        if trajectory.fate != Fate.BOUNDED:
            return trajectory
        known = self.to_spatial(trajectory.states)
        run = integrate(self.model, known, length, trajectory.steps, trajectory.variable_steps)
        notes = {
            Fate.BOUNDED: "",
            Fate.ESCAPED: f"went beyond {ESCAPE_RADIUS:g} times the primaries' separation",
            Fate.COLLIDED: f"hit {self.scales.body_phrase(run.body or 0)}",
            Fate.STALLED: f"needs more than {MAX_STEPS} integration steps a period",
        }
        if run.fate == Fate.COLLIDED and not run.end_time and self.scales.length_km:
            gap = np.linalg.norm(known[0, :3] - self._frame.body_states[run.body or 0, :3])
            km = gap * self._frame.separation(self.model.f0) * self.scales.length_km
            notes[run.fate] += f" (it starts inside, {km:.0f} km from the centre)"
        states = self.section.project(run.states)
        return Trajectory(
            states,
            run.fate,
            run.end_time,
            notes[run.fate],
            run.steps,
            run.variable_steps,
            end_remedy=self.scales.remark_on_units(known[0, :3]),
        )

    def jacobians(self, states: Floats) -> Floats:
        return self.section.jacobians(states)

    def flow(self, states: Floats, anomaly: float, span: float) -> Floats:
        """Rows of spatial `states` carried from true anomaly `anomaly` through `span`."""
        return followed(self.section.flow.carry(states, anomaly, span))

    def to_spatial(self, states: Floats) -> Floats:
        """States as x, y, z, vx, vy, vz."""
        return states if states.shape[-1] == len(SPATIAL) else self.section.lift(states)

    def symplectic_form(self) -> Floats:
        columns = self.section.columns
        return self.section.flow.symplectic_form()[np.ix_(columns, columns)]

    def example_state(self) -> Floats:
        x, y = lagrange_points(self.model.mu)["L4"]
        return self.section.project(np.array([x + 0.002, y, 0.02, 0.0, 0.0, 0.0]))

    def view_ranges(self) -> dict[str, tuple[float, float]]:
        reach = {"x": 1.5, "y": 1.5, "z": 0.5, "vx": 1.0, "vy": 1.0, "vz": 0.5}
        return {name: (-reach[name], reach[name]) for name in self.coordinates}

    def derived_coordinates(self) -> dict[str, Floats]:
        x, y, _, vx, vy, vz = self.section.project(np.eye(len(SPATIAL)))
        momenta = {"px": vx - y, "py": vy + x, "pz": vz}
        return dict(list(momenta.items())[: len(self.coordinates) // 2])

    def landmarks(self) -> list[Landmark]:
        model = self.model
        separation = (1 - model.e**2) / (1 + model.e * math.cos(model.f0))
        bodies = [
            Landmark(name, {"x": index - model.mu, "y": 0.0, "z": 0.0}, radius / separation)
            for index, (name, radius) in enumerate(
                zip(self.scales.bodies, model.radii, strict=True)
            )
        ]
        points = lagrange_points(model.mu).items()
        return bodies + [Landmark(name, {"x": x, "y": y, "z": 0.0}) for name, (x, y) in points]

    def _batch(self, starts: Floats, length: int) -> OrbitBatch:
        batch = integrate_batch(self.model, self.to_spatial(starts), length)
        return replace(batch, states=self.section.project(batch.states))


class PlanarEr3bp(Er3bp):
    name = "er3bp-planar"
    title = "Elliptic three-body problem, planar"
    coordinates = ("x", "y", "vx", "vy")

    @property
    def spatial(self) -> "SpatialEr3bp":
        """Where the tori around its periodic orbits lie, since some leave the plane."""
        return SpatialEr3bp(**self.parameters)


class SpatialEr3bp(Er3bp):
    name = "er3bp-spatial"
    title = "Elliptic three-body problem, spatial"
    coordinates = SPATIAL

"""The ER3BP as a map: one revolution of the primaries, in the pulsating rotating frame."""

import math
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ...core.arrays import Floats
from ...core.dynamics.flow import Stroboscope
from ...core.dynamics.maps import Sectioned
from ...core.dynamics.paths import followed
from ...core.errors import finite_number
from ...core.results.outcome import Outcome
from ...core.trajectory import Fate, OrbitBatch, Trajectory
from ..base import BaseSystem, Landmark, Parameter
from ..bodies.elements import ELEMENT_NAMES
from ..bodies.frames import SPATIAL, RotatingFrame
from ..bodies.osculating import orbited_body
from ..bodies.primaries import lagrange_points
from ..bodies.scales import (
    BODY_WORDS,
    ECCENTRICITY_PARAMETER,
    MASS_PARAMETER,
    SIZE_PARAMETERS,
    eccentricity,
    mass_ratio,
    scales_for,
)
from .description import about_a_body, known_elements
from .endings import trajectory_of
from .flow import ThreeBodyFlow
from .frequencies import IN_PLANE, IN_SPACE
from .integrator import Er3bpConstants, integrate, integrate_batch
from .landmarks import VIEW_REACH, pair_landmarks
from .return_map import Er3bpReturn, PlanarEr3bpReturn, SpatialEr3bpReturn
from .surface_choice import likely_surfaces


class Er3bp(BaseSystem, Sectioned):
    """The larger primary is at x = -mu. Velocities are per unit true anomaly.

    Units and radii default to those of the named pair with this mass ratio, if there is one.
    """

    section: Stroboscope
    element_names = ELEMENT_NAMES
    return_class: ClassVar[type[Er3bpReturn]]
    parameter_list = (
        MASS_PARAMETER,
        ECCENTRICITY_PARAMETER,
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
        e = eccentricity(e)
        f0 = finite_number("f0", f0)
        self.scales = scales_for(
            mu, length_km=length_km, time_s=time_s, radius1_km=radius1_km, radius2_km=radius2_km
        )
        self.parameters = {"mu": mu, "e": e, "f0": f0, **self.scales.given}
        self.model = Er3bpConstants(mu, e, math.remainder(f0, 2 * math.pi), self.scales.radii)
        self.frame = RotatingFrame(mu, e, self.scales)
        flow = ThreeBodyFlow(self.frame)
        columns = tuple(map(SPATIAL.index, self.coordinates))
        self.section = Stroboscope(flow, self.model.f0, 2 * math.pi, columns)

    def extend(self, trajectory: Trajectory, length: int) -> Trajectory:
        if trajectory.fate != Fate.BOUNDED:
            return trajectory
        known = self.to_spatial(trajectory.states)
        run = integrate(self.model, known, length, trajectory.steps, trajectory.variable_steps)
        whole = trajectory_of(run, self.frame, known[0], self.model.f0)
        return replace(whole, states=self.section.project(whole.states))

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
        return {name: (-VIEW_REACH[name], VIEW_REACH[name]) for name in self.coordinates}

    def derived_coordinates(self) -> dict[str, Floats]:
        x, y, _, vx, vy, vz = self.section.project(np.eye(len(SPATIAL)))
        momenta = {"px": vx - y, "py": vy + x, "pz": vz}
        return dict(list(momenta.items())[: len(self.coordinates) // 2])

    def landmarks(self) -> list[Landmark]:
        return pair_landmarks(self.frame, float(self.frame.separation(self.model.f0)))

    def return_map(
        self, start: Floats, surface: str, about: str | None
    ) -> tuple[Er3bpReturn, Floats]:
        """By default an apsis is of the body that the start orbits."""
        body = BODY_WORDS[self._body(start, about)]
        system = self.return_class(self.model.mu, self.model.e, surface, body, **self.scales.given)
        return system, np.append(start, self.model.f0 % (2 * math.pi))

    def likely_surfaces(self, start: Floats, about: str | None) -> list[str]:
        return likely_surfaces(
            self.frame, self.to_spatial(start), self.model.f0, self._body(start, about)
        )

    def elements(self, start: Floats, about: str | None) -> dict[str, Any] | None:
        return known_elements(self, start, self._body(start, about))

    def interpreted(self, outcome: Outcome) -> Outcome:
        return about_a_body(self, outcome)

    def _body(self, start: Floats, about: str | None) -> int:
        if about is not None:
            return self.scales.body_named(about)
        return orbited_body(self.frame, self.to_spatial(start), self.model.f0)

    def _batch(self, starts: Floats, length: int) -> OrbitBatch:
        batch = integrate_batch(self.model, self.to_spatial(starts), length)
        return replace(batch, states=self.section.project(batch.states))


def stroboscopic(system: Er3bpReturn, state: Floats) -> tuple[Er3bp, Floats]:
    """The inverse of `return_map`: the map of whole revolutions from the state's own anomaly."""
    kind = SpatialEr3bp if "z" in system.coordinates else PlanarEr3bp
    frame = system.frame
    return kind(frame.mu, frame.e, float(state[-1]), **frame.scales.given), state[:-1]


class PlanarEr3bp(Er3bp):
    name = "er3bp-planar"
    title = "Elliptic three-body problem, planar"
    coordinates = ("x", "y", "vx", "vy")
    frequency_names = IN_PLANE
    return_class = PlanarEr3bpReturn

    @property
    def spatial(self) -> "SpatialEr3bp":
        """Where the tori around its periodic orbits lie, since some leave the plane."""
        return SpatialEr3bp(**self.parameters)


class SpatialEr3bp(Er3bp):
    name = "er3bp-spatial"
    title = "Elliptic three-body problem, spatial"
    coordinates = SPATIAL
    frequency_names = IN_SPACE
    return_class = SpatialEr3bpReturn

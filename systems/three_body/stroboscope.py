"""A three-body flow as a map: one period of its forces."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.dynamics.flow import Stroboscope
from ...core.dynamics.maps import Sectioned
from ...core.dynamics.paths import followed
from ...core.results.outcome import Outcome
from ...core.trajectory import Fate, OrbitBatch, Trajectory
from ..base import BaseSystem, Landmark
from ..bodies.elements import ELEMENT_NAMES
from ..bodies.frames import SPATIAL
from ..bodies.osculating import orbited_body
from ..bodies.scales import BODY_WORDS
from .description import about_a_body, known_elements
from .endings import trajectory_of
from .flow import ThreeBodyFlow
from .integrator import integrate, integrate_batch
from .landmarks import VIEW_REACH, pair_landmarks
from .return_map import ThreeBodyReturn
from .surface_choice import likely_surfaces


class ThreeBodyStroboscope(BaseSystem, Sectioned):
    """The `flow` from the `time`. A subclass reads its parameters, and supplies `_cut_by`."""

    section: Stroboscope
    element_names = ELEMENT_NAMES

    def __init__(self, flow: ThreeBodyFlow, time: float) -> None:
        self.frame = flow.frame
        self.scales = flow.frame.scales
        self.model = replace(flow.constants, f0=time)
        columns = tuple(map(SPATIAL.index, self.coordinates))
        self.section = Stroboscope(flow, time, flow.clock_period, columns)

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
    ) -> tuple[ThreeBodyReturn, Floats]:
        """By default an apsis is of the body that the start orbits."""
        system = self._cut_by(surface, BODY_WORDS[self._body(start, about)])
        return system, np.append(start, self.section.time % self.section.period)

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

    @abstractmethod
    def _cut_by(self, surface: str, about: str) -> ThreeBodyReturn:
        """The same flow's map from one crossing of a surface to the next."""

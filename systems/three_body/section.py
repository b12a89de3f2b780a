"""The classic section of the planar circular problem: y = 0 and vy > 0 at one Jacobi constant."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Flags, Floats
from ...core.errors import InputError, finite_number
from ...core.results.outcome import Outcome
from ...core.trajectory import Fate, OrbitBatch, Trajectory
from ..base import BaseSystem, Landmark, Parameter
from ..bodies.equilibria import libration_points
from ..bodies.frames import RotatingFrame
from ..bodies.scales import BODY_PARAMETERS, MASS_PARAMETER, mass_ratio, scales_for
from .description import about_a_body
from .flow import ThreeBodyFlow
from .frequencies import IN_PLANE
from .returns import Returns

_COLUMNS = [0, 3]


@dataclass(frozen=True)
class _AtOneEnergy:
    """Implements `Section`."""

    returns: Returns
    jacobi: float
    time = 0.0

    @property
    def flow(self) -> ThreeBodyFlow:
        return self.returns.flow

    def squared_vy(self, states: Floats) -> Floats:
        at_rest = np.zeros((*states.shape[:-1], 6))
        at_rest[..., _COLUMNS] = states
        with np.errstate(all="ignore"):
            return self.flow.jacobi(at_rest) - self.jacobi

    def lift(self, states: Floats) -> Floats:
        lifted = np.zeros((*states.shape[:-1], 6))
        lifted[..., _COLUMNS] = states
        lifted[..., 4] = np.sqrt(np.maximum(self.squared_vy(states), 0))
        return lifted

    def points(self, states: Floats) -> Floats:
        """With an anomaly, on which nothing depends."""
        return np.pad(self.lift(states), [(0, 0), (0, 1)])

    def project(self, states: Floats) -> Floats:
        return states[..., _COLUMNS]

    def start_times(self, states: Floats) -> Floats:
        return np.zeros(states.shape[:-1])

    def return_times(self, states: Floats) -> Floats:
        return np.where(
            self.squared_vy(states) > 0, self.returns.return_times(self.points(states)), np.nan
        )


class Cr3bpSection(BaseSystem):
    """C = x² + y² + 2 U - v², with U the bodies' potential and the larger primary at x = -mu."""

    name = "cr3bp-section"
    title = "Circular three-body problem, section y = 0"
    coordinates = ("x", "vx")
    section: _AtOneEnergy
    frequency_names = IN_PLANE
    parameter_list = (MASS_PARAMETER, Parameter("jacobi", "Jacobi constant", 3.2), *BODY_PARAMETERS)

    def __init__(self, mu: float | str, jacobi: float | str, **sizes: float | str | None) -> None:
        self.mu = mass_ratio(mu)
        self.jacobi = finite_number("jacobi", jacobi)
        self.scales = scales_for(self.mu, **sizes)
        self.parameters = {"mu": self.mu, "jacobi": self.jacobi, **self.scales.given}
        flow = ThreeBodyFlow(RotatingFrame(self.mu, 0.0, self.scales))
        self.section = _AtOneEnergy(Returns(flow, "y"), self.jacobi)

    @property
    def section_name(self) -> str:
        return "y"

    def check_state(self, state: ArrayLike | str) -> Floats:
        values = super().check_state(state)
        if not self.allowed(values[None])[0]:
            raise InputError(
                f"x = {values[0]:g}, vx = {values[1]:g} is in the forbidden region at Jacobi "
                f"constant {self.jacobi:g}; move nearer a body, or lower |vx| or the constant"
            )
        return values

    def extend(self, trajectory: Trajectory, length: int) -> Trajectory:
        if trajectory.fate != Fate.BOUNDED:
            return trajectory
        section = self.section
        if not self.allowed(trajectory.states[-1:])[0]:
            end = float(len(trajectory) - 1)
            return Trajectory(trajectory.states, Fate.STALLED, end, "met the section at a tangent")
        whole = section.returns.extend(section.points(trajectory.states), trajectory, length)
        return replace(whole, states=section.project(whole.states))

    def interpreted(self, outcome: Outcome) -> Outcome:
        return about_a_body(self, outcome)

    def allowed(self, states: Floats) -> Flags:
        return self.section.squared_vy(states) > 0

    def jacobians(self, states: Floats) -> Floats:
        points = self.section.points(states)
        whole = self.section.returns.jacobians(points)[:, _COLUMNS]
        # A change of x or vx brings the change of vy that keeps the Jacobi constant.
        vx, vy = points[:, 3], points[:, 4]
        pull = self.section.flow.rates(points[:, :6], 0.0)[:, 3] - 2 * vy
        slopes = np.stack([pull, -vx], axis=1) / vy[:, None]
        return whole[:, :, _COLUMNS] + whole[:, :, 4:5] * slopes[:, None]

    def example_state(self) -> Floats:
        """Near the retrograde circle about the larger body, which exists at every constant."""
        # That circle has C = 1/a - 2√a, a cubic in √a with one positive root.
        radius = float(np.roots([2, self.jacobi, 0, -1]).real.max()) ** 2
        return np.array([-self.mu - 0.85 * radius, 0.0])

    def view_ranges(self) -> dict[str, tuple[float, float]]:
        return {"x": (-0.9, 1.2), "vx": (-2.0, 2.0)}

    def landmarks(self) -> list[Landmark]:
        marks = [
            Landmark(name, {"x": index - self.mu, "vx": 0.0}, self.scales.radii[index])
            for index, name in enumerate(self.scales.bodies)
        ]
        points = libration_points(self.section.flow.frame).items()
        return marks + [Landmark(name, {"x": x, "vx": 0.0}) for name, (x, y) in points if y == 0]

    def _batch(self, starts: Floats, length: int) -> OrbitBatch:
        states = np.repeat(starts[:, None], length, axis=1)
        lengths = np.ones(len(starts), dtype=np.int64)
        fates = np.full(len(starts), Fate.STALLED)
        own = self.allowed(starts)
        batch, _ = self.section.returns.batch(self.section.points(starts[own]), length)
        states[own] = self.section.project(batch.states)
        lengths[own] = batch.lengths
        fates[own] = batch.fates
        return OrbitBatch(states, lengths, fates)

"""The classic section of the planar circular problem: y = 0 and vy > 0 at one Jacobi constant."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Flags, Floats, Integers
from ...core.errors import InputError, finite_number
from ...core.trajectory import Fate, OrbitBatch, Trajectory
from ..base import BaseSystem, Landmark, Parameter, with_room
from ..bodies.frames import RotatingFrame
from ..bodies.primaries import lagrange_points
from ..bodies.scales import MASS_PARAMETER, SIZE_PARAMETERS, mass_ratio, scales_for
from . import section_kernel as kernel
from .flow import ThreeBodyFlow
from .integrator import ESCAPE_RADIUS

_FATES = np.array(
    [Fate.BOUNDED, Fate.ESCAPED, Fate.COLLIDED, Fate.COLLIDED, Fate.STALLED, Fate.STALLED]
)
# Trajectory.steps tells the search what an iterate costs, in steps of the ER3BP integrator.
_COST_IN_STEPS = 64
_COLUMNS = [0, 3]


@dataclass(frozen=True)
class _Crossings:
    """Implements `core.flow.Section`."""

    flow: ThreeBodyFlow
    jacobi: float
    time = 0.0

    @property
    def constants(self) -> Floats:
        frame = self.flow.frame
        return np.array([frame.mu, self.jacobi, *frame.scales.radii, ESCAPE_RADIUS])

    def squared_vy(self, states: Floats) -> Floats:
        with np.errstate(all="ignore"):
            x, vx = np.moveaxis(states, -1, 0)
            return kernel.squared_vy.py_func(x, vx, self.flow.frame.mu, self.jacobi)

    def lift(self, states: Floats) -> Floats:
        lifted = np.zeros((*states.shape[:-1], 6))
        lifted[..., _COLUMNS] = states
        lifted[..., 4] = np.sqrt(np.maximum(self.squared_vy(states), 0))
        return lifted

    def project(self, states: Floats) -> Floats:
        return states[..., _COLUMNS]

    def return_times(self, states: Floats) -> Floats:
        return kernel.return_times(self.constants, np.ascontiguousarray(states))


class Cr3bpSection(BaseSystem):
    """C = x² + y² + 2(1 - mu)/r1 + 2 mu/r2 - v², with the larger primary at x = -mu."""

    name = "cr3bp-section"
    title = "Circular three-body problem, section y = 0"
    coordinates = ("x", "vx")
    parameter_list = (MASS_PARAMETER, Parameter("jacobi", "Jacobi constant", 3.2), *SIZE_PARAMETERS)

    def __init__(self, mu: float | str, jacobi: float | str, **sizes: float | str | None) -> None:
        self.mu = mass_ratio(mu)
        self.jacobi = finite_number("jacobi", jacobi)
        self.scales = scales_for(self.mu, **sizes)
        self.parameters = {"mu": self.mu, "jacobi": self.jacobi, **self.scales.given}
        flow = ThreeBodyFlow(RotatingFrame(self.mu, 0.0, self.scales))
        self.section = _Crossings(flow, self.jacobi)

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
        states = with_room(trajectory.states, length)
        (filled,), (ending,) = self._run(states[None], len(trajectory))
        note = {
            kernel.DONE: "",
            kernel.ESCAPED: f"went beyond {ESCAPE_RADIUS:g} times the primaries' separation",
            kernel.HIT_LARGER: f"hit {self.scales.body_phrase(0)}",
            kernel.HIT_SMALLER: f"hit {self.scales.body_phrase(1)}",
            kernel.NO_RETURN: f"stayed off the section for {kernel.MAX_RETURN_TIME:g} time units",
            kernel.FORBIDDEN: "met the section at a tangent",
        }[ending]
        end_time = None if ending == kernel.DONE else float(filled - 1)
        fate = Fate(_FATES[ending])
        remedy = self.scales.remark_on_units(states[0, :1])
        return Trajectory(states[:filled], fate, end_time, note, _COST_IN_STEPS, end_remedy=remedy)

    def allowed(self, states: Floats) -> Flags:
        return self.section.squared_vy(states) > 0

    def jacobians(self, states: Floats) -> Floats:
        flow = self.section.flow
        starts = self.section.lift(states)
        ends, whole = flow.linearize(starts, 0.0, self.section.return_times(states))
        # A change of x or vx brings the change of vy that keeps the Jacobi constant...
        vx, vy = starts[:, 3], starts[:, 4]
        slopes = np.stack([flow.rates(starts, 0.0)[:, 3] - 2 * vy, -vx], axis=1) / vy[:, None]
        moved = whole[:, :, _COLUMNS] + whole[:, :, 4:5] * slopes[:, None]
        # ... and the change of return time that keeps y = 0.
        rates = flow.rates(ends, 0.0)[:, :, None]
        return (moved - rates * moved[:, 1:2] / rates[:, 1:2])[:, _COLUMNS]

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
        points = lagrange_points(self.mu).items()
        return marks + [Landmark(name, {"x": x, "vx": 0.0}) for name, (x, y) in points if y == 0]

    def _batch(self, starts: Floats, length: int) -> OrbitBatch:
        states = np.empty((len(starts), length, 2))
        states[:, 0] = starts
        lengths, endings = self._run(states, 1)
        return OrbitBatch(states, lengths, _FATES[endings])

    def _run(self, paths: Floats, known: int) -> tuple[Integers, Integers]:
        filled, endings = np.empty((2, len(paths)), dtype=np.int64)
        kernel.run_sections(self.section.constants, paths, known, filled, endings)
        return filled, endings

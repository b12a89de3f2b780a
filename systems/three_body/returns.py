"""The returns of the three-body flow to a surface: the one mechanism behind every such map.

A point is a spatial state followed by its time, within one period of the forces. In the elliptic
problem that is the true anomaly f.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats
from ...core.trajectory import Fate, OrbitBatch, Trajectory
from ..bodies.frames import SPATIAL
from ..bodies.osculating import mass_of
from . import kernels, return_kernel
from .endings import trajectory_of
from .flow import ThreeBodyFlow
from .integrator import (
    BELOW_ROUNDING,
    FATES,
    Iterates,
    body_hit,
    ended_at_start,
    fates_at_start,
    kernel_constants,
    nearer_body,
    with_chosen_steps,
)
from .tableau import packed_tableau

SURFACES = {
    "y": return_kernel.Y_PLANE,
    "z": return_kernel.Z_PLANE,
    "periapsis": return_kernel.PERIAPSIS,
    "apoapsis": return_kernel.APOAPSIS,
}
APSIDES = ("periapsis", "apoapsis")
# In radians of an orbit. A fitted torus's points lie a little to either side of the surface, and
# each must come back a whole lap later.
_GRACE = 0.05
_ON_SURFACE = 1e-12  # a point so little time from a crossing is one, but for rounding
_STEPS_A_CROSSING = 3  # what finding one costs


@dataclass(frozen=True)
class Returns:
    """To a plane that is crossed upward, or to an apsis of the true distance from `body`."""

    flow: ThreeBodyFlow
    surface: str
    body: int = 1

    @property
    def text(self) -> str:
        if self.surface in APSIDES:
            return f"the {self.surface} of {self.flow.frame.body_phrase(self.body)}"
        return f"{self.surface} = 0"

    def heights(self, points: Floats) -> tuple[Floats, Floats]:
        """The function that rises through 0 at a crossing, and its gradient by the point."""
        gradients = np.zeros(points.shape)
        if self.surface not in APSIDES:
            column = SPATIAL.index(self.surface)
            gradients[:, column] = 1.0
            return points[:, column], gradients
        frame = self.flow.frame
        offsets = points[:, :3] - frame.body_states[self.body, :3]
        squares = np.sum(offsets**2, axis=1)
        nearness = 1 + frame.e * np.cos(points[:, 6])
        growth = frame.growth(points[:, 6])
        values = np.sum(offsets * points[:, 3:6], axis=1) + squares * growth
        gradients[:, :3] = points[:, 3:6] + 2 * growth[:, None] * offsets
        gradients[:, 3:6] = offsets
        gradients[:, 6] = squares * (1 - 1 / nearness + growth**2)
        sign = 1.0 if self.surface == "periapsis" else -1.0
        return sign * values, sign * gradients

    def rates(self, points: Floats) -> Floats:
        return np.column_stack([self.flow.rates(points[:, :6], points[:, 6]), np.ones(len(points))])

    def slopes(self, points: Floats) -> Floats:
        """How fast each point passes through the surface."""
        return np.sum(self.heights(points)[1] * self.rates(points), axis=1)

    def angles(self, points: Floats) -> Floats:
        """The slopes, freed of the orbit's speed there: for a plane, the sine of the angle."""
        velocities = points[:, 3:6]
        if self.surface not in APSIDES:
            return self.slopes(points) / np.linalg.norm(velocities, axis=1)
        offsets = points[:, :3] - self.flow.frame.body_states[self.body, :3]
        squares = np.sum((velocities + np.cross([0, 0, 1], offsets)) ** 2, axis=1)
        # At an apoapsis the speed is least, and the pull sets the slope.
        mass = mass_of(self.flow.frame, self.body)
        return self.slopes(points) / (squares + mass / np.linalg.norm(offsets, axis=1))

    def jacobians(self, points: Floats) -> Floats:
        """Of the next crossing by the point, as (N, 7, 7)."""
        states = points[:, :6]
        times = points[:, 6]
        spans = self.return_times(points)
        ends, whole = self.flow.linearize(states, times, spans)
        moved = np.zeros((len(points), 7, 7))
        moved[:, :6, :6] = whole
        # To start later from the same state is to start now from a little behind it.
        moved[:, :6, 6] = -np.einsum("nij,nj->ni", whole, self.flow.rates(states, times))
        images = np.column_stack([ends, times + spans])
        gradients = self.heights(images)[1]
        delays = -np.einsum("ni,nij->nj", gradients, moved) / self.slopes(images)[:, None]
        return moved + self.rates(images)[:, :, None] * delays[:, None, :]

    def extend(self, known: Floats, earlier: Trajectory, length: int) -> Trajectory:
        """The `known` points continued. They are those of the `earlier` trajectory."""

        def runner(
            points: Floats, length: int, steps: int | None, step_ratio_limit: float
        ) -> tuple[Iterates, float]:
            span = (earlier.span or 0.0) if len(points) > 1 else 0.0
            return self._run_one(points, span, length, steps, step_ratio_limit)

        run = with_chosen_steps(runner, known, length, earlier.steps, earlier.variable_steps)
        revolutions = run.span / (2 * math.pi) / max(1, len(run.states) - 1)
        cost = math.ceil((run.variable_steps or run.steps) * revolutions) + _STEPS_A_CROSSING
        trajectory = trajectory_of(run, self.flow.frame, known[0, :6], known[0, 6])
        return replace(trajectory, span=run.span, steps_an_iterate=cost)

    def batch(
        self, points: Floats, length: int, grace: float = _GRACE
    ) -> tuple[OrbitBatch, Floats]:
        """With variable steps. Also the span from each point to the one after it; NaN if none."""
        paths = np.zeros((len(points), length, return_kernel.COLUMNS))
        paths[:, 0, :7] = points
        lengths = np.ones(len(points), dtype=np.int64)
        fates = fates_at_start(self.flow.constants, points, points[:, 6])
        centres = nearer_body(self.flow.constants, points)
        for centre in (0, 1):
            own = np.flatnonzero((centres == centre) & (fates == Fate.BOUNDED))
            paths[own], reports = self._run(
                points[own], centre, length, None, BELOW_ROUNDING, grace
            )
            lengths[own] = reports[:, return_kernel.FILLED]
            fates[own] = FATES[reports[:, return_kernel.ENDING].astype(np.int64)]
        is_filled = np.arange(length) < lengths[:, None]
        last = paths[np.arange(len(points)), lengths - 1, None, :7]
        states = np.where(is_filled[..., None], paths[..., :7], last)
        spans = np.where(is_filled, paths[..., return_kernel.SPAN], np.nan)[:, 1:]
        return OrbitBatch(states, lengths, fates), spans

    def return_times(self, points: Floats) -> Floats:
        return self.batch(points, 2)[1][:, 0]

    def first_crossing(self, point: Floats) -> tuple[Floats, float] | None:
        """With the span to it. It may be the point itself; None if the orbit ends before any."""
        with np.errstate(all="ignore"):  # at a body's centre
            slope = self.slopes(point[None])[0]
        if abs(self.heights(point[None])[0][0]) < _ON_SURFACE * slope < np.inf:
            return point, 0.0
        found, spans = self.batch(point[None], 2, grace=0.0)
        return (found.states[0, 1], float(spans[0, 0])) if found.lengths[0] == 2 else None

    def _run(
        self,
        points: Floats,
        centre: int,
        length: int,
        steps: int | None,
        step_ratio_limit: float,
        grace: float = _GRACE,
    ) -> tuple[Floats, Floats]:
        """The kernel's paths, about the barycentre, and its reports."""
        origin = centre - self.flow.frame.mu
        paths = np.zeros((len(points), length, return_kernel.COLUMNS))
        paths[:, 0, :7] = points
        paths[:, 0, 0] -= origin
        step = 2 * math.pi / (steps or kernels.FIRST_STEPS)
        rule = np.zeros(return_kernel.RULE_ENTRIES)
        rule[return_kernel.KIND] = SURFACES[self.surface]
        rule[return_kernel.FAR_SHARE] = 0.0 if centre == self.body else 1.0
        rule[return_kernel.GRACE] = grace
        rule[return_kernel.IS_CONSTANT] = 1.0 if steps else 0.0
        reports = np.zeros((len(points), return_kernel.REPORT_COLUMNS))
        reports[:, return_kernel.FILLED] = 1
        constants = kernel_constants(self.flow.constants, centre, step, step_ratio_limit)
        return_kernel.run_returns(
            packed_tableau(), constants, self.flow.forces, rule, paths, reports
        )
        paths[..., 0] += origin
        if self.surface not in APSIDES:
            paths[..., SPATIAL.index(self.surface)] = 0.0  # and not its rounding
        paths[:, 0, :7] = points
        return paths, reports

    def _run_one(
        self, known: Floats, span: float, length: int, steps: int | None, step_ratio_limit: float
    ) -> tuple[Iterates, float]:
        """A `Runner`, for `known` points that cover this `span`."""
        if ended := ended_at_start(self.flow.constants, known[:1], known[0, 6]):
            return ended, 0.0
        centre = int(nearer_body(self.flow.constants, known[:1])[0])
        (path,), (report,) = self._run(
            known[-1:], centre, max(1, length - len(known) + 1), steps, step_ratio_limit
        )
        ending = int(report[return_kernel.ENDING])
        fresh = path[1 : int(report[return_kernel.FILLED])]
        points = np.concatenate([known, fresh[:, :7]])
        beyond = float(report[return_kernel.LAST_SPAN])
        covered = float(fresh[:, return_kernel.SPAN].sum()) + beyond
        taken = 0
        if not steps and covered:
            taken = math.ceil(report[return_kernel.STEPS_TAKEN] * 2 * math.pi / covered)
        end_time = None if ending == kernels.DONE else float(len(points) - 1)
        run = Iterates(
            points, steps or 0, taken, ending, end_time, body_hit(ending, centre), span + covered
        )
        return run, float(report[return_kernel.STEP_RATIO])

"""What the systems share whose differential equations `core.numerics.collocation` follows."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..core.arrays import Floats, Integers
from ..core.dynamics.flow import Times, as_rows
from ..core.dynamics.work import SECONDS_A_STEP
from ..core.numerics import collocation
from ..core.numerics.collocation import (
    EXHAUSTED,
    GRAZED,
    SINGULAR,
    Equations,
    ReturnRule,
    gauss_rule,
)
from ..core.trajectory import Fate, OrbitBatch, Trajectory
from .base import BaseSystem

SECONDS_A_CALL = 3e-7  # nominal, of a compiled right-hand side of a few terms
_SECONDS_AN_ITERATE = 0.3  # nominal; an orbit that needs more for one has stalled
_FEWEST_CALLS = 3000  # an iterate, so that slow equations can still finish an ordinary one
_MOST_CALLS = 200_000  # and so that quick ones give up on an orbit that never returns

# The orbits, their codes, the time of each one's last iterate, and the calls that they took.
Run = tuple[OrbitBatch, Integers, Floats, int]


@dataclass(frozen=True)
class OrbitEnding:
    """Why an orbit ends: `note` follows "the orbit". A `remedy` or `status` replaces the fate's."""

    fate: Fate
    note: str
    remedy: str = ""
    status: str = ""


def equations_of(
    address: int,
    constants: Floats,
    period: float,
    seconds_a_call: float,
    tolerance: float = collocation.ROUNDING,
) -> Equations:
    """Steps are short enough not to pass over a feature of the forcing."""
    calls = int(np.clip(_SECONDS_AN_ITERATE / seconds_a_call, _FEWEST_CALLS, _MOST_CALLS))
    return Equations(address, constants, tolerance, period / 4, calls)


def carried(equations: Equations, states: Floats, times: Times, spans: Times) -> Floats:
    """As `Flow.carry`."""
    images, clocks = as_rows(states, times, spans)
    collocation.carry(gauss_rule(), equations, images.reshape(-1, images.shape[-1]), *clocks)
    return images


def rates_of(equations: Equations, states: Floats, times: Times) -> Floats:
    """As `Flow.rates`."""
    rows, (clocks,) = as_rows(states, times)
    rates = collocation.evaluate(equations, clocks, rows.reshape(-1, rows.shape[-1]))
    return rates.reshape(rows.shape)


class IntegratedSystem(BaseSystem):
    """A subclass supplies `equations` and `cut`, and an ending for each code that they return."""

    integrator_endings: ClassVar[dict[int, OrbitEnding]] = {
        SINGULAR: OrbitEnding(
            Fate.ESCAPED,
            "met a point where the flow blows up or is undefined",
            "check the equations, or start elsewhere",
        ),
        EXHAUSTED: OrbitEnding(
            Fate.STALLED,
            "did not come back to the section",
            "it may never do so, or the flow is too stiff to follow",
        ),
        GRAZED: OrbitEnding(Fate.STALLED, "met the section at a tangent", "start a little aside"),
    }

    @property
    @abstractmethod
    def equations(self) -> Equations: ...

    @property
    @abstractmethod
    def cut(self) -> ReturnRule: ...

    @property
    def seconds_a_call(self) -> float:
        return SECONDS_A_CALL

    @property
    def endings(self) -> dict[int, OrbitEnding]:
        return self.integrator_endings

    def lift(self, states: Floats) -> Floats:
        """The map's states as the flow's."""
        return states

    def project(self, states: Floats) -> Floats:
        return states

    def extend(self, trajectory: Trajectory, length: int) -> Trajectory:
        if trajectory.fate != Fate.BOUNDED or len(trajectory) >= length:
            return trajectory
        batch, (code,), _, calls = self._run(trajectory.states[-1:], length - len(trajectory) + 1)
        states = np.concatenate([trajectory.states, batch.states[0, 1 : batch.lengths[0]]])
        if code:
            ending = self.endings[code]
            return Trajectory(
                states,
                ending.fate,
                float(len(states) - 1),
                ending.note,
                end_remedy=ending.remedy,
                end_status=ending.status,
            )
        cost = calls / (len(states) - len(trajectory)) * self.seconds_a_call / SECONDS_A_STEP
        return Trajectory(states, variable_steps=1 + int(cost))

    def swept(self, states: Floats, steps: int) -> tuple[Floats, Floats]:
        """The times (F, N) and the flow's states (F, N, n) in `steps` from `states` to the next."""
        cut = self.cut
        equations = self.equations
        along = [self.lift(states)]
        spans = np.full(len(states), cut.period) if cut.column < 0 else self._run(states, 2)[2]
        times = np.linspace(0, spans, steps + 1)
        for time in times[:-1]:
            along.append(carried(equations, along[-1], time, spans / steps))
        return times, np.array(along)

    def _batch(self, starts: Floats, length: int) -> OrbitBatch:
        return self._run(starts, length)[0]

    def _run(self, starts: Floats, length: int) -> Run:
        paths = np.empty((len(starts), length, len(self.cut.turns)))
        paths[:, 0] = self.lift(starts)
        lengths, codes, *rest = collocation.iterate(gauss_rule(), self.equations, self.cut, paths)
        fates = [self.endings[code].fate if code else Fate.BOUNDED for code in codes.tolist()]
        return OrbitBatch(self.project(paths), lengths, np.array(fates, np.int64)), codes, *rest

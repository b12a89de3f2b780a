"""Periodic orbits of a flow, by multiple shooting."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from ..arrays import Complexes, Floats
from ..dynamics.flow import Flow

STATIONS = 7  # odd, so that none falls on a close pass opposite the first
_CLOSED = 1e-13  # a gap that needs no further step
_ROUNDING = 1e-10  # a gap below this that stops falling is rounding, magnified by a segment
_SHIFTS = np.linspace(-0.35, 0.35, 15)  # of a station, in segments; under half, so none cross
# A station is moved off a close pass once the path turns this many radians in a mean segment.
_FASTEST_TURN = 4.0


class NoConvergence(Exception):
    """Newton's method failed."""


@dataclass(frozen=True, eq=False)
class Loop:
    """States at `shares` of a period, from share 0 at the flow's `time`.

    As a vector, it is the states and then the period.
    """

    flow: Flow
    states: Floats
    shares: Floats
    period: float
    time: float = 0.0

    @property
    def times(self) -> Floats:
        return self.time + self.period * self.shares

    @property
    def spans(self) -> Floats:
        return self.period * np.diff(self.shares, append=1.0)

    @property
    def vector(self) -> Floats:
        return np.append(self.states, self.period)

    @cached_property
    def extent(self) -> float:
        return float(np.linalg.norm(self.states.std(axis=0)))

    @cached_property
    def segments(self) -> tuple[Floats, Floats]:
        """Each station's image at the next, and its Jacobian."""
        return self.flow.linearize(self.states, self.times, self.spans)

    @cached_property
    def gaps(self) -> Floats:
        return self.segments[0] - np.roll(self.states, -1, axis=0)

    @property
    def error(self) -> float:
        return float(np.abs(self.gaps).max())

    @cached_property
    def rates(self) -> Floats:
        return self.flow.rates(self.states, self.times)

    def moved(self, change: Floats) -> "Loop":
        states = self.states + change[:-1].reshape(self.states.shape)
        return replace(self, states=states, period=self.period + float(change[-1]))

    def at(self, shares: Floats) -> Floats:
        """The states at `shares` of a period, each from the station before it."""
        before = np.searchsorted(self.shares, shares % 1, side="right") - 1
        spans = self.period * (shares % 1 - self.shares[before])
        return self.flow.carry(self.states[before], self.times[before], spans)

    def restationed(self, count: int, origin: float = 0.0) -> "Loop":
        """The same orbit from the share `origin`, with stations that keep clear of close passes."""
        options = (np.arange(1, count)[:, None] + _SHIFTS) / count
        turns = self.flow.pace(self.at(origin + options)) * self.period / count
        cost = np.maximum(turns, _FASTEST_TURN / 2) * (1 + np.abs(_SHIFTS))
        shares = np.append(0.0, options[np.arange(count - 1), cost.argmin(axis=1)])
        return replace(self, states=self.at(origin + shares), shares=shares)

    @property
    def has_fast_station(self) -> bool:
        paces = self.flow.pace(self.states[1:])
        return bool(paces.max() * self.period / len(self.states) > _FASTEST_TURN)

    @cached_property
    def transverse_monodromy(self) -> Floats:
        """The monodromy matrix; for an unforced flow, across the path and at constant energy.

        Leaving out that pair of multipliers, which is 1, spares the others its shear.
        """
        jacobians = self.segments[1]
        if self.flow.forcing_period is None:
            pairs = np.stack([self.rates, self.rates @ self.flow.symplectic_form()], axis=-1)
            across = np.asarray(np.linalg.qr(pairs, mode="complete")[0])[:, :, 2:]
            jacobians = np.roll(across, -1, axis=0).swapaxes(1, 2) @ jacobians @ across
        calmest = int(self.flow.pace(self.states).argmin())
        return chained(np.roll(jacobians, -calmest, axis=0))

    @property
    def multipliers(self) -> Complexes:
        trivial = [] if self.flow.forcing_period else [1.0, 1.0]
        return largest_first(np.append(paired_eigenvalues(self.transverse_monodromy), trivial))

    @cached_property
    def equations(self) -> Floats:
        """The derivative of the gaps, and then of the phase, by the vector and an unfolding.

        The energy makes one gap redundant. A push across the energy surface, whose size comes
        out as zero, makes the system square; the phase holds the first station on a plane.
        """
        count, size = self.states.shape
        matrix = np.zeros((count * size + 1, count * size + 2))
        matrix[:-1, :-2] = cyclic_matrix(self.segments[1])
        arriving = self.flow.rates(self.segments[0], self.times + self.spans)
        matrix[:-1, -2] = (arriving * (self.spans / self.period)[:, None]).ravel()
        push = arriving @ self.flow.symplectic_form()
        matrix[:-1, -1] = (push / np.linalg.norm(push, axis=1, keepdims=True)).ravel()
        matrix[-1, :size] = self.rates[0] / np.linalg.norm(self.rates[0])
        return matrix

    def step(self, held: Floats | None) -> Floats:
        """Newton's change of the vector: orthogonal to `held`, or else the least that will do."""
        if self.flow.forcing_period:
            # A weak forcing hardly fixes the phase, so the step is damped by the gaps' own size.
            matrix = cyclic_matrix(self.segments[1])
            gaps = self.gaps.ravel()
            damping = np.linalg.norm(gaps) * np.eye(len(gaps))
            return np.append(solved(np.vstack([matrix, damping]), np.append(-gaps, 0 * gaps)), 0.0)
        right = np.append(-self.gaps, 0.0)
        if held is None:
            # A change of period counts as much as the distance that the orbit goes meanwhile.
            scales = np.append(np.ones(self.states.size), [self.period / self.extent, 1e3])
            return (solved(self.equations * scales, right) * scales)[:-1]
        return solved(np.vstack([self.equations, np.append(held, 0.0)]), np.append(right, 0.0))[:-1]

    def tangent(self, along: Floats) -> Floats:
        """The family's direction, scaled so that its product with `along` is 1."""
        matrix = np.vstack([self.equations, np.append(along, 0.0)])
        return solved(matrix, np.eye(len(matrix))[-1])[:-1]


def close(loop: Loop, held: Floats | None = None, steps: int = 8, damped: bool = False) -> Loop:
    """`loop` with its gaps closed to rounding. `damped` steps are shortened until they help."""
    for _ in range(steps):
        if not (np.isfinite(loop.error) and (loop.extent > 0 or loop.flow.forcing_period)):
            break
        if loop.error < _CLOSED * min(1.0, 10 * loop.extent):
            return loop
        change = loop.step(held)
        size = np.linalg.norm(loop.gaps)
        if not abs(change[-1]) < loop.period / 4:
            change *= loop.period / 4 / abs(change[-1])
        trials = (loop.moved(change / 2**halving) for halving in range(10 if damped else 1))
        bound = size * (1.0 if damped else 3.0)
        better = next((trial for trial in trials if np.linalg.norm(trial.gaps) < bound), None)
        if loop.error < _ROUNDING and (better is None or better.error > loop.error / 2):
            return loop
        if better is None:
            break
        loop = better
    if loop.error < _ROUNDING:
        return loop
    raise NoConvergence


def holding_period(loop: Loop) -> Floats:
    return np.eye(loop.states.size + 1)[-1]


def cyclic_matrix(jacobians: Floats) -> Floats:
    """The derivative of each image less the next station, by all the stations."""
    count, size = jacobians.shape[:2]
    matrix = np.zeros((count, size, count, size))
    rows = np.arange(count)
    matrix[rows, :, rows] = jacobians
    matrix[rows, :, (rows + 1) % count] -= np.eye(size)
    return matrix.reshape(count * size, -1)


def solved(matrix: Floats, right: Floats) -> Floats:
    """The solution, or that of least squares and least size if the matrix is not square."""
    try:
        if len(matrix) == matrix.shape[1]:
            return np.linalg.solve(matrix, right).astype(np.float64)
        return np.linalg.lstsq(matrix, right)[0].astype(np.float64)
    except np.linalg.LinAlgError:
        raise NoConvergence from None


def chained(jacobians: Floats) -> Floats:
    """The product of successive Jacobians, the first applied first."""
    return reduce(lambda product, later: later @ product, jacobians)


def paired_eigenvalues(matrix: Floats) -> Complexes:
    """Those of a symplectic matrix. Small ones are mostly rounding, so are taken as reciprocals."""
    values = largest_first(np.linalg.eigvals(matrix))
    large = int(np.sum(np.abs(values[: len(values) // 2]) > 2))
    values[len(values) - large :] = 1 / values[:large]
    return largest_first(values)


def largest_first(values: np.ndarray) -> Complexes:
    values = values.astype(np.complex128)
    return values[np.lexsort((-np.imag(values), np.real(values), -np.abs(values).round(9)))]

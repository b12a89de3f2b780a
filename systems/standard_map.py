"""The coupled standard map: y' = y - K sin(2πx) / 2π, then x' = x + y' modulo 1."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats
from ..core.errors import InputError, finite_array
from ..core.numerics.compiled import kernel
from ..core.observable import Circle, Observable
from ..core.results.outcome import Outcome
from ..core.tori.windings import advance, loops_of, windings
from ..core.trajectory import OrbitBatch, Trajectory
from .base import BaseSystem, Parameter, pairing_form, with_room

_RADIUS_OFFSET = 0.5  # each angle is observed on a circle of radius y plus this, as in the paper
_LEAST_RADIUS = 0.1  # of that circle, which keeps it clear of its centre
_MAX_KICK = 1e6  # far beyond the last torus, and far below overflow
_NAMED_PERIOD = 4  # longer chains of islands are too thin to see in the whole square


class StandardMap(BaseSystem):
    """States are x1..xn (in turns), then y1..yn."""

    name = "standard-map"
    title = "Coupled standard map"
    parameter_list = (
        Parameter("k", "kick matrix, row by row: 1, 4 or 9 numbers", (0.1, 0.05, 0.05, 0.05)),
    )

    def __init__(self, k: ArrayLike | str) -> None:
        entries = finite_array("k", k).ravel()
        if len(entries) not in (1, 4, 9):
            raise InputError(f"k must have 1, 4 or 9 values, row by row, not {len(entries)}")
        if np.abs(entries).max() > _MAX_KICK:
            raise InputError(f"the values of k must be at most {_MAX_KICK:g} in size")
        size = math.isqrt(len(entries))
        self._matrix = entries.reshape(size, size)
        if not np.allclose(self._matrix, self._matrix.T, rtol=1e-12, atol=0):
            raise InputError("k must be a symmetric matrix, or the map is not symplectic")
        self.parameters = {"k": entries.tolist()}
        self.coordinates = tuple(f"{letter}{i + 1}" for letter in "xy" for i in range(size))
        self.angles = tuple(range(size))
        self.frequency_names = self.coordinates[:size]

    def extend(self, trajectory: Trajectory, length: int) -> Trajectory:
        states = with_room(trajectory.states, length)
        _iterate(self._matrix, states[None], len(trajectory))
        return Trajectory(states)

    def jacobians(self, states: Floats) -> Floats:
        size = len(self._matrix)
        kick = -self._matrix * np.cos(2 * np.pi * states[:, None, :size])
        identity = np.broadcast_to(np.eye(size), kick.shape)
        return np.block([[identity + kick, identity], [kick, identity]])

    def observable(self, states: Floats) -> Observable:
        size = len(self._matrix)
        # Polar coordinates fold over at zero radius, so an orbit near it gets a larger offset.
        lowest = [float(states[:, size + i].min()) for i in range(size)]
        offsets = [
            _RADIUS_OFFSET if y + _RADIUS_OFFSET >= _LEAST_RADIUS else math.ceil(2 * (0.25 - y)) / 2
            for y in lowest
        ]
        return Observable(2 * size, tuple(Circle(i, size + i, offsets[i]) for i in range(size)))

    def symplectic_form(self) -> Floats:
        """dx ∧ K⁻¹dy. Where K is singular the map is a shear, and that part is dx ∧ dy."""
        strengths, axes = np.linalg.eigh(self._matrix)
        strengths[np.abs(strengths) < 1e-12] = 1.0
        return pairing_form((axes / strengths) @ axes.T)

    def interpreted(self, outcome: Outcome) -> Outcome:
        """With each angle's mean advance an iterate, which is the mean of its momentum."""
        torus = outcome.torus
        if torus is None or outcome.states is None:
            return outcome
        loops = loops_of(torus)
        cycles = outcome.states[: len(outcome.states) // torus.period * torus.period]
        named = {}
        for angle, name in enumerate(self.frequency_names):
            winding = windings(np.exp(2j * np.pi * loop[:, angle]) for loop in loops)
            estimate = torus.period * float(cycles[:, len(self._matrix) + angle].mean())
            if math.isfinite(turns := advance(torus, winding, estimate)):
                named[name] = turns / torus.period
        return outcome.with_frequencies(named)

    def example_state(self) -> Floats:
        size = len(self._matrix)
        return np.array([0.0] * size + [0.382, 0.293, 0.172][:size])

    def view_ranges(self) -> dict[str, tuple[float, float]]:
        return dict.fromkeys(self.coordinates, (0.0, 1.0))

    def resonances(self) -> dict[str, dict[str, float]]:
        """A momentum is its angle's advance an iterate."""
        fractions = {Fraction(p, q) for q in range(1, _NAMED_PERIOD + 1) for p in range(-q, 2 * q)}
        named = {f"{each.numerator}/{each.denominator}": float(each) for each in sorted(fractions)}
        return dict.fromkeys(self.coordinates[len(self._matrix) :], named)

    def _batch(self, starts: Floats, length: int) -> OrbitBatch:
        states = np.empty((len(starts), length, starts.shape[1]))
        states[:, 0] = starts
        _iterate(self._matrix, states, 1)
        count = len(starts)
        return OrbitBatch(states, np.full(count, length), np.zeros(count, dtype=np.int64))


@kernel
def _iterate(matrix: Floats, states: Floats, known: int) -> None:
    """Fill `states[orbit, time, coordinate]` from time `known` on."""
    size = len(matrix)
    kicks = np.empty(size)
    for orbit in range(len(states)):
        path = states[orbit]
        for time in range(known, len(path)):
            for i in range(size):
                # An angle centred on zero keeps the sine odd, so rounding adds no drift.
                angle = path[time - 1, i] - np.rint(path[time - 1, i])
                kicks[i] = math.sin(2 * math.pi * angle) / (2 * math.pi)
            for i in range(size):
                kick = 0.0
                for j in range(size):
                    kick += matrix[i, j] * kicks[j]
                momentum = path[time - 1, size + i] - kick
                position = path[time - 1, i] + momentum
                path[time, size + i] = momentum
                path[time, i] = position - np.floor(position)

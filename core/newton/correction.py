"""Newton's steps toward an invariant mesh.

Sliding a torus along one of its own angles gives the same torus, so the equations are singular.
For each angle one equation is added, that the step does not slide, and one unknown to keep the
system square: the size of an artificial force, which comes out as zero (an unfolding parameter).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.linalg import circulant, lu_factor, lu_solve

from ..arrays import Floats
from .budget import WorkBudget
from .mesh import TorusMesh, first_harmonic, shifted, slope, wavenumbers
from .shooting import NoConvergence, chained, solved

_MOST_DENSE_POINTS = 90  # of a grid with two angles
_KRYLOV_TOLERANCE = 1e-5
_KRYLOV_STEPS = 150
_MOST_FACTORED = 3400  # unknowns, whose matrix takes 90 MB
_FEWEST_STEPS = 20
_GOOD_ENOUGH = 1e-3
_STALLED = 3e-2  # the share of the gaps that GMRES may leave; with more, Newton's method crawls
_FIRST_CONTRACTION = 0.5
_MAX_STEPS = 8
_SECONDS_A_POINT = 7e-6
_SECONDS_A_FLOP = 1 / 30e9
_SECONDS_A_CALL = 1e-3

Solve = Callable[[Floats, Floats], tuple[Floats, Floats]]


class Stalled(NoConvergence):
    """The linear equations have too many small divisors, as they do when a torus breaks up."""


@dataclass(frozen=True, eq=False)
class _Borders:
    """`rows` are conditions on the first station; `columns` act on the last segment's gaps."""

    rows: Floats
    columns: Floats


def corrected(
    mesh: TorusMesh,
    tolerance: float,
    budget: WorkBudget,
    holds_turn: bool = False,
    is_patient: bool = False,
) -> tuple[TorusMesh, float]:
    """The invariant mesh near `mesh`, and how much the second step was shorter than the first.

    It keeps the size of the mode, or else its turn. Steps end once the next would be below
    `tolerance`. Unless it `is_patient`, slow steps are a failure: they may lead to another branch.
    """
    key = mesh.flow.forcing, mesh.period, mesh.turn, mesh.grid.shape, mesh.grid.tobytes()
    return budget.remembered(
        (*key, tolerance, holds_turn, is_patient),
        lambda: _corrected(mesh, tolerance, budget, holds_turn, is_patient),
    )


def _corrected(
    mesh: TorusMesh, tolerance: float, budget: WorkBudget, holds_turn: bool, is_patient: bool
) -> tuple[TorusMesh, float]:
    sizes: list[float] = []
    krylov: _Krylov | None = None
    for step in range(2 * _MAX_STEPS if is_patient else _MAX_STEPS):
        gaps = mesh.segments[0] - mesh.targets(mesh.grid)
        if not np.isfinite(gaps).all():
            break
        borders = _borders(mesh, holds_turn)
        rows, columns = mesh.shape
        budget.spend(_SECONDS_A_CALL + _SECONDS_A_POINT * gaps[..., 0].size)
        budget.report(float(np.abs(gaps).max()), "" if step else "guess")
        stretch = 0.0
        if rows == 1 or columns == 1 or rows * columns <= _MOST_DENSE_POINTS:
            budget.spend(_SECONDS_A_FLOP * gaps[0].size ** 3)
            change, extras, stretch = _solve_dense(mesh, borders, gaps)
        else:
            krylov = krylov or _Krylov(mesh, borders, budget)
            change, extras, left = krylov.solve(mesh, borders, gaps)
            if left > _STALLED and not is_patient:
                raise Stalled
        sizes.append(float(np.abs(change).max()))
        ratio = sizes[-1] / sizes[-2] if len(sizes) > 1 else 1.0
        if not np.isfinite(sizes[-1]):
            break
        if len(sizes) > 1 and ratio > _FIRST_CONTRACTION:
            # Rounding, magnified by small divisors, sets a floor under the steps.
            if np.abs(gaps).max() < max(tolerance, 1e-12):
                return mesh, 0.0
            if not is_patient or sizes[-1] > 10 * sizes[0]:
                break
        turn = mesh.turn + (extras[-1] if columns > 1 and not holds_turn else 0.0)
        mesh = replace(mesh, grid=mesh.grid + change, turn=float(turn))
        mesh = mesh.with_period(mesh.period * (1 + stretch)) if stretch else mesh
        if sizes[-1] * ratio <= tolerance:
            return mesh, sizes[1] / sizes[0] if len(sizes) > 1 else 0.0
    raise NoConvergence


def closing_matrix(monodromies: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """The monodromy (points, n, n) at each point, less the `shift` among the points."""
    points, size = monodromies.shape[:2]
    matrix = np.zeros((points, size, points, size), dtype=shift.dtype)
    for axis in range(size):
        matrix[:, axis, :, axis] = -shift
    matrix[np.arange(points), :, np.arange(points)] += monodromies
    return matrix.reshape(points * size, -1)


def shift_matrix(count: int, turns: float) -> Floats:
    return circulant(np.fft.ifft(np.exp(2j * np.pi * turns * wavenumbers(count))).real)


def _borders(mesh: TorusMesh, holds_turn: bool) -> _Borders:
    rows = [tangent / np.linalg.norm(tangent) for tangent in mesh.phase_tangents]
    columns = [row @ mesh.flow.symplectic_form() for row in rows]
    if mesh.shape[1] > 1 and not holds_turn:
        harmonic = first_harmonic(mesh.grid[0])
        rows.append(harmonic / np.linalg.norm(harmonic))
        columns.append(-slope(mesh.grid[0], 1))
    return _Borders(np.array(rows), shifted(np.array(columns), mesh.rotation))


def _condensed(mesh: TorusMesh, borders: _Borders) -> Floats:
    """With the Jacobians multiplied together, only the first station's change is unknown."""
    size = mesh.grid.shape[-1]
    shift = np.kron(*map(shift_matrix, mesh.shape, mesh.rotation))
    matrix = closing_matrix(chained(mesh.segments[1]).reshape(-1, size, size), shift)
    rows, columns = (part.reshape(len(part), -1) for part in (borders.rows, borders.columns))
    return np.block([[matrix, columns.T], [rows, np.zeros((len(rows),) * 2)]])


def _applied(jacobians: Floats, vectors: Floats) -> Floats:
    if jacobians.shape[-3] == 1:  # the same for every value of the mode's angle
        return vectors @ jacobians[..., 0, :, :].swapaxes(-1, -2)
    return np.einsum("...ij,...j->...i", jacobians, vectors)


def _propagated(jacobians: Floats, gaps: Floats, first: Floats) -> Floats:
    """The change at each station and then a period later, given that at the first."""
    changes = [first]
    for jacobian, gap in zip(jacobians, gaps, strict=True):
        changes.append(_applied(jacobian, changes[-1]) + gap)
    return np.array(changes)


def _solve_dense(mesh: TorusMesh, borders: _Borders, gaps: Floats) -> tuple[Floats, Floats, float]:
    """The change of the grid, that of the borders' unknowns, and the period's relative change."""
    jacobians = mesh.segments[1]
    extra = len(borders.rows)
    matrix = _condensed(mesh, borders)

    def right_side(gaps: Floats) -> Floats:
        return np.append(-_propagated(jacobians, gaps, 0 * gaps[0])[-1], np.zeros(extra))

    if mesh.energy is None:
        solution = solved(matrix, right_side(gaps))
        stretch = 0.0
    else:
        flow: Any = mesh.flow
        later = flow.rates(mesh.segments[0], 0.0) * mesh.spans[..., None]
        gradient = flow.rates(mesh.grid[0], 0.0) @ flow.symplectic_form() / mesh.shape[1]
        row = np.append(gradient, np.zeros(extra + 1))
        matrix = np.vstack([np.column_stack([matrix, -right_side(later)]), row])
        shortage = mesh.energy - flow.energy(mesh.grid[0]).mean()
        solution, (stretch,) = np.split(solved(matrix, np.append(right_side(gaps), shortage)), [-1])
        gaps = gaps + stretch * later
    first = solution[:-extra].reshape(gaps[0].shape)
    return _propagated(jacobians, gaps, first)[:-1], solution[-extra:], float(stretch)


def _averaged_solver(mesh: TorusMesh, borders: _Borders) -> Solve:
    """Solves as if the Jacobians did not depend on the mode's angle, which parts its harmonics."""
    jacobians = mesh.segments[1].mean(axis=2, keepdims=True)
    rows, columns = mesh.shape
    monodromies = chained(jacobians)[:, 0]
    shift = shift_matrix(rows, mesh.rotation[0])
    factors = [
        lu_factor(closing_matrix(monodromies, shift * phase), overwrite_a=True, check_finite=False)
        for phase in np.exp(2j * np.pi * mesh.turn * np.arange(columns // 2 + 1))
    ]

    def unbordered(right: Floats) -> Floats:
        harmonics = np.fft.rfft(right, axis=1)
        for k, factor in enumerate(factors):
            solution = lu_solve(factor, harmonics[:, k].ravel(), check_finite=False)
            harmonics[:, k] = solution.reshape(rows, -1)
        return np.fft.irfft(harmonics, columns, axis=1)

    responses = np.array([unbordered(column) for column in borders.columns])
    complement = np.tensordot(borders.rows, responses, axes=([1, 2, 3], [1, 2, 3]))

    def solve(gaps: Floats, conditions: Floats) -> tuple[Floats, Floats]:
        free = unbordered(-_propagated(jacobians, gaps, 0 * gaps[0])[-1])
        extras = solved(complement, np.tensordot(borders.rows, free, 3) + conditions)
        return _propagated(jacobians, gaps, free - np.tensordot(extras, responses, 1))[:-1], extras

    return solve


def _factored_solver(mesh: TorusMesh, borders: _Borders) -> Solve:
    """Solves exactly at this mesh, and so nearly at the next few of Newton's steps."""
    jacobians = mesh.segments[1]
    extra = len(borders.rows)
    factors = lu_factor(_condensed(mesh, borders).T, overwrite_a=True, check_finite=False)

    def solve(gaps: Floats, conditions: Floats) -> tuple[Floats, Floats]:
        right = -np.append(_propagated(jacobians, gaps, 0 * gaps[0])[-1], conditions)
        solution = lu_solve(factors, right, trans=1, check_finite=False)
        first = solution[:-extra].reshape(gaps[0].shape)
        return _propagated(jacobians, gaps, first)[:-1], solution[-extra:]

    return solve


class _Krylov:
    """GMRES with the averaged solver, until that has cost as much as the factored one would."""

    def __init__(self, mesh: TorusMesh, borders: _Borders, budget: WorkBudget) -> None:
        budget.spend(_SECONDS_A_FLOP * 2 * mesh.shape[1] * mesh.grid[0, :, 0].size ** 3)
        self._budget = budget
        self._approximate = _averaged_solver(mesh, borders)
        self._can_factor = mesh.grid[0].size <= _MOST_FACTORED

    def solve(
        self, mesh: TorusMesh, borders: _Borders, gaps: Floats
    ) -> tuple[Floats, Floats, float]:
        if self._can_factor:
            factoring = _SECONDS_A_FLOP * gaps[0].size ** 3 / 2
            steps = int(np.clip(factoring / _step_seconds(gaps), _FEWEST_STEPS, _KRYLOV_STEPS))
            found = _solve_krylov(mesh, borders, gaps, self._approximate, self._budget, steps)
            if found[2] < _GOOD_ENOUGH:
                return found
            self._budget.spend(factoring)
            self._approximate = _factored_solver(mesh, borders)
            self._can_factor = False
        return _solve_krylov(mesh, borders, gaps, self._approximate, self._budget, _KRYLOV_STEPS)


def _step_seconds(gaps: Floats) -> float:
    return _SECONDS_A_CALL / 2 + _SECONDS_A_POINT / 10 * gaps[..., 0].size


def _solve_krylov(
    mesh: TorusMesh,
    borders: _Borders,
    gaps: Floats,
    approximate: Solve,
    budget: WorkBudget,
    steps: int,
) -> tuple[Floats, Floats, float]:
    """The changes, and the share of the gaps that they leave.

    GMRES runs over all the stations: the average of a whole period's Jacobian would serve badly.
    """
    from scipy.sparse.linalg import LinearOperator, gmres  # slow to import, and often not needed

    jacobians = mesh.segments[1]

    def guess(right: Floats) -> tuple[Floats, Floats]:
        return approximate(right[: gaps.size].reshape(gaps.shape), right[gaps.size :])

    def closed_by(right: Floats) -> Floats:
        budget.spend(_step_seconds(gaps))
        change, extras = guess(right)
        effect = _applied(jacobians, change) - mesh.targets(change)
        effect[-1] += np.tensordot(extras, borders.columns, 1)
        return -np.append(effect, np.tensordot(borders.rows, change[0], 3)).astype(np.float64)

    right = np.append(gaps, np.zeros(len(borders.rows)))
    operator = LinearOperator((len(right),) * 2, closed_by, dtype=np.float64)  # pyright: ignore
    solution, is_unfinished = gmres(
        operator, right, rtol=_KRYLOV_TOLERANCE, atol=1e-14, restart=steps, maxiter=1
    )
    left = np.linalg.norm(closed_by(solution) - right) if is_unfinished else 0.0
    return *guess(solution), float(left / np.linalg.norm(right))

"""Newton's steps toward an invariant sheet.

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
from .meter import Meter
from .sheet import Sheet, first_harmonic, shifted, slope, wavenumbers
from .shooting import NoConvergence, chained, solved

_MOST_DENSE_POINTS = 90  # of a grid with two angles
_KRYLOV_TOLERANCE, _KRYLOV_STEPS = 1e-5, 150
_MOST_FACTORED = 3400  # unknowns, whose matrix takes 90 MB
_FEWEST_STEPS, _GOOD_ENOUGH = 20, 1e-3
_STALLED = 3e-2  # the share of the gaps that GMRES may leave; with more, Newton's method crawls
_FIRST_CONTRACTION, _MAX_STEPS = 0.5, 8
_SECONDS_A_POINT, _SECONDS_A_FLOP, _SECONDS_A_CALL = 7e-6, 1 / 30e9, 1e-3

Solve = Callable[[Floats, Floats], tuple[Floats, Floats]]


class Stalled(NoConvergence):
    """The linear equations have too many small divisors, as they do when a torus breaks up."""


@dataclass(frozen=True, eq=False)
class _Borders:
    """`rows` are conditions on the first station; `columns` act on the last segment's gaps."""

    rows: Floats
    columns: Floats


def corrected(
    sheet: Sheet, tolerance: float, meter: Meter, holds_turn: bool = False, is_patient: bool = False
) -> tuple[Sheet, float]:
    """The invariant sheet near `sheet`, and how much the second step was shorter than the first.

    It keeps the size of the mode, or else its turn. Steps end once the next would be below
    `tolerance`. Unless it `is_patient`, slow steps are a failure: they may lead to another branch.
    """
    key = sheet.flow.forcing, sheet.period, sheet.turn, sheet.grid.shape, sheet.grid.tobytes()
    return meter.remembered(
        (*key, tolerance, holds_turn, is_patient),
        lambda: _corrected(sheet, tolerance, meter, holds_turn, is_patient),
    )


def _corrected(
    sheet: Sheet, tolerance: float, meter: Meter, holds_turn: bool, is_patient: bool
) -> tuple[Sheet, float]:
    sizes: list[float] = []
    krylov: _Krylov | None = None
    for _ in range(_MAX_STEPS * (1 + is_patient)):
        gaps = sheet.segments[0] - sheet.targets(sheet.grid)
        if not np.isfinite(gaps).all():
            break
        borders, (rows, columns) = _borders(sheet, holds_turn), sheet.shape
        meter.report(float(np.abs(gaps).max()))
        meter.spend(_SECONDS_A_CALL + _SECONDS_A_POINT * gaps[..., 0].size)
        stretch = 0.0
        if rows == 1 or columns == 1 or rows * columns <= _MOST_DENSE_POINTS:
            meter.spend(_SECONDS_A_FLOP * gaps[0].size ** 3)
            change, extras, stretch = _solve_dense(sheet, borders, gaps)
        else:
            krylov = krylov or _Krylov(sheet, borders, meter)
            change, extras, left = krylov.solve(sheet, borders, gaps)
            if left > _STALLED and not is_patient:
                raise Stalled
        sizes.append(float(np.abs(change).max()))
        ratio = sizes[-1] / sizes[-2] if len(sizes) > 1 else 1.0
        if not np.isfinite(sizes[-1]):
            break
        if len(sizes) > 1 and ratio > _FIRST_CONTRACTION:
            # Rounding, magnified by small divisors, sets a floor under the steps.
            if np.abs(gaps).max() < max(tolerance, 1e-12):
                return sheet, 0.0
            if not is_patient or sizes[-1] > 10 * sizes[0]:
                break
        turn = sheet.turn + (extras[-1] if columns > 1 and not holds_turn else 0.0)
        sheet = replace(sheet, grid=sheet.grid + change, turn=float(turn))
        sheet = sheet.with_period(sheet.period * (1 + stretch)) if stretch else sheet
        if sizes[-1] * ratio <= tolerance:
            return sheet, sizes[1] / sizes[0] if len(sizes) > 1 else 0.0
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


def _borders(sheet: Sheet, holds_turn: bool) -> _Borders:
    rows = [tangent / np.linalg.norm(tangent) for tangent in sheet.phase_tangents]
    columns = [row @ sheet.flow.symplectic_form() for row in rows]
    if sheet.shape[1] > 1 and not holds_turn:
        harmonic = first_harmonic(sheet.grid[0])
        rows.append(harmonic / np.linalg.norm(harmonic))
        columns.append(-slope(sheet.grid[0], 1))
    return _Borders(np.array(rows), shifted(np.array(columns), sheet.rotation))


def _condensed(sheet: Sheet, borders: _Borders) -> Floats:
    """With the Jacobians multiplied together, only the first station's change is unknown."""
    size, shift = sheet.grid.shape[-1], np.kron(*map(shift_matrix, sheet.shape, sheet.rotation))
    matrix = closing_matrix(chained(sheet.segments[1]).reshape(-1, size, size), shift)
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


def _solve_dense(sheet: Sheet, borders: _Borders, gaps: Floats) -> tuple[Floats, Floats, float]:
    """The change of the grid, that of the borders' unknowns, and the period's relative change."""
    jacobians, extra = sheet.segments[1], len(borders.rows)
    matrix = _condensed(sheet, borders)

    def right_side(gaps: Floats) -> Floats:
        return np.append(-_propagated(jacobians, gaps, 0 * gaps[0])[-1], np.zeros(extra))

    if sheet.energy is None:
        solution, stretch = solved(matrix, right_side(gaps)), 0.0
    else:
        flow: Any = sheet.flow
        later = flow.rates(sheet.segments[0], 0.0) * sheet.spans[..., None]
        gradient = flow.rates(sheet.grid[0], 0.0) @ flow.symplectic_form() / sheet.shape[1]
        row = np.append(gradient, np.zeros(extra + 1))
        matrix = np.vstack([np.column_stack([matrix, -right_side(later)]), row])
        shortage = sheet.energy - flow.energy(sheet.grid[0]).mean()
        solution, (stretch,) = np.split(solved(matrix, np.append(right_side(gaps), shortage)), [-1])
        gaps = gaps + stretch * later
    first = solution[:-extra].reshape(gaps[0].shape)
    return _propagated(jacobians, gaps, first)[:-1], solution[-extra:], float(stretch)


def _averaged_solver(sheet: Sheet, borders: _Borders) -> Solve:
    """Solves as if the Jacobians did not depend on the mode's angle, which parts its harmonics."""
    jacobians, (rows, columns) = sheet.segments[1].mean(axis=2, keepdims=True), sheet.shape
    monodromies, shift = chained(jacobians)[:, 0], shift_matrix(rows, sheet.rotation[0])
    factors = [
        lu_factor(closing_matrix(monodromies, shift * phase), overwrite_a=True, check_finite=False)
        for phase in np.exp(2j * np.pi * sheet.turn * np.arange(columns // 2 + 1))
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


def _factored_solver(sheet: Sheet, borders: _Borders) -> Solve:
    """Solves exactly at this sheet, and so nearly at the next few of Newton's steps."""
    jacobians, extra = sheet.segments[1], len(borders.rows)
    factors = lu_factor(_condensed(sheet, borders).T, overwrite_a=True, check_finite=False)

    def solve(gaps: Floats, conditions: Floats) -> tuple[Floats, Floats]:
        right = -np.append(_propagated(jacobians, gaps, 0 * gaps[0])[-1], conditions)
        solution = lu_solve(factors, right, trans=1, check_finite=False)
        first = solution[:-extra].reshape(gaps[0].shape)
        return _propagated(jacobians, gaps, first)[:-1], solution[-extra:]

    return solve


class _Krylov:
    """GMRES with the averaged solver, until that has cost as much as the factored one would."""

    def __init__(self, sheet: Sheet, borders: _Borders, meter: Meter) -> None:
        meter.spend(_SECONDS_A_FLOP * 2 * sheet.shape[1] * sheet.grid[0, :, 0].size ** 3)
        self._meter, self._approximate = meter, _averaged_solver(sheet, borders)
        self._can_factor = sheet.grid[0].size <= _MOST_FACTORED

    def solve(self, sheet: Sheet, borders: _Borders, gaps: Floats) -> tuple[Floats, Floats, float]:
        if self._can_factor:
            factoring = _SECONDS_A_FLOP * gaps[0].size ** 3 / 2
            steps = int(np.clip(factoring / _step_seconds(gaps), _FEWEST_STEPS, _KRYLOV_STEPS))
            found = _solve_krylov(sheet, borders, gaps, self._approximate, self._meter, steps)
            if found[2] < _GOOD_ENOUGH:
                return found
            self._meter.spend(factoring)
            self._approximate, self._can_factor = _factored_solver(sheet, borders), False
        return _solve_krylov(sheet, borders, gaps, self._approximate, self._meter, _KRYLOV_STEPS)


def _step_seconds(gaps: Floats) -> float:
    return _SECONDS_A_CALL / 2 + _SECONDS_A_POINT / 10 * gaps[..., 0].size


def _solve_krylov(
    sheet: Sheet, borders: _Borders, gaps: Floats, approximate: Solve, meter: Meter, steps: int
) -> tuple[Floats, Floats, float]:
    """The changes, and the share of the gaps that they leave.

    GMRES runs over all the stations: the average of a whole period's Jacobian would serve badly.
    """
    from scipy.sparse.linalg import LinearOperator, gmres  # slow to import, and often not needed

    jacobians = sheet.segments[1]

    def guess(right: Floats) -> tuple[Floats, Floats]:
        return approximate(right[: gaps.size].reshape(gaps.shape), right[gaps.size :])

    def closed_by(right: Floats) -> Floats:
        meter.spend(_step_seconds(gaps))
        change, extras = guess(right)
        effect = _applied(jacobians, change) - sheet.targets(change)
        effect[-1] += np.tensordot(extras, borders.columns, 1)
        return -np.append(effect, np.tensordot(borders.rows, change[0], 3)).astype(np.float64)

    right = np.append(gaps, np.zeros(len(borders.rows)))
    operator = LinearOperator((len(right),) * 2, closed_by, dtype=np.float64)  # pyright: ignore
    solution, is_unfinished = gmres(
        operator, right, rtol=_KRYLOV_TOLERANCE, atol=1e-14, restart=steps, maxiter=1
    )
    left = np.linalg.norm(closed_by(solution) - right) if is_unfinished else 0.0
    return *guess(solution), float(left / np.linalg.norm(right))

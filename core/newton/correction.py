"""Newton's steps toward an invariant sheet.

Each free phase takes one condition, that the step be orthogonal to its tangent, and one
unfolding: a push along that tangent times the symplectic form, whose size comes out as zero.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import circulant, lu_factor, lu_solve
from scipy.sparse.linalg import LinearOperator, gmres

from ..arrays import Floats
from .meter import Meter
from .sheet import Sheet, first_harmonic, shifted, slope, wavenumbers
from .shooting import NoConvergence, chained, solved

_MOST_DENSE_POINTS = 90  # of a grid with two angles
_KRYLOV_TOLERANCE, _KRYLOV_STEPS = 1e-5, 150
_FIRST_CONTRACTION, _MAX_STEPS = 0.5, 8
_SECONDS_A_POINT, _SECONDS_A_FLOP, _SECONDS_A_CALL = 7e-6, 1 / 30e9, 1e-3

Solve = Callable[[Floats, Floats], tuple[Floats, Floats]]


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
    sizes: list[float] = []
    approximate: Solve | None = None
    for _ in range(_MAX_STEPS * (1 + is_patient)):
        gaps = sheet.segments[0] - sheet.targets(sheet.grid)
        if not np.isfinite(gaps).all():
            break
        borders, (rows, columns) = _borders(sheet, holds_turn), sheet.shape
        meter.report(float(np.abs(gaps).max()))
        meter.spend(_SECONDS_A_CALL + _SECONDS_A_POINT * gaps[..., 0].size)
        if rows == 1 or columns == 1 or rows * columns <= _MOST_DENSE_POINTS:
            meter.spend(_SECONDS_A_FLOP * gaps[0].size ** 3)
            change, extras = _solve_dense(sheet, borders, gaps)
        else:
            if approximate is None:
                meter.spend(_SECONDS_A_FLOP * 2 * columns * gaps[0, :, 0].size ** 3)
                approximate = _averaged_solver(sheet, borders)
            change, extras = _solve_krylov(sheet, borders, gaps, approximate, meter)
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


def _bordered(matrix: Floats, borders: _Borders) -> Floats:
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


def _solve_dense(sheet: Sheet, borders: _Borders, gaps: Floats) -> tuple[Floats, Floats]:
    """With the Jacobians multiplied together, only the first station's change is unknown."""
    jacobians, size, extra = sheet.segments[1], gaps.shape[-1], len(borders.rows)
    shift = np.kron(*map(shift_matrix, sheet.shape, sheet.rotation))
    matrix = _bordered(closing_matrix(chained(jacobians).reshape(-1, size, size), shift), borders)
    drift = _propagated(jacobians, gaps, 0 * gaps[0])[-1]
    solution = solved(matrix, np.append(-drift, np.zeros(extra)))
    first = solution[:-extra].reshape(drift.shape)
    return _propagated(jacobians, gaps, first)[:-1], solution[-extra:]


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


def _solve_krylov(
    sheet: Sheet, borders: _Borders, gaps: Floats, approximate: Solve, meter: Meter
) -> tuple[Floats, Floats]:
    """GMRES over all the stations: the average of a whole period's Jacobian would serve badly."""
    jacobians = sheet.segments[1]

    def guess(right: Floats) -> tuple[Floats, Floats]:
        return approximate(right[: gaps.size].reshape(gaps.shape), right[gaps.size :])

    def closed_by(right: Floats) -> Floats:
        meter.spend(_SECONDS_A_CALL / 2 + _SECONDS_A_POINT / 10 * gaps[..., 0].size)
        change, extras = guess(right)
        effect = _applied(jacobians, change) - sheet.targets(change)
        effect[-1] += np.tensordot(extras, borders.columns, 1)
        return -np.append(effect, np.tensordot(borders.rows, change[0], 3)).astype(np.float64)

    right = np.append(gaps, np.zeros(len(borders.rows)))
    operator = LinearOperator((len(right),) * 2, closed_by, dtype=np.float64)  # pyright: ignore
    solution, _ = gmres(
        operator, right, rtol=_KRYLOV_TOLERANCE, atol=1e-14, restart=_KRYLOV_STEPS, maxiter=1
    )
    return guess(solution)

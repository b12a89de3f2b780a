"""Coefficients of the 8-stage Gauss-Legendre Runge-Kutta-Nyström step, of order 16.

With V = h q' and increments L_j = h² b_j g(Q_j), a step is

    Q_i = q + c_i V + Σ_j η_ij L_j,    V⁺ = V + Σ_j L_j,    q⁺ = q + V⁺ - Σ_j c_j L_j.

It is symplectic exactly when η_ij - η_ji = c_i - c_j. Coefficients rounded one by one miss that
by a bias that makes frequencies drift, so these lie on a binary grid where it holds exactly.
"""

from decimal import Decimal, localcontext
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ...core.arrays import Floats

STAGES = 8
# Rows of the packed tableau. A matrix takes one row for each of its columns.
COUPLING = 0
PREDICTOR = 8
NODES = 16
WEIGHTS = 17
ROUGHNESS = 18
# Two of them again, a row for each pattern of swapped lanes, which are cheaper than broadcasts.
SWAPPED_COUPLING = 19
SWAPPED_PREDICTOR = 27
_GRID = 2**53


@cache
def packed_tableau() -> Floats:
    nodes, weights, coupling = _exactly_symplectic()
    # Increments extrapolated one step ahead are the next step's first guess.
    ahead = np.array([[_lagrange(nodes, j, 1 + c) for j in range(STAGES)] for c in nodes])
    predictor = weights[:, None] * ahead / weights
    # The highest Legendre coefficient of the force shows how well a step resolves it.
    roughness = (2 * STAGES - 1) * legendre.legval(2 * nodes - 1, np.eye(STAGES)[-1])
    lanes = np.arange(STAGES)
    swapped = [matrix[lanes, lanes ^ lanes[:, None]] for matrix in (coupling, predictor)]
    rows = np.vstack([coupling.T, predictor.T, nodes, weights, roughness, *swapped])
    return np.ascontiguousarray(rows)


def _exactly_symplectic() -> tuple[Floats, Floats, Floats]:
    with localcontext(prec=50):
        roots = [_legendre_root(Decimal(guess)) for guess in legendre.leggauss(STAGES)[0]]
        nodes = np.array([(1 + root) / 2 for root, _ in roots])
        weights = np.array([1 / ((1 - root**2) * slope**2) for root, slope in roots])
        first_order = np.array(
            [
                [c * weights.dot(_lagrange(nodes, j, c * nodes)) for j in range(STAGES)]
                for c in nodes
            ]
        )
        on_grid = np.vectorize(lambda value: round(value * _GRID), otypes=[np.int64])
        grid_nodes = on_grid(nodes)
        lower = np.tril(on_grid(first_order.dot(first_order) / weights))
    coupling = lower + np.triu(lower.T + grid_nodes[:, None] - grid_nodes, 1)
    return grid_nodes / _GRID, weights.astype(np.float64), coupling / _GRID


def _legendre_root(guess: Decimal) -> tuple[Decimal, Decimal]:
    """The nearby root of the Legendre polynomial, and its slope there."""
    slope = Decimal(0)
    for _ in range(3):
        before = Decimal(1)
        value = guess
        for n in range(1, STAGES):
            before, value = value, ((2 * n + 1) * guess * value - n * before) / (n + 1)
        slope = STAGES * (guess * value - before) / (guess**2 - 1)
        guess -= value / slope
    return guess, slope


def _lagrange(nodes: np.ndarray, index: int, where: np.ndarray | float) -> np.ndarray:
    others = np.delete(nodes, index)
    return np.prod([(where - node) / (nodes[index] - node) for node in others], axis=0)

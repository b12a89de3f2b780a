"""Unweighted least squares for waves of known frequencies."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ...arrays import Complexes, Floats
from ...numerics.waves import Waves

_RIDGE = 1e-12  # so that a sine at frequency 0 or 1/2 leaves the matrix regular
_CANCELLING = 30  # over the length: a denominator so small magnifies the rounding of angle addition


def solve_waves(
    waves: Waves, signal: Complexes, frequencies: Floats, passes: int = 3
) -> tuple[Floats, Complexes]:
    """The coefficients of the cosines and of the sines, stacked, and the residual.

    About the middle sample the normal matrices of cosines and sines are Dirichlet kernels.
    """
    length = signal.shape[1]
    direct, mirrored = _dirichlet_kernels(frequencies, length)
    ridge = _RIDGE * length * np.eye(len(frequencies))
    factors = [_cholesky((direct + sign * mirrored) / 2, ridge) for sign in (1, -1)]
    parts = np.zeros((2, len(frequencies), 2 * len(signal)))
    residual = signal
    for _ in range(passes):
        for part, factor, projection in zip(
            parts, factors, waves.project(frequencies, residual), strict=True
        ):
            part += cho_solve(factor, projection, check_finite=False)
        residual = signal - waves.synthesize(frequencies, parts[0], parts[1])
    return parts, residual


def _dirichlet_kernels(frequencies: Floats, length: int) -> tuple[Floats, Floats]:
    """Σ_t cos 2π(f_i ∓ f_j)t, by angle addition except where that would cancel."""
    phases = np.pi * frequencies
    products = [np.outer(np.sin(n * phases), np.cos(n * phases)) for n in (length, 1)]
    kernels = []
    for sign in (-1, 1):
        above, below = (product + sign * product.T for product in products)
        rows, columns = np.nonzero(np.abs(below) < _CANCELLING / length)
        below[rows, columns] = 1.0
        kernel = above / below
        gaps = frequencies[rows] + sign * frequencies[columns]
        gaps -= np.rint(gaps)
        kernel[rows, columns] = length * np.sinc(length * gaps) / np.sinc(gaps)
        kernels.append(kernel)
    return kernels[0], kernels[1]


def _cholesky(matrix: Floats, ridge: Floats) -> tuple[Floats, bool]:
    while True:
        try:
            return cho_factor(matrix + ridge, overwrite_a=True, check_finite=False)
        except np.linalg.LinAlgError:
            ridge = 100 * ridge

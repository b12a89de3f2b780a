"""Choosing the torus's angles: KZ reduction of its averaged metric."""

import numpy as np

from ..arrays import Floats, Integers
from ..numerics.lattice import korkine_zolotarev, unimodular_inverse
from ..numerics.series import wrapped
from .torus import Torus

_INTEGER_SCALE = 2.0**48  # reduction takes integers, and these keep nearly all of a double's digits
_THINNEST = 1e-10  # of the strongest mode: a floor under each direction, so the metric is regular


def reduced_basis(
    rotation_vector: Floats, wavenumbers: Integers, magnitudes: Floats
) -> tuple[Floats, Integers]:
    """The rotation vector in KZ order with entries in [0, 1/2], and the matrix T that relabels.

    The metric is G = Σ H² k kᵀ. New wavenumbers are `wavenumbers @ T`.
    """
    size = len(rotation_vector)
    transform = np.eye(size, dtype=np.int64)
    weighted = magnitudes[:, None] * wavenumbers
    if size > 1 and weighted.any():
        # The triangular factor is a square root of G that keeps a thin direction's digits.
        floor = _THINNEST * np.abs(weighted).max() * np.eye(size)
        root = np.asarray(np.linalg.qr(np.vstack([weighted, floor]), mode="r"))
        loops = np.rint(root.T * (_INTEGER_SCALE / np.abs(root).max())).astype(np.int64)
        # The identity rides along, too small to matter, and records the row operations.
        rows = korkine_zolotarev(np.hstack([loops, transform]).tolist())
        transform = np.array(rows, dtype=np.int64)[:, size:].T
    turned = wrapped(unimodular_inverse(transform) @ rotation_vector)
    return np.abs(turned), transform * np.where(turned < 0, -1, 1)


def mode_magnitudes(torus: Torus) -> Floats:
    """Each mode's size, as an RMS over the islands."""
    return np.sqrt(np.sum(np.abs(torus.coefficients) ** 2, axis=(0, 2)) / torus.period)


def in_reduced_basis(torus: Torus) -> tuple[Torus, Integers]:
    """The same torus in the KZ basis of its own coefficients, and the matrix that relabels."""
    rotation_vector, transform = reduced_basis(
        torus.rotation_vector, torus.wavenumbers, mode_magnitudes(torus)
    )
    return Torus(rotation_vector, torus.wavenumbers @ transform, torus.coefficients), transform

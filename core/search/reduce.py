"""Choosing the torus's angles: KZ reduction of its averaged metric."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Integers
from ..numerics.lattice import korkine_zolotarev, unimodular_inverse
from ..numerics.series import wrapped
from .spectrum import Labelling

_INTEGER_SCALE = 2.0**48
_THINNEST = 1e-10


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


def reduce_labelling(labelling: Labelling) -> Labelling:
    rotation_vector, transform = reduced_basis(
        labelling.rotation_vector, labelling.wavenumbers, labelling.peaks.magnitudes
    )
    return replace(
        labelling, rotation_vector=rotation_vector, wavenumbers=labelling.wavenumbers @ transform
    )

"""The spectrum of a trajectory, before and after its peaks have wavenumbers."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Integers
from ..numerics.series import wrapped
from ..tori.basis import reduced_basis

_MOST_SIGMAS = 10  # a peak that misses by more of its errors evidently has a larger one
# Two rotation vectors are one if they differ by less than either of these.
_SAME_BINS = 0.01
_SAME_TURNS = 1e-7


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Peaks, strongest first: Ω_j in [0, 1/2] turns an iterate, H_j, and each Ω_j's likely error.

    `length` is the number of samples that they were measured on.
    """

    frequencies: Floats
    magnitudes: Floats
    errors: Floats
    length: int

    def __len__(self) -> int:
        return len(self.frequencies)

    def select(self, which: Integers | slice) -> "Spectrum":
        return Spectrum(
            self.frequencies[which], self.magnitudes[which], self.errors[which], self.length
        )


@dataclass(frozen=True, eq=False)
class Labelling:
    """`period * peaks.frequencies = wavenumbers @ rotation_vector` modulo 1."""

    peaks: Spectrum
    wavenumbers: Integers
    rotation_vector: Floats
    period: int

    @property
    def dimension(self) -> int:
        return len(self.rotation_vector)

    @property
    def mismatch(self) -> Floats:
        """By how much each peak misses that equation."""
        return wrapped(
            self.period * self.peaks.frequencies - self.wavenumbers @ self.rotation_vector
        )


def refitted(labelling: Labelling, errors: Floats) -> tuple[Labelling, Floats]:
    """The labelling with ω fitted to all its peaks, whose frequencies have these `errors`.

    Also returns a matrix S such that k·ω has the error ‖k @ S‖.
    """
    errors = labelling.period * errors
    errors = np.maximum(errors, np.abs(labelling.mismatch) / _MOST_SIGMAS)
    orthogonal, triangle = np.linalg.qr(labelling.wavenumbers / errors[:, None])
    spread = np.linalg.pinv(triangle)
    step = spread @ (orthogonal.T @ (labelling.mismatch / errors))
    return replace(labelling, rotation_vector=labelling.rotation_vector + step), spread


def distinct_lattices(labellings: Iterable[Labelling]) -> Iterator[Labelling]:
    """`labellings`, less those that are an earlier one in other angles."""
    seen: list[Labelling] = []
    for labelling in labellings:
        if not any(_same_lattice(labelling, earlier) for earlier in seen):
            seen.append(labelling)
            yield labelling


def _same_lattice(first: Labelling, second: Labelling) -> bool:
    if (first.dimension, first.period) != (second.dimension, second.period):
        return False
    _, left, right = np.intersect1d(
        first.peaks.frequencies, second.peaks.frequencies, return_indices=True
    )
    change = np.rint(np.linalg.lstsq(first.wavenumbers[left], second.wavenumbers[right])[0])
    gaps = wrapped(first.rotation_vector - change @ second.rotation_vector)
    is_near = np.abs(gaps).max() < max(_SAME_TURNS, _SAME_BINS / first.peaks.length)
    return round(abs(np.linalg.det(change))) == 1 and bool(is_near)


def reduce_labelling(labelling: Labelling) -> Labelling:
    rotation_vector, transform = reduced_basis(
        labelling.rotation_vector, labelling.wavenumbers, labelling.peaks.magnitudes
    )
    return replace(
        labelling, rotation_vector=rotation_vector, wavenumbers=labelling.wavenumbers @ transform
    )

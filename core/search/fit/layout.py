"""What the two Fourier fits share: the layout of their data and of their result.

An island chain of period p is fitted as one signal with p times the columns, sampled every p
iterates. Time is counted from the middle of the fitted samples, where cosines and sines are
orthogonal under any symmetric weights, so that each least-squares problem splits in two.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Complexes, Floats, Integers
from ...tori.torus import Torus


@dataclass(frozen=True)
class NoiseBudget:
    """RMS sizes: the samples' noise, what a fit absorbed of it, and the signal that it missed."""

    noise: float
    absorbed: float
    missed: float

    @property
    def error(self) -> float:
        return float(np.hypot(self.absorbed, self.missed))

    @property
    def leaves_only_noise(self) -> bool:
        """What it missed is well below the noise, and not much more than the noise costs it."""
        return self.missed < min(0.3 * self.noise, 2 * self.absorbed)


@dataclass(frozen=True, eq=False)
class Fit:
    """A torus, each column's RMS error on the held-out samples, and those samples' RMS size."""

    torus: Torus
    column_errors: Floats
    held_out_size: float
    budget: NoiseBudget | None = None  # from a fit that allows for noise

    @property
    def held_out_error(self) -> float:
        return float(np.linalg.norm(self.column_errors))

    @property
    def validation(self) -> float:
        """R_h."""
        return self.held_out_error / self.held_out_size if self.held_out_size else 0.0


def split_samples(values: Floats, period: int, held_out: float) -> tuple[Floats, int]:
    """One row a cycle of the islands, and how many rows to fit; that number is odd."""
    cycles = len(values) // period
    rows = values[: cycles * period].reshape(cycles, -1)
    return rows, (int((1 - held_out) * cycles) - 1) | 1


def assemble_fit(
    rotation_vector: Floats,
    wavenumbers: Integers,
    amplitudes: Complexes,
    period: int,
    middle: int,
    held_out: Floats,
    misses: Floats,
) -> Fit:
    """The Fit of Re Σ amplitudes[m] exp(2πi (t - middle) k_m·ω), whose first k is zero."""
    half = amplitudes[1:] * phases_at(-middle, rotation_vector, wavenumbers[1:]) / 2
    terms = np.concatenate([amplitudes[:1].real, half, half.conj()])
    coefficients = np.array(
        terms.reshape(len(terms), period, -1).swapaxes(0, 1), np.complex128, order="C"
    )
    torus = Torus(rotation_vector, np.concatenate([wavenumbers, -wavenumbers[1:]]), coefficients)
    misses = misses[:, : held_out.shape[1]].reshape(len(held_out) * period, -1)
    size = float(np.linalg.norm(held_out) / np.sqrt(len(misses)))
    return Fit(torus, np.sqrt(np.mean(misses**2, axis=0)), size)


def phases_at(time: int, rotation_vector: Floats, wavenumbers: Integers) -> Complexes:
    """exp(2πi time k·ω), as a column."""
    # ω is split so that the large part of the phase is reduced modulo 1 without rounding.
    coarse = np.rint(rotation_vector * 2.0**26) / 2.0**26
    angles = coarse * time % 1 + (rotation_vector - coarse) * time
    return np.exp(2j * np.pi * (wavenumbers @ angles))[:, None]

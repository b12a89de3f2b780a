"""Sums of cosines and sines of arbitrary frequencies over equally spaced times, by NUFFT.

Along a trajectory the angles are θ = tω, so a Fourier series on a torus of any dimension is a
one-dimensional sum with frequencies k·ω. Time is counted from the middle sample.
"""

import finufft
import numpy as np

from ..arrays import Complexes, Floats


class Waves:
    """Transforms for signals of `length` samples and an even number of `columns`.

    Two real columns travel as one complex column. Signals are (columns / 2, length) complex.
    """

    def __init__(self, length: int, columns: int) -> None:
        self.times = np.arange(length, dtype=np.float64) - length // 2
        # Rounding a frequency shifts the last phase by this much. finufft would not go below it,
        # but a phase shift is harmless to a torus and the ghosts of a coarser kernel are not.
        self.precision = 1e-16 * length
        self._plan = finufft.Plan(
            1,
            (length,),
            columns // 2,
            1e-14,
            isign=1,
            nthreads=1,
            upsampfac=2.0,
            allow_tol_too_small=1,
            showwarn=0,
        )

    def synthesize(self, frequencies: Floats, cosines: Floats, sines: Floats) -> Complexes:
        """Σ_m cosines[m] cos 2πf_m t + sines[m] sin 2πf_m t."""
        even = pack(cosines)
        odd = 1j * pack(sines)
        self._set(frequencies)
        strengths = np.concatenate([even - odd, even + odd], axis=1) / 2
        return np.asarray(self._plan.execute(strengths), dtype=np.complex128)

    def project(self, frequencies: Floats, signal: Complexes) -> tuple[Floats, Floats]:
        """Σ_t signal(t) cos 2πf_m t, and the same with the sine, each (modes, columns)."""
        self._set(frequencies)
        both = self._plan.execute_adjoint(signal)
        forward, backward = both[:, : len(frequencies)], both[:, len(frequencies) :]
        return unpack((forward + backward) / 2), unpack((forward - backward) * 0.5j)

    def _set(self, frequencies: Floats) -> None:
        self._plan.setpts(2 * np.pi * np.concatenate([frequencies, -frequencies]))


def wave_sizes(cosines: Floats, sines: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", cosines, cosines) + np.einsum("ij,ij->i", sines, sines))


def pack(rows: Floats) -> Complexes:
    """Real (n, columns) to complex (columns / 2, n); an odd column is paired with zeros."""
    if rows.shape[1] % 2:
        rows = np.column_stack([rows, np.zeros(len(rows))])
    return np.ascontiguousarray(np.ascontiguousarray(rows).view(np.complex128).T)


def unpack(packed: Complexes) -> Floats:
    return np.ascontiguousarray(packed.T).view(np.float64)

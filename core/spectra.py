"""The lines of any samples, with their amplitudes and phases, whether or not they make a torus."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Complexes, Floats
from .errors import InputError, whole_number
from .formats.checked_samples import checked_samples, declared_circles
from .notebook import MOST_ROWS, Tabulated
from .numerics.blas import one_blas_thread
from .numerics.waves import Waves, pack, unpack
from .search.frequencies.amplitudes import solve_waves
from .search.frequencies.fft_peaks import noise_levels, windowed_spectrum
from .search.frequencies.lines import extract_lines, separate
from .search.frequencies.zoom import FEWEST_TO_SHARPEN, sharpened
from .search.spectrum import Spectrum
from .units import entries_text

MOST_LINES = 1000
_NOISY = 1e-5  # of the samples' spread; with less, a window loses nothing
_SIGNIFICANT = 5.0  # standard errors; noise alone seldom makes a line that strong
_WEAKEST = 1e-9  # of the strongest line; below it lie the window's side lobes


@dataclass(frozen=True, eq=False, repr=False)
class Lines(Tabulated):
    """The spectral lines of some samples, strongest first. `spectrum` finds them.

    With t counting samples from 0, real samples are `constant` + Σ A cos(2π f t + φ), and complex
    ones are `constant` + Σ A exp(i (2π f t + φ)).

    Attributes
    ----------
    frequencies : ndarray (L,)
        f, in turns a sample: from 0 to 1/2, or from -1/2 to 1/2 for complex samples.
    amplitudes, phases : ndarray (L,) or (L, n)
        A in the samples' own units, and φ in radians. A table of samples has a column of each for
        each of its own, and each column counts by its own spread in a line's strength.
    errors : ndarray (L,)
        The likely error of each frequency, in turns a sample.
    constant : float, complex or ndarray (n,)
    residual : float
        The RMS of what the lines leave out, over the spread of the samples. If it is large, the
        samples are noisy or chaotic, and the lines may hold only for this stretch of them.

    Examples
    --------
    >>> lines = ts.spectrum(5 + 2 * np.cos(2 * np.pi * 0.31 * np.arange(500)))
    >>> len(lines), round(lines.constant, 6), lines.residual < 1e-9
    (1, 5.0, True)
    """

    frequencies: Floats
    amplitudes: Floats
    phases: Floats
    errors: Floats
    constant: Any
    residual: float

    def __len__(self) -> int:
        return len(self.frequencies)

    def __repr__(self) -> str:
        return f"<Lines: {len(self)}, which leave out {self.residual:.1e} of the samples' spread>"

    def rows(self) -> list[tuple[str, str]]:
        """Return each line's frequency, with the digits that it has earned, and its size."""
        rows = []
        for index, error in enumerate(self.errors):
            amplitudes, phases = np.atleast_1d(self.amplitudes[index], self.phases[index])
            text = f"amplitude {', '.join(f'{each:.4g}' for each in amplitudes)}"
            text += f"; phase {', '.join(f'{each:z.3f}' for each in phases)}"
            rows.append((entries_text([self.frequencies[index]], [error]), text))
        return rows

    def to_list(self) -> list[dict[str, Any]]:
        """Return what `torusscope find --lines N --json` prints as `lines`."""
        columns = self.frequencies, self.errors, self.amplitudes, self.phases
        rows = zip(*(each.tolist() for each in columns), strict=True)
        keys = "frequency", "error", "amplitudes", "phases"
        return [dict(zip(keys, row, strict=True)) for row in rows]

    def _table_rows(self) -> dict[str, object]:
        strongest = dict(self.rows()[:MOST_ROWS])
        return {"lines": len(self), "residual": f"{self.residual:.1e}", **strongest}


@one_blas_thread()
def spectrum(
    samples: ArrayLike, count: int | None = None, *, angles: Mapping[int, float] | None = None
) -> Lines:
    """Find the spectral lines of any samples, whether or not they lie on a torus.

    Clean samples give frequencies far finer than an FFT's bins, and up to 1000 lines. Of noisy
    ones, it gives up to 80 that stand above the noise. A line takes some 40 samples to show.

    Parameters
    ----------
    samples : array_like (N,) or (N, n)
        Real or complex, equally spaced in time, and at least 16. All columns share the frequencies.
    count : int, optional
        The most lines to return. The default is all that are found.
    angles : dict, optional
        The full turn of each real column that is an angle, by its index, as in ``{0: 360.0}``.
        Such a column is replaced by its cosine.

    Returns
    -------
    Lines

    Examples
    --------
    >>> t = np.arange(1000)
    >>> z = np.exp(-2j * np.pi * 0.31 * t) + 0.01 * np.exp(2j * np.pi * 0.27 * t + 1j)
    >>> lines = ts.spectrum(z)
    >>> lines.frequencies.round(9), lines.amplitudes.round(6)
    (array([-0.31,  0.27]), array([1.  , 0.01]))
    >>> float(lines.phases[1].round(6))
    1.0
    """
    most = MOST_LINES if count is None else whole_number("the count", count, 1, MOST_LINES)
    values = checked_samples(samples, None)
    is_complex = np.iscomplexobj(samples)
    if is_complex and angles:
        raise InputError("complex samples have no columns that are angles")
    for circle in declared_circles(angles or {}, values.shape[1]):
        values[:, circle.angle] = np.cos(2 * np.pi * values[:, circle.angle] / circle.turn)
    centre = values.mean(axis=0)
    scales = _spreads(values, is_complex)
    scaled = (values - centre) / scales
    peaks = _peaks(scaled)
    terms, misses = _terms(scaled, peaks.frequencies)
    constant = terms[0].real * scales + centre
    frequencies = peaks.frequencies
    errors = peaks.errors
    terms = terms[1:]
    if is_complex:
        # A circle one way and a circle the other way make up each line's ellipse.
        real, imaginary = terms[:, ::2], terms[:, 1::2]
        terms = np.vstack([real + 1j * imaginary, real.conj() + 1j * imaginary.conj()]) / 2
        frequencies = np.append(frequencies, -frequencies)
        errors = np.tile(errors, 2)
        constant = constant[::2] + 1j * constant[1::2]
        scales = scales[::2]

    miss = float(np.linalg.norm(misses) / np.sqrt(len(misses)))
    sizes = np.linalg.norm(terms, axis=1)
    least = max(_SIGNIFICANT * miss / np.sqrt(len(misses)), _WEAKEST * sizes.max(initial=0))
    order = np.argsort(-sizes)[: min(most, np.count_nonzero(sizes > least))]
    terms = terms[order] * scales
    if np.ndim(samples) == 1:
        terms = terms[:, 0]
        constant = constant[0].item()
    residual = miss / (float(np.linalg.norm(scaled.std(axis=0))) or 1.0)
    amplitudes = np.hypot(terms.real, terms.imag)
    return Lines(frequencies[order], amplitudes, np.angle(terms), errors[order], constant, residual)


def _spreads(values: Floats, is_complex: bool) -> Floats:
    """Of each column, so that units drop out. A complex column's two parts share theirs."""
    spreads = values.std(axis=0)
    spreads[spreads <= 1e-14 * np.abs(values).max(axis=0)] = 0.0  # a constant's rounding
    if is_complex:
        spreads = np.repeat(np.hypot(spreads[::2], spreads[1::2]), 2)
    return np.where(spreads > 0, spreads, np.maximum(np.abs(values).max(axis=0), 1.0))


def _peaks(values: Floats) -> Spectrum:
    if np.abs(values).max() < 1e-12:  # constants
        return Spectrum(np.empty(0), np.empty(0), np.empty(0), len(values))
    if len(values) < FEWEST_TO_SHARPEN or np.linalg.norm(noise_levels(values)) > _NOISY:
        return extract_lines(values, lambda: None)
    found = sharpened(windowed_spectrum(values), values).select(slice(MOST_LINES))
    return found.select(np.flatnonzero(separate(np.append(0, found.frequencies), len(values))[1:]))


def _terms(values: Floats, frequencies: Floats) -> tuple[Complexes, Floats]:
    """C (1 + L, n) in Re Σ C exp(2πi f t), with the constant first; and what that misses."""
    length = (len(values) - 1) | 1
    signal = pack(values[:length])
    frequencies = np.append(0, frequencies)
    (cosines, sines), residual = solve_waves(Waves(length, 2 * len(signal)), signal, frequencies)
    # Those are about the middle sample.
    terms = (cosines - 1j * sines) * np.exp(-2j * np.pi * frequencies * (length // 2))[:, None]
    return terms[:, : values.shape[1]], unpack(residual)

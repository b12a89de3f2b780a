"""The lines of noisy samples, taken off the residual until only a white floor is left.

No window is used: it would widen the lines and discard samples that noise makes precious.
"""

from collections.abc import Callable

import numpy as np
import scipy
from scipy import fft

from ...arrays import Flags, Floats
from ...numerics.waves import Waves, pack, unpack, wave_sizes
from ..noise import WhiteNoise, periodogram
from ..spectrum import Spectrum
from .amplitudes import solve_waves

_CLOSEST_BINS = 0.6  # lines nearer than this are one
_MOST_LINES = 80  # its solve is dense, and labelling needs no more
_SAMPLES_A_LINE = 12  # so that the lines take up little of the noise
_MAX_ROUNDS = 16  # each takes off lines down to a tenth of the power
_MAX_STEPS = 8  # of Gauss-Newton on the frequencies, in a round
_ABOVE_SIDE_LOBES = 0.1  # which have a twentieth of their line's power
_PADDING = 4  # points of the periodogram in a bin, so that a line starts near its top
_LONGEST_STEP = 0.2  # bins; a step's linear model holds only well within the line's peak
_SETTLED = 0.3  # of a frequency's error; a smaller step changes nothing that is known


def extract_lines(values: Floats, checkpoint: Callable[[], None]) -> Spectrum:
    length = (len(values) - 1) | 1
    misses = values[:length] - values[:length].mean(axis=0)
    signal = pack(misses)
    size = fft.next_fast_len(_PADDING * length, real=True) or _PADDING * length
    waves = Waves(length, 2 * len(signal))
    most = min(_MOST_LINES, length // _SAMPLES_A_LINE)
    frequencies, sizes, errors = np.zeros((3, 1))  # the constant comes first
    inertia = np.pi * np.sum(waves.times**2)
    for _ in range(_MAX_ROUNDS):
        checkpoint()
        noise = WhiteNoise.like(misses)
        power = periodogram(misses, size)
        is_top = power == scipy.ndimage.maximum_filter1d(power, 3)
        tops = np.flatnonzero(is_top & (power > noise.power * noise.ceiling(length)))
        tops = tops[np.argsort(-power[tops])][: 2 * most]
        count = len(frequencies)
        tops = tops[separate(np.append(frequencies, tops / size), length)[count:]]
        tops = tops[power[tops] > _ABOVE_SIDE_LOBES * power[tops].max(initial=0)]
        if not len(tops) or count > most:
            break
        frequencies = np.append(frequencies, tops[: most + 1 - count] / size)
        for _ in range(_MAX_STEPS):
            frequencies = frequencies[separate(frequencies, length)]
            (cosines, sines), residual = solve_waves(waves, signal, frequencies, passes=1)
            misses = unpack(residual)
            sizes = wave_sizes(cosines, sines) + 1e-100
            # The Cramér-Rao bound, were all the noise in the line's own columns.
            errors = np.sqrt(np.mean(misses**2) * misses.shape[1] / (np.pi * inertia)) / sizes
            along, across = waves.project(frequencies, residual * waves.times)
            steps = np.sum(sines * along - cosines * across, axis=1) / (inertia * sizes**2)
            steps[0] = 0
            longest = _LONGEST_STEP / length
            frequencies = (frequencies + steps.clip(-longest, longest)).clip(0, 0.5)
            if (np.abs(steps) < _SETTLED * errors).all():
                break
    return Spectrum(frequencies, sizes / 2, errors, length).select(1 + np.argsort(-sizes[1:]))


def separate(frequencies: Floats, length: int) -> Flags:
    """Which of `frequencies` can be told from all those before them, in `length` samples."""
    gaps = np.abs(np.subtract.outer(np.abs(frequencies), np.abs(frequencies)))
    return np.tril(gaps * length < _CLOSEST_BINS, -1).sum(axis=1) == 0

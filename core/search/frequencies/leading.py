"""The strongest lines of samples that fit no torus, each with the accuracy that it has earned."""

import numpy as np

from ...arrays import Floats
from ...units import earned_decimals
from ..spectrum import Spectrum
from .fft_peaks import windowed_spectrum
from .lines import extract_lines
from .zoom import FEWEST_TO_SHARPEN, sharpened

_FEWEST_SAMPLES = 64  # so that each half has a spectrum
_MOST_DECIMALS = 8  # enough to read; the stored numbers keep the rest


def leading_lines(values: Floats) -> Spectrum:
    """Measured on all the samples, and again on each half.

    A line's error is the spread of the three, so it covers a true drift as well as a poor measure.
    """
    none = Spectrum(np.empty(0), np.empty(0), np.empty(0), len(values))
    if len(values) < _FEWEST_SAMPLES:
        return none
    whole = _lines(values)
    measures = [whole.frequencies]
    for half in np.array_split(values, 2):
        found = _lines(half).frequencies
        if not len(found):
            return none
        measures.append(found[np.abs(whole.frequencies[:, None] - found).argmin(axis=1)])
    errors = np.maximum(whole.errors, np.ptp(measures, axis=0))
    return Spectrum(whole.frequencies, whole.magnitudes, errors, len(values))


def frequency_text(frequency: float, error: float) -> str:
    """As far as the decimal that is nearest in size to its error."""
    decimals = earned_decimals(error, _MOST_DECIMALS)
    text = f"{frequency:.{max(1, decimals)}f}"
    return text if float(text) else "near 0"


def _lines(values: Floats) -> Spectrum:
    """A windowed FFT alone would blur a line with its neighbours, and with its own mirror image
    near 0 or 1/2."""
    if len(values) < FEWEST_TO_SHARPEN:
        return extract_lines(values, lambda: None)
    return sharpened(windowed_spectrum(values), values)

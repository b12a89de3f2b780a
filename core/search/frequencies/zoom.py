"""Lines too close together for a windowed FFT, told apart by a matrix pencil on their band.

A window that slides along the samples passes one narrow band, and leaves a short series of a few
lines. Shifting that series by one place multiplies each line by its own phase.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...arrays import Complexes, Floats
from ..spectrum import Spectrum
from .fft_peaks import peak_window

_HOPS = 96  # the window's steps along the samples; it sets the pencil's size
FEWEST_TO_SHARPEN = 2 * _HOPS
_HOPS_A_WINDOW = 18  # so that the window's main lobe only just fills the band
_KEPT_BINS = 14  # to each side of a band's centre
_MAX_BANDS = 8  # each costs two SVDs
_ORDERS = (46, 40)  # the most lines in a band; two pencils, whose difference shows the error
_FLOOR = 1e-10  # the window's side lobes
# A peak is blurred by its error in bins, up to the worst, times its share of the strongest.
_BLURRED = 1e-4
_WORST_BINS = 0.03
_SLOWEST_BINS = 0.2  # a slower line cannot be told from the mean
_LEAST_GAIN = 0.1  # of the window; dividing a size by less would magnify its error
_STEADY = 0.1  # a root further from the unit circle grows or decays, and is no line


def sharpened(spectrum: Spectrum, values: Floats) -> Spectrum:
    """`spectrum`, with the lines around its strongest blurred peaks measured again."""
    reach = _KEPT_BINS / len(values)
    centres = []
    blurs = spectrum.magnitudes * np.minimum(spectrum.errors * len(values), _WORST_BINS)
    blurred = spectrum.frequencies[blurs > _BLURRED * spectrum.magnitudes.max(initial=0)]
    if not len(blurred) or len(values) < FEWEST_TO_SHARPEN:
        return spectrum
    # Slow lines hide in the peak of the mean, which is not listed.
    for frequency in (0.0, *blurred):
        if len(centres) < _MAX_BANDS and all(abs(frequency - c) > reach / 2 for c in centres):
            centres.append(frequency)
    centres = np.array(centres)
    hop = len(values) // _HOPS
    window = peak_window(hop * _HOPS_A_WINDOW)
    bands = _bands(values - values.mean(axis=0), window, centres, hop)
    floor = _FLOOR * float(np.linalg.norm(values.std(axis=0)))

    is_clear = np.abs(spectrum.frequencies[:, None] - centres).min(axis=1) > reach
    parts = [np.array([spectrum.frequencies, spectrum.magnitudes, spectrum.errors])[:, is_clear]]
    # The window is smooth, so a short copy gives its gain at each line.
    outline = peak_window(100)
    places = np.linspace(-0.5, 0.5, 100) * _HOPS_A_WINDOW
    for index, band in enumerate(bands):
        turns, sizes, errors = _lines(band, floor)
        frequencies = centres[index] + turns / hop
        gains = np.cos(2 * np.pi * np.outer(turns, places)) @ outline
        is_own = np.abs(frequencies[:, None] - centres).argmin(axis=1) == index
        is_own &= np.abs(turns / hop) <= reach
        is_own &= (frequencies * len(values) > _SLOWEST_BINS) & (frequencies <= 0.5)
        magnitudes = sizes / np.maximum(gains, _LEAST_GAIN)
        parts.append(np.array([frequencies, magnitudes, errors / hop])[:, is_own])
    frequencies, magnitudes, errors = np.hstack(parts)
    return Spectrum(frequencies, magnitudes, errors, len(values)).select(np.argsort(-magnitudes))


def _bands(values: Floats, window: Floats, centres: Floats, hop: int) -> Complexes:
    """What the window passes at each centre, moved to frequency 0: (centres, places, columns)."""
    within = np.exp(-2j * np.pi * np.outer(np.arange(hop), centres))
    between = np.exp(-2j * np.pi * np.outer(hop * np.arange(_HOPS), centres))
    blocks = values[: _HOPS * hop].reshape(_HOPS, hop, -1).swapaxes(1, 2).reshape(-1, hop)
    places = _HOPS - _HOPS_A_WINDOW + 1
    bands = np.zeros((places, values.shape[1], len(centres)), dtype=np.complex128)
    for first, piece in enumerate(window.reshape(_HOPS_A_WINDOW, hop, 1)):
        sums = (blocks @ (piece * within).view(np.float64)).view(np.complex128)
        bands += (sums.reshape(_HOPS, -1, len(centres)) * between[:, None])[first : first + places]
    return bands.transpose(2, 0, 1)


def _lines(band: Complexes, floor: float) -> tuple[Floats, Floats, Floats]:
    """Each line's turns a place, its size, and the likely error of the former."""
    roots, others = (_roots(band, order, floor) for order in _ORDERS)
    roots = roots[np.abs(np.abs(roots) - 1) < _STEADY]
    powers = roots ** (np.arange(len(band)) - len(band) // 2)[:, None]
    sizes = np.linalg.norm(np.linalg.lstsq(powers, band)[0], axis=1)
    errors = np.abs(np.abs(roots) - 1) + np.abs(roots[:, None] - others).min(axis=1, initial=1.0)
    return np.angle(roots) / (2 * np.pi), sizes, errors / (2 * np.pi) + 1e-16


def _roots(band: Complexes, order: int, floor: float) -> Complexes:
    hankel = sliding_window_view(band, order + 1, axis=0).reshape(-1, order + 1)
    _, strengths, rows = np.linalg.svd(np.linalg.qr(hankel, mode="r"), full_matrices=False)
    basis = rows[:order][strengths[:order] > floor * np.sqrt(hankel.size)].T
    # Its columns are orthonormal, so least squares without the last row is an update of rank one.
    shift = basis[:-1].conj().T @ basis[1:]
    last = basis[-1]
    shift += np.outer(last.conj(), last @ shift) / max(1 - np.vdot(last, last).real, 1e-16)
    return np.linalg.eigvals(shift).astype(np.complex128)

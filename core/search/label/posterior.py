"""The Bayesian model of a labelled spectrum: a smoothness prior, and noisy frequencies."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc

from ...arrays import Floats, Integers
from ...results.settings import Settings
from ..spectrum import Labelling, Spectrum

_LEAST_DECAY = 1e-3  # so that the prior prefers short wavenumbers even in a flat spectrum
_MOST_FALL = 100  # e-foldings of σ(k), so that the exponentials below cannot overflow


@dataclass(frozen=True, eq=False)
class Posterior:
    """Coefficients are Gaussian with σ(k) = exp(log_scale - decay ‖k‖) in each of `columns`.

    `peaks` are the J0 that are labelled; their `errors` are the σ_ω.
    """

    peaks: Spectrum
    log_scale: float
    decay: float
    columns: int

    def log_terms(self, which: Integers, norms: Floats, misses: Floats) -> Floats:
        """log α_j + log P(Ω_j | ω, k), for the peaks `which` with these ‖k‖ and misses in Ω."""
        half = self.columns / 2
        log_variance = 2 * (self.log_scale - np.minimum(self.decay * norms, _MOST_FALL))
        log_squares = 2 * np.log(self.peaks.magnitudes)
        # The prior is isotropic and thin tori are not. With a Gaussian tail, one strong peak of
        # high wavenumber would outweigh every frequency, so the tail is continued as a power law.
        log_excess = log_squares[which] - log_variance - math.log(2 * self.columns)
        penalty = self.columns * (np.exp(np.minimum(log_excess, 0)) + np.maximum(log_excess, 0))
        density = (
            (half - 1) * log_squares[which]
            - half * (math.log(2) + log_variance)
            - math.lgamma(half)
            - penalty
        )
        log_bound = log_squares[-1] - log_variance - math.log(2)
        # Where the χ² distribution function underflows, the first term of its series stands in.
        with np.errstate(divide="ignore"):
            unseen = np.log(gammainc(half, np.exp(log_bound)))
        unseen = np.where(np.isfinite(unseen), unseen, half * log_bound - math.lgamma(half + 1))
        sigmas = self.peaks.errors[which]
        return density - unseen - np.log(2 * np.pi * sigmas**2) / 2 - (misses / sigmas) ** 2 / 2


def fit_posterior(
    spectrum: Spectrum, dimension: int, columns: int, settings: Settings
) -> Posterior:
    """Fit the prior's decay to the strongest third of `spectrum`, and choose the J0 peaks."""
    magnitudes = spectrum.magnitudes[: max(2, len(spectrum) // 3)] + 1e-300
    # Peaks at the level of rounding say nothing about the torus.
    magnitudes = magnitudes[magnitudes >= 1e-14 * magnitudes[0]]
    ball_volume = np.pi ** (dimension / 2) / math.gamma(dimension / 2 + 1)
    norms = (np.arange(len(magnitudes)) / ball_volume) ** (1 / dimension)
    design = np.column_stack([np.ones(len(norms)), -norms])
    log_scale, decay = np.linalg.lstsq(design, np.log(magnitudes / math.sqrt(columns)))[0]
    peaks = _weighed_peaks(spectrum, settings)
    return Posterior(peaks, float(log_scale), max(float(decay), _LEAST_DECAY), columns)


def strongest_peaks(spectrum: Spectrum, settings: Settings) -> Spectrum:
    """The first J0 peaks, less those below ε_MAP of the strongest."""
    strong = spectrum.magnitudes >= settings.peak_floor * spectrum.magnitudes[0]
    return spectrum.select(slice(min(settings.peak_count, int(strong.sum()))))


def log_posterior(
    labelling: Labelling, spectrum: Spectrum, columns: int, settings: Settings
) -> tuple[int, float]:
    """How many peaks it counts, and L_MAP, for a labelling of some of `spectrum`'s peaks."""
    prior = fit_posterior(spectrum, labelling.dimension, columns, settings)
    peaks = _weighed_peaks(labelling.peaks, settings)
    which = np.arange(len(peaks))
    terms = Posterior(peaks, prior.log_scale, prior.decay, columns).log_terms(
        which,
        np.linalg.norm(labelling.wavenumbers[which], axis=1),
        labelling.mismatch[which] / labelling.period,
    )
    return len(which), float(terms.sum())


def _weighed_peaks(spectrum: Spectrum, settings: Settings) -> Spectrum:
    """The J0 peaks, with floors under their magnitudes and their σ_ω."""
    peaks = strongest_peaks(spectrum, settings)
    sigmas = np.maximum(peaks.errors, settings.frequency_sigma)
    return Spectrum(peaks.frequencies, peaks.magnitudes + 1e-300, sigmas, peaks.length)

"""Telling the samples' own noise, white or from rounding, from what a fit has missed."""

from dataclasses import dataclass

import numpy as np
import scipy  # which imports ndimage only when it is used

from ..arrays import Floats

_SURPRISE = 7.0  # noise passes for signal about once in e^7 tries


@dataclass(frozen=True)
class WhiteNoise:
    """Noise with these variances along its principal axes."""

    variances: Floats

    @classmethod
    def like(cls, samples: Floats) -> "WhiteNoise":
        return cls(np.linalg.eigvalsh(samples.T @ samples / len(samples)).clip(1e-150))

    @property
    def power(self) -> float:
        return float(self.variances.sum())

    def ceiling(self, tries: float, bins: float = 1, surprise: float = _SURPRISE) -> float:
        """What its periodogram, averaged over `bins`, stays below in `tries` places, over `power`.

        This is Laurent and Massart's bound on a weighted sum of χ² variables.
        """
        odds = (surprise + np.log(tries)) / bins
        shares = self.variances / self.power
        return float(1 + np.sqrt(2 * odds * shares @ shares) + odds * shares.max())


def periodogram(samples: Floats, size: int | None = None) -> Floats:
    """Summed over the columns, and scaled so that white noise gives its variance in each bin."""
    return np.sum(np.abs(np.fft.rfft(samples, size, axis=0)) ** 2, axis=1) / len(samples)


def coloured_power(samples: Floats) -> float:
    """The variance in lines and bands that stand out from a white floor."""
    noise = WhiteNoise.like(samples)
    power = periodogram(samples)
    widths = [3**n for n in range(14) if 3**n <= len(power) / 2]
    floor = power.mean()
    stands_out = np.zeros(len(power), dtype=bool)
    for _ in range(3):
        for width in widths:
            is_high = scipy.ndimage.uniform_filter1d(power, width) > floor * noise.ceiling(
                len(power), width
            )
            stands_out |= scipy.ndimage.maximum_filter1d(is_high, width)
        floor = 0.0 if stands_out.all() else min(floor, power[~stands_out].mean())
    return float(np.sum(power[stands_out] - floor).clip(0) / len(power))


def rounding_steps(samples: Floats) -> Floats:
    """The step to which each column was rounded, or 0."""
    steps = np.zeros(samples.shape[1])
    for index, column in enumerate(samples.T):
        gaps = np.diff(np.unique(column))
        if len(gaps) > 8 and gaps.min() > 1e-9 * gaps.sum():
            multiples = gaps / gaps.min()
            is_rounded = np.abs(multiples - np.rint(multiples)).max() < 0.01
            steps[index] = gaps.min() if is_rounded else 0.0
    return steps


def power_beyond_rounding(misses: Floats, steps: Floats) -> float:
    """The variance of a fit's error, if the samples have no noise but rounding to `steps`.

    Rounding a torus leaves lines, not a white floor, but never errs by over half a step. An error
    e oversteps that by e³ / (3 step) in the mean square.
    """
    beyond = np.mean((np.abs(misses) - steps / 2).clip(0) ** 2, axis=0)
    return float(np.sum(beyond + (3 * steps * beyond) ** (2 / 3)))

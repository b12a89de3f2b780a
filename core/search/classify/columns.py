"""What each column of samples holds, where no map can be asked."""

import numpy as np

from ...arrays import Complexes, Flags, Floats
from ..noise import coloured_power, periodogram

_ENOUGH = 64  # samples, to tell noise from motion
_SMALL = 0.03
_NEARLY_CONSTANT = 1e-5
_FEW_CYCLES = 3
# Together these are evidence of chaos.
_MANY_CYCLES = 12
_UNFORESEEN = 0.15  # the share of each sample that is new
_CHANGED = 0.4  # in the spectrum: 0 for lines, and 1/2 for a continuum
_ENOUGH_FOR_CHAOS = 800  # in fewer samples, a rich torus has lines in every bin
_LONGEST = 1 << 16
FULL_TURNS = {"rad": 2 * np.pi, "deg": 360.0, "turns": 1.0}
# A jump spreads power over the whole spectrum. Taking a smooth column for an angle spreads it too,
# so a floor this many times lower, as an angle, leaves no doubt.
_LOWER_FLOOR = 100.0


def typical_cycles(values: Floats) -> Floats:
    """How many cycles each column makes, at the frequency that halves its power."""
    power = np.abs(np.fft.rfft(values - values.mean(axis=0), axis=0)) ** 2
    return np.argmax(np.cumsum(power, axis=0) >= power.sum(axis=0) / 2, axis=0).astype(np.float64)


def white_columns(values: Floats) -> Flags:
    """The columns that vary, with no line or band above a flat spectrum."""
    centred = (values - values.mean(axis=0))[:_LONGEST].T[:, :, None]
    return np.array([c.any() and coloured_power(c / c.std()) < 0.05 for c in centred])


def wrapping_unit(column: Floats) -> str | None:
    """The name of the full turn at which the column wraps round, if it plainly does."""
    column = column[:_LONGEST]
    for unit, turn in FULL_TURNS.items():
        if len(column) >= _ENOUGH and turn / 2 < np.ptp(column) <= turn:
            as_angle = _spectral_floor(np.exp(2j * np.pi * column / turn))
            if _LOWER_FLOOR * as_angle < _spectral_floor(column):
                return unit
    return None


def _spectral_floor(values: Floats | Complexes) -> float:
    """The power between the lines, over the mean power. It is never taken as below rounding."""
    power = np.abs(np.fft.fft((values - values.mean()) * np.kaiser(len(values), 20))) ** 2
    return max(float(np.median(power) / (power.mean() + 1e-300)), 1e-16)


def idle_columns(values: Floats, moving: Flags) -> Flags:
    """Those of the `moving` columns that hold only noise, or a constant's slight drift."""
    if len(values) < _ENOUGH:
        return np.zeros_like(moving)
    centre = values.mean(axis=0)
    sizes = values.std(axis=0)
    white = white_columns(values)
    is_constant = sizes < _NEARLY_CONSTANT * np.abs(centre)
    is_slow = typical_cycles(values) < _FEW_CYCLES
    lively = moving & ~white & ~(is_constant & is_slow)
    if not lively.any():
        return np.zeros_like(moving)
    largest = sizes[lively].max()
    # Strong chaos is white too, but it is large and fills its range evenly, with no tails.
    has_tails = np.mean(((values - centre) / np.where(moving, sizes, 1)) ** 4, axis=0) > 2.4
    is_noise = white & (is_constant | has_tails | (sizes < _SMALL * largest))
    return moving & (is_noise | is_slow & (is_constant | (sizes < 1e-12 * largest)))


def has_broad_spectrum(values: Floats) -> bool:
    """Whether the columns swing to and fro, yet follow neither their past nor any lines."""
    values = values[:_LONGEST] - values[:_LONGEST].mean(axis=0)
    columns = zip(values.T, typical_cycles(values), strict=True)
    # A column that diffuses or drifts has no say.
    signs = [_breadth(column, cycles) for column, cycles in columns if cycles >= _MANY_CYCLES]
    if not signs or len(values) < _ENOUGH_FOR_CHAOS:
        return False
    unforeseen, changed = np.mean(signs, axis=0)
    return bool(unforeseen > _UNFORESEEN and changed > _CHANGED)


def _breadth(column: Floats, cycles: float) -> tuple[float, float]:
    """The share of each sample that is new, and how much the two halves' spectra differ."""
    # A finely sampled flow is foreseeable from one sample to the next, however chaotic.
    coarse = column[:: max(1, int(len(column) / cycles / 6))]
    power = periodogram((coarse * np.kaiser(len(coarse), 8))[:, None])[1:] + 1e-300
    # By Szegő's formula, the error of the best linear forecast. Damping and chirps have none.
    unforeseen = np.sqrt(np.exp(np.log(power).mean() + np.euler_gamma) / power.mean())
    # Lines keep their place and strength from one half to the other; a continuum's spikes do not.
    half = len(column) // 2
    taper = (2 * np.hanning(half) ** 0.5).clip(max=1)
    parts = column[: 2 * half].reshape(2, half, 1) * taper[:, None]
    first, second = map(periodogram, parts)
    return unforeseen, np.abs(first - second).sum() / (first + second + 1e-300).sum()

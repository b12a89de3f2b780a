"""Evidence on whether an orbit is periodic, regular or chaotic."""

import numpy as np

from ...arrays import Flags, Floats

_CLOSED = 1e-10
_SAME_POINT = 100 * _CLOSED  # points of a cycle that are so near cannot be told apart
_CLOSED_AT_ONCE = 1e-13
_NOISIEST = 1e-2
NUDGE = 1e-12


def birkhoff_weights(length: int) -> Floats:
    position = np.arange(1, length + 1) / (length + 1)
    weights = np.exp(-1 / (position * (1 - position)))
    return weights / weights.sum()


def weighted_birkhoff_residual(values: Floats) -> float:
    """R_WBA: the relative difference between the weighted averages of the two halves."""
    half = len(values) // 2
    weights = birkhoff_weights(half)
    first = weights @ values[:half]
    second = weights @ values[half : 2 * half]
    size = float(np.linalg.norm(first))
    return float(np.linalg.norm(second - first)) / size if size else 0.0


def orbit_period(values: Floats, max_period: int, noise: float, exact: bool) -> int | None:
    """The least period with which `values` repeats, if any.

    With an `exact` map one return to rounding is enough, since an unstable periodic orbit is
    soon lost.
    """
    size = float(np.abs(values[: max_period + 1]).max())
    gaps = np.abs(values[1 : max_period + 1] - values[0]).max(axis=1, initial=0.0)
    # Strong chaos looks like noise, so noise excuses only a small gap.
    tolerance = max(_CLOSED * size, min(8 * noise, _NOISIEST * size))
    for period in map(int, np.flatnonzero(gaps <= tolerance) + 1):
        if exact and gaps[period - 1] <= _CLOSED_AT_ONCE * size:
            return _least_period(period, gaps, size)
        repeats = len(values) // period
        if repeats >= 3:
            cycles = values[: repeats * period].reshape(repeats, -1)
            # A map's rounding adds up along the orbit; noise in samples does not.
            misses = np.diff(cycles, axis=0) if exact else cycles - cycles[0]
            if np.abs(misses).max() <= tolerance:
                return _least_period(period, gaps, size)
    return None


def _least_period(period: int, gaps: Floats, size: float) -> int:
    """An orbit just off a shorter cycle turns round it, and so closes better after several."""
    divisors = (each for each in range(1, period) if period % each == 0)
    return next((each for each in divisors if gaps[each - 1] <= _SAME_POINT * size), period)


def nudged(starts: Floats, moving: Flags) -> Floats:
    """`starts` displaced by about NUDGE, in a fixed oblique direction, where `moving` is set."""
    direction = np.cos(1.0 + 2.4 * np.arange(starts.shape[-1]))
    return starts + NUDGE * direction * moving * np.maximum(1.0, np.abs(starts))


def excess_growth(values: Floats, nearby: Floats) -> Floats:
    """How many times faster than linearly two nearby orbits (..., time, column) part.

    Orbits on neighbouring tori part linearly, at about the rate of their first iterates;
    chaotic ones part exponentially.
    """
    difference = values - nearby
    distances = np.sqrt(np.einsum("...i,...i->...", difference, difference))
    rates = distances / np.arange(1, distances.shape[-1] + 1)
    # Medians over octaves of time ignore the spikes of close passes.
    length = rates.shape[-1]
    ends = [end for end in 4 * 2 ** np.arange(30) if end < length] + [length]
    octaves = np.stack([np.median(rates[..., end // 2 : end], axis=-1) for end in ends], axis=-1)
    return octaves.max(axis=-1) / np.maximum(octaves[..., 0], 0.1 * NUDGE)

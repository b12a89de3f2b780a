"""The island period, and the MAP estimate of the rotation vector and labels."""

import math
from collections.abc import Callable
from itertools import combinations

import numpy as np

from ...arrays import Flags, Floats, Integers
from ...numerics.series import wavenumber_box, wrapped
from ..spectrum import Labelling
from .posterior import Posterior

_NEIGHBOURS = np.arange(-3, 3)  # places in the sorted table around a peak's own
_KEPT_OPTIONS = 12  # labels for a peak, so that one is left if others are taken
_SCREENED_PEAKS = 10  # the strongest, which rule out most subsets cheaply
_RATIONAL_SIGMAS = 10  # a peak within so many errors of n / period belongs to the islands


def island_period(frequencies: Floats, max_period: int, tolerance: float) -> int:
    """The least common multiple of the denominators of the rational frequencies."""
    denominators = np.arange(1, max_period + 1)[:, None]
    rational = _is_rational(frequencies, denominators, tolerance)
    return math.lcm(*(rational.argmax(axis=0)[rational.any(axis=0)] + 1).tolist())


def label_by_posterior(
    posterior: Posterior,
    dimension: int,
    period: int,
    reach_factor: float,
    checkpoint: Callable[[], None],
) -> Labelling | None:
    """The most probable labelling whose rotation vector is made of observed peaks.

    This is the paper's search over subsets with greedy labels, pruned by branch and bound: a
    subset is dropped once its labelled peaks and the best conceivable rest cannot win.
    """
    peaks = posterior.peaks
    turns = period * peaks.frequencies % 1
    is_rational = _is_rational(peaks.frequencies, period, _RATIONAL_SIGMAS * peaks.errors)
    generators = np.flatnonzero(~is_rational)
    reach = math.ceil(reach_factor * len(peaks) ** (1 / dimension))
    # The most that each peak can add, from a grid of ‖k‖, and 1 for a top between its points.
    norms = np.linspace(0, reach * math.sqrt(dimension), 8 * reach)
    everyone = np.arange(len(peaks))[:, None]
    ceilings = posterior.log_terms(everyone, norms, np.zeros(1)).max(axis=1) + 1.0
    to_come = np.append(np.cumsum(ceilings[::-1])[::-1], 0.0)[1:]

    best = None
    to_beat = -np.inf
    for leading in combinations(generators[:-1].tolist(), dimension - 1):
        checkpoint()
        table = _Table(turns[list(leading)], reach)
        lasts = generators[generators > max(leading, default=-1)]
        misses = table.least_misses(turns[:_SCREENED_PEAKS], turns[lasts]) / period
        bounds = ceilings.sum() - np.sum((misses / peaks.errors[:_SCREENED_PEAKS]) ** 2, axis=1) / 2
        for last, bound in zip(lasts, bounds, strict=True):
            if bound <= to_beat:
                continue
            found = table.label(posterior, period, float(turns[last]), to_beat - to_come)
            if found is not None:
                to_beat, labels = found
                best = Labelling(peaks, labels, turns[[*leading, last]], period)
    return best


class _Table:
    """k·ω over all but the last angle, sorted once for every choice of the last."""

    def __init__(self, leading: Floats, reach: int) -> None:
        box = wavenumber_box([reach] * len(leading)) if len(leading) else np.zeros((1, 0), np.int64)
        turns = box @ leading % 1
        order = np.argsort(turns)
        self._box = box[order]
        self._turns = turns[order]
        self._squares = np.sum(self._box**2, axis=1)
        self._last = np.arange(-reach, reach + 1)
        self._neighbours = _NEIGHBOURS if len(leading) else np.zeros(1, dtype=np.int64)

    def least_misses(self, turns: Floats, lasts: Floats) -> Floats:
        """How near any wavenumber comes to each of `turns`, for each choice of the last angle."""
        targets = (turns[:, None] - self._last * lasts[:, None, None]) % 1
        ring = np.concatenate([self._turns[-1:] - 1, self._turns, self._turns[:1] + 1])
        above = np.searchsorted(self._turns, targets) + 1
        return np.minimum(ring[above] - targets, targets - ring[above - 1]).min(axis=2)

    def label(
        self, posterior: Posterior, period: int, last: float, needed: Floats
    ) -> tuple[float, Integers] | None:
        """L_MAP and the labels, or None if the sum up to some peak j is not above `needed[j]`."""
        turns = period * posterior.peaks.frequencies
        targets = (turns[:, None] - self._last * last) % 1
        rows = np.searchsorted(self._turns, targets)[..., None] + self._neighbours
        rows = (rows % len(self._turns)).reshape(len(turns), -1)
        repeats = len(self._neighbours)
        misses = np.abs(wrapped(self._turns[rows] - np.repeat(targets, repeats, axis=1))) / period

        # Only the nearest few can win, as the frequency's likelihood is so narrow.
        kept = min(_KEPT_OPTIONS, rows.shape[1])
        nearest = np.argpartition(misses, kept - 1, axis=1)[:, :kept]
        which = np.arange(len(turns))[:, None]
        rows = rows[which, nearest]
        lasts = self._last[nearest // repeats]
        norms = np.sqrt(self._squares[rows] + lasts**2)
        terms = posterior.log_terms(which, norms, misses[which, nearest])
        if (np.cumsum(terms.max(axis=1)) <= needed).any():
            return None

        # With islands a wavenumber may recur, once for each whole number of turns.
        whole_turns = np.rint(turns[:, None] - self._turns[rows] - lasts * last) % period
        taken: set[tuple[int, int, float]] = set()
        total = 0.0
        labels = []
        for peak, options in enumerate(np.argsort(-terms, axis=1)):
            keys = {(rows[peak, i], lasts[peak, i], whole_turns[peak, i]): i for i in options}
            key = next((key for key in keys if key not in taken), None)
            if key is None:
                return None
            taken.add(key)
            total += float(terms[peak, keys[key]])
            labels.append([*self._box[key[0]], key[1]])
        return (total, np.array(labels, dtype=np.int64)) if total > needed[-1] else None


def _is_rational(
    frequencies: Floats, denominator: Integers | int, tolerance: Floats | float
) -> Flags:
    return np.abs(wrapped(frequencies * denominator)) < tolerance * denominator

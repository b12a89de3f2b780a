"""Which lines of a spectrum are no integer combinations of the others."""

from functools import cache

import numpy as np

from ...arrays import Flags, Floats, Integers
from ...numerics.series import wavenumber_box, wrapped
from ..spectrum import Spectrum

_MOST_INDEPENDENT = 5  # the combinations to try grow tenfold with each
_CANDIDATES = 12  # the strongest lines; weaker ones may be of any order
_MOST_LINES = 80  # a spectrum with more strong ones is too crowded to follow
_WEAKEST = 1e-3  # of the strongest line
_ORDER = 10  # the greatest sum of a relation's integers; some higher one always fits by chance
_STEP_ORDER = 4  # the same, from one side band to the next
_MARGIN = 3.0  # on the errors, since a relation that is missed would make a false claim
_LEAST_ERROR = 1e-10  # for the same reason, no line is trusted further than this


def independent_lines(lines: Spectrum) -> Spectrum:
    """Up to five strong lines, none of which follows from the others by a relation of low order.

    A poorly measured line fits some relation by chance, so the count errs only toward too few.
    """
    is_strong = lines.magnitudes > _WEAKEST * lines.magnitudes.max(initial=0)
    if is_strong.sum() > _MOST_LINES:
        return lines.select(slice(0))
    lines = lines.select(np.flatnonzero(is_strong))
    basis: list[int] = []
    for candidate in range(min(_CANDIDATES, len(lines))):
        if len(basis) == _MOST_INDEPENDENT:
            break
        if _following_from(lines, basis)[candidate]:
            continue
        basis.append(candidate)
        # The new line may give the spacing of a comb, which links two that seemed independent.
        for earlier in basis[:-1]:
            others = [line for line in basis if line != earlier]
            if _following_from(lines, others)[earlier]:
                basis = others
    return lines.select(np.array(basis, dtype=np.int64))


def _following_from(lines: Spectrum, basis: list[int]) -> Flags:
    """The lines that are combinations of the `basis`, directly or by steps from line to line."""
    errors = _MARGIN * np.maximum(lines.errors, _LEAST_ERROR)

    def related(frequency: float, error: float, order: int) -> Flags:
        relations = _relations(len(basis), order)
        own = relations[:, :1]
        sums = frequency + relations[:, 1:] @ lines.frequencies[basis]
        slack = error + np.abs(relations[:, 1:]) @ errors[basis]
        misses: Floats = wrapped(sums[:, None] + own * lines.frequencies)
        fits = np.abs(misses) < slack[:, None] + np.abs(own) * errors
        return np.count_nonzero(fits, axis=0) > 0

    follows = related(0.0, 0.0, _ORDER)
    is_tried = np.zeros(len(lines), dtype=bool)
    while (follows & ~is_tried).any():
        line = int(np.argmax(follows & ~is_tried))
        is_tried[line] = True
        follows |= related(lines.frequencies[line], errors[line], _STEP_ORDER)
    return follows


@cache
def _relations(count: int, order: int) -> Integers:
    """Rows of a multiple of one line, which is not 0, and then multiples of `count` others."""
    others = wavenumber_box([order] * count) if count else np.zeros((1, 0), dtype=np.int64)
    sizes = np.abs(others).sum(axis=1)
    multiples = (own for own in range(-order, order + 1) if own)
    return np.vstack(
        [np.insert(others[sizes + abs(own) <= order], 0, own, axis=1) for own in multiples]
    )

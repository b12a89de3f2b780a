"""The paper's steps: the roots of a Birkhoff RRE filter, MAP labels, and a box of modes."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..arrays import Floats
from ..results.events import Stage
from ..results.settings import period_limit
from .fit.box import fit_box
from .fit.layout import Fit
from .frequencies.filter_roots import filter_spectrum
from .frequencies.rre import Filter, longest_filter, samples_for, solve_filter
from .label.map_estimate import island_period, label_by_posterior
from .label.posterior import fit_posterior
from .label.relations import explaining_labelling, without_resonance
from .spectrum import Labelling, Spectrum, distinct_lattices, refitted
from .state import SearchState

# Values of J, the filter's half-length.
PAPER_FILTERS = (1000, 1500, 2000)
LONGEST_FILTER = 2500  # for the few orbits in 1000 whose R_RRE nearly converges by 2000
SECOND_OPINION_FILTER = 1000  # the longest after the default method; the cost grows as J³
_SHORTEST_FILTER = 60  # a shorter one has too few roots for a 2-torus
_LONG_ENOUGH_FOR_DOUBT = 250  # a regular orbit's residual is often still large below this
REGULAR_RRE = 1e-12  # the paper's bound on R_RRE
_MAX_COLUMNS = 12  # more add cost, and no frequencies
_FEWEST_CYCLES = 8  # of an island chain; each cycle is only one row of its fit
_CANDIDATES = 4  # labellings; each costs a dense fit


class PaperMethod:
    """On the samples that gave the filter `rre`. It offers at most so many `candidates`."""

    def __init__(self, search: SearchState, rre: Filter, candidates: int = _CANDIDATES) -> None:
        self._search = search
        self._rre = rre
        self._candidates = candidates

    def spectrum(self) -> Spectrum:
        return filter_spectrum(self._rre, self._search.source.values[: self._rre.length])

    def labellings(self, spectrum: Spectrum) -> Iterator[Labelling]:
        if len(spectrum):
            distinct = distinct_lattices(_labellings(self._search, spectrum))
            yield from islice(distinct, self._candidates)

    def fit(self, labelling: Labelling) -> Fit:
        search = self._search
        return fit_box(search.source.values, labelling, search.settings, search.note_fit)


def grown_filter(search: SearchState, longest: int = LONGEST_FILTER, solved: int = 0) -> Filter:
    """Double J, from above `solved` to `longest`, until R_RRE is below the tolerance."""
    values = _leading_columns(search.source.values)
    settings = search.settings
    tracker = search.tracker
    longest = min(longest, longest_filter(*search.source.values.shape))
    if settings.filter_length:
        longest = solved = min(settings.filter_length, (len(values) - 2) // 2)
    ladder = [longest]
    while ladder[0] // 2 > max(solved, _SHORTEST_FILTER):
        ladder.insert(0, ladder[0] // 2)
    while True:
        half_length = ladder.pop(0)
        with tracker.stage(Stage.CLASSIFY):
            # A set J takes up to twice the usual number of samples, if they are there.
            wanted = samples_for(half_length, values.shape[1])
            if settings.filter_length:
                wanted *= 2
            rre = solve_filter(values[:wanted], half_length)
            tracker.measure("rre", rre.length, rre.residual)
        if rre.residual > REGULAR_RRE and (half_length >= _LONG_ENOUGH_FOR_DOUBT or not ladder):
            search.dismiss_if_diverging(look_ahead=half_length >= 2 * _LONG_ENOUGH_FOR_DOUBT)
        if rre.residual < settings.rre_tolerance or not ladder:
            return rre


def _leading_columns(values: Floats) -> Floats:
    """Wide tables are replaced by their principal components, which hold the same frequencies."""
    if values.shape[1] <= _MAX_COLUMNS:
        return values
    rows = values[: samples_for(2 * LONGEST_FILTER, _MAX_COLUMNS)]
    return values @ np.linalg.svd(rows, full_matrices=False)[2][:_MAX_COLUMNS].T


def _labellings(search: SearchState, spectrum: Spectrum) -> Iterator[Labelling]:
    """The MAP estimate first. Integer relations give the dimension, and the next candidate.

    A few hundred samples have few peaks, and it is they that need the later candidates.
    """
    settings = search.settings
    limit = period_limit(settings)
    related = explaining_labelling(spectrum, search.max_dimension, limit)
    if settings.dimension:
        dimensions = [settings.dimension]
    else:
        detected = [related.dimension] if related else []
        dimensions = list(dict.fromkeys([*detected, *range(search.max_dimension, 0, -1)]))

    def by_posterior(dimension: int) -> Iterator[Labelling]:
        posterior = fit_posterior(spectrum, dimension, search.source.values.shape[1], settings)
        period = island_period(posterior.peaks.frequencies, limit, settings.island_tolerance)
        if spectrum.length < _FEWEST_CYCLES * period:
            return
        reach = settings.wavenumber_reach
        checkpoint = search.tracker.checkpoint
        if labelling := label_by_posterior(posterior, dimension, period, reach, checkpoint):
            errors = spectrum.errors[: len(labelling.peaks)]
            fitted = refitted(labelling, errors)[0]
            # Where no peaks form a basis, one peak more than the dimension may still span it.
            if settings.dimension is None and (lower := without_resonance(fitted)):
                yield refitted(lower, errors)[0]
            yield fitted

    yield from by_posterior(dimensions[0])
    if related:
        yield related
    for dimension in dimensions[1:]:
        yield from by_posterior(dimension)

"""The paper's method: RRE, MAP labels, KZ reduction and the box fit, on a short trajectory."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from ..arrays import Floats
from ..results.events import Stage
from ..results.settings import period_limit
from .fit.box import fit_box
from .frequencies.filter_roots import filter_spectrum
from .frequencies.rre import Filter, longest_filter, samples_for, solve_filter
from .inquiry import Inquiry
from .label.map_estimate import island_period, label_by_posterior
from .label.posterior import fit_posterior
from .label.relations import candidate_labellings, without_resonance
from .sources import MapSource
from .spectrum import Labelling, Spectrum, distinct_lattices, refitted

_PAPER_FILTERS = (1000, 1500, 2000)
_LONGEST_FILTER = 2500
_SHORTEST_FILTER = 60
_REGULAR = 1e-12  # the paper's bound on R_RRE
_MAX_CANDIDATES = 4
_MAX_COLUMNS = 12
_FAR_FROM_CONVERGED = 1e-9


def search_by_rre(inquiry: Inquiry) -> None:
    source = inquiry.source
    settings = inquiry.settings
    columns = source.values.shape[1]
    if settings.length or settings.filter_length or not isinstance(source, MapSource):
        inquiry.lengthen(settings.length or samples_for(settings.filter_length or 0, columns))
        inquiry.dismiss_if_broad()
        search_with_filters(inquiry, _LONGEST_FILTER)
        return
    solved = 0
    for half_length in (*_PAPER_FILTERS, _LONGEST_FILTER):
        inquiry.lengthen(samples_for(half_length, columns))
        rre = _grow_filter(inquiry, half_length, solved)
        solved = half_length
        if rre.residual < settings.rre_tolerance or half_length >= _PAPER_FILTERS[-1]:
            _fit_candidates(inquiry, rre, _MAX_CANDIDATES if rre.residual < _REGULAR else 2)
            if inquiry.best or rre.residual > _FAR_FROM_CONVERGED:
                return


def search_with_filters(inquiry: Inquiry, longest: int, candidates: int = _MAX_CANDIDATES) -> None:
    """The paper's stages on the samples at hand, with J at most `longest` unless it is set."""
    source = inquiry.source
    rre = _grow_filter(inquiry, min(longest, longest_filter(*source.values.shape)), 0)
    _fit_candidates(inquiry, rre, candidates)


def _grow_filter(inquiry: Inquiry, longest: int, solved: int) -> Filter:
    """Double J, from above `solved` to `longest`, until R_RRE is below the tolerance."""
    values = _leading_columns(inquiry.source.values)
    settings = inquiry.settings
    tracker = inquiry.tracker
    if settings.filter_length:
        longest = solved = min(settings.filter_length, (len(values) - 2) // 2)
    ladder = [longest]
    while ladder[0] // 2 > max(solved, _SHORTEST_FILTER):
        ladder.insert(0, ladder[0] // 2)
    while True:
        half_length = ladder.pop(0)
        with tracker.stage(Stage.CLASSIFY):
            # A set J takes up to twice the usual number of samples, if they are there.
            wanted = samples_for(half_length, values.shape[1]) * (
                2 if settings.filter_length else 1
            )
            rre = solve_filter(values[:wanted], half_length)
            tracker.measure("rre", rre.length, rre.residual)
        if rre.residual > _REGULAR and (half_length >= 250 or not ladder):
            inquiry.dismiss_if_diverging(look_ahead=half_length >= 500)
        if rre.residual < settings.rre_tolerance or not ladder:
            return rre


def _leading_columns(values: Floats) -> Floats:
    """Wide tables are replaced by their principal components, which hold the same frequencies."""
    if values.shape[1] <= _MAX_COLUMNS:
        return values
    rows = values[: samples_for(2 * _LONGEST_FILTER, 8)]
    return values @ np.linalg.svd(rows, full_matrices=False)[2][:_MAX_COLUMNS].T


def _fit_candidates(inquiry: Inquiry, rre: Filter, count: int) -> None:
    values = inquiry.source.values
    tracker = inquiry.tracker
    with tracker.stage(Stage.FREQUENCIES):
        spectrum = filter_spectrum(rre, values[: rre.length])
    if not len(spectrum):
        return
    inquiry.accept_spectrum(spectrum)
    inquiry.try_candidates(
        islice(distinct_lattices(_labellings(inquiry, spectrum)), count),
        lambda labelling: fit_box(values, labelling, inquiry.settings, inquiry.report_fit),
    )


def _labellings(inquiry: Inquiry, spectrum: Spectrum) -> Iterator[Labelling]:
    """The MAP estimate first. Integer relations give the dimension, and the next candidates."""
    settings = inquiry.settings
    limit = period_limit(inquiry.settings)
    related = list(candidate_labellings(spectrum, inquiry.max_dimension, limit))
    if settings.dimension:
        dimensions = [settings.dimension]
    else:
        detected = [labelling.dimension for labelling in related]
        dimensions = list(dict.fromkeys([*detected, *range(inquiry.max_dimension, 0, -1)]))

    def by_posterior(dimension: int, count: int) -> Iterator[Labelling]:
        posterior = fit_posterior(spectrum, dimension, inquiry.source.values.shape[1], settings)
        period = island_period(posterior.peaks.frequencies, limit, settings.island_tolerance)
        if spectrum.length < 8 * period:
            return
        reach = settings.wavenumber_reach
        checkpoint = inquiry.tracker.checkpoint
        for labelling in label_by_posterior(posterior, dimension, period, reach, count, checkpoint):
            errors = spectrum.errors[: len(labelling.peaks)]
            fitted = refitted(labelling, errors)[0]
            # Where no peaks form a basis, one peak more than the dimension may still span it.
            if settings.dimension is None and (lower := without_resonance(fitted)):
                yield refitted(lower, errors)[0]
            yield fitted

    others = (by_posterior(dimension, 1) for dimension in dimensions[1:])
    return chain(
        by_posterior(dimensions[0], 1),
        related[:1],
        *others,
        related[1:],
        by_posterior(dimensions[0], 30),
    )

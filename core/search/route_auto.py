"""The default method: lengthen the trajectory until a sparse fit is good enough."""

from collections.abc import Iterator

import numpy as np

from ..results.events import Stage
from ..results.settings import period_limit
from .attempts import Attempts
from .fit.layout import Fit
from .fit.noisy import fit_noisy
from .frequencies.fft_peaks import windowed_spectrum
from .frequencies.lines import extract_lines
from .frequencies.zoom import sharpened
from .inquiry import Inquiry
from .label.relations import candidate_labellings
from .route_rre import search_with_filters
from .sources import MapSource, SampleSource
from .spectrum import Labelling
from .verify.checks import PROMISE

_FIRST_LENGTH = 256  # the fewest samples whose spectrum tells two frequencies apart
_LONGEST_BY_DEFAULT = 1 << 19  # beyond it, the fit's arrays take hundreds of megabytes
_GOOD = 1e-8  # an error that serves every use, so that a smaller one is only polish
# Nominal seconds that a trajectory may cost by default.
_SECONDS_TO_FIND = 8.0  # to get a good torus
_SECONDS_TO_POLISH = 1.2  # to polish one
_SECONDS_AN_ATTEMPT = 0.05  # while a trajectory costs less than a fit, it is quadrupled
_FEW_STEPS = 20  # an iterate of fewer integrator steps costs less than its share of the fit
_FINE = 1.5e-11  # so near the default tolerance that twice the samples are not worth the wait
_SHORT_ENOUGH_FOR_RRE = 8192  # with more samples, an FFT resolves all that RRE would
_STEPS_WORTH_A_ZOOM = 120_000  # a shorter integration is quicker to repeat
_LONG = 2048  # samples enough that their lines seldom pass for a floor of noise
_ENOUGH_FOR_LINES = 1 << 15  # more samples slow the extraction of lines, and add few
_ROUNDING_LINES = 0.15  # the strongest lines that rounding makes, in its steps


def search_automatically(inquiry: Inquiry) -> None:
    source = inquiry.source
    before = None
    attempts = Attempts(inquiry)
    for is_early in _lengthenings(inquiry):
        # A second orbit is followed only while there is room for doubt.
        if inquiry.best is before:
            inquiry.dismiss_if_diverging()
        if isinstance(source, MapSource) and inquiry.may_be_chaotic:
            source.prepare_neighbour()
        with inquiry.tracker.stage(Stage.FREQUENCIES):
            spectra = [windowed_spectrum(source.values)]
            if len(source.values) * source.trajectory.cost > _STEPS_WORTH_A_ZOOM:
                spectra.insert(0, sharpened(spectra[0], source.values))
        inquiry.accept_spectrum(spectra[0])
        before = inquiry.best
        if (
            isinstance(source, SampleSource)
            and source.is_noisy
            and _settled_by_noise(inquiry, source)
        ):
            return
        attempts.make(spectra, is_early)

    # RRE gets more from few samples than an FFT can: from a file, or of a costly map.
    best = inquiry.best
    is_poor = best is None or best.error > max(_GOOD, inquiry.settings.tolerance or 0)
    is_short = len(source.values) <= _SHORT_ENOUGH_FOR_RRE
    at_noise = best is not None and len(source.values) > _LONG and best.error < 3 * source.noise
    if isinstance(source, MapSource):
        if is_poor and is_short:
            search_with_filters(inquiry, longest=1000, candidates=1)
    elif best is None or (is_poor and is_short and not at_noise):
        inquiry.dismiss_if_broad()
        search_with_filters(inquiry, longest=1000)


def _lengthenings(inquiry: Inquiry) -> Iterator[bool]:
    """Lengthen the trajectory for each attempt, by how the last one did.

    Yields whether it is early: more will be integrated, for less than doubtful fits would cost.
    """
    source = inquiry.source
    settings = inquiry.settings
    if not isinstance(source, MapSource) or settings.length:
        inquiry.lengthen(settings.length or source.max_length)
        yield False
        return

    def longest(seconds: float) -> float:
        if settings.tolerance:
            return source.max_length
        return min(_LONGEST_BY_DEFAULT, max(1024, seconds / source.seconds_a_sample))

    is_loose = (settings.tolerance or 0) > _GOOD  # so a short trajectory may well do
    length = _FIRST_LENGTH
    before = np.inf
    stalls = 0
    while True:
        inquiry.lengthen(length)
        is_cheap = length * source.seconds_a_sample < _SECONDS_AN_ATTEMPT
        length *= 4 if is_cheap and not is_loose else 2
        if may_go_on := length <= longest(_SECONDS_TO_FIND):
            source.prepare(length)
        is_quick = (
            source.trajectory.cost > 0 and length * source.seconds_a_sample < _SECONDS_TO_POLISH
        )
        yield may_go_on and is_quick and not is_loose
        error = inquiry.best.error if inquiry.best else np.inf
        # With a margin, since the last and finer quadrature may find a little more.
        if error <= 0.7 * (settings.tolerance or source.default_tolerance):
            return
        # Rounding sets a floor, which more samples do not lower.
        stalls = stalls + 1 if before / 2 < error < 10 * _GOOD else 0
        if error < _GOOD and stalls > (0 if settings.tolerance is None else 2):
            return
        seconds = _SECONDS_TO_POLISH if error < _GOOD or stalls else _SECONDS_TO_FIND
        if 0 < source.trajectory.cost < _FEW_STEPS and _FINE < error < _GOOD and not stalls:
            seconds *= 2  # the nominal cost is then mostly that of a fit, which need only go on
        if length > longest(seconds * (2 if inquiry.has_near_miss else 1)):
            return
        before = error


def _settled_by_noise(inquiry: Inquiry, source: SampleSource) -> bool:
    """Fit with allowance for noise. True if the fits that make none could do no better."""
    settings = inquiry.settings
    checkpoint = inquiry.tracker.checkpoint
    with inquiry.tracker.stage(Stage.FREQUENCIES):
        lines = extract_lines(source.values[:_ENOUGH_FOR_LINES], checkpoint)
    least = _ROUNDING_LINES * np.linalg.norm(source.rounding)
    lines = lines.select(np.flatnonzero(lines.magnitudes > least))
    floors: list[float] = []  # the noise over the extent, from each fit that leaves nothing else

    def fit(seed: Labelling) -> Fit:
        found = fit_noisy(
            source.values, seed, settings.validation_fraction, source.rounding, checkpoint
        )
        if found.budget and found.budget.leaves_only_noise:
            floors.append(found.budget.noise / (found.torus.extent or np.inf))
        return found

    # Noise can hide a harmonic's relation, so an angle is added only while signal is left over.
    for dimension in range(settings.dimension or 1, inquiry.max_dimension + 1):
        found = candidate_labellings(lines, dimension, period_limit(settings))
        inquiry.try_candidates((one for one in found if one.dimension == dimension), fit)
        if floors:
            break
    if len(source.values) <= _LONG:
        return bool(inquiry.best and floors)
    size = np.linalg.norm(source.values.std(axis=0))
    noise = max(min(floors, default=0), np.linalg.norm(source.rounding) / 12**0.5 / size)
    return bool(inquiry.best or noise > PROMISE)

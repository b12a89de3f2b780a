"""The default method's attempts at a torus, one for each length of a growing trajectory."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Floats
from ..results.settings import period_limit
from ..tori.torus import Torus
from .fit.layout import Fit
from .fit.sparse import fit_sparse
from .fit.subsample import fit_subsampled
from .inquiry import Inquiry
from .label.relations import candidate_labellings
from .sources import MapSource
from .spectrum import Labelling, Spectrum
from .verify.checks import PROMISE, is_minimal, measure_invariance

_PREDICTS = 1e-5  # the held-out error, over the extent, of a fit that is worth going on from
_SAME_BINS = 0.05


class Attempts:
    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry = inquiry
        self._earlier: Torus | None = None  # the last fit that predicted the orbit
        self._latest: Fit | None = None

    def make(self, spectra: list[Spectrum], is_early: bool) -> None:
        """Fit the labellings of the first of `spectra` that has any, until one passes."""
        values = self._inquiry.source.values
        fit = partial(fit_subsampled, values, fit=self._fit)
        self._inquiry.try_candidates(self._candidates(spectra, is_early), fit)

    def _candidates(self, spectra: list[Spectrum], is_early: bool) -> Iterator[Labelling]:
        limits = self._inquiry.max_dimension, period_limit(self._inquiry.settings)
        self._latest = None
        for spectrum in spectra:
            for candidate in candidate_labellings(spectrum, *limits, is_strict=is_early):
                yield candidate
                if self._only_lacks_samples():
                    return
            if self._latest:
                return

    def _fit(self, values: Floats, seed: Labelling) -> Fit:
        source = self._inquiry.source
        settings = self._inquiry.settings
        size = float(np.linalg.norm(source.values) / np.sqrt(len(source.values)))
        # The map can magnify an error thousands of times, so a loose tolerance relaxes nothing.
        target = 0.03 * min(settings.tolerance or 1.0, source.default_tolerance) * size
        earlier = judge = None
        is_whole = values is source.values  # and not a subsample
        if is_whole and isinstance(source, MapSource):
            earlier = self._earlier if _has_angles_of(seed, self._earlier) else None
            judge = partial(_quick_error, source) if source.trajectory.cost else None
        report = self._inquiry.report_fit
        held_out = settings.validation_fraction
        self._latest = found = fit_sparse(values, seed, held_out, target, report, earlier, judge)
        if is_whole and found.held_out_error < _PREDICTS * found.torus.extent:
            self._earlier = found.torus
        return found

    def _only_lacks_samples(self) -> bool:
        """Whether the fit that just failed had the right angles, so that no others need trying."""
        inquiry = self._inquiry
        fit = self._latest
        if fit is None or inquiry.settings.length or not inquiry.source.trajectory.cost:
            return False
        return (
            fit.torus.dimension == inquiry.max_dimension
            and fit.held_out_error < PROMISE * fit.torus.extent
            and is_minimal(fit.torus, 3 * fit.held_out_error)
        )


def _has_angles_of(seed: Labelling, torus: Torus | None) -> bool:
    if torus is None or (seed.dimension, seed.period) != (torus.dimension, torus.period):
        return False
    gaps = np.abs(seed.rotation_vector - torus.rotation_vector)
    return gaps.max() * seed.peaks.length < _SAME_BINS


def _quick_error(source: MapSource, torus: Torus) -> float:
    torus = replace(torus, metadata={"observable": source.observable.to_dict()})
    found = measure_invariance(source.system, torus, quick=True)
    return found.kam if found else np.inf

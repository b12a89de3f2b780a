"""The default steps: peaks of a windowed FFT, labels by integer relations, and a sparse fit."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..results.settings import period_limit
from ..tori.checks import invariance_of
from ..tori.torus import Torus
from .fit.layout import Fit
from .fit.sparse import fit_sparse
from .fit.subsample import fit_subsampled
from .frequencies.fft_peaks import windowed_spectrum
from .frequencies.zoom import sharpened
from .label.relations import explaining_labelling
from .lengths import is_worth_a_zoom
from .sources import MapSource
from .spectrum import Labelling, Spectrum
from .state import SearchState

_BELOW_TOLERANCE = 0.03  # the fit's aim, since one iterate of the map magnifies its error
_PREDICTS = 1e-5  # the held-out error, over the extent, of a fit that is worth going on from
_SAME_BINS = 0.05  # two rotation vectors that differ by less are one

Judge = Callable[[Torus], float]


class SparseMethod:
    def __init__(self, search: SearchState) -> None:
        self.is_early = False  # whether to offer only a labelling that is likely to pass
        self._search = search

    def spectrum(self) -> Spectrum:
        return windowed_spectrum(self._search.source.values)

    def labellings(self, spectrum: Spectrum) -> Iterator[Labelling]:
        limit = period_limit(self._search.settings)
        if found := explaining_labelling(
            spectrum, self._search.max_dimension, limit, self.is_early
        ):
            yield found

    def fit(self, labelling: Labelling) -> Fit:
        return fit_subsampled(self._search.source.values, labelling, self._fit)

    def _fit(self, values: Floats, seed: Labelling) -> Fit:
        return self._fit_from(values, seed, earlier=None, judge=None)

    def _fit_from(
        self, values: Floats, seed: Labelling, earlier: Torus | None, judge: Judge | None
    ) -> Fit:
        search = self._search
        source = search.source
        size = float(np.linalg.norm(source.values) / np.sqrt(len(source.values)))
        # The map can magnify an error thousands of times, so a loose tolerance relaxes nothing.
        tolerance = min(search.settings.tolerance or 1.0, source.default_tolerance)
        target = _BELOW_TOLERANCE * tolerance * size
        held_out = search.settings.validation_fraction
        return fit_sparse(values, seed, held_out, target, search.note_fit, earlier, judge)


class MapSparseMethod(SparseMethod):
    """The same at each length of a growing orbit, with the savings that a map allows."""

    def __init__(self, search: SearchState, source: MapSource) -> None:
        super().__init__(search)
        self._source = source
        self._earlier: Torus | None = None  # the last fit that predicted the orbit

    def spectrum(self) -> Spectrum:
        """A costly orbit with slow precessions would need many more laps to part its lines."""
        spectrum = super().spectrum()
        if is_worth_a_zoom(self._source.trajectory):
            return sharpened(spectrum, self._source.values)
        return spectrum

    def _fit(self, values: Floats, seed: Labelling) -> Fit:
        """Going on from the last fit saves about a third of the time of a long search."""
        if values is not self._source.values:  # a subsample
            return super()._fit(values, seed)
        earlier = self._earlier if _has_angles_of(seed, self._earlier) else None
        judge = self._quick_error if self._source.trajectory.cost else None
        found = self._fit_from(values, seed, earlier, judge)
        if found.held_out_error < _PREDICTS * found.torus.extent:
            self._earlier = found.torus
        return found

    def _quick_error(self, torus: Torus) -> float:
        torus = replace(torus, metadata={"observable": self._source.observable.to_dict()})
        found = invariance_of(self._source.system, torus, quick=True)
        return found.kam if found else np.inf


def _has_angles_of(seed: Labelling, torus: Torus | None) -> bool:
    if torus is None or (seed.dimension, seed.period) != (torus.dimension, torus.period):
        return False
    gaps = np.abs(seed.rotation_vector - torus.rotation_vector)
    return gaps.max() * seed.peaks.length < _SAME_BINS

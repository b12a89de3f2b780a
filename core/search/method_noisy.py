"""The steps for noisy samples: only lines and modes that stand above a white floor."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..results.settings import period_limit
from .fit.layout import Fit
from .fit.noisy import fit_noisy
from .frequencies.lines import extract_lines
from .label.relations import explaining_labelling
from .sources import SampleSource
from .spectrum import Labelling, Spectrum, distinct_lattices
from .state import SearchState

_ENOUGH_FOR_LINES = 1 << 15  # more samples slow the extraction of lines, and add few
# Two tunes a bin or two apart disturb each other, and so are less sure than their errors say.
_SLACKS = (1.0, 30.0)


class NoisyMethod:
    """It offers only the labellings that have its `dimension`."""

    def __init__(self, search: SearchState, source: SampleSource) -> None:
        self.dimension = 1
        self._search = search
        self._source = source
        self._floors: list[float] = []  # the noise over the extent, from fits that leave only that

    @property
    def leaves_only_noise(self) -> bool:
        """Whether any of its fits so far did."""
        return bool(self._floors)

    @property
    def noise(self) -> float:
        """The least that the samples are known to have, over their extent."""
        source = self._source
        rounding = np.linalg.norm(source.rounding) / math.sqrt(12)  # as a standard deviation
        size = np.linalg.norm(source.values.std(axis=0))
        return max(min(self._floors, default=0.0), float(rounding / size))

    def spectrum(self) -> Spectrum:
        return self._lines

    def labellings(self, spectrum: Spectrum) -> Iterator[Labelling]:
        limit = period_limit(self._search.settings)
        found = (explaining_labelling(spectrum, self.dimension, limit, slack=x) for x in _SLACKS)
        return distinct_lattices(x for x in found if x and x.dimension == self.dimension)

    def fit(self, labelling: Labelling) -> Fit:
        source = self._source
        held_out = self._search.settings.validation_fraction
        checkpoint = self._search.tracker.checkpoint
        found = fit_noisy(source.values, labelling, held_out, source.rounding, checkpoint)
        if found.budget and found.budget.leaves_only_noise:
            self._floors.append(found.budget.noise / (found.torus.extent or math.inf))
        return found

    @cached_property
    def _lines(self) -> Spectrum:
        values = self._source.values[:_ENOUGH_FOR_LINES]
        return extract_lines(values, self._search.tracker.checkpoint)

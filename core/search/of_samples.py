"""The driver for samples, whose number is fixed: it tries each method that may suit them."""

from ..results.events import Stage
from ..results.outcome import Outcome, Status
from ..results.settings import period_limit
from ..tori.checks import ERROR_LIMIT
from .acceptance import check_against_samples
from .classify.columns import has_broad_spectrum
from .classify.evidence import orbit_period
from .diagnosis import diagnosis_of_samples, undeclared_angle
from .fit.layout import Fit
from .lengths import is_worth_rre
from .method_noisy import NoisyMethod
from .method_paper import SECOND_OPINION_FILTER, PaperMethod, grown_filter
from .method_sparse import SparseMethod
from .sources import SampleSource
from .state import SearchState
from .steps import attempt

_TRUSTED_FLOOR = 2048  # samples; the crowded lines of fewer clean ones may pass for noise
_AT_NOISE = 3.0  # an error within so many times the noise cannot be bettered


class SampleSearch(SearchState):
    source: SampleSource
    claim = "predicting unseen samples"

    def _attempts(self) -> None:
        self._classify()
        if self.settings.method == "rre":
            self._dismiss_if_broad()
            attempt(self, PaperMethod(self, grown_filter(self)))
            return
        if self.source.is_noisy and self._settle_as_noisy():
            return
        attempt(self, SparseMethod(self))
        if self._needs_second_opinion:
            self._dismiss_if_broad()
            attempt(self, PaperMethod(self, grown_filter(self, SECOND_OPINION_FILTER)))

    def dismiss_if_diverging(self, look_ahead: bool = False) -> None:
        """Samples have no neighbouring orbit."""

    def _classify(self) -> None:
        source = self.source
        if objection := undeclared_angle(source):
            raise self._verdict(Status.UNRESOLVED, *objection)
        with self.tracker.stage(Stage.TRAJECTORY):
            self._show_trajectory()
        with self.tracker.stage(Stage.CLASSIFY):
            limit = period_limit(self.settings)
            self._dismiss_if_periodic(orbit_period(source.values, limit, source.noise, exact=False))
            self._measure_averages()

    def _dismiss_if_broad(self) -> None:
        """Without a map, the evidence of chaos is a continuous spectrum."""
        if self.best is None:
            with self.tracker.stage(Stage.CLASSIFY):
                if has_broad_spectrum(self.source.values):
                    raise self._chaotic("its spectrum is a continuum, as is pure noise's")

    def _settle_as_noisy(self) -> bool:
        """Fit the samples as signal plus white noise. Return True if the search can stop there.

        Measured and rounded samples need this: the other fits would take their noise for modes.
        """
        method = NoisyMethod(self, self.source)
        # Noise can hide a harmonic's relation, so an angle is added only while signal is left over.
        for dimension in range(self.settings.dimension or 1, self.max_dimension + 1):
            method.dimension = dimension
            attempt(self, method)
            if method.leaves_only_noise:
                break
        if len(self.source.values) <= _TRUSTED_FLOOR:
            return self.best is not None and method.leaves_only_noise
        return self.best is not None or method.noise > ERROR_LIMIT

    @property
    def _needs_second_opinion(self) -> bool:
        """RRE gets more from few samples than an FFT can, as from a Trojan's slow precession."""
        length = len(self.source.values)
        if self.best is None:
            return True
        error = self.best.error
        is_at_noise = length > _TRUSTED_FLOOR and error < _AT_NOISE * self.source.noise
        return is_worth_rre(error, length, self.settings) and not is_at_noise

    def _checked(self, fit: Fit) -> tuple[dict[str, float], float]:
        return check_against_samples(fit, self.source, self.tracker, self.max_dimension)

    def _advice(self) -> str:
        if self.settings.method == "rre" and self.source.is_noisy:
            return "the auto method, which allows for noise"
        return "more samples or less noisy ones, and declare any columns that are angles"

    def _diagnosed(self, outcome: Outcome) -> Outcome:
        if outcome.status is not Status.UNRESOLVED:
            return outcome
        return diagnosis_of_samples(outcome, self.source)

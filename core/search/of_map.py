"""The driver for a map: it lengthens the orbit between attempts, and watches for chaos."""

import math
from dataclasses import replace

from ..dynamics.map_faults import MapFault, examine_map, in_view_of
from ..dynamics.maps import ReturnMap
from ..errors import Remedy
from ..results.events import Stage
from ..results.outcome import Outcome, Status
from ..results.settings import MAX_SEARCH_LENGTH, period_limit
from ..trajectory import Fate
from .acceptance import NEAR_LIMIT, Rejected, check_against_map, check_invariance
from .classify.evidence import orbit_period
from .diagnosis import diagnosis_of_map
from .fit.layout import Fit
from .frequencies.rre import samples_for
from .lengths import FIRST_LENGTH, LengthPolicy, is_worth_rre
from .method_paper import (
    LONGEST_FILTER,
    PAPER_FILTERS,
    REGULAR_RRE,
    SECOND_OPINION_FILTER,
    PaperMethod,
    grown_filter,
)
from .method_sparse import MapSparseMethod
from .sources import MapSource
from .spectrum import Spectrum
from .state import SearchState, Verified
from .steps import attempt

# A return map's steepness. The least of N crossings of a grazing orbit is about 1 / √N.
_GRAZING = 0.1  # below this, a failure is laid to the surface
_TANGENT = 0.03  # and below this, no torus is sought: that would take seconds to fail
_SURELY_REGULAR = 1e-7  # an error below this share of the extent leaves no room for chaos
_SURELY_STEADY = 1e-6  # and below this, none for a drift
_MOVED_BINS = 0.1  # a peak of one torus is measured far better than this
_NEAR_MISS = 0.02  # an R_h that twice the samples often bring within the limit
_FAR_FROM_CONVERGED = 1e-9  # an R_RRE that a longer filter will not mend
_ENDINGS = {
    Fate.ESCAPED: (Status.ESCAPED, "so it has no torus", "start nearer a stable orbit"),
    Fate.COLLIDED: (Status.COLLIDED, "so it has no torus", "try another start"),
    Fate.STALLED: (Status.UNRESOLVED, "so it cannot be followed", "avoid so close a pass"),
}


class MapSearch(SearchState):
    source: MapSource
    claim = "invariant"
    _fault: MapFault | None = None
    _is_examined = False
    _passed_at = 0  # the longest trajectory of which a fit has passed

    def _attempts(self) -> None:
        if self.settings.method == "rre":
            self._by_paper()
        else:
            self._by_default()
        self.source.stop_growing()
        self._confirm()

    def _by_default(self) -> None:
        source = self.source
        settings = self.settings
        method = MapSparseMethod(self, source)
        policy = LengthPolicy(settings, source.system.default_tolerance)
        self._lengthen(settings.length or FIRST_LENGTH)
        earlier_best = None
        while True:
            orbit = source.trajectory
            may_lengthen = not settings.length and policy.may_lengthen(orbit)
            if may_lengthen:
                source.prepare(policy.next_length(orbit))
            if self.best is earlier_best:  # a second orbit is followed only while there is doubt
                self.dismiss_if_diverging()
            if self._may_be_chaotic:
                source.prepare_neighbour()
            earlier_best = self.best
            method.is_early = may_lengthen and policy.is_early(orbit)
            attempt(self, method)
            if settings.length or not policy.goes_on(orbit, self._error, self._has_near_miss):
                break
            self._lengthen(policy.next_length(orbit))
        # For a length that the user has set too short for an FFT, or a map too costly for more.
        if is_worth_rre(self._error, len(source.values), settings):
            attempt(self, PaperMethod(self, grown_filter(self, SECOND_OPINION_FILTER), 1))

    def _by_paper(self) -> None:
        settings = self.settings
        columns = self.source.values.shape[1]
        if settings.length or settings.filter_length:
            self._lengthen(settings.length or samples_for(settings.filter_length or 0, columns))
            attempt(self, PaperMethod(self, grown_filter(self)))
            return
        solved = 0
        for half_length in (*PAPER_FILTERS, LONGEST_FILTER):
            self._lengthen(samples_for(half_length, columns))
            rre = grown_filter(self, half_length, solved)
            solved = half_length
            if rre.residual < settings.rre_tolerance or half_length >= PAPER_FILTERS[-1]:
                # Each labelling costs a dense fit, so a doubtful filter gets fewer.
                attempt(self, PaperMethod(self, rre, 4 if rre.residual < REGULAR_RRE else 2))
                if self.best or rre.residual > _FAR_FROM_CONVERGED:
                    return

    def _lengthen(self, length: int) -> None:
        """Grow the trajectory, and conclude if it ends, repeats or is spoilt."""
        source = self.source
        with self.tracker.stage(Stage.TRAJECTORY):
            source.grow(length, self.tracker.checkpoint)
        self._show_trajectory()
        with self.tracker.stage(Stage.CLASSIFY):
            if source.system.is_unproven:
                self._check_map()
            limit = period_limit(self.settings)
            self._dismiss_if_periodic(orbit_period(source.values, limit, 0.0, exact=True))
            self._dismiss_if_ended()
            self._dismiss_if_grazing(_TANGENT)
            self._measure_averages()

    def _confirm(self) -> None:
        """The last checks on the best torus: chaos that it may hide, and the full quadrature."""
        best = self.best
        if best is None:
            self._dismiss_if_grazing()
        if self._may_be_chaotic:
            self.dismiss_if_diverging(look_ahead=True)
        if best is None:
            return
        is_fully_checked = (best.residuals.invariance or 0.0) > NEAR_LIMIT
        if best.series_error > _SURELY_STEADY and self._passed_at < len(self.source.values):
            # It fitted an early stretch only, of an orbit that creeps onto some other torus.
            self._give_up_best("its frequencies drift slowly, as very near a resonance")
        elif not is_fully_checked:
            try:
                with self.tracker.stage(Stage.VERIFY):
                    found = check_invariance(best.torus, self.source, self.tracker, quick=False)
                residuals = replace(best.residuals, kam=found.kam, invariance=found.relative)
                self.best = replace(best, residuals=residuals)
            except Rejected as rejected:
                self._give_up_best(str(rejected))

    def note_spectrum(self, spectrum: Spectrum) -> None:
        """Give up a torus whose frequencies a sticky orbit has since left."""
        super().note_spectrum(spectrum)
        best = self.best
        if best and len(spectrum) and spectrum.length > best.length:
            strongest = best.peaks.frequencies[:3]  # a torus has no more of its own
            gaps = abs(spectrum.frequencies[:, None] - strongest).min(axis=0)
            if gaps.max() * best.length > _MOVED_BINS:
                self._give_up_best("its frequencies keep changing")

    def dismiss_if_diverging(self, look_ahead: bool = False) -> None:
        with self.tracker.stage(Stage.CLASSIFY):
            if self.source.diverges(self.tracker.checkpoint, look_ahead):
                self._dismiss_if_grazing()  # a neighbour with one more crossing would seem to part
                parting = "a neighbouring orbit parts from it exponentially"
                raise self._chaotic(f"{parting}: Lyapunov {self.source.lyapunov}")

    @property
    def _error(self) -> float:
        return self.best.error if self.best else math.inf

    @property
    def _may_be_chaotic(self) -> bool:
        return self.best is None or self.best.series_error > _SURELY_REGULAR

    @property
    def _has_near_miss(self) -> bool:
        """Whether there is no torus, but the latest fit predicted the orbit nearly well enough."""
        length, validation = self._closest
        return self.best is None and -length == len(self.source.values) and validation < _NEAR_MISS

    def _dismiss_if_ended(self) -> None:
        orbit = self.source.trajectory
        if orbit.fate == Fate.BOUNDED:
            return
        status, consequence, advice = _ENDINGS[orbit.fate]
        status = Status(orbit.end_status or status)
        end = len(orbit) if orbit.end_time is None else orbit.end_time
        what = orbit.end_note or orbit.fate.name.lower()
        cause = f"{self.source.time_until(end)} the orbit {what}"
        if not orbit.end_remedy:
            cause = f"{cause}, {consequence}"
        misses = status is Status.UNRESOLVED and isinstance(self.source.system, ReturnMap)
        remedy = Remedy(orbit.end_remedy or advice)
        raise self._verdict(status, cause, remedy, end_time=end, needs_other_section=misses)

    def _dismiss_if_grazing(self, least: float = _GRAZING) -> None:
        system = self.source.system
        if isinstance(system, ReturnMap) and self.source.steepness < least:
            cause = f"The orbit grazes {system.surface_text}"
            cause += ", so its crossings come and go and show no torus"
            remedy = Remedy("choose another section")
            raise self._verdict(Status.UNRESOLVED, cause, remedy, needs_other_section=True)

    def _check_map(self) -> None:
        """Examine a user's map once, and stop when its fault has surely spoilt the orbit."""
        source = self.source
        if not self._is_examined:
            self._fault = examine_map(source.system, source.trajectory.states)
            self._is_examined = True
        elif self._fault and not self.best:
            self._fault = fault = in_view_of(self._fault, source.values)
            if fault.spoils(len(source.values)):
                raise self._verdict(Status.UNRESOLVED, fault.clause, Remedy(fault.remedy))

    def _keep(self, verified: Verified) -> None:
        self._passed_at = verified.length
        super()._keep(verified)

    def _give_up_best(self, obstacle: str) -> None:
        self.best = None
        self.obstacle = obstacle

    def _checked(self, fit: Fit) -> tuple[dict[str, float], float]:
        return check_against_map(fit, self.source, self.tracker, self.max_dimension)

    def _advice(self) -> str:
        if self.settings.method == "rre":
            return "the auto method, or a greater length"
        if len(self.source.values) >= MAX_SEARCH_LENGTH:
            return "a start a little aside"
        return "a greater length, or a start a little aside"

    def _diagnosed(self, outcome: Outcome) -> Outcome:
        if not self.source.system.is_unproven:
            return outcome
        return diagnosis_of_map(outcome, self.source, self._fault, period_limit(self.settings))

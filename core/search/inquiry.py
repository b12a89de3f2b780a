"""The state of one search, with the steps that both methods take alike."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ..dynamics.maps import ReturnMap
from ..results.events import Improved, Stage, Traced
from ..results.outcome import KEPT_STATES, Outcome, Peaks, Residuals, Status
from ..results.settings import Settings, period_limit
from ..results.tracker import Tracker
from ..tori.torus import Torus
from ..trajectory import Fate
from ..version import VERSION
from .classify.columns import has_broad_spectrum
from .classify.evidence import orbit_period, weighted_birkhoff_residual
from .classify.map_faults import MapFault, examine_map, in_view_of
from .fit.layout import Fit, in_reduced_basis
from .label.posterior import log_posterior
from .reduce import reduce_labelling
from .sources import MapSource, Source
from .spectrum import Labelling, Spectrum
from .verify import checks
from .verify.acceptance import NEAR_PROMISE, Rejected, check_fit, check_invariance

_SHOWN_PEAKS = 200
_NEAR_MISS = 0.02
_MOVED_BINS = 0.1
_SURELY_REGULAR = 1e-7  # an error below this share of the extent leaves no room for chaos
_SURELY_STEADY = 1e-6  # and below this, none for a drift
# A return map's steepness. The least of N crossings of a grazing orbit is about 1 / √N.
GRAZING = 0.1  # below this, a failure is laid to the surface
_TANGENT = 0.03  # and below this, no torus is sought
_FATE_STATUS = {
    Fate.ESCAPED: (Status.ESCAPED, "so it has no torus; start nearer a stable orbit"),
    Fate.COLLIDED: (Status.COLLIDED, "so it has no torus; try another start"),
    Fate.STALLED: (Status.UNRESOLVED, "so it cannot be followed; avoid so close a pass"),
}


class Concluded(Exception):
    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


@dataclass(frozen=True, eq=False)
class Verified:
    """A torus in the source's scaled units that passed every check.

    `series_error` is the observable's error over its extent.
    """

    torus: Torus
    residuals: Residuals
    peaks: Peaks
    series_error: float

    @property
    def length(self) -> int:
        return self.torus.metadata["trajectory_length"]

    @property
    def error(self) -> float:
        """What the tolerance is set on: R_KAM, or R_h without a map."""
        return self.residuals.kam or self.residuals.validation or 0.0


class Inquiry:
    def __init__(self, source: Source, settings: Settings, tracker: Tracker) -> None:
        self.source = source
        self.settings = settings
        self.tracker = tracker
        self.best: Verified | None = None
        self.spectrum: Spectrum | None = None
        self.obstacle = "its frequencies could not be told apart"
        self.fault: MapFault | None = None
        self._is_examined = False
        self._closest = (0, 0.0)
        self._traced = self._passed_at = 0
        self._attempts = 0
        self._size_over_spread = 1.0  # of the samples, since R_h is a share of their size

    @property
    def max_dimension(self) -> int:
        return self.settings.dimension or self.source.max_dimension

    def lengthen(self, length: int) -> None:
        """Grow the trajectory, and conclude if it ends or repeats."""
        source = self.source
        tracker = self.tracker
        with tracker.stage(Stage.TRAJECTORY):
            source.grow(length, tracker.checkpoint)
        trajectory = source.trajectory
        if self._traced < min(len(trajectory), KEPT_STATES):
            self._traced = len(trajectory)
            tracker.emit(Traced(trajectory.states[:KEPT_STATES]))
        if tracker.is_watched and (spread := np.linalg.norm(source.values.std(axis=0))):
            size = np.linalg.norm(source.values) / np.sqrt(len(source.values))
            self._size_over_spread = float(size / spread)
            tracker.report_prediction(1.0, attempt=0)
        with tracker.stage(Stage.CLASSIFY):
            is_exact = isinstance(source, MapSource)
            if is_exact and source.system.is_unproven:
                self._check_map(source)
            period = orbit_period(
                source.values, period_limit(self.settings), source.noise, is_exact
            )
            if period:
                what = "a fixed point" if period == 1 else f"periodic, with period {period}"
                message = f"The orbit is {what}; start a little beside it to look for tori."
                raise Concluded(self.verdict(Status.PERIODIC, message, dimension=0, period=period))
            if trajectory.fate != Fate.BOUNDED and isinstance(source, MapSource):
                status, remedy = _FATE_STATUS[trajectory.fate]
                end = len(trajectory) if trajectory.end_time is None else trajectory.end_time
                what = trajectory.end_note or trajectory.fate.name.lower()
                remedy = f"; {trajectory.end_remedy}" if trajectory.end_remedy else f", {remedy}"
                message = f"{source.time_until(end)} the orbit {what}{remedy}."
                status = Status(trajectory.end_status or status)
                misses = status is Status.UNRESOLVED and isinstance(source.system, ReturnMap)
                raise Concluded(
                    self.verdict(status, message, end_time=end, needs_other_section=misses)
                )
            self.dismiss_if_grazing(_TANGENT)
            residual = weighted_birkhoff_residual(source.values)
            tracker.measure("weighted_birkhoff", len(trajectory), residual)

    def report_fit(self, modes: int, validation: float) -> None:
        """For a fit to call with its R_h after each round. It may raise Stopped."""
        self._measure_fit(modes, validation)
        self.tracker.checkpoint()

    @property
    def has_near_miss(self) -> bool:
        """Whether there is no torus, but the latest fit predicted the orbit nearly well enough."""
        length, validation = self._closest
        return self.best is None and -length == len(self.source.values) and validation < _NEAR_MISS

    @property
    def may_be_chaotic(self) -> bool:
        return self.best is None or self.best.series_error > _SURELY_REGULAR

    def accept_spectrum(self, spectrum: Spectrum) -> None:
        """Take the newest spectrum, and give up a torus whose frequencies the orbit has left."""
        self.spectrum = spectrum
        best = self.best
        if best and len(spectrum) and spectrum.length > best.length:
            gaps = np.abs(spectrum.frequencies[:, None] - best.peaks.frequencies[:3]).min(axis=0)
            if gaps.max() * best.length > _MOVED_BINS:
                self._give_up_best("its frequencies keep changing")

    def dismiss_if_diverging(self, look_ahead: bool = False) -> None:
        if isinstance(self.source, MapSource):
            with self.tracker.stage(Stage.CLASSIFY):
                if self.source.diverges(self.tracker.checkpoint, look_ahead):
                    parting = "a neighbouring orbit parts from it exponentially"
                    self._dismiss_as_chaotic(f"{parting}: Lyapunov {self.source.lyapunov}")

    def dismiss_if_grazing(self, least: float = GRAZING) -> None:
        source = self.source
        if source.steepness < least:
            assert isinstance(source, MapSource) and isinstance(source.system, ReturnMap)
            message = (
                f"The orbit grazes {source.system.surface_text}, so its crossings come and go and "
                "show no torus; choose another section."
            )
            raise Concluded(self.verdict(Status.UNRESOLVED, message, needs_other_section=True))

    def dismiss_if_broad(self) -> None:
        """Without a map, the evidence of chaos is a continuous spectrum."""
        if self.best is None and not isinstance(self.source, MapSource):
            with self.tracker.stage(Stage.CLASSIFY):
                if has_broad_spectrum(self.source.values):
                    self._dismiss_as_chaotic("its spectrum is a continuum, as is pure noise's")

    def try_candidates(
        self, candidates: Iterator[Labelling], fit: Callable[[Labelling], Fit]
    ) -> None:
        """Reduce, fit and verify each labelling in turn, until one passes."""
        while True:
            with self.tracker.stage(Stage.LABEL):
                candidate = next(candidates, None)
            if candidate is None:
                return
            if self.settings.dimension not in (None, candidate.dimension):
                self.obstacle = f"its frequencies span dimension {candidate.dimension} only"
                continue
            with self.tracker.stage(Stage.REDUCE):
                labelling = self._reduce(candidate)
            self._attempts += 1
            with self.tracker.stage(Stage.FIT):
                fitted = fit(labelling)
            try:
                with self.tracker.stage(Stage.VERIFY):
                    verified = self._verify(fitted, labelling)
            except Rejected as rejected:
                # The message tells of the closest attempt on the longest trajectory.
                attempt = (-len(self.source.values), fitted.validation)
                if attempt <= self._closest:
                    self._closest = attempt
                    self.obstacle = str(rejected)
                continue
            self._passed_at = verified.length
            if self.best is None or verified.error < self.best.error:
                self.best = verified
                self.tracker.emit(Improved(self.torus_outcome(verified)))
            return

    def confirm(self) -> None:
        """The last checks on the best torus: chaos that it may hide, and the full quadrature."""
        best = self.best
        if best is None:
            self.dismiss_if_grazing()
        if self.may_be_chaotic:
            self.dismiss_if_diverging(look_ahead=True)
        if best is None:
            return
        is_near_promise = (best.residuals.invariance or 0.0) > NEAR_PROMISE  # so fully checked
        if best.series_error > _SURELY_STEADY and self._passed_at < len(self.source.values):
            # It fitted an early stretch only, of an orbit that creeps onto some other torus.
            self._give_up_best("its frequencies drift slowly, as very near a resonance")
        elif not is_near_promise and isinstance(self.source, MapSource):
            try:
                with self.tracker.stage(Stage.VERIFY):
                    found = check_invariance(best.torus, self.source, self.tracker, quick=False)
                residuals = replace(best.residuals, kam=found.kam, invariance=found.relative)
                self.best = replace(best, residuals=residuals)
            except Rejected as rejected:
                self._give_up_best(str(rejected))

    def torus_outcome(self, best: Verified, note: str = "") -> Outcome:
        metadata = best.torus.metadata | {
            "residuals": asdict(best.residuals),
            "settings": self.settings.to_dict(),
            "version": VERSION,
        }
        torus = replace(self.source.in_own_units(best.torus), metadata=metadata)
        what = f"a {torus.dimension}-dimensional invariant torus"
        if torus.period > 1:
            what = f"a chain of {torus.period} invariant tori of dimension {torus.dimension}"
        check = "invariant" if isinstance(self.source, MapSource) else "predicting unseen samples"
        error = best.residuals.invariance or 0.0
        noise = best.residuals.noise or 0.0
        if noise > error:
            note = f" beyond their noise of {noise:.1e}{note}"
        message = f"Found {what}, {check} to {error:.1e} of its extent{note}."
        order = checks.resonance_order(torus.rotation_vector, self.settings.resonance_tolerance)
        return replace(
            self.verdict(Status.TORUS, message, dimension=torus.dimension, period=torus.period),
            torus=torus,
            residuals=best.residuals,
            resonance_order=order,
            trajectory_length=best.length,
            peaks=best.peaks,
        )

    def verdict(self, status: Status, message: str, **facts: Any) -> Outcome:
        shown = None if self.spectrum is None else self.spectrum.select(slice(_SHOWN_PEAKS))
        latest = self.tracker.latest
        if status != Status.UNRESOLVED:
            latest = {name: latest.get(name) for name in ("rre", "weighted_birkhoff")}
        return Outcome(
            status=status,
            message=message,
            residuals=Residuals(**latest),
            trajectory_length=len(self.source.trajectory),
            lyapunov=self.source.lyapunov,
            notes=self.source.notes,
            timings=self.tracker.timings,
            history=self.tracker.history,
            peaks=None if shown is None else Peaks(shown.frequencies, shown.magnitudes),
            states=self.source.trajectory.states[:KEPT_STATES].copy(),
            **facts,
        )

    def _dismiss_as_chaotic(self, evidence: str) -> None:
        self.dismiss_if_grazing()  # a neighbour with one more crossing would seem to part from it
        message = f"The orbit is chaotic ({evidence}), so it has no torus; try another start."
        raise Concluded(self.verdict(Status.CHAOTIC, message))

    def _check_map(self, source: MapSource) -> None:
        """Examine a user's map once, and stop when its fault has surely spoilt the orbit."""
        states = source.trajectory.states
        if not self._is_examined:
            self.fault = examine_map(source.system, states)
            self._is_examined = True
        elif self.fault and not self.best:
            self.fault = in_view_of(self.fault, source.values)
            if self.fault.spoils(len(states)):
                raise Concluded(self.verdict(Status.UNRESOLVED, ""))  # the diagnosis words it

    def _reduce(self, labelling: Labelling) -> Labelling:
        """Choose the angles, and report L_MAP in them."""
        assert self.spectrum is not None
        labelling = reduce_labelling(labelling)
        columns = self.source.values.shape[1]
        count, value = log_posterior(labelling, self.spectrum, columns, self.settings)
        self.tracker.measure("log_posterior", count, value)
        return labelling

    def _measure_fit(self, modes: int, validation: float) -> None:
        self.tracker.measure("validation", modes, validation)
        self.tracker.report_prediction(validation * self._size_over_spread, self._attempts)

    def _verify(self, fit: Fit, labelling: Labelling) -> Verified:
        self._measure_fit(fit.torus.n_modes, fit.validation)
        torus, transform = in_reduced_basis(fit.torus)
        torus = replace(torus, metadata=self.source.describe())
        dimension_is_set = self.settings.dimension is not None
        fit = replace(fit, torus=torus)
        measured, error = check_fit(fit, self.source, self.tracker, dimension_is_set)
        shown = labelling.peaks.select(slice(_SHOWN_PEAKS))
        labels = labelling.wavenumbers[:_SHOWN_PEAKS] @ transform
        peaks = Peaks(shown.frequencies, shown.magnitudes, labels)
        return Verified(torus, Residuals(**self.tracker.latest | measured), peaks, error)

    def _give_up_best(self, obstacle: str) -> None:
        self.best = None
        self.obstacle = obstacle

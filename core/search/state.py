"""What a search has learnt so far, and the outcome that it makes of that."""

from abc import ABC, abstractmethod
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ..errors import Remedy
from ..numerics.blas import one_blas_thread
from ..results.events import Improved, Stage, Traced
from ..results.outcome import KEPT_STATES, Outcome, Peaks, Residuals, Status
from ..results.settings import Settings
from ..results.tracker import Stopped, Tracker
from ..tori.basis import in_reduced_basis
from ..tori.checks import resonance_order
from ..tori.torus import Torus
from ..version import VERSION
from .acceptance import Rejected
from .classify.evidence import weighted_birkhoff_residual
from .fit.layout import Fit
from .label.posterior import log_posterior
from .sources import Source
from .spectrum import Labelling, Spectrum
from .unresolved import followed, followed_text

_SHOWN_PEAKS = 200  # in an outcome; more would only crowd its plot
_WORTH_AN_ANGLE = 10.0  # how much smaller an error must be to show that a further angle is real


class Concluded(Exception):
    """Ends a search early, with a verdict that is not a torus."""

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


class SearchState(ABC):
    """The base of the two drivers. `obstacle` is why there is no `best` torus."""

    claim: str  # what a torus was checked for, in the message

    def __init__(self, source: Source, settings: Settings, tracker: Tracker) -> None:
        self.source = source
        self.settings = settings
        self.tracker = tracker
        self.best: Verified | None = None
        self.obstacle = "its frequencies could not be told apart"
        self._spectrum: Spectrum | None = None
        self._closest = (0, 0.0)  # minus the length, and R_h, of the fit that `obstacle` tells of
        self._traced = 0
        self._fits = 0
        self._size_over_spread = 1.0  # of the samples, since R_h is a share of their size

    def run(self) -> Outcome:
        with one_blas_thread(), self.tracker.watching(), closing(self.source):
            return self._diagnosed(self._conclude())

    @abstractmethod
    def dismiss_if_diverging(self, look_ahead: bool = False) -> None:
        """Conclude if a neighbouring orbit shows chaos."""

    @abstractmethod
    def _attempts(self) -> None:
        """Classify the orbit, and go through the steps as often as is worth while."""

    @abstractmethod
    def _checked(self, fit: Fit) -> tuple[dict[str, float], float]:
        """A fit's residuals and its `series_error`; or it is Rejected."""

    @abstractmethod
    def _advice(self) -> str:
        """What to try, if no torus was verified."""

    @abstractmethod
    def _diagnosed(self, outcome: Outcome) -> Outcome:
        """With its likely cause, where that lies in the user's input and not in the orbit."""

    @property
    def max_dimension(self) -> int:
        return self.settings.dimension or self.source.max_dimension

    def allows_dimension(self, dimension: int) -> bool:
        if self.settings.dimension in (None, dimension):
            return True
        self.obstacle = f"its frequencies span dimension {dimension} only"
        return False

    def note_spectrum(self, spectrum: Spectrum) -> None:
        if len(spectrum):
            self._spectrum = spectrum

    def note_labelling(self, labelling: Labelling, spectrum: Spectrum) -> None:
        """Report L_MAP for a labelling that is about to be fitted."""
        self._fits += 1
        columns = self.source.values.shape[1]
        count, value = log_posterior(labelling, spectrum, columns, self.settings)
        self.tracker.measure("log_posterior", count, value)

    def note_fit(self, modes: int, validation: float) -> None:
        """For a fit to call with its R_h after each round. It may raise Stopped."""
        self._measure_fit(modes, validation)
        self.tracker.checkpoint()

    def accepts(self, fit: Fit, labelling: Labelling) -> bool:
        """Verify a fit, and keep it if it is the best so far."""
        try:
            with self.tracker.stage(Stage.VERIFY):
                verified = self._verified(fit, labelling)
        except Rejected as rejected:
            closeness = (-len(self.source.values), fit.validation)
            if closeness <= self._closest:
                self._closest = closeness
                self.obstacle = str(rejected)
            return False
        self._keep(verified)
        return True

    def _keep(self, verified: Verified) -> None:
        if best := self.best:
            # On the same few samples, a spare angle always fits a little better.
            has_spare = verified.torus.dimension > best.torus.dimension
            margin = _WORTH_AN_ANGLE if has_spare and verified.length == best.length else 1.0
            if margin * verified.error >= best.error:
                return
        self.best = verified
        self.tracker.emit(Improved(self._torus_outcome(verified)))

    def _show_trajectory(self) -> None:
        trajectory = self.source.trajectory
        values = self.source.values
        if self._traced < min(len(trajectory), KEPT_STATES):
            self._traced = len(trajectory)
            self.tracker.emit(Traced(trajectory.states[:KEPT_STATES]))
        if self.tracker.is_watched and (spread := np.linalg.norm(values.std(axis=0))):
            self._size_over_spread = float(np.linalg.norm(values) / np.sqrt(len(values)) / spread)
            self.tracker.report_prediction(1.0, attempt=0)

    def _measure_averages(self) -> None:
        values = self.source.values
        self.tracker.measure("weighted_birkhoff", len(values), weighted_birkhoff_residual(values))

    def _dismiss_if_periodic(self, period: int | None) -> None:
        if period:
            what = "a fixed point" if period == 1 else f"periodic, with period {period}"
            remedy = Remedy("start a little beside it to look for tori")
            cause = f"The orbit is {what}"
            raise self._verdict(Status.PERIODIC, cause, remedy, dimension=0, period=period)

    def _chaotic(self, evidence: str) -> Concluded:
        cause = f"The orbit is chaotic ({evidence}), so it has no torus"
        return self._verdict(Status.CHAOTIC, cause, Remedy("try another start"))

    def _verdict(self, status: Status, cause: str, remedy: Remedy, **facts: Any) -> Concluded:
        return Concluded(self._outcome(status, "", **facts).explained(cause, remedy))

    def _conclude(self) -> Outcome:
        try:
            self._attempts()
        except Concluded as concluded:
            tracker = self.tracker
            return replace(concluded.outcome, timings=tracker.timings, history=tracker.history)
        except Stopped as stopped:
            if self.best:
                return self._torus_outcome(self.best, " when the search was cut short")
            return self._unresolved(f"{stopped} before a torus was verified", "allow it more time")
        if self.best:
            return self._torus_outcome(self.best)
        cause = f"No torus could be verified from {len(self.source.values)} points: {self.obstacle}"
        advice = "another dimension, or more points" if self.settings.dimension else self._advice()
        return self._unresolved(cause, f"try {advice}")

    def _unresolved(self, cause: str, advice: str) -> Outcome:
        """With what is known of the orbit, if it was followed at all."""
        known = followed(self.source) if len(self.source.trajectory) > 1 else None
        if known:
            cause = f"{cause}; {followed_text(known)}"
        return self._outcome(Status.UNRESOLVED, "", followed=known).explained(cause, Remedy(advice))

    def _torus_outcome(self, best: Verified, note: str = "") -> Outcome:
        metadata = best.torus.metadata | {
            "residuals": asdict(best.residuals),
            "settings": self.settings.to_dict(),
            "version": VERSION,
        }
        torus = replace(self.source.in_own_units(best.torus), metadata=metadata)
        what = f"a {torus.dimension}-dimensional invariant torus"
        if torus.period > 1:
            what = f"a chain of {torus.period} invariant tori of dimension {torus.dimension}"
        error = best.residuals.invariance or 0.0
        noise = best.residuals.noise or 0.0
        if noise > error:
            note = f" beyond their noise of {noise:.1e}{note}"
        message = f"Found {what}, {self.claim} to {error:.1e} of its extent{note}."
        order = resonance_order(torus.rotation_vector, self.settings.resonance_tolerance)
        return replace(
            self._outcome(Status.TORUS, message, dimension=torus.dimension, period=torus.period),
            torus=torus,
            residuals=best.residuals,
            resonance_order=order,
            trajectory_length=best.length,
            peaks=best.peaks,
        )

    def _outcome(self, status: Status, message: str, **facts: Any) -> Outcome:
        shown = None if self._spectrum is None else self._spectrum.select(slice(_SHOWN_PEAKS))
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

    def _measure_fit(self, modes: int, validation: float) -> None:
        self.tracker.measure("validation", modes, validation)
        self.tracker.report_prediction(validation * self._size_over_spread, self._fits)

    def _verified(self, fit: Fit, labelling: Labelling) -> Verified:
        self._measure_fit(fit.torus.n_modes, fit.validation)
        torus, transform = in_reduced_basis(fit.torus)
        torus = replace(torus, metadata=self.source.describe())
        measured, error = self._checked(replace(fit, torus=torus))
        residuals = Residuals(**self.tracker.latest | measured | {"validation": fit.validation})
        shown = labelling.peaks.select(slice(_SHOWN_PEAKS))
        labels = labelling.wavenumbers[:_SHOWN_PEAKS] @ transform
        return Verified(torus, residuals, Peaks(shown.frequencies, shown.magnitudes, labels), error)

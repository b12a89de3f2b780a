"""The state of one search, with the steps that both methods take alike."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from . import verify
from .classify import orbit_period, weighted_birkhoff_residual
from .events import Improved, Stage, Traced
from .fit import Fit, in_reduced_basis
from .outcome import KEPT_STATES, Outcome, Peaks, Residuals, Status
from .posterior import log_posterior
from .reduce import reduce_labelling
from .settings import Settings, period_limit
from .sources import MapSource, SampleSource, Source
from .spectrum import Labelling, Spectrum
from .torus import Torus
from .tracker import Tracker
from .trajectory import Fate
from .version import VERSION

_SHOWN_PEAKS = 200
_MOVED_BINS = 0.1
_NOWHERE_NEAR = 0.1
# Below these shares of the torus's extent, an error needs no second look.
_SURELY_REGULAR, _SURELY_STEADY, _SURELY_WHOLE, _NEAR_PROMISE = 1e-7, 1e-6, 1e-5, 3e-5
_FATE_STATUS = {
    Fate.ESCAPED: (Status.ESCAPED, "so it has no torus; start nearer a stable orbit"),
    Fate.COLLIDED: (Status.COLLIDED, "so it has no torus; start further from that body"),
    Fate.STALLED: (Status.UNRESOLVED, "so it cannot be followed; avoid so close a pass"),
}


class Concluded(Exception):
    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


@dataclass(frozen=True, eq=False)
class Verified:
    """A torus in the source's scaled units that passed every check."""

    torus: Torus
    residuals: Residuals
    peaks: Peaks
    description: dict[str, Any]

    @property
    def error(self) -> float:
        """What the tolerance is set on: R_KAM, or R_h without a map."""
        return self.residuals.kam or self.residuals.validation or 0.0


class Inquiry:
    def __init__(self, source: Source, settings: Settings, tracker: Tracker) -> None:
        self.source, self.settings, self.tracker = source, settings, tracker
        self.best: Verified | None = None
        self.spectrum: Spectrum | None = None
        self.obstacle = "its frequencies could not be told apart"
        self._closest = (0, 0.0)
        self._traced = self._passed_at = 0

    @property
    def max_dimension(self) -> int:
        return self.settings.dimension or self.source.max_dimension

    def lengthen(self, length: int) -> None:
        """Grow the trajectory, and conclude if it ends or repeats."""
        source, tracker = self.source, self.tracker
        with tracker.stage(Stage.TRAJECTORY):
            source.grow(length, tracker.checkpoint)
        trajectory = source.trajectory
        if self._traced < min(len(trajectory), KEPT_STATES):
            self._traced = len(trajectory)
            tracker.emit(Traced(trajectory.states[:KEPT_STATES]))
        with tracker.stage(Stage.CLASSIFY):
            is_exact = isinstance(source, MapSource)
            period = orbit_period(
                source.values, period_limit(self.settings), source.noise, is_exact
            )
            if period:
                what = "a fixed point" if period == 1 else f"periodic, with period {period}"
                message = f"The orbit is {what}; start a little beside it to look for tori."
                raise Concluded(self.verdict(Status.PERIODIC, message, dimension=0, period=period))
            if trajectory.fate != Fate.BOUNDED:
                status, remedy = _FATE_STATUS[trajectory.fate]
                end = len(trajectory) if trajectory.end_time is None else trajectory.end_time
                what = trajectory.end_note or trajectory.fate.name.lower()
                message = f"After {end:.6g} iterates the orbit {what}, {remedy}."
                raise Concluded(self.verdict(status, message, end_time=end))
            residual = weighted_birkhoff_residual(source.values)
            tracker.measure("weighted_birkhoff", len(trajectory), residual)

    def accept_spectrum(self, spectrum: Spectrum) -> None:
        """Take the newest spectrum, and give up a torus whose frequencies the orbit has left."""
        self.spectrum, best = spectrum, self.best
        if (
            best
            and len(spectrum)
            and spectrum.length > (length := best.description["trajectory_length"])
        ):
            gaps = np.abs(spectrum.frequencies[:, None] - best.peaks.frequencies[:3]).min(axis=0)
            if gaps.max() * length > _MOVED_BINS:
                self.best, self.obstacle = None, "its frequencies keep changing"

    def dismiss_if_diverging(self, look_ahead: bool = False) -> None:
        if isinstance(self.source, MapSource):
            with self.tracker.stage(Stage.CLASSIFY):
                if self.source.diverges(self.tracker.checkpoint, look_ahead):
                    self.dismiss_as_chaotic("a neighbouring orbit parts from it exponentially")

    def dismiss_as_chaotic(self, evidence: str) -> None:
        message = f"The orbit is chaotic ({evidence}), so it has no torus; try another start."
        raise Concluded(self.verdict(Status.CHAOTIC, message))

    def reduce(self, labelling: Labelling) -> Labelling | None:
        """Report L_MAP and choose the angles; None if the dimension is not the one asked for."""
        if self.settings.dimension not in (None, labelling.dimension):
            self.obstacle = f"its frequencies span dimension {labelling.dimension} only"
            return None
        with self.tracker.stage(Stage.REDUCE):
            labelling = reduce_labelling(labelling)
            assert self.spectrum is not None
            columns = self.source.values.shape[1]
            count, value = log_posterior(labelling, self.spectrum, columns, self.settings)
            self.tracker.measure("log_posterior", count, value)
        return labelling

    def offer(self, fit: Fit, labelling: Labelling) -> bool:
        """Verify `fit`, and keep it if it is the best so far. Returns whether it passed."""
        with self.tracker.stage(Stage.VERIFY):
            self.tracker.measure("validation", fit.torus.n_modes, fit.validation)
            torus, transform = in_reduced_basis(fit.torus)
            obstacle, residuals = self.obstacle, self._check(replace(fit, torus=torus))
        if residuals is None:
            # The message tells of the closest attempt on the longest trajectory.
            attempt = (-len(self.source.values), fit.validation)
            if attempt > self._closest:
                self.obstacle = obstacle
            self._closest = min(attempt, self._closest)
            return False
        self._passed_at = len(self.source.values)
        shown = labelling.peaks.select(slice(_SHOWN_PEAKS))
        labels = labelling.wavenumbers[:_SHOWN_PEAKS] @ transform
        peaks = Peaks(shown.frequencies, shown.magnitudes, labels)
        verified = Verified(torus, residuals, peaks, self.source.describe())
        if self.best is None or verified.error < self.best.error:
            self.best = verified
            self.tracker.emit(Improved(self.torus_outcome(verified)))
        return True

    def confirm(self) -> None:
        """The last checks on the best torus: chaos that it may hide, and the full quadrature."""
        best = self.best
        error = np.inf if best is None else best.residuals.invariance or 0.0
        if error > _SURELY_REGULAR:
            self.dismiss_if_diverging(look_ahead=True)
        if best and error > _SURELY_STEADY and self._passed_at < len(self.source.values):
            # It fitted an early stretch only, of an orbit that creeps onto some other torus.
            self.best, self.obstacle = (
                None,
                "its frequencies drift slowly, as very near a resonance",
            )
        elif best and error <= _NEAR_PROMISE and isinstance(self.source, MapSource):
            with self.tracker.stage(Stage.VERIFY):
                torus = replace(best.torus, metadata=best.description)
                measured = self._invariance(self.source, torus, quick=False)
            if measured is None:
                self.best = None
            else:
                self.best = replace(best, residuals=replace(best.residuals, **measured))

    def torus_outcome(self, best: Verified, note: str = "") -> Outcome:
        metadata = best.description | {
            "residuals": asdict(best.residuals),
            "settings": self.settings.to_dict(),
            "version": VERSION,
        }
        torus = replace(self.source.in_own_units(best.torus), metadata=metadata)
        what = f"a {torus.dimension}-dimensional invariant torus"
        if torus.period > 1:
            what = f"a chain of {torus.period} invariant tori of dimension {torus.dimension}"
        check = "invariant" if isinstance(self.source, MapSource) else "predicting unseen samples"
        message = f"Found {what}, {check} to {best.residuals.invariance:.1e} of its extent{note}."
        order = verify.resonance_order(torus.rotation_vector, self.settings.resonance_tolerance)
        return replace(
            self.verdict(Status.TORUS, message, dimension=torus.dimension, period=torus.period),
            torus=torus,
            residuals=best.residuals,
            resonance_order=order,
            trajectory_length=metadata["trajectory_length"],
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
            timings=self.tracker.timings,
            peaks=None if shown is None else Peaks(shown.frequencies, shown.magnitudes),
            states=self.source.trajectory.states[:KEPT_STATES].copy(),
            **facts,
        )

    def _check(self, fit: Fit) -> Residuals | None:
        """The fit's residuals, or None with `obstacle` saying what it fails."""
        source, torus = self.source, replace(fit.torus, metadata=self.source.describe())
        prediction = fit.held_out_error / torus.extent if torus.extent else np.inf
        if not prediction < _NOWHERE_NEAR:
            self.obstacle = "no rotation vector that was tried fits the orbit"
            return None
        if not prediction < verify.PROMISE:
            self.obstacle = self._why_inaccurate(torus, "mispredicts the orbit", prediction)
            return None
        if isinstance(source, MapSource):
            measured = self._invariance(source, torus, quick=True)
            if measured and measured["invariance"] > _NEAR_PROMISE:
                measured = self._invariance(source, torus, quick=False)
        else:
            measured = self._prediction(source, fit)
        if measured is None:
            return None
        error = measured["invariance"]
        if not verify.is_minimal(torus, 3 * error * torus.extent):
            self.obstacle = "the fit is too rough to be sure of its rotation vector"
            return None
        # A slow motion across a thinner torus hardly shows in one iterate, but does over many.
        may_be_thicker = self.settings.dimension is None and torus.dimension < source.max_dimension
        if may_be_thicker and prediction > max(_SURELY_WHOLE, 5 * error):
            self.obstacle = "it drifts slowly off a torus of lower dimension, as near a resonance"
            return None
        latest = self.tracker.latest
        earlier = {name: latest.get(name) for name in ("rre", "weighted_birkhoff", "log_posterior")}
        return Residuals(**earlier, validation=fit.validation, **measured)

    def _invariance(self, source: MapSource, torus: Torus, quick: bool) -> dict[str, float] | None:
        found = verify.measure_invariance(source.system, torus, quick)
        if found is None:
            self.obstacle = "parts of the fitted torus escape or collide"
            return None
        measured = {"kam": found.kam, "invariance": found.error / torus.extent}
        for name, value in measured.items():
            self.tracker.measure(name, torus.n_modes, value)
        if not measured["invariance"] < verify.PROMISE:
            self.obstacle = self._why_inaccurate(torus, "misses invariance", measured["invariance"])
            return None
        return measured

    def _prediction(self, source: SampleSource, fit: Fit) -> dict[str, float] | None:
        """Without a map: the held-out error, in the scaled and in the samples' own units."""
        torus = source.in_own_units(fit.torus)
        misses = source.unscaled(fit.column_errors)
        error = max(fit.held_out_error / fit.torus.extent, np.linalg.norm(misses) / torus.extent)
        self.tracker.measure("invariance", torus.n_modes, float(error))
        resonance = verify.uncovered_resonance(fit.torus, len(source.values))
        if fit.torus.extent > 1.5 * np.linalg.norm(source.values.std(axis=0)):
            self.obstacle = "the best fit strays far from the samples between them"
            return None
        if resonance is not None or not error < verify.PROMISE:
            self.obstacle = self._why_inaccurate(fit.torus, "mispredicts the orbit", float(error))
            return None
        return {"invariance": float(error)}

    def _why_inaccurate(self, torus: Torus, failure: str, error: float) -> str:
        resonance = verify.uncovered_resonance(torus, len(self.source.values))
        if resonance is not None:
            return f"it is so near the resonance {resonance} that it does not cover its torus"
        return f"the best fit {failure} by {error:.1e} of its extent"

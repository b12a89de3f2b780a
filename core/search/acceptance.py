"""Whether a fit deserves to be called a torus. docs/method.md lists the rules."""

import numpy as np

from ..results.tracker import Tracker
from ..tori import checks
from ..tori.torus import Torus
from .fit.layout import Fit
from .sources import MapSource, SampleSource, Source

# Errors, as shares of the torus's extent.
NEAR_LIMIT = 3e-5  # above it, the quick quadrature will not do
_SURELY_WHOLE = 1e-5  # below it, no further angle can be missing
_NOWHERE_NEAR = 0.1  # above it, the labels are wrong and not merely rough
_SURELY_RECURRENT = 1e-9  # below it, no damping or drift can be passing for a beat
_DRIFT = 5.0  # a prediction so many times worse than one iterate shows a drift
_MOST_EXTENT = 1.5  # over the samples' spread, which it equals if they cover the torus


class Rejected(Exception):
    """Carries the reason, as a clause about the orbit."""


def check_against_map(
    fit: Fit, source: MapSource, tracker: Tracker, max_dimension: int
) -> tuple[dict[str, float], float]:
    """The residuals of a fit that passes, by their names in `Residuals`; and the series' error.

    That is the observable's own error over its extent, against which modes and drifts are judged.
    """
    torus = fit.torus
    prediction = _checked_prediction(fit, source)
    found = check_invariance(torus, source, tracker, quick=True)
    if found.relative > NEAR_LIMIT:
        found = check_invariance(torus, source, tracker, quick=False)
    error = found.error / torus.extent
    _check_dimension(torus, prediction, error, max_dimension)
    return {"kam": found.kam, "invariance": found.relative}, error


def check_against_samples(
    fit: Fit, source: SampleSource, tracker: Tracker, max_dimension: int
) -> tuple[dict[str, float], float]:
    """The same without a map."""
    prediction = _checked_prediction(fit, source)
    measured = _check_without_map(fit, source, tracker)
    _check_dimension(fit.torus, prediction, measured["invariance"], max_dimension)
    return measured, measured["invariance"]


def _checked_prediction(fit: Fit, source: Source) -> float:
    """The error on the held-out samples, beyond their noise, over the extent."""
    torus = fit.torus
    if not fit.held_out_error < _NOWHERE_NEAR * torus.extent:
        raise Rejected("no rotation vector that was tried fits the orbit")
    if fit.budget is not None:
        return fit.budget.error / torus.extent
    prediction = fit.held_out_error / torus.extent
    _require_accuracy(torus, source, "mispredicts the orbit", prediction)
    return prediction


def _check_dimension(torus: Torus, prediction: float, error: float, max_dimension: int) -> None:
    if not checks.is_minimal(torus, error * torus.extent):
        raise Rejected("the fit is too rough to be sure of its rotation vector")
    # A slow motion across a thinner torus hardly shows in one iterate, but does over many.
    if torus.dimension < max_dimension and prediction > max(_SURELY_WHOLE, _DRIFT * error):
        raise Rejected("it drifts slowly off a torus of lower dimension, as near a resonance")


def check_invariance(
    torus: Torus, source: MapSource, tracker: Tracker, quick: bool
) -> checks.Invariance:
    found = checks.invariance_of(source.system, torus, quick)
    if found is None:
        raise Rejected("parts of the fitted torus escape or collide")
    tracker.measure("kam", torus.n_modes, found.kam)
    tracker.measure("invariance", torus.n_modes, found.relative)
    _require_accuracy(torus, source, "misses invariance", found.relative)
    if not quick:
        _require_accuracy(torus, source, "may miss invariance", found.ceiling)
    return found


def _check_without_map(fit: Fit, source: SampleSource, tracker: Tracker) -> dict[str, float]:
    """The held-out error decides, both in the scaled and in the samples' own units.

    The error beyond the noise is what the coefficients and ω absorb of it, about noise √(modes /
    samples), and what the fit missed: lines and bands in its residual, or a surplus on the
    held-out samples.
    """
    torus = fit.torus
    unscaled = (
        np.linalg.norm(source.unscaled(fit.column_errors)) / source.in_own_units(torus).extent
    )
    error = max(fit.held_out_error / torus.extent, float(unscaled))
    # Where lines crowd the spectrum its floor overstates the noise, which no fit can get below.
    noise = min(source.noise, fit.held_out_error) if fit.budget is None else fit.budget.noise
    failure = "mispredicts the orbit"
    if fit.budget is not None:
        error *= fit.budget.error / (fit.held_out_error or 1.0)
        failure += f", beyond its noise of {noise / torus.extent:.1e},"
        tracker.measure("noise", torus.n_modes, noise / torus.extent)
    tracker.measure("invariance", torus.n_modes, error)
    _require_coverage(torus, source)
    if torus.extent > _MOST_EXTENT * np.linalg.norm(source.values.std(axis=0)):
        raise Rejected("the best fit deviates far from the samples in the gaps between them")
    _require_accuracy(torus, source, failure, error)
    if error > _SURELY_RECURRENT and checks.has_slow_beat(torus, len(source.values)):
        raise Rejected("it changes too slowly to tell a beat from damping or a drift")
    return {"invariance": error, "noise": noise / torus.extent}


def _require_accuracy(torus: Torus, source: Source, failure: str, error: float) -> None:
    if not error < checks.ERROR_LIMIT:
        _require_coverage(torus, source)  # the likelier cause, and the more useful to know
        raise Rejected(f"the best fit {failure} by {error:.1e} of its extent")


def _require_coverage(torus: Torus, source: Source) -> None:
    if resonance := checks.uncovered_resonance(torus, len(source.values)):
        raise Rejected(f"it is so near the resonance {resonance} that it does not cover its torus")

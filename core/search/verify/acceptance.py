"""Whether a fit deserves to be called a torus. docs/method.md lists the rules."""

import numpy as np

from ...results.tracker import Tracker
from ...tori.torus import Torus
from ..fit.layout import Fit
from ..sources import MapSource, SampleSource, Source
from . import checks

# Errors, as shares of the torus's extent. Above the first, the quick quadrature will not do.
NEAR_PROMISE = 3e-5
_SURELY_WHOLE = 1e-5
_NOWHERE_NEAR = 0.1
_SURELY_RECURRENT = 1e-9


class Rejected(Exception):
    """Carries the reason, as a clause about the orbit."""


def check_fit(
    fit: Fit, source: Source, tracker: Tracker, dimension_is_set: bool
) -> tuple[dict[str, float], float]:
    """The residuals of a fit that passes, by their names in `Residuals`; and the series' error.

    That is the observable's own error over its extent, against which modes and drifts are judged.
    """
    torus = fit.torus
    prediction = fit.held_out_error / torus.extent if torus.extent else np.inf
    if not prediction < _NOWHERE_NEAR:
        raise Rejected("no rotation vector that was tried fits the orbit")
    if fit.budget is None:
        _require_promise(torus, source, "mispredicts the orbit", prediction)
    else:
        prediction = fit.budget.error / torus.extent
    if isinstance(source, MapSource):
        found = check_invariance(torus, source, tracker, quick=True)
        if found.relative > NEAR_PROMISE:
            found = check_invariance(torus, source, tracker, quick=False)
        measured = {"kam": found.kam, "invariance": found.relative}
        error = found.error / torus.extent
    else:
        measured = _check_without_map(fit, source, tracker)
        error = measured["invariance"]
    if not checks.is_minimal(torus, 3 * error * torus.extent):
        raise Rejected("the fit is too rough to be sure of its rotation vector")
    # A slow motion across a thinner torus hardly shows in one iterate, but does over many.
    may_be_thicker = not dimension_is_set and torus.dimension < source.max_dimension
    if may_be_thicker and prediction > max(_SURELY_WHOLE, 5 * error):
        raise Rejected("it drifts slowly off a torus of lower dimension, as near a resonance")
    return measured | {"validation": fit.validation}, error


def check_invariance(
    torus: Torus, source: MapSource, tracker: Tracker, quick: bool
) -> checks.Invariance:
    found = checks.measure_invariance(source.system, torus, quick)
    if found is None:
        raise Rejected("parts of the fitted torus escape or collide")
    tracker.measure("kam", torus.n_modes, found.kam)
    tracker.measure("invariance", torus.n_modes, found.relative)
    _require_promise(torus, source, "misses invariance", found.relative)
    if not quick:
        _require_promise(torus, source, "may miss invariance", found.ceiling)
    return found


def _check_without_map(fit: Fit, source: SampleSource, tracker: Tracker) -> dict[str, float]:
    """The held-out error decides, both in the scaled and in the samples' own units.

    The error beyond the noise is what the coefficients and ω absorb of it, about noise √(modes /
    samples), and what the fit missed: lines and bands in its residual, or a surplus on the held-
    out samples.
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
    if torus.extent > 1.5 * np.linalg.norm(source.values.std(axis=0)):
        raise Rejected("the best fit strays far from the samples between them")
    _require_promise(torus, source, failure, error)
    if error > _SURELY_RECURRENT and checks.has_slow_beat(torus, len(source.values)):
        raise Rejected("it changes too slowly to tell a beat from damping or a drift")
    return {"invariance": error, "noise": noise / torus.extent}


def _require_promise(torus: Torus, source: Source, failure: str, error: float) -> None:
    if not error < checks.PROMISE:
        _require_coverage(torus, source)  # the likelier cause, and the more useful to know
        raise Rejected(f"the best fit {failure} by {error:.1e} of its extent")


def _require_coverage(torus: Torus, source: Source) -> None:
    if resonance := checks.uncovered_resonance(torus, len(source.values)):
        raise Rejected(f"it is so near the resonance {resonance} that it does not cover its torus")

"""The entry point: from a periodic orbit's guess to a verdict on the torus around it."""

import math
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..approach import least_distances
from ..errors import InputError
from ..events import Event, NewtonStage
from ..flow import Stroboscope, frame_in
from ..numerics.blas import one_blas_thread
from ..numerics.lattice import load_fpylll
from ..outcome import Outcome, Residuals, Status
from ..search.verify.checks import PROMISE, resonance_order
from ..settings import Settings
from ..system import System, fingerprint_of, section_of
from ..torus import Torus
from ..tracker import Stopped, Tracker
from ..version import VERSION
from .assembly import torus_of
from .continuation import neighbours
from .growth import polish, sheet_of
from .meter import Meter
from .orbits import checked_period, unforced_loop
from .request import Request, Shortfall
from .sheet import Sheet
from .shooting import Loop
from .stability import doubling_time, growth_factors

_DEFAULT_TOLERANCE = 1e-11
# Far stricter than the promise: an error that finer grids leave above this share of the extent
# means a resonance, beside which there may be no torus at all.
_CONVERGED = 1e-6
# Nominal seconds: to grow a torus, to polish it too, to try another period, and for everything.
_TO_GROW, _TO_POLISH, _TO_TRY, _IN_ALL = 3.0, 6.0, 0.3, 7.0
_NEARBY_SHARES = (0.003, 0.01, 0.02, 0.04, 0.07, 0.1, 0.14, 0.18, 0.23, 0.3)
_SHOWN_STATES = 2000
_FIRST_LOOK, _CLOSE_LOOK, _CLOSE = (25, 9), (201, 41), 1.1


def find_by_newton(
    system: System,
    start: ArrayLike | str,
    settings: Settings,
    progress: Callable[[Event], None] | None,
    should_stop: Callable[[], bool] | None,
) -> Outcome:
    """`start` and `settings.orbit_period` are those of an orbit of the unforced flow, roughly."""
    section = section_of(system)
    if not isinstance(section, Stroboscope):
        raise InputError(
            f"Newton's method needs a flow seen at equal times, as er3bp-spatial is and "
            f"{system.name} is not"
        )
    if settings.orbit_period is None:
        raise InputError("Newton's method starts from a periodic orbit, so give its period")
    guess, period = section.lift(system.check_state(start)), checked_period(settings.orbit_period)
    request = Request.of(section.flow, settings)
    section.flow.linearize(guess, 0.0, 0.0)  # compiling is start-up, so before the clock starts
    load_fpylll()
    tracker = Tracker(settings.time_budget, progress, should_stop)
    search = _Search(getattr(system, "spatial", system), request, settings, tracker)
    with one_blas_thread():
        try:
            with tracker.stage(NewtonStage.ORBIT):
                loop, notes = unforced_loop(section.flow.weakened(0), guess, period)
            outcome = search.conclude(loop)
            outcome = replace(outcome, notes=notes + outcome.notes)
        except Stopped as stopped:
            message = f"{stopped} before a torus was verified; allow it more time."
            outcome = Outcome(status=Status.UNRESOLVED, message=message)
    return replace(outcome, timings=tracker.timings)


class _Search:
    def __init__(
        self, system: System, request: Request, settings: Settings, tracker: Tracker
    ) -> None:
        self._system, self._request, self._settings = system, request, settings
        self._tracker, self._meter = tracker, Meter(tracker, _TO_GROW)
        self._notes: list[str] = []

    def conclude(self, loop: Loop) -> Outcome:
        tracker, meter, request = self._tracker, self._meter, self._request
        if impact := _impact(sheet_of(loop)):
            message = f"The periodic orbit {impact}; choose a member that passes further out."
            return Outcome(status=Status.COLLIDED, message=message)
        try:
            with tracker.stage(NewtonStage.CONTINUE):
                sheet = request.grow(loop, meter, self._notes)
            with tracker.stage(NewtonStage.REFINE):
                tolerance = self._settings.tolerance
                meter.limit = math.inf if tolerance else _TO_POLISH
                sheet = polish(sheet, tolerance or _DEFAULT_TOLERANCE, meter, bool(request.turn))
            if not _is_invariant(sheet):
                raise request.shortfall(sheet, is_rough=True)
        except Shortfall as shortfall:
            return self._unfinished(loop, shortfall)
        with nullcontext() if meter.stopped else tracker.stage(NewtonStage.VERIFY):
            meter.report(sheet.error)
            if impact := _impact(sheet):
                message = f"The torus {impact}; choose a smaller one, or a member further out."
                residuals = Residuals(segment=sheet.error)
                return Outcome(status=Status.COLLIDED, message=message, residuals=residuals)
            return self._torus_outcome(sheet)

    def _unfinished(self, loop: Loop, shortfall: Shortfall) -> Outcome:
        reached, place, meter = shortfall.reached, shortfall.place, self._meter
        if meter.stopped:
            message = f"{meter.stopped} at {place or 'the orbit'}; allow it more time."
            return Outcome(status=Status.UNRESOLVED, message=message, reached=reached)
        if impact := _impact(shortfall.sheet):
            message = f"Already at {place} the torus {impact}; choose a member further out."
            return Outcome(status=Status.COLLIDED, message=message, reached=reached)
        with self._tracker.stage(NewtonStage.CONTINUE):
            nearby = next(
                (x.period for x in neighbours(loop, _NEARBY_SHARES) if self._gets_there(x)), None
            )
        remedy = "ask for less, or choose another member: none nearby got there either"
        if nearby is not None:
            remedy = f"try the period {nearby:.5g}{_in_days(loop, nearby)}, which gets there"
        return Outcome(
            status=Status.UNRESOLVED,
            message=f"The family of tori {shortfall.cause}, and stops at {place}; {remedy}.",
            reached=reached,
            nearby_period=None if nearby is None else float(nearby),
        )

    def _gets_there(self, loop: Loop) -> bool:
        trial = Meter(self._tracker, min(_TO_TRY, _IN_ALL - self._meter.spent), is_silent=True)
        try:
            sheet = self._request.grow(loop, trial, None)
            trial.limit *= 2
            sheet = polish(sheet, _CONVERGED * loop.extent / 100, trial, bool(self._request.turn))
            return _is_invariant(sheet) and not _impact(sheet)
        except (Shortfall, InputError):
            return False
        finally:
            self._meter.spent += trial.spent

    def _torus_outcome(self, sheet: Sheet) -> Outcome:
        system, section = self._system, section_of(self._system)
        assert isinstance(section, Stroboscope)
        torus = torus_of(sheet, section)
        assert torus.stations is not None
        theta = np.arange(_SHOWN_STATES)[:, None] * torus.rotation_vector
        states = torus.stations.states(sheet.flow, theta, section.time)
        residuals = Residuals(segment=sheet.error, invariance=sheet.error / torus.extent)
        metadata = {
            "system": system.name,
            "fingerprint": fingerprint_of(system),
            "parameters": system.parameters,
            "coordinates": list(system.coordinates),
            "observable": torus.observable.to_dict(),
            "start": states[0].tolist(),
            "residuals": asdict(residuals),
            "settings": self._settings.to_dict(),
            "version": VERSION,
        } | self._facts(torus, sheet)
        note = " when the search was cut short" if self._meter.stopped else ""
        return Outcome(
            status=Status.TORUS,
            message=f"Found a {torus.dimension}-dimensional invariant torus, whose segments meet "
            f"to {residuals.invariance:.1e} of its extent{note}.",
            torus=replace(torus, metadata=metadata),
            dimension=torus.dimension,
            period=1,
            residuals=residuals,
            resonance_order=resonance_order(
                torus.rotation_vector, self._settings.resonance_tolerance
            ),
            states=states,
            notes=tuple(self._notes),
        )

    def _facts(self, torus: Torus, sheet: Sheet) -> dict[str, Any]:
        assert torus.stations is not None
        factors, frame = growth_factors(torus.stations, sheet.flow), frame_in(sheet.flow)
        doubling = doubling_time(factors, sheet.period)
        stability = {"multipliers": factors.tolist(), "doubling_time": doubling}
        orbit = {"period": sheet.period, "rotation": sheet.turn if torus.dimension > 1 else None}
        if frame is not None and math.isfinite(self._request.unit_km):
            days = frame.units[1] / 86400
            stability["doubling_days"] = doubling and doubling * days
            orbit["period_days"] = sheet.period * days
            orbit["amplitude_km"] = sheet.width * self._request.unit_km
        return {"stability": stability, "orbit": orbit}


def _is_invariant(sheet: Sheet) -> bool:
    """A thin torus is judged by its own thickness too, since its orbit alone would pass."""
    thickness = float(np.linalg.norm(sheet.grid.std(axis=2), axis=-1).mean())
    return sheet.error < min(_CONVERGED * sheet.extent, PROMISE * thickness or math.inf)


def _impact(sheet: Sheet) -> str:
    """A clause on the body that the sheet enters; empty if it clears them all."""
    if (frame := frame_in(sheet.flow)) is None:
        return ""
    least = np.full(len(frame.radii), np.inf)
    for look in (_FIRST_LOOK, _CLOSE_LOOK):
        first, second = (n if own > 1 else 1 for n, own in zip(look, sheet.shape, strict=True))
        seen = sheet.regridded((first, second))
        clocks, spans, _ = np.broadcast_arrays(seen.clocks, seen.spans, seen.grid[..., 0])
        starts = seen.grid.reshape(clocks.size, -1)
        least = least_distances(sheet.flow, frame, starts, clocks.ravel(), spans.ravel())[0].min(0)
        if not 1 < (least / frame.radii).min() < _CLOSE:
            break
    body = int((least / frame.radii).argmin())
    if least[body] >= frame.radii[body]:
        return ""
    depth = ""
    with suppress(InputError):  # the units are unknown
        depth = f", to {least[body] * frame.units[0]:.0f} km from its centre"
    return f"enters {frame.body_phrase(body)}{depth}"


def _in_days(loop: Loop, period: float) -> str:
    with suppress(InputError):
        if frame := frame_in(loop.flow):
            return f" ({period * frame.units[1] / 86400:.4g} days)"
    return ""

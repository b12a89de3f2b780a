"""The entry point: from a periodic orbit's guess to a verdict on the torus around it."""

import math
import shlex
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace

from numpy.typing import ArrayLike

from ..dynamics.flow import Stroboscope, frame_with_units
from ..dynamics.maps import SymplecticMap
from ..errors import InputError
from ..numerics.blas import one_blas_thread
from ..numerics.lattice import load_fpylll
from ..results.events import Event, Grown, NewtonStage
from ..results.outcome import Alternative, Outcome, Residuals, Status
from ..results.settings import LARGEST, Settings, changed_settings
from ..results.tracker import Stopped, Tracker
from .alternatives import Alternatives, Trial, periods_with_modes
from .budget import WorkBudget
from .growth import mesh_of
from .mesh import TorusMesh
from .orbits import checked_period, unforced_loop
from .refinement import impact, polish
from .request import TO_GROW, TO_POLISH, NoCentreMode, Request, Shortfall, from_slowest_point
from .resonance import ResonantOrbit, resonant_orbit
from .shooting import Loop
from .verdict import torus_outcome

DEFAULT_TOLERANCE = 1e-11  # of the segment error
_DRAWN_SHAPE = (15, 41)  # the grid of a growing torus, as a watcher is sent it


def find_by_newton(
    system: SymplecticMap,
    start: ArrayLike | str,
    settings: Settings,
    progress: Callable[[Event], None] | None,
    should_stop: Callable[[], bool] | None,
    is_brief: bool = False,
) -> Outcome:
    """`start` and `settings.orbit_period` are those of an orbit of the unforced flow, roughly.

    If it `is_brief`, a failure offers nothing instead.
    """
    section = system.section
    if not isinstance(section, Stroboscope):
        raise InputError(
            f"Newton's method needs a flow seen at equal times, as er3bp-spatial is and "
            f"{system.name} is not"
        )
    if settings.orbit_period is None:
        raise InputError("Newton's method starts from a periodic orbit, so give its period")
    guess = section.lift(system.check_state(start))
    period = checked_period(settings.orbit_period)
    request = Request(section.flow, settings)
    section.flow.linearize(guess, 0.0, 0.0)  # compiling is start-up, so before the clock starts
    load_fpylll()
    tracker = Tracker(settings.time_budget, progress, should_stop)
    with one_blas_thread():
        try:
            with tracker.stage(NewtonStage.ORBIT):
                loop, notes = unforced_loop(section.flow.weakened(0), guess, period)
            search = _Search(system.spatial, request, loop, tracker, tuple(guess.tolist()))
            outcome = search.conclude(is_brief)
            outcome = replace(outcome, notes=notes + outcome.notes)
        except Stopped as stopped:
            message = f"{stopped} before a torus was verified; allow it more time."
            outcome = Outcome(status=Status.UNRESOLVED, message=message)
    return replace(outcome, timings=tracker.timings, history=tracker.history)


class _Search:
    def __init__(
        self, system: SymplecticMap, request: Request, loop: Loop, tracker: Tracker, guess: tuple
    ) -> None:
        self._system = system
        self._request = request
        self._guess = guess
        self._given_loop = loop
        self._loop = from_slowest_point(loop)
        self._tracker = tracker
        self._budget = WorkBudget(tracker, TO_GROW)
        self._alternatives = Alternatives(request, self._loop, self._budget)

    def conclude(self, is_brief: bool) -> Outcome:
        notes: list[str] = []
        with self._tracker.stage(NewtonStage.CONTINUE):
            if clause := impact(mesh_of(self._loop)):
                return self._offering(Status.COLLIDED, f"The periodic orbit {clause}", None)
            try:
                mesh = self._request.verified(self._loop, self._budget, notes, self._show)
            except NoCentreMode as refusal:
                raise NoCentreMode(f"{refusal}{_where_modes_are(self._loop)}") from None
            except Shortfall as shortfall:
                is_largest = self._request.settings.amplitude_km == LARGEST
                if is_brief and not is_largest:
                    return Outcome(status=Status.UNRESOLVED, message=f"The torus {shortfall}.")
                largest = self._alternatives.largest(shortfall) if is_largest else None
                if largest is None:
                    return self._unfinished(shortfall, self._alternatives.furthest(shortfall))
                mesh = largest.mesh
                notes = largest.notes
                self._budget.spent = 0.0
        return replace(self._finished(mesh), notes=tuple(notes))

    def _finished(self, mesh: TorusMesh) -> Outcome:
        tracker = self._tracker
        budget = self._budget
        settings = self._request.settings
        with nullcontext() if budget.stopped else tracker.stage(NewtonStage.REFINE):
            budget.limit = math.inf if settings.tolerance else TO_POLISH
            tolerance = settings.tolerance or DEFAULT_TOLERANCE
            mesh = polish(mesh, tolerance, budget, bool(settings.rotation))
        with nullcontext() if budget.stopped else tracker.stage(NewtonStage.VERIFY):
            budget.report(mesh.error, "check")
            return torus_outcome(mesh, self._loop, self._system, settings, bool(budget.stopped))

    def _show(self, mesh: TorusMesh) -> None:
        if self._tracker.is_watched and (frame := mesh.flow.frame):
            first, second = _DRAWN_SHAPE
            grid = mesh.regridded((min(first, mesh.shape[0]), second)).grid
            self._tracker.emit(
                Grown(frame.length_text(mesh.width), grid.reshape(-1, grid.shape[-1]))
            )

    def _unfinished(self, shortfall: Shortfall, furthest: Trial | None) -> Outcome:
        if self._budget.stopped:
            raise self._budget.stopped
        if shortfall.collides:
            outcome = self._offering(Status.COLLIDED, f"The torus {shortfall}", furthest)
            return replace(outcome, residuals=Residuals(segment=shortfall.mesh.error))
        if clause := impact(shortfall.mesh):
            what = f"Before it gets there, the torus {clause}"
            return self._offering(Status.COLLIDED, what, furthest)
        # Once a mode has grown, the orbit's own counterpart is known to be a torus.
        resonant = None if shortfall.widths else resonant_orbit(self._system, self._given_loop)
        what = f"The family of tori {shortfall}"
        return self._offering(Status.UNRESOLVED, what, furthest, resonant)

    def _offering(
        self,
        status: Status,
        what: str,
        furthest: Trial | None,
        resonant: ResonantOrbit | None = None,
    ) -> Outcome:
        best = self._alternatives.best(furthest)
        reached = None
        if furthest is not None:
            reached, place = self._reached(furthest)
            if place and best is not furthest:
                what += f", and was verified as far as {place}"
        notes = ()
        if resonant is not None:
            laps = f"{resonant.laps} laps" if resonant.laps > 1 else "one lap"
            what += (
                f"; `torusscope periodic` finds the resonant orbit there, which closes after {laps}"
            )
            notes = (f"for that orbit, run: {self._command_for(resonant)}",)
        if best is None:
            message = f"{what}; choose another family, since nothing nearby gave a torus either."
            return Outcome(status=status, message=message, reached=reached, notes=notes)
        is_same_orbit = best.loop is self._loop
        name, value = best.request.flow.forcing
        instead = Alternative(
            text=best.text,
            system=self._system.name,
            parameters=self._system.parameters | {name: value},
            start=self._guess if is_same_orbit else tuple(best.loop.states[0].tolist()),
            settings=changed_settings(best.request.settings),
        )
        return Outcome(
            status=status,
            message=f"{what}; {'or ' if resonant else ''}try {best.text}, which gives a torus.",
            reached=reached,
            nearby_period=None if is_same_orbit else float(best.loop.period),
            instead=instead,
            notes=notes,
        )

    def _command_for(self, resonant: ResonantOrbit) -> str:
        """`periodic` names an orbit by the same flags as `find`."""
        request = Alternative(
            text="the resonant orbit",
            system=self._system.name,
            parameters=self._system.parameters,
            start=resonant.start,
            settings={"orbit_period": resonant.lap_period},
        )
        return f"torusscope periodic {shlex.join(request.arguments)}"

    def _reached(self, furthest: Trial) -> tuple[dict[str, float], str]:
        """How far the tori were verified, by the settings' names and in words."""
        request = self._request
        mesh = furthest.mesh
        reached = {}
        words = []
        if request.flow.forcing_period:
            name, value = furthest.request.flow.forcing
            reached[name] = value
            if value != request.flow.forcing[1]:
                words.append(f"{name} = {value:g}")
        if (request.width or request.settings.rotation) and (frame := frame_with_units(mesh.flow)):
            reached["amplitude_km"] = mesh.width * frame.units[0]
            if mesh.width:
                words.append(f"a size of {frame.length_text(mesh.width)}")
        if mesh.shape[1] > 1:
            reached["rotation"] = mesh.turn
        return reached, " and ".join(words)


def _inward_range(low: float, high: float) -> str:
    """To five digits, or more if it is narrow, and rounded so that either end lies within it."""
    decimals = max(0, 4 - math.floor(math.log10(high)))
    if high > low:
        decimals = max(decimals, 1 - math.floor(math.log10(high - low)))
    first = math.ceil(low * 10**decimals) / 10**decimals
    last = math.floor(high * 10**decimals) / 10**decimals
    return f"{first:.{decimals}f} to {last:.{decimals}f}"


def _where_modes_are(loop: Loop) -> str:
    frame = frame_with_units(loop.flow)
    scale, unit = (frame.days(1.0), " days") if frame else (1.0, "")
    stretches = [_inward_range(scale * low, scale * high) for low, high in periods_with_modes(loop)]
    text = "; no members of its family near it have one either, so leave out the size"
    if stretches:
        text = f"; members with periods of {' or '.join(stretches)}{unit} have tori"
    return text + loop.flow.remark_without_mode(loop)

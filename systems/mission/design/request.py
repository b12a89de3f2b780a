"""From a start and its requirements to a verdict: the torus, or the cause and the nearest one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError, Remedy
from ....core.results.outcome import Alternative, Outcome, Status
from ....core.results.settings import changed_settings
from ....core.results.tracker import Stopped
from .centre import island_centre
from .moves import moves_for
from .solver import TargetSolver, reached_by
from .targets import LAP, Target, low_resonance, measured, nearby_resonance
from .trials import TrialSearches, TrialStart

_NUDGES = (0.004, -0.007, 0.013, -0.021, 0.034, -0.055)  # along the moves, out of a chaotic layer
_FAILURES_AT_A_RESONANCE = 2  # which bring the nearest torus to its edge; more would only be slow
_NEAR = 1e-3  # in frequency: a resonance further from the target is not what kept it from being met


def designed(
    trials: TrialSearches, start: Floats, targets: Sequence[Target], freeze: bool
) -> Outcome:
    """The nearest torus that has the `targets`, and no libration if it is to `freeze`."""
    first = trials.searched(start)
    try:
        if targets and first.outcome.status in (Status.CHAOTIC, Status.UNRESOLVED):
            first = _torus_beside(trials, first, targets)
        if first.outcome.torus is None:
            return without_first_torus(trials, first)
        return _frozen(trials, first, targets) if freeze else _aimed(trials, first, targets, False)
    except Stopped as stopped:
        return unmet(trials, f"{stopped} before the request was met", first, {})


def met(trials: TrialSearches, trial: TrialStart, facts: dict[str, Any]) -> Outcome:
    """The `trial`'s outcome, as the answer. `facts` go into its `design`."""
    design = {"parameters": trials.system.parameters, "start": trial.start.tolist()}
    design |= {"searches": trials.count} | facts
    timings = trial.outcome.timings | {"total": trials.seconds}
    return replace(trial.outcome, design=design, timings=timings)


def unmet(
    trials: TrialSearches, cause: str, nearest: TrialStart, reached: dict[str, float]
) -> Outcome:
    """With the `nearest` torus that was verified, which has the `reached` values."""
    found = nearest.outcome
    outcome = Outcome(
        status=Status.UNRESOLVED,
        message="",
        model=found.model,
        notes=found.notes,
        timings={"total": trials.seconds},
    )
    if found.torus is None:
        return outcome.explained(cause, None)
    values = ", ".join(Target(name, value).text(value) for name, value in reached.items())
    settings = replace(
        trials.settings, amplitude_km=found.torus.metadata["settings"]["amplitude_km"]
    )
    instead = Alternative(
        text=f"the nearest torus, with {values}" if values else "the start's own torus",
        system=trials.system.name,
        parameters=trials.system.parameters,
        start=tuple(nearest.start.tolist()),
        settings=changed_settings(settings),
    )
    remedy = (
        f"the nearest torus that was verified has {values}" if values else "the start has a torus"
    )
    nearest_outcome = met(trials, nearest, {})
    outcome = replace(outcome, instead=instead, reached=reached or None, nearest=nearest_outcome)
    return outcome.explained(cause, Remedy(remedy))


def target_facts(targets: Sequence[Target], values: Sequence[float]) -> dict[str, Any]:
    pairs = zip(targets, values, strict=True)
    return {"targets": {t.name: {"wanted": t.value, "reached": value} for t, value in pairs}}


def _torus_beside(
    trials: TrialSearches, first: TrialStart, targets: Sequence[Target]
) -> TrialStart:
    moves = moves_for(trials.system, first, targets, False)
    slant = np.cos(np.arange(len(moves.directions)))  # along no resonance
    nudged = (trials.tried(moves.moved(first.start, size * slant)) for size in _NUDGES)
    return next((trial for trial in nudged if trial.outcome.torus), first)


def without_first_torus(trials: TrialSearches, first: TrialStart) -> Outcome:
    """The start's own verdict, with a note that nothing more was done."""
    outcome = first.outcome
    if outcome.status is Status.PERIODIC:
        note = "the start is a periodic orbit, so it has no libration, and no torus to change"
    else:
        note = "the request was not tried, because it needs a start that has a torus"
    return replace(outcome, notes=(*outcome.notes, note), timings={"total": trials.seconds})


def _frozen(trials: TrialSearches, first: TrialStart, targets: Sequence[Target]) -> Outcome:
    """It keeps the lap's period, unless a target sets that or takes its place."""
    torus = first.outcome.torus
    assert torus is not None
    is_free = island_centre(trials.system, first.start, torus) is not None
    if not is_free and not targets:
        note = "nothing was frozen: the torus has no free libration, or lies in no island"
        outcome = met(trials, first, {"frozen": False})
        return replace(outcome, notes=(*outcome.notes, note))
    centre = trials.frozen(first)
    if centre.outcome.status is Status.PERIODIC and not targets:
        period = centre.outcome.period or 1
        what = "a fixed point" if period == 1 else f"a periodic orbit, with period {period}"
        outcome = met(trials, centre, {"frozen": True})
        return outcome.explained(f"The island's centre is {what}", None)
    if centre.outcome.torus is None:
        # The estimates can run away from a centre that is regular, so nothing is claimed of it.
        cause = "The island's centre was not found"
        if centre.outcome.status is not Status.UNRESOLVED:
            cause += f". {_why(centre.outcome, 'At the last estimate of it, the')}"
        return unmet(trials, cause, first, {})
    lap = Target(LAP, 1.0)
    days = measured(first.outcome, lap)
    has_spare_freedom = len(targets) == 1 and _has_tilt(centre) and targets[0].name != LAP
    is_lap_kept = not targets or has_spare_freedom
    if days and is_lap_kept and measured(centre.outcome, lap):
        targets = [*targets, replace(lap, value=days, is_implied=True)]
    outcome = _aimed(trials, centre, targets, True) if targets else met(trials, centre, {})
    return replace(outcome, design=outcome.design and outcome.design | {"frozen": True})


def _has_tilt(trial: TrialStart) -> bool:
    """Such a frozen orbit has two freedoms, and a planar one has only its size."""
    return "node" in (trial.outcome.frequencies or {})


def _aimed(
    trials: TrialSearches, first: TrialStart, targets: Sequence[Target], is_frozen: bool
) -> Outcome:
    if (reached := reached_by(first, targets)) is None:
        lacked = next(each for each in targets if measured(first.outcome, each) is None)
        state = "once it is frozen, " if is_frozen else ""
        raise InputError(f"{state}this orbit has no {lacked.name}, so that cannot be its target")
    solver = TargetSolver(trials, reached, is_frozen)
    equation = low_resonance([each for each in targets if not each.is_implied], trials.system)
    try:
        if equation:
            solver.run(_FAILURES_AT_A_RESONANCE)
            cause = f"The target is the resonance {equation}, where islands take the place of tori"
        else:
            solver.run()
            solver.sharpen()
            cause = _cause(trials, solver)
    except Stopped as stopped:
        cause = f"{stopped} before the target was met"
    best = solver.best
    if not cause:
        return met(trials, best.trial, target_facts(targets, best.values))
    values = {target.name: value for target, value in zip(targets, best.values, strict=True)}
    return unmet(trials, cause, best.trial, values)


def _cause(trials: TrialSearches, solver: TargetSolver) -> str:
    """Why the targets are not met; empty if they are."""
    best = solver.best
    system = trials.system
    if best.is_met:
        return ""
    if best.is_near:
        return "The torus at the target is too rough to give its frequencies to 1e-9"
    ends = [each for each in solver.failures if each.status in (Status.COLLIDED, Status.ESCAPED)]
    if ends and ends[-1] is solver.failures[-1]:
        return f"The target is out of reach. {_why(ends[-1], 'On the way to it, the')}"
    gap = float(np.abs(best.misses).max())
    own = [
        replace(each, value=value) for each, value in zip(best.targets, best.values, strict=True)
    ]
    equation = low_resonance(own, system) or nearby_resonance(best.targets, system, min(gap, _NEAR))
    if any(each.status is Status.CHAOTIC for each in solver.failures):
        beside = f", beside the resonance {equation}" if equation else ""
        return f"The target lies in chaos or beyond it{beside}"
    if equation:
        return f"The target is at or beside the resonance {equation}, where no torus was verified"
    if solver.failures:
        return f"The target was not reached. {_why(solver.failures[-1], 'On the way to it, the')}"
    return "The target is out of reach: no change of this orbit brings it nearer"


def _why(outcome: Outcome, opening: str) -> str:
    """Why a trial failed, as the rest of a sentence."""
    if outcome.torus:
        return f"{opening} orbit changes its kind, and loses that frequency"
    if outcome.status is Status.UNRESOLVED:
        return f"{opening} search could verify no torus"
    endings = {Status.COLLIDED: "hits a body", Status.ESCAPED: "escapes"}
    return f"{opening} orbit {endings.get(outcome.status, f'is {outcome.status}')}"

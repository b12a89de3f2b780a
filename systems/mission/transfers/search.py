"""The search for transfers between two ends: seeds, descent, and the distinct optima."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.numerics.blas import one_blas_thread
from ....core.results.tracker import Stopped, watcher
from ....core.tori.torus import Torus
from ...base import BaseSystem
from ...three_body.flow import three_body_flow
from ..wording import days_text
from .descent import CLOSED, Descent, distinct, restored
from .ends import CircleEnd, ends_of
from .options import TransferOptions
from .problem import BURNS, SPANS, Problem, Trials
from .result import Transfer, Transfers
from .rounds import rounds_up_to
from .seeds import seed_rows

MAX_REVOLUTIONS = 20  # of the primaries, in the time allowed
_STAGES = ((10, 0.5), (10, 0.2))  # steps, and the share of the seeds that go on
# Of the later descents. More steps bring more rows to an optimum, and take longer.
_REJOINED_STEPS = 40
_FINE_STEPS = 40
_REJOINED = 5  # of the best transfers
_JOINTS = (0.1, 0.25, 0.4, 0.55, 0.7, 0.85)  # shares of their time
_MOST_KEPT = 30  # as many as a table can usefully show
_DEAREST = 3.0  # times the cheapest
_NO_DEARER = 1e-5  # of the cost: a burn that saves less is not worth making
_VERIFIED_M = 1.0  # the most by which a leg, flown again, may miss the next
_GRAZED_KM = 1e-3  # an optimum lies on its least height, so may dip below it by the same metre
_ABSURD = 3.0  # times the speed of escape from the larger body's surface


def find_transfers(
    start: Torus | str,
    end: Torus | str,
    options: TransferOptions | None = None,
    *,
    progress: Callable[[Transfers], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    **parameters: Any,
) -> Transfers:
    """Find transfers of up to three burns, in a three-body model.

    Parameters
    ----------
    start, end : Torus or str
        Text is a circular orbit, as "BODY:ALTITUDE_KM[:INCLINATION]", such as "moon:100:90". The
        inclination is in degrees from the primaries' plane, and is free unless it is given.
    options : TransferOptions, optional
    progress : callable, optional
        Called with the result so far.
    should_stop : callable, optional
        Once it returns True, the result so far is returned.
    **parameters
        The primaries, for two circular orbits. The default is the Earth and the Moon.

    Returns
    -------
    result
        Its `transfers` are cheapest first, each with its `m_s`, `days`, `burns_m_s` and `flight`.

    Examples
    --------
    >>> found = ts.find_transfers("earth:200", "moon:100", ts.TransferOptions(max_days=5, rounds=1))
    >>> round(found.transfers[0].m_s, -2)
    3900.0
    """
    options = options or TransferOptions()
    watch = watcher(None, should_stop)
    system, problem = _posed(start, end, options, parameters)
    names = (str(problem.ends[0]), str(problem.ends[1]))
    found = ()
    with one_blas_thread(), suppress(Stopped):
        for found in _improving(problem, system, options, lambda: watch("")):
            if progress and found:
                progress(Transfers(found, names, options.max_days, False))
        if not found:
            raise InputError(
                f"no transfer was found that takes at most {days_text(options.max_days)} and "
                "keeps its heights; allow it more days"
            )
        return Transfers(found, names, options.max_days, True)
    return Transfers(found, names, options.max_days, False)


def _posed(
    start: Torus | str, end: Torus | str, options: TransferOptions, parameters: dict[str, Any]
) -> tuple[BaseSystem, Problem]:
    system, *ends = ends_of((start, end), parameters)
    flow = three_body_flow(system)
    frame = flow.frame
    heights = (options.min_height_larger_km, options.min_height_km)
    if options.max_days > (most := frame.days(2 * np.pi * MAX_REVOLUTIONS)):
        raise InputError(f"with these primaries a transfer takes at most {most:.0f} days")
    floors = np.array(frame.radii) + np.array(heights) / frame.units[0]
    for each in ends:
        is_low = frame.distances(each.typical_states, 0.0).min(axis=0) < floors * (1 - 1e-9)
        if isinstance(each, CircleEnd) and is_low.any():
            raise InputError(f"{each} is below the least height of {heights[each.body]:g} km")
    return system, Problem(flow, (ends[0], ends[1]), float(frame.span(options.max_days)), floors)


def _improving(
    problem: Problem, system: BaseSystem, options: TransferOptions, checkpoint: Callable[[], None]
) -> Iterator[tuple[Transfer, ...]]:
    """Those found so far: after each round, and then once they are polished."""
    frame = problem.flow.frame
    random = np.random.default_rng(options.seed)
    rows = np.empty((0, problem.size))
    found: list[Transfer] = []
    for each in rounds_up_to(options.max_days, frame.days(1.0), options.rounds):
        checkpoint()
        rung = replace(problem, longest=float(frame.span(each.most_days)))
        seeds = seed_rows(rung, random, each.paths, each.seeds, frame.span(each.least_days))
        fresh, optima = _descended(rung, np.vstack([seeds, rows]), checkpoint)
        rows = _best_rows(rung, np.vstack([rows, fresh]))
        found = _best(found + _transfers(rung, system, optima), options.max_days)
        yield tuple(found)
    polished = _polished(problem, rows, checkpoint)
    yield tuple(_best(found + _transfers(problem, system, polished), options.max_days))


def _descended(
    problem: Problem, seeds: Floats, checkpoint: Callable[[], None]
) -> tuple[Floats, Floats]:
    """The rows that are worth going on with, and those of them that are optima."""
    if not len(seeds):
        return seeds, seeds
    with np.errstate(all="ignore"):  # a trial that cannot be flown is NaN, and is dropped
        descent = Descent(problem, seeds)
        for steps, share in _STAGES:
            descent.run(steps, checkpoint)
            descent.keep(round(share * len(seeds)))
        rows = descent.trials.rows
        if not len(rows):
            return rows, rows
        descent = Descent(problem, np.vstack([rows, _rejoined(problem, rows[:_REJOINED])]))
        descent.run(_REJOINED_STEPS, checkpoint)
        descent.keep(len(rows))
        return descent.closed_rows()


def _polished(problem: Problem, rows: Floats, checkpoint: Callable[[], None]) -> Floats:
    """The `rows` brought to the very bottom of their valleys."""
    if not len(rows):
        return rows
    with np.errstate(all="ignore"):
        descent = Descent(problem, rows, is_fine=True)
        descent.run(_FINE_STEPS, checkpoint)
        return descent.closed_rows()[1]


def _best_rows(problem: Problem, rows: Floats) -> Floats:
    """The few that the next round takes up again, cheapest first."""
    if not len(rows):
        return rows
    costs = problem.tried(rows).costs
    return rows[distinct(costs, rows[:, SPANS].sum(axis=1) / problem.longest)][:_REJOINED]


def _transfers(problem: Problem, system: BaseSystem, rows: Floats) -> list[Transfer]:
    """Those that are sound, each without its middle burn where it has no need of that."""
    if not len(rows):
        return []
    with np.errstate(all="ignore"):
        plain = _without_middle_burns(problem, rows)
    found = []
    for row, other in zip(rows, plain, strict=True):
        own = (
            Transfer.of(problem, system, each) for each in (other, row) if np.isfinite(each).all()
        )
        found += islice((each for each in own if _is_sound(each, problem)), 1)
    return found


def _without_middle_burns(problem: Problem, rows: Floats) -> Floats:
    """The same as one leg each; NaN where that costs more.

    A descent leaves a trace of a middle burn, or makes it a part of an end's burn.
    """
    trials = problem.tried(rows)
    coasting = restored(
        problem, problem.tried(_folded(problem, trials)), CLOSED, 6, 0 * trials.gaps
    )
    misses = coasting.faults + np.linalg.norm(coasting.burns[:, 1], axis=1)
    is_as_cheap = (misses < 10 * CLOSED) & (coasting.costs < trials.costs * (1 + _NO_DEARER))
    plain = np.where(is_as_cheap[:, None], coasting.rows, np.nan)
    plain[:, SPANS] = np.outer(plain[:, SPANS].sum(axis=1), [1, 0])
    return plain


def _best(found: list[Transfer], max_days: float) -> list[Transfer]:
    costs, days = np.array([(each.m_s, each.days) for each in found]).reshape(-1, 2).T
    burns = np.array([len(each.burns_m_s) for each in found])
    chosen = distinct(costs * (1 + _NO_DEARER * burns), days / max_days)
    chosen = chosen[costs[chosen] <= _DEAREST * costs.min(initial=np.inf)][:_MOST_KEPT]
    return sorted((found[index] for index in chosen), key=lambda each: each.m_s)


def _folded(problem: Problem, trials: Trials) -> Floats:
    """The rows, with the burn of a joint that is at an end made a part of that end's."""
    folded = trials.rows.copy()
    for side in (0, 1):
        is_empty = folded[:, SPANS][:, side] < 1e-3 * problem.longest
        axes = problem.ends[side].burn_axes(folded[:, problem.angles[side]])
        folded[is_empty, BURNS[side]] += np.einsum("nij,ni->nj", axes, trials.burns[:, 1])[is_empty]
    return folded


def _rejoined(problem: Problem, rows: Floats) -> Floats:
    """The best so far, with their joints moved along them: a burn there may lower the cost."""
    folded = _folded(problem, problem.tried(rows))
    seeds = np.repeat(folded, len(_JOINTS), axis=0)
    shares = np.tile(_JOINTS, len(folded))
    whole = seeds[:, SPANS].sum(axis=1, keepdims=True)
    seeds[:, SPANS] = whole * np.column_stack([shares, 1 - shares])
    return seeds


def _is_sound(transfer: Transfer, problem: Problem) -> bool:
    """As it was flown again. Burns that no rocket could make mean that the time is too short."""
    frame = problem.flow.frame
    least = (problem.floors - frame.radii) * frame.units[0] - _GRAZED_KM
    escape = np.sqrt(2 / max(frame.radii[0], 1e-3)) * frame.m_s
    is_in_time = transfer.days <= frame.days(problem.longest) * (1 + 1e-8)
    is_clear = bool((transfer.heights_km >= least).all())
    return (
        transfer.gap_m < _VERIFIED_M and is_clear and is_in_time and transfer.m_s < _ABSURD * escape
    )

"""The search for transfers between two ends: seeds, descent, and the distinct optima."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.numerics.blas import one_blas_thread
from ....core.torus import Torus
from ....core.tracker import Stopped, watcher
from ...base import BaseSystem
from .descent import CLOSED, Descent, distinct, restored
from .ends import CircleEnd, ends_of
from .options import TransferOptions
from .problem import BURNS, SPANS, Problem
from .result import Transfer, Transfers
from .seeds import seed_rows

MAX_REVOLUTIONS = 20  # of the primaries, in the time allowed
# A round's paths from each end, and its seeds. The first is small, for a quick answer.
_FIRST_ROUND, _FULL_ROUND = (400, 24), (2000, 96)
_STAGES = ((10, 0.5), (10, 0.25), (40, 0.25))  # steps, and the share of the seeds that go on
_REJOINED, _JOINTS = 5, (0.1, 0.25, 0.4, 0.55, 0.7, 0.85)  # the best, and shares of their time
_MOST_KEPT, _DEAREST = 30, 3.0  # the latter times the cheapest
_VERIFIED_M, _GRAZED_KM = 1.0, 1e-3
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
    """Transfers of up to three burns. An end is a torus, or BODY:ALTITUDE_KM[:INCLINATION].

    `progress` is given those so far, as is the caller once `should_stop` returns true. The
    `parameters` choose the pair of two circular orbits, which is Earth-Moon unless given.
    """
    options, watch = options or TransferOptions(), watcher(None, should_stop)
    system, problem = _posed(start, end, options, parameters)
    names, found = (str(problem.ends[0]), str(problem.ends[1])), ()
    with one_blas_thread(), suppress(Stopped):
        for found in _improving(problem, system, options, lambda: watch("")):
            if progress and found:
                progress(Transfers(found, names, options.max_days, False))
        if not found:
            raise InputError(
                f"no transfer was found that takes at most {options.max_days:g} days and keeps its "
                "heights; allow it more days"
            )
        return Transfers(found, names, options.max_days, True)
    return Transfers(found, names, options.max_days, False)


def _posed(
    start: Torus | str, end: Torus | str, options: TransferOptions, parameters: dict[str, Any]
) -> tuple[BaseSystem, Problem]:
    system, *ends = ends_of((start, end), parameters)
    flow: Any = system.section.flow  # pyright: ignore[reportAttributeAccessIssue]
    frame, heights = flow.frame, (options.min_height_larger_km, options.min_height_km)
    if options.max_days > (most := frame.days(2 * np.pi * MAX_REVOLUTIONS)):
        raise InputError(f"a transfer of this pair takes at most {most:.0f} days")
    floors = np.array(frame.radii) + np.array(heights) / frame.units[0]
    for each in ends:
        is_low = frame.distances(each.typical_states, 0.0).min(axis=0) < floors * (1 - 1e-9)
        if isinstance(each, CircleEnd) and is_low.any():
            raise InputError(f"{each} is below the least height of {heights[each.body]:g} km")
    return system, Problem(flow, (ends[0], ends[1]), float(frame.span(options.max_days)), floors)


def _improving(
    problem: Problem, system: BaseSystem, options: TransferOptions, checkpoint: Callable[[], None]
) -> Iterator[tuple[Transfer, ...]]:
    random, found, rows = np.random.default_rng(options.seed), [], []
    for sizes in (_FIRST_ROUND, *[_FULL_ROUND] * options.rounds, None):
        checkpoint()
        seeds = seed_rows(problem, random, *sizes) if sizes else _rejoined(problem, rows)
        for row in _optima(problem, seeds, checkpoint):
            if _is_sound(transfer := Transfer.of(problem, system, row), problem):
                found.append(transfer)
                rows.append(row)
        costs, days = np.array([(each.m_s, each.days) for each in found]).reshape(-1, 2).T
        chosen = distinct(costs, days / options.max_days)
        chosen = chosen[costs[chosen] <= _DEAREST * costs.min(initial=np.inf)][:_MOST_KEPT]
        found, rows = [found[i] for i in chosen], [rows[i] for i in chosen]
        yield tuple(found)


def _optima(problem: Problem, seeds: Floats, checkpoint: Callable[[], None]) -> Floats:
    if not len(seeds):
        return seeds
    with np.errstate(all="ignore"):  # a trial that cannot be flown is NaN, and is dropped
        descent = Descent(problem, seeds)
        for steps, share in _STAGES:
            descent.run(steps, checkpoint)
            descent.keep(round(share * len(seeds)))
        # One still falling is kept only if it is the best, since it is no optimum yet.
        trials = descent.trials[descent.is_settled | (np.arange(len(descent.merits)) == 0)]
        return restored(problem, trials, CLOSED, 8).rows


def _rejoined(problem: Problem, rows: list[Floats]) -> Floats:
    """The best so far, with their joints moved along them: a burn there may lower the cost."""
    if not rows:
        return np.empty((0, problem.size))
    trials = problem.tried(np.array(rows[:_REJOINED]))
    folded = trials.rows.copy()
    for side in (0, 1):  # a joint at an end is part of that end's burn
        is_empty = folded[:, SPANS][:, side] < 1e-3 * problem.longest
        axes = problem.ends[side].burn_axes(folded[:, problem.angles[side]])
        folded[is_empty, BURNS[side]] += np.einsum("nij,ni->nj", axes, trials.burns[:, 1])[is_empty]
    seeds, shares = np.repeat(folded, len(_JOINTS), axis=0), np.tile(_JOINTS, len(folded))
    seeds[:, SPANS] = seeds[:, SPANS].sum(axis=1, keepdims=True) * np.column_stack(
        [shares, 1 - shares]
    )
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

"""The functions that workers run. The window imports their names, so numerics load lazily."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ...core.arrays import Floats, Integers
from ...core.outcome import Outcome, Residuals
from ...core.settings import Settings
from ...core.torus import Torus
from ...core.trajectory import Fate, OrbitBatch
from ...systems.base import BaseSystem
from .process import Context

_TRIALS_AT_ONCE = 8
_TRIAL_SECONDS = 0.6  # the picture should be of use within two seconds
_TRIAL_LENGTH = 32
_SHARE_IN_VIEW = 0.75
_ENOUGH = 3
_QUICK_TRIAL = 0.04  # seconds: after a slower one, telling chaos from order would take too long


def search(context: Context, system: BaseSystem, start: Floats, settings: Settings) -> Outcome:
    from ...core.methods import find_torus

    return find_torus(
        system, start, settings, progress=context.report, should_stop=context.should_stop
    )


def search_samples(
    context: Context,
    samples: Floats,
    coordinates: Sequence[str],
    angles: Mapping[int, float],
    settings: Settings,
) -> Outcome:
    from ...core.search.find import find_torus_in_samples

    return find_torus_in_samples(
        samples,
        settings,
        angles=angles,
        coordinates=coordinates,
        progress=context.report,
        should_stop=context.should_stop,
    )


def measure(_: Context, system: BaseSystem, tori: Sequence[Torus | None]) -> list[Residuals | None]:
    """How invariant each torus is under `system`; None if the map loses one of its points."""
    from ...core.search.verify.checks import measure_invariance

    def residuals(torus: Torus) -> Residuals | None:
        found = measure_invariance(system, torus, quick=False)
        return found and Residuals(kam=found.kam, invariance=found.error / (torus.extent or 1.0))

    return [torus and residuals(torus) for torus in tori]


def trace(_: Context, system: BaseSystem, starts: Floats, length: int) -> tuple[OrbitBatch, float]:
    """The orbits, and the seconds they took."""
    began = time.perf_counter()
    return system.orbits(starts, length), time.perf_counter() - began


def classify(_: Context, system: BaseSystem, starts: Floats, length: int) -> tuple[Integers, float]:
    """The regime of each start, and the seconds they took."""
    from ...core.search.classify.regimes import classify_starts

    began = time.perf_counter()
    return classify_starts(system, starts, length), time.perf_counter() - began


def worth_drawing(
    context: Context, system: BaseSystem, starts: Floats, weights: Floats, ranges: Floats
) -> tuple[list[Floats], Floats]:
    """The first states from some of `starts`, and the box that each one's orbit fills, in shares of
    `ranges`.

    Regular orbits that keep to the ranges are best; failing enough of them, any that survive.
    """
    from ...core.search.classify.regimes import Regime, classify_starts

    grades = np.zeros(len(starts), dtype=np.int64)
    boxes = np.zeros((len(starts), 4))
    shares = -(-len(starts) // _TRIALS_AT_ONCE)
    spent = 0.0
    states = {}
    for share in range(shares):
        tried = np.arange(share, len(starts), shares)
        batch, seconds = _timed(system.orbits, starts[tried], _TRIAL_LENGTH)
        spent += seconds
        states |= {i: own[:n] for i, own, n in zip(tried, batch.states, batch.lengths, strict=True)}
        shown = (batch.states @ weights.T - ranges[:, 0]) / np.ptp(ranges, axis=1)
        boxes[tried] = np.hstack([shown.min(axis=1), shown.max(axis=1)]).clip(0, 1)
        inside = (np.abs(shown - 0.5) <= 0.5).all(axis=2).mean(axis=1) >= _SHARE_IN_VIEW
        grades[tried] = np.where(batch.fates == Fate.BOUNDED, np.where(inside, 2, 1), 0)
        if seconds < _QUICK_TRIAL and len(staying := tried[grades[tried] == 2]):
            regimes, seconds = _timed(classify_starts, system, starts[staying], 128)
            grades[staying[regimes == Regime.REGULAR]] = 3
            spent += seconds
        if context.should_stop() or (spent > _TRIAL_SECONDS and grades.any()):
            break
    least = next((grade for grade in (3, 2) if (grades >= grade).sum() >= _ENOUGH), 1)
    return [states[index] for index in np.flatnonzero(grades >= least)], boxes[grades >= least]


def _timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """Its result, and the seconds that it took besides compiling, which any orbit may set off."""
    from numba.core.event import install_timer  # slow to import

    compiling: list[float] = []
    began = time.process_time()
    with install_timer("numba:compiler_lock", compiling.append):
        result = function(*arguments)
    return result, max(0.0, time.process_time() - began - sum(compiling))


def call(_: Context, function: Callable[..., Any], *arguments: Any) -> Any:
    """For a function that neither reports nor can be stopped."""
    return function(*arguments)

"""The functions that workers run. The window imports their names, so numerics load lazily."""

import importlib
import time
from collections.abc import Mapping, Sequence

import numpy as np

from ...core.arrays import Floats, Integers
from ...core.outcome import Outcome
from ...core.settings import Settings
from ...core.trajectory import Fate, OrbitBatch
from ...systems.base import BaseSystem
from .process import Context

_TRIAL_LENGTH = 96
_FEWEST_IN_VIEW = 0.6


def import_numerics() -> None:
    for module in ("search", "stability"):
        importlib.import_module(f"...core.{module}", __package__)


def search(context: Context, system: BaseSystem, start: Floats, settings: Settings) -> Outcome:
    from ...core.search import find_torus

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
    from ...core.search import find_torus_in_samples

    return find_torus_in_samples(
        samples,
        settings,
        angles=angles,
        coordinates=coordinates,
        progress=context.report,
        should_stop=context.should_stop,
    )


def trace(_: Context, system: BaseSystem, starts: Floats, length: int) -> tuple[OrbitBatch, float]:
    """The orbits, and the seconds they took."""
    began = time.perf_counter()
    return system.orbits(starts, length), time.perf_counter() - began


def classify(_: Context, system: BaseSystem, starts: Floats, length: int) -> tuple[Integers, float]:
    """The regime of each start, and the seconds they took."""
    from ...core.stability import classify_starts

    began = time.perf_counter()
    return classify_starts(system, starts, length), time.perf_counter() - began


def staying_in_view(
    _: Context, system: BaseSystem, starts: Floats, weights: Floats, ranges: Floats
) -> Integers:
    """Which starts have orbits that survive and mostly stay inside `ranges` of the two axes."""
    batch = system.orbits(starts, _TRIAL_LENGTH)
    shown = batch.states @ weights.T
    inside = ((shown >= ranges[:, 0]) & (shown <= ranges[:, 1])).all(axis=2).mean(axis=1)
    bounded = batch.fates == Fate.BOUNDED
    staying = bounded & (inside >= _FEWEST_IN_VIEW)
    return np.flatnonzero(staying if staying.any() else bounded)

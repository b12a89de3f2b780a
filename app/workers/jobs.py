"""The functions that workers run. The window imports their names, so numerics load lazily."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.results.outcome import Outcome, Residuals, Status
from ...core.results.settings import Settings
from ...core.stability.regimes import Stabilities, stabilities
from ...core.tori.torus import Torus
from ...core.trajectory import OrbitBatch
from ...systems.base import BaseSystem
from ...systems.portraits.costs import clocked_iterate_seconds
from ...systems.portraits.kinds import has_portraits, on_stroboscope
from ...systems.portraits.portrait import Box, Portrait
from ...systems.portraits.rings import spread_rings
from ..operations.remedies import window_words
from .process import Context


def search(context: Context, system: BaseSystem, start: Floats, settings: Settings) -> Outcome:
    from ...core.methods import find_torus

    outcome = find_torus(
        system, start, settings, progress=context.report, should_stop=context.should_stop
    )
    if not (outcome.needs_other_section and has_portraits(system)):
        return outcome
    # Only the stroboscopic map knows the other surfaces. It offers one that has a torus once the
    # section that it is asked for has failed, so that failure is met a second time.
    own = replace(settings, section=outcome.section, about=system.parameters.get("about"))
    other = find_torus(*on_stroboscope(system, start), own, should_stop=context.should_stop)
    if other.instead:
        return replace(outcome, instead=other.instead).explained(other.cause, other.remedy)
    is_ended = other.status is not Status.UNRESOLVED and other.torus is None
    if is_ended:
        return replace(outcome, status=other.status).explained(other.cause, other.remedy)
    return outcome


def search_samples(
    context: Context,
    samples: Floats,
    coordinates: Sequence[str],
    angles: Mapping[int, float],
    settings: Settings,
) -> Outcome:
    from ...core.search.find import find_torus_in_samples

    outcome = find_torus_in_samples(
        samples,
        settings,
        angles=angles,
        coordinates=coordinates,
        progress=context.report,
        should_stop=context.should_stop,
    )
    return outcome.worded(window_words)  # a project stores only the message


def measure(_: Context, system: BaseSystem, tori: Sequence[Torus | None]) -> list[Residuals | None]:
    """How invariant each torus is under `system`; None if the map loses one of its points."""
    from ...systems.invariance import measure_invariance

    def residuals(torus: Torus) -> Residuals | None:
        try:
            return measure_invariance(torus, system)
        except InputError:
            return None

    return [torus and residuals(torus) for torus in tori]


def trace(_: Context, system: BaseSystem, starts: Floats, length: int) -> tuple[OrbitBatch, float]:
    """The orbits, and the seconds they took."""
    began = time.perf_counter()
    return system.orbits(starts, length), time.perf_counter() - began


def classify(
    _: Context, system: BaseSystem, starts: Floats, length: int
) -> tuple[Stabilities, float]:
    """With the processor's seconds that they took, besides compiling."""
    from numba.core.event import install_timer  # slow to import

    compiling: list[float] = []
    began = time.process_time()
    with install_timer("numba:compiler_lock", compiling.append):
        found = stabilities(system, starts, length)
    return found, max(0.0, time.process_time() - began - sum(compiling))


def rings(context: Context, portrait: Portrait, box: Box, length: int) -> None:
    """They are reported as they are made."""
    for changes in spread_rings(
        portrait, box, length, context.should_stop, clocked_iterate_seconds
    ):
        context.report(changes)


def compile_ahead(context: Context) -> None:
    """Reports each part as it begins, unless all are in the cache."""
    from .compile_ahead import compile_all, is_needed

    if is_needed():
        compile_all(context.report)


def call(_: Context, function: Callable[..., Any], *arguments: Any) -> Any:
    """For a function that neither reports nor can be stopped."""
    return function(*arguments)

"""The jobs that move an orbit to meet a requirement."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...core.arrays import Floats
from ...core.results.outcome import Outcome
from ...core.results.settings import Settings
from ...systems.base import BaseSystem
from ...systems.bodies.shapes import MEASURED
from .process import Context


def design(
    context: Context, system: BaseSystem, start: Floats, settings: Settings, request: dict[str, Any]
) -> Outcome:
    """At a date it begins from the stroboscopic map, which can choose a surface."""
    from ...systems.portraits.kinds import has_portraits, on_stroboscope
    from ..operations.design import design_torus

    if "epoch" in request and has_portraits(system):
        system, start = on_stroboscope(system, start)
    return design_torus(system, start, settings, should_stop=context.should_stop, **request)


def dated_elements(
    _: Context, system: BaseSystem, start: Floats, plane: str, epoch: str, kernel: str | None
) -> dict[str, Any]:
    from ..operations.place import elements_at

    return elements_at(system, start, plane, epoch, kernel=kernel)


def placed_elements(
    _: Context,
    elements: Sequence[float],
    shown: Mapping[str, Any],
    has_shape: bool,
    kernel: str | None,
) -> tuple[dict[str, Any], Floats]:
    """The parameters and the start of `elements` on the plane, at the date, that are `shown`."""
    from ..operations.place import place

    where = {"plane": shown["plane"], "epoch": shown["epoch"], "about": shown["body"]}
    placed = place(elements, **where, kernel=kernel, shape=MEASURED if has_shape else None)
    return placed.system.parameters, placed.state

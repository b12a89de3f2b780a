"""A verified sheet as the outcome of a search, with the metadata that its file keeps."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ..flow import Stroboscope, frame_with_units
from ..outcome import Outcome, Residuals, Status
from ..search.verify.checks import resonance_order
from ..settings import Settings
from ..system import System, fingerprint_of, section_of
from ..torus import Torus
from ..version import VERSION
from .assembly import torus_of
from .orbits import described
from .sheet import Sheet
from .shooting import Loop
from .stability import doubling_time, growth_factors

_SHOWN_STATES = 2000


def torus_outcome(
    sheet: Sheet,
    loop: Loop,
    system: System,
    settings: Settings,
    was_stopped: bool,
    more: dict[str, Any] | None = None,
) -> Outcome:
    """`loop` is the periodic orbit that the sheet grew from, and `more` further facts on it."""
    section = section_of(system)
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
        "settings": settings.to_dict(),
        "version": VERSION,
    } | _facts(torus, sheet, loop)
    metadata["orbit"] |= more or {}
    note = " when the search was cut short" if was_stopped else ""
    return Outcome(
        status=Status.TORUS,
        message=f"Found a {torus.dimension}-dimensional invariant torus, whose segments meet "
        f"to {residuals.invariance:.1e} of its extent{note}.",
        torus=replace(torus, metadata=metadata),
        dimension=torus.dimension,
        period=1,
        residuals=residuals,
        resonance_order=resonance_order(torus.rotation_vector, settings.resonance_tolerance),
        states=states,
    )


def _facts(torus: Torus, sheet: Sheet, loop: Loop) -> dict[str, Any]:
    assert torus.stations is not None
    factors = growth_factors(torus.stations, sheet.flow)
    doubling = doubling_time(factors, sheet.period)
    stability = {"multipliers": factors.tolist(), "doubling_time": doubling}
    orbit = {"period": sheet.period, "rotation": sheet.turn if torus.dimension > 1 else None}
    if frame := frame_with_units(sheet.flow):
        stability["doubling_days"] = doubling and frame.days(doubling)
    if describe := getattr(sheet.flow, "describe_torus", None):
        orbit |= describe(*described([loop]), sheet)
    return {"stability": stability, "orbit": orbit}

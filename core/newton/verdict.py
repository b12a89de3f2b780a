"""A verified mesh as the outcome of a search, with the metadata that its file keeps."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ..dynamics.flow import Stroboscope, frame_with_units
from ..dynamics.maps import SymplecticMap
from ..results.outcome import Outcome, Residuals, Status
from ..results.settings import Settings
from ..tori.checks import resonance_order
from ..tori.torus import Torus
from ..version import VERSION
from .assembly import torus_of
from .mesh import TorusMesh
from .orbits import described
from .shooting import Loop
from .stability import doubling_time, growth_factors

_SHOWN_STATES = 2000


def torus_outcome(
    mesh: TorusMesh,
    loop: Loop,
    system: SymplecticMap,
    settings: Settings,
    was_stopped: bool,
    more: dict[str, Any] | None = None,
) -> Outcome:
    """`loop` is the periodic orbit that the mesh grew from, and `more` further facts on it."""
    section = system.section
    assert isinstance(section, Stroboscope)
    torus = torus_of(mesh, section)
    theta = np.arange(_SHOWN_STATES)[:, None] * torus.rotation_vector
    states = torus.states(theta)
    residuals = Residuals(segment=mesh.error, invariance=mesh.error / torus.extent)
    metadata = {
        "system": system.name,
        "fingerprint": system.fingerprint,
        "parameters": system.parameters,
        "coordinates": list(system.coordinates),
        "observable": torus.observable.to_dict(),
        "start": states[0].tolist(),
        "residuals": asdict(residuals),
        "settings": settings.to_dict(),
        "version": VERSION,
    } | _facts(torus, mesh, loop)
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


def _facts(torus: Torus, mesh: TorusMesh, loop: Loop) -> dict[str, Any]:
    assert torus.stations is not None
    factors = growth_factors(torus.stations, mesh.flow)
    doubling = doubling_time(factors, mesh.period)
    stability = {"multipliers": factors.tolist(), "doubling_time": doubling}
    orbit = {"period": mesh.period, "rotation": mesh.turn if torus.dimension > 1 else None}
    if frame := frame_with_units(mesh.flow):
        stability["doubling_days"] = doubling and frame.days(doubling)
    orbit |= mesh.flow.describe_torus(described([loop])[0], mesh)
    return {"stability": stability, "orbit": orbit}

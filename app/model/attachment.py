"""Gives orbits that were opened without their map to the loaded one, if they belong to it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from ...core.results.outcome import Residuals
from ...core.tori.checks import ERROR_LIMIT
from ..project.orbit import Orbit
from ..project.result import Result
from ..project.space import Space
from ..workers import jobs
from .wording import residual_text
from .workbench import Workbench


def attach(bench: Workbench, orbits: Iterable[Orbit]) -> None:
    """The fingerprint decides. Where none was stored, a worker measures the tori on the map."""
    for orbit in orbits:
        stored = orbit.space
        if not stored.needs_map or (loaded := stored.on_loaded_map()) is None:
            continue
        if stored.is_of(loaded):
            bench.session.move(orbit, loaded, orbit.results)
        elif stored.fingerprint:
            bench.notify(f"{orbit.name} is of another edition of {stored.name}, and is kept apart.")
        else:
            tori = [result.outcome.torus for result in orbit.results]
            then = partial(_judge, bench, orbit, loaded, orbit.results)
            bench.run_job(f"Checking {orbit.name}", jobs.measure, (loaded.system, tori), then)


def _judge(
    bench: Workbench,
    orbit: Orbit,
    loaded: Space,
    results: tuple[Result, ...],
    measured: list[Residuals | None],
) -> None:
    session = bench.session
    stored = orbit.space
    if orbit not in session.orbits or orbit.results != results:
        return
    checked = []
    for result, residuals in zip(results, measured, strict=True):
        if result.outcome.torus is None:
            checked.append(result)
        elif residuals and (residuals.invariance or 0.0) < ERROR_LIMIT:
            message = f"This torus was read from a file, and measured on the loaded {loaded.name}."
            outcome = replace(result.outcome, message=message, residuals=residuals)
            provenance = replace(result.provenance, fingerprint=loaded.fingerprint)
            checked.append(replace(result, outcome=outcome, provenance=provenance))
        else:
            what = f"{orbit.name} is not a torus of the loaded {loaded.name} ({_fault(residuals)})"
            bench.notify(f"{what}, and is kept apart.")
            return
    with session.edit(f"attach {orbit.name}", is_work=False):
        session.move(orbit, loaded, checked)
        if session.space == stored:
            session.set_space(loaded, session.seed, session.projections)


def _fault(residuals: Residuals | None) -> str:
    if residuals is None:
        return "parts of it escape"
    if residuals.kam is None:
        return f"segment error {residual_text(residuals.segment)}"
    return f"R_KAM {residual_text(residuals.kam)}"

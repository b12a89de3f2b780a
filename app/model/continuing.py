"""Asking again for a torus of Newton's method, at another eccentricity, shape or size."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...core.errors import InputError
from ...core.results.settings import Settings
from ...systems.bodies.scales import changed_parameters
from ...systems.registry import make_system
from ..project.family import family_title
from ..project.libration import SectionPoint
from ..project.orbit import Orbit
from ..project.session import Session
from ..project.space import Space
from .wording import crossing_name, newton_name
from .workbench import Workbench


def continued(
    bench: Workbench,
    orbit: Orbit,
    e: float | None = None,
    parameters: Mapping[str, Any] | None = None,
    **size: Any,
) -> Orbit:
    """The row of that torus, which is added and sought if it is new. `size` are its settings."""
    assert orbit.around is not None
    changes = dict(parameters or {}) | ({} if e is None else {"e": e})
    changed = changed_parameters(orbit.space.parameters, changes)
    space = Space.of_system(make_system(orbit.space.name, **changed))
    if (at := orbit.crossing) is None:
        settings = replace(orbit.around, rotation=None, **size) if size else orbit.around
        name = newton_name(family_title(orbit.family) or "Orbit", space, settings)
        return bench.open_start(
            space, orbit.start, name, is_work=True, settings=settings, family=orbit.family
        )
    if size:
        raise InputError("this torus is fixed by its point; change it on its libration section")
    name = crossing_name(at, orbit.centre_family, space)
    found = row_of_crossing(bench.session, space, at, name, orbit.family, orbit.around)
    bench.pick(found)
    return found


def row_of_crossing(
    session: Session,
    space: Space,
    at: SectionPoint,
    name: str,
    family: str,
    around: Settings | None,
) -> Orbit:
    """That of a point of a libration section, which is added if it is new."""
    for orbit in session.orbits:
        if (orbit.space, orbit.crossing) == (space, at):
            return orbit
    return session.add_orbit(space, at.state[None], name, around=around, crossing=at, family=family)

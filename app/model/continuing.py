"""Asking again for a torus of Newton's method, at another eccentricity or size."""

from dataclasses import replace
from typing import Any

from ...core.errors import InputError
from ...systems.registry import make_system
from .project.family import family_title
from .project.orbit import Orbit
from .project.space import Space
from .wording import crossing_name, newton_name
from .workbench import Workbench


def continued(bench: Workbench, orbit: Orbit, e: float | None = None, **size: Any) -> Orbit:
    """The row of that torus, which is added and sought if it is new. `size` are its settings."""
    assert orbit.around is not None
    changes = {} if e is None else {"e": e}
    space = Space.of_system(make_system(orbit.space.name, **orbit.space.parameters | changes))
    if (at := orbit.crossing) is None:
        settings = replace(orbit.around, rotation=None, **size) if size else orbit.around
        name = newton_name(family_title(orbit.family) or "Orbit", space, settings)
        return bench.open_start(space, orbit.start, name, True, settings, family=orbit.family)
    if size:
        raise InputError("this torus is fixed by its point; change it on its libration section")
    session = bench.session
    known = (each for each in session.orbits if (each.space, each.crossing) == (space, at))
    details = {"around": orbit.around, "crossing": at, "family": orbit.family}
    name = crossing_name(at, orbit.centre_family, space)
    found = next(known, None) or session.add_orbit(space, orbit.start[None], name, **details)
    bench.pick(found)
    return found

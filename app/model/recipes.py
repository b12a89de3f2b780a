"""What makes a row of the table again, outside the window."""

from dataclasses import replace

from ...core.errors import InputError
from ...core.results.outcome import Status
from ...core.results.settings import Settings
from ..operations.recipes import (
    Recipe,
    cycle_recipe,
    file_recipe,
    libration_recipe,
    samples_recipe,
    search_recipe,
)
from ..project.orbit import Orbit
from ..project.result import FROM_FILE


def recipe_of(orbit: Orbit, name: str = "torus") -> Recipe:
    """`name` is that of its torus's file and variable."""
    result = orbit.result
    space = orbit.space
    settings = orbit.settings or orbit.around or Settings()
    if orbit.recipe:
        return samples_recipe(orbit.recipe, settings, name) if space.is_samples else orbit.recipe
    # A stored torus of Newton's method does not record the orbit that it grew from.
    is_only_stored = space.system is None or orbit.around is not None
    if (
        result
        and result.provenance.method == FROM_FILE
        and result.provenance.file
        and is_only_stored
    ):
        return file_recipe(result.provenance.file, "Torus", name)
    if orbit.path or space.is_samples:
        raise InputError(f"the project does not record where {orbit.name} came from")
    system = space.require_map()
    if at := orbit.crossing:
        return libration_recipe(at.point, at.jacobi, (at.x, at.y), system.parameters, name)
    if result and result.outcome.status is Status.PERIODIC and result.settings is None:
        return cycle_recipe(system, orbit.start, result.outcome.period or 1)
    # The row's own space is its section.
    return search_recipe(system, orbit.start, replace(settings, section=None, about=None), name)

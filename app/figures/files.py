"""What a file holds that can be plotted."""

from pathlib import Path

from ...core.errors import InputError
from ...core.formats.ephemeris.reading import read_ephemeris
from ...core.survey.results import read_survey
from ...core.tori.torus import Torus
from ...systems.mission.catalogues.catalogue_file import read_catalogue
from ...systems.mission.fleets.fleet import Fleet
from ...systems.mission.flights.flight import Flight
from ..operations.file_kinds import FileKind, file_kind, is_ephemeris
from ..project.project_file import read_project
from . import subjects
from .tables import thing_in_table


def things_in(name: str) -> list[tuple[object, str | None]]:
    """Each with its label."""
    path = Path(name)
    match file_kind(path):
        case FileKind.TORUS:
            return [(Torus.load(path), path.stem)]
        case FileKind.FLIGHT:
            return [(Flight.load(path), path.stem)]
        case FileKind.FLEET:
            return [(Fleet.load(path), path.stem)]
        case FileKind.CATALOGUE:
            return [(read_catalogue(path), path.stem)]
        case FileKind.SURVEY:
            return [(read_survey(path), None)]
        case FileKind.PROJECT:
            return _in_project(path)
        case FileKind.TRAJECTORY:
            return [
                (read_ephemeris(path) if is_ephemeris(path) else thing_in_table(path), path.stem)
            ]
    raise InputError(f"{name} defines a system, and holds nothing to plot; plot a torus of it")


def _in_project(path: Path) -> list[tuple[object, str | None]]:
    """The shown orbits that are like the selected one: among its bodies, or on its section.

    A selected fleet is drawn alone.
    """
    project = read_project(path)
    if project.selection and (fleet := project.selection[-1].fleet):
        return [(fleet, None)]
    found = []
    space = project.selection[-1].space if project.selection else project.space
    for orbit in (each for each in project.orbits if each.visible):
        frame = orbit.space.frame
        if space.frame is None and orbit.space == space:
            found.append((subjects.NamedOrbit(space, orbit.states, orbit.name), orbit.name))
        elif frame and space.frame and frame.mu == space.frame.mu and (orbit.torus or orbit.path):
            thing = subjects.NamedPath(frame, orbit.path, "") if orbit.path else orbit.torus
            found.append((thing, orbit.name))
    if not found:
        raise InputError(f"{path} shows no orbit with a torus to plot")
    return found

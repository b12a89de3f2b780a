"""Brings what other files hold into the session: tori, samples with no map, and maps."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from ...core.arrays import Floats
from ...core.errors import InputError, finite_array
from ...core.formats.samples import Samples
from ...core.outcome import KEPT_STATES, Outcome, Status
from ...core.settings import Settings
from ...core.torus import Torus
from ...systems.registry import example_parameters, make_system
from ..workers import orbit_jobs
from .attachment import attach
from .drawing.torus_shape import rotation_orbit
from .project.project_file import stored_residuals
from .project.result import FROM_FILE, Provenance, Result
from .project.session import Project
from .project.space import Space
from .wording import outdone_text
from .workbench import Workbench

_POINTS_WITHOUT_MAP = 2000


def open_project(bench: Workbench, project: Project, path: Path | None) -> None:
    bench.open_project(project, path)
    attach(bench, project.orbits)


def add_torus(
    bench: Workbench,
    torus: Torus,
    path: Path,
    name: str,
    fingerprint: str | None = None,
    keep_view: bool = False,
) -> None:
    """Show the torus read from `path`. `fingerprint` stands in if it records none.

    `keep_view` leaves the view alone if its space is current.
    """
    space = _space_of(torus, name, torus.metadata.get("fingerprint") or fingerprint)
    show = partial(_show_torus, bench, space, torus, path, name, keep_view)
    if torus.stations is None:
        show(rotation_orbit(torus, KEPT_STATES))
    elif space.system is None:
        show(rotation_orbit(torus, _POINTS_WITHOUT_MAP))
    else:
        bench.run_errand("Reading the torus", orbit_jobs.points_by_rotation, (torus,), show)


def _show_torus(
    bench: Workbench,
    space: Space,
    torus: Torus,
    path: Path,
    name: str,
    keep_view: bool,
    points: Floats,
) -> None:
    session, metadata = bench.session, torus.metadata
    length = metadata.get("trajectory_length")
    if not space.is_samples and metadata.get("start"):
        points[0] = _start_in(space, metadata["start"], name)
    outcome = Outcome(
        status=Status.TORUS,
        message="This torus was read from a file, with the residuals that it records.",
        torus=torus,
        dimension=torus.dimension,
        period=torus.period,
        residuals=stored_residuals(metadata.get("residuals") or {}),
        trajectory_length=length if isinstance(length, int) and length > 0 else 0,
    )
    provenance = Provenance(FROM_FILE, space.fingerprint, str(path.absolute()))
    result = Result(outcome, provenance, points=points)
    with session.edit(f"open {name}", is_work=False):
        known = points[: _POINTS_WITHOUT_MAP if space.is_samples else 1]
        orbit = bench.visit(space, known, name, keep_view=keep_view, around=_around(torus))
        session.add_result(orbit, result)
    if orbit.result is not result:
        bench.notify(outdone_text(orbit, result))
    attach(bench, [orbit])


def add_samples(bench: Workbench, name: str, samples: Samples) -> None:
    space = Space.of_samples(name, samples.coordinates, samples.angles)
    note = "; ".join([f"{len(samples.values)} samples", *samples.notes]) + "."
    with bench.session.edit(f"open {name}"):
        bench.examine([bench.visit(space, samples.values, name, note=note)])


def add_map(bench: Workbench, name: str) -> None:
    """Show a user's map that has just been registered, and give it back the orbits it made."""
    session, space = bench.session, bench.session.space
    resumed = space.on_loaded_map() if space.needs_map and space.name == name else None
    system = resumed.require_map() if resumed else make_system(name, **example_parameters(name))
    with session.edit(f"load {name}", is_work=False):
        attach(bench, [orbit for orbit in session.orbits if orbit.space.name == name])
        bench.set_system(system)


def _around(torus: Torus) -> Settings | None:
    """The settings with which Newton's method would find it again."""
    if torus.stations is None:
        return None
    orbit = {"method": "newton", "orbit_period": torus.stations.period}
    with suppress(InputError, TypeError):
        return Settings(**(torus.metadata.get("settings") or {}) | orbit)
    return Settings(**orbit)


def _space_of(torus: Torus, name: str, fingerprint: str | None) -> Space:
    metadata, observable = torus.metadata, torus.observable
    columns = [str(column) for column in metadata.get("coordinates") or []]
    if len(set(columns)) != observable.state_size or len(columns) != observable.state_size:
        columns = [f"c{number + 1}" for number in range(observable.state_size)]
    turns = {circle.angle: circle.turn for circle in observable.circles}
    if not metadata.get("system"):
        return Space.of_samples(name, columns, turns)
    parameters = metadata.get("parameters") or {}
    space = Space.of_stored(metadata["system"], parameters, columns, turns, fingerprint)
    if len(space.coordinates) != observable.state_size:
        raise InputError(f"the torus in {name} does not fit the system that it names")
    return space


def _start_in(space: Space, stored: list[float], name: str) -> Floats:
    start = finite_array("the start", stored)
    if start.shape != (len(space.coordinates),):
        raise InputError(f"the start in {name} does not fit its torus")
    return space.system.check_state(start) if space.system else start

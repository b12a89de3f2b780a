"""Brings what other files hold into the session: tori, samples with no map, and maps."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from ...core.arrays import Floats
from ...core.errors import InputError, finite_array
from ...core.formats.samples import Samples
from ...core.phrases import count_text
from ...core.results.outcome import KEPT_STATES, Outcome, Status
from ...core.results.settings import Settings
from ...core.tori.torus import Torus
from ...systems.registry import example_parameters, make_system
from ...systems.user.map_file import register_map
from ..figures.shapes.torus_shape import rotation_orbit
from ..operations.recipes import Recipe
from ..project.project_file import stored_residuals
from ..project.result import FROM_FILE, Provenance, Result
from ..project.session import Project
from ..project.space import Space
from ..workers import orbit_jobs
from ..workers.mission_jobs import Flown
from .attachment import attach
from .wording import outdone_text
from .workbench import Workbench

_POINTS_WITHOUT_MAP = 2000  # no more can be traced later, so enough to draw the torus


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
    space = Space.of_torus(torus, name, fingerprint)
    show = partial(_show_torus, bench, space, torus, path, name, keep_view)
    if torus.stations is None:
        show(rotation_orbit(torus, KEPT_STATES))
    elif space.system is None:
        show(rotation_orbit(torus, _POINTS_WITHOUT_MAP))
    else:
        bench.run_job("Reading the torus", orbit_jobs.points_by_rotation, (torus,), show)


def _show_torus(
    bench: Workbench,
    space: Space,
    torus: Torus,
    path: Path,
    name: str,
    keep_view: bool,
    points: Floats,
) -> None:
    session = bench.session
    metadata = torus.metadata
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


def add_samples(
    bench: Workbench, name: str, samples: Samples, reading: Recipe | None = None
) -> None:
    space = Space.of_samples(name, samples.coordinates, samples.angles)
    note = "; ".join([count_text(len(samples.values), "sample"), *samples.notes]) + "."
    with bench.session.edit(f"open {name}"):
        orbit = bench.visit(space, samples.values, name, note=note)
        orbit.step = (samples.step, samples.time_unit or "") if samples.step else None
        orbit.recipe = reading
        bench.examine([orbit])


def add_flown(
    bench: Workbench, name: str, flown: Flown, is_trial: bool = False, recipe: Recipe | None = None
) -> None:
    """A trial takes the place of any other, and leaves the selection as it is."""
    session = bench.session
    frame = flown.frame
    space = Space.of_system(
        make_system("er3bp-spatial", mu=frame.mu, e=frame.e, **frame.scales.given)
    )
    details = {"path": flown.path, "flight": flown.flight, "offer": flown.offer, "note": flown.note}
    details |= {"recipe": recipe, "fleet": flown.fleet}
    with session.edit(f"add {name}", is_work=not is_trial):
        session.remove([o for o in session.orbits if o.is_trial and o.path and is_trial])
        orbit = session.add_orbit(
            space, flown.path.states[:1], name, family=flown.family, is_trial=is_trial, **details
        )
        if session.space.frame is None or session.space.frame.mu != frame.mu:
            bench.go_to(orbit)
        if flown.fleet:
            bench.set_task("fleet")
        elif not {"space", "plots"} & set(session.display.panes):
            bench.set_task("family")
        session.select([*(o for o in session.selection if is_trial and not o.path), orbit])


def load_map(bench: Workbench, path: Path) -> None:
    """Run a user's file, and compile what the window itself calls, without holding it up."""

    def loaded() -> str:
        name = register_map(path)
        system = make_system(name, **example_parameters(name))
        system.allowed(system.example_state()[None])
        return name

    bench.run_in_thread(f"Loading {path.name}", loaded, partial(add_map, bench))


def add_map(bench: Workbench, name: str) -> None:
    """Show a user's map that has just been registered, and give it back the orbits it made."""
    session = bench.session
    space = bench.session.space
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
    if "crossing" in (facts := torus.metadata.get("orbit") or {}):  # its period is not an orbit's
        orbit |= {"hold": None, "amplitude_km": facts.get("amplitude_km")}
    with suppress(InputError, TypeError):
        return Settings(**(torus.metadata.get("settings") or {}) | orbit)
    return Settings(**orbit)


def _start_in(space: Space, stored: list[float], name: str) -> Floats:
    start = finite_array("the start", stored)
    if start.shape != (len(space.coordinates),):
        raise InputError(f"the start in {name} does not fit its torus")
    return space.system.check_state(start) if space.system else start

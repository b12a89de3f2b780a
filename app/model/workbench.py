"""What the user can do to a session, and the background work that follows from it."""

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import InputError, finite_array
from ...core.results.settings import Settings
from ...systems.base import BaseSystem
from ...systems.portraits.kinds import on_portrait, portrait_kind
from ...systems.portraits.portrait import CoordinatePortrait
from ...systems.presets import load_preset, preset_names
from ..drawing.curve import Curve
from ..operations.remedies import window_text
from ..project.orbit import Orbit
from ..project.plane import (
    Projection,
    default_projection,
    suggested_axes,
    suited_view,
)
from ..project.session import Change, Project, Session, default_panes
from ..project.space import Space
from ..workers import jobs
from ..workers.pool import PATIENT_GRACE_SECONDS, Lane, Pool, PoolJob
from .framing import Framer
from .tasks.derived import Derived, score_request, study_request, summary_request, track_request
from .tasks.scenery import Scenery
from .tasks.searches import Searches
from .tasks.slices import SlicedTori
from .tasks.stability_map import StabilityMaps
from .tasks.tracer import Tracer


def blank_project() -> Project:
    preset = load_preset(preset_names()[0])
    space = Space.of_system(preset.system)
    return Project(space, preset.state, (default_projection(space, preset.axes),))


class Workbench:
    """Call `tick` often. Commands raise InputError; trouble that comes later goes to `notify`."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.session = Session(blank_project())
        self.notify: Callable[[str], None] = lambda _: None
        self.offer: Callable[[str, Mapping[str, Callable[[], object]]], None] = lambda *_: None
        self.searches = Searches(self.session, pool, self._notify)
        self.tracer = Tracer(self.session, pool, self._notify)
        self.maps = StabilityMaps(self.session, pool, self._notify)
        self.scenery = Scenery(self.session, pool, self._notify)
        self.slices = SlicedTori(self.session, pool)
        self.jobs: dict[PoolJob, str] = {}
        self._adding_rows: list[PoolJob] = []  # some of those, and perhaps some that have ended
        self.tracks = Derived(self.session, pool, track_request)
        self.summaries = Derived(self.session, pool, summary_request)
        request = partial(study_request, self.session)
        self.studies = Derived(self.session, pool, request, Lane.BACKGROUND)
        request = partial(score_request, self.session)
        self.fleet_scores = Derived(self.session, pool, request, Lane.BACKGROUND)
        self._assumed = self.session.study
        # What the last export changed of the study. It holds until the study itself changes.
        self.export_edits: dict[str, Any] = {}
        self.session.listen(Change.STUDY, self._restudy)
        self.tickers: list[Callable[[], None]] = []
        self._threaded: dict[PoolJob, Future] = {}
        self._usual_panes = self.session.display.panes
        self.framer = Framer(self.session)
        self.compiling_ahead = ""  # the part in hand
        pool.on_worker_lost = self._notify

    @property
    def is_drawing(self) -> bool:
        tasks = (self.tracer, self.scenery, self.slices.cuts)
        return any(task.is_busy for task in tasks) or self.framer.awaited is not None

    @property
    def is_studying(self) -> bool:
        """Whether tori are flown in the ephemeris model, which is slow, and so must be asked."""
        return self.session.display.task == "keep"

    @property
    def can_cancel(self) -> bool:
        is_derived = self.studies.doing or self.fleet_scores.doing
        return bool(self.searches.count or self.jobs or is_derived)

    @property
    def undo_label(self) -> str | None:
        if job := self._awaited_row():
            return self.jobs[job].partition(":")[0].lower()
        return self.session.undo_label

    def undo(self) -> None:
        """A row that is still being computed is the last step, so only that is given up."""
        if job := self._awaited_row():
            self.cancel_job(job)
        else:
            self.session.undo()

    def tick(self) -> None:
        self.pool.poll()
        self.tracer.tick()
        self.slices.cuts.tick()
        self.tracks.tick()
        if not self.is_studying:
            self.studies.cancel()  # the other tasks need its worker
        if not self.searches.count:
            self.summaries.tick()
            if self.is_studying:
                self.studies.tick()
        if "members" in self.session.display.panes:
            self.fleet_scores.tick()
        else:
            self.fleet_scores.cancel()
        for tick in self.tickers:
            tick()
        for job in [job for job, future in self._threaded.items() if future.done()]:
            future = self._threaded.pop(job)
            if self.jobs.pop(job, None):
                self._try(lambda job=job, future=future: job.on_done(future.result()))
        self.framer.tick()
        # A click comes before the rings, and they before a finer map.
        is_awaited = self.pool.is_crowded and self.searches.is_awaited
        self.scenery.tick(gives_way=is_awaited)
        self.maps.tick(gives_way=is_awaited or (self.pool.is_crowded and self.scenery.is_busy))

    def compile_ahead(self) -> None:
        """Have idle time spent on compiling what has not been used yet. A failure costs nothing."""

        def hear(part: str) -> None:
            self.compiling_ahead = part

        def end(_: object) -> None:
            hear("")

        self.pool.submit(PoolJob(jobs.compile_ahead, (), end, end, hear, Lane.IDLE))

    def attempt(self, command: Callable[..., object], *arguments: Any) -> bool:
        """Whether the user's command went through. If not, the reason replaces the last notice."""
        self.notify("")
        return self._try(command, *arguments)

    def _try(self, command: Callable[..., object], *arguments: Any) -> bool:
        try:
            command(*arguments)
        except InputError as error:
            self.notify(window_text(error))
            return False
        return True

    def cancel(self) -> None:
        self.searches.cancel()
        self.studies.stop()
        self.fleet_scores.stop()
        for job in list(self.jobs):
            self.cancel_job(job)

    def close(self) -> None:
        self.cancel()
        self.scenery.cancel()
        self.slices.cuts.cancel()
        self.tracks.cancel()
        self.summaries.cancel()
        for job in (self.tracer.job, *self.maps.jobs.values()):
            self.pool.cancel(job, PATIENT_GRACE_SECONDS)

    def run_job(
        self,
        doing: str,
        function: Callable[..., Any],
        arguments: tuple,
        then: Callable[..., None],
        otherwise: Callable[[str], None] | None = None,
        adds_row: bool = False,
    ) -> PoolJob:
        """Have a worker do one thing, such as write a file. `doing` says so in the status bar.

        Undo cancels a job that `adds_row`.
        """

        def finish(result: Any) -> None:
            del self.jobs[job]
            self._try(then, result)

        def fail(message: str) -> None:
            del self.jobs[job]
            (otherwise or self.notify)(message)

        job = PoolJob(function, arguments, finish, fail, urgent=True)
        self.jobs[self.pool.submit(job)] = doing
        if adds_row:
            self._adding_rows.append(job)
        return job

    def run_in_thread(
        self, doing: str, function: Callable[[], Any], then: Callable[..., None]
    ) -> None:
        """For slow work whose result must live in this process, such as a user's compiled flow."""
        job = PoolJob(function, (), then, self.notify)
        future = Future()

        def work() -> None:
            try:
                future.set_result(function())
            except BaseException as error:  # raised again on the window's thread
                future.set_exception(error)

        self.jobs[job] = doing
        self._threaded[job] = future
        threading.Thread(target=work, daemon=True).start()

    def track_of(self, orbit: Orbit) -> Curve | None:
        """Its continuous path, once that is known."""
        return orbit.path or self.tracks.of(orbit)

    def cancel_job(self, job: PoolJob | None) -> None:
        if job is not None and self.jobs.pop(job, None):
            self.pool.cancel(job, PATIENT_GRACE_SECONDS)

    def open_project(self, project: Project, path: Path | None) -> None:
        self.cancel()
        self.framer.awaited = None
        self._usual_panes = ()
        self.studies.forget()
        self.fleet_scores.forget()
        self.export_edits.clear()
        self.session.reset(project, path)

    def open_preset(self, name: str) -> None:
        """An orbit of the ER3BP opens on the portrait that suits it, unless it is unstable."""
        preset = load_preset(name)
        self.session.set_display(show_family=False)
        details: dict[str, Any] = {"note": preset.description + ".", "family": preset.family}
        if not preset.family and (placed := on_portrait(preset.system, preset.state)):
            portrait, start = placed
            assert portrait.system is not None
            self.open_start(Space.of_system(portrait.system), start, preset.title, **details)
        else:
            space = Space.of_system(preset.system)
            settings = preset.settings if preset.options else None
            self.open_start(
                space, preset.state, preset.title, settings=settings, axes=preset.axes, **details
            )
            if preset.ranges:
                self.framer.awaited = None
                self.session.set_view(0, Projection(preset.axes, preset.ranges))

    def show_view(self, label: str, space: Space, seed: Floats, view: Projection) -> None:
        """With no orbit of its own."""
        session = self.session
        with session.edit(label, is_work=False):
            session.set_display(show_family=False)
            self._enter(space, seed)
            self.framer.awaited = None
            session.set_projections([view, *session.projections[1:]])
            session.select([])

    def open_start(
        self,
        space: Space,
        start: Floats,
        name: str,
        *,
        is_work: bool = False,
        settings: Settings | None = None,
        **details: Any,
    ) -> Orbit:
        """Visit a start, with the `details` that `visit` takes, and search it if need be."""
        if settings is None and _around(self.session.settings):
            settings = Settings()  # the window's are for some other orbit
        if around := _around(settings):
            space, start = _for_newton(space, start)
        with self.session.edit(f"open {name}", is_work):
            orbit = self.visit(space, start[None], name, around=around, **details)
            if orbit.outcome is None and not orbit.is_pending:
                self.searches.examine(orbit, settings)
        return orbit

    def visit(
        self,
        space: Space,
        states: Floats,
        name: str,
        axes: tuple[str, str] | None = None,
        keep_view: bool = False,
        note: str = "",
        around: Settings | None = None,
        family: str = "",
    ) -> Orbit:
        """Select the orbit that begins with `states`, adding it if it is new, and frame it.

        With `keep_view` the views stay as they are if the active one shows its start.
        """
        session = self.session
        same = (o for o in session.orbits if np.array_equal(o.traced[: len(states)], states))
        orbit = next(
            (o for o in same if (o.space, o.around, o.path) == (space, around, None)), None
        )
        orbit = orbit or session.add_orbit(space, states, name, around=around, family=family)
        orbit.visible = True
        orbit.note = note or orbit.note
        view = session.projections[session.active_view]
        is_here = keep_view and space == session.space
        if not (is_here and view.shows(session.portrait(session.active_view).points(orbit.start))):
            self._enter(space, orbit.start, axes, around is not None)
            self.framer.awaited = orbit
        session.select([orbit])
        return orbit

    def add_curve(self, orbit: Orbit, name: str, anomalies: ArrayLike, states: ArrayLike) -> None:
        """Draw a path with the orbit in space, in place of any other of that name.

        `states` are the flow's, or their positions alone, at its times `anomalies`.
        """
        times = finite_array("the anomalies", anomalies)
        points = finite_array("the states", states)
        if not points.size or points.ndim != 2 or times.shape != points.shape[:1]:
            raise InputError("a curve needs one state for each true anomaly")
        self.show_curve(orbit, Curve.of_pieces(name, [points], [times]))

    def show_curve(self, orbit: Orbit, curve: Curve) -> None:
        session = self.session
        pane = "section" if curve.times is None else "space"
        session.add_curve(orbit, curve)
        if pane not in session.display.panes:
            session.toggle_pane(pane)

    def set_task(self, task: str) -> None:
        self._usual_panes = ()
        self.session.set_task(task)

    def set_system(self, system: BaseSystem) -> None:
        """Change the system or its parameters. The views stay if only parameters change."""
        session = self.session
        space = Space.of_system(system)
        is_alike = (space.name, space.coordinates) == (
            session.space.name,
            session.space.coordinates,
        )
        with session.edit("change parameters" if is_alike else "change system", is_work=False):
            if is_alike:
                views = [_carried_over(view, session.space, space) for view in session.projections]
                session.set_space(space, session.seed, views)
            else:
                self._enter(space, system.example_state())
        self.framer.awaited = None

    def go_to(self, orbit: Orbit) -> None:
        """Take up the orbit's system and parameters, and move the seed to its start."""
        with self.session.edit(f"go to {orbit.name}", is_work=False):
            if orbit.space == self.session.space:
                self.session.set_seed(orbit.start)
                self.session.pass_through(orbit.start)
            else:
                self._enter(orbit.space, orbit.start, None, orbit.around is not None)
                self.framer.awaited = orbit
                self.session.select([orbit])

    def launch(self, starts: Floats, arounds: Sequence[Settings | None] = ()) -> list[Orbit]:
        """Add an orbit for each start that exists. One is searched at once, several are queued.

        `arounds` are the starts' own settings of Newton's method, where they have them.
        """
        session = self.session
        system = self.session.space.require_map()
        exists = session.portrait(session.active_view).exist(starts)
        is_explained = len(starts) == 1 and np.isfinite(starts).all()  # by its system's own check
        kept = np.flatnonzero(exists | is_explained).tolist()
        checked = np.array([system.check_state(starts[index]) for index in kept])
        if not len(checked) or not system.allowed(checked).all():
            raise InputError("no orbit starts there: the shaded region is forbidden")
        usual = _around(session.settings)
        own = [usual or (arounds[index] if arounds else None) for index in kept]
        space, checked = (
            _for_newton(session.space, checked) if any(own) else (session.space, checked)
        )
        with session.edit("launch an orbit" if len(checked) == 1 else "launch orbits"):
            if space != session.space:
                self._enter(space, checked[0], self._plain_axes()[0])
            pairs = zip(checked, own, strict=True)
            orbits = [session.add_orbit(space, start[None], around=each) for start, each in pairs]
            session.select(orbits)
            self.examine(orbits)
            if len(orbits) == 1:
                self._follow(orbits[0])
        return orbits

    def repeat(self, orbits: Sequence[Orbit]) -> None:
        """Launch the same starts with the current parameters."""
        for orbit in orbits:
            if orbit.path or orbit.crossing:
                raise InputError(f"{orbit.name} has no start of its own to repeat")
            if orbit.space.coordinates != self.session.space.coordinates:
                raise InputError(
                    f"{orbit.name} has other coordinates than {self.session.space.name}"
                )
        self.launch(np.array([orbit.start for orbit in orbits]), [orbit.around for orbit in orbits])

    def launch_pasted(self, state: Floats) -> None:
        """Launch `state`, and move the seed to it."""
        state = self.session.space.require_map().check_state(state)
        with self.session.edit("paste a state"):
            self.session.set_seed(state)
            self.launch(state[None])

    def pick(self, orbit: Orbit) -> None:
        """Select the orbit, and search it unless that has been done."""
        self.session.select([orbit])
        self._follow(orbit)
        if not (orbit.outcome or orbit.path) and orbit not in self.searches.running:
            self.examine([orbit])

    def examine(self, orbits: Sequence[Orbit]) -> None:
        """Search with the current settings. What was found before is kept."""
        around = _around(self.session.settings)
        with self.session.edit("search"):
            if around and any(orbit.around != around for orbit in orbits):
                self.repeat(orbits)  # that torus is not the one through the start
            elif len(orbits) == 1:
                self.searches.examine(orbits[0])
            else:
                self.searches.enqueue(orbits)

    def delete(self, orbits: Sequence[Orbit]) -> None:
        with self.session.edit("delete"):
            self.session.remove(orbits)

    def _awaited_row(self) -> PoolJob | None:
        self._adding_rows = [job for job in self._adding_rows if job in self.jobs]
        return self._adding_rows[-1] if self._adding_rows else None

    def _plain_axes(self) -> list[tuple[str, str]]:
        """Each view's, with two coordinates in place of a named portrait's."""
        usual = suggested_axes(self.session.space)[0]
        return [usual if view.portrait else view.axes for view in self.session.projections]

    def _follow(self, orbit: Orbit) -> None:
        """Move the seed to the orbit's start, in the coordinates that a click would set."""
        session = self.session
        if orbit.space == session.space and orbit.space.system:
            seed = session.seed.copy()
            portrait = session.portrait(session.active_view)
            free = portrait.free if isinstance(portrait, CoordinatePortrait) else slice(None)
            seed[free] = orbit.start[free]
            session.set_seed(seed)

    def _enter(
        self,
        space: Space,
        seed: Floats,
        axes: tuple[str, str] | None = None,
        is_newton: bool = False,
    ) -> None:
        session = self.session
        pairs = suggested_axes(space)
        # The user's choice of panes holds until another kind of orbit is opened.
        panes = default_panes(space, is_newton)
        task = session.display.task
        is_planning = task in ("keep", "transfer", "fleet") and is_newton
        if (panes != self._usual_panes or task == "libration") and not is_planning:
            self._usual_panes = panes
            session.set_display(panes=panes, task=task and ("family" if is_newton else "section"))
        elif task and not is_planning:
            session.set_display(task="family" if is_newton else "section")
        if axes is None and space.axes.keys() == session.space.axes.keys():
            pairs = self._plain_axes()
        elif axes is not None:
            pairs = [axes, *(pair for pair in pairs if set(pair) != set(axes))]
        views = [default_projection(space, pair) for pair in pairs[: len(session.projections)]]
        if axes is None and not is_newton:
            views[0] = suited_view(space, seed) or views[0]
        session.set_space(space, seed, views)

    def _restudy(self) -> None:
        before = self._assumed
        study = self._assumed = self.session.study
        if (study.sky, study.keeping) != (before.sky, before.keeping):
            self.export_edits.clear()
            self.studies.forget()
        elif study.fleet.member != before.fleet.member:
            self.studies.forget()
        if (study.sky.site, study.limits) != (before.sky.site, before.limits):
            self.fleet_scores.forget()

    def _notify(self, message: str) -> None:
        self.notify(message)


def _carried_over(view: Projection, before: Space, space: Space) -> Projection:
    """To new parameters. For another pair of bodies, a named portrait holds its usual values."""
    if not view.portrait or (before.frame and space.frame and before.frame.mu == space.frame.mu):
        return view
    portrait = portrait_kind(view.portrait)(space.require_map(), axes=view.axes)
    return Projection.of(portrait, portrait.opening_box())


def _around(settings: Settings | None) -> Settings | None:
    return settings if settings and settings.method == "newton" else None


def _for_newton(space: Space, states: Floats) -> tuple[Space, Floats]:
    """Where the tori around the periodic orbits of `space` lie, and its states there."""
    if space.is_return_map:
        raise InputError(
            "Newton's method needs the stroboscopic map: tick Stroboscopic, or choose another "
            "method under Method and settings"
        )
    system = space.system
    if system is None or system.section is None or system.spatial is system:
        return space, states
    return Space.of_system(system.spatial), system.section.lift(states)

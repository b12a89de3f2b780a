"""Everything that a project holds, with the selection and the history of edits."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from itertools import count
from operator import attrgetter
from pathlib import Path
from typing import Any

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.results.settings import Settings
from ...systems.portraits.portrait import Portrait
from ..drawing.colours import distinct_colour
from ..drawing.curve import Curve
from .family import FamilyChoice
from .libration import LibrationChoice
from .orbit import Orbit
from .plane import Projection, is_framing, portrait_of, suited_view
from .result import Result, joined
from .space import Space
from .study import Study

# These bound a project's memory, and the time to redraw it.
MAX_ORBITS = 2000
MAX_POINTS = 1_000_000
_MOST_POINTS_IN_ALL = 5_000_000
_UNDO_DEPTH = 100

_SLICE_FACTOR = 20  # a slice keeps few points, so it is given longer orbits
# What undo restores of an orbit. A search carries whatever it found after the step was taken.
_UNDONE = ("name", "colour", "visible", "space", "kept", "search", "is_trial", "curves")
PANES = ("section", "space", "torus", "libration", "plots", "members")
# What the user is doing, and the panes for it. A map's section has those that suit its system.
TASK_PANES = {
    "libration": ("space", "libration"),
    "family": ("space",),
    "section": (),
    "keep": ("plots",),
    "transfer": ("space", "plots"),
    "fleet": ("members",),
}


class Change(Flag):
    SPACE = auto()
    SEED = auto()
    VIEWS = auto()  # how many there are, their axes, or ranges that the program set
    RANGES = auto()  # the user panned or zoomed
    DISPLAY = auto()
    ORBITS = auto()  # the list, or an orbit's name, colour or visibility
    POINTS = auto()
    PROGRESS = auto()
    RESULTS = auto()
    SELECTION = auto()
    SETTINGS = auto()
    MAP = auto()
    RINGS = auto()
    FAMILY = auto()
    DERIVED = auto()  # an orbit's path in space, its curves on the section, or its summary
    LIBRATION = auto()  # which section, or its rings
    STUDY = auto()
    TRANSFERS = auto()
    FLEET = auto()  # one is being placed, or that failed
    FILE = auto()  # the path, the modified mark or the history


EVERYTHING = ~Change(0)


@dataclass(frozen=True)
class Display:
    """A slice keeps the points whose `slice_axis` is within `slice_tolerance` of the seed's.

    `viewpoint` is the space view's frame, with the index of the body at its origin. `task` chooses
    the panels; with none, all are shown.
    """

    slice_axis: str | None = None
    slice_tolerance: float = 0.01
    colour_axis: str | None = None
    points: int = 2000
    show_map: bool = True
    show_torus: bool = True
    panes: tuple[str, ...] = ("section", "torus")
    in_km: bool = False
    viewpoint: str = "pulsating"
    show_family: bool = True
    task: str = ""
    show_rings: bool = True
    show_dots: bool = False

    @property
    def has_curves(self) -> bool:
        """Whether tori are drawn in place of their dots, which slicing and colouring work on."""
        return not (self.show_dots or self.slice_axis or self.colour_axis)

    @property
    def points_an_orbit(self) -> int:
        return _SLICE_FACTOR * self.points if self.slice_axis else self.points


def default_panes(space: Space, is_newton: bool = False) -> tuple[str, ...]:
    """Around an unstable torus a section has little to click."""
    if not space.has_flow:
        return Display().panes
    return ("space",) if is_newton else ("section", "space")


@dataclass(frozen=True, eq=False)
class Project:
    """A session at one moment: what is saved, and what undo returns to."""

    space: Space
    seed: Floats
    projections: tuple[Projection, ...]
    display: Display = field(default_factory=Display)
    settings: Settings = field(default_factory=Settings)
    orbits: tuple[Orbit, ...] = ()
    selection: tuple[Orbit, ...] = ()
    family: FamilyChoice | None = None
    origin: Path | None = None  # where an autosaved copy belongs
    libration: LibrationChoice | None = None
    study: Study = field(default_factory=Study)


@dataclass(frozen=True, eq=False)
class _Step:
    label: str
    project: Project
    rows: tuple[tuple[Any, ...], ...]


class Session:
    """`revision` counts the changes worth saving. Listeners hear of every change."""

    def __init__(self, project: Project) -> None:
        self._listeners: list[tuple[Change, Callable[[], None]]] = []
        self.revision = 0
        self._edit_depth = 0
        self.reset(project, None)

    def listen(self, topics: Change, callback: Callable[[], None]) -> None:
        self._listeners.append((topics, callback))

    def announce(self, change: Change) -> None:
        for topics, callback in self._listeners:
            if topics & change:
                callback()

    def reset(self, project: Project, path: Path | None) -> None:
        """Become `project`, unmodified and with no history."""
        self.space = project.space
        self.seed = project.seed
        self.settings = project.settings
        self.projections = list(project.projections)
        self.display = project.display
        self.orbits = list(project.orbits)
        self.selection = list(project.selection)
        self.active_view = 0
        self.family = project.family
        self.libration = project.libration
        self.study = project.study
        self._undo: list[_Step] = []
        self._redo: list[_Step] = []
        self.path = path
        self._saved_revision = self.revision
        self.announce(EVERYTHING)

    def project(self) -> Project:
        views = tuple(self.projections)
        rows = (tuple(self.orbits), tuple(self.selection))
        return Project(
            self.space,
            self.seed,
            views,
            self.display,
            self.settings,
            *rows,
            self.family,
            libration=self.libration,
            study=self.study,
        )

    @property
    def is_modified(self) -> bool:
        return self.revision != self._saved_revision

    def mark_modified(self) -> None:
        self.revision += 1
        self.announce(Change.FILE)

    def mark_saved(self, path: Path | None) -> None:
        self.path = path
        self._saved_revision = self.revision
        self.announce(Change.FILE)

    @property
    def current(self) -> Orbit | None:
        """The orbit that the panels describe: the one selected last."""
        return self.selection[-1] if self.selection else None

    def shown_orbits(self) -> list[Orbit]:
        return [orbit for orbit in self.orbits if orbit.visible and orbit.space == self.space]

    @property
    def points_wanted(self) -> int:
        """How many points of each orbit are drawn."""
        wanted = self.display.points_an_orbit
        return min(wanted, MAX_POINTS, _MOST_POINTS_IN_ALL // max(1, len(self.shown_orbits())))

    def portrait(self, view: int) -> Portrait:
        return portrait_of(self.space, self.projections[view], self.seed)

    def hold(self, view: int, name: str, value: float | str) -> None:
        """Change what a click in the view holds. Its ranges follow, unless the user set them."""
        before = self.portrait(view)
        portrait = before.holding({name: value})
        if isinstance(value, str):  # it was typed; a slider may rest on the end of its range
            portrait.check_held([name])
        if not portrait.name:
            seed = self.seed.copy()
            seed[self.space.coordinates.index(name)] = portrait.held[name]
            return self.set_seed(seed)
        ranges = self.projections[view].ranges
        if is_framing(ranges, before.opening_box(self.seed)):
            ranges = portrait.opening_box(self.seed)
        elif is_framing(ranges, before.box):
            ranges = portrait.box
        self.set_view(view, Projection.of(portrait, ranges))

    def pass_through(self, start: Floats) -> None:
        """Have each named portrait hold what the orbit from `start` does, and show it."""
        for view, projection in enumerate(self.projections):
            if (portrait := self.portrait(view)).holds(start):
                continue
            portrait = portrait.through(start)
            wanted = Projection.of(portrait, projection.ranges)
            if not wanted.shows(portrait.points(start)):
                wanted = suited_view(self.space, start) or wanted
            self.set_view(view, wanted)

    def set_view(self, view: int, projection: Projection) -> None:
        if self.path is not None:
            self.revision += 1
        self.projections[view] = projection
        self.announce(Change.VIEWS | Change.FILE)

    def select(self, orbits: Iterable[Orbit]) -> None:
        self.selection = list(orbits)
        orbit = self.current
        if orbit and orbit.space == self.space and not (orbit.around or orbit.path):
            self.pass_through(orbit.start)
        self.announce(Change.SELECTION)

    def set_seed(self, seed: Floats) -> None:
        self.seed = seed
        self.announce(Change.SEED)

    def move_seed(self, seed: Floats) -> None:
        """As `set_seed`, as one edit."""
        with self.edit("move the seed", is_work=False):
            self.set_seed(seed)

    def activate_view(self, view: int) -> None:
        if view != self.active_view:
            self.active_view = view
            self.announce(Change.SEED)

    def record_ranges(self, view: int, projection: Projection) -> None:
        """Note what a view shows once it has been panned, zoomed or resized."""
        self.projections[view] = projection
        self.announce(Change.RANGES)

    def set_display(self, **changes: Any) -> None:
        before = self.display
        self.display = replace(self.display, **changes)
        if self.path is not None and self.display != before:
            self.revision += 1
        self.announce(Change.DISPLAY | Change.FILE)

    def toggle_pane(self, name: str) -> None:
        """The last one stays."""
        shown = set(self.display.panes) ^ {name} or {name}
        self.set_display(panes=tuple(pane for pane in PANES if pane in shown))

    def set_task(self, task: str) -> None:
        """With the panes that it needs. A libration section has the whole width until clicked."""
        panes = TASK_PANES[task] or default_panes(self.space)
        if task == "libration" and not any(orbit.crossing for orbit in self.orbits):
            panes = ("libration",)
        self.set_display(task=task, panes=panes)

    def set_libration(self, choice: LibrationChoice) -> None:
        if self.path is not None and choice != self.libration:
            self.revision += 1
        self.libration = choice
        self.announce(Change.LIBRATION | Change.FILE)

    def set_study(self, study: Study) -> None:
        if study != self.study:
            self.study = study
            self.revision += 1
            self.announce(Change.STUDY | Change.FILE)

    def is_foreign(self, orbit: Orbit) -> bool:
        """Whether it is of another system than the one shown, unless both have primaries."""
        return orbit.space != self.space and not (orbit.space.frame and self.space.frame)

    def select_all(self) -> None:
        self.select(orbit for orbit in self.orbits if orbit.visible and not self.is_foreign(orbit))

    def set_family(self, family: FamilyChoice, is_change: bool = True) -> None:
        self.family = family
        if self.path is not None and is_change:
            self.revision += 1
        self.announce(Change.FAMILY | Change.FILE)

    def set_settings(self, settings: Settings) -> None:
        if settings != self.settings:
            self.revision += 1
        self.settings = settings
        self.announce(Change.SETTINGS | Change.FILE)

    def set_projections(self, projections: Sequence[Projection]) -> None:
        self.projections = list(projections)
        self.active_view = min(self.active_view, len(projections) - 1)
        self.announce(Change.VIEWS)

    def set_space(self, space: Space, seed: Floats, projections: Sequence[Projection]) -> None:
        if space.axes.keys() != self.space.axes.keys():
            self.display = replace(self.display, slice_axis=None, colour_axis=None)
        self.space = space
        self.seed = seed
        self.projections = list(projections)
        self.active_view = min(self.active_view, len(projections) - 1)
        # The selection outlives a change of parameters, so that it can be repeated with them.
        self.selection = [
            o for o in self.selection if o in self.orbits and o.space.name == space.name
        ]
        self.announce(EVERYTHING)

    def add_orbit(self, space: Space, states: Floats, name: str = "", **details: Any) -> Orbit:
        if len(self.orbits) >= MAX_ORBITS:
            raise InputError(f"a project holds at most {MAX_ORBITS} orbits; a survey takes more")
        used = {orbit.colour for orbit in self.orbits}
        colour = next(each for each in map(distinct_colour, count()) if each not in used)
        taken = {orbit.name for orbit in self.orbits}
        if not name or name in taken:
            numbered = (f"{name} ({n + 1})" if name else f"Orbit {n}" for n in count(1))
            name = next(new for new in numbered if new not in taken)
        orbit = Orbit(name, colour, space, states, **details)
        self.orbits.append(orbit)
        self.announce(Change.ORBITS)
        return orbit

    def remove(self, orbits: Sequence[Orbit]) -> None:
        gone = set(orbits)
        self.orbits = [orbit for orbit in self.orbits if orbit not in gone]
        self.selection = [orbit for orbit in self.selection if orbit not in gone]
        self.announce(Change.ORBITS | Change.SELECTION)

    def restyle(self, label: str, orbits: Sequence[Orbit], **looks: Any) -> None:
        """Take up `orbits`, and set their name, colour, visibility or curves, as one edit."""
        with self.edit(label):
            for orbit in orbits:
                orbit.is_trial = False
                for key, value in looks.items():
                    setattr(orbit, key, value)
        self.announce(Change.ORBITS)

    def add_curve(self, orbit: Orbit, curve: Curve) -> None:
        """It replaces any curve of the same name."""
        if orbit in self.orbits:
            others = [other for other in orbit.curves if other.name != curve.name]
            self.restyle(f"add {curve.name.lower()}", [orbit], curves=(*others, curve))

    def remove_curves(self, orbit: Orbit, names: Sequence[str]) -> None:
        kept = tuple(curve for curve in orbit.curves if curve.name not in names)
        self.restyle("remove curves", [orbit], curves=kept)

    def add_result(self, orbit: Orbit, result: Result) -> None:
        with self.edit("add a result", is_work=False):
            self._set_results(orbit, joined(orbit.results, result))

    def show_result(self, orbit: Orbit, result: Result) -> None:
        if result is not orbit.result:
            with self.edit("show another result"):
                self._set_results(orbit, [result, *(r for r in orbit.results if r is not result)])

    def move(self, orbit: Orbit, space: Space, results: Sequence[Result]) -> None:
        """Put the orbit in `space`, with the results that hold there."""
        orbit.space = space
        self._set_results(orbit, results)

    @contextmanager
    def edit(self, label: str, is_work: bool = True) -> Iterator[None]:
        """One step of undo. Looking around is not work, and prompts no saving of a new project."""
        before = self._step(label)
        self._edit_depth += 1
        try:
            yield
        except InputError:
            self._restore(before)
            raise
        finally:
            self._edit_depth -= 1
        if not self._edit_depth:
            self._undo = [*self._undo[1 - _UNDO_DEPTH :], before]
            self._redo = []
            if is_work or self.path is not None:
                self.revision += 1
            self.announce(Change.FILE)

    @property
    def undo_label(self) -> str | None:
        return self._undo[-1].label if self._undo else None

    @property
    def redo_label(self) -> str | None:
        return self._redo[-1].label if self._redo else None

    def undo(self) -> None:
        self._travel(self._undo, self._redo)

    def redo(self) -> None:
        self._travel(self._redo, self._undo)

    def _set_results(self, orbit: Orbit, results: Sequence[Result]) -> None:
        orbit.kept = tuple(results)
        orbit.search = None
        self.announce(Change.ORBITS | Change.RESULTS)

    def _step(self, label: str) -> _Step:
        return _Step(label, self.project(), tuple(map(attrgetter(*_UNDONE), self.orbits)))

    def _travel(self, source: list[_Step], target: list[_Step]) -> None:
        if source:
            step = source.pop()
            target.append(self._step(step.label))
            self.revision += 1
            self._restore(step)

    def _restore(self, step: _Step) -> None:
        project = step.project
        then = project.projections[0]
        now = self.projections[0]
        # Panning and holding are not undone, unless the portrait went along with the selection.
        has_followed = list(project.selection) != self.selection and then.held != now.held
        if project.space != self.space or then.portrait != now.portrait or has_followed:
            self.projections = list(project.projections)
            self.display = project.display
            self.active_view = 0
        self.space = project.space
        self.seed = project.seed
        self.orbits = list(project.orbits)
        self.selection = list(project.selection)
        for orbit, values in zip(project.orbits, step.rows, strict=True):
            vars(orbit).update(zip(_UNDONE, values, strict=True))
        self.announce(EVERYTHING)

"""`phase_portrait`: the rings and the stability map that the window shows, as data."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.dynamics.maps import ReturnMap
from ...core.errors import InputError, Remedy, finite_array, shortened
from ...core.files.atomic import PathLike
from ...core.formats.tables.csv_file import fields_comment, write_csv
from ...core.notebook import Tabulated
from ...core.numerics.blas import one_blas_thread
from ...core.numerics.cores import usable_cores
from ...core.stability.regimes import Stabilities, stabilities
from ...core.trajectory import Trajectory
from ...systems.base import MAX_COORDINATE, BaseSystem
from ...systems.bodies.frames import frame_of
from ...systems.portraits.costs import iterate_seconds, stability_seconds
from ...systems.portraits.kinds import PORTRAITS, on_portrait
from ...systems.portraits.portrait import Box, CoordinatePortrait, Portrait, cell_centres
from ...systems.portraits.refinement import QUICK_PASSES, RefinedMap
from ...systems.portraits.ring_set import BackgroundRing
from ...systems.portraits.rings import spread_rings, with_changes
from ...systems.portraits.sketching import Sketcher
from ...systems.portraits.view_plane import ViewPlane
from ...systems.presets import load_preset, preset_names
from ...systems.registry import make_system

_RING_LENGTH = 2000  # iterates, as many as the window draws of an orbit at first
_PROBED_CELLS = 33  # a side; odd, so that the centre is among them
_JOBS_AT_ONCE = 8  # of a stability map; a fixed number, so that the cores do not change the map


@dataclass(frozen=True, eq=False, repr=False)
class PhasePortrait(Tabulated):
    """A Poincaré section, with its rings and its stability map. Each is computed when first used.

    Attributes
    ----------
    box : ((float, float), (float, float))
        The range of each axis.
    orbit : ndarray (N, n) or None
        The states of the orbit of its own start, if it has one.
    notes : tuple of str
        Any doubt about that start or the system.
    dots : bool
        Whether a figure shows every orbit's dots, in place of its curves.

    Examples
    --------
    >>> portrait = ts.phase_portrait("weakly-coupled")
    >>> portrait.rings[0].shape[1], len(portrait.start(0.5, 0.3))
    (2, 4)
    """

    title: str
    portrait: Portrait
    box: Box
    orbit: Floats | None = None
    notes: tuple[str, ...] = ()
    dots: bool = False
    orbit_name: str = "The start's own orbit"

    def __repr__(self) -> str:
        return f"<PhasePortrait {self.title}: {self.portrait.held_text}>"

    @property
    def system(self) -> BaseSystem:
        """The map whose iterates are the dots."""
        assert self.portrait.system is not None
        return self.portrait.system

    @property
    def axes(self) -> tuple[str, str]:
        """The names of what is drawn across and up."""
        return self.portrait.axes

    @property
    def held(self) -> dict[str, float]:
        """The values that all its starts share."""
        return dict(self.portrait.held)

    @property
    def rings(self) -> list[Floats]:
        """The dots (N, 2) of each orbit, the first being its start."""
        return [self.portrait.points(ring.states) for ring in self.background]

    @property
    def curves(self) -> list[Floats]:
        """The points (N, 2) along each closed curve, in order.

        A ring whose torus was fitted has a curve through its start, and one more for each other
        island of its chain that lies in the picture. Any other ring has none.
        """
        return [self.portrait.points(own) for ring in self.background for own in ring.curves]

    def start(self, across: float, up: float) -> Floats:
        """The state of `system` under a point, as a click gives it."""
        state = self.portrait.states([across, up])
        if not self.portrait.exist(state[None])[0]:
            raise InputError(f"no orbit starts there, with {self.portrait.held_text}")
        return state

    def save(self, path: PathLike, curves: bool = False) -> None:
        """Write a CSV with each point's ring, its place and its state.

        Parameters
        ----------
        path : path
            The file. Ring 0 in it is the portrait's own `orbit`.
        curves : bool
            Write the points along the curves, in place of the dots. Each curve ends at the point
            where it began.
        """
        fields: dict[str, Any] = {"portrait": self.portrait.name or "coordinates"}
        fields |= {"system": self.system.name} | self.held
        if curves:
            every = [self.orbit_curves, *(ring.curves for ring in self.background)]
            orbits = {ring: np.vstack(own) for ring, own in enumerate(every) if own}
            across, up = (side.turn or 0.0 for side in self.portrait.sides)
            fields |= {"curves": "closed", "turn1": across, "turn2": up}
        else:
            every = [self.orbit, *(ring.states for ring in self.background)]
            orbits = {ring: own for ring, own in enumerate(every) if own is not None}
        if not orbits:
            raise InputError(f"{path} would be empty, because {self._why_empty()}")
        others = [i for i, name in enumerate(self.system.coordinates) if name not in self.axes]
        names = ["ring", *self.axes, *(self.system.coordinates[i] for i in others)]
        rows = [
            np.column_stack([np.full(len(own), ring), self.portrait.points(own), own[:, others]])
            for ring, own in orbits.items()
        ]
        write_csv(path, names, np.vstack(rows), [self.title, fields_comment(fields)])

    def _why_empty(self) -> str:
        remedy = "a figure shows what becomes of its starts, and `stability` gives a table of that"
        if not self.portrait.has_rings:
            return f"this portrait has no rings; {remedy}"
        if self.background and not self.portrait.has_curves:
            return "these axes are not a position and its own momentum, so they show only dots"
        if self.background:
            return "no torus could be fitted to its orbits; write their dots instead"
        held = self.portrait.held_text
        cause = f"no regular orbit was found with {held}" if held else "no regular orbit was found"
        return f"{cause}; a figure shows what becomes of the starts"

    @cached_property
    @one_blas_thread()
    def background(self) -> list[BackgroundRing]:
        if not self.portrait.has_rings:
            return []
        changes = spread_rings(self.portrait, self.box, _RING_LENGTH)
        return list(reduce(with_changes, changes, {}).values())

    @cached_property
    @one_blas_thread()
    def orbit_curves(self) -> list[Floats]:
        """The states along the curves of its own `orbit`; none if no torus was fitted."""
        if self.orbit is None:
            return []
        system = self.system
        start = self.orbit[0]
        first = system.first_crossing(start)[0] if isinstance(system, ReturnMap) else start
        sketcher = Sketcher(
            ViewPlane(self.portrait, self.box), iterate_seconds(system, first[None])
        )
        return sketcher.curves(Trajectory(first[None]), start, sketcher.first_length)[0] or []

    @cached_property
    def stability(self) -> Stabilities:
        """Of equal cells over the box, indexed [across, up]."""
        system = self.system
        grid = RefinedMap(self.portrait, self.box, QUICK_PASSES)
        an_iterate = stability_seconds(system, iterate_seconds(system, grid.starts[grid.pending]))
        with ThreadPoolExecutor(usable_cores()) as threads:
            while not grid.is_finished:
                length = grid.length
                taken = [grid.take() for _ in range(_JOBS_AT_ONCE) if len(grid.pending)]
                jobs = [threads.submit(stabilities, system, starts, length) for _, starts in taken]
                for (cells, _), job in zip(taken, jobs, strict=True):
                    found = job.result()
                    grid.record(cells, found, an_iterate * float(found.iterates.sum()))
        return grid.found

    def _table_rows(self) -> dict[str, object]:
        return {"title": self.title, "axes": ", ".join(self.axes), "held": self.portrait.held_text}


def phase_portrait(
    name: str | BaseSystem,
    /,
    *,
    held: Mapping[str, float | str] | None = None,
    start: ArrayLike | str | None = None,
    axes: Sequence[str] | None = None,
    box: Mapping[str, Sequence[float]] | None = None,
    dots: bool = False,
    **parameters: Any,
) -> PhasePortrait:
    """Describe a Poincaré section. What it shows depends on these arguments alone.

    Parameters
    ----------
    name : str or system
        A portrait's name, a preset's name, or a system. A preset or a system gets the portrait that
        suits its start, or else a plane of its coordinates.
    held : mapping, optional
        Values in place of some that all its starts share, such as ``{"tilt": 20}``.
    start : array_like, optional
        A state of the preset's system, or of the system, whose orbit is drawn too.
    axes : pair of str, optional
        Two coordinates; or two elements, for the portraits of lifetimes.
    box : mapping, optional
        The least and the greatest value along an axis, by its name.
    dots : bool
        Have a figure show every orbit's dots, in place of its curves.
    **parameters
        Those of a named portrait's or a preset's system, as for `make_system`.

    Returns
    -------
    PhasePortrait

    Examples
    --------
    >>> ts.phase_portrait("retrograde", primaries="jupiter-europa").system.name
    'er3bp-spatial-return'
    """
    if axes is not None and (isinstance(axes, str) or len(set(axes)) != 2 or len(axes) != 2):
        raise InputError(f"the axes must be two different names, not {shortened(axes)}")
    pair = None if axes is None else (axes[0], axes[1])
    if isinstance(name, BaseSystem):
        if parameters:
            raise InputError("a system already has its parameters; give them to make_system")
        picture = _of_system(name, start, pair, held or {})
    elif isinstance(name, str) and name in PORTRAITS:
        if start is not None:
            raise InputError(f"the portrait {name} takes no start; give one with a system")
        picture = _named(name, pair, held or {}, parameters)
    else:
        picture = _of_preset(name, start, pair, held or {}, parameters)
    if frame := frame_of(picture.system):
        picture = replace(picture, title=frame.scales.with_shape_named(picture.title))
    return replace(picture, box=_with_ranges(picture, box or {}), dots=bool(dots))


def _named(
    name: str,
    axes: tuple[str, str] | None,
    held: Mapping[str, float | str],
    parameters: Mapping[str, Any],
) -> PhasePortrait:
    kind = PORTRAITS[name]
    pair = make_system("er3bp-spatial", **{"primaries": kind.pair, **parameters})
    portrait = kind(kind.map_for(pair), axes=axes)
    if axes not in (None, portrait.axes):
        raise InputError(
            f"the axes of the portrait {name} are always {' and '.join(portrait.axes)}"
        )
    portrait = _holding(portrait, held)
    return PhasePortrait(kind.title, portrait, portrait.opening_box())


def _of_preset(
    name: str,
    start: ArrayLike | str | None,
    axes: tuple[str, str] | None,
    held: Mapping[str, float | str],
    parameters: Mapping[str, Any],
) -> PhasePortrait:
    if name not in preset_names():
        known = ", ".join([*PORTRAITS, *preset_names()])
        raise InputError(f"unknown portrait or preset {shortened(name)}; choose from {known}")
    preset = load_preset(name)
    if preset.family:
        raise InputError(
            f"{name} is unstable, so no rings surround it",
            remedy=Remedy("see the section of its kind", "libration", preset.family[:2].upper()),
        )
    system = preset.system_with(parameters)
    if start is not None:
        picture = _of_system(system, start, axes, held, preset.axes)
    else:
        preset = preset.in_system(system)
        picture = _of_system(system, preset.state, axes, held, preset.axes)
        picture = replace(picture, notes=preset.notes)
        if not preset.notes:  # with other primaries, its title would name the wrong bodies
            picture = replace(picture, title=preset.title, orbit_name=preset.title)
    is_usual = preset.ranges and not picture.portrait.name and picture.axes == preset.axes
    return replace(picture, box=preset.ranges) if is_usual else picture


def _of_system(
    system: BaseSystem,
    given: ArrayLike | str | None,
    axes: tuple[str, str] | None,
    held: Mapping[str, float | str],
    usual_axes: tuple[str, str] | None = None,
) -> PhasePortrait:
    """With no start `given`, its example's orbit is drawn only if there are no rings."""
    start = system.check_state(system.example_state() if given is None else given)
    if axes is None and (placed := on_portrait(system, start)):
        named, start = placed
        portrait = _holding(named, held)
        title = named.title
        box = portrait.box_around(start)
    else:
        axes = axes or usual_axes or _usual_axes(system)
        if unknown := [axis for axis in axes if axis not in system.coordinates]:
            known = ", ".join(system.coordinates)
            raise InputError(f"unknown axis {shortened(unknown[0])}; choose from {known}")
        portrait = CoordinatePortrait.of(system, axes, start).holding(held)
        title = system.title
        box = portrait.box
    assert portrait.system is not None
    has_orbit = not held and (given is not None or not portrait.has_rings)
    orbit = portrait.system.orbit(start, _RING_LENGTH).states if has_orbit else None
    return PhasePortrait(title, portrait, box, orbit, system.notes)


def _usual_axes(system: BaseSystem) -> tuple[str, str]:
    """A position and its momentum; but among bodies, where that shows no rings, two positions."""
    names = system.coordinates
    if len(names) < 2:
        raise InputError(f"a section needs two coordinates, and {system.name} has only one")
    return names[0], names[1 if frame_of(system) else len(names) // 2]


def _with_ranges(picture: PhasePortrait, ranges: Mapping[str, Sequence[float]]) -> Box:
    sides = dict(zip(picture.axes, picture.box, strict=True))
    for name, given in ranges.items():
        if name not in sides:
            raise InputError(f"the axes are {' and '.join(picture.axes)}, not {shortened(name)}")
        ends = finite_array(f"the range of {name}", given)
        if ends.shape != (2,) or not -MAX_COORDINATE <= ends[0] < ends[1] <= MAX_COORDINATE:
            raise InputError(
                f"the range of {name} must be a lower value and a higher one, of at most "
                f"{MAX_COORDINATE:g} in size"
            )
        sides[name] = float(ends[0]), float(ends[1])
    across, up = picture.axes
    return sides[across], sides[up]


def _holding(usual: Portrait, held: Mapping[str, float | str]) -> Portrait:
    portrait = usual.holding(held)
    portrait.check_held(held)
    starts = portrait.states(cell_centres(portrait.box, _PROBED_CELLS).reshape(-1, 2))
    if not portrait.exist(starts).any():
        raise InputError(f"no orbit has {portrait.held_text}")
    return portrait

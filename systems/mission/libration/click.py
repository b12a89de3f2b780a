"""The torus through a point of a libration section, or the nearest that there is."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ....core.arrays import Floats
from ....core.errors import InputError, finite_array
from ....core.newton.budget import WorkBudget
from ....core.newton.find import DEFAULT_TOLERANCE
from ....core.newton.growth import StoppedShort, force
from ....core.newton.mesh import TorusMesh
from ....core.newton.refinement import allowed_error, coarsened, impact, is_invariant, polish
from ....core.newton.request import TO_GROW, TO_POLISH
from ....core.newton.shooting import Loop, NoConvergence
from ....core.newton.verdict import torus_outcome
from ....core.numerics.blas import one_blas_thread
from ....core.numerics.lattice import load_fpylll
from ....core.results.events import Event, NewtonStage
from ....core.results.outcome import Alternative, Outcome, Status
from ....core.results.settings import Settings
from ....core.results.tracker import Stopped, Tracker
from ....core.units import exact_text
from ...base import BaseSystem
from ...bodies.primaries import PRIMARIES
from ...three_body.description import with_model
from .nested_tori import NestedTori
from .outlines import encloses, just_inside, radius_of
from .rings import ACROSS_THE_AXIS, Ring

_USUAL = {"mu": PRIMARIES["earth-moon"].mu, "e": 0.0, "f0": 0.0}
_BELOW = np.array([1.0, 1.0, -1.0, 1.0, 1.0, -1.0])
_AT_CENTRE = 1e-5  # of the rim's radius: a point so near a centre means the periodic orbit
_TOWARD_CENTRE = (0.5, 0.2, 0.0)  # of the way out to a point whose torus breaks up when forced
_RINGS_TRIED = 4  # the nearest, as sources of a point to offer instead; each costs a trial
_TRIAL_WORK = 1.5  # nominal seconds


class Rings(Protocol):
    """What a click needs of its section."""

    @property
    def point(self) -> str: ...
    @property
    def jacobi(self) -> float: ...
    @property
    def system(self) -> BaseSystem: ...
    @property
    def rim(self) -> Floats: ...
    @property
    def nests(self) -> tuple[NestedTori, ...]: ...
    @property
    def rings(self) -> tuple[Ring, ...]: ...


@dataclass(repr=False)
class _NoTorus(Exception):
    """`centre` is set if the point has a torus in the circular problem."""

    sentence: str
    status: Status = Status.UNRESOLVED
    centre: Floats | None = None


@dataclass(frozen=True, eq=False)
class _Found:
    """`crossing` is the state at the point, in the circular problem."""

    mesh: TorusMesh
    loop: Loop
    family: str
    crossing: Floats


def torus_through(
    section: Rings,
    given: ArrayLike | str,
    settings: Settings,
    progress: Callable[[Event], None] | None,
    should_stop: Callable[[], bool] | None,
) -> Outcome:
    if (point := finite_array("the point", given)).shape != (2,):
        raise InputError(f"a point of this section has 2 values (x, y), not {point.size}")
    load_fpylll()
    tracker = Tracker(settings.time_budget, progress, should_stop)
    with one_blas_thread():
        try:
            outcome = _Click(section, settings, tracker).conclude(point)
        except Stopped as stopped:
            message = f"{stopped} before a torus was verified; allow it more time."
            outcome = Outcome(status=Status.UNRESOLVED, message=message)
    outcome = with_model(section.system, outcome)
    return replace(outcome, timings=tracker.timings, history=tracker.history)


class _Click:
    def __init__(self, section: Rings, settings: Settings, tracker: Tracker) -> None:
        system: Any = section.system
        self._section = section
        self._tracker = tracker
        self._flow = system.section.flow
        self._effort = {"tolerance": settings.tolerance, "time_budget": settings.time_budget}
        self._tolerance = settings.tolerance or DEFAULT_TOLERANCE

    def conclude(self, point: Floats) -> Outcome:
        tracker = self._tracker
        budget = WorkBudget(self._tracker, TO_GROW)
        try:
            found = self._found(point, budget)
        except _NoTorus as why:
            if budget.stopped:
                raise budget.stopped from None
            return self._offering(point, why)
        with tracker.stage(NewtonStage.REFINE):
            budget.limit = math.inf if self._effort["tolerance"] else TO_POLISH
            mesh = found.mesh
            if mesh.energy is None:
                mesh = polish(mesh, self._tolerance, budget, holds_turn=False)
        with tracker.stage(NewtonStage.VERIFY):
            budget.report(mesh.error, "check")
            settings = Settings(method="newton", hold="jacobi", **self._effort)
            where = {"around": found.family, "crossing": found.crossing.tolist()}
            return torus_outcome(mesh, found.loop, self._section.system, settings, False, where)

    def _found(self, point: Floats, budget: WorkBudget) -> _Found:
        with self._tracker.stage(NewtonStage.ORBIT):
            is_inside = encloses(self._section.rim, point)
        if not is_inside:
            name = self._flow.frame.scales.point_name(self._section.point)
            raise _NoTorus(
                f"Outside the planar Lyapunov orbit no orbit of this energy stays at {name}"
            )
        with self._tracker.stage(NewtonStage.CONTINUE):
            found = self._circular(point, budget)
            if self._flow.forcing_period:
                found = replace(found, mesh=self._forced(found, budget))
        if clause := impact(found.mesh):
            raise _NoTorus(f"The torus {clause}", Status.COLLIDED, self._centre(found))
        return found

    def _circular(self, point: Floats, budget: WorkBudget) -> _Found:
        size = radius_of(self._section.rim)
        sides = [(nest, 1.0) for nest in self._section.nests]
        sides += [(nest, -1.0) for nest in self._section.nests[1:]]
        sides.sort(key=lambda pair: math.dist(pair[0].centre.state[:2], point * [1, pair[1]]))
        for nest, side in sides:
            own = point * [1, side]
            centre = nest.centre
            if math.dist(own, centre.state[:2]) < _AT_CENTRE * size:
                mesh = nest.core
                crossing = centre.state
            elif (index := nest.holding(own, self._tracker)) is None:
                continue
            else:
                try:
                    mesh, crossing = nest.through(own, index, self._tolerance, budget)
                except NoConvergence:
                    raise _NoTorus(
                        "The rings break up here, at a resonance or a separatrix"
                    ) from None
            found = _Found(mesh, centre.loop, centre.family, crossing)
            return found if side > 0 else _southern(found)
        raise _NoTorus("This point lies by a separatrix or a resonance, between families of rings")

    def _forced(self, found: _Found, budget: WorkBudget) -> TorusMesh:
        """It keeps its period and its size."""
        mesh = replace(found.mesh, energy=None)
        flow = self._flow
        try:
            mesh = force(coarsened(mesh), flow, budget)
            budget.limit = budget.limit * TO_POLISH / TO_GROW
            if is_invariant(mesh := polish(mesh, allowed_error(mesh), budget, False)):
                return mesh
            what = f"grows too rough for any grid at e = {flow.forcing[1]:g}"
        except StoppedShort as short:
            what = f"cannot be followed beyond e = {short.mesh.flow.forcing[1]:.2g}"
        raise _NoTorus(f"This point's torus {what}", centre=self._centre(found))

    def _centre(self, found: _Found) -> Floats:
        north = found.family.replace("south", "north")
        state = next(n.centre.state for n in self._section.nests if n.centre.family == north)
        return state[:2] if north == found.family else state[:2] * [1, -1]

    def _offering(self, point: Floats, why: _NoTorus) -> Outcome:
        for other in self._nearby(point, why.centre):
            with suppress(_NoTorus):
                self._found(other, WorkBudget(self._tracker, _TRIAL_WORK, is_silent=True))
                instead = self._alternative(point, other)
                message = f"{why.sentence}; try {instead.text}, which gives a torus."
                return Outcome(status=why.status, message=message, instead=instead)
        remedy = "another energy" + (", or e = 0" if self._flow.forcing_period else "")
        return Outcome(status=why.status, message=f"{why.sentence}; try {remedy}.")

    def _nearby(self, point: Floats, centre: Floats | None) -> Iterator[Floats]:
        size = radius_of(self._section.rim)
        decimals = 6 - math.floor(math.log10(size))
        if centre is None:
            inside = [just_inside(ring.states, point, size) for ring in self._section.rings]
            inside.sort(key=lambda other: math.dist(other, point))
            yield from (other.round(decimals - 1) for other in inside[:_RINGS_TRIED])
            centre = self._section.nests[0].centre.state[:2]
        for share in _TOWARD_CENTRE:
            yield (centre + share * (point - centre)).round(decimals)

    def _alternative(self, point: Floats, other: Floats) -> Alternative:
        section = self._section
        x, y = other.tolist()
        words = ["--libration", section.point, "--jacobi", exact_text(section.jacobi)]
        words += ["--state", f"{exact_text(x)},{exact_text(y)}"]
        for name, value in section.system.parameters.items():
            if _USUAL.get(name) != value:
                words += ["--param", f"{name}={exact_text(value)}"]
        return Alternative(
            text=f"the point {self._flow.frame.length_text(math.dist(point, other))} away",
            system=section.system.name,
            parameters=section.system.parameters,
            start=(x, y),
            settings={},
            orbit_words=tuple(words),
        )


def _southern(found: _Found) -> _Found:
    """The mirror image in the plane z = 0."""
    return _Found(
        replace(found.mesh, grid=found.mesh.grid * _BELOW),
        replace(found.loop, states=found.loop.states * _BELOW),
        found.family.replace("north", "south"),
        found.crossing * ACROSS_THE_AXIS,
    )

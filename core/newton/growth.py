"""Growing a torus from a periodic orbit: first the flow's forcing, then a centre mode."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..dynamics.flow import Flow
from .budget import OutOfWork, WorkBudget
from .correction import Stalled, corrected
from .mesh import Shape, TorusMesh, resampled
from .modes import Mode, displaced
from .refinement import ROUGH_TAIL, finer_shape, polish
from .shooting import Loop, NoConvergence

_FIRST_SHAPE = (9, 5)  # the fewest points that leave a tail to judge the grid by
_LEAST_STEP = 4e-3  # of the way so far; steps that must be shorter are nearing a fold
_MAX_ATTEMPTS = 150  # several times what any torus has needed
_LEAPS = (0.02, 0.05, 0.1, 0.2, 0.4, 1.0)  # steps tried across the gap of a weak resonance
_EASY_CONTRACTION = 0.12  # of Newton's steps; the next step is sized to give about this
_ROUGHLY_CLOSED = 1e-4  # of what is being grown: closed well enough to predict the next mesh
_CAREFUL_POINTS = 45  # for a second try, with harmonics up to the 22nd
_CAREFUL_TAIL = 1e-5
_RESOLVED = 3e-8  # a segment error, over the extent, that no resonance leaves
_FASTEST_STATION = 2.5  # the most pace at a station, over that at the first
_AMPLE_POINTS = 19  # round a mode: enough for a resonance of order 6 and its neighbours
_FLATTENED = 20  # a coordinate that shrinks so much in one step has jumped to another family
_SHRINK = 2.5  # of a step that failed; halving it usually fails once more
_GROWTH = (1.2, 3.0)  # of a step that succeeded; beyond threefold, the extrapolation misleads
_STRETCH = 1.2  # of a step, if that reaches the goal and so spares a last short one
_CLEAR_OF_GAP = 0.9  # of the way so far: meshes before it are not yet bent by the resonance
_FIRST_FORCING_STEP = 0.25  # of the forcing; at small eccentricities the response is near linear
_FIRST_MODE_STEP = 30  # times the first torus, which is small enough for linear theory

Known = Sequence[tuple[float, TorusMesh]]  # meshes, each with its value of the parameter


class StoppedShort(Exception):
    """`mesh` is the last that was found, at this `value` of the parameter.

    `way` holds those that led to it, if the steps beyond it failed.
    """

    def __init__(
        self, mesh: TorusMesh, value: float, is_rough: bool = False, way: Known = ()
    ) -> None:
        super().__init__(value)
        self.mesh = mesh
        self.value = value
        self.is_rough = is_rough
        self.way = way


@dataclass(frozen=True)
class _Continuation:
    """`solve` takes a guess, the value meant and a tolerance, and gives a mesh, Newton's
    contraction and the value reached. `tail` is the largest allowed, over the mesh's spread along
    the `angle` that grows. It has arrived within the share `slack` of its `goal`."""

    solve: Callable[[TorusMesh, float, float], tuple[TorusMesh, float, float]]
    angle: int
    tail: float
    goal: float = 1.0
    slack: float = 1e-9
    longest_step: float = np.inf

    def meshes(self, known: Known, step: float) -> Iterator[TorusMesh]:
        """Each in turn. Until the last step, a mode's meshes do not depend on the goal."""
        shape = known[-1][1].shape
        leaps = None
        basis = known
        failures = 0
        for _ in range(_MAX_ATTEMPTS):
            value, mesh = known[-1]
            if abs(value / self.goal - 1) < self.slack:
                return
            step = min(step, self.longest_step)
            scale = value if self.angle else self.goal
            wanted = self.goal if value + _STRETCH * step > self.goal else value + step
            tolerance = _ROUGHLY_CLOSED * (mesh.spread(self.angle) or 1e-3)
            try:
                guess = predicted((known if leaps is None else basis)[-3:], wanted, shape)
                found, contraction, reached = self.solve(guess, wanted, tolerance)
                is_short = not abs(reached - wanted) < abs(value - wanted) / 2
                if is_short or has_flattened(mesh, found, _FLATTENED):
                    raise NoConvergence
            except (OutOfWork, Stalled):
                break
            except NoConvergence:
                step = abs(wanted - value) / _SHRINK
                failures += 1
                if failures > 1 and shape[0] > 1 and 1 < shape[1] < _AMPLE_POINTS:
                    # A second failure is often due to a resonant harmonic at the grid's very edge.
                    shape = (shape[0], _AMPLE_POINTS)
                    step = _SHRINK * step
                if leaps is None and step < _LEAST_STEP * max(value, 0.02 * scale):
                    # A weak resonance opens only a narrow gap, so aim past it from well before it.
                    basis = [pair for pair in known if pair[0] <= _CLEAR_OF_GAP * value]
                    leaps = self._leaps(shape, basis)
                if leaps is not None:
                    share, shape = next(leaps, (0.0, shape))
                    if not (step := scale * share):
                        break
                continue
            if found.tails.max() > (allowed := self.tail * found.spread(self.angle)):
                shape = finer_shape(found, allowed / 3)
                if shape == found.shape:
                    raise StoppedShort(mesh, value, is_rough=True)
            if leaps is not None:
                known = basis[-1:]
            elif len(known) > 2 and abs(reached - value) < 1e-3 * value:
                known = known[:-1]  # a point close upon the last would spoil the extrapolation
            known = [*known, (reached, found)]
            leaps = None
            failures = 0
            ease = np.sqrt(_EASY_CONTRACTION / (contraction + 1e-9))
            step = abs(wanted - value) * float(np.clip(ease, *_GROWTH))
            yield found
        raise StoppedShort(known[-1][1], known[-1][0], way=known)

    def _leaps(self, shape: Shape, basis: Known) -> Iterator[tuple[float, Shape]]:
        """Each step to try across a gap, with its grid.

        Beside a resonance a mode's grid grows to hold the resonant harmonics, which then spoil
        every leap. The grid from before the gap lacks them.
        """
        yield from ((share, shape) for share in _LEAPS)
        if self.angle and basis and (coarse := basis[-1][1].shape) != shape:
            yield from ((share, coarse) for share in _LEAPS)


def mesh_of(loop: Loop) -> TorusMesh:
    """`loop`, whose first station should be a slow one, without its stations near close passes.

    A small change of timing moves those far, which would take many more grid points.
    """
    paces = loop.flow.pace(loop.states)
    kept = paces < _FASTEST_STATION * paces[0]
    times = loop.period * loop.shares[kept]
    return TorusMesh(loop.flow, loop.period, times, loop.states[kept, None, None])


def force(mesh: TorusMesh, flow: Flow, budget: WorkBudget, is_careful: bool = False) -> TorusMesh:
    """The counterpart of `mesh`, which is of the unforced flow, in the forced `flow`.

    It `is_careful` to have from the start the high harmonics that a resonance magnifies.
    """

    def solve(guess: TorusMesh, share: float, tolerance: float) -> tuple[TorusMesh, float, float]:
        return *corrected(replace(guess, flow=flow.weakened(share)), tolerance, budget), share

    start = mesh.regridded((_CAREFUL_POINTS if is_careful else _FIRST_SHAPE[0], mesh.shape[1]))
    tail = _CAREFUL_TAIL if is_careful else ROUGH_TAIL
    return _resolved(_Continuation(solve, 0, tail), start, budget)


def retime(mesh: TorusMesh, period: float, budget: WorkBudget) -> TorusMesh:
    """The forced `mesh`, which has no mode, continued to another period."""

    def solve(guess: TorusMesh, share: float, tolerance: float) -> tuple[TorusMesh, float, float]:
        now = period + (1 - share) * (mesh.period - period)
        return *corrected(guess.with_period(now), tolerance, budget), share

    return _resolved(_Continuation(solve, 0, _CAREFUL_TAIL), mesh, budget)


def _resolved(continuation: _Continuation, start: TorusMesh, budget: WorkBudget) -> TorusMesh:
    """A coarse grid can miss a resonance altogether, so a finer one must bear it out."""
    (mesh,) = deque(continuation.meshes([(0.0, start)], _FIRST_FORCING_STEP), maxlen=1)
    if mesh.shape[1] > 1:  # a torus with a mode is verified as a whole
        return mesh
    mesh = polish(mesh, _RESOLVED * mesh.extent, budget, holds_turn=True)
    if not mesh.error < 10 * _RESOLVED * mesh.extent:
        raise StoppedShort(mesh, 1.0, is_rough=True)
    return mesh


def excite(
    mesh: TorusMesh,
    mode: Mode,
    size: float,
    measure: Callable[[TorusMesh], float],
    budget: WorkBudget,
    **aims: float,
) -> Iterator[TorusMesh]:
    """Ever larger tori of `mode`, from about `size` in state, until their `measure` is the goal.

    The `aims` are the `goal`, `slack` and `longest_step` of a continuation.
    """

    def solve(guess: TorusMesh, _: float, tolerance: float) -> tuple[TorusMesh, float, float]:
        found, contraction = corrected(guess, tolerance, budget)
        return found, contraction, measure(found)

    start = replace(mesh.regridded((mesh.shape[0], _FIRST_SHAPE[1])), turn=mode.turn)
    try:
        first, _, value = solve(displaced(start, mode, size), 0.0, _ROUGHLY_CLOSED * size / 100)
    except NoConvergence:
        raise StoppedShort(mesh, 0.0) from None
    if not value > 0:
        raise StoppedShort(first, value)
    yield first
    continuation = _Continuation(solve, 1, ROUGH_TAIL, **aims)
    yield from continuation.meshes([(0.0, start), (value, first)], _FIRST_MODE_STEP * value)


def turns_back(way: Known, budget: WorkBudget) -> bool:
    """Whether a fold is seen at the end of this `way` of rising forcing.

    Steps fail for many reasons. At a fold the family returns, so there is a second mesh, further
    along it, at a forcing that was already passed. A parabola says where to look for that.
    """
    if len(way) < 3:
        return False
    values, meshes = zip(*way[-3:], strict=True)
    shape = meshes[-1].shape
    grids = [resampled(mesh.grid, shape) for mesh in meshes]
    heading = grids[2] - grids[1]

    def along(grid: Floats) -> float:
        """0 at the last mesh but one, and 1 at the last."""
        return float(np.vdot(grid - grids[1], heading) / np.vdot(heading, heading))

    places = [along(grid) for grid in grids]
    if not places[0] < 0:
        return False
    bend, slope, _ = np.polyfit(places, values, 2)
    if not bend < 0:
        return False
    mirrored = -slope / bend  # where the parabola has the middle value again
    guess = predicted(list(zip(places, meshes, strict=True)), mirrored, shape)
    tolerance = _ROUGHLY_CLOSED * float(np.abs(heading).max())
    try:
        found = corrected(replace(guess, flow=meshes[1].flow), tolerance, budget)[0]
    except NoConvergence:
        return False
    return 1 < along(found.grid) < 2 * mirrored


def has_flattened(before: TorusMesh, after: TorusMesh, factor: float) -> bool:
    """Whether a coordinate has shrunk by `factor`, as on the way onto another, flatter family."""
    old, new = (np.ptp(mesh.grid, axis=(0, 1, 2)) for mesh in (before, after))
    return bool((new < old / factor - 1e-12).any())


def predicted(known: Known, value: float, shape: Shape) -> TorusMesh:
    """The mesh at this `value` of the parameter, by the polynomial through those `known`."""
    values = np.array([each for each, _ in known])
    weights = [
        np.prod([(value - other) / (own - other) for other in values if other != own])
        for own in values
    ]
    grid = np.tensordot(weights, [resampled(mesh.grid, shape) for _, mesh in known], 1)
    turn, period = np.dot(weights, [[mesh.turn, mesh.period] for _, mesh in known]).tolist()
    guess = replace(known[-1][1], grid=grid, turn=turn)
    return guess if guess.energy is None else guess.with_period(period)

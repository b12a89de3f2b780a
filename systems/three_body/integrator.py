"""Drives the kernels: changes of frame, and the choice of step count."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from ...core.arrays import Floats, Integers
from ...core.dynamics.flow import Times
from ...core.trajectory import Fate, OrbitBatch
from ..bodies.frames import separation_at
from ..bodies.influence import hill_radius
from . import kernels
from .forces import Forces
from .kernels import FIRST_STEPS, MAX_STEPS
from .tableau import NODES, WEIGHTS, packed_tableau

ESCAPE_RADIUS = 10.0  # in the primaries' separation; so far out, they pull almost as one body
_PROBE_PERIODS = 16  # with variable steps, which show what constant step an orbit needs
# Past the probe an orbit may need this many times its steps before it is restarted with more.
_STEP_RATIO_LIMIT = 1.1
_COSTLY_STEPS = 400  # a period; an orbit that needs more may be cheaper with variable steps
_WORTHWHILE_SAVING = 1.5  # of steps, for which an exactly symplectic map is given up
BELOW_ROUNDING = 0.65  # a step ratio; the error goes as its 16th power
_MAX_HALVINGS = 24  # of a first step; an orbit that needs more is falling at a body's centre
_FEWEST_IN_LANES = 6  # of the eight; idle lanes cost as much as busy ones
# By the kernels' endings.
FATES = np.array([Fate.BOUNDED, Fate.ESCAPED, Fate.COLLIDED, Fate.COLLIDED, *[Fate.STALLED] * 2])


@dataclass(frozen=True)
class Er3bpConstants:
    """The forces' `period` from the time `f0`. Radii are in semi-major axes, larger first."""

    mu: float
    e: float
    f0: float
    radii: tuple[float, float]
    forces: Forces
    period: float


@dataclass(frozen=True, eq=False)
class Iterates:
    """Rotating-frame states. `body` is the one hit: 0 larger, 1 smaller.

    `steps` and `variable_steps` are those of a revolution of the primaries.
    """

    states: Floats
    steps: int
    variable_steps: int
    ending: int  # as the kernels give it
    end_time: float | None = None
    body: int | None = None
    span: float = 0.0  # of true anomaly, if the iterates are crossings

    @property
    def fate(self) -> Fate:
        return Fate(FATES[self.ending])


# Continues the known states to a length, with constant steps or else variable ones, and with a
# limit on the step ratio. It gives that ratio too.
Runner = Callable[[Floats, int, int | None, float], tuple[Iterates, float]]


def integrate(
    model: Er3bpConstants, known: Floats, length: int, steps: int = 0, variable_steps: int = 0
) -> Iterates:
    """One state a period."""
    return with_chosen_steps(partial(_run, model), known, length, steps, variable_steps)


def with_chosen_steps(
    runner: Runner, known: Floats, length: int, steps: int, variable_steps: int
) -> Iterates:
    """Continue `known`, computed with `steps` a period (0: not yet chosen), to `length` states.

    The step count is constant along the result, which keeps the map exactly symplectic: when a
    close approach needs more, the orbit is computed again from its start. An orbit that needs
    very short steps only now and then takes `variable_steps` instead, so short that their
    error is below rounding.
    """
    if variable_steps:
        run, _ = runner(known, length, None, BELOW_ROUNDING)
        return replace(run, steps=steps, variable_steps=variable_steps)
    start = known[:1]
    if not steps:
        steps = _constant_steps(runner(start, min(length, _PROBE_PERIODS + 1), None, 1.0)[1])
    while True:
        if steps > _COSTLY_STEPS and len(known) == 1:
            run, step_ratio = runner(start, length, None, BELOW_ROUNDING)
            steps = max(steps, _constant_steps(step_ratio))
            is_cheaper = _WORTHWHILE_SAVING * run.variable_steps < steps
            if run.fate != Fate.BOUNDED or is_cheaper or steps == MAX_STEPS:
                return replace(run, steps=steps)
        run, step_ratio = runner(known, length, steps, _STEP_RATIO_LIMIT)
        if run.ending != kernels.TOO_COARSE:
            return run
        # The step ratio of a step far too long is only a hint.
        known = start
        steps = int(_on_ladder(np.array(steps * min(1.1 * step_ratio, 4.0)), 8))


def integrate_with_steps(model: Er3bpConstants, start: Floats, length: int, steps: int) -> Iterates:
    """As `integrate`, with exactly `steps` a period however coarse that is."""
    return _run(model, start[None], length, steps, math.inf)[0]


def integrate_batch(model: Er3bpConstants, starts: Floats, length: int) -> OrbitBatch:
    """Many orbits, for drawing, classifying and checking.

    Orbits that need about the same constant step share SIMD lanes. Those with close passes take
    variable steps instead: as accurate, though not exactly symplectic.
    """
    count = len(starts)
    states = np.empty((count, length, 6))
    states[:, 0] = starts
    lengths = np.ones(count, dtype=np.int64)
    fates = fates_at_start(model, starts, model.f0)
    centres = nearer_body(model, starts)
    steps = _on_ladder(_first_guess(model, starts), 2)

    def advance(members: Integers, centre: int, level: int | None) -> Floats:
        latest = states[members, lengths[members] - 1]
        wanted = length - lengths[members] + 1
        paths, filled, endings, step_ratios = _run_many(model, centre, level, latest, wanted)
        member, row = np.nonzero(np.arange(1, paths.shape[1]) < filled[:, None])
        states[members[member], lengths[members[member]] + row] = paths[member, row + 1]
        lengths[members] += filled - 1
        fates[members] = FATES[endings]
        return step_ratios

    for centre in (0, 1):
        waiting = np.flatnonzero((centres == centre) & (fates == Fate.BOUNDED) & (length > 1))
        fates[waiting] = Fate.STALLED
        level = 0
        while len(ahead := waiting[(steps[waiting] > level) & (steps[waiting] <= _COSTLY_STEPS)]):
            level = int(steps[ahead].min())
            members = ahead[steps[ahead] == level]
            if len(members) >= _FEWEST_IN_LANES:
                step_ratios = advance(members, centre, level)
                steps[members] = _on_ladder(level * np.minimum(step_ratios, 8.0), 2)
                waiting = waiting[fates[waiting] == Fate.STALLED]
        if len(waiting):
            advance(waiting, centre, None)
    for index in np.flatnonzero(lengths < length):
        states[index, lengths[index] :] = states[index, lengths[index] - 1]
    return OrbitBatch(states, lengths, fates)


def _run_many(
    model: Er3bpConstants, centre: int, steps: int | None, starts: Floats, wanted: Integers
) -> tuple[Floats, Integers, Integers, Floats]:
    frame = _Frame(model, centre, steps)
    paths = np.zeros((len(starts), int(wanted.max()), 6))
    paths[:, 0] = frame.enter(starts)
    filled, endings = np.empty((2, len(starts)), dtype=np.int64)
    step_ratios = np.empty(len(starts))
    inputs = frame.kernel_inputs(_STEP_RATIO_LIMIT)
    if steps:
        kernels.run_orbits(*inputs, paths, wanted, filled, endings, step_ratios)
    else:
        for i, path in enumerate(paths):
            endings[i], filled[i], _, step_ratios[i], _ = kernels.run_variable(
                *inputs, path[: wanted[i]]
            )
    return frame.leave(paths), filled, endings, step_ratios


def _run(
    model: Er3bpConstants, known: Floats, length: int, steps: int | None, step_ratio_limit: float
) -> tuple[Iterates, float]:
    """One orbit and its step ratio, with constant `steps` or else with variable ones."""
    if ended := ended_at_start(model, known[:1], model.f0):
        return ended, 0.0
    centre = int(nearer_body(model, known[:1])[0])
    frame = _Frame(model, centre, steps)
    path = np.empty((max(1, length - len(known) + 1), 6))
    path[0] = frame.enter(known[-1])
    inputs = frame.kernel_inputs(step_ratio_limit)
    if steps:
        ending, filled, share, step_ratio = kernels.run_orbit(*inputs, path)
        taken = 0
    else:
        ending, filled, share, step_ratio, taken = kernels.run_variable(*inputs, path)
    states = np.concatenate([known, frame.leave(path[1:filled])])
    end_time = None if ending == kernels.DONE else len(states) - 1 + share
    body = body_hit(ending, centre)
    return Iterates(states, steps or 0, taken, ending, end_time, body), step_ratio


def body_hit(ending: int, centre: int) -> int | None:
    return {kernels.HIT_NEAR: centre, kernels.HIT_FAR: 1 - centre}.get(ending)


def ended_at_start(model: Er3bpConstants, start: Floats, anomaly: float) -> Iterates | None:
    """The orbit of a `start`, one row, that is inside a body or has already escaped."""
    fate = fates_at_start(model, start, anomaly)[0]
    if fate == Fate.ESCAPED:
        return Iterates(start, 0, 0, kernels.ESCAPED, 0.0)
    if fate == Fate.COLLIDED:
        body = int(np.argmin(_distances(model, start)[:, 0] - model.radii))
        return Iterates(start, 0, 0, kernels.HIT_NEAR, 0.0, body)
    return None


def kernel_constants(
    model: Er3bpConstants, centre: int, step: float, step_ratio_limit: float
) -> Floats:
    masses = (1 - model.mu, model.mu)
    lengths = (model.radii[centre], model.radii[1 - centre], ESCAPE_RADIUS)
    side = 1.0 if centre else -1.0
    periapsis = side * model.e * math.cos(model.f0), -side * model.e * math.sin(model.f0)
    return np.array(
        [
            masses[centre],
            masses[1 - centre],
            *np.square(lengths),
            step,
            step_ratio_limit,
            model.e,
            *periapsis,
            side,
            model.f0,
            model.period,
        ]
    )


def _constant_steps(step_ratio: float) -> int:
    return int(_on_ladder(np.array(FIRST_STEPS * step_ratio), 8))


def _on_ladder(steps: Floats, rungs_an_octave: int) -> Integers:
    """Step counts rounded up to a few values, so that their schedules can be shared."""
    rung = np.ceil(rungs_an_octave * np.log2(np.clip(steps, FIRST_STEPS, MAX_STEPS)))
    return np.ceil(2 ** (rung / rungs_an_octave)).astype(np.int64)


def _first_guess(model: Er3bpConstants, states: Floats) -> Floats:
    """A low estimate of the steps needed, from the orbital rate about either body."""
    masses = np.array([[1 - model.mu], [model.mu]])
    distances = np.maximum(_distances(model, states), np.array(model.radii)[:, None])
    return 0.7 * model.period * np.sqrt(masses / np.maximum(distances, 1e-9) ** 3).max(axis=0)


def _distances(model: Er3bpConstants, states: Floats) -> Floats:
    across = states[:, 1] ** 2 + states[:, 2] ** 2
    return np.sqrt((states[:, 0] + model.mu - np.array([[0.0], [1.0]])) ** 2 + across)


def nearer_body(model: Er3bpConstants, states: Floats) -> Integers:
    """1 within three Hill radii of the smaller body, else 0."""
    distances = _distances(model, states)
    return (distances[1] < np.minimum(3 * hill_radius(model.mu), distances[0])).astype(np.int64)


def fates_at_start(model: Er3bpConstants, states: Floats, anomalies: Times) -> Integers:
    distances = _distances(model, states)
    scale = separation_at(anomalies, model.e)
    inside = (distances * scale <= np.array(model.radii)[:, None]).any(axis=0)
    outside = distances[0] > ESCAPE_RADIUS
    return np.select([inside, outside], [Fate.COLLIDED, Fate.ESCAPED], Fate.BOUNDED)


@dataclass(frozen=True)
class _Frame:
    """The kernels' frame: centred on a body, and aligned with the rotating one at f0."""

    model: Er3bpConstants
    centre: int
    steps: int | None  # None for variable steps

    def kernel_inputs(self, step_ratio_limit: float) -> tuple[Floats, Floats, Floats, Forces]:
        model = self.model
        side = 1.0 if self.centre else -1.0
        if self.steps:
            table = _schedule(model.e, model.f0, side, self.steps, self._step)
        else:
            table = _halved_turns(self._step, side)
        return (
            packed_tableau(),
            table,
            kernel_constants(model, self.centre, self._step, step_ratio_limit),
            model.forces,
        )

    def enter(self, states: Floats) -> Floats:
        inner = states.copy()
        inner[..., 0] -= self.centre - self.model.mu
        inner[..., 3] -= inner[..., 1]
        inner[..., 4] += inner[..., 0]
        inner[..., 3:] *= self._step
        return inner

    def leave(self, inner: Floats) -> Floats:
        states = inner.copy()
        states[..., 3:] /= self._step
        states[..., 3] += states[..., 1]
        states[..., 4] -= states[..., 0]
        states[..., 0] += self.centre - self.model.mu
        return states

    @property
    def _step(self) -> float:
        return self.model.period / (self.steps or FIRST_STEPS)


@lru_cache(maxsize=48)
def _schedule(e: float, f0: float, side: float, steps: int, step: float) -> Floats:
    tableau = packed_tableau()
    elapsed = (np.arange(steps)[:, None] + tableau[NODES]) * step
    stretch = 1 / (1 + e * np.cos(f0 + elapsed))
    rows = np.empty((steps, kernels.STEP_ROWS, tableau.shape[1]))
    rows[:, kernels.FAR_X] = side * np.cos(elapsed)
    rows[:, kernels.FAR_Y] = side * np.sin(elapsed)
    rows[:, kernels.PULL] = stretch * (tableau[WEIGHTS] * (step * step))
    rows[:, kernels.SCALE] = ((1 - e**2) * stretch) ** 2
    return rows.reshape(-1, tableau.shape[1])


@lru_cache(maxsize=8)
def _halved_turns(step: float, side: float) -> Floats:
    elapsed = np.outer(step / 2.0 ** np.arange(_MAX_HALVINGS + 1), packed_tableau()[NODES])
    return side * np.hstack([np.cos(elapsed), np.sin(elapsed)]).reshape(-1, elapsed.shape[1])

"""From a rough guess to a periodic orbit, of a flow or of any map."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..dynamics.adapter import as_map
from ..dynamics.crossings import RADIANS_A_NODE, Nodes
from ..dynamics.flow import Flow, Stroboscope
from ..dynamics.maps import ReturnMap, SymplecticMap, images_of
from ..dynamics.system import System
from ..errors import InputError, Remedy, finite_number, whole_number
from ..numerics.blas import one_blas_thread
from ..tori.stations import MAX_PERIOD
from .guess import guessed_loop, resting_loop
from .periodic_orbit import PeriodicOrbit
from .shooting import (
    Loop,
    NoConvergence,
    chained,
    close,
    cyclic_matrix,
    holding_period,
    paired_eigenvalues,
    solved,
)

MAX_ITERATES = 500  # of a map's orbit, whose equations are solved densely
_STEPS = 40  # of Newton's method; damped steps from a rough guess are short
_NEARBY = 0.1  # of its extent: how far an orbit may be moved along its family, to hold its period
_WHOLE = 1e-3  # how near a period must be to a whole number of forcing periods
MOST_LAPS = 12  # of a resonant orbit; with more, nearly any period is near some ratio
_FORCING_STEP = 1 / 16  # of the forcing; a power of 2, so that the steps add up to it exactly
_LEAST_FORCING_STEP = 1 / 128  # with shorter ones, a failure would take many seconds
_ADVICE = "check the period, and give a state nearer the orbit"
_UNCONVERGED = f"the guess does not converge to a periodic orbit; {_ADVICE}"


def find_periodic_orbit(system: System, guess: ArrayLike | str, period: float) -> PeriodicOrbit:
    """Find the periodic orbit near a guess, by multiple shooting.

    Parameters
    ----------
    system : System
    guess : array_like (n,)
    period : float
        In iterates. For a three-body flow seen at equal times, it is a time instead, in which the
        primaries' period is 2π. It is held if an orbit with that period is near; if not, the result
        has a note.

    Returns
    -------
    PeriodicOrbit

    Examples
    --------
    >>> orbit = ts.find_periodic_orbit(ts.make_system("standard-map", k=[0.9]), [0.45, 0.02], 1)
    >>> round(orbit.residues[0], 6)
    -0.225
    """
    system = as_map(system)
    section = system.section
    state = system.check_state(guess)
    if not isinstance(section, Stroboscope):
        return _cycle(system, state, period)
    flow = section.flow
    period = checked_period(period)
    if flow.forcing_period is None:
        loop, notes = unforced_loop(flow, section.lift(state), period)
    else:
        with one_blas_thread():  # as in a search, so that the orbit it offers is found again
            loop = _forced_loop(flow, section.lift(state), section.time, period)
        notes = _notes_if_far(loop, section.lift(state))
    (orbit,) = described([loop])
    return replace(orbit, state=section.project(orbit.state), notes=notes + orbit.notes)


def checked_period(period: float) -> float:
    if not 0 < (period := finite_number("the period", period)) <= MAX_PERIOD:
        raise InputError(f"the period must be positive and at most {MAX_PERIOD:g}, not {period:g}")
    return period


def unforced_loop(flow: Flow, state: Floats, period: float) -> tuple[Loop, tuple[str, ...]]:
    """The closed loop near a guess, with a note if it has another period."""
    try:
        guess = guessed_loop(flow, state, 0.0, period)
        loop = close(guess, steps=_STEPS, damped=True)
        # An equilibrium, or a path of no length, closes too.
        if not (loop.extent > 1e-9 + guess.extent / 100 and 0.5 < loop.period / period < 2):
            raise NoConvergence
    except NoConvergence:
        raise InputError(_UNCONVERGED) from None
    with suppress(NoConvergence):
        held = holding_period(loop)
        exact = close(loop.moved((period - loop.period) * loop.tangent(held)), held)
        if np.abs(exact.states[0] - loop.states[0]).max() < _NEARBY * loop.extent:
            return replace(exact, period=period), _notes_if_far(exact, state)
    other = f"no orbit near the guess has the period {period:.9g}; it is {loop.period:.9g}"
    notes = _notes_if_far(loop, state)
    if abs(loop.period - period) > 1e-9 * period:
        notes += (other,)
    return loop, notes


def _notes_if_far(loop: Loop, guess: Floats) -> tuple[str, ...]:
    distance = float(np.linalg.norm(loop.states[0] - guess))
    note = f"the orbit starts {distance:.2g} from the guess, so it may not be the one meant"
    return (note,) if distance > _NEARBY * loop.extent else ()


def described(loops: Sequence[Loop]) -> list[PeriodicOrbit]:
    """Loops of one flow, which adds its own facts to each."""
    facts = loops[0].flow.describe(nodes_of(loops), [x.period for x in loops])
    return [
        PeriodicOrbit(
            state=loop.states[0].copy(),
            period=float(loop.period),
            multipliers=loop.multipliers,
            error=loop.error,
            loop=loop,
            **own,
        )
        for loop, own in zip(loops, facts, strict=True)
    ]


def nodes_of(loops: Sequence[Loop], radians: float = RADIANS_A_NODE) -> Nodes:
    """A path for each loop, once round. They are of one flow, and have equally many stations."""
    states, times, spans = (
        np.concatenate([getattr(x, name) for x in loops]) for name in ("states", "times", "spans")
    )
    segments = Nodes.along(loops[0].flow, states, times, spans, radians)
    count = len(loops)

    def joined(values: Floats) -> Floats:
        by_loop = values.swapaxes(0, 1).reshape(count, -1, *values.shape[2:])
        return by_loop.swapaxes(0, 1)

    return Nodes(segments.flow, joined(segments.times), joined(segments.states))


def _forced_loop(flow: Flow, state: Floats, time: float, period: float) -> Loop:
    """Of whole forcing periods. A shorter period is that of an unforced orbit in resonance."""
    forcing = flow.forcing_period or 1.0
    ratio = Fraction(period / forcing).limit_denominator(MOST_LAPS)
    if not ratio or abs(ratio * forcing / period - 1) > _WHOLE:
        raise InputError(
            f"a periodic orbit of this system takes whole multiples of {forcing:.7g}, which no "
            f"few laps of {period:g} make; its counterpart is a torus",
            remedy=Remedy("find that torus", "method", "newton"),
        )
    whole = checked_period(ratio.numerator * forcing)
    if ratio.denominator == 1:
        with suppress(NoConvergence):
            return _whole_loop(flow, state, time, whole)
    lap = unforced_loop(flow.weakened(0), state, whole / ratio.denominator)[0]
    laps = np.arange(ratio.denominator)[:, None]
    shares = (laps + lap.shares).ravel() / len(laps)
    unforced = Loop(lap.flow, np.tile(lap.states, (len(laps), 1)), shares, whole, time)
    return _continued(unforced, flow)


def _continued(loop: Loop, flow: Flow) -> Loop:
    """The unforced, resonant `loop`, followed as the forcing rises to that of `flow`."""
    share = 0.0
    step = _FORCING_STEP
    slope = np.zeros_like(loop.states)
    while share < 1:
        step = min(step, 1 - share)
        guess = replace(loop, flow=flow.weakened(share + step), states=loop.states + step * slope)
        try:
            found = close(guess, steps=_STEPS, damped=True)
        except NoConvergence:
            step /= 2
            if step >= _LEAST_FORCING_STEP:
                continue
            name, value = loop.flow.forcing
            raise InputError(
                f"from this start, the resonant orbit could be followed only to about {name} = "
                f"{value:.2g}; give a smaller {name}, or ask `find`, which offers what holds nearby"
            ) from None
        slope = (found.states - loop.states) / step
        loop = found
        share += step
    return loop


def _whole_loop(flow: Flow, state: Floats, time: float, period: float) -> Loop:
    """The orbit that replaces an equilibrium is best guessed at rest, since any path leaves it."""
    found: list[Loop] = []
    for guess in (guessed_loop, resting_loop):
        with suppress(NoConvergence):
            loop = close(guess(flow, state, time, period), steps=_STEPS, damped=True)
            if not _notes_if_far(loop, state):
                return loop
            if guess is guessed_loop or loop.extent > 1e-9:
                found.append(loop)
    if not found:
        raise NoConvergence
    return min(found, key=lambda loop: float(np.linalg.norm(loop.states[0] - state)))


def _cycle(system: SymplecticMap, guess: Floats, period: float) -> PeriodicOrbit:
    is_whole = finite_number("the period", period).is_integer()
    count = whole_number(
        "a map's period, in iterates,", int(period) if is_whole else period, 1, MAX_ITERATES
    )
    failure = InputError(f"the guess does not converge to an orbit of period {count}; {_ADVICE}")
    states = system.orbit(guess, count).states
    if len(states) < count:
        raise failure
    observable = system.observable(states)

    def gaps_of(states: Floats) -> Floats:
        return observable.gaps(images_of(system, states), np.roll(states, -1, axis=0))

    gaps = gaps_of(states)
    with suppress(NoConvergence):
        for _ in range(_STEPS):
            change = solved(cyclic_matrix(system.jacobians(states)), -gaps.ravel())
            if not np.isfinite(change).all():
                break
            trials = (states + change.reshape(states.shape) / 2**halving for halving in range(12))
            better = (x for x in trials if np.linalg.norm(gaps_of(x)) < 0.99 * np.linalg.norm(gaps))
            if (moved := next(better, None)) is None:
                break
            gaps = gaps_of(moved)
            states = moved
    tolerance = 1e-10 * max(1.0, float(np.abs(states).max()))
    if not np.abs(gaps).max() < tolerance:
        raise failure
    returns = np.abs(observable.gaps(states[1:], states[:1])).max(axis=1) < 1000 * tolerance
    least = int(np.append(returns, True).argmax()) + 1
    jacobians = system.jacobians(states[:least])
    if not np.isfinite(monodromy := chained(jacobians)).all():
        raise failure
    if isinstance(system, ReturnMap):
        # Its state has one more value than its surface has dimensions, and so a multiplier of 0.
        surface = np.linalg.svd(jacobians[-1])[0][:, :-1]
        monodromy = surface.T @ monodromy @ surface
    multipliers = paired_eigenvalues(monodromy)
    sums = np.sort((multipliers + 1 / multipliers).real)[::2]
    early = f"the orbit closes after only {least} of the {count} iterates"
    return PeriodicOrbit(
        state=images_of(system, states[-1:])[0],  # so that angles lie in their first turn
        period=least,
        system=system,
        multipliers=multipliers,
        error=float(np.abs(gaps).max()),
        residues=tuple(((2 - sums[np.argsort(-np.abs(sums))]) / 4).tolist()),
        notes=(early,) if least < count else (),
    )
